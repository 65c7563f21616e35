"""Costs and further rules: the doubts about them, and the fields that they become."""

import statistics
from collections.abc import Mapping, Sequence
from typing import Any

from pdpt.errors import shown
from pdpt.formats.spreadsheets.answers import assuming
from pdpt.formats.spreadsheets.columns import Kind, meaning
from pdpt.formats.spreadsheets.findings import Findings
from pdpt.formats.spreadsheets.row_records import Record
from pdpt.formats.spreadsheets.units import NAMES

Records = Mapping[Kind, Sequence[Record]]

RATES = ("fixed_cost", "cost_per_km", "cost_per_hour", "handover_cost")

_USUAL_MINUTES = {"max_ride": (4, 900), "max_duty": (24, 3_000)}
"""A limit without a unit is in minutes if it lies between these."""


def settle_rules(
    records: Records, assumed: frozenset[str], findings: Findings, *, in_km: bool, own_times: bool
) -> None:
    """Examine the costs and rules of all tables. Distances may or may not be `in_km`, and driving
    times may be the instance's `own_times`, which follow from no speed."""
    orders, fleet = records.get("orders", ()), records.get("fleet", ())
    _settle_rates([*fleet, *records.get("hubs", ())], findings, in_km=in_km)
    _settle_priorities(orders, assumed, findings)
    _settle_limits(orders, "max_ride", findings)
    _settle_limits(fleet, "max_duty", findings)
    _require_skilled_fleet(records, findings)
    for vehicle in fleet:
        given = vehicle.numbers.get
        stays_out = bool(given("open_route") or given("returns") == 0)
        if stays_out and (given("returns") or _ends_elsewhere(vehicle)):
            name = "open_route" if given("open_route") else "returns"
            text = "says that the route is open, but the row also says where it ends"
            findings.faults.append(vehicle.finding(name, text))
        vehicle.open_ended = (vehicle.open_ended or stays_out) and "round-trips" not in assumed
    if (fast := _first(fleet, "speed")) and (own_times or _first(fleet, "speed_factor")):
        why = "the driving times are given" if own_times else "there is a speed factor too"
        _doubt(fast, "speed", f"a speed has no meaning here: {why}; use speed_factor", findings)


def currency_of(records: Records) -> str | None:
    """The currency that the rates state, if any does."""
    stated = (it.units.get(name) for part in records.values() for it in part for name in RATES)
    return next(filter(None, stated), None)


def of_a_request(order: Record) -> dict[str, Any]:
    """The further fields of an order's `Request`."""
    return _numbers(order, "priority", "max_ride") | {"skills": order.words.get("skills", ())}


def of_a_stop(order: Record, end: str) -> dict[str, Any]:
    """Those of the `Location` of its pickup or its delivery."""
    setup = order.numbers.get(f"{end}_setup", order.numbers.get("setup", 0.0))
    return {"setup": setup, "skills": order.words.get(f"{end}_skills", ())}


def of_a_transfer_point(hub: Record) -> dict[str, Any]:
    """Those of a transfer point's `Location`."""
    return _numbers(hub, "handover_cost", "max_calls", "setup") | {
        "storage": bool(hub.numbers.get("storage", True)),
        "skills": hub.words.get("skills", ()),
    }


def of_a_vehicle(vehicle: Record, speed_kmh: float) -> dict[str, Any]:
    """Those of a `Vehicle`, where the instance's times are for `speed_kmh`."""
    given = vehicle.numbers.get
    return _numbers(vehicle, "fixed_cost", "cost_per_hour", "max_duty") | {
        "cost_per_distance": given("cost_per_km", 1.0),
        "optional": bool(given("optional")),
        "speed_factor": given("speed_factor", given("speed", speed_kmh) / speed_kmh),
        "skills": vehicle.words.get("skills", ()),
    }


def _numbers(record: Record, *names: str) -> dict[str, Any]:
    return {name: record.numbers[name] for name in names if name in record.numbers}


def _first(records: Sequence[Record], name: str) -> Record | None:
    return next((it for it in records if name in it.numbers), None)


