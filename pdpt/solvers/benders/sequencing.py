"""The subproblem without a MILP: which vehicle drives which fragment, and in what order.

The paths fix every arc that carries a load, so only the empty arcs between their fragments are
left to choose. A depth-first branch-and-bound builds one route after the other. Its bound is the
assignment problem of joining the ends that remain to the starts that remain.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from pdpt.instance import Matrix
from pdpt.plan import Plan
from pdpt.solvers.benders.fragments import chains, synchronised
from pdpt.solvers.common.difference_constraints import ROUNDING
from pdpt.solvers.common.scheduling import Draft, Transfer, Unscheduled, schedule
from pdpt.solvers.milp.arc_variables import Path, grouped
from pdpt.solvers.milp.backends import StoppedError
from pdpt.solvers.milp.network import Network, shortest
from pdpt.solvers.milp.scaling import CostScale

MOST_STEPS = 20_000
"""After this many partial plans, the paper's MILP is likely to be quicker."""


class Verdict(NamedTuple):
    """The best plan on some paths, and a scaled cost that no plan on them is below.

    An infinite cost proves that there is none. A finite cost below the plan's, or with no plan,
    says that scheduling could not decide the cheapest routes.
    """

    plan: Plan | None
    cost: float


class Sequencer:
    """What all the subproblems of one network share."""

    def __init__(self, network: Network, scale: CostScale, should_stop: Callable[[], bool]) -> None:
        self.network, self.scale, self.should_stop = network, scale, should_stop
        nodes = network.nodes
        self.cost = network.scaled_costs(scale)
        self.link_cost = shortest(self.cost, nodes.transfer_points)
        self.link_time = shortest(np.array(network.time), nodes.transfer_points)
        self.shortcuts = [
            {t: ends for t in nodes.transfer_points if (ends := network.shortcuts(i, t))}
            for i in range(len(nodes))
        ]

    def solve(self, paths: Sequence[Path]) -> Verdict | None:
        """The subproblem's answer, or None if the search grew too long."""
        try:
            return _Search(self, paths).run()
        except _TooLongError:
            return None


class _TooLongError(Exception):
    pass


class _Partial(NamedTuple):
    """Finished routes and one under way, whose vehicle is at its last node by `time`.

    `placed` has the vehicle and the end of each fragment so far. `idle` says that the last node is
    a call with nothing to do.
    """

    routes: tuple[Path, ...]
    time: float
    cost: float
    placed: dict[int, tuple[int, float]]
    idle: bool = False


