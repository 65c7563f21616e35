import math
from dataclasses import replace

import numpy as np
import pytest

import pdpt
from pdpt import InputError
from pdpt.city.street_sources import sketch
from pdpt.cli import main
from pdpt.formats.spreadsheets import editing
from pdpt.formats.spreadsheets.assembly import Settings, assemble, preview
from pdpt.formats.spreadsheets.files import tables_in
from pdpt.formats.spreadsheets.instance_tables import tables_of
from pdpt.formats.spreadsheets.reading import read_tables
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.heuristics.construction import insertion_serves_all
from tests.city import towns
from tests.city.towns import corner
from tests.formats.spreadsheets.sheets import FLEET, HUBS, ORDERS, imported
from tests.instances import random_day
from tests.mutations import mutations, outcomes

PLACES = "id,pickup_lat,pickup_lon,delivery_lat,delivery_lon\n"


def orders_between(*pairs):
    return PLACES + "\n".join(
        ",".join(map(str, (f"o{n}", *a, *b))) for n, (a, b) in enumerate(pairs)
    )


def remade(day, change=lambda tables: tables):
    tables, settings = tables_of(day)
    return assemble(read_tables(change(tables), plane=not day.geographic), settings).instance


def test_orders_alone_get_the_fewest_vans_and_transfer_points():
    clashing = ORDERS.replace("08:00,09:30", "08:15,08:20").replace("08:15,10:00", "08:15,08:20")
    day, remarks = imported(clashing, None, None, transfer_points=2)
    assert (len(day.vehicles), len(day.transfer_points)) == (2, 2)  # are 6 km apart
    assert pdpt.solve(day, "rlns", iterations=20).complete
    assert "vehicles proposed: 2" in str(remarks)


def test_an_impossible_order_does_not_swell_the_proposed_fleet():
    day, remarks = imported(ORDERS, None, None, capacity=100, transfer_points=0)
    assert [van.capacity for van in day.vehicles] == [100]
    assert "A-3 will be left out" in str(remarks)


def test_untimed_orders_are_spread_over_office_hours():
    points = np.random.default_rng(0).uniform((37.9, 23.6), (38.1, 23.8), (40, 2, 2))
    day, _ = imported(orders_between(*points), None, None, transfer_points=0)
    assert (day.location("depot").window, day.clock_start) == ((480, 960), 0)
    assert insertion_serves_all(day)
    assert len(day.vehicles) > 1


def test_damaged_orders_alone_end_in_a_day_or_a_message():
    files = mutations(ORDERS.encode(), 200, seed=1)
    assert min(outcomes(lambda data: imported(data, None, None), files)) > 20


def test_on_roads_a_stranded_order_is_named_and_the_rest_is_served():
    inside = corner(1, 1), corner(5, 4)
    orders = orders_between(
        inside, inside[::-1], (corner(2, 2), towns.LANE[0]), ((44.9, 9.0), inside[0])
    )
    day, remarks = imported(orders, None, None, streets=towns.streets(), roads=True)
    assert "row 4, column delivery_lat: o2 delivery lies on streets that are cut off" in str(
        [*map(str, remarks)]
    )
    assert "o3 pickup lies 11.1 km from the nearest street" in str(remarks)
    plan = pdpt.solve(day, "rlns", iterations=20)
    assert [(it.request, "no road" in it.reason) for it in plan.unserved] == [
        ("o2", True),
        ("o3", True),
    ]


def test_the_streets_of_another_city_are_refused():
    with pytest.raises(InputError, match="most points lie outside the streets of town"):
        imported(streets=towns.streets(), roads=True)


@pytest.mark.parametrize("make", ["imported", "generated", "roads", "plane"])
def test_a_day_survives_the_trip_through_its_tables(make, relay):
    inside = corner(0, 1), corner(5, 4)
    day = {
        "imported": lambda: imported(ORDERS.replace("09:30", "09:30:07.5")).instance,
        "generated": lambda: pdpt.generate(5, sketch=True, vehicles=2),
        "roads": lambda: imported(
            orders_between(inside), None, None, streets=towns.streets(), roads=True
        )[0],
        "plane": lambda: relay,
    }[make]()
    again = remade(day)
    before, after = Nodes(day), Nodes(again)
    shift = (day.clock_start or 0) - (again.clock_start or 0)
    assert after.opens == pytest.approx(before.opens + shift)
    assert after.closes == pytest.approx(before.closes + shift)
    for name in ("minutes", "service", "demand", "capacity"):
        assert getattr(after, name) == pytest.approx(getattr(before, name))
    assert [it.id for it in again.requests] == [it.id for it in day.requests]
    assert again.provenance.get("streets") == (
        sketch().record if make == "imported" else day.provenance.get("streets")
    )


