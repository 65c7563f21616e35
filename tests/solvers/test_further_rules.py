"""Every cost and rule, alone and mixed, against a brute force that knows them all."""

import math
from dataclasses import replace

import numpy as np
import pytest

import pdpt
from pdpt import InputError, Instance, Location, Monitor, Note, Rates, Request, Travel, Vehicle
from pdpt.solvers.bounding import Bounding
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import plan_of
from pdpt.solvers.common.unserved import Diagnosis
from pdpt.solvers.enumeration import insertion_tree
from pdpt.solvers.enumeration.insertion_tree import InsertionTree
from pdpt.solvers.heuristics import arc_tables
from pdpt.solvers.heuristics.annealing import Annealer
from pdpt.solvers.heuristics.problem import build_problem
from pdpt.solvers.heuristics.recombination import new_pool, recombined
from pdpt.solvers.heuristics.search_state import SearchState, rank
from pdpt.solvers.heuristics.tuning import tuning_for
from pdpt.solvers.heuristics.warm_start import prepare
from pdpt.solvers.registry import ARC_RULES
from tests.brute_force_with_rules import best_plan
from tests.further_rules import RULES, mixed_rules, with_every_rule, with_rules
from tests.instances import random_day

SHAPES = [(2, 2, 1), (3, 2, 0), (2, 1, 1), (1, 2, 2)]


def tiny_day(seed, rules):
    requests, vehicles, points = SHAPES[seed % len(SHAPES)]
    points = min(points, 1) if "max_calls" in rules else points  # or brute force takes minutes
    return with_rules(random_day(seed, requests, vehicles, points), seed, rules)


def line(windows, requests, vehicles, points=(), **fields):
    """Places such as "p3" lie at x = 3. `fields` has further ones by place."""
    places = [
        Location(name, x=int(name[1:]), y=0, window=window, **fields.get(name, {}))
        for name, window in windows.items()
    ]
    return Instance("line", Travel("euclidean"), places, requests, vehicles, points)


OPEN = (0, 1000)
PARKED = line(  # the van must put one load down to fetch the other, and drives to x = 5 and back
    {"o0": OPEN, "p2": (0, 2), "t3": OPEN, "p4": (0, 4), "d5": (0, 5), "d1": OPEN},
    [Request("a", "p2", "d1", 1), Request("b", "p4", "d5", 1)],
    [Vehicle("v", "o0", "o0", 1)],
    ["t3"],
    t3={"max_calls": 2},
)
ZONES = line(  # bike, van, bike: 4 + 12 + 4
    {"p0": OPEN, "t2": OPEN, "t8": OPEN, "d10": OPEN},
    [Request("a", "p0", "d10", 1)],
    [
        Vehicle("west", "p0", "p0", 1, skills=["west"], max_duty=5),
        Vehicle("van", "t2", "t2", 1, skills=["van"]),
        Vehicle("east", "d10", "d10", 1, skills=["east"], max_duty=5),
    ],
    ["t2", "t8"],
    p0={"skills": ["west"]},
    d10={"skills": ["east"]},
    t8={"storage": False},
)
DAYS = [
    *(tiny_day(4 * number + it, [rule]) for number, rule in enumerate(RULES) for it in (0, 1)),
    *(tiny_day(seed, mixed_rules(seed)) for seed in range(40)),
    PARKED,
    ZONES,
]


def assert_is_best(day, plan):
    best, priority = best_plan(day), sum(request.priority for request in day.requests)
    served = len(day.requests) - len(plan.unserved)
    assert (priority - plan.priority_left_out(day), served, plan.cost) == pytest.approx(best)
    assert plan.status == ("optimal" if plan.complete else "infeasible")


def test_the_brute_force_agrees_with_paper():
    assert (best_plan(PARKED).cost, best_plan(ZONES).cost) == (10, 20)
    assert best_plan(PARKED.without_transfers()).served == 1


@pytest.mark.parametrize("day", DAYS, ids=lambda day: day.name)
def test_the_enumeration_alone_finds_and_proves_the_best_plan(day):
    monitor = Monitor(day)
    tree = InsertionTree(Nodes(day), monitor)
    while tree.step():
        pass
    assert_is_best(day, monitor.result())
    assert Diagnosis(day).impossible.keys() <= {it.request for it in monitor.result().unserved}


@pytest.mark.parametrize("day", DAYS[::4], ids=lambda day: day.name)
def test_auto_ends_at_the_best_plan(day):
    assert_is_best(day, pdpt.solve(day, time_limit=3600))


@pytest.mark.parametrize("day", DAYS[1::2], ids=lambda day: day.name)
def test_the_other_bounds_hold(day, monkeypatch):
    monkeypatch.setattr(insertion_tree, "MOST_REQUESTS", 0)
    monitor, best = Monitor(day), best_plan(day)
    Bounding(Nodes(day), monitor).lead(0.1)
    assert monitor.bound <= (best.cost + 1e-6 if best.served == len(day.requests) else math.inf)


@pytest.mark.parametrize("solver", ["milp", "lbbd", "lbbd-strong"])
@pytest.mark.parametrize("seed", range(4))
def test_the_exact_methods_of_the_paper_keep_the_rules_that_they_take(solver, seed):
    day = tiny_day(seed, sorted(ARC_RULES - {"cost_per_distance"}))
    day = Rates(cost_per_km=0.5).applied_to(day)
    plan, best = pdpt.solve(day, solver, time_limit=3600), best_plan(day)
    if best.served == len(day.requests):
        assert_is_best(day, plan)
    else:
        assert plan.status == "infeasible"


