"""What a route costs, and what an arc costs. Solvers learn costs here, never from the distances."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pdpt.instance import Matrix, Vehicle

if TYPE_CHECKING:
    from pdpt.solvers.common.nodes import Indices, Nodes


def route_cost(vehicle: Vehicle, distance: float, duty: float, *, is_used: bool) -> float:
    """The objective is the sum of these, and of the hand-overs' costs."""
    hours = vehicle.cost_per_hour * duty / 60
    return vehicle.cost_per_distance * distance + hours + vehicle.fixed_cost * is_used


class ArcCosts:
    """The cost of driving from node to node; infinity where there is no road.

    An arc pays for its distance, and for the minutes that it surely takes of a duty. One that
    leaves an origin for a stop pays the fixed cost. Other waiting and hand-overs are left out, so
    the arcs of a plan add up to no more than its cost, and a bound on their sum bounds the plan.
    """

    def __init__(self, nodes: "Nodes") -> None:
        self._nodes, vehicles = nodes, nodes.instance.vehicles
        self.per_distance = np.array([vehicle.cost_per_distance for vehicle in vehicles])
        self.per_minute = np.array([vehicle.cost_per_hour / 60 for vehicle in vehicles])
        self.fixed = np.array([vehicle.fixed_cost for vehicle in vehicles])
        self.handover = np.array([it.handover_cost for it in nodes.locations])  # by node
        self._every = np.arange(len(nodes))
        self._own: dict[int, Matrix] = {}

    def of_vehicle(self, vehicle: int) -> Matrix:
        """What each arc costs if this vehicle drives it; infinity where it may not stop."""
        if not self._nodes.instance.rules:
            return self.least
        if vehicle not in self._own:
            allowed = self._nodes.may_visit[vehicle]
            cost = self._priced(self._every[:, None], slice(vehicle, vehicle + 1))
            self._own[vehicle] = np.where(allowed[:, None] & allowed, cost, np.inf)
        return self._own[vehicle]

    @cached_property
    def least(self) -> Matrix:
        """The least that any vehicle pays for each arc, for relaxations that ignore who drives."""
        least = self._priced(self._every[:, None], slice(None))
        least.flags.writeable = False
        return least

    @cached_property
    def greatest(self) -> Matrix:
        """No vehicle that may drive an arc pays more for it."""
        greatest = self.least
        for vehicle in range(len(self.fixed) if self._nodes.instance.rules else 0):
            cost = self._priced(self._every[:, None], slice(vehicle, vehicle + 1))
            greatest = np.maximum(greatest, cost)
        return greatest

    def least_from(self, tail: int) -> Matrix:
        """One row of `least`, for instances on which the whole matrix would be a burden."""
        return self._priced(tail, slice(None))

    def _priced(self, tails: "Indices", fleet: slice) -> Matrix:
        """The arcs from these nodes to all, at the lowest rates of a part of the fleet."""
        nodes, heads = self._nodes, self._every
        legs = nodes.legs(tails, heads)
        if not nodes.instance.priced:
            return legs.distance
        road = np.isfinite(legs.distance)
        distance, drive = (np.where(road, it, 0) for it in (legs.distance, legs.drive))
        from_origin = (nodes.origins.start <= tails) & (tails < nodes.origins.stop)
        to_stop = (heads < nodes.origins.start) | (heads >= nodes.transfer_points.start)
        minutes = drive * nodes.pace[fleet].min() + legs.setup * to_stop
        waited = np.maximum(minutes, nodes.opens - nodes.closes[tails] - nodes.service[tails])
        minutes = np.where(from_origin, minutes, waited + nodes.service[tails])
        fixed = np.zeros(len(nodes))
        fixed[nodes.origins] = self.fixed
        cost = self.per_distance[fleet].min() * distance + self.per_minute[fleet].min() * minutes
        return np.where(road, cost + fixed[tails] * to_stop, np.inf)