def test_a_day_that_tables_cannot_hold_is_not_edited(relay):
    matrix = next(it for it in map(random_day, range(9)) if it.travel.metric == "matrix")
    loading = replace(relay, locations=[replace(at, service=3) for at in relay.locations])
    for day in (matrix, loading):
        with pytest.raises(InputError, match="cannot be edited"):
            tables_of(day)


def test_points_are_added_and_moved():
    def change(tables):
        orders = editing.with_row(tables["orders"], [(23.70, 37.96), (23.71, 37.97)])
        return {
            "orders": editing.with_point_moved(orders, 2, "delivery_", (23.75, 38.0)),
            "fleet": editing.with_row(tables["fleet"], [(23.72, 37.95)] * 2),
            "hubs": editing.with_row(editing.new_table("hubs"), [(23.73, 37.94)]),
        }

    day = remade(imported().instance, change)
    assert day.location("order 4 pickup") == pdpt.Location("order 4 pickup", 37.96, 23.7, service=6)
    assert (day.location("A-1 delivery").lat, day.location("A-1 pickup").lat) == (38.0, 37.9921)
    assert (day.vehicles[1].capacity, day.location("van 2 end").window) == (2000, (450, 960))
    assert (day.transfer_points, day.location("hub 1").window) == (("hub 1",), (0, math.inf))


def test_a_preview_shows_the_rows_without_faults():
    reading = read_tables(tables_in(ORDERS.replace("8.5", "-1").encode(), "day"))
    assert [it.id for it in preview(reading, Settings()).requests] == ["A-1", "A-3"]


def test_the_templates_import_as_they_are():
    csv_files = (editing.template_csv(kind) for kind in ("orders", "fleet", "hubs"))
    day, remarks = imported(editing.template_workbook(), None, None)
    assert (day, remarks) == (imported(*csv_files).instance, [])
    assert pdpt.solve(day, "rlns", iterations=20).complete


def run_import(flags):
    return main(["import", "orders.csv", *flags.split(), "-o", "day.json"])


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (
        ("orders", ORDERS.replace("demand", "Heft")),
        ("fleet", FLEET),
        ("hubs", HUBS),
    ):
        (tmp_path / f"{name}.csv").write_text(text)
    return tmp_path


def test_the_command_takes_three_tables_and_a_corrected_match(files, capsys):
    flags = "--vehicles fleet.csv --transfer-points hubs.csv --name day"
    assert run_import(flags) == 2
    assert "--column demand=Heft" in capsys.readouterr().err
    assert run_import(f"--ignore Heft --explain {flags}") == 0
    said = " ".join(capsys.readouterr().err.split())
    assert "Heft (not used) 12, 8.5, 1250" in said
    assert "pickup_service pickup_service 5 min, 4 min, 6 min" in said
    assert run_import(f"--column demand=heft {flags}") == 0
    assert pdpt.read("day.json") == imported().instance


def test_the_command_lists_faults_and_leaves_the_old_file(files, capsys):
    (files / "day.json").write_text("old")
    (files / "fleet.csv").write_text(FLEET.replace("2000", "-1").replace("07:30", "x"))
    assert run_import("--vehicles fleet.csv") == 2
    assert capsys.readouterr().err.count("fleet.csv: row 2, column") == 2
    assert (files / "day.json").read_text() == "old"


def test_the_command_measures_on_a_street_file(files):
    (files / "town.osm").write_bytes(towns.osm_xml())
    (files / "orders.csv").write_text(orders_between((corner(0, 3), corner(0, 2))))
    assert run_import("--streets town.osm --transfer-points 1") == 0
    day = pdpt.read("day.json")
    assert (day.distances[0, 1], len(day.transfer_points)) == (pytest.approx(0.903, abs=1e-3), 1)
