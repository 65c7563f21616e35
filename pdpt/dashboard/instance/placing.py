"""The map of a draft, on which a click adds a row or moves a point."""

from contextlib import suppress

import streamlit as st

from pdpt._geometry import great_circle_km
from pdpt.dashboard.instance.draft import Draft
from pdpt.dashboard.instance.overview import AROUND_THE_MAP, facts
from pdpt.dashboard.map_widget import base_map, show_map
from pdpt.errors import InputError
from pdpt.formats.spreadsheets.assembly import preview
from pdpt.formats.spreadsheets.columns import Kind
from pdpt.formats.spreadsheets.editing import POINTS, Position, with_point_moved, with_row
from pdpt.instance import Instance
from pdpt.views.maps import Dots, instance_layer, overlay
from pdpt.views.style import vehicle_colour

_ADDS: dict[str, Kind] = {
    "Add order": "orders",
    "Add vehicle": "fleet",
    "Add transfer point": "hubs",
}
_MOVE = "Move"
_ELSEWHERE_KM = 15

Point = tuple[Kind, int, str]
"""A table, the number of a row, and how the names of the point's columns begin."""


def draft_map(draft: Draft) -> None:
    """The draft's sound rows, or the day that was made of it, under the tools to place points."""
    with st.container(horizontal=True, vertical_alignment="center"):
        tool = st.segmented_control(
            "A click on the map",
            [*_ADDS, _MOVE],
            key="map-tool",
            label_visibility="collapsed",
            disabled=bool(draft.travel),
        )
        tool = None if draft.travel else tool
        point = _point_picker(draft) if tool == _MOVE else None
    if tool != "Add order":
        draft.pickup = None

    shown = _shown(draft)
    if shown is not None and _is_elsewhere(shown, draft):
        draft.frame = shown
    clusters = not draft.changed and draft.settings.zone is None
    layers = [instance_layer(shown, clusters=clusters)] if shown else []
    if draft.pickup is not None:
        layers.append(overlay(draft.frame, [Dots([draft.pickup], vehicle_colour(0), "Pickup", 6)]))
    answer = show_map(
        base_map(draft.frame),
        layers or overlay(draft.frame, []),
        key="draft",
        reserve=AROUND_THE_MAP + 30,
        clicks=["last_clicked"],
    )
    st.markdown(_hint(draft, tool))

    click = answer.get("last_clicked")
    if click and click != st.session_state.get("map-click"):
        st.session_state["map-click"] = click
        if tool is not None:
            _place(draft, tool, point, (float(click["lng"]), float(click["lat"])))
            st.rerun()


def _shown(draft: Draft) -> Instance | None:
    if not draft.changed:
        return draft.day
    with suppress(InputError):  # the panel says what is wrong
        return preview(draft.reading(), draft.settings)
    return None


def _is_elsewhere(shown: Instance, draft: Draft) -> bool:
    """Whether new files or answers have taken the points off the ground that the map shows."""
    here, there = draft.frame.coordinates, shown.coordinates
    if shown.geographic != draft.frame.geographic:
        return True
    if draft.travel:
        return here.shape != there.shape or bool((here != there).any())
    return shown.geographic and bool(great_circle_km(here[:1], there).min() > _ELSEWHERE_KM)


def _hint(draft: Draft, tool: str | None) -> str:
    if tool == "Add order":
        return f":material/ads_click: Click the **{'delivery' if draft.pickup else 'pickup'}**."
    if tool is not None:
        return ":material/ads_click: Click where it should be."
    if draft.day is not None and not draft.changed:
        return facts(draft.day)
    if draft.travel:
        laid_out = "" if draft.frame.geographic else ", laid out from your table of travel"
        return f":gray[A preview of the rows without faults{laid_out}.]"
    return ":gray[A preview of the rows without faults. Choose a tool above to place points.]"


def _point_picker(draft: Draft) -> Point | None:
    labels: dict[Point, str] = {}
    for kind, table in draft.tables.items():
        for row in table.rows:
            name = table.cell(row, "id") or f"{kind}, row {row.number}"
            for point in POINTS[kind]:
                if table.has(f"{point}lat"):
                    labels[kind, row.number, point] = f"{name} {point.rstrip('_')}".rstrip()
    return st.selectbox(
        "The point to move",
        list(labels),
        format_func=labels.__getitem__,
        key=f"point-{draft.id}",
        label_visibility="collapsed",
        width=200,
    )


def _place(draft: Draft, tool: str, point: Point | None, position: Position) -> None:
    if point is not None:
        kind, row, columns = point
        draft.put({kind: with_point_moved(draft.tables[kind], row, columns, position)})
    elif tool == "Add order" and draft.pickup is None:
        draft.pickup = position
    elif tool in _ADDS:
        kind, first = _ADDS[tool], draft.pickup or position
        draft.put({kind: with_row(draft.tables[kind], [first, position])})
        draft.pickup = None
