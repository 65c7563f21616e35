"""Cheapest insertion of one request, with or without transfers."""

import numpy as np

from pdpt._support.jit import borrow, inner_kernel, lean_kernel
from pdpt.solvers.heuristics.kernels.arrays import (
    DELIVERY,
    NONE,
    PICKUP,
    Ints,
    Problem,
    Records,
    Routes,
    Scan,
    has_rules,
)
from pdpt.solvers.heuristics.kernels.audit import audit
from pdpt.solvers.heuristics.kernels.edits import add_transfer, carry, commit, link, mark, roll_back
from pdpt.solvers.heuristics.kernels.hours import price_waiting
from pdpt.solvers.heuristics.kernels.relays import relay
from pdpt.solvers.heuristics.kernels.ride_labels import signature_of
from pdpt.solvers.heuristics.kernels.rides import (
    list_gaps,
    pickup_departure,
    ride_direct,
    ride_to_delivery,
    ride_to_points,
)
from pdpt.solvers.heuristics.kernels.rng import uniform
from pdpt.solvers.heuristics.kernels.scope import scope_all
from pdpt.solvers.heuristics.kernels.timing import renew_earliest, renew_latest

SELDOM = 0.02
"""How much rarer a thorough scan is where only the cost has ruled out what was found."""


@inner_kernel
def _take_cheapest(gaps: Records, count: int) -> float:
    """Move the cheapest of the first `count` gaps behind the others, and return its cost."""
    if count == 0:
        return np.inf
    cheapest, cost = 0, gaps[0].cost
    for index in range(1, count):
        cheapest = index if gaps[index].cost < cost else cheapest
        cost = min(cost, gaps[index].cost)
    after, overhead, last = gaps[cheapest].after, gaps[cheapest].overhead, gaps[count - 1]
    gaps[cheapest] = last
    last.after, last.cost, last.overhead = after, cost, overhead
    return float(cost)


@inner_kernel
def _scan_direct(problem: Problem, routes: Routes, scan: Scan, pickups: int) -> None:
    """Walk from every gap for the pickup, or else from the few cheapest that lead anywhere."""
    state, walks = scan.state, 0
    if not (has_rules(problem) and state.walks):
        for gap in range(pickups):
            if scan.gaps[PICKUP, gap].cost < state.cheapest_cost + state.shortcut:
                ride_direct(problem, routes, scan, gap)
        return
    while walks < state.walks and _take_cheapest(scan.gaps[PICKUP], pickups) < state.cheapest_cost:
        pickups -= 1
        ride_direct(problem, routes, scan, pickups)
        walks += state.cheapest_last != NONE


@inner_kernel
def _scan_transfers(
    problem: Problem, routes: Routes, scan: Scan, pickups: int, deliveries: int
) -> None:
    """Walk from the cheapest gaps of both kinds first, so that the dear ones need no walk."""
    state = scan.state
    for point in range(problem.constants.transfer_points):
        scan.buckets[PICKUP, point] = scan.buckets[DELIVERY, point] = NONE
    oldest = state.labels
    by_pickup = _take_cheapest(scan.gaps[PICKUP], pickups) + state.least_delivery
    by_delivery = _take_cheapest(scan.gaps[DELIVERY], deliveries) + state.least_pickup
    while min(by_pickup, by_delivery) < state.cheapest_cost + state.shortcut:
        if by_pickup < by_delivery:
            pickups -= 1
            gap = scan.gaps[PICKUP, pickups]
            ride = (routes.visits[gap.after].vehicle, state.request, gap.after, NONE)
            leave = pickup_departure(problem, routes, state.request, gap.after)
            state.prepaid = gap.overhead
            ride_to_points(problem, routes, scan, ride, gap.cost, leave)
            by_pickup = _take_cheapest(scan.gaps[PICKUP], pickups) + state.least_delivery
        else:
            deliveries -= 1
            ride_to_delivery(problem, routes, scan, deliveries)
            by_delivery = _take_cheapest(scan.gaps[DELIVERY], deliveries) + state.least_pickup
    for _ in range(state.most_transfers - 1):
        newest, least = state.labels, state.least_pickup + state.least_delivery
        if newest == oldest or least >= state.cheapest_cost + state.shortcut:
            break
        relay(problem, routes, scan, oldest)
        oldest = newest


