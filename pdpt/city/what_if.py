"""An instance with other transfer points, and a plan for it that keeps what it can of the old."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from pdpt._support.journeys import journeys, transfers_of
from pdpt._support.size_limits import MAX_TRANSFER_POINTS, require_at_most
from pdpt.checker import check
from pdpt.city.roads import RoadTable, measured_on
from pdpt.errors import InputError, located
from pdpt.instance import Instance, Location, Travel
from pdpt.plan import Plan, Route, Stop
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import draft_of, plan_of

Points = Mapping[str, tuple[float, float]]
"""Transfer points by id, each at its (lon, lat) or (x, y)."""


def points_of(instance: Instance) -> dict[str, tuple[float, float]]:
    """The instance's transfer points as they are."""
    positions = instance.coordinates[[instance.index[name] for name in instance.transfer_points]]
    return {
        name: (x, y)
        for name, (x, y) in zip(instance.transfer_points, positions.tolist(), strict=True)
    }


def can_place_points(instance: Instance) -> bool:
    """Whether the distance to a new place can be measured. A mere table cannot tell it."""
    return instance.travel.metric != "matrix" or measured_on(instance) is not None


def free_id(taken: Collection[str], stem: str = "new") -> str:
    """An id for one more location."""
    return next(name for number in count(1) if (name := f"{stem} {number}") not in taken)


def changes(instance: Instance, points: Points) -> list[str]:
    """How `points` differ from the instance's, such as "t1 moved"."""
    old = points_of(instance)
    return [
        *(f"{name} closed" for name in old if name not in points),
        *(f"{name} moved" for name in old if points.get(name, old[name]) != old[name]),
        *(f"{name} added" for name in points if name not in old),
    ]


def with_points(instance: Instance, points: Points) -> Instance:
    """The instance with these transfer points.

    A new one has the hours of the first, and the rules of the nearest.
    One that is also a depot or a stop leaves that where it is, and moves under a new id.
    """
    require_at_most(len(points), MAX_TRANSFER_POINTS, "transfer points")
    old = points_of(instance)
    in_use = {at for it in instance.requests for at in (it.pickup, it.delivery)}
    in_use |= {at for it in instance.vehicles for at in (it.origin, it.destination) if at}
    locations = {location.id: location for location in instance.locations}
    names = []
    for name, position in points.items():
        if position != old.get(name):
            model = locations.get(name if name in old else next(iter(old), ""))
            twin = name if name in old else _nearest(old, position)
            rules = instance.location(twin).rules if twin else {}
            name = free_id({*locations, *points}, name) if name in in_use else name
            locations[name] = _placed(instance, name, position, model, rules)
        names.append(name)
    plain = instance.without_transfers()
    locations |= {name: plain.location(name) for name in old if name not in names}
    places = tuple(locations.values())
    unmoved = points.items() <= old.items()
    edits = changes(instance, points)
    return replace(
        instance,
        name=f"{instance.name} ({', '.join(edits) if len(edits) <= 3 else 'other points'})",
        travel=instance.travel if unmoved else _travel(instance, places),
        locations=places,
        transfer_points=tuple(names),
        provenance={**instance.provenance, "edited": edits},
    )


def carried_over(instance: Instance, plan: Plan, changed: Instance) -> Plan | None:
    """A valid plan for the changed instance to start from, or None if nothing of `plan` fits it.

    Calls at a moved transfer point are kept if the plan still runs on time. Otherwise, and at a
    closed one, the requests that changed vehicle there are left for the search to insert again.
    """
    nodes, before, after = Nodes(changed), points_of(instance), points_of(changed)
    for moved_too in (True, False):
        kept = {it for it in before if it in after and (moved_too or after[it] == before[it])}
        start = plan_of(nodes, draft_of(nodes, _through(instance, plan, kept)))
        if start is not None and not check(changed, start):
            return start
    return None


def _through(instance: Instance, plan: Plan, kept: Collection[str]) -> Plan:
    """The stops of a plan that need only the `kept` transfer points, with their old times."""
    lost = {it.request for it in transfers_of(instance, plan) if it.point not in kept}
    own_stops = {
        stop: request
        for request, rides in journeys(instance, plan).items()
        for stop in ((rides[0].vehicle, rides[0].first), (rides[-1].vehicle, rides[-1].last))
    }
    closed = {it.id for it in instance.vehicles if it.destination is not None}

    def stays(route: Route, position: int) -> bool:
        if (route.vehicle, position) in own_stops:
            return own_stops[route.vehicle, position] not in lost
        depots = (0, len(route.stops) - 1) if route.vehicle in closed else (0,)
        return position in depots or route.stops[position].location in kept

    def lighter(stop: Stop) -> Stop:
        load, unload = ([it for it in ids if it not in lost] for ids in (stop.load, stop.unload))
        return replace(stop, load=tuple(load), unload=tuple(unload))

    routes = (
        Route(it.vehicle, tuple(lighter(stop) for at, stop in enumerate(it.stops) if stays(it, at)))
        for it in plan.routes
    )
    return replace(plan, routes=tuple(routes))


def _nearest(points: Points, position: tuple[float, float]) -> str:
    return min(points, key=lambda name: math.dist(points[name], position), default="")


def _placed(
    instance: Instance,
    name: str,
    position: tuple[float, float],
    model: Location | None,
    rules: Mapping[str, Any],
) -> Location:
    axes = dict(zip(("lon", "lat") if instance.geographic else ("x", "y"), position, strict=True))
    hours = {"window": model.window, "service": model.service} if model else {}
    with located(f"transfer point {name}"):
        return Location(name, **axes, **hours, **rules)  # type: ignore[arg-type]


def _travel(instance: Instance, places: tuple[Location, ...]) -> Travel:
    travel = instance.travel
    if travel.metric != "matrix":
        return travel
    streets = measured_on(instance)
    if not (streets and travel.unit and travel.speed_kmh):
        raise InputError("this day's distances come from a table, which has no row for a new place")
    positions = np.array([(place.lon, place.lat) for place in places])
    return RoadTable(streets).travel(positions, travel.unit, travel.speed_kmh)
