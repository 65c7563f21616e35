"""Files of the kinds that people export. Each gives its right day, or a refusal with a way out.

The right lengths were worked out on paper, and brute force measures those of the days read.
"""

import math
import shlex
from pathlib import Path

import pytest

import pdpt
from pdpt.cli import main
from tests.brute_force import optimum

CASES = Path(__file__).with_name("cases")
FLEET = "orders.csv --vehicles fleet.csv"
NO_PLAN = math.inf


@pytest.fixture
def run_import(tmp_path, monkeypatch, capsys):
    """`pdpt import` in a case's folder: the day, or None after a refusal, and what it said."""

    def run(case, arguments):
        monkeypatch.chdir(CASES / case)
        output = tmp_path / "day.json"
        output.unlink(missing_ok=True)
        words = ["import", *shlex.split(arguments), "--transfer-points", "0", "-o", str(output)]
        assert main(words) == (0 if output.exists() else 2)
        said = capsys.readouterr().err
        return pdpt.read(output) if output.exists() else None, said

    return run


def shortest(day):
    """By brute force, or under further rules by a search that has time to try every plan."""
    if not day.rules:
        return optimum(day)
    plan = pdpt.solve(day, "search", iterations=200)
    return plan.cost if plan.complete else NO_PLAN


def windows(day):
    """Those of each order's pickup and delivery, as in "09:00-10:00 00:00-"."""

    def clock(minutes):
        return "" if minutes == math.inf else "{:02.0f}:{:02.0f}".format(*divmod(minutes, 60))

    ends = ((it.pickup, it.delivery) for it in day.requests)
    return [" ".join("-".join(map(clock, day.location(at).window)) for at in it) for it in ends]


@pytest.mark.parametrize(
    ("case", "files", "length", "times"),
    [
        ("epoch-seconds", "orders.csv", NO_PLAN, ["08:00-08:05 08:00-08:10"]),
        ("matrix-diagonal", "big.json", 12, None),
        ("matrix-diagonal", "null.json", 12, None),
        ("matrix-diagonal", "zero.json", 12, None),
        ("open-route", FLEET, 11.12, None),
        ("other-formats", "darp.txt", 12, None),
        ("other-formats", "pdptw.vrp", 12, None),
        ("other-formats", "vroom.json", 6.67, None),
        ("own-matrix", "no-coordinates.json", 12, None),
        ("own-matrix", f"{FLEET} --matrix minutes.csv", 12, None),
        ("pounds", FLEET, 6.67, None),
        ("qty-taken-for-weight", FLEET, 13.34, None),
        ("range-in-one-cell", FLEET, 8.90, ["00:00- 08:00-14:00", "00:00- 10:00-14:00"]),
        (
            "range-in-one-cell",
            "orders-differing.csv --vehicles fleet.csv",
            8.90,
            ["00:00- 08:00-12:00", "00:00- 10:00-14:00"],
        ),
        (
            "ready-yesterday",
            FLEET,
            6.67,
            ["00:00- 09:00-12:00", "08:30- 09:00-12:00", "08:45- 09:00-12:00"],
        ),
        ("service-at-one-address", FLEET, 6.67, ["08:00-08:20 00:00-"] * 4),
        ("timeslot", "orders.csv", 6.67, ["10:00-11:00 12:00-13:00"]),
        ("vehicle-count", FLEET, 17.79, None),
        ("waits-with-rider", FLEET, 6.67, None),
        ("weight-and-volume", FLEET, 13.34, None),
    ],
)
def test_it_is_understood_without_a_question(run_import, case, files, length, times):
    day, _ = run_import(case, files)
    assert shortest(day) == pytest.approx(length, abs=0.005)
    assert times in (None, windows(day))


@pytest.mark.parametrize(
    ("case", "files", "doubt", "answer", "length", "times"),
    [
        (
            "column-flag-picks-wrong-column",
            FLEET,
            "the demand may be 'Load (pallets)' or 'Load (kg)'",
            "--column 'demand=Load (kg)'",
            13.34,
            ["00:00- 08:00-12:00"] * 2,
        ),
        (
            "courier-export",
            "orders.csv",
            "expected_drop_off_time: looks like a time",
            "--column delivery_until=expected_drop_off_time",
            6.67,
            ["20:00- 00:00-20:30"],
        ),
        (
            "hhmm-times",
            "orders.csv",
            "950 may be the clock time 9:50",
            "--unit times=hhmm",
            NO_PLAN,
            ["09:50-09:55 09:50-10:10", "11:00-11:30 12:00-13:00"],
        ),
        (
            "start-time-headers",
            FLEET,
            "pickupDuration: no unit is stated",
            "--unit durations=s",
            6.67,
            ["13:00-14:00 15:00-15:30"],
        ),
        (
            "taxi-export",
            "trips.csv --capacity 4",
            "pickup_datetime: looks like a time",
            "--column pickup_from=pickup_datetime",
            13.34,
            ["23:10- 00:00-", "23:12- 00:00-"],
        ),
        (
            "utc-times",
            FLEET,
            "these times are in UTC, and those of fleet.csv have no time zone",
            "--time-zone Europe/Athens",
            6.67,
            ["09:00-10:00 00:00-", "14:00-15:00 00:00-"],
        ),
    ],
)
def test_it_is_asked_about(run_import, case, files, doubt, answer, length, times):
    day, said = run_import(case, files)
    assert day is None
    assert doubt in said
    assert answer in said
    day, _ = run_import(case, f"{files} {answer}")
    assert (optimum(day), windows(day)) == (pytest.approx(length, abs=0.005), times)


