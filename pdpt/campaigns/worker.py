"""Making a run on a worker.

The solver gets a process of its own, which is kept for the next run. So runs share no Python lock,
and one that crashes or hangs costs a row and not a worker.
"""

import functools
import math
import os
import platform
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from typing import NamedTuple

from pdpt._support.child_process import Child, Reply
from pdpt.campaigns import cores
from pdpt.campaigns.trial import Outcome, Trial
from pdpt.errors import InputError, SolverError
from pdpt.formats import instance_json
from pdpt.runs.database import inflated
from pdpt.runs.job import Job
from pdpt.runs.records import Run
from pdpt.solvers.registry import SOLVERS

GRACE_SECONDS = 10
"""A run may pass its time limit by this and a tenth of the limit. Then it is ended."""

LOADING_SECONDS = 900
"""For a process to start, and to import and compile its solver, on the slowest of machines."""

_LONGEST_POLL_SECONDS = 5  # one that takes longer was not awake
_BEGAN = "began"
_idle: deque[Child] = deque()


class Equipment(NamedTuple):
    """What a worker has."""

    release: str
    solvers: tuple[str, ...]
    cores: int

    def lack(self, release: str, solver: str, threads: int) -> str | None:
        """Why a run cannot be made here, if it cannot."""
        if release != self.release:
            return f"has PDPT Lab {self.release}, not {release}"
        if solver not in self.solvers:
            return f"has no solver {solver}; install it there, and start the worker again"
        if threads > self.cores:
            return f"has fewer cores ({self.cores}) than the {threads} that a run is promised"
        return None


def equipment() -> Equipment:
    return Equipment(_version("pdpt-lab"), tuple(SOLVERS), len(cores.usable()))


def dismiss() -> None:
    """End the idle processes. They hold memory, and a solver's code as it was when they began."""
    with suppress(IndexError):
        while True:
            _idle.pop().end()


def attempt(trial: Trial, release: str, cancelled: Callable[[], bool]) -> Outcome:
    """Make a run. A fault of the solver is an outcome; a fault of the worker is raised."""
    if lack := equipment().lack(release, trial.solver, trial.options.threads):
        raise InputError(f"a worker on {platform.node()} {lack}")
    with cores.booked(trial.options.threads, cancelled) as own:
        child = _free_child()
        try:
            child.give((trial, own))
            outcome = _await(child, trial, cancelled)
        except SolverError as error:
            outcome = Outcome(versions=versions(trial.solver), error=str(error))
        except BaseException:
            child.end()
            raise
        if outcome.error is None:
            _idle.append(child)
        else:
            child.end()  # a failed solver may have left threads behind
        return outcome


def _free_child() -> Child:
    with suppress(IndexError):
        while not (child := _idle.pop()).alive:
            child.end()
        return child
    return Child(solve_and_tell)


def _await(child: Child, trial: Trial, cancelled: Callable[[], bool]) -> Outcome:
    """Time for which the machine slept does not count against the solver."""
    limit, polled = trial.options.time_limit, time.monotonic()
    left: float = LOADING_SECONDS
    fault = f"did not load within {LOADING_SECONDS} s"
    while not isinstance(reply := child.poll(), Outcome):
        before, polled = polled, time.monotonic()
        left -= min(polled - before, _LONGEST_POLL_SECONDS)
        if reply == _BEGAN:
            left = math.inf if limit is None else 1.1 * limit + GRACE_SECONDS
            fault = "ran far past its time limit"
        if left < 0:
            raise SolverError(f"{trial.solver} {fault}, and was ended")
        if cancelled():
            raise cores.CancelledError
    return reply


def solve_and_tell(job: tuple[Trial, Sequence[int]], reply: Reply) -> None:
    """The side of the solver's process."""
    trial, own = job
    cores.keep_to(own)
    if trial.niceness and hasattr(os, "nice"):
        os.nice(max(0, trial.niceness - os.nice(0)))
    instance = instance_json.loads(inflated(trial.document))
    with suppress(Exception):  # the run itself will meet it again, and put it into words
        SOLVERS[trial.solver].load_for(instance)
    run = Run(
        str(trial.id), str(trial.instance_id), trial.id, trial.solver, "", trial.options, created=0
    )
    work = Job("", run, instance, trial.options)
    reply(_BEGAN)
    work.work()
    ended = work.snapshot()
    reply(
        Outcome(ended.plan, ended.history, ended.run.notes, versions(run.solver), ended.run.error)
    )


@functools.cache
def versions(solver: str) -> str:
    """The software on which a solver's results depend."""
    method = SOLVERS[solver]
    exact = ("highspy", "pyscipopt", "gurobipy") if method.proves_bounds else ()
    libraries = [f"{name} {_version(name)}" for name in ("pdpt-lab", "numpy", "numba", *exact)]
    python = f"python {platform.python_version()}"
    return "; ".join(filter(None, [method.package, *libraries, python]))


@functools.cache
def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "unknown"
