"""Two vehicles exchange the rest of their routes, with the calls and transfers in them.

The requests that are on board where a route is cut are removed first, and inserted again after.
"""

import numpy as np

from pdpt._support.jit import inner_kernel
from pdpt.solvers.heuristics.kernels.arrays import NONE, Problem, Record, Records, Routes
from pdpt.solvers.heuristics.kernels.chain import Chain, add_spare, choose, choose_users
from pdpt.solvers.heuristics.kernels.edits import (
    add_transfer,
    editable,
    link,
    remove_transfer,
    unlink,
)
from pdpt.solvers.heuristics.kernels.rng import uniform
from pdpt.solvers.heuristics.kernels.ruin import any_call, any_neighbour, any_origin


@inner_kernel
def _meeting_call(problem: Problem, routes: Routes, rng: Record, call: int) -> int:
    """Another vehicle's call at the same transfer point, likely at about the same time, or NONE."""
    visits = routes.visits
    chosen, nearest = NONE, np.inf
    for other in range(visits[call].node, len(visits), problem.constants.transfer_points):
        if visits[other].vehicle != NONE and other != call:
            apart = abs(visits[other].start - visits[call].start) * uniform(rng)
            if apart < nearest:
                chosen, nearest = other, apart
    return chosen


@inner_kernel
def _may_precede(visits: Records, index: int, cut: int) -> bool:
    """Whether a visit could come before what now follows `cut`, if the stops around it went."""
    ahead = visits[visits[cut].next]
    leeway = visits[index].service + visits[cut].arc_minutes + ahead.service
    return bool(visits[index].start <= ahead.latest + leeway)


@inner_kernel
def pick_cuts(
    problem: Problem, routes: Routes, chain: Chain, rng: Record, stop: int
) -> tuple[int, int]:
    """Two visits of different vehicles after which an exchange looks promising, or NONE twice.

    They are two calls at one transfer point, two origins, or `stop` and the visit before a
    neighbour of it.
    """
    visits, constants, kind = routes.visits, problem.constants, uniform(rng)
    if kind < chain.tuning.cut_at_origins:
        first, second = any_origin(problem, rng), any_origin(problem, rng)
    elif (
        kind < chain.tuning.cut_at_origins + chain.tuning.cut_at_calls and constants.transfer_points
    ):
        first = any_call(problem, routes, rng)
        second = _meeting_call(problem, routes, rng, first) if first != NONE else NONE
    else:
        neighbour = visits[any_neighbour(problem, rng, stop)]
        first, second = stop, neighbour.previous if neighbour.vehicle != NONE else NONE
    if second == NONE or visits[first].vehicle in (NONE, visits[second].vehicle):
        return NONE, NONE
    if not (_may_precede(visits, first, second) and _may_precede(visits, second, first)):
        return NONE, NONE
    return first, second


@inner_kernel
def _choose_aboard(problem: Problem, routes: Routes, chain: Chain, cut: int) -> None:
    """Choose the requests that are on board after a visit: walking back, they board unannounced."""
    constants, leaves = problem.constants, chain.leaves
    while cut != NONE:
        visit = routes.visits[cut]
        slot = visit.taken
        while slot != NONE:
            if not leaves[slot // constants.slots]:
                choose(chain, slot // constants.slots)
            leaves[slot // constants.slots], slot = False, routes.transfers[slot].next_taken
        slot = visit.dropped
        while slot != NONE:
            leaves[slot // constants.slots], slot = True, routes.transfers[slot].next_dropped
        if cut < constants.requests:
            if not leaves[cut]:
                choose(chain, cut)
            leaves[cut] = False
        elif cut < 2 * constants.requests:
            leaves[cut - constants.requests] = True
        cut = visit.previous


@inner_kernel
def choose_obstacles(problem: Problem, routes: Routes, chain: Chain, cut: int, other: int) -> None:
    """Choose what keeps the tail after `cut` from following `other`.

    That is whatever is on board there, and the users of a call that would be a vehicle's second.
    """
    constants, visits = problem.constants, routes.visits
    _choose_aboard(problem, routes, chain, cut)
    shift = (visits[other].vehicle - visits[cut].vehicle) * constants.calls
    while other != NONE:
        if other >= constants.first_call:
            chain.seen[other] = chain.state.iteration
        other = visits[other].previous
    index = visits[cut].next
    while index != NONE:
        if index >= constants.first_call and chain.seen[index + shift] == chain.state.iteration:
            choose_users(problem, routes, chain, index)
        index = visits[index].next


@inner_kernel
def _surviving(visits: Records, index: int) -> int:
    """A visit, or if it has been removed, the last one before it that has not."""
    while visits[index].vehicle == NONE:
        index = visits[index].previous
    return index


@inner_kernel
def _lift(problem: Problem, routes: Routes, chain: Chain, before: int) -> None:
    """Take what follows `before` out of its route, and note its visits and their transfers."""
    state, visits = chain.state, routes.visits
    while visits[visits[before].next].next != NONE:
        visit = visits[visits[before].next]
        while visit.dropped != NONE or visit.taken != NONE:
            slot = max(visit.dropped, visit.taken)
            chain.handed[state.handed] = routes.transfers[slot]
            state.handed += 1
            remove_transfer(routes, slot)
        chain.moved[state.moved].visit, chain.moved[state.moved].load = visit.index, visit.load
        state.moved += 1
        unlink(problem, routes, visit.index)


@inner_kernel
def _renumber_calls(problem: Problem, chain: Chain, split: int, shift: int) -> None:
    """A call's number says whose it is. New numbers are stored inverted, to tell them from old."""
    for position in range(chain.state.moved):
        old = chain.moved[position].visit
        if old >= problem.constants.first_call:
            new = chain.moved[position].visit = old + (shift if position < split else -shift)
            for transfer in chain.handed[: chain.state.handed]:
                transfer.giver = ~new if transfer.giver == old else transfer.giver
                transfer.taker = ~new if transfer.taker == old else transfer.taker


@inner_kernel
def exchange_tails(problem: Problem, routes: Routes, chain: Chain, first: int, second: int) -> bool:
    """Exchange what follows two cuts, once the obstacles are removed. Say whether the loads fit."""
    state, visits = chain.state, routes.visits
    first, second = _surviving(visits, first), _surviving(visits, second)
    state.moved = state.handed = 0
    _lift(problem, routes, chain, first)
    split = state.moved
    _lift(problem, routes, chain, second)
    shift = (visits[second].vehicle - visits[first].vehicle) * problem.constants.calls
    _renumber_calls(problem, chain, split, shift)

    after = second
    for position in range(state.moved):
        after, moved = first if position == split else after, chain.moved[position]
        if moved.visit >= problem.constants.first_call:
            add_spare(chain, moved.visit)
        if visits[moved.visit].vehicle == NONE:  # else it is a second call, and unused by now
            link(problem, routes, moved.visit, after)
            editable(routes, moved.visit).load = moved.load
            if moved.load > problem.fleet[visits[after].vehicle].capacity:
                return False
            after = moved.visit
    for transfer in chain.handed[: state.handed]:
        giver, taker = max(transfer.giver, ~transfer.giver), max(transfer.taker, ~transfer.taker)
        add_transfer(routes, transfer.index, giver, taker)
    return True