def test_the_papers_methods_refuse_the_rest_by_name(relay):
    for solver in ("rlns", "ls", "multi-op", "lbbd", "lbbd-plus", "lbbd-strong", "milp"):
        with pytest.raises(InputError, match=f"{solver} cannot express cost_per_hour.*use auto"):
            pdpt.solve(Rates(cost_per_hour=1).applied_to(relay), solver)
    unequal = replace(
        relay, vehicles=[replace(relay.vehicles[0], cost_per_distance=2), relay.vehicles[1]]
    )
    with pytest.raises(InputError, match="cost_per_distance that differs"):
        pdpt.solve(unequal, "lbbd")


def test_a_run_says_what_its_bound_relaxes(relay):
    events = []
    pdpt.solve(Rates(cost_per_hour=1).applied_to(relay), iterations=1, listener=events.append)
    assert any("leaves out most of the waiting" in it.text for it in events if type(it) is Note)


def test_the_first_plan_of_the_search_goes_by_bike_van_and_bike():
    assert pdpt.solve(ZONES, "search", iterations=0).cost == 20


@pytest.mark.parametrize("seed", range(30))
def test_the_search_judges_a_plan_no_better_than_it_is(seed):
    """Nor much worse: its hours come from a schedule that is feasible, and nearly the best."""
    rules = [rule for rule in mixed_rules(seed) if rule not in ("max_ride", "max_duty", "setup")]
    day = with_rules(random_day(seed, 7, 4, 2, awkward=False), seed, rules)
    chain = Annealer(prepare(Nodes(day), None, np.random.default_rng(seed), 3), tuning_for(day))
    chain.run(1.0, 200, math.inf, Monitor(day))
    state = chain.search_state
    plan = plan_of(state.nodes, state.draft_of(chain.incumbent))
    assert pdpt.check(day, plan) == []
    assert plan.cost - 1e-6 <= rank(chain.incumbent).cost <= 1.1 * plan.cost + 1e-6


def test_the_search_serves_a_day_with_every_rule():
    day = with_every_rule(pdpt.generate(20, seed=1, sketch=True, vehicles=7))
    assert day.rules == set(RULES)
    assert pdpt.solve(day, "search", iterations=1000).complete


def test_the_search_empties_a_route_for_its_fixed_cost():
    day = pdpt.generate(30, "M", seed=0, sketch=True, vehicles=10).without_transfers()
    plans = [
        pdpt.solve(rates.applied_to(day), "search", iterations=6000)
        for rates in (Rates(optional=True), Rates(optional=True, fixed_cost=1e5))
    ]
    by_distance, by_fleet = (sum(bool(route.stops) for route in it.routes) for it in plans)
    assert by_fleet < by_distance
    assert plans[1].complete


def test_recombination_finds_a_plan_that_no_chain_was_at():
    """Two pairs of requests lie far apart. Each chain has seen one pair well served."""
    windows = {f"{end}{x}": OPEN for x in (-9, -8, 8, 9) for end in "pd"} | {"o0": OPEN}
    requests = [Request(f"r{x}", f"p{x}", f"d{x}", 1) for x in (-9, -8, 8, 9)]
    day = line(
        windows, requests, [Vehicle(f"v{k}", "o0", "o0", 1, optional=True) for k in range(3)]
    )
    nodes, pools = Nodes(day), []
    for seen in (
        {(0, 4, 1, 5): 18, (2, 6): 16, (3, 7): 18},
        {(0, 4): 18, (1, 5): 16, (2, 6, 3, 7): 18},
    ):
        pools.append(pool := new_pool(nodes))
        for at, (stops, cost) in enumerate(seen.items()):
            pool.entries[at] = pool.keys[list(stops[::2])].sum(), at, cost, 52
            pool.stops[at] = [*stops, *[-1] * (8 - len(stops))]
    plan = plan_of(nodes, recombined(nodes, pools, 3, 3600))
    assert (plan.cost, pdpt.check(day, plan)) == (36, [])


@pytest.mark.parametrize("seed", range(6))
def test_a_pool_holds_routes_at_their_true_costs(seed):
    rules = ["fixed_cost", "cost_per_hour", "cost_per_distance", "optional", "open_route"]
    day = with_rules(random_day(seed, 6, 4, 0, awkward=False), seed, rules)
    chain = Annealer(prepare(Nodes(day), None, np.random.default_rng(seed), 1), tuning_for(day))
    chain.run(2.0, 300, math.inf, Monitor(day))
    best, nodes = rank(chain.incumbent), chain.search_state.nodes
    plan = plan_of(nodes, recombined(nodes, [chain.pool], chain.incumbent.score["used"], 3600))
    assert (plan.complete, pdpt.check(day, plan)) == (True, [])
    assert plan.cost <= best.cost + 1e-6


@pytest.mark.parametrize("geographic", [False, True])
def test_measured_arcs_give_the_plan_that_a_table_gives(geographic, monkeypatch):
    day = (
        pdpt.generate(12, seed=1, sketch=True) if geographic else random_day(3, 9, 3, awkward=False)
    )
    day = with_rules(day, 1, ["open_route", "optional", "setup", "speed_factor"])
    tabulated = build_problem(Nodes(day), 1)
    monkeypatch.setattr(arc_tables, "LARGE_INSTANCE", 0)
    measured = build_problem(Nodes(day), 1)
    assert measured.arcs.size == 0 < tabulated.arcs.size
    ranks = []
    for problem in (tabulated, measured):
        state = SearchState(Nodes(day), problem, np.random.default_rng(0))
        state.scan.state["most_transfers"] = 0
        state.insert(np.arange(len(day.requests)))
        ranks.append(rank(state.snapshot()))
    assert ranks[1] == pytest.approx(ranks[0], rel=1e-9)
