"""Accelerated ascent on the smoothed Lagrangian dual.

No bound rests on this file, so it works in single precision and takes short cuts. The merit of an
arc is minus its reduced cost.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pdpt._support.jit import inner_kernel, lean_kernel
from pdpt.solvers.lagrangian.kernels.lanes import (
    LANES,
    Lanes,
    greatest,
    if_above,
    load,
    prefetch,
    spread,
    store,
    total,
)
from pdpt.solvers.lagrangian.kernels.network import NONE, Arcs, Doubles, Ints, Network, Singles

ZERO, ONE = np.float32(0), np.float32(1)
NEVER = np.float32(-1e15)  # the merit of what cannot be
FAINT = np.float32(9)  # an arc this many temperatures worse than its rivals carries no flow
WILLINGNESS = np.float32(0.2)  # the share of a request that rides an arc for no gain
PACE = np.float32(0.8)
MOMENTUM = np.float32(0.98)
FRICTION = np.float32(2e-4)  # with less traffic than this, a state's multipliers lose momentum
TRICKLE = np.float32(5e-4)  # flows below this move multipliers less than in proportion
CAPACITY_TRIES = 30
CACHE_LINE = 16  # numbers
AHEAD = 3  # the arcs or states by which fetching runs ahead of the work


class Ascent(NamedTuple):
    """What the ascent keeps between rounds."""

    drift: Singles  # by state and commodity: the last move of the multiplier
    outflow: Singles  # by state and commodity
    inflow: Singles  # by thread, state and commodity
    level: Singles  # by node and vehicle: the soft maximum of the merits of the arcs out
    demand: Singles  # in one row
    temperature: np.float32


class ActiveSet(NamedTuple):
    """The arcs that may carry flow, and the states that they touch, both in the order of nodes."""

    arcs: Arcs
    first_arc: Ints  # of each node
    flow: Singles  # on each of these arcs
    states: Ints
    first_state: Ints


@inner_kernel
def _larger(left: Lanes, right: Lanes) -> Lanes:
    """`right` also where `left` is NaN."""
    return if_above(left, right, left, right)


@inner_kernel
def _smaller(left: Lanes, right: Lanes) -> Lanes:
    return if_above(right, left, left, right)


@inner_kernel
def _exp(power: Lanes) -> Lanes:
    """Nearly the exponential of powers that are not positive, as (1 + x / 256) ** 256."""
    result = _larger(power, -30) * (1 / 256) + 1
    for _ in range(8):
        result *= result
    return result


@inner_kernel
def _fetch(table: Singles, row: int) -> None:
    for column in range(0, table.shape[1], CACHE_LINE):
        prefetch(table, row, column)


@lean_kernel
def survey(
    network: Network,
    ascent: Ascent,
    arcs: Arcs,
    due: NDArray[np.intp],
    slack: Singles,
    far: np.float32,
) -> None:
    """Note by how much each due arc falls short of its node's level, or that it is `far`."""
    multiplier, level, width = network.multiplier, ascent.level, len(network.demand)
    for position in range(len(due)):
        _fetch(multiplier, arcs.head[due[min(position + AHEAD, len(due) - 1)]])
        arc = due[position]
        tail, head, lead = arcs.tail[arc], arcs.head[arc], spread(NEVER)
        for k in range(0, level.shape[1], LANES):
            rise = load(multiplier, head, width + k) - load(multiplier, tail, width + k)
            lead = _larger(rise - load(level, network.node[tail], k), lead)
        behind = -greatest(lead)
        slack[arc] = behind - _merit(network, ascent, arcs, arc, behind - far)


@inner_kernel
def _merit(
    network: Network, ascent: Ascent, arcs: Arcs, arc: int, enough: np.float32
) -> np.float32:
    """An arc's merit with its best cargo and no vehicle.

    The multiplier of its capacity is fitted to the load, which lowers the merit, until that is low
    `enough`.
    """
    multiplier, n = network.multiplier, network.requests
    tail, head, room, heat = arcs.tail[arc], arcs.head[arc], arcs.room[arc], ascent.temperature
    j = network.node[head]
    fixed = np.float32(-network.cost[network.node[tail], j])
    for place in range(network.aboard.shape[1]):
        known = network.aboard[tail, place]
        if known == NONE:
            break
        fixed += ZERO if np.isnan(multiplier[head, known]) else multiplier[head, known]
    if n <= j < 2 * n and not np.isnan(multiplier[tail, j - n]):
        fixed -= multiplier[tail, j - n]
    charge, change, boost, coldness = arcs.capacity_multiplier[arc], ZERO, ONE, ONE / heat
    for _ in range(CAPACITY_TRIES):
        gain = weight = stiffness = spread(0)
        for r in range(0, len(network.demand), LANES):
            demand = load(ascent.demand, 0, r)
            rise = load(multiplier, head, r) - load(multiplier, tail, r) - charge * demand
            rise = if_above(demand, room, 0, _larger(rise * coldness + WILLINGNESS, 0))
            share = _smaller(rise, 1)
            gain += share * (rise - 0.5 * share)
            weight += share * demand
            stiffness += if_above(share, 0, demand * demand, 0)
        merit: np.float32 = fixed + heat * total(gain) + charge * room
        excess = total(weight) - room
        if merit < enough or (charge == 0 and excess <= 0):
            break
        boost = boost + boost if change * excess > 0 else np.float32(1.5)
        change = max(-charge, heat * boost * excess / (total(stiffness) + np.float32(0.05)))
        charge += change
        if abs(change * excess) < 0.03 * heat:
            break
    arcs.capacity_multiplier[arc] = charge
    return merit


