from dataclasses import replace

import pytest

import pdpt
from pdpt import Instance, Location, Request, Travel, Vehicle, check, read, read_plan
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


def test_a_vehicle_leaves_as_late_as_cuts_its_waiting_and_no_later(relay):
    """East's pickup opens at 10, so both reach the hub at 16, and neither waits."""
    plan = schedule(Nodes(relay), SWAP)
    for route in plan.routes:
        assert [stop.start for stop in route.stops] == [7, 10, 16, 23, 27]
        assert [stop.arrival for stop in route.stops] == [7, 10, 16, 23, 27]


@pytest.mark.parametrize("solver", ["search", "rlns", "milp"])
def test_a_wait_that_cannot_be_cut_is_spent_with_nothing_aboard(solver):
    windows = {"p0": (0, 5), "d0": (0, 9), "p1": (0, 99), "d1": (50, 60), "depot": (0, 99)}
    places = [
        Location(name, x=1 + x, y=0, window=it) for x, (name, it) in enumerate(windows.items())
    ]
    requests = [Request(f"r{r}", f"p{r}", f"d{r}", 1) for r in range(2)]
    day = Instance(
        "line", Travel("euclidean"), places, requests, [Vehicle("v", "depot", "depot", 1)]
    )
    [route] = pdpt.solve(day, solver, iterations=20).routes
    assert [stop.start for stop in route.stops] == [1, 5, 6, 49, 50, 51]
