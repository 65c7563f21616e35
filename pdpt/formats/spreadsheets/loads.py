"""Which column is the load and which the capacity, and one unit for both."""

import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from pdpt.errors import shown
from pdpt.formats.spreadsheets import cells
from pdpt.formats.spreadsheets.columns import LOAD_SUFFIXES, Kind, folded
from pdpt.formats.spreadsheets.findings import Findings
from pdpt.formats.spreadsheets.row_records import Record
from pdpt.formats.spreadsheets.table import Table
from pdpt.formats.spreadsheets.units import LOADS, measure_in, unit_in, unit_named

_ODD_FACTOR = 200
_FAR_TOO_HEAVY = 20  # times the largest capacity
_NOT_COUNTS = {"weight", "volume"}


class _Amounts(NamedTuple):
    """The columns of a table that may hold its amount, each with what it measures, if known."""

    table: Table
    name: str
    measures: dict[int, str]

    @classmethod
    def of(cls, table: Table) -> "_Amounts":
        column = next(it for it in table.columns if it.content == "amount")
        taken = {at for name, at in table.match.items() if name != column.name}
        first = table.match.get(column.name)
        others = (at for at in table.candidates(column) if at not in taken and table.sample(at))
        found = [] if first is None else [first, *others]
        return cls(table, column.name, {at: _measure(table, at) for at in found})

    @property
    def chosen(self) -> bool:
        return self.name in self.table.chosen

    @property
    def first(self) -> int:
        return next(iter(self.measures))

    def measuring(self, measure: str) -> list[int]:
        return [at for at, it in self.measures.items() if it == measure]

    def narrowed(self, measure: str) -> "_Amounts":
        """Without the columns that are known to measure something else."""
        kept = {at: it for at, it in self.measures.items() if it in (measure, "")}
        return self if self.chosen else self._replace(measures=kept)

    def settled(self, findings: Findings) -> Table:
        """The table with its one amount. If several columns may be that, the user is asked."""
        table = self.table
        if not self.measures or self.chosen:
            return table
        if len(self.measures) > 1:
            listed = " or ".join(shown(table.heading(at)) for at in self.measures)
            choices = (
                table.reading_as(at, self.name)._replace(label=f"Use {table.heading(at)}")
                for at in self.measures
            )
            text = f"the {self.name} may be {listed}"
            findings.faults.append(table.finding(None, None, text, choices))
        return replace(table, chosen={**table.chosen, self.name: self.first})


def with_loads_paired(tables: Mapping[Kind, Table], findings: Findings) -> dict[Kind, Table]:
    """The tables, with each demand and its capacity taken from columns that measure one thing."""
    if "orders" not in tables:
        return dict(tables)
    tables = _without_unpaired(tables, findings)
    demands = _Amounts.of(tables["orders"])
    capacities = _Amounts.of(tables["fleet"]) if "fleet" in tables else None
    limited = {*capacities.measures.values()} if capacities else set()
    common = [it for it in dict.fromkeys(demands.measures.values()) if it and it in limited]
    if capacities and len(common) > 1:
        sides = {"orders": demands, "fleet": capacities}
        return {
            kind: _with_each_load(sides[kind], common, findings) if kind in sides else table
            for kind, table in tables.items()
        }
    if capacities and common:
        demands, capacities = demands.narrowed(common[0]), capacities.narrowed(common[0])
    elif demands.measures:
        ours = [folded(demands.table.header[at]) for at in demands.measures].count("demand") == 1
        if ours or (capacities and not capacities.measures):  # without a limit, any will do
            demands = demands._replace(measures=dict([next(iter(demands.measures.items()))]))
    paired = {**tables, "orders": demands.settled(findings)}
    if capacities:
        paired["fleet"] = capacities.settled(findings)
        if all(
            it.measures and (it.chosen or len(it.measures) == 1) for it in (demands, capacities)
        ):
            _require_one_measure(demands, capacities, findings)
    return paired


