"""Keeping a page in step with runs that are at work."""

import itertools
from collections.abc import Callable, Sequence

import streamlit as st

from pdpt.dashboard.layout import notices
from pdpt.dashboard.service import lab
from pdpt.dashboard.visitor import workspace
from pdpt.errors import InputError
from pdpt.runs import Run, Workspace

RUNS_PER_SECOND = 6
SLOWEST_TICK_SECONDS = 4


def tick_seconds() -> float:
    """The time between live updates: a second, and more while a whole class is watching."""
    return max(1, min(lab().runner.load / RUNS_PER_SECOND, SLOWEST_TICK_SECONDS))


def follow(
    runs: Sequence[Run], draw: Callable[[], object] | None = None, *, own: Workspace | None = None
) -> None:
    """Rerun the page when one of `runs` changes its state or finds a better plan.

    `runs` are as the page drew them, and belong to the workspace `own`, or else the visitor's.
    `draw` shows what changes more often, such as a clock. It is called here and at every tick.
    """
    active = [run for run in runs if run.active]
    ticks = itertools.count()

    @st.fragment(run_every=tick_seconds() if active else None)
    def tick() -> None:
        # The first call is part of the page's own run, which must get to its end.
        if next(ticks) and any(_has_changed(own or workspace(), run) for run in active):
            st.rerun()
        if draw is not None:
            with notices():
                draw()

    tick()


def _has_changed(own: Workspace, before: Run) -> bool:
    try:
        now = own.run(before.id)
    except InputError:
        return True
    return (now.state, now.cost, now.unserved) != (before.state, before.cost, before.unserved)
