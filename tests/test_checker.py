from dataclasses import replace

import numpy as np
import pytest

from pdpt import (
    Load,
    Location,
    Plan,
    Request,
    Route,
    Stop,
    Travel,
    Unload,
    Unserved,
    Vehicle,
    check,
    make_plan,
    read,
    read_plan,
)
from pdpt._support.journeys import transfers_of
from tests.instances import relay_plan


def with_stops(plan, vehicle, edit):
    routes = [
        Route(vehicle, edit(list(route.stops))) if route.vehicle == vehicle else route
        for route in plan.routes
    ]
    return replace(plan, routes=routes)


def with_stop(plan, vehicle, position, **changes):
    def edit(stops):
        stops[position] = replace(stops[position], **changes)
        return stops

    return with_stops(plan, vehicle, edit)


def with_location(instance, name, **changes):
    locations = [replace(at, **changes) if at.id == name else at for at in instance.locations]
    return replace(instance, locations=locations)


def found(instance, plan):
    return {(it.rule, it.vehicle, it.stop, it.request) for it in check(instance, plan)}


def test_accepts_a_two_way_swap_with_waiting(relay):
    assert check(relay, relay_plan()) == []
    assert [(it.request, it.wait) for it in transfers_of(relay, relay_plan())] == [
        ("r1", 7),
        ("r2", 0),
    ]


@pytest.mark.parametrize(
    ("vehicle", "position", "changes", "expected"),
    [
        ("W", 1, {"arrival": 2.9}, ("travel", "W", 1, None)),
        ("E", 1, {"start": 9}, ("window", "E", 1, "r2")),
        ("W", 1, {"arrival": 3.5}, ("times", "W", 1, "r1")),
        ("W", 1, {"departure": 3.5}, ("service", "W", 1, "r1")),
        ("W", 2, {"departure": 17}, ("synchronisation", "W", 2, "r2")),
        ("W", 2, {"load": ()}, ("cargo", "W", 3, "r2")),
        ("W", 3, {"unload": ()}, ("cargo", "W", 4, "r2")),
        ("W", 2, {"unload": ()}, ("capacity", "W", 2, "r2")),
        ("W", 1, {"load": ("r1", "r1")}, ("cargo", "W", 1, "r1")),
        ("W", 1, {"location": "d"}, ("pickup", "W", 1, "r1")),
        ("W", 3, {"location": "a"}, ("delivery", "W", 3, "r2")),
        ("W", 2, {"location": "a"}, ("transfer", "E", 2, "r1")),
        ("W", 0, {"location": "east"}, ("depot", "W", 0, None)),
        ("W", 4, {"location": "east"}, ("depot", "W", 4, None)),
        ("W", 0, {"load": ("r1",)}, ("depot", "W", 0, "r1")),
        ("W", 4, {"start": 101, "departure": 101}, ("window", "W", 4, None)),
        ("W", 1, {"location": "moon"}, ("unknown", "W", 1, None)),
        ("W", 1, {"load": ("r9",)}, ("unknown", "W", 1, "r9")),
    ],
)
def test_names_the_rule_vehicle_stop_and_request(relay, vehicle, position, changes, expected):
    assert expected in found(relay, with_stop(relay_plan(), vehicle, position, **changes))


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"cost": 31.99}, "cost"),
        ({"status": "partial"}, "status"),
        ({"status": "optimal", "lower_bound": 31}, "status"),
        ({"lower_bound": 33}, "bound"),
        ({"status": "partial", "unserved": [Unserved("r1", "why not")]}, "unserved"),
        ({"status": "partial", "unserved": [Unserved("r9", "why not")]}, "unknown"),
        ({"transfers_allowed": False}, "stop"),
    ],
)
def test_rejects_a_false_claim(relay, changes, rule):
    assert {it.rule for it in check(relay, replace(relay_plan(), **changes))} == {rule}


def test_every_vehicle_needs_exactly_one_route(relay):
    west, _ = relay_plan().routes
    assert {("fleet", "W", None, None), ("fleet", "E", None, None)} <= found(
        relay, replace(relay_plan(), routes=(west, west))
    )


def test_a_request_cannot_be_forgotten(relay):
    day = replace(relay, requests=(*relay.requests, Request("r3", "a", "b", 1)))
    assert found(day, relay_plan()) == {("unserved", None, None, "r3")}


