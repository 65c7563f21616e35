"""No key of a JSON file vanishes without a word, and no file of another tool is misnamed."""

import json
import math

import pytest

import pdpt
from pdpt import InputError
from pdpt.formats import parse_instance, parse_plan
from tests.formats.test_instances import parsed, text_of

DAY = text_of("instance-v1.json")
VERSION_2 = DAY.replace('"version": 1', '"version": 2')


def warnings_of(text, parse=parse_instance):
    said = []
    parse(text.encode(), "day", warn=said.append)
    return said


def with_key(text, entry, before='"demand"'):
    return text.replace(before, f"{entry}, {before}")


@pytest.mark.parametrize(
    ("entry", "before", "warning"),
    [
        ('"time_windw": [0, 9]', '"lon": 23.72}', "locations: the key 'time_windw'.*mean 'window'"),
        ('"breaks": [[0, 9]]', '"capacity"', "vehicles: the key 'breaks'.*a driver's break"),
        ('"window": [0, 60]', '"capacity"', "vehicles: the key 'window' is not used"),
        ('"traffic": 1.2', '"metric"', "travel: the key 'traffic' is not used"),
        ('"current": []', '"travel"', "json: the key 'current' is not used"),
    ],
)
def test_version_1_warns_of_a_key_and_version_2_refuses_it(tmp_path, entry, before, warning):
    (path := tmp_path / "day.json").write_text(with_key(DAY, entry, before))
    with pytest.warns(pdpt.InputWarning, match=warning) as caught:
        assert pdpt.read(path) == parsed(DAY)
    assert [it.filename for it in caught] == [__file__]
    with pytest.raises(InputError, match=entry.split('"')[1]):
        parsed(with_key(VERSION_2, entry, before))


@pytest.mark.parametrize("text", [DAY, VERSION_2])
def test_data_of_ones_own_has_its_place(text):
    assert warnings_of(with_key(text, '"custom": {"colour": "red"}')) == []


def test_a_version_2_field_at_its_default_changes_nothing():
    assert parsed(with_key(VERSION_2, '"priority": 0, "skills": []')) == parsed(DAY)


@pytest.mark.parametrize("entry", ['"priority": "high"', '"prio": 3', '"skill": "lift"'])
def test_version_1_reads_no_field_of_version_2_and_takes_no_key_for_a_slip_of_one(entry):
    (warning,) = warnings_of(text := with_key(DAY, entry))
    assert ('needs "version": 2' in warning) == ("priority" in entry)
    assert parse_instance(text.encode(), "day", warn=len) == parsed(DAY)


def test_a_field_of_version_2_may_stand_in_quotes_and_may_be_ignored():
    text = with_key(VERSION_2, '"optional": "True", "shift": ["5", "400"]', '"capacity"')
    van = parsed(text := with_key(text, '"priority": "2"')).vehicles[0]
    assert (van.optional, van.shift) == (True, (5, 400))
    assert parse_instance(text.encode(), "day", ignore=["optional", "shift"]).rules == {"priority"}


@pytest.mark.parametrize(
    ("entry", "before", "message"),
    [
        ('"fixed_cost": -4', '"capacity"', r"vehicles\[0\].*fixed_cost must be at least 0"),
        ('"time_windows": [[0, 9], [20, 29]]', '"lon": 23.72}', "a second time window"),
    ],
)
def test_a_fault_in_version_2_is_named(entry, before, message):
    with pytest.raises(InputError, match=message):
        parsed(with_key(VERSION_2, entry, before))


def test_a_plan_warns_too():
    text = with_key(text_of("plan-v1.json"), '"driver": "Ann"', '"stops"')
    assert warnings_of(text, parse_plan) == ["day: routes: the key 'driver' is not used"]


@pytest.mark.parametrize(
    ("given", "read", "warning"),
    [(9999, 0, "read as 0"), (None, 0, "read as 0"), (1, 1, "pays it to stay")],
)
def test_a_diagonal_is_mended_only_where_it_bars_the_leg(given, read, warning):
    document = json.loads(text_of("matrix-v1.json"))
    for name in ("distance", "duration"):
        for at, row in enumerate(document["travel"][name]):
            row[at] = given
    day = parsed(text := json.dumps(document))
    assert {*day.distances.diagonal(), *day.durations.diagonal()} == {read}
    assert day.distances[1, 0] == math.inf
    assert [warning in it for it in warnings_of(text)] == [True]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('{"model": {"shipments": []}}', "Google's Route Optimization"),
        ('{"vehicles": [], "vehicle_types": [], "shipments": []}', "GraphHopper"),
        ('{"code": 0, "summary": {}, "routes": []}', "a solution of VROOM's"),
        ('{"type": "FeatureCollection", "features": []}', "GeoJSON"),
        ('<?xml version="1.0"?>\n<problem xmlns="x">', "jsprit"),
        ("C101\n\nVEHICLE\nNUMBER     CAPACITY\n  25  200\n", "Solomon"),
        ("2 4 50 4\n0 80\n", "Cordeau's format for the VRP"),
        ("Route #1: 2 3\nCost 12\n", "a solution file"),
    ],
)
def test_a_format_that_is_not_read_is_named(content, name):
    with pytest.raises(InputError, match=f"^day: this is .*{name}"):
        parsed(content)
