"""Units of load, time and distance, and the words of a heading that state them."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

MINUTES = {"min": 1.0, "s": 1 / 60, "h": 60.0, "days": 1440.0, "ms": 1 / 60_000}
KILOMETRES = {"km": 1.0, "m": 0.001, "mi": 1.609344}
LOADS: Mapping[str, tuple[str, float]] = {
    "kg": ("weight", 1.0),
    "g": ("weight", 0.001),
    "t": ("weight", 1000.0),
    "lb": ("weight", 0.45359237),
    "oz": ("weight", 0.45359237 / 16),
    "l": ("volume", 1.0),
    "m3": ("volume", 1000.0),
    "cm3": ("volume", 0.001),
    "ft3": ("volume", 28.316846592),
    **{it: (it, 1.0) for it in ("pcs", "pallets", "boxes", "parcels", "seats", "ldm")},
}
"""What each unit of load measures, and how many of that measure's first unit it holds."""

_SIGNS = {"eur": "€", "euro": "€", "euros": "€", "usd": "$", "gbp": "£"}
CURRENCY = re.compile(
    r"[€$£¥₹]|(?<![^\W\d_])(?:euros?|eur|usd|gbp|chf|sek|nok|dkk|pln|czk|cad|aud)(?![^\W\d_])",
    re.IGNORECASE,
)

NAMES = {
    "min": "minutes",
    "s": "seconds",
    "h": "hours",
    "days": "fractions of a day, as in Excel",
    "ms": "milliseconds",
    "hhmm": "clock times, so 950 is 9:50",
    "unix": "Unix time",
    "mm:ss": "minutes and seconds",
    "hh:mm": "hours and minutes",
    "km": "kilometres",
    "m": "metres",
    "mi": "miles",
}

_SPELLINGS = {
    "min": "mins minute minutes λεπτα",
    "s": "sec secs second seconds",
    "h": "hr hrs hour hours",
    "ms": "millis milliseconds",
    "unix": "epoch",
    "kg": "kgs kilo kilos kilogram kilograms κιλα",
    "g": "gr gram grams",
    "t": "ton tons tonne tonnes",
    "lb": "lbs pound pounds",
    "oz": "ounces",
    "l": "lt ltr litre litres liter liters",
    "m3": "cbm",
    "ft3": "cuft cbf",
    "pcs": "pc piece pieces",
    "pallets": "pallet plt",
    "boxes": "box cartons",
    "parcels": "parcel package packages colli δεματα",
    "seats": "seat pax passenger passengers persons people riders",
    "km": "kms kilometres kilometers",
    "m": "metres meters",
    "mi": "mile miles",
}
_UNIT_OF = {it: it for it in (*NAMES, *LOADS)} | {
    spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()
}
_MEASURE_OF = {
    **dict.fromkeys(("weight", "wt", "mass", "βαροσ", "gewicht", "poids", "peso"), "weight"),
    **dict.fromkeys(("volume", "vol", "cube", "ογκοσ", "volumen"), "volume"),
    **dict.fromkeys(("qty", "quantity", "units", "items", "ποσοτητα"), "pcs"),
}


@lru_cache(maxsize=4096)
def words_of(heading: str) -> tuple[str, ...]:
    """The words of a heading, without case or accents: `pickupStartTime` has three."""
    letters = unicodedata.normalize("NFKD", heading[:200].replace("#", " no "))
    plain = "".join(it for it in letters if not unicodedata.combining(it))
    return tuple(re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", plain).casefold()))


def unit_named(word: str) -> str:
    """The unit that a word stands for, or else the word."""
    return _UNIT_OF.get("".join(words_of(word)), word)


def unit_in(heading: str, known: Mapping[str, object]) -> str:
    """The last of the `known` units in a heading such as "Weight (kg)" or "serviceSeconds"."""
    if "mm:ss" in known and re.search(r"(?<![h:m])mm?:ss", heading.casefold()):
        return "mm:ss"
    units = [unit_named(word) for word in words_of(heading)]
    if "min" in known and "km" not in known:
        units = ["min" if it == "m" else it for it in units]
    return next((it for it in reversed(units) if it in known), "")


def currency_in(text: str) -> str:
    """The currency in a heading or a cell, as its sign or else its code; or nothing."""
    found = CURRENCY.search(text)
    return _SIGNS.get(found[0].lower(), found[0].upper()) if found else ""


def measure_in(heading: str) -> str:
    """What the words of a load's heading say that it measures, such as "weight"; or nothing."""
    named = [_MEASURE_OF[it] for it in words_of(heading) if it in _MEASURE_OF]
    unit = unit_in(heading, LOADS)
    if unit and not (LOADS[unit][0] == unit and {"weight", "volume"} & {*named}):  # Parcel weight
        return LOADS[unit][0]
    return named[0] if named else ""
