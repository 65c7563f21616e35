"""Given every vehicle's route, list the transfers that make a plan of them."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from pdpt.plan import Plan
from pdpt.solvers.common.difference_constraints import ROUNDING
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import Draft, Transfer, Unscheduled, has_times, schedule

Ride = tuple[int, int, int]  # a vehicle, and the positions in its route of boarding and leaving
Passed = frozenset[tuple[int, int]]  # calls, each a vehicle and a node, that a journey is done with

ANYONE = -1


def attempts(nodes: Nodes, routes: Sequence[Sequence[int]]) -> Iterator[Plan | Unscheduled | None]:
    """Try every combination of journeys. Yield the plans found, and None for each step between.

    UNKNOWN is yielded for a combination that scheduling could not decide; then nothing is proven.
    A journey never comes back to a transfer point with storage, where the load could have waited.
    Each vehicle calls at a point once at most.
    """
    position = [{node: at for at, node in enumerate(route)} for route in routes]
    is_free = not nodes.costs.handover.any()  # or else to wait would take one more hand-over
    room = nodes.capacities * (1 + ROUNDING)
    loads = [np.zeros((len(route), nodes.demands.shape[1])) for route in routes]

    def journeys(request: int, node: int, seen: Passed, giver: int) -> Iterator[list[Ride]]:
        for vehicle, route in enumerate(routes):
            if vehicle == giver or node not in position[vehicle] or (vehicle, node) in seen:
                continue
            first, passed = position[vehicle][node], seen | {(vehicle, node)}
            for last in range(first + 1, len(route) * nodes.may_carry[vehicle, request]):
                at = route[last]
                if (ANYONE, at) in passed or (vehicle, at) in passed:
                    break
                if at == nodes.deliveries[request]:
                    yield [(vehicle, first, last)]
                    break
                if at in nodes.transfer_points:
                    passed |= {(vehicle, at)}
                    left = passed | {(ANYONE, at)} if nodes.locations[at].storage else passed
                    for rest in journeys(request, at, left, vehicle):
                        yield [(vehicle, first, last), *rest]
                    passed = left if is_free else passed

    def place(
        requests: list[int], transfers: list[Transfer]
    ) -> Iterator[Plan | Unscheduled | None]:
        if not requests:
            plan = schedule(nodes, Draft(routes, transfers))
            yield None if plan is Unscheduled.INFEASIBLE else plan
            return
        if not has_times(nodes, Draft(routes, transfers)):
            yield None
            return
        request = requests[0]
        for rides in journeys(request, request, frozenset(), -1):
            yield None
            before = [load.copy() for load in loads]
            for vehicle, first, last in rides:
                loads[vehicle][first:last] += nodes.demands[request]
            if all((loads[k] <= room[k]).all() for k, _, _ in rides):
                changes = [
                    Transfer(request, routes[giver][last], giver, taker)
                    for (giver, _, last), (taker, _, _) in pairwise(rides)
                ]
                yield from place(requests[1:], transfers + changes)
            loads[:] = before

    def choices(request: int) -> int:
        return len(list(islice(journeys(request, request, frozenset(), -1), 20)))

    yield from place(sorted(nodes.pickups, key=choices), [])
