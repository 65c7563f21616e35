"""The travel in VROOM's input. What VROOM would minimise becomes the instance's distance."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pdpt._support.size_limits import MAX_MATRIX_LOCATIONS, require_at_most
from pdpt.errors import InputError, located, require_number, require_whole, shown
from pdpt.formats.documents import fields, number
from pdpt.formats.keys import Warn
from pdpt.formats.layout import laid_out
from pdpt.formats.matrices import matrix_of, with_diagonal_mended
from pdpt.formats.unsupported import UnsupportedError
from pdpt.instance import Matrix, Travel

_SPEED_KMH = 20.0


class Place(NamedTuple):
    """A (lon, lat), a row of the matrices, or both."""

    position: tuple[float, float] | None = None
    row: int | None = None

    @property
    def key(self) -> object:
        """What is equal for equal places."""
        return self.position if self.row is None else self.row


class Rates(NamedTuple):
    """What a vehicle's travel takes and costs."""

    profile: str
    speed_factor: float
    fixed: float
    per_hour: float
    per_km: float
    per_task_hour: float


def place_of(given: Mapping[str, Any], position_key: str, row_key: str) -> Place | None:
    """The place that an object gives under these keys, if it has either."""
    position, row = given.get(position_key), given.get(row_key)
    if position is not None:
        if not isinstance(position, list) or len(position) != 2:
            raise InputError(f"{position_key} must be a pair [lon, lat], not {shown(position)}")
        with located(f"{position_key}, which is [lon, lat]"):
            lon, lat = map(number, position)
            position = require_number("lon", lon, -180, 180), require_number("lat", lat, -90, 90)
    row = None if row is None else require_whole(row_key, number(row))
    return None if position is None and row is None else Place(position, row)


def travel_between(
    places: Sequence[Place],
    top: Mapping[str, Any],
    fleet: Sequence[Rates],
    warn: Warn,
    setups: bool,
) -> tuple[Travel, list[dict[str, float]], list[dict[str, Any]]]:
    """The travel among locations at these places, the coordinates of each, and each vehicle's
    speed factor and rates. What all vehicles have alike goes into the travel instead."""
    _require_comparable(fleet, setups)
    rates = next((it for it in fleet if it.per_hour or it.per_km), fleet[0])
    if len({it.speed_factor for it in fleet}) > 1:
        rates = rates._replace(speed_factor=1)
    positions = [{"lon": it.position[0], "lat": it.position[1]} for it in places if it.position]
    if not (matrices := _matrices(top, rates.profile)):
        if len(positions) < len(places):
            raise InputError("without matrices, every task and vehicle needs coordinates")
        speed = _SPEED_KMH * rates.speed_factor
        per_km = [it.per_km + it.per_hour / (_SPEED_KMH * it.speed_factor) for it in fleet]
        terms = _terms(fleet, rates, per_km)
        said = "an hour's cost is spread over its " if "fixed_cost" in terms[0] else "the cost is "
        warn(
            f"there are no matrices, so legs are straight lines at {speed:g} km/h and {said}"
            "kilometres; pdpt import sets --speed-kmh or --roads"
        )
        return Travel("haversine", "km", speed), positions, terms

    require_at_most(len(places), MAX_MATRIX_LOCATIONS, "stops and depots")
    rows = [place.row for place in places if place.row is not None]
    if len(rows) < len(places):
        raise InputError("with matrices, every task and vehicle needs the index of its row")
    if max(rows) >= (size := min(map(len, matrices.values()))):
        raise InputError(f"the index {max(rows)} lies beyond the {size} rows of the matrices")
    legs = {name: matrix[np.ix_(rows, rows)] for name, matrix in matrices.items()}
    minutes = legs["durations"] / (60 * rates.speed_factor)
    cost, unit, words = _cost(legs, minutes, rates)
    travel = with_diagonal_mended(Travel("matrix", unit, distance=cost, duration=minutes), warn)
    terms = _terms(fleet, rates, [_per_unit(it, rates, "costs" in legs) for it in fleet])
    if "fixed_cost" in terms[0]:
        warn(f"the cost of a plan is VROOM's, and its distance is {words}")
    else:
        warn(f"the distance of a plan is what VROOM would minimise: {words}")
    if len(positions) < len(places):
        positions = [{"x": x, "y": y} for x, y in laid_out(minutes).tolist()]
    return travel, positions, terms


def _require_comparable(fleet: Sequence[Rates], setups: bool) -> None:
    """A cost of the time at stops may be left out only if every plan has the same."""
    if len({it.profile for it in fleet}) > 1:
        raise UnsupportedError("travel_by_vehicle", "profile", "the vehicles differ in profile")
    if len(rates := {it.per_task_hour for it in fleet}) > 1 or (setups and any(rates)):
        detail = "the vehicles differ in per_task_hour" if len(rates) > 1 else "it includes setups"
        raise UnsupportedError("task_cost", "per_task_hour", detail)


def _terms(fleet: Sequence[Rates], base: Rates, per_unit: list[float]) -> list[dict[str, Any]]:
    priced = len({*per_unit}) > 1 or any(it.fixed for it in fleet)
    return [
        {"speed_factor": it.speed_factor / base.speed_factor}
        | ({"fixed_cost": it.fixed, "cost_per_distance": rate} if priced else {})
        for it, rate in zip(fleet, per_unit, strict=True)
    ]


def _per_unit(vehicle: Rates, base: Rates, cost_matrix: bool) -> float:
    """What a vehicle pays for a unit of the distance that `_cost` makes of the `base` rates.

    VROOM's `per_hour` is for driving alone, and so is a cost of legs, not of the duty.
    """
    if cost_matrix:
        if vehicle.per_km or vehicle.per_hour != 3600:
            raise InputError("a matrix of costs cannot go with per_hour or per_km")
        return 1.0
    per_hour = vehicle.per_hour * base.speed_factor / vehicle.speed_factor
    if not math.isclose(per_hour * base.per_km, vehicle.per_km * base.per_hour):
        detail = "the vehicles weigh per_hour, at their speeds, and per_km differently"
        raise UnsupportedError("travel_by_vehicle", "costs", detail)
    if not base.per_km:
        return per_hour / 60
    return vehicle.per_km / (base.per_km if base.per_hour else 1)


def _matrices(top: Mapping[str, Any], profile: str) -> dict[str, Matrix]:
    if "matrices" not in top:
        return {"durations": matrix_of("matrix", top["matrix"])} if "matrix" in top else {}
    with located("matrices"):
        given = fields(top["matrices"], (profile,))[profile]
        found = fields(given, ("durations",), ("distances", "costs"))
        matrices = {name: matrix_of(name, rows) for name, rows in found.items()}
        for name, matrix in matrices.items():
            if not (matrix >= 0).all():
                raise InputError(f"{name} must be at least 0")
        return matrices


def _cost(
    legs: Mapping[str, Matrix], minutes: Matrix, rates: Rates
) -> tuple[Matrix, str | None, str]:
    """The cost of each leg, its unit, and both in words."""
    if "costs" in legs:
        return legs["costs"], None, "its matrix of costs"
    if not rates.per_km:
        return minutes, None, "the minutes of driving"
    if "distances" not in legs:
        raise InputError("per_km needs a matrix of distances")
    km = legs["distances"] / 1000
    if not rates.per_hour:
        return km, "km", "the kilometres"
    words = f"{rates.per_hour:g} for an hour of driving, and {rates.per_km:g} for a kilometre"
    return rates.per_hour * minutes / 60 + rates.per_km * km, None, words
