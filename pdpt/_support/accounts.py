"""What a plan costs, by vehicle and by part. The checker does its own sums."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from pdpt._support.journeys import transfers_of
from pdpt.instance import Instance, Vehicle
from pdpt.plan import Plan, Route


class Account(NamedTuple):
    """What some vehicles do, and what each part of that costs."""

    vehicles: int = 0  # that make a stop between their depots
    distance: float = 0.0
    duty: float = 0.0  # minutes
    handovers: int = 0
    fixed_cost: float = 0.0
    distance_cost: float = 0.0
    duty_cost: float = 0.0
    handover_cost: float = 0.0

    @property
    def cost(self) -> float:
        """The sum of the parts."""
        return self.fixed_cost + self.distance_cost + self.duty_cost + self.handover_cost


def duty_of(vehicle: Vehicle, route: Route) -> tuple[float, float]:
    """When the duty of a route with stops begins and ends."""
    last = route.stops[-1]
    return route.stops[0].departure, last.departure if vehicle.destination is None else last.arrival


def accounts(instance: Instance, plan: Plan) -> dict[str, Account]:
    """The account of each vehicle, by its id. A hand-over is charged to the one that unloads."""
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    fees: dict[str, list[float]] = {name: [] for name in vehicles}
    for transfer in transfers_of(instance, plan):
        fees[transfer.before.vehicle].append(instance.location(transfer.point).handover_cost)
    return {
        route.vehicle: _account(instance, vehicles[route.vehicle], route, fees[route.vehicle])
        for route in plan.routes
    }


def total(parts: Iterable[Account]) -> Account:
    """Several accounts as one."""
    sums = Account._make(map(math.fsum, zip(Account(), *parts, strict=True)))
    return sums._replace(vehicles=int(sums.vehicles), handovers=int(sums.handovers))


def _account(instance: Instance, vehicle: Vehicle, route: Route, fees: list[float]) -> Account:
    if not route.stops:
        return Account()
    places = [instance.index[stop.location] for stop in route.stops]
    distance = float(instance.legs(places[:-1], places[1:])[0].sum())
    begins, ends = duty_of(vehicle, route)
    is_used = len(places) > (1 if vehicle.destination is None else 2)
    return Account(
        int(is_used),
        distance,
        ends - begins,
        len(fees),
        vehicle.fixed_cost * is_used,
        vehicle.cost_per_distance * distance,
        vehicle.cost_per_hour * (ends - begins) / 60,
        math.fsum(fees),
    )