def _ends_elsewhere(vehicle: Record) -> bool:
    given, places = vehicle.numbers, vehicle.places
    pairs = [(given.get(f"origin_{it}"), given.get(f"destination_{it}")) for it in ("lat", "lon")]
    pairs += [(places.get("origin_"), places.get("destination_"))]  # type: ignore[list-item]
    return any(end not in (None, start) for start, end in pairs)


def _doubt(record: Record, name: str, text: str, findings: Findings) -> None:
    table = record.table
    without = table.ignoring(table.match[name] or 0, "Plan without it")
    findings.faults.append(table.finding(None, name, text, [without]))


def _settle_rates(records: Sequence[Record], findings: Findings, *, in_km: bool) -> None:
    rates = [(it, name) for it in records for name in RATES if name in it.numbers]
    if not any(it.numbers[name] for it, name in rates):  # columns of zeros state no costs
        for record, name in rates:
            del record.numbers[name]
        return
    currencies = {it.units[name]: (it, name) for it, name in reversed(rates) if it.units[name]}
    if len(currencies) > 1:
        record, name = next(iter(currencies.values()))
        text = f"mixed currencies: the costs are in {' and '.join(currencies)}"
        findings.faults.append(record.finding(name, text))
    fleet = [it for it in records if it.table.kind == "fleet"]
    if (first := _first(fleet, "cost_per_km")) is None:
        text = f"with no {meaning('cost_per_km')} in the fleet, each costs 1"
        findings.remarks.append(rates[0][0].table.finding(None, None, text))
    elif not in_km and "distance" not in first.table.heading("cost_per_km").casefold():
        text = (
            "a cost per km has no meaning here, since the day has no kilometres; "
            "for a cost per unit of its own distance, call the column cost_per_distance"
        )
        _doubt(first, "cost_per_km", text, findings)


def _settle_priorities(
    orders: Sequence[Record], assumed: frozenset[str], findings: Findings
) -> None:
    """A larger number is served first. Ranks from 1 up are often meant the other way round."""
    ranked = [it for it in orders if "priority" in it.numbers and not it.units["priority"]]
    values = {it.numbers["priority"] for it in ranked}
    if "smallest-first" in assumed:
        for order in ranked:
            order.numbers["priority"] = max(values) + 1 - order.numbers["priority"]
    elif len(values) > 1 and min(values) == 1 and "largest-first" not in assumed:
        table = ranked[0].table
        if table.heading("priority") != "priority" and max(values) <= 5:
            text = f"is 1 or {max(values):g} the most important?"
            choices = assuming("smallest-first", "largest-first")
            findings.faults.append(table.finding(None, "priority", text, choices))
        else:
            text = "the largest number is taken to be the most important"
            choices = assuming("smallest-first")
            findings.remarks.append(table.finding(None, "priority", text, choices))


def _settle_limits(records: Sequence[Record], name: str, findings: Findings) -> None:
    if zeros := [it for it in records if it.numbers.get(name) == 0]:
        findings.remarks.append(zeros[0].finding(name, "0 is read as no limit"))
    for record in zeros:
        del record.numbers[name]
    if not (bare := [it for it in records if name in it.numbers and not it.units[name]]):
        return
    table, usual = bare[0].table, statistics.median_low(it.numbers[name] for it in bare)
    least, most = _USUAL_MINUTES[name]
    if not least < usual < most:
        length, units = (
            ("long", ["s"]) if usual > least else ("short", ["h", "days"][: 1 + (usual < 1)])
        )
        at = table.reference(table.match[name] or 0)
        choices = (
            table.choice(f"They are {NAMES[it]}", "unit", f"{at}={it}") for it in (*units, "min")
        )
        text = f"no unit is stated, and {usual:.4g} minutes would be a very {length} limit"
        findings.faults.append(table.finding(None, name, text, choices))


def _require_skilled_fleet(records: Records, findings: Findings) -> None:
    """Beside a fleet that lists no skills, a column that asks for some may hold something else."""
    if not (fleet := records.get("fleet")) or fleet[0].table.has("skills"):
        return
    for kind in ("orders", "hubs"):
        rows = records.get(kind, ())
        for name in dict.fromkeys(name for it in rows for name in it.words):
            asked = {word for it in rows for word in it.words.get(name, ())}
            if asked:
                text = f"this asks for {shown(min(asked))}, but the fleet has no column of skills"
                _doubt(rows[0], name, text, findings)
