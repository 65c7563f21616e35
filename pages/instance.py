"""What is to be delivered? Generate, import, open or edit a day, with a map preview."""

import streamlit as st

from pdpt import dashboard as ui
from pdpt.dashboard import costs
from pdpt.dashboard.instance import making, overview, placing, table_editor, zone

heading = ui.heading("Instance", "What is to be delivered?")
with heading:
    day = ui.day_picker()
    costs.panel(day)

mode = st.session_state.get("instance-mode") or "Generate"
left, right = st.columns([1, 1] if mode in ("Import", "Edit") else [5, 3], gap="medium")
origin = zone.origin_of(day) if mode == "Generate" else None
draft = None
with right:
    st.segmented_control(
        "Where the day comes from",
        ["Generate", "Import", "Open", "Edit"],
        default="Generate",
        required=True,
        key="instance-mode",
        label_visibility="collapsed",
        width="stretch",
    )
    with ui.notices():
        if mode == "Generate":
            making.generate_form(origin)
        elif mode == "Open":
            making.open_form(day)
        else:
            draft = (
                table_editor.import_panel(day) if mode == "Import" else table_editor.edit_panel(day)
            )

editing = draft is not None and draft.changed
if day is not None:
    with heading:
        overview.actions(day, editing=editing)

with left:
    if draft is not None:
        placing.draft_map(draft)
    elif day is not None and origin is not None:
        zone.zone_map(day, origin)
    elif day is not None:
        overview.day_map(day)
    else:
        overview.no_day()

if day is not None and not editing:
    overview.windows(day)
