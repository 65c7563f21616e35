"""Choosing the day and the run."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Literal

import streamlit as st

from pdpt.dashboard.example import open_example
from pdpt.dashboard.layout import empty_state, go
from pdpt.dashboard.selection import Day, current_day, current_run, select_day, select_run
from pdpt.dashboard.visitor import recall, remember, workspace
from pdpt.runs import Run
from pdpt.views.units import counted

Width = int | Literal["stretch"]


def require_day() -> Day:
    """The current day. If there is none, the page offers ways to get one, and ends here."""
    if (day := current_day()) is None:
        buttons = empty_state("No day yet", "A day is a set of requests, vehicles and places.")
        if buttons.button("Make or open a day", type="primary"):
            go("instance")
        if buttons.button("Use the Athens example"):
            open_example()
            st.rerun()
        st.stop()
    return day


def day_picker(width: Width = 340) -> Day | None:
    """A box that chooses among the workspace's days. Without any, it shows nothing."""
    if (day := current_day()) is None:
        return None
    seen: Counter[str] = Counter()
    labels = {}
    for saved in reversed(workspace().instances()):
        seen[saved.name] += 1
        repeat = f" ({seen[saved.name]})" if seen[saved.name] > 1 else ""
        labels[saved.id] = f"{saved.name}{repeat} · {counted(saved.requests, 'request')}"
    picker("Day", dict(reversed(labels.items())), day.id, select_day, width)
    return day


def run_picker(day: Day, width: Width = 230) -> Run | None:
    """A box that chooses among a day's runs. Without any, it shows nothing."""
    if (run := current_run(day)) is None:
        return None
    labels = {it.id: it.name for it in workspace().runs(day.id)}
    picker("Run", labels, run.id, select_run, width)
    return run


def view_picker(name: str, titles: Mapping[str, str]) -> str:
    """Buttons that choose one of a page's views. The link remembers it under `name`."""
    view = recall(name) or ""
    view = st.session_state[name] = view if view in titles else next(iter(titles))
    st.segmented_control(
        "View",
        list(titles),
        format_func=titles.__getitem__,
        required=True,
        key=name,
        on_change=lambda: remember(name, st.session_state[name]),
        label_visibility="collapsed",
    )
    return view


def picker(
    name: str, labels: Mapping[str, str], chosen: str, select: Callable[[str], None], width: Width
) -> None:
    """A box that shows `chosen`, and calls `select` with the key of another choice."""
    key = f"pick-{name.lower()}"
    st.session_state[key] = chosen
    st.selectbox(
        name,
        list(labels),
        format_func=lambda option: labels.get(option, option),
        key=key,
        on_change=lambda: select(st.session_state[key]),
        label_visibility="collapsed",
        width=width,
    )
