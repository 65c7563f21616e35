"""The paper's large neighbourhood search: remove requests, and insert them again.

Acceptance is by late acceptance hill climbing (Burke and Bykov 2017): a candidate must beat the
current plan, or the plan that was current a fixed number of iterations ago.
"""

from typing import NamedTuple

import numpy as np

from pdpt._support.jit import borrow, inner_kernel, lean_kernel
from pdpt.solvers.heuristics.kernels.arrays import (
    NONE,
    Floats,
    Ints,
    Problem,
    Record,
    Routes,
    Scan,
    Snapshot,
    record,
)
from pdpt.solvers.heuristics.kernels.edits import (
    CLOSE_CALLS,
    commit,
    cost_of,
    mark,
    remove_request,
    roll_back,
)
from pdpt.solvers.heuristics.kernels.insertion import insert
from pdpt.solvers.heuristics.kernels.rng import below, uniform
from pdpt.solvers.heuristics.kernels.scope import scope_all
from pdpt.solvers.heuristics.kernels.snapshots import IMPROVEMENT, keep, keep_if_better
from pdpt.solvers.heuristics.kernels.timing import settle

RELATED, RANDOM, WORST = range(3)
BY_DIFFICULTY, SHUFFLED = range(2)
LEAST_WEIGHT = 0.01  # so that an operator that has had no luck is still tried


class Lns(NamedTuple):
    """The state of one restart."""

    related: Ints  # [request]: all requests, the least dissimilar first
    difficulty: Floats
    history: Floats  # the costs that late acceptance compares with
    removal_weights: Floats  # by RELATED, RANDOM, WORST; a weight of 0 stays 0
    order_weights: Floats  # by BY_DIFFICULTY, SHUFFLED
    removed: Ints  # in the order of removal
    pending: Ints  # in the order of insertion
    keys: Floats
    candidate: Snapshot  # the last repaired plan, if the scan keeps a log
    state: Record


LNS = record(
    # The parameters.
    least_removed=int,
    most_removed=int,
    determinism=float,
    patience=int,
    worst_scaling=float,
    learning_rate=float,
    best_reward=float,
    accept_reward=float,
    # The progress.
    iteration=int,
    idle=int,
    # The last iteration.
    removed=int,
    pending=int,
    late_cost=float,
    accepted=int,
)


@inner_kernel
def _cost(problem: Problem, routes: Routes) -> float:
    return float(cost_of(routes) + problem.constants.penalty * routes.totals.unserved)


@inner_kernel
def _roulette(weights: Floats, rng: Record) -> int:
    total = 0.0
    for weight in weights:
        total += weight
    ball, choice = uniform(rng) * total, 0
    while choice < len(weights) - 1 and ball >= weights[choice]:
        ball -= weights[choice]
        choice += 1
    return choice


@inner_kernel
def _any_served(problem: Problem, routes: Routes, rng: Record) -> int:
    while True:
        request = below(rng, problem.constants.requests)
        if routes.visits[request].vehicle != NONE:
            return request


@inner_kernel
def _among_related(problem: Problem, routes: Routes, lns: Lns, rng: Record) -> int:
    """Shaw removal (Shaw 1998): a served request that is like a random one of those removed.

    It is that at the share y ** determinism of the ranking, for a uniform y.
    """
    ranking, rank = lns.related[lns.removed[below(rng, lns.state.removed)]], 0
    if lns.state.determinism:
        served = problem.constants.requests - routes.totals.unserved
        rank = int(served * uniform(rng) ** lns.state.determinism)
    for request in ranking:
        if routes.visits[request].vehicle != NONE:
            rank -= 1
            if rank < 0:
                break
    return int(request)


@inner_kernel
def _saving(problem: Problem, routes: Routes, request: int) -> float:
    """The cost that removing a request would save, with the calls that only it uses."""
    before = mark(routes)
    cost = routes.totals.cost
    remove_request(problem, routes, request, CLOSE_CALLS)
    saving = cost - routes.totals.cost
    roll_back(routes, before)
    return float(saving)


