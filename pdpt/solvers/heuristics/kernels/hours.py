"""What the hours cost: of one more ride, and of vehicles that wait for each other."""

import numpy as np

from pdpt._support.jit import inlined_kernel, inner_kernel
from pdpt.solvers.heuristics.kernels.arcs import arc_from, arc_into
from pdpt.solvers.heuristics.kernels.arrays import NONE, Problem, Record, Routes, has_rules

Placed = tuple[float, float, float, float]
"""A visit's earliest and latest start, its minutes from the origin, and those that it adds."""

Appraisal = tuple[float, float, float, float, float]
"""The overhead that a ride adds. Then two times for its first visit: the earliest, and the latest
that adds no more. And two for its last: the earliest that adds no more, and the latest."""


@inlined_kernel
def _placed(problem: Problem, routes: Routes, driver: Record, index: int, after: int) -> Placed:
    """For a visit that is to follow `after`, or if that is NONE, for one that is in its route."""
    visit = routes.visits[index]
    if after == NONE:
        return visit.start, visit.latest_loading, routes.clocks[index].busy, 0.0
    before = routes.visits[after]
    ahead = routes.visits[before.next]
    _, inward = arc_into(problem, driver, before.node, visit.node)
    _, onward = arc_from(problem, driver, visit.node, ahead.node)
    return (
        max(visit.opens, before.leave + inward),
        min(visit.closes, ahead.latest - onward - visit.service),
        routes.clocks[after].busy + before.service + inward,
        inward + visit.service + onward - before.arc_minutes,
    )


@inner_kernel
def _added(routes: Routes, driver: Record, vehicle: int, minutes: float) -> float:
    """The overhead that a vehicle adds if its duty becomes so long; infinity if it may not."""
    duty = routes.duties[vehicle]
    if minutes > driver.max_duty or routes.totals.used - duty.used >= routes.totals.most_used:
        return np.inf
    return float(driver.fixed + driver.per_minute * minutes + duty.fees - duty.overhead)


@inlined_kernel
def appraise_stop(problem: Problem, routes: Routes, index: int, after: int) -> float:
    """The overhead that one more visit adds, in constant time."""
    vehicle = routes.visits[after].vehicle
    driver, duty = problem.fleet[vehicle], routes.duties[vehicle]
    earliest, latest, reached, detour = _placed(problem, routes, driver, index, after)
    if detour > routes.clocks[after].spare:
        return np.inf
    busy = duty.busy + detour
    end, departure = max(duty.end, earliest + busy - reached), min(duty.departure, latest - reached)
    return _added(routes, driver, vehicle, max(busy, end - departure))


@inner_kernel
def appraise_ride(problem: Problem, routes: Routes, ride: Record, request: int) -> Appraisal:
    """The same for both ends of a ride, which is a label. One that is too long is infinite."""
    driver, duty = problem.fleet[ride.vehicle], routes.duties[ride.vehicle]
    board, alight = routes.visits[ride.board], routes.visits[ride.alight]
    early_on, late_on, on, first = _placed(problem, routes, driver, ride.board, ride.board_after)
    early_off, late_off, off, last = _placed(
        problem, routes, driver, ride.alight, ride.alight_after
    )
    is_adjacent = ride.board_after == ride.alight_after != NONE
    if is_adjacent:
        _, between = arc_from(problem, driver, board.node, alight.node)
        first = on + board.service + between - off
        early_off, late_on = alight.opens, board.closes
    off += first
    busy = duty.busy + first + last
    end = max(duty.end, max(early_on - on, early_off - off) + busy)
    departure = min(duty.departure, min(late_on - on, late_off - off))
    minutes = max(busy, end - departure)
    added = _added(routes, driver, ride.vehicle, minutes)
    if off - on > problem.places[request + problem.constants.requests].span:
        added = np.inf
    if is_adjacent and first + last > routes.clocks[ride.board_after].spare:
        added = np.inf
    return added, early_on, departure + minutes - busy + on, end - minutes + off, late_off


@inner_kernel
def _delay(routes: Routes, origin: int, destination: int) -> None:
    """Make a route as late as its earliest end and its partners allow; list those it hurries."""
    visits, transfers, clocks = routes.visits, routes.transfers, routes.clocks
    visit = visits[destination]
    start = visit.start
    while visit.previous != origin:
        visit = visits[visit.previous]
        start = loading = min(visit.closes, start - visit.arc_minutes - visit.service)
        for side in range(2):
            slot = visit.taken if side else visit.dropped
            while slot != NONE:
                transfer = transfers[slot]
                partner = transfer.giver if side else transfer.taker
                if visit.meets or not side:
                    start = min(start, clocks[partner].loading)
                if (visit.meets or side) and loading < clocks[partner].start:
                    clocks[partner].start = loading
                    routes.duties[visits[partner].vehicle].pending = True
                slot = transfer.next_taken if side else transfer.next_dropped
        clocks[visit.index].start, clocks[visit.index].loading = start, loading
    clocks[origin].loading = start - visits[origin].arc_minutes


@inner_kernel
def price_waiting(problem: Problem, routes: Routes) -> None:
    """Set the excess of an audited plan.

    Not every route can have its least duty at once. The cost is taken from one schedule that all
    can keep: each ends at its earliest, and all else is as late as that allows.
    """
    constants, visits, clocks = problem.constants, routes.visits, routes.clocks
    routes.totals.excess, first = 0.0, 2 * constants.requests
    if not (has_rules(problem) and constants.hourly and constants.transfer_points):
        return
    pending = False
    for vehicle, duty in enumerate(routes.duties):
        clocks[first + vehicle].loading, duty.pending = np.inf, False
    for call in visits[constants.first_call :]:
        if call.vehicle != NONE:
            clocks[call.index].start = clocks[call.index].loading = np.inf
            routes.duties[call.vehicle].pending = pending = True
    while pending:
        pending = False
        for vehicle, duty in enumerate(routes.duties):
            if duty.pending:
                duty.pending, pending = False, True
                _delay(routes, first + vehicle, first + vehicle + constants.vehicles)
    for vehicle, duty in enumerate(routes.duties):
        least = max(duty.busy, duty.end - duty.departure)
        longer = max(0.0, duty.end - clocks[first + vehicle].loading - least)
        routes.totals.excess += problem.fleet[vehicle].per_minute * longer