@lean_kernel
def send_flow(
    network: Network,
    ascent: Ascent,
    active: ActiveSet,
    nodes: tuple[int, int],
    inflow: Singles,
    merit: Singles,
) -> None:
    """Share out the departures of a range of nodes among their arcs, and add up the flows."""
    multiplier, level, width = network.multiplier, ascent.level, len(network.demand)
    arcs = active.arcs
    heat, last = ascent.temperature, len(active.flow) - 1
    for i in range(nodes[0], nodes[1]):
        first, end = np.int64(active.first_arc[i]), active.first_arc[i + 1]
        for arc in range(first, end):
            _fetch(multiplier, arcs.head[min(arc + AHEAD, last)])
            _fetch(multiplier, arcs.tail[min(arc + AHEAD, last)])
            tail, head, lead = arcs.tail[arc], arcs.head[arc], spread(NEVER)
            for k in range(0, level.shape[1], LANES):
                rise = load(multiplier, head, width + k) - load(multiplier, tail, width + k)
                store(merit, arc - first, k, rise)
                lead = _larger(rise - load(level, i, k), lead)
            enough = -greatest(lead) - np.float32(1.5) * FAINT * heat
            own = _merit(network, ascent, arcs, arc, enough)
            for k in range(0, level.shape[1], LANES):
                store(merit, arc - first, k, _larger(load(merit, arc - first, k) + own, NEVER))
        _share_out(level, i, merit, end - first, network.calls[i], heat)
        for arc in range(first, end):
            shares = spread(0)
            for k in range(0, level.shape[1], LANES):
                shares += load(merit, arc - first, k)
            active.flow[arc] = total(shares)
        for arc in range(first, end):
            if active.flow[min(arc + AHEAD, last)] > 0:
                _fetch(inflow, arcs.head[min(arc + AHEAD, last)])
                _fetch(ascent.outflow, arcs.tail[min(arc + AHEAD, last)])
            if active.flow[arc] > 0:
                _carry(network, ascent, active, arc, inflow, merit[arc - first :])


@inner_kernel
def _carry(
    network: Network, ascent: Ascent, active: ActiveSet, arc: int, inflow: Singles, shares: Singles
) -> None:
    """Add an arc's cargo, and the vehicles in the first row of `shares`, to the flows."""
    multiplier, outflow, width = network.multiplier, ascent.outflow, len(network.demand)
    tail, head, flow = active.arcs.tail[arc], active.arcs.head[arc], active.flow[arc]
    room, charge = active.arcs.room[arc], active.arcs.capacity_multiplier[arc]
    coldness = ONE / ascent.temperature
    for c in range(0, multiplier.shape[1], LANES):
        if c < width:
            demand = load(ascent.demand, 0, c)
            rise = load(multiplier, head, c) - load(multiplier, tail, c) - charge * demand
            rise = if_above(demand, room, 0, _larger(rise * coldness + WILLINGNESS, 0))
            carried = flow * _smaller(rise, 1)
        else:
            carried = load(shares, 0, c - width)
        store(outflow, tail, c, load(outflow, tail, c) + carried)
        store(inflow, head, c, load(inflow, head, c) + carried)
    for place in range(network.aboard.shape[1]):
        known = network.aboard[tail, place]
        if known == NONE:
            break
        inflow[head, known] += ZERO if np.isnan(multiplier[head, known]) else flow
    due = network.node[head] - network.requests
    if 0 <= due < network.requests and not np.isnan(multiplier[tail, due]):
        outflow[tail, due] += flow


@inner_kernel
def _share_out(
    level: Singles, node: int, merit: Singles, count: int, calls: np.float32, heat: np.float32
) -> None:
    """Turn merits into flows, and set the node's level.

    A stop or an origin is left once, and a transfer point at most `calls` times by each vehicle.
    The row after the last merit holds the sums of the weights.
    """
    point, coldness, highest, weight = calls > 0, ONE / heat, spread(NEVER), ZERO
    for k in range(0, level.shape[1], LANES):
        top = spread(0 if point else NEVER)
        for position in range(count):
            top = _larger(load(merit, position, k), top)
        store(level, node, k, top)
        highest = _larger(top, highest)
    for k in range(0, level.shape[1], LANES):
        top = load(level, node, k) if point else spread(greatest(highest))
        weights = _exp((0 - top) * coldness) if point else spread(0)
        for position in range(count):
            lead = (load(merit, position, k) - top) * coldness
            store(merit, position, k, if_above(lead, -FAINT, _exp(lead), 0))
            weights += load(merit, position, k)
        weight += total(weights)
        store(merit, count, k, weights)
        store(level, node, k, top)
    for k in range(0, level.shape[1], LANES):
        if not point:
            store(merit, count, k, max(weight, ONE))
        for column in range(k, k + LANES):
            level[node, column] += heat * np.log(merit[count, column])
        share = max(calls, ONE) / load(merit, count, k)
        for position in range(count):
            store(merit, position, k, share * load(merit, position, k))


