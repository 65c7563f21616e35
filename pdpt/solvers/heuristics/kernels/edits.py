"""The elementary edits of a plan, and their undoing. Times are renewed later, by `timing`."""

from typing import cast

import numpy as np

from pdpt._support.jit import inlined_kernel, inner_kernel
from pdpt.solvers.heuristics.kernels.arcs import arc_from, is_measured
from pdpt.solvers.heuristics.kernels.arrays import (
    BACKWARD,
    FORWARD,
    NONE,
    RESHAPED,
    RETIMED,
    Ints,
    Problem,
    Record,
    Routes,
    constant,
    has_rules,
)

Mark = tuple[int, int, tuple[float, float, float], tuple[int, int, int, int]]

UNLISTED = constant(-2)
CLOSE_CALLS, KEEP_CALLS = cast(bool, np.True_), cast(bool, np.False_)


@inner_kernel
def cost_of(routes: Routes) -> float:
    """The cost of the plan, as of its last audit."""
    return float(routes.totals.cost + routes.totals.overhead + routes.totals.excess)


@inner_kernel
def mark(routes: Routes) -> Mark:
    """The present state, to roll back to."""
    totals = routes.totals
    totals.epoch += 1
    return (
        totals.saved_visits,
        totals.saved_transfers,
        (totals.cost, totals.overhead, totals.excess),
        (totals.unserved, totals.forgone, totals.barred_arcs, totals.used),
    )


@inner_kernel
def roll_back(routes: Routes, state: Mark) -> None:
    """Undo every edit since `state` was marked."""
    totals = routes.totals
    visits, transfers, costs, counts = state
    totals.cost, totals.overhead, totals.excess = costs
    totals.unserved, totals.forgone, totals.barred_arcs, totals.used = counts
    while totals.saved_visits > visits:
        totals.saved_visits -= 1
        visit = routes.saved_visits[totals.saved_visits]
        routes.visits[visit.index] = visit
        if has_rules(routes):
            is_reshaped = routes.reshaped_in[visit.vehicle] > totals.committed_in
            routes.touched[visit.vehicle] |= RESHAPED if is_reshaped else RETIMED
    while totals.saved_transfers > transfers:
        totals.saved_transfers -= 1
        transfer = routes.saved_transfers[totals.saved_transfers]
        routes.transfers[transfer.index] = transfer
    stale = routes.stale
    for direction in range(2):
        while stale[direction, -1] != NONE:
            listed = stale[direction, -1]
            stale[direction, -1] = stale[direction, listed]
            stale[direction, listed] = UNLISTED


@inner_kernel
def commit(routes: Routes) -> None:
    """Forget how to undo the edits so far."""
    routes.totals.saved_visits = routes.totals.saved_transfers = 0
    routes.totals.committed_in = routes.totals.epoch
    routes.totals.epoch += 1


@inlined_kernel
def editable(routes: Routes, index: int) -> Record:
    """A visit, with its state saved."""
    visit, totals = routes.visits[index], routes.totals
    if visit.saved_in != totals.epoch:
        routes.saved_visits[totals.saved_visits] = visit
        totals.saved_visits += 1
        visit.saved_in = totals.epoch
        if has_rules(routes):
            routes.touched[visit.vehicle] |= RETIMED
    return visit


@inner_kernel
def _reshape(routes: Routes, vehicle: int) -> None:
    if has_rules(routes):
        routes.touched[vehicle], routes.reshaped_in[vehicle] = RESHAPED, routes.totals.epoch


@inner_kernel
def _editable_transfer(routes: Routes, index: int) -> Record:
    routes.saved_transfers[routes.totals.saved_transfers] = routes.transfers[index]
    routes.totals.saved_transfers += 1
    return routes.transfers[index]


@inner_kernel
def outdate(stale: Ints, direction: int, visit: int) -> None:
    """List a visit as having stale times. The last column holds the head of the list."""
    if stale[direction, visit] == UNLISTED:
        stale[direction, visit] = stale[direction, -1]
        stale[direction, -1] = visit


@inner_kernel
def join(problem: Problem, routes: Routes, first: int, second: int) -> None:
    """Make `second` follow `first`, in place of the arc that `first` had."""
    source, target, totals = editable(routes, first), editable(routes, second), routes.totals
    driver = problem.fleet[source.vehicle]
    _reshape(routes, source.vehicle)
    cost, source.arc_minutes = arc_from(problem, driver, source.node, target.node)
    totals.cost += cost - source.arc_cost
    totals.barred_arcs += int(cost >= problem.constants.barred)
    totals.barred_arcs -= int(source.arc_cost >= problem.constants.barred)
    source.next, target.previous = second, first
    source.arc_cost = cost
    source.least_detour = 0.0
    if not is_measured(problem):
        onward, inward, least = problem.arcs[source.node], problem.arcs_into[target.node], np.inf
        for point in range(problem.constants.first_call, len(onward)):
            least = min(least, onward[point].cost + inward[point].cost)
        source.least_detour = least * driver.rate - cost
    outdate(routes.stale, FORWARD, second)
    outdate(routes.stale, BACKWARD, first)


