"""Making a day from tables: uploaded ones, or those of the current day."""

from dataclasses import replace

import streamlit as st

from pdpt._support.size_limits import MAX_TRANSFER_POINTS
from pdpt.city.download import streets_around
from pdpt.dashboard.instance import doubts, grid
from pdpt.dashboard.instance.draft import Draft
from pdpt.dashboard.instance.street_panel import (
    LARGE_DAY,
    busy,
    progress,
    radius_limit,
    street_upload,
    uploaded_streets,
)
from pdpt.dashboard.instance.uploading import upload, ways_to_begin
from pdpt.dashboard.layout import notices
from pdpt.dashboard.selection import Day, open_day
from pdpt.formats.spreadsheets.assembly import assemble
from pdpt.formats.spreadsheets.columns import Kind
from pdpt.formats.spreadsheets.instance_tables import AS_THEY_STAND, tables_of
from pdpt.formats.spreadsheets.reading import Reading
from pdpt.views.escape import markdown

_TITLES: dict[Kind, str] = {"orders": "Orders", "fleet": "Fleet", "hubs": "Transfer points"}
_IF_EMPTY: dict[Kind, str] = {
    "orders": "Type or paste orders here, or add them by clicks on the map.",
    "fleet": "If this stays empty, as few equal vans as suffice are proposed.",
    "hubs": "If this stays empty, k-Means proposes as many points as the settings ask for.",
}


def import_panel(day: Day | None) -> Draft | None:
    """Upload tables, correct them, and make a day. The draft, if any, is for the map."""
    draft: Draft | None = st.session_state.get("import-draft")
    if draft is None:
        upload(None)
        ways_to_begin(day)
    else:
        _tables(draft, uploads=True)
    return draft


def edit_panel(day: Day | None) -> Draft | None:
    """The current day as tables. Saving them makes a new day, and the old one keeps its runs."""
    if day is None:
        st.info("There is no day to edit yet. Generate or import one first.")
        return None
    kept: tuple[str, Draft | None] = st.session_state.get("edit-draft", ("", None))
    owner, draft = kept
    if draft is None or owner != day.id:
        draft = Draft(
            *tables_of(day.instance),
            frame=day.instance,
            day=day.instance,
            choices=AS_THEY_STAND,
        )
        st.session_state["edit-draft"] = day.id, draft
    _tables(draft, uploads=False)
    return draft


def _tables(draft: Draft, *, uploads: bool) -> None:
    """The editors, what is wrong in them, and the button that makes the day."""
    top, finish = st.container(), st.container() if uploads else None
    tabs = dict(zip(_TITLES, st.tabs(list(_TITLES.values()), key=f"tabs-{draft.id}"), strict=True))
    above = {kind: tab.container() for kind, tab in tabs.items()}
    for kind, tab in tabs.items():
        with tab:
            grid.editor(draft, kind, height=215 if uploads else 385)
            if not draft.tables[kind].rows:
                st.caption(_IF_EMPTY[kind])
            grid.column_adder(draft, kind)
    reading = None
    with top, notices():
        reading = draft.reading()
    for kind, place in above.items():
        if reading and kind in reading.tables and draft.tables[kind].source != kind:  # from a file
            with place:
                doubts.columns(draft, kind, reading)
    bottom = finish or st.container()
    with st.expander("Settings"):
        _settings(draft)
    if uploads:
        with st.expander("More files"):
            upload(draft)
    with bottom, notices():
        _finish(draft, reading, uploads=uploads)
    with top:
        if reading is not None:
            doubts.findings(draft, reading)
        if uploads and draft.choices:
            doubts.answers(draft)
        for source in dict.fromkeys(table.source for table in draft.travel):
            st.caption(f"Travel is taken from {markdown(source)}.")


def _settings(draft: Draft) -> None:
    given, key = draft.settings, draft.id
    left, right = st.columns(2)
    name = left.text_input("Name", given.name, max_chars=100, key=f"name-{key}-{draft.revision}")
    speed = right.number_input(
        "Speed, km/h",
        0.001,
        10_000.0,
        float(given.speed_kmh),
        5.0,
        "%g",
        key=f"speed-{key}",
        disabled=not (draft.frame.geographic or draft.travel),
    )
    points = left.number_input(
        "Transfer points to propose",
        0,
        MAX_TRANSFER_POINTS,
        given.transfer_points,
        placeholder="by the number of orders",
        key=f"points-{key}",
        disabled=bool(draft.tables["hubs"].rows),
    )
    capacity = right.number_input(
        "Capacity of proposed vans",
        0.0,
        value=given.capacity,
        step=5.0,
        format="%g",
        placeholder="five average loads",
        key=f"capacity-{key}",
        disabled=bool(draft.tables["fleet"].rows),
    )
    if draft.frame.geographic and not draft.travel:
        street_upload()
    draft.settings = replace(
        given,
        name=name.strip() or "my day",
        speed_kmh=speed,
        transfer_points=points,
        capacity=capacity,
    )


def _finish(draft: Draft, reading: Reading | None, *, uploads: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        pressed = st.button(
            "Make the day" if uploads else "Save as a new day",
            icon=":material/check:",
            type="primary",
            disabled=reading is None or bool(reading.faults),
            help=None if uploads else "The day that you began with keeps its runs.",
        )
        on_streets = draft.frame.geographic and not draft.travel
        roads = on_streets and st.toggle(
            "Road distances",
            draft.settings.roads,
            help="Shortest paths on the real streets, one-way streets respected. The streets are "
            "downloaded unless they are at hand, or you give a file under Settings.",
            key=f"roads-{draft.id}",
            width="stretch",
        )
        if st.button("Start over" if uploads else "Undo all", type="tertiary"):
            del st.session_state["import-draft" if uploads else "edit-draft"]
            st.rerun()
    draft.settings = replace(draft.settings, roads=roads)
    if pressed and reading is not None:
        day = _make(draft, reading)
        if not uploads:
            st.session_state["edit-draft"] = day.id, draft
        st.rerun()


def _make(draft: Draft, reading: Reading) -> Day:
    streets = draft.settings.streets
    if (uploaded := uploaded_streets()) and not reading.plane:
        streets = (
            uploaded if draft.settings.roads or uploaded.covers(reading.positions) else streets
        )
    elif draft.settings.roads and (streets is None or streets.sketch):
        with progress() as report:
            streets = streets_around(reading.positions, report, radius_limit())
    with busy("Making the day.", large=len(reading.records["orders"]) >= LARGE_DAY):
        instance, remarks = assemble(reading, replace(draft.settings, streets=streets))
        day = open_day(instance)
    draft.made(instance, remarks)
    if streets is not draft.settings.streets:
        draft.frame = instance
    return day
