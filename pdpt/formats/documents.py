"""What the JSON formats share: parsing, the header, and objects with known keys."""

import contextlib
import json
import json.scanner
import re
import unicodedata
from array import array
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any, TypeGuard, TypeVar, cast

import numpy as np

from pdpt._support.size_limits import MAX_MATRIX_LOCATIONS, MAX_NESTING, MAX_REQUESTS, MAX_VEHICLES
from pdpt.errors import InputError, closest, located, require_whole, shown

Item = TypeVar("Item")

_TOO_DEEP = f"the JSON is nested more deeply than the limit of {MAX_NESTING} levels"
_STRING = r'"(?:[^"\\\n]|\\.)*+"?'
_COMMENT = r"(?://|#).*|/\*[\s\S]*?(?:\*/|\Z)"
_LAST_COMMA = r",(?=\s*+[}\]])"
_LARGE_TEXT = 2_000_000
_LONG_ROW = re.compile(r"[-+.,0-9eEnul\s]{1000,}+\]")
_KEYS_TO_COMPARE = 30
_MOST_MARKS = {"{": 200_000, "[": 400_000, '"': 3_000_000, ",": 2.1 * MAX_MATRIX_LOCATIONS**2}
"""Several times what the largest instance or plan needs. More would only fill the memory."""


def parse(text: str, format_name: str, newest_version: int) -> dict[str, Any]:
    """The top object of a document in the given format."""
    version_of(document := load(text), format_name, newest_version)
    return dict(document)


