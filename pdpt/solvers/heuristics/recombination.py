"""Set partitioning over the routes that the chains have seen (Rochat and Taillard 1995).

Limits on rides and a tight fleet leave many local optima that differ in several routes at once.
Routes can be put together freely only where no transfer ties them to each other.
"""

import time
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.preprocessing import Mask
from pdpt.solvers.common.scheduling import Draft
from pdpt.solvers.heuristics.kernels.arrays import NONE, Floats, Ints
from pdpt.solvers.heuristics.kernels.route_pool import ENTRY, RoutePool

MOST_REQUESTS = 250
ENTRIES = 1 << 13  # of each chain's pool
BATCH = 400  # routes that join the linear program at a time
SIFTING = 0.5  # the share of the time that this may take
WHOLE_PER_SECOND = 1000  # routes that go on to the integer program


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
    filled = [pool.entries["key"] != 0 for pool in pools]
    entries = np.concatenate([pool.entries[it] for pool, it in zip(pools, filled, strict=True)])
    by_cost = np.argsort(entries["cost"], kind="stable")
    chosen = by_cost[np.unique(entries["key"][by_cost], return_index=True)[1]]
    chosen = chosen[np.argsort(entries["plan_cost"][chosen], kind="stable")]
    if not len(chosen):
        return None
    stops = np.concatenate([pool.stops[it] for pool, it in zip(pools, filled, strict=True)])[chosen]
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


def _partition(cost: Floats, matrix: Mask, limits: Floats, until: float) -> Ints | None:
    """A whole choice of routes, each of which is a row here. The most promising stand first.

    The linear program is solved by sifting: a route joins it once its reduced cost is negative.
    """
    seconds, program = until - time.perf_counter(), _Program(cost, matrix, limits)
    joining = np.arange(min(BATCH, len(cost)))
    while len(joining):
        program.add(joining)
        if (solution := program.solve(until)) is None:
            return None
        reduced = cost - np.einsum("ij,j->i", matrix, np.array(solution.row_dual))
        joining = np.setdiff1d(np.argsort(reduced)[:BATCH], program.routes)
        in_time = until - time.perf_counter() > (1 - SIFTING) * seconds
        joining = joining[(reduced[joining] < -1e-6) & in_time]
    shares = np.array(solution.col_value)
    if not np.allclose(shares, np.rint(shares), atol=1e-5):
        count, program = int(WHOLE_PER_SECOND * min(seconds, 1)), _Program(cost, matrix, limits)
        program.add(np.union1d(np.argsort(reduced)[:count], np.arange(min(len(limits), len(cost)))))
        if (solution := program.solve(until, whole=True)) is None:
            return None
    return np.asarray(program.routes[np.array(solution.col_value) > 0.5])


class _Program:
    """Set partitioning over some of the routes, in HiGHS."""

    def __init__(self, cost: Floats, matrix: Mask, limits: Floats) -> None:
        import highspy  # which few instances need

        self._cost, self._matrix, self.routes = cost, matrix, np.zeros(0, dtype=np.int64)
        self._highs = cast(Any, highspy.Highs())
        self._feasible = highspy.kSolutionStatusFeasible
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("mip_rel_gap", 1e-6)
        self._highs.addRows(len(limits), *limits.T.copy(), 0, [], [], [])

    def add(self, routes: Ints) -> None:
        count, (route, row) = len(routes), np.nonzero(self._matrix[routes])
        entries = len(row), np.searchsorted(route, np.arange(count)), row, np.ones(len(row))
        self._highs.addCols(
            count, self._cost[routes], np.zeros(count), np.full(count, np.inf), *entries
        )
        self.routes = np.append(self.routes, routes)

    def solve(self, until: float, *, whole: bool = False) -> Any:
        """The solution, or None if there is none by then."""
        highs, count = self._highs, len(self.routes)
        highs.setOptionValue(
            "time_limit", highs.getRunTime() + max(1e-3, until - time.perf_counter())
        )
        highs.setOptionValue("presolve", "on" if whole else "off")
        if whole:
            highs.changeColsIntegrality(count, np.arange(count), np.ones(count, dtype=np.uint8))
        highs.run()
        is_feasible = highs.getInfo().primal_solution_status == self._feasible
        return highs.getSolution() if is_feasible else None
