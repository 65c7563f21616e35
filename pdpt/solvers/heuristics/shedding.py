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


def leaner_plans(
    chain: Annealer, plan: Snapshot, heat: float, iterations: float, until: float, monitor: Monitor
) -> list[Snapshot]:
    """Plans that serve as much as `plan`, each with fewer vehicles than the one before."""
    found, last, state = [], chain.iterations + iterations, chain.search_state
    while (used := int(plan.score["used"])) > 1:
        if not chain.shed(_less_one_route(state.nodes, state.draft_of(plan)), used - 1):
            break
        while rank(chain.incumbent)[:-1] > rank(plan)[:-1]:
            if chain.iterations >= last or monitor.seconds >= until or monitor.should_stop():
                break
            chain.run(heat, math.ceil(min(STEP, last - chain.iterations)), until, monitor)
        else:
            found.append(plan := chain.incumbent)
            continue
        break
    chain.stop_shedding()
    return found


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
