"""The user's word on the tables. The page's buttons and the command's flags both end here."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from pdpt.errors import InputError, located, shown, suggestion
from pdpt.formats.spreadsheets import cells
from pdpt.formats.spreadsheets.columns import COLUMNS, Kind
from pdpt.formats.spreadsheets.findings import Choice
from pdpt.formats.spreadsheets.table import GROUPS, UNITS, Table, text_at
from pdpt.formats.spreadsheets.travel_tables import TRAVEL_UNITS, TravelTable
from pdpt.formats.spreadsheets.units import unit_named
from pdpt.formats.spreadsheets.zones import zone_named

ASSUMPTIONS = {
    "as-written": "The coordinates are right as they are",
    "swapped": "Swap latitude and longitude",
    "day-first": "The day comes before the month",
    "month-first": "The month comes before the day",
    "overnight": "The small hours are on the next day",
    "same-day": "All times are on one day",
    "round-trips": "Let such vehicles return to their origin",
    "service-each": "Each order takes that time",
    "service-shared": "Divide it equally among the orders at one address",
    "service-once": "It is spent once for all orders at one address",
    "largest-first": "The largest number is the most important",
    "smallest-first": "1 is the most important",
    "both-ways": "A missing leg is as long as the way back",
    "no-road": "A missing leg cannot be driven",
}
_OPPOSITES = (
    {"as-written", "swapped"},
    {"day-first", "month-first"},
    {"overnight", "same-day"},
    {"service-each", "service-shared", "service-once"},
    {"largest-first", "smallest-first"},
)


@dataclass(frozen=True)
class Sources:
    """The tables of one instance, with what the user has said of them all.

    `date` picks the rows of one day. `shift_date` keeps all, and dates the times that have none.
    """

    tables: Mapping[Kind, Table]
    travel: tuple[TravelTable, ...] = ()
    date: datetime.date | None = None
    shift_date: datetime.date | None = None
    time_zone: datetime.tzinfo | None = None
    assumed: frozenset[str] = frozenset()


def assuming(*words: str) -> list[Choice]:
    """The choice of each of these assumptions."""
    return [Choice(ASSUMPTIONS[word], "assume", word) for word in words]


def answered(sources: Sources, choices: Iterable[Choice]) -> Sources:
    """The sources after these choices. Of two that contradict each other, the later holds."""
    for choice in choices:
        with located(str(choice)[:100]):
            sources = _answered(sources, choice)
    return sources


def _answered(sources: Sources, choice: Choice) -> Sources:
    value = choice.value.strip()
    match choice.flag:
        case "date":
            return replace(sources, date=_date(value), shift_date=None)
        case "shift-date":
            return replace(sources, date=None, shift_date=_date(value))
        case "time-zone":
            return replace(sources, time_zone=zone_named(value))
        case "assume":
            _require_among(value, ASSUMPTIONS)
            opposite = next((pair for pair in _OPPOSITES if value in pair), set())
            return replace(sources, assumed=sources.assumed - opposite | {value})
        case "unit" if value.startswith("matrix."):
            return replace(sources, travel=_with_travel_unit(sources.travel, value))
    tables, rest = _addressed(sources.tables, choice, value)
    changed = {table.kind: _changed(table, choice, rest) for table in tables}
    return replace(sources, tables={**sources.tables, **changed})


def _addressed(tables: Mapping[Kind, Table], choice: Choice, value: str) -> tuple[list[Table], str]:
    """The table that a value begins with. If it names none: the first that has such a column."""
    prefix, _, rest = value.partition(".")
    for kind in COLUMNS:
        if prefix == kind and rest:
            if kind not in tables:
                raise InputError(f"there is no table of {kind}, only of {', '.join(tables)}")
            return [tables[kind]], rest
    heading = value if choice.flag == "ignore" else value.partition("=")[0].strip()
    having = (it for it in tables.values() if it.position(heading) is not None)
    first = next(iter(tables.values()))
    return [first if choice.flag == "column" else next(having, first)], value


def _changed(table: Table, choice: Choice, value: str) -> Table:
    if choice.flag == "ignore":
        return table.without_column(table.require_position(value))
    left, equals, right = (part.strip() for part in value.partition("="))
    if not equals:
        forms = {"column": "NAME=HEADER", "unit": "HEADER=UNIT"}
        raise InputError(f"write [TABLE.]{forms.get(choice.flag, 'HEADER=VALUE')}")
    if choice.flag == "column":
        names = [column.name for column in COLUMNS[table.kind]]
        if left not in names:
            hint = suggestion(left, names) or f"; choose from {', '.join(names)}"
            raise InputError(f"a table of {table.kind} has no column {shown(left)}{hint}")
        return table.with_column(left, table.require_position(right) if right else None)
    if choice.flag == "unit":
        return _with_unit(table, left, right.casefold())
    at, wanted = table.require_position(left), cells.tidy(right)
    found = {cells.tidy(text_at(row, at)) for row in table.rows}
    if wanted not in found:
        raise InputError(f"no row has {shown(right)} there{suggestion(wanted, found)}")
    dropped = {wanted} if choice.flag == "skip" else found - {wanted}
    return replace(table, skipped=table.skipped | {(at, it) for it in dropped})


def _with_unit(table: Table, target: str, unit: str) -> Table:
    key: int | str
    if target in GROUPS.values() and table.position(target) is None:
        key, contents = target, [it for it, group in GROUPS.items() if group == target]
    else:
        at = table.match.get(target)
        key = table.require_position(target) if at is None else at
        contents = [it.content for it in table.columns if table.match.get(it.name) == key]
    allowed = {it: None for content in contents or UNITS for it in UNITS.get(content, ())}
    if not allowed:
        raise InputError("that column has no unit")
    _require_among(unit := unit if unit in allowed else unit_named(unit), allowed)
    return replace(table, units={**table.units, key: unit})


def _with_travel_unit(travel: tuple[TravelTable, ...], value: str) -> tuple[TravelTable, ...]:
    name, _, unit = value.removeprefix("matrix.").rpartition("=")
    _require_among(name, [it.name for it in travel])
    _require_among(unit := unit_named(unit.strip()), TRAVEL_UNITS)
    return tuple(replace(it, unit=unit) if it.name == name else it for it in travel)


def _require_among(word: str, known: Iterable[str]) -> None:
    if word not in known:
        raise InputError(f"{shown(word)} is none of: {', '.join(known)}")


def _date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise InputError("write the date as in 2026-03-02") from None
