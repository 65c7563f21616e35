"""What people type for costs and further rules. Errors go on from the cell's place."""

import re

from pdpt._validation import require_rate
from pdpt.errors import InputError, require_number, require_whole, shown
from pdpt.formats.spreadsheets import cells
from pdpt.formats.spreadsheets.units import CURRENCY, KILOMETRES, currency_in, unit_in, words_of

Marks = tuple[str | None, str | None]

_PRIORITIES = {
    **dict.fromkeys(("low", *cells.NO), 0.0),
    **dict.fromkeys(("normal", "standard", "routine", "medium", "regular"), 1.0),
    **dict.fromkeys(("high", "priority", "high priority", *cells.YES - {"1"}), 10.0),
    **dict.fromkeys(("urgent", "express", "rush", "critical"), 100.0),
}
_PER: dict[str, dict[str, float]] = {
    "cost_per_km": {"km": 1.0, "mi": 1 / KILOMETRES["mi"]},
    "cost_per_hour": {"h": 1, "min": 60},
}
_OF_A_SKILL = {"needs", "need", "requires", "required", "has", "with", "is"}


def money(name: str, text: str, heading: str, marks: Marks) -> tuple[float, str]:
    """A rate, for a kilometre or an hour where it is for either, and its currency if stated."""
    value, unit = cells.quantity(re.sub("/|per ", "", CURRENCY.sub("", text)).strip(), *marks)
    known = _PER.get(name, {})
    if unit and unit not in known:
        raise InputError(f"{shown(text)} is not an amount of money for this column")
    if value < 0:
        raise InputError(f"a cost cannot be negative, and this is {value:g}")
    factor = known.get(unit or unit_in(heading, known), 1.0)
    return require_rate("a cost", value * factor), currency_in(text) or currency_in(heading)


def priority(text: str, marks: Marks) -> tuple[float, str]:
    """A priority, and the word that stood for it, if any."""
    if text in _PRIORITIES and not text[0].isdigit():
        return _PRIORITIES[text], text
    if not cells.number_in(text):
        raise InputError(
            f"{shown(text)} is no priority; write a number, or low, normal, high, urgent"
        )
    return require_rate("a priority", _plain(text, marks)), ""


def flag(text: str) -> bool:
    """Yes or no."""
    if text not in cells.YES | cells.NO:
        raise InputError(f"{shown(text)} is neither yes nor no")
    return text in cells.YES


def skills(text: str, heading: str = "skills") -> tuple[str, ...]:
    """The words of a list. A yes under a heading such as "Needs fridge" is that one skill."""
    named = [it for it in words_of(heading) if it not in _OF_A_SKILL]
    if not {"skill", "skills"} & {*named} and text in cells.YES | cells.NO:
        return (" ".join(named) or "yes",) * (text in cells.YES)
    words = (it.strip(" .'\"[]") for it in re.split("[,;|+]", text))
    return tuple(sorted({it for it in words if it and it not in ("no", "false")}))


def figure(name: str, text: str, heading: str, marks: Marks) -> float:
    """A number of calls, a speed factor, or a speed in km/h."""
    if name == "max_calls":
        return require_whole("the number of calls", _plain(text, marks), 1, 1e6)
    if name == "speed_factor":
        share = 0.01 if text.endswith("%") else 1
        return require_number("a speed factor", _plain(text.rstrip("% "), marks) * share, 1e-3, 1e3)
    in_miles = "mph" in text or ("mph" in words_of(heading) and "k" not in text)
    speed = _plain(re.sub(" ?(km/?h|kph|mph)$", "", text), marks)
    return require_number("a speed in km/h", speed * (KILOMETRES["mi"] if in_miles else 1), 1, 1000)


def _plain(text: str, marks: Marks) -> float:
    value, unit = cells.quantity(text, *marks)
    if unit:
        raise InputError(f"{shown(text)} is not a plain number")
    return value
