"""`search`, our own heuristic: a population of simulated annealing chains, over the threads.

A run is a series of cycles, each from hot to cold. As a cycle cools, its worst chains are now and
then replaced by copies of the best. At its end, every thread polishes its incumbent.
"""

import functools
import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from pdpt.instance import Instance
from pdpt.monitor import Monitor
from pdpt.options import Options
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.heuristics.annealing import Annealer
from pdpt.solvers.heuristics.arc_tables import Measured, is_large
from pdpt.solvers.heuristics.cooling_cycles import Cycle, Planner, in_a_hurry
from pdpt.solvers.heuristics.features import difficulty
from pdpt.solvers.heuristics.kernels.arrays import Snapshot
from pdpt.solvers.heuristics.pacing import Reporter, construct
from pdpt.solvers.heuristics.recombination import recombined
from pdpt.solvers.heuristics.search_state import SearchState, rank
from pdpt.solvers.heuristics.shedding import Shedder
from pdpt.solvers.heuristics.tuning import Tuning, tuning_for
from pdpt.solvers.heuristics.warm_start import RULED_SPECIMEN, SPECIMEN, prepare

REPORT_SECONDS = 1.5e-4  # for each request: about what timing and checking the last plan takes
RECOMBINATIONS = 0.5, 0.75, 1.0  # when, as shares of a cycle's cooling
LONGEST_RECOMBINATION = 1.0  # seconds, for which a run cannot be stopped


def search(
    instance: Instance, options: Options, monitor: Monitor, tuning: Tuning | None = None
) -> None:
    """Search until a limit is reached or the monitor says to stop."""
    hurried = options.iterations is None and in_a_hurry(len(instance.requests), monitor.remaining)
    tuning = tuning or tuning_for(instance, hurried=hurried)
    with ThreadPoolExecutor(options.threads, "search") as pool:
        _Population(Nodes(instance), options, monitor, tuning, pool).run()


@functools.cache
def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    search(SPECIMEN, Options(iterations=1), Monitor(SPECIMEN))


@functools.cache
def warm_up_for_rules() -> None:
    """The same for large instances and those with further rules, which share other kernels."""
    search(RULED_SPECIMEN, Options(iterations=1), Monitor(RULED_SPECIMEN))
    Measured(Nodes(SPECIMEN)).finished(1.0, 1)


