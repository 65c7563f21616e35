"""The columns that nothing is read from. One that may change the day's meaning is a doubt.

A column is judged by its heading and by its cells. Remarks, contacts and prices need no question.
"""

import re
from collections.abc import Callable, Iterable
from itertools import chain

from pdpt.errors import shown
from pdpt.formats.spreadsheets import cells, clocks
from pdpt.formats.spreadsheets.cells import NO, YES
from pdpt.formats.spreadsheets.columns import TIMES, Column, meant, named
from pdpt.formats.spreadsheets.findings import Choice, Finding, Findings
from pdpt.formats.spreadsheets.row_records import partner
from pdpt.formats.spreadsheets.rule_headings import HINTS, Hint
from pdpt.formats.spreadsheets.table import Table
from pdpt.formats.spreadsheets.units import LOADS, MINUTES, measure_in, words_of
from pdpt.formats.unsupported import RULES, cause


def _any_of(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


_REMARK = _any_of(
    "notes?|remarks?|comments?|instructions?|description|memo|info|phone|telephone|tel|mobile|fax"
    "|e ?mail|url|zip|zipcode|post ?code|postal|σχολια|σημειωσεισ|παρατηρησεισ|τηλεφωνο"
)
_LABEL = _any_of(
    "id|no|nr|num|number|code|ref|reference|name|address|street|city|town|contact|customer|client"
    "|account|invoice|sku|barcode|tracking|plate|floor|door|apartment|price|value|fare|tip|tolls?"
    "|fee|tax|vat|paid|payment|cod|cash|cost|revenue|eur|usd|gbp|rating|year|model|colou?r|zone"
    "|area|region|district|height|width|length|distance|km|miles|mileage|odometer|index|row|age"
    "|signature|signed|gift|fragile|insured|unnamed|\\w*nummer|τκ|τιμη|αξια|οροφοσ"
    "|country|class|doors|sent|notified"
)
_BOOKKEEPING = _any_of(
    "created|updated|modified|exported|printed|entered|booked|invoiced?|birth|expiry|expires"
    "|registered|registration|inspection|last|next|mot|insurance|licen[cs]e"
)
_ORDERED = _any_of("order date|ordered|placed")
_TIME = _any_of(
    "times?|datetime|timestamp|timezone|tz|windows?|tw|slots?|timeslot|deadline|due|eta|etd"
    "|earliest|latest|hours?|shift|appointment|ωρα|ωραριο|hora|horario|heure|\\w*zeit(en|fenster)?"
)
_DURATION = _any_of("duration|minutes|mins?|seconds|secs?|wait|waiting|dwell|loading|unloading")
_LOAD = _any_of("load|demand|capacity|payload|size|count|amount|spaces?|bags?|crates|cases")
_COUNT = _any_of("^(number|no|num|available|units|qty|quantity|amount)$|how many|copies")
_POINT = _any_of("lat|latitude|lon|lng|longitude")
_DAY = _any_of("days?|weekday|dates?|ημερα|ημερομηνια")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_NAMED_DAY = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\.?|today|tomorrow"
    r"|(mon|diens|donners|frei|sams|sonn)tag|mittwoch|(lun|mar|mercre|jeu|vendre|same)di"
    rf"|δευτ.ρα|τρ.τη|τετ.ρτη|π.μπτη|παρασκευ.|\d\d?[- ]{_MONTH}|{_MONTH} \d\d?"
)
_PART_OF_A_DAY = re.compile(
    r"[ap]\.?m\.?|morning|afternoon|evening|asap|(before|after|by|until) \d\d?(:\d\d| ?[ap]m).*"
)
_CALLED_OFF = re.compile(
    r"cancell?ed|void|deleted|on hold|inactive|unavailable|out of service|(in )?maintenance|sick"
)
_DONE = re.compile(r"delivered|completed?|done")
_RETURNS = _any_of("returns?|round ?trip")
_SIDES = {
    "pickup": _any_of("pick|pickup|collect|collection|ready|origin|loading|παραλαβησ?"),
    "delivery": _any_of("deliver|delivery|drop|dropoff|due|destination|unloading|παραδοσησ?"),
}
_VALUES_TO_OFFER = 7


