"""One table as the user gave it: text in rows, and which column holds what."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from pdpt.errors import InputError, shown, suggestion
from pdpt.formats.spreadsheets import cells, clocks
from pdpt.formats.spreadsheets.columns import (
    COLUMNS,
    TIMES,
    Column,
    Content,
    Kind,
    folded,
    meaning,
    named,
)
from pdpt.formats.spreadsheets.findings import Choice, Finding, Flag
from pdpt.formats.spreadsheets.grids import SheetRow
from pdpt.formats.spreadsheets.units import LOADS, MINUTES, measure_in, unit_in, unit_named

UNITS: Mapping[Content, Mapping[str, object]] = {
    "amount": LOADS,
    "minutes": {**MINUTES, "mm:ss": None, "hh:mm": None},
    "limit": MINUTES,
    **{content: {**MINUTES, "hhmm": None, "unix": None} for content in TIMES},
}
"""The units that each content may have."""

GROUPS: Mapping[Content, str] = {"minutes": "durations", **dict.fromkeys(TIMES, "times")}
"""The words by which one unit is given to all such columns of a table."""

_SAMPLE = 200  # cells, by which a column is judged
_SIZES = {"s", "m", "l", "xl"}  # and so no litres
_KINDS_OF_VEHICLE = {"scooter", "bike", "bicycle", "motorcycle", "moped", "car", "van", "truck"}


@dataclass(frozen=True)
class Table:
    """`source` names the file or the sheet in messages. The last fields hold the user's word:

    `chosen` has the position in `header` of some of our columns, or None for "there is none".
    `units` go by position or by group, and a row is `skipped` if it has such a cell.
    `places` are the names in a table of distances, if the rows are to name those.
    """

    kind: Kind
    source: str
    header: tuple[str, ...]
    rows: tuple[SheetRow, ...]
    delimiter: str | None = None
    chosen: Mapping[str, int | None] = field(default_factory=dict)
    ignored: frozenset[int] = frozenset()
    units: Mapping[int | str, str] = field(default_factory=dict)
    skipped: frozenset[tuple[int, str]] = frozenset()
    places: Mapping[str, str] | None = None

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """What this table can tell. Where rows name their places, coordinates are optional."""
        if self.places is None:
            return tuple(it for it in COLUMNS[self.kind] if it.content != "place")
        return tuple(
            it._replace(required=it.required and it.content == "place") for it in COLUMNS[self.kind]
        )

    @cached_property
    def match(self) -> Mapping[str, int | None]:
        """The position of each of our columns: as chosen, or else the best of its candidates."""
        match = {it.name: self.chosen[it.name] for it in self.columns if it.name in self.chosen}
        for column in sorted(self.columns, key=lambda it: it.content != "place"):
            ends = f"{column.prefix}from", f"{column.prefix}until"
            if column.name in match or (column.content == "window" and match.keys() & ends):
                continue
            free = [at for at in self.candidates(column) if at not in match.values()]
            if column.content == "unit":
                free = [at for at in free if self.gives_units(at, match.get(column.prefix[:-1]))]
            if free:
                match[column.name] = free[0]
        return match

    def candidates(self, column: Column) -> list[int]:
        """The positions whose headings name a column and whose cells agree, the best first."""
        ranks = {
            at: rank
            for at, heading in enumerate(self.header)
            for it, rank in named(self.kind, heading)
            if it.name == column.name and at not in self.ignored and self._agrees(column, at, rank)
        }
        if (self.kind, column.name) == ("fleet", "id"):
            return sorted(ranks, key=lambda at: (ranks[at] > 0, self._no_id(at), ranks[at]))
        return sorted(ranks, key=ranks.__getitem__)

    def _agrees(self, column: Column, at: int, rank: int) -> bool:
        if column.pattern:
            return self._states_a_rule(column, at)
        if column.content == "place":
            return rank == 0 or any(it in (self.places or ()) for it in self.sample(at))
        if column.content == "window":
            return any(map(clocks.is_range, self.sample(at)))
        if column.content == "date":
            return bool(self.sample(at)) and all(map(clocks.date_alone, self.sample(at)))
        if (
            column.content == "amount"
            and self.sample(at)
            and all(unit_named(it) in LOADS for it in self.sample(at))
        ):
            return False
        if column.content == "count" or (rank == 2 and column.content == "amount"):
            return any(map(cells.number_in, self.sample(at)))
        if rank == 2 and column.content in TIMES:
            return any(clocks.is_time(it) or cells.number_in(it) for it in self.sample(at))
        return rank < 2 or bool(self.sample(at))

    def _states_a_rule(self, column: Column, at: int) -> bool:
        """A blank column does, since it is there to be filled in. Zeros count only as amounts."""
        values = {*self.values(at)}
        if not values or column.content == "flag":
            return values <= cells.YES | cells.NO
        if column.content == "priority":
            return not self.alike(at)
        if column.name == "speed" and all((cells.number_in(it) or [9])[0] < 4 for it in values):
            return False  # it may be a factor
        if values <= cells.NO and column.content in ("words", "figure"):
            return False
        return column.content == "words" or any(map(str.isdigit, "".join(values)))

    def alike(self, at: int) -> bool:
        """Whether all rows have one value in a column."""
        values = self.values(at)
        return len({*values}) == 1 and len(values) == len(self.kept)

    def _no_id(self, at: int) -> bool:
        sample = self.sample(at)
        return len({*sample}) < len(sample) or {*sample} <= _KINDS_OF_VEHICLE

    @cached_property
    def kept(self) -> tuple[SheetRow, ...]:
        """The rows that the user has not asked to skip."""
        judged = {at for at, _ in self.skipped}
        return tuple(
            row
            for row in self.rows
            if not any((at, cells.tidy(text_at(row, at))) in self.skipped for at in judged)
        )

    def values(self, at: int) -> list[str]:
        """The tidy cells of a column that are not blank."""
        if at not in self._values:
            tidy = (cells.tidy(text) for row in self.kept if (text := text_at(row, at)))
            self._values[at] = [text for text in tidy if not cells.is_blank(text)]
        return self._values[at]

    @cached_property
    def _values(self) -> dict[int, list[str]]:
        return {}

    def sample(self, at: int) -> list[str]:
        """Enough of a column's values to judge it by."""
        values = self.values(at)
        return values[:: len(values) // _SAMPLE + 1]

    def gives_units(self, at: int, amount: int | None) -> bool:
        """Whether a column has units, such as kg and lb, of what the one at `amount` measures."""
        if amount is None or {*self.sample(at)} <= _SIZES:
            return False
        stated = measure_in(self.header[amount])
        wanted = (
            {stated} & {"weight", "volume"} if stated not in ("", "pcs") else {"weight", "volume"}
        )
        units = [LOADS.get(unit_named(it), ("",))[0] in wanted for it in self.sample(at)]
        return 2 * sum(units) > len(units)

    def has(self, name: str) -> bool:
        """Whether some column holds `name`."""
        return self.match.get(name) is not None

    def cell(self, row: SheetRow, name: str) -> str:
        """What a row has under `name`; nothing if there is no such column."""
        at = self.match.get(name)
        return "" if at is None else text_at(row, at)

    def heading(self, column: str | int) -> str:
        """The user's own word for a column, which is given by our name or by its position."""
        at = self.match.get(column) if isinstance(column, str) else column
        return str(column) if at is None else self.header[at] or str(at + 1)

    def unit(self, column: Column) -> str:
        """The unit that the user or the heading has given to a column, or nothing."""
        at, known = self.match.get(column.name), UNITS.get(column.content, {})
        if at is None:
            return ""
        stated = unit_in(self.header[at], known)
        given = self.units.get(at), stated, self.units.get(GROUPS.get(column.content, ""))
        return next((unit for unit in given if unit in known and unit), "")

    def finding(
        self,
        row: SheetRow | None,
        column: str | int | None,
        text: str,
        choices: Iterable[Choice] = (),
    ) -> Finding:
        """A finding at this place of the table."""
        heading = None if column is None else self.heading(column)[:60]
        return Finding(self.source, row.number if row else None, heading, text, tuple(choices))

    def choice(self, label: str, flag: Flag, value: str) -> Choice:
        """A choice about this table."""
        return Choice(label, flag, value if self.kind == "orders" else f"{self.kind}.{value}")

    def reference(self, at: int) -> str:
        """What a flag calls a column: its heading if that is short and its own, or its number."""
        heading = self.header[at]
        plain = 0 < len(heading) <= 60 and self.header.count(heading) == 1 and "=" not in heading
        return heading if plain else str(at + 1)

    def reading_as(self, at: int, name: str) -> Choice:
        """The choice to read a column as one of ours."""
        return self.choice(f"It is the {meaning(name)}", "column", f"{name}={self.reference(at)}")

    def ignoring(self, at: int, label: str = "Ignore it") -> Choice:
        """The choice to leave a column out."""
        return self.choice(label, "ignore", self.reference(at))

    def position(self, heading: str) -> int | None:
        """The column under this heading, or with this number. The most exact spelling wins."""
        for spelled in (str, cells.tidy, _letters, folded):
            found = [at for at, it in enumerate(self.header) if spelled(it) == spelled(heading)]
            if spelled is folded and _letters(heading) != folded(heading):
                break  # brackets were asked for, and no column has them
            if len(found) > 1:
                options = " or ".join(f"{shown(self.header[at])} ({at + 1})" for at in found[:5])
                raise InputError(
                    f"{self.source}: {shown(heading)} may be {options}; "
                    "give its whole heading, or its number"
                )
            if found and spelled(heading):
                return found[0]
        numbers = [str(at + 1) for at in range(len(self.header))]
        return numbers.index(heading) if heading in numbers else None

    def require_position(self, heading: str) -> int:
        """The same, for a column that must exist."""
        if (at := self.position(heading)) is None:
            hint = suggestion(heading, self.header)
            raise InputError(f"{self.source}: there is no column {shown(heading)}{hint}")
        return at

    def with_column(self, name: str, position: int | None) -> "Table":
        """The table with `name` read from the column at `position`, in place of any other."""
        others = {it: at for it, at in self.chosen.items() if at is None or at != position}
        ignored = {at for at in (*self.ignored, self.match.get(name)) if at is not None}
        return replace(
            self, chosen=others | {name: position}, ignored=frozenset(ignored - {position})
        )

    def without_column(self, position: int) -> "Table":
        """The table with the column at `position` left out."""
        chosen = {name: at for name, at in self.chosen.items() if at != position}
        return replace(self, chosen=chosen, ignored=self.ignored | {position})


def text_at(row: SheetRow, position: int) -> str:
    """A row's cell. Short rows end in blanks."""
    return row.cells[position] if position < len(row.cells) else ""


def _letters(heading: str) -> str:
    return folded(heading.translate(str.maketrans("", "", "()[]")))
