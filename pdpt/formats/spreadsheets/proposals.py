"""A fleet for orders that come without one: equal vehicles at one depot."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pdpt.city.sizing import smallest_fleet
from pdpt.instance import Instance, Request
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.unserved import Diagnosis

_MORNING = 8 * 60
_SHIFT_MINUTES = 8 * 60
_LOADS_PER_VEHICLE = 5  # as in the paper


def usual_capacity(requests: Sequence[Request]) -> float:
    """Room for five average loads, and for the largest."""
    demands = [request.demands[0] for request in requests] or [1.0]
    return math.ceil(max(_LOADS_PER_VEHICLE * math.fsum(demands) / len(demands), *demands))


def with_fleet_sized(instance: Instance, *, timed: bool) -> Instance:
    """The instance with the fewest copies of its one vehicle that serve all that any number could.

    The vehicles get a shift that suits the windows, or office hours if no stop is `timed`.
    """
    vehicle = instance.vehicles[0]
    shift = _shift(
        Nodes(instance), timed=timed, morning=0 if instance.clock_start is None else _MORNING
    )
    instance = replace(
        instance,
        locations=tuple(
            replace(at, window=shift) if at.id == vehicle.origin else at
            for at in instance.locations
        ),
    )
    impossible = Diagnosis(instance).impossible
    possible = tuple(request for request in instance.requests if request.id not in impossible)

    def with_vehicles(count: int, requests: tuple[Request, ...] = possible) -> Instance:
        vehicles = tuple(replace(vehicle, id=f"van {number}") for number in range(1, count + 1))
        return replace(instance, requests=requests, vehicles=vehicles)

    most = max(1, len(possible))
    return with_vehicles(
        smallest_fleet(with_vehicles, len(possible), most) or most, instance.requests
    )


def _shift(nodes: Nodes, *, timed: bool, morning: float) -> tuple[float, float]:
    """Half hours that leave time for any one request, and eight hours at least.

    Without an end, one vehicle would serve any number of untimed orders, in a week if need be.
    """

    def minutes(sources: Sequence[int], targets: Sequence[int]) -> np.ndarray:
        drives = nodes.instance.durations[nodes.place[sources], nodes.place[targets]]
        return np.where(np.isfinite(drives), drives, 0)

    pickups, deliveries = list(nodes.pickups), list(nodes.deliveries)
    setup = np.array([at.setup for at in nodes.instance.locations])[nodes.place]
    to_pickup = minutes(list(nodes.origins), pickups) + setup[pickups]
    to_delivery = nodes.service[pickups] + minutes(pickups, deliveries) + setup[deliveries]
    home = nodes.service[deliveries] + minutes(deliveries, list(nodes.destinations))
    opens = np.where(nodes.opens[pickups] > 0, nodes.opens[pickups], morning)
    latest = np.minimum(nodes.closes[pickups], nodes.closes[deliveries] - to_delivery)
    needed = (np.minimum(opens, latest) - to_pickup).min()
    start = max(0, math.floor(needed / 30) * 30) if timed else _MORNING
    last_time = max(start, nodes.opens.max(), *nodes.closes[np.isfinite(nodes.closes)])
    longest_trip = (to_pickup + to_delivery + home).max()
    return start, max(start + _SHIFT_MINUTES, math.ceil((last_time + longest_trip) / 30) * 30)
