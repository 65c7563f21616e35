"""The bound of a partial plan. More stops, calls and transfers can only raise it."""

import numpy as np

from pdpt._support.jit import inner_kernel
from pdpt.solvers.enumeration.kernels.partial_plans import (
    DONE,
    LEFT_OUT,
    LYING,
    NO,
    NONE,
    YES,
    Problem,
    Stack,
    drops,
)

_ROUNDING = 1e-9  # relative; more than scheduling allows, so that no plan is ruled out


@inner_kernel
def loading_of(stack: Stack, visit: int) -> int:
    """The time from which a visit's vehicle goes on."""
    return int(visit + stack.owner.shape[1] if visit >= stack.state.first_call else visit)


@inner_kernel
def _require(stack: Stack, first: int, minutes: float, second: int) -> None:
    link = stack.links[stack.state.links]
    link.first, link.minutes, link.second = first, minutes, second
    stack.state.links += 1


@inner_kernel
def _drive(problem: Problem, stack: Stack, row: int, side: int, arcs: int) -> float:
    """Set the windows and link the times of each route. Return what the arcs and vehicles cost."""
    state, cost = stack.state, 0.0
    for vehicle in range(state.vehicles):
        visit, busy, visits = 2 * state.requests + vehicle, 0.0, 0
        while visit != NONE:
            node, loading = stack.node[row, visit], loading_of(stack, visit)
            place, following = problem.places[node], stack.following[row, visit]
            stack.earliest[side, visit] = stack.earliest[side, loading] = place.opens
            stack.latest[side, visit] = stack.latest[side, loading] = place.closes
            if loading != visit:
                _require(stack, visit, 0.0, loading)
            if following != NONE:
                step = problem.step[arcs, vehicle, node, stack.node[row, following]]
                cost += problem.cost[arcs, vehicle, node, stack.node[row, following]]
                _require(stack, loading, step, following)
                busy += step
            visit, visits = following, visits + 1
        stack.busy[vehicle] = busy
        cost += problem.fleet[vehicle].fixed if visits > 2 else 0.0
    return cost


@inner_kernel
def _synchronise(problem: Problem, stack: Stack, row: int) -> float:
    """Link the times across routes, and backward. Return the least that the hand-overs cost."""
    state, cost = stack.state, 0.0
    for vehicle, driver in enumerate(problem.fleet):
        origin = 2 * state.requests + vehicle
        if driver.max_duty < np.inf:
            _require(stack, origin + state.vehicles, -driver.max_duty - driver.unpaid, origin)
    for pickup, request in enumerate(problem.requests):
        delivery, at = pickup + state.requests, stack.reached[row, pickup]
        if stack.owner[row, pickup] == NONE or stack.owner[row, delivery] == NONE:
            continue
        if request.span < np.inf:
            _require(stack, delivery, -request.span, pickup)
        for giver in range(state.first_call, state.first_call + stack.summary[row].calls):
            taker, point = stack.taker[row, pickup, giver], problem.places[stack.node[row, giver]]
            cost += point.handover if taker != NONE else 0.0
            if taker >= 0:
                _require(stack, giver, 0.0, loading_of(stack, taker))
            if taker >= 0 and not point.storage:
                _require(stack, taker, 0.0, loading_of(stack, giver))
        if at == DONE:
            continue
        lies = drops(stack, row, pickup, at)
        changes = not lies and stack.owner[row, at] != stack.owner[row, delivery]
        least = problem.quickest[stack.node[row, at], delivery]
        least = request.relayed if changes and at == pickup else least
        _require(stack, at if lies else loading_of(stack, at), least, delivery)
        cost += state.least_handover if changes else 0.0
    return cost


@inner_kernel
def _set_times(stack: Stack, side: int, route_links: int, backward: bool) -> bool:
    """Bellman and Ford's algorithm. A pass takes any path one more link off the routes."""
    earliest, latest, count = stack.earliest[side], stack.latest[side], stack.state.links
    for _ in range(count - route_links + 2):
        moved = False
        for position in range(count):
            across = position >= route_links
            link = stack.links[route_links - 1 - position if backward and not across else position]
            margin = _ROUNDING * earliest[link.first] if link.minutes < 0 else 0.0
            if backward and latest[link.second] - link.minutes + margin < latest[link.first]:
                latest[link.first] = latest[link.second] - link.minutes + margin
                moved |= across
            elif (
                not backward
                and earliest[link.first] + link.minutes > earliest[link.second] + margin
            ):
                earliest[link.second] = earliest[link.first] + link.minutes
                if earliest[link.second] > latest[link.second]:
                    return False
                moved |= across
        if not moved:
            return True
    return False


@inner_kernel
def overloaded(problem: Problem, stack: Stack, row: int, tentative: bool) -> int:
    """A visit that is left with too much, or NONE.

    A request counts as far as its journey is known. If `tentative`, one that could simply stay
    aboard until its delivery does so.
    """
    state, load = stack.state, stack.load
    load[: state.first_call + stack.summary[row].calls] = 0
    for request in range(state.requests):
        at, delivery = stack.reached[row, request], request + state.requests
        if at == LEFT_OUT or stack.owner[row, request] == NONE:
            continue
        stays = tentative and at == request and is_ahead(stack, row, request)
        visit = request
        while visit not in (delivery, LYING):
            for dimension, demand in enumerate(problem.demands[request]):
                load[visit, dimension] += demand
                if load[visit, dimension] > problem.capacities[stack.owner[row, visit], dimension]:
                    return int(visit)
            if visit == at and not stays:
                break
            visit = stack.following[row, visit]
            if drops(stack, row, request, visit):
                visit = stack.taker[row, request, visit]
    return NONE


@inner_kernel
def is_ahead(stack: Stack, row: int, request: int) -> bool:
    """Whether a request's delivery follows its pickup in one route."""
    visit, delivery = request, request + stack.state.requests
    while visit not in (NONE, delivery):
        visit = stack.following[row, visit]
    return bool(visit == delivery)


@inner_kernel
def bound(problem: Problem, stack: Stack, row: int, side: int, arcs: int) -> float:
    """The least cost of a plan that extends this one, but for loads; infinity if there is none.

    Each vehicle pays for its least duty, though not all may be able to have theirs at once.
    """
    state = stack.state
    state.links = 0
    cost = _drive(problem, stack, row, side, arcs)
    route_links = state.links
    cost += _synchronise(problem, stack, row)
    if cost == np.inf or not _set_times(stack, side, route_links, NO):
        return np.inf
    if not _set_times(stack, side, route_links, YES):
        return cost  # rounding has kept the latest times from settling
    for vehicle, driver in enumerate(problem.fleet):
        origin = 2 * state.requests + vehicle
        span = stack.earliest[side, origin + state.vehicles] - stack.latest[side, origin]
        cost += driver.per_minute * max(0.0, max(span, stack.busy[vehicle]) - driver.unpaid)
    return cost
