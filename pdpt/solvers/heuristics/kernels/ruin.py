"""What an iteration of our search tears down: strings of stops, and calls at transfer points.

Strings follow slack induction by string removals (SISR; Christiaens and Vanden Berghe 2020).
The first request to use a call pays for its detour, and later ones ride free. Moving requests
alone would therefore seldom open or close one, so these moves do it outright.
"""

import numpy as np

from pdpt._support.jit import inner_kernel
from pdpt.solvers.heuristics.kernels.arcs import arc_from
from pdpt.solvers.heuristics.kernels.arrays import NONE, Problem, Record, Routes, Scan
from pdpt.solvers.heuristics.kernels.chain import Chain, add_spare, choose_users
from pdpt.solvers.heuristics.kernels.edits import free_call, link, remove_request
from pdpt.solvers.heuristics.kernels.rng import below, uniform
from pdpt.solvers.heuristics.kernels.scope import pin

CLOSE_NEIGHBOURS = 16


@inner_kernel
def any_neighbour(problem: Problem, rng: Record, node: int) -> int:
    """One of the pickups and deliveries closest to a node."""
    neighbours = problem.neighbours[node]
    return int(neighbours[below(rng, min(CLOSE_NEIGHBOURS, len(neighbours)))])


@inner_kernel
def any_origin(problem: Problem, rng: Record) -> int:
    """The origin of some vehicle."""
    return int(2 * problem.constants.requests + below(rng, problem.constants.vehicles))


@inner_kernel
def any_call(problem: Problem, routes: Routes, rng: Record) -> int:
    """A call that is in a route, or NONE if a few tries meet none."""
    constants = problem.constants
    for _ in range(4 * constants.calls):
        call = constants.first_call + below(rng, constants.vehicles * constants.calls)
        if routes.visits[call].vehicle != NONE:
            return int(call)
    return NONE


@inner_kernel
def choose_string(problem: Problem, routes: Routes, chain: Chain, rng: Record, index: int) -> None:
    """Choose the requests of a few consecutive stops around a visit; mark its route's origin."""
    visits = routes.visits
    chain.seen[2 * problem.constants.requests + visits[index].vehicle] = chain.state.iteration
    length = 1 + below(rng, chain.tuning.longest_string)
    for _ in range(below(rng, length)):
        if visits[index].previous != NONE:
            index = visits[index].previous
    for _ in range(length):
        choose_users(problem, routes, chain, index)
        if visits[index].next == NONE:
            return
        index = visits[index].next


@inner_kernel
def choose_strings(
    problem: Problem, routes: Routes, chain: Chain, rng: Record, node: int, wanted: int
) -> None:
    """Choose a string on each of the routes nearest to a node (Christiaens and Vanden Berghe)."""
    for neighbour in problem.neighbours[node]:
        if chain.state.chosen >= wanted:
            return
        vehicle = routes.visits[neighbour].vehicle
        if vehicle != NONE:
            fresh = chain.seen[2 * problem.constants.requests + vehicle] != chain.state.iteration
            if fresh or uniform(rng) < chain.tuning.second_string:
                choose_string(problem, routes, chain, rng, neighbour)


@inner_kernel
def close_call(problem: Problem, routes: Routes, chain: Chain, rng: Record, otherwise: int) -> int:
    """Choose all that use some call. Return a node beside it, or `otherwise` if there is none."""
    call = any_call(problem, routes, rng)
    if call == NONE:
        return otherwise
    choose_users(problem, routes, chain, call)
    add_spare(chain, call)
    beside = routes.visits[call].previous if uniform(rng) < 0.5 else routes.visits[call].next
    return int(routes.visits[beside].node)


@inner_kernel
def _open_call(problem: Problem, routes: Routes, chain: Chain, near: int, point: int) -> None:
    """Put an empty call at a transfer point just before or after a visit, whichever is cheaper."""
    visits, vehicle = routes.visits, routes.visits[near].vehicle
    free, driver = free_call(problem, routes, vehicle, point), problem.fleet[vehicle]
    if free == NONE:
        return
    call = visits[free]
    chosen, least = near, np.inf
    for index in (visits[near].previous, near):
        if index != NONE:
            before, after = visits[index], visits[visits[index].next]
            cost = arc_from(problem, driver, before.node, call.node)[0]
            cost += arc_from(problem, driver, call.node, after.node)[0]
            if cost - before.arc_cost < least:
                chosen, least = index, cost - before.arc_cost
    link(problem, routes, call.index, chosen)
    add_spare(chain, call.index)


@inner_kernel
def open_calls(problem: Problem, routes: Routes, scan: Scan, chain: Chain, near: int) -> None:
    """Open a call near a stop, and perhaps more for other vehicles, with a string around each."""
    rng, transfer_points = scan.rng, problem.constants.transfer_points
    if routes.visits[near].vehicle == NONE or uniform(rng) < chain.tuning.far_call:
        near = any_origin(problem, rng)
    point = problem.near_points[near, int(min(transfer_points, 6) * uniform(rng) ** 3)]
    for _ in range(4):
        if routes.visits[near].vehicle != NONE:
            _open_call(problem, routes, chain, near, point)
            pin(scan, routes.visits[near].vehicle)
            choose_string(problem, routes, chain, rng, near)
        if uniform(rng) >= chain.tuning.another_call:
            return
        if uniform(rng) < chain.tuning.far_call:
            near, point = any_origin(problem, rng), below(rng, transfer_points)
        else:
            near = any_neighbour(problem, rng, near)


@inner_kernel
def remove_chosen(
    problem: Problem, routes: Routes, scan: Scan, chain: Chain, close_calls: bool
) -> None:
    """Remove the chosen requests, and keep the vehicles that carried them in scope.

    Calls that are not closed stay for the repair to use for free.
    """
    slots = problem.constants.slots
    for request in chain.chosen[: chain.state.chosen]:
        if routes.visits[request].vehicle == NONE:
            continue
        pin(scan, routes.visits[request].vehicle)
        for slot in range(request * slots, (request + 1) * slots):
            transfer = routes.transfers[slot]
            if transfer.giver == NONE:
                break
            pin(scan, routes.visits[transfer.taker].vehicle)
            if not close_calls:
                add_spare(chain, transfer.giver)
                add_spare(chain, transfer.taker)
        remove_request(problem, routes, request, close_calls)
