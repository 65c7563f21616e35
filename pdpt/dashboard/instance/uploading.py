"""The ways into a draft: files, an example, or empty tables."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pdpt._support.size_limits import MAX_TABLE_BYTES, MEGABYTE
from pdpt.city.street_sources import real_streets_around
from pdpt.dashboard.instance.draft import Draft
from pdpt.dashboard.instance.street_panel import (
    uploaded_streets,
)
from pdpt.dashboard.layout import notices
from pdpt.dashboard.selection import Day
from pdpt.errors import InputError
from pdpt.formats import name_of
from pdpt.formats.spreadsheets import editing
from pdpt.formats.spreadsheets.assembly import Settings, preview
from pdpt.formats.spreadsheets.columns import COLUMNS, Kind
from pdpt.formats.spreadsheets.files import tables_in
from pdpt.formats.spreadsheets.findings import Choice
from pdpt.formats.spreadsheets.reading import read_tables
from pdpt.formats.spreadsheets.table import Table
from pdpt.formats.spreadsheets.travel_tables import TravelTable, travel_in
from pdpt.formats.text import GREEK, WESTERN
from pdpt.instance import Instance


def ways_to_begin(day: Day | None) -> None:
    """What to do without a file, and the templates."""
    st.caption(
        "Only the orders are needed, with the coordinates of each pickup and delivery, or with "
        "names from your own table of distances or minutes. You see how each column is read, and "
        "are asked about what is in doubt."
    )
    examples = {kind: editing.example(kind) for kind in COLUMNS}
    with st.container(horizontal=True):
        if st.button("Try an example", icon=":material/science:"):
            _begin(examples, "example")
        if st.button("Start empty", icon=":material/add_location_alt:"):
            _begin({}, "my day", day.instance if day and day.instance.geographic else None)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Templates**", width="content")
        full = st.toggle("With costs and rules", help="Rates, priorities, skills, limits and more.")
    files: dict[str, Callable[[], str | bytes]] = {
        "day.xlsx": partial(editing.template_workbook, full=full),
        **{f"{kind}.csv": partial(editing.template_csv, kind, full=full) for kind in COLUMNS},
    }
    with st.container(horizontal=True):
        for name, content in files.items():
            label = "Excel" if name.endswith("xlsx") else name
            st.download_button(label, content, name, icon=":material/download:", on_click="ignore")


def upload(draft: Draft | None) -> None:
    """Files that can be read go into the draft. The others stay in the box, with the cause."""
    files = st.file_uploader(
        "Orders, and perhaps a fleet, transfer points and distances, as CSV or Excel",
        accept_multiple_files=True,
        key=f"table-files-{st.session_state.setdefault('tables-uploaded', 0)}",
        max_upload_size=MAX_TABLE_BYTES // MEGABYTE,
    )
    encodings = {None: "Detect", GREEK: "Windows Greek", WESTERN: "Windows Western"}
    encoding = st.radio(
        "Encoding of CSV files", list(encodings), format_func=encodings.__getitem__, horizontal=True
    )
    if not files:
        return
    with notices():
        tables, travel, name = _tables_in(files, encoding)
        st.session_state["tables-uploaded"] += 1
        if draft is None:
            _begin(tables, name or "my day", travel=travel)
        else:
            draft.choices = tuple(it for it in draft.choices if _outlasts(it, tables, travel))
            draft.travel = travel or draft.travel
            draft.put(tables)
            draft.settings = replace(draft.settings, name=name or draft.settings.name)
            st.rerun()


def _tables_in(
    files: Sequence[UploadedFile], encoding: str | None
) -> tuple[dict[Kind, Table], tuple[TravelTable, ...], str]:
    """The tables in these files, those of travel, and the name of the one with the orders."""
    tables: dict[Kind, Table] = {}
    name, travel = "", []
    for file in files:
        found, more = travel_in(file.getvalue(), file.name, encoding)
        travel += found
        if found and not more:
            continue
        for kind, table in tables_in(file.getvalue(), file.name, encoding=encoding).items():
            if tables.setdefault(kind, table) is not table:
                raise InputError(
                    f"{tables[kind].source} and {table.source} both look like {kind}; "
                    "put orders, fleet or hubs in each file's name"
                )
            name = name_of(file.name) if kind == "orders" else name
    return tables, tuple(travel), name


def _outlasts(choice: Choice, tables: Collection[Kind], travel: Sequence[TravelTable]) -> bool:
    """Whether a choice still holds after these are uploaded: it is about another table."""
    about = choice.value.partition(".")[0]
    if about == "matrix":
        return not travel
    return (about if about in COLUMNS else "orders") not in tables


def _begin(
    tables: dict[Kind, Table],
    name: str,
    frame: Instance | None = None,
    travel: tuple[TravelTable, ...] = (),
) -> None:
    frame = frame or _frame_of(tables) or _frame_of({"orders": editing.example("orders")})
    assert frame is not None
    roads = bool(uploaded_streets() or real_streets_around(frame.coordinates))
    draft = Draft(tables, Settings(name, roads=roads), frame, travel=travel)
    st.session_state["import-draft"] = draft
    st.rerun()


def _frame_of(tables: dict[Kind, Table]) -> Instance | None:
    """A day that shows the map where these tables' sound points lie."""
    with suppress(InputError):
        return preview(read_tables({"orders": editing.new_table("orders"), **tables}), Settings())
    return None
