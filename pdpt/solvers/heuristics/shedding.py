"""Fleet minimisation: empty one route, and push its requests into the others.

The requests that stay out longest weigh most, so they displace easier ones (Christiaens and Vanden
Berghe 2020). Annealing alone seldom gets there, since only the last request of a route saves its
fixed cost.
"""

import math

import numpy as np

from pdpt.monitor import Monitor
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import Draft
from pdpt.solvers.heuristics.annealing import Annealer
from pdpt.solvers.heuristics.kernels.arrays import Snapshot
from pdpt.solvers.heuristics.search_state import rank

STEP = 200  # iterations between two looks at the result
HEAT = 1.0  # the temperature meanwhile
REDUCING = 0.6  # of the budget; the rest goes to other plans for the same fleet


class Shedder:
    """Finds plans with fewer vehicles, on one chain, which it leaves at some other plan."""

    def __init__(self, chain: Annealer, monitor: Monitor) -> None:
        self._chain, self._monitor = chain, monitor
        self._roomier: Snapshot | None = None  # the last plan from which a vehicle was shed

    def starts(
        self, plan: Snapshot, wanted: int, iterations: float, seconds: float
    ) -> list[Snapshot]:
        """Complete plans for chains to start from: the cheapest first, and any that are leaner.

        A tight fleet leaves annealing little freedom, so the last step is made several times.
        """
        done, began = self._chain.iterations, self._monitor.seconds
        plans = [plan]
        while leaner := self._shed(
            plans[-1], done + REDUCING * iterations, began + REDUCING * seconds
        ):
            self._roomier = plans[-1]
            plans.append(leaner)
        del plans[: min(range(len(plans)), key=lambda at: rank(plans[at]))]
        while self._roomier and len(plans) < wanted:
            if not (other := self._shed(self._roomier, done + iterations, began + seconds)):
                break
            plans.append(other)
        return plans

    def _shed(self, plan: Snapshot, last_iteration: float, until: float) -> Snapshot | None:
        chain, monitor, used = self._chain, self._monitor, int(plan.score["used"])
        if used < 2:
            return None
        state = chain.search_state
        is_possible = chain.shed(_less_one_route(state.nodes, state.draft_of(plan)), used - 1)
        while is_possible and any(rank(chain.incumbent)[:-1]):
            iterations = math.ceil(min(STEP, last_iteration - chain.iterations))
            is_possible = iterations > 0 and monitor.seconds < until and not monitor.should_stop()
            chain.run(HEAT, iterations, until, monitor)
        chain.stop_shedding()
        return chain.incumbent if is_possible else None


def _less_one_route(nodes: Nodes, draft: Draft) -> Draft:
    """Without the requests of the route that has the fewest stops for its fixed cost."""
    stops = np.array([len(route) - 2 for route in draft.routes])
    emptied = int(np.argmax(np.where(stops > 0, nodes.costs.fixed / np.maximum(stops, 1), -1)))
    count = len(nodes.pickups)
    out = {node % count for node in draft.routes[emptied] if node < 2 * count}
    out |= {it.request for it in draft.transfers if emptied in (it.giver, it.taker)}
    routes = [
        [node for node in route if node >= 2 * count or node % count not in out]
        for route in draft.routes
    ]
    routes[emptied] = [nodes.origins[emptied], nodes.destinations[emptied]]
    return Draft(routes, [it for it in draft.transfers if it.request not in out])
