"""The parts of the Start page."""

import streamlit as st

from pdpt.city.street_sources import made_on_sketch
from pdpt.dashboard.example import Example
from pdpt.dashboard.map_widget import base_map, show_map
from pdpt.dashboard.saving import Saving, proof_progress, saving_of
from pdpt.dashboard.wording import describe, graded
from pdpt.views.escape import markdown
from pdpt.views.maps import plan_layer
from pdpt.views.style import TRANSFER
from pdpt.views.units import counted

AROUND_THE_MAPS = 272
"""The pixels of the window's height that the rest of the page takes."""


def headline(example: Example) -> None:
    """What the transfers save and how sure that is, or else what is being waited for."""
    day = example.day.instance
    facts = (
        f"A generated day of {counted(len(day.requests), 'request')} and "
        f"{counted(len(day.vehicles), 'van')} on "
        + ("a sketch of Athens" if made_on_sketch(day) else "real streets")
    )
    worth = saving_of(example.owner, example.day, example.runs).worth
    if waiting := next((run for run in example.runs if run.active), None):
        title, small_print = "Solving the day, without and with transfers…", f"{describe(waiting)}."
    elif worth:
        subject, _, rest = worth.headline.partition(" ")
        title = f"{subject} {_accent(rest)}"
        small_print = f"{graded(worth)} {proof_progress(example.owner, example.day, worth)}"
    else:
        title, small_print = "The day could not be solved", "Restart the app to try again."
    with st.container(gap=None):
        st.header(title, anchor=False)
        st.markdown(f"{small_print}  \n:gray[{facts}, solved on this machine.]")


def side(example: Example, saving: Saving, *, transfers: bool) -> None:
    """One of the two plans, under its title and its distance."""
    day, plan = example.day.instance, saving.plans[transfers]
    run = saving.planners[transfers] or example.runs[transfers]
    story = ":gray[one van takes each parcel all the way]"
    if transfers:
        story = _accent(f"◆ {counted(run.transfers, 'hand-over')} between vans")
    if run.unserved:
        story += f"; {counted(run.unserved, 'request')} left out"
    with st.container(horizontal=True, vertical_alignment="bottom", key=f"side-{transfers}"):
        title = "With transfers" if transfers else "Without transfers"
        if plan.cost is not None:
            title += f": {example.day.units.cost(plan.cost)}"
        st.subheader(title, anchor=False, width="content")
        st.markdown(story if plan.routes else "", width="stretch")
    if run.error:
        st.error(markdown(run.error), icon=":material/error:")
    show_map(
        base_map(day),
        plan_layer(day if transfers else day.without_transfers(), plan),
        key="with" if transfers else "without",
        reserve=AROUND_THE_MAPS,
    )


def _accent(text: str) -> str:
    return f':color[{text}]{{foreground="{TRANSFER}"}}'
