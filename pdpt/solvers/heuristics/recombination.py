"""Set partitioning over the routes that the chains have seen (Rochat and Taillard 1995).

Limits on rides and a tight fleet leave many local optima that differ in several routes at once.
Routes can be put together freely only where no transfer ties them to each other.
"""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import Draft
from pdpt.solvers.heuristics.kernels.arrays import NONE, Floats, Ints
from pdpt.solvers.heuristics.kernels.route_pool import ENTRY, RoutePool

MOST_REQUESTS = 250
ENTRIES = 1 << 13  # of each chain's pool
ENTRIES_PER_SECOND = 1_000_000
"""Of the linear program, counting each route once for each request of the instance."""
WHOLE_SHARE = 0.1  # of those routes, that go on to the integer program


def new_pool(nodes: Nodes) -> RoutePool:
    """A chain's pool. All chains of an instance have the same keys."""
    requests = len(nodes.pickups)
    suits = nodes.instance.rules and not nodes.transfer_points and requests <= MOST_REQUESTS
    entries = ENTRIES if suits else 0
    keys = np.random.default_rng(0).integers(1, 1 << 52, nodes.origins.stop)
    keys[nodes.origins] = keys[nodes.origins][nodes.kinds]
    return RoutePool(np.zeros(entries, ENTRY), np.zeros((entries, 2 * requests), np.int16), keys)


def recombined(nodes: Nodes, pools: Sequence[RoutePool], used: int, seconds: float) -> Draft | None:
    """The cheapest complete plan from the most promising routes, if one is found in time.

    Where vehicles have a fixed cost, it has `used` of them.
    """
    until, requests = time.perf_counter() + seconds, len(nodes.pickups)
    entries = np.concatenate([pool.entries for pool in pools])
    by_cost = np.argsort(entries["cost"], kind="stable")
    keys, first = np.unique(entries["key"][by_cost], return_index=True)
    chosen = by_cost[first[keys != 0]]
    most = int(ENTRIES_PER_SECOND * seconds / max(requests, 50))
    chosen = chosen[np.argsort(entries["plan_cost"][chosen], kind="stable")[:most]]
    if not len(chosen):
        return None
    stops = np.array([pools[at // ENTRIES].stops[at % ENTRIES] for at in chosen.tolist()])
    kind = nodes.kinds[entries["vehicle"][chosen]]
    idle = nodes.legs(np.array(nodes.origins), np.array(nodes.destinations))
    with np.errstate(invalid="ignore"):
        saved = nodes.costs.per_distance * idle.distance
        saved += nodes.costs.per_minute * nodes.pace * idle.drive
    cost = entries["cost"][chosen] - np.where(np.isfinite(saved), saved, 0)[kind]

    kinds, sizes = np.unique(nodes.kinds, return_counts=True)
    serves = np.zeros((len(chosen), requests), dtype=bool)
    route, at = np.nonzero((stops != NONE) & (stops < requests))
    serves[route, stops[route, at]] = True
    matrix = np.column_stack([serves, kind[:, None] == kinds, np.ones(len(chosen), dtype=bool)])
    fleet = (used, used) if nodes.costs.fixed.any() else (0, len(nodes.origins))
    limits = np.array([*[(1, 1)] * requests, *((0, size) for size in sizes), fleet], dtype=float)
    cost -= nodes.costs.fixed.min()  # which every plan pays alike, and would blur the rest
    taken = _partition(cost, matrix, limits, until)
    if taken is None:
        return None
    routes = [list(depots) for depots in zip(nodes.origins, nodes.destinations, strict=True)]
    free = {it: np.flatnonzero(nodes.kinds == it).tolist() for it in kinds.tolist()}
    for column in taken.tolist():
        routes[free[kind[column]].pop(0)][1:1] = stops[column][stops[column] != NONE].tolist()
    return Draft(routes)


def _partition(
    cost: Floats, matrix: NDArray[np.bool_], limits: Floats, until: float
) -> Ints | None:
    """A whole choice of routes, sought among those of least reduced cost. Each is a row here."""
    import highspy  # which few instances need

    routes = np.arange(len(cost))
    for whole in (False, True):
        highs: Any = highspy.Highs()
        count = len(routes)
        options: dict[str, Any] = {"output_flag": False, "presolve": "on" if whole else "off"}
        options |= {"time_limit": max(1e-3, until - time.perf_counter()), "mip_rel_gap": 1e-6}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        route, row = np.nonzero(matrix[routes])
        columns = np.searchsorted(route, np.arange(count)), row, np.ones(len(row))
        highs.addRows(len(limits), *limits.T.copy(), 0, [], [], [])
        highs.addCols(count, cost[routes], np.zeros(count), np.ones(count), len(row), *columns)
        if whole:
            highs.changeColsIntegrality(count, np.arange(count), np.ones(count, dtype=np.uint8))
        highs.run()
        if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        solution = highs.getSolution()
        shares = np.array(solution.col_value)
        if np.allclose(shares, np.rint(shares), atol=1e-5):
            return np.asarray(routes[shares > 0.5])
        promise = np.array(solution.col_dual) - shares
        routes = np.argsort(promise)[: 2 * len(limits) + int(WHOLE_SHARE * count)]
    return None
