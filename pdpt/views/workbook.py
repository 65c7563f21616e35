"""A plan as an Excel workbook: a summary, the hand-overs, and a sheet to print for each driver."""

import io
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import count, groupby

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.worksheet import Worksheet

from pdpt._support.accounts import accounts
from pdpt._support.journeys import transfers_of
from pdpt.city.point_names import point_names
from pdpt.instance import Instance
from pdpt.plan import Plan
from pdpt.views import escape, style
from pdpt.views.costs import CostPart, cost_parts
from pdpt.views.plan_rows import TIMES, Row, distance_field, handover_rows, stop_rows
from pdpt.views.units import MINUTES_PER_DAY, Units

LONGEST_TITLE = 31
WIDEST_COLUMN = 48

_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\'\s]+")
_HEADINGS = {
    "purpose": "What",
    "location": "Where",
    "arrival": "Arrive",
    "departure": "Leave",
    "opens": "Window opens",
    "closes": "Window closes",
    "distance_km": "Distance (km)",
    "wait": "Waited (min)",
}
_NUMBER_FORMATS = {
    "distance": "0.00",
    "distance_km": "0.00",
    "wait": "0.0",
    "hours_on_duty": "0.00",
    "cost": "#,##0.00",
}
_HEADER_FILL = PatternFill("solid", fgColor="1B2430")
_TRANSFER_FILL = PatternFill("solid", fgColor="FBE3EF")


def plan_workbook(instance: Instance, plan: Plan) -> bytes:
    """The content of an .xlsx file."""
    book = _Book(Units.of(instance))
    exchanges = handover_rows(instance, plan)
    by_vehicle = groupby(stop_rows(instance, plan), key=lambda row: row["vehicle"])
    drivers = {vehicle: list(rows) for vehicle, rows in by_vehicle}
    summary = _summary(drivers, exchanges, distance_field(book.units))
    if instance.priced:
        each = accounts(instance, plan)
        for row in summary:
            row |= {
                "hours_on_duty": each[row["vehicle"]].duty / 60,
                "cost": each[row["vehicle"]].cost,
            }
    book.add("Summary", summary or [{"vehicle": "Every vehicle stays home."}])
    if instance.priced:
        book.add("Costs", _costs(instance, plan))
    book.add("Hand-overs", exchanges or [{"request": "No parcel changes vehicle."}], style.TRANSFER)
    if plan.unserved:
        book.add("Not served", [vars(entry) for entry in plan.unserved], style.BROKEN)
    notes, colours = _instructions(instance, plan), style.fleet_colours(instance)
    for vehicle, rows in drivers.items():
        book.add(vehicle, [_for_driver(row, notes) for row in rows], colours[vehicle])
    return book.content()


def _summary(drivers: dict[str, list[Row]], exchanges: Sequence[Row], distance: str) -> list[Row]:
    return [
        {
            "vehicle": vehicle,
            "departure": rows[0]["departure"],
            "arrival": rows[-1]["arrival"],
            "stops": sum(row["purpose"] not in ("start", "end") for row in rows),
            "parcels_handed_on": sum(it["from_vehicle"] == vehicle for it in exchanges),
            "parcels_taken_over": sum(it["to_vehicle"] == vehicle for it in exchanges),
            distance: sum(row[distance] for row in rows),
        }
        for vehicle, rows in drivers.items()
    ]


def _costs(instance: Instance, plan: Plan) -> list[Row]:
    parts = [*cost_parts(instance, plan), CostPart("Total", "", plan.cost or 0.0)]
    return [
        {"part": name, "amount": amount, "cost": cost, "currency": instance.currency}
        for name, amount, cost in parts
    ]


