from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pdpt
from pdpt import InputError, Travel, check
from pdpt._support.journeys import transfers_of
from pdpt.city import what_if
from tests.instances import random_day, relay_plan
from tests.views.drawn_instances import kerb_relay


def carried(day, points):
    changed = what_if.with_points(day, points)
    return changed, what_if.carried_over(day, relay_plan(), changed)


def test_a_small_move_keeps_the_swap_at_its_new_length(relay):
    changed, start = carried(relay, {"hub": (1, 0)})
    assert changed.name == "relay (hub moved)"
    assert changed.location("hub") == replace(relay.location("hub"), x=1)
    assert len(transfers_of(changed, start)) == 2
    assert start.cost == pytest.approx(12 + 2 * 34**0.5 + 2 * 18**0.5)


@pytest.mark.parametrize("points", [{}, {"hub": (0, 40)}], ids=["closed", "too far"])
def test_requests_that_lose_their_transfer_are_left_to_the_search(relay, points):
    changed, start = carried(relay, points)
    assert [entry.request for entry in start.unserved] == ["r1", "r2"]
    assert not check(changed, start)


def test_a_new_point_has_the_hours_of_the_first_and_leaves_the_plan_alone(relay):
    changed, start = carried(relay, {"new 1": (2, 2), "hub": (0, 0)})
    assert changed.location("new 1") == replace(relay.location("hub"), id="new 1", x=2, y=2)
    assert (start.cost, len(transfers_of(changed, start))) == (32, 2)


def test_moving_a_point_that_is_also_a_depot_leaves_the_depot(relay):
    day = replace(relay, transfer_points=("hub", "west"))
    changed, start = carried(day, {"hub": (0, 0), "west": (9, 9)})
    assert changed.location("west") == day.location("west")
    assert what_if.points_of(changed) == {"hub": (0, 0), "west 1": (9, 9)}
    assert start.cost == 32


def test_a_table_of_distances_allows_only_closing(relay):
    day = replace(relay, travel=Travel("matrix", None, None, relay.distances, relay.durations))
    assert not what_if.can_place_points(day)
    assert what_if.with_points(day, {}).travel == day.travel
    with pytest.raises(InputError, match="no row for a new place"):
        what_if.with_points(day, {"hub": (1, 1)})


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.lists(st.sampled_from(["keep", "move", "close"]), min_size=3))
def test_the_search_can_go_on_from_whatever_is_carried_over(seed, fates):
    day = random_day(seed, requests=8, vehicles=3, points=3, awkward=False)
    points = {
        name: (y, x) if fate == "move" else (x, y)
        for (name, (x, y)), fate in zip(what_if.points_of(day).items(), fates, strict=False)
        if fate != "close"
    }
    changed = what_if.with_points(day, points)
    start = what_if.carried_over(day, pdpt.solve(day, "rlns", iterations=30), changed)
    assert not start.beats(pdpt.solve(changed, "rlns", iterations=10, start=start))


def test_the_rules_of_a_point_go_with_it():
    day, plan = kerb_relay()
    moved = what_if.with_points(day, {"hub": (1, 0), "new 1": (2, 2)})
    for point in moved.transfer_points:
        assert moved.location(point).rules == {"handover_cost": 1.5, "storage": False}
    assert len(transfers_of(moved, what_if.carried_over(day, plan, moved))) == 2
    closed = what_if.with_points(day, {})
    assert not closed.location("hub").rules
    assert len(what_if.carried_over(day, plan, closed).unserved) == 2
