"""Slips in coordinates: swapped, out of range, or far from all the others."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pdpt._geometry import great_circle_km
from pdpt.city.streets import ATHENS, Point, Streets
from pdpt.formats.spreadsheets.answers import assuming
from pdpt.formats.spreadsheets.columns import COLUMNS
from pdpt.formats.spreadsheets.findings import Findings
from pdpt.formats.spreadsheets.row_records import Record, partner
from pdpt.instance import Matrix

_REGION_KM = 60  # points this close belong to one city
_ATHENS_KM = 20  # swapped, this disc lies in the Red Sea; a little further out is Yanbu
_FAR_FACTOR = 6  # times the usual distance from the middle
_SURELY_SWAPPED_KM = 300  # Alexandria is Cairo with latitude and longitude swapped
_BEYOND_A_DAY_KM = 1_500


class Place(NamedTuple):
    """A point in a row. `column` is that of its latitude."""

    record: Record
    column: str
    lat: float
    lon: float

    def __str__(self) -> str:
        return f"{self.lat:.10g}, {self.lon:.10g}"


def check_places(
    records: Sequence[Record], findings: Findings, streets: Streets | None, assumed: frozenset[str]
) -> None:
    """Examine all points together. `streets` say where the user expects them to lie."""
    if "swapped" in assumed:
        for place in [place for record in records for place in places_of(record)]:
            place.record.numbers |= {place.column: place.lon, partner(place.column): place.lat}
    places = []
    for place in (place for record in records for place in places_of(record)):
        if fault := _off_the_globe(place):
            findings.faults.append(place.record.finding(place.column, fault))
        else:
            places.append(place)
    if not places:
        return
    positions = np.array([(place.lon, place.lat) for place in places])
    expected = streets.centre if streets else ATHENS
    middle = _middle(positions, expected)
    settled = assumed & {"as-written", "swapped"}
    if _near(expected, middle[::-1]) and not _near(expected, middle) and not settled:
        city = streets.name if streets else "Athens"
        first = places[int(great_circle_km(middle, positions).argmin())]
        table = first.record.table
        if streets or expected.km_to(middle[::-1]) <= _ATHENS_KM:
            text = "latitude and longitude look swapped: the other way round, the points lie in "
            choices = assuming("swapped", "as-written")
            findings.faults.append(table.finding(None, first.column, text + city, choices))
            return
        text = f"with latitude and longitude swapped, the points would lie near {city}"
        findings.remarks.append(table.finding(None, first.column, text, assuming("swapped")))

    km, swapped_km = great_circle_km(middle, positions), great_circle_km(middle, positions[:, ::-1])
    reach = max(_REGION_KM, _FAR_FACTOR * float(np.quantile(km, 0.4, method="lower")))
    for at in np.flatnonzero(km > reach):
        place = places[at]
        far = f"{place} lies {km[at]:,.0f} km from the other points"
        if swapped_km[at] <= reach:
            far += "; latitude and longitude look swapped"
        certain = km[at] > (_SURELY_SWAPPED_KM if swapped_km[at] <= reach else _BEYOND_A_DAY_KM)
        found = findings.faults if certain else findings.remarks
        found.append(place.record.finding(place.column, far))


def places_of(record: Record) -> Iterator[Place]:
    """The points of a row that have both coordinates."""
    for first, second in pairwise(COLUMNS[record.table.kind]):
        lat, lon = record.numbers.get(first.name), record.numbers.get(second.name)
        if first.content == "lat" and lat is not None and lon is not None:
            yield Place(record, first.name, lat, lon)


def _off_the_globe(place: Place) -> str | None:
    lat, lon = abs(place.lat), abs(place.lon)
    if lat == lon == 0:
        return "0, 0 lies in the ocean; was the address not found?"
    if lat <= 90 and lon <= 180:
        return None
    if lon <= 90 and lat <= 180:
        return f"a latitude cannot be {place.lat:g}; latitude and longitude look swapped"
    return f"{place} is not in degrees; is it in metres, or was a decimal mark lost?"


def _middle(positions: Matrix, expected: Point) -> Matrix:
    """The point with the most others in its region; of equals, the nearest to `expected`."""
    sample = positions[np.random.default_rng(0).permutation(len(positions))[:300]]
    company = (great_circle_km(sample[:, None], sample) <= _REGION_KM).sum(axis=1)
    crowd = sample[company >= 0.8 * company.max()]
    seed = crowd[expected.km_to(crowd).argmin()]
    middle: Matrix = np.median(sample[great_circle_km(seed, sample) <= _REGION_KM], axis=0)
    return middle


def _near(point: Point, position: Matrix) -> bool:
    return float(point.km_to(position)) <= _REGION_KM
