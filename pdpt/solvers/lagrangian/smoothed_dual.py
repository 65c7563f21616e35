"""The Lagrangian dual of one time-expanded network: its ascent, and its exact value."""

import itertools
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from pdpt.solvers.lagrangian import refinement
from pdpt.solvers.lagrangian.kernels import ascent as kernels
from pdpt.solvers.lagrangian.kernels.ascent import ActiveSet, Ascent
from pdpt.solvers.lagrangian.kernels.dual_value import least_reduced_costs
from pdpt.solvers.lagrangian.kernels.network import Arcs, Doubles, Ints
from pdpt.solvers.lagrangian.table import Table, aligned
from pdpt.solvers.lagrangian.time_expanded_network import TimeExpandedNetwork

ROUNDS = 10  # between two surveys
ACTIVE_SLACK = 16  # in temperatures: the most for an arc that may carry flow
WATCHED_SLACK = 60  # and for one that every survey looks at
STEP_WORK = 20_000_000  # arcs times commodities, for each thread between two pauses
SHARED_WORK = 200_000  # with less than this for each, threads lose more than they gain
MOST_THREADS = 4
NOTICEABLE_FLOW = 3e-4


class DualValue(NamedTuple):
    """A proven bound, and its terms by pickup, delivery and origin, in the network's unit."""

    bound: float
    departures: Doubles


