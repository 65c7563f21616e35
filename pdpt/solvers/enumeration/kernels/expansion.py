"""The children of a node. Of all the decisions that are due, that with the fewest is taken."""

from typing import cast

import numpy as np

from pdpt._support.jit import borrow, inner_kernel, lean_kernel
from pdpt.solvers.enumeration.kernels.evaluation import bound, is_ahead, loading_of, overloaded
from pdpt.solvers.enumeration.kernels.partial_plans import (
    DIRECT,
    DONE,
    LEFT_OUT,
    LYING,
    NO,
    NONE,
    SHORTEST,
    YES,
    Problem,
    Record,
    Stack,
    add_call,
    copy_node,
    drops,
    link,
)

# The first rows of the stack hold the node being expanded, and a plan for the caller to time.
PARENT, LEAF, BOTTOM = cast(list[int], list(np.arange(3)))
_OF_PARENT, _OF_CHILD = cast(list[int], list(np.arange(2)))


@inner_kernel
def _beats(summary: Record, incumbent: Record) -> bool:
    if summary.forgone != incumbent.forgone:
        return bool(summary.forgone < incumbent.forgone and summary.cost < np.inf)
    if summary.unserved != incumbent.unserved:
        return bool(summary.unserved < incumbent.unserved and summary.cost < np.inf)
    return bool(summary.cost < incumbent.cost)


@inner_kernel
def _child(stack: Stack) -> int:
    """A copy of the parent, just above the stack."""
    copy_node(stack, PARENT, stack.state.height)
    return int(stack.state.height)


@inner_kernel
def _keep(problem: Problem, stack: Stack) -> None:
    """Push the child, if a better plan than the incumbent may lie below it."""
    row = stack.state.height
    summary = stack.summary[row]
    summary.cost = bound(problem, stack, row, _OF_CHILD, SHORTEST)
    if _beats(summary, stack.incumbent) and overloaded(problem, stack, row, NO) == NONE:
        stack.state.height += 1


@inner_kernel
def _is_idle(stack: Stack, vehicle: int) -> bool:
    origin = 2 * stack.state.requests + vehicle
    return bool(stack.following[PARENT, origin] == origin + stack.state.vehicles)


@inner_kernel
def _may_add(problem: Problem, stack: Stack, node: int, after: int) -> bool:
    """The quick tests of a new visit. Of equal idle vehicles, only the first may set out."""
    vehicle, following = stack.owner[PARENT, after], stack.following[PARENT]
    if not problem.may_visit[vehicle, node]:
        return False
    twin = problem.fleet[vehicle].twin
    if twin != NONE and _is_idle(stack, twin) and _is_idle(stack, vehicle):
        return False
    step, place = problem.step[SHORTEST, vehicle], problem.places[node]
    start = stack.earliest[_OF_PARENT, loading_of(stack, after)]
    start = max(place.opens, start + step[stack.node[PARENT, after], node])
    onward = start + step[node, stack.node[PARENT, following[after]]]
    return bool(start <= place.closes and onward <= stack.latest[_OF_PARENT, following[after]])


@inner_kernel
def _may_call(problem: Problem, stack: Stack, point: int, after: int) -> bool:
    summary, calls = stack.summary[PARENT], 0
    end = stack.state.first_call + summary.calls
    for call in range(stack.state.first_call, end):
        calls += stack.node[PARENT, call] == point and (
            stack.owner[PARENT, call] == stack.owner[PARENT, after]
        )
    if calls >= problem.places[point].max_calls or not _may_add(problem, stack, point, after):
        return False
    if end == stack.owner.shape[1]:
        stack.state.undecided = min(stack.state.undecided, summary.cost)
    return bool(end < stack.owner.shape[1])


@inner_kernel
def _is_gap(stack: Stack, visit: int) -> bool:
    return bool(stack.owner[PARENT, visit] != NONE and stack.following[PARENT, visit] != NONE)


@inner_kernel
def _visits(stack: Stack) -> int:
    return int(stack.state.first_call + stack.summary[PARENT].calls)


@inner_kernel
def _place(problem: Problem, stack: Stack, stop: int, most: int) -> None:
    """A pickup or delivery goes into any gap, or its request is left out."""
    requests = stack.state.requests
    request = stop % requests
    if stack.owner[PARENT, request] == stack.owner[PARENT, request + requests] == NONE:
        row = _child(stack)
        stack.reached[row, request] = LEFT_OUT
        stack.summary[row].unserved += 1
        stack.summary[row].forgone += problem.requests[request].priority
        stack.state.height += _beats(stack.summary[row], stack.incumbent)
    for after in range(_visits(stack)):
        if stack.state.height >= most:
            return
        if _is_gap(stack, after) and _may_add(problem, stack, stop, after):
            link(stack, _child(stack), stop, after)
            _keep(problem, stack)


@inner_kernel
def _may_lie(problem: Problem, stack: Stack, request: int, point: int) -> bool:
    """It is never unloaded twice at a point with storage, where it could have waited."""
    for call in range(stack.state.first_call, _visits(stack)):
        if stack.node[PARENT, call] == point and drops(stack, PARENT, request, call):
            return not problem.places[point].storage
    return True


@inner_kernel
def _unload(problem: Problem, stack: Stack, request: int, most: int) -> None:
    """A request that is aboard stays until its delivery, or leaves at an old or a new call."""
    state, after = stack.state, stack.reached[PARENT, request]
    while stack.following[PARENT, after] != NONE and state.height < most:
        for point in range(state.first_call, len(problem.places)):
            if _may_lie(problem, stack, request, point) and _may_call(problem, stack, point, after):
                row = _child(stack)
                call = stack.reached[row, request] = add_call(stack, row, point, after)
                stack.taker[row, request, call] = LYING
                _keep(problem, stack)
        after = stack.following[PARENT, after]
        if after == request + state.requests:
            stack.reached[_child(stack), request] = DONE
            _keep(problem, stack)
        if after in (request, request + state.requests) or drops(stack, PARENT, request, after):
            return
        if after >= state.first_call and _may_lie(
            problem, stack, request, stack.node[PARENT, after]
        ):
            row = _child(stack)
            stack.reached[row, request], stack.taker[row, request, after] = after, LYING
            _keep(problem, stack)


