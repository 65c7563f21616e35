"""Distances along real streets, with one-way streets respected.

A position joins the network at its nearest junction, by a straight line that counts as driven.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pdpt._geometry import EARTH_RADIUS_KM, great_circle_km
from pdpt._support.size_limits import MAX_MATRIX_LOCATIONS, require_at_most
from pdpt.city.street_sources import streets_for
from pdpt.city.streets import Indices, Streets
from pdpt.errors import InputError
from pdpt.instance import KM_PER_UNIT, Instance, Matrix, Travel

FAR_METRES = 300
"""A position that lies further from every street is pointed out."""

UNREACHABLE_METRES = 1_000
"""No road leads to a position that lies further from every street."""

_DETOUR_METRES = 200  # how much further a position looks for a junction that is not cut off
_SOURCES_AT_ONCE = 16  # each takes a row as long as the city, and holds the GIL for milliseconds


class Access(NamedTuple):
    """Where positions join the network, and over how many metres: infinity if they cannot."""

    junctions: Indices
    metres: Matrix


class Router:
    """Shortest paths on one network. It can be shared between threads."""

    def __init__(self, streets: Streets) -> None:
        from scipy.sparse import csr_array
        from scipy.spatial import KDTree

        if streets.roads is None:
            raise InputError(
                "road distances need real streets, and these are a sketch: "
                "download the streets or give a street file"
            )
        self.nodes, self.roads = streets.nodes, streets.roads
        tails, heads, metres = self.roads[:3]
        by_length = np.argsort(metres, kind="stable")
        pairs = (tails * len(self.nodes) + heads)[by_length]
        self._pairs, first = np.unique(pairs, return_index=True)
        self._edges = kept = by_length[first]  # of parallel edges, the shortest
        size = len(self.nodes), len(self.nodes)
        self._forward = csr_array((metres[kept], (tails[kept], heads[kept])), shape=size)
        self._backward = self._forward.T.tocsr()
        self._connected = np.flatnonzero(self.roads.connected)
        self._all_tree = KDTree(_in_space(self.nodes))
        self._connected_tree = KDTree(_in_space(self.nodes[self._connected]))
        self._junction_path = functools.lru_cache(maxsize=20_000)(self._find_path)

    def access(self, positions: Matrix) -> Access:
        """Where each position joins the network."""
        to_any, nearest = self._all_tree.query(_in_space(positions))
        to_connected, connected = self._connected_tree.query(_in_space(positions))
        cut_off = to_connected > to_any + _DETOUR_METRES
        junctions = np.where(cut_off, nearest, self._connected[connected])
        metres = great_circle_km(positions, self.nodes[junctions]) * 1000
        for far in np.flatnonzero(metres > UNREACHABLE_METRES):
            if self.metres_to_street(positions[far]) > UNREACHABLE_METRES:
                metres[far] = np.inf
        return Access(junctions, metres)

    def on_street(self, positions: Matrix) -> Matrix:
        """For each position, the nearest junction that is not cut off."""
        nearest = self._connected_tree.query(_in_space(positions))[1]
        junctions: Matrix = self.nodes[self._connected[nearest]]
        return junctions

    def metres_to_street(self, position: Matrix) -> float:
        """How far the nearest street is, which between junctions is less than to a junction."""
        import shapely

        street = self._street_index.geometries[self._street_index.nearest(shapely.Point(position))]
        foot = shapely.shortest_line(street, shapely.Point(position)).coords[0]
        return float(great_circle_km(position, np.array(foot))) * 1000

    def faults(self, positions: Matrix) -> Iterator[tuple[int, str]]:
        """The positions that are far from any street or cut off, each with a clause on why."""
        junctions, metres = self.access(positions)
        for at, position in enumerate(positions):
            if metres[at] > FAR_METRES and (far := self.metres_to_street(position)) > FAR_METRES:
                effect = "no road leads there" if metres[at] == np.inf else "that counts as driven"
                yield at, f"lies {far / 1000:.1f} km from the nearest street, and {effect}"
            elif not self.roads.connected[junctions[at]]:
                yield at, "lies on streets that are cut off from the rest"

    def metres(self, sources: Indices, targets: Indices, *, backward: bool = False) -> Matrix:
        """From each source junction to each target; if `backward`, to each source from each."""
        from scipy.sparse.csgraph import dijkstra

        table = np.empty((len(sources), len(targets)))
        for first in range(0, len(sources), _SOURCES_AT_ONCE):
            some = slice(first, first + _SOURCES_AT_ONCE)
            rows = dijkstra(self._backward if backward else self._forward, indices=sources[some])
            table[some] = rows[:, targets]
        return table

    def km(self, source: Matrix, target: Matrix) -> float:
        """From one position to another, with the margin that rounding a whole table may add."""
        junctions, access = self.access(np.stack([source, target]))
        return float(self.metres(junctions[:1], junctions[1:])[0, 0] + access.sum() + 0.1) / 1000

    def shape(self, source: Matrix, target: Matrix, at_most_metres: float = math.inf) -> Matrix:
        """The course of the shortest drive; a straight line if there is none."""
        if np.array_equal(source, target):
            return np.stack([source, target])
        first, last = self.access(np.stack([source, target])).junctions.tolist()
        return np.vstack([source, self._junction_path(first, last, at_most_metres), target])

    def _find_path(self, first: int, last: int, at_most_metres: float) -> Matrix:
        from scipy.sparse.csgraph import dijkstra

        _, before = dijkstra(
            self._forward, indices=first, return_predecessors=True, limit=at_most_metres
        )
        path = [last]
        while before[path[-1]] >= 0:
            path.append(int(before[path[-1]]))
        if path[-1] != first:
            return np.empty((0, 2))
        pairs = [tail * len(self.nodes) + head for tail, head in pairwise(reversed(path))]
        edges = self._edges[np.searchsorted(self._pairs, pairs)]
        return np.vstack([self.nodes[first], *(self.roads.shapes[edge][1:] for edge in edges)])

    @functools.cached_property
    def _street_index(self) -> Any:
        import shapely

        shapes = self.roads.shapes
        owners = np.repeat(np.arange(len(shapes)), np.diff(shapes.offsets))
        return shapely.STRtree(shapely.linestrings(shapes.points, indices=owners))


@functools.lru_cache(maxsize=4)
def router_of(streets: Streets) -> Router:
    """The one router of a network."""
    return Router(streets)


class RoadTable:
    """Road matrices for an instance in the making. No pair of junctions is measured twice."""

    def __init__(self, streets: Streets) -> None:
        self.router = router_of(streets)
        self._junctions: Indices = np.empty(0, dtype=np.int64)
        self._metres: Matrix = np.empty((0, 0))

    def travel(self, positions: Matrix, unit: str, speed_kmh: float) -> Travel:
        """The matrices between these positions, with distances to the centimetre.

        Short numbers keep the file small, and rounding up keeps the triangle inequality.
        """
        require_at_most(len(positions), MAX_MATRIX_LOCATIONS, "locations with road distances")
        junctions, access = self.router.access(positions)
        metres = self._between(junctions) + access[:, None] + access
        _, same = np.unique(positions, axis=0, return_inverse=True)
        metres[same[:, None] == same] = 0
        distance = np.ceil(metres * 100) / round(KM_PER_UNIT[unit] * 100_000)
        duration = np.ceil(metres * (600 / speed_kmh)) / 10_000
        return Travel("matrix", unit, speed_kmh, distance, duration)

    def _between(self, junctions: Indices) -> Matrix:
        old, new = self._junctions, np.setdiff1d(junctions, self._junctions)
        if len(new):
            self._junctions = np.concatenate([old, new])
            table = self.router.metres(new, self._junctions)
            if len(old):
                to_new = self.router.metres(new, old, backward=True).T
                table = np.vstack([np.hstack([self._metres, to_new]), table])
            self._metres = table
        order = np.argsort(self._junctions)
        rows = order[np.searchsorted(self._junctions, junctions, sorter=order)]
        return self._metres[np.ix_(rows, rows)]


def measured_on(instance: Instance) -> Streets | None:
    """The streets along which the instance's distances were measured, if they are still at hand."""
    if instance.travel.metric != "matrix" or (streets := streets_for(instance)) is None:
        return None
    return (
        streets if streets.roads and instance.provenance.get("streets") == streets.record else None
    )


def leg_shapes(instance: Instance, legs: Sequence[tuple[str, str]]) -> list[Matrix] | None:
    """The course in (lon, lat) of each leg, given as two location ids, if `measured_on` streets."""
    if (streets := measured_on(instance)) is None:
        return None
    router, at = router_of(streets), instance.coordinates
    metres_per_unit = KM_PER_UNIT[instance.travel.unit or "km"] * 1000
    pairs = ((instance.index[source], instance.index[target]) for source, target in legs)
    return [
        router.shape(at[i], at[j], float(instance.distances[i, j]) * metres_per_unit + 1)
        for i, j in pairs
    ]


def _in_space(positions: Matrix) -> Matrix:
    """Metres from the centre of the globe along three axes, in which near is near."""
    lon, lat = np.radians(positions).T
    axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    metres: Matrix = np.column_stack(axes) * (EARTH_RADIUS_KM * 1000)
    return metres
