"""An instance: locations, requests, vehicles, transfer points, and the travel between them.

Every class validates when built and is immutable. Times are minutes.
"""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from pdpt._geometry import apart, great_circle_km, km_between, unit_vectors
from pdpt._validation import (
    Part,
    assign,
    read_only,
    require_distinct,
    require_flag,
    require_limit,
    require_load,
    require_matrix,
    require_period,
    require_rate,
    require_skills,
)
from pdpt.errors import InputError, require_number, require_text, require_whole, shown, suggestion

KM_PER_UNIT = {"km": 1.0, "hm": 0.1}
ALWAYS_OPEN = (0.0, math.inf)
MOST_TABULATED = 1500  # locations

COSTS = frozenset({"fixed_cost", "cost_per_distance", "cost_per_hour", "handover_cost"})
"""Those of `Instance.rules` under which a plan's cost is no longer its distance."""
_OF_A_TRANSFER_POINT = ("handover_cost", "max_calls", "storage")

Matrix = NDArray[np.float64]


@dataclass(frozen=True, repr=False)
class Location(Part):
    """A place with `lat` and `lon`, or `x` and `y`. Service starts within `window`.

    `setup` comes before the start, unless the leg that leads here has length 0. Only a vehicle
    with all of `skills` stops here between its depots. The last three are for a transfer point.
    """

    id: str
    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None
    window: tuple[float, float] = ALWAYS_OPEN
    service: float = 0.0
    _: KW_ONLY
    setup: float = 0.0
    skills: tuple[str, ...] = ()
    handover_cost: float = 0.0
    max_calls: int = 1
    storage: bool = True

    def __post_init__(self) -> None:
        require_text("id", self.id)
        if self.lat is not None or self.lon is not None:
            assign(self, lat=require_number("lat", self.lat, -90, 90))
            assign(self, lon=require_number("lon", self.lon, -180, 180))
        elif self.x is None and self.y is None:
            raise InputError("needs coordinates: lat and lon, or x and y")
        if self.x is not None or self.y is not None:
            assign(self, x=require_number("x", self.x, -1e15, 1e15))
            assign(self, y=require_number("y", self.y, -1e15, 1e15))
        assign(
            self,
            window=require_period("window", self.window),
            service=require_number("service", self.service, 0),
            setup=require_number("setup", self.setup, 0),
            skills=require_skills(self.skills),
            handover_cost=require_rate("handover_cost", self.handover_cost),
            max_calls=require_whole("max_calls", self.max_calls, 1, 1e6),
            storage=require_flag("storage", self.storage),
        )


@dataclass(frozen=True, repr=False)
class Request(Part):
    """A load of size `demand` to be taken from one location to another.

    `max_ride` runs from the end of service at the pickup to the start at the delivery.
    """

    id: str
    pickup: str
    delivery: str
    demand: float | tuple[float, ...]
    _: KW_ONLY
    priority: float = 0.0
    skills: tuple[str, ...] = ()
    max_ride: float | None = None

    def __post_init__(self) -> None:
        for name in ("id", "pickup", "delivery"):
            require_text(name, getattr(self, name))
        assign(
            self,
            demand=require_load("demand", self.demand),
            priority=require_rate("priority", self.priority),
            skills=require_skills(self.skills),
            max_ride=require_limit("max_ride", self.max_ride),
        )

    @property
    def demands(self) -> tuple[float, ...]:
        """The demand in each dimension, even if there is only one."""
        return self.demand if isinstance(self.demand, tuple) else (self.demand,)


@dataclass(frozen=True, repr=False)
class Vehicle(Part):
    """A vehicle, which drives from `origin` to `destination` unless it is `optional` and idle.

    With no destination its route is open, and ends at its last stop. Its *duty* runs from its
    departure at the origin to its arrival at the destination, and lies within `shift`.
    """

    id: str
    origin: str
    destination: str | None
    capacity: float | tuple[float, ...]
    _: KW_ONLY
    fixed_cost: float = 0.0
    cost_per_distance: float = 1.0
    cost_per_hour: float = 0.0
    optional: bool = False
    shift: tuple[float, float] = ALWAYS_OPEN
    max_duty: float | None = None
    speed_factor: float = 1.0
    skills: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in ("id", "origin"):
            require_text(name, getattr(self, name))
        if self.destination is not None:
            require_text("destination", self.destination)
        assign(
            self,
            capacity=require_load("capacity", self.capacity),
            fixed_cost=require_rate("fixed_cost", self.fixed_cost),
            cost_per_distance=require_rate("cost_per_distance", self.cost_per_distance),
            cost_per_hour=require_rate("cost_per_hour", self.cost_per_hour),
            optional=require_flag("optional", self.optional),
            shift=require_period("shift", self.shift),
            max_duty=require_limit("max_duty", self.max_duty),
            speed_factor=require_number("speed_factor", self.speed_factor, 1e-3, 1e3),
            skills=require_skills(self.skills),
        )

    @property
    def capacities(self) -> tuple[float, ...]:
        """The capacity in each dimension, even if there is only one."""
        return self.capacity if isinstance(self.capacity, tuple) else (self.capacity,)