@inner_kernel
def _among_worst(problem: Problem, routes: Routes, lns: Lns, rng: Record) -> int:
    """Worst removal (Ropke and Pisinger 2006): the more a request costs, the likelier it goes."""
    served = 0
    for request in range(problem.constants.requests):
        if routes.visits[request].vehicle != NONE:
            lns.keys[request], lns.pending[served] = _saving(problem, routes, request), request
            served += 1
    for _ in range(1 + int(served * uniform(rng) ** (1 / lns.state.worst_scaling))):
        worst = lns.pending[0]
        for request in lns.pending[:served]:
            worst = request if lns.keys[request] > lns.keys[worst] else worst
        lns.keys[worst] = -np.inf
    return int(worst)


@inner_kernel
def _destroy(problem: Problem, routes: Routes, lns: Lns, rng: Record, removal: int) -> bool:
    """Remove some requests. Without the triangle inequality, the rest may then be late."""
    state = lns.state
    wanted = state.least_removed + below(rng, state.most_removed - state.least_removed + 1)
    state.removed = 0
    for _ in range(min(wanted, problem.constants.requests - routes.totals.unserved)):
        if removal == WORST:
            request = _among_worst(problem, routes, lns, rng)
        elif removal == RELATED and state.removed:
            request = _among_related(problem, routes, lns, rng)
        else:
            request = _any_served(problem, routes, rng)
        remove_request(problem, routes, request, CLOSE_CALLS)
        lns.removed[state.removed] = request
        state.removed += 1
        if removal == WORST and not settle(problem, routes):  # `_saving` needs settled times
            return False
    return settle(problem, routes)


@inner_kernel
def _sort_by(requests: Ints, keys: Floats, count: int) -> None:
    """Sort the first `count` requests by falling `keys[request]`. They are few."""
    for end in range(1, count):
        request, position = requests[end], end
        while position > 0 and keys[requests[position - 1]] < keys[request]:
            requests[position] = requests[position - 1]
            position -= 1
        requests[position] = request


@inner_kernel
def _repair(problem: Problem, routes: Routes, scan: Scan, lns: Lns, order: int) -> None:
    """Try to insert every unserved request."""
    state = lns.state
    state.pending = 0
    for request in range(problem.constants.requests):
        if routes.visits[request].vehicle == NONE:
            lns.keys[request] = lns.difficulty[request]
            if order == SHUFFLED:
                lns.keys[request] = uniform(scan.rng)
            lns.pending[state.pending] = request
            state.pending += 1
    _sort_by(lns.pending, lns.keys, state.pending)
    for request in lns.pending[: state.pending]:
        insert(problem, routes, scan, request, problem.constants.penalty)


@inner_kernel
def _learn(weights: Floats, used: int, reward: float, rate: float) -> None:
    weights[used] = max(LEAST_WEIGHT, (1 - rate) * weights[used] + rate * reward)


@lean_kernel
def iterate(
    problem: Problem, routes: Routes, scan: Scan, lns: Lns, incumbent: Snapshot, iterations: int
) -> int:
    """Do up to `iterations`, or until patience runs out. Return how many were done."""
    problem, routes, scan = borrow(problem), borrow(routes), borrow(scan)
    lns, incumbent = borrow(lns), borrow(incumbent)
    state, rng = lns.state, scan.rng
    scope_all(problem, scan)
    for done in range(iterations):
        if state.idle >= state.patience:
            return done
        before, current = mark(routes), _cost(problem, routes)
        position = state.iteration % len(lns.history)
        state.late_cost, state.accepted, state.pending = lns.history[position], False, 0
        removal, order = _roulette(lns.removal_weights, rng), _roulette(lns.order_weights, rng)
        if _destroy(problem, routes, lns, rng, removal):
            _repair(problem, routes, scan, lns, order)
            threshold = max(current, state.late_cost) * (1 - IMPROVEMENT)
            state.accepted = _cost(problem, routes) < threshold
            if len(scan.log):
                keep(routes, lns.candidate)
        if not state.accepted:
            roll_back(routes, before)
        commit(routes)

        improved = keep_if_better(routes, incumbent)
        reward = state.best_reward if improved else state.accept_reward * state.accepted
        _learn(lns.removal_weights, removal, reward, state.learning_rate)
        _learn(lns.order_weights, order, reward, state.learning_rate)
        lns.history[position] = _cost(problem, routes)
        state.idle = 0 if improved else state.idle + 1
        state.iteration += 1
    return iterations
