import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdpt.options import Options
from pdpt.runs import BestKnown, Run
from tests.instances import relay_plan
from tests.runs.puppets import ended
from tests.waiting import wait_for


def runs(*figures):
    """A run for each (transfers, cost, bound)."""
    return [
        Run("", "day", number, "auto", "", Options(transfers=transfers), 0, cost=cost, bound=bound)
        for number, (transfers, cost, bound) in enumerate(figures, start=1)
    ]


def figures(best):
    return best.planner and best.planner.cost, best.bound, best.status


def test_one_runs_bound_proves_anothers_plan():
    best = BestKnown.of(runs((True, 90, None), (True, 100, 90), (True, 95, 80)), transfers=True)
    assert (best.planner.number, best.prover.number, best.status) == (1, 2, "optimal")


def test_plans_carry_over_to_transfers_and_bounds_from_them():
    both = runs((False, 100, 100), (True, 110, 80))
    assert figures(BestKnown.of(both, transfers=True)) == (100, 80, "feasible")
    assert figures(BestKnown.of(both, transfers=True, same=True)) == (100, 100, "optimal")
    both = runs((False, 100, 70), (True, 90, 80))
    assert figures(BestKnown.of(both, transfers=False)) == (100, 80, "feasible")


@pytest.mark.parametrize("transfers", [False, True])
def test_a_bound_that_another_run_refutes_is_dropped(transfers):
    found = runs((True, 100, 100), (True, 90, 70), (False, 100, None))
    assert BestKnown.of(found, transfers=transfers).bound == 70


def test_infeasibility_without_transfers_says_nothing_of_the_instance_with_them():
    [run] = runs((False, 50, None))
    found = [replace(run, status="infeasible", unserved=1)]
    assert figures(BestKnown.of(found, transfers=False)) == (50, math.inf, "infeasible")
    assert figures(BestKnown.of(found, transfers=True)) == (50, None, "partial")


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 15), st.integers(0, 15))), st.booleans())
def test_true_figures_never_combine_to_a_false_one(errors, transfers):
    optimum = {True: 90, False: 100}
    found = runs(*((it, optimum[it] + above, optimum[it] - below) for it, above, below in errors))
    cost, bound, status = figures(BestKnown.of(found, transfers=transfers))
    assert (bound or 0) <= optimum[transfers] <= (cost or math.inf)
    assert (status == "optimal") == (cost == bound == optimum[transfers])


def test_no_bound_comes_from_an_upload_a_failure_or_another_instance(own, day, relay):
    own.add_plan(day, replace(relay_plan(), status="optimal", lower_bound=32))
    ended(own, own.start(day, "crashing", Options()))
    edited = own.add_instance(replace(relay, transfer_points=(*relay.transfer_points, "west")))
    ended(own, own.start(edited, "quick", Options()))
    assert figures(own.best_known(day, transfers=True)) == (32, None, "feasible")


def test_a_bound_is_inherited_only_once_its_run_has_ended(own, day):
    run_id = own.start(day, "patient", Options())
    wait_for(lambda: own.best_known(day, transfers=True).bound == 24)
    assert own.inherited_bound(day, transfers=True) is None
    own.stop(run_id)
    ended(own, run_id)
    assert own.inherited_bound(day, transfers=True) == 24


def test_the_priorities_served_come_before_the_number_and_the_cost():
    cheap, urgent, twin = runs((True, 10, None), (True, 99, None), (True, 98, None))
    found = [
        replace(cheap, unserved=1, priority_left_out=5),
        replace(urgent, unserved=2, priority_left_out=0.3),
        replace(twin, unserved=2, priority_left_out=0.1 + 0.2),
    ]
    assert BestKnown.of(found, transfers=True).planner.cost == 98
