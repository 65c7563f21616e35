"""From a solver's decisions to a timed plan, and back.

Solvers decide only the order of the nodes and who hands what to whom. All rules on times are then
difference constraints, and the times are the best by each of these in turn: the cost of the hours,
the sum of the duties, early departures, the time that loads are aboard, and their journeys.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pdpt._support.journeys import journeys
from pdpt.plan import Plan, Route, Stop, Unserved
from pdpt.solvers.common.costs import route_cost
from pdpt.solvers.common.difference_constraints import Times
from pdpt.solvers.common.nodes import Nodes

NO_ROOM = "No room was found for it in this fleet's routes."
NO_TIME = "Time ran out before it was tried. Allow the run more time."


class Transfer(NamedTuple):
    """Vehicle `giver` leaves `request` at the node `point`, and vehicle `taker` takes it on.

    `calls` counts, for each of the two, its earlier calls at that point.
    """

    request: int
    point: int
    giver: int
    taker: int
    calls: tuple[int, int] = (0, 0)


class Draft(NamedTuple):
    """A plan without times: each vehicle's nodes from origin to destination, and the transfers.

    The transfers of one request stand in the order of its journey.
    """

    routes: Sequence[Sequence[int]]
    transfers: Sequence[Transfer] = ()


class Unscheduled(Enum):
    """Why a draft got no times. Only INFEASIBLE is a proof: nothing may be cut on UNKNOWN."""

    INFEASIBLE = auto()
    UNKNOWN = auto()


def plan_of(nodes: Nodes, draft: Draft) -> Plan | None:
    """The timed plan if one is found, for callers that conclude nothing from a failure."""
    answer = schedule(nodes, draft)
    return answer if isinstance(answer, Plan) else None


def schedule(nodes: Nodes, draft: Draft) -> Plan | Unscheduled:
    """The draft with its best times, or why it has none. Loads and skills are not examined.

    Difference constraints are decided exactly, so today's rules never give UNKNOWN.
    """
    timetable = _Timetable(nodes, draft)
    if not timetable.times.solve():
        return Unscheduled.INFEASIBLE
    timetable.optimise()
    return timetable.plan()


def earliest_plan(nodes: Nodes, draft: Draft) -> Plan | None:
    """The draft with every stop as early as it can be, if it has any times."""
    timetable = _Timetable(nodes, draft)
    return timetable.plan() if timetable.times.solve() else None


def retimed(nodes: Nodes, plan: Plan) -> Plan:
    """A valid plan with the best times for its routes. If rounding allows none, its own."""
    better = plan_of(nodes, draft_of(nodes, plan)) if plan.routes else None
    if better is None:
        return plan
    return replace(better, unserved=plan.unserved)


def has_times(nodes: Nodes, draft: Draft) -> bool:
    """False if `schedule` would prove the draft infeasible. This takes less time."""
    return _Timetable(nodes, draft).times.solve()


def draft_of(nodes: Nodes, plan: Plan) -> Draft:
    """The decisions behind a valid plan, for a solver to start from."""
    instance = nodes.instance
    vehicle = {vehicle.id: k for k, vehicle in enumerate(instance.vehicles)}
    point = dict(zip(instance.transfer_points, nodes.transfer_points, strict=True))
    routes: list[list[int]] = [[] for _ in vehicle]
    for route in plan.routes:
        k = vehicle[route.vehicle]
        stops = route.stops[1 : None if instance.vehicles[k].destination is None else -1]
        between = [point.get(stop.location, -1) for stop in stops]
        routes[k] = [nodes.origins[k], *between, nodes.destinations[k]]
    rides_of = journeys(instance, plan)
    served = [(r, rides_of[it.id]) for r, it in enumerate(instance.requests) if it.id in rides_of]
    for r, rides in served:
        routes[vehicle[rides[0].vehicle]][rides[0].first] = nodes.pickups[r]
        routes[vehicle[rides[-1].vehicle]][rides[-1].last] = nodes.deliveries[r]
    transfers = []
    for r, rides in served:
        for before, after in pairwise(rides):
            giver, taker, at = vehicle[before.vehicle], vehicle[after.vehicle], point[after.source]
            calls = routes[giver][: before.last].count(at), routes[taker][: after.first].count(at)
            if (giver, before.last) != (taker, after.first):
                transfers.append(Transfer(r, at, giver, taker, calls))
    return Draft(routes, transfers)


class _Visit(NamedTuple):
    """A node of a route, the leg that leads to it, and its variables among the times.

    Only a call has two. That of an origin is the departure, and that of a destination the arrival.
    """

    node: int
    drive: float
    setup: float
    start: int
    loading: int
    load: list[int]
    unload: list[int]


class _Timetable:
    """The difference constraints of a draft."""

    def __init__(self, nodes: Nodes, draft: Draft) -> None:
        self.nodes, self.draft, self.times = nodes, draft, Times()
        self.stops: dict[int, _Visit] = {}
        self.calls: dict[tuple[int, int], list[_Visit]] = defaultdict(list)
        self.distances = [0.0] * len(draft.routes)
        self.routes = {
            k: self._route(k, route)
            for k, route in enumerate(draft.routes)
            if len(route) > 2 or not nodes.instance.vehicles[k].optional
        }
        for transfer in draft.transfers:
            self._synchronise(transfer)
        self.served = [
            (self.stops[r], self.stops[delivery])
            for r, delivery in enumerate(nodes.deliveries)
            if r in self.stops and delivery in self.stops
        ]
        for pickup, delivery in self.served:
            if (limit := nodes.instance.requests[pickup.node].max_ride) is not None:
                longest = nodes.locations[pickup.node].service + limit
                self.times.require(delivery.start, -longest, pickup.start)

    def _route(self, k: int, route: Sequence[int]) -> list[_Visit]:
        nodes, times, vehicle = self.nodes, self.times, self.nodes.instance.vehicles[k]
        legs = nodes.legs(np.array(route[:-1]), np.array(route[1:]))
        self.distances[k] = float(legs.distance.sum())
        origin = nodes.locations[route[0]]
        departure = times.add(max(origin.window[0] + origin.service, vehicle.shift[0]), math.inf)
        visits, service = [_Visit(route[0], 0.0, 0.0, departure, departure, [], [])], 0.0
        drives = (legs.drive / vehicle.speed_factor).tolist()
        for node, distance, drive in zip(route[1:], legs.distance.tolist(), drives, strict=True):
            place = nodes.locations[node]
            setup = place.setup if distance else 0.0
            if node == route[-1]:
                closes = math.inf if vehicle.destination is None else place.window[1] - setup
                start = loading = times.add(0.0, min(closes, vehicle.shift[1]))
                times.require(visits[-1].loading, service + drive, start)
            else:
                start = loading = times.add(*place.window)
                times.require(visits[-1].loading, service + drive + setup, start)
            if node in nodes.transfer_points:
                times.require(start, 0.0, loading := times.add(*place.window))
            load = [node] if node in nodes.pickups else []
            unload = [node - len(nodes.pickups)] if node in nodes.deliveries else []
            visits.append(_Visit(node, drive, setup, start, loading, load, unload))
            self.stops[node], service = visits[-1], place.service
            if node in nodes.transfer_points:
                self.calls[k, node].append(visits[-1])
        if vehicle.max_duty is not None:
            times.require(visits[-1].start, -vehicle.max_duty, departure)
        return visits

    def _synchronise(self, transfer: Transfer) -> None:
        request, point, giver, taker, calls = transfer
        giving, taking = self.calls[giver, point][calls[0]], self.calls[taker, point][calls[1]]
        giving.unload.append(request)
        taking.load.append(request)
        self.times.require(giving.start, 0.0, taking.loading)
        if not self.nodes.locations[point].storage:
            self.times.require(taking.start, 0.0, giving.loading)

    def optimise(self) -> None:
        """Go from feasible times to the best."""
        times, vehicles = self.times, self.nodes.instance.vehicles
        duties = [(route[0].start, route[-1].start) for route in self.routes.values()]
        if len(set(rates := [vehicles[k].cost_per_hour for k in self.routes])) > 1:
            times.minimise(_weights(duties, rates))
        times.minimise(_weights(duties))
        times.hasten()
        times.fix(departure for departure, _ in duties)
        aboard: Counter[int] = Counter()
        for visit in (visit for route in self.routes.values() for visit in route):
            aboard[visit.start] += len(visit.unload)
            aboard[visit.loading] -= len(visit.load)
        times.minimise(aboard)
        if self.draft.transfers:
            times.minimise(_weights([(first.start, last.start) for first, last in self.served]))
        times.hasten()

    def plan(self) -> Plan:
        """The plan at the present times."""
        nodes, vehicles = self.nodes, self.nodes.instance.vehicles
        routes, costs = [], [nodes.locations[it.point].handover_cost for it in self.draft.transfers]
        for k, vehicle in enumerate(vehicles):
            stops = self._stops(self.routes[k]) if k in self.routes else []
            if stops:
                duty = stops[-1].arrival - stops[0].departure
                costs.append(route_cost(vehicle, self.distances[k], duty, is_used=len(stops) > 2))
            routes.append(Route(vehicle.id, tuple(stops[: None if vehicle.destination else -1])))
        requests = enumerate(nodes.instance.requests)
        unserved = tuple(Unserved(it.id, NO_ROOM) for r, it in requests if r not in self.stops)
        return Plan(
            tuple(routes),
            math.fsum(costs),
            "partial" if unserved else "feasible",
            unserved,
            distance=math.fsum(self.distances) if nodes.instance.rules else None,
        )

    def _stops(self, route: list[_Visit]) -> list[Stop]:
        """A vehicle drives on as soon as it is done, and waits where it arrives."""
        value, requests = self.times.value, self.nodes.instance.requests
        origin, departure = self.nodes.locations[route[0].node], value[route[0].start]
        start = min(max(departure - origin.service, origin.window[0]), origin.window[1])
        stops = [Stop(origin.id, start, start, departure)]
        for visit in route[1:]:
            place, arrival = self.nodes.locations[visit.node], departure + visit.drive
            start = max(value[visit.start], arrival + visit.setup, place.window[0])
            departure = max(start, value[visit.loading]) + place.service
            load, unload = ([requests[r].id for r in it] for it in (visit.load, visit.unload))
            stops.append(Stop(place.id, arrival, start, departure, tuple(load), tuple(unload)))
        return stops


def _weights(spans: list[tuple[int, int]], rates: Iterable[float] = ()) -> dict[int, float]:
    """The objective that adds up these spans between two variables, each at its rate or at 1."""
    weights: dict[int, float] = {}
    for (first, last), rate in zip(spans, list(rates) or [1.0] * len(spans), strict=True):
        weights[first], weights[last] = -rate, rate
    return weights
