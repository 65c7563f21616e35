"""The map of a generated day with a zone, on which the zone is moved and resized."""

from dataclasses import replace
from typing import NamedTuple

import streamlit as st

from pdpt.city.generator import generate_on
from pdpt.city.recipe import ZONED, Recipe
from pdpt.city.street_sources import streets_for
from pdpt.city.streets import Point, Streets
from pdpt.dashboard.instance.overview import AROUND_THE_MAP, facts
from pdpt.dashboard.instance.street_panel import LARGE_DAY, busy
from pdpt.dashboard.layout import notices
from pdpt.dashboard.map_widget import base_map, show_map
from pdpt.dashboard.selection import Day, open_day
from pdpt.errors import InputError
from pdpt.views.maps import instance_layer


class Origin(NamedTuple):
    """What a day was generated from. The recipe has its zone."""

    streets: Streets
    recipe: Recipe
    centre: Point


def origin_of(day: Day | None) -> Origin | None:
    """That of a day with a zone, if its streets are at hand. Provenance may hold anything."""
    if day is None:
        return None
    made = day.instance.provenance
    try:
        zone = made["zone"]
        placed = {"zone": (zone["lat"], zone["lon"]), "zone_km": zone["radius_km"]}
        recipe, centre = Recipe(**made["settings"], **placed), Point(*made["centre"])
    except (InputError, LookupError, TypeError):
        return None
    streets = streets_for(day.instance)
    if streets is None or streets.record != made.get("streets") or recipe.scenario not in ZONED:
        return None
    return Origin(streets, recipe, centre)


def zone_map(day: Day, origin: Origin) -> None:
    """The day, under the zone's controls. A change draws the day anew, from the same seed."""
    recipe = origin.recipe
    with st.container(horizontal=True, vertical_alignment="center"):
        moving = st.toggle("Move the zone", key="moving-zone", width=150)
        st.markdown("Radius, km", width="content")
        km = st.number_input(
            "Radius of the zone, km",
            0.05,
            max(float(recipe.radius_km), recipe.zone_km or 0),
            recipe.zone_km,
            0.2,
            "%g",
            key=f"zone-km-{day.id}",
            label_visibility="collapsed",
            width=130,
        )
        if moving:
            st.markdown(":material/ads_click: Click its new centre.", width="content")
    faults = st.container()
    answer = show_map(
        base_map(day.instance),
        instance_layer(day.instance, clusters=False),
        key="instance",
        reserve=AROUND_THE_MAP + 30,
        clicks=["last_clicked"],
    )
    st.markdown(facts(day.instance))
    click = answer.get("last_clicked")
    fresh = click and click != st.session_state.get("zone-click")
    st.session_state["zone-click"] = click or st.session_state.get("zone-click")
    with faults, notices():
        wanted = replace(recipe, zone_km=km and round(km, 6))
        if click and fresh and moving:
            wanted = replace(wanted, zone=(round(click["lat"], 5), round(click["lng"], 5)))
        if wanted != replace(recipe, zone_km=round(recipe.zone_km or 0, 6)):
            with busy("Drawing the day anew.", large=recipe.requests >= LARGE_DAY):
                open_day(generate_on(origin.streets, wanted, origin.centre))
            st.session_state.pop(f"zone-km-{day.id}")
            st.rerun()
