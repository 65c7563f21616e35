"""Make a day from tables in CSV or Excel, or from another tool's file."""

import argparse
import sys
from dataclasses import replace

from pdpt._support.files import read_bytes
from pdpt._support.size_limits import MAX_TABLE_BYTES
from pdpt.city.download import streets_around
from pdpt.city.street_sources import read_streets
from pdpt.cli.output import Exit, add_output, deliver, require_writable
from pdpt.cli.status import describe, status_line
from pdpt.errors import InputError
from pdpt.formats import dumps, is_instance, name_of, parse_instance
from pdpt.formats.spreadsheets import amending
from pdpt.formats.spreadsheets.answers import ASSUMPTIONS
from pdpt.formats.spreadsheets.assembly import Imported, Settings, assemble
from pdpt.formats.spreadsheets.columns import COLUMNS, Kind
from pdpt.formats.spreadsheets.editing import template_csv
from pdpt.formats.spreadsheets.files import tables_in
from pdpt.formats.spreadsheets.findings import Choice, Flag
from pdpt.formats.spreadsheets.reading import Reading, read_tables
from pdpt.formats.spreadsheets.table import Table
from pdpt.formats.spreadsheets.travel_tables import TravelTable, travel_in
from pdpt.formats.spreadsheets.understood import understood

