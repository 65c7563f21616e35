"""The nodes of the tree, each a partial plan, and the instance as the kernels read it.

A route is a linked list of *visits*. Pickups, deliveries and depots are visits with the numbers of
their nodes. Calls follow, numbered in the order in which they were added.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from pdpt._support.jit import inner_kernel

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = NDArray[Any]
Record = Any

# As numpy's values, these do not make numba compile a callee again.
NONE, LYING, DONE, LEFT_OUT = cast(list[int], list(np.arange(-1, -5, -1)))
SHORTEST, DIRECT = cast(list[int], list(np.arange(2)))
NO, YES = cast(list[bool], [np.False_, np.True_])


def _record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


VEHICLE = _record(
    per_minute=float,
    fixed=float,
    unpaid=float,  # the minutes from the start at its origin to that at its end that are no duty
    max_duty=float,
    twin=int,  # the last vehicle before it that is just like it, or NONE
)
PLACE = _record(opens=float, closes=float, handover=float, storage=int, max_calls=int)
REQUEST = _record(
    priority=int,
    span=float,  # the most minutes from the start at its pickup to that at its delivery
    relayed=float,  # the least, by way of a transfer point
)
LINK = _record(first=int, second=int, minutes=float)
RANK = _record(forgone=int, unserved=int, cost=float)
SUMMARY = _record(
    forgone=int,
    unserved=int,
    cost=float,  # no plan below this node costs less
    calls=int,
    shortcut=int,  # the last empty call that was added, as a number that only rises
)
SEARCH = _record(
    requests=int,
    vehicles=int,
    first_call=int,
    has_shortcuts=int,  # whether an empty call can save time or money
    least_handover=float,
    height=int,  # of the stack
    links=int,
    explored=int,
    undecided=float,  # the lowest bound of a node that had no room for another call
)


class Problem(NamedTuple):
    """Arcs are by SHORTEST or DIRECT, vehicle, tail and head. A step has the tail's service."""

    cost: Floats
    step: Floats
    quickest: Floats  # [tail, head], for any vehicles
    fleet: Records
    places: Records
    requests: Records
    may_visit: NDArray[np.bool_]
    may_carry: NDArray[np.bool_]
    demands: Floats
    capacities: Floats


class Stack(NamedTuple):
    """The open nodes, one in each row of the first six arrays, and working memory.

    A time is the start of a visit or, at its number plus that of all visits, its loading.
    """

    following: NDArray[np.int16]  # [visit]
    owner: NDArray[np.int16]  # [visit]: its vehicle, or NONE
    node: NDArray[np.int16]  # [visit]
    reached: NDArray[np.int16]  # [request]: where its known journey ends, DONE or LEFT_OUT
    taker: NDArray[np.int16]  # [request, visit]: the call that takes it on from there, or LYING
    summary: Records
    earliest: Floats  # [0 for the node being expanded, 1 for a child; time]
    latest: Floats
    links: Records
    busy: Floats  # [vehicle]
    load: Floats  # [visit, dimension]
    incumbent: Record
    state: Record


@inner_kernel
def copy_node(stack: Stack, source: int, target: int) -> None:
    """Copy one row to another."""
    stack.summary[target] = stack.summary[source]
    first_call = stack.state.first_call
    visits = min(first_call + stack.summary[source].calls + 1, stack.owner.shape[1])
    for visit in range(visits):
        stack.following[target, visit] = stack.following[source, visit]
        stack.owner[target, visit] = stack.owner[source, visit]
        stack.node[target, visit] = stack.node[source, visit]
    for request in range(stack.state.requests):
        stack.reached[target, request] = stack.reached[source, request]
        for call in range(first_call, visits):
            stack.taker[target, request, call] = stack.taker[source, request, call]


@inner_kernel
def link(stack: Stack, row: int, visit: int, after: int) -> None:
    """Put a visit into a route."""
    stack.following[row, visit], stack.following[row, after] = stack.following[row, after], visit
    stack.owner[row, visit] = stack.owner[row, after]


@inner_kernel
def add_call(stack: Stack, row: int, point: int, after: int) -> int:
    """Put a new call into a route, and return it."""
    call = stack.state.first_call + stack.summary[row].calls
    stack.summary[row].calls += 1
    stack.node[row, call] = point
    for request in range(stack.state.requests):
        stack.taker[row, request, call] = NONE
    link(stack, row, call, after)
    return int(call)


@inner_kernel
def drops(stack: Stack, row: int, request: int, visit: int) -> bool:
    """Whether a request is unloaded at a visit that is a call."""
    return bool(visit >= stack.state.first_call and stack.taker[row, request, visit] != NONE)