@dataclass(frozen=True, eq=False)
class Travel:
    """How far apart locations are, and how long the drive takes.

    `distance` and `duration` belong to the matrix metric, and hold infinity for a leg that
    cannot be driven. `unit` is None where distances have no physical unit.
    """

    metric: Literal["haversine", "euclidean", "matrix"]
    unit: str | None = None
    speed_kmh: float | None = None
    distance: Matrix | None = None
    duration: Matrix | None = None

    def __post_init__(self) -> None:
        if self.metric not in ("haversine", "euclidean", "matrix"):
            raise InputError(
                f"metric must be haversine, euclidean or matrix, not {shown(self.metric)}"
            )
        if self.unit is not None and self.unit not in tuple(KM_PER_UNIT):
            raise InputError(f"unit must be km or hm, not {shown(self.unit)}")
        if self.metric == "haversine":
            assign(self, unit=self.unit or "km")
        if self.metric == "haversine" or self.speed_kmh is not None:
            assign(self, speed_kmh=require_number("speed_kmh", self.speed_kmh, 1e-6))
        if self.metric == "matrix":
            distance = require_matrix("distance", self.distance)
            duration = require_matrix("duration", self.duration)
            if distance.shape != duration.shape:
                raise InputError(f"distance has {len(distance)} rows, duration {len(duration)}")
            closed = np.isinf(distance) | np.isinf(duration)
            distance[closed] = duration[closed] = np.inf
            assign(self, distance=read_only(distance), duration=read_only(duration))
        elif self.distance is not None or self.duration is not None:
            raise InputError(f"distance and duration need the metric matrix, not {self.metric}")

    @property
    def minutes_per_unit(self) -> float:
        """Without a matrix: how long a unit of distance takes."""
        if self.metric == "euclidean" or self.speed_kmh is None:
            return 1.0
        return KM_PER_UNIT[self.unit or "km"] / self.speed_kmh * 60

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Travel) and all(
            np.array_equal(mine, vars(other)[name]) for name, mine in vars(self).items()
        )

    def __hash__(self) -> int:
        return hash((self.metric, self.unit, self.speed_kmh))


