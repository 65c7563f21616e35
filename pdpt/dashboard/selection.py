"""The day and the run that the visitor is looking at. Their ids are in the link."""

from dataclasses import dataclass

import streamlit as st

from pdpt.dashboard.visitor import recall, remember, workspace
from pdpt.instance import Instance
from pdpt.runs import Run
from pdpt.views.escape import markdown
from pdpt.views.units import Units


@dataclass(frozen=True)
class Day:
    """A saved instance."""

    id: str
    instance: Instance

    @property
    def units(self) -> Units:
        """Its units, for Markdown."""
        return Units.of(self.instance, markdown)


def current_day() -> Day | None:
    """The selected day, or else the newest; None if the workspace has none."""
    own = workspace()
    known = [saved.id for saved in own.instances()]
    chosen = recall("day")
    if chosen not in known:
        if chosen is not None:
            st.toast("The day in that link is not in this workspace.", duration="long")
        chosen = known[0] if known else None
        select_day(chosen)
    return None if chosen is None else Day(chosen, own.instance(chosen))


def select_day(instance_id: str | None) -> None:
    """Make a saved day the current one on every page. None goes back to the newest."""
    if instance_id != recall("day"):
        remember("day", instance_id)
        remember("run", None)


def open_day(instance: Instance) -> Day:
    """Save an instance, and select it."""
    day = Day(workspace().add_instance(instance), instance)
    select_day(day.id)
    return day


def current_run(day: Day) -> Run | None:
    """The selected run of a day, or else its newest; None if it has none."""
    runs, chosen = workspace().runs(day.id), recall("run")
    return next((run for run in runs if run.id == chosen), runs[0] if runs else None)


def select_run(run_id: str | None) -> None:
    """Make a run the current one on every page. None goes back to the newest."""
    remember("run", run_id)
