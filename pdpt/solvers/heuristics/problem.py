"""An instance as the arrays that the kernels read."""

from typing import Any

import numpy as np

from pdpt.solvers.common.difference_constraints import ROUNDING
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.heuristics.arc_tables import ENDLESS, Measured, Tabulated, is_large
from pdpt.solvers.heuristics.kernels import arrays
from pdpt.solvers.heuristics.kernels.arrays import Floats, Problem, Record, Records

NEIGHBOURS = 64
MOST_CALLS = 16  # of one vehicle at one transfer point, whatever the instance allows

_AUDITED = frozenset(
    {"fixed_cost", "cost_per_hour", "handover_cost", "skills", "capacities", "storage"}
    | {"max_ride", "max_duty"}
)
_ARCS_PER_PENALTY = 50


def new_record(kind: np.dtype[Any], **values: float) -> Record:
    """A record that kernels can change in place. Fields without a value are 0."""
    made = np.zeros(1, kind)[0]
    for name, value in values.items():
        made[name] = value
    return made


def build_problem(nodes: Nodes, slots: int, neighbours: int = NEIGHBOURS) -> Problem:
    """The problem, with room for `slots` transfers of each request.

    An arc that cannot be driven becomes a *barred* one, instant and very dear. So does the direct
    trip of a vehicle that is too slow for it. A search can then pass through plans that use such
    arcs, which it must where only a detour is possible. It never reports one.
    """
    is_measured = is_large(nodes) and nodes.instance.travel.metric != "matrix"
    roads = Measured(nodes) if is_measured else Tabulated(nodes)
    rate, rules = float(nodes.costs.per_distance.max()), nodes.instance.rules
    penalty = _ARCS_PER_PENALTY * (roads.longest[0] or 1.0) * max(rate, 1)
    if nodes.instance.priced:
        penalty += (slots + 1) * _most_overhead(nodes, roads.longest[1])
    barred = 4 * penalty
    arcs = roads.finished(barred, neighbours)
    shortcut, time_shortcut = arcs.shortcuts

    calls = np.minimum(nodes.max_calls, MOST_CALLS)
    allowance = nodes.may_visit.T.astype(np.int8, order="C")
    allowance[nodes.transfer_points] *= calls[:, None]
    constants = new_record(
        arrays.CONSTANTS,
        requests=len(nodes.pickups),
        vehicles=len(nodes.origins),
        transfer_points=len(nodes.transfer_points),
        first_call=nodes.transfer_points.start,
        calls=len(calls) * int(calls.max(initial=0)),
        slots=slots,
        penalty=penalty,
        barred=barred,
        shortcut=shortcut * rate,
        time_shortcut=time_shortcut * max(1, nodes.pace.max()),
        least_pace=min(1, nodes.pace.min()),
        audited=not (rules.isdisjoint(_AUDITED) and allowance.all()),
        tethered=not rules.isdisjoint({"max_ride", "max_duty"}),
        hourly="cost_per_hour" in rules,
        on_globe=nodes.instance.geographic,
        minutes_per_unit=nodes.instance.travel.minutes_per_unit,
    )
    room = np.minimum(nodes.capacities, ENDLESS) * (1 + ROUNDING)
    return Problem(
        *arcs[:5],
        nodes.demand,
        _fleet(nodes, room[:, 0]),
        _places(nodes),
        allowance,
        nodes.may_carry,
        nodes.demands[:, 1:].copy(),
        room[:, 1:].copy(),
        nodes.priority,
        constants,
        (True,) if rules or is_large(nodes) else (),
    )


def _most_overhead(nodes: Nodes, longest_arc: float) -> float:
    """More than any one ride adds in vehicles, hours and hand-overs."""
    minutes = nodes.opens.max() + _ARCS_PER_PENALTY * (longest_arc * nodes.pace.max())
    minutes += _ARCS_PER_PENALTY * nodes.service.max()
    costs = nodes.costs
    return float(costs.fixed.max() + costs.per_minute.max() * minutes + costs.handover.max())


def _fleet(nodes: Nodes, capacity: Floats) -> Records:
    fleet, costs = np.zeros(len(capacity), arrays.DRIVER), nodes.costs
    fleet["capacity"], fleet["rate"], fleet["pace"] = capacity, costs.per_distance, nodes.pace
    fleet["per_minute"], fleet["fixed"] = costs.per_minute, costs.fixed
    fleet["max_duty"] = (nodes.max_duty + nodes.setup[nodes.destinations]) * (1 + ROUNDING)
    return fleet


def _places(nodes: Nodes) -> Records:
    places = np.zeros(len(nodes), arrays.PLACE)
    places["opens"], places["setup"], places["span"] = nodes.opens, nodes.setup, np.inf
    places["handover"] = nodes.costs.handover
    for first, last, limit in (
        (nodes.pickups, nodes.deliveries, nodes.max_ride),
        (nodes.origins, nodes.destinations, nodes.max_duty),
    ):
        places["tied"][last] = first
        places["span"][last] = (nodes.service[first] + limit) * (1 + ROUNDING / 4)
    return places