def may_lack_a_load(tables: Mapping[Kind, Table]) -> bool:
    """Whether a load that the fleet limits might hide under an unknown heading of the orders."""
    if not {"orders", "fleet"} <= tables.keys():
        return False
    demands, capacities = (_Amounts.of(tables[it]).measures.values() for it in ("orders", "fleet"))
    return len(capacities) > 1 or ([*demands], [*capacities]) == (["pcs"], [""])


def _measure(table: Table, at: int) -> str:
    in_cells = [number[1] for it in table.sample(at) if (number := cells.number_in(it))]
    for name in ("demand", "capacity"):
        if at == table.match.get(name) and (beside := table.match.get(f"{name}_unit")) is not None:
            in_cells += map(unit_named, table.sample(beside))
    unit = table.units.get(at) or next(filter(LOADS.__contains__, in_cells), "")
    return LOADS[unit][0] if unit in LOADS else measure_in(table.header[at])


def _without_unpaired(tables: Mapping[Kind, Table], findings: Findings) -> dict[Kind, Table]:
    """A numbered load, such as demand_2, counts only beside the capacity of that number."""
    kept = dict(tables)
    for suffix in LOAD_SUFFIXES[1:]:
        names: dict[Kind, str] = {"orders": f"demand{suffix}", "fleet": f"capacity{suffix}"}
        found = [
            _Amounts(kept[kind], name, {at: _measure(kept[kind], at)})
            for kind, name in names.items()
            if kind in kept and (at := kept[kind].match.get(name)) is not None
        ]
        if len(found) == 2:
            _require_one_measure(found[0], found[1], findings)
        elif found:
            table, at = found[0].table, found[0].first
            kept[table.kind] = table.without_column(at)
            if found[0].chosen or (table.kind == "fleet" and {*table.values(at)} - cells.NO):
                text = f"a further load needs both {' and '.join(names.values())}"
                findings.faults.append(table.finding(None, at, text, [table.ignoring(at)]))
    return kept


def _with_each_load(amounts: _Amounts, measures: list[str], findings: Findings) -> Table:
    """The table with a load for each of the measures that both orders and fleet have."""
    table = amounts.table
    names = [
        amounts.name + it for it in LOAD_SUFFIXES if not it or not table.has(amounts.name + it)
    ]
    rivals = [amounts.measuring(measure) for measure in measures]
    for measure, columns in zip(measures, rivals, strict=True):
        if len(columns) > 1:
            text = f"the {measure} may be {' or '.join(shown(table.heading(at)) for at in columns)}"
            choices = (table.ignoring(at, f"Ignore {table.heading(at)}") for at in columns)
            findings.faults.append(table.finding(None, None, text, choices))
    for at, *_ in rivals[len(names) :]:
        text = f"tables hold at most {len(LOAD_SUFFIXES)} kinds of load"
        findings.faults.append(table.finding(None, at, text, [table.ignoring(at)]))
    chosen = {name: columns[0] for name, columns in zip(names, rivals, strict=False)}
    return replace(table, chosen={**table.chosen, **chosen})


def _require_one_measure(demands: _Amounts, capacities: _Amounts, findings: Findings) -> None:
    """Two counts may be two words for one thing, but a count is no weight."""
    load, limit = (it.measures[it.first] for it in (demands, capacities))
    counted_alike = "pcs" in (load, limit) and not _NOT_COUNTS & {load, limit}
    if load and limit and load != limit and not counted_alike:
        orders, fleet = demands.table, capacities.table
        heading = fleet.heading(capacities.first)
        unit = fleet.units.get(capacities.first) or unit_in(heading, LOADS)
        unit = unit or next(it for it in LOADS if LOADS[it][0] == limit)
        text = f"mixed units: this gives {load}, but {shown(heading)} of the fleet limits {limit}"
        choices = (
            orders.choice(f"It is in {unit}", "unit", f"{orders.reference(demands.first)}={unit}"),
            fleet.ignoring(capacities.first, "Plan without that limit"),
        )
        findings.faults.append(orders.finding(None, demands.first, text, choices))


