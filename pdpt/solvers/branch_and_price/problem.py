"""An instance as branch-and-price sees it: costs on one scale, and equal vehicles as one type."""

import math
from collections import defaultdict

import numpy as np

from pdpt.instance import Matrix
from pdpt.solvers.common.preprocessing import Preprocessing

USUAL_COST = 1000.0
"""Costs are scaled so that a good plan has about this one."""
DEAREST_ARC = 1000 * USUAL_COST  # counting an arc as cheaper than it is keeps a bound valid

Route = tuple[int, list[int]]  # a vehicle type, and its nodes


class Problem:
    """Costs are multiples of `unit`, by vehicle type, tail and head.

    `types` lists the vehicles of each type, and the first lends its depots to all. Vehicles share
    a type only where there is no transfer point, at which each would have its own call to make.
    The commodities that pass through transfer points are the requests, and then the types.
    """

    def __init__(self, preprocessing: Preprocessing, incumbent: float, bound: float) -> None:
        self.preprocessing, self.nodes = preprocessing, preprocessing.nodes
        nodes = self.nodes
        self.requests, self.points = preprocessing.requests, nodes.transfer_points
        self.types = _vehicle_types(preprocessing)
        self.sizes = np.array([len(members) for members in self.types])
        leaders = [members[0] for members in self.types]
        self.origins = [nodes.origins[k] for k in leaders]
        self.destinations = [nodes.destinations[k] for k in leaders]
        self.capacity = preprocessing.capacity[leaders]
        self.commodities = self.requests + len(self.types)

        self.unit = ((incumbent if incumbent < math.inf else bound) or 1.0) / USUAL_COST
        self.ceiling = preprocessing.ceiling / self.unit * 1.001 + 1
        cost = np.array([nodes.costs.of_vehicle(k) for k in leaders])
        usable = preprocessing.arcs & np.isfinite(cost) & (cost <= incumbent)
        for own, depots in zip(
            usable, zip(self.origins, self.destinations, strict=True), strict=True
        ):
            others = [it for it in (*nodes.origins, *nodes.destinations) if it not in depots]
            own[others] = own[:, others] = False
        self.cost = np.where(usable, np.minimum(cost, DEAREST_ARC * self.unit) / self.unit, np.inf)

    def routes_of(self, flow: Matrix) -> list[Route] | None:
        """The routes of a whole flow, by type, if they make every stop and use all its arcs."""
        left, routes = np.rint(flow), []
        for vehicle, origin in enumerate(self.origins):
            for _ in self.types[vehicle]:
                path = [origin]
                while left[vehicle, path[-1]].any():
                    path.append(int(left[vehicle, path[-1]].argmax()))
                    left[vehicle, path[-2], path[-1]] -= 1
                routes.append((vehicle, path))
        stops = sorted(node for _, path in routes for node in path[1:-1] if node not in self.points)
        return routes if stops == list(range(2 * self.requests)) and not left.any() else None

    def assigned(self, routes: list[Route]) -> list[list[int]]:
        """Those routes in the order of the vehicles, each with its own depots."""
        nodes, vehicles = self.nodes, [k for members in self.types for k in members]
        return [
            [nodes.origins[k], *path[1:-1], nodes.destinations[k]]
            for k, (_, path) in sorted(zip(vehicles, routes, strict=True))
        ]


def _vehicle_types(preprocessing: Preprocessing) -> list[list[int]]:
    nodes = preprocessing.nodes
    types: dict[int, list[int]] = defaultdict(list)
    for k, kind in enumerate(nodes.kinds.tolist()):
        types[k if nodes.transfer_points else kind].append(k)
    return list(types.values())
