"""The two quick ways to a day: generate one, or open a file."""

from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pdpt._support.environment import offline
from pdpt._support.size_limits import MAX_REQUESTS, MAX_TRANSFER_POINTS, MAX_VEHICLES, MEGABYTE
from pdpt.city import street_sources
from pdpt.city.background_download import athens_download
from pdpt.city.download import download_streets, find_place, known_place
from pdpt.city.generator import generate_on
from pdpt.city.recipe import MAX_DAY_MINUTES, WINDOW_WIDTHS, ZONED, Recipe, usual_transfer_points
from pdpt.city.streets import ATHENS, Point, Streets
from pdpt.dashboard import athens_status
from pdpt.dashboard.instance.street_panel import (
    LARGE_DAY,
    busy,
    file_limit,
    progress,
    radius_limit,
    street_upload,
)
from pdpt.dashboard.instance.zone import Origin
from pdpt.dashboard.layout import notices
from pdpt.dashboard.map_settings import wants_sketch
from pdpt.dashboard.selection import Day, open_day
from pdpt.formats import parse_instance
from pdpt.formats.unsupported import UnsupportedError
from pdpt.runs import compiling
from pdpt.views.escape import markdown

_KEPT: dict[str, Any] = {"persist_state": "session"}
_SCENARIOS = {
    "paper": (
        "Paper",
        "The paper's recipe: each van has its own start and end, and distance counts.",
    ),
    "courier": ("Courier", "One depot, vans that may stay home, and ordinary rates in euros."),
    "cargo-bikes": ("Cargo bikes", "Bikes in a car-free zone, vans outside, micro-hubs between."),
    "meetings": ("Meetings", "Vans inside and outside a zone hand over at the kerb: no storage."),
}


def generate_form(origin: Origin | None) -> None:
    """The generator: four settings in view, and the rest in expanders.

    A click on a scenario generates at once. The zone of the current day's `origin` is kept.
    """
    scenario = st.segmented_control(
        "Scenario",
        list(_SCENARIOS),
        default=Recipe.scenario,
        required=True,
        format_func=lambda it: _SCENARIOS[it][0],
        key="scenario",
        on_change=lambda: st.session_state.update({"scenario-clicked": True}),
        width="stretch",
        **_KEPT,
    )
    st.caption(_SCENARIOS[scenario][1])
    settings = _main_settings() | {"scenario": scenario}
    top = st.container()
    with st.expander("City and streets"):
        left, right = st.columns([2, 1])
        place = left.text_input(
            "Around",
            placeholder="Athens",
            max_chars=200,
            help="The name of a place, or its latitude and longitude.",
            key="place",
            **_KEPT,
        ).strip()
        settings["radius_km"] = right.number_input(
            "Radius, km",
            0.1,
            float(radius_limit()),
            float(Recipe.radius_km),
            1.0,
            "%g",
            key="radius",
            **_KEPT,
        )
        settings["roads"] = st.toggle(
            "Road distances",
            help="Shortest paths on the real streets, one-way streets respected. "
            "The paper measures in straight lines.",
            key="generate-roads",
            **_KEPT,
        )
        uploaded = street_upload()
    with st.expander("The paper's parameters"):
        settings |= _paper_settings(settings["requests"], zoned=scenario in ZONED)

    with top, notices():
        pressed = st.button("Generate", icon=":material/casino:", type="primary", width="stretch")
        were_coming = athens_download.active
        streets = uploaded or _streets_at_hand(place, settings["radius_km"])
        if (st.session_state.pop("scenario-clicked", False) and streets) or pressed:
            _generate(Recipe(**settings), place, streets, origin)
        _say_which(streets, place or "Athens")
        if streets and streets.sketch:
            athens_status.show(were_coming=were_coming)


def open_form(day: Day | None) -> None:
    """A box for an instance file or a benchmark file."""
    file = st.file_uploader(
        "An instance file",
        key=f"instance-file-{st.session_state.setdefault('files-opened', 0)}",
        max_upload_size=file_limit() // MEGABYTE,
    )
    st.caption(
        "A day saved from here as JSON, VROOM's JSON, or a benchmark file: VRPLIB, Lyu and Yu, Li "
        "and Lim, Sartori and Buriol, or Cordeau. For a spreadsheet of orders, choose **Import**."
    )
    if file is not None:
        _open(file)
    opened, warnings = st.session_state.get("file-warnings", (None, []))
    if warnings and day is not None and day.id == opened:
        lines = (f"- {markdown(warning)}" for warning in warnings)
        st.warning("\n".join(["The day is open. Please note:", *lines]), icon=":material/warning:")


