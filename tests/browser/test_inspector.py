"""The inspector, as the exported file shows it. The relay's figures are worked out in days.py."""

import math
import re

import pytest
from playwright.sync_api import expect

import pdpt
from pdpt._support.journeys import transfers_of
from pdpt.city.point_names import point_names
from pdpt.views.exports import export
from pdpt.views.style import vehicle_colour
from pdpt.views.units import Units
from tests.browser.driving import drawn
from tests.instances import relay_plan
from tests.views.drawn_instances import (
    CURRENCY,
    hasty_plan,
    idle_plan,
    kerb_relay,
    second_call_relay,
    with_stop,
)

pytestmark = pytest.mark.browser


@pytest.fixture
def exported(page, tmp_path):
    """Opens a plan's exported file. The test fails on a script error or any other request."""
    trouble = []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda it: it.url.startswith("file:") or trouble.append(it.url))

    def open_file(day, plan):
        (tmp_path / "day.html").write_bytes(export(day, plan, "html"))
        page.goto((tmp_path / "day.html").as_uri())
        drawn(page)
        return page

    yield open_file
    assert not trouble


def table(page):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(".pdpt-rows tbody tr").evaluate_all(cells)


def marked(page):
    return page.locator("tr[aria-selected=true] td:first-child")


def each(locator, attribute):
    return locator.evaluate_all("(all, name) => all.map(it => it.getAttribute(name))", attribute)


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def stop(page, request, end):
    return page.locator(f".leaflet-pdpt-day-pane [data-request={request}][data-end={end}]")


def test_a_row_shows_its_parcels_journey_in_each_carriers_colour(exported, relay):
    page = exported(relay, relay_plan())
    assert table(page) == [
        ["r1", "W", "E", "hub", "9", "16", "7"],
        ["r2", "E", "W", "hub", "16", "16", "0"],
    ]
    page.get_by_role("cell", name="r1").click()
    expect(page.locator(".pdpt-story p")).to_have_text(
        "Parcel r1: W picks it up at a at 3 and leaves it at hub at 9. It waits 7. "
        "E takes it at 16 and delivers it to c at 23."
    )
    assert each(page.locator(".pdpt-ride"), "stroke") == [vehicle_colour(0), vehicle_colour(1)]
    expect(page.locator(".leaflet-pdpt-day-pane")).to_have_css("opacity", "0.16")
    expect(page.locator(".pdpt-arrow[data-request=r1]")).to_have_css("stroke-opacity", "1")
    expect(page.locator(".pdpt-arrow[data-request=r2]")).to_have_css("stroke-opacity", "0.07")
    page.keyboard.press("Escape")
    expect(page.locator(".pdpt-ride")).to_have_count(0)
    expect(page.locator(".leaflet-pdpt-day-pane")).to_have_css("opacity", "1")


def test_the_map_selects_a_point_a_handover_a_parcel_and_a_vehicle(exported, relay):
    page = exported(relay, relay_plan())
    story, hub = page.locator(".pdpt-story"), centre(page.locator(".pdpt-point"))
    page.mouse.click(*hub)
    expect(marked(page)).to_have_text(["r1", "r2"])
    expect(story).to_contain_text("2 hand-overs between W and E, from 9 to 16")
    pickup = centre(stop(page, "r2", "pickup"))
    page.mouse.click((hub[0] + 2 * pickup[0]) / 3, (hub[1] + 2 * pickup[1]) / 3)
    expect(marked(page)).to_have_text(["r2"])
    stop(page, "r1", "delivery").click()
    expect(marked(page)).to_have_text(["r1"])
    story.get_by_role("link", name="E").click()
    expect(story).to_contain_text("its load peaks at 7 of 10. It hands 1 parcel to W.")
    assert each(page.locator(".pdpt-ride"), "data-vehicle") == ["E"]


