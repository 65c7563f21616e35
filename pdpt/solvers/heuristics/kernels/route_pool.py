"""The routes that a chain has passed through: a hash table in which the newer entry wins."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdpt._support.jit import inner_kernel
from pdpt.solvers.heuristics.kernels.arrays import NONE, Ints, Problem, Records, Routes, record
from pdpt.solvers.heuristics.kernels.edits import cost_of

ENTRY = record(
    key=int,  # the same for the same requests on the same kind of vehicle; 0 if the entry is free
    vehicle=int,
    cost=float,
    plan_cost=float,  # of the cheapest plan that it was seen in
)


class RoutePool(NamedTuple):
    """It has no entries on an instance whose routes are not recombined."""

    entries: Records
    stops: NDArray[np.int16]  # [entry]: in order, and then NONE
    keys: Ints  # [pickup or origin]: random numbers, which add up to a route's key


@inner_kernel
def harvest(problem: Problem, routes: Routes, pool: RoutePool) -> None:
    """Note the routes of an audited plan that has no call."""
    constants, visits = problem.constants, routes.visits
    for vehicle in range(constants.vehicles):
        visit = origin = visits[2 * constants.requests + vehicle]
        key, cost = pool.keys[origin.index], routes.duties[vehicle].overhead
        while visit.next != NONE:
            key += pool.keys[visit.index] if visit.index < constants.requests else 0
            cost, visit = cost + visit.arc_cost, visits[visit.next]
        if origin.next == visit.index:
            continue
        entry, stops = pool.entries[key % len(pool.entries)], pool.stops[key % len(pool.entries)]
        is_known = entry.key == key
        entry.plan_cost = min(entry.plan_cost if is_known else np.inf, cost_of(routes))
        if not is_known or cost < entry.cost:
            entry.key, entry.vehicle, entry.cost = key, vehicle, cost
            stops[:], index, position = NONE, origin.next, 0
            while index != visit.index:
                stops[position], index, position = index, visits[index].next, position + 1
