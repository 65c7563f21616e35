"""The insertion scan: every way for a request to ride one vehicle, each tested in constant time.

A journey with a transfer is a pickup half and a delivery half. The halves are listed apart, as
labels at the transfer points, and matched by time. The tests use each visit's earliest and latest
time, which already account for the transfers in the plan.
"""

import numpy as np

from pdpt._support.jit import inlined_kernel, inner_kernel
from pdpt.solvers.heuristics.kernels.arcs import (
    arc_from,
    arc_into,
    least_minutes,
    usual_arc,
    usual_arc_into,
)
from pdpt.solvers.heuristics.kernels.arrays import (
    DELIVERY,
    NONE,
    PICKUP,
    Problem,
    Record,
    Records,
    Routes,
    Scan,
    is_audited,
)
from pdpt.solvers.heuristics.kernels.audit import overflows
from pdpt.solvers.heuristics.kernels.edits import free_call
from pdpt.solvers.heuristics.kernels.hours import appraise_ride, appraise_stop
from pdpt.solvers.heuristics.kernels.ride_labels import (
    Ride,
    add_half,
    consider,
    has_room,
    new_label,
)
from pdpt.solvers.heuristics.kernels.rng import uniform


@inner_kernel
def _first_gap(visits: Records, before: Record, time: float) -> Record:
    """From any visit of a route, the first one whose successor may start as late as `time`."""
    while before.latest >= time and before.previous != NONE:
        before = visits[before.previous]
    while before.next != NONE and visits[before.next].latest < time:
        before = visits[before.next]
    return before


@inner_kernel
def list_gaps(problem: Problem, routes: Routes, scan: Scan, half: int) -> tuple[int, float]:
    """List where the pickup or the delivery fits by itself. Return the count and the least cost."""
    state, visits, gaps = scan.state, routes.visits, scan.gaps[half]
    node = state.request + half * problem.constants.requests
    opens, closes, service = visits[node].opens, visits[node].closes, visits[node].service
    leeway, limit = problem.constants.time_shortcut, state.cheapest_cost + state.shortcut
    bookmarks = scan.bookmarks[visits[node].period]
    count, least = 0, np.inf
    for position in range(state.scoped):
        vehicle = scan.scope[position].vehicle
        scan.scope[vehicle].cheapest_delivery = np.inf
        if is_audited(problem) and not problem.allowance[node, vehicle]:
            continue
        driver = problem.fleet[vehicle]
        room = driver.capacity - state.demand
        before = visits[bookmarks[vehicle]]
        if before.vehicle != vehicle:
            before = visits[2 * problem.constants.requests + vehicle]
        before = _first_gap(visits, before, opens + service - leeway)
        bookmarks[vehicle] = before.index
        while before.next != NONE and before.leave <= closes + leeway:
            after = visits[before.next]
            cost_in, minutes_in = arc_into(problem, driver, before.node, node)
            cost_out, minutes_out = arc_from(problem, driver, node, after.node)
            start = max(opens, before.leave + minutes_in - leeway)
            onward = start + service + minutes_out - leeway
            cost = cost_in + cost_out - before.arc_cost
            # One test for all four limits: each alone is too random for the processor to predict.
            if (
                max(
                    max(start - closes, onward - after.latest),
                    max(before.load - room, cost - limit),
                )
                <= 0
            ):
                gaps[count].after, gaps[count].cost = before.index, cost
                count += 1
            before = after
    for gap in gaps[:count]:
        if state.noise:
            gap.cost += state.noise * (uniform(scan.rng) - 0.7)
        entry = scan.scope[visits[gap.after].vehicle]
        entry.cheapest_delivery = min(entry.cheapest_delivery, gap.cost)
        if is_audited(problem):
            full = overflows(problem, routes, visits[gap.after], state.request)
            gap.overhead = np.inf if full else appraise_stop(problem, routes, node, gap.after)
            gap.cost += gap.overhead
        least = min(least, gap.cost)
    return count, least


