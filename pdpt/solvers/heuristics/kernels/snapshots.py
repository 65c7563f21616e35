"""Keeping a plan, and going back to one."""

from pdpt._support.jit import borrow, inner_kernel, lean_kernel
from pdpt.solvers.heuristics.kernels.arrays import (
    BACKWARD,
    FORWARD,
    NONE,
    Problem,
    Routes,
    Snapshot,
)
from pdpt.solvers.heuristics.kernels.edits import (
    add_transfer,
    carry,
    commit,
    cost_of,
    join,
    link,
    outdate,
)
from pdpt.solvers.heuristics.kernels.hours import price_waiting
from pdpt.solvers.heuristics.kernels.timing import LONGEST_CHAIN, settle

IMPROVEMENT = 1e-10
"""The share of the cost that a change must save to count as more than rounding."""


@inner_kernel
def keep_if_better(routes: Routes, incumbent: Snapshot) -> bool:
    """Copy the plan to `incumbent` if it beats it: in barred arcs, priorities, unserved or cost."""
    totals, score = routes.totals, incumbent.score
    if totals.barred_arcs != score.barred_arcs:
        better = totals.barred_arcs < score.barred_arcs
    elif totals.forgone != score.forgone:
        better = totals.forgone < score.forgone
    elif totals.unserved != score.unserved:
        better = totals.unserved < score.unserved
    else:
        better = cost_of(routes) < score.cost * (1 - IMPROVEMENT)
    if better:
        keep(routes, incumbent)
    return bool(better)


@inner_kernel
def keep(routes: Routes, snapshot: Snapshot) -> None:
    """Copy the plan to `snapshot`."""
    for index in range(len(routes.visits)):
        visit = routes.visits[index]
        snapshot.following[index] = visit.next if visit.vehicle != NONE else NONE
    for slot in range(len(routes.transfers)):
        snapshot.calls[slot, 0] = routes.transfers[slot].giver
        snapshot.calls[slot, 1] = routes.transfers[slot].taker
    totals, score = routes.totals, snapshot.score
    score.cost, score.unserved, score.forgone = cost_of(routes), totals.unserved, totals.forgone
    score.barred_arcs, score.used = totals.barred_arcs, totals.used


@lean_kernel
def save(routes: Routes, snapshot: Snapshot) -> None:
    """`keep`, for callers in Python."""
    keep(borrow(routes), borrow(snapshot))


@lean_kernel
def install(problem: Problem, routes: Routes, snapshot: Snapshot) -> bool:
    """Build the plan of `snapshot` in blank routes, and say whether it is on time."""
    problem, routes = borrow(problem), borrow(routes)
    constants = problem.constants
    commit(routes)
    for origin in range(2 * constants.requests, 2 * constants.requests + constants.vehicles):
        destination = origin + constants.vehicles
        join(problem, routes, origin, destination)
        outdate(routes.stale, BACKWARD, destination)
        index = origin
        while snapshot.following[index] != destination:
            link(problem, routes, snapshot.following[index], index)
            index = snapshot.following[index]
        outdate(routes.stale, FORWARD, origin)
    for request in range(constants.requests):
        if snapshot.following[request] == NONE:
            routes.totals.unserved += 1
            routes.totals.forgone += problem.priority[request]
            continue
        board = request
        for slot in range(request * constants.slots, (request + 1) * constants.slots):
            giver, taker = snapshot.calls[slot, 0], snapshot.calls[slot, 1]
            if giver != NONE:
                carry(routes, board, giver, problem.demand[request])
                add_transfer(routes, slot, giver, taker)
                board = taker
        carry(routes, board, request + constants.requests, problem.demand[request])
    patience, routes.totals.patience = routes.totals.patience, LONGEST_CHAIN - 1
    on_time = settle(problem, routes)
    routes.totals.patience = patience
    if on_time:
        price_waiting(problem, routes)
    commit(routes)
    return on_time