@dataclass(frozen=True, repr=False)
class Instance:
    """One instance. `provenance` records how it was made, as plain JSON values.

    `clock_start` is the time of day, in minutes after midnight, that minute 0 stands for.
    It only affects how times are shown, as `currency` does for costs.
    """

    name: str
    travel: Travel
    locations: tuple[Location, ...]
    requests: tuple[Request, ...]
    vehicles: tuple[Vehicle, ...]
    transfer_points: tuple[str, ...] = ()
    clock_start: float | None = None
    provenance: Mapping[str, Any] = field(default_factory=dict, hash=False)
    currency: str | None = None

    def __post_init__(self) -> None:
        require_text("name", self.name)
        for name in ("locations", "requests", "vehicles", "transfer_points"):
            assign(self, **{name: tuple(getattr(self, name))})
        if self.clock_start is not None:
            assign(self, clock_start=require_number("clock_start", self.clock_start, 0, 1440))
        if not self.vehicles:
            raise InputError("vehicles: at least one is needed")
        if self.currency is not None and len(require_text("currency", self.currency)) > 12:
            raise InputError(f"currency must be a sign or a short code, not {shown(self.currency)}")
        self._check_ids()
        self._check_rules()
        self._check_travel()

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {len(self.requests)} requests, {len(self.vehicles)} "
            f"vehicles, {len(self.transfer_points)} transfer points>"
        )

    @cached_property
    def index(self) -> Mapping[str, int]:
        """The position of each location id in `locations`, and so in the matrices."""
        return {location.id: position for position, location in enumerate(self.locations)}

    def location(self, location_id: str) -> Location:
        """The location with this id."""
        return self.locations[self.index[location_id]]

    @cached_property
    def rules(self) -> frozenset[str]:
        """The further costs and rules in use: fields' names, "open_route" and "capacities"."""
        parts = (*self.locations, *self.requests, *self.vehicles)
        names = {name for part in parts for name in part.rules}
        if any(vehicle.destination is None for vehicle in self.vehicles):
            names.add("open_route")
        if len(self.vehicles[0].capacities) > 1:
            names.add("capacities")
        return frozenset(names)

    @property
    def priced(self) -> bool:
        """Whether a plan's cost is something other than its distance."""
        return not self.rules.isdisjoint(COSTS)

    @cached_property
    def geographic(self) -> bool:
        """Whether locations are placed by latitude and longitude, not on a plain plane."""
        return self.travel.metric != "euclidean" and all(
            location.lat is not None for location in self.locations
        )

    @cached_property
    def coordinates(self) -> Matrix:
        """One row per location: (lon, lat) if geographic, else (x, y)."""
        pairs = [(at.lon, at.lat) if self.geographic else (at.x, at.y) for at in self.locations]
        return read_only(np.array(pairs, dtype=np.float64))

    def legs(self, sources: Any, targets: Any) -> tuple[Matrix, Matrix]:
        """Entries of `distances` and `durations`. A large instance is spared those matrices."""
        if self.travel.metric == "matrix" or len(self.locations) <= MOST_TABULATED:
            return self.distances[sources, targets], self.durations[sources, targets]
        if self.geographic:
            distance = km_between(self._vectors[:, sources], self._vectors[:, targets])
            distance /= KM_PER_UNIT[self.travel.unit or "km"]
        else:
            distance = apart(self.coordinates[sources], self.coordinates[targets])
        return distance, distance * self.travel.minutes_per_unit

    @cached_property
    def _vectors(self) -> Matrix:
        return unit_vectors(self.coordinates)

    @cached_property
    def distances(self) -> Matrix:
        """The distance between each pair of locations; infinity where there is no leg."""
        if self.travel.distance is not None:
            return self.travel.distance
        pairs = self.coordinates[:, None], self.coordinates
        km = KM_PER_UNIT[self.travel.unit or "km"]
        return read_only(great_circle_km(*pairs) / km if self.geographic else apart(*pairs))

    @cached_property
    def durations(self) -> Matrix:
        """The minutes of driving between each pair of locations; infinity where there is no leg."""
        if self.travel.duration is not None:
            return self.travel.duration
        pace = self.travel.minutes_per_unit
        return self.distances if pace == 1 else read_only(self.distances * pace)

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of all that a bound depends on: everything but the name and how it is shown."""
        travel = self.travel
        parts = (self.locations, self.requests, self.vehicles, self.transfer_points)
        digest = hashlib.sha256(
            repr((travel.metric, travel.unit, travel.speed_kmh, parts)).encode()
        )
        for matrix in (travel.distance, travel.duration):
            if matrix is not None:
                digest.update(matrix.data)
        return digest.hexdigest()

    def without_transfers(self) -> "Instance":
        """The same instance with no transfer points."""
        if not self.transfer_points:
            return self
        plain = {name: getattr(Location, name) for name in _OF_A_TRANSFER_POINT}
        points = set(self.transfer_points)
        locations = (replace(it, **plain) if it.id in points else it for it in self.locations)
        return replace(self, locations=tuple(locations), transfer_points=())

    def _check_ids(self) -> None:
        require_distinct("locations", (location.id for location in self.locations))
        require_distinct("requests", (request.id for request in self.requests))
        require_distinct("vehicles", (vehicle.id for vehicle in self.vehicles))
        for request in self.requests:
            self._require_location(f"request {request.id!r}: pickup", request.pickup)
            self._require_location(f"request {request.id!r}: delivery", request.delivery)
        for vehicle in self.vehicles:
            self._require_location(f"vehicle {vehicle.id!r}: origin", vehicle.origin)
            if vehicle.destination is not None:
                self._require_location(f"vehicle {vehicle.id!r}: destination", vehicle.destination)
        for point in self.transfer_points:
            self._require_location("transfer point", require_text("a transfer point", point))
        require_distinct("transfer_points", self.transfer_points)

    def _check_rules(self) -> None:
        points, first = set(self.transfer_points), self.vehicles[0]
        for location in self.locations:
            for name in location.rules:
                if name in _OF_A_TRANSFER_POINT and location.id not in points:
                    raise InputError(
                        f"location {location.id!r}: {name} has no meaning here, "
                        "since it is not among the transfer points"
                    )
        loads = [(f"vehicle {it.id!r}: capacity", it.capacities) for it in self.vehicles]
        loads += [(f"request {it.id!r}: demand", it.demands) for it in self.requests]
        for place, load in loads:
            if len(load) != len(first.capacities):
                raise InputError(
                    f"{place} has {len(load)} entr{'y' if len(load) == 1 else 'ies'}, but the "
                    f"capacity of vehicle {first.id!r} has {len(first.capacities)}"
                )

    def _require_location(self, place: str, location_id: str) -> None:
        if location_id not in self.index:
            hint = suggestion(location_id, self.index)
            raise InputError(f"{place} {shown(location_id)} is not among the locations{hint}")

    def _check_travel(self) -> None:
        if not self.geographic:
            by_degrees = self.travel.metric == "haversine"
            for location in self.locations:
                if (location.lat if by_degrees else location.x) is None:
                    needed = "lat and lon" if by_degrees else "x and y"
                    raise InputError(
                        f"location {location.id!r}: needs {needed}, as all locations do under "
                        f"this {self.travel.metric} metric"
                    )
        if self.travel.distance is not None and len(self.travel.distance) != len(self.locations):
            raise InputError(
                f"travel: the matrices have {len(self.travel.distance)} rows, "
                f"but there are {len(self.locations)} locations"
            )
