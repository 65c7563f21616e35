import math
import re
from dataclasses import replace

import pytest

import pdpt
from pdpt import InputError, Instance, Location, Request, Travel, Vehicle
from pdpt.monitor import NewBound, NewPlan
from pdpt.solvers.common.scheduling import NO_ROOM, NO_TIME
from pdpt.solvers.common.unserved import NO_DIRECT_TRIP, Diagnosis
from tests.brute_force import optimum
from tests.instances import random_day
from tests.rule_instances import RULE_DAYS, road_day


def street_day(*requests, shift=100):
    """One van of capacity 10 at x = 0. A request is (demand, (x, window), (x, window))."""
    locations = [Location("depot", x=0, y=0, window=(0, shift))]
    orders = []
    for r, (demand, *ends) in enumerate(requests):
        for end, (x, window) in zip("pd", ends, strict=True):
            locations.append(Location(f"{end}{r}", x=x, y=0, window=window, service=1))
        orders.append(Request(f"r{r}", f"p{r}", f"d{r}", demand))
    van = Vehicle("van", "depot", "depot", 10)
    return Instance("street", Travel("euclidean"), locations, orders, [van])


OPEN = (0, 100)
EASY = (1, (1, OPEN), (2, OPEN))


@pytest.mark.parametrize(
    ("order", "words"),
    [
        ((10.5, (1, OPEN), (2, OPEN)), r"heavier than any vehicle.*10\.5.*10\b"),
        ((1, (20, (0, 8)), (2, OPEN)), "reach its pickup before the window closes.* 12 minutes"),
        ((1, (5, (30, 40)), (9, (0, 32))), "reach its delivery before the window.* 3 minutes"),
        ((1, (5, OPEN), (50, OPEN)), "end its shift in time.* 2 minutes"),
    ],
)
def test_an_impossible_request_gets_its_reason_and_the_rest_is_served(order, words):
    day, events = street_day(EASY, order), []
    plan = pdpt.solve(day, "rlns", iterations=20, listener=events.append)

    assert (plan.status, plan.cost, plan.lower_bound) == ("infeasible", 4, None)
    assert [entry.request for entry in plan.unserved] == ["r1"]
    assert re.match(f"Impossible: .*{words}", plan.unserved[0].reason)
    assert {it.plan.unserved for it in events if isinstance(it, NewPlan)} == {plan.unserved}
    assert [it.bound for it in events if isinstance(it, NewBound)] == [math.inf]


def test_a_day_of_nothing_but_impossible_requests_still_has_a_plan():
    plan = pdpt.solve(street_day((11, (1, OPEN), (2, OPEN))), "rlns", iterations=5)
    assert (plan.status, plan.cost, len(plan.routes)) == ("infeasible", 0, 1)


def test_a_run_goes_on_from_a_plan_that_leaves_the_impossible_out():
    day = street_day(EASY, (11, (1, OPEN), (2, OPEN)))
    first = pdpt.solve(day, "rlns", iterations=5)
    second = pdpt.solve(day, "rlns", iterations=5, start=first)
    assert (second.cost, second.unserved) == (first.cost, first.unserved)


def test_requests_that_only_clash_are_not_called_impossible():
    day = street_day((1, (10, (10, 10)), (9, OPEN)), (1, (-10, (10, 10)), (-9, OPEN)))
    plan = pdpt.solve(day, "rlns", iterations=20)
    assert (plan.status, [entry.reason for entry in plan.unserved]) == ("partial", [NO_ROOM])


def test_arriving_on_the_dot_is_in_time():
    day = street_day((10, (0.1, (0, 0.1)), (0.3, (0, 1.3))), shift=2.6)
    assert not Diagnosis(day).impossible


def test_a_missing_road_is_named():
    day = road_day("island", {"o0 p0 e0": 1, "d0 e0": 1, "o0 e0": 1}, [1], (1,))
    assert Diagnosis(day).impossible == {
        "r0": "Impossible: there is no road from its pickup to its delivery."
    }


def test_lateness_counts_from_the_quickest_detour():
    roads = {"o0 p0 t0 d0 e0": 1, "p0 d0": 50, "o0 e0": 1}
    diagnosis = Diagnosis(road_day("detour", roads, [1], (1,), {"d0": (0, 2)}))
    assert "1 minute late" in diagnosis.reason("r0")
    diagnosis = Diagnosis(road_day("detour", roads, [1], (1,), {"d0": (0, 3)}))
    assert diagnosis.reason("r0") == NO_DIRECT_TRIP


