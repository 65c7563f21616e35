"""The best plan of a tiny instance under every cost and rule. It shares no code with any solver.

Every set of requests is tried, on every set of routes, with every journey of every request. The
times are a linear program, written from the contract and solved by SciPy.
"""

import math
from collections import Counter, defaultdict
from functools import cache
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

SLACK = 1e-7


class Visit(NamedTuple):
    kind: str  # "origin", "pickup", "delivery", "call" or "destination"
    location: str
    request: int | None = None


class Best(NamedTuple):
    priority: float
    served: int
    cost: float


@cache
def best_plan(instance):
    """The highest priority, then the most requests, then the least cost. None if no plan exists."""
    requests, ranks = instance.requests, defaultdict(list)
    for size in range(len(requests) + 1):
        for served in combinations(range(len(requests)), size):
            ranks[round(sum(requests[r].priority for r in served), 9), size].append(served)
    tours = [_tours(instance, vehicle) for vehicle in instance.vehicles]
    for rank in sorted(ranks, reverse=True):
        cost = math.inf
        for served in ranks[rank]:
            cost = _cheapest(instance, tours, served, cost)
        if cost < math.inf:
            return Best(*rank, cost)
    return None


def _leg(instance, vehicle, source, target):
    """Distance, minutes of driving and minutes of setup."""
    arc = instance.index[source.location], instance.index[target.location]
    distance = float(instance.distances[arc])
    setup = instance.location(target.location).setup if distance > 0 else 0
    return distance, float(instance.durations[arc]) / vehicle.speed_factor, setup


def _tours(instance, vehicle):
    """The routes that a vehicle could drive alone, each with a floor of its cost, by stops."""
    found, at = defaultdict(list), instance.location
    visits = [Visit("call", point) for point in instance.transfer_points]
    for r, request in enumerate(instance.requests):
        if set(request.skills) <= set(vehicle.skills):
            visits += [Visit("pickup", request.pickup, r), Visit("delivery", request.delivery, r)]
    visits = [it for it in visits if set(at(it.location).skills) <= set(vehicle.skills)]
    home = [Visit("destination", vehicle.destination)] if vehicle.destination else []

    def drive(route, leaves, cost):
        if not home or route[-1] in home:
            stops = frozenset(it for it in route if it.request is not None)
            found[stops].append((cost + vehicle.fixed_cost * (len(route) > 1 + len(home)), route))
        for visit in [] if route[-1] in home else visits + home:
            place = at(visit.location)
            distance, minutes, setup = _leg(instance, vehicle, route[-1], visit)
            start = max(leaves + minutes + setup, place.window[0])
            allowed = place.max_calls if visit.kind == "call" else 1
            if route.count(visit) < allowed and math.inf > start <= place.window[1] + SLACK:
                more = vehicle.cost_per_distance * distance + vehicle.cost_per_hour * minutes / 60
                drive((*route, visit), start + place.service, cost + more)

    origin = at(vehicle.origin)
    drive((Visit("origin", origin.id),), origin.window[0] + origin.service, 0.0)
    if vehicle.optional:
        found[frozenset()].append((0.0, ()))
    return {stops: sorted(routes, key=lambda it: it[0]) for stops, routes in found.items()}


def _cheapest(instance, tours, served, best):
    stops = [
        Visit(kind, getattr(instance.requests[r], kind), r)
        for r in served
        for kind in ("pickup", "delivery")
    ]

    def extend(choices, routes, least):
        nonlocal best
        if not choices:
            best = min([best, *_costs(instance, routes, served)])
            return
        for cost, route in choices[0]:
            if least + cost + sum(later[0][0] for later in choices[1:]) >= best:
                return
            extend(choices[1:], [*routes, route], least + cost)

    for owners in product(range(len(tours)), repeat=len(stops)):
        owned = list(zip(stops, owners, strict=True))
        choices = [it.get(frozenset(s for s, by in owned if by == k)) for k, it in enumerate(tours)]
        if all(choices):
            extend(choices, [], 0.0)
    return best