@inner_kernel
def find_cheapest(problem: Problem, routes: Routes, scan: Scan, request: int, limit: float) -> bool:
    """Look for the cheapest insertion below `limit` that passes the constant-time tests."""
    state, constants = scan.state, problem.constants
    state.request, state.demand = request, problem.demand[request]
    state.ready = routes.visits[request].opens + routes.visits[request].service
    state.due = routes.visits[request + constants.requests].closes
    state.cheapest_cost, state.cheapest_last, state.labels = limit, NONE, 0

    audit(problem, routes)
    pickups, state.least_pickup = list_gaps(problem, routes, scan, PICKUP)
    if pickups == 0:
        return False
    deliveries, state.least_delivery = list_gaps(problem, routes, scan, DELIVERY)
    if deliveries:
        _scan_direct(problem, routes, scan, pickups)
    if state.most_transfers:
        _scan_transfers(problem, routes, scan, pickups, deliveries)
    return bool(state.cheapest_last != NONE)


@inner_kernel
def apply_cheapest(problem: Problem, routes: Routes, scan: Scan) -> bool:
    """Make the insertion that was found, and say whether it keeps the rules. If not, roll back.

    The constant-time tests take each ride by itself. They miss a delay that travels from one ride
    to another through the plan's transfers, vehicles that come to wait for each other, and other
    requests' rides that grow too long.
    """
    state, labels = scan.state, scan.labels
    labels[state.cheapest_last].parent = state.cheapest_first
    index, rides = state.cheapest_last, 0
    while index != NONE:
        ride = labels[index]
        if ride.alight_after != NONE:
            link(problem, routes, ride.alight, ride.alight_after)
        if ride.board_after != NONE:
            link(problem, routes, ride.board, ride.board_after)
        carry(routes, ride.board, ride.alight, state.demand)
        index, rides = ride.parent, rides + 1
    if not renew_earliest(problem, routes, NONE):
        return False
    ride = labels[state.cheapest_last]
    for hop in range(rides - 2, -1, -1):
        before = labels[ride.parent]
        add_transfer(
            routes, state.request * problem.constants.slots + hop, before.alight, ride.board
        )
        if not renew_earliest(problem, routes, before.alight):
            return False
        ride = before
    renew_latest(routes)
    routes.totals.unserved -= 1
    routes.totals.forgone -= problem.priority[state.request]
    return audit(problem, routes)


@inner_kernel
def _try_cheapest(problem: Problem, routes: Routes, scan: Scan, request: int, limit: float) -> bool:
    state = scan.state
    state.refuted = 0
    if routes.totals.saved_visits + 4 * len(routes.visits) > len(routes.saved_visits):
        return False  # it could not be undone
    while state.refuted < state.attempts and find_cheapest(problem, routes, scan, request, limit):
        before = mark(routes)
        if apply_cheapest(problem, routes, scan):
            return True
        roll_back(routes, before)
        scan.refuted[state.refuted] = signature_of(
            scan.labels, state.cheapest_first, state.cheapest_last
        )
        state.refuted += 1
    return False


@inner_kernel
def insert(problem: Problem, routes: Routes, scan: Scan, request: int, limit: float) -> bool:
    """Insert a request in the cheapest way that costs less than `limit`, if there is one.

    A thorough scan looks at every vehicle and transfer point, and opens calls for a relay.
    """
    state, width = scan.state, scan.state.width
    while True:
        inserted = _try_cheapest(problem, routes, scan, request, limit)
        if inserted or not has_rules(problem) or state.thorough or not state.persistence:
            break
        is_last_chance = limit >= problem.constants.penalty
        if uniform(scan.rng) >= state.persistence * (1 if is_last_chance else SELDOM):
            break
        scope_all(problem, scan)
        state.thorough, state.width = True, problem.constants.transfer_points
    state.thorough, state.width = False, width
    return inserted


@lean_kernel
def insert_each(problem: Problem, routes: Routes, scan: Scan, requests: Ints) -> None:
    """Insert the unserved among `requests` one by one, for good, looking at every vehicle."""
    problem, routes, scan = borrow(problem), borrow(routes), borrow(scan)
    scope_all(problem, scan)
    for request in requests:
        if routes.visits[request].vehicle == NONE:
            insert(problem, routes, scan, request, problem.constants.penalty)
            commit(routes)
    audit(problem, routes)
    price_waiting(problem, routes)
