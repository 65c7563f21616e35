"""Compiling the solvers before anyone asks for them.

Compiling holds the GIL for many seconds, so it is left to child processes. They fill numba's cache,
and this process only loads from there. If a child fails, a solver is compiled at its first use.
"""

import hashlib
import os
import sys
import threading
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import platformdirs

from pdpt import solvers
from pdpt._support.child_process import Child, Reply, give_way
from pdpt.errors import SolverError
from pdpt.solvers.registry import SOLVERS


def _fleet_sizing() -> None:
    from pdpt.solvers.heuristics.construction import insertion_serves_all
    from pdpt.solvers.heuristics.warm_start import SPECIMEN

    insertion_serves_all(SPECIMEN)


def _bounds() -> None:
    from pdpt.solvers import bounding

    bounding.warm_up()


STAGES: dict[str, Callable[[], object]] = {
    "search": SOLVERS["search"].load,
    "generator": _fleet_sizing,
    "rlns": SOLVERS["rlns"].load,
    "bounds": _bounds,
    "rules": SOLVERS["auto"].for_rules,
}
LANES = ("search", "generator", "rlns"), ("bounds", "rules")
"""Each lane has a process. The first is in the order of need: Start, Generate, Learn.
The second, for Solve and then for days with costs or further rules, takes what CPU is left."""

_NEEDS = {
    "rules": ("rules",),
    "auto": ("search", "bounds"),
    "search": ("search",),
    "generator": ("generator",),
}

_ready: dict[str, threading.Event] = {}


def begin() -> None:
    """Start compiling, and return at once."""
    _ready.update({stage: threading.Event() for stage in STAGES})
    for lane in LANES:
        threading.Thread(target=_prepare, args=(lane,), name="compiling", daemon=True).start()


def wait_for(work: str) -> None:
    """Wait for what is under way for a solver, or for "generator", lest it be compiled twice."""
    for stage in _NEEDS.get(work, ("rlns",)):
        if stage in _ready:
            _ready[stage].wait()


def _prepare(lane: tuple[str, ...]) -> None:
    child = None
    try:
        if not (mark := _mark(lane)).exists():
            child = Child(_compile)
            child.give(lane)
        for stage in lane:
            while child and child.poll() is None:
                pass
            STAGES[stage]()
            _ready[stage].set()
        mark.touch()
    except (OSError, SolverError):
        pass
    finally:
        for stage in lane:
            _ready[stage].set()
        if child:
            child.end()


def _compile(lane: tuple[str, ...], reply: Reply) -> None:
    """The child's side."""
    if lane != LANES[0]:
        give_way(5)
    for stage in lane:
        STAGES[stage]()
        reply(stage)


def _mark(lane: tuple[str, ...]) -> Path:
    """A file beside the kernels that spares later starts the child. A stale one only costs time."""
    sources = sorted(Path(solvers.__file__).parent.rglob("*.py"))
    state = sys.version, version("numba"), [(path, path.stat().st_mtime) for path in sources]
    cache = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("pdpt-lab")
    digest = hashlib.sha256(repr(state).encode()).hexdigest()[:16]
    return Path(cache) / f"compiled-{lane[0]}-{digest}"