def test_in_the_replay_parcels_ride_wait_and_change_vans(exported, relay):
    page = exported(relay, relay_plan())

    def holders_at(minute):
        page.get_by_label("Time of day").fill(str(minute))
        where = """all => all.map(it => [it.dataset.request, it.parentNode.dataset.point
            ?? it.closest(".pdpt-van").dataset.vehicle])"""
        return dict(page.locator(".pdpt-parcel").evaluate_all(where))

    assert holders_at(1) == {}
    assert holders_at(12) == {"r1": "hub", "r2": "E"}
    assert holders_at(20) == {"r1": "E", "r2": "W"}
    assert holders_at(26) == {}
    assert holders_at(6.5) == {"r1": "W"}
    ends = centre(stop(page, "r1", "pickup")), centre(page.locator(".pdpt-point"))
    halfway = [sum(axis) / 2 for axis in zip(*ends, strict=True)]
    assert math.dist(centre(page.locator(".pdpt-van[data-vehicle=W]")), halfway) < 4


def test_play_pause_speed_and_stop(exported, relay):
    page = exported(relay, relay_plan())
    page.clock.install(time=0)
    page.clock.pause_at(60)
    slider = page.get_by_label("Time of day")

    def minutes_in_a_second():
        before = float(slider.input_value())
        page.clock.run_for(1000)
        return float(slider.input_value()) - before

    page.get_by_role("button", name="Play").click()
    usual = minutes_in_a_second()
    page.get_by_label("Speed").select_option("4")
    assert minutes_in_a_second() == pytest.approx(4 * usual, rel=0.1)
    page.get_by_role("button", name="Pause").click()
    assert minutes_in_a_second() == 0 < usual
    expect(page.locator(".pdpt-van")).to_have_count(2)
    page.get_by_role("button", name="Stop").click()
    expect(page.locator(".pdpt-van")).to_have_count(0)


def test_the_timeline_shows_service_load_and_waiting_parcels_to_scale(exported, relay):
    page = exported(relay, relay_plan())
    per_minute = float(page.locator(".pdpt-lanes > div > svg").get_attribute("width")) / 27
    starts = each(page.locator("[data-lane=W] .service"), "x")
    assert [float(x) / per_minute for x in starts] == pytest.approx([3, 9, 16, 23])
    window = page.locator("[data-lane=E] .pickup .window")
    assert [float(each(window, it)[0]) / per_minute for it in ("x", "width")] == pytest.approx(
        [10, 2]
    )
    page.get_by_role("tab", name="Load").click()
    expect(page.locator(".pdpt-lane-notes > div")).to_have_text(["7 of 10", "7 of 10"])
    page.get_by_role("tab", name="Waiting parcels").click()
    expect(page.locator(".pdpt-lane-notes > div")).to_have_text(["up to 1"])
    steps = re.findall(r"H([\d.]+)", page.locator(".area").get_attribute("d"))
    assert [float(x) / per_minute for x in steps] == pytest.approx([9, 16, 27])


def test_a_large_fleet_is_listed_as_in_the_plan_and_its_routes_all_look_different(exported):
    day = pdpt.generate(60, sketch=True, vehicles=18)
    plan, units = pdpt.solve(day, "rlns", iterations=150), Units.of(day)
    page = exported(day, plan)
    names = {at: at for at in day.transfer_points} | point_names(day)
    assert table(page)
    for row, it in zip(table(page), transfers_of(day, plan), strict=True):
        assert row[:4] == [it.request, it.before.vehicle, it.after.vehicle, names[it.point]]
        assert row[4:6] == [units.clock(it.before.unloaded), units.clock(it.after.loaded)]
    expect(page.locator(".pdpt-story")).to_contain_text(f"drives {units.distance(plan.cost)}")
    routes = page.locator(".pdpt-route")
    assert (
        len(set(zip(each(routes, "stroke"), each(routes, "stroke-dasharray"), strict=True))) == 18
    )
    expect(page.locator(".pdpt-sketch")).to_be_visible()
    expect(page.locator(".has-streets")).to_be_visible()

    page.get_by_role("tab", name="Parcels 60").click()
    page.get_by_label("Find in the list").fill("R5")
    page.get_by_role("button", name="Load").click()
    found = sorted(it.demand for it in day.requests if it.id.startswith("r5"))
    assert [float(row[2]) for row in table(page)] == found


