"""The columns of each table, and the names that people give them."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import product
from typing import Literal, NamedTuple

from rapidfuzz.distance import OSA

from pdpt.formats.spreadsheets.rule_headings import HEADINGS, gist
from pdpt.formats.spreadsheets.units import LOADS, MINUTES, measure_in, unit_named, words_of

Kind = Literal["orders", "fleet", "hubs"]
Content = Literal[
    "id", "lat", "lon", "place", "amount", "unit", "count", "opens", "closes", "window", "date",
    "minutes", "money", "limit", "priority", "flag", "words", "figure",
]  # fmt: skip
TIMES: tuple[Content, ...] = ("opens", "closes", "window")
LOAD_SUFFIXES = ("", "_2", "_3", "_4")
"""What follows `demand` and `capacity` in the names of each kind of load."""

_USUAL = ("id", "lat", "lon", "amount", "opens", "closes", "minutes")


class Column(NamedTuple):
    """One thing that a table can tell. `aliases` are headers as `folded` gives them.

    `phrases` are further ones, which count only after the words that add nothing are dropped.
    The column of a cost or a further rule has a `pattern` for its heading's gist instead.
    """

    name: str
    content: Content
    aliases: frozenset[str]
    required: bool = False
    phrases: frozenset[str] = frozenset()
    pattern: str = ""

    @property
    def usual(self) -> bool:
        """Whether the plain template has it. The others are matched only if their cells agree."""
        return self.content in _USUAL and not self.pattern

    @property
    def prefix(self) -> str:
        """What the name shares with the other columns of its point or its window."""
        if self.content == "place" and self.name != "place":
            return f"{self.name}_"
        return self.name[: self.name.find("_") + 1]


def folded(header: str) -> str:
    """A header without case, accents, spacing, punctuation or a remark in brackets."""
    bare = re.sub(r"\([^()]*\)|\[[^][]*\]", "", header[:200])
    letters = unicodedata.normalize("NFKD", bare.replace("#", "no")).casefold()
    return "".join(filter(str.isalnum, letters))


def _joined(own: str, of: str = "-") -> frozenset[str]:
    """Each word of `of` with each word of `own`, in either order."""
    pairs = product(map(folded, of.split()), map(folded, own.split()))
    return frozenset(joined for a, b in pairs for joined in (a + b, b + a) if joined)


def _column(
    name: str, content: Content, own: str, of: str = "-", required: bool = False, also: str = ""
) -> Column:
    return Column(name, content, _joined(own, of) | {folded(name)}, required, _joined(also))


_CONTENTS: Mapping[Content, str] = {
    "money": "cost",
    "limit": "max_ride|max_duty",
    "priority": "priority",
    "flag": "optional|open_route|returns|storage",
    "words": "skills",
    "minutes": "setup",
    "figure": "speed|max_calls",
}


def _further(kind: Kind, load: str = "") -> Iterator[Column]:
    """The columns of a table's further loads, costs and rules."""
    for suffix in LOAD_SUFFIXES[1:] if load else ():
        pattern = f"{load} ?{suffix[1:]}( \\w+)?"
        yield Column(load + suffix, "amount", frozenset(), pattern=pattern)
    for name, pattern in HEADINGS[kind].items():
        content = next(it for it, names in _CONTENTS.items() if re.search(names, name))
        yield Column(name, content, frozenset(), pattern=pattern)


_LAT = "lat latitude y πλάτος"
_LON = "lon lng long longitude x μήκος"
_OPENS = "from start open opens earliest after ready begin twstart windowstart timefrom από"
_CLOSES = "until to till end close closes latest before due by deadline twend windowend timeto έως"
_SERVICE = "service servicetime duration stoptime dwell handling εξυπηρέτηση"
_SERVICE += " servicemin serviceminutes servicesec serviceseconds servicehours"
_PICKUP = "pickup pick collection collect pu origin source sender παραλαβή παραλαβής"
_DELIVERY = "delivery deliver dropoff drop destination dest receiver παράδοση παράδοσης"
_ORIGIN = "- origin start from depot home base αφετηρία"
_DESTINATION = "destination dest end to finish τερματισμός"
_ID = "- id no nr number name ref reference code κωδικός όνομα"
_SHIFT = "- shift work available time βάρδια"
_DEMAND = "demand weight load quantity qty size volume units pallets parcels kg kilos βάρος"
_DEMAND += " ποσότητα"
_WEIGHT = "- kg t"
_UNIT = "unit units uom unitofmeasure"

_PLACE = "- place location address site stop name id point node"
_DATE = "date day ημερομηνία"
_COUNT = "count vehicles vehiclecount vans trucks fleetsize"

