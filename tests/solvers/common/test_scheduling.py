from dataclasses import replace

import pytest

from pdpt import check, read, read_plan
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import (
    Draft,
    Transfer,
    Unscheduled,
    draft_of,
    earliest_plan,
    schedule,
)
from tests.instances import relay_plan

# The nodes of the relay day.
A, B, C, D, WEST, EAST, WEST_END, EAST_END, HUB = range(9)
SWAP = Draft(
    [[WEST, A, HUB, D, WEST_END], [EAST, B, HUB, C, EAST_END]],
    [Transfer(0, HUB, 0, 1), Transfer(1, HUB, 1, 0)],
)


def test_a_swap_gets_the_times_worked_out_on_paper(relay):
    assert earliest_plan(Nodes(relay), SWAP) == relay_plan()
    assert draft_of(Nodes(relay), relay_plan()) == SWAP


def test_a_wait_that_makes_a_later_stop_late_has_no_schedule(relay):
    early = [replace(at, window=(0, 22)) if at.id == "d" else at for at in relay.locations]
    assert schedule(Nodes(replace(relay, locations=early)), SWAP) is Unscheduled.INFEASIBLE


def test_vehicles_that_wait_for_each_other_have_no_schedule(relay):
    always_open = [replace(at, window=(0, None)) for at in relay.locations]
    nodes = Nodes(replace(relay, locations=always_open, transfer_points=("hub", "west")))
    other = HUB + 1
    transfers = [Transfer(0, other, 0, 1), Transfer(1, HUB, 1, 0)]
    west = [WEST, A, HUB, other, D, WEST_END]
    assert schedule(nodes, Draft([west, [EAST, B, HUB, other, C, EAST_END]], transfers)).complete
    crossed = Draft([west, [EAST, B, other, HUB, C, EAST_END]], transfers)
    assert schedule(nodes, crossed) is Unscheduled.INFEASIBLE


def test_a_request_in_no_route_is_listed_as_unserved(relay):
    plan = schedule(Nodes(relay), Draft([[WEST, A, C, WEST_END], [EAST, EAST_END]]))
    assert (plan.status, [entry.request for entry in plan.unserved]) == ("partial", ["r2"])
    assert plan.cost == pytest.approx(3 + 10 + 73**0.5)


def test_a_reference_plan_survives_the_way_to_a_draft_and_back(data):
    day = read(data / "athens" / "athens-100-S-0.json")
    plan = read_plan(data / "athens" / "plans" / "athens-100-S-0.json")
    again = schedule(Nodes(day), draft_of(Nodes(day), plan))
    assert check(day, again) == []
    assert again.cost == pytest.approx(plan.cost)