class _Search:
    def __init__(self, shared: Sequencer, paths: Sequence[Path]) -> None:
        self.shared, self.network, self.nodes = shared, shared.network, shared.network.nodes
        self.best, self.steps = Verdict(None, math.inf), 0
        self.fragments, self.loads, self.journeys = _fragments(self.network, paths)
        self.costs = [sum(shared.cost[arc] for arc in pairwise(it)) for it in self.fragments]
        self.feeds = {pair for journey in self.journeys for pair in pairwise(journey)}
        self.feeders = grouped((g, f) for f, g in self.feeds)
        self.timings = synchronised(self.network, self.fragments, self.feeds)

    def run(self) -> Verdict:
        if self.timings is not None:
            self.times = self.timings
            self.before = self.precedence()
            self.links = self.link_matrix()
            origin = self.nodes.origins[0]
            self.extend(_Partial(((origin,),), self.network.earliest[origin], 0.0, {}))
        return self.best

    def precedence(self) -> Matrix:
        """1 at [f, g] if f feeds g, however indirectly, and so no vehicle drives g before f."""
        hops = np.full((len(self.fragments),) * 2, np.inf)
        for pair in self.feeds:
            hops[pair] = 1
        lasts = np.array([times.duration > 0 for times in self.times], bool)
        fed = np.isfinite(shortest(hops, range(len(hops)))) & ~np.eye(len(hops), dtype=bool)
        before: Matrix = fed & (lasts[:, None] | lasts)
        return before

    def link_matrix(self) -> Matrix:
        """The least cost from the end of a fragment or an origin, through another or home."""
        nodes, network, count = self.nodes, self.network, len(self.fragments)
        ends = [*(chain[-1] for chain in self.fragments), *nodes.origins]
        ready = [*(it.ready for it in self.times), *(network.earliest[o] for o in nodes.origins)]
        starts = [*(chain[0] for chain in self.fragments), *nodes.destinations]
        due = [*(it.due for it in self.times), *(network.latest[e] for e in nodes.destinations)]
        self.onward = self.shared.link_cost[:, starts] + [*self.costs, *[0] * len(nodes.origins)]
        self.leave_by = np.array(due) - self.shared.link_time[:, starts]
        links = np.where(np.c_[ready] <= self.leave_by[ends], self.onward[ends], np.inf)
        links[:count, :count][self.before.T | np.eye(count, dtype=bool)] = np.inf
        links[count:, count:][~np.eye(len(nodes.origins), dtype=bool)] = np.inf
        return links

    def bound(self, partial: _Partial) -> float:
        """No completion costs less. Rides on one arc may share a vehicle, so they count once."""
        count, k, here = len(self.fragments), len(partial.routes) - 1, partial.routes[-1][-1]
        left = {chain: f for f, chain in enumerate(self.fragments) if f not in partial.placed}
        kept = [*left.values(), *range(count + k, len(self.links))]
        costs = self.links[kept][:, kept]
        mine = np.where(partial.time <= self.leave_by[here], self.onward[here], np.inf)
        costs[len(left)] = mine[kept]
        costs[len(left), len(left) + 1 :] = np.inf
        try:
            return partial.cost + float(costs[linear_sum_assignment(costs)].sum())
        except ValueError:  # every assignment has an infinite cost
            return math.inf

    def extend(self, partial: _Partial) -> None:
        children = []
        for child in self.children(partial):
            self.steps += 1
            if self.steps > MOST_STEPS:
                raise _TooLongError
            if child.routes[-1][-1] in self.nodes.destinations:
                self.finish(child)
            else:
                children.append((self.bound(child), child))
        if self.shared.should_stop():
            raise StoppedError
        for bound, child in sorted(children, key=lambda pair: pair[0]):
            if bound < self.best.cost * (1 - 1e-12):
                self.extend(child)

    def children(self, partial: _Partial) -> Iterator[_Partial]:
        """The vehicle drives a fragment, takes a shortcut through a transfer point, or ends."""
        network, nodes = self.network, self.nodes
        *finished, route = partial.routes
        k, here = len(finished), route[-1]
        allowed = self.shared.shortcuts[route[-2]][here] if partial.idle else range(len(nodes))

        def reach(node: int) -> tuple[float, float] | None:
            time = max(partial.time + network.time[here][node], network.earliest[node])
            possible = node in allowed and node not in route and time <= network.latest[node]
            return (time, partial.cost + self.shared.cost[here, node]) if possible else None

        for together in self.loadings(partial):
            chain = self.fragments[together[0]]
            stays = chain[0] == here and not partial.idle
            arrived = (partial.time, partial.cost) if stays else reach(chain[0])
            if arrived is None or chain[-1] in (*route, chain[0]):
                continue
            start = max(arrived[0], *(self.released(f, partial) for f in together))
            if all(start <= self.times[f].due for f in together):
                end = max(self.times[f].end(start) for f in together)
                routes = (*finished, route + chain[stays:])
                placed = partial.placed | dict.fromkeys(together, (k, end))
                yield _Partial(routes, end, arrived[1] + self.costs[together[0]], placed)
        for point in self.shared.shortcuts[here]:
            if arrived := reach(point):
                yield _Partial((*finished, (*route, point)), *arrived, partial.placed, idle=True)
        if arrived := reach(nodes.destinations[k]):
            routes, time = (*finished, (*route, nodes.destinations[k])), arrived[0]
            if k + 1 < len(nodes.origins):
                routes = (*routes, (nodes.origins[k + 1],))
                time = network.earliest[nodes.origins[k + 1]]
            elif len(partial.placed) < len(self.fragments):
                return
            yield _Partial(routes, time, arrived[1], partial.placed)

    def loadings(self, partial: _Partial) -> Iterator[tuple[int, ...]]:
        """What the vehicle could drive next: a fragment, or several that are the same arc."""
        k = len(partial.routes) - 1
        driven = [f for f, (vehicle, _) in partial.placed.items() if vehicle == k]
        too_late = self.before[:, driven].sum(axis=1)
        left = grouped(
            (chain, f)
            for f, chain in enumerate(self.fragments)
            if f not in partial.placed and not too_late[f]
        )
        for alike in left.values():
            for count in range(len(alike), 0, -1):
                for together in combinations(alike, count):
                    self.steps += count > 1
                    if self.steps > MOST_STEPS:
                        raise _TooLongError
                    load = sum(self.loads[f] for f in together)
                    if load / (1 + ROUNDING) <= self.nodes.capacity[k]:
                        yield together

    def released(self, f: int, partial: _Partial) -> float:
        """When the loads of a fragment are there, as far as is known."""
        ends = (partial.placed[g][1] for g in self.feeders.get(f, ()) if g in partial.placed)
        return max([self.times[f].opens, *ends])

    def finish(self, partial: _Partial) -> None:
        """Time complete routes with the exact numbers."""
        cost = sum(
            self.shared.scale.scaled(self.nodes.costs.of_vehicle(k)[arc])
            for k, route in enumerate(partial.routes)
            for arc in pairwise(route)
        )
        if cost >= self.best.cost:
            return
        transfers = [
            Transfer(r, self.fragments[g][0], giver, taker)
            for r, journey in enumerate(self.journeys)
            for f, g in pairwise(journey)
            if (giver := partial.placed[f][0]) != (taker := partial.placed[g][0])
        ]
        plan = schedule(self.nodes, Draft(partial.routes, transfers))
        if plan is not Unscheduled.INFEASIBLE:
            self.best = Verdict(plan if isinstance(plan, Plan) else self.best.plan, cost)


def _fragments(
    network: Network, paths: Sequence[Path]
) -> tuple[list[Path], list[float], list[list[int]]]:
    """The fragments, the heaviest load on each, and those that each request rides, in order.

    Between two transfer points each ride is a fragment of its own, as it may take any vehicle.
    """
    demand = network.nodes.demand
    riders = grouped((arc, r) for r, path in enumerate(paths) for arc in pairwise(path))
    fragments = list(
        chains(network, [it for it in riders if not network.between_transfer_points(it)])
    )
    loads = [max(demand[riders[arc]].sum() for arc in pairwise(chain)) for chain in fragments]
    owner = {arc: f for f, chain in enumerate(fragments) for arc in pairwise(chain)}
    journeys = []
    for r, path in enumerate(paths):
        journey = []
        for arc in pairwise(path):
            if arc not in owner:
                journey.append(len(fragments))
                fragments.append(arc)
                loads.append(demand[r])
            elif arc[0] == r or arc[0] not in network.stops:
                journey.append(owner[arc])
        journeys.append(journey)
    return fragments, loads, journeys
