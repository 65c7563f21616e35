"""The settings of our search. Users never need them; benchmarks vary them to see what pays."""

from typing import NamedTuple

from pdpt.instance import Instance
from pdpt.solvers.common.nodes import LARGE_INSTANCE

SMALL_INSTANCE = 30  # requests


class Tuning(NamedTuple):
    """A float from 0 to 1 is a chance, unless it says otherwise."""

    # The ruin.
    least_removed: int = 2
    most_removed: int = 9
    longest_string: int = 6
    second_string: float = 0.2  # on a route that has had one
    keep_calls: float = 0.05  # that the removal has emptied, until the repair is over
    scatter: float = 0.02  # remove at random

    # The moves on calls and tails.
    close_call: float = 0.25
    open_calls: float = 0.05
    another_call: float = 0.4
    far_call: float = 0.1  # from a vehicle's origin, which gives an idle vehicle its chance
    exchange_tails: float = 0.35
    cut_at_calls: float = 0.6
    cut_at_origins: float = 0.1

    # The repair.
    most_transfers: int = 3  # of one request
    nearby_vehicles: int = 5  # for the pickup, and as many for the delivery
    nearby_points: int = 3
    attempts: int = 2
    walks: int = 0  # from how many of the cheapest gaps a direct ride is sought; 0 for all
    persistence: float = 0.0  # of a thorough scan, where a quick one finds nothing
    blink: float = 0.02
    noise: float = 0.7  # the most, as a multiple of the arc cost between neighbouring stops
    reserve: float = 0.6  # the most, likewise
    erratic: float = 0.05  # blink at up to half of the candidates

    # The cooling. Temperatures are multiples of the arc cost between neighbouring stops.
    hot: float = 1.6
    warm: float = 0.9  # for the sprint
    cool: float = 0.4
    cold: float = 0.03
    quench: float = 0.08  # the share of a cycle that takes its best plan from cool to cold

    # The shedding of vehicles that have a fixed cost.
    shedding: float = 0.4  # the share of the budget, if the fixed costs are all the cost
    absence: float = 0.02  # by which the penalty of an unserved request grows, as a share of it

    # The population.
    chain_length: float = 12.0  # iterations, times the square of the number of requests
    most_chains: int = 16
    selections: int = 12  # in a cycle
    recombining: float = 0.07  # the share of a cycle that one recombination may take
    culled: float = 0.25  # the share of the chains that a selection replaces


_HURRIED = Tuning(most_removed=5, most_transfers=1, nearby_points=2, reserve=1.1, warm=1.7)
_BOLD = Tuning(
    most_removed=10,
    close_call=0.1,
    open_calls=0.2,
    cut_at_calls=0.2,
    erratic=0.1,
    reserve=0.4,
    hot=1.2,
    cool=0.2,
    chain_length=6,
    most_chains=32,
    culled=0.1,
)


def tuning_for(instance: Instance, *, hurried: bool = False) -> Tuning:
    """A small instance has iterations to spare, and spends them on bolder moves and more chains.

    A larger one with time for a sprint only gains more from many cheap iterations.
    """
    if len(instance.requests) > SMALL_INSTANCE:
        tuning = _HURRIED if hurried else Tuning()
    else:
        tuning = _BOLD
    if len(instance.requests) > LARGE_INSTANCE:
        tuning = tuning._replace(walks=4)
    if instance.rules:
        tuning = tuning._replace(persistence=0.1, most_transfers=3)
    if not instance.rules.isdisjoint({"max_ride", "max_duty", "storage"}):
        tuning = tuning._replace(attempts=3)  # the scan's tests miss more
    if "fixed_cost" in instance.rules and "cost_per_hour" not in instance.rules:
        # The fleet gets as tight as it can be, and only bold moves then lead anywhere.
        tuning = tuning._replace(most_removed=14, longest_string=10, reserve=0.3)
        return tuning._replace(hot=6, cool=0.6, chain_length=6)
    if "max_ride" in instance.rules and not instance.transfer_points:
        # Vehicles are often empty, where tails swap freely. Recombination thrives on many chains.
        tuning = tuning._replace(most_removed=7, exchange_tails=0.6, cut_at_origins=0.02, noise=0.3)
        return tuning._replace(chain_length=1.5, culled=0.1)
    return tuning
