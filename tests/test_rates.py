from dataclasses import replace

import pytest

from pdpt import InputError, Location, Rates, Request, Travel, Vehicle


def test_a_rate_for_kilometres_suits_a_day_in_hectometres(relay):
    travel = Travel("matrix", "hm", distance=relay.distances, duration=relay.durations)
    day = Rates(cost_per_km=0.4, handover_cost=2).applied_to(replace(relay, travel=travel))
    assert day.vehicles[0].cost_per_distance == pytest.approx(0.04)
    assert [it.id for it in day.locations if it.handover_cost] == ["hub"]
    assert day.rules == {"cost_per_distance", "handover_cost"}
    assert day.without_transfers().rules == {"cost_per_distance"}


def test_a_rate_that_is_not_given_stays_and_one_that_is_changes_the_digest(relay):
    priced = Rates(fixed_cost=3).applied_to(relay)
    assert Rates(currency="$").applied_to(priced).digest == priced.digest != relay.digest


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda _: Rates(cost_per_hour=-1), "cost_per_hour must be at least 0"),
        (lambda _: Vehicle("v", "a", "a", 1, fixed_cost=-2), "fixed_cost must be at least 0"),
        (lambda _: Vehicle("v", "a", "a", 1, optional="no"), "optional must be true or false"),
        (lambda _: Vehicle("v", "a", "a", 1, shift=(9, 8)), "the shift ends at 8"),
        (lambda _: Vehicle("v", "a", "a", 1, speed_factor=0), "speed_factor must be between"),
        (lambda _: Request("r", "a", "b", 1, skills="cold"), "skills must be a list"),
        (lambda _: Location("a", x=0, y=0, max_calls=1.5), "max_calls must be a whole number"),
        (
            lambda day: Rates(handover_cost=1).applied_to(day.without_transfers()),
            "handover_cost has no meaning",
        ),
        (
            lambda day: replace(Rates(handover_cost=1).applied_to(day), transfer_points=()),
            "location 'hub': handover_cost has no meaning",
        ),
        (
            lambda day: replace(day, requests=[Request("r", "a", "b", (1, 2))]),
            "request 'r': demand has 2 entries, but the capacity of vehicle 'W' has 1",
        ),
    ],
)
def test_a_cost_or_rule_without_meaning_is_refused(relay, make, words):
    with pytest.raises(InputError, match=words):
        make(relay)
