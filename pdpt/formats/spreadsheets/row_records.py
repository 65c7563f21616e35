"""From a table's text to records of numbers. Faults are collected, so that all show at once."""

import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from pdpt._support.size_limits import MAX_VEHICLES
from pdpt.errors import InputError, require_whole, shown, suggestion
from pdpt.formats.spreadsheets import cells, clocks, rule_cells
from pdpt.formats.spreadsheets.clocks import MINUTES_PER_DAY, Clock
from pdpt.formats.spreadsheets.columns import TIMES, UNNAMED, Column
from pdpt.formats.spreadsheets.findings import Choice, Finding, Findings
from pdpt.formats.spreadsheets.grids import SheetRow
from pdpt.formats.spreadsheets.table import Table
from pdpt.formats.spreadsheets.units import CURRENCY, LOADS, MINUTES, unit_named, words_of
from pdpt.formats.text import GREEK, UNREADABLE, WESTERN

_SUMS = ("total", "totals", "grand total", "sum", "σύνολο", "συνολο")
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum)\b.*|σ[υύ]νολο.*")
_NO_END = re.compile(r"none|any|anywhere|open|open end|no return|last (stop|drop|delivery)")
_UNCLEAR_ENCODING = (
    "has letters whose encoding is unclear; save the file as UTF-8, "
    f"or name its encoding, such as {GREEK} (Greek) or {WESTERN} (Western)"
)


@dataclass(eq=False)
class Record:
    """One row. `numbers` has each cell that was filled in and could be read, by our column name.

    Times first go to `times`, and dates to `dates`, since their meaning depends on the other rows.
    `dates` and `places` go by the prefix of their column. `read_from` has the column of a range.
    """

    table: Table
    row: SheetRow
    id: str
    numbers: dict[str, float] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    times: dict[str, Clock | float] = field(default_factory=dict)
    dates: dict[str, str] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    words: dict[str, tuple[str, ...]] = field(default_factory=dict)
    read_from: dict[str, str] = field(default_factory=dict)
    open_ended: bool = False

    @property
    def complete(self) -> bool:
        """Whether it has a position for every point that a row of its kind needs."""
        points = {it.prefix for it in self.table.columns if it.required}
        if self.table.places is not None and not points <= self.places.keys():
            return False
        return all(f"{it}{axis}" in self.numbers for it in points for axis in ("lat", "lon"))

    def finding(self, name: str | None, text: str, *choices: Choice) -> Finding:
        """A finding in this row."""
        return self.table.finding(self.row, self.read_from.get(name or "", name), text, choices)


def records_of(table: Table, findings: Findings, *, plane: bool = False) -> list[Record]:
    """The table's rows. On a `plane`, coordinates are plain numbers rather than degrees."""
    reader = _Reader(table, findings, plane)
    rows = [row for row in table.kept if reader.is_entry(row)]
    records = [reader.record(row, count) for count, row in enumerate(rows, start=1)]
    reader.report_faults(rows)
    if skipped := len(table.rows) - len(table.kept):
        findings.remarks.append(table.finding(None, None, f"rows skipped as asked: {skipped:,}"))
    return records


def check_ids(records: list[Record], findings: Findings) -> None:
    """Each row of one table needs an id of its own."""
    first: dict[str, Record] = {}
    for record in records:
        if UNREADABLE in record.id:
            findings.faults.append(record.finding("id", _UNCLEAR_ENCODING))
        elif (earlier := first.setdefault(record.id, record)) is not record:
            text = f"the id {shown(record.id)} is repeated: row {earlier.row.number} has it too"
            findings.faults.append(record.finding("id", text))


