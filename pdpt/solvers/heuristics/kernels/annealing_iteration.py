"""Our search's inner loop: ruin and recreate (Schrimpf et al. 2000).

Acceptance is by simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983). The threshold is drawn
first, so that recreating can give up as soon as the plan costs more.
"""

import math

from pdpt._support.jit import borrow, inner_kernel, lean_kernel
from pdpt.solvers.heuristics.kernels.arrays import (
    NONE,
    Problem,
    Record,
    Routes,
    Scan,
    Snapshot,
    has_rules,
)
from pdpt.solvers.heuristics.kernels.chain import Chain, choose
from pdpt.solvers.heuristics.kernels.edits import KEEP_CALLS, commit, cost_of, mark, roll_back
from pdpt.solvers.heuristics.kernels.recreate import recreate
from pdpt.solvers.heuristics.kernels.rng import below, uniform
from pdpt.solvers.heuristics.kernels.route_pool import harvest
from pdpt.solvers.heuristics.kernels.ruin import (
    choose_strings,
    close_call,
    open_calls,
    remove_chosen,
)
from pdpt.solvers.heuristics.kernels.scope import pin, reset_scope
from pdpt.solvers.heuristics.kernels.snapshots import keep_if_better
from pdpt.solvers.heuristics.kernels.tails import choose_obstacles, exchange_tails, pick_cuts
from pdpt.solvers.heuristics.kernels.timing import settle

RETRIED = 3  # unserved requests in one iteration
HARVEST_EVERY = 8  # accepted iterations
PENALTY_GROWTH = 1.01
HIGHEST_PENALTY = 1.9  # times the least, so that one request never outweighs two


@inner_kernel
def _choose_unserved(problem: Problem, routes: Routes, chain: Chain, rng: Record) -> float:
    """Choose a few unserved requests, and return what leaving them out costs.

    That cost grows, until a hard request pushes out an easier one, which then finds room. While a
    vehicle is being shed it grows without limit, as the absence counters of SISR do.
    """
    constants, total = problem.constants, 0.0
    first = below(rng, constants.requests)
    for step in range(constants.requests):
        request = (first + step) % constants.requests
        if routes.visits[request].vehicle == NONE:
            choose(chain, request)
            if chain.state.shedding:
                chain.penalty[request] += chain.tuning.absence * constants.penalty
            else:
                grown = chain.penalty[request] * PENALTY_GROWTH
                chain.penalty[request] = min(grown, HIGHEST_PENALTY * constants.penalty)
            total += chain.penalty[request] + chain.worth[request]
            if chain.state.chosen == RETRIED:
                break
    return total


@inner_kernel
def _ruin(problem: Problem, routes: Routes, scan: Scan, chain: Chain) -> bool:
    """Make one move at most, remove strings around it, and say whether the rest is on time."""
    constants, rng, tuning = problem.constants, scan.rng, chain.tuning
    wanted = tuning.least_removed + below(rng, tuning.most_removed - tuning.least_removed + 1)
    centre = below(rng, 2 * constants.requests)
    if chain.state.chosen and uniform(rng) < 0.5:
        centre = chain.chosen[0] + constants.requests * int(uniform(rng) < 0.5)
    wanted += chain.state.chosen

    move = uniform(rng)
    if move < tuning.exchange_tails:
        first, second = pick_cuts(problem, routes, chain, rng, centre)
        if first != NONE:
            for cut, other in ((first, second), (second, first)):
                choose_obstacles(problem, routes, chain, cut, other)
                pin(scan, routes.visits[cut].vehicle)
            remove_chosen(problem, routes, scan, chain, KEEP_CALLS)
            return exchange_tails(problem, routes, chain, first, second) and settle(problem, routes)
    elif move < tuning.exchange_tails + tuning.close_call:
        centre = close_call(problem, routes, chain, rng, centre)
    elif (
        move < tuning.exchange_tails + tuning.close_call + tuning.open_calls
        and constants.transfer_points
    ):
        open_calls(problem, routes, scan, chain, centre)
    elif move > 1 - tuning.scatter:
        for _ in range(wanted):
            choose(chain, below(rng, constants.requests))
    choose_strings(problem, routes, chain, rng, centre, wanted)
    remove_chosen(problem, routes, scan, chain, uniform(rng) >= tuning.keep_calls)
    return settle(problem, routes)


@lean_kernel
def anneal(
    problem: Problem, routes: Routes, scan: Scan, chain: Chain, incumbent: Snapshot, iterations: int
) -> int:
    """Do `iterations` at the chain's temperature, on an instance that has a request."""
    problem, routes, scan = borrow(problem), borrow(routes), borrow(scan)
    chain, incumbent = borrow(chain), borrow(incumbent)
    state = chain.state
    for _ in range(iterations):
        state.iteration += 1
        state.chosen = state.spare = 0
        before = mark(routes)
        reset_scope(problem, routes, scan)
        threshold = cost_of(routes) - state.temperature * math.log(1 - uniform(scan.rng))
        routes.totals.excess = 0.0
        if routes.totals.unserved:
            threshold += _choose_unserved(problem, routes, chain, scan.rng)
        if _ruin(problem, routes, scan, chain) and recreate(
            problem, routes, scan, chain, threshold
        ):
            improved = keep_if_better(routes, incumbent)
            if has_rules(problem) and len(chain.pool.entries) and not routes.totals.unserved:
                state.unharvested += 1
                if improved or state.unharvested >= HARVEST_EVERY:
                    harvest(problem, routes, chain.pool)
                    state.unharvested = 0
        else:
            roll_back(routes, before)
        commit(routes)
    return iterations
