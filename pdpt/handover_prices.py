"""Looking for the price of a hand-over at which transfers stop paying.

Runs with transfers close in on that price from below, as in Dinkelbach's method for ratios. After
each, a run without transfers goes on from the plan that pays longest, less its hand-overs. So both
sides get the same effort, and routes that are merely better are not put down to transfers.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from pdpt import solving
from pdpt._support.price_curve import PriceCurve, at_price, recosted
from pdpt.city.what_if import carried_over
from pdpt.errors import InputError
from pdpt.instance import Instance
from pdpt.options import Options
from pdpt.plan import Plan

__all__ = ["RUNS", "SOLVER", "PriceCurve", "break_even", "next_run"]

SOLVER = "search"
_SHARES = (0.0, 0.5, 1.0, 1.0)
"""The price of each run with transfers, as a share of that at which they stop paying so far."""
RUNS = 2 * len(_SHARES)


def break_even(
    instance: Instance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    report: Callable[[str], None] = lambda _: None,
) -> PriceCurve:
    """What transfers save at each price of a hand-over, and the `price` at which that ends.

    It takes eight runs of `search`, each under these limits, and is an estimate: it rests on the
    plans that they find. `report` hears which run is at work.
    """
    if not instance.transfer_points:
        raise InputError("this day has no transfer point, so a hand-over has no price")
    if not instance.priced:
        raise InputError("this day has no rates to weigh a hand-over against; put some on it first")
    effort, plans = Options(time_limit, iterations, seed, threads), list[Plan]()
    for number in range(RUNS):
        report(f"Solving (run {number + 1} of {RUNS})")
        price, options = next_run(instance, plans, number, effort)
        plans.append(recosted(instance, solving.run(at_price(instance, price), SOLVER, options)))
    return PriceCurve.of(instance, plans)


def next_run(
    instance: Instance, plans: Sequence[Plan], number: int, effort: Options
) -> tuple[float, Options]:
    """The price and the options of the run with this number, from 0, given the plans so far."""
    curve, transfers = PriceCurve.of(instance, plans), number % 2 == 0
    options = replace(effort, transfers=transfers, seed=effort.seed + number)
    if not curve.lines or (curve.price == math.inf and not transfers):
        return 0.0, options
    if transfers:
        price = _SHARES[number // 2] * curve.corners[-1]
        start = recosted(at_price(instance, price), curve.best_at(price).plan)
        return price, replace(options, start=replace(start, transfers_allowed=True))
    longest_paying = curve.lines[-2:][0].plan
    direct = carried_over(instance, longest_paying, instance.without_transfers())
    return 0.0, replace(options, start=direct)
