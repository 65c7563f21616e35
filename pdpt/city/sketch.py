"""A sketch of Athens, for when there are no real streets.

Avenues, parks and the coast lie about where they really do. Between them, each district gets a
made-up grid of side streets, which reaches half way to its neighbours.
"""

import functools
import math

import numpy as np
import shapely

from pdpt._geometry import EARTH_RADIUS_KM
from pdpt.city import athens
from pdpt.city.streets import ATHENS, Label, Lines, Patch, Streets
from pdpt.instance import Matrix

_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM) * np.array([math.cos(math.radians(ATHENS.lat)), 1])
_ORIGIN = np.array([ATHENS.lon, ATHENS.lat])
_DISTRICT_REACH_KM = 1.9
_BLOCK_LENGTH = 1.6  # in block widths
_THROUGH_STREET_EVERY = 7


@functools.cache
def sketch_of_athens() -> Streets:
    """The sketch. It is the same every time."""
    coast = _smoothed(_km(athens.COAST), closed=False)
    sea = shapely.Polygon([*coast, (coast[0][0], coast[-1][1])])
    parks = [shapely.Polygon(_smoothed(_km(park), closed=True)) for park in athens.PARKS.values()]
    unbuilt = shapely.union_all([sea, *parks])

    middles = shapely.points(_km(tuple(row[:2] for row in athens.DISTRICTS.values())))
    cells = shapely.voronoi_polygons(shapely.multipoints(middles), ordered=True).geoms
    town = shapely.union_all(shapely.buffer(middles, _DISTRICT_REACH_KM)) - unbuilt
    junctions, side_streets = [], []
    through_streets = [shapely.union_all([cell.boundary for cell in cells]) & town]
    for middle, cell, (*_, bearing, metres) in zip(
        middles, cells, athens.DISTRICTS.values(), strict=True
    ):
        district, grid = cell & town, _grid(np.array(middle.coords[0]), bearing, metres / 1000)
        junctions.append(grid[shapely.contains_xy(district, grid[..., 0], grid[..., 1])])
        for ends in (grid[:, [0, -1]], grid[[0, -1]].swapaxes(0, 1)):
            streets = shapely.intersection(shapely.linestrings(ends), district)
            through = np.arange(len(streets)) % _THROUGH_STREET_EVERY == 0
            through_streets += list(streets[through])
            side_streets += list(streets[~through])

    avenues = (_smoothed(_km(course), closed=False) for course in athens.AVENUES.values())
    return Streets(
        name="Athens",
        source="sketch",
        key="sketch",
        nodes=_degrees(_bent(np.concatenate(junctions))),
        layer={
            "major": Lines.of(map(_degrees, avenues)),
            "medium": _lines(through_streets),
            "minor": _lines(side_streets),
        },
        labels=(
            *(Label(name, *at, "landmark") for name, at in athens.LANDMARKS.items()),
            *(Label(name, *row[:2], "district") for name, row in athens.DISTRICTS.items()),
        ),
        patches=(
            Patch("sea", _degrees(shapely.get_coordinates(sea))),
            *(Patch("park", _degrees(shapely.get_coordinates(park))) for park in parks),
        ),
    )


def _km(course: athens.Course) -> Matrix:
    """From (lat, lon) to kilometres east and north of the centre."""
    km: Matrix = (np.array(course)[:, ::-1] - _ORIGIN) * _KM_PER_DEGREE
    return km


def _degrees(km: Matrix) -> Matrix:
    degrees: Matrix = np.round(_ORIGIN + km / _KM_PER_DEGREE, 5)
    return degrees


def _grid(middle: Matrix, bearing: float, block_km: float) -> Matrix:
    """The junctions of an endless grid around `middle`, by row and column."""
    sine, cosine = math.sin(math.radians(bearing)), math.cos(math.radians(bearing))
    across = np.arange(-2.5, 2.5, block_km)[:, None, None] * np.array([cosine, -sine])
    along = np.arange(-2.5, 2.5, block_km * _BLOCK_LENGTH)[None, :, None] * np.array([sine, cosine])
    grid: Matrix = middle + across + along
    return grid


def _bent(km: Matrix) -> Matrix:
    """A gentle warp of the plane, so that no street looks ruled."""
    bent: Matrix = km + 0.035 * np.sin(2.6 * km[:, ::-1] + 1.3 * km)
    return bent


def _smoothed(corners: Matrix, *, closed: bool) -> Matrix:
    """Round the corners of a course by cutting them twice (Chaikin's method)."""
    for _ in range(2):
        here = corners if closed else corners[:-1]
        step = np.roll(corners, -1, axis=0)[: len(here)] - here
        cut = np.stack([here + 0.2 * step, here + 0.8 * step], axis=1).reshape(-1, 2)
        corners = cut if closed else np.vstack([corners[0], cut, corners[-1]])
    return corners


def _lines(shapes: list[shapely.Geometry]) -> Lines:
    parts = shapely.get_parts(shapes)
    parts = shapely.segmentize(parts[shapely.length(parts) > 0.03], 0.35)
    offsets = np.cumsum([0, *shapely.get_num_coordinates(parts)])
    return Lines(_degrees(_bent(shapely.get_coordinates(parts))), offsets)
