"""Costs and further rules in the exports and in words. The figures are worked out in the days."""

import csv
import io
import json
from dataclasses import replace

import openpyxl
import pytest

from pdpt import Plan, Route, Unserved, check
from pdpt.cli.progress import summary
from pdpt.views import escape
from pdpt.views.convergence import History, convergence_spec
from pdpt.views.document import day_document
from pdpt.views.exports import FORMATS, export
from pdpt.views.maps import notebook_html
from pdpt.views.style import vehicle_colour
from pdpt.views.units import Units
from pdpt.views.worth import worth_of_transfers
from tests.views.drawn_instances import CURRENCY, athens_relay, kerb_relay, second_call_relay


def sheets(day, plan):
    book = openpyxl.load_workbook(io.BytesIO(export(day, plan, "xlsx")))
    tables = {sheet.title: list(sheet.values) for sheet in book}
    return {
        title: [dict(zip(header, row, strict=True)) for row in rows]
        for title, (header, *rows) in tables.items()
    }


def test_the_workbook_has_the_costs_and_says_whom_to_meet_where_and_when():
    book = sheets(*kerb_relay())
    assert list(book) == ["Summary", "Costs", "Hand-overs", "W", "E"]
    assert [(it["Amount"], it["Cost"]) for it in book["Costs"]] == [
        ("1 van and 1 bike", 30),
        ("0.8 h", 51),
        ("29.0", 42),
        ("2 hand-overs", 3),
        (None, 126),
    ]
    assert [(it["Stops"], it["Cost"]) for it in book["Summary"]] == [(3, 54.5), (3, 71.5)]
    assert book["W"][2]["Hand-overs"] == "Meet E at hub at 16\nHand r1 to E\nTake r2 from E"
    assert [it["What"] for it in book["E"]] == ["start", "pickup", "transfer", "delivery"]


def test_each_call_at_a_point_has_its_own_instructions():
    notes = [it["Hand-overs"] for it in sheets(*second_call_relay())["W"]]
    assert (notes[2], notes[5]) == ("Leave r1 for your later call", "Take r1 back")


def test_tables_have_each_dimension_and_a_vehicle_keeps_its_colour_when_another_stays_home():
    day, plan = kerb_relay()
    rows = list(csv.DictReader(io.StringIO(export(day, plan, "csv").decode())))
    assert [(float(it["on_board"]), float(it["on_board_2"])) for it in rows[1:3]] == [
        (6, 1),
        (7, 3),
    ]
    features = [it["properties"] for it in json.loads(export(day, plan, "geojson"))["features"]]
    strokes = {it["vehicle"]: it["stroke"] for it in features if it["kind"] == "route"}
    assert strokes == {"W": vehicle_colour(1), "E": vehicle_colour(2)}


@pytest.mark.parametrize("ending", FORMATS)
def test_a_plan_in_which_all_stay_home_is_exported(ending):
    day, _ = kerb_relay()
    unserved = [Unserved(it.id, "No room.") for it in day.requests]
    plan = Plan([Route(it.id, ()) for it in day.vehicles], 0, "partial", unserved)
    assert not check(day, plan)
    assert export(day, plan, ending)


def test_a_priced_day_shows_money_and_its_currency_stays_text():
    day, plan = kerb_relay()
    assert summary(day, plan).startswith(
        f"Status feasible: cost 126.00 {CURRENCY} (1 van and 1 bike"
    )
    assert "126.00 $&lt;b&gt;*%d" in notebook_html(day, plan)
    layout = convergence_spec(day, [History("run", 1, [(0, 126)])])["layout"]
    assert layout["yaxis"]["title"]["text"] == f"Cost ({escape.plotly(CURRENCY)})"


def test_money_is_not_scaled_like_hectometres():
    day, plan = athens_relay()
    day = replace(day, vehicles=[replace(it, fixed_cost=1) for it in day.vehicles], currency="€")
    worth = worth_of_transfers(Units.of(day), replace(plan, cost=200), replace(plan, cost=187.5))
    assert worth.headline == "Transfers save 12.50 € (6.2 %)"


def test_priorities_come_before_the_cost_in_the_worth_of_transfers():
    day, plan = kerb_relay()
    day = replace(day, requests=[replace(day.requests[0], priority=5), day.requests[1]])
    without, with_them = (
        replace(plan, cost=cost, status="partial", unserved=[Unserved(name, "No room.")])
        for name, cost in (("r1", 10), ("r2", 99))
    )
    worth = worth_of_transfers(Units.of(day), without, with_them, day)
    assert worth.headline == "Transfers serve requests of higher priority"


@pytest.mark.parametrize("zone", ["centre", {"lat": 1}, {"lat": "x", "lon": 2, "radius_km": 1}])
def test_a_zone_that_makes_no_sense_is_not_drawn(zone):
    day, _ = athens_relay()
    assert day_document(replace(day, provenance={"zone": zone}))["zone"] is None
