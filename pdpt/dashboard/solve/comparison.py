"""Runs side by side: their bounds on one chart, and their figures in one table."""

from collections.abc import Sequence

import streamlit as st

from pdpt.dashboard.layout import notices
from pdpt.dashboard.live import tick_seconds
from pdpt.dashboard.live_chart import show_live_chart
from pdpt.dashboard.selection import Day, select_run
from pdpt.dashboard.solve import cuts
from pdpt.dashboard.visitor import recall, remember, workspace
from pdpt.dashboard.wording import describe, gap_text
from pdpt.runs import Mark, Run
from pdpt.views.convergence import History, View, convergence_spec
from pdpt.views.units import Units

USUALLY_COMPARED = 4
SWITCHES = {
    "gap": ("Gap", "Draw the gap itself, in place of the two bounds."),
    "log_time": ("Log time", "A logarithmic axis, which spreads out the first moments of a run."),
    "large": ("Large", "For a projector: the chart fills the window."),
}


def compared(day: Day, runs: Sequence[Run]) -> list[Run]:
    """The runs that the visitor put on the chart, or else the newest few."""
    chosen = st.session_state.get(f"compared-{day.id}")
    usual = [run for run in runs if run.handover_price is None][:USUALLY_COMPARED]
    return usual if chosen is None else [run for run in runs if run.id in chosen]


def compare_too(day: Day, run_ids: Sequence[str]) -> None:
    """Put new runs on the chart, in the place of the oldest if it is full."""
    earlier = [run.id for run in compared(day, workspace().runs(day.id)) if run.id not in run_ids]
    room = max(USUALLY_COMPARED, len(run_ids))
    st.session_state[f"compared-{day.id}"] = [*run_ids, *earlier][:room]


def switched_on(name: str) -> bool:
    """Whether one of the chart's SWITCHES is on. The link holds them, for a lecturer's bookmark."""
    return name in (recall("chart") or "").split(",")


def view_switches() -> None:
    """The chart's switches."""

    def keep() -> None:
        chosen = [name for name in SWITCHES if st.session_state[f"chart-{name}"]]
        remember("chart", ",".join(chosen) or None)

    with st.container(horizontal=True, horizontal_alignment="right", key="switches"):
        for name, (label, hint) in SWITCHES.items():
            st.session_state[f"chart-{name}"] = switched_on(name)
            st.toggle(label, help=hint, on_change=keep, key=f"chart-{name}")


def chart(day: Day, runs: Sequence[Run], current: Run) -> None:
    """The bounds of the current run and the compared ones. It grows while any of them works."""
    shown = sorted({run.id: run for run in [*compared(day, runs), current]}.values(), key=_number)
    ids = [run.id for run in shown]
    view, large = View(switched_on("gap"), switched_on("log_time")), switched_on("large")

    @st.fragment(run_every=tick_seconds() if any(it.state == "running" for it in shown) else None)
    def draw() -> None:
        own, units = workspace(), Units.of(day.instance)
        with notices():
            histories = [history_of(own.run(it), own.history(it), units) for it in ids]
            figure = convergence_spec(day.instance, histories, view, ids.index(current.id))
            figure["layout"]["uirevision"] += str(ids)
            reserve = 265 if large else 490 if day.instance.rules else 455
            if clicked := show_live_chart(figure, key="bounds", reserve=reserve, magnified=large):
                cuts.choose(shown, *clicked)

    draw()


def chart_runs(day: Day, runs: Sequence[Run]) -> None:
    """Which runs are laid over each other on the chart."""
    names = {run.id: run.name for run in reversed(runs)}

    def keep() -> None:
        st.session_state[f"compared-{day.id}"] = st.session_state["compared"]

    st.session_state["compared"] = [run.id for run in reversed(compared(day, runs))]
    st.multiselect(
        "On the chart",
        list(names),
        format_func=lambda run_id: names.get(run_id, run_id),
        placeholder="only the run on the map",
        on_change=keep,
        key="compared",
    )


def table(day: Day, runs: Sequence[Run]) -> None:
    """One row for each run. Choosing a row puts its plan on the map."""
    units = Units.of(day.instance)
    key = f"runs-{runs[0].id}-{len(runs)}"  # a selected row is a position, which a new run shifts

    def scaled(cost: float | None) -> float | None:
        return None if cost is None else units.scaled_cost(cost)

    def show_chosen() -> None:
        for row in st.session_state[key].selection.rows:
            select_run(runs[row].id)

    rows = [
        {
            "Run": run.name,
            "State": run.state.capitalize() if run.active else describe(run),
            "Best plan": scaled(run.cost),
            "Lower bound": scaled(run.bound),
            "Gap": gap_text(run.status, run.gap),
            "Hand-overs": run.transfers,
            "Left out": run.unserved,
            "Iterations": run.iterations or None,
            "Seed": str(run.options.seed),
            "Threads": run.options.threads,
        }
        for run in runs
    ]
    cost = st.column_config.NumberColumn(format=f"%.2f {units.cost_unit.replace('%', '%%')}")
    st.dataframe(
        rows,
        column_config={
            "Best plan": cost,
            "Lower bound": cost,
            "Iterations": st.column_config.NumberColumn(format="localized"),
        },
        placeholder="–",
        hide_index=True,
        on_select=show_chosen,
        selection_mode="single-row",
        key=key,
    )


def _number(run: Run) -> int:
    return run.number


def history_of(run: Run, marks: Sequence[Mark], units: Units) -> History:
    """A run as the chart draws it, with its best cost in its label."""
    standing = f" · {units.cost(run.cost)}" if run.cost is not None and not run.unserved else ""
    return History(
        run.name + standing,
        run.seconds,
        plans=[(mark.seconds, mark.value) for mark in marks if mark.kind == "plan"],
        bounds=[(mark.seconds, mark.value) for mark in marks if mark.kind == "bound"],
        cuts=[(mark.seconds, mark.cut) for mark in marks if mark.cut],
        number=run.number,
        stages=[(stage.seconds, " + ".join(stage.methods)) for stage in run.stages],
    )
