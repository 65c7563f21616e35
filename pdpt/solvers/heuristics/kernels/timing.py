"""The earliest and latest time of each visit, kept true across synchronised routes.

A change spreads along its route and through transfers, and only as far as times really move.
A limit on a ride or a duty holds back the opening of the visit where that begins.
"""

import numpy as np

from pdpt._support.jit import inner_kernel
from pdpt.solvers.heuristics.kernels.arcs import setup_after, usual_arc
from pdpt.solvers.heuristics.kernels.arrays import (
    BACKWARD,
    FORWARD,
    NONE,
    Problem,
    Record,
    Routes,
    has_rules,
)
from pdpt.solvers.heuristics.kernels.audit import audit
from pdpt.solvers.heuristics.kernels.edits import UNLISTED, editable, outdate

LONGEST_CHAIN = 1000
"""Times that still move after crossing this many transfers in a row are taken for a deadlock."""
_NOISE = 1e-11  # relative; less than the rounding that scheduling allows


@inner_kernel
def _hold_back(problem: Problem, routes: Routes, visit: Record) -> bool:
    """Fit the opening of the visit that this one is tied to. False if it keeps on rising."""
    place, totals = problem.places[visit.node], routes.totals
    tied, opens = routes.visits[place.tied], visit.start - place.span
    if visit.next == NONE:  # a duty ends before the setup
        length, _ = usual_arc(problem, routes.visits[visit.previous].node, visit.node)
        opens -= setup_after(problem, length, visit.node)
    opens = max(opens, problem.places[place.tied].opens)
    if tied.opens <= opens <= tied.opens + _NOISE * visit.start:
        return True
    if max(opens, tied.opens) >= tied.start:
        none_yet = totals.renewals * LONGEST_CHAIN
        routes.nudges[place.tied] = max(routes.nudges[place.tied], none_yet) + 1
        if routes.nudges[place.tied] > none_yet + totals.patience:
            return bool(opens < tied.opens)  # to leave it too late breaks no rule
    editable(routes, place.tied).opens = opens
    outdate(routes.stale, FORWARD, place.tied)
    return True


@inner_kernel
def _await_takers(routes: Routes, call: Record, start: float) -> float:
    """At a meeting: when the last taker comes. If this call's start moves, its givers are told."""
    release, slot = -np.inf, call.dropped
    while slot != NONE:
        release = max(release, routes.visits[routes.transfers[slot].taker].start)
        slot = routes.transfers[slot].next_dropped
    slot = call.taken if start != call.start else NONE
    while slot != NONE:
        outdate(routes.stale, FORWARD, routes.transfers[slot].giver)
        slot = routes.transfers[slot].next_taken
    return release


@inner_kernel
def _catch_givers(routes: Routes, call: Record, loading: float) -> float:
    """The same backward: when the first giver must leave."""
    deadline, slot = np.inf, call.taken
    while slot != NONE:
        deadline = min(deadline, routes.visits[routes.transfers[slot].giver].latest_loading)
        slot = routes.transfers[slot].next_taken
    slot = call.dropped if loading != call.latest_loading else NONE
    while slot != NONE:
        outdate(routes.stale, BACKWARD, routes.transfers[slot].taker)
        slot = routes.transfers[slot].next_dropped
    return deadline


@inner_kernel
def renew_earliest(problem: Problem, routes: Routes, anchor: int) -> bool:
    """Renew the earliest times, and say whether every window is kept. If not, roll back.

    `anchor` is the giver of a transfer that is the only change, or NONE. If that change comes
    round to delay the giver itself, the vehicles wait for each other.
    """
    visits, transfers, stale = routes.visits, routes.transfers, routes.stale
    on_time, tethered = True, has_rules(problem) and problem.constants.tethered
    routes.totals.renewals += 1
    for _ in range(LONGEST_CHAIN):
        listed, stale[FORWARD, -1] = stale[FORWARD, -1], NONE
        if listed == NONE or not on_time:
            stale[FORWARD, -1] = listed
            return on_time
        while listed != NONE:
            index, listed = listed, stale[FORWARD, listed]
            stale[FORWARD, index] = UNLISTED
            while on_time and index != NONE and visits[index].vehicle != NONE:
                visit = visits[index]
                start = release = visit.opens
                if visit.previous != NONE:
                    before = visits[visit.previous]
                    start = max(start, before.leave + before.arc_minutes)
                slot = visit.taken
                while slot != NONE:
                    release = max(release, visits[transfers[slot].giver].start)
                    slot = transfers[slot].next_taken
                if has_rules(routes) and visit.meets:
                    release = max(release, _await_takers(routes, visit, start))
                if start == visit.start and release == visit.release:
                    break
                loading = max(start, release)
                on_time = loading <= visit.closes and (index != anchor or start <= visit.start)
                slot = visit.dropped if start != visit.start else NONE
                while slot != NONE:
                    outdate(stale, FORWARD, transfers[slot].taker)
                    slot = transfers[slot].next_dropped
                editable(routes, index)
                visit.start, visit.release, visit.leave = start, release, loading + visit.service
                if tethered and on_time and problem.places[visit.node].span < np.inf:
                    on_time = _hold_back(problem, routes, visit)
                index = visit.next
    return False


@inner_kernel
def renew_latest(routes: Routes) -> None:
    """Renew the latest times of a plan that is on time."""
    visits, transfers, stale = routes.visits, routes.transfers, routes.stale
    while stale[BACKWARD, -1] != NONE:
        index = stale[BACKWARD, -1]
        stale[BACKWARD, -1] = stale[BACKWARD, index]
        stale[BACKWARD, index] = UNLISTED
        while index != NONE and visits[index].vehicle != NONE:
            visit = visits[index]
            loading = deadline = visit.closes
            if visit.next != NONE:
                loading = min(
                    loading, visits[visit.next].latest - visit.arc_minutes - visit.service
                )
            slot = visit.dropped
            while slot != NONE:
                deadline = min(deadline, visits[transfers[slot].taker].latest_loading)
                slot = transfers[slot].next_dropped
            if has_rules(routes) and visit.meets:
                deadline = min(deadline, _catch_givers(routes, visit, loading))
            if loading == visit.latest_loading and deadline == visit.deadline:
                break
            slot = visit.taken if loading != visit.latest_loading else NONE
            while slot != NONE:
                outdate(stale, BACKWARD, transfers[slot].giver)
                slot = transfers[slot].next_taken
            editable(routes, index)
            visit.latest_loading, visit.deadline = loading, deadline
            visit.latest = min(loading, deadline)
            index = visit.previous


@inner_kernel
def settle(problem: Problem, routes: Routes) -> bool:
    """Renew all times, and say whether every rule is kept. If not, roll back."""
    if not renew_earliest(problem, routes, NONE):
        return False
    renew_latest(routes)
    return audit(problem, routes)