def _instructions(instance: Instance, plan: Plan) -> dict[tuple[str, int], list[str]]:
    """What each vehicle does at each of its calls at a transfer point, and whom it meets there."""
    units, names = Units.of(instance), point_names(instance)
    stops = {route.vehicle: route.stops for route in plan.routes}
    meetings: dict[tuple[str, int], set[str]] = defaultdict(set)
    deeds: dict[tuple[str, int], set[str]] = defaultdict(set)
    for it in transfers_of(instance, plan):
        giver, taker = it.before.vehicle, it.after.vehicle
        drop, take = (giver, it.before.last), (taker, it.after.first)
        if giver == taker:
            deeds[drop].add(f"Leave {it.request} for your later call")
            deeds[take].add(f"Take {it.request} back")
            continue
        deeds[take].add(f"Take {it.request} from {giver}")
        if instance.location(it.point).storage:
            deeds[drop].add(f"Leave {it.request} for {taker}")
            continue
        deeds[drop].add(f"Hand {it.request} to {taker}")
        both_there = max(stops[vehicle][position].start for vehicle, position in (drop, take))
        where = f"at {names.get(it.point, it.point)} at {units.clock(both_there)}"
        meetings[drop].add(f"Meet {taker} {where}")
        meetings[take].add(f"Meet {giver} {where}")
    return {call: [*sorted(meetings[call]), *sorted(lines)] for call, lines in deeds.items()}


def _for_driver(row: Row, notes: dict[tuple[str, int], list[str]]) -> Row:
    """The row with the instructions in it, and the coordinates out of the way at its end."""
    here = notes.get((row["vehicle"], row["stop"]), [])
    axes = {name: row[name] for name in ("lat", "lon", "x", "y") if name in row}
    rest = {name: value for name, value in row.items() if name != "vehicle" and name not in axes}
    return rest | {"hand-overs": "\n".join(here)} | axes


class _Book:
    def __init__(self, units: Units) -> None:
        self.units = units
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.titles = {"history"}  # Excel keeps this name for itself

    def add(self, name: str, rows: Sequence[Row], colour: str | None = None) -> None:
        sheet = self.workbook.create_sheet(self.free_title(name))
        sheet.sheet_properties.tabColor = colour and colour[1:]
        for column, field in enumerate(rows[0], start=1):
            heading = sheet.cell(
                1, column, _HEADINGS.get(field, field.replace("_", " ").capitalize())
            )
            heading.font, heading.fill = Font(bold=True, color="FFFFFF"), _HEADER_FILL
            for line, row in enumerate(rows, start=2):
                self.write(sheet.cell(line, column), field, row)
            _fit_column(sheet, heading, [row[field] for row in rows])
        _prepare_for_print(sheet)

    def write(self, cell: Cell, field: str, row: Row) -> None:
        value, clock_start = row[field], self.units.clock_start
        cell.alignment = Alignment(vertical="top", wrap_text=isinstance(value, str))
        if row.get("purpose") == "transfer":
            cell.fill = _TRANSFER_FILL
        if value in (None, ""):
            return
        if isinstance(value, str):
            cell.value = escape.printable(value)
            cell.data_type, cell.quotePrefix = "s", True  # never a formula, even once edited
        elif field in TIMES and clock_start is not None:
            cell.value = round(clock_start + value) / MINUTES_PER_DAY
            cell.number_format = "hh:mm" if cell.value < 1 else "[h]:mm"
        else:
            cell.value = value
            cell.number_format = "0.0" if field in TIMES else _NUMBER_FORMATS.get(field, "General")

    def free_title(self, name: str) -> str:
        """The name as Excel allows it for a sheet: short, without some signs, and not taken."""
        stem = _NOT_IN_TITLES.sub(" ", escape.printable(name)).strip() or "Vehicle"
        endings = ("" if number == 1 else f" ({number})" for number in count(1))
        titles = (_shortened(stem, LONGEST_TITLE - len(ending)) + ending for ending in endings)
        title = next(title for title in titles if title.casefold() not in self.titles)
        self.titles.add(title.casefold())
        return title

    def content(self) -> bytes:
        stream = io.BytesIO()
        self.workbook.save(stream)
        return stream.getvalue()


def _shortened(text: str, length: int) -> str:
    """Excel counts in UTF-16, where an emoji takes two places."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", errors="ignore")


def _fit_column(sheet: Worksheet, heading: Cell, values: Sequence[object]) -> None:
    texts = [value for value in values if isinstance(value, str)]
    longest = max(len(line) for text in [heading.value, *texts] for line in f"{text} ".splitlines())
    width = min(WIDEST_COLUMN, max(longest, 6 if texts else 9) + 2)
    sheet.column_dimensions[heading.column_letter].width = width
    heading.alignment = Alignment(horizontal="left" if texts else "right")


def _prepare_for_print(sheet: Worksheet) -> None:
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.print_options.gridLines = True
    sheet.oddHeader.left.text = "&A"  # the sheet's name
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