@inner_kernel
def pickup_departure(problem: Problem, routes: Routes, request: int, after: int) -> float:
    """When the vehicle leaves the pickup, if that follows `after`; infinity if it is too late."""
    before, pickup = routes.visits[after], routes.visits[request]
    _, minutes = arc_into(problem, problem.fleet[before.vehicle], before.node, request)
    start = max(pickup.opens, before.leave + minutes)
    return float(start + pickup.service if start <= pickup.closes else np.inf)


@inlined_kernel
def is_full(problem: Problem, routes: Routes, scan: Scan, visit: Record) -> bool:
    """Whether the request at hand does not fit on leaving a visit."""
    room = problem.fleet[visit.vehicle].capacity - scan.state.demand
    return bool(visit.load > room) or overflows(problem, routes, visit, scan.state.request)


@inner_kernel
def ride_direct(problem: Problem, routes: Routes, scan: Scan, gap: int) -> None:
    """Consider each delivery by the vehicle that makes the pickup in this gap."""
    state, visits, pickup = scan.state, routes.visits, scan.gaps[PICKUP, gap]
    vehicle, target = visits[pickup.after].vehicle, state.request + problem.constants.requests
    driver, delivery = problem.fleet[vehicle], visits[target]
    least = pickup.cost + scan.scope[vehicle].cheapest_delivery - state.shortcut
    ride = (vehicle, state.request, pickup.after, NONE)
    after, node, ahead = pickup.after, state.request, visits[visits[pickup.after].next]
    leave = pickup_departure(problem, routes, node, after)
    arc_cost, arc_minutes = arc_from(problem, driver, node, ahead.node)
    while leave <= delivery.closes:
        cost_in, minutes_in = arc_into(problem, driver, node, target)
        cost_out, minutes_out = arc_from(problem, driver, target, ahead.node)
        cost = cost_in + cost_out + (pickup.cost - arc_cost)
        if cost < state.cheapest_cost + state.shortcut:
            start = max(delivery.opens, leave + minutes_in)
            onward = start + delivery.service + minutes_out
            if start <= delivery.closes and onward <= ahead.latest and has_room(scan):
                label = new_label(scan, ride, target, after, cost)
                if is_audited(problem):
                    cost += appraise_ride(problem, routes, label, ride[1])[0] - pickup.overhead
                if consider(scan, NONE, state.labels, NONE, cost):
                    state.labels += 1
        arrival = leave + arc_minutes
        if least >= state.cheapest_cost or ahead.next == NONE:
            return
        if arrival > ahead.latest + problem.constants.time_shortcut:
            return
        if is_full(problem, routes, scan, ahead):
            return
        leave = max(arrival, ahead.release) + ahead.service
        arc_cost, arc_minutes = ahead.arc_cost, ahead.arc_minutes
        after, node, ahead = ahead.index, ahead.node, visits[ahead.next]


