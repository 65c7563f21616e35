"""The one channel between a running solver and everyone who watches it.

A solver offers plans and proven bounds to its monitor, and asks it when to stop. The monitor
checks each plan, keeps the incumbent, decides the status, and tells its listener. Solvers that
share a monitor share what they find.
"""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from pdpt.checker import check
from pdpt.errors import SolverError
from pdpt.instance import Instance
from pdpt.plan import OPTIMALITY_TOLERANCE, Plan, Status

CutKind = Literal["optimality", "feasibility", "conflict", "reachability", "capacity"]


class Leg(NamedTuple):
    """A drive between two locations, by their ids, with a request aboard or with any load."""

    source: str
    target: str
    request: str | None = None


@dataclass(frozen=True)
class Event:
    """Something that happened `seconds` into a run. Solvers may add kinds of their own."""

    seconds: float


@dataclass(frozen=True)
class NewPlan(Event):
    """A checked plan that beats all before it."""

    plan: Plan


@dataclass(frozen=True)
class NewBound(Event):
    """A higher proven lower bound. Infinity proves that not every request can be served."""

    bound: float


@dataclass(frozen=True)
class NewCut(Event):
    """`count` cuts were added to the master problem.

    `legs` are the choices of the master that the first of them is aimed at.
    """

    kind: CutKind
    legs: tuple[Leg, ...] = ()
    count: int = 1


@dataclass(frozen=True)
class TreeSize(Event):
    """The branch-and-bound tree of a MILP has had this many nodes."""

    nodes: int


@dataclass(frozen=True)
class Progress(Event):
    """A heuristic has done this many iterations in all."""

    iterations: int


@dataclass(frozen=True)
class Note(Event):
    """One line for the user, such as which back end is at work."""

    text: str


@dataclass(frozen=True)
class Activity(Event):
    """The method that is at work now, such as "branching", and how far it has come."""

    method: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.method}: {self.detail}" if self.detail else self.method


Listener = Callable[[Event], None]


class Monitor:
    """The state of one run. Any thread may call it; the listener hears one event at a time.

    `best` is the incumbent, and `bound` the highest proven lower bound.
    """

    def __init__(
        self,
        instance: Instance,
        solver: str = "unnamed",
        *,
        time_limit: float | None = None,
        listener: Listener | None = None,
        stop: threading.Event | None = None,
        transfers_allowed: bool = True,
        explain: Callable[[Plan], Plan] = lambda plan: plan,
    ) -> None:
        self.best: Plan | None = None
        self.bound: float | None = None
        self._instance = instance
        self._solver = solver
        self._time_limit = math.inf if time_limit is None else time_limit
        self._listener = listener
        self._stop = stop or threading.Event()
        self._transfers_allowed = transfers_allowed
        self._explain = explain
        self._halted = False
        self._iterations = 0
        self._lock = threading.RLock()
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        """Wall time since the run began."""
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        """Seconds until the time limit; infinity if there is none."""
        return max(0.0, self._time_limit - self.seconds)

    @property
    def upper_bound(self) -> float:
        """The cost of the incumbent if it serves every request; infinity until it does."""
        best = self.best
        return best.cost if best and best.complete and best.cost is not None else math.inf

    @property
    def proven(self) -> bool:
        """Whether the incumbent is proven optimal."""
        cost, bound = self.upper_bound, self.bound
        return bound is not None and math.inf > cost and bound >= cost * (1 - OPTIMALITY_TOLERANCE)

    def should_stop(self) -> bool:
        """Whether the time is up, a stop was asked for, or there is nothing left to prove."""
        return self._halted or self._stop.is_set() or self.remaining == 0 or self.proven

    def halt(self) -> None:
        """Ask every solver that shares this monitor to stop."""
        self._halted = True

    def offer(self, plan: Plan) -> bool:
        """Make `plan` the incumbent if it beats it, and say whether it did."""
        with self._lock:
            if not plan.beats(self.best, self._instance):
                return False
            if violations := check(self._instance, plan):
                raise SolverError(f"{self._solver} made a plan that breaks a rule: {violations[0]}")
            self.best = self._explain(plan)
            self._refute_false_bound()
            self.emit(NewPlan(self.seconds, self.result()))
            return True

    def prove(self, bound: float) -> None:
        """Record that no plan which serves every request costs less than `bound`.

        Infinity says that there is no such plan. A method that only looked for plans below some
        cost has proven the smaller of its bound and that cost.
        """
        with self._lock:
            if bound >= 0 and (self.bound is None or bound > self.bound):
                self.bound = float(bound)
                self._refute_false_bound()
                self.emit(NewBound(self.seconds, min(self.bound, self.upper_bound)))

    def count(self, iterations: int) -> None:
        """Add to the iterations that the run's heuristics have done."""
        with self._lock:
            self._iterations += iterations
            self.emit(Progress(self.seconds, self._iterations))

    def note(self, text: str) -> None:
        """Tell the user one line."""
        self.emit(Note(self.seconds, text))

    def working(self, method: str, detail: str = "") -> None:
        """Say which method is at work now. A few calls a second are enough."""
        self.emit(Activity(self.seconds, method, detail))

    def emit(self, event: Event) -> None:
        """Pass an event to the listener."""
        if self._listener is not None:
            with self._lock:
                self._listener(event)

    def result(self) -> Plan:
        """The incumbent, with the status and the bound that have been earned."""
        with self._lock:
            finite = self.bound is not None and self.bound < math.inf
            return replace(
                self.best or Plan(routes=(), cost=None, status="unknown"),
                status=self._status(),
                lower_bound=min(self.bound or 0.0, self.upper_bound) if finite else None,
                solver=self._solver,
                seconds=self.seconds,
                transfers_allowed=self._transfers_allowed,
                instance_digest=self._instance.digest,
            )

    def _status(self) -> Status:
        if self.bound == math.inf:
            return "infeasible"
        if self.best is None:
            return "unknown"
        if not self.best.complete:
            return "partial"
        return "optimal" if self.proven else "feasible"

    def _refute_false_bound(self) -> None:
        bound, cost = self.bound, self.upper_bound
        if bound is not None and bound > cost * (1 + OPTIMALITY_TOLERANCE):
            self.bound = None
            raise SolverError(
                f"{self._solver} claimed a lower bound of {bound}, but a valid plan costs {cost}"
            )