@lean_kernel
def move_multipliers(
    network: Network, ascent: Ascent, active: ActiveSet, nodes: tuple[int, int], pools: Doubles
) -> None:
    """Move the multipliers at a range of nodes by their imbalances, and clear the flows."""
    inflow, width, last = ascent.inflow[0], len(network.demand), len(active.states) - 1
    for node in range(nodes[0], nodes[1]):
        point = node >= network.first_point
        if network.first_destination <= node and not point:
            vehicle = width + node - network.first_destination
            ascent.outflow[network.first_bucket[node], vehicle] = 1
        origin = 2 * network.requests <= node < network.first_destination
        for position in range(active.first_state[node], active.first_state[node + 1]):
            state, coming = active.states[position], active.states[min(position + AHEAD, last)]
            for table in (inflow, ascent.outflow, ascent.drift, network.multiplier):
                _fetch(table, coming)
            for thread in range(1, len(ascent.inflow)):
                other = ascent.inflow[thread]
                _fetch(other, coming)
                for c in range(0, inflow.shape[1], LANES):
                    store(inflow, state, c, load(inflow, state, c) + load(other, state, c))
                    store(other, state, c, 0)
            if not origin:  # whose multiplier cancels in the dual
                _step(network, ascent, state, point)
        if point:
            _let_wait(network, ascent, node, pools)


@inner_kernel
def _step(network: Network, ascent: Ascent, state: int, point: bool) -> None:
    """Step by each imbalance as a share of its flow, and less far where many loads ride along.

    The multipliers that are stored lie ahead of the iterate by its momentum, as in Nesterov's
    method. At a transfer point the inertia of each is left in place of its outflow.
    """
    multiplier, drift, heat = network.multiplier, ascent.drift, ascent.temperature
    inflow, outflow, width = ascent.inflow[0], ascent.outflow, len(network.demand)
    loads = vehicles = spread(0)
    for c in range(width, multiplier.shape[1], LANES):
        vehicles += load(inflow, state, c) + load(outflow, state, c)
    traffic = total(vehicles)
    if traffic == 0 and not point:
        return
    for c in range(0, width, LANES):
        loads += load(inflow, state, c) + load(outflow, state, c)
    crowd = (total(loads) + traffic + np.float32(8) * TRICKLE) / (traffic + TRICKLE)
    caution, least = (crowd + ONE) / (PACE * heat), TRICKLE + np.float32(0.02) * traffic
    momentum = MOMENTUM * traffic / (traffic + FRICTION)
    for c in range(0, multiplier.shape[1], LANES):
        out, into, before = load(outflow, state, c), load(inflow, state, c), load(drift, state, c)
        inertia = caution * (out + into + least)
        move = momentum * before + (out - into) / inertia
        move = if_above(move * move, 1e-20, _smaller(_larger(move, -heat), heat), 0)
        store(drift, state, c, move)
        store(multiplier, state, c, load(multiplier, state, c) + move + MOMENTUM * (move - before))
        store(inflow, state, c, 0)
        store(outflow, state, c, inertia if point else spread(0))


@inner_kernel
def _let_wait(network: Network, ascent: Ascent, point: int, pools: Doubles) -> None:
    """Waiting is free, so no multiplier at a transfer point may rise in time.

    Pool adjacent violators, each weighted by the inertia that stands in place of its outflow.
    """
    first, end = network.first_bucket[point], network.first_bucket[point + 1]
    multiplier, moment, weight, start = network.multiplier, pools[0], pools[1], pools[2]
    drift = ascent.drift
    for c in range(multiplier.shape[1]):
        top = -1
        for state in range(first, end):
            if not np.isnan(multiplier[state, c]):
                top += 1
                own = np.float64(ascent.outflow[state, c])
                start[top], value = state, own * (multiplier[state, c] - MOMENTUM * drift[state, c])
                while top > 0 and value * weight[top - 1] > moment[top - 1] * own:
                    top -= 1
                    value, own = value + moment[top], own + weight[top]
                moment[top], weight[top] = value, own
        stop = end
        for pool in range(top, -1, -1):
            mean = moment[pool] / weight[pool]
            for state in range(int(start[pool]), stop):
                if not np.isnan(multiplier[state, c]):
                    drift[state, c] += mean - multiplier[state, c] + MOMENTUM * drift[state, c]
                    multiplier[state, c] = mean + MOMENTUM * drift[state, c]
            stop = int(start[pool])
    for state in range(first, end):
        for c in range(0, multiplier.shape[1], LANES):
            store(ascent.outflow, state, c, 0)