COLUMNS: Mapping[Kind, tuple[Column, ...]] = {
    "orders": (
        _column("id", "id", _ID, "- order request shipment job παραγγελία"),
        _column("pickup_lat", "lat", _LAT, f"{_PICKUP} from start", required=True),
        _column("pickup_lon", "lon", _LON, f"{_PICKUP} from start", required=True),
        _column("delivery_lat", "lat", _LAT, f"{_DELIVERY} to end", required=True),
        _column("delivery_lon", "lon", _LON, f"{_DELIVERY} to end", required=True),
        _column("demand", "amount", _DEMAND, _WEIGHT),
        _column("pickup_from", "opens", _OPENS, _PICKUP, also="ready readyfrom release"),
        _column("pickup_until", "closes", _CLOSES, _PICKUP),
        _column("delivery_from", "opens", _OPENS, _DELIVERY),
        _column("delivery_until", "closes", _CLOSES, _DELIVERY, also="due dueby deadline"),
        _column("pickup_service", "minutes", _SERVICE, f"{_PICKUP} loading"),
        _column("delivery_service", "minutes", _SERVICE, f"{_DELIVERY} unloading"),
        _column("service", "minutes", _SERVICE),
        _column("demand_unit", "unit", _UNIT, "- demand weight load quantity qty volume"),
        _column("pickup_window", "window", "- hours", _PICKUP),
        _column("delivery_window", "window", "- hours", _DELIVERY),
        _column("date", "date", _DATE, "- service route trip planned"),
        _column("pickup_date", "date", _DATE, _PICKUP),
        _column("delivery_date", "date", _DATE, _DELIVERY),
        _column("pickup", "place", _PLACE, f"{_PICKUP} from start", required=True),
        _column("delivery", "place", _PLACE, f"{_DELIVERY} to end", required=True),
        *_further("orders", "demand"),
    ),
    "fleet": (
        _column(
            "id",
            "id",
            _ID,
            "- vehicle van truck driver plate όχημα",
            also="courier courierid couriername rider riderid",
        ),
        _column("origin_lat", "lat", _LAT, _ORIGIN, required=True, also="onlat onlatitude"),
        _column("origin_lon", "lon", _LON, _ORIGIN, required=True, also="onlon onlng onlongitude"),
        _column("destination_lat", "lat", _LAT, _DESTINATION),
        _column("destination_lon", "lon", _LON, _DESTINATION),
        _column(
            "capacity", "amount", "capacity cap payload maxload maxweight χωρητικότητα", _WEIGHT
        ),
        _column("shift_from", "opens", _OPENS, _SHIFT, also="on earlieststart"),
        _column("shift_until", "closes", _CLOSES, _SHIFT, also="off finish latestend"),
        _column("shift_window", "window", "- hours", f"{_SHIFT} working availability"),
        _column("date", "date", _DATE, _SHIFT),
        _column("capacity_unit", "unit", _UNIT, "- capacity payload weight"),
        _column("count", "count", _COUNT),
        _column("origin", "place", _PLACE, _ORIGIN, required=True),
        _column("destination", "place", _PLACE, _DESTINATION),
        *_further("fleet", "capacity"),
    ),
    "hubs": (
        _column("id", "id", _ID, "- hub point transferpoint locker"),
        _column("lat", "lat", _LAT, "- hub", required=True),
        _column("lon", "lon", _LON, "- hub", required=True),
        _column("open_from", "opens", _OPENS, "- open opening hours"),
        _column("open_until", "closes", _CLOSES, "- open opening hours"),
        _column("service", "minutes", _SERVICE),
        _column("open_window", "window", "- hours", "- open opening"),
        _column("place", "place", _PLACE, "- hub", required=True),
        *_further("hubs"),
    ),
}

UNNAMED: Mapping[Kind, str] = {"orders": "order", "fleet": "van", "hubs": "hub"}
"""What a row without an id is called, before its number."""

_MEANINGS = {
    "demand": "load",
    "count": "number of vehicles",
    "pickup_from": "earliest pickup",
    "pickup_until": "latest pickup",
    "delivery_from": "earliest delivery",
    "delivery_until": "latest delivery",
    "pickup_service": "time at the pickup",
    "delivery_service": "time at the delivery",
    "service": "time at each stop",
    "demand_unit": "unit of the load",
    "shift_from": "start of the shift",
    "shift_until": "end of the shift",
    "open_from": "opening time",
    "open_until": "closing time",
    "open_window": "opening hours",
    **{f"demand{it}": f"load {it[1:]}" for it in LOAD_SUFFIXES[1:]},
    "max_ride": "longest ride",
    "setup": "parking time",
    "pickup_setup": "parking time at the pickup",
    "delivery_setup": "parking time at the delivery",
    "pickup_skills": "skills to stop at the pickup",
    "delivery_skills": "skills to stop at the delivery",
    "fixed_cost": "fixed cost of going out",
    "optional": "yes or no to staying home",
    "open_route": "yes or no to an open route",
    "returns": "yes or no to a return",
    "max_duty": "longest duty",
    "handover_cost": "cost of a hand-over",
    "max_calls": "most calls by one vehicle",
    "storage": "yes or no to storage",
}

