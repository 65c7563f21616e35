"""Preprocessing for every exact method and bound: time-window tightening and arc elimination.

Everything here holds for every plan that serves all requests and starts each stop as early as it
can. Where `Nodes` relaxes a rule, that is a plan of the relaxed instance on the same routes.
No triangle inequality is assumed: times spread along chains of arcs. The labels (v1)–(v10)
are those of the paper's valid inequalities, each of which fixes variables at zero.
"""

import sys
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from pdpt.instance import Matrix
from pdpt.solvers.common.nodes import Nodes

Mask = NDArray[np.bool_]

TOLERANCE = 2e-9
"""The share by which windows and capacities are widened, so that rounding rules no plan out."""

WIDE_WINDOW = 12
"""A window that holds this many average arcs hardly restricts the order of the stops."""


def widened(limits: Matrix) -> Matrix:
    """Ends of windows, or capacities, with room for rounding."""
    with np.errstate(over="ignore"):
        return limits * (1 + TOLERANCE)


def candidate_arcs(nodes: Nodes, tail: int) -> Mask:
    """(v1)–(v7): which nodes can follow `tail`, going only by the roles and windows of the two.

    There are no loops, and a route starts and ends empty at its own depots.
    """
    n = len(nodes.pickups)
    origins, destinations = nodes.origins, nodes.destinations
    step = nodes.service[tail] + nodes.least_minutes(tail, np.arange(len(nodes)))
    possible: Mask = np.isfinite(step) & (nodes.opens[tail] + step <= widened(nodes.closes))
    possible &= tail not in destinations
    possible[tail] = possible[origins.start : origins.stop] = False
    if tail in nodes.pickups:
        possible[destinations.start : destinations.stop] = False
    elif tail in nodes.deliveries:  # its pickup can follow only in a round of transfers of no time
        possible[tail - n] &= len(nodes.transfer_points) > 1 and step[tail - n] == 0
    elif tail in origins:
        own = tail + len(origins)
        possible[n:own] = possible[own + 1 : destinations.stop] = False
    return possible


