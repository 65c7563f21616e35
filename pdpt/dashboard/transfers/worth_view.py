"""What is it worth? The day without and with transfers, as an estimate and then a proof."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from pdpt import dashboard as ui
from pdpt.dashboard.saving import proof_progress, prove, saving_of
from pdpt.dashboard.transfers import comparing, price_view
from pdpt.dashboard.transfers.following import offer_example
from pdpt.runs import Run, proofs
from pdpt.views.maps import plan_layer
from pdpt.views.units import counted

QUICK_UP_TO_REQUESTS = 30


def show(day: ui.Day, run: Run | None) -> None:
    """Two maps and the saving, or the button that solves both."""
    if not day.instance.transfer_points:
        advice = "Add some under **Move the points**, or look at another day."
        with ui.empty_state("This day has no transfer points", advice):
            offer_example()
        return
    own = ui.workspace()
    pair = fair_pair(own.runs(day.id), run)
    saving = saving_of(own, day, pair)
    estimated = saving.worth is not None and not any(it.active for it in pair)
    pricing = price_view.go_on(day, pair) if estimated else []
    proof = prove(own, day) if estimated and not pricing else []
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container():
            ui.follow([*pair, *pricing, *proof], partial(_verdict, day, pair))
        if pricing:
            st.button("Stop", icon=":material/stop:", on_click=_stop, args=pricing)
        elif proof:
            st.button("Stop proving", icon=":material/stop:", on_click=_stop, args=proof)
        elif estimated:
            _offer_to_prove(day)
        _solve_both(day, pair)
    price_view.show(day, saving, pair, pricing)
    sides = {"Without transfers": day.instance.without_transfers(), "With transfers": day.instance}
    for side, (column, title) in enumerate(zip(st.columns(2), sides, strict=True)):
        with column.container(gap="xsmall"):
            comparing.map_title(title, day, saving.planners[side])
            base = ui.base_map(day.instance)
            layer = plan_layer(sides[title], saving.plans[side])
            ui.show_map(base, layer, key=f"worth-{side}", reserve=comparing.AROUND_THE_MAPS)


def fair_pair(runs: Sequence[Run], preferred: Run | None) -> tuple[Run, ...]:
    """A run without transfers and one with them that differ in nothing else, or no runs.

    A run that was cut short, or whose label says that it began with a plan, had another effort.
    """
    fresh = [
        run
        for run in runs
        if run.name == replace(run, label="").name and run.state not in ("stopped", "interrupted")
    ]
    pairs = [
        (without, with_them)
        for with_them in fresh
        for without in fresh
        if with_them.options.transfers
        and without.solver == with_them.solver
        and without.options == replace(with_them.options, transfers=False)
    ]
    return next((pair for pair in pairs if preferred in pair), pairs[0] if pairs else ())


def _verdict(day: ui.Day, pair: Sequence[Run]) -> None:
    """The saving as it stands, which a rising bound may prove at any moment."""
    own = ui.workspace()
    pair = [own.run(run.id) for run in pair]
    worth = saving_of(own, day, pair).worth
    if worth is None:
        advice = "Solve it twice with the same effort for an estimate. A proof follows."
        comparing.verdict("What are transfers worth on this day?", advice, runs=pair)
        return
    effort = _same_effort(pair[0]) if pair and not worth.proven else ""
    if waiting := next((run for run in pair if run.active), None):
        effort = f":primary[**{ui.describe(waiting)}**]"
    failed = [run for run in pair if run.error]
    comparing.verdict("", f"{effort} {proof_progress(own, day, worth)}", worth, failed)


def _offer_to_prove(day: ui.Day) -> None:
    if proofs.open_side(ui.workspace(), day.id) is not None:
        hint = "Go on from the best plan and bound, for twice as long."
        st.button("Go on proving", icon=":material/resume:", help=hint, on_click=_again, args=[day])


def _again(day: ui.Day) -> None:
    prove(ui.workspace(), day, again=True)


@ui.notices()
def _stop(run: Run) -> None:
    ui.workspace().stop(run.id)


def _same_effort(run: Run) -> str:
    seconds, iterations = run.options.time_limit, run.options.iterations
    limits = [f"{seconds:g} s"] if seconds is not None else []
    limits += [counted(iterations, "iteration")] if iterations is not None else []
    return f"Both began with {' or '.join(limits) or 'a full run'} of {ui.text(run.solver)}."


def _solve_both(day: ui.Day, pair: Sequence[Run]) -> None:
    small = len(day.instance.requests) <= QUICK_UP_TO_REQUESTS
    solver, options = comparing.effort(day, "search", 2.0 if small else 10.0)
    if st.button(
        "Solve both again" if pair else "Solve both",
        icon=":material/play_arrow:",
        type="secondary" if pair else "primary",
        disabled=any(run.active for run in pair),
    ):
        options = replace(options, seed=pair[0].options.seed + 1 if pair else 0)
        wanted = ((day.id, replace(options, transfers=allowed), "") for allowed in (False, True))
        ui.select_run(comparing.start_both(solver, *wanted)[1])
        st.rerun()
