"""A street network as a few compact arrays: quick to load, draw and search.

Every array of positions has one (lon, lat) per row.
"""

import functools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdpt._geometry import EARTH_RADIUS_KM, great_circle_km
from pdpt.errors import require_number
from pdpt.instance import Location, Matrix

Indices = NDArray[np.int64]
Source = Literal["sketch", "file", "download"]

ROAD_CLASSES = ("major", "medium", "minor")
DEGREES = "EPSG:4326"
OSM_CREDIT = "© OpenStreetMap contributors"


@dataclass(frozen=True)
class Point:
    """A position on the globe."""

    lat: float
    lon: float

    def __post_init__(self) -> None:
        require_number("the latitude", self.lat, -90, 90)
        require_number("the longitude", self.lon, -180, 180)

    @property
    def projection(self) -> str:
        """A plane in kilometres around this point, on which distances from it are true."""
        sphere = f"+R={EARTH_RADIUS_KM * 1000:.0f}"
        return f"+proj=aeqd +lat_0={self.lat} +lon_0={self.lon} {sphere} +units=km"

    def km_to(self, positions: Matrix) -> Matrix:
        """The great-circle distance to each position."""
        return great_circle_km(np.array([self.lon, self.lat]), positions)


ATHENS = Point(37.9838, 23.7275)


def positions_of(locations: Iterable[Location]) -> Matrix:
    """The (lon, lat) of each location, or its (x, y) if it has none."""
    pairs = [(at.x, at.y) if at.lat is None else (at.lon, at.lat) for at in locations]
    return np.array(pairs, dtype=np.float64).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Lines:
    """Polylines in one array: line i is `points[offsets[i]:offsets[i + 1]]`."""

    points: Matrix
    offsets: Indices

    @classmethod
    def of(cls, lines: Iterable[Matrix]) -> "Lines":
        """Pack separate polylines."""
        parts = [np.empty((0, 2)), *lines]
        return cls(np.concatenate(parts), np.cumsum([len(part) for part in parts]))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, line: int) -> Matrix:
        return self.points[self.offsets[line] : self.offsets[line + 1]]

    def __iter__(self) -> Iterator[Matrix]:
        return (self.points[first:last] for first, last in pairwise(self.offsets.tolist()))


class Roads(NamedTuple):
    """The directed graph: edge e leads from node `tails[e]` to `heads[e]` along `shapes[e]`.

    `connected` marks the largest set of nodes that can all be reached from each other.
    """

    tails: Indices
    heads: Indices
    metres: Matrix
    shapes: Lines
    connected: NDArray[np.bool_]


class Signs(NamedTuple):
    """For each junction, the name of its largest named street, or "", and that street's class."""

    names: NDArray[np.str_]
    classes: Indices


class Label(NamedTuple):
    """A name to write on the map."""

    name: str
    lat: float
    lon: float
    kind: Literal["landmark", "district"]


class Patch(NamedTuple):
    """An area to tint on the map."""

    kind: Literal["park", "sea"]
    outline: Matrix


@dataclass(frozen=True, eq=False, repr=False)
class Streets:
    """The streets of one city. `key` tells networks apart, and names this one in the cache.

    `nodes` are the junctions. `layer` is the drawing: for each of `ROAD_CLASSES`, long simplified
    lines that show each street once. A sketch has no `roads`, since distances along made-up
    streets would mean nothing.
    """

    name: str
    source: Source
    key: str
    nodes: Matrix
    layer: dict[str, Lines]
    roads: Roads | None = None
    labels: tuple[Label, ...] = ()
    patches: tuple[Patch, ...] = ()
    signs: Signs | None = None

    def __repr__(self) -> str:
        return f"<Streets of {self.name} ({self.source}): {len(self.nodes)} junctions>"

    @property
    def sketch(self) -> bool:
        """Whether these streets are made up. Whoever shows them must say so."""
        return self.source == "sketch"

    @property
    def attribution(self) -> str:
        """The line that a map of these streets must carry."""
        return "A sketch of Athens, not its real streets" if self.sketch else OSM_CREDIT

    @property
    def record(self) -> dict[str, str]:
        """What an instance keeps, under `streets` in its provenance, to find these again."""
        return {"name": self.name, "source": self.source, "key": self.key, "note": self.attribution}

    @property
    def centre(self) -> Point:
        """The centre of Athens if it lies here, or else the junction in the middle of all."""
        if ATHENS.km_to(self.nodes).min() < 0.5:
            return ATHENS
        lon, lat = np.median(self.nodes, axis=0).tolist()
        lon, lat = self.nodes[Point(lat, lon).km_to(self.nodes).argmin()].tolist()
        return Point(lat, lon)

    def covers(self, positions: Matrix) -> bool:
        """Whether most of these positions lie within the streets' bounding box."""
        low, high = self._box
        return bool(((positions >= low) & (positions <= high)).all(axis=1).mean() > 0.5)

    @functools.cached_property
    def _box(self) -> tuple[Matrix, Matrix]:
        return self.nodes.min(axis=0) - 0.002, self.nodes.max(axis=0) + 0.002

    def junctions_within(self, centre: Point, radius_km: float) -> Matrix:
        """The junctions within a radius, without those that are cut off from the rest."""
        return _cut(self, centre, radius_km)


@functools.lru_cache(maxsize=4)  # a class generates on the same disc again and again
def _cut(streets: Streets, centre: Point, radius_km: float) -> Matrix:
    import geopandas

    nodes = streets.nodes if streets.roads is None else streets.nodes[streets.roads.connected]
    points = geopandas.GeoSeries.from_xy(*nodes.T, crs=DEGREES).to_crs(centre.projection)
    inside: Matrix = nodes[np.hypot(points.x, points.y).to_numpy() <= radius_km]
    inside.flags.writeable = False
    return inside
