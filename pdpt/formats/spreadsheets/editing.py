"""Tables to edit: blank ones, examples, those of an instance, and points put into them."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from pdpt.formats.spreadsheets.columns import COLUMNS, UNNAMED, Kind
from pdpt.formats.spreadsheets.grids import SheetRow
from pdpt.formats.spreadsheets.table import Table

Position = tuple[float, float]
"""(lon, lat), or (x, y)."""

POINTS: Mapping[Kind, tuple[str, ...]] = {
    "orders": ("pickup_", "delivery_"),
    "fleet": ("origin_", "destination_"),
    "hubs": ("",),
}
"""How the names of each point's two columns begin."""

_EXAMPLES: Mapping[Kind, tuple[str, ...]] = {
    "orders": (
        "A-1,37.9935,23.6970,37.9775,23.7640,10,08:00,09:30,11:00,13:00,5,5",
        "A-2,37.9800,23.7620,37.9880,23.6910,7.5,08:30,10:00,11:00,14:00,4,4",
        "A-3,37.9970,23.7030,37.9690,23.7100,20,,,,12:00,6,3",
    ),
    "fleet": (
        "West van,37.9900,23.6950,37.9900,23.6950,75,08:00,16:00",
        "East van,37.9840,23.7650,37.9840,23.7650,60,08:00,16:00",
    ),
    "hubs": ("Omonia,37.9841,23.7280,08:00,16:00,5",),
}
_FURTHER: Mapping[Kind, tuple[str, ...]] = {
    "orders": (
        "demand_2,priority,skills,max_ride (min),pickup_setup (min),delivery_setup (min),"
        "pickup_skills,delivery_skills",
        "1,10,,,3,3,,",
        "2,0,fridge,120,3,3,,",
        "1,0,,,0,5,,permit",
    ),
    "fleet": (
        "capacity_2,fixed_cost (EUR),cost_per_km (EUR),cost_per_hour (EUR),optional,open_route,"
        "max_duty (min),speed_factor,skills",
        "6,40,0.4,16.8,yes,no,420,1,permit",
        "4,55,0.5,16.8,yes,no,,0.9,fridge; permit",
    ),
    "hubs": ("handover_cost (EUR),max_calls,storage,setup (min),skills", "0.5,2,yes,2,"),
}
"""The header and the rows that the examples have more, with costs and further rules."""


def usual_header(kind: Kind) -> list[str]:
    """The columns of a template. An order's one `service` for both ends is not among them."""
    usual = (it.name for it in COLUMNS[kind] if it.usual)
    return [name for name in usual if (kind, name) != ("orders", "service")]


def new_table(kind: Kind, rows: Iterable[Sequence[str]] = (), header: Sequence[str] = ()) -> Table:
    """A table that comes from no file."""
    header = tuple(header or usual_header(kind))
    numbered = tuple(SheetRow(number, tuple(row)) for number, row in enumerate(rows, start=2))
    return Table(kind, kind, header, numbered)


def example(kind: Kind, *, full: bool = False) -> Table:
    """A small table to start from. A `full` one has the costs and further rules too."""
    lines = [",".join(usual_header(kind)), *_EXAMPLES[kind]]
    if full:
        lines = [*map(",".join, zip(lines, _FURTHER[kind], strict=True))]
    header, *rows = (line.split(",") for line in lines)
    return new_table(kind, rows, header)


def template_csv(kind: Kind, *, full: bool = False) -> str:
    """The example as a CSV file."""
    text, table = io.StringIO(), example(kind, full=full)
    csv.writer(text).writerows([table.header, *(row.cells for row in table.rows)])
    return text.getvalue()


def template_workbook(*, full: bool = False) -> bytes:
    """The three examples as the sheets of an Excel file."""
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for kind in COLUMNS:
        sheet, table = book.create_sheet(kind), example(kind, full=full)
        sheet.freeze_panes = "B2"
        for letter in "ABCDEFGHIJKLMNOPQRST"[: len(table.header)]:
            sheet.column_dimensions[letter].width = 19
        sheet.append(table.header)
        for row in table.rows:
            sheet.append([float(it) if it.replace(".", "").isdigit() else it for it in row.cells])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def with_blank_column(table: Table, name: str) -> Table:
    """The table with one more of our columns, to be filled in."""
    width = len(table.header)
    rows = (
        SheetRow(it.number, (*(*it.cells, *[""] * width)[:width], "", *it.cells[width:]))
        for it in table.rows
    )
    timed = any(it.name == name and it.content in ("minutes", "limit") for it in table.columns)
    return replace(table, header=(*table.header, name + " (min)" * timed), rows=tuple(rows))


def with_row(table: Table, positions: Sequence[Position]) -> Table:
    """The table with one more row at these points. It takes over the last row's other values,
    except for an order's windows and rules."""
    last = table.rows[-1] if table.rows else SheetRow(1, ())
    kept = ["amount", "minutes", "date"]
    if table.kind != "orders":
        kept += ["count", "opens", "closes", "window", "money", "limit", "flag", "words", "figure"]
    values = {
        it.name: table.cell(last, it.name) for it in COLUMNS[table.kind] if it.content in kept
    }
    for name, usual in (("demand", "10"), ("capacity", "75")):
        if name in values:
            values[name] = values[name] or usual
    taken = {table.cell(row, "id") for row in table.rows}
    names = (
        f"{UNNAMED[table.kind]} {n}" for n in range(len(table.rows) + 1, 2 * len(table.rows) + 2)
    )
    values["id"] = next(name for name in names if name not in taken)
    for point, position in zip(POINTS[table.kind], positions, strict=False):
        values |= _coordinates(table, point, position)
    row = _filled_in(table, SheetRow(last.number + 1, ()), values)
    return replace(table, rows=(*table.rows, row))


def with_point_moved(table: Table, row_number: int, point: str, position: Position) -> Table:
    """The table with one point of one row at a new position."""
    values = _coordinates(table, point, position)
    rows = (_filled_in(table, it, values) if it.number == row_number else it for it in table.rows)
    return replace(table, rows=tuple(rows))


def _coordinates(table: Table, point: str, position: Position) -> dict[str, str]:
    """A position written with the table's own decimal mark."""
    commas = any("," in table.cell(row, f"{point}lat") for row in table.rows)
    lon, lat = (f"{value:.5f}".replace(".", "," if commas else ".") for value in position)
    return {f"{point}lat": lat, f"{point}lon": lon}


def _filled_in(table: Table, row: SheetRow, values: Mapping[str, str]) -> SheetRow:
    cells = [*row.cells, *[""] * (len(table.header) - len(row.cells))]
    for name, value in values.items():
        if (at := table.match.get(name)) is not None:
            cells[at] = value
    return SheetRow(row.number, tuple(cells))