def check_header(
    table: Table, fleet: Table | None, findings: Findings, *, lacks_load: bool
) -> None:
    """Ask about each unused column that may matter, and name the columns that are missing."""
    missing = [column.name for column in table.columns if column.name not in table.match]
    used = {*table.match.values(), *(at for at, _ in table.skipped)}
    unused, explained = [], set()
    for at, heading in enumerate(table.header):
        if at in used or not (heading or table.sample(at)):
            continue
        column = _Unused(table, at, fleet, lacks_load)
        if at in table.ignored:
            doubt = None
        elif name := column.twin():
            doubt = column.doubt("two columns have this name", [name])
        elif name := meant(table.kind, heading, missing):
            text = f"unknown column {shown(heading)}; did you mean {name!r}?"
            doubt = column.doubt(text, [name])._replace(column=None)
            explained.add(name)
        else:
            doubt = column.suspicion()
        if doubt:
            findings.faults.append(doubt)
        else:
            unused.append(shown(table.heading(at)))
    for it in table.columns:
        needed = it.required or (it.content in ("lat", "lon") and table.has(partner(it.name)))
        if needed and not table.has(it.name) and it.name not in explained:
            findings.faults.append(table.finding(None, None, _missing(table, it)))
    if unused:
        findings.remarks.append(table.finding(None, None, f"not used: {', '.join(unused)}"))
    for name, default in (("demand", "each order counts as 1"), ("capacity", "there is no limit")):
        if any(it.name == name for it in table.columns) and not table.has(name):
            findings.remarks.append(table.finding(None, None, f"with no column {name}, {default}"))


def _missing(table: Table, column: Column) -> str:
    text = f"the column {column.name} is missing"
    if column.content == "place":
        return f"{text}; it names a place in the table of travel"
    unplaced = not any(table.has(it.name) for it in table.columns if it.content in ("lat", "lon"))
    if unplaced and column is next(it for it in table.columns if it.required):
        text += "; rows that only name places need a table of distances or minutes (--matrix)"
    return text


