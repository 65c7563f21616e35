"""What may change a day's meaning is understood or asked about. Nothing else is asked about.

A table is written as "heading=cell|cell; heading=cell", and gets its coordinates here.
"""

import csv
import io
import random
import shlex

import pytest

from pdpt import InputError
from pdpt.formats.spreadsheets.assembly import Settings, assemble
from pdpt.formats.spreadsheets.files import tables_in
from pdpt.formats.spreadsheets.findings import Choice
from pdpt.formats.spreadsheets.reading import read_tables
from pdpt.formats.spreadsheets.understood import understood
from tests.mutations import mutations, outcomes

POINTS = {
    "orders": "pickup_lat=37.97|37.96; pickup_lon=23.72; delivery_lat=38.0; delivery_lon=23.72",
    "fleet": "origin_lat=37.97; origin_lon=23.72",
}
SHIFT = "shift_from=08:00; shift_until=16:00"
TWO_DAYS = "date=2026-03-02|2026-03-03; pickup_from=09:00|10:00"


def csv_of(columns):
    named = [it.strip().split("=") for it in columns.split(";") if it.strip()]
    cells = [values.split("|") for _, values in named]
    rows = [[it[n % len(it)] for it in cells] for n in range(max(map(len, cells)))]
    text = io.StringIO()
    csv.writer(text).writerows([[name for name, _ in named], *rows])
    return text.getvalue().encode()


def read(orders, fleet="", flags="", points=POINTS):
    tables = {}
    for kind, columns in (("orders", orders), ("fleet", fleet)):
        if columns or kind == "orders":
            tables |= tables_in(csv_of(f"{points[kind]}; {columns}"), kind, kind)
    words = shlex.split(flags)
    pairs = zip(words[::2], words[1::2], strict=True)
    return read_tables(tables, choices=[Choice("", flag[2:], value) for flag, value in pairs])


def values(reading, name):
    reading.require_sound()
    records = (it for part in reading.records.values() for it in part)
    return [pytest.approx(it.numbers[name], abs=0.01) for it in records if name in it.numbers]


@pytest.mark.parametrize(
    ("orders", "fleet", "name", "expected"),
    [
        ("Qty=2|3; Weight (kg)=600|700", "Capacity (kg)=1000", "demand", [600, 700]),
        ("Gewicht=600|700", "capacity=1000", "demand", [600, 700]),
        ("weight_lbs=1500|100", "capacity_kg=1000", "demand", [680.39, 45.36]),
        ("weight=1500 lbs|200 kg", "Payload (t)=1", "demand", [0.68, 0.2]),
        ("weight=1500|200; weight_unit=lb|kg", "capacity_kg=1000", "demand", [680.39, 200]),
        ("weight=900|200", "capacity_kg=1000", "demand", [900, 200]),
        ("Weight (kg)=12|8; Unit=box; volume_unit=m3", "capacity=90", "demand", [12, 8]),
        ("weight=3; volume=500 l", "max_volume_m3=4; max_weight=9", "demand_2", [0.5, 0.5]),
        ("Priority=urgent|low", "", "priority", [100, 0]),
        ("priority=1|3", "", "priority", [1, 3]),
        ("Max ride time (h)=1.5|0", "", "max_ride", [90]),
        ("Parking time=0:04", "", "setup", [4, 4]),
        ("", "Max working hours=8", "max_duty", [480]),
        ("", "Daily rate=€1,250.50", "fixed_cost", [1250.5]),
        ("", "€/km=0,40", "cost_per_km", [0.4]),
        ("", "Cost per mile=$1.61", "cost_per_km", [1]),
        ("", "hourlyWage=16.8 EUR/h", "cost_per_hour", [16.8]),
        ("", "Cost per minute=0.5", "cost_per_hour", [30]),
        ("", "cost_per_km=0; fixed_cost=0", "cost_per_km", []),
        ("", "Speed (mph)=10", "speed", [16.09]),
        ("", "Speed factor=80%", "speed_factor", [0.8]),
        ("passengers=2|1; luggage=1|2", "seats=4", "demand", [2, 1]),
        ("", "Fleet size=3; capacity=10", "capacity", [10, 10, 10]),
        ("serviceSeconds=90|300", "", "service", [1.5, 5]),
        ("service_hours=0.25|0.5", "", "service", [15, 30]),
        ("service=PT5M|1h 30m", "", "service", [5, 90]),
        ("service=1899-12-30 00:05:00|00:10:00", "", "service", [5, 10]),
        ("delivery_window=9am-1pm|2-4pm", "", "delivery_from", [540, 840]),
        ("Delivery slot=0800-1200|1300-1700", "", "delivery_until", [720, 1020]),
        ("delivery_until=22:00 to 02:00|10:00", "", "delivery_until", [1560, 600]),
        ("pickup_from=202603020900|20260302100030", "", "pickup_from", [540, 600.5]),
        ("pickup_from=1772438400000|1772442000000", "", "pickup_from", [480, 540]),
        ("pickup_from=2026-03-02T07:00:00+02:00", SHIFT, "pickup_from", [420, 420]),
        ("date=2026-03-02; pickup_from=09:00|10:00", SHIFT, "pickup_from", [540, 600]),
    ],
)
def test_it_is_understood(orders, fleet, name, expected):
    assert values(read(orders, fleet), name) == expected


