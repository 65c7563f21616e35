"""The headings of costs and further rules: those that leave no doubt, and those that hint."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from pdpt.formats.spreadsheets.units import CURRENCY, MINUTES, unit_named, words_of

_COST = {"cost", "costs", "rate", "price", "fee", "charge", "wage", "wages", "pay", "κοστοσ"}
_FILLERS = {"in", "per", "a", "an", "the", "of", "at", "to", "vehicle", "van", "driver", "order"}
_MOST = "(max|maximum|limit)"
_UNIT = "( (min|s|h))*"
_SETUP = f"(set ?up( (time|duration))?{_UNIT}|parking (time|duration|min|s){_UNIT})"
_SKILLS = "((required|needed) )?skills?( (required|needed))?"
_PICKUP, _DELIVERY = "(pick ?up|collection)", "(delivery|drop ?off)"
_RIDE = "(ride|transit|on board)( (time|duration))?"
_DUTY = "((duty|shift)( (time|duration|length))?|(work|working|route) (time|duration|h))"

HEADINGS: Mapping[str, Mapping[str, str]] = {
    "orders": {
        "priority": "priority|prio|urgent|urgency|importance|προτεραιοτητα",
        "skills": f"{_SKILLS}|requires|requirements?|needs|(required )?equipment",
        "max_ride": f"({_MOST} {_RIDE}|{_RIDE} {_MOST}){_UNIT}",
        "pickup_setup": f"{_PICKUP} {_SETUP}|set ?up {_PICKUP}{_UNIT}",
        "delivery_setup": f"{_DELIVERY} {_SETUP}|set ?up {_DELIVERY}{_UNIT}",
        "setup": _SETUP,
        "pickup_skills": f"{_PICKUP} {_SKILLS}|{_SKILLS} {_PICKUP}",
        "delivery_skills": f"{_DELIVERY} {_SKILLS}|{_SKILLS} {_DELIVERY}",
    },
    "fleet": {
        "fixed_cost": "cost (fixed( (day|daily))?|day|days|daily|use|shift)",
        "cost_per_km": "cost ((variable|running) )?(km|mi|distance( (km|mi))?)",
        "cost_per_hour": "cost (h|min|hourly( h)?)",
        "optional": "optional|may stay home",
        "open_route": "open (route|end|ended)|one way",
        "returns": "returns?( (depot|base|start|origin|home))?|round ?trip",
        "max_duty": f"({_MOST} {_DUTY}|{_DUTY} limit|shift length|{_MOST} (h|min)){_UNIT}",
        "speed_factor": "speed (factor|multiplier)",
        "speed": "((average|avg) )?speed( (km h|kmh|kph|mph))?|km h|kmh|kph|mph",
        "skills": "skills?|equipment|features?|capabilit(y|ies)",
    },
    "hubs": {
        "handover_cost": "cost (hand ?over|transfer|handling|parcels)( parcels)?",
        "max_calls": f"{_MOST} (calls|visits)",
        "storage": "(has )?storage|can store",
        "setup": _SETUP,
        "skills": _SKILLS,
    },
}
"""For each table and column, a pattern for the whole `gist` of a heading."""


class Hint(NamedTuple):
    """A column that may be one of `columns`, by words in its heading or by some of its cells."""

    what: str
    columns: tuple[str, ...]
    header: str
    cells: str = ""
    in_any_table: bool = False


HINTS = (
    Hint(
        "a limit on the time of a ride",
        ("max_ride",),
        f"{_MOST} (ride|transit|trip|travel|in vehicle|on board|detour)|ride (time|limit)",
    ),
    Hint(
        "a limit on the length of a duty",
        ("max_duty",),
        rf"{_MOST} (\w+ )?(duty|hours|duration|time|shift|minutes)|(duty|shift) (length|limit)",
    ),
    Hint(
        "a priority among orders",
        ("priority",),
        "priority|prio|urgent|urgency|importance|optional|penalty|prize|προτεραιοτητα",
        "urgent|express|rush|critical|(high )?priority",
    ),
    Hint(
        "a rule on which vehicle may serve an order",
        ("skills", "pickup_skills", "delivery_skills"),
        "skills?|requires?|requirements?|needs|equipment|features?|capabilit(y|ies)|fridge|reefer"
        "|refrigerat(ed|ion)|chilled|frozen|temperature|hazmat|hazardous|adr|tail ?lift|lift ?gate"
        "|wheelchairs?|restrictions?",
        "chilled|frozen|refrigerated|reefer|hazmat|hazardous|wheelchair",
    ),
    Hint(
        "a cost",
        ("fixed_cost", "cost_per_km", "cost_per_hour", "handover_cost"),
        "costs?(?! cent(er|re))|wages?|per (km|mile|hour)|hourly",
    ),
    Hint("a vehicle that may stay at home", ("optional",), "optional"),
    Hint("an open route", ("open_route", "returns"), "open (route|end|ended)|one way"),
    Hint("a vehicle's own speed", ("speed", "speed_factor"), "speed|kmh|kph|mph"),
    Hint(
        "a time that is spent once at an address",
        ("setup", "pickup_setup", "delivery_setup"),
        "set ?up|parking (time|min|minutes|duration)",
        in_any_table=True,
    ),
    Hint("a number of calls at a transfer point", ("max_calls",), f"{_MOST} calls"),
)


def gist(heading: str) -> str:
    """A heading's telling words, with each unit in one spelling. That of a cost begins "cost"."""
    words = words_of(CURRENCY.sub(" cost ", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading[:200])))
    units = {*MINUTES, "km", "mi", "parcels"}
    kept = [
        unit if (unit := unit_named(word)) in units else word
        for word in words
        if word not in _FILLERS and word not in _COST
    ]
    return " ".join(["cost"] * bool(_COST & {*words}) + kept)
