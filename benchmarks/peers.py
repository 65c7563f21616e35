"""PyVRP and VROOM on our instances and our objective. Neither can transfer.

Both want whole numbers, so times are scaled and rounded up. Their routes are then timed and
checked like our own. Both treat an idle vehicle as free, whereas ours drives to its destination
anyway; so a vehicle's first leg is made cheaper by that trip. To keep costs positive, every leg
into a stop gets the same surcharge, which no complete plan can avoid.
"""

import math
import time
from collections import defaultdict
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pyvrp
import vroom
from pyvrp.stop import MaxRuntime

from pdpt import Instance, Plan, Vehicle, check
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import Draft, plan_of

SCALE = 100
VROOM_TOP_LEVEL = 5


class _Scaled:
    """A day without transfer points, in whole numbers. Equal vehicles form one group."""

    def __init__(self, instance: Instance) -> None:
        self.nodes = nodes = Nodes(instance.without_transfers())
        self.minutes = np.ceil(nodes.minutes * SCALE).astype(np.int64)
        self.opens, self.closes, self.service = (
            (values * SCALE).astype(int).tolist()
            for values in (nodes.opens, nodes.closes, nodes.service)
        )
        every = np.arange(len(nodes))
        cost = np.rint(nodes.legs(every[:, None], every).distance * SCALE).astype(np.int64)
        idle_trip = cost[nodes.origins, nodes.destinations]
        cost[:, : nodes.deliveries.stop] += idle_trip.max()
        cost[nodes.origins, : nodes.deliveries.stop] -= idle_trip[:, None]
        cost[nodes.origins, nodes.destinations] = 0
        np.fill_diagonal(cost, 0)
        self.cost = cost
        groups = defaultdict(list)
        for k, vehicle in enumerate(instance.vehicles):
            groups[vehicle.origin, vehicle.destination, vehicle.capacity].append(k)
        self.groups = list(groups.values())

    def plan(self, solver: str, stops: dict[int, list[int]], seconds: float) -> Plan:
        """The checked plan in which each vehicle makes its stops."""
        nodes = self.nodes
        ends = enumerate(zip(nodes.origins, nodes.destinations, strict=True))
        plan = plan_of(nodes, Draft([[start, *stops.get(k, []), end] for k, (start, end) in ends]))
        if plan is None or check(nodes.instance, plan):
            plan = Plan((), None, "unknown")
        return replace(plan, solver=solver, seconds=seconds)


def _rates(vehicle: Vehicle) -> dict[str, int]:
    """An optional vehicle's rates in hundredths, which must be whole for a unit and a minute."""
    rates = {
        "fixed_cost": 100 * SCALE * vehicle.fixed_cost,
        "unit_distance_cost": 100 * vehicle.cost_per_distance,
        "unit_duration_cost": 100 * vehicle.cost_per_hour / 60,
    }
    assert vehicle.optional
    assert all(math.isclose(it, round(it)) for it in rates.values())
    return {name: round(it) for name, it in rates.items()}


def solve_with_pyvrp(instance: Instance, seconds: float, seed: int = 0) -> Plan:
    """PyVRP's plan after `seconds`, with its default settings. It has one thread."""
    day = _Scaled(instance)
    nodes, fleet = day.nodes, len(instance.vehicles)

    def timing(node: int) -> tuple[int, int, int]:
        return day.opens[node], day.closes[node], day.service[node]

    data = pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in instance.coordinates[nodes.place]],
        [],
        [pyvrp.Depot(node, *timing(node)) for node in (*nodes.origins, *nodes.destinations)],
        [
            pyvrp.VehicleType(
                len(group),
                [int(nodes.capacity[group[0]])],
                start_depot=group[0],
                end_depot=fleet + group[0],
                tw_early=day.opens[nodes.origins[group[0]]],
                tw_late=day.closes[nodes.destinations[group[0]]],
                **_rates(instance.vehicles[group[0]]) if instance.priced else {},
            )
            for group in day.groups
        ],
        [day.cost],
        [day.minutes],
        shipments=[
            pyvrp.Shipment(p, d, *timing(p), *timing(d), [int(nodes.demand[p])])
            for p, d in zip(nodes.pickups, nodes.deliveries, strict=True)
        ],
    )
    began = time.perf_counter()
    result = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False)
    spent = time.perf_counter() - began
    free = [iter(group) for group in day.groups]
    stops = {
        next(free[route.vehicle_type()]): [
            (nodes.pickups if step.is_pickup() else nodes.deliveries)[step.idx]
            for step in route
            if step.is_shipment()
        ]
        for route in result.best.routes()
    }
    return day.plan("PyVRP", stops, spent)


def solve_with_vroom(
    instance: Instance,
    seconds: float | None = None,
    threads: int = 1,
    *,
    own_matrices: bool = False,
) -> Plan:
    """VROOM's plan at its top level: when it ends by itself, or after `seconds`.

    With `own_matrices` the same objective is stated in the more usual way, which takes VROOM
    longer: each vehicle pays c(i, j) + c(j, end) - c(i, end) for a leg.
    """
    day = _Scaled(instance)
    nodes = day.nodes

    def step(node: int) -> vroom.ShipmentStep:
        window = vroom.TimeWindow(day.opens[node], day.closes[node])
        return vroom.ShipmentStep(node, node, 0, day.service[node], [window])

    model = vroom.Input()
    plain = np.rint(nodes.costs.least * SCALE)
    for group in day.groups:
        origin, destination = nodes.origins[group[0]], nodes.destinations[group[0]]
        profile = f"to {destination}" if own_matrices else "all"
        if own_matrices or group is day.groups[0]:
            home = plain[:, destination]
            cost = np.maximum(0, plain + home - home[:, None]) if own_matrices else day.cost
            model.set_durations_matrix(profile, day.minutes.astype(np.uint32))
            model.set_costs_matrix(profile, cost.astype(np.uint32))
        shift = vroom.TimeWindow(day.opens[origin], day.closes[destination])
        for k in group:
            capacity = [int(nodes.capacity[k])]
            model.add_vehicle(vroom.Vehicle(k, origin, destination, profile, capacity, None, shift))
    for pickup, delivery in zip(nodes.pickups, nodes.deliveries, strict=True):
        model.add_shipment(step(pickup), step(delivery), vroom.Amount([int(nodes.demand[pickup])]))
    began = time.perf_counter()
    solution = model.solve(VROOM_TOP_LEVEL, threads, seconds and timedelta(seconds=seconds))
    spent = time.perf_counter() - began
    served = solution.routes[solution.routes["type"].isin(["pickup", "delivery"])]
    stops = {int(k): steps["id"].tolist() for k, steps in served.groupby("vehicle_id")}
    return day.plan("VROOM", stops, spent)
