"""A day and its plan as the JSON document that the scripts in `browser/` draw.

Things refer to each other by their position in the document's lists. Distances are in the unit
shown, times are the instance's minutes, and coordinates are in Leaflet's order.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pdpt._support.journeys import journeys, transfers_of
from pdpt.checker import Violation
from pdpt.city.point_names import point_names
from pdpt.errors import InputError, require_number
from pdpt.instance import Instance, Matrix
from pdpt.plan import Plan
from pdpt.views import style
from pdpt.views.costs import is_bike
from pdpt.views.itinerary import Visit, itineraries, known_part
from pdpt.views.units import NO_LIMIT, Units

Document = dict[str, Any]
Paths = Mapping[tuple[str, str], Matrix]
"""The (lon, lat) points to draw between two locations, where the leg is no straight line."""


_PLACE_RULES = ("setup", "storage")


def day_document(instance: Instance) -> Document:
    """The day, with no plan yet."""
    units, index, names = Units.of(instance), instance.index, point_names(instance)
    return {
        "name": instance.name,
        "unit": units.unit,
        "clockStart": units.clock_start,
        "zone": _zone(instance),
        "places": [
            {
                "id": place.id,
                "at": at,
                "opens": place.window[0],
                "closes": place.window[1] if place.window[1] < NO_LIMIT else None,
                "service": place.service,
            }
            | {name: getattr(place, name) for name in _PLACE_RULES if name in place.rules}
            | ({"name": names[place.id]} if place.id in names else {})
            for place, at in zip(instance.locations, lat_lngs(instance.coordinates), strict=True)
        ],
        "requests": [
            {
                "id": request.id,
                "pickup": index[request.pickup],
                "delivery": index[request.delivery],
                "demand": request.demands,
                "maxRide": request.max_ride,
            }
            for request in instance.requests
        ],
        "vehicles": list(_fleet(instance)),
        "points": [index[point] for point in instance.transfer_points],
    }


def plan_document(
    instance: Instance, plan: Plan, violations: Sequence[Violation] = (), paths: Paths | None = None
) -> Document:
    """The day with a plan, which may break rules."""
    plan = known_part(instance, plan)
    day = instance if plan.transfers_allowed else instance.without_transfers()
    writer = _PlanWriter(instance, paths or {})
    rides = [ride for journey in journeys(instance, plan).values() for ride in journey]
    ride_number = {ride: number for number, ride in enumerate(rides)}
    return day_document(day) | {
        "routes": [writer.route(*route) for route in itineraries(instance, plan).items()],
        "rides": [
            {
                "request": writer.requests[ride.request],
                "vehicle": writer.vehicles[ride.vehicle],
                "first": ride.first,
                "last": ride.last,
                "loaded": ride.loaded,
                "unloaded": ride.unloaded,
            }
            for ride in rides
        ],
        "handovers": [
            [ride_number[it.before], ride_number[it.after]] for it in transfers_of(instance, plan)
        ],
        "unserved": [
            {"request": writer.requests[entry.request], "reason": entry.reason}
            for entry in plan.unserved
        ],
        "violations": [writer.violation(violation) for violation in violations],
    }


def lat_lngs(points: ArrayLike) -> list[list[float]]:
    """(lon, lat) or (x, y) pairs in Leaflet's order."""
    flipped: list[list[float]] = np.reshape(points, (-1, 2))[:, ::-1].tolist()
    return flipped


def _fleet(instance: Instance) -> Iterator[Document]:
    """Only a fleet with bikes gives its vehicles a `mode`."""
    has_bikes = any(map(is_bike, instance.vehicles))
    for position, vehicle in enumerate(instance.vehicles):
        look = {"colour": style.vehicle_colour(position), "dash": style.vehicle_dash(position)}
        if is_bike(vehicle):
            look |= {"mode": "bike", "dash": style.BIKE_DASH}
        elif has_bikes:
            look |= {"mode": "van", "dash": look["dash"].replace(style.BIKE_DASH, "")}
        yield look | {
            "id": vehicle.id,
            "origin": instance.index[vehicle.origin],
            "destination": vehicle.destination and instance.index[vehicle.destination],
            "capacity": vehicle.capacities,
            "maxDuty": vehicle.max_duty,
        }


def _zone(instance: Instance) -> Document | None:
    """The zone that the day was made with. A file's provenance may hold anything."""
    match instance.provenance.get("zone"):
        case {"lat": lat, "lon": lon, "radius_km": radius} if instance.geographic:
            with suppress(InputError):
                at = require_number("lat", lat, -90, 90), require_number("lon", lon, -180, 180)
                return {"at": at, "metres": 1000 * require_number("radius_km", radius, 0, 1000)}
    return None


def _positions(ids: Iterable[str]) -> dict[str | None, int]:
    return {name: position for position, name in enumerate(ids)}


class _PlanWriter:
    def __init__(self, instance: Instance, paths: Paths) -> None:
        self.paths = paths
        self.units = Units.of(instance)
        self.places = _positions(instance.index)
        self.requests = _positions(request.id for request in instance.requests)
        self.vehicles = _positions(vehicle.id for vehicle in instance.vehicles)

    def route(self, vehicle: str, visits: Sequence[Visit]) -> Document:
        stops = [self.stop(visit) for visit in visits]
        for position, visit in enumerate(visits[1:], start=1):
            leg = visits[position - 1].stop.location, visit.stop.location
            if leg in self.paths:
                stops[position]["via"] = lat_lngs(self.paths[leg].round(5))
        return {"vehicle": self.vehicles[vehicle], "stops": stops}

    def stop(self, visit: Visit) -> Document:
        stop = visit.stop
        return {
            "place": self.places[stop.location],
            "purpose": visit.purpose,
            "arrival": stop.arrival,
            "start": stop.start,
            "departure": stop.departure,
            "load": [self.requests[name] for name in stop.load],
            "unload": [self.requests[name] for name in stop.unload],
            "distance": self.units.scaled(visit.distance) if visit.distance < math.inf else 0,
            "cargo": visit.cargo,
        }

    def violation(self, violation: Violation) -> Document:
        return {
            "text": str(violation),
            "place": self.places.get(violation.location),
            "request": self.requests.get(violation.request),
            "vehicle": self.vehicles.get(violation.vehicle),
        }
