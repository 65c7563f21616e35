"""The scenarios with a zone, whose edge a load crosses only by a transfer.

Each request is drawn with a timetable for its relay, and the fleet is large enough to drive all
these timetables with one load aboard at a time. So every request can be served, with room to spare.
"""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pdpt._geometry import EARTH_RADIUS_KM, great_circle_km
from pdpt._support.size_limits import MAX_VEHICLES
from pdpt.city.drawing import REJECTIONS_IN_A_ROW, Drawing, too_many_rejections
from pdpt.city.recipe import Recipe, usual_transfer_points
from pdpt.city.streets import ATHENS, Indices, Point, Streets, positions_of
from pdpt.errors import InputError
from pdpt.instance import Instance, Location, Matrix, Vehicle

HISTORIC_CENTRE = Point(37.9770, 23.7280)
ZONE_KM = 1.3
MAX_CALLS = 3

_TRANSFERS = {"cargo-bikes": (0.3, 0.6, 0.1), "meetings": (0.6, 0.4)}
"""The shares of the requests that need no transfer, one, and two."""
_MARGIN = 15  # minutes that a delivery's window leaves for each transfer
_LONGEST_WAIT = 60  # minutes from the earliest arrival until a delivery opens
_SPARE = 1.2  # vehicles for each that the timetables need


class _Area(NamedTuple):
    """Where one kind of vehicle works. Its stops ask for `skills`."""

    junctions: Indices
    skills: tuple[str, ...]
    depot: Location
    vehicle: Vehicle


class _Leg(NamedTuple):
    """A part of a relay: service starts at `source` at minute `starts`, and is over at `ends`."""

    area: int
    source: Location
    target: Location
    starts: float
    ends: float


def usual_zone(streets: Streets, centre: Point, radius_km: float) -> tuple[Point, float]:
    """The zone's centre and radius in km: Athens' historic centre, or else the city's middle."""
    if centre.km_to(np.array([ATHENS.lon, ATHENS.lat])) < min(1.5, radius_km - 2):
        centre = HISTORIC_CENTRE
    km = centre.km_to(streets.junctions_within(centre, radius_km))
    return centre, min(ZONE_KM, round(0.7 * float(np.median(km)), 2)) if len(km) else ZONE_KM