_CHOICES: dict[Flag, tuple[str, str]] = {
    "column": ("[TABLE.]NAME=HEADER", "what a column holds, as in demand=Kilos or fleet.id=Plate"),
    "ignore": ("[TABLE.]HEADER", "leave out a column, or a key of another tool's file"),
    "unit": ("[TABLE.]HEADER=UNIT", "as in Weight=lb; times=hhmm and durations=s set all such"),
    "only": ("[TABLE.]HEADER=VALUE", "keep only the rows with this value"),
    "skip": ("[TABLE.]HEADER=VALUE", "leave out the rows with this value"),
    "date": ("YYYY-MM-DD", "plan this day, of several in the tables"),
    "shift-date": ("YYYY-MM-DD", "plan all rows, with the undated times on this day"),
    "time-zone": ("ZONE", "of local times, such as Europe/Athens or +03:00"),
    "assume": ("WORD", f"one of {', '.join(ASSUMPTIONS)}"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "orders",
        nargs="?",
        metavar="ORDERS",
        help="a CSV file, a workbook, or a file that pdpt solve reads, such as VROOM's",
    )
    source.add_argument("--template", choices=COLUMNS, help="write an example table instead")
    add = parser.add_argument
    add("--all-columns", action="store_true", help="give the template the costs and rules too")
    add("--vehicles", metavar="FILE", help="the fleet (default: as few equal vans as suffice)")
    add("--transfer-points", metavar="N|FILE", help="a table, or how many to propose by k-Means")
    add("--capacity", type=float, metavar="Q", help="of proposed vans (default: 5 average loads)")
    add("--speed-kmh", type=float, metavar="V", help=f"default: {Settings.speed_kmh}")
    add(
        "--matrix",
        action="append",
        default=[],
        metavar="FILE",
        help="your own distances or minutes, between places that the rows name; may be repeated",
    )
    add("--roads", action="store_true", help="measure along the streets, which may be downloaded")
    add("--streets", metavar="FILE", help="measure along the streets in this GraphML or OSM file")
    add("--encoding", metavar="NAME", help="of CSV files, such as windows-1253 (default: detect)")
    add("--name", help="of the day (default: that of the file)")
    add("--explain", action="store_true", help="show how each column is read")
    add_output(parser, "the instance file")
    doubts = parser.add_argument_group("settling doubts", "Each may be repeated.")
    for flag, (form, text) in _CHOICES.items():
        doubts.add_argument(
            f"--{flag}",
            dest="choices",
            action="append",
            default=[],
            type=lambda value, flag=flag: Choice("", flag, value),  # type: ignore[misc]
            metavar=form,
            help=text,
        )


def run(arguments: argparse.Namespace) -> Exit:
    require_writable(arguments.output)
    if arguments.template:
        deliver(template_csv(arguments.template, full=arguments.all_columns), arguments.output)
        return Exit.DONE
    data = read_bytes(arguments.orders, MAX_TABLE_BYTES)
    instance, remarks = (_from_instance if is_instance(data) else _from_tables)(data, arguments)
    deliver(dumps(instance), arguments.output)
    notes = (f"note: {remark.with_flags()}" for remark in remarks)
    print(*notes, describe(instance), sep="\n", file=sys.stderr)
    return Exit.DONE


def _from_tables(data: bytes, arguments: argparse.Namespace) -> Imported:
    tables = tables_in(data, arguments.orders, "orders", arguments.encoding)
    if arguments.vehicles:
        tables["fleet"] = _table(arguments.vehicles, "fleet", arguments)
    if (points := _count(arguments.transfer_points)) is not None:
        tables.pop("hubs", None)
    elif arguments.transfer_points:
        tables["hubs"] = _table(arguments.transfer_points, "hubs", arguments)
    travel = [it for path in arguments.matrix for it in _travel(path, arguments)]
    travel = travel or travel_in(data, arguments.orders, arguments.encoding)[0]
    roads = arguments.roads or arguments.streets is not None
    if roads and travel:
        raise InputError("distances come either from your own table or from streets, not both")
    speed = Settings.speed_kmh if arguments.speed_kmh is None else arguments.speed_kmh
    name = arguments.name or name_of(arguments.orders)
    settings = Settings(name, speed, points, arguments.capacity, roads=roads)
    with status_line() as progress:
        streets = read_streets(arguments.streets, progress) if arguments.streets else None
        reading = read_tables(tables, streets, travel=travel, choices=arguments.choices)
        if arguments.explain:
            print(_explanation(reading), file=sys.stderr)
        reading.require_sound()
        if roads and streets is None:
            streets = streets_around(reading.positions, progress)
        return assemble(reading, replace(settings, streets=streets))


def _from_instance(data: bytes, arguments: argparse.Namespace) -> Imported:
    """Such a file has its own fleet. It may get transfer points, a speed and streets."""
    ignore = [it.value for it in arguments.choices if it.flag == "ignore" and "." not in it.value]
    choices = [it for it in arguments.choices if it.flag != "ignore" or "." in it.value]
    points = _count(arguments.transfer_points)
    listed = points is None and arguments.transfer_points
    for flag in ("vehicles", "capacity", "matrix", *(it.flag for it in choices if not listed)):
        if getattr(arguments, flag, True) not in (None, []):
            raise InputError(f"--{flag} goes with tables, and {arguments.orders} is a whole day")
    instance, remarks = parse_instance(data, arguments.orders, ignore=ignore), []
    if points is not None:
        instance = amending.with_proposed_points(instance, points)
    elif listed:
        hubs = _table(arguments.transfer_points, "hubs", arguments)
        reading = read_tables({"hubs": hubs}, plane=not instance.geographic, choices=choices)
        instance, remarks = amending.with_listed_points(instance, reading), reading.remarks
    if arguments.roads or arguments.streets or arguments.speed_kmh is not None:
        with status_line() as progress:
            streets = read_streets(arguments.streets, progress) if arguments.streets else None
            if arguments.roads and streets is None and instance.travel.metric == "haversine":
                streets = streets_around(instance.coordinates, progress)
            instance = amending.remeasured(instance, arguments.speed_kmh, streets)
    return Imported(replace(instance, name=arguments.name or instance.name), remarks)


def _count(text: str | None) -> int | None:
    """The number of transfer points, unless a file was named in its place."""
    try:
        return int(text or "")
    except ValueError:
        return None


def _table(path: str, kind: Kind, arguments: argparse.Namespace) -> Table:
    return tables_in(read_bytes(path, MAX_TABLE_BYTES), path, kind, arguments.encoding)[kind]


def _travel(path: str, arguments: argparse.Namespace) -> list[TravelTable]:
    data = read_bytes(path, MAX_TABLE_BYTES)
    if found := travel_in(data, path, arguments.encoding, expected=True)[0]:
        return found
    raise InputError(
        f"{path}: a table of travel is a square with the same names above it and to its left, "
        "or has the columns from, to, and distance or minutes"
    )


def _explanation(reading: Reading) -> str:
    lines = []
    for kind, table in reading.tables.items():
        lines.append(f"{table.source}, as {kind}:")
        for it in understood(reading, kind):
            name = it.column.name if it.column else "(not used)"
            lines.append(f"  {it.heading:<26} {name:<17} {', '.join(it.values)}")
    return "\n".join(lines)