@inner_kernel
def link(problem: Problem, routes: Routes, index: int, after: int) -> None:
    """Put a visit into a route."""
    visit, before = editable(routes, index), routes.visits[after]
    visit.vehicle, visit.load, visit.arc_cost = before.vehicle, before.load, 0.0
    visit.start = visit.leave = -np.inf
    visit.latest = visit.latest_loading = np.inf
    join(problem, routes, index, before.next)
    join(problem, routes, after, index)


@inner_kernel
def unlink(problem: Problem, routes: Routes, index: int) -> None:
    """Take a visit out of its route."""
    visit = editable(routes, index)
    routes.totals.cost -= visit.arc_cost
    routes.totals.barred_arcs -= int(visit.arc_cost >= problem.constants.barred)
    visit.vehicle = NONE
    join(problem, routes, visit.previous, visit.next)


@inner_kernel
def carry(routes: Routes, board: int, alight: int, demand: float) -> None:
    """Add to the load from one visit up to a later one of the same route."""
    while board != alight:
        visit = editable(routes, board)
        visit.load += demand
        board = visit.next


@inner_kernel
def _outdate_both(routes: Routes, giving: Record, taking: Record) -> None:
    _reshape(routes, giving.vehicle)
    _reshape(routes, taking.vehicle)
    outdate(routes.stale, FORWARD, taking.index)
    outdate(routes.stale, BACKWARD, giving.index)
    if has_rules(routes) and giving.meets:
        outdate(routes.stale, FORWARD, giving.index)
        outdate(routes.stale, BACKWARD, taking.index)


@inner_kernel
def add_transfer(routes: Routes, slot: int, giver: int, taker: int) -> None:
    """Make the call `taker` wait for the call `giver`."""
    transfer = _editable_transfer(routes, slot)
    giving, taking = editable(routes, giver), editable(routes, taker)
    transfer.giver, transfer.taker = giver, taker
    transfer.next_dropped, transfer.next_taken = giving.dropped, taking.taken
    giving.dropped = taking.taken = slot
    _outdate_both(routes, giving, taking)


@inner_kernel
def remove_transfer(routes: Routes, slot: int) -> None:
    """Free the two calls of a transfer from each other."""
    transfers = routes.transfers
    transfer = _editable_transfer(routes, slot)
    giving, taking = editable(routes, transfer.giver), editable(routes, transfer.taker)
    other = giving.dropped
    if other == slot:
        giving.dropped = transfer.next_dropped
    else:
        while transfers[other].next_dropped != slot:
            other = transfers[other].next_dropped
        _editable_transfer(routes, other).next_dropped = transfer.next_dropped
    other = taking.taken
    if other == slot:
        taking.taken = transfer.next_taken
    else:
        while transfers[other].next_taken != slot:
            other = transfers[other].next_taken
        _editable_transfer(routes, other).next_taken = transfer.next_taken
    _outdate_both(routes, giving, taking)
    transfer.giver = transfer.taker = NONE


@inner_kernel
def is_unused(call: Record) -> bool:
    """Whether a call is in its route with nothing to drop or take on."""
    return bool(call.vehicle != NONE and call.dropped == NONE and call.taken == NONE)


@inner_kernel
def calls_allowed(problem: Problem, vehicle: int, point: int) -> int:
    """How often a vehicle may call at a transfer point."""
    node = problem.constants.first_call + point
    return int(problem.allowance[node, vehicle]) if has_rules(problem) else 1


@inner_kernel
def free_call(problem: Problem, routes: Routes, vehicle: int, point: int) -> int:
    """A visit for one more call of a vehicle at a transfer point, or NONE if it may make none."""
    constants = problem.constants
    call = constants.first_call + vehicle * constants.calls + point
    for _ in range(calls_allowed(problem, vehicle, point)):
        if routes.visits[call].vehicle == NONE:
            return int(call)
        call += constants.transfer_points
    return NONE


@inner_kernel
def detour(problem: Problem, routes: Routes, index: int) -> float:
    """The cost that leaving out one visit would save."""
    visit = routes.visits[index]
    before, after = routes.visits[visit.previous], routes.visits[visit.next]
    direct, _ = arc_from(problem, problem.fleet[visit.vehicle], before.node, after.node)
    return float(before.arc_cost + visit.arc_cost - direct)


@inner_kernel
def remove_request(problem: Problem, routes: Routes, request: int, close_calls: bool) -> None:
    """Take a request out of the plan, and with `close_calls` the calls that only it used."""
    constants, demand = problem.constants, problem.demand[request]
    board = request
    for slot in range(request * constants.slots, (request + 1) * constants.slots):
        giver, taker = routes.transfers[slot].giver, routes.transfers[slot].taker
        if giver == NONE:
            break
        carry(routes, board, giver, -demand)
        remove_transfer(routes, slot)
        for call in (board, giver):
            if close_calls and call >= constants.first_call and is_unused(routes.visits[call]):
                unlink(problem, routes, call)
        board = taker
    carry(routes, board, request + constants.requests, -demand)
    if close_calls and board >= constants.first_call and is_unused(routes.visits[board]):
        unlink(problem, routes, board)
    unlink(problem, routes, request)
    unlink(problem, routes, request + constants.requests)
    routes.visits[request].opens = problem.places[request].opens
    routes.totals.unserved += 1
    routes.totals.forgone += problem.priority[request]