TITLES: Mapping[Kind, tuple[str, ...]] = {
    "orders": ("orders", "requests", "shipments", "jobs", "παραγγελιεσ"),
    "fleet": ("fleet", "vehicles", "vans", "οχηματα"),
    "hubs": ("hubs", "transferpoints", "transfers", "points", "lockers"),
}
"""The titles of a workbook's sheets, folded."""


_OF_A_TIME = "time times datetime timestamp ts window tw slot timeslot at of utc gmt local unix"
_OF_A_TIME += " hhmm hh mm ss requested ωρα"
_OF_A_POINT = "location coord coords coordinate coordinates point gps geo address deg"
_FILLERS: Mapping[Content, frozenset[str]] = {
    **dict.fromkeys(("opens", "closes"), frozenset([*_OF_A_TIME.split(), "in", *MINUTES])),
    **dict.fromkeys(("lat", "lon"), frozenset(_OF_A_POINT.split())),
    "window": frozenset(_OF_A_TIME.split()),
    "minutes": frozenset(["time", "duration", "in", "at", *MINUTES]),
    "count": frozenset(["number", "no", "nr", "num", "n", "of", "available"]),
}
_OF_A_LOAD = frozenset(
    ["total", "gross", "order", "shipment", "cargo", "count", "number", "no", "num", "of", "in"]
)
_OF_A_CAPACITY = frozenset(["capacity", "cap", "payload", "max", "maximum", "limit", "seats"])


@lru_cache(maxsize=4096)
def named(kind: Kind, heading: str) -> tuple[tuple[Column, int], ...]:
    """The columns that a heading may name, each with a rank: 0 for our own name, 1 for a usual
    one, and 2 for one that has further words, as `pickupStartTime` has."""
    name, words = folded(heading), words_of(heading)
    plain = [(it, int(name != folded(it.name))) for it in COLUMNS[kind] if name in it.aliases]
    worded = [(it, 2) for it in COLUMNS[kind] if not it.pattern and _says(it, words)]
    if name != "".join(words) and {it for it, _ in worded} - {it for it, _ in plain}:
        plain = []  # the brackets hold more than a remark, as in "Service (pickup)"
    core = gist(heading)
    further = [it for it in COLUMNS[kind] if it.pattern and re.fullmatch(it.pattern, core)]
    return (
        *plain,
        *(it for it in worded if it[0] not in dict(plain)),
        *((it, int(name != folded(it.name))) for it in further),
    )


def _says(column: Column, words: Sequence[str]) -> bool:
    if column.content == "amount":
        return _says_load(column, words)
    fillers = _FILLERS.get(column.content, frozenset())
    if column.content in TIMES and "time" in words:
        fillers |= {"date"}
    core = "".join(it for it in words if it not in fillers and unit_named(it) not in fillers)
    if column.content == "minutes" and "duration" in words and core:
        return bool({core, f"{core}duration"} & column.aliases)
    return core in column.aliases or core in column.phrases


def _says_load(column: Column, words: Sequence[str]) -> bool:
    """Whether the heading speaks of a load and of nothing else."""
    loads = {it for it in words if measure_in(it) or it in ("load", "demand")}
    if column.name == "demand":
        rest = {*words} - loads
        numbered = words[-1:] in (("no",), ("number",))  # "Parcel no" is an id
        return bool(loads) and rest <= _OF_A_LOAD and not numbered
    rest = {*words} - loads - _OF_A_CAPACITY - LOADS.keys()
    return bool(_OF_A_CAPACITY & {*words}) and rest <= _OF_A_LOAD | {"vehicle", "van", "truck"}


def meaning(name: str) -> str:
    """One of our columns in plain words."""
    spelled = name.replace("_lat", "_latitude").replace("_lon", "_longitude")
    return _MEANINGS.get(name, spelled.replace("_", " "))


def names_in(kind: Kind, header: Sequence[str]) -> set[str]:
    """The columns that a row would name, if it were the header."""
    return {it.name for cell in header for it, _ in named(kind, cell) if it.usual}


def meant(kind: Kind, header: str, missing: Sequence[str]) -> str | None:
    """Which of the `missing` columns this unknown header is probably a slip for."""
    name = folded(header)
    if len(name) < 3 or any(column.usual for column, _ in named(kind, header)):
        return None
    for column in COLUMNS[kind]:
        if (
            column.name in missing
            and column.usual
            and (
                _within(name, folded(column.name), slips=2 if len(name) > 9 else 1)
                or any(
                    len(it) > 4 and it[0] == name[0] and _within(name, it, 1)
                    for it in column.aliases
                )
            )
        ):
            return column.name
    return None


def _within(typed: str, word: str, slips: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped turn one into the other."""
    return OSA.distance(typed, word, score_cutoff=slips) <= slips
