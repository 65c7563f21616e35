"""On a priced day: both plans by their parts, and the saving against the price of a hand-over."""

import math
from collections.abc import Sequence

import streamlit as st

from pdpt import dashboard as ui
from pdpt.dashboard.saving import Saving
from pdpt.handover_prices import RUNS, PriceCurve
from pdpt.runs import Run, price_search
from pdpt.views.costs import CostPart, cost_parts
from pdpt.views.price_chart import price_chart
from pdpt.views.price_words import ESTIMATE, price_verdict

CHART_HEIGHT = 215


def go_on(day: ui.Day, pair: Sequence[Run]) -> list[Run]:
    """Go on with the search for the price that follows a pair of runs, and list its active run."""
    run = None
    if day.instance.priced and pair:
        with ui.notices():
            run = price_search.go_on(ui.workspace(), _later(pair))
    return [run] if run else []


def show(day: ui.Day, saving: Saving, pair: Sequence[Run], active: Sequence[Run]) -> None:
    """The table beside the chart, once both plans exist."""
    if not day.instance.priced or saving.worth is None:
        return
    own = ui.workspace()
    curve = PriceCurve.of(day.instance, (own.plan(run.id) for run in saving.runs))
    made = price_search.runs_after(own, _later(pair)) if pair else []
    left, right = st.columns(2)
    with left.container(key="cost-table"):
        st.markdown(_table(day, saving))
    with right.container(key="price", gap=None):
        headline, figures = price_verdict(day.units, curve)
        basis = f":gray[{ESTIMATE}]"
        if any(run.active for run in (*pair, *active)):
            headline = f"So far: {headline[0].lower()}{headline[1:]}"
        if active:
            waiting = ", waiting for an idle core" if active[0].state == "queued" else ""
            basis = f":primary[**Trying other prices** · run {len(made)} of {RUNS}{waiting}]"
        elif made and made[0].error:
            basis = f":red[A run failed: {ui.text(made[0].error)}]"
        elif len(made) < RUNS and not any(run.active for run in pair):
            basis += " :gray[Solve both to try other prices.]"
        st.subheader(headline, anchor=False)
        st.markdown(f"{figures}  \n:small[{basis}]")
        if 0 < curve.price < math.inf:
            ui.show_live_chart(
                price_chart(day.instance, curve), key="saving-by-price", height=CHART_HEIGHT
            )


def _later(pair: Sequence[Run]) -> Run:
    return max(pair, key=lambda run: run.number)


def _table(day: ui.Day, saving: Saving) -> str:
    """Plans that serve different requests get no column of differences."""
    instance, units = day.instance, day.units
    served = (len(instance.requests) - len(plan.unserved) for plan in saving.plans)
    sides = [
        [*cost_parts(instance, plan), CostPart("**In all**", f"{count:,} served", plan.cost or 0)]
        for plan, count in zip(saving.plans, served, strict=True)
    ]
    comparable = len({frozenset(it.request for it in plan.unserved) for plan in saving.plans}) == 1
    rows = [["", "Without transfers", "", "With transfers", "", "Saved"], [":-", *["-:"] * 5]]
    for without, with_them in zip(*sides, strict=True):
        saved = round(without.cost, 2) - round(with_them.cost, 2)
        cells = (it for part in (without, with_them) for it in (part.amount, units.cost(part.cost)))
        rows.append(
            [without.name, *cells, f"**{units.cost(saved)}**".replace("**-", "**\N{MINUS SIGN}")]
        )
    return "\n".join(f"| {' | '.join(row if comparable else row[:-1])} |" for row in rows)