def settle_loads(records: Sequence[Record], findings: Findings) -> None:
    """Convert the demands and capacities that state a unit to the one that the fleet uses."""
    for suffix in LOAD_SUFFIXES:
        _settle_load(records, f"demand{suffix}", f"capacity{suffix}", findings)
    _check_sizes(records, findings)


def _settle_load(records: Sequence[Record], demand: str, capacity: str, findings: Findings) -> None:
    loads = [(it, name) for it in records for name in (capacity, demand) if name in it.numbers]
    stated = [(record, name, unit) for record, name in loads if (unit := record.units[name])]
    units = Counter(unit for _, name, unit in stated if name == capacity)
    units = units or Counter(unit for *_, unit in stated)
    usual = units.most_common(1)[0][0] if units else ""
    converted: dict[tuple[str, str], Record] = {}
    for record, name, unit in stated:
        (measure, size), (wanted, usual_size) = (LOADS.get(it, (it, 1)) for it in (unit, usual))
        if measure == wanted and unit != usual:
            record.numbers[name] = float(f"{record.numbers[name] * size / usual_size:.12g}")
            record.units[name] = usual
            converted.setdefault((name, unit), record)
        elif measure != wanted and _alone(record, name, measure):
            text = f"mixed units: this is in {unit}, and other loads are in {usual}"
            findings.faults.append(record.finding(name, text))
    for (name, unit), record in converted.items():
        text = f"{unit} is converted to {usual}" + "; a ton is 1,000 kg" * ("t" in (unit, usual))
        findings.remarks.append(record.table.finding(None, name, text))
    if converted and (bare := [(it, name) for it, name in loads if not it.units[name]]):
        record, name = bare[0]
        text = "mixed units: this states none, and the other loads are in several"
        at = record.table.reference(record.table.match[name] or 0)
        choice = record.table.choice(f"Such values are in {usual}", "unit", f"{at}={usual}")
        findings.faults.append(record.finding(name, text, choice))
    elif LOADS.get(usual, ("",))[0] == "weight":
        _question_bare_side(loads, usual, findings)


def _question_bare_side(loads: list[tuple[Record, str]], unit: str, findings: Findings) -> None:
    """Where only the demands or only the capacities state a unit, it holds for both, unless the
    sizes speak against that."""
    demands, capacities = (
        [it.numbers[name] for it, name in loads if name.startswith(side)]
        for side in ("demand", "capacity")
    )
    bare = next(((it, name) for it, name in loads if not it.units[name]), None)
    if not (bare and demands and capacities and max(capacities)):
        return
    table, name = bare[0].table, bare[1]
    share = statistics.median_low(demands) / max(capacities)
    too_heavy = share > _FAR_TOO_HEAVY or (unit != "kg" and max(demands) > max(capacities))
    at = table.reference(table.match[name] or 0)
    units = dict.fromkeys((unit, "kg", "t", "lb"))
    choices = [table.choice(f"It is in {it}", "unit", f"{at}={it}") for it in units]
    if too_heavy or (unit == "t" and share < 1 / _ODD_FACTOR):
        text = f"no unit is stated, and in {unit} the loads would be out of scale with the vehicles"
        findings.faults.append(table.finding(None, name, text, choices))
    elif unit != "kg":
        text = f"no unit is stated, so it is read as {unit}, like the other table"
        findings.remarks.append(table.finding(None, name, text, choices[1:2]))


def _alone(record: Record, name: str, measure: str) -> bool:
    """Whether a cell's unit is not its column's, which is judged as a whole."""
    return measure not in {it for it, _ in LOADS.values()} or measure != _measure(
        record.table, record.table.match[name] or 0
    )


def _check_sizes(records: Sequence[Record], findings: Findings) -> None:
    """Point out demands whose size suggests another unit."""
    orders = [it for it in records if it.numbers.get("demand")]
    usual = statistics.median_low([it.numbers["demand"] for it in orders] or [1.0])
    for order in orders:
        if not 1 / _ODD_FACTOR < (value := order.numbers["demand"]) / usual < _ODD_FACTOR:
            text = f"{value:g} is far from the usual {usual:g}; is it in another unit?"
            findings.remarks.append(order.finding("demand", text))
