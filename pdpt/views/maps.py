"""Folium maps that draw with no network: a base map, and layers to lay over it.

A layer is a document and one call of `browser/folium.js`, so a live update is small and quick
whatever the size of the day. Names reach the page only as data, never as markup.
"""

import base64
import html
import json
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import folium
import numpy as np
import shapely
from folium.template import Template
from numpy.typing import ArrayLike

from pdpt._support.journeys import transfers_of
from pdpt.checker import Violation, check
from pdpt.city.street_sources import streets_for
from pdpt.city.streets import Streets
from pdpt.instance import Instance
from pdpt.monitor import Leg
from pdpt.plan import Plan
from pdpt.views import bundle
from pdpt.views.backdrop import backdrop_document, streets_script
from pdpt.views.document import Document, day_document, lat_lngs, plan_document
from pdpt.views.style import BROKEN
from pdpt.views.units import Units, counted


@dataclass(frozen=True)
class Line:
    """An arrowed line through these locations. Dashes of another `phase` fall in its gaps."""

    locations: Sequence[str]
    colour: str
    label: str = ""
    dashed: bool = False
    phase: int = 0


@dataclass(frozen=True)
class Ring:
    """A ring that draws the eye to a location."""

    location: str
    colour: str
    label: str = ""


@dataclass(frozen=True)
class Dots:
    """Dots at (lon, lat) or (x, y) pairs. `radius` is in pixels."""

    points: ArrayLike
    colour: str
    label: str = ""
    radius: float = 2


def base_map(
    instance: Instance,
    streets: Streets | None = None,
    *,
    dark: bool = False,
    tiles: bool | None = None,
    address: Callable[[str, str], str] = bundle.data_uri,
) -> folium.Map:
    """An empty map that frames the day, on its own streets unless others are given.

    On a plane, a click's `lat` is y and its `lng` is x. `address` is given each script and style
    sheet with its kind, and says where the browser finds it.
    """
    base = folium.Map(
        tiles=None, crs="EPSG3857" if instance.geographic else "Simple", font_size="13px"
    )
    base.default_js = [("pdpt", address(bundle.script("folium.js"), "javascript"))]
    base.default_css = [("pdpt_css", address(bundle.styles("map/map.css", "map/day.css"), "css"))]
    base.glyphicons_css = ""
    streets = streets or streets_for(instance)
    backdrop = backdrop_document(instance, streets, tiles=tiles) | {"dark": dark}
    if streets and backdrop.get("streets"):  # in a script of their own, which no update carries
        backdrop["streets"] = streets.key
        base.default_js.append((streets.key, address(streets_script(streets), "javascript")))
    base.add_child(_Drawing("backdrop", backdrop))
    return base


def instance_layer(instance: Instance, *, clusters: bool = True) -> folium.FeatureGroup:
    """The day's stops, depots and transfer points, and the stops nearest to each point."""
    outlines = _cluster_outlines(instance) if clusters else []
    return _layer("day", day_document(instance) | {"clusters": outlines})


def plan_layer(
    instance: Instance,
    plan: Plan,
    *,
    violations: Sequence[Violation] = (),
    focus: Collection[str] = (),
) -> folium.FeatureGroup:
    """The day with its routes and hand-overs. All but the requests in `focus`, if any, fades."""
    followed = [number for number, it in enumerate(instance.requests) if it.id in focus]
    return _layer("day", plan_document(instance, plan, violations) | {"focus": followed})


def overlay(instance: Instance, marks: Sequence[Line | Ring | Dots]) -> folium.FeatureGroup:
    """Free marks, to explain something on top of another layer."""

    def at(*locations: str) -> list[list[float]]:
        return lat_lngs(instance.coordinates[[instance.index[name] for name in locations]])

    def described(mark: Line | Ring | Dots) -> Document:
        look = {"colour": mark.colour, "label": mark.label}
        match mark:
            case Line():
                dashes = {"dashed": mark.dashed, "phase": mark.phase}
                return look | dashes | {"kind": "line", "at": at(*mark.locations)}
            case Ring():
                return look | {"kind": "ring", "at": at(mark.location)}
            case Dots():
                return look | {"kind": "dots", "at": lat_lngs(mark.points), "radius": mark.radius}

    return _layer("overlay", {"marks": [described(mark) for mark in marks]})


def cut_layers(instance: Instance, legs: Sequence[Leg]) -> list[folium.FeatureGroup]:
    """The day, and the legs that a cut is aimed at. One that names no request is dashed."""
    aboard: dict[tuple[str, str], list[str]] = {}
    for source, target, request in legs:
        aboard.setdefault((source, target), []).extend([request] if request else [])
    lines = [
        Line(ends, BROKEN, f"with {', '.join(names)} aboard" if names else "any load", not names)
        for ends, names in aboard.items()
    ]
    return [instance_layer(instance, clusters=False), overlay(instance, lines)]


def plan_map(
    instance: Instance, plan: Plan, streets: Streets | None = None, *, dark: bool = False
) -> folium.Map:
    """A whole map of a plan, with any broken rules marked."""
    base = base_map(instance, streets, dark=dark)
    plan_layer(instance, plan, violations=check(instance, plan)).add_to(base)
    return base


def notebook_html(instance: Instance, plan: Plan) -> str:
    """A line about the plan, and its map in a frame."""
    facts = [plan.status, counted(len(transfers_of(instance, plan)), "hand-over")]
    if plan.cost is not None:
        facts.insert(0, Units.of(instance, html.escape).cost(plan.cost))
    page = html.escape(plan_map(instance, plan).get_root().render())
    return (
        f"<p><b>Plan by {html.escape(plan.solver)}</b>: {', '.join(facts)}</p>"
        f'<iframe srcdoc="{page}" style="width: 100%; height: 560px; border: 0"></iframe>'
    )


class _Drawing(folium.MacroElement):
    """A call of one function of `browser/folium.js`, on the parent map or feature group.

    The document travels in base 64, since folium and streamlit-folium both rewrite the script.
    """

    _template = Template("""
        {% macro script(this, kwargs) %}
            pdpt.{{ this.function }}({{ this._parent.get_name() }}, "{{ this.payload }}");
        {% endmacro %}
    """)

    def __init__(self, function: str, document: Document) -> None:
        super().__init__()
        self.function = function
        text = json.dumps(document, separators=(",", ":"), allow_nan=False)
        self.payload = base64.b64encode(text.encode()).decode()

    def render(self, **kwargs: Any) -> None:  # type: ignore[override]
        """As folium would, but without compiling the long script as one more template."""
        line: Any = folium.Element("{{ this.text }}")
        line.text = self._template.module.script(self, kwargs)
        root: Any = self.get_root()
        root.script.add_child(line, name=self.get_name())


def _layer(function: str, document: Document) -> folium.FeatureGroup:
    group = folium.FeatureGroup(name=function, control=False)
    group.add_child(_Drawing(function, document))
    return group


def _cluster_outlines(instance: Instance) -> list[list[list[float]]]:
    """For each transfer point, the convex hull of the stops that are nearest to it."""
    points = [instance.index[point] for point in instance.transfer_points]
    stops = [instance.index[at] for it in instance.requests for at in (it.pickup, it.delivery)]
    if not points or not stops:
        return []
    nearest = instance.distances[np.ix_(stops, points)].argmin(axis=1)
    members = (
        instance.coordinates[[point, *np.compress(nearest == cluster, stops)]]
        for cluster, point in enumerate(points)
    )
    hulls = (shapely.MultiPoint(cluster).convex_hull for cluster in members)
    return [lat_lngs(shapely.get_coordinates(hull)) for hull in hulls]
