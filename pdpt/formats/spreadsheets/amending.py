"""An instance from a file, with the transfer points and the travel that its format lacks."""

from dataclasses import replace
from typing import Any

import numpy as np

from pdpt._support.size_limits import MAX_MATRIX_LOCATIONS, MAX_TRANSFER_POINTS, require_at_most
from pdpt.city.roads import RoadTable
from pdpt.city.sizing import cluster_centres
from pdpt.city.streets import Streets
from pdpt.city.what_if import free_id
from pdpt.errors import InputError, require_whole
from pdpt.formats.spreadsheets import rules
from pdpt.formats.spreadsheets.assembly import PROPOSED_SERVICE_MINUTES
from pdpt.formats.spreadsheets.reading import Reading
from pdpt.instance import Instance, Location, Travel


def with_proposed_points(instance: Instance, count: int) -> Instance:
    """The instance with more transfer points, at the k-Means centroids of its stops.

    A matrix has no row for a new place, so there each lies at the location that is drawn nearest.
    """
    require_whole("transfer points", count, 0, MAX_TRANSFER_POINTS)
    stops = [instance.index[at] for it in instance.requests for at in (it.pickup, it.delivery)]
    positions, travel = instance.coordinates, instance.travel
    centres = cluster_centres(positions[stops], count, plane=not instance.geographic)
    if travel.distance is not None and travel.duration is not None:
        nearest = (int(np.linalg.norm(positions - it, axis=1).argmin()) for it in centres)
        added = list(dict.fromkeys(nearest))
        rows, centres = [*range(len(positions)), *added], positions[added]
        require_at_most(len(rows), MAX_MATRIX_LOCATIONS, "locations")
        legs = np.ix_(rows, rows)
        travel = replace(travel, distance=travel.distance[legs], duration=travel.duration[legs])
    axes = ("lon", "lat") if instance.geographic else ("x", "y")
    points = [
        Location(f"hub {n}", **dict(zip(axes, it, strict=True)), service=PROPOSED_SERVICE_MINUTES)
        for n, it in enumerate(centres.tolist(), start=1)
    ]
    return _with_points(instance, points, travel)


def with_listed_points(instance: Instance, reading: Reading) -> Instance:
    """The instance with the transfer points of a table."""
    reading.require_sound()
    if instance.travel.metric == "matrix":
        raise InputError(
            "this day's distances come from a matrix, which has no row for a new place; give a "
            "number of transfer points, or list them in its file under transfer_points"
        )
    points = []
    for hub in reading.records["hubs"]:
        numbers = hub.numbers
        window = numbers.get("open_from", 0.0), numbers.get("open_until", np.inf)
        if reading.by_clock:
            window = (max(0.0, window[0] - (zero := instance.clock_start or 0)), window[1] - zero)
        axes = ("lon", "lat") if instance.geographic else ("x", "y")
        position = dict(zip(axes, (numbers["lon"], numbers["lat"]), strict=True))
        given: dict[str, Any] = position | rules.of_a_transfer_point(hub)
        points.append(Location(hub.id, **given, window=window, service=numbers.get("service", 0)))
    return _with_points(instance, points, instance.travel)


def remeasured(instance: Instance, speed_kmh: float | None, streets: Streets | None) -> Instance:
    """An instance of straight lines at another speed, or along these streets."""
    travel = instance.travel
    if travel.metric != "haversine":
        raise InputError("this day has its own travel times, so a speed or streets do not apply")
    travel = replace(travel, speed_kmh=travel.speed_kmh if speed_kmh is None else speed_kmh)
    if streets is None or travel.speed_kmh is None:
        return replace(instance, travel=travel)
    if not streets.covers(instance.coordinates):
        raise InputError(f"most points lie outside the streets of {streets.name}")
    travel = RoadTable(streets).travel(instance.coordinates, travel.unit or "km", travel.speed_kmh)
    provenance = {**instance.provenance, "streets": streets.record}
    return replace(instance, travel=travel, provenance=provenance)


def _with_points(instance: Instance, points: list[Location], travel: Travel) -> Instance:
    total = len(instance.transfer_points) + len(points)
    require_at_most(total, MAX_TRANSFER_POINTS, "transfer points")
    taken = {*instance.index, *(point.id for point in points)}
    points = [
        replace(it, id=free_id(taken, it.id)) if it.id in instance.index else it for it in points
    ]
    return replace(
        instance,
        travel=travel,
        locations=(*instance.locations, *points),
        transfer_points=(*instance.transfer_points, *(point.id for point in points)),
    )