class Preprocessing:
    """The tightened instance. The time of a node is the start of its service.

    `step[i, j]` is the least time from i to a next stop j, and infinity if no plan has that arc.
    Request r can be at node i only from `first[r, i]` to `last[r, i]`. No plan costs more than
    `ceiling`. `timed` says whether it pays to follow the clock; either choice gives valid bounds.
    Long work on the instance calls `checkpoint` often, which may end it by raising.
    """

    def __init__(self, nodes: Nodes, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.nodes, self.checkpoint = nodes, checkpoint
        self.requests = len(nodes.pickups)
        self.vehicles = len(nodes.origins)
        self.capacity = widened(nodes.capacity)
        arcs = [candidate_arcs(nodes, tail) for tail in range(len(nodes))]
        self.step = np.where(arcs, nodes.service[:, None] + nodes.minutes, np.inf)
        horizon = min(nodes.opens.max() + self._longest_total(self.step), sys.float_info.max / 2)
        self.opens = nodes.opens.copy()
        self.closes = widened(np.minimum(nodes.closes, horizon))
        self.first = np.empty((self.requests, len(nodes)))
        self.last = np.empty((self.requests, len(nodes)))
        self._drop_returns_to_pickups()
        for _ in range(2):
            self._follow_vehicles()
            self._follow_requests()
            self._drop_late_arcs()
        self.timed = self._windows_bind()
        self.ceiling = self._longest_total(np.where(self.arcs, nodes.costs.greatest, np.inf))

    @property
    def arcs(self) -> Mask:
        """Whether a plan may drive from each node straight to each other."""
        return np.isfinite(self.step)

    @property
    def hopeless(self) -> bool:
        """Whether some stop that every plan needs has no time, or no arc in or out."""
        nodes, arcs = self.nodes, self.arcs
        stops = [*nodes.pickups, *nodes.deliveries]
        return not (
            arcs[[*stops, *nodes.origins]].any(axis=1).all()
            and arcs[:, [*stops, *nodes.destinations]].any(axis=0).all()
        )

    def _windows_bind(self) -> bool:
        """Whether enough windows are narrow for a relaxation to gain by following the clock."""
        widths = (self.closes - self.opens)[: 2 * self.requests]
        own = (self.nodes.closes - self.nodes.opens)[: 2 * self.requests]
        usual = np.median(self.step[self.arcs]) if self.arcs.any() else 0.0
        narrow = np.isfinite(own) & (widths < WIDE_WINDOW * usual)
        return bool(narrow.sum() > 0.2 * len(narrow))

    def riders(self, tail: int) -> Mask:
        """For each next stop and each request, whether it can be on board from `tail` to there.

        This holds (v8)–(v10). A request that rides through another's stop shares the vehicle with
        it, on one side of that stop or the other, so the two must fit the largest vehicle.
        """
        self.checkpoint()
        n, demand = self.requests, self.nodes.demand
        arrival = self.first[:, tail] + self.step[tail][:, None]
        riders: Mask = np.maximum(arrival, self.opens[:, None]) <= self.last.T
        beside = np.zeros(riders.shape)
        beside[n : 2 * n] = demand[:, None] * ~np.eye(n, dtype=bool)
        if tail < n:
            beside[np.arange(len(beside)) != n + tail] += demand[tail] * (np.arange(n) != tail)
        elif tail < 2 * n:
            riders[:, tail - n] = False
            np.maximum(beside, demand[tail - n], out=beside)
        np.maximum(beside[:n], demand[:, None], out=beside[:n])
        riders[np.arange(n), np.arange(n)] = False
        riders &= beside + demand <= self.capacity.max()
        return riders

    def _longest_total(self, lengths: Matrix) -> float:
        """The most that all the arcs of one plan can add up to."""
        longest = np.where(np.isfinite(lengths), lengths, 0).max(axis=1)
        longest[self.nodes.transfer_points] *= self.vehicles * self.nodes.max_calls
        return float(longest.sum())

    def _drop_returns_to_pickups(self) -> None:
        """(v2): no arc from a delivery to its own pickup, unless the request needs no time."""
        now = np.zeros(len(self.nodes))
        for r, delivery in enumerate(self.nodes.deliveries):
            if self.step[delivery, r] == 0:
                self.checkpoint()
                self.step[delivery, r] = _earliest(self.step, now, now, range(r, r + 1))[delivery]

    def _follow_vehicles(self) -> None:
        nodes = self.nodes
        self.opens, self.closes = (
            _earliest(self.step, self.opens, self.closes, nodes.origins),
            -_earliest(self.step.T, -self.closes, -self.opens, nodes.destinations),
        )

    def _follow_requests(self) -> None:
        nodes = self.nodes
        backward = np.ascontiguousarray(self.step.T)
        for r, delivery in enumerate(nodes.deliveries):
            self.checkpoint()
            self.first[r] = _earliest(self.step, self.opens, self.closes, range(r, r + 1))
            self.last[r] = -_earliest(
                backward, -self.closes, -self.opens, range(delivery, delivery + 1)
            )
            self.opens[delivery] = self.first[r, delivery]
            self.closes[r] = self.last[r, r]

    def _drop_late_arcs(self) -> None:
        """Drop each arc that comes too late, or that cannot carry a load that it would have to."""
        n = self.requests
        for tail in range(len(self.nodes)):
            possible = np.maximum(self.opens[tail] + self.step[tail], self.opens) <= self.closes
            riders = self.riders(tail)
            possible[n : 2 * n] &= riders[n : 2 * n].diagonal()
            if tail < n:
                possible &= riders[:, tail]
            self.step[tail, ~possible] = np.inf


def _earliest(step: Matrix, opens: Matrix, closes: Matrix, sources: range) -> Matrix:
    """The earliest time at each node, coming from one of `sources`; infinity if it is too late."""
    times = np.full(len(opens), np.inf)
    times[sources] = opens[sources]
    moved = np.array(sources)
    while len(moved):
        arrival = np.maximum((times[moved, None] + step[moved]).min(axis=0), opens)
        moved = np.flatnonzero((arrival < times) & (arrival <= closes))
        times[moved] = arrival[moved]
    return times
