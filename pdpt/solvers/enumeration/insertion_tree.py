"""A combinatorial branch-and-bound that builds plans by inserting stops, calls and transfers.

It keeps every rule and every cost, and so also finds the best plan that leaves requests out. The
argument is in docs/enumeration.md.
"""

import math

import numpy as np

from pdpt.instance import Matrix
from pdpt.monitor import Monitor
from pdpt.plan import Plan
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.preprocessing import widened
from pdpt.solvers.common.scheduling import Draft, Transfer, Unscheduled, schedule
from pdpt.solvers.enumeration.kernels import partial_plans as kernels
from pdpt.solvers.enumeration.kernels.expansion import BOTTOM, LEAF, explore
from pdpt.solvers.enumeration.kernels.partial_plans import LEFT_OUT, NONE, Problem, Stack

MOST_REQUESTS = 12
MOST_NODES = 80
MOST_CALLS = 24  # in one plan. Where more might pay, the bound stops there.
NODES_PER_STEP = 300
MARGIN = 1e-7  # the share of the incumbent's cost that a better plan must save


def suits(nodes: Nodes) -> bool:
    """Whether an instance is small enough for the enumeration to have a chance."""
    return len(nodes.pickups) <= MOST_REQUESTS and len(nodes) <= MOST_NODES


class InsertionTree:
    """Offers better plans to the monitor, and at its end proves that there are no others."""

    def __init__(self, nodes: Nodes, monitor: Monitor) -> None:
        self._nodes, self._monitor = nodes, monitor
        self._problem, has_shortcuts = _problem(nodes)
        visits = nodes.transfer_points.start
        visits += min(MOST_CALLS, len(nodes.origins) * int(nodes.max_calls.sum()))
        self._room = (visits + 1) * (len(nodes.transfer_points) + 2)  # for one node's children
        self._stack = _root(nodes, visits, 4 * self._room)
        self._stack.state["has_shortcuts"] = has_shortcuts

    @property
    def explored(self) -> int:
        """The nodes so far."""
        return int(self._stack.state["explored"])

    def step(self) -> bool:
        """Work for a moment, and say whether any work is left."""
        stack, monitor = self._stack, self._monitor
        self._learn(monitor.best)
        if stack.state["height"] + self._room > len(stack.summary):
            rows = (np.concatenate([it, it]) for it in stack[:6])
            self._stack = stack = Stack._make([*rows, *stack[6:]])
        if explore(self._problem, stack, NODES_PER_STEP, self._room):
            plan = schedule(self._nodes, self._leaf())
            if isinstance(plan, Plan):
                monitor.offer(plan)
            elif plan is Unscheduled.UNKNOWN:
                stack.state["undecided"] = min(
                    stack.state["undecided"], stack.summary[LEAF]["cost"]
                )
        if stack.state["height"] > BOTTOM:
            return True
        undecided = float(stack.state["undecided"])
        monitor.prove(min(undecided, monitor.upper_bound * (1 - MARGIN)))
        if monitor.bound == undecided == math.inf:
            monitor.note("No plan serves more, or as much at a lower cost.")
            monitor.halt()
        return False

    def _learn(self, plan: Plan | None) -> None:
        if plan is not None and plan.cost is not None:
            names = {entry.request for entry in plan.unserved}
            out = [request.id in names for request in self._nodes.instance.requests]
            incumbent = self._stack.incumbent
            incumbent["forgone"] = self._nodes.priority[np.array(out, dtype=bool)].sum()
            incumbent["unserved"], incumbent["cost"] = len(names), plan.cost * (1 - MARGIN)

    def _leaf(self) -> Draft:
        nodes, first_call = self._nodes, self._nodes.transfer_points.start
        following, owner, node, reached, taker = (it[LEAF].tolist() for it in self._stack[:5])
        routes, earlier = [], {}
        for visit in nodes.origins:
            route: list[int] = []
            while visit != NONE:
                earlier[visit] = route.count(node[visit])
                route.append(node[visit])
                visit = following[visit]
            routes.append(route)
        transfers = []
        for request, delivery in enumerate(nodes.deliveries):
            visit = request
            while reached[request] != LEFT_OUT and (visit := following[visit]) != delivery:
                if visit >= first_call and (to := taker[request][visit]) != NONE:
                    calls = earlier[visit], earlier[to]
                    transfers.append(Transfer(request, node[to], owner[visit], owner[to], calls))
                    visit = to
        return Draft(routes, transfers)


