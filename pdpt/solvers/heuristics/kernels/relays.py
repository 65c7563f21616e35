"""Journeys with several transfers: rides from one transfer point to the next."""

import numpy as np

from pdpt._support.jit import inner_kernel
from pdpt.solvers.heuristics.kernels.arcs import arc_from, arc_into
from pdpt.solvers.heuristics.kernels.arrays import (
    NONE,
    PICKUP,
    Problem,
    Record,
    Routes,
    Scan,
    has_rules,
    is_audited,
)
from pdpt.solvers.heuristics.kernels.edits import calls_allowed, free_call
from pdpt.solvers.heuristics.kernels.ride_labels import uses_vehicle
from pdpt.solvers.heuristics.kernels.rides import is_full, ride_to_points

Drops = tuple[int, int, int]
"""A transfer point, and the range of labels in which to look for drops there."""


@inner_kernel
def _cheapest_drop(scan: Scan, drops: Drops, vehicle: int, comes: float, leaves: float) -> int:
    """The drop that a call can take on, if it starts at `comes` and loads by `leaves`, or NONE."""
    (point, oldest, newest), state = drops, scan.state
    chosen, cost = NONE, state.cheapest_cost + state.shortcut - state.least_delivery
    index = scan.buckets[PICKUP, point]
    while index >= oldest:
        label = scan.labels[index]
        fits = index < newest and label.cost < cost and label.time <= leaves
        if fits and comes <= label.present and not uses_vehicle(scan.labels, index, vehicle):
            chosen, cost = index, label.cost
        index = label.next
    return chosen


@inner_kernel
def _from_call(problem: Problem, routes: Routes, scan: Scan, drops: Drops, call: Record) -> None:
    comes = call.start if call.meets else -np.inf
    chosen = _cheapest_drop(scan, drops, call.vehicle, comes, call.latest_loading)
    if chosen != NONE:
        drop = scan.labels[chosen]
        leave = max(call.leave, drop.time + call.service)
        ride = (call.vehicle, call.index, NONE, chosen)
        ride_to_points(problem, routes, scan, ride, drop.cost, leave)


@inner_kernel
def _from_new_call(
    problem: Problem, routes: Routes, scan: Scan, drops: Drops, vehicle: int
) -> None:
    """Try one more call at the point in each gap of a route."""
    visits, driver = routes.visits, problem.fleet[vehicle]
    index = free_call(problem, routes, vehicle, drops[0])
    call, ahead = visits[index], visits[2 * problem.constants.requests + vehicle]
    while index != NONE and ahead.next != NONE and ahead.leave <= scan.state.due:
        before, ahead = ahead, visits[ahead.next]
        cost_in, minutes_in = arc_into(problem, driver, before.node, call.node)
        cost_out, minutes_out = arc_from(problem, driver, call.node, ahead.node)
        start = max(call.opens, before.leave + minutes_in)
        loading = min(call.closes, ahead.latest - minutes_out - call.service)
        if start > loading or is_full(problem, routes, scan, before):
            continue
        chosen = _cheapest_drop(scan, drops, vehicle, start if call.meets else -np.inf, loading)
        if chosen != NONE:
            drop = scan.labels[chosen]
            cost = drop.cost + cost_in + cost_out - before.arc_cost
            leave = max(start, drop.time) + call.service
            ride = (vehicle, index, before.index, chosen)
            ride_to_points(problem, routes, scan, ride, cost, leave)


@inner_kernel
def relay(problem: Problem, routes: Routes, scan: Scan, oldest: int) -> None:
    """Carry the drops from label `oldest` on further, with vehicles that call where they lie.

    A thorough scan also has vehicles come for them.
    """
    state, constants = scan.state, problem.constants
    newest, state.prepaid = state.labels, 0.0
    for point in range(constants.transfer_points):
        if scan.buckets[PICKUP, point] < oldest:
            continue
        for position in range(state.scoped):
            vehicle, drops = scan.scope[position].vehicle, (point, oldest, newest)
            if is_audited(problem) and not problem.may_carry[vehicle, state.request]:
                continue
            index = constants.first_call + vehicle * constants.calls + point
            for _ in range(calls_allowed(problem, vehicle, point)):
                call = routes.visits[index]
                if call.vehicle != NONE and not is_full(problem, routes, scan, call):
                    _from_call(problem, routes, scan, drops, call)
                index += constants.transfer_points
            if has_rules(problem) and state.thorough:
                _from_new_call(problem, routes, scan, drops, vehicle)
