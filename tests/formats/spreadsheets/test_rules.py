"""Costs and further rules, from tables to an instance and back."""

from dataclasses import replace

import pytest

import pdpt
from pdpt import InputError
from pdpt.formats.spreadsheets import editing
from pdpt.formats.spreadsheets.assembly import Settings, assemble
from pdpt.formats.spreadsheets.columns import COLUMNS
from pdpt.formats.spreadsheets.instance_tables import AS_THEY_STAND, tables_of
from pdpt.formats.spreadsheets.reading import read_tables
from tests.formats.spreadsheets.sheets import imported
from tests.formats.spreadsheets.test_doubts import read
from tests.mutations import mutations, outcomes

FULL = [editing.template_csv(kind, full=True) for kind in COLUMNS]


def made(orders, fleet="", flags=""):
    return assemble(read(orders, fleet, flags), Settings(transfer_points=0)).instance


def remade(day):
    tables, settings = tables_of(day)
    return assemble(read_tables(tables, choices=AS_THEY_STAND), settings).instance


def rules_of(day):
    stops = [*(at for it in day.requests for at in (it.pickup, it.delivery)), *day.transfer_points]
    return (
        [(it.demand, it.rules) for it in day.requests],
        [(it.capacity, it.destination is None, it.rules) for it in day.vehicles],
        [day.location(at).rules for at in stops],
        (day.currency, day.provenance.get("zone")),
    )


def test_the_full_templates_give_each_field():
    day, remarks = imported(editing.template_workbook(full=True), None, None)
    assert (day, remarks) == (imported(*FULL).instance, [])
    assert day.requests[1] == pdpt.Request(
        "A-2", "A-2 pickup", "A-2 delivery", (7.5, 2), skills=["fridge"], max_ride=120
    )
    rates = {"fixed_cost": 40, "cost_per_distance": 0.4, "cost_per_hour": 16.8}
    assert day.vehicles[0].rules == rates | {
        "optional": True,
        "max_duty": 420,
        "skills": ("permit",),
    }
    assert day.location("Omonia").rules == {"handover_cost": 0.5, "max_calls": 2, "setup": 2}
    assert day.location("A-3 delivery").rules == {"setup": 5, "skills": ("permit",)}
    assert (day.currency, day.vehicles[1].capacity) == ("€", (60, 4))


@pytest.mark.parametrize("make", ["templates", "courier", "cargo-bikes", "meetings"])
def test_the_editor_loses_nothing(make):
    if make == "templates":
        day = imported(FULL[0], FULL[1].replace("yes,no,420", "yes,yes,420"), FULL[2]).instance
        assert {"open_route", "shift"} <= day.rules
    else:
        day = pdpt.generate(6, scenario=make, sketch=True, vehicles=3)
    assert rules_of(remade(day)) == rules_of(day)


def test_the_editor_turns_hectometres_into_kilometres_and_adds_no_column_to_a_plain_day():
    day = pdpt.generate(3, sketch=True, vehicles=1)
    assert [len(it.header) for it in tables_of(day)[0].values()] == [12, 8, 6]
    van = replace(day.vehicles[0], fixed_cost=5, shift=(30, 400))
    again = remade(replace(day, vehicles=[van]))
    assert again.vehicles[0].cost_per_distance == 10
    assert again.location(again.vehicles[0].origin).window == (510, 880)
    with pytest.raises(InputError, match="cannot tell its skills apart"):
        tables_of(replace(day, vehicles=[replace(van, skills=["a,b"])]))


def test_a_blank_column_changes_nothing():
    tables, settings = tables_of(day := imported().instance)
    for kind, columns in COLUMNS.items():
        for it in (it for it in columns if it.pattern and it.content != "amount"):
            tables[kind] = editing.with_blank_column(tables[kind], it.name)
            assert tables[kind].match[it.name] == len(tables[kind].header) - 1
    assert rules_of(assemble(read_tables(tables), settings).instance) == rules_of(day)


def test_skills_are_lists_or_a_yes_under_their_name():
    day = made("Needs fridge=yes|no", "Equipment=Fridge, tail lift", "--column skills=5")
    assert [it.skills for it in (*day.requests, *day.vehicles)] == [
        ("fridge",),
        (),
        ("fridge", "tail lift"),
    ]
    assert made("skills=a|b").vehicles[0].skills == ("a", "b")


def test_speeds_are_factors_only_where_they_differ():
    assert [it.speed_factor for it in made("", "Speed=15|30 km/h").vehicles] == [0.75, 1.5]
    day = made("", "Speed=30|30")
    assert (day.travel.speed_kmh, day.rules) == (30, set())


def test_a_route_is_open_if_the_vehicle_need_not_return():
    day = made("", "Return to depot=no|yes; shift_until=12:00")
    assert (day.vehicles[0].destination, day.vehicles[0].shift[1]) == (None, 720)
    assert day.location(day.vehicles[1].destination).window == (0, 720)


def test_a_time_for_one_address_is_a_setup_that_begins_within_the_window():
    orders = "delivery_from=09:00; delivery_until=09:10; delivery_service=15"
    door = made(orders, "capacity=9").location("order 2 delivery")
    assert (door.setup, door.service, door.window) == (15, 0, (555, 565))


@pytest.mark.parametrize(
    ("orders", "fleet", "fault"),
    [
        ("", "fixed_cost=9|-4", "fleet: row 3, column fixed_cost: a cost cannot be negative"),
        ("", "cost_per_km=0.4|", "row 3, column cost_per_km: has no value"),
        ("", "cost_per_km=0.4 per h", "not an amount of money for this column"),
        ("", "fixed_cost=€9; cost_per_km=£1", "mixed currencies"),
        ("", "open_route=yes; dest_lat=38; dest_lon=23.7", "also says where it ends"),
        ("priority=soon|3", "", "row 2, column priority: 'soon' is no priority"),
        ("priority=-1|3", "", "a priority must be at least 0"),
    ],
)
def test_a_fault_names_its_place(orders, fleet, fault):
    with pytest.raises(InputError, match=fault):
        made(orders, fleet)


@pytest.mark.parametrize("at", range(3))
def test_damaged_templates_end_in_a_day_or_a_message(at):
    files = mutations(FULL[at].encode(), 60)
    assert min(outcomes(lambda it: imported(*FULL[:at], it, *FULL[at + 1 :]), files)) > 3
