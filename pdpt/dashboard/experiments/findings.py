"""What a campaign has found: its tables, its charts and its paired tests."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pdpt.campaigns import analysis, paper_tables, significance
from pdpt.campaigns.campaign_store import CampaignStore
from pdpt.dashboard.layout import empty_state
from pdpt.dashboard.live_chart import show_live_chart
from pdpt.plan import WEAK_GAP
from pdpt.views import method_charts as figures

RESERVE = 345
"""The pixels of the window that a chart leaves to the rest of the page."""


def table(store: CampaignStore, runs: pd.DataFrame) -> None:
    """The paper's table, and its measures of the warm start where they apply."""
    row = st.container(horizontal=True, vertical_alignment="center")
    by = "instance" if row.toggle("A row for each day") else "family"
    common = row.toggle("Only where every method has a plan")
    main = paper_tables.paper_table(runs, by, common=common)
    _downloads(row, main, "table")
    _show(main)
    legend = f"LB is the lower bound and UB the {analysis.cost_name(runs)} of the plan, "
    legend += "in the days' own unit. "
    legend += "Means are over the runs with a full plan, which Feasible counts."
    if any(block.endswith(paper_tables.PAPER) for block, _ in main.columns):
        legend += (
            " The paper ran Gurobi on 16 cores for an hour, on all ten days of a group. "
            "Its LB and UB show only where we have run the same ten."
        )
    st.caption(legend)
    if (warm := paper_tables.warm_start_table(runs)) is not None:
        row = st.container(horizontal=True, vertical_alignment="center")
        row.markdown("**The warm start:** the paper's Err, Gap, Avg Imp and Avg Acc")
        _downloads(row, warm, "warm-start")
        _show(warm)


def tests(store: CampaignStore, runs: pd.DataFrame) -> None:
    """Which differences are more than noise."""
    if not (found := significance.comparisons(runs)):
        empty_state("Nothing to compare", "A test needs two methods with results on the same days.")
        return
    result = paper_tables.significance_table(found)
    row = st.container(horizontal=True, vertical_alignment="center")
    clear = sum(test.significant for test in found)
    row.markdown(f"**Comparisons with a difference beyond noise: {clear} of {len(found)}.**")
    _downloads(row, result, "tests")
    _show(result)
    st.caption(
        "Wilcoxon's signed-rank test, two-sided, with Holm's correction within each measure; "
        f"p below {significance.LEVEL} counts. A day's seeds are averaged first. A run is left out "
        "where only one of the two has a value, so read Feasible in the table too. "
        "A run without a proof counts with its time limit."
    )


def profiles(store: CampaignStore, runs: pd.DataFrame) -> None:
    """Performance profiles of cost, and of the time to a proof."""
    cost = analysis.cost_name(runs).capitalize()
    measures = {cost: runs["distance"], "Time to a proof": runs["time"].where(runs["proven"])}
    shown = {name: values for name, values in measures.items() if values.count()}
    if not shown:
        _no_plans()
        return
    for column, (name, values) in zip(st.columns(len(shown)), shown.items(), strict=True):
        shares = analysis.profiles(runs, values)
        figure = figures.profile_chart(shares, _methods(runs), name, log=name != cost)
        with column:
            show_live_chart(figure, key=f"profile-{name[0]}", reserve=RESERVE)
    st.caption(
        "Higher is better. At the left edge a line shows how often its method was the best; "
        "at the right, how often it got there at all."
    )


def convergence(store: CampaignStore, runs: pd.DataFrame) -> None:
    """One day's plans and bounds over time, with the spread over the seeds."""
    day = st.selectbox("Day", runs["instance"].unique(), label_visibility="collapsed", width=340)
    own = runs[runs["instance"] == day]
    curves = analysis.convergence(store, own)
    if curves.empty:
        _no_plans()
        return
    figure = figures.convergence_chart(
        curves, _methods(runs), day, analysis.cost_name(own).capitalize()
    )
    show_live_chart(figure, key="convergence", reserve=RESERVE + 50)
    st.caption(
        "A line is the median over the seeds: solid for the best plan, dashed for the lower bound. "
        "Its band reaches from the best seed to the worst."
    )


def gaps(store: CampaignStore, runs: pd.DataFrame) -> None:
    """Gaps against the size of the day."""
    means = analysis.gaps_by_size(runs)
    titles = {"proven": "Gap to the run's own bound", "to_best": "Gap to the best plan found"}
    shown = {name: title for name, title in titles.items() if means[name].count()}
    if not shown:
        _no_plans()
        return
    for column, (name, title) in zip(st.columns(len(shown)), shown.items(), strict=True):
        figure = figures.gap_chart(means, _methods(runs), name, title)
        with column:
            show_live_chart(figure, key=f"gap-{name.replace('_', '-')}", reserve=RESERVE)
    weak = " Where that gap is over half, the bound is too weak to judge a plan by."
    st.caption(
        "Means over the runs with a full plan. Only a gap to a bound is proven."
        + (weak if (runs["gap"] >= WEAK_GAP).any() else "")
    )


def savings(store: CampaignStore, runs: pd.DataFrame) -> None:
    """What transfers save, by size and window class, and on priced days by price."""
    means, by_price = analysis.savings(runs), analysis.savings(runs, priced=True)
    if means.empty and by_price.empty:
        empty_state(
            "No pair of runs with and without transfers",
            "Under **New**, choose *What transfers save*, or your own days with and without.",
        )
        return
    if not means.empty:
        show_live_chart(figures.saving_chart(means), key="savings", reserve=RESERVE)
    if not by_price.empty:
        st.markdown("**The share of the cost that transfers save.** “None”: no plan used any.")
        show_live_chart(figures.price_grid(by_price), key="savings-by-price", reserve=RESERVE + 40)
    st.caption(
        "Each run against that of the same solver, day and seed without transfers. "
        "Unless both are proven optimal, the saving is an estimate."
    )


def _methods(runs: pd.DataFrame) -> list[str]:
    return list(runs["method"].cat.categories)


def _no_plans() -> None:
    empty_state("No full plan", "No run here has served every request. **Runs** says why.")


def _show(frame: pd.DataFrame) -> None:
    numbers = st.column_config.NumberColumn(format="%.2f")
    floats = (at for at, kind in enumerate(frame.dtypes, start=1) if kind.kind == "f")
    formats: dict[Any, Any] = dict.fromkeys(floats, numbers)  # by position: a heading may be a pair
    st.dataframe(frame, column_config=formats, placeholder="–")


def _downloads(row: DeltaGenerator, frame: pd.DataFrame, name: str) -> None:
    row.space("stretch")
    for label, export, ending in (
        ("CSV", paper_tables.as_csv, "csv"),
        ("LaTeX", paper_tables.as_latex, "tex"),
    ):
        row.download_button(
            label,
            partial(export, frame),
            f"{name}.{ending}",
            "text/plain",
            icon=":material/download:",
            type="tertiary",
            on_click="ignore",
            key=f"{name}-{ending}",
        )