@pytest.mark.parametrize(
    ("orders", "fleet", "answer", "name", "expected"),
    [
        ("Abholzeit=09:00|10:00", "", "--column pickup_from=Abholzeit", "pickup_from", [540, 600]),
        ("Termin=930|1045", "", "--ignore Termin", "pickup_from", []),
        (
            "info=09:00-10:00|11:00-12:00",
            "",
            "--column delivery_window=info",
            "delivery_from",
            [540, 660],
        ),
        ("qty=1|2; Masse=612|733", "capacity=1000", "--column demand=Masse", "demand", [612, 733]),
        ("weight=30|20; volume=2|3", "capacity=99", "--column demand=volume", "demand", [2, 3]),
        ("weight=1|2; in=t", "capacity_kg=3500", "--column demand_unit=in", "demand", [1e3, 2e3]),
        ("weight=1500|200", "capacity (t)=3.5", "--unit weight=kg", "demand", [1.5, 0.2]),
        ("weight_t=0.6", "capacity=1000", "--unit fleet.capacity=kg", "demand", [600, 600]),
        ("weight_lbs=1500", "capacity=900", "--unit fleet.capacity=kg", "demand", [680.39] * 2),
        ("", "Anzahl=2; capacity=10", "--column fleet.count=Anzahl", "capacity", [10, 10]),
        ("Prio=1|3", "", "--assume smallest-first", "priority", [3, 1]),
        ("Prio=1|3", "", "--assume largest-first", "priority", [1, 3]),
        ("max_ride=1800", "", "--unit max_ride=s", "max_ride", [30, 30]),
        ("", "max_duty=8", "--unit fleet.max_duty=h", "max_duty", [480]),
        ("", "Cost=40", "--column fleet.fixed_cost=Cost", "fixed_cost", [40]),
        ("service=300|600", "", "--unit durations=s", "service", [5, 10]),
        ("service=0.00347222|0.00694444", "", "--unit durations=days", "service", [5, 10]),
        ("service=05:00|10:30", "", "--unit durations=mm:ss", "service", [5, 10.5]),
        ("pickup_from=800|930", "", "--unit times=hhmm", "pickup_from", [480, 570]),
        ("pickup_from=8.30|9.15", "", "--unit times=hhmm", "pickup_from", [510, 555]),
        ("delivery_window=8-12|13-17", "", "--unit times=h", "delivery_until", [720, 1020]),
        ("pickup_from=28800|32400", "", "--unit times=s", "pickup_from", [480, 540]),
        ("pickup_from=600; pickup_until=3600|7200", "", "--unit times=s", "pickup_from", [10, 10]),
        ("pickup_from=1772438400", SHIFT, "--time-zone Europe/Athens", "pickup_from", [600, 600]),
        (
            "pickup_from=2026-07-02T08:00:00Z",
            SHIFT,
            "--time-zone Europe/Athens",
            "pickup_from",
            [660, 660],
        ),
        (
            "pickup_from=23:10; delivery_until=00:20",
            "",
            "--assume overnight",
            "delivery_until",
            [1460] * 2,
        ),
        (
            "pickup_from=23:10; delivery_until=00:20",
            "",
            "--assume same-day",
            "delivery_until",
            [20] * 2,
        ),
        (
            "pickup_from=23:00|00:30",
            "start=22:00; end=06:00",
            "--assume overnight",
            "pickup_from",
            [1380, 1470],
        ),
        (
            "pickup_until=23:00|01:00",
            "shift=22:00-06:00",
            "--assume overnight",
            "pickup_until",
            [1380, 1500],
        ),
        (TWO_DAYS, SHIFT, "--date 2026-03-03", "pickup_from", [600]),
        (TWO_DAYS, "", "--shift-date 2026-03-02", "pickup_from", [540, 2040]),
        (
            "pickup_from=2026-03-02 09:00|2026-03-03 10:00",
            "",
            "--date 2026-03-02",
            "pickup_from",
            [540],
        ),
        ("demand=1|2; Run=Mon|Tue", "", "--only Run=tue", "demand", [2]),
        ("demand=1|2; Tag=Montag|Dienstag", "", "--only Tag=montag", "demand", [1]),
        ("demand=1|2; Tour=2 Mar|3 Mar", "", "--only 'Tour=3 mar'", "demand", [2]),
        ("demand=1|2; status=delivered|open", "", "--skip status=delivered", "demand", [2]),
        (
            "",
            "capacity=5|7; state=ok|maintenance",
            "--skip fleet.state=maintenance",
            "capacity",
            [5],
        ),
    ],
)
def test_it_is_asked_about_and_an_offered_answer_settles_it(orders, fleet, answer, name, expected):
    with pytest.raises(InputError) as refusal:
        read(orders, fleet).require_sound()
    assert answer in str(refusal.value)
    assert values(read(orders, fleet, answer), name) == expected


