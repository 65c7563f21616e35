"""What an arc costs a vehicle, and how long it takes it."""

from pdpt._support.jit import inner_kernel
from pdpt.solvers.heuristics.kernels.arrays import Problem, Record


@inner_kernel
def setup_after(problem: Problem, arc: Record, head: int) -> float:
    """The part of an arc's minutes that is spent at its head."""
    return float(problem.places[head].setup if 0 < arc.cost < problem.constants.barred else 0.0)


@inner_kernel
def _driven(problem: Problem, driver: Record, arc: Record, head: int) -> tuple[float, float]:
    cost, minutes = arc.cost, arc.minutes
    if driver.rate != 1 and cost < problem.constants.barred:
        cost *= driver.rate
    if driver.pace != 1:
        setup = setup_after(problem, arc, head)
        minutes = (minutes - setup) * driver.pace + setup
    return cost, minutes


@inner_kernel
def arc_from(problem: Problem, driver: Record, tail: int, head: int) -> tuple[float, float]:
    """The cost and the minutes. This is the quicker way in a loop over heads."""
    return _driven(problem, driver, problem.arcs[tail, head], head)


@inner_kernel
def arc_into(problem: Problem, driver: Record, tail: int, head: int) -> tuple[float, float]:
    """The same, for a loop over tails."""
    return _driven(problem, driver, problem.arcs_into[head, tail], head)


@inner_kernel
def least_minutes(problem: Problem, arc: Record) -> float:
    """No vehicles get a load from the tail of an arc to its head in less."""
    return float(arc.minutes * problem.constants.least_pace - problem.constants.time_shortcut)
