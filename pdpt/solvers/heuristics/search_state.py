"""One thread's plan under change, and the ways in and out of the kernels' arrays."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import Draft, Transfer
from pdpt.solvers.heuristics.arc_tables import closing_times
from pdpt.solvers.heuristics.kernels import arrays
from pdpt.solvers.heuristics.kernels.arrays import (
    NONE,
    Ints,
    Problem,
    Records,
    Routes,
    Scan,
    Snapshot,
)
from pdpt.solvers.heuristics.kernels.edits import UNLISTED
from pdpt.solvers.heuristics.kernels.insertion import insert_each
from pdpt.solvers.heuristics.kernels.snapshots import install, save
from pdpt.solvers.heuristics.problem import MOST_CALLS, new_record

_LABELS = 1 << 16
_ATTEMPTS = 64
_PATIENCE = 5


class Rank(NamedTuple):
    """What orders plans from better to worse."""

    barred_arcs: int
    forgone: int
    unserved: int
    cost: float


class SearchState:
    """The current plan, and the memory to search for insertions in it. Its routes begin empty.

    The scan begins as the paper's: every insertion with at most one transfer, and no blinks.
    """

    def __init__(self, nodes: Nodes, problem: Problem, rng: np.random.Generator) -> None:
        self.nodes = nodes
        self.problem = problem
        self.untried = set(nodes.pickups)  # by the first plan, for want of time
        self._blank = _blank_visits(nodes, int(problem.constants["calls"]))
        size, slots = len(self._blank), len(nodes.pickups) * int(problem.constants["slots"])
        self.routes = Routes(
            self._blank.copy(),
            np.zeros(slots, arrays.TRANSFER),
            np.empty(16 * size + (1 << 16), arrays.VISIT),
            np.empty(16 * slots + 64, arrays.TRANSFER),
            np.zeros((2, size + 1), np.int64),
            new_record(arrays.TOTALS, most_used=len(nodes.origins), patience=_PATIENCE),
            np.zeros(size, np.int64),
            np.zeros(len(nodes.origins) + 1, np.int64),
            np.zeros(len(nodes.origins) + 1, np.int64),
            np.zeros(len(nodes.origins), arrays.DUTY),
            np.zeros(size, arrays.CLOCK),
            np.zeros((size, problem.further_demand.shape[1])),
            problem.rules,
        )
        state = new_record(
            arrays.SCAN,
            most_transfers=min(1, len(nodes.transfer_points)),
            exhaustive=True,
            width=len(nodes.transfer_points),
            shortcut=problem.constants["shortcut"],
            attempts=_ATTEMPTS,
        )
        self.scan = Scan(
            np.zeros((2, size), arrays.GAP),
            np.zeros(_LABELS, arrays.LABEL),
            np.zeros((2, len(nodes.transfer_points)), np.int64),
            np.zeros(len(nodes.origins), arrays.SCOPE),
            np.tile(np.arange(nodes.origins.start, nodes.origins.stop), (arrays.PERIODS, 1)),
            np.zeros(_ATTEMPTS, np.int64),
            np.zeros(0, arrays.CANDIDATE),
            state,
            new_record(arrays.RNG, state=int(rng.integers(1 << 63))),
        )
        self.empty = self.snapshot_of(
            Draft(list(zip(nodes.origins, nodes.destinations, strict=True)))
        )
        self.load(self.empty)

    def load(self, snapshot: Snapshot) -> bool:
        """Make a plan current, and say whether it keeps the rules. If not, none is served."""
        routes = self.routes
        routes.visits[:] = self._blank
        routes.transfers["giver"] = routes.transfers["taker"] = NONE
        routes.transfers["index"] = np.arange(len(routes.transfers))
        routes.stale[:, :-1], routes.stale[:, -1] = UNLISTED, NONE
        for name in ("cost", "unserved", "forgone", "barred_arcs"):
            routes.totals[name] = 0
        routes.touched[:] = arrays.RESHAPED
        if install(self.problem, routes, snapshot):
            return True
        if snapshot is not self.empty:
            self.load(self.empty)
        return False

    def insert(self, requests: Ints) -> None:
        """Insert those of `requests` that are unserved and fit, in this order."""
        insert_each(self.problem, self.routes, self.scan, np.ascontiguousarray(requests))

    def snapshot(self) -> Snapshot:
        """A copy of the current plan."""
        snapshot = self._new_snapshot()
        save(self.routes, snapshot)
        return snapshot

    def snapshot_of(self, draft: Draft) -> Snapshot:
        """A draft for which it `has_room_for`. Its score is unknown until it has been loaded."""
        snapshot = self._new_snapshot()
        for vehicle, route in enumerate(draft.routes):
            earlier: Counter[int] = Counter()
            visits = []
            for node in route:
                visits.append(self._visit(vehicle, node, earlier[node]))
                earlier[node] += 1
            snapshot.following[visits[:-1]] = visits[1:]
        used: Counter[int] = Counter()
        for request, point, giver, taker, calls in draft.transfers:
            slot = request * self.problem.constants["slots"] + used[request]
            snapshot.calls[slot, 0] = self._visit(giver, point, calls[0])
            snapshot.calls[slot, 1] = self._visit(taker, point, calls[1])
            used[request] += 1
        return snapshot

    def has_room_for(self, draft: Draft) -> bool:
        """Whether the arrays hold all of a draft's transfers and calls."""
        repeats = max(max(Counter(route).values()) for route in draft.routes)
        return most_transfers(draft) <= self.problem.constants["slots"] and repeats <= MOST_CALLS

    def draft_of(self, snapshot: Snapshot) -> Draft:
        """A snapshot in the form that solvers report."""
        following, node_of = snapshot.following.tolist(), self._blank["node"].tolist()
        routes, first = [], self.nodes.transfer_points.start
        calls: dict[int, tuple[int, int]] = {}  # by visit: the vehicle, and its earlier calls there
        for vehicle, visit in enumerate(self.nodes.origins):
            route = [visit]
            while (visit := following[visit]) >= 0:
                if visit >= first:
                    calls[visit] = vehicle, route.count(node_of[visit])
                route.append(node_of[visit])
            routes.append(route)
        transfers = []
        for slot in np.flatnonzero(snapshot.calls[:, 0] != NONE).tolist():
            giving, taking = snapshot.calls[slot].tolist()
            (giver, taker), earlier = zip(calls[giving], calls[taking], strict=True)
            request = slot // int(self.problem.constants["slots"])
            transfers.append(Transfer(request, node_of[giving], giver, taker, earlier))
        return Draft(routes, transfers)

    def _visit(self, vehicle: int, node: int, earlier: int) -> int:
        points, calls = self.nodes.transfer_points, int(self.problem.constants["calls"])
        return node + vehicle * calls + earlier * len(points) if node in points else node

    def _new_snapshot(self) -> Snapshot:
        return Snapshot(
            np.full(len(self._blank), NONE),
            np.full((len(self.routes.transfers), 2), NONE),
            new_record(arrays.SCORE),
        )


