"""The time-expanded network, in which every plan is a flow of vehicles and requests.

A state is a node with something that is known of every vehicle which passes through it: a time
that it is not there before, stops that it has made, and requests that it has on board. At first
the states are the buckets into which each window is cut. They know only what their node implies.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pdpt.instance import Matrix
from pdpt.solvers.common.preprocessing import Mask, Preprocessing
from pdpt.solvers.lagrangian.kernels.lanes import LANES
from pdpt.solvers.lagrangian.kernels.network import NONE, Arcs, Ints, Network, Singles
from pdpt.solvers.lagrangian.table import Table

Indices = NDArray[np.integer[Any]]

DEAREST_ARC = 1e4  # in units; counting an arc as cheaper than it is keeps a bound valid
MOST_ABOARD = 8  # the requests that one state can know to be on board
SPARE_ROOM = 1e-6  # more than a room can lose by being stored in single precision
ARCS_PER_STEP = 100_000


class TimeExpandedNetwork:
    """Buckets that begin at the multiples of `width` minutes. An infinite width ignores the clock.

    Buckets stand in the order of their nodes and times, and further states after them. Arcs stand
    in the order of their tails. Costs and multipliers are multiples of `unit`, and loads are shares
    of the largest capacity. Besides its `node`, `time` and `multiplier`, a state has:

    - `visited`: whether each node is among the last ones of the route, as far back as it knows.
      A transfer point that allows several calls never is;
    - `aboard`: the requests known to be on board, and then NONE;
    - `peak`: a load that every other request on board has shared the vehicle with, all at once;
    - `present`: whether each commodity can be there.

    An arc is `exact` if its head knows all that follows from its tail.
    """

    def __init__(self, preprocessing: Preprocessing, width: float) -> None:
        self.preprocessing = preprocessing
        nodes, n = preprocessing.nodes, preprocessing.requests
        cost = np.where(preprocessing.arcs, nodes.costs.least, 0)
        self.unit = max(0.4 * float(np.median(cost[cost > 0])), 1e-290) if cost.any() else 1.0
        self._cost = np.minimum(cost, DEAREST_ARC * self.unit) / self.unit
        self.demand = np.zeros(_padded(n))
        self.demand[:n] = np.minimum(nodes.demand / (preprocessing.capacity.max() or 1.0), 2)
        # If not, a request could be delivered before it is picked up, all in one instant.
        self._transfers_take_time = preprocessing.step[nodes.transfer_points].all()
        self._calls = np.zeros(len(nodes), dtype=np.float32)
        self._calls[nodes.transfer_points] = nodes.max_calls
        self.width = np.full(len(nodes), float(width))
        self.width[nodes.transfer_points] /= 2

        node, time = self._cut_windows()
        heads = self._reached(node[:, None], time[:, None], np.arange(len(nodes)))
        present = self._presence(node, time, heads)
        aboard = np.full((len(node), MOST_ABOARD), NONE, dtype=np.int16)
        aboard[node < n, 0] = node[node < n]
        self.states = Table(
            node=node,
            time=time,
            visited=(node[:, None] == np.arange(len(nodes))) & (self._calls <= 1),
            aboard=aboard,
            peak=self._own_demand(node),
            present=present,
            multiplier=np.where(present, np.float32(0), np.float32(np.nan)),
        )
        tail, target = np.nonzero(heads != NONE)
        charge, exact = np.zeros(len(tail), dtype=np.float32), np.zeros(len(tail), dtype=bool)
        self.arcs = Table(**self._possible_arcs(tail, heads[tail, target], charge, exact))

    def view(self) -> tuple[Network, Arcs]:
        """The network as it stands, for the kernels. The multipliers are shared, not copied."""
        nodes, states, arcs = self.preprocessing.nodes, self.states, self.arcs
        network = Network(
            states.node,
            states.aboard,
            states.multiplier,
            self._cost,
            self.demand,
            self.first_bucket,
            self._calls,
            len(nodes.pickups),
            nodes.destinations.start,
            nodes.transfer_points.start,
        )
        return network, Arcs(arcs.tail, arcs.head, arcs.room, arcs.capacity_multiplier)

    def inherit(self, coarse: "TimeExpandedNetwork") -> None:
        """Start from the multipliers of a network with wider buckets."""
        states = self.states
        inherited = coarse.states.multiplier[coarse._bucket(states.node, states.time)]
        states.multiplier[:] += np.nan_to_num(inherited)

    def halve_transfer_buckets(self) -> Iterator[None]:
        """Cut each bucket of a transfer point in two, in steps. No split mends their rounding."""
        points = self.preprocessing.nodes.transfer_points
        first, opening, states, arcs = self.first_bucket, self._opening, self.states, self.arcs
        self.width[points] /= 2
        node, time = self._cut_windows()
        multiple = self._opening[node] + np.arange(len(node)) - self.first_bucket[node]
        multiple[node >= points.start] //= 2
        halved = first[node] + (multiple - opening[node]).astype(np.int32)
        models = np.append(halved, np.arange(first[-1], len(states)))
        self.states, self.arcs = states.take(models), arcs.take(models[:0])
        self.states.time[: len(time)] = time
        arcs.head[:] = np.searchsorted(models, np.arange(len(states)))[arcs.head]
        for tails in np.array_split(np.arange(len(models)), 1 + len(arcs) // ARCS_PER_STEP):
            yield
            unchanged = self.states.time[tails] == states.time[models[tails]]
            self.inherit_arcs(tails, models[tails], arcs, unchanged)

    def inherit_arcs(self, tails: Indices, models: Indices, arcs: Table, unchanged: Mask) -> None:
        """Give each of the last states those `arcs` out of its model that it can use.

        An arc to a bucket goes by the state's own clock. An exact arc stays so if the state is
        `unchanged` from its model.
        """
        first, end = np.searchsorted(arcs.tail, np.stack([models, models + 1]).astype(np.int32))
        heir = np.repeat(np.arange(len(tails)), end - first)
        arc = (end - np.cumsum(end - first))[heir] + np.arange(len(heir))
        states, tail, head = self.states, tails[heir], arcs.head[arc]
        bucket = self._reached(states.node[tail], states.time[tail], states.node[head])
        head = np.where(head < self.first_bucket[-1], bucket, head)
        columns = tail, head, arcs.capacity_multiplier[arc], arcs.exact[arc] & unchanged[heir]
        self.arcs.append(**self._possible_arcs(*(column[bucket != NONE] for column in columns)))

    def peak_after(self, tail: Indices, node: Indices) -> Matrix:
        """What `peak` becomes when a vehicle goes on from each of these states to a node."""
        n, aboard, peak = self.preprocessing.requests, self.states.aboard, self.states.peak[tail]
        known, own = aboard[tail], self._own_demand(node)
        load = np.append(self.demand, 0)[known].sum(axis=1)
        counted = (known == (node - n)[:, None]).any(axis=1)
        after: Matrix = np.where(node < n, np.maximum(peak, load + own), peak + own * ~counted)
        return after

    def _possible_arcs(
        self, tail: Indices, head: Indices, capacity_multiplier: Singles, exact: Mask
    ) -> dict[str, NDArray[Any]]:
        """As rows of `arcs`, those of these that do not contradict what their tails know."""
        preprocessing, states, n = self.preprocessing, self.states, self.preprocessing.requests
        target = states.node[head]
        room = 1 + SPARE_ROOM - self.peak_after(tail, target)
        kept = (room >= SPARE_ROOM / 2) & ~states.visited[tail, target]
        if self._transfers_take_time:
            kept &= ~((target < n) & states.visited[tail, target + n * (target < n)])
        arrival = states.time[tail] + preprocessing.step[states.node[tail], target]
        due = np.where((n <= target) & (target < 2 * n), target - n, NONE)
        delivers = (due == NONE) | states.present[tail, due]
        for known in states.aboard[tail].T:
            rows = np.flatnonzero(known != NONE)
            r, at = known[rows], head[rows]
            goes_on = states.present[at, r] | (states.aboard[at] == r[:, None]).any(axis=1)
            in_time = arrival[rows] <= preprocessing.last[r, target[rows]]
            kept[rows] &= in_time & (goes_on | (r == due[rows]))
            delivers[rows] |= r == due[rows]
        kept &= delivers & ~self._leaves_too_early(tail, target)
        return {
            "tail": tail[kept].astype(np.int32),
            "head": head[kept].astype(np.int32),
            "room": room[kept].astype(np.float32),
            "capacity_multiplier": capacity_multiplier[kept],
            "exact": exact[kept],
        }

    def _cut_windows(self) -> tuple[Ints, Matrix]:
        """The node and the first time of each bucket. A depot has only one."""
        preprocessing, nodes = self.preprocessing, self.preprocessing.nodes
        usable = preprocessing.opens <= preprocessing.closes
        opens = np.where(usable, preprocessing.opens, 0)
        self._opening = opens // self.width
        spans = np.where(usable, preprocessing.closes, 0) // self.width - self._opening
        spans[nodes.origins.start : nodes.destinations.stop] = 0
        self.first_bucket = np.append(0, np.cumsum(1 + spans)).astype(np.int32)
        node = np.repeat(np.arange(len(nodes), dtype=np.int32), np.diff(self.first_bucket))
        rank = np.arange(len(node)) - self.first_bucket[node]
        time, later = opens[node], rank > 0
        time[later] = (self._opening[node] + rank)[later] * self.width[node[later]]
        return node, time

    def _reached(self, node: Indices, time: Matrix, target: Indices) -> Ints:
        """The bucket of each target that a vehicle reaches from a node and time, or NONE."""
        arrival = time + self.preprocessing.step[node, target]
        in_time = arrival <= self.preprocessing.closes[target]
        bucket = self._bucket(target, np.where(in_time, arrival, 0))
        return np.where(in_time, bucket, np.int32(NONE))

    def _bucket(self, node: Indices, time: Matrix) -> Ints:
        """The bucket of each node that holds the time, or else the nearest."""
        first, end = self.first_bucket[node], self.first_bucket[node + 1]
        rank = np.clip(time // self.width[node] - self._opening[node], 0, end - first - 1)
        buckets: Ints = first + rank.astype(np.int32)
        return buckets

    def _own_demand(self, node: Indices) -> Matrix:
        n = self.preprocessing.requests
        return np.where(node < 2 * n, self.demand[node % max(n, 1)], 0)

    def _leaves_too_early(self, tail: Indices, target: Indices) -> Mask:
        """Whether each arc leaves a transfer point where to wait for the next bucket loses nothing.

        That is so if the vehicle is still there before its target opens, or home in time.
        """
        preprocessing, nodes = self.preprocessing, self.preprocessing.nodes
        node = self.states.node[tail]
        early: Mask = (node >= nodes.transfer_points.start) & (
            tail + 1 < self.first_bucket[node + 1]
        )
        deadline = preprocessing.opens.copy()
        deadline[nodes.destinations] = preprocessing.closes[nodes.destinations]
        tail, node, target = tail[early], node[early], target[early]
        early[early] = (
            self.states.time[tail + 1] + preprocessing.step[node, target] <= deadline[target]
        )
        return early

    def _presence(self, node: Ints, time: Matrix, heads: Ints) -> Mask:
        """Where each commodity can be: a request from the first bucket that it can reach on."""
        preprocessing, first_bucket, width = self.preprocessing, self.first_bucket, len(self.demand)
        n, m, states = preprocessing.requests, preprocessing.vehicles, np.arange(len(node))
        present = np.zeros((len(node), width + _padded(m)), dtype=bool)
        present[:, width : width + m] = True
        for depots in (preprocessing.nodes.origins, preprocessing.nodes.destinations):
            present[first_bucket[depots], width : width + m] = np.eye(m, dtype=bool)
        for r in range(n):
            preprocessing.checkpoint()
            allowed = (time <= preprocessing.last[r, node]) & (node != r) & (node != n + r)
            earliest, moved = first_bucket[1:].copy(), np.array([r])
            earliest[r] = first_bucket[r]
            while len(moved):
                onward = heads[earliest[moved]]
                first = np.where((onward != NONE) & allowed[onward], onward, len(node)).min(axis=0)
                moved = np.flatnonzero(first < earliest)
                earliest[moved] = first[moved]
            present[:, r] = allowed & (states >= earliest[node])
        return present


def _padded(count: int) -> int:
    """The columns that so many commodities take."""
    return max(1, -(-count // LANES)) * LANES
