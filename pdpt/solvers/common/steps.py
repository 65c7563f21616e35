"""Making a plan from what each vehicle loads and unloads, for solvers that others write."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from pdpt.checker import check
from pdpt.errors import InputError, shown, suggestion
from pdpt.instance import Instance
from pdpt.plan import Plan
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import Draft, Transfer, earliest_plan, plan_of

Call = tuple[int, int]  # a vehicle, and its earlier calls at the same transfer point


@dataclass(frozen=True)
class Load:
    """Take a request on board: at its pickup, or else `at` a transfer point."""

    request: str
    at: str | None = None


@dataclass(frozen=True)
class Unload:
    """Put a request down: at its delivery, or else `at` a transfer point."""

    request: str
    at: str | None = None


def make_plan(instance: Instance, steps: Mapping[str, Iterable[Load | Unload]]) -> Plan | None:
    """The plan in which each vehicle takes its steps in order, as early as it can.

    `steps` is keyed by vehicle id; other vehicles drive straight to their destinations. Steps in a
    row at one transfer point are one call. The result is None if the steps break a rule.
    Where hours cost money, the times are the cheapest instead.
    """
    nodes = Nodes(instance)
    vehicles = {vehicle.id: k for k, vehicle in enumerate(instance.vehicles)}
    requests = {request.id: r for r, request in enumerate(instance.requests)}
    points = dict(zip(instance.transfer_points, nodes.transfer_points, strict=True))
    routes = [[origin] for origin in nodes.origins]
    givers: dict[tuple[int, int], list[Call]] = defaultdict(list)
    takers: dict[tuple[int, int], list[Call]] = defaultdict(list)
    for name, its_steps in steps.items():
        k = _named("vehicle", name, vehicles)
        for step in its_steps:
            r, loads = _named("request", step.request, requests), isinstance(step, Load)
            if step.at is None:
                routes[k].append((nodes.pickups if loads else nodes.deliveries)[r])
                continue
            point = _named("transfer point", step.at, points)
            if routes[k][-1] != point:
                routes[k].append(point)
            (takers if loads else givers)[r, point].append((k, routes[k].count(point) - 1))
    for route, destination in zip(routes, nodes.destinations, strict=True):
        route.append(destination)

    if any(len(givers[key]) != len(takers[key]) for key in givers.keys() | takers.keys()):
        return None
    transfers = [
        Transfer(*key, giver, taker, (giving, taking))
        for key in givers
        for (giver, giving), (taker, taking) in zip(givers[key], takers[key], strict=True)
    ]
    timed = plan_of if "cost_per_hour" in instance.rules else earliest_plan
    plan = timed(nodes, Draft(routes, transfers))
    return None if plan is None or check(instance, plan) else plan


def _named(kind: str, name: str, known: Mapping[str, int]) -> int:
    if name not in known:
        raise InputError(f"there is no {kind} {shown(name)}{suggestion(str(name), known)}")
    return known[name]
