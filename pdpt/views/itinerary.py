"""A plan from the drivers' side: what each stop is for, the drive to it, and the load after it."""

from dataclasses import dataclass, replace
from typing import Literal

from pdpt._support.journeys import journeys
from pdpt.instance import Instance
from pdpt.plan import Plan, Route, Stop

Purpose = Literal["start", "pickup", "delivery", "transfer", "end"]


@dataclass(frozen=True)
class Visit:
    """A stop, with the `distance` driven since the last one and the `cargo` that leaves it.

    The cargo has an entry for each dimension of the capacities.
    """

    stop: Stop
    purpose: Purpose
    distance: float
    cargo: tuple[float, ...]


def known_part(instance: Instance, plan: Plan) -> Plan:
    """The plan less whatever the instance does not have, so that any plan can be drawn."""
    requests = {request.id for request in instance.requests}

    def known(stop: Stop) -> Stop:
        if requests.issuperset(stop.load + stop.unload):
            return stop
        load = tuple(name for name in stop.load if name in requests)
        unload = tuple(name for name in stop.unload if name in requests)
        return replace(stop, load=load, unload=unload)

    stops = {route.vehicle: route.stops for route in reversed(plan.routes)}
    routes = tuple(
        Route(name, tuple(known(stop) for stop in stops[name] if stop.location in instance.index))
        for name in (vehicle.id for vehicle in instance.vehicles)
        if name in stops
    )
    unserved = tuple(entry for entry in plan.unserved if entry.request in requests)
    return replace(plan, routes=routes, unserved=unserved)


def itineraries(instance: Instance, plan: Plan) -> dict[str, list[Visit]]:
    """The visits of each vehicle that leaves home, in the order of the fleet."""
    plan = known_part(instance, plan)
    purposes = _purposes(instance, plan)
    demand = {request.id: request.demands for request in instance.requests}
    dimensions = range(len(instance.vehicles[0].capacities))
    visits: dict[str, list[Visit]] = {}
    for route in (it for it in plan.routes if it.stops):
        visits[route.vehicle] = []
        aboard: list[str] = []
        places = [instance.index[stop.location] for stop in route.stops]
        for position, stop in enumerate(route.stops):
            aboard = [name for name in aboard if name not in stop.unload] + list(stop.load)
            purpose = purposes.get((route.vehicle, position)) or _guess(instance, stop)
            leg = instance.distances[places[position - 1], places[position]] if position else 0
            cargo = tuple(sum(demand[name][entry] for name in aboard) for entry in dimensions)
            visits[route.vehicle].append(Visit(stop, purpose, float(leg), cargo))
    return visits


def _purposes(instance: Instance, plan: Plan) -> dict[tuple[str, int], Purpose]:
    purposes: dict[tuple[str, int], Purpose] = {}
    rides_of = journeys(instance, plan)
    for request in instance.requests:
        if rides := rides_of.get(request.id):
            if rides[0].source == request.pickup:
                purposes[rides[0].vehicle, rides[0].first] = "pickup"
            if rides[-1].target == request.delivery:
                purposes[rides[-1].vehicle, rides[-1].last] = "delivery"
    open_routes = {it.id for it in instance.vehicles if it.destination is None}
    for route in plan.routes:
        if route.vehicle not in open_routes:
            purposes[route.vehicle, len(route.stops) - 1] = "end"
        purposes[route.vehicle, 0] = "start"
    return purposes


def _guess(instance: Instance, stop: Stop) -> Purpose:
    """In a valid plan any other stop is a call at a transfer point; in a broken one, maybe not."""
    if stop.location in instance.transfer_points:
        return "transfer"
    return "pickup" if stop.load else "delivery"
