"""Branch-and-price over segments of routes: the method that proves plans optimal."""

import heapq
import itertools
import math
import threading
from collections.abc import Generator, Sequence
from dataclasses import dataclass, field

from pdpt.instance import Matrix
from pdpt.monitor import Monitor
from pdpt.plan import OPTIMALITY_TOLERANCE, Plan
from pdpt.solvers.branch_and_price.branching import Branching, fractional_counts
from pdpt.solvers.branch_and_price.column_generation import ColumnGeneration
from pdpt.solvers.branch_and_price.constraints import Constraints, Count
from pdpt.solvers.branch_and_price.pricing import Pricer
from pdpt.solvers.branch_and_price.problem import Problem
from pdpt.solvers.branch_and_price.restricted_master import RestrictedMaster, Row, Saved
from pdpt.solvers.branch_and_price.shared_jobs import SharedJobs
from pdpt.solvers.branch_and_price.transfer_assignment import attempts
from pdpt.solvers.common.scheduling import Unscheduled

MOST_BYTES = 1_500_000_000
"""Once the open nodes hold so much, new ones keep only their rows, and start from nothing."""


@dataclass(order=True)
class _Node:
    """The plans that keep some decisions. None below the cutoff costs less than `bound`."""

    bound: float
    number: int
    parent: Saved = field(compare=False)
    decisions: Sequence[Row] = field(compare=False)
    pricers: Sequence[Pricer] = field(compare=False)
    size: int = field(default=0, compare=False)  # its share of the bytes that those hold
    steps: Generator[None, None, list["_Node"]] | None = field(default=None, compare=False)


class BranchAndPrice:
    """The tree, lowest bound first. Any number of threads may call `step`.

    `request_values` are guesses at what it costs to serve each request, for the first duals.
    """

    def __init__(
        self,
        problem: Problem,
        pricers: Sequence[Pricer],
        monitor: Monitor,
        request_values: Matrix | None = None,
    ) -> None:
        self._problem, self._pricers, self._monitor = problem, pricers, monitor
        self._constraints = Constraints(problem)
        self._branching = Branching(self._constraints)
        start = Saved.of_rows(problem, list(self._constraints.essential()))
        if request_values is not None:
            start = start._replace(centre=self._constraints.first_duals(request_values))
        self._numbers = itertools.count(1)
        self._open = [_Node(0.0, 0, start, (), pricers)]
        self._begun: list[_Node] = []
        self._paused: list[_Node] = []
        self._lowest_closed = math.inf
        self._held = 0
        self._lock, self._jobs = threading.Lock(), SharedJobs()
        self.explored, self.bound = 0, 0.0

    @property
    def open_nodes(self) -> int:
        """How many nodes wait, or are being explored."""
        return len(self._open) + len(self._begun)

    @property
    def activity(self) -> tuple[str, str]:
        """The method at work, and how far it has come."""
        if not self.explored:
            return "column generation", ""
        return "branching", f"{self.open_nodes:,} open node{'s' * (self.open_nodes != 1)}"

    def step(self) -> bool:
        """Work for a moment on a node of one's own, or on another's. Say whether there was any."""
        with self._lock:
            if self._paused:
                node = self._paused.pop()
            elif self._open:
                node = heapq.heappop(self._open)
                self._begun.append(node)
            else:
                node = None
        if node is None:
            return self._jobs.step()
        node.steps = node.steps or self._explore(node)
        try:
            next(node.steps)
            self._paused.append(node)
        except StopIteration as end:
            self._replace(node, end.value)
        self._report()
        return True

    def _cutoff(self) -> float:
        """The bound at which a node can hold nothing of interest."""
        enough = self._monitor.upper_bound * (1 - OPTIMALITY_TOLERANCE / 2)
        return min(enough / self._problem.unit, self._problem.ceiling)

    def _replace(self, node: _Node, children: list[_Node]) -> None:
        with self._lock:
            self.explored += 1
            self._begun.remove(node)
            self._held += sum(child.size for child in children) - node.size
            for child in children:
                heapq.heappush(self._open, child)
            if not children:
                self._lowest_closed = min(self._lowest_closed, node.bound)

    def _report(self) -> None:
        with self._lock:
            bounds = [node.bound for node in (*self._begun, *self._open[:1])]
            lowest, problem = min([self._lowest_closed, *bounds]), self._problem
            bound = lowest * problem.unit if lowest < problem.ceiling else math.inf
            self.bound = min(bound, self._monitor.upper_bound)
        self._monitor.prove(self.bound)

    def _explore(self, node: _Node) -> Generator[None, None, list[_Node]]:
        """Raise the bound of one node, and return its children if it stays open."""
        if node.bound >= self._cutoff():
            return []
        problem, master = self._problem, RestrictedMaster(self._problem, node.parent)
        yield from master.solve()
        master.add_rows(node.decisions)
        generation = ColumnGeneration(
            problem, self._constraints, master, node.pricers, self._cutoff, self._jobs
        )
        while True:
            for _ in generation.solve():
                node.bound = max(node.bound, generation.bound)
                yield
            node.bound = max(node.bound, generation.bound)
            if node.bound >= self._cutoff():
                return []
            flow = master.solution().flow
            if counts := fractional_counts(flow, problem.points):
                break
            if not (yield from self._settle(master, flow)):
                return []
        return (yield from self._children(node, master, generation, counts))

    def _children(
        self,
        node: _Node,
        master: RestrictedMaster,
        generation: ColumnGeneration,
        counts: dict[Count, float],
    ) -> Generator[None, None, list[_Node]]:
        master.shrink()
        halves = self._branching.split(master, counts, generation.gap)
        saved, pricers, size = master.saved(), self._pricers, 0
        if self._held < MOST_BYTES:
            pricers = yield from generation.fixed_pricers()
            size = sum(it.size for it in pricers) + sum(it.nbytes for it in saved.segments)
        else:
            saved = Saved.of_rows(self._problem, saved.rows)._replace(centre=saved.centre)
        return [
            _Node(node.bound, next(self._numbers), saved, [half], pricers, size // len(halves))
            for half in halves
        ]

    def _settle(self, master: RestrictedMaster, flow: Matrix) -> Generator[None, None, bool]:
        """Offer the cheapest plan on a whole flow, and cut the flow off, if that is safe.

        Where it is not, the node ends here, and its bound caps all that is proven.
        """
        problem, constraints = self._problem, self._constraints
        if (flow.sum(axis=1)[:, problem.points] > 1.5).any():
            return False  # with a second call at a point, the arcs do not tell the routes
        if (routes := problem.routes_of(flow)) is None:
            return master.add_rows(constraints.subtour_cuts(flow)) > 0
        undecided, rules = False, problem.nodes.instance.rules
        for plan in attempts(problem.nodes, problem.assigned(routes)):
            if isinstance(plan, Plan):
                self._monitor.offer(plan)
                if rules.isdisjoint({"cost_per_hour", "handover_cost"}):
                    undecided = False  # all plans on these routes cost the same
                    break
            undecided |= plan is Unscheduled.UNKNOWN
            yield
        if undecided or "max_calls" in rules:  # routes with further calls may have all these arcs
            return False
        cuts = constraints.no_good(routes), *constraints.synchronisation_cuts(master.solution())
        return master.add_rows(cuts) > 0
