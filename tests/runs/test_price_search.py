import pytest

from pdpt import Rates
from pdpt.handover_prices import RUNS, PriceCurve
from pdpt.options import Options
from pdpt.runs import price_search
from tests.runs.puppets import ended
from tests.test_handover_prices import DIRECT


def test_runs_at_other_prices_are_saved_at_the_days_own_and_claim_nothing(own, relay):
    instance = Rates(handover_cost=50).applied_to(relay)
    day = own.add_instance(instance)
    first = own.start(day, "search", Options(iterations=300))
    ended(own, first)
    while run := price_search.go_on(own, own.run(first)):
        ended(own, run.id)
    runs = price_search.runs_after(own, own.run(first))
    assert [run.options.transfers for run in runs] == [False, True] * (RUNS // 2)
    assert (runs[-1].handover_price, runs[-1].cost) == (0, 32 + 2 * 50)
    assert {(run.state, run.bound) for run in runs} == {("finished", None)}
    curve = PriceCurve.of(instance, (own.plan(run.id) for run in runs))
    assert curve.price == pytest.approx((DIRECT - 32) / 2)
    assert own.best_known(day, transfers=True).planner.cost == pytest.approx(DIRECT)
