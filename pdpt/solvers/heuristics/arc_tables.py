"""An instance's arcs as the kernels read them: a table, or else the places to measure between."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdpt._geometry import EARTH_RADIUS_KM, unit_vectors
from pdpt.instance import KM_PER_UNIT
from pdpt.solvers.common.difference_constraints import ROUNDING
from pdpt.solvers.common.nodes import LARGE_INSTANCE, Nodes
from pdpt.solvers.heuristics.kernels import arrays
from pdpt.solvers.heuristics.kernels.arcs import list_nearest
from pdpt.solvers.heuristics.kernels.arrays import NONE, Floats, Ints, Records

ENDLESS = 1e300  # stands for a window that never closes

_WAIT_WEIGHT = 0.2
_TRIANGLES = 100_000
_OUTLIER = 1e6  # costs count up to this multiple of a typical one, so that sums stay exact
_BLOCK = 50_000  # entries of a matrix
_STRIP = 64  # rows


class Arcs(NamedTuple):
    """The first five fields of `Problem`, and the most cost and time that a detour saves."""

    arcs: Records
    arcs_into: Records
    spots: Records
    neighbours: Ints
    near_points: Ints
    shortcuts: tuple[float, float]


def is_large(nodes: Nodes) -> bool:
    """Whether an instance is too large for all of the scan's care."""
    return len(nodes.pickups) > LARGE_INSTANCE


def closing_times(nodes: Nodes) -> Floats:
    """The ends of the windows, finite, and with room for rounding."""
    closes: Floats = np.minimum(nodes.closes, ENDLESS) * (1 + ROUNDING / 2)
    if nodes.instance.rules:
        closes[nodes.origins] = ENDLESS  # a vehicle may leave after its start
    return closes