class _Unused:
    def __init__(self, table: Table, at: int, fleet: Table | None, lacks_load: bool) -> None:
        self.table, self.at, self.fleet, self.lacks_load = table, at, fleet, lacks_load
        self.words = " ".join(words_of(table.header[at]))
        self.sample = table.sample(at)

    def twin(self) -> str | None:
        """Our column that is read from under the same heading."""
        table, heading = self.table, self.table.header[self.at].casefold()
        read = (name for name in table.match if table.has(name) and name not in table.chosen)
        return next((it for it in read if table.heading(it).casefold() == heading), None)

    def doubt(self, text: str, names: Iterable[str] = (), *more: Choice) -> Finding:
        """A doubt that is settled by reading the column as one of `names`, or by ignoring it."""
        table = self.table
        choices = [*(table.reading_as(self.at, name) for name in names), *more]
        return table.finding(None, self.at, text, [*choices, table.ignoring(self.at)])

    def suspicion(self) -> Finding | None:
        """The doubt about this column, if there is one."""
        table = self.table
        remark = self._says(_REMARK) and not all(
            ":" in it and clocks.is_time(it) for it in self.sample
        )
        if not self.sample or remark or self._repeats_a_column():
            return None
        amount = table.match.get("demand", table.match.get("capacity"))
        if self._open("unit") and not self._says(_LABEL) and table.gives_units(self.at, amount):
            return self._looks_like("the unit of a load", self._open("unit"))
        loads = (it for it, _ in named(table.kind, table.header[self.at]) if it.content == "amount")
        if any(table.has(it.name) for it in loads if it.usual):
            return None  # the pairing of loads has judged it
        for name, rule in RULES.items():
            if rule.header and table.kind in rule.tables and self._says(_any_of(rule.header)):
                return self._rule(name)
        for hint in HINTS:
            if (hint.in_any_table or any(it.name in hint.columns for it in table.columns)) and (
                self._says(_any_of(hint.header)) or (hint.cells and self._marks_some(hint.cells))
            ):
                return self._hinted(hint)
        if self._picks_vehicles():
            return self._rule("assignment")
        if table.kind == "fleet" and self._says(_RETURNS) and {*self.sample} <= YES | NO:
            free = self._free(["returns"])
            return None if {*self.sample} <= YES else self._looks_like("an open route", free)
        return self._rows_apart() or self._time() or self._point() or self._number() or self._mark()

    def _says(self, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.search(self.words))

    def _mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(it)) for it in self.sample) >= len(self.sample)

    def _marks_some(self, pattern: str) -> bool:
        """Whether some cells, and not all, are one of these words."""
        marked = sum(bool(re.fullmatch(pattern, it)) for it in self.table.values(self.at))
        return 0 < marked < len(self.table.kept)

    def _picks_vehicles(self) -> bool:
        """Whether each order names a word that tells vehicles apart, such as a driver or a zone."""
        fleet, words = self.fleet, {*self.sample}
        if self.table.kind != "orders" or fleet is None or any(map(cells.number_in, words)):
            return False
        read = {at for name, at in fleet.match.items() if name != "id"}
        theirs = ({*fleet.values(at)} for at in range(len(fleet.header)) if at not in read)
        return not words <= YES | NO and any(len(it) > 1 and words <= it for it in theirs)

    def _repeats_a_column(self) -> bool:
        """Whether it is a copy of a column that could be read in its place."""
        table = self.table
        read = (table.match.get(it.name) for it, _ in named(table.kind, table.header[self.at]))
        return any(at is not None and table.values(at) == table.values(self.at) for at in read)

    def _open(self, *contents: str) -> list[str]:
        """Our columns of these contents that are still free, on the side that the heading names."""
        table = self.table
        free = [
            it.name
            for it in table.columns
            if it.content in contents
            and not it.pattern
            and not (table.has(it.name) or table.has(f"{it.prefix}window"))
        ]
        sides = [side for side, pattern in _SIDES.items() if self._says(pattern)]
        return [it for it in free if len(sides) == 1 and it.startswith(sides[0])] or free

    def _looks_like(self, what: str, names: Iterable[str]) -> Finding:
        examples = ", ".join(it[:45] for it in list(dict.fromkeys(self.sample))[:2])
        return self.doubt(f"looks like {what} ({examples}), but is not used", names)

    def _rule(self, name: str) -> Finding | None:
        values = {*self.table.values(self.at)}
        if values <= NO or (name == "repeats" and values <= {"1"}):
            return None
        without = self.table.ignoring(self.at, "Plan without this rule")
        return self.table.finding(None, self.at, cause(name), [without])

    def _hinted(self, hint: Hint) -> Finding | None:
        idle = "priority" in hint.columns and self.table.alike(self.at)
        if idle or {*self.table.values(self.at)} <= NO:
            return None
        doubt = self._looks_like(hint.what, self._free(hint.columns))
        if "skills" in hint.columns and self.table.has("skills"):
            listed = shown(self.table.heading("skills"))
            return doubt._replace(text=f"{doubt.text}; list all skills under {listed}")
        return doubt

    def _free(self, names: Iterable[str]) -> list[str]:
        """Those of these columns that the table may have, and has not."""
        known = {it.name for it in self.table.columns}
        return [it for it in names if it in known and not self.table.has(it)]

    def _rows_apart(self) -> Finding | None:
        """Rows that are cancelled, or that belong to different days."""
        table = self.table
        values, reference = list(dict.fromkeys(table.values(self.at))), table.reference(self.at)
        done = filter(_DONE.fullmatch, values if len(values) > 1 else ())
        if gone := next(chain(filter(_CALLED_OFF.fullmatch, values), done), None):
            skip = table.choice("Skip those rows", "skip", f"{reference}={gone}")
            text = f"some rows are marked {shown(gone)}"
            return table.finding(None, self.at, text, [skip, table.ignoring(self.at, "Keep them")])
        dates = self._mostly(clocks.date_alone)
        days = self._mostly(_NAMED_DAY.fullmatch) or self._says(_DAY)
        if len(values) < 2 or self._says(_BOOKKEEPING) or (self._says(_ORDERED) and self._dated()):
            return None
        if dates:
            return self._looks_like("several dates", self._open("date"))
        if days and not self._mostly(clocks.is_time):
            only = (
                table.choice(f"Plan only the rows with {it[:45]}", "only", f"{reference}={it}")
                for it in values[:_VALUES_TO_OFFER]
            )
            return self.doubt("the rows seem to be for different days", (), *only)
        return None

    def _dated(self) -> bool:
        """Whether the columns that are read tell the day."""
        table = self.table
        read = (at for at in table.match.values() if at is not None)
        return any(clocks.has_date(text) for at in read for text in table.sample(at)[:5])

    def _time(self) -> Finding | None:
        table = self.table
        timed = any(table.has(it.name) for it in table.columns if it.content in TIMES)
        if self._mostly(clocks.date_alone) or (
            timed and (self._says(_BOOKKEEPING) or self._says(_ORDERED))
        ):
            return None
        if self._says(_any_of("time ?zone|tz")) and not self._mostly(clocks.is_time):
            return self.doubt("a column of time zones is not read; write them in the times' cells")
        if self._mostly(_PART_OF_A_DAY.fullmatch):
            return self._looks_like("a time in words", ())
        label = self._says(_LABEL)
        ranges = self._mostly(clocks.is_range)
        if ranges and label and not self._says(_TIME) and ":" not in "".join(self.sample):
            return None  # such as the house numbers 12-14
        if ranges:
            return self._looks_like("a time window", self._open("window"))
        numbers = [it for it in map(cells.number_in, self.sample) if it]
        stamps = numbers and not label and all(1.4e9 < it < 2.1e9 for it, _ in numbers)
        lasting = self._says(_DURATION) or any(unit in MINUTES for _, unit in numbers)
        if lasting and not self._mostly(lambda it: clocks.is_time(it) and len(it) > 8):
            ends = self._open("opens", "closes") if self._mostly(clocks.is_time) else []
            return self._looks_like("a length of time", [*self._open("minutes"), *ends])
        if self._mostly(clocks.is_time) or stamps or self._says(_TIME):
            names = self._open("opens", "closes")
            if self._says(_SIDES["delivery"]):
                names.reverse()  # one time for a delivery is most often its deadline
            short = numbers and max(numbers)[0] <= 300
            return self._looks_like("a time", [*self._open("minutes") * bool(short), *names])
        if not label and self._mostly(lambda it: re.search(r"\b\d\d?:\d\d\b", it)):
            return self._looks_like("a time in words", ())
        return None

    def _point(self) -> Finding | None:
        found = _POINT.search(self.words)
        if not found or self.table.places is not None:
            return None
        axis = "lat" if found[0].startswith("lat") else "lon"
        rivals = [it.name for it, _ in named(self.table.kind, self.table.header[self.at])]
        names = self._open(axis) or rivals
        return self._looks_like("a coordinate", names) if names else None

    def _number(self) -> Finding | None:
        table = self.table
        numbers = [it for it in map(cells.number_in, self.sample) if it]
        known = [value for value, unit in numbers if not unit or unit in LOADS]
        if 2 * len(known) < len(self.sample) or not any(known):
            return None
        amount = [it.name for it in table.columns if it.content == "amount" and it.usual]
        counted_up = len(known) > 2 and known == [known[0] + n for n in range(len(known))]
        few = all(it % 1 == 0 and it <= 50 for it in known) and max(known) > 1
        counts = self._open("count") if few else []
        if counts and self._says(_COUNT) and not (counted_up and self._says(_LABEL)):
            return self._looks_like("a number of vehicles", [*counts, *self._open("amount")])
        coded = min(known) >= 10_000 or any(re.match(r"0\d|\+", it) for it in self.sample)
        label = self._says(_LABEL) and not self._says(_any_of("(number|no|num) of"))
        stated = any(unit in LOADS for _, unit in numbers) or measure_in(self.words) in (
            "weight",
            "volume",
        )
        if not stated and (label or coded or (counted_up and known[0] <= 1 and len(known) > 3)):
            return None
        needs_amount = self._open("amount") or (table.kind == "orders" and self.lacks_load)
        load = stated or measure_in(self.words) or self._says(_LOAD)
        if amount and (needs_amount or (load and table.kind == "fleet") or stated):
            return self._looks_like("a load" if load else "a quantity", [*amount, *counts])
        return None if load else self._other_number(known, counts)

    def _other_number(self, values: list[float], counts: list[str]) -> Finding | None:
        """Numbers under an unknown heading, of the size of something that the table lacks."""
        table = self.table
        contents = {it.content for it in table.columns if table.has(it.name)}
        names = counts
        if "minutes" not in contents and all(it % 5 == 0 and it <= 900 for it in values):
            names = [*names, *self._open("minutes")]
        if not contents & {*TIMES} and all(it % 5 == 0 and 300 <= it <= 2400 for it in values):
            names = [*names, *self._open("opens", "closes")]
        return self._looks_like("a count or a time", names) if names else None

    def _mark(self) -> Finding | None:
        """Yes for some rows and no for others may be a rule under a name that we do not know."""
        values = {*self.table.values(self.at)}
        if values <= YES | NO and values & YES and values & NO and not self._says(_LABEL):
            return self._looks_like("a rule for some rows", ())
        return None
