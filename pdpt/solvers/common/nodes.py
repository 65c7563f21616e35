"""An instance as solvers see it: numbered nodes, with their data in arrays.

Requests may share a location, and a depot may be a transfer point, but each role gets a node of
its own. With n requests and m vehicles the order is: n pickups, n deliveries, m origins,
m destinations, then the transfer points. So request r has the nodes r and n + r.

Several rules need no more than these arrays. An open route has a destination that is no distance
from anywhere, and so has an optional vehicle's from its origin. Shifts and ride limits narrow the
windows, and a setup lengthens the arcs into its node.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdpt.instance import Instance, Matrix, Vehicle
from pdpt.solvers.common.costs import ArcCosts

LARGE_INSTANCE = 1000
"""Above so many requests, the heuristics trade some care for speed."""

Indices = NDArray[np.int64] | int


class Legs(NamedTuple):
    """Some arcs: their distances, their minutes at the usual speed, and the setup after each."""

    distance: Matrix
    drive: Matrix
    setup: Matrix | float

    def minutes(self, pace: Matrix | float) -> Matrix:
        """From departure to the earliest start."""
        return self.drive * pace + self.setup


class Nodes:
    """The nodes of one instance. `place[node]` is the node's position in `instance.locations`.

    `demand` and `capacity` are those of the dimension that fills the fleet first, which stands
    first in `demands` and `capacities`. `pace` is the inverse of each vehicle's speed factor.
    Without `ride_limits`, those leave the windows as they are.
    """

    def __init__(self, instance: Instance, *, ride_limits: bool = True) -> None:
        requests, vehicles = instance.requests, instance.vehicles
        n, m = len(requests), len(vehicles)
        ids = [
            *(request.pickup for request in requests),
            *(request.delivery for request in requests),
            *(vehicle.origin for vehicle in vehicles),
            *(vehicle.destination or vehicle.origin for vehicle in vehicles),
            *instance.transfer_points,
        ]
        self.instance = instance
        self.ids = tuple(ids)
        self.locations = locations = [instance.location(name) for name in ids]
        self.pickups = range(n)
        self.deliveries = range(n, 2 * n)
        self.origins = range(2 * n, 2 * n + m)
        self.destinations = range(2 * n + m, 2 * n + 2 * m)
        self.transfer_points = range(2 * n + 2 * m, len(ids))
        self.place = np.array([instance.index[name] for name in ids], dtype=np.int64)
        self.opens = np.array([location.window[0] for location in locations])
        self.closes = np.array([location.window[1] for location in locations])
        self.service = np.array([location.service for location in locations])
        self.setup = np.array([location.setup for location in locations])
        self.max_calls = np.array([it.max_calls for it in locations[2 * n + 2 * m :]], np.int64)
        self.pace = np.array([1 / vehicle.speed_factor for vehicle in vehicles])
        self.max_ride = _limits([request.max_ride for request in requests])
        self.max_duty = _limits([vehicle.max_duty for vehicle in vehicles])
        self._set_loads()
        self._free_from = np.full(len(ids), -1)  # by head: the tail that is no distance away
        self.is_open_end = np.zeros(len(ids), dtype=bool)
        self._grounded: list[int] = []
        if instance.rules:
            self._fold_in_shifts()
        if ride_limits and "max_ride" in instance.rules:
            self._fold_in_rides()
        self.costs = ArcCosts(self)

    def __len__(self) -> int:
        return len(self.ids)

    def legs(self, tails: Indices, heads: Indices) -> Legs:
        """The arcs between these nodes, whose arrays broadcast. No road is infinitely long."""
        distance, drive = self.instance.legs(self.place[tails], self.place[heads])
        if not self.instance.rules:
            return Legs(distance, drive, 0.0)
        free = self.is_open_end[heads] | (self._free_from[heads] == tails)
        if free.any():
            distance, drive = np.where(free, 0.0, distance), np.where(free, 0.0, drive)
        return Legs(
            distance, drive, self.setup[heads] * (distance > 0) if self.setup.any() else 0.0
        )

    def least_minutes(self, tails: Indices, heads: Indices) -> Matrix:
        """The time of these arcs for the fastest vehicle, with setup and without service."""
        return self.legs(tails, heads).minutes(self.pace.min())

    @cached_property
    def minutes(self) -> Matrix:
        """`least_minutes` from each node to each."""
        every = np.arange(len(self))
        return self.least_minutes(every[:, None], every)

    @cached_property
    def kinds(self) -> NDArray[np.int64]:
        """For each vehicle, the first that is like it in all but its id."""
        first: dict[Vehicle, int] = {}
        vehicles = enumerate(self.instance.vehicles)
        return np.array([first.setdefault(replace(it, id="any"), k) for k, it in vehicles])

    @cached_property
    def priority(self) -> NDArray[np.int64]:
        """Each request's, to twelve decimal digits of the highest, so that sums are exact."""
        priority = np.array([request.priority for request in self.instance.requests])
        unit = 10.0 ** (np.floor(np.log10(max(priority.max(initial=0), 1e-200))) - 12)
        return np.asarray(np.maximum(np.rint(priority / unit), priority > 0), dtype=np.int64)

    @cached_property
    def may_carry(self) -> NDArray[np.bool_]:
        """By vehicle and request: whether it has the skills."""
        return self._skilled([request.skills for request in self.instance.requests])

    @cached_property
    def may_visit(self) -> NDArray[np.bool_]:
        """By vehicle and node: whether it has the skills for the place, and for its request."""
        allowed = self._skilled([location.skills for location in self.locations])
        allowed[:, : self.deliveries.stop] &= np.tile(self.may_carry, 2)
        allowed[self._grounded] = False
        allowed[:, self.origins.start : self.destinations.stop] = True
        return allowed

    def _skilled(self, needs: Sequence[tuple[str, ...]]) -> NDArray[np.bool_]:
        kinds = {need: number for number, need in enumerate({(), *needs})}
        has = [[{*need} <= {*it.skills} for need in kinds] for it in self.instance.vehicles]
        return np.array(has)[:, np.array([kinds[need] for need in needs], dtype=np.int64)].copy()

    def _set_loads(self) -> None:
        capacities = np.array([vehicle.capacities for vehicle in self.instance.vehicles])
        demands = np.array([request.demands for request in self.instance.requests])
        demands = demands.reshape(-1, capacities.shape[1])
        with np.errstate(all="ignore"):
            order = np.argsort(-demands.sum(axis=0) / capacities.mean(axis=0), kind="stable")
        self.demands, self.capacities = demands[:, order], capacities[:, order]
        self.demand, self.capacity = self.demands[:, 0].copy(), self.capacities[:, 0].copy()

    def _fold_in_shifts(self) -> None:
        opens, closes, service, setup = self.opens, self.closes, self.service, self.setup
        for k, vehicle in enumerate(self.instance.vehicles):
            origin, end = self.origins[k], self.destinations[k]
            opens[origin] = max(opens[origin], vehicle.shift[0] - service[origin])
            closes[origin] = max(closes[origin], opens[origin])
            if vehicle.destination is None:
                self.is_open_end[end], closes[end] = True, math.inf
            # A duty ends on arrival, so a setup counts only as far as the depot's window needs it.
            spare = closes[end] - vehicle.shift[1] if closes[end] < math.inf else math.inf
            setup[end] = max(0.0, setup[end] - max(0.0, spare))
            opens[end], closes[end], service[end] = 0, min(closes[end], vehicle.shift[1]), 0
            if vehicle.optional:
                self._free_from[end] = origin
                if closes[end] < opens[origin] + service[origin]:
                    closes[end] = opens[origin] + service[origin]
                    self._grounded.append(k)

    def _fold_in_rides(self) -> None:
        opens, closes, service = self.opens, self.closes, self.service
        pickups, deliveries = slice(self.pickups.stop), slice(len(self.pickups), self.origins.start)
        longest = service[pickups] + self.max_ride
        opens[pickups] = np.maximum(opens[pickups], opens[deliveries] - longest)
        closes[deliveries] = np.minimum(closes[deliveries], closes[pickups] + longest)


def _limits(minutes: Sequence[float | None]) -> Matrix:
    return np.array([math.inf if it is None else it for it in minutes], dtype=np.float64)
