"""Closing, adding and moving transfer points, and solving again to see the difference."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from pdpt import dashboard as ui
from pdpt.city import what_if
from pdpt.dashboard.map_settings import shows_tiles
from pdpt.dashboard.transfers import comparing
from pdpt.dashboard.transfers.component import mount
from pdpt.dashboard.transfers.following import no_plan_yet
from pdpt.dashboard.visitor import recall, remember
from pdpt.errors import InputError
from pdpt.instance import Instance
from pdpt.plan import Plan
from pdpt.runs import Run
from pdpt.views.editor import edited_points, editor_document
from pdpt.views.maps import plan_layer
from pdpt.views.worth import worth_of

USUAL_SECONDS = 10.0
MOST_REQUESTS_TO_PROVE = 15
"""Beyond this a proof is unlikely within seconds, and the time is better spent on searching."""


@dataclass(frozen=True)
class Trial:
    """Two runs that go on from one plan: on the day as it is, and on the `changed` day.

    Without the first, a saving that mere searching brings would be put down to the change.
    """

    control: Run
    run: Run
    changed: Instance


def show(day: ui.Day, run: Run | None) -> None:
    """The plan as it is beside the map to edit, and what the edits are worth."""
    own = ui.workspace()
    if run is None or run.cost is None:
        no_plan_yet(run)
        return
    trial = _last_trial(day)
    points = st.session_state.setdefault(
        _key(day), what_if.points_of(trial.changed if trial else day.instance)
    )
    if trial and sorted(points.values()) != sorted(what_if.points_of(trial.changed).values()):
        trial = None
    before = trial.control if trial else run
    plan = own.plan(before.id)
    after = own.plan(trial.run.id) if trial else plan
    with st.container(horizontal=True, vertical_alignment="center"):
        _verdict(day, points, trial, plan, after)
        _buttons(day, run, points, trial)
    left, right = (column.container(gap="xsmall") for column in st.columns(2))
    with left:
        comparing.map_title("As it is", day, before)
        base, layer = ui.base_map(day.instance), plan_layer(day.instance, plan)
        ui.show_map(base, layer, key="as-it-is", reserve=comparing.AROUND_THE_MAPS)
    with right:
        comparing.map_title("With your changes", day, trial.run if trial else None)
        mount(
            "PointEditor",
            editor_document(
                day.instance,
                points,
                after,
                trial.changed if trial else None,
                tiles=shows_tiles(day.instance),
            ),
            key=f"editor-{day.id}",
            reserve=comparing.AROUND_THE_MAPS,
            on_points=partial(_edit, day),
        )
    ui.follow([trial.control, trial.run] if trial else [run])


def _key(day: ui.Day) -> str:
    return f"points-{day.id}"


def _edit(day: ui.Day, handles: Any) -> None:
    if handles is not None:
        with ui.notices():
            st.session_state[_key(day)] = edited_points(day.instance, handles)


def _last_trial(day: ui.Day) -> Trial | None:
    """The trial that the link names, if it was made on this day and is still there."""
    own = ui.workspace()
    try:
        control, run = (own.run(recall(name) or "") for name in ("control", "trial"))
    except InputError:
        return None
    return (
        Trial(control, run, own.instance(run.instance_id))
        if control.instance_id == day.id
        else None
    )


def _verdict(
    day: ui.Day, points: what_if.Points, trial: Trial | None, before: Plan, after: Plan
) -> None:
    changes = what_if.changes(day.instance, points)
    listed = ui.text(", ".join(changes)) if len(changes) <= 4 else f"{len(changes)} points"
    if trial:
        old, new = what_if.points_of(day.instance).items(), points.items()
        effects = {"can_help": not new <= old, "can_hurt": not old <= new}
        worth = worth_of("Your changes", day.units, before, after, instance=day.instance, **effects)
        comparing.verdict("", f"Changed: {listed}.", worth, (trial.control, trial.run))
    elif changes:
        both = "Both days go on from the current plan, with the same effort."
        comparing.verdict("Now solve again", f"Changed: {listed}. {both}")
    elif what_if.can_place_points(day.instance):
        advice = (
            "On the right-hand map, drag a diamond to move it, click it to close it, or add one."
        )
        comparing.verdict("Are the transfer points in the right places?", advice)
    else:
        why = "This day's distances come from a table, so points cannot be moved or added."
        comparing.verdict("Is every transfer point needed?", f"Click a diamond to close it. {why}")


def _buttons(day: ui.Day, run: Run, points: what_if.Points, trial: Trial | None) -> None:
    unchanged = not what_if.changes(day.instance, points)
    if st.button("Undo all", icon=":material/undo:", disabled=unchanged):
        st.session_state[_key(day)] = what_if.points_of(day.instance)
        remember("trial", None)
        st.rerun()
    if trial and st.button("Open the changed day"):
        ui.select_day(trial.run.instance_id)
        ui.select_run(trial.run.id)
        remember("view", None)
        st.rerun()
    small = len(day.instance.requests) <= MOST_REQUESTS_TO_PROVE
    solver, options = comparing.effort(day, "auto" if small else "search", USUAL_SECONDS)
    busy = trial is not None and (trial.run.active or trial.control.active)
    kind: Any = "secondary" if trial else "primary"
    if st.button(
        "Solve again", icon=":material/play_arrow:", type=kind, disabled=unchanged or busy
    ):
        own, origin = ui.workspace(), f"{solver}, from #{run.number}"
        plan = own.plan(run.id)
        with st.spinner("Measuring"):
            changed = what_if.with_points(day.instance, points)
        options = replace(options, seed=trial.run.options.seed + 1 if trial else 0)
        start = what_if.carried_over(day.instance, plan, changed)
        started = comparing.start_both(
            solver,
            (day.id, replace(options, start=plan), origin),
            (own.add_instance(changed), replace(options, start=start), f"{origin} of the old day"),
        )
        ui.select_run(run.id)
        remember("control", started[0])
        remember("trial", started[1])
        st.rerun()
