"""How soon a vehicle could be somewhere, if it had nothing else to do and took every short cut."""

import numpy as np
from numpy.typing import NDArray

from pdpt.instance import Matrix
from pdpt.solvers.common.nodes import Nodes

RELATIVE_MARGIN = 1e-8
_TIME_MARGIN = 1e-5  # minutes; both margins are wider than the checker's, so a proof holds for it
_ARCS_TO_EXAMINE = 500_000_000  # a few seconds' work; what is not proven by then stays unproven

Indices = NDArray[np.int64]


class OutOfEffortError(Exception):
    """The search for short cuts has used up its allowance."""


def exceeds(minutes: Matrix | float, limit: Matrix | float) -> NDArray[np.bool_]:
    """Whether a time is beyond a limit by more than any rounding."""
    margin = _TIME_MARGIN * np.minimum(1.0, minutes)
    beyond: NDArray[np.bool_] = np.isinf(minutes) | (
        minutes * (1 - RELATIVE_MARGIN) - margin > limit
    )
    return beyond


class Reach:
    """Earliest times on one instance. `pace` is that of the fastest vehicle in question."""

    def __init__(self, nodes: Nodes) -> None:
        self._nodes, self._effort = nodes, 0
        self._stops = np.array(
            [*nodes.pickups, *nodes.deliveries, *nodes.transfer_points], dtype=np.int64
        )

    def arrivals(
        self, sources: Indices, leaves: Matrix, targets: Indices, pace: float, *, timed: bool = True
    ) -> Matrix:
        """The earliest arrival at each target from any source, by way of any stops.

        Only a matrix, or a setup that is skipped, can make a detour quicker than the direct arc.
        The windows of the stops on the way count only if `timed`.
        """
        nodes = self._nodes

        def onward(sources: Indices, leaves: Matrix, targets: Indices) -> Matrix:
            arrivals = leaves[:, None] + nodes.legs(sources[:, None], targets).minutes(pace)
            earliest: Matrix = arrivals.min(axis=0, initial=np.inf)
            return earliest

        earliest = onward(sources, leaves, targets)
        is_direct = nodes.instance.travel.metric != "matrix" and not nodes.setup[targets].any()
        if is_direct or (timed and (earliest <= nodes.opens[targets]).all()):
            return earliest
        stops = self._stops
        if timed:
            stops = stops[self.departure(leaves.min(), stops) < earliest.max()]
        known = np.full(len(stops), np.inf)
        while len(sources):
            self._effort += len(sources) * (len(stops) + len(targets))
            if self._effort > _ARCS_TO_EXAMINE:
                raise OutOfEffortError
            arrival = onward(sources, leaves, stops)
            departure = arrival + nodes.service[stops]
            if timed:
                departure = np.where(
                    self.late(arrival, stops), np.inf, self.departure(arrival, stops)
                )
            sooner = departure < np.minimum(known, earliest.max())
            known[sooner] = departure[sooner]
            sources, leaves = stops[sooner], departure[sooner]
            earliest = np.minimum(earliest, onward(sources, leaves, targets))
        return earliest

    def shortest(self, source: int, target: int, pace: float) -> float:
        """The fewest minutes from leaving one node to starting at another, at any time of day."""
        ends = np.array([[source], [target]])
        return float(self.arrivals(ends[0], np.zeros(1), ends[1], pace, timed=False)[0])

    def has_detours(self, sources: Indices, targets: Indices) -> bool:
        """Whether a road leads from the sources to some stop, and from some stop to the targets."""
        leaves = self._nodes.least_minutes(sources[:, None], np.setdiff1d(self._stops, sources))
        enters = self._nodes.least_minutes(np.setdiff1d(self._stops, targets)[:, None], targets)
        return bool(np.isfinite(leaves).any() and np.isfinite(enters).any())

    def departure(self, arrival: Matrix, at: Indices) -> Matrix:
        """The earliest, after the wait and the service."""
        departure: Matrix = np.maximum(arrival, self._nodes.opens[at]) + self._nodes.service[at]
        return departure

    def late(self, arrival: Matrix, at: Indices) -> NDArray[np.bool_]:
        """Whether the windows have surely closed."""
        return exceeds(arrival, self._nodes.closes[at])
