"""Who hands what to whom, where and when, and what does it save?"""

import streamlit as st

from pdpt import dashboard as ui
from pdpt.dashboard import costs
from pdpt.dashboard.transfers import following, moving, worth_view

VIEWS = {
    "follow": ("Follow the parcels", following.show),
    "worth": ("What is it worth?", worth_view.show),
    "move": ("Move the points", moving.show),
}

row = ui.heading("Transfers")
day = ui.current_day()
if day is None:
    with ui.empty_state("No day yet", "See who hands what to whom on a solved day in Athens."):
        following.offer_example("Open the example")
        if st.button("Make or open a day"):
            ui.go("instance")
    st.stop()

with row:
    view = ui.view_picker("view", {name: title for name, (title, _) in VIEWS.items()})
    ui.day_picker(width=290)
    run = ui.run_picker(day, width=210)
    costs.panel(day)
VIEWS[view][1](day, run)
