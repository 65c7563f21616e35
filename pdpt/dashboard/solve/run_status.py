"""The selected run: what can be done with it, how far it has come, and what is known."""

from collections.abc import Sequence

import streamlit as st

from pdpt.dashboard.layout import go, notices
from pdpt.dashboard.selection import Day
from pdpt.dashboard.solve import cuts
from pdpt.dashboard.solve.form import go_on
from pdpt.dashboard.visitor import workspace
from pdpt.dashboard.wording import best_known_text, describe, gap_text, verdict
from pdpt.formats import dumps
from pdpt.plan import Plan
from pdpt.runs import Run
from pdpt.views.escape import markdown
from pdpt.views.units import counted

MOST_REASONS = 50


def actions(day: Day, run: Run, runs: Sequence[Run], plan: Plan) -> None:
    """The buttons of a run. They act in callbacks, which no live update can overtake."""
    active = [it for it in runs if it.active]
    if run.active:
        st.button("Stop", icon=":material/stop:", on_click=_stop, args=([run],))
    elif run.status != "optimal":
        hint = "Solve again, from this run's best plan and the day's best lower bound."
        st.button("Go on", icon=":material/resume:", help=hint, on_click=_go_on, args=(day, run))
    if any(it.id != run.id for it in active):
        st.button("Stop all", on_click=_stop, args=(active,))
    with st.popover("More"):
        if st.button("See its transfers", icon=":material/swap_horiz:", type="tertiary"):
            go("transfers")
        st.download_button(
            "Download the plan",
            lambda: dumps(plan),
            file_name=f"plan-{run.number}.json",
            mime="application/json",
            icon=":material/download:",
            type="tertiary",
            on_click="ignore",
        )
        st.button(
            "Delete this run",
            icon=":material/delete:",
            type="tertiary",
            on_click=_delete,
            args=(run,),
        )


def figures(day: Day, run_id: str, *, wide: bool = False) -> None:
    """The run's bounds, and below them, or beside them if `wide`, its progress and verdict."""
    run, units = workspace().run(run_id), day.units

    whole = "The cost of all its parts" if units.priced else "All vehicles' distance"

    def cost(value: float | None) -> str:
        return "–" if value is None else units.cost(value)

    both = st.container(horizontal=wide, gap="large" if wide else None, key="standing")
    with both.container(horizontal=True, horizontal_alignment="distribute", key="figures"):
        for label, value, hint in (
            ("Best plan", cost(run.cost), f"{whole}: the upper bound, UB."),
            (
                "Lower bound",
                cost(run.bound),
                f"Proven: no full plan is {units.better} than this, LB.",
            ),
            ("Gap", gap_text(run.status, run.gap), "(UB − LB) / UB. At zero the plan is optimal."),
            ("Hand-overs", str(run.transfers), "How often a parcel changes vehicle."),
        ):
            st.metric(label, value, help=hint, width="content")
    effort = f" · {counted(run.iterations, 'iteration')}" if run.iterations else ""
    with both.container(key="verdict", gap=None):
        st.markdown(verdict(run, units.better))
        at_work = [f":primary[**{markdown(run.activity)}**] &nbsp;"] if run.activity else []
        said = [describe(run) + effort, *map(markdown, _main_notes(day, run))]
        st.markdown(" ".join([*at_work, f":small[:gray[{' · '.join(said)}]]"]))
        if tally := cuts.tally(workspace().history(run_id)):
            st.markdown(f":small[{tally}]")
    if run.error:
        st.error(markdown(run.error), icon=":material/error:")
    if run.unsaved:
        st.warning(f"This run is not saved yet. {markdown(run.unsaved)}", icon=":material/save:")
    if run.state == "interrupted":
        kept = "Its best plan was kept, and **Go on** continues from it." if run.cost else ""
        st.info(f"The app ended while this run was under way. {kept}", icon=":material/pause:")


def best_of_day(day: Day, transfers: bool) -> None:
    """The best plan and the best bound over all the runs of the day."""
    best = workspace().best_known(day.id, transfers=transfers)
    title = "Best of all runs" if transfers else "Best without transfers"
    st.markdown(f":gray[{title}:] {best_known_text(best, day.units)}")


def details(run: Run, plan: Plan) -> None:
    """The requests that the plan leaves out, and all that the solver had to say."""
    if plan.unserved:
        with st.expander(f"{counted(len(plan.unserved), 'request')} left out", expanded=True):
            lines = [
                f"- **{markdown(entry.request)}**: {markdown(entry.reason)}"
                for entry in plan.unserved[:MOST_REASONS]
            ]
            if len(plan.unserved) > MOST_REASONS:
                lines.append("- … the plan's file lists the rest")
            st.markdown("\n".join(lines))
    if len(run.notes) > 1:
        with st.expander("The solver's notes"):
            st.markdown("\n".join(f"- {markdown(note)}" for note in run.notes))


def _main_notes(day: Day, run: Run) -> list[str]:
    """The last note, and under further rules also those that say what the bound is worth."""
    earlier = [note for note in run.notes[:-1] if day.instance.rules and "bound" in note]
    return list(dict.fromkeys([*earlier, *run.notes[-1:]]))


@notices()
def _stop(runs: Sequence[Run]) -> None:
    for run in runs:  # the newest first, or a waiting one would start in a stopped one's place
        workspace().stop(run.id)


@notices()
def _go_on(day: Day, run: Run) -> None:
    go_on(day, run)


@notices()
def _delete(run: Run) -> None:
    workspace().delete_run(run.id)
