"""What people type into a cell: numbers, with their units, and degrees.

Each function raises an InputError whose text goes on from the cell's place.
"""

import re
import unicodedata
from collections.abc import Iterable

from pdpt.errors import InputError, shown
from pdpt.formats.spreadsheets.units import unit_named

NO = {"0", "0.0", "no", "n", "false", "όχι", "οχι"}
YES = {"1", "yes", "y", "true", "x", "ναι"}

_QUANTITY = re.compile(
    r"([-+]?(?:\d[\d.,' ]*|[.,]\d+)(?:(?<=\d)e[-+]?\d+)?)\s*([^\W\d_]+[23]?)?\.?"
)
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_DEGREES = re.compile(
    r"([nsew])? ?([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?) ?(?:[°o] ?"
    r"(?:(\d+(?:\.\d+)?) ?['′] ?(?:(\d+(?:\.\d+)?) ?(?:\"|′′|'')?)?)?)? ?([nsew])?"
)


def tidy(cell: str) -> str:
    """A cell without what only looks different: case, odd spaces and dashes, Excel's ' and ="."""
    if cell.isascii() and not cell.startswith(("'", "=")):  # the quick way, for large tables
        return " ".join(cell[:200].lower().split())
    text = unicodedata.normalize("NFKC", cell[:200]).casefold()
    text = re.sub("[\u200b-\u200f\u202a-\u202e\ufeff]", "", text)
    text = re.sub("[−–]", "-", text).replace("’", "'")
    return " ".join(re.sub(r"^'|^=\"(.*)\"$", r"\1", text).split())


def is_blank(text: str) -> bool:
    """Whether a tidy cell says that there is no value."""
    return text in ("", "-", "—", "n/a", "na", "none", "null", "nan", "any")


def marks_of(
    texts: Iterable[str], delimiter: str | None, *, usual: bool = True
) -> tuple[str | None, str | None]:
    """The marks for decimals and for thousands that a table's cells show beyond doubt.

    If none shows any, the decimal mark is a point where that is `usual`.
    """
    shapes = (re.fullmatch(r"[-+]?\d*([.,])\d+", text) for text in texts)
    marks = {it[1] for it in shapes if it and not _AMBIGUOUS.fullmatch(it[0])} or {*"." * usual}
    decimal = marks.pop() if len(marks) == 1 else None
    # Coordinates are often pasted with a point into a sheet that otherwise uses commas.
    by_habit = {(".", ","): ",", (",", ";"): ".", (",", "\t"): ".", (",", ","): "."}
    return decimal, by_habit.get((decimal or "", delimiter or ""))


def quantity(text: str, decimal: str | None, thousands: str | None) -> tuple[float, str]:
    """A number and its unit. The marks are the table's own, and settle the likes of 1,250."""
    match = _QUANTITY.fullmatch(text)
    if not match:
        raise InputError(f"{shown(text)} is not a number")
    digits, unit = match[1].strip(), match[2] or ""
    if doubt := _AMBIGUOUS.fullmatch(digits):
        whole, fraction = digits.replace(doubt[1], ""), digits.replace(",", ".")
        if doubt[1] not in (decimal, thousands):
            raise InputError(
                f"{shown(text)} may mean {whole} or {float(fraction):g}; write one of these"
            )
        digits = whole if doubt[1] == thousands else fraction
    elif grouped := re.fullmatch(
        r"([-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d+)?", digits
    ):
        digits = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    try:
        value = float(digits.replace(",", "."))
    except ValueError:
        raise InputError(f"{shown(text)} is not a number") from None
    if not abs(value) < 1e300:
        raise InputError(f"{shown(text)} is too large a number")
    return value, unit_named(unit)


def degrees(text: str, latitude: bool) -> float:
    """Decimal degrees, or degrees, minutes and seconds, with a sign or a compass letter."""
    match = _DEGREES.fullmatch(text.replace(",", "."))
    if not match:
        raise InputError(f"{shown(text)} is not a coordinate; write decimal degrees, as in 37.9838")
    side = match[1] or match[5] or ""
    if side and (side in "ns") != latitude:
        raise InputError(f"{shown(text)} points {side.upper()}: latitude and longitude are swapped")
    size = abs(float(match[2])) + float(match[3] or 0) / 60 + float(match[4] or 0) / 3600
    return -size if match[2].startswith("-") or side in ("s", "w") else size


def number_in(text: str) -> tuple[float, str] | None:
    """The rough size and the unit of a tidy cell that holds a number."""
    try:
        return quantity(text, ".", ",")
    except InputError:
        return None