def _shortest(lengths: Matrix, through: list[int]) -> Matrix:
    """Floyd and Warshall's algorithm, on the last two axes."""
    for node in through:
        lengths = np.minimum(lengths, lengths[..., node, None] + lengths[..., node, None, :])
    return lengths


def _problem(nodes: Nodes) -> tuple[Problem, bool]:
    """The instance in arrays, and whether an empty call can pay on it."""
    costs, every, points = nodes.costs, np.arange(len(nodes)), list(nodes.transfer_points)
    legs = nodes.legs(every[:, None], every)
    road = np.isfinite(legs.distance)
    cost = costs.per_distance[:, None, None] * np.where(road, legs.distance, 0)
    step = nodes.service[:, None] + legs.minutes(nodes.pace[:, None, None])
    direct = np.stack([np.where(road, cost, np.inf), step])
    by_calls = _shortest(direct, points)
    shortest = _shortest(by_calls, [*nodes.pickups, *nodes.deliveries])
    quickest = _shortest(step.min(axis=0), [*nodes.pickups, *nodes.deliveries, *points])

    fleet = np.zeros(len(nodes.origins), kernels.VEHICLE)
    fleet["per_minute"], fleet["fixed"] = costs.per_minute, costs.fixed
    fleet["unpaid"] = nodes.service[nodes.origins] + nodes.setup[nodes.destinations]
    fleet["max_duty"] = nodes.max_duty
    fleet["twin"] = [
        np.flatnonzero(nodes.kinds[:k] == kind).max(initial=NONE)
        for k, kind in enumerate(nodes.kinds)
    ]
    places = np.zeros(len(nodes), kernels.PLACE)
    places["opens"], places["closes"] = nodes.opens, np.minimum(widened(nodes.closes), 1e300)
    places["closes"][nodes.origins] = 1e300  # a vehicle may leave after its start
    places["handover"], places["storage"] = costs.handover, [it.storage for it in nodes.locations]
    places["max_calls"][points] = nodes.max_calls
    requests = np.zeros(len(nodes.pickups), kernels.REQUEST)
    requests["priority"] = nodes.priority
    requests["span"] = nodes.service[nodes.pickups] + nodes.max_ride
    relayed = quickest[nodes.pickups][:, points] + quickest[points][:, nodes.deliveries].T
    requests["relayed"] = relayed.min(axis=1, initial=np.inf)
    problem = Problem(
        np.stack([shortest[0], direct[0]]),
        np.stack([shortest[1], direct[1]]),
        quickest,
        fleet,
        places,
        requests,
        nodes.may_visit,
        nodes.may_carry,
        np.ascontiguousarray(nodes.demands),
        np.ascontiguousarray(widened(nodes.capacities)),
    )
    return problem, bool((by_calls * (1 + 1e-12) < direct).any())


def _root(nodes: Nodes, visits: int, rows: int) -> Stack:
    """A stack that holds the plan in which no vehicle has a stop."""
    requests, vehicles, first_call = len(nodes.pickups), len(nodes.origins), nodes.destinations.stop
    following, owner = np.full((2, rows, visits), NONE, dtype=np.int16)
    following[:, nodes.origins] = nodes.destinations
    owner[:, nodes.origins] = owner[:, nodes.destinations] = range(vehicles)
    incumbent, state = np.zeros(1, kernels.RANK)[0], np.zeros(1, kernels.SEARCH)[0]
    incumbent["forgone"] = incumbent["unserved"] = np.iinfo(np.int64).max
    state["requests"], state["vehicles"], state["first_call"] = requests, vehicles, first_call
    state["height"], state["undecided"] = BOTTOM + 1, math.inf
    state["least_handover"] = min(nodes.costs.handover[first_call:], default=0)
    return Stack(
        following,
        owner,
        np.tile(np.arange(visits, dtype=np.int16), (rows, 1)),
        np.tile(np.arange(requests, dtype=np.int16), (rows, 1)),
        np.full((rows, requests, visits), NONE, dtype=np.int16),
        np.zeros(rows, kernels.SUMMARY),
        np.zeros((2, 2 * visits)),
        np.zeros((2, 2 * visits)),
        np.zeros(2 * (visits + 1) * (requests + 2), kernels.LINK),
        np.zeros(vehicles),
        np.zeros((visits, nodes.demands.shape[1])),
        incumbent,
        state,
    )