def _open(file: UploadedFile) -> None:
    """Open the file, or say which of its rules stands in the way and offer to go without."""
    ignored = st.session_state.setdefault("rules-ignored", {}).setdefault(file.file_id, [])
    warnings = [f"{file.name}: {key} is ignored, as you asked" for key in ignored]
    try:
        with busy("Reading the file.", large=file.size > MEGABYTE / 5):
            data, limit = file.getvalue(), file_limit()
            day = parse_instance(data, file.name, limit, warn=warnings.append, ignore=ignored)
    except UnsupportedError as error:
        st.error(markdown(str(error).removesuffix(error.way_out)), icon=":material/error:")
        label = f"Open it without {markdown(error.key)}"
        st.button(label, on_click=ignored.append, args=(error.key,))
        return
    st.session_state["file-warnings"] = open_day(day).id, warnings
    st.session_state["files-opened"] += 1
    st.rerun()


def _generate(recipe: Recipe, place: str, streets: Streets | None, origin: Origin | None) -> None:
    with progress() as report:
        centre = find_place(place, report) if place else None
        if streets is None or (streets.sketch and recipe.roads):
            streets = download_streets(
                place or "Athens", centre or ATHENS, recipe.radius_km, report
            )
    if origin and recipe.scenario in ZONED:
        ground = streets.key, centre or streets.centre, recipe.radius_km
        if ground == (origin.streets.key, origin.centre, origin.recipe.radius_km):
            recipe = replace(recipe, zone=origin.recipe.zone, zone_km=origin.recipe.zone_km)
    text = "Drawing requests and sizing the fleet. The very first time, the search is compiled."
    with busy(text, large=recipe.requests >= LARGE_DAY):
        if recipe.vehicles is None and recipe.scenario not in ZONED:
            compiling.wait_for("generator")
        open_day(generate_on(streets, recipe, centre))
    st.rerun()


def _streets_at_hand(place: str, radius_km: float) -> Streets | None:
    """The streets that need no download: real ones if possible, or else the sketch of Athens."""
    centre: Point | None = known_place(place) if place else None
    if place and centre is None:
        return None
    in_athens = centre in (None, ATHENS)
    if in_athens and wants_sketch():
        return street_sources.sketch()
    with progress() as report:
        real = street_sources.real_streets_at(centre, radius_km, report)
    # Once the usual disc has come, a wider one is fetched like any other place.
    widens = not offline() and street_sources.downloaded(ATHENS, Recipe.radius_km)
    return real or (street_sources.sketch() if in_athens and not widens else None)


def _say_which(streets: Streets | None, place: str) -> None:
    if streets is None:
        st.caption(
            f"Generate will first fetch the streets of {markdown(place)} from OpenStreetMap."
        )
    elif streets.sketch:
        st.caption(
            "Stops will lie on a **sketch** of Athens: the avenues and landmarks are about where "
            "they belong, and the side streets are made up."
        )
    else:
        st.caption(f"Stops will lie on the real streets of {markdown(streets.name)}.")


def _main_settings() -> dict[str, Any]:
    left, middle, right = st.columns([3, 4, 3])
    widths = "; ".join(f"{name}: {a} or {b}" for name, (a, b) in WINDOW_WIDTHS.items())
    return {
        "requests": left.number_input(
            "Requests", 1, MAX_REQUESTS, Recipe.requests, 5, key="requests", **_KEPT
        ),
        "windows": middle.segmented_control(
            "Windows",
            list(WINDOW_WIDTHS),
            default=Recipe.windows,
            required=True,
            help=f"How many minutes a stop stays open. {widths}.",
            key="windows",
            width="stretch",
            **_KEPT,
        ),
        "seed": right.number_input(
            "Seed",
            0,
            10**9,
            Recipe.seed,
            help="The same seed gives the same day.",
            key="day-seed",
            **_KEPT,
        ),
    }


def _paper_settings(requests: int, *, zoned: bool) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    cells = (cell for _ in range(6) for cell in st.columns(2))

    def ask(
        name: str, label: str, low: int, high: int, hint: str = "", symbol: str | None = None
    ) -> None:
        settings[name] = next(cells).number_input(
            label,
            low,
            high,
            getattr(Recipe, name),
            placeholder=hint or None,
            help=symbol,
            key=f"recipe-{name}",
            **_KEPT,
        )

    ask(
        "vehicles",
        "Vehicles",
        1,
        MAX_VEHICLES,
        "enough" if zoned else "the fewest",
        "|K| in the paper.",
    )
    points = str(usual_transfer_points(requests, zoned=zoned))
    ask("transfer_points", "Transfer points", 0, MAX_TRANSFER_POINTS, points, "|T| in the paper.")
    ask("capacity", "Capacity", 1, 10**6, symbol="Q in the paper.")
    ask("speed_kmh", "Speed, km/h", 1, 200)
    ask("day_minutes", "Length of the day, min", 1, MAX_DAY_MINUTES)
    ask("window_step", "Windows open every … min", 1, MAX_DAY_MINUTES)
    ask("window_minutes", "Window width, min", 0, MAX_DAY_MINUTES, "by class")
    next(cells)
    for name, label, most in (("demand", "Demand", 100), ("service", "Service, min", 60)):
        usual = getattr(Recipe, name)
        settings[name] = next(cells).slider(label, 0, most, usual, key=f"recipe-{name}", **_KEPT)
    return settings
