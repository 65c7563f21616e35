import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import pdpt
from pdpt import InputError
from pdpt._geometry import great_circle_km
from pdpt.city import street_sources
from pdpt.city.generator import generate_on
from pdpt.city.generator_events import FleetTried, JunctionsKept, RequestProposed, StopsClustered
from pdpt.city.recipe import Recipe, usual_transfer_points
from pdpt.city.streets import ATHENS
from pdpt.cli import main
from pdpt.formats import dumps
from pdpt.solvers.heuristics.construction import insertion_serves_all
from tests.brute_force import optimum
from tests.city import towns


def generated(*arguments, **settings):
    return pdpt.generate(*arguments, sketch=True, **settings)


@pytest.mark.parametrize(
    ("windows", "widths"), [("S", {60, 90}), ("M", {90, 120}), ("L", {120, 150})]
)
def test_a_day_follows_the_papers_table(windows, widths):
    days = [generated(50, windows, seed, vehicles=2) for seed in range(6)]
    assert {
        max(at.window[1] - at.window[0] for at in day.locations[:100]) for day in days
    } == widths
    stops = [at for day in days for at in day.locations[:100]]
    assert {at.window[0] for at in stops} == set(range(0, 480, 30))
    assert {at.service for at in stops} == set(range(3, 11))
    assert {it.demand for day in days for it in day.requests} == set(range(5, 26))

    day = days[0]
    assert len({b - a for a, b in (at.window for at in day.locations[:100]) if b < 480}) == 1
    assert {at.window for at in day.locations[100:]} == {(0, 480)}
    assert {van.capacity for van in day.vehicles} == {75}
    assert (day.travel, day.clock_start) == (pdpt.Travel("haversine", "hm", 20), 480)
    assert ATHENS.km_to(day.coordinates).max() <= 5


def test_transfer_points_are_as_many_as_in_the_paper_and_grow_from_there():
    counts = [usual_transfer_points(n) for n in (1, 10, 25, 50, 75, 100, 400, 2000)]
    assert counts == [1, 2, 3, 4, 5, 6, 12, 27]


@pytest.mark.parametrize("roads", [False, True])
def test_the_first_vehicle_can_serve_each_request_alone(roads):
    recipe = Recipe(30, "S", speed_kmh=1.5, radius_km=1, transfer_points=0, vehicles=1, roads=roads)
    day = generate_on(towns.streets(), recipe)
    assert all(optimum(replace(day, requests=(it,))) < np.inf for it in day.requests)


@pytest.mark.parametrize("requests", [1, 2, 7, 40])
def test_the_fleet_suffices_and_one_vehicle_fewer_does_not(requests):
    day = generated(requests, "S")
    assert pdpt.solve(day, "rlns", iterations=100).complete
    assert insertion_serves_all(day)
    assert len(day.vehicles) == 1 or not insertion_serves_all(
        replace(day, vehicles=day.vehicles[:-1])
    )


def test_where_few_depots_are_near_enough_the_fleet_still_suffices():
    day = generated(6, speed_kmh=0.9)
    assert insertion_serves_all(day)
    assert len({day.location(van.origin).lat for van in day.vehicles}) == 1


def test_each_transfer_point_is_the_mean_of_the_stops_nearest_to_it():
    day = generated(50, vehicles=1)
    stops, points = day.coordinates[:100], day.coordinates[-4:]
    nearest = great_circle_km(stops[:, None], points).argmin(axis=1)
    means = [stops[nearest == cluster].mean(axis=0) for cluster in range(4)]
    assert points == pytest.approx(np.array(means), abs=1e-6)


def test_a_seed_gives_the_same_day_in_another_process_and_from_its_record():
    day = generated(8, "L", 7, vehicles=2, demand=(1, 3))
    flags = "--requests 8 --windows L --seed 7 --vehicles 2 --demand 1 3"
    command = [sys.executable, "-m", "pdpt", "generate", *flags.split()]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert result.stdout == dumps(day)
    assert "sketch" in result.stderr
    assert generated(**json.loads(result.stdout)["provenance"]["settings"]) == day
    assert generated(8, "L", 8, vehicles=2, demand=(1, 3)).locations != day.locations


def test_more_vehicles_or_points_keep_the_requests():
    few, many = (generated(10, vehicles=n, transfer_points=n) for n in (1, 3))
    assert few.locations[:22] == many.locations[:22]


def test_a_listener_hears_every_step():
    steps = []
    day = generate_on(street_sources.sketch(), Recipe(12), listener=steps.append)
    kinds = list(dict.fromkeys(map(type, steps)))
    assert kinds == [JunctionsKept, RequestProposed, FleetTried, StopsClustered]
    proposals = [it for it in steps if isinstance(it, RequestProposed)]
    assert [it.pickup for it in proposals if it.fault is None] == list(day.locations[:24:2])
    assert any(it.fault for it in proposals)
    assert FleetTried(len(day.vehicles), True) in steps


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"speed_kmh": 0.001}, "could not be served, mostly because the pickup cannot be reached"),
        ({"service": (500, 600)}, "could not be served"),
        ({"capacity": 20}, "up to 25 does not fit a capacity of 20"),
        ({"requests": 0}, "requests must be between 1 and 3000"),
        ({"requests": 10**9}, "requests must be between 1 and 3000"),
        ({"radius_km": 500}, "radius in km must be between 0.1 and 25"),
        ({"windows": "XL"}, "S, M or L"),
        ({"demand": (9, 2)}, "largest demand"),
        ({"seed": -1}, "seed"),
        ({"radius": 3}, "did you mean 'radius_km'"),
        ({"place": (37.9, 23.65), "radius_km": 0.5}, "0 junctions within 0.5 km"),
    ],
)
def test_settings_that_cannot_work_get_a_message(settings, cause):
    with pytest.raises(InputError, match=cause):
        generated(**settings)


def test_the_street_file_of_the_environment_replaces_a_download(tmp_path, monkeypatch, capsys):
    (tmp_path / "town.osm").write_bytes(towns.osm_xml())
    monkeypatch.setenv("PDPT_STREETS", str(tmp_path / "town.osm"))
    assert main(["generate", "--requests", "3", "-o", str(tmp_path / "day.json")]) == 0
    assert pdpt.read(tmp_path / "day.json").name == "town-3-M-0"
    monkeypatch.setenv("PDPT_STREETS", str(tmp_path / "gone.osm"))
    assert main(["generate"]) == 2
    assert "PDPT_STREETS: " in capsys.readouterr().err


def test_on_the_real_streets_the_fleets_are_like_the_reference_days(data):
    streets = street_sources.read_streets(data / "streets" / "athens-drive.graphml.gz")
    ours = [len(generate_on(streets, Recipe(50, it)).vehicles) for it in "SML"]
    theirs = [len(pdpt.read(data / "athens" / f"athens-50-{it}-0.json").vehicles) for it in "SML"]
    assert np.mean(ours) == pytest.approx(np.mean(theirs), abs=1.5)

    day = generate_on(streets, Recipe(100))
    plan = pdpt.solve(day, "rlns", iterations=200)
    assert plan.complete
    assert any(stop.location in day.transfer_points for it in plan.routes for stop in it.stops)
