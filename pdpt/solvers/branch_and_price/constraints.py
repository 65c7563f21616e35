"""The rows of the master: those that it starts with, cuts, and branching decisions."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise

import numpy as np

from pdpt.instance import Matrix
from pdpt.solvers.branch_and_price.kernels.coefficients import Indices
from pdpt.solvers.branch_and_price.kernels.minimum_cut import cut_off
from pdpt.solvers.branch_and_price.problem import Problem
from pdpt.solvers.branch_and_price.restricted_master import Row, Solution
from pdpt.solvers.branch_and_price.segments import END, START
from pdpt.solvers.common.preprocessing import Mask

ANY = -1
NOTICEABLE = 0.02
"""A cut that is violated by less is not worth adding."""

Count = tuple[int, int, int]
"""How often a vehicle type drives from a tail to a head; each of the three may be ANY."""


class Constraints:
    """Writes rows for one instance."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._nodes = problem, problem.nodes
        self._usable = np.isfinite(problem.cost)
        self._number = np.arange(problem.cost.size).reshape(problem.cost.shape)

    def essential(self) -> Iterator[Row]:
        """Serve each request, start each vehicle, and let nothing stay at a junction."""
        problem, preprocessing = self._problem, self._problem.preprocessing
        for stop in range(problem.requests * (1 if preprocessing.timed else 2)):
            yield self.limit((ANY, ANY, stop), 1, 1)._replace(firm=not preprocessing.timed)
        for point in problem.points:
            passes = preprocessing.first[:, point] <= preprocessing.last[:, point]
            for commodity in range(problem.commodities):
                if commodity >= problem.requests or passes[commodity] or not preprocessing.timed:
                    stock = point, commodity, math.inf
                    yield Row(stock, 0, 0, stock=stock)
        for vehicle, size in enumerate(problem.sizes):
            yield self.limit((vehicle, ANY, problem.destinations[vehicle]), size, size)._replace(
                firm=True
            )
            for point, calls in zip(problem.points, self._nodes.max_calls.tolist(), strict=True):
                yield self.limit((vehicle, ANY, point), -math.inf, calls)._replace(firm=True)
            if not preprocessing.timed:
                yield self._shift(vehicle)
                for stop in range(2 * problem.requests):
                    entering, leaving = (vehicle, ANY, stop), (vehicle, stop, ANY)
                    arcs = _difference(self._counted(entering), self._counted(leaving))
                    yield Row(("through", vehicle, stop), 0, 0, *arcs)

    def first_duals(self, request_values: Matrix) -> Matrix:
        """For the essential rows: a request's value is earned in equal halves, around any point."""
        problem, values = self._problem, request_values / self._problem.unit
        rows = list(self.essential())
        dual = np.zeros(len(rows))
        if not problem.preprocessing.timed:
            dual[: 2 * len(values)] = np.tile(values / 2, 2)
            return dual
        dual[: len(values)] = values
        for at, (point, commodity, _) in enumerate(row.stock for row in rows):
            if point in problem.points and commodity < len(values):
                dual[at] = -values[commodity] / 2
        return dual

    def limit(self, count: Count, low: float, high: float) -> Row:
        """The row that keeps a count between two limits."""
        arcs = self._counted(count)
        row = Row((count, low, high), low, high, arcs, np.ones(len(arcs)))
        vehicle, tail, head = count
        if high == 0:
            return row._replace(closes=arcs)
        if low == 1 and 0 <= head < 2 * self._problem.requests and (vehicle, tail) != (ANY, ANY):
            rivals = [self._counted((ANY, ANY, head))]
            if 0 <= tail < 2 * self._problem.requests:
                rivals.append(self._counted((ANY, tail, ANY)))
            return row._replace(closes=np.setdiff1d(np.concatenate(rivals), arcs))
        return row

    def no_good(self, routes: Sequence[tuple[int, Sequence[int]]]) -> Row:
        """The row that forbids exactly these routes, each given with its vehicle type."""
        arcs = [
            self._number[vehicle, *arc]
            for vehicle, route in routes
            if len(route) > 2 or self._problem.sizes[vehicle] == 1
            for arc in pairwise(route)
        ]
        weighted = np.array(arcs, dtype=np.int64), np.ones(len(arcs))
        return Row(("no good", *arcs), -math.inf, len(arcs) - 1, *weighted, is_cut=True)

    def subtour_cuts(self, flow: Matrix) -> list[Row]:
        """Violated rows that say: whoever visits a set of nodes must enter it."""
        rows = list(self._unreached(flow.sum(axis=0), ANY))
        return rows or [row for k, own in enumerate(flow) for row in self._unreached(own, k)]

    def synchronisation_cuts(self, solution: Solution) -> Iterator[Row]:
        """Violated rows that say: nothing leaves a transfer point before it has come."""
        segments, shares, _ = solution
        ends = segments.ends
        for point in self._problem.points:
            segment, end = np.nonzero(ends == point)
            order = np.lexsort((end == START, segments.time[segment, end]))
            segment, end = segment[order], end[order]
            if not (arrivals := np.flatnonzero(end == END)).size:
                continue
            change = segments.cargo[segment, end] * ((2 * end - 1) * shares[segment])[:, None]
            stock = (np.cumsum(change, axis=0) - change)[arrivals]
            before = segments.time[segment[arrivals], END]
            for commodity in np.flatnonzero(stock.min(axis=0) < -NOTICEABLE).tolist():
                worst = point, commodity, float(before[stock[:, commodity].argmin()])
                yield Row(worst, 0, math.inf, stock=worst, is_cut=True)

    def _unreached(self, flow: Matrix, vehicle: int) -> Iterator[Row]:
        nodes = self._nodes
        origins = np.zeros(len(nodes), dtype=bool)
        origins[nodes.origins] = True
        visits = flow.sum(axis=0)
        covered = visits < 2 * NOTICEABLE
        targets = [
            *nodes.pickups,
            *nodes.deliveries,
            *compress(nodes.transfer_points, (nodes.max_calls == 1) & (vehicle != ANY)),
        ]
        for target in sorted(targets, key=lambda node: -visits[node]):
            if not covered[target]:
                inside = cut_off(flow, origins, target, visits[target] - NOTICEABLE)
                if inside.any():
                    covered |= inside
                    yield self._entered(inside, target, vehicle)

    def _entered(self, inside: Mask, target: int, vehicle: int) -> Row:
        entering = self._usable & ~inside[:, None] & inside
        key = "enter", inside.tobytes(), vehicle
        if vehicle == ANY:
            arcs = self._number[entering]
            return Row(key, 1, math.inf, arcs, np.ones(len(arcs)), is_cut=True)
        visiting = self._counted((vehicle, ANY, target))
        weighted = _difference(self._number[vehicle][entering[vehicle]], visiting)
        return Row((key, target), 0, math.inf, *weighted, is_cut=True)

    def _shift(self, vehicle: int) -> Row:
        """A vehicle's driving and service fit between its origin's opening and its last closing."""
        problem, usable = self._problem, self._usable[vehicle]
        preprocessing = problem.preprocessing
        start, end = problem.origins[vehicle], problem.destinations[vehicle]
        length = preprocessing.closes[end] - preprocessing.opens[start]
        shares = np.minimum(preprocessing.step[usable] / (length or 1.0), 2)
        shares = np.floor(shares * 2**16) / 2**16  # so that sums are exact in single precision
        arcs = self._number[vehicle][usable]
        return Row(("shift", vehicle), -math.inf, problem.sizes[vehicle], arcs, shares)

    def _counted(self, count: Count) -> Indices:
        part = tuple(slice(None) if index == ANY else slice(index, index + 1) for index in count)
        arcs: Indices = self._number[part][self._usable[part]]
        return arcs


def _difference(added: Indices, subtracted: Indices) -> tuple[Indices, Matrix]:
    signs = np.repeat([1.0, -1.0], [len(added), len(subtracted)])
    return np.concatenate([added, subtracted]), signs