def rank(snapshot: Snapshot) -> Rank:
    """A plan's rank."""
    return Rank._make(snapshot.score[name].item() for name in Rank._fields)


def most_transfers(draft: Draft) -> int:
    """The most transfers that any one request has."""
    return max(Counter(transfer.request for transfer in draft.transfers).values(), default=0)


def _blank_visits(nodes: Nodes, calls: int) -> Records:
    vehicles = len(nodes.origins)
    points = np.resize(np.array(nodes.transfer_points, dtype=np.int64), vehicles * calls)
    node = np.concatenate([np.arange(nodes.transfer_points.start), points])
    visits = np.zeros(len(node), arrays.VISIT)
    visits["index"], visits["node"] = np.arange(len(node)), node
    visits["opens"], visits["closes"] = nodes.opens[node], closing_times(nodes)[node]
    earlier = np.searchsorted(np.sort(nodes.opens), nodes.opens)
    visits["period"] = earlier[node] * arrays.PERIODS // len(nodes)
    visits["service"] = nodes.service[node]
    visits["meets"] = np.array([not it.storage for it in nodes.locations])[node]
    for name in ("next", "previous", "vehicle", "dropped", "taken", "saved_in"):
        visits[name] = NONE
    visits["start"] = visits["leave"] = -np.inf
    visits["latest"] = visits["latest_loading"] = np.inf
    visits["vehicle"][nodes.origins.start : nodes.destinations.stop] = np.tile(range(vehicles), 2)
    return visits
