"""The price at which transfers stop paying, against sums made by hand and by plain search."""

import csv
import math
from dataclasses import replace

import numpy as np
import pytest

import pdpt
from pdpt import InputError, PriceCurve, Rates, Unserved
from pdpt._support import price_curve
from pdpt._support.price_curve import CostLine
from pdpt.cli import main
from pdpt.views.price_words import price_verdict
from pdpt.views.units import Units
from tests.instances import relay_day, relay_plan

DIRECT = 2 * (3 + 10 + math.sqrt(73))
"""Each van of the relay takes its own parcel all the way. With two hand-overs they drive 32."""


@pytest.fixture
def curve_of(monkeypatch, relay):
    """The curve of plans that are given as (cost with free hand-overs, hand-overs, unserved)."""
    monkeypatch.setattr(price_curve, "_line", lambda _, it: CostLine(it.cost, it.seconds, it))

    def curve(*figures):
        plans = [
            replace(
                relay_plan(), cost=cost, seconds=count, unserved=[Unserved(it, "-") for it in out]
            )
            for cost, count, *out in figures
        ]
        return PriceCurve.of(relay, plans)

    return curve


@pytest.mark.parametrize("seed", range(20))
def test_the_curve_is_the_lower_envelope_of_all_plans(curve_of, seed):
    rng = np.random.default_rng(seed)
    figures = [
        (100, 0),
        *zip(rng.integers(70, 110, 6).tolist(), rng.integers(0, 9, 6).tolist(), strict=True),
    ]
    curve, direct = curve_of(*figures), min(cost for cost, count in figures if not count)
    for price in np.linspace(0, 35, 71):
        best = min(cost + price * count for cost, count in figures)
        assert curve.saving(price) == pytest.approx(direct - best)
    ratios = [(direct - cost) / count for cost, count in figures if count]
    assert curve.price == pytest.approx(max(0, *ratios))


def test_the_verdict_is_plain_where_there_is_no_such_price(curve_of, relay):
    def headline(*figures):
        return price_verdict(Units.of(relay), curve_of(*figures))[0]

    assert headline((100, 0), (100, 3), (101, 1)) == "Transfers do not pay on this day"
    assert headline((10, 0, "r1"), (100, 3)) == "Transfers are needed at any price"
    assert headline() == "No plan was found"


def test_the_relay_stops_paying_at_half_of_what_its_two_hand_overs_save():
    day = Rates(cost_per_km=2, handover_cost=50).applied_to(relay_day())
    curve = pdpt.break_even(day, iterations=300)
    assert curve.price == pytest.approx(2 * (DIRECT - 32) / 2)
    assert [line.plan.cost for line in curve.lines] == pytest.approx([64 + 100, 2 * DIRECT])
    assert not any(pdpt.check(day, line.plan) for line in curve.lines)


def test_a_day_without_rates_or_points_is_refused(relay):
    with pytest.raises(InputError, match="no rates"):
        pdpt.break_even(relay)
    with pytest.raises(InputError, match="no transfer point"):
        pdpt.break_even(Rates(fixed_cost=1).applied_to(relay.without_transfers()))


def test_the_commands_put_rates_on_a_day_and_find_the_price(relay, tmp_path, capsys):
    day, priced, table = (str(tmp_path / name) for name in ("day.json", "priced.json", "out.csv"))
    pdpt.write(relay, day)
    flags = ["--van-rates", "--cost-per-hour=0", "--currency=kr"]
    assert main(["price", day, *flags, "-o", priced]) == 0
    van = pdpt.read(priced).vehicles[0]
    assert (van.fixed_cost, van.cost_per_distance, van.cost_per_hour) == (40, 0.4, 0)
    assert main(["worth", priced, "--cost-per-km=1", "--iterations=300", "-o", table]) == 0
    assert "Transfers stop paying at 5.54 kr a hand-over" in capsys.readouterr().err
    first, last = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert float(first["saving"]) == pytest.approx(DIRECT - 32)
    assert (first["handovers"], last["handovers"]) == ("2", "0")
    assert main(["price", day, "--fixed-cost=-1"]) == 2
    assert "fixed_cost" in capsys.readouterr().err
