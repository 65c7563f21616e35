"""What an arc costs a vehicle, and how long it takes it.

A large instance without a matrix has no table of arcs, which would take longer to fill than its
first plan takes to build. Its arcs are measured as they are needed.
"""

import math

from pdpt._support.jit import inlined_kernel, inner_kernel, lean_kernel
from pdpt.solvers.heuristics.kernels.arrays import Floats, Ints, Problem, Record, has_rules

Arc = tuple[float, float]  # cost and minutes

_SHORT_CHORD = 0.02  # of the radius; the series below is then exact to 1e-13


@inner_kernel
def is_measured(problem: Problem) -> bool:
    """Whether there is no table."""
    return has_rules(problem) and len(problem.arcs) == 0


@inner_kernel
def _measured(problem: Problem, tail: int, head: int) -> Arc:
    a, b, constants = problem.spots[tail], problem.spots[head], problem.constants
    if tail == b.idle_from:
        return b.idle_cost, b.idle_minutes
    length = math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2)
    if constants.on_globe and length < _SHORT_CHORD:
        length *= 1 + length**2 * (1 / 24 + length**2 * (3 / 640))
    elif constants.on_globe:
        length = 2 * math.asin(min(length / 2, 1.0))
    length *= b.scale
    return length, length * constants.minutes_per_unit + setup_after(problem, length, head)


@inlined_kernel
def usual_arc(problem: Problem, tail: int, head: int) -> Arc:
    """An arc for a vehicle whose rate and pace are 1."""
    if is_measured(problem):
        return _measured(problem, tail, head)
    return problem.arcs[tail, head].cost, problem.arcs[tail, head].minutes


@inlined_kernel
def usual_arc_into(problem: Problem, tail: int, head: int) -> Arc:
    """The same, but quicker in a loop over tails."""
    if is_measured(problem):
        return _measured(problem, tail, head)
    return problem.arcs_into[head, tail].cost, problem.arcs_into[head, tail].minutes


@inner_kernel
def setup_after(problem: Problem, length: float, head: int) -> float:
    """The part of an arc's minutes that is spent at its head."""
    return float(problem.places[head].setup if 0 < length < problem.constants.barred else 0.0)


@inlined_kernel
def _driven(problem: Problem, driver: Record, arc: Arc, head: int) -> Arc:
    cost, minutes = arc
    if has_rules(problem) and driver.pace != 1:
        setup = setup_after(problem, cost, head)
        minutes = (minutes - setup) * driver.pace + setup
    if has_rules(problem) and cost < problem.constants.barred:
        cost *= driver.rate
    return cost, minutes


@inlined_kernel
def arc_from(problem: Problem, driver: Record, tail: int, head: int) -> Arc:
    """An arc for this vehicle."""
    return _driven(problem, driver, usual_arc(problem, tail, head), head)


@inlined_kernel
def arc_into(problem: Problem, driver: Record, tail: int, head: int) -> Arc:
    """The same, but quicker in a loop over tails."""
    return _driven(problem, driver, usual_arc_into(problem, tail, head), head)


@inner_kernel
def least_minutes(problem: Problem, arc: Arc) -> float:
    """No vehicles get a load from the tail of a usual arc to its head in less."""
    pace = problem.constants.least_pace if has_rules(problem) else 1.0
    return float(arc[1] * pace - problem.constants.time_shortcut)


@lean_kernel
def list_nearest(columns: Floats, stops: int, nearest: Ints, remoteness: Floats) -> None:
    """For each node, the stops with the least sum of the straight line and the gap in time.

    The five rows of `columns` are a position, an opening and a closing, in units that add up.
    """
    x, y, z, opens, closes = columns[0], columns[1], columns[2], columns[3], columns[4]
    last = nearest.shape[1] - 1
    for node, row in enumerate(nearest):
        for stop in range(stops):
            line = (x[node] - x[stop]) ** 2 + (y[node] - y[stop]) ** 2 + (z[node] - z[stop]) ** 2
            apart = max(opens[stop] - closes[node], opens[node] - closes[stop])
            remoteness[stop] = math.sqrt(line) + max(apart, 0.0)
        farthest = math.inf
        for stop in range(stops):
            if remoteness[stop] < farthest:
                at = min(stop, last)
                while at and remoteness[row[at - 1]] > remoteness[stop]:
                    row[at], at = row[at - 1], at - 1
                row[at] = stop
                farthest = remoteness[row[last]] if stop >= last else math.inf
