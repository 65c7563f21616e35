"""Doubts about service times: their unit, and whether orders at one address share one."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from pdpt.formats.spreadsheets.answers import assuming
from pdpt.formats.spreadsheets.columns import folded
from pdpt.formats.spreadsheets.findings import Findings
from pdpt.formats.spreadsheets.row_records import Record
from pdpt.formats.spreadsheets.units import NAMES

_LONG_MINUTES = 180
_SHORT_MINUTES = 0.5


def check_service_units(records: Sequence[Record], findings: Findings) -> None:
    """A service time without a unit is minutes, unless one table's are too long or too short."""
    times = [
        (record, name, value)
        for record in records
        for name, value in record.numbers.items()
        if name.endswith(("service", "setup")) and value
    ]
    asked = False
    for name in dict.fromkeys(name for _, name, _ in times):
        bare = [it for it in times if it[1] == name and it[0].units[name] in ("", ":")]
        if bare and not asked:
            asked = _question_unit(bare, findings)
    for record, name, value in times:
        if value >= _LONG_MINUTES and not asked and record.units[name] in ("", ":"):
            text = f"this is read as {value:g} minutes; is it in another unit, such as seconds?"
            findings.remarks.append(record.finding(name, text))


def _question_unit(column: list[tuple[Record, str, float]], findings: Findings) -> bool:
    """Our own headings are documented as minutes. Others' often mean seconds."""
    record, name, value = max(column, key=lambda it: it[2])
    table, usual = record.table, statistics.median_low(value for *_, value in column)
    heading = folded(table.heading(name))
    foreign = heading != folded(name) and (value >= 120 or "duration" in heading)
    if record.units[name] == ":":
        units = ["mm:ss", "hh:mm"] if usual >= 120 else []
    elif value < _SHORT_MINUTES:
        units = ["days", "h", "min"]
    else:
        units = ["s", "min"] if usual >= (60 if foreign else _LONG_MINUTES) else []
    if units:
        length = "short" if value < 1 else "long"
        text = f"no unit is stated, and {value:.4g} minutes would be a very {length} stop"
        choices = (table.choice(f"They are {NAMES[it]}", "unit", f"durations={it}") for it in units)
        findings.faults.append(table.finding(None, name, text, choices))
    return bool(units)


class _Door(NamedTuple):
    """What the stops have in common that could be served as one."""

    end: str
    service: float
    place: object
    opens: float
    closes: float


def settle_shared_service(
    orders: Sequence[Record], fleet: Sequence[Record], assumed: frozenset[str], findings: Findings
) -> None:
    """Each order takes its own service time, also at one address. Where the fleet cannot
    then serve them all in their window, the time is meant for all together."""
    doors = defaultdict(list)
    for order, end in product(orders, ("pickup", "delivery")):
        given = order.numbers.get
        place = _place(order, end)
        if (service := given(f"{end}_service", given("service"))) and any(place):
            window = given(f"{end}_from", 0), given(f"{end}_until", math.inf)
            doors[_Door(end, service, place, *window)].append(order)
    shared = {door: group for door, group in doors.items() if len(group) > 1}

    def overrun(door: _Door) -> float:
        vehicles = len(fleet) or math.inf
        return door.opens + (len(shared[door]) - 1) // vehicles * door.service - door.closes

    once = "service-once" in assumed
    if shared and assumed.isdisjoint({"service-each", "service-shared", "service-once"}):
        door = max(shared, key=overrun)
        first, count = shared[door][0], len(shared[door])
        name = f"{door.end}_service" if first.table.has(f"{door.end}_service") else "service"
        text = f"{count} orders share this {door.end}, and "
        if once := overrun(door) > 0:
            text += f"its window has no room for {door.service:g} minutes each; so orders with one "
            text += "address and window take their service time once for all"
        else:
            text += f"each takes {door.service:g} minutes"
        other = assuming("service-each" if once else "service-once")
        findings.remarks.append(first.finding(name, text, *other))
    origins = {_place(vehicle, "origin") for vehicle in fleet}
    for door, group in shared.items() if once or "service-shared" in assumed else ():
        for order in group:
            if once and fleet and door.place not in origins:
                _as_setup(order, door)
            else:  # a vehicle that starts here, as a proposed one may, has no setup
                order.numbers[f"{door.end}_service"] = door.service / len(group)


def _place(record: Record, point: str) -> tuple[object, ...]:
    if name := record.places.get(f"{point}_"):
        return (name,)
    return record.numbers.get(f"{point}_lat"), record.numbers.get(f"{point}_lon")


def _as_setup(order: Record, door: _Door) -> None:
    """A setup comes before the start, so the window moves: the stop still begins within it."""
    numbers, end = order.numbers, door.end
    numbers[f"{end}_setup"] = numbers.get(f"{end}_setup", numbers.get("setup", 0)) + door.service
    numbers[f"{end}_service"] = 0
    for name in numbers.keys() & {f"{end}_from", f"{end}_until"}:
        numbers[name] += door.service
