from collections import Counter

import pytest

import pdpt
from pdpt import InputError
from pdpt.city.streets import Point
from pdpt.cli import main
from tests.city import towns


def generated(scenario, *arguments, **settings):
    return pdpt.generate(*arguments, scenario=scenario, sketch=True, **settings)


def fewest_transfers(day, request):
    """By skills alone: a search over the places that one vehicle can link."""
    reached, transfers = {request.pickup}, -1
    while request.delivery not in reached:
        places = (request.pickup, request.delivery, *day.transfer_points)
        areas = [
            {at for at in places if {*day.location(at).skills} <= {*vehicle.skills}}
            for vehicle in day.vehicles
        ]
        reached = reached.union(*(area for area in areas if area & reached))
        transfers += 1
        assert transfers < 3
    return transfers


def km_from_the_edge(day, location):
    zone = day.provenance["zone"]
    km = Point(zone["lat"], zone["lon"]).km_to(day.coordinates[day.index[location]])
    return km - zone["radius_km"]


def test_bikes_work_inside_the_zone_and_vans_outside():
    day = generated("cargo-bikes", 50)
    for at in day.locations[:100]:
        able = {"bike" in it.skills for it in day.vehicles if {*at.skills} <= {*it.skills}}
        assert able == {km_from_the_edge(day, at.id) < 0}
    assert all(0 <= km_from_the_edge(day, at) < 0.3 for at in day.transfer_points)
    assert Counter(fewest_transfers(day, it) for it in day.requests) == {0: 15, 1: 30, 2: 5}
    van, bike = day.vehicles[0], day.vehicles[-1]
    assert bike.capacity < van.capacity
    assert bike.speed_factor < van.speed_factor


def test_vans_that_meet_have_no_storage():
    day = generated("meetings", 20)
    assert {day.location(at).storage for at in day.transfer_points} == {False}
    assert {fewest_transfers(day, it) for it in day.requests} == {0, 1}


@pytest.mark.parametrize("windows", "SML")
@pytest.mark.parametrize("scenario", ["cargo-bikes", "meetings"])
def test_every_request_can_be_served(scenario, windows):
    day = generated(scenario, 25, windows)
    plan = pdpt.solve(day, "search", iterations=200)
    assert (plan.unserved, pdpt.check(day, plan)) == ((), [])


def test_a_courier_has_one_depot_and_ordinary_rates():
    day = generated("courier", 10)
    assert {(it.origin, it.destination, it.optional) for it in day.vehicles} == {
        ("depot", "depot", True)
    }
    assert (day.vehicles[0].fixed_cost, day.vehicles[0].cost_per_distance) == (40, 0.4)


def test_the_zone_is_moved_and_resized_by_flags(tmp_path):
    flags = "--sketch --scenario cargo-bikes --zone 37.99,23.74 --zone-km 0.8 --vehicles 5"
    assert main(["generate", *flags.split(), "-o", str(tmp_path / "day.json")]) == 0
    day = pdpt.read(tmp_path / "day.json")
    assert day.provenance["zone"] == {"lat": 37.99, "lon": 23.74, "radius_km": 0.8}
    assert day == generated("cargo-bikes", zone=(37.99, 23.74), zone_km=0.8, vehicles=5)
    assert len(day.vehicles) == 5


@pytest.mark.parametrize("scenario", ["cargo-bikes", "meetings"])
def test_the_zone_fits_a_small_town(scenario, tmp_path):
    (file := tmp_path / "town.osm").write_bytes(towns.osm_xml())
    day = pdpt.generate(8, scenario=scenario, streets=file, place=towns.CENTRE, roads=True)
    assert day.provenance["zone"]["radius_km"] < 1


@pytest.mark.parametrize(
    ("scenario", "settings", "words"),
    [
        ("cargo-bike", {}, "cargo-bikes"),
        ("paper", {"zone_km": 1}, "has no zone"),
        ("meetings", {"zone": (10, 10)}, "0 junctions inside"),
        ("meetings", {"zone_km": 9}, "0 outside"),
        ("cargo-bikes", {"transfer_points": 1}, "2 or more transfer points"),
        ("cargo-bikes", {"vehicles": 2}, "3 or more vehicles"),
    ],
)
def test_settings_that_make_no_day_are_explained(scenario, settings, words):
    with pytest.raises(InputError, match=words):
        generated(scenario, 5, **settings)