def load(text: str) -> Any:
    """The content of a JSON text of modest size and depth."""
    if not text.strip():
        raise InputError("the file is empty")
    _require_modest(text)
    try:
        document = _loaded(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with too many digits") from None
    _require_shallow(document)
    return document


def version_of(document: Any, format_name: str, newest_version: int) -> int:
    """The version of a document, which must be in the given format."""
    header = fields(document, required=("format", "version"))
    if keyword(header["format"]) != format_name:
        raise InputError(f"format must be {format_name!r}, not {shown(header['format'])}")
    if (version := require_whole("version", header["version"], 1)) > newest_version:
        raise InputError(f"version {header['version']:g} needs a newer release of PDPT Lab")
    return version


def fields(value: object, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, Any]:
    """The known keys of an object, without optional ones that are null.

    A key that resembles a missing one is taken for a slip. `Keys` accounts for the others.
    """
    if not isinstance(value, dict):
        raise InputError(f"must be an object in braces, not {shown(value)}")
    known = (*required, *optional)
    absent = [name for name in known if name not in value]
    for key in islice(value, _KEYS_TO_COMPARE):
        if key not in known and (meant := closest(key, absent)):
            raise InputError(f"unknown key {shown(key)}; did you mean {meant!r}?")
    for name in required:
        if name not in value:
            raise InputError(f"{name} is missing")
    present = (name for name in known if name in required or value.get(name) is not None)
    return {name: _TIDYING.get(name, lambda it: it)(value[name]) for name in present}


def number(value: Any) -> Any:
    """A number that was put in quotes, as a number. Anything else is left for the validation."""
    quoted = isinstance(value, str) and re.fullmatch(r"\s*-?\d+(\.\d+)?([eE][-+]?\d+)?\s*", value)
    return float(value) if quoted else value


def keyword(value: Any) -> Any:
    """A word from a fixed list, whatever its case and the spaces around it."""
    return (
        unicodedata.normalize("NFKC", value).casefold().strip(" .")
        if isinstance(value, str)
        else value
    )


def _numbers(value: Any) -> Any:
    return [*map(number, value)] if isinstance(value, list) else number(value)


def _flag(value: Any) -> Any:
    return (
        {"true": True, "false": False}.get(keyword(value), value)
        if isinstance(value, str)
        else value
    )


_NUMBERS = "version lat lon x y service speed_kmh clock_start"
_NUMBERS += " cost lower_bound seconds arrival start departure distance"
_NUMBERS += " fixed_cost cost_per_distance cost_per_hour handover_cost"
_NUMBERS += " max_duty speed_factor priority max_ride setup max_calls"
_TIDYING: Mapping[str, Callable[[Any], Any]] = {
    **dict.fromkeys(_NUMBERS.split(), number),
    **dict.fromkeys(("window", "shift", "demand", "capacity"), _numbers),
    **dict.fromkeys(("metric", "unit", "status"), keyword),
    **dict.fromkeys(("optional", "storage"), _flag),
}


def items(name: str, value: object, build: Callable[[Any], Item]) -> tuple[Item, ...]:
    """Build each entry of a list. An error names the entry by its position and its id."""
    if not isinstance(value, list):
        raise InputError(f"{name} must be a list in brackets, not {shown(value)}")
    built = []
    for position, entry in enumerate(value):
        label = entry.get("id", entry.get("vehicle")) if isinstance(entry, dict) else None
        with located(f"{name}[{position}]" + (f" ({shown(label)})" if label else "")):
            built.append(build(entry))
    return tuple(built)


def dump(document: Mapping[str, Any]) -> str:
    """JSON with one line for each key, each entry of a list and each row of a matrix."""

    def compact(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def member(value: object) -> str:
        if not isinstance(value, np.ndarray):
            return compact(value)
        rows = (json.dumps(row.tolist(), separators=(",", ":")) for row in value)
        return (
            "[\n" + ",\n".join(f"    {row.replace('Infinity', 'null')}" for row in rows) + "\n  ]"
        )

    def spread(value: object) -> str:
        if isinstance(value, dict):
            return (
                "{" + ", ".join(f"{compact(str(k))}: {member(v)}" for k, v in value.items()) + "}"
            )
        if not isinstance(value, list) or not value:
            return compact(value)
        return "[\n" + ",\n".join(f"    {compact(entry)}" for entry in value) + "\n  ]"

    lines = (f"  {compact(key)}: {spread(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _loaded(text: str) -> Any:
    """JSON, or JSON as people write it: with comments, and a comma after the last entry.

    The extras are blanked, and the standard parser does the rest. json5, pyjson5 and
    json-with-comments all refuse a comment after `#`. The first is also about a hundred times
    slower, the second lets a repeated key pass, and the third miscounts lines after `/* */`.
    """
    try:
        return _decoder(text).decode(text)
    except json.JSONDecodeError:
        for extra in (_COMMENT, _LAST_COMMA):
            text = re.sub(f"({_STRING})|{extra}", _blanked, text)
    return _decoder(text).decode(text)


def _decoder(text: str) -> json.JSONDecoder:
    """For a large text, one that makes each row of a matrix an array as soon as it is read.

    As Python's own floats, the rows would take four times the memory.
    """
    decoder: Any = json.JSONDecoder(object_pairs_hook=_without_repeats)
    if len(text) > _LARGE_TEXT:
        parse_list = decoder.parse_array
        decoder.parse_array = lambda place, *rest: _matrix_row(*place) or parse_list(place, *rest)
        decoder.scan_once = vars(json.scanner)["py_make_scanner"](decoder)
    return cast(json.JSONDecoder, decoder)


def _matrix_row(text: str, start: int) -> tuple[Sequence[float], int] | None:
    """A long list of numbers and nulls, whose bracket stands before `start`, and where it ends."""
    if row := _LONG_ROW.match(text, start):
        with contextlib.suppress(ValueError, OverflowError):  # the usual way says what is wrong
            cells = np.array(json.loads(f"[{row[0]}"), dtype=np.float64)
            return array("d", np.where(np.isnan(cells), np.inf, cells).tobytes()), row.end()
    return None


def _blanked(match: re.Match[str]) -> str:
    """A string as it is, and anything else as spaces, so that an error's place stays true."""
    return match[1] or re.sub(".", " ", match[0])


def _require_modest(text: str) -> None:
    if any(text.count(mark) > most for mark, most in _MOST_MARKS.items()):
        raise InputError(
            f"the JSON has far more entries or nesting than the limits of {MAX_REQUESTS:,} "
            f"requests, {MAX_VEHICLES:,} vehicles and {MAX_NESTING} levels allow"
        )


def _require_shallow(document: object) -> None:
    level = [document]
    for _ in range(MAX_NESTING + 1):
        groups = [it.values() if isinstance(it, dict) else it for it in level if _nests(it)]
        if not groups:
            return
        mixed = (group for group in groups if not {list, dict}.isdisjoint(map(type, group)))
        level = [member for group in mixed for member in group if _nests(member)]
    raise InputError(_TOO_DEEP)


def _nests(value: object) -> TypeGuard[list[Any] | dict[str, Any]]:
    return isinstance(value, list | dict)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            owner = f"the object with id {shown(found['id'])}" if "id" in found else "one object"
            raise InputError(f"the key {shown(key)} stands twice in {owner}")
        found[key] = value
    return found
