"""What both comparisons are made of: the effort to spend, the verdict, and a title for each map."""

from collections.abc import Sequence

import streamlit as st

from pdpt import dashboard as ui
from pdpt.dashboard.service import lab
from pdpt.dashboard.solve.form import able_solvers
from pdpt.dashboard.wording import graded
from pdpt.options import Options
from pdpt.runs import Run
from pdpt.views.units import counted
from pdpt.views.worth import Worth

AROUND_THE_MAPS = 245


def effort(day: ui.Day, usual_solver: str, usual_seconds: float) -> tuple[str, Options]:
    """The solver and the time limit that each of the two runs gets."""
    able = able_solvers(day.instance)
    usual = able.index(usual_solver)
    longest = float(lab().limits.seconds)
    with st.popover("Effort", icon=":material/tune:"):
        solver = st.selectbox("Solver", able, usual, key=f"effort-{usual_solver}")
        seconds = st.number_input(
            "Seconds for each run",
            0.1,
            longest,
            min(usual_seconds, longest),
            5.0,
            "%g",
            f"effort-{usual_seconds}",
        )
    return solver, Options(time_limit=seconds)


def verdict(title: str, text: str, worth: Worth | None = None, runs: Sequence[Run] = ()) -> None:
    """The answer once `runs` have ended, and until then the `title` and `text`."""
    if failed := next((run for run in runs if run.error), None):
        title, text = "A run failed", ui.text(failed.error or "")
    elif waiting := next((run for run in runs if run.active), None):
        title, text = "Solving both…", f"{ui.describe(waiting)}."
    elif worth is not None:
        title, text = worth.headline, f"{graded(worth)} {text}"
    elif runs:
        title, text = "No answer yet", "One of the runs found no plan. Give them more time."
    with st.container(gap=None, key="saving"):
        st.header(title, anchor=False)
        st.markdown(text)


def map_title(title: str, day: ui.Day, run: Run | None) -> None:
    """A map's title, with the figures of its plan."""
    key, facts = f"side-{title}", ["not solved yet"]
    if run and run.cost is not None:
        title += f": {day.units.cost(run.cost)}"
        facts = [counted(run.transfers, "hand-over")]
        facts += [f":red[{counted(run.unserved, 'request')} not served]"] if run.unserved else []
    with st.container(horizontal=True, vertical_alignment="bottom", key=key):
        st.subheader(title, anchor=False, width="content")
        st.markdown(", ".join(facts), width="stretch")


def start_both(solver: str, *wanted: tuple[str, Options, str]) -> list[str]:
    """Start a run for each (day id, options, label), or none of them."""
    own, started = ui.workspace(), []
    try:
        for day_id, options, label in wanted:
            started.append(own.start(day_id, solver, options, label))
    except Exception:
        for run_id in started:
            own.delete_run(run_id)
        raise
    return started
