"""An instance as its three tables. A cost or a further rule has a column only where it is used."""

import math
from collections.abc import Mapping
from typing import Any

from pdpt.city.roads import measured_on
from pdpt.city.street_sources import streets_for
from pdpt.errors import InputError
from pdpt.formats.spreadsheets import cells, rule_cells
from pdpt.formats.spreadsheets.answers import assuming
from pdpt.formats.spreadsheets.assembly import Settings
from pdpt.formats.spreadsheets.clocks import clock_text
from pdpt.formats.spreadsheets.columns import COLUMNS, LOAD_SUFFIXES, Column, Kind
from pdpt.formats.spreadsheets.editing import new_table, usual_header
from pdpt.formats.spreadsheets.table import Table
from pdpt.instance import KM_PER_UNIT, Instance, Request, Vehicle

AS_THEY_STAND = tuple(assuming("as-written", "service-each", "same-day", "largest-first"))
"""The choices under which the tables of an instance raise no doubt."""

_UNLIMITED_MINUTES = 7 * 24 * 60
_NO_LIMIT_BELOW = 1e-9  # a table reads a limit of 0 as none

Row = dict[str, Any]


def tables_of(instance: Instance) -> tuple[dict[Kind, Table], Settings]:
    """The tables and settings that make this instance again. One they cannot hold is refused."""
    _require_tabular(instance)
    writer = _Writer(instance)
    rows: dict[Kind, list[Row]] = {
        "orders": [*map(writer.order, instance.requests)],
        "fleet": [*map(writer.vehicle, instance.vehicles)],
        "hubs": [*map(writer.hub, instance.transfer_points)],
    }
    settings = Settings(
        f"{instance.name.removesuffix(' (edited)')} (edited)",
        instance.travel.speed_kmh or Settings.speed_kmh,
        0,
        streets=streets_for(instance),
        roads=bool(measured_on(instance)),
        currency=instance.currency,
        zone=instance.provenance.get("zone"),
    )
    return {kind: writer.table(kind, rows[kind]) for kind in rows}, settings


class _Writer:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        periods = [
            *(at.window for at in instance.locations),
            *(it.shift for it in instance.vehicles),
        ]
        latest = max(time for period in periods for time in period if time < math.inf)
        self.clock_start = instance.clock_start if latest + 1440 < _UNLIMITED_MINUTES else None

    def table(self, kind: Kind, rows: list[Row]) -> Table:
        usual = usual_header(kind)
        used = {name for row in rows for name in row}
        columns = [it for it in COLUMNS[kind] if it.name in usual or it.name in used]
        texts = ([_text(row.get(it.name, "")) for it in columns] for row in rows)
        return new_table(kind, texts, [*map(self.heading, columns)])

    def heading(self, column: Column) -> str:
        name = column.name
        if not self.instance.geographic:
            name = name.replace("lat", "y").replace("lon", "x").replace("_km", "_distance")
        counted = self.clock_start is None and column.content in ("opens", "closes")
        return name + " (min)" * (counted or column.content in ("minutes", "limit"))

    def order(self, request: Request) -> Row:
        row = {"id": request.id, **_loads("demand", request.demands), **_rules(request.rules)}
        for end, name in (("pickup_", request.pickup), ("delivery_", request.delivery)):
            at = self.instance.location(name)
            row |= self.point(end, name) | self.period(end, at.window)
            own = {"service": at.service, **at.rules}
            row |= {end + key: own[key] for key in own.keys() & {"service", "setup", "skills"}}
        return row

    def vehicle(self, vehicle: Vehicle) -> Row:
        instance, row = self.instance, _rules(vehicle.rules)
        row |= {"id": vehicle.id, **_loads("capacity", vehicle.capacities)}
        row |= self.point("origin_", vehicle.origin) | self.point(
            "destination_", vehicle.destination
        )
        if instance.priced:
            per_km = vehicle.cost_per_distance / KM_PER_UNIT[instance.travel.unit or "km"]
            row["cost_per_km"] = float(f"{per_km:.15g}")
        return row | self.period("shift_", _hours(instance, vehicle))

    def hub(self, name: str) -> Row:
        at = self.instance.location(name)
        row = {"id": name, "service": at.service, **at.rules}
        return row | self.point("", name) | self.period("open_", at.window)

    def point(self, prefix: str, name: str | None) -> Row:
        at = self.instance.coordinates[self.instance.index[name]].tolist() if name else ["none"] * 2
        return {f"{prefix}lon": at[0], f"{prefix}lat": at[1]}

    def period(self, prefix: str, period: tuple[float, float]) -> Row:
        zero = self.clock_start
        return {
            prefix + end: minute if zero is None else clock_text(zero + minute)
            for end, minute in zip(("from", "until"), period, strict=True)
            if minute < math.inf
        }


def _hours(instance: Instance, vehicle: Vehicle) -> tuple[float, float]:
    """What its shift and its depots' windows leave."""
    closes = instance.location(vehicle.destination).window[1] if vehicle.destination else math.inf
    opens = instance.location(vehicle.origin).window[0]
    return max(opens, vehicle.shift[0]), min(closes, vehicle.shift[1])


def _loads(name: str, loads: tuple[float, ...]) -> Row:
    return {name + suffix: load for suffix, load in zip(LOAD_SUFFIXES, loads, strict=False)}


def _rules(rules: Mapping[str, Any]) -> Row:
    return {
        name: max(it, _NO_LIMIT_BELOW) if name in ("max_ride", "max_duty") else it
        for name, it in rules.items()
    }


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return "; ".join(value)
    return value if isinstance(value, str) else repr(value).removesuffix(".0")


def _require_tabular(instance: Instance) -> None:
    if reason := _obstacle(instance):
        raise InputError(f"this day cannot be edited here: {reason}")


def _obstacle(instance: Instance) -> str | None:
    if instance.travel.metric == "matrix" and measured_on(instance) is None:
        return (
            "it brings its own distances, "
            "and the streets that they were measured on are not at hand"
        )
    if len(instance.vehicles[0].capacities) > len(LOAD_SUFFIXES):
        return f"it has more than the {len(LOAD_SUFFIXES)} kinds of load that tables hold"
    for vehicle in instance.vehicles:
        origin = instance.location(vehicle.origin)
        end = instance.location(vehicle.destination or vehicle.origin)
        late = end.window[0] > origin.window[0]
        if origin.service or end.service or late or (vehicle.destination and end.setup):
            return (
                f"the depots of {vehicle.id!r} have service times "
                "or windows that a shift from one time until another cannot express"
            )
    parts = (*instance.locations, *instance.requests, *instance.vehicles)
    lists = {it.rules.get("skills", ()) for it in parts}
    words = {word for skills in lists for word in skills}
    texts = {skills: cells.tidy(_text(skills)) for skills in lists if skills}
    if len({*map(cells.tidy, words)}) < len(words) or any(
        cells.is_blank(text) or {*rule_cells.skills(text)} != {*map(cells.tidy, skills)}
        for skills, text in texts.items()
    ):
        return "a cell cannot tell its skills apart, by their case or their punctuation"
    return None
