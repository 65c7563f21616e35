"""Labels, each one ride of the request at hand, and the candidates that they add up to."""

import numpy as np

from pdpt._support.jit import inner_kernel
from pdpt.solvers.heuristics.kernels.arrays import (
    NONE,
    PICKUP,
    Problem,
    Record,
    Records,
    Routes,
    Scan,
    is_audited,
)
from pdpt.solvers.heuristics.kernels.hours import appraise_ride
from pdpt.solvers.heuristics.kernels.rng import uniform

Ride = tuple[int, int, int, int]
"""A vehicle, a visit of it, the visit that this is to follow if it is new, and the ride before."""

End = tuple[int, int, int, float, float]
"""A ride's transfer point, its last visit, the visit that this is to follow, its cost and time."""

Terms = tuple[float, float, float, float]
"""A label's `cost`, `time`, `free` and `present`. The last two are 0 where they do not count."""


@inner_kernel
def new_label(scan: Scan, ride: Ride, alight: int, alight_after: int, cost: float) -> Record:
    """Fill the first free label. It stays free until `state.labels` is raised."""
    label = scan.labels[scan.state.labels]
    label.vehicle, label.board, label.board_after, label.parent = ride
    label.alight, label.alight_after, label.cost = alight, alight_after, cost
    label.signature = scan.labels[label.parent].signature if label.parent != NONE else 0
    for part in (label.board, label.board_after, alight, alight_after):
        label.signature = label.signature * 1_000_003 + part
    return label


@inner_kernel
def has_room(scan: Scan) -> bool:
    """Whether another label can be kept."""
    return bool(scan.state.labels < len(scan.labels) - 1)


@inner_kernel
def uses_vehicle(labels: Records, index: int, vehicle: int) -> bool:
    """Whether the ride `index`, or one before it, is on `vehicle`."""
    while index != NONE and labels[index].vehicle != vehicle:
        index = labels[index].parent
    return bool(index != NONE)


@inner_kernel
def signature_of(labels: Records, first: int, last: int) -> int:
    """A number that tells one candidate from the others."""
    signature: int = labels[last].signature
    return signature if first == NONE else signature + 7919 * labels[first].signature


@inner_kernel
def consider(scan: Scan, first: int, last: int, point: int, cost: float) -> bool:
    """Take a candidate as the best so far, unless it is dearer, refuted or blinked at."""
    state = scan.state
    for attempt in range(state.refuted):
        if scan.refuted[attempt] == signature_of(scan.labels, first, last):
            return False
    cheaper = cost < state.cheapest_cost
    blinked = cheaper and uniform(scan.rng) < state.blink
    if state.logged < len(scan.log):
        entry = scan.log[state.logged]
        entry.request, entry.cost, entry.point, entry.blinked = state.request, cost, point, blinked
        entry.giver = scan.labels[last if first == NONE else first].vehicle
        entry.taker = scan.labels[last].vehicle
        state.logged += 1
    if blinked or not cheaper:
        return False
    state.cheapest_cost, state.cheapest_first, state.cheapest_last = cost, first, last
    return True


@inner_kernel
def _is_dominated(labels: Records, first: int, terms: Terms, sign: float) -> bool:
    """Whether a label of the bucket is as cheap, and as early (`sign` 1) or as late (-1)."""
    cost, time, free, present = terms
    while first != NONE:
        rival = labels[first]
        if (rival.cost <= cost) & (sign * rival.time <= sign * time) and (
            (sign * rival.free <= sign * free) & (sign * rival.present >= sign * present)
        ):
            return True
        first = rival.next
    return False


@inner_kernel
def _audited_terms(problem: Problem, routes: Routes, scan: Scan, half: int, time: float) -> Terms:
    """The terms of the first free label, with its overhead and its hand-over."""
    state, label = scan.state, scan.labels[scan.state.labels]
    added, comes, takes, drops, stays = appraise_ride(problem, routes, label, state.request)
    call = routes.visits[label.alight if half == PICKUP else label.board]
    cost = label.cost + added - state.prepaid
    if half == PICKUP:
        cost, free, present = cost + problem.places[call.node].handover, max(drops, time), stays
    else:
        free, present = min(takes, time), comes
    return cost, time, free if problem.constants.hourly else 0.0, present if call.meets else 0.0


@inner_kernel
def _waiting(problem: Problem, giving: Record, taking: Record) -> float:
    """What it costs two rides to fit their times together; infinity if they cannot meet."""
    if taking.present > giving.present:
        return np.inf
    rate = min(problem.fleet[giving.vehicle].per_minute, problem.fleet[taking.vehicle].per_minute)
    return float(rate * max(0.0, giving.free - taking.free))


@inner_kernel
def _can_follow(visits: Records, labels: Records, first: int, last: Record) -> bool:
    """Whether a delivery half is on another vehicle than the rides up to `first`.

    It may also be on one that has handed the request on, from a call that is surely later.
    """
    index = first
    while index != NONE and labels[index].vehicle != last.vehicle:
        index = labels[index].parent
    if index in (NONE, first) or last.board_after != NONE:
        return bool(index == NONE)
    ride = labels[index]
    end = ride.alight if ride.alight_after == NONE else ride.alight_after
    return bool(visits[end].start < visits[last.board].start)


@inner_kernel
def add_half(problem: Problem, routes: Routes, scan: Scan, half: int, ride: Ride, end: End) -> None:
    """Label a ride to or from a transfer point, and consider it with each other half there."""
    point, alight, alight_after, cost, time = end
    state, labels, index = scan.state, scan.labels, scan.state.labels
    rivals, sign = scan.buckets[half, point], 1.0 if half == PICKUP else -1.0
    audited, terms = is_audited(problem), (cost, time, 0.0, 0.0)
    if not has_room(scan):
        return
    if audited:
        new_label(scan, ride, alight, alight_after, cost)
        terms = _audited_terms(problem, routes, scan, half, time)
        cost, rest = terms[0], state.least_delivery if half == PICKUP else state.least_pickup
        if cost + rest >= state.cheapest_cost + state.shortcut:
            return
    if not state.exhaustive and _is_dominated(labels, rivals, terms, sign):
        return
    label = new_label(scan, ride, alight, alight_after, cost)
    _, label.time, label.free, label.present = terms
    label.next, scan.buckets[half, point] = rivals, index
    state.labels += 1

    other = scan.buckets[1 - half, point]
    while other != NONE:
        total = cost + labels[other].cost
        if (total < state.cheapest_cost + state.shortcut) & (
            sign * time <= sign * labels[other].time
        ):
            first, last = (index, other) if half == PICKUP else (other, index)
            if audited:
                total += _waiting(problem, labels[first], labels[last])
            if _can_follow(routes.visits, labels, first, labels[last]):
                consider(scan, first, last, point, total)
        other = labels[other].next
