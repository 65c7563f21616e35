"""The current day: its map, its facts and its windows."""

import re

import streamlit as st

from pdpt.city.street_sources import made_on_sketch
from pdpt.dashboard.example import open_example
from pdpt.dashboard.layout import empty_state, go
from pdpt.dashboard.map_widget import base_map, show_map
from pdpt.dashboard.selection import Day, select_day
from pdpt.dashboard.visitor import workspace
from pdpt.formats import dumps
from pdpt.instance import Instance
from pdpt.views.charts import windows_chart
from pdpt.views.maps import instance_layer
from pdpt.views.units import counted

AROUND_THE_MAP = 185
"""The pixels of the window's height that the rest of the page takes."""

_MEASURES = {
    "haversine": "straight-line distances",
    "euclidean": "distances on a plane",
    "matrix": "road distances",
}


def actions(day: Day, *, editing: bool) -> None:
    """Save, delete or solve the day. While `editing`, the map shows tables that are no day yet."""
    name = re.sub(r"[^\w.-]+", "-", day.instance.name).strip("-.")[:100] or "day"
    st.download_button(
        "Save",
        lambda: dumps(day.instance),
        f"{name}.json",
        "application/json",
        icon=":material/download:",
        on_click="ignore",
        help="The day as a JSON file, to open here or with `pdpt solve`.",
    )
    with st.popover("Delete", icon=":material/delete:", key=f"delete-{day.id}"):
        runs = counted(len(workspace().runs(day.id)), "run")
        st.markdown(f"This deletes the day and its {runs} for good.")
        if st.button("Delete this day", type="primary"):
            workspace().delete_instance(day.id)
            select_day(None)
            st.rerun()
    if st.button(
        "Solve this day", icon=":material/arrow_forward:", type="primary", disabled=editing
    ):
        go("solve")


def facts(instance: Instance) -> str:
    """The day in a line of Markdown."""
    bikes = sum("bike" in it.skills for it in instance.vehicles)
    counts = {"van" if bikes else "vehicle": len(instance.vehicles) - bikes, "bike": bikes}
    fleet = (counted(count, noun) for noun, count in counts.items() if count)
    sizes = (
        counted(len(instance.requests), "request"),
        *fleet,
        counted(len(instance.transfer_points), "transfer point"),
    )
    travel = instance.travel
    measure = _MEASURES[travel.metric]
    if travel.metric == "matrix" and "streets" not in instance.provenance:
        measure = "distances from its file"
    speed = f" at {travel.speed_kmh:g} km/h" if travel.speed_kmh else ""
    sketch = ", on a sketch of Athens" if made_on_sketch(instance) else ""
    return f"**{' · '.join(sizes)}** &ensp;:gray[{measure}{speed}{sketch}]"


def day_map(day: Day) -> None:
    """The day's facts, over its stops, depots, clusters and transfer points."""
    st.container(height=38, border=False, vertical_alignment="center").markdown(facts(day.instance))
    base = base_map(day.instance)
    layer = instance_layer(day.instance, clusters="zone" not in day.instance.provenance)
    show_map(base, layer, key="instance", reserve=AROUND_THE_MAP)


def no_day() -> None:
    """What stands in the map's place in a new workspace."""
    buttons = empty_state(
        "No day yet",
        "Press **Generate** for a day in Athens, or **Import** your own orders.",
    )
    if buttons.button("Open the example", icon=":material/location_city:"):
        open_example()
        st.rerun()


def windows(day: Day) -> None:
    """When each request can be picked up and delivered."""
    if requests := len(day.instance.requests):
        st.subheader("Time windows", anchor=False)
        height = min(640, 160 + 16 * requests)
        st.plotly_chart(windows_chart(day.instance), height=height, key="windows-chart")
