"""Slow work on a page: making a day, and getting real streets by a download or an upload."""

import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import streamlit as st

from pdpt._support.size_limits import (
    MAX_FILE_BYTES,
    MAX_RADIUS_KM,
    MAX_SHARED_FILE_BYTES,
    MAX_SHARED_RADIUS_KM,
    MEGABYTE,
)
from pdpt.city.street_sources import Report, parse_streets
from pdpt.city.streets import Streets
from pdpt.dashboard.layout import notices
from pdpt.dashboard.service import shared
from pdpt.views.escape import markdown

UPLOADED = "uploaded-streets"
LARGE_DAY = 300
"""From this many requests on, making a day takes enough memory for visitors to take turns."""

_making_a_large_day = threading.Lock()


def file_limit() -> int:
    """The most bytes that a visitor's file may have, unpacked."""
    return MAX_SHARED_FILE_BYTES if shared() else MAX_FILE_BYTES


def radius_limit() -> int:
    """The largest radius in km whose streets a visitor may have downloaded."""
    return MAX_SHARED_RADIUS_KM if shared() else MAX_RADIUS_KM


@contextmanager
def busy(text: str, *, large: bool) -> Iterator[None]:
    """A spinner around work on a day. Large days are made one at a time."""
    with st.spinner(text, show_time=True), _making_a_large_day if large else nullcontext():
        yield


@contextmanager
def progress() -> Iterator[Report]:
    """A line about slow work, with a button to stop it, from the first report on.

    The button only reruns the page: Streamlit then ends this run at its next report.
    """
    slot, line = st.empty(), None

    def report(text: str) -> None:
        nonlocal line
        if line is None:
            row = slot.container(horizontal=True, vertical_alignment="center", border=True)
            line = row.container(width="stretch").empty()
            row.button("Stop", icon=":material/stop:", key=f"stop-{secrets.token_hex(4)}")
        line.markdown(f":material/hourglass_top: {markdown(text)}")

    try:
        yield report
    finally:
        slot.empty()


def street_upload() -> Streets | None:
    """A box for a street file. Its streets serve the visitor until it is removed."""

    def forget() -> None:
        st.session_state.pop(UPLOADED, None)

    if (streets := uploaded_streets()) is not None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Using your streets of **{markdown(streets.name)}**.", width="stretch")
            st.button("Remove", on_click=forget)
        return streets
    file = st.file_uploader(
        "A street file, in place of a download",
        help="GraphML as osmnx saves it, or OSM XML; plain or compressed.",
        max_upload_size=file_limit() // MEGABYTE,
    )
    if file is not None:
        with notices(), st.spinner("Reading the streets. A city takes about ten seconds."):
            st.session_state[UPLOADED] = parse_streets(
                file.getvalue(), file.name, limit=file_limit()
            )
            st.rerun()
    return None


def uploaded_streets() -> Streets | None:
    """The streets that this visitor uploaded, if any."""
    streets: Streets | None = st.session_state.get(UPLOADED)
    return streets