def test_loading_at_a_transfer_point_lies_in_its_window(relay):
    day = with_location(relay, "hub", window=(0, 15))
    assert found(day, relay_plan()) == {("window", "W", 2, "r2"), ("window", "E", 2, None)}


def test_each_vehicle_has_its_own_capacity(relay):
    west, east = relay.vehicles
    day = replace(relay, vehicles=(replace(west, capacity=6.5), east))
    assert found(day, relay_plan()) == {("capacity", "W", 2, "r2")}


def test_one_empty_call_is_allowed_but_no_second_and_none_elsewhere(relay):
    def trip(*names):
        between = [Stop(name, 10 * i, 10 * i, 10 * i + 2) for i, name in enumerate(names, 1)]
        west = Route("W", [Stop("west", 0, 0, 0), *between, Stop("west", 90, 90, 90)])
        east = Route("E", [Stop("east", 0, 0, 0)] * 2)
        return found(replace(relay, requests=()), Plan((west, east), 8, "feasible"))

    assert trip("hub") == set()
    assert trip("hub", "hub") == {("revisit", "W", 2, None)}
    assert trip("east") == {("stop", "W", 1, None), ("cost", None, None, None)}


def test_two_pickups_at_one_address_are_two_stops(relay):
    day = replace(relay, requests=(Request("r1", "a", "d", 1), Request("r2", "a", "d", 1)))
    both = ("r1", "r2")
    west = [
        Stop("west", 0, 0, 0),
        Stop("a", 3, 3, 4, load=both),
        Stop("d", 10, 10, 11, unload=both),
        Stop("west", 14, 14, 14),
    ]
    plan = Plan((Route("W", west), Route("E", [Stop("east", 0, 0, 0)] * 2)), 12, "feasible")
    assert {(it.rule, it.stop) for it in check(day, plan)} == {("stop", 1), ("stop", 2)}


def test_a_missing_leg_cannot_be_driven(relay):
    distance = np.array(relay.distances)
    distance[relay.index["a"], relay.index["hub"]] = np.inf
    day = replace(relay, travel=Travel("matrix", distance=distance, duration=relay.durations))
    assert found(day, relay_plan()) == {("leg", "W", 2, None)}


def test_a_tiny_scale_does_not_hide_a_late_stop(relay):
    scale = 1e-9
    locations = [
        Location(at.id, x=at.x * scale, y=at.y * scale, window=(0, 20 * scale))
        for at in relay.locations
    ]
    plan = replace(relay_plan(), cost=32 * scale)
    for vehicle in "WE":
        plan = with_stops(
            plan,
            vehicle,
            lambda stops: [
                replace(
                    it,
                    arrival=it.arrival * scale,
                    start=it.start * scale,
                    departure=it.departure * scale,
                )
                for it in stops
            ],
        )
    assert {it.rule for it in check(replace(relay, locations=locations), plan)} == {"window"}


def test_the_reference_plans_pass_and_damage_to_them_does_not(data):
    paths = sorted((data / "athens" / "plans").glob("*.json"))
    assert len(paths) == 12
    for path in paths:
        day, plan = read(data / "athens" / path.name), read_plan(path)
        assert check(day, plan) == []

        ride = max(transfers_of(day, plan), key=lambda it: it.wait).before
        late = with_stop(plan, ride.vehicle, ride.last, start=ride.unloaded + 480)
        skipped = with_stops(plan, ride.vehicle, lambda stops: [stops[0], *stops[2:]])
        small = replace(day, vehicles=[replace(it, capacity=24) for it in day.vehicles])
        slow = replace(day, travel=replace(day.travel, speed_kmh=19.9))
        assert {"synchronisation", "window", "service"} <= {it.rule for it in check(day, late)}
        assert "cost" in {it.rule for it in check(day, skipped)}
        assert {it.rule for it in check(small, plan)} == {"capacity"}
        assert {it.rule for it in check(slow, plan)} == {"travel"}
        assert {it.rule for it in check(day.without_transfers(), plan)} == {"stop"}


def with_part(instance, kind, name, **changes):
    parts = [replace(it, **changes) if it.id == name else it for it in getattr(instance, kind)]
    return replace(instance, **{kind: parts})