def test_broken_rules_are_listed_and_marked_where_they_happen(exported, relay):
    page = exported(relay, hasty_plan())
    assert table(page) == [[str(violation)] for violation in pdpt.check(relay, hasty_plan())]
    assert each(page.locator(".pdpt-broken"), "data-place") == ["hub"]
    page.get_by_role("cell", name="synchronisation").click()
    expect(page.locator(".pdpt-story")).to_contain_text("Parcel r2")


def test_a_plan_for_another_day_still_opens(exported, relay):
    foreign = pdpt.Plan([pdpt.Route("X", relay_plan().routes[0].stops)], 1, "optimal")
    for plan in (foreign, with_stop(relay_plan(), 0, 2, location="Mars")):
        page = exported(relay, plan)
        expect(page.get_by_role("cell", name="no such").first).to_be_visible()
        page.get_by_label("Time of day").fill("1")
        page.get_by_role("tab", name="Vehicles").click()
        page.get_by_role("cell", name="W").click()
        expect(page.locator(".pdpt-story")).to_contain_text("Vehicle W")


def test_an_unserved_request_shows_its_reason_on_the_map(exported, relay):
    page = exported(relay, idle_plan())
    expect(page.locator(".pdpt-story")).to_contain_text("No parcel changes vehicle")
    page.mouse.move(*centre(page.locator(".pdpt-unserved").first))
    expect(page.locator(".pdpt-tip")).to_contain_text("Not served. It is too heavy.")


def test_a_meeting_shows_who_waits_and_a_story_tells_the_ride_limit(exported):
    page = exported(*kerb_relay())
    story = page.locator(".pdpt-story")
    expect(story).to_contain_text(f"It costs 126.00 {CURRENCY}, with 1 van and 1 bike")
    assert each(page.locator(".pdpt-lane"), "data-lane") == ["W", "E"]
    assert each(page.locator(".pdpt-lane-names [role=img]"), "aria-label") == ["bike", "van"]
    expect(page.locator(".pdpt-lane .meeting")).to_have_text("W waits 7 for E at hub")
    page.get_by_role("cell", name="r1").click()
    expect(story).to_contain_text("meets E at hub at 16, where W has waited 7. E takes it")
    expect(story).to_contain_text("Its ride takes 19 of the 38 allowed (50 %).")
    slider, bike = page.get_by_label("Time of day"), page.locator(".pdpt-van.bike")
    slider.fill("12")
    expect(bike.locator(".pdpt-bubble")).to_have_text("waits for E")
    assert each(bike.locator(".pdpt-parcel"), "data-request") == ["r1"]
    slider.fill("17")
    expect(bike.locator(".pdpt-bubble")).to_be_empty()
    assert each(bike.locator(".pdpt-parcel"), "data-request") == ["r2"]
    page.locator(".pdpt-lane-names").get_by_text("E").click()
    expect(story).to_contain_text("finishes at c at 24")
    expect(story).to_contain_text("peaks at 7 / 3 of 10 / 4")


def test_flows_are_as_wide_as_their_loads(exported, relay):
    page = exported(relay, relay_plan())
    page.get_by_role("tab", name="Who feeds whom").click()
    expect(page.locator(".pdpt-flow")).to_have_text(
        ["E → hub → W: 1 parcel, load 7", "W → hub → E: 1 parcel, load 6"]
    )
    west, east = (page.locator(".pdpt-flow-node.giver", has_text=name) for name in "WE")
    ratio = west.bounding_box()["height"] / east.bounding_box()["height"]
    assert ratio == pytest.approx(6 / 7, abs=0.01)
    west.click()
    expect(page.locator(".pdpt-story")).to_contain_text("Vehicle W")


def test_a_vehicle_may_take_back_what_it_left(exported):
    page = exported(*second_call_relay())
    page.get_by_role("cell", name="r1").click()
    expect(page.locator(".pdpt-story")).to_contain_text("It waits 20. W takes it back at 28")
