"""The Instance page without a browser."""

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from pdpt.dashboard import service
from pdpt.dashboard.instance.grid import frame_of, with_cells
from pdpt.formats import dumps
from pdpt.formats.spreadsheets.files import tables_in
from pdpt.formats.spreadsheets.reading import read_tables
from pdpt.runs import hosting
from pdpt.views.escape import markdown
from tests.city import towns
from tests.formats.spreadsheets.sheets import FLEET, ORDERS
from tests.waiting import PATIENCE_SECONDS


@pytest.fixture
def own():
    yield service.lab().workspace()
    service.lab().close()


def instance_page(mode="Generate"):
    page = AppTest.from_file(hosting.SITE / "app.py", default_timeout=PATIENCE_SECONDS)
    page.switch_page("pages/instance.py").session_state["instance-mode"] = mode
    return run(page)


def run(element):
    page = element.run()
    assert not page.exception
    return page


def press(page, label):
    return run(next(button for button in page.button if button.label == label).click())


def upload(page, name, content):
    return run(page.file_uploader[0].upload(name, content))


def days(own):
    return [own.instance(saved.id) for saved in own.instances()]


def test_without_streets_the_day_is_on_the_sketch_and_says_so(own):
    page = instance_page()
    page.number_input(key="requests").set_value(4)
    page.number_input(key="recipe-vehicles").set_value(2)
    page = press(page, "Generate")
    assert [(day.name, len(day.vehicles)) for day in days(own)] == [("athens-sketch-4-M-0", 2)]
    assert any("on a sketch of Athens" in text.value for text in page.markdown)
    assert any("PDPT_OFFLINE is set" in text.value for text in page.caption)

    press(page, "Delete this day")
    assert not days(own)


def test_an_uploaded_street_file_serves_the_generator(own):
    page = upload(instance_page(), "town.osm", towns.osm_xml())
    page.number_input(key="recipe-vehicles").set_value(2)
    page.toggle(key="generate-roads").set_value(True)
    press(page, "Generate")
    assert [(day.name, day.travel.metric) for day in days(own)] == [("town-25-M-0", "matrix")]


def test_a_place_is_never_taken_for_a_path(own, tmp_path):
    (tmp_path / "town.osm").write_bytes(towns.osm_xml())
    page = instance_page()
    page.text_input(key="place").set_value(str(tmp_path / "town.osm"))
    assert "cannot fetch the place" in press(page, "Generate").error[0].value
    assert not days(own)


def test_settings_that_cannot_work_get_a_notice(own):
    page = instance_page()
    page.number_input(key="recipe-capacity").set_value(3)
    assert "does not fit a capacity of 3" in press(page, "Generate").error[0].value


def test_a_bad_file_gets_a_notice_and_the_open_day_stays(own, relay):
    page = upload(instance_page("Open"), "relay.json", dumps(relay).encode())
    page = upload(page, "cut.json", dumps(relay).encode()[:200])
    assert "not valid JSON" in page.error[0].value
    assert days(own) == [relay]
    assert any("2 requests" in text.value for text in page.markdown)


def test_a_key_that_is_not_used_is_named_and_a_refused_rule_can_be_left_out(own, relay):
    text = dumps(relay).replace('"capacity"', '"breaks": [[60, 90]], "capacity"')
    page = upload(instance_page("Open"), "old.json", text.encode())
    assert "is not used" in page.warning[0].value
    page = upload(page, "new.json", text.replace('"version": 1', '"version": 2').encode())
    assert "break cannot be planned for" in page.error[0].value
    page = press(page, markdown("Open it without breaks"))
    assert markdown("breaks is ignored") in page.warning[0].value
    assert {*days(own)} == {relay}


def test_orders_that_name_places_get_their_table_of_travel_later(own):
    page = upload(instance_page("Import"), "orders.csv", b"pickup,delivery\nShop,School\n")
    legs = b"from,to,time\nShop,School,240\nSchool,Shop,300\n"
    page = run(page.file_uploader[-1].upload("legs.csv", legs))
    page = press(press(page, "They are hours"), "They are hours")  # the second takes it back
    press(press(page, "They are seconds"), "Make the day")
    [day] = days(own)
    assert {*day.durations.flat} == {0, 4, 5}


def test_an_upload_with_faults_is_kept_until_a_better_one_comes(own):
    page = upload(instance_page("Import"), "orders.csv", ORDERS.replace("8.5", "-1").encode())
    page.session_state["instance-mode"] = "Generate"
    run(page).session_state["instance-mode"] = "Import"
    assert any("1 fault" in text.value for text in run(page).markdown)

    for name, table in (("fleet.csv", FLEET), ("monday.csv", ORDERS)):
        page = run(page.file_uploader[-1].upload(name, table.encode()))
    press(page, "Make the day")
    assert [(day.name, day.vehicles[0].id) for day in days(own)] == [("monday", "West")]


def test_the_editor_shows_a_shifted_row_whole_and_numbers_new_rows_on():
    table = tables_in(ORDERS.replace("8.5", "8,5").encode(), "day")["orders"]
    frame = frame_of(table)
    assert frame.iloc[1].tolist()[-2:] == ["4", "6"]

    frame.iloc[1, 1:] = [*ORDERS.splitlines()[2].split(","), None]
    added = frame.iloc[[0]].assign(row=pd.NA, c0="A-4")
    edited = with_cells(table, pd.concat([frame.iloc[1:], added]))
    reading = read_tables({"orders": edited})
    assert reading.faults == []
    assert [(it.row.number, it.id) for it in reading.records["orders"]] == [
        (3, "A-2"),
        (4, "A-3"),
        (5, "A-4"),
    ]


def test_a_click_makes_a_scenario_whose_zone_is_resized_and_then_kept(own):
    page = instance_page()
    page.number_input(key="requests").set_value(4)
    page = run(page.segmented_control(key="scenario").set_value("cargo-bikes"))
    radius = next(it for it in page.number_input if it.label == "Radius of the zone, km")
    page = run(radius.set_value(0.9))
    run(page.segmented_control(key="scenario").set_value("meetings"))
    assert [(day.name, day.provenance["zone"]["radius_km"]) for day in days(own)] == [
        ("athens-sketch-meetings-4-M-0", 0.9),
        ("athens-sketch-cargo-bikes-4-M-0", 0.9),
        ("athens-sketch-cargo-bikes-4-M-0", 1.3),
    ]
