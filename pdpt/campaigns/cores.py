"""Giving a run cores of its own, whatever else the workers on its machine are doing.

A core is booked by locking a file in the machine's temporary folder. The system lets go of it
however the worker ends.
"""

import getpass
import os
import random
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from pdpt.errors import InputError

SECONDS_BETWEEN_TRIES = 0.02


class CancelledError(Exception):
    """Nobody waits for this run any more."""


def usable() -> list[int]:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


def require_enough(threads: int, workers: int) -> None:
    """Refuse more runs at a time than this machine has cores for."""
    if workers * threads > (found := len(usable())):
        raise InputError(
            f"workers times threads is {workers} × {threads}, but this machine has {found} cores"
        )


@contextmanager
def booked(count: int, cancelled: Callable[[], bool]) -> Iterator[list[int]]:
    """Wait until `count` cores are free, and hold them. A part is never held while waiting."""
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir(), f"pdpt-cores-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    while not cancelled():
        with ExitStack() as locks:
            taken: list[int] = []
            # At random, so that containers which share a host do not all take its first cores.
            for core in random.sample(cores := usable(), len(cores)):
                with suppress(Timeout):
                    locks.enter_context(FileLock(folder / f"{core}.lock", timeout=0))
                    taken.append(core)
                if len(taken) == count:
                    yield taken
                    return
        time.sleep(random.uniform(0, 2 * SECONDS_BETWEEN_TRIES))
    raise CancelledError


def keep_to(cores: Sequence[int]) -> None:
    """Keep this process, and all that it starts, on these cores. Only Linux can."""
    if hasattr(os, "sched_setaffinity"):
        for thread in psutil.Process().threads():
            with suppress(ProcessLookupError):
                os.sched_setaffinity(thread.id, cores)