@pytest.mark.parametrize(
    ("orders", "fleet", "doubt"),
    [
        ("Goods=frozen|dry", "", "which vehicle may serve an order"),
        ("Service level=express|standard", "", "a priority among orders"),
        ("zone=north|south", "zone=south|north", "tied to a vehicle"),
        ("who=Nikos", "id=Nikos|Eleni", "tied to a vehicle"),
        ("Open=Mo-Fr 08:00-18:00", "", "a time in words"),
        ("Zeitfenster=8-12 Uhr", "", "a time"),
        ("pickup_from=08:00:00-10:00", "", "if they are ranges"),
        ("demand=2; trips=3|1", "", "several orders"),
        ("When=AM|PM", "", "a time in words"),
        ("Order Date=2026-03-02|2026-03-03; pickup_from=09:00", "", "several dates"),
        ("pickup_date=2026-03-02; delivery_date=2026-03-03", SHIFT, "which is planned"),
        ("pickup_from=07:00; timezone=UTC", SHIFT, "a column of time zones"),
        ("window 2=14:00-15:00", "", "a second time window"),
        ("skills=fridge|", "capacity=10", "the fleet has no column of skills"),
        ("demand=1", "capacity=10; capacity_2=4", "needs both demand_2 and capacity_2"),
        ("", "capacity=10; Cost per month=900", "looks like a cost"),
        ("", "capacity=10; Cost per km (cents)=40", "looks like a cost"),
        ("", "capacity=10; handover_cost=2", "looks like a cost"),
        ("", "capacity=10; Speed=1.2", "a vehicle's own speed"),
        ("", "skills=lift; Fridge=yes", "list all skills under 'skills'"),
        ("", "capacity=10; active=0|1", "a rule for some rows"),
        ("", "capacity=10; battery_km=80", "a route's length"),
        ("", "capacity=10; Lunch=12:00-12:30", "a driver's break"),
    ],
)
def test_what_cannot_be_read_stops_the_import_until_it_is_answered(orders, fleet, doubt):
    (fault,) = read(orders, fleet).faults
    assert doubt in fault.text
    assert read(orders, fleet, str(fault.choices[-1])).faults == []


