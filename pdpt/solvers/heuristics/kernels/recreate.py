"""The second half of ruin and recreate: greedy insertion with blinks, as in SISR."""

from pdpt._support.jit import inner_kernel
from pdpt.solvers.heuristics.kernels.arcs import arc_from
from pdpt.solvers.heuristics.kernels.arrays import NONE, Problem, Record, Routes, Scan, is_audited
from pdpt.solvers.heuristics.kernels.audit import audit
from pdpt.solvers.heuristics.kernels.chain import Chain
from pdpt.solvers.heuristics.kernels.edits import (
    cost_of,
    detour,
    is_unused,
    mark,
    roll_back,
    unlink,
)
from pdpt.solvers.heuristics.kernels.hours import price_waiting
from pdpt.solvers.heuristics.kernels.insertion import insert
from pdpt.solvers.heuristics.kernels.rng import below, uniform
from pdpt.solvers.heuristics.kernels.scope import pin, scope_near
from pdpt.solvers.heuristics.kernels.timing import settle


@inner_kernel
def _vary(scan: Scan, chain: Chain) -> None:
    """Draw the order of insertion, and how erratic the scan is to be."""
    rng, state, tuning, chosen = scan.rng, scan.state, chain.tuning, chain.chosen
    for position in range(1, chain.state.chosen):
        other = below(rng, position + 1)
        chosen[position], chosen[other] = chosen[other], chosen[position]
    state.blink = 0.5 * uniform(rng) if uniform(rng) < tuning.erratic else tuning.blink
    state.noise = tuning.noise * chain.state.spacing * uniform(rng)


@inner_kernel
def _overhead_of(problem: Problem, routes: Routes, call: Record) -> float:
    before, ahead = routes.visits[call.previous], routes.visits[call.next]
    if before.previous == NONE and ahead.next == NONE:
        return float(routes.duties[call.vehicle].overhead)
    driver = problem.fleet[call.vehicle]
    _, direct = arc_from(problem, driver, before.node, ahead.node)
    return float(
        driver.per_minute * (before.arc_minutes + call.service + call.arc_minutes - direct)
    )


@inner_kernel
def _refund(problem: Problem, routes: Routes, chain: Chain) -> float:
    """About the cost that closing the unused calls will save."""
    refund = 0.0
    for call in chain.spare[: chain.state.spare]:
        if is_unused(routes.visits[call]):
            refund += max(0.0, detour(problem, routes, call))
            if is_audited(problem):
                refund += _overhead_of(problem, routes, routes.visits[call])
    return refund


@inner_kernel
def _close_unused(problem: Problem, routes: Routes, chain: Chain) -> None:
    """Close the spare calls that nothing uses, but for those that are shortcuts."""
    for call in chain.spare[: chain.state.spare]:
        if not is_unused(routes.visits[call]):
            continue
        if problem.constants.shortcut == 0 or detour(problem, routes, call) >= 0:
            before = mark(routes)
            unlink(problem, routes, call)
            if not settle(problem, routes):
                roll_back(routes, before)


@inner_kernel
def recreate(problem: Problem, routes: Routes, scan: Scan, chain: Chain, threshold: float) -> bool:
    """Insert the chosen requests, and say whether the cost has stayed below `threshold`.

    The threshold is known beforehand, so it prunes each scan and ends a hopeless repair early.
    A little of what it allows is held in reserve for each request that is still to come.
    """
    _vary(scan, chain)
    reserve = chain.tuning.reserve * chain.state.spacing * uniform(scan.rng)
    highest = problem.constants.barred / 2
    for turn in range(chain.state.chosen):
        request, to_come = chain.chosen[turn], chain.state.chosen - turn
        budget = threshold - cost_of(routes) + _refund(problem, routes, chain)
        budget += 2 * to_come * problem.constants.shortcut - (to_come - 1) * reserve
        scope_near(problem, routes, scan, request, chain.tuning.nearby_vehicles)
        if insert(problem, routes, scan, request, min(budget, chain.penalty[request], highest)):
            pin(scan, routes.visits[request].vehicle)
        elif budget < chain.penalty[request] + chain.worth[request]:
            return False
        else:
            threshold -= chain.penalty[request] + chain.worth[request]
    _close_unused(problem, routes, chain)
    if is_audited(problem) and cost_of(routes) < threshold:
        audit(problem, routes)
        price_waiting(problem, routes)
    return cost_of(routes) < threshold
