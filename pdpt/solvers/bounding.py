"""The lower bounds of `auto`: which method works when, and on how many threads."""

import itertools
import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from pdpt.instance import Instance, Location, Request, Travel, Vehicle
from pdpt.monitor import Monitor
from pdpt.solvers.branch_and_price.branch_and_bound import BranchAndPrice
from pdpt.solvers.branch_and_price.pricers import pricers_of
from pdpt.solvers.branch_and_price.problem import Problem
from pdpt.solvers.common.degree_bound import nearest_bound
from pdpt.solvers.common.nodes import LARGE_INSTANCE, Nodes
from pdpt.solvers.common.preprocessing import Preprocessing
from pdpt.solvers.enumeration import insertion_tree
from pdpt.solvers.enumeration.insertion_tree import InsertionTree
from pdpt.solvers.heuristics.warm_start import SPECIMEN
from pdpt.solvers.lagrangian.relaxation import LagrangianBound

MOST_NODES = 700
"""About 300 requests. The memory of the Lagrangian bound grows with the cube of this."""
HEAD_START = 1 / 8_000_000
"""Seconds that the Lagrangian bound has before the tree, for each byte of the pricing graph."""
SHARE = 0.2
"""While the tree trails, the Lagrangian bound then gets this much for each second of the tree's."""
ENUMERATION_SHARE = 0.5, 0.85
"""Of the time, while the other bounds have work; the second where waiting has a price."""
IDLE = 0.001  # seconds that a thread waits when the tree has no work for it
NEWS = 0.25  # seconds between two reports of what is at work

RELAXED = {
    "cost_per_hour": "most of the waiting",
    "handover_cost": "the cost of hand-overs",
    "max_duty": "max_duty",
    "max_ride": "max_ride, beyond what it does to the windows",
    "storage": "that vehicles must meet",
    "capacities": "all capacities but one",
    "skills": "some of the skills",
    "speed_factor": "that some vehicles are slower",
}
"""What the Lagrangian bound and branch-and-price leave out of each rule."""


class _SettledError(Exception):
    """The run has ended, or has nothing left to prove."""


