"""The state of one annealing chain, and the lists that an iteration fills."""

from typing import NamedTuple

from pdpt._support.jit import inner_kernel
from pdpt.solvers.heuristics.kernels.arrays import (
    NONE,
    Floats,
    Ints,
    Problem,
    Record,
    Records,
    Routes,
    record,
)
from pdpt.solvers.heuristics.kernels.route_pool import RoutePool


class Chain(NamedTuple):
    """A list here is an array, with its length in `state` under the same name."""

    chosen: Ints  # the requests to remove and insert again
    spare: Ints  # calls that may end the iteration unused
    moved: Records  # the visits of two tails that change vehicle
    handed: Records  # the transfers at those visits
    seen: Ints  # [visit]: the last iteration that marked it
    leaves: Ints  # [request]: all 0 between walks along a route
    penalty: Floats  # [request]: the cost of leaving it out, which grows while it is out
    worth: Floats  # [request]: what its priority adds to that
    pool: RoutePool
    tuning: Record  # the fields of `search.tuning.Tuning`
    state: Record


CHAIN = record(
    iteration=int,
    temperature=float,
    spacing=float,
    shedding=int,
    unharvested=int,
    chosen=int,
    spare=int,
    moved=int,
    handed=int,
)

MOVED = record(visit=int, load=float)


@inner_kernel
def choose(chain: Chain, request: int) -> None:
    """List a request for removal, once."""
    state = chain.state
    if chain.seen[request] != state.iteration:
        chain.seen[request] = state.iteration
        chain.chosen[state.chosen] = request
        state.chosen += 1


@inner_kernel
def choose_users(problem: Problem, routes: Routes, chain: Chain, index: int) -> None:
    """Choose every request that is loaded or unloaded at a visit."""
    constants = problem.constants
    if index < 2 * constants.requests:
        choose(chain, index if index < constants.requests else index - constants.requests)
    slot = routes.visits[index].dropped
    while slot != NONE:
        choose(chain, slot // constants.slots)
        slot = routes.transfers[slot].next_dropped
    slot = routes.visits[index].taken
    while slot != NONE:
        choose(chain, slot // constants.slots)
        slot = routes.transfers[slot].next_taken


@inner_kernel
def add_spare(chain: Chain, call: int) -> None:
    """List a call, once, to be closed at the end of the iteration if it is unused by then."""
    for position in range(chain.state.spare):
        if chain.spare[position] == call:
            return
    chain.spare[chain.state.spare] = call
    chain.state.spare += 1