@pytest.mark.parametrize(
    ("case", "files", "flag", "length"),
    [
        ("open-route", FLEET, "--assume round-trips", NO_PLAN),
        ("other-formats", "darp.txt", "--ignore max_ride", 12),
        ("priority", FLEET, "--ignore priority", NO_PLAN),
        ("service-at-one-address", FLEET, "--assume service-shared", 6.67),
        ("service-at-one-address", FLEET, "--assume service-each", NO_PLAN),
        ("waits-with-rider", FLEET, "--ignore max_ride_time", 6.67),
        ("weight-and-volume", FLEET, "--ignore 'Weight (kg)'", 13.34),
    ],
)
def test_a_rule_can_be_left_out(run_import, case, files, flag, length):
    day, _ = run_import(case, f"{files} {flag}")
    assert (day.rules, optimum(day)) == (set(), pytest.approx(length, abs=0.005))


def solved(day):
    """The plan, and the stops of its first route between the depots."""
    plan = pdpt.solve(day, "search", iterations=200)
    return plan, [stop for stop in plan.routes[0].stops if stop.load or stop.unload]


def test_the_urgent_order_is_served(run_import):
    plan, _ = solved(run_import("priority", FLEET)[0])
    assert [it.request for it in plan.unserved] == ["Routine"]
    assert plan.cost == pytest.approx(13.34, abs=0.005)


def test_one_stop_of_15_minutes_loads_all_four(run_import):
    _, stops = solved(run_import("service-at-one-address", FLEET)[0])
    assert (len(stops), stops[3].departure) == (8, pytest.approx(8 * 60 + 15))


def test_the_rider_boards_just_in_time(run_import):
    _, (boarding, _) = solved(run_import("waits-with-rider", FLEET)[0])
    assert boarding.start == pytest.approx(13 * 60 + 48, abs=0.5)


def test_breaks_are_refused_and_the_skills_hold(run_import):
    day, said = run_import("skills-break", FLEET)
    flags = ["--ignore fleet.break_start", "--ignore fleet.break_end"]
    assert day is None
    assert all(it in said for it in ("a driver's break cannot be planned for", *flags))
    day, _ = run_import("skills-break", " ".join([FLEET, *flags]))
    assert shortest(day) == pytest.approx(11.12, abs=0.005)


def test_a_named_column_is_the_one_with_those_brackets(run_import):
    columns = (
        "demand=Load (kg)",
        "delivery_from=Delivery window (start)",
        "delivery_until=Delivery window (end)",
    )
    flags = " ".join(f"--column '{it}'" for it in columns)
    day, _ = run_import("column-flag-picks-wrong-column", f"{FLEET} {flags}")
    assert [it.demand for it in day.requests] == [600, 600]
    assert windows(day) == ["00:00- 08:00-12:00"] * 2


def test_couriers_go_by_their_ids_and_keep_their_hours(run_import):
    flags = "--vehicles couriers.csv --column delivery_until=expected_drop_off_time"
    day, _ = run_import("courier-export", f"orders.csv {flags}")
    assert [it.id for it in day.vehicles] == ["1", "2"]
    assert day.location("2 start") == pdpt.Location("2 start", 37.95, 23.72, window=(1080, 1380))
    assert optimum(day) == pytest.approx(6.67, abs=0.005)


def test_keys_that_are_not_used_are_listed(run_import):
    _, said = run_import("json-keys-ignored", "day.json")
    for owner, key in (
        ("locations", "time_windows"),
        ("requests", "max_ride_time"),
        ("vehicles", "window"),
    ):
        assert f"warning: day.json: {owner}: the key '{key}' is not used" in said


def test_a_matrix_given_as_orders_is_named(run_import):
    day, said = run_import("own-matrix", "minutes.csv")
    assert day is None
    assert "give it with --matrix" in said
