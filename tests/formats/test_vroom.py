"""VROOM's input. The truth is VROOM itself, which is given matrices and so asks no server."""

import json
import math
import random
from pathlib import Path

import pytest

import pdpt
from pdpt import InputError, Location, Request
from pdpt.cli import main
from pdpt.formats import parse_instance
from tests.brute_force import optimum

SAMPLE = Path(__file__).with_name("samples") / "vroom.json"
ON_THE_MAP = Path(__file__).with_name("cases") / "other-formats" / "vroom.json"


def parsed(document, **options):
    return parse_instance(json.dumps(document).encode(), "day", **{"warn": len} | options)


def sample_with(path, value):
    document = part = json.loads(SAMPLE.read_bytes())
    *outer, key = (int(it) if it.isdigit() else it for it in path.split("."))
    for step in outer:
        part = part[step]
    part[key] = value
    return document


def random_input(seed):
    """A tiny problem, and what VROOM's cost is for each unit of our distance."""
    rng, zero = random.Random(seed), 1_772_438_400 * (seed % 2)
    spots = [[rng.randrange(20) for _ in "xyz"] for _ in range(6)]

    def matrix(per_step, per_climb):
        return [
            [per_step * (abs(x - u) + abs(y - v)) + per_climb * max(w - z, 0) for u, v, w in spots]
            for x, y, z in spots
        ]

    def task(number):
        opens = zero + rng.randrange(3600)
        windows = {"time_windows": [[opens, opens + rng.randrange(900, 5000)]]}
        step = {"id": number, "location_index": rng.randrange(1, 6), "service": rng.randrange(300)}
        return step | (windows if rng.random() < 0.6 else {})

    costs, rate = rng.choice(
        [({}, 60), ({"per_hour": 0, "per_km": 100}, 100), ({"per_hour": 1800, "per_km": 50}, 1)]
    )
    van = {"start_index": 0, "end_index": 0, "time_window": [zero, zero + 9000], "costs": costs}
    van["speed_factor"] = rng.choice([1, 2])
    document = {
        "vehicles": [van | {"id": k, "capacity": [rng.randint(4, 8), 99]} for k in (1, 2)],
        "matrices": {"car": {"durations": matrix(60, 24), "distances": matrix(500, 100)}},
    }
    for n in range(0, 6, 2):
        kind, load = (
            rng.choice(["both", "both", "delivery", "pickup", None]),
            [rng.randint(1, 5), 1],
        )
        if kind == "both":
            shipment = {"amount": load, "pickup": task(n), "delivery": task(n + 1)}
            document.setdefault("shipments", []).append(shipment)
        else:
            document.setdefault("jobs", []).append(task(n) | ({kind: load} if kind else {}))
    return document, rate


def test_the_optimum_of_what_we_read_is_what_vroom_finds(tmp_path):
    vroom = pytest.importorskip("vroom", reason="pyvroom is installed on Linux for x64 only")
    served = []
    for seed in range(60):
        document, rate = random_input(seed)
        (tmp_path / "input.json").write_text(json.dumps(document))
        summary = vroom.Input.from_json(tmp_path / "input.json").solve(5, 1).summary
        theirs = math.inf if summary.unassigned else summary.cost
        assert optimum(parsed(document)) * rate == pytest.approx(theirs, abs=1), seed
        served.append(not summary.unassigned)
    assert 5 < sum(served) < 55


def with_further_rules(seed):
    """Shipments at places of their own, for two vehicles that differ in all that is read."""
    rng, document = random.Random(seed), random_input(seed)[0]
    document.pop("jobs", None)
    zero, rates = document["vehicles"][0]["time_window"][0], document["vehicles"][0]["costs"]
    document["shipments"] = []
    for first in (1, 3):
        shipment = {"amount": [rng.randint(1, 5) for _ in "ab"], "skills": rng.choice([[], [1]])}
        for row, end in enumerate(("pickup", "delivery"), start=first):
            opens = zero + rng.randrange(2400) + 1200 * (row - first)
            shipment[end] = {"id": row, "location_index": row, "setup": rng.choice([0, 600])}
            shipment[end]["time_windows"] = [[opens, opens + rng.randrange(300, 3000)]]
        document["shipments"].append(shipment)
    for van, skills in zip(document["vehicles"], ([1], []), strict=True):
        van |= {"skills": skills, "capacity": [rng.randint(5, 8) for _ in "ab"]}
        van |= {
            "end_index": rng.choice([0, 5]),
            "time_window": [zero, zero + rng.choice([5000, 9000])],
        }
        van["speed_factor"] = 1 if len(rates) and rates["per_hour"] else rng.choice([1, 2])
        scale = rng.choice([1, 2])
        van["costs"] = {it: rate * scale for it, rate in ({"per_hour": 3600} | rates).items()}
        van["costs"]["fixed"] = rng.randint(1, 3000)
        if rng.random() < 0.4:
            del van["end_index"]
    return document


def test_so_it_is_with_costs_and_further_rules(tmp_path):
    vroom = pytest.importorskip("vroom", reason="pyvroom is installed on Linux for x64 only")
    served = []
    for seed in range(40):
        (tmp_path / "input.json").write_text(json.dumps(document := with_further_rules(seed)))
        summary = vroom.Input.from_json(tmp_path / "input.json").solve(5, 1).summary
        theirs = math.inf if summary.unassigned else summary.cost
        plan = pdpt.solve(parsed(document), "search", iterations=100)
        assert (plan.cost if plan.complete else math.inf) == pytest.approx(theirs, abs=2), seed
        served.append(not summary.unassigned)
    assert 5 < sum(served) < 35