@inner_kernel
def ride_to_delivery(problem: Problem, routes: Routes, scan: Scan, gap: int) -> None:
    """Walk back from a delivery in this gap, and label each call where the request could board."""
    state, visits, constants = scan.state, routes.visits, problem.constants
    alight_after, base = scan.gaps[DELIVERY, gap].after, scan.gaps[DELIVERY, gap].cost
    before, target = visits[alight_after], state.request + constants.requests
    vehicle, ahead, delivery = before.vehicle, visits[before.next], visits[target]
    driver, state.prepaid = problem.fleet[vehicle], scan.gaps[DELIVERY, gap].overhead
    _, minutes_out = arc_from(problem, driver, target, ahead.node)
    due = min(delivery.closes, ahead.latest - minutes_out - delivery.service)
    node, least_detour = target, -np.inf
    arc_cost, arc_minutes = arc_into(problem, driver, before.node, node)
    while due >= max(state.ready, visits[node].opens):
        if is_full(problem, routes, scan, before):
            return
        limit = state.cheapest_cost + state.shortcut - state.least_pickup
        for rank in range(state.width if base + least_detour < limit else 0):
            point = problem.near_points[node, rank]
            place = constants.first_call + point
            cost_in, minutes_in = arc_from(problem, driver, before.node, place)
            cost_out, minutes_out = arc_into(problem, driver, place, node)
            cost = base + (cost_in + cost_out) - arc_cost
            if cost >= limit or place in (before.node, node):
                continue
            index = free_call(problem, routes, vehicle, point)
            if index != NONE:
                call = visits[index]
                loading = min(call.closes, due - minutes_out - call.service)
                reached = state.ready + least_minutes(
                    problem, usual_arc(problem, state.request, place)
                )
                if max(call.opens, max(before.leave + minutes_in, reached)) <= loading:
                    ride = (vehicle, index, before.index, NONE)
                    end = (point, target, alight_after, cost, loading)
                    add_half(problem, routes, scan, DELIVERY, ride, end)
        loading = min(before.closes, due - arc_minutes - before.service)
        if before.previous == NONE or loading < before.release:
            return
        if before.index >= constants.first_call and loading >= before.start:
            end = (before.node - constants.first_call, target, alight_after, base, loading)
            add_half(problem, routes, scan, DELIVERY, (vehicle, before.index, NONE, NONE), end)
        due, node = min(loading, before.deadline), before.node
        before = visits[before.previous]
        arc_cost, arc_minutes = before.arc_cost, before.arc_minutes
        least_detour = before.least_detour


@inner_kernel
def ride_to_points(
    problem: Problem, routes: Routes, scan: Scan, ride: Ride, base: float, leave: float
) -> None:
    """Walk on from where the request boards, and label each call where it could be dropped."""
    state, visits, constants = scan.state, routes.visits, problem.constants
    vehicle, board, board_after, _ = ride
    after = board if board_after == NONE else board_after
    node, ahead = visits[board].node, visits[visits[after].next]
    driver, target = problem.fleet[vehicle], state.request + constants.requests
    arc_cost, arc_minutes = arc_from(problem, driver, node, ahead.node)
    least_detour = -np.inf
    while leave <= state.due:
        limit = state.cheapest_cost + state.shortcut - state.least_delivery
        for rank in range(state.width if base + least_detour < limit else 0):
            point = problem.near_points[node, rank]
            place = constants.first_call + point
            cost_in, minutes_in = arc_from(problem, driver, node, place)
            cost_out, minutes_out = arc_into(problem, driver, place, ahead.node)
            cost = base + (cost_in + cost_out) - arc_cost
            if cost >= limit or place in (node, ahead.node):
                continue
            index = free_call(problem, routes, vehicle, point)
            if index not in (NONE, board):
                call = visits[index]
                start = max(call.opens, leave + minutes_in)
                onward = start + call.service + minutes_out
                reached = start + least_minutes(problem, usual_arc_into(problem, place, target))
                if start <= call.closes and onward <= ahead.latest and reached <= state.due:
                    add_half(
                        problem, routes, scan, PICKUP, ride, (point, index, after, cost, start)
                    )
        start = max(ahead.opens, leave + arc_minutes)
        if ahead.next == NONE or start > ahead.latest + constants.time_shortcut or base >= limit:
            return
        if ahead.index >= constants.first_call and start <= ahead.latest:
            end = (ahead.node - constants.first_call, ahead.index, NONE, base, start)
            add_half(problem, routes, scan, PICKUP, ride, end)
        if is_full(problem, routes, scan, ahead):
            return
        leave = max(start, ahead.release) + ahead.service
        least_detour = ahead.least_detour
        arc_cost, arc_minutes = ahead.arc_cost, ahead.arc_minutes
        after, node, ahead = ahead.index, ahead.node, visits[ahead.next]
