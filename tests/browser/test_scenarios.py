"""Two ways through the whole dashboard: a planner's with rates, and the day of the cargo bikes."""

import re

import pytest

from pdpt._support.journeys import journeys
from pdpt.handover_prices import RUNS
from tests.browser.driving import COMPILING_MS, expect, settle
from tests.browser.test_own_data import file, press
from tests.browser.test_transfers import allow_seconds
from tests.waiting import wait_for

pytestmark = pytest.mark.browser

# All lies on one meridian, and the two pickups are due at once, so both vans go out.
ORDERS = b"""\
id,pickup_lat,pickup_lon,delivery_lat,delivery_lon,demand,pickup_from,pickup_until
north,37.90,23.7,38.00,23.7,1,08:00,08:05
south,38.00,23.7,37.90,23.7,1,08:00,08:05
"""
FLEET = b"""\
id,origin_lat,origin_lon,capacity,fixed_cost,cost_per_km,cost_per_hour
Ana,37.90,23.7,5,40,0.5,0
Bo,38.00,23.7,5,40,0.5,0
"""
HUBS = b"id,lat,lon\nMiddle,37.95,23.7\n"
KM = 11.1195
"""A tenth of a degree. Alone, each van drives it twice; with two hand-overs half-way, once."""


def test_from_a_spreadsheet_with_rates_to_the_price_at_which_transfers_stop_paying(visitor):
    page, own = visitor.open("instance"), visitor.workspace
    press(page, "Import", "radio")
    box = page.get_by_test_id("stFileUploader").filter(has_text="Orders, and perhaps")
    files = [file("orders.csv", ORDERS), file("fleet.csv", FLEET), file("hubs.csv", HUBS)]
    box.locator("input").set_input_files(files)
    press(page, "Make the day")
    expect(page.get_by_role("button", name="Solve this day")).to_be_visible(timeout=COMPILING_MS)
    press(page, "Transfers", "link")
    press(page, "What is it worth?", "radio")
    allow_seconds(page, 0.3)
    press(page, "Solve both")

    price = 0.5 * 2 * KM / 2
    headline = re.compile(rf"^Transfers stop paying at {price:.2f}")
    expect(page.get_by_role("heading", name=headline)).to_be_visible(timeout=COMPILING_MS)
    expect(page.get_by_text("This rests on the plans found")).to_be_visible()
    expect(page.locator(".st-key-price .annotation-text")).to_contain_text(f"{price:.2f}")
    row = page.locator(".st-key-cost-table tr").filter(has_text="Distance")
    expect(row).to_contain_text(re.compile(r"44\.5 km\s*22\.24.*22\.2 km\s*11\.12.*11\.12"))
    [saved] = own.instances()
    assert sum(run.handover_price is not None for run in own.runs(saved.id)) == RUNS


def test_a_parcel_is_followed_from_van_to_bike_and_replayed(visitor):
    page, own = visitor.open("instance"), visitor.workspace
    press(page, "Cargo bikes", "radio")
    wait_for(own.instances)
    press(page, "Solve this day")
    settle(page)
    page.get_by_role("spinbutton", name="Seconds").fill("2")
    page.keyboard.press("Enter")
    settle(page)
    page.locator(".st-key-solve button").click()
    [saved] = own.instances()
    wait_for(lambda: [run for run in own.runs(saved.id) if not run.active])
    expect(page.get_by_role("button", name="Stop")).to_be_hidden()
    plan = own.plan(own.runs(saved.id)[0].id)
    van, bike = next(
        rides
        for rides in journeys(own.instance(saved.id), plan).values()
        if [ride.vehicle.split("-")[0] for ride in rides] == ["van", "bike"]
    )

    press(page, "Transfers", "link")
    expect(page.locator(".pdpt-zone")).to_be_attached()
    page.get_by_role("cell", name=van.request, exact=True).click()
    story = page.locator(".pdpt-story")
    expect(story).to_contain_text(f"{van.vehicle} picks it up")
    expect(story).to_contain_text(f"{bike.vehicle} takes it")
    expect(story.get_by_role("img", name="bike")).to_be_visible()
    for ride, mode in ((van, "van"), (bike, "bike")):
        page.get_by_label("Time of day").fill(f"{round((ride.loaded + ride.unloaded) / 2, 2):g}")
        holder = page.locator(f".pdpt-van.{mode}", has=page.locator(".pdpt-parcel.followed"))
        expect(holder).to_have_attribute("data-vehicle", ride.vehicle)
    before = page.locator(".pdpt-clock").inner_text()
    press(page, "Play")
    expect(page.locator(".pdpt-clock")).not_to_have_text(before)