@inner_kernel
def _load(problem: Problem, stack: Stack, request: int, most: int) -> None:
    """A request that lies at a transfer point is taken on by an old or a new call."""
    giver = stack.reached[PARENT, request]
    point = stack.node[PARENT, giver]
    for visit in range(_visits(stack)):
        if stack.state.height >= most or not _is_gap(stack, visit):
            continue
        if not problem.may_carry[stack.owner[PARENT, visit], request]:
            continue
        if stack.node[PARENT, visit] == point and not drops(stack, PARENT, request, visit):
            row = _child(stack)
            stack.reached[row, request] = stack.taker[row, request, giver] = visit
            _keep(problem, stack)
        if _may_call(problem, stack, point, visit):
            row = _child(stack)
            call = add_call(stack, row, point, visit)
            stack.reached[row, request] = stack.taker[row, request, giver] = call
            _keep(problem, stack)


@inner_kernel
def _call_before(problem: Problem, stack: Stack, delivery: int, most: int) -> bool:
    """A vehicle that delivers another's load calls somewhere first. False if it does already."""
    state = stack.state
    origin = after = 2 * state.requests + stack.owner[PARENT, delivery]
    while after != delivery:
        if after >= state.first_call:
            return False
        after = stack.following[PARENT, after]
    after = origin
    while after != delivery and state.height < most:
        for point in range(state.first_call, len(problem.places)):
            if _may_call(problem, stack, point, after):
                add_call(stack, _child(stack), point, after)
                _keep(problem, stack)
        after = stack.following[PARENT, after]
    return True


@inner_kernel
def _rides_past(stack: Stack, request: int, visit: int) -> bool:
    """Whether a request that stayed aboard from its pickup would leave a visit."""
    at = request
    while at not in (visit, request + stack.state.requests):
        at = stack.following[PARENT, at]
    return bool(at != request + stack.state.requests)


@inner_kernel
def _decide(problem: Problem, stack: Stack, stop: int, crowded: int, most: int) -> bool:
    """Push children for the next decision at a stop, up to a height. False if none is due.

    A request that can stay aboard needs no decision unless the vehicle is overloaded: a transfer
    would only add constraints and costs.
    """
    requests, owner = stack.state.requests, stack.owner[PARENT]
    request = stop % requests
    at = stack.reached[PARENT, request]
    if at in (DONE, LEFT_OUT):
        return False
    if owner[stop] == NONE:
        _place(problem, stack, stop, most)
    elif owner[request] == NONE or owner[request + requests] == NONE:
        return False
    elif at == request and is_ahead(stack, PARENT, request):
        if stop != request or crowded == NONE or not _rides_past(stack, request, crowded):
            return False
        _unload(problem, stack, request, most)
    elif stop != request:
        return owner[request] != owner[stop] and _call_before(problem, stack, stop, most)
    elif drops(stack, PARENT, request, at):
        _load(problem, stack, request, most)
    else:
        _unload(problem, stack, request, most)
    return True


@inner_kernel
def _add_shortcuts(problem: Problem, stack: Stack) -> None:
    """The children of a whole plan have one more call, at which nothing happens."""
    for after in range(_visits(stack)):
        for point in range(stack.state.first_call, len(problem.places)):
            number = stack.owner[PARENT, after] * len(problem.places) + point
            is_next = _is_gap(stack, after) and number >= stack.summary[PARENT].shortcut
            if is_next and _may_call(problem, stack, point, after):
                row = _child(stack)
                add_call(stack, row, point, after)
                stack.summary[row].shortcut = number
                _keep(problem, stack)


@inner_kernel
def _expand(problem: Problem, stack: Stack) -> bool:
    """Push the parent's children. False if no decision is due, so that it is a whole plan."""
    state = stack.state
    bound(problem, stack, PARENT, _OF_PARENT, SHORTEST)
    crowded = overloaded(problem, stack, PARENT, YES)
    floor, fewest, chosen = state.height, len(stack.summary), NONE
    for stop in range(2 * state.requests):
        is_due = _decide(problem, stack, stop, crowded, fewest)
        if is_due and state.height < fewest:
            fewest, chosen = state.height, stop
            if fewest <= floor + 1:
                return True
        state.height = floor
    if chosen != NONE:
        _decide(problem, stack, chosen, crowded, len(stack.summary))
    elif state.has_shortcuts:
        _add_shortcuts(problem, stack)
    return bool(chosen != NONE)


@lean_kernel
def explore(problem: Problem, stack: Stack, nodes: int, room: int) -> bool:
    """Expand so many nodes, depth first, or until fewer than `room` rows are free.

    True says that it has stopped at a promising plan, in the row LEAF.
    """
    problem, stack = borrow(problem), borrow(stack)
    state = stack.state
    for _ in range(nodes):
        if state.height == BOTTOM or state.height + room > len(stack.summary):
            break
        state.height -= 1
        if not _beats(stack.summary[state.height], stack.incumbent):
            continue
        copy_node(stack, state.height, PARENT)
        state.explored += 1
        if not _expand(problem, stack):
            copy_node(stack, PARENT, LEAF)
            stack.summary[LEAF].cost = bound(problem, stack, LEAF, _OF_CHILD, DIRECT)
            if _beats(stack.summary[LEAF], stack.incumbent):
                return True
    return False
