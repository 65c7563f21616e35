"""The slides say what the solvers did, checked against brute force and the checker."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import pdpt
from pdpt.lessons import attempts, decomposition
from pdpt.lessons.catalogue import LESSONS
from pdpt.lessons.cut_reach import removed_by
from pdpt.lessons.slides import Setting
from pdpt.lessons.small_instances import crossroads, scattered
from pdpt.solvers.benders.cuts import Choice
from pdpt.solvers.milp.network import Network
from pdpt.views.units import Units
from tests.brute_force import optimum
from tests.instances import random_day
from tests.rule_instances import RULE_DAYS

pytestmark = pytest.mark.usefixtures("patient_lessons")


@cache
def usual_deck(slug):
    lesson = LESSONS[slug]
    return lesson.build(Setting(0, lesson.usual_size))


def slide_titled(deck, words):
    return next(slide for slide in deck.slides if words in slide.title)


def km(cell):
    return float(cell.strip("*").split()[0])


@pytest.mark.parametrize("slug", LESSONS)
def test_every_plan_on_a_slide_is_valid_and_can_be_drawn(slug):
    for slide in usual_deck(slug).slides:
        scene = slide.scene
        assert scene.layers()
        assert scene.plan is None or not pdpt.check(scene.day, scene.plan)


AWKWARD = {name: RULE_DAYS[name][0] for name in ("deadlock", "two transfers", "a loop of no time")}
AWKWARD["random"] = random_day(5, 3, 2, 1)


def drawn_deck(slug, instance):
    deck = LESSONS[slug].build(Setting(0, 3, instance))
    for slide in deck.slides:
        assert slide.scene.layers()
        plan = slide.scene.plan
        assert plan is None or not plan.routes or not pdpt.check(slide.scene.day, plan)
    return deck


@pytest.mark.parametrize("name", AWKWARD)
def test_the_first_lesson_tells_the_optima_of_an_awkward_instance(name):
    instance = AWKWARD[name]
    deck = drawn_deck("transfers", instance)
    for title, solved in (("Without", instance.without_transfers()), ("With", instance)):
        slide = slide_titled(deck, f"{title} transfers")
        if optimum(solved) == math.inf:
            assert "proven that not every parcel can be served" in slide.text
        else:
            assert slide.title.endswith(f": {Units.of(instance).distance(optimum(solved))}")


@pytest.mark.parametrize("name", AWKWARD)
def test_the_benders_lesson_ends_in_the_optimum_of_an_awkward_instance(name):
    instance, ending = AWKWARD[name], "No plan serves every request"
    if optimum(instance) < math.inf:
        ending = f"The bounds meet at {Units.of(instance).distance(optimum(instance))}"
    assert drawn_deck("benders", instance).slides[-1].title == ending


@pytest.mark.parametrize("name", AWKWARD)
def test_the_gap_lesson_has_a_true_gap_only_where_there_is_a_plan(name):
    deck, least = drawn_deck("gap", AWKWARD[name]), optimum(AWKWARD[name])
    plans = [slide.scene.plan for slide in deck.slides if slide.title.startswith("The gap is")]
    assert len(plans) == (least < math.inf)
    assert all(plan.lower_bound <= least <= plan.cost + 1e-9 for plan in plans)
    assert deck.slides[-1].activity == "race"


@pytest.mark.parametrize("name", AWKWARD)
def test_the_search_lesson_refuses_only_an_instance_with_nothing_to_move(name):
    if name == "random":
        last = drawn_deck("search", AWKWARD[name]).slides[-1]
        assert last.scene.plan.complete
        assert last.title.endswith(Units.of(AWKWARD[name]).distance(last.scene.plan.cost))
    else:
        with pytest.raises(pdpt.InputError, match="the search has nothing to move"):
            drawn_deck("search", AWKWARD[name])


@pytest.mark.parametrize("name", AWKWARD)
def test_the_bound_lesson_ends_in_the_optimum_of_an_awkward_instance(name):
    instance, ending = AWKWARD[name], "This day has no full plan"
    if optimum(instance) < math.inf:
        ending = f"The bounds meet at {Units.of(instance).distance(optimum(instance))}"
    assert drawn_deck("bound", instance).slides[-1].title == ending


def test_the_fractional_routes_add_up_to_a_bound_that_a_branch_raises():
    deck = usual_deck("bound")
    best, mix, _, down, up, _ = deck.slides
    bound, *sides = (km(slide.title.split(": ")[1]) for slide in (mix, down, up))
    shares = [Fraction(row["Share"]) for row in mix.table]
    total = sum(share * km(row["Length"]) for share, row in zip(shares, mix.table, strict=True))
    assert total == pytest.approx(bound, abs=0.15)
    for request in deck.frame.requests:
        visits = [row["Piece"].count(f"▲{request.id}") for row in mix.table]
        assert np.dot(shares, visits) == 1
    assert bound < min(sides) <= round(best.scene.plan.cost, 1)
    assert any(line.dashed for line in mix.scene.marks)


def test_the_first_lesson_shows_both_true_optima():
    deck = usual_deck("transfers")
    day, units = deck.frame, Units.of(deck.frame)
    alone, together = optimum(day.without_transfers()), optimum(day)
    assert together < 0.9 * alone
    assert units.distance(alone) in slide_titled(deck, "Without transfers").title
    assert units.distance(together) in slide_titled(deck, "With transfers").title


def judged(day, *routes):
    node = {label: node for node, label in attempts.choices(day).items()}
    stops = [[node[label] for label in route.split(", ") if label] for route in routes]
    return attempts.judge(day, stops)


def test_the_checker_answers_a_students_plan(relay):
    swap = "Pick up r1, Call at hub, Deliver r2", "Pick up r2, Call at hub, Deliver r1"
    assert judged(relay, *swap).cost == 32
    assert "Still to be picked up: **r1** and **r2**" in judged(relay, "", "").text
    assert "not on board" in judged(relay, "Pick up r1, Deliver r2", "Pick up r2, Deliver r1").text
    overloaded_and_late = judged(relay, "Pick up r2, Pick up r1, Deliver r1, Deliver r2", "")
    assert {it.rule for it in overloaded_and_late.scene.violations} == {"window", "capacity"}
    assert overloaded_and_late.cost is None


def test_a_student_cannot_serve_a_parcel_twice():
    twice = judged(crossroads(0, 2), *["Pick up A, Deliver A, Pick up B, Deliver B"] * 2)
    assert twice.scene.violations


def test_vans_that_wait_for_each_other_are_told_so():
    routes = [f"Call at t{k}, Deliver r{1 - k}, Pick up r{k}, Call at t{1 - k}" for k in (0, 1)]
    assert "wait for each other" in judged(RULE_DAYS["deadlock"][0], *routes).text


def test_the_candidates_taken_add_up_to_the_new_plan():
    deck = usual_deck("search")
    cost = slide_titled(deck, "hardest").scene.plan.cost
    insertions = [slide for slide in deck.slides if slide.title.startswith("Insert")]
    for slide in insertions:
        (taken,) = (row for row in slide.table if row["Choice"] == "**taken**")
        assert slide.scene.plan.cost - cost == pytest.approx(km(taken["Adds"]), abs=0.06)
        cost = slide.scene.plan.cost
    assert len(insertions) == 3
    assert km(slide_titled(deck, ": accepted").table[0]["Distance"]) == pytest.approx(
        cost, abs=0.06
    )


@pytest.mark.parametrize("seed", [0, 1])
def test_the_benders_day_needs_both_cuts_and_its_bounds_rise_to_the_optimum(seed):
    day, proposals, result = decomposition.instructive(seed, 3)
    assert {"optimality", "feasibility"} <= {proposal.cut for proposal in proposals}
    bounds = [round(proposal.estimate, 6) for proposal in proposals]
    assert bounds == sorted(bounds)
    assert bounds[-1] <= optimum(day) + 1e-6
    assert result.cost == pytest.approx(optimum(day))


def test_a_cut_names_every_ride_of_the_masters_paths():
    slides = usual_deck("benders").slides
    position = slides.index(slide_titled(usual_deck("benders"), "a feasibility cut"))
    rides = sum(row["Path"].count("→") for row in slides[position - 2].table)
    assert slides[position].formula.count("y^") == rides
    assert rf"S &\le {rides - 1}" in slides[position].formula


def test_the_minimal_cut_names_fewer_legs_and_removes_more():
    slide = slide_titled(usual_deck("benders"), "name only the legs at fault")
    papers, minimal = (
        [int(cell.replace(",", "")) for cell in [*row.values()][1:]] for row in slide.table
    )
    assert papers[1] == 1 < minimal[1]
    assert slide.formula.count("+") + 1 == minimal[0] < papers[0]
    assert sum(line.label == "at fault" for line in slide.scene.marks) == minimal[0]


def test_the_sets_of_paths_are_counted_as_on_paper():
    """Two light requests and no hub: apart, or in one van in any of four orders."""
    day = scattered(np.random.default_rng(0), "day", 2, vans=2).without_transfers()
    network = Network(replace(day, requests=[replace(it, demand=1) for it in day.requests]))
    assert removed_by(network, []) == (5, True)
    assert removed_by(network, [Choice((0, 1))]) == (2, True)


def test_the_generators_lesson_ends_in_the_day_that_its_command_makes():
    deck = usual_deck("generator")
    assert deck.slides[-1].scene.day == pdpt.generate(requests=25, seed=0, sketch=True)
    assert "too late" in str(slide_titled(deck, "rejected").table)
    assert "too late" not in str(slide_titled(deck, "request: accepted").table)


def test_the_gap_is_that_of_a_real_plan_and_bound():
    slide = slide_titled(usual_deck("gap"), "The gap is")
    plan = slide.scene.plan
    assert 0 < plan.lower_bound < plan.cost
    assert f"{100 * (plan.cost - plan.lower_bound) / plan.cost:.1f} %" in slide.title


def test_the_only_way_serves_three_parcels_without_transfers_and_all_ten_with_them():
    deck = usual_deck("only-way")
    assert [slide.title for slide in deck.slides[1:5]] == [
        "Without transfers: 3 of 10 parcels",
        "With transfers: 10 of 10 parcels",
        "From van to bike",
        "Bike, van, bike",
    ]
    alone = deck.slides[1]
    assert all(f"**{it.request}**" in alone.text for it in alone.scene.plan.unserved)