@pytest.mark.parametrize(
    ("kind", "name", "kept", "broken", "expected"),
    [
        ("vehicles", "W", {"shift": (0, 27)}, {"shift": (0, 26.9)}, ("shift", "W", 4, None)),
        ("vehicles", "W", {"shift": (0, 99)}, {"shift": (0.1, 99)}, ("shift", "W", 0, None)),
        ("vehicles", "E", {"max_duty": 27}, {"max_duty": 26.9}, ("max_duty", "E", 4, None)),
        ("vehicles", "W", {"speed_factor": 2}, {"speed_factor": 0.9}, ("travel", "W", 1, None)),
        ("requests", "r1", {"max_ride": 19}, {"max_ride": 18.9}, ("max_ride", "E", 3, "r1")),
        ("requests", "r1", {"skills": []}, {"skills": ["cold"]}, ("skills", "E", 2, "r1")),
        ("locations", "west", {"skills": ["x"]}, {"setup": 1}, ("setup", "W", 4, None)),
        ("locations", "b", {"setup": 7}, {"setup": 7.1}, ("setup", "E", 1, None)),
        ("locations", "hub", {"storage": False}, {"skills": ["x"]}, ("skills", "W", 2, None)),
    ],
)
def test_names_each_further_rule_just_past_its_limit(relay, kind, name, kept, broken, expected):
    assert check(with_part(relay, kind, name, **kept), relay_plan()) == []
    assert expected in found(with_part(relay, kind, name, **broken), relay_plan())


def test_a_load_that_lies_alone_needs_storage(relay):
    steps = {"W": [Load("r1"), Unload("r1", at="hub")]}
    steps["E"] = [Load("r2"), Load("r1", at="hub"), Unload("r1"), Unload("r2")]
    roomy = with_location(with_part(relay, "vehicles", "E", capacity=13), "d", window=(0, 99))
    plan = make_plan(roomy, steps)
    assert found(with_location(roomy, "hub", storage=False), plan) == {("storage", "E", 2, "r1")}


def test_each_dimension_has_its_capacity(relay):
    vehicles = [replace(it, capacity=(10, 2)) for it in relay.vehicles]
    requests = [replace(it, demand=(1, 2 + r)) for r, it in enumerate(relay.requests)]
    assert found(replace(relay, vehicles=vehicles, requests=requests), relay_plan()) == {
        ("capacity", "E", 1, "r2"),
        ("capacity", "W", 2, "r2"),
    }


def test_calls_are_counted_against_max_calls(relay):
    again = Stop("hub", 18, 18, 20), Stop("hub", 20, 20, 22)
    plan = with_stops(relay_plan(), "W", lambda stops: [*stops[:3], *again, *stops[3:]])
    for most, breaches in ((2, [4]), (3, [])):
        faults = check(with_location(relay, "hub", max_calls=most), plan)
        assert [it.stop for it in faults if it.rule in ("max_calls", "revisit")] == breaches


def test_the_cost_is_the_sum_worked_out_on_paper(relay):
    rates = {"fixed_cost": 5, "cost_per_distance": 2, "cost_per_hour": 20}
    day = with_location(with_part(relay, "vehicles", "W", **rates), "hub", handover_cost=0.25)
    cost = (5 + 2 * 16 + 20 * 27 / 60) + 16 + 2 * 0.25
    assert check(day, replace(relay_plan(), cost=cost, distance=32)) == []
    faults = check(day, replace(relay_plan(), distance=31))
    assert [it.rule for it in faults] == ["cost", "distance"]


def test_only_an_optional_vehicle_stays_home_and_only_an_open_route_ends_anywhere(relay):
    spare = Vehicle("S", "west", "east", 1)
    plan = with_stops(relay_plan(), "W", lambda stops: stops[:-1])
    plan = replace(plan, routes=(*plan.routes, Route("S", ())), cost=29)
    day = replace(relay, vehicles=(*relay.vehicles, spare))
    assert {("depot", "S", None, None), ("depot", "W", 3, None)} <= found(day, plan)
    day = with_part(day, "vehicles", "S", optional=True)
    assert check(with_part(day, "vehicles", "W", destination=None), plan) == []