class Relays(Drawing):
    """Vans outside the zone, which are area 0, and bikes or small vans inside it."""

    def __init__(self, streets: Streets, recipe: Recipe, centre: Point) -> None:
        super().__init__(streets, recipe, centre)
        self.bikes = recipe.scenario == "cargo-bikes"
        zone, zone_km = usual_zone(streets, centre, recipe.radius_km)
        self.zone = Point(*recipe.zone) if recipe.zone else zone
        self.zone_km = recipe.zone_km or zone_km
        self.areas = self.divided()
        self.points = self.points_on_the_edge()
        self.legs: list[_Leg] = []

    def instance(self) -> Instance:
        """Draw the requests, and give each area its vehicles."""
        shares = np.cumsum(_TRANSFERS[self.recipe.scenario])
        for number in range(self.recipe.requests):
            turn = (0.5 + number * 0.381966) % 1  # the golden section keeps the shares on any day
            self.add_request(int(np.searchsorted(shares, turn)))
        zone = {"lat": self.zone.lat, "lon": self.zone.lon, "radius_km": self.zone_km}
        depots = [area.depot for area in self.areas]
        frame = self.assembled(depots, [self.areas[0].vehicle], self.points, zone=zone)
        numbers: Counter[str] = Counter()
        vehicles = []
        for area, size in zip(self.areas, self.fleet_sizes(frame), strict=True):
            for _ in range(size):
                numbers[area.vehicle.id] += 1
                name = f"{area.vehicle.id}-{numbers[area.vehicle.id]}"
                vehicles.append(replace(area.vehicle, id=name))
        return replace(frame, vehicles=tuple(vehicles))

    def divided(self) -> list[_Area]:
        """The areas. A rider keeps to the west or the east, so a van links the two."""
        recipe = self.recipe
        within = self.zone.km_to(self.junctions) < self.zone_km
        inside, outside = np.flatnonzero(within), np.flatnonzero(~within)
        if min(len(inside), len(outside)) < 4:
            raise InputError(
                f"the zone of {self.zone_km:g} km around {self.zone.lat:.4f}, {self.zone.lon:.4f} "
                f"has {len(inside)} junctions inside and {len(outside)} outside, and needs 4 of "
                "each; move it or change its radius"
            )
        van = Vehicle("van", "depot", "depot", recipe.capacity, optional=True)
        depot = self.open_all_day("depot", self.depot_random.choice(outside))
        if self.bikes:
            van = replace(van, skills=("van", "west", "east"))
            capacity = max(recipe.demand[1], round(0.6 * recipe.capacity))
            small = replace(van, id="bike", capacity=capacity, speed_factor=0.75)
            west, east = np.array_split(inside[self.junctions[inside, 0].argsort(kind="stable")], 2)
            parts = {("bike", "west"): west, ("bike", "east"): east}
        else:
            van = replace(van, skills=("van", "outer"))
            small = replace(van, id="city-van")
            parts = {("van", "inner"): inside}
        areas = [_Area(outside, ("van",) if self.bikes else van.skills, depot, van)]
        for skills, junctions in parts.items():
            middle = self.nearest(self.junctions[junctions].mean(axis=0), junctions)
            base = self.open_all_day(f"depot-{skills[1]}", middle)
            vehicle = replace(small, origin=base.id, destination=base.id, skills=skills)
            areas.append(_Area(junctions, skills, base, vehicle))
        return areas

    def points_on_the_edge(self) -> list[Location]:
        """Evenly spaced, each at the nearest junction outside. The first half lie in the east."""
        recipe, least = self.recipe, len(self.areas) - 1
        count = recipe.transfer_points
        count = usual_transfer_points(recipe.requests, zoned=True) if count is None else count
        if count < least:
            raise InputError(
                f"the scenario {recipe.scenario} needs {least} or more transfer points"
            )
        degrees = math.degrees(self.zone_km / EARTH_RADIUS_KM)
        points = []
        for number in range(count):
            bearing = 2 * math.pi * (number + 0.5) / count
            lon = self.zone.lon + degrees * math.sin(bearing) / math.cos(
                math.radians(self.zone.lat)
            )
            edge = np.array([lon, self.zone.lat + degrees * math.cos(bearing)])
            side = "east" if 2 * number < count else "west"
            point = self.open_all_day(
                f"t{number}",
                self.nearest(edge, self.areas[0].junctions),
                service=recipe.service[0],
                skills=(side,) if self.bikes else (),
                max_calls=MAX_CALLS,
                storage=self.bikes,
            )
            points.append(point)
        return points

    def nearest(self, position: Matrix, among: Indices) -> int:
        """Which of these junctions is nearest to a (lon, lat)."""
        return int(among[great_circle_km(position, self.junctions[among]).argmin()])

    def add_request(self, transfers: int) -> None:
        """Draw requests that need this many transfers, until one has a timetable."""
        number = len(self.requests)
        for _ in range(REJECTIONS_IN_A_ROW):
            inner = int(self.random.integers(1, len(self.areas)))
            usual, other = (
                ([0], [inner]),
                ([0, inner], [inner, 0]),
                ([inner, 0, 3 - inner],) * 2,
            )[transfers]
            areas = usual if self.random.random() < 2 / 3 else other
            first, last = self.areas[areas[0]], self.areas[areas[-1]]
            source, target = (int(self.random.choice(it.junctions)) for it in (first, last))
            pickup = replace(self.stop(f"p{number}", source), skills=first.skills)
            delivery = replace(self.stop(f"d{number}", target), skills=last.skills)
            if source != target and (legs := self.timetable(areas, pickup, delivery)):
                self.legs += legs
                self.accept(pickup, legs[-1].target)
                return
        raise too_many_rejections("their relay does not fit their windows and the day")

    def timetable(self, areas: list[int], pickup: Location, delivery: Location) -> list[_Leg]:
        """A relay with no wait on the way, to a delivery whose window suits it. Empty if none."""
        ends = ((areas[0], pickup), (areas[-1], delivery))
        points = [self.point_near(at, self.areas[area]) for area, at in ends if area and areas[1:]]
        path = [pickup, *points, delivery]
        starts = [0.0]  # of the service at each place of the path, from that at the pickup
        for area, (here, there) in zip(areas, pairwise(path), strict=True):
            starts.append(starts[-1] + here.service + self.minutes(area, here, there))
        earliest = max(
            pickup.window[0],
            *(
                self.minutes(area, self.areas[area].depot, at) - start
                for area, at, start in zip(areas, path, starts, strict=False)
            ),
        )
        arrival, recipe = earliest + starts[-1], self.recipe
        openings = [
            opens
            for opens in range(0, recipe.day_minutes, recipe.window_step)
            if opens <= arrival + max(_LONGEST_WAIT, recipe.window_step)
            and self.window_from(opens)[1] >= arrival + _MARGIN * len(points)
        ]
        if earliest > pickup.window[1] or not openings:
            return []
        opens = openings[self.random.integers(len(openings))]
        path[-1] = replace(delivery, window=self.window_from(opens))
        begins = min(max(earliest, opens - starts[-1]), pickup.window[1])
        legs = []
        for at, (area, (here, there)) in enumerate(zip(areas, pairwise(path), strict=True)):
            done = max(begins + starts[at + 1], there.window[0]) + there.service
            if done + self.minutes(area, there, self.areas[area].depot) > recipe.day_minutes:
                return []
            legs.append(_Leg(area, here, there, begins + starts[at], done))
        return legs

    def point_near(self, stop: Location, area: _Area) -> Location:
        """The nearest transfer point at which the area's vehicles may call."""
        points = [it for it in self.points if {*it.skills} <= {*area.vehicle.skills}]
        return points[great_circle_km(positions_of([stop]), positions_of(points)).argmin()]

    def minutes(self, area: int, here: Location, there: Location) -> float:
        """How long one of the area's vehicles drives."""
        km = self.roads.router.km if self.roads else great_circle_km
        speed = self.recipe.speed_kmh * self.areas[area].vehicle.speed_factor
        return float(km(*positions_of((here, there)))) / speed * 60

    def fleet_sizes(self, frame: Instance) -> list[int]:
        """The vehicles of each area. A number that is asked for is shared out by need."""
        needs = [self.vehicles_needed(frame, area) for area in range(len(self.areas))]
        total = self.recipe.vehicles
        if total is None:
            sizes = [max(1, math.ceil(need * _SPARE)) for need in needs]
            if sum(sizes) <= MAX_VEHICLES:
                return sizes
            total = MAX_VEHICLES
        if total < len(needs):
            raise InputError(
                f"the scenario {self.recipe.scenario} needs {len(needs)} or more vehicles"
            )
        sizes = [1] * len(needs)
        while sum(sizes) < total:
            sizes[int(np.argmax(np.divide(needs, sizes)))] += 1
        return sizes

    def vehicles_needed(self, frame: Instance, area: int) -> int:
        """Give each leg in turn to the first vehicle that can be there, or else to a new one."""
        places: list[int] = []
        free: list[float] = []
        calls: list[Counter[str]] = []
        for leg in sorted((it for it in self.legs if it.area == area), key=lambda it: it.starts):
            source, target = frame.index[leg.source.id], frame.index[leg.target.id]
            if frame.travel.duration is not None:
                drive = frame.travel.duration[places, source]
            else:
                km = great_circle_km(frame.coordinates[places], frame.coordinates[source])
                drive = km / self.recipe.speed_kmh * 60
            in_time = np.add(free, drive / self.areas[area].vehicle.speed_factor) <= leg.starts
            ends = leg.source.id, leg.target.id
            able = (
                k for k in np.flatnonzero(in_time) if all(calls[k][at] < MAX_CALLS for at in ends)
            )
            if (k := next(able, len(free))) == len(free):
                places, free, calls = [*places, 0], [*free, 0], [*calls, Counter()]
            places[k], free[k] = target, leg.ends
            calls[k].update(ends)
        return len(free)