class Bounding:
    """Goes from the cheapest bound to the strongest. One thread leads, and others may assist."""

    def __init__(self, nodes: Nodes, monitor: Monitor) -> None:
        self._nodes, self._monitor = nodes, monitor
        self._enumerating = bool(nodes.instance.rules) and insertion_tree.suits(nodes)
        self._steps = self._enumerate() if self._enumerating else self._climb()
        self._tree: BranchAndPrice | None = None  # while it is the tree's turn
        self._assistants = 0
        self._over = threading.Event()
        if relaxed := [words for rule, words in RELAXED.items() if rule in nodes.instance.rules]:
            until = "Until the enumeration has ended, the" if self._enumerating else "The"
            monitor.note(
                f"{until} lower bound leaves out {'; '.join(relaxed)}. It holds, but the gap "
                "may overstate what a better plan could save."
            )
        if len(nodes.pickups) <= LARGE_INSTANCE:
            monitor.prove(nearest_bound(nodes))
        if len(nodes) > MOST_NODES:
            monitor.note(
                f"The strong bounds need too much memory for {len(nodes):,} stops, depots and "
                f"transfer points; their limit is {MOST_NODES}. This run's bound is a weak one."
            )
            if monitor.bound is None:
                self._steps = self._by_degrees()
            else:
                self._over.set()

    @property
    def finished(self) -> bool:
        """Whether no method can raise the bound any more."""
        return self._over.is_set()

    def lead(self, seconds: float) -> None:
        """Work in this thread for about so long. The next call goes on from there."""
        self._repeat(lambda: next(self._steps), seconds)

    def assist(self, seconds: float, threads: int) -> None:
        """Lend so many threads, this one among them, to the method that another thread leads."""
        self._assistants = threads
        with ThreadPoolExecutor(threads, "bounds") as pool:
            others = [pool.submit(self._repeat, self._help, seconds) for _ in range(threads - 1)]
            self._repeat(self._help, seconds)
        self._assistants = 0
        for other in others:
            other.result()

    def _repeat(self, step: Callable[[], None], seconds: float) -> None:
        """Lack of memory ends only the bounds. Any other failure ends the run."""
        until = self._monitor.seconds + seconds
        try:
            while not self.finished and self._monitor.seconds < until:
                self._checkpoint(or_infeasible=not self._enumerating)
                step()
        except (StopIteration, _SettledError):
            self._over.set()
        except MemoryError:
            self._monitor.note("Memory ran out for a lower bound. The run goes on without it.")
            self._over.set()
        except BaseException:
            self._monitor.halt()
            raise

    def _help(self) -> None:
        tree = self._tree
        if tree is None or self._monitor.bound == math.inf or not tree.step():
            time.sleep(IDLE)

    def _checkpoint(self, *, or_infeasible: bool = True) -> None:
        if self._monitor.should_stop() or (or_infeasible and self._monitor.bound == math.inf):
            raise _SettledError

    def _by_degrees(self) -> Iterator[None]:
        """On a large instance even the degree bound takes seconds, so the first plan goes first."""
        self._monitor.prove(nearest_bound(self._nodes, self._checkpoint))
        yield from ()

    def _enumerate(self) -> Iterator[None]:
        """Take turns with the other bounds, which have something to show before the end."""
        monitor, tree, others = (
            self._monitor,
            InsertionTree(self._nodes, self._monitor),
            self._climb(),
        )
        share = ENUMERATION_SHARE["cost_per_hour" in self._nodes.instance.rules]
        credit, told = NEWS / 10, -math.inf
        while True:
            began = monitor.seconds
            if credit < 0 and monitor.bound != math.inf:
                try:
                    next(others)
                    credit += share * (monitor.seconds - began)
                except (StopIteration, _SettledError):
                    credit, self._tree = math.inf, None
            elif tree.step():
                credit -= (1 - share) * (monitor.seconds - began)
            else:
                break
            if began > told + NEWS:
                monitor.working("enumeration", f"{tree.explored:,} partial plans")
                told = began
            yield
        self._enumerating = False
        yield from others

    def _climb(self) -> Iterator[None]:
        monitor = self._monitor
        monitor.working("preprocessing")
        preprocessing = Preprocessing(self._nodes, self._checkpoint)
        if preprocessing.hopeless:
            monitor.prove(math.inf)
            return
        lagrangian = LagrangianBound(preprocessing, monitor)
        monitor.working("Lagrangian bound")
        yield from self._relax_while(lagrangian, lambda: not lagrangian.warm)
        problem = Problem(preprocessing, monitor.upper_bound, monitor.bound or 0.0)
        if (pricers := pricers_of(problem)) is not None:
            until = monitor.seconds + HEAD_START * pricers[0].size
            yield from self._relax_while(lagrangian, lambda: monitor.seconds < until)
            tree = BranchAndPrice(problem, pricers, monitor, lagrangian.request_values())
            yield from self._race(tree, lagrangian)
            monitor.working("Lagrangian bound")
        yield from self._relax_while(lagrangian, lambda: True)

    def _race(self, tree: BranchAndPrice, lagrangian: LagrangianBound) -> Iterator[None]:
        """Explore the tree, with turns for the Lagrangian bound while that is the higher."""
        monitor, credit, told = self._monitor, 0.0, -math.inf
        while tree.open_nodes:
            began = monitor.seconds
            if credit > 0 and not lagrangian.stalled and tree.bound < (monitor.bound or 0):
                self._relax(lagrangian)
                credit -= monitor.seconds - began
            else:
                self._tree = tree
                self._help()
                credit += SHARE * (monitor.seconds - began)
            if began > told + NEWS:
                monitor.working(*tree.activity)
                told = began
            yield

    def _relax_while(self, lagrangian: LagrangianBound, due: Callable[[], bool]) -> Iterator[None]:
        while due() and not lagrangian.stalled:
            self._relax(lagrangian)
            yield

    def _relax(self, lagrangian: LagrangianBound) -> None:
        self._tree, lagrangian.threads = None, 1 + self._assistants
        next(lagrangian.steps(), None)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    places = tuple(Location(name, x=x, y=x % 2) for x, name in enumerate("opdt"))
    requests, vehicles = (Request("r", "p", "d", 1),), (Vehicle("v", "o", "o", 1),)
    instance = Instance("warm-up", Travel("euclidean"), places, requests, vehicles, ("t",))
    preprocessing = Preprocessing(Nodes(instance))
    list(itertools.islice(LagrangianBound(preprocessing, Monitor(instance)).steps(), 80))
    for preprocessing.timed in (False, True):
        problem = Problem(preprocessing, math.inf, 1.0)
        tree = BranchAndPrice(problem, pricers_of(problem) or [], Monitor(instance))
        while tree.step():
            pass


def warm_up_for_rules() -> None:
    """Compile the kernels that only an instance with further costs or rules needs."""
    InsertionTree(Nodes(SPECIMEN), Monitor(SPECIMEN)).step()
