"""The degree bound: every stop is left once and entered once. It suits instances of any size."""

import math
from collections.abc import Callable

import numpy as np

from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.preprocessing import candidate_arcs, widened


def nearest_bound(nodes: Nodes, checkpoint: Callable[[], None] = lambda: None) -> float:
    """Charge each stop its cheapest arc out, and then the least that an arc into it costs more."""
    if nodes.demand.max(initial=0) > widened(nodes.capacity).max():
        return math.inf
    leaving, entering = np.zeros(len(nodes)), np.full(len(nodes), np.inf)
    for tail in range(len(nodes)):
        checkpoint()
        cost = np.where(candidate_arcs(nodes, tail), nodes.costs.least_from(tail), np.inf)
        if tail < nodes.destinations.start:
            leaving[tail] = cost.min()
            if leaving[tail] == math.inf:
                return math.inf
        np.minimum(entering, cost - leaving[tail], out=entering)
    entering[nodes.origins] = entering[nodes.transfer_points] = 0
    return float(leaving.sum() + entering.sum()) * (1 - 1e-12)
