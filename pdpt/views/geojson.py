"""A plan as GeoJSON. Each feature's `kind` is route, stop, transfer or unserved."""

from collections.abc import Iterator

import geopandas
import numpy as np
import shapely

from pdpt.instance import Instance, Matrix
from pdpt.plan import Plan
from pdpt.views import style
from pdpt.views.courses import street_paths
from pdpt.views.document import Paths
from pdpt.views.itinerary import itineraries
from pdpt.views.plan_rows import Row, distance_field, handover_rows, stop_rows, with_clock_times
from pdpt.views.units import Units


def plan_geojson(instance: Instance, plan: Plan, *, along_streets: bool = False) -> bytes:
    """The plan in longitude and latitude; a day on a plane keeps its x and y."""
    units = Units.of(instance)

    def point(kind: str, row: Row) -> Row:
        geometry = shapely.Point(_position(instance, row["location"]))
        return {"kind": kind, "geometry": geometry} | with_clock_times(row, units)

    pickups = {request.id: request.pickup for request in instance.requests}
    features = [
        *_routes(instance, plan, street_paths(instance, plan) if along_streets else {}),
        *(point("stop", row) for row in stop_rows(instance, plan)),
        *(point("transfer", row) for row in handover_rows(instance, plan)),
        *(point("unserved", vars(it) | {"location": pickups[it.request]}) for it in plan.unserved),
    ]
    if not features:
        return b'{"type": "FeatureCollection", "features": []}'
    crs = "EPSG:4326" if instance.geographic else None
    frame = geopandas.GeoDataFrame(features, crs=crs)
    if "stop" in frame:
        frame = frame.astype({"stop": "Int64"})
    text: str = frame.to_json(na="drop", drop_id=True, ensure_ascii=False)
    return text.encode()


def _routes(instance: Instance, plan: Plan, paths: Paths) -> Iterator[Row]:
    units = Units.of(instance)
    colours = style.fleet_colours(instance)
    for vehicle, visits in itineraries(instance, plan).items():
        places = [visit.stop.location for visit in visits]
        points: list[Matrix] = []
        for previous, place in zip(["", *places], places, strict=False):
            points += [*paths.get((previous, place), ()), _position(instance, place)]
        yield {
            "kind": "route",
            "geometry": shapely.LineString(np.array(points if points[1:] else points * 2)),
            "vehicle": vehicle,
            distance_field(units): units.scaled(sum(visit.distance for visit in visits)),
            "stroke": colours[vehicle],
        }


def _position(instance: Instance, location: str) -> Matrix:
    return np.asarray(instance.coordinates[instance.index[location]])
