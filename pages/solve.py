"""How good is the plan so far? Live bounds, gap and map, and several runs on one chart."""

from functools import partial

import streamlit as st

from pdpt import dashboard as ui
from pdpt.dashboard import costs
from pdpt.dashboard.solve import comparison, cuts, form, run_status
from pdpt.runs.records import NO_PLAN
from pdpt.views.maps import cut_layers, plan_layer

with ui.heading("Solve", "How good is the plan so far?"):
    costs.panel(ui.day_picker())
day = ui.require_day()
own = ui.workspace()
runs = own.runs(day.id)
run = ui.current_run(day)
plan = own.plan(run.id) if run else NO_PLAN

if run and comparison.switched_on("large"):
    with st.container(key="projector", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            ui.run_picker(day)
            run_status.actions(day, run, runs, plan)
            comparison.view_switches()
        ui.follow(runs, partial(run_status.figures, day, run.id, wide=True))
        comparison.chart(day, runs, run)
    left, right = st.columns([4, 3], gap="medium")
    with right:
        form.solve_form(day, runs)
else:
    left, right = st.columns([4, 3], gap="medium")
    with right, st.container(gap="xsmall"):
        form.solve_form(day, runs)
        if run is None:
            ui.empty_state(
                "Not solved yet",
                f"Press **Solve** to watch the {day.units.cost_name} fall "
                "and the routes change.  \n"
                "Choose several solvers to race them.",
            )
        else:
            with st.container(horizontal=True):
                ui.run_picker(day, width="stretch")
                run_status.actions(day, run, runs, plan)
            ui.follow(runs, partial(run_status.figures, day, run.id))
            comparison.chart(day, runs, run)
            comparison.view_switches()
with left, st.container(gap="xsmall"):
    base = ui.base_map(day.instance)
    cut = cuts.chosen(run)
    layers = cut_layers(day.instance, cut.legs) if cut else [plan_layer(day.instance, plan)]
    ui.show_map(
        base, layers, key="solve", reserve=215 if cut else 195 if day.instance.priced else 165
    )
    if cut:
        cuts.caption(cut)
    elif run:
        costs.parts_line(day, plan)
        ui.follow(runs, partial(run_status.best_of_day, day, run.options.transfers))

if run:
    with right:
        run_status.details(run, plan)
    st.subheader("All runs of this day", anchor=False)
    comparison.table(day, runs)
    comparison.chart_runs(day, runs)
