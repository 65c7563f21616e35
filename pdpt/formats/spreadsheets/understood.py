"""How each column was read, with a few of its values as understood."""

from typing import NamedTuple

from pdpt.formats.spreadsheets.clocks import MINUTES_PER_DAY, clock_text
from pdpt.formats.spreadsheets.columns import TIMES, Column, Kind
from pdpt.formats.spreadsheets.reading import Reading
from pdpt.formats.spreadsheets.row_records import Record

_EXAMPLES = 3


class Understood(NamedTuple):
    """A column of the user's. If it is not read, `column` is None and `values` are as written."""

    position: int
    heading: str
    column: Column | None
    values: list[str]


def understood(reading: Reading, kind: Kind) -> list[Understood]:
    """The columns of one table, in their order."""
    table, records = reading.tables[kind], reading.records[kind]
    read = {table.match.get(column.name): column for column in table.columns}
    found = []
    for at, heading in enumerate(table.header):
        column = read.get(at)
        values = (
            (_value(record, column, by_clock=reading.by_clock) for record in records[:50])
            if column
            else (text[:40] for text in table.values(at)[:50])
        )
        examples = list(dict.fromkeys(filter(None, values)))[:_EXAMPLES]
        if heading or examples:
            found.append(Understood(at, table.heading(at), column, examples))
    return found


def _value(record: Record, column: Column, *, by_clock: bool) -> str:
    name, numbers = column.name, record.numbers
    if column.content in TIMES:
        ends = [it for it, source in record.read_from.items() if source == name] or [name]
        return "–".join(_time(numbers[it], by_clock) for it in ends if it in numbers)
    if column.content == "id":
        return record.id
    if column.content == "date":
        return record.dates.get(column.prefix, "")
    if column.content == "unit":
        return record.units.get(name, "")
    if column.content == "place":
        return record.places.get(column.prefix, "")
    if column.content == "words":
        return " + ".join(record.words.get(name, ()))
    if name not in numbers:
        return ""
    if column.content == "flag":
        return "yes" if numbers[name] else "no"
    if column.content in ("lat", "lon"):
        return f"{numbers[name]:.7g}"
    unit = "min" if column.content in ("minutes", "limit") else record.units.get(name, "")
    return f"{numbers[name]:.6g} {unit}".rstrip()


def _time(minutes: float, by_clock: bool) -> str:
    if not by_clock:
        return f"minute {minutes:g}"
    days, rest = divmod(minutes, MINUTES_PER_DAY)
    return clock_text(rest) + (f" +{days:g}" if days else "")