class Tabulated:
    """Every arc, worked out once. `longest` is the most cost and the most minutes of any."""

    def __init__(self, nodes: Nodes) -> None:
        size, every = len(nodes), np.arange(len(nodes))
        arcs, missing = np.empty((size, size), arrays.ARC), np.zeros((size, size), dtype=bool)
        missing[nodes.origins, nodes.destinations] = _too_slow(nodes)
        for rows in _blocks(size):
            legs = nodes.legs(every[rows, None], every)
            minutes = legs.minutes(1)
            missing[rows] |= minutes >= ENDLESS
            arcs["cost"][rows] = np.where(missing[rows], 0, legs.distance)
            arcs["minutes"][rows] = np.where(missing[rows], 0, minutes)
        sample = arcs["cost"][:: 1 + size // 50]
        typical = float(np.quantile(sample[sample > 0], 0.25)) if sample.any() else 1.0
        np.minimum(arcs["cost"], _OUTLIER * typical, out=arcs["cost"])
        self._nodes, self._arcs, self._missing = nodes, arcs, missing
        self.longest = float(arcs["cost"].max()), float(arcs["minutes"].max())

    def finished(self, barred: float, neighbours: int) -> Arcs:
        """The arrays, with this cost on each missing arc."""
        nodes, arcs, missing = self._nodes, self._arcs, self._missing
        cost, minutes = arcs["cost"], arcs["minutes"]
        cost[missing] = barred
        # Nothing reads the arc of an idle vehicle backward.
        symmetric = nodes.instance.travel.metric != "matrix" and not missing.any()
        symmetric &= nodes.instance.rules.isdisjoint({"open_route", "setup"})
        return Arcs(
            arcs,
            arcs if symmetric else _transposed(arcs),
            np.zeros(0, arrays.SPOT),
            _neighbours(nodes, minutes, neighbours),
            _in_order(cost[:, nodes.transfer_points.start :]),
            _shortcuts(nodes, cost, minutes, missing),
        )


class Measured:
    """The same for an instance without a matrix, with no table."""

    def __init__(self, nodes: Nodes) -> None:
        self._nodes = nodes
        legs = nodes.legs(0, np.arange(len(nodes)))
        self.longest = 2 * float(legs.distance.max()), 2 * float(legs.minutes(1).max())

    def finished(self, barred: float, neighbours: int) -> Arcs:
        """The arrays, with this cost on each missing arc."""
        nodes, instance = self._nodes, self._nodes.instance
        position, scale = (
            np.vstack([instance.coordinates.T, np.zeros(len(instance.locations))]),
            1.0,
        )
        if instance.geographic:
            position = unit_vectors(instance.coordinates)
            scale = EARTH_RADIUS_KM / KM_PER_UNIT[instance.travel.unit or "km"]
        spots, position = np.zeros(len(nodes), arrays.SPOT), position[:, nodes.place]
        spots["x"], spots["y"], spots["z"] = position
        spots["scale"], spots["idle_from"] = scale * ~nodes.is_open_end, NONE
        ends, too_slow = spots[nodes.destinations.start : nodes.destinations.stop], _too_slow(nodes)
        idle = nodes.legs(np.array(nodes.origins), np.array(nodes.destinations))
        ends["idle_from"], ends["idle_cost"] = (
            nodes.origins,
            np.where(too_slow, barred, idle.distance),
        )
        ends["idle_minutes"] = np.where(too_slow, 0, idle.minutes(1))

        stops, minutes = nodes.deliveries.stop, scale * instance.travel.minutes_per_unit
        nearest = np.zeros((len(nodes), min(neighbours, stops)), dtype=np.int64)
        times = _WAIT_WEIGHT * np.array([nodes.opens, closing_times(nodes)])
        if nearest.size:
            columns = np.ascontiguousarray(np.vstack([minutes * position, times]))
            list_nearest(columns, stops, nearest, np.empty(stops))
        every, points = np.arange(len(nodes)), np.array(nodes.transfer_points, dtype=np.int64)
        near_points = _in_order(nodes.legs(every[:, None], points).distance)
        no_table = np.zeros((0, 0), arrays.ARC)
        return Arcs(no_table, no_table, spots, nearest, near_points, (0.0, 0.0))


def _too_slow(nodes: Nodes) -> NDArray[np.bool_]:
    """By vehicle: whether it cannot drive straight to its destination in time."""
    idle = nodes.legs(np.array(nodes.origins), np.array(nodes.destinations))
    arrival = (nodes.opens + nodes.service)[nodes.origins] + idle.minutes(nodes.pace)
    too_slow: NDArray[np.bool_] = arrival > closing_times(nodes)[nodes.destinations]
    too_slow |= idle.drive * nodes.pace > nodes.max_duty * (1 + ROUNDING / 4)
    return too_slow


def _in_order(costs: Floats) -> Ints:
    return np.argsort(costs, axis=1, kind="stable").copy(order="C")


def _blocks(size: int) -> list[slice]:
    rows = max(1, _BLOCK // size)
    return [slice(first, first + rows) for first in range(0, size, rows)]


def _transposed(arcs: Records) -> Records:
    """A copy in strips, as numbers of 16 bytes, which takes a fraction of numpy's own time."""
    turned = np.empty_like(arcs)
    for first in range(0, len(arcs), _STRIP):
        strip = slice(first, first + _STRIP)
        turned.view(np.complex128)[:, strip] = arcs.view(np.complex128)[strip].T
    return turned


def _shortcuts(
    nodes: Nodes, cost: Floats, minutes: Floats, missing: np.ndarray
) -> tuple[float, float]:
    """The most cost and time that going by way of a third node saves.

    The scan prunes less by these amounts. On a large instance they come from a sample of triangles.
    """
    if nodes.instance.travel.metric != "matrix":
        return 0.0, 0.0
    size = len(nodes)
    if size**3 <= _TRIANGLES:
        a, b, c = np.indices((size, size, size)).reshape(3, -1)
    else:
        a, b, c = np.random.default_rng(0).integers(size, size=(3, _TRIANGLES))
    drivable = ~(missing[a, b] | missing[b, c])
    saved = cost[a, c] - cost[a, b] - cost[b, c]
    gained = minutes[a, c] - minutes[a, b] - nodes.service[b] - minutes[b, c]
    return float(saved.max(where=drivable, initial=0)), float(gained.max(where=drivable, initial=0))


def _neighbours(nodes: Nodes, minutes: Floats, wanted: int) -> Ints:
    """For each node, the pickups and deliveries that are quickest to serve just before or after.

    To the drive is added a share of the time between the two windows.
    """
    stops = nodes.deliveries.stop
    count = min(wanted, stops)
    nearest = np.zeros((len(nodes), count), dtype=np.int64)
    opens, closes = nodes.opens, closing_times(nodes)
    for rows in _blocks(len(nodes)) if count else ():
        apart = np.maximum(opens[:stops] - closes[rows, None], opens[rows, None] - closes[:stops])
        remoteness = minutes[rows, :stops] + _WAIT_WEIGHT * np.maximum(apart, 0)
        chosen = np.argpartition(remoteness, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(remoteness, chosen, 1), axis=1, kind="stable")
        nearest[rows] = np.take_along_axis(chosen, order, 1)
    return nearest