@pytest.mark.parametrize("priority", [5, 25])
def test_beside_a_job_the_priority_of_a_shipment_counts_twice(tmp_path, priority):
    vroom = pytest.importorskip("vroom", reason="pyvroom is installed on Linux for x64 only")
    here, there = ({"location_index": it, "time_windows": [[60, 60]]} for it in (1, 2))
    document = {
        "vehicles": [{"id": 1, "start_index": 0}],
        "jobs": [{"id": 1, "priority": priority, **here}],
        "shipments": [
            {"priority": 10, "pickup": {"id": 2, **there}, "delivery": {"id": 3, **there}}
        ],
        "matrices": {"car": {"durations": [[0, 60, 60], [60, 0, 60], [60, 60, 0]]}},
    }
    (tmp_path / "input.json").write_text(json.dumps(document))
    summary = vroom.Input.from_json(tmp_path / "input.json").solve(5, 1).summary
    assert max(it.priority for it in parsed(document).requests) == summary.priority


def test_seconds_become_minutes_and_a_job_is_loaded_at_the_start():
    said = []
    day = parse_instance(SAMPLE.read_bytes(), "day", warn=said.append)
    assert said == [
        "day: the distance of a plan is what VROOM would minimise: the minutes of driving"
    ]
    assert day.requests == (
        Request("shipment 1", "pickup 1", "delivery 2", 5),
        Request("job 3", "job 3 at the depot", "job 3", 2),
    )
    pickup = day.location("pickup 1")
    assert (pickup.window, pickup.service) == ((500, 520), 1.5)
    assert day.location("job 3 at the depot").window == (480, 480)
    assert (day.transfer_points, optimum(day)) == (("hub 9",), 3 + 4 + 5.5)


def test_longitude_comes_first():
    with pytest.warns(pdpt.InputWarning, match="straight lines at 20 km/h"):
        assert pdpt.read(ON_THE_MAP).location("delivery 2") == Location("delivery 2", 38, 23.72)


@pytest.mark.parametrize(
    ("path", "value", "cause", "key"),
    [
        ("vehicles.0.breaks", [{"id": 1}], "a driver's break", "breaks"),
        ("vehicles.0.max_tasks", 0, "a route's length or its stops", "max_tasks"),
        ("vehicles.0.costs", {"per_km": 9}, "per_km differently", "costs"),
        ("vehicles.0.costs", {"per_task_hour": 9}, "the time at stops", "per_task_hour"),
        ("vehicles.0.profile", "bike", "differ in profile", "profile"),
        ("vehicles.0.start_index", None, "starts at its first stop", "open_route"),
        ("jobs.0.time_windows", [[0, 9], [20, 29]], "a second time window", "time_windows"),
    ],
)
def test_a_rule_that_we_lack_is_refused_until_it_is_ignored(path, value, cause, key):
    with pytest.raises(InputError, match=f"{cause}.*--ignore {key}$"):
        parsed(sample_with(path, value))
    assert len(parsed(sample_with(path, value), ignore=[key]).requests) == 2


@pytest.mark.parametrize(
    ("path", "value", "rule", "key"),
    [
        ("vehicles.0.costs", {"fixed": 9}, "fixed_cost", "fixed"),
        ("vehicles.0.costs", {"per_hour": 9}, "cost_per_distance", "costs"),
        ("vehicles.0.speed_factor", 2, "speed_factor", "speed_factor"),
        ("vehicles.0.end_index", None, "open_route", "open_route"),
        ("vehicles.0.end_index", 1, "optional", "optional"),
        ("jobs.0.skills", [1], "skills", "skills"),
        ("jobs.0.priority", 9, "priority", "priority"),
        ("jobs.0.setup", 60, "setup", "setup"),
        ("jobs.0.delivery", [2, 99], "capacities", "capacity"),
    ],
)
def test_a_rule_is_read_unless_it_is_ignored(path, value, rule, key):
    assert rule in parsed(sample_with(path, value)).rules
    assert parsed(sample_with(path, value), ignore=[key]).rules == set()


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("jobs.0.pickup", [1, 0], r"jobs\[0\].*both delivers and picks up"),
        ("vehicles.0.time_window", [0, 43200], "job 3.*write it as a shipment"),
        ("jobs.0.location_index", 3, "index 3 lies beyond the 3 rows"),
        ("jobs.0.location", [37.9, 123.7], r"\[lon, lat\]"),
        ("jobs.0.time_window", [0, 9], "did you mean 'time_windows'"),
        ("jobs.0.delivery", [2], "the same number of entries"),
    ],
)
def test_a_fault_is_named(path, value, message):
    with pytest.raises(InputError, match=message):
        parsed(sample_with(path, value))


def test_the_command_adds_transfer_points_and_a_speed(tmp_path):
    (hubs := tmp_path / "hubs.csv").write_text("id,lat,lon,open_from\nlocker,37.99,23.72,09:00\n")
    output = tmp_path / "day.json"

    def imported(path, *flags):
        assert main(["import", str(path), *flags, "-o", str(output)]) == 0
        return pdpt.read(output)

    day = imported(ON_THE_MAP, "--transfer-points", str(hubs), "--speed-kmh", "30")
    assert (day.transfer_points, day.travel.speed_kmh) == (("locker",), 30)
    assert day.location("locker") == Location("locker", 37.99, 23.72, window=(540, math.inf))
    day = imported(SAMPLE, "--transfer-points", "1")
    assert day.transfer_points == ("hub 9", "hub 1")
    assert day.durations[-1].tolist() in day.durations[:-1].tolist()
