from dataclasses import replace

from pdpt.options import Options
from pdpt.runs import proofs
from pdpt.views.escape import markdown
from tests.dashboard.pages import labelled, open_page, press, run, words
from tests.runs.puppets import ended
from tests.views.drawn_instances import CURRENCY, kerb_relay


def test_the_panel_makes_a_new_day_and_refuses_a_negative_rate(own, relay):
    page = open_page("solve")
    labelled(page.number_input, "An hour").set_value(-1.0)
    assert "must be" in press(page, "Use these rates").error[0].value
    labelled(page.number_input, "An hour").set_value(20.0)
    labelled(page.text_input, "Currency").set_value("kr")
    press(page, "Use these rates")
    priced, plain = (own.instance(saved.id) for saved in own.instances())
    assert (plain, priced.name, priced.currency) == (relay, "relay (priced)", "kr")
    assert {(it.fixed_cost, it.cost_per_hour, it.optional) for it in priced.vehicles} == {
        (40, 20, True)
    }


def test_the_panel_keeps_rates_that_differ_within_the_day(own):
    own.add_instance(kerb_relay()[0])
    page = open_page("transfers")
    labelled(page.number_input, "A hand-over").set_value(4.0)
    press(page, "Use these rates")
    priced = own.instance(own.instances()[0].id)
    assert [it.fixed_cost for it in priced.vehicles] == [20, 10, 20]
    assert priced.location("hub").handover_cost == 4


def test_solve_shows_money_by_parts_and_offers_only_able_solvers(own):
    day, plan = kerb_relay()
    own.add_plan(own.add_instance(day), plan)
    page = open_page("solve")
    assert labelled(page.metric, "Best plan").value == f"126.00 {markdown(CURRENCY)}"
    assert f":gray[1 van and 1 bike] **30.00 {markdown(CURRENCY)}**" in words(page)
    assert labelled(page.multiselect, "Solvers").options == ["auto", "search"]


def test_where_transfers_do_not_pay_the_page_says_so(own, relay, monkeypatch):
    monkeypatch.setattr(proofs, "MOST_REQUESTS", 0)
    far = replace(relay.locations[-1], y=90, handover_cost=1)
    day = own.add_instance(replace(relay, locations=[*relay.locations[:-1], far]))
    for transfers in (False, True):
        ended(own, own.start(day, "search", Options(iterations=200, transfers=transfers)))
    page = open_page("transfers", view="worth")
    while "Trying other prices" in words(page):
        ended(own, own.runs(day)[0].id)
        run(page)
    assert page.subheader[0].value == "Transfers do not pay on this day"
    assert page.header[0].value == "Transfers made no difference in these runs"