class SmoothedDual:
    """Improves the multipliers of `network` in short steps, on as many threads as it is told."""

    _active: ActiveSet
    _chosen: Ints  # where each active arc stands in the network
    _drift: Table  # by state
    _slack: Table  # by arc, as of its last survey

    def __init__(self, network: TimeExpandedNetwork, threads: Callable[[], int]) -> None:
        self.network, self._threads = network, threads
        self._pool = ThreadPoolExecutor(MOST_THREADS - 1, "lagrangian")
        self._nodes, self._columns = len(network.width), network.states.multiplier.shape[1]
        self._level = np.full((self._nodes, self._columns - len(network.demand)), kernels.NEVER)
        self._flows = aligned(network.states.multiplier, 0).reshape(1, 0, self._columns)
        self._surveys = 0
        self._start_from_rest()
        self._activate(np.arange(len(network.arcs), dtype=np.int32))

    def ascend(self, temperature: float) -> Iterator[None]:
        """Choose the arcs that may carry flow, and move the multipliers for some rounds."""
        if self._surveys:  # an arc with twice the slack is looked at half as often
            horizon = WATCHED_SLACK * (self._surveys & -self._surveys) * temperature
            yield from self._survey(horizon, temperature)
        work = 4 * len(self._active.flow) * self._columns
        rounds, per_step = ROUNDS if self._surveys else 1, max(1, STEP_WORK // (work + 1))
        self._surveys += 1
        for done in range(0, rounds, per_step):
            self._move(min(per_step, rounds - done), temperature)
            yield
        self._arcs.capacity_multiplier[self._chosen] = self._active.arcs.capacity_multiplier

    def refine(self, most: int, least_merit: float, temperature: float) -> int:
        """Split the states at which the last flow cheats most. Return how many."""
        busy = self._active.flow > NOTICEABLE_FLOW
        arcs, flow = self._chosen[busy], self._active.flow[busy]
        merit = refinement.merits_of_splitting(self.network, arcs, flow, temperature)
        best = np.argsort(-merit)[: min(most, np.count_nonzero(merit > least_merit))]
        refinement.split(self.network, arcs[best])
        self._view, self._arcs = view, grown = self.network.view()
        self._drift.append(values=np.zeros_like(view.multiplier[len(self._drift) :]))
        self._slack.append(values=np.zeros_like(grown.room[len(self._slack) :]))
        return len(best)

    def halve_transfer_buckets(self) -> Iterator[None]:
        """Follow the clock twice as closely at the transfer points."""
        yield from self.network.halve_transfer_buckets()
        self._start_from_rest()

    def value(self, temperature: float) -> Generator[None, None, DualValue]:
        """The bound that the multipliers prove, less more than rounding can have added to it."""
        yield from self._survey(math.inf, temperature)  # which fits each capacity's multiplier
        view, width = self._view, len(self._view.demand)
        multiplier, first = view.multiplier, view.first_bucket
        least = yield from self._least_reduced_costs()
        departures = least[: view.first_destination].min(axis=1)
        largest = np.fmax.reduce(np.abs(multiplier), axis=None) + view.cost.max()
        largest += self._arcs.capacity_multiplier.max(initial=0)
        sound = np.array_equal(np.isfinite(multiplier), self.network.states.present)
        if not (sound and np.isfinite(largest)):
            return DualValue(0.0, departures)
        starts = multiplier[first[2 * view.requests : view.first_destination], width:].diagonal()
        ends = multiplier[first[view.first_destination : view.first_point], width:].diagonal()
        calls = (np.minimum(least, 0) * view.calls[:, None])[view.first_point :].ravel()
        bound = math.fsum([*departures, *calls, *ends, *-starts])
        rounding = (
            1e-15 * (width + 16) ** 2 * least.size * float(largest * view.calls.max(initial=1))
        )
        return DualValue(bound * (1 - 1e-12) - rounding, departures)

    def _start_from_rest(self) -> None:
        """With no momentum, and with every arc due at the next survey."""
        self._view, self._arcs = self.network.view()
        self._drift = Table(values=np.zeros_like(self._view.multiplier))
        self._slack = Table(values=np.zeros_like(self._arcs.room))

    def _least_reduced_costs(self) -> Generator[None, None, Doubles]:
        """By node and vehicle, with multipliers that are lowered until no wait gains anything."""
        view, vehicles = self._view, self.network.preprocessing.vehicles
        first = view.first_bucket[view.first_point :]
        kept = view.multiplier[first[0] : first[-1]].copy()
        for start, end in itertools.pairwise(first):
            in_time = view.multiplier[start:end]
            np.minimum(in_time, np.fmin.accumulate(in_time), out=in_time)
        least = np.full((MOST_THREADS, self._nodes, vehicles), np.inf)

        def evaluate(thread: int, part: slice) -> None:
            least_reduced_costs(view, Arcs._make(it[part] for it in self._arcs), least[thread])

        yield from self._in_steps(len(self._arcs.tail), evaluate)
        view.multiplier[first[0] : first[-1]] = kept
        overall: Doubles = least.min(axis=0)
        return overall

    def _move(self, rounds: int, temperature: float) -> None:
        view, active = self._view, self._active
        threads = self._threads_for(len(active.flow))
        ascent = self._ascent(temperature, threads)
        pooled = np.maximum(0, view.first_bucket - view.first_bucket[view.first_point])
        senders, movers = [], []
        for nodes, inflow in zip(_shares(active.first_arc, threads), ascent.inflow, strict=True):
            merit = aligned(self._level, 1 + np.diff(active.first_arc).max())
            senders.append(partial(kernels.send_flow, view, ascent, active, nodes, inflow, merit))
        for nodes in _shares(active.first_state + 6 * pooled, threads):  # pooling is slow
            pools = np.empty((3, np.diff(view.first_bucket).max()))
            movers.append(partial(kernels.move_multipliers, view, ascent, active, nodes, pools))
        for _ in range(rounds):
            self._run(senders)
            self._run(movers)

    def _survey(self, horizon: float, temperature: float) -> Iterator[None]:
        """Measure anew the slack of each arc that had less than `horizon`."""
        view, ascent, slack = self._view, self._ascent(temperature, 1), self._slack.values
        due = np.flatnonzero(slack <= horizon)
        far = np.float32(min(horizon, 8 * WATCHED_SLACK * temperature))

        def survey(_thread: int, part: slice) -> None:
            kernels.survey(view, ascent, self._arcs, due[part], slack, far)

        yield from self._in_steps(len(due), survey)
        self._activate(due[slack[due] < ACTIVE_SLACK * temperature].astype(np.int32))

    def _activate(self, chosen: Ints) -> None:
        view = self._view
        self._chosen, first_arc = self._by_node(chosen, view.node[self._arcs.tail[chosen]])
        arcs = Arcs._make(column[self._chosen] for column in self._arcs)
        touched = np.zeros(len(view.node), dtype=bool)
        touched[arcs.tail] = touched[arcs.head] = True
        touched[view.first_bucket[view.first_destination] : view.first_bucket[-1]] = True
        states = np.flatnonzero(touched).astype(np.int32)
        flow = np.zeros(len(chosen), dtype=np.float32)
        self._active = ActiveSet(arcs, first_arc, flow, *self._by_node(states, view.node[states]))

    def _by_node(self, items: Ints, node: Ints) -> tuple[Ints, Ints]:
        """The items in the order of their nodes, and where those of each node begin."""
        first = np.append(0, np.cumsum(np.bincount(node, minlength=self._nodes)))
        return items[np.argsort(node.astype(np.int16), kind="stable")], first.astype(np.int32)

    def _ascent(self, temperature: float, threads: int) -> Ascent:
        view = self._view
        if len(self._flows) <= threads or self._flows.shape[1] < len(view.node):
            shape = 1 + threads, 2 * len(view.node), self._columns
            self._flows = aligned(view.multiplier, shape[0] * shape[1]).reshape(shape)
        return Ascent(
            self._drift.values,
            self._flows[0],
            self._flows[1 : 1 + threads],
            self._level,
            view.demand.astype(np.float32)[None],
            np.float32(temperature),
        )

    def _in_steps(self, arcs: int, task: Callable[[int, slice], None]) -> Iterator[None]:
        """Run `task` on a thread's number and a part of so many arcs, until all are done."""
        first = 0
        while first < arcs:
            threads = self._threads_for(arcs - first)
            end = min(arcs, first + threads * STEP_WORK // self._columns)
            cuts = [first + (end - first) * t // threads for t in range(threads + 1)]
            parts = itertools.starmap(slice, itertools.pairwise(cuts))
            self._run([partial(task, *share) for share in enumerate(parts)])
            first = end
            yield

    def _threads_for(self, arcs: int) -> int:
        return max(1, min(self._threads(), MOST_THREADS, arcs * self._columns // SHARED_WORK))

    def _run(self, tasks: Sequence[Callable[[], None]]) -> None:
        """Run the first task in this thread, and the others beside it."""
        others = [self._pool.submit(task) for task in tasks[1:]]
        tasks[0]()
        for other in others:
            other.result()


def _shares(work_before: Ints, threads: int) -> list[tuple[int, int]]:
    """Ranges of nodes with about equal work."""
    cuts = np.searchsorted(work_before, np.arange(1, threads) * work_before[-1] / threads)
    return list(itertools.pairwise([0, *cuts.tolist(), len(work_before) - 1]))