@pytest.mark.parametrize(
    "column",
    [
        "phone=2101234567|2107654321",
        "customer_id=1512345678|1712345678",
        "Kundennummer=1005|1010",
        "price=12.5|30",
        "postcode=11741|10558",
        "floor=2|3",
        "customer=Ann|Bob",
        "remarks=ring twice|closed 13:00-14:00",
        "created_at=2026-03-01 09:00|2026-02-27 11:00",
        "status=open|confirmed",
        "priority=normal",
        "Goods=frozen",
        "box=L|M",
        "city=Athens",
        "Country=GR",
        "Street no=12-14|15-18",
        "Unit=3B|12",
        "SMS sent=yes|no",
    ],
)
def test_a_column_that_changes_nothing_needs_no_question(column):
    orders, fleet = "demand=1|2; pickup_from=09:00", f"city=Athens; capacity=9; {SHIFT}"
    plain, wider = read(orders, fleet), read(f"{orders}; {column}", fleet)
    assert wider.faults == []
    assert [it.numbers for it in wider.records["orders"]] == [
        it.numbers for it in plain.records["orders"]
    ]


def test_true_points_by_the_red_sea_are_not_a_swapped_athens():
    yanbu = "pickup_lat=24.09; pickup_lon=38.06; delivery_lat=24.02; delivery_lon=38.19"
    assert values(read("", points={"orders": yanbu}), "pickup_lat") == [24.09]
    swapped = {"orders": "pickup_lat=23.72; pickup_lon=37.98; delivery_lat=23.7; delivery_lon=38"}
    assert "look swapped" in read("", points=swapped).faults[0].text
    for word, latitude in (("swapped", 37.98), ("as-written", 23.72)):
        assert values(read("", "", f"--assume {word}", swapped), "pickup_lat") == [latitude]


def test_each_column_is_shown_with_its_values_as_understood():
    reading = read("lbs=1000; Pickup slot=9-11am|1-2pm; stop=a|b", "capacity_kg=900")
    shown = [(it.column and it.column.name, it.values) for it in understood(reading, "orders")]
    assert shown[4:] == [
        ("demand", ["453.592 kg"]),
        ("pickup_window", ["09:00–11:00", "13:00–14:00"]),
        (None, ["a", "b"]),
    ]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--ignore dat", "no column 'dat'; did you mean 'date'"),
        ("--column demnd=date", "did you mean 'demand'"),
        ("--unit pickup_from=kg", "'kg' is none of"),
        ("--date 3.3.2026", "as in 2026-03-02"),
        ("--date 2026-03-09", "no row is for Mon 9 Mar 2026"),
        ("--time-zone Europe/Athen", "did you mean 'Europe/Athens'"),
        ("--only date=never", "no row has 'never'"),
        ("--ignore fleet.id", "there is no table of fleet"),
    ],
)
def test_a_wrong_answer_is_named(flags, message):
    with pytest.raises(InputError, match=message):
        read(TWO_DAYS, "", flags).require_sound()


@pytest.mark.parametrize(
    "export",
    [
        f"{TWO_DAYS}; delivery_window=10:00-12:00|1-2pm; status=open|cancelled; service=300|600",
        "ready=2026-03-02T07:00:00Z|2026-03-03T08:00:00+02:00; due=2026-03-03 12:00; Qty=2",
        "pickup_from=950|1010; eta=1772438400; weight=1500|20; uom=lb|kg; volume=3; skills=a|",
    ],
    ids=range(3),
)
def test_a_damaged_export_and_any_offered_answers_end_in_a_day_or_a_message(export):
    fleet = tables_in(csv_of(f"{POINTS['fleet']}; {SHIFT}; capacity_kg=900; count=2"), "f", "fleet")
    rng = random.Random(0)

    def settle(data):
        tables, choices = tables_in(data, "orders", "orders") | fleet, []
        reading = read_tables(tables)
        while len(choices) < 12 and (doubts := [it for it in reading.faults if it.choices]):
            choices.append(rng.choice(rng.choice(doubts).choices))
            try:
                reading = read_tables(tables, choices=choices)
            except InputError as error:
                raise AssertionError("an offered answer was refused") from error
        understood(reading, "orders")
        assemble(reading, Settings(transfer_points=0))

    assert min(outcomes(settle, mutations(csv_of(f"{POINTS['orders']}; {export}"), 80))) > 5
