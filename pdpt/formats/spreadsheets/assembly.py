"""From tables to an instance. What they leave out is proposed: a fleet, and transfer points."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pdpt._support.size_limits import MAX_TRANSFER_POINTS
from pdpt.city.recipe import usual_transfer_points
from pdpt.city.roads import RoadTable
from pdpt.city.sizing import cluster_centres
from pdpt.city.streets import Streets, positions_of
from pdpt.errors import InputError, require_number, require_whole
from pdpt.formats.spreadsheets import rules
from pdpt.formats.spreadsheets.clocks import clock_text
from pdpt.formats.spreadsheets.columns import LOAD_SUFFIXES
from pdpt.formats.spreadsheets.findings import Finding
from pdpt.formats.spreadsheets.proposals import usual_capacity, with_fleet_sized
from pdpt.formats.spreadsheets.reading import Reading
from pdpt.formats.spreadsheets.row_records import Record
from pdpt.instance import ALWAYS_OPEN, Instance, Location, Matrix, Request, Travel, Vehicle
from pdpt.solvers.common.unserved import Diagnosis

PROPOSED_SERVICE_MINUTES = 5


@dataclass(frozen=True)
class Settings:
    """What the tables do not say.

    `transfer_points` is how many to propose if there is no table of them, and `capacity` is that
    of a proposed fleet. With `roads`, distances follow `streets`. `currency` holds unless the rates
    state one, and `zone` is that of an instance which is edited.
    """

    name: str = "day"
    speed_kmh: float = 20
    transfer_points: int | None = None
    capacity: float | None = None
    streets: Streets | None = None
    roads: bool = False
    currency: str | None = None
    zone: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        require_number("the speed in km/h", self.speed_kmh, 0.001, 10_000)
        if self.transfer_points is not None:
            require_whole("transfer points", self.transfer_points, 0, MAX_TRANSFER_POINTS)
        if self.capacity is not None:
            require_number("the capacity", self.capacity, 0)


class Imported(NamedTuple):
    """An instance, and what its user should know about how it was read."""

    instance: Instance
    remarks: list[Finding]


def assemble(reading: Reading, settings: Settings) -> Imported:
    """The instance that the tables describe. If they have faults, a `TableError` lists them all."""
    reading.require_sound()
    assembly = _Assembly(reading, settings)
    return Imported(assembly.finished_instance(), assembly.remarks)


def preview(reading: Reading, settings: Settings) -> Instance | None:
    """The sound rows as an instance to draw, with nothing measured or sized, or else None."""
    unmeasured = reading.travel is None and reading.tables["orders"].places is not None
    if unmeasured or not len(reading.positions):
        return None
    return _Assembly(reading, replace(settings, roads=False)).instance()


class _Assembly:
    def __init__(self, reading: Reading, settings: Settings) -> None:
        fleet = reading.records.get("fleet", ())
        if len(speeds := {it.numbers.get("speed") for it in fleet}) == 1:  # one speed for all
            settings = replace(settings, speed_kmh=speeds.pop() or settings.speed_kmh)
        self.reading, self.settings = reading, settings
        orders = reading.tables["orders"]
        self.loads = [it for it in LOAD_SUFFIXES if not it or orders.has(f"demand{it}")]
        self.remarks = list(reading.remarks)
        self.roads, self.own = None, reading.travel
        self.places: list[int] = []  # that of each location in the user's own travel
        if settings.roads and self.own is None:
            if settings.streets is None:
                raise InputError("road distances need the streets of this area")
            self.roads = RoadTable(settings.streets)
        self.locations: dict[str, Location] = {}
        self.cells: dict[str, tuple[Record, str]] = {}
        self.transfer_points = [
            self.transfer_point(record) for record in reading.records.get("hubs", ())
        ]
        self.requests = [self.request(record) for record in reading.records["orders"]]
        self.stops = list(self.locations.values())[len(self.transfer_points) :]
        self.vehicles = [self.vehicle(record) for record in fleet]

    def finished_instance(self) -> Instance:
        self.check_streets()
        if "hubs" not in self.reading.records:
            self.propose_transfer_points()
        instance = self.instance() if self.vehicles else self.with_proposed_fleet(self.instance())
        diagnosis = Diagnosis(instance)
        diagnosis.require_drivable()
        for order in self.reading.records["orders"]:
            if reason := diagnosis.impossible.get(order.id):
                self.remarks.append(order.finding(None, f"{order.id} will be left out. {reason}"))
        return instance

    def instance(self) -> Instance:
        settings = self.settings
        vehicles = self.vehicles or [self.first_vehicle()]
        locations = tuple(self.locations.values())
        if self.own is not None:
            travel = self.own.between(self.places, settings.speed_kmh)
        elif self.roads is not None:
            travel = self.roads.travel(positions_of(locations), "km", settings.speed_kmh)
        elif self.reading.plane:
            travel = Travel("euclidean")
        else:
            travel = Travel("haversine", "km", settings.speed_kmh)
        provenance: dict[str, Any] = {"made_by": "import"}
        if settings.streets is not None and self.own is None:
            provenance["streets"] = settings.streets.record
        if settings.zone is not None:
            provenance["zone"] = settings.zone
        currency = rules.currency_of(self.reading.records) or settings.currency
        clock_start = 0 if self.reading.by_clock else None
        parts = tuple(self.requests), tuple(vehicles), tuple(self.transfer_points)
        return Instance(settings.name, travel, locations, *parts, clock_start, provenance, currency)

    def request(self, order: Record) -> Request:
        ends = []
        for end in ("pickup", "delivery"):
            service = order.numbers.get(f"{end}_service", order.numbers.get("service", 0.0))
            name, further = f"{order.id} {end}", rules.of_a_stop(order, end)
            ends.append(self.add_given(order, name, f"{end}_", f"{end}_", service, **further))
        demand = tuple(order.numbers.get(f"demand{it}", 1.0) for it in self.loads)
        return Request(order.id, ends[0], ends[1], demand, **rules.of_a_request(order))

    def transfer_point(self, hub: Record) -> str:
        service = hub.numbers.get("service", 0.0)
        return self.add_given(hub, hub.id, "", "open_", service, **rules.of_a_transfer_point(hub))

    def vehicle(self, vehicle: Record) -> Vehicle:
        """Its shift is the window of its depots, and a field of its own only on an open route."""
        numbers, further = vehicle.numbers, rules.of_a_vehicle(vehicle, self.settings.speed_kmh)
        placed = {"destination_lat", "destination_lon"} <= numbers.keys()
        ends_elsewhere = placed if self.own is None else "destination_" in vehicle.places
        last = "destination_" if ends_elsewhere else "origin_"
        origin = self.add_given(vehicle, f"{vehicle.id} start", "origin_", "shift_", 0)
        if vehicle.open_ended:
            destination, further["shift"] = None, self.locations[origin].window
        else:
            destination = self.add_given(vehicle, f"{vehicle.id} end", last, "shift_", 0)
        capacity = tuple(
            numbers[name] if name in numbers else math.fsum(it.demands[at] for it in self.requests)
            for at, name in enumerate(f"capacity{suffix}" for suffix in self.loads)
        )
        return Vehicle(vehicle.id, origin, destination, capacity, **further)

    def add_given(
        self, record: Record, name: str, point: str, hours: str, service: float, **further: Any
    ) -> str:
        """Add the location whose columns begin with `point`, and its window's with `hours`."""
        numbers = record.numbers
        window = numbers.get(f"{hours}from", 0.0), numbers.get(f"{hours}until", math.inf)
        position = numbers[f"{point}lon"], numbers[f"{point}lat"]
        name = self.add(name, position, window, service, record.places.get(point), **further)
        self.cells[name] = record, f"{point}lat"
        return name

    def add(
        self,
        name: str,
        position: Sequence[float],
        window: tuple[float, float],
        service: float,
        place: str | None = None,
        **further: Any,
    ) -> str:
        """Add a location, and return its id: `name`, unless that is taken.

        Where the user has given the travel, it lies at their `place`, or else at the nearest.
        """
        if self.own is not None:
            place = place or self.own.nearest(position)
            self.places.append(self.own.places[place])
            position = self.own.positions[self.places[-1]].tolist()
            name = name if name == place else f"{name} at {place}"
        while name in self.locations:
            name += "'"
        axes: dict[str, Any] = dict(
            zip(("x", "y") if self.reading.plane else ("lon", "lat"), position, strict=True)
        )
        self.locations[name] = Location(name, **axes, window=window, service=service, **further)
        return name

    def on_street(self, positions: Matrix) -> list[list[float]]:
        moved = positions if self.roads is None else self.roads.router.on_street(positions)
        return list(moved.tolist())

    def check_streets(self) -> None:
        if self.roads is None or self.settings.streets is None:
            return
        names, positions = list(self.locations), positions_of(self.locations.values())
        if not self.settings.streets.covers(positions):
            raise InputError(
                f"most points lie outside the streets of {self.settings.streets.name}; are these "
                "the right streets, and are latitude and longitude the right way round?"
            )
        for at, fault in self.roads.router.faults(positions):
            record, column = self.cells[names[at]]
            self.remarks.append(record.finding(column, f"{names[at]} {fault}"))

    def propose_transfer_points(self) -> None:
        count = self.settings.transfer_points
        count = usual_transfer_points(len(self.requests)) if count is None else count
        centres = cluster_centres(positions_of(self.stops), count, plane=self.reading.plane)
        for number, centre in enumerate(self.on_street(centres), start=1):
            self.transfer_points.append(
                self.add(f"hub {number}", centre, ALWAYS_OPEN, PROPOSED_SERVICE_MINUTES)
            )
        if self.transfer_points:
            self.remark(f"transfer points proposed by k-Means: {len(self.transfer_points)}")

    def first_vehicle(self) -> Vehicle:
        """A vehicle whose depot is the point that lies most in the middle."""
        positions = self.reading.positions
        middle = np.linalg.norm(positions - np.median(positions, axis=0), axis=1).argmin()
        depot = self.add("depot", self.on_street(positions[[middle]])[0], ALWAYS_OPEN, 0)
        capacity = self.settings.capacity
        capacity = usual_capacity(self.requests) if capacity is None else capacity
        skills = {word for it in self.requests for word in it.skills}
        skills |= {word for it in self.locations.values() for word in it.skills}
        return Vehicle("van 1", depot, depot, (capacity,) * len(self.loads), skills=(*skills,))

    def with_proposed_fleet(self, instance: Instance) -> Instance:
        timed = any(stop.window != ALWAYS_OPEN for stop in self.stops)
        instance = with_fleet_sized(
            instance if timed else replace(instance, clock_start=0), timed=timed
        )
        vehicle = instance.vehicles[0]
        shift = instance.location(vehicle.origin).window
        start, end = (
            f"minute {at:g}" if instance.clock_start is None else clock_text(at) for at in shift
        )
        count, capacity = len(instance.vehicles), vehicle.capacities[0]
        self.remark(
            f"vehicles proposed: {count}, each of capacity {capacity:g}, "
            f"at one depot amid the stops from {start} until {end}"
        )
        return instance

    def remark(self, text: str) -> None:
        self.remarks.append(Finding("", None, None, text))
