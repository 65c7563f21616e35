"""Where a run's solver works: in its thread, or on a shared server in a process of its own.

In the server's process, a solver's Python would take turns at the GIL with every page. At a low
priority it is worse: a solver that is put aside while it holds the GIL stops them all.
"""

import itertools
import logging
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from pdpt import solving
from pdpt._support.child_process import Child, Reply, give_way
from pdpt.errors import InputError, SolverError
from pdpt.instance import Instance
from pdpt.monitor import Activity, Event, Listener, NewBound, NewCut, NewPlan, Note, Progress
from pdpt.options import Options
from pdpt.plan import Plan
from pdpt.solvers.registry import solver_named

_SHOWN = NewPlan, NewBound, NewCut, Note, Activity, Progress


class Venue:
    """Where a solver works. This one is the calling thread."""

    def load(self, solver: str, instance: Instance) -> None:
        solver_named(solver).load_for(instance)

    def run(
        self,
        instance: Instance,
        solver: str,
        options: Options,
        hear: Listener,
        stop: threading.Event,
    ) -> Plan:
        return solving.run(instance, solver, options, hear, stop)


class SolverProcess(Venue):
    """A child process, which serves one run after another. After a failure it is not `usable`."""

    def __init__(self, niceness: int) -> None:
        self._child = Child(_serve)
        self._niceness = niceness
        self._numbers = itertools.count()
        self._busy = False

    @property
    def usable(self) -> bool:
        return self._child.alive and not self._busy

    def load(self, solver: str, instance: Instance) -> None:
        self._ask(solver, instance, None, lambda _: None, threading.Event())

    def run(
        self,
        instance: Instance,
        solver: str,
        options: Options,
        hear: Listener,
        stop: threading.Event,
    ) -> Plan:
        plan: Plan = self._ask(solver, instance, options, hear, stop)
        return plan

    def end(self) -> None:
        self._child.end()

    def _ask(
        self,
        solver: str,
        instance: Instance,
        options: Options | None,
        hear: Listener,
        stop: threading.Event,
    ) -> Any:
        task = _Task(next(self._numbers), self._niceness, solver, instance, options)
        self._busy, stopping = True, False
        self._child.give(task)
        while not isinstance(reply := self._child.poll(), Plan | bool):
            if isinstance(reply, BaseException):
                raise reply
            if reply is not None:
                hear(reply)
            if stop.is_set() and not stopping:
                stopping = True
                self._child.give(_Stop(task.number))
        self._busy = False
        return reply


class Venues:
    """Lends each run its venue. With a `niceness` that is a process, and otherwise its thread."""

    def __init__(self, niceness: int = 0) -> None:
        self._niceness = niceness
        self._idle: deque[SolverProcess] = deque()

    @contextmanager
    def one(self) -> Iterator[Venue]:
        if not self._niceness:
            yield Venue()
            return
        process = self._free_process()
        try:
            yield process
        finally:
            if process.usable:
                self._idle.append(process)
            else:
                process.end()  # a failed solver may have left threads behind

    def close(self) -> None:
        """End the idle processes. The others end with this one."""
        with suppress(IndexError):
            while True:
                self._idle.pop().end()

    def _free_process(self) -> SolverProcess:
        with suppress(IndexError):
            while not (process := self._idle.pop()).usable:
                process.end()
            return process
        return SolverProcess(self._niceness)


@dataclass(frozen=True)
class _Task:
    """Load a solver for an instance, and run it if there are `options`."""

    number: int
    niceness: int
    solver: str
    instance: Instance
    options: Options | None


@dataclass(frozen=True)
class _Stop:
    """It names its task, since it may overtake it, or come after its end."""

    number: int


_stops: dict[int, threading.Event] = {}


def _serve(message: _Task | _Stop, reply: Reply) -> None:
    """The child's side. A task gets a thread, so that a stop is heard meanwhile."""
    stop = _stops.setdefault(message.number, threading.Event())
    if isinstance(message, _Stop):
        stop.set()
    else:
        if message.options:  # somebody waits for the first loading
            give_way(message.niceness)
        threading.Thread(target=_work, args=(message, stop, reply), daemon=True).start()


def _work(task: _Task, stop: threading.Event, reply: Reply) -> None:
    def pass_on(event: Event) -> None:
        if isinstance(event, _SHOWN):
            reply(event)

    try:
        if task.options is None:
            Venue().load(task.solver, task.instance)
            reply(True)
        else:
            reply(Venue().run(task.instance, task.solver, task.options, pass_on, stop))
    except BrokenPipeError:
        pass  # the server has ended
    except BaseException as error:  # a solver may even call sys.exit
        reply(SolverError(failure_text(task.solver, error)))
    finally:
        del _stops[task.number]


def failure_text(solver: str, error: BaseException) -> str:
    """What the user is told. An error that is not meant for them is logged too."""
    if isinstance(error, InputError | SolverError):
        return str(error)
    logging.getLogger(__name__).error("%s failed", solver, exc_info=error)
    cause = "it ran out of memory" if isinstance(error, MemoryError) else repr(error)
    return f"{solver} failed: {cause}"