class _Population:
    def __init__(
        self,
        nodes: Nodes,
        options: Options,
        monitor: Monitor,
        tuning: Tuning,
        pool: ThreadPoolExecutor,
    ) -> None:
        self.options, self.monitor, self.tuning, self.pool = options, monitor, tuning, pool
        self.rng = np.random.default_rng(options.seed)
        first = prepare(nodes, options.start, self.rng, tuning.most_transfers)
        self.chains = [Annealer(first, tuning)]
        self.shedder = Shedder(self.chains[0], monitor)
        self.incumbent = _first_plan(first, monitor)
        self.reporter = Reporter(first, monitor)
        self.requests = len(nodes.pickups)
        self.planner = Planner(self.requests, options.threads, tuning)
        self.limit = math.inf if options.iterations is None else options.iterations
        seconds = min(monitor.remaining, options.time_limit or math.inf)
        self.ends = monitor.seconds + seconds - min(seconds / 2, REPORT_SECONDS * self.requests)
        self.hurried = in_a_hurry(self.requests, seconds)  # too short for anyone to watch

    @property
    def iterations(self) -> int:
        return sum(chain.iterations for chain in self.chains)

    def run(self) -> None:
        if not self.hurried:
            self.reporter.report(self.incumbent, 0)
        began = self.monitor.seconds
        while self.may_go_on():
            now, done = self.monitor.seconds, self.iterations
            cycle = self.planner.next_cycle(done, now - began, self.limit - done, self.ends - now)
            self.cool(*self.shed(cycle))
        self.reporter.report(self.incumbent, self.iterations)

    def may_go_on(self) -> bool:
        in_budget = self.iterations < self.limit and self.monitor.seconds < self.ends
        return in_budget and self.requests > 0 and not self.monitor.should_stop()

    def shed(self, cycle: Cycle) -> tuple[Cycle, list[Snapshot]]:
        """Spend a part of a cycle on doing without vehicles, as far as their fixed costs matter.

        Return the rest of the cycle, and the plans from which its chains are to start.
        """
        chain, monitor, score = self.chains[0], self.monitor, self.incumbent.score
        fixed = chain.search_state.nodes.costs.fixed.mean() * score["used"]
        if not fixed or score["unserved"] or score["barred_arcs"]:
            return cycle, []
        share = self.tuning.shedding * min(1, fixed / max(score["cost"], fixed))
        began, done = monitor.seconds, self.iterations
        seconds = min(self.ends - began, share * cycle.seconds)
        plans = self.shedder.starts(self.incumbent, cycle.chains, share * cycle.iterations, seconds)
        self.incumbent = min([self.incumbent, *plans], key=rank)
        rest = replace(
            cycle,
            iterations=cycle.iterations - (self.iterations - done),
            seconds=cycle.seconds - (monitor.seconds - began),
        )
        return rest, plans

    def cool(self, cycle: Cycle, starts: list[Snapshot]) -> None:
        tuning, monitor = self.tuning, self.monitor
        chains = self.enlist(cycle.chains)
        for chain, start in zip(chains[1:], itertools.cycle(starts[::-1])):
            chain.go_to(start)
            chain.forget()
        began, done = monitor.seconds, self.iterations
        falling, temperatures = len(cycle.cooling), [*cycle.cooling, *cycle.quench]
        for step, temperature in enumerate(temperatures):
            if not self.may_go_on():
                return
            if step in {round(share * falling) for share in RECOMBINATIONS}:
                self.recombine(chains, tuning.recombining * cycle.seconds)
            if step == falling:
                leader = min((chain.incumbent for chain in chains), key=rank)
                chains = chains[: self.options.threads]
                for chain in chains:
                    chain.go_to(leader)
            elif step < falling and step % max(1, falling // tuning.selections) == 0 < step:
                self.select(chains)
            share = (step + 1) / len(temperatures)
            iterations = done + share * cycle.iterations - self.iterations
            self.advance(chains, temperature, iterations, began + share * cycle.seconds)
            self.incumbent = min([self.incumbent, *(chain.incumbent for chain in chains)], key=rank)
            if not self.hurried:
                self.reporter.update(self.incumbent, self.iterations)

    def enlist(self, count: int) -> list[Annealer]:
        """The chains of a new cycle. The first starts from the incumbent, whoever found it."""
        first = self.chains[0].search_state
        if (theirs := self.reporter.rival()) is not None:
            self.incumbent = min(self.incumbent, theirs, key=rank)
        self.chains[0].go_to(self.incumbent)
        while len(self.chains) < count:
            self.chains.append(
                Annealer(SearchState(first.nodes, first.problem, self.rng), self.tuning)
            )
            self.chains[-1].go_to(self.incumbent)
        for chain in self.chains[:count]:
            chain.forget()
        return self.chains[:count]

    def recombine(self, chains: list[Annealer], seconds: float) -> None:
        """Give the worst chain a plan made of routes that any have seen, if it beats its best."""
        chain, score = max(chains, key=lambda chain: chain.energy), self.incumbent.score
        if not len(chain.pool.entries) or score["unserved"] or not 0.1 < seconds < math.inf:
            return
        state, pools = chain.search_state, [it.pool for it in self.chains]
        seconds = min(seconds, LONGEST_RECOMBINATION, self.ends - self.monitor.seconds)
        if draft := recombined(state.nodes, pools, int(score["used"]), seconds):
            current = state.snapshot()
            chain.go_to(state.snapshot_of(draft))
            if rank(state.snapshot()) < rank(chain.incumbent):
                chain.forget()
                chain.energy = rank(chain.incumbent).cost
            else:
                chain.go_to(current)

    def select(self, chains: list[Annealer]) -> None:
        ranked = sorted(chains, key=lambda chain: chain.energy)
        for place in range(min(len(chains) // 2, math.ceil(self.tuning.culled * len(chains)))):
            ranked[-1 - place].go_to(ranked[place].search_state.snapshot())
            ranked[-1 - place].energy = ranked[place].energy

    def advance(
        self, chains: list[Annealer], temperature: float, iterations: float, until: float
    ) -> None:
        """Share out iterations, or the time up to `until`. Each thread takes its chains in turn."""
        monitor, threads, until = self.monitor, self.options.threads, min(until, self.ends)

        def work(thread: int) -> None:
            mine = range(thread, len(chains), threads)
            for turn, index in enumerate(mine):
                quota, end = math.inf, until
                if iterations < math.inf:
                    quota = (round(iterations) + index) // len(chains)
                else:
                    end -= (until - monitor.seconds) * (1 - 1 / (len(mine) - turn))
                chains[index].run(temperature, quota, end, monitor)

        others = [self.pool.submit(work, thread) for thread in range(1, threads)]
        work(0)
        for other in others:
            other.result()


def _first_plan(search_state: SearchState, monitor: Monitor) -> Snapshot:
    """Insert the hardest requests first. If some are left over, try again without transfers.

    Calls that were opened greedily use up time, which a tight fleet may lack. A large instance
    begins without transfers, which is many times as fast.
    """
    start, rules, nodes = search_state.snapshot(), search_state.scan.state, search_state.nodes
    order = np.lexsort((-difficulty(nodes), -search_state.problem.priority))
    allowed, persistence = rules["most_transfers"], rules["persistence"]

    def extended(most_transfers: int) -> Snapshot:
        rules["most_transfers"], rules["persistence"] = most_transfers, most_transfers > 0
        construct(search_state, order, monitor)
        rules["most_transfers"], rules["persistence"] = allowed, persistence
        return search_state.snapshot()

    large = is_large(nodes)
    plan = extended(0 if large else allowed)
    if plan.score["unserved"] and allowed and not monitor.should_stop():
        if not large:
            search_state.load(start)
        plan = min(plan, extended(allowed if large else 0), key=rank)
    return plan
