"""An instance as the arrays that the kernels read."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pdpt.solvers.common.difference_constraints import ROUNDING
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.heuristics.kernels import arrays
from pdpt.solvers.heuristics.kernels.arrays import Floats, Ints, Problem, Record, Records

NEIGHBOURS = 64
ENDLESS = 1e300  # stands for a window that never closes
MOST_CALLS = 16  # of one vehicle at one transfer point, whatever the instance allows

_AUDITED = frozenset(
    {"fixed_cost", "cost_per_hour", "handover_cost", "skills", "capacities", "storage"}
    | {"max_ride", "max_duty"}
)
_WAIT_WEIGHT = 0.2
_BLOCK = 50_000  # entries of a matrix
_STRIP = 64  # rows
_TRIANGLES = 100_000
_ARCS_PER_PENALTY = 50
_OUTLIER = 1e6  # costs count up to this multiple of a typical one, so that sums stay exact


def new_record(kind: np.dtype[Any], **values: float) -> Record:
    """A record that kernels can change in place. Fields without a value are 0."""
    made = np.zeros(1, kind)[0]
    for name, value in values.items():
        made[name] = value
    return made


def closing_times(nodes: Nodes) -> Floats:
    """The ends of the windows, finite, and with room for rounding."""
    closes: Floats = np.minimum(nodes.closes, ENDLESS) * (1 + ROUNDING / 2)
    if nodes.instance.rules:
        closes[nodes.origins] = ENDLESS  # a vehicle may leave after its start
    return closes


def build_problem(nodes: Nodes, slots: int, neighbours: int = NEIGHBOURS) -> Problem:
    """The problem, with room for `slots` transfers of each request.

    An arc that cannot be driven becomes a *barred* one, instant and very dear. So does the direct
    trip of a vehicle that is too slow for it. A search can then pass through plans that use such
    arcs, which it must where only a detour is possible. It never reports one.
    """
    arcs, missing, longest = _arcs(nodes)
    cost, minutes = arcs["cost"], arcs["minutes"]
    rate, rules = float(nodes.costs.per_distance.max()), nodes.instance.rules
    penalty = _ARCS_PER_PENALTY * (longest[0] or 1.0) * max(rate, 1)
    if nodes.instance.priced:
        penalty += (slots + 1) * _most_overhead(nodes, longest[1])
    cost[missing] = barred = 4 * penalty
    shortcut, time_shortcut = _shortcuts(nodes, cost, minutes, missing)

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
    )
    # Nothing reads the arc of an idle vehicle backward.
    symmetric = nodes.instance.travel.metric != "matrix" and not missing.any()
    symmetric &= rules.isdisjoint({"open_route", "setup"})
    room = np.minimum(nodes.capacities, ENDLESS) * (1 + ROUNDING)
    return Problem(
        arcs,
        arcs if symmetric else _transposed(arcs),
        _neighbours(nodes, minutes, neighbours),
        np.argsort(cost[:, nodes.transfer_points.start :], axis=1, kind="stable").copy(order="C"),
        nodes.demand,
        _fleet(nodes, room[:, 0]),
        _places(nodes),
        allowance,
        nodes.may_carry,
        nodes.demands[:, 1:].copy(),
        room[:, 1:].copy(),
        nodes.priority,
        constants,
    )


def _arcs(nodes: Nodes) -> tuple[Records, NDArray[np.bool_], tuple[float, float]]:
    """The arcs, which of them are missing and so left at 0, and the most cost and minutes of any.

    Each block of rows is finished while it is in the processor's cache.
    """
    size, every = len(nodes), np.arange(len(nodes))
    arcs, missing = np.empty((size, size), arrays.ARC), np.zeros((size, size), dtype=bool)
    origins, destinations = np.array(nodes.origins), np.array(nodes.destinations)
    idle = nodes.legs(origins, destinations)
    arrival = (nodes.opens + nodes.service)[origins] + idle.minutes(nodes.pace)
    too_slow = arrival > closing_times(nodes)[destinations]
    too_slow |= idle.drive * nodes.pace > nodes.max_duty * (1 + ROUNDING / 2)
    missing[origins[too_slow], destinations[too_slow]] = True
    longest = np.zeros(2)
    for rows in _blocks(size):
        legs = nodes.legs(every[rows, None], every)
        cost, minutes = legs.distance, legs.minutes(1) if nodes.setup.any() else legs.drive
        if minutes.max() >= ENDLESS or missing[rows].any():
            missing[rows] |= minutes >= ENDLESS
            cost[missing[rows]] = minutes[missing[rows]] = 0
        arcs["cost"][rows], arcs["minutes"][rows] = cost, minutes
        longest = np.maximum(longest, (cost.max(), minutes.max()))
    sample = arcs["cost"][:: 1 + size // 50]
    dearest = _OUTLIER * (float(np.quantile(sample[sample > 0], 0.25)) if sample.any() else 1.0)
    if longest[0] > dearest:
        np.minimum(arcs["cost"], dearest, out=arcs["cost"])
    return arcs, missing, (min(float(longest[0]), dearest), float(longest[1]))


def _blocks(size: int) -> list[slice]:
    rows = max(1, _BLOCK // size)
    return [slice(first, first + rows) for first in range(0, size, rows)]


def _transposed(arcs: Records) -> Records:
    """A copy in strips, as numbers of 16 bytes, which takes a fraction of numpy's own time."""
    turned = np.empty_like(arcs)
    for first in range(0, len(arcs), _STRIP):
        strip = slice(first, first + _STRIP)
        turned.view(np.complex128)[:, strip] = arcs.view(np.complex128)[strip].T
    return turned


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


def _shortcuts(
    nodes: Nodes, cost: Floats, minutes: Floats, missing: np.ndarray
) -> tuple[float, float]:
    """The most cost and time that going by way of a third node saves.

    The scan prunes less by these amounts. On a large instance they come from a sample of triangles.
    """
    if nodes.instance.travel.metric != "matrix":
        return 0.0, 0.0
    size = len(nodes)
    if size**3 <= _TRIANGLES:
        a, b, c = np.indices((size, size, size)).reshape(3, -1)
    else:
        a, b, c = np.random.default_rng(0).integers(size, size=(3, _TRIANGLES))
    drivable = ~(missing[a, b] | missing[b, c])
    saved = cost[a, c] - cost[a, b] - cost[b, c]
    gained = minutes[a, c] - minutes[a, b] - nodes.service[b] - minutes[b, c]
    return float(saved.max(where=drivable, initial=0)), float(gained.max(where=drivable, initial=0))


def _neighbours(nodes: Nodes, minutes: Floats, wanted: int) -> Ints:
    """For each node, the pickups and deliveries that are quickest to serve just before or after.

    To the drive is added a share of the time between the two windows.
    """
    stops = nodes.deliveries.stop
    count = min(wanted, stops)
    nearest = np.zeros((len(nodes), count), dtype=np.int64)
    opens, closes = nodes.opens, closing_times(nodes)
    for rows in _blocks(len(nodes)) if count else ():
        apart = np.maximum(opens[:stops] - closes[rows, None], opens[rows, None] - closes[:stops])
        remoteness = minutes[rows, :stops] + _WAIT_WEIGHT * np.maximum(apart, 0)
        chosen = np.argpartition(remoteness, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(remoteness, chosen, 1), axis=1, kind="stable")
        nearest[rows] = np.take_along_axis(chosen, order, 1)
    return nearest
