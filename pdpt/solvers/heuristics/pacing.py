"""Running kernels in short slices, so that a search can report and stop in time."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from pdpt.monitor import Monitor
from pdpt.plan import Plan
from pdpt.solvers.common.scheduling import NO_TIME, draft_of, plan_of
from pdpt.solvers.heuristics.kernels.arrays import Ints, Snapshot
from pdpt.solvers.heuristics.search_state import Rank, SearchState, rank

SLICE_SECONDS = 0.015


class Slicer:
    """Learns how many steps of a kernel fill one slice."""

    def __init__(self) -> None:
        self._speed = 500.0  # steps a second; a timid first guess

    def run(self, work: Callable[[int], int], most: float, seconds: float = math.inf) -> int:
        """Have `work` do one slice, cut to `most` steps and to `seconds`. Return its steps."""
        began = time.perf_counter()
        done = work(math.ceil(min(most, max(1, self._speed * min(seconds, SLICE_SECONDS)))))
        if done:
            self._speed = min(done / max(time.perf_counter() - began, 1e-6), 4 * self._speed)
        return done


def construct(search_state: SearchState, order: Ints, monitor: Monitor) -> None:
    """Insert requests in this order, until all have been tried or the run is to stop.

    The first few are tried in any case, so that even a run with no time has a plan to show.
    """
    for first in range(0, len(order), 100):
        search_state.insert(order[first : first + 100])
        if monitor.should_stop():
            search_state.untried &= set(order[first + 100 :].tolist())
            return
    search_state.untried.clear()


class Reporter:
    """Trades plans with the monitor, at a rate that costs the search little time."""

    def __init__(self, search_state: SearchState, monitor: Monitor) -> None:
        self._search_state = search_state
        self._monitor = monitor
        self._reported: Rank | None = None
        self._offered: Plan | None = None
        self._counted = 0
        self._next = 0.0

    def update(self, incumbent: Snapshot, iterations: int) -> None:
        """Report, unless the last report was only a moment ago."""
        if self._monitor.seconds >= self._next:
            self.report(incumbent, iterations)

    def report(self, incumbent: Snapshot, iterations: int) -> None:
        """Report now."""
        began = time.thread_time()
        if not incumbent.score["barred_arcs"] and (
            not self._reported or rank(incumbent) < self._reported
        ):
            self._reported = rank(incumbent)
            if plan := plan_of(self._search_state.nodes, self._search_state.draft_of(incumbent)):
                self._monitor.offer(self._with_untried(plan))
                self._offered = plan
        self._monitor.count(iterations - self._counted)
        self._counted = iterations
        self._next = self._monitor.seconds + max(0.05, 30 * (time.thread_time() - began))

    def _with_untried(self, plan: Plan) -> Plan:
        requests = self._search_state.nodes.instance.requests
        untried = {requests[r].id for r in self._search_state.untried}
        unserved = (
            replace(it, reason=NO_TIME) if it.request in untried else it for it in plan.unserved
        )
        return replace(plan, unserved=tuple(unserved))

    def rival(self) -> Snapshot | None:
        """Load another solver's better plan and return it, if one fits."""
        search_state, plan = self._search_state, self._monitor.best
        if plan is None or not plan.beats(self._offered, search_state.nodes.instance):
            return None
        draft = draft_of(search_state.nodes, plan)
        fits = search_state.has_room_for(draft)
        return (
            search_state.snapshot()
            if fits and search_state.load(search_state.snapshot_of(draft))
            else None
        )
