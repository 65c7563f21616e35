"""The settings of the generator. The defaults are the paper's."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from pdpt._support.size_limits import MAX_RADIUS_KM, MAX_REQUESTS, MAX_TRANSFER_POINTS, MAX_VEHICLES
from pdpt.errors import InputError, require_number, require_whole, shown, suggestion

SCENARIOS = ("paper", "courier", "cargo-bikes", "meetings")
ZONED = ("cargo-bikes", "meetings")
"""The scenarios in which one kind of vehicle works inside a zone, and another outside it."""
WINDOW_WIDTHS = {"S": (60, 90), "M": (90, 120), "L": (120, 150)}
MAX_DAY_MINUTES = 7 * 24 * 60


@dataclass(frozen=True)
class Recipe:
    """How to make an instance. Times are minutes; `demand` and `service` are integer ranges.

    All windows of an instance have one width: `window_minutes`, or else one of the two in the class
    `windows`. They open at multiples of `window_step`. Left as None, `vehicles` is the smallest
    fleet that is found to suffice, and `transfer_points` grows with the requests. With `roads`,
    distances follow the streets. `zone` is the (lat, lon) of the zone's centre, and `zone_km` its
    radius, in a scenario that has one.
    """

    requests: int = 25
    windows: str = "M"
    seed: int = 0
    radius_km: float = 5
    transfer_points: int | None = None
    vehicles: int | None = None
    capacity: float = 75
    demand: tuple[int, int] = (5, 25)
    service: tuple[int, int] = (3, 10)
    speed_kmh: float = 20
    day_minutes: int = 480
    window_step: int = 30
    window_minutes: int | None = None
    roads: bool = False
    scenario: str = "paper"
    zone: tuple[float, float] | None = None
    zone_km: float | None = None

    def __post_init__(self) -> None:
        if str(self.windows).upper() not in WINDOW_WIDTHS:
            raise InputError(f"windows must be S, M or L, not {shown(self.windows)}")
        checked = self._checked_zone() | {
            "windows": self.windows.upper(),
            "requests": require_whole("requests", self.requests, 1, MAX_REQUESTS),
            "seed": require_whole("the seed", self.seed),
            "radius_km": require_number("the radius in km", self.radius_km, 0.1, MAX_RADIUS_KM),
            "capacity": require_number("the capacity", self.capacity, 0),
            "demand": _whole_range("demand", self.demand),
            "service": _whole_range("service time", self.service),
            "speed_kmh": require_number("the speed in km/h", self.speed_kmh, 0.001, 10_000),
            "day_minutes": require_whole("the day's length", self.day_minutes, 1, MAX_DAY_MINUTES),
            "window_step": require_whole("the window step", self.window_step, 1, MAX_DAY_MINUTES),
            "roads": bool(self.roads),
        }
        for name, low, high in (
            ("transfer_points", 0, MAX_TRANSFER_POINTS),
            ("vehicles", 1, MAX_VEHICLES),
            ("window_minutes", 0, MAX_DAY_MINUTES),
        ):
            if (value := getattr(self, name)) is not None:
                checked[name] = require_whole(name.replace("_", " "), value, low, high)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.demand[1] > self.capacity:
            raise InputError(
                f"a demand of up to {self.demand[1]} does not fit a capacity of {self.capacity:g}"
            )

    @property
    def record(self) -> dict[str, Any]:
        """The settings as an instance keeps them. Its zone has an entry of its own."""
        settings = asdict(self) | {"demand": [*self.demand], "service": [*self.service]}
        left_out = {"zone", "zone_km", "scenario" if self.scenario == "paper" else ""}
        return {name: value for name, value in settings.items() if name not in left_out}

    def _checked_zone(self) -> dict[str, Any]:
        if self.scenario not in SCENARIOS:
            raise InputError(
                f"the scenario must be {', '.join(SCENARIOS[:-1])} or {SCENARIOS[-1]}, "
                f"not {shown(self.scenario)}{suggestion(str(self.scenario), SCENARIOS)}"
            )
        checked: dict[str, Any] = {}
        if self.zone is not None:
            if not isinstance(self.zone, tuple | list) or len(self.zone) != 2:
                raise InputError(f"the zone must be a pair (lat, lon), not {shown(self.zone)}")
            checked["zone"] = (
                require_number("the zone's latitude", self.zone[0], -90, 90),
                require_number("the zone's longitude", self.zone[1], -180, 180),
            )
        if self.zone_km is not None:
            name = "the zone's radius in km"
            checked["zone_km"] = require_number(name, self.zone_km, 0.05, MAX_RADIUS_KM)
        if checked and self.scenario not in ZONED:
            raise InputError(
                f"the scenario {self.scenario} has no zone; {' and '.join(ZONED)} have one"
            )
        return checked


def usual_transfer_points(requests: int, *, zoned: bool = False) -> int:
    """The paper's 3 to 6 for 25 to 100 requests; beyond that, growing with the square root."""
    if zoned:
        return max(4, usual_transfer_points(requests))
    if requests <= 100:
        return min(requests // 5 + 1, round(2 + requests / 25))
    return round(6 * math.sqrt(requests / 100))


def _whole_range(name: str, value: object) -> tuple[int, int]:
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise InputError(f"the {name} must be a pair (least, most), not {shown(value)}")
    least = require_whole(f"the least {name}", value[0], 0, 1e9)
    return least, require_whole(f"the largest {name}", value[1], least, 1e9)
