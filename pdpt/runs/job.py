"""A run while it is in memory: it calls the solver, and gathers what the solver reports."""

import math
import threading
import time
from collections import Counter
from dataclasses import replace
from typing import cast

from pdpt import solving
from pdpt._support.price_curve import at_price, recosted
from pdpt.instance import Instance
from pdpt.monitor import Activity, Event, NewBound, NewCut, NewPlan, Note, Progress, TreeSize
from pdpt.options import Options
from pdpt.runs import compiling
from pdpt.runs.history import History, Stages
from pdpt.runs.records import NO_PLAN, Mark, MarkKind, Run, Snapshot, State, without_claims
from pdpt.runs.venues import Venues, failure_text

MAX_NOTES = 50


class Job:
    """One run, from the queue to its end. Any thread may look at it or stop it.

    `revision` grows with each change that is worth saving.
    """

    def __init__(self, workspace: str, run: Run, instance: Instance, options: Options) -> None:
        self.id = run.id
        self.workspace = workspace
        self.background = run.background
        self.threads = options.threads
        self.revision = 0
        self._run = run
        self._saved_instance = self._instance = instance
        if run.handover_price is not None:
            self._instance = at_price(instance, run.handover_price)
        self._options = options
        self._plan = self._summed_up = self._shown = NO_PLAN
        self._history = History()
        self._stages = Stages()
        self._cuts: Counter[str] = Counter()
        self._began: float | None = None
        self._stop = threading.Event()
        self._ending: State = "finished"
        self._making_way = False
        self._earlier_iterations = 0
        self._lock = threading.RLock()

    @property
    def active(self) -> bool:
        return self._run.active

    @property
    def seconds(self) -> float:
        """How long the solver has been at work."""
        with self._lock:
            began = self._began
            return self._run.seconds + (0 if began is None else time.perf_counter() - began)

    def snapshot(self) -> Snapshot:
        with self._lock:
            own_price = self._run.handover_price is None
            if self._summed_up is not self._plan:
                plan = self._summed_up = self._plan
                self._shown = plan if own_price else recosted(self._saved_instance, plan)
                self._run = self._run.with_plan(self._saved_instance, self._shown)
            run = replace(self._run, seconds=self.seconds)
            return Snapshot(run, self._shown, self._history.marks() if own_price else ())

    def stop(self, ending: State = "stopped", note: str | None = None) -> None:
        """Ask the solver to stop. A run whose solver has not begun ends at once."""
        with self._lock:
            if self._ending != "finished" or not self.active:
                return
            self._ending = ending
            self._stop.set()
            if note is not None:
                self._note(note)
            if self._run.state != "running":
                self._end(ending)

    def make_way(self) -> None:
        """Ask the solver to stop for now. `work` then returns, and the run stays active."""
        with self._lock:
            self._making_way = True
            self._stop.set()

    def queue_again(self) -> None:
        """After making way: let `work` go on from the plan and the bound, for the time left."""
        with self._lock:
            self._making_way = False
            self._stop = threading.Event()
            self._earlier_iterations = self._run.iterations
            plan, limit = self._plan, self._run.options.time_limit
            self._options = replace(
                solving.resumed(self._instance, replace(self._options, start=None), plan),
                time_limit=limit and max(0, limit - self._run.seconds),
            )

    def work(self, venues: Venues | None = None) -> None:
        """Solve, and return at the end. Whatever goes wrong marks this run and no other."""
        solver = self._run.solver
        try:
            with (venues or Venues()).one() as venue:
                if self._enter("preparing"):
                    compiling.wait_for(solver)
                    venue.load(solver, self._instance)
                if not self._enter("running"):
                    return
                plan = venue.run(self._instance, solver, self._options, self._hear, self._stop)
            with self._lock:
                self._plan = plan
                paused = self._making_way and self._ending == "finished"
                self._end("queued" if paused and plan.status != "optimal" else self._ending)
        except BaseException as error:  # a solver may even call sys.exit
            self._fail(error)

    def _enter(self, state: State) -> bool:
        with self._lock:
            if self.active:
                self._run = replace(self._run, state=state)
                self._began = time.perf_counter() if state == "running" else None
                self.revision += 1
            return self.active

    def _end(self, state: State, error: str | None = None) -> None:
        if self.active:
            self._run = replace(
                self._run, state=state, seconds=self.seconds, error=error, activity=""
            )
            self._began = None
            self.revision += 1

    def _fail(self, error: BaseException) -> None:
        """The best plan has passed the checker and stays. A failed solver's bounds do not."""
        message = failure_text(self._run.solver, error)
        with self._lock:
            self._plan = without_claims(self._plan)
            self._history.forget("bound")
            self._end("failed", message.encode(errors="replace").decode())

    def _note(self, text: str) -> None:
        self._run = replace(self._run, notes=(*self._run.notes, text)[-MAX_NOTES:])

    def _hear(self, event: Event) -> None:
        with self._lock:
            if not self.active:
                return
            seconds = self._run.seconds + event.seconds
            match event:
                case NewPlan(plan=plan) if plan.cost is not None:
                    self._plan = plan
                    kind: MarkKind = "plan" if plan.complete else "partial plan"
                    self._history.add(Mark(seconds, kind, plan.cost))
                case NewBound(bound=math.inf):
                    self._plan = replace(self._plan, status="infeasible", lower_bound=None)
                case NewBound(bound=bound):
                    self._plan = replace(self._plan, lower_bound=bound)
                    self._history.add(Mark(seconds, "bound", bound))
                case NewCut(kind=cut, legs=legs, count=count):
                    self._cuts[cut] += count
                    kind = cast(MarkKind, f"{cut} cut")
                    self._history.add(Mark(seconds, kind, self._cuts[cut], legs))
                case TreeSize(nodes=nodes):
                    self._history.add(Mark(seconds, "nodes", nodes))
                case Note(text=text):
                    self._note(text)
                case Activity(method=method):
                    before = self._stages.stages
                    self._stages.add(seconds, method)
                    self._run = replace(self._run, activity=str(event), stages=self._stages.stages)
                    if self._run.stages == before:
                        return
                case Progress(iterations=iterations):
                    done = self._earlier_iterations + int(iterations)
                    self._run = replace(self._run, iterations=done)
                    return
                case _:
                    return
            self.revision += 1