class _Reader:
    def __init__(self, table: Table, findings: Findings, plane: bool) -> None:
        self.table, self.findings, self.plane = table, findings, plane
        self.columns = [it for it in table.columns if table.has(it.name) and it.name != "id"]
        self.units = {it.name: table.unit(it) for it in self.columns}
        timed = [it.name for it in self.columns if it.content in TIMES]
        times = (table.cell(row, name) for row in table.rows for name in timed)
        self.colonless = any(re.fullmatch(r"0\d[0-5]\d( ?- ?\d{4})?", it) for it in times)  # 0930
        self.widths = Counter(len(row.cells) for row in table.rows)
        numeric = [it.name for it in self.columns if it.content not in ("date", "place", "words")]
        texts = (table.cell(row, name) for row in table.rows for name in numeric)
        if any(it.content == "money" for it in self.columns):
            texts = (CURRENCY.sub("", text).strip() for text in texts)
        self.marks = cells.marks_of(texts, table.delimiter)
        self.faults: dict[Column, list[Finding]] = defaultdict(list)

    def is_entry(self, row: SheetRow) -> bool:
        """Whether the row is to be read: no comment, no total, and not shifted or cut short."""
        table = self.table
        first = cells.tidy(next(filter(None, row.cells), ""))
        aside = first.startswith("#") or _TOTAL.fullmatch(first)
        if (aside and not self._placed(row)) or (
            row is table.rows[-1] and first.strip(":") in _SUMS
        ):
            self.findings.remarks.append(
                table.finding(row, None, "skipped as a comment or a total")
            )
            return False
        found, expected = len(row.cells), len(table.header)
        if any(row.cells[expected:]):
            hint = f"does a number or a text hold a {table.delimiter!r} without quotes?"
        elif self._cut_short(row):
            hint = "is the file cut short?"
        else:
            return True
        text = f"has {found} cells, but the header has {expected}; {hint}"
        self.findings.faults.append(table.finding(row, None, text))
        return False

    def _placed(self, row: SheetRow) -> bool:
        return any(
            re.match(r"-?\d" if it.content == "lat" else ".", self.table.cell(row, it.name))
            for it in self.columns
            if it.content in ("lat", "place")
        )

    def _cut_short(self, row: SheetRow) -> bool:
        used = max((at for at in self.table.match.values() if at is not None), default=0)
        alone = self.widths[len(row.cells)] == 1 and len(self.widths) == 2
        return row is self.table.rows[-1] and alone and len(row.cells) <= used

    def record(self, row: SheetRow, count: int) -> Record:
        written = self.table.cell(row, "id") or self.table.cell(row, "place")
        name = unicodedata.normalize("NFC", " ".join(written.split()))
        record = Record(self.table, row, name or f"{UNNAMED[self.table.kind]} {count}")
        for column in self.columns:
            text = cells.tidy(self.table.cell(row, column.name))
            try:
                if column.content == "place" and text in (self.table.places or ()):
                    self._read(column, text, record)
                elif column.prefix == "destination_" and _NO_END.fullmatch(text):
                    record.open_ended = True
                elif not cells.is_blank(text):
                    self._read(column, text, record)
                elif column.required or self._needs_a_value(column):
                    raise InputError("has no value")
                elif column.content in ("lat", "lon") and self._other_half(row, column.name):
                    raise InputError("has no value, but a point needs both coordinates")
            except InputError as error:
                self.faults[column].append(record.finding(column.name, str(error)))
        return record

    def report_faults(self, rows: list[SheetRow]) -> None:
        """A column in which no cell can be read is one doubt: it may hold something else."""
        for column, faults in self.faults.items():
            at = self.table.match[column.name]
            filled = {row.number for row in rows if self.table.cell(row, column.name)}
            if at is not None and not column.required and filled <= {it.row for it in faults}:
                text = faults[0].text + "; no row of this column can be read" * (len(faults) > 1)
                ignoring = self.table.ignoring(at, "Ignore the column")
                faults = [faults[0]._replace(text=text, choices=(ignoring,))]
            self.findings.faults += faults

    def _needs_a_value(self, column: Column) -> bool:
        if column.name == "cost_per_km":  # its default of 1 is no rate beside others
            return bool(self.table.values(self.table.match[column.name] or 0))
        return column.content in ("amount", "count")

    def _other_half(self, row: SheetRow, name: str) -> bool:
        return not cells.is_blank(cells.tidy(self.table.cell(row, partner(name))))

    def _read(self, column: Column, text: str, record: Record) -> None:
        name, content = column.name, column.content
        if content in ("lat", "lon"):
            value = self._plain(text) if self.plane else cells.degrees(text, content == "lat")
            record.numbers[name] = value
        elif content == "place":
            record.places[column.prefix] = self._place(text)
        elif content == "amount":
            record.numbers[name], unit = self._not_negative(text, f"a {name.split('_')[0]}")
            record.units[name] = unit or self.units[name]
        elif content == "unit":
            if (unit := unit_named(text)) not in LOADS:
                raise InputError(f"{shown(text)} is none of the units {', '.join(LOADS)}")
            amount = column.prefix.rstrip("_")
            if record.units.get(amount, "") not in ("", unit):
                raise InputError(f"says {unit}, but the {amount} is in {record.units[amount]}")
            record.units[amount] = record.units[name] = unit
        elif content == "count":
            record.numbers[name] = require_whole("a count", self._plain(text), 0, MAX_VEHICLES)
        elif content in ("minutes", "limit"):
            self._duration(name, text, record)
        elif column.pattern:
            self._rule(column, text, record)
        elif content == "date":
            if not (date := clocks.date_alone(text)):
                raise InputError(f"{shown(text)} is not a date; write it as in 2026-03-02")
            record.dates[column.prefix] = date
        elif ends := clocks.time_range(text):
            self._range(column, ends, record)
        elif content == "window":
            raise InputError(f"{shown(text)} is not a range of times; write 09:00-11:00")
        else:
            record.times[name] = self._time(name, text)

    def _rule(self, column: Column, text: str, record: Record) -> None:
        name, heading, marks = column.name, self.table.heading(column.name), self.marks
        if column.content == "money":
            record.numbers[name], record.units[name] = rule_cells.money(name, text, heading, marks)
        elif column.content == "priority":
            record.numbers[name], record.units[name] = rule_cells.priority(text, marks)
        elif column.content == "flag":
            record.numbers[name] = rule_cells.flag(text)
        elif column.content == "words":
            if UNREADABLE in text:
                raise InputError(_UNCLEAR_ENCODING)
            record.words[name] = rule_cells.skills(text, heading)
        else:
            record.numbers[name] = rule_cells.figure(name, text, heading, marks)

    def _place(self, text: str) -> str:
        places = self.table.places or {}
        if text not in places:
            hint = suggestion(text, places.values()) if len(places) < 500 else ""
            raise InputError(f"{shown(text)} is not a place in the table of travel{hint}")
        return places[text]

    def _range(self, column: Column, ends: tuple[str, str], record: Record) -> None:
        names = f"{column.prefix}from", f"{column.prefix}until"
        for other in {*names} - {column.name}:
            if not cells.is_blank(cells.tidy(self.table.cell(record.row, other))):
                raise InputError(f"holds two times, and {self.table.heading(other)} has one too")
        opens, closes = (self._time(column.name, end) for end in ends)
        if isinstance(opens, Clock) and isinstance(closes, Clock):
            overnight = not closes.date and closes.minutes < opens.minutes >= 13 * 60
            closes = Clock(
                closes.minutes + overnight * MINUTES_PER_DAY,
                closes.date or opens.date,
                opens.offset if closes.offset is None else closes.offset,
            )
            opens = opens._replace(offset=closes.offset if opens.offset is None else opens.offset)
        record.times |= dict(zip(names, (opens, closes), strict=True))
        record.read_from |= dict.fromkeys(names, column.name)

    def _time(self, name: str, text: str) -> Clock | float:
        """A clock time, or a bare number whose unit the whole table has yet to tell."""
        unit = self.units[name]
        if unit == "hhmm" or (self.colonless and not unit):
            text = clocks.with_colon(text, short=unit == "hhmm")
        if clock := clocks.clock(text):
            in_utc = clock.offset is None and {"utc", "gmt"} & {*words_of(self.table.heading(name))}
            return clock._replace(offset=0) if in_utc else clock
        if not re.fullmatch(r"[-+]?[\d.,e+ -]+(min)?", text) or re.search(r"\d ?-", text):
            raise InputError(f"{shown(text)} is not a time; write 09:30, 9:30 am, or minutes")
        value, own_unit = self._not_negative(text, "a time")
        unit = own_unit or unit
        if unit == "unix" or (unit in ("s", "ms") and clocks.is_unix(value)):
            return clocks.from_unix(value)
        if unit == "days":
            return clocks.from_excel(value)
        if unit == "hhmm":
            raise InputError(f"{shown(text)} is not a clock time such as 950")
        return Clock(value * MINUTES[unit], counted=True) if unit in MINUTES else value

    def _duration(self, name: str, text: str, record: Record) -> None:
        """`record.units` tells afterwards whether the unit was stated: if not, it is in doubt."""
        unit, text = self.units[name], re.sub(r"^(1899-12-3[01]|1900-01-00)[ t]", "", text)
        if (
            ":" in text
            and (clock := clocks.clock(text))
            and not clock.date
            and clock.offset is None
        ):
            short = text.count(":") == 1
            record.numbers[name] = clock.minutes / (60 if short and unit == "mm:ss" else 1)
            record.units[name] = unit or (":" if short else "hh:mm")
            return
        if (spelled := clocks.spelled_duration(text)) is not None:
            record.numbers[name], record.units[name] = spelled, "min"
            return
        value, own_unit = self._not_negative(
            text, "a service time" if "service" in name else "a time"
        )
        unit = {"m": "min"}.get(own_unit, own_unit) or unit
        if unit and unit not in MINUTES and value:
            raise InputError(f"{shown(text)} is not a length of time; write minutes")
        minutes = value * MINUTES.get(unit, 1.0)
        record.numbers[name] = clocks.from_excel(value).minutes if unit == "days" else minutes
        record.units[name] = unit

    def _not_negative(self, text: str, what: str) -> tuple[float, str]:
        value, unit = cells.quantity(text, *self.marks)
        if value < 0:
            raise InputError(f"{what} cannot be negative, and this is {value:g}")
        return value, unit

    def _plain(self, text: str) -> float:
        return cells.quantity(text, *self.marks)[0]


def partner(coordinate: str) -> str:
    """The name of a point's other coordinate."""
    return coordinate[:-3] + ("lon" if coordinate.endswith("lat") else "lat")