def test_only_vehicles_that_can_carry_a_request_count():
    roads = {"o0 p0 d0 e0": 1, "o1 p0": 9, "d0 e1": 1, "o0 e0": 1, "o1 e1": 1}
    day = road_day("small and near", roads, [8], (5, 10), {"p0": (0, 4)})
    assert "that can carry it can reach its pickup" in Diagnosis(day).reason("r0")


def test_a_request_that_needs_two_shifts_is_impossible_only_without_transfers():
    day = road_day("shifts", {"o0 p0 t0 e0": 1, "o1 t0 d0 e1": 1, "p0 d0": 1}, [1])
    assert not Diagnosis(day).impossible
    assert "no transfer point" in Diagnosis(day.without_transfers()).reason("r0")


def test_a_vehicle_that_cannot_get_home_is_bad_input():
    late = road_day("late", {"o0 e0": 30}, [], (1,), {"e0": (0, 18)})
    with pytest.raises(InputError, match=r"vehicle 'v0'.*'e0'.*12 minutes late"):
        pdpt.solve(late, "rlns", iterations=1)
    with pytest.raises(InputError, match="vehicle 'v0': no road leads"):
        pdpt.solve(road_day("cut", {"e0 o0": 1}, [], (1,)), "rlns", iterations=1)


@pytest.mark.parametrize("name", [name for name, (_, cost) in RULE_DAYS.items() if cost < math.inf])
def test_days_that_need_transfers_or_detours_are_let_through(name):
    diagnosis = Diagnosis(RULE_DAYS[name][0])
    diagnosis.require_drivable()
    assert not diagnosis.impossible


def hurried(day, share):
    """The day with every window cut short, so that many requests fail."""
    windows = ((at, at.window[0], at.window[1] - at.window[0]) for at in day.locations)
    return replace(day, locations=[replace(at, window=(a, a + share * b)) for at, a, b in windows])


def test_brute_force_agrees_with_every_proof():
    proofs = 0
    for seed in range(300):
        day = hurried(random_day(seed, 2, 2, seed % 2), (0.08, 0.15, 0.4)[seed % 3])
        diagnosis = Diagnosis(day)
        claims = [(r,) for r in day.requests if r.id in diagnosis.impossible]
        try:
            diagnosis.require_drivable()
        except InputError:
            claims = [(), *((r,) for r in day.requests)]
        proofs += len(claims)
        for requests in [*claims, day.requests] if claims else []:
            assert optimum(replace(day, requests=requests)) == math.inf, seed
    assert proofs > 100


@pytest.mark.parametrize(
    ("order", "van", "pickup", "words"),
    [
        ({"skills": ["cold"]}, {}, {}, r"has the skills that it needs \(cold\)"),
        ({}, {}, {"skills": ["bike"]}, r"has the skills to stop at its pickup \(bike\)"),
        ({"max_ride": 3}, {}, {}, "ride takes at least 4 minutes, and its max_ride is 3"),
        ({"max_ride": 5}, {"speed_factor": 0.5}, {}, "ride takes at least 8 minutes"),
        ({}, {"max_duty": 11}, {}, "within its max_duty"),
        ({}, {"shift": (0, 11)}, {}, "end its shift in time.* 1 minute late"),
        ({"demand": (1, 3)}, {"capacity": (9, 2)}, {}, "capacity for it in every dimension"),
    ],
)
def test_an_impossible_request_names_its_rule(order, van, pickup, words):
    day = street_day((1, (1, OPEN), (5, OPEN)))
    day = replace(
        day,
        requests=[replace(day.requests[0], **order)],
        vehicles=[replace(day.vehicles[0], **van)],
        locations=[replace(it, **pickup) if it.id == "p0" else it for it in day.locations],
    )
    assert re.match(f"Impossible: .*{words}", Diagnosis(day).reason("r0"))


def test_a_request_that_was_never_tried_blames_the_time():
    plan = pdpt.solve(street_day(*[EASY] * 130, shift=1000), "search", time_limit=0)
    untried = [entry for entry in plan.unserved if entry.reason == NO_TIME]
    assert len(untried) == 30
