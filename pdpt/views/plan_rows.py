"""A plan as rows, for spreadsheets and GIS. Times are minutes, and distances in the unit shown."""

import csv
import io
from typing import Any

from pdpt._support.journeys import transfers_of
from pdpt.instance import Instance
from pdpt.plan import Plan
from pdpt.views import escape
from pdpt.views.itinerary import itineraries
from pdpt.views.units import NO_LIMIT, Units

Row = dict[str, Any]

TIMES = ("arrival", "start", "departure", "opens", "closes", "dropped", "taken")
"""The fields of a row that are times of the day."""


def distance_field(units: Units) -> str:
    """The name of a distance, which carries its unit."""
    return f"distance_{units.unit}" if units.unit else "distance"


def stop_rows(instance: Instance, plan: Plan) -> list[Row]:
    """One row per stop. Its distance is that from the stop before."""
    units, axes = Units.of(instance), ("lat", "lon") if instance.geographic else ("x", "y")
    rows = []
    for vehicle, visits in itineraries(instance, plan).items():
        for position, visit in enumerate(visits):
            stop, place = visit.stop, instance.location(visit.stop.location)
            opens, closes = place.window
            rows.append(
                {"vehicle": vehicle, "stop": position, "purpose": visit.purpose}
                | {"location": place.id}
                | {axis: getattr(place, axis) for axis in axes}
                | {"arrival": stop.arrival, "start": stop.start, "departure": stop.departure}
                | {"opens": opens, "closes": closes if closes < NO_LIMIT else None}
                | {"unload": "; ".join(stop.unload), "load": "; ".join(stop.load)}
                | {"on_board": visit.cargo[0]}
                | {f"on_board_{entry}": it for entry, it in enumerate(visit.cargo[1:], start=2)}
                | {distance_field(units): units.scaled(visit.distance)}
            )
    return rows


def handover_rows(instance: Instance, plan: Plan) -> list[Row]:
    """One row per hand-over, by the time of the drop."""
    return [
        {
            "request": handover.request,
            "from_vehicle": handover.before.vehicle,
            "to_vehicle": handover.after.vehicle,
            "location": handover.point,
            "dropped": handover.before.unloaded,
            "taken": handover.after.loaded,
            "wait": handover.wait,
        }
        for handover in transfers_of(instance, plan)
    ]


def with_clock_times(row: Row, units: Units) -> Row:
    """The row with each of its times once more, as on the clock, if the day has a clock."""
    if units.clock_start is None:
        return row
    times = (name for name in TIMES if name in row)
    return row | {f"{it}_clock": None if row[it] is None else units.clock(row[it]) for it in times}


def stops_csv(instance: Instance, plan: Plan) -> bytes:
    """The stops as CSV. Excel reads other letters than ASCII only after a byte order mark."""
    units = Units.of(instance)
    rows = [with_clock_times(row, units) for row in stop_rows(instance, plan)]
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(rows[0] if rows else ["vehicle", "stop", "purpose", "location"])
    for row in rows:
        writer.writerow(escape.cell(it) if isinstance(it, str) else it for it in row.values())
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
