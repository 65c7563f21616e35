"""The costs and rules that need a look at whole routes: hours, vehicles, skills, further loads.

A route's least duty is the longer of its minutes without any wait, and of the time from its latest
departure to its earliest end (Savelsbergh 1992). An instance with none of these skips it all.
"""

import numpy as np

from pdpt._support.jit import inlined_kernel, inner_kernel
from pdpt.solvers.heuristics.kernels.arrays import (
    NONE,
    RESHAPED,
    Problem,
    Record,
    Routes,
    has_rules,
    is_audited,
)


@inlined_kernel
def _weigh(problem: Problem, routes: Routes, visit: Record) -> bool:
    """Renew a visit's load in the further dimensions, and say whether it fits."""
    requests, slots, fits = problem.constants.requests, problem.constants.slots, True
    for dimension in range(routes.further_load.shape[1]):
        load = routes.further_load[visit.previous, dimension]
        if visit.index < requests:
            load += problem.further_demand[visit.index, dimension]
        elif visit.index < 2 * requests:
            load -= problem.further_demand[visit.index - requests, dimension]
        slot = visit.dropped
        while slot != NONE:
            load -= problem.further_demand[slot // slots, dimension]
            slot = routes.transfers[slot].next_dropped
        slot = visit.taken
        while slot != NONE:
            load += problem.further_demand[slot // slots, dimension]
            slot = routes.transfers[slot].next_taken
        routes.further_load[visit.index, dimension] = load
        fits &= load <= problem.further_capacity[visit.vehicle, dimension]
    return fits


@inner_kernel
def _share_spare(problem: Problem, routes: Routes, delivery: Record) -> None:
    """Tell the arcs of a direct ride how much longer it may take."""
    place, clocks = problem.places[delivery.node], routes.clocks
    if place.span == np.inf or routes.transfers[place.tied * problem.constants.slots].giver != NONE:
        return
    spare, index = (
        place.span - clocks[delivery.index].busy + clocks[place.tied].busy,
        delivery.index,
    )
    while index != place.tied:
        index = routes.visits[index].previous
        clocks[index].spare = min(clocks[index].spare, spare)


@inner_kernel
def _audit_route(problem: Problem, routes: Routes, vehicle: int) -> bool:
    visits, transfers, constants = routes.visits, routes.transfers, problem.constants
    duty, visit = routes.duties[vehicle], visits[2 * constants.requests + vehicle]
    duty.used = visit.next != visit.index + constants.vehicles
    busy = routes.clocks[visit.index].busy = -visit.service
    routes.clocks[visit.index].spare = np.inf
    allowed, fees = True, 0.0
    while visit.next != NONE:
        busy += visit.service + visit.arc_minutes
        visit = visits[visit.next]
        routes.clocks[visit.index].busy, routes.clocks[visit.index].spare = busy, np.inf
        if constants.tethered and constants.requests <= visit.index < 2 * constants.requests:
            _share_spare(problem, routes, visit)
        allowed &= problem.allowance[visit.node, vehicle] > 0
        if routes.further_load.shape[1]:
            allowed &= _weigh(problem, routes, visit)
        slot = visit.dropped
        while slot != NONE:
            allowed &= problem.may_carry[vehicle, slot // constants.slots]
            fees += problem.places[visit.node].handover
            slot = transfers[slot].next_dropped
    duty.busy, duty.fees = busy, fees
    return allowed


@inner_kernel
def _price_duty(problem: Problem, routes: Routes, vehicle: int) -> None:
    driver, duty, visits = problem.fleet[vehicle], routes.duties[vehicle], routes.visits
    origin = visits[2 * problem.constants.requests + vehicle]
    duty.departure = visits[origin.next].latest - origin.arc_minutes
    duty.end = visits[origin.index + problem.constants.vehicles].start
    minutes = max(duty.busy, duty.end - duty.departure)
    duty.overhead = driver.fixed * duty.used + driver.per_minute * minutes + duty.fees


@inner_kernel
def audit(problem: Problem, routes: Routes) -> bool:
    """Go over the touched routes of a plan whose times are settled. If this fails, roll back."""
    if not is_audited(problem):
        return True
    totals = routes.totals
    totals.overhead, totals.used = 0.0, 0
    totals.epoch += 1  # so that the next edit of any visit touches its vehicle again
    for vehicle, duty in enumerate(routes.duties):
        if routes.touched[vehicle] == RESHAPED and not _audit_route(problem, routes, vehicle):
            return False
        if routes.touched[vehicle]:
            _price_duty(problem, routes, vehicle)
        routes.touched[vehicle] = 0
        totals.overhead += duty.overhead
        totals.used += duty.used
    return bool(totals.used <= totals.most_used)


@inner_kernel
def overflows(problem: Problem, routes: Routes, visit: Record, request: int) -> bool:
    """Whether a request does not fit on leaving a visit, in one of the further dimensions."""
    for dimension in range(routes.further_load.shape[1] if has_rules(problem) else 0):
        load = routes.further_load[visit.index, dimension]
        load += problem.further_demand[request, dimension]
        if load > problem.further_capacity[visit.vehicle, dimension]:
            return True
    return False
