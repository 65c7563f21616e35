"""Where a campaign's runs are made. A visitor of a shared server has no choice."""

from typing import NamedTuple

import streamlit as st

from pdpt.campaigns.design import usual_workers
from pdpt.dashboard.service import shared
from pdpt.options import MAX_THREADS


class Place(NamedTuple):
    threads: int
    scheduler: str | None
    workers: int


def chosen(threads: int | None = None) -> Place:
    """Ask for the cluster, and for the threads of a run unless they are settled."""
    if shared():
        return Place(1, None, max(1, usual_workers(1) // 2))
    with st.expander("Cores and cluster"), st.container(horizontal=True):
        if threads is None:
            threads = st.number_input("Cores for a run", 1, MAX_THREADS, 1, width=130)
        workers = st.number_input(
            "Runs at a time",
            1,
            100_000,
            None,
            placeholder=str(usual_workers(threads)),
            help="With a scheduler this only sets the forecast: its workers decide.",
            width=130,
        )
        scheduler = st.text_input(
            "Dask scheduler",
            placeholder="none: this machine",
            help="The address that `dask scheduler` prints, such as `tcp://10.0.0.5:8786`.",
        )
    return Place(threads, scheduler.strip() or None, workers or usual_workers(threads))
