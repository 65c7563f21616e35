"""Setting up a campaign: one of the paper's experiments, or the visitor's own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from pdpt.campaigns.design import Design, Entry, Method, forecast, workload
from pdpt.campaigns.presets import PRESETS, Athens, Preset
from pdpt.dashboard.experiments import instance_choice, place
from pdpt.dashboard.layout import notices
from pdpt.dashboard.service import background_campaigns, lab
from pdpt.dashboard.visitor import remember, workspace
from pdpt.instance import COSTS
from pdpt.options import Options
from pdpt.solvers.registry import SOLVERS

OWN = "own"


@dataclass(frozen=True)
class _Draft:
    """A design whose days are only counted. `read` is None while the visitor has given none."""

    title: str
    count: int
    read: Callable[[], list[Entry]] | None
    methods: Callable[[int], list[Method]]
    seeds: int


def show() -> None:
    """The choice of experiment, beside its settings and the time that it will take."""
    left, right = st.columns([2, 3], gap="large")
    titles = {name: preset.title for name, preset in PRESETS.items()} | {OWN: "Your own"}
    questions = [preset.question for preset in PRESETS.values()]
    chosen = left.radio(
        "Experiment",
        list(titles),
        index=list(titles).index("metaheuristics"),
        format_func=titles.__getitem__,
        captions=[*questions, "Any solvers, on your saved days or your files."],
        label_visibility="collapsed",
        key="experiment",
    )
    with right.container(border=True), notices():
        st.subheader(titles[chosen], anchor=False)
        draft = _own() if chosen == OWN else _preset(PRESETS[chosen])
        threads, scheduler, workers = place.chosen()
        methods = draft.methods(threads)
        row = st.container(horizontal=True, vertical_alignment="center")
        pressed = row.button(
            "Start",
            icon=":material/play_arrow:",
            type="primary",
            disabled=draft.read is None or not methods,
            key="start-campaign",
        )
        load = workload(draft.count, methods, draft.seeds)
        if draft.count and methods:
            row.markdown(f"**{forecast(load, workers)}**")
        background_campaigns().require_allowed(workspace().id, load)
        if pressed and draft.read:
            design = Design(draft.title, draft.read(), methods, draft.seeds)
            with st.spinner("Starting"):
                remember(
                    "campaign",
                    background_campaigns().launch(workspace().id, design, scheduler, workers).id,
                )
            st.rerun()


def _preset(preset: Preset) -> _Draft:
    row = st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
    sizes = ["Short form", "Full form"]
    full = row.segmented_control("Size", sizes, default=sizes[0], required=True) == sizes[1]
    rivals = row.multiselect(
        "Add solvers",
        [name for name in _able(preset) if name not in preset.solvers],
        placeholder="none",
        help="They run on the same days, under the same time limit or else their own.",
    )
    form = preset.form(full=full)
    solvers = ", ".join(f"`{name}`" for name in preset.solvers)
    limit = f"{form.seconds:,g} s a run" if form.seconds else "each stops by the paper's rule"
    seeds = f", with {form.seeds} seeds each" if form.seeds > 1 else ""
    st.markdown(f"{solvers} on {form.instances.count} days{seeds}; {limit}.")
    count, read = (
        instance_choice.athens(form.instances)
        if isinstance(form.instances, Athens)
        else instance_choice.given(form.instances)
    )

    def methods(threads: int) -> list[Method]:
        return preset.methods(form, Options(threads=threads), rivals)

    return _Draft(preset.name(full=full), count, read, methods, form.seeds)


def _able(preset: Preset) -> list[str]:
    """The solvers that can express a preset's days."""
    days = preset.short.instances
    priced = isinstance(days, Athens) and days.handover_costs
    return [
        name
        for name, solver in SOLVERS.items()
        if not priced or solver.rules is None or solver.rules >= COSTS
    ]


def _own() -> _Draft:
    row = st.container(horizontal=True, vertical_alignment="bottom")
    solvers = row.multiselect("Solvers", list(SOLVERS), default=["search", "rlns"])
    longest = float(lab().limits.seconds)
    seconds = row.number_input("Seconds", 0.01, longest, min(2.0, longest), 1.0, "%g", width=110)
    seeds = row.number_input("Seeds", 1, 10_000, 3, width=110)
    both = st.toggle("Also without transfers", help="To see what transfers save.")
    count, read = instance_choice.own()
    methods = partial(_own_methods, solvers, seconds, both)
    return _Draft(", ".join(solvers), count, read, methods, seeds)


def _own_methods(solvers: list[str], seconds: float, both: bool, threads: int) -> list[Method]:
    methods = [Method.of(name, Options(seconds, threads=threads)) for name in solvers]
    return methods + [method.without_transfers() for method in methods if both]
