"""The scan's constant-time tests, against trying every position and asking the checker."""

import math
from dataclasses import replace
from itertools import combinations_with_replacement, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pdpt import check
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import Draft, Transfer, plan_of
from pdpt.solvers.heuristics.construction import insertion_serves_all
from pdpt.solvers.heuristics.kernels.arrays import CANDIDATE
from pdpt.solvers.heuristics.problem import build_problem
from pdpt.solvers.heuristics.search_state import SearchState, rank
from tests.instances import random_day


def routes_with_ride(route, board, alight):
    """Every route that has `board` before `alight`; a node that is there already stays put."""
    new = [node for node in (board, alight) if node not in route]
    for gaps in combinations_with_replacement(range(1, len(route)), len(new)):
        longer = list(route)
        for gap, node in reversed(list(zip(gaps, new, strict=True))):
            longer.insert(gap, node)
        if longer.index(board) < longer.index(alight):
            yield longer


def insertions(nodes, draft, request):
    """Every insertion with at most one transfer, with its vehicles and point."""
    pickup, delivery = nodes.pickups[request], nodes.deliveries[request]
    routes = dict(enumerate(draft.routes))
    for k, route in routes.items():
        for longer in routes_with_ride(route, pickup, delivery):
            yield Draft(list((routes | {k: longer}).values()), draft.transfers), (k, k, -1)
    for (giver, taker), point in product(permutations(routes, 2), nodes.transfer_points):
        transfers = [*draft.transfers, Transfer(request, point, giver, taker)]
        for first, second in product(
            routes_with_ride(routes[giver], pickup, point),
            routes_with_ride(routes[taker], point, delivery),
        ):
            changed = list((routes | {giver: first, taker: second}).values())
            yield Draft(changed, transfers), (giver, taker, point - nodes.transfer_points.start)


def valid_insertions(nodes, draft, request):
    for candidate, way in insertions(nodes, draft, request):
        plan = plan_of(nodes, candidate)
        if plan and not check(nodes.instance, plan):
            yield plan.cost, way


def bench_before_last(day, seed):
    """A bench with all requests but the last, inserted so that transfers are common."""
    nodes = Nodes(day)
    search_state = SearchState(nodes, build_problem(nodes, 1), np.random.default_rng(seed))
    search_state.scan.state["blink"] = 0.8
    search_state.insert(np.arange(len(day.requests) - 1))
    search_state.scan.state["blink"] = 0
    return nodes, search_state


@settings(max_examples=120)
@given(st.integers(0, 10**6), st.integers(2, 3), st.integers(1, 2))
def test_the_scan_passes_every_valid_insertion_and_makes_the_cheapest(seed, vehicles, points):
    nodes, search_state = bench_before_last(
        random_day(seed, 5, vehicles, points, awkward=False), seed
    )
    before = search_state.snapshot()
    valid = list(valid_insertions(nodes, search_state.draft_of(before), 4))

    search_state.insert(np.array([4]))
    plan = plan_of(nodes, search_state.draft_of(search_state.snapshot()))
    assert check(nodes.instance, plan) == []
    assert len(plan.unserved) == rank(before).unserved - bool(valid)
    assert plan.cost == pytest.approx(min(valid)[0] if valid else rank(before).cost)

    search_state.load(before)
    search_state.scan = search_state.scan._replace(log=np.zeros(1 << 16, CANDIDATE))
    search_state.scan.state["shortcut"] = search_state.problem.constants["penalty"]
    search_state.insert(np.array([4]))
    log = search_state.scan.log[: search_state.scan.state["logged"]]
    for cost, way in valid:
        same_way = log[
            (log["giver"] == way[0]) & (log["taker"] == way[1]) & (log["point"] == way[2])
        ]
        assert np.isclose(same_way["cost"], cost - rank(before).cost).any()


@settings(max_examples=200)
@given(st.integers(0, 10**6))
def test_without_hand_overs_the_scan_passes_nothing_invalid(seed):
    day = random_day(seed, 5, 2, 0, awkward=False)
    nodes, search_state = bench_before_last(day, seed)
    valid = list(valid_insertions(nodes, search_state.draft_of(search_state.snapshot()), 4))
    search_state.scan = search_state.scan._replace(log=np.zeros(1 << 16, CANDIDATE))
    search_state.scan.state["shortcut"] = search_state.problem.constants["penalty"]
    search_state.insert(np.array([4]))
    assert search_state.scan.state["logged"] == len(valid)


@settings(max_examples=300)
@given(st.integers(0, 10**6))
def test_insertion_keeps_the_rules_and_the_totals_on_awkward_days(seed):
    day = random_day(seed, 7, 3, 2)
    nodes, search_state = bench_before_last(day, seed)
    barred_arcs, _, unserved, distance = rank(search_state.snapshot())
    plan = plan_of(nodes, search_state.draft_of(search_state.snapshot()))
    assert (plan is None) == (barred_arcs > 0)
    if plan:
        assert check(day, plan) == []
        assert len(plan.unserved) == unserved
        assert math.isclose(plan.cost, distance, abs_tol=1e-6)


def test_plain_insertion_uses_no_transfer_and_sees_a_fleet_that_is_too_small(relay):
    assert insertion_serves_all(relay)
    assert not insertion_serves_all(replace(relay, vehicles=relay.vehicles[:1]))
