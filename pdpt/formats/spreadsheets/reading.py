"""All of an instance's tables, read and examined together."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pdpt._support.size_limits import MAX_VEHICLES, require_at_most, require_instance_within_limits
from pdpt.city.streets import Streets
from pdpt.formats.spreadsheets.answers import Sources, answered
from pdpt.formats.spreadsheets.columns import COLUMNS, Kind
from pdpt.formats.spreadsheets.days import settle_days
from pdpt.formats.spreadsheets.findings import Choice, Finding, Findings, TableError
from pdpt.formats.spreadsheets.loads import may_lack_a_load, settle_loads, with_loads_paired
from pdpt.formats.spreadsheets.moments import moments_of
from pdpt.formats.spreadsheets.nights import settle_midnight
from pdpt.formats.spreadsheets.own_travel import OwnTravel, own_travel, places_in
from pdpt.formats.spreadsheets.places import check_places, places_of
from pdpt.formats.spreadsheets.row_records import Record, check_ids, records_of
from pdpt.formats.spreadsheets.rules import settle_rules
from pdpt.formats.spreadsheets.service_times import check_service_units, settle_shared_service
from pdpt.formats.spreadsheets.table import Table
from pdpt.formats.spreadsheets.times import check_windows, counts_from_midnight, settle_bare_numbers
from pdpt.formats.spreadsheets.travel_tables import TravelTable
from pdpt.formats.spreadsheets.unused_columns import check_header
from pdpt.instance import Matrix


class Reading(NamedTuple):
    """The rows that are sound, and what was found in all. `by_clock`: minute 0 is midnight.

    `tables` are as they were read, after the user's choices.
    """

    records: Mapping[Kind, list[Record]]
    by_clock: bool
    plane: bool
    faults: list[Finding]
    remarks: list[Finding]
    tables: Mapping[Kind, Table]
    travel: OwnTravel | None

    @property
    def positions(self) -> Matrix:
        """The (lon, lat) of every point in the sound rows."""
        places = (at for part in self.records.values() for it in part for at in places_of(it))
        return np.array([(at.lon, at.lat) for at in places]).reshape(-1, 2)

    def require_sound(self) -> None:
        """Raise all the faults at once, if there are any."""
        if self.faults:
            raise TableError(self.faults)


def read_tables(
    tables: Mapping[Kind, Table],
    streets: Streets | None = None,
    *,
    plane: bool = False,
    travel: Sequence[TravelTable] = (),
    choices: Sequence[Choice] = (),
) -> Reading:
    """`streets` say where the points are expected. On a `plane`, coordinates are x and y.

    With tables of `travel`, the rows name places in those. `choices` settle doubts.
    """
    places = places_in(travel) if travel else None
    given = {kind: replace(tables[kind], places=places) for kind in COLUMNS if kind in tables}
    sources, findings = answered(Sources(given, tuple(travel)), choices), Findings()
    tables = with_loads_paired(sources.tables, findings)
    for table in tables.values():
        check_header(
            table, tables.get("fleet"), findings, lacks_load=may_lack_a_load(sources.tables)
        )
    records = {kind: records_of(table, findings, plane=plane) for kind, table in tables.items()}
    records, by_clock = _timed(records, sources, findings, plane=plane)
    everything = [record for part in records.values() for record in part]
    settle_loads(everything, findings)
    orders, fleet = records.get("orders", []), records.get("fleet", [])
    settle_shared_service(orders, fleet, sources.assumed, findings)

    if not plane:
        check_places(everything, findings, streets, sources.assumed)
    own = own_travel(sources, everything, findings) if travel else None
    in_km = not plane if own is None else own.km is not None
    own_times = plane if own is None else own.minutes is not None
    settle_rules(records, sources.assumed, findings, in_km=in_km, own_times=own_times)
    if records.get("orders") == [] and not findings.faults:  # a fleet alone makes an instance
        found = findings.remarks if records.get("fleet") else findings.faults
        found.append(tables["orders"].finding(None, None, "there are no orders in it"))

    order = {table.source: at for at, table in enumerate(tables.values())}
    faults = sorted(findings.faults, key=lambda it: (order.get(it.source, len(order)), it.row or 0))
    faulty = {(fault.source, fault.row) for fault in faults}
    sound = {
        kind: [it for it in part if it.complete and (it.table.source, it.row.number) not in faulty]
        for kind, part in records.items()
    }
    plane = plane or (own is not None and not own.geographic)
    return Reading(sound, by_clock, plane, faults, findings.remarks, tables, own)


def _timed(
    records: dict[Kind, list[Record]], sources: Sources, findings: Findings, *, plane: bool
) -> tuple[dict[Kind, list[Record]], bool]:
    """The rows of the planned day with their times in minutes, and whether 0 is midnight."""
    for part in records.values():
        settle_bare_numbers(part, findings)
        check_service_units(part, findings)
    everything = [record for part in records.values() for record in part]
    by_clock = counts_from_midnight(everything, findings)
    planned = settle_days(moments_of(everything, sources, findings, plane=plane), sources, findings)
    if planned is None:  # ids and sizes are those of one day, so they have to wait
        return {kind: part[:MAX_VEHICLES] for kind, part in records.items()}, by_clock
    if not by_clock or settle_midnight(planned, sources.assumed, findings):
        for record in planned:
            check_windows(record, findings, by_clock=by_clock)
    records = {kind: [it for it in planned if it.table.kind == kind] for kind in records}
    orders, vehicles, hubs = (len(records.get(kind, ())) for kind in COLUMNS)
    require_instance_within_limits(orders, vehicles, hubs, 2 * (orders + vehicles) + hubs)
    if "fleet" in records:
        records["fleet"] = _counted_out(records["fleet"], findings)
        vehicles = len(records["fleet"])
        require_instance_within_limits(orders, vehicles, hubs, 2 * (orders + vehicles) + hubs)
    for part in records.values():
        check_ids(part, findings)
    return records, by_clock


def _counted_out(fleet: list[Record], findings: Findings) -> list[Record]:
    """A record for each vehicle, where a row stands for several."""
    counts = [int(record.numbers.get("count", 1)) for record in fleet]
    require_at_most(sum(counts), MAX_VEHICLES, "vehicles")
    if fleet and not any(counts):
        findings.faults.append(fleet[0].table.finding(None, "count", "there are no vehicles"))
    return [
        record
        if count == 1
        else replace(
            record, id=f"{record.id} {n}", numbers={**record.numbers}, units={**record.units}
        )
        for record, count in zip(fleet, counts, strict=True)
        for n in range(1, count + 1)
    ]