def _journeys(instance, routes, r, legs):
    """Every way on to the delivery. A leg is a vehicle and the position that it leaves."""
    k, position = legs[-1]
    if position + 1 == len(routes[k]):
        return
    reached = routes[k][position + 1]
    if (reached.kind, reached.request) == ("delivery", r):
        yield legs
        return
    onward = [(k, position + 1)]
    if reached.kind == "call":
        onward = [
            (taker, at)
            for taker, route in enumerate(routes)
            for at, visit in enumerate(route)
            if visit == reached
            and set(instance.requests[r].skills) <= set(instance.vehicles[taker].skills)
        ]
    for leg in onward:
        if leg not in legs:
            yield from _journeys(instance, routes, r, (*legs, leg))


def _costs(instance, routes, served):
    """The least cost of each combination of journeys that fits on these routes."""
    pickups = {
        visit.request: (k, at)
        for k, route in enumerate(routes)
        for at, visit in enumerate(route)
        if visit.kind == "pickup"
    }
    for journeys in product(*(_journeys(instance, routes, r, (pickups[r],)) for r in served)):
        load = Counter()
        for r, legs in zip(served, journeys, strict=True):
            for (k, at), (d, demand) in product(legs, enumerate(instance.requests[r].demands)):
                load[k, at, d] += demand
        if all(it <= instance.vehicles[k].capacities[d] + SLACK for (k, _, d), it in load.items()):
            yield _Timing(instance, routes, dict(zip(served, journeys, strict=True))).cost()


class _Timing:
    """Each stop has an arrival, a start and a departure. A rule is (before, minutes, after)."""

    def __init__(self, instance, routes, journeys):
        self.instance, self.routes = instance, routes
        self.rules, self.hourly, self.paid = [], Counter(), 0.0
        for k, route in enumerate(routes):
            if route:
                self.drive(k, instance.vehicles[k], route)
        for r, legs in journeys.items():
            self.carry(instance.requests[r], legs)

    def place(self, k, at):
        return self.instance.location(self.routes[k][at].location)

    def drive(self, k, vehicle, route):
        for at, visit in enumerate(route):
            place, start = self.place(k, at), ("start", k, at)
            self.rules += [(0, place.window[0], start), (start, -place.window[1], 0)]
            self.rules.append((start, place.service, ("departure", k, at)))
            if at:
                distance, minutes, setup = _leg(self.instance, vehicle, route[at - 1], visit)
                self.rules.append((("departure", k, at - 1), minutes, ("arrival", k, at)))
                self.rules.append((("arrival", k, at), setup, start))
                self.paid += vehicle.cost_per_distance * distance
        first = ("departure", k, 0)
        last = ("arrival" if vehicle.destination else "departure", k, len(route) - 1)
        self.rules += [(0, vehicle.shift[0], first), (last, -vehicle.shift[1], 0)]
        if vehicle.max_duty is not None:
            self.rules.append((last, -vehicle.max_duty, first))
        self.hourly[first] -= vehicle.cost_per_hour / 60
        self.hourly[last] += vehicle.cost_per_hour / 60
        self.paid += vehicle.fixed_cost * (len(route) > (2 if vehicle.destination else 1))

    def carry(self, request, legs):
        for (k, at), taking in pairwise(legs):
            if (giving := (k, at + 1)) != taking:
                point = self.place(*giving)
                self.paid += point.handover_cost
                self.rules.append((("start", *giving), point.service, ("departure", *taking)))
                self.rules.append((("departure", *taking), -point.service - point.window[1], 0))
                if not point.storage:
                    self.rules.append((("start", *taking), point.service, ("departure", *giving)))
        if request.max_ride is not None:
            longest = self.place(*legs[0]).service + request.max_ride
            self.rules.append(
                (("start", legs[-1][0], legs[-1][1] + 1), -longest, ("start", *legs[0]))
            )

    def cost(self):
        rules = [rule for rule in self.rules if rule[1] > -math.inf]
        time = defaultdict(float)
        for _ in range(len(rules) + 1):
            late = False
            for before, minutes, after in rules:
                if time[before] + minutes > time[after] + SLACK:
                    time[after], late = time[before] + minutes, True
            if not late or time[0]:
                break
        if late:
            return math.inf
        if not any(self.hourly.values()):
            return self.paid
        column = {name: at for at, name in enumerate(time)}
        rows = np.zeros((len(rules), len(column)))
        for row, (before, _, after) in zip(rows, rules, strict=True):
            row[column[before]] += 1
            row[column[after]] -= 1
        limits = [(0, 0 if name == 0 else None) for name in column]
        weights = [self.hourly[name] for name in column]
        return self.paid + linprog(weights, rows, [-it[1] for it in rules], bounds=limits).fun
