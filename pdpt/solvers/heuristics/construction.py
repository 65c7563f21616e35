"""Plain cheapest insertion, by which the generator and the importer size a fleet."""

import numpy as np

from pdpt.instance import Instance
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.heuristics.features import difficulty
from pdpt.solvers.heuristics.problem import build_problem
from pdpt.solvers.heuristics.search_state import SearchState


def insertion_serves_all(instance: Instance, *, transfers: bool = False) -> bool:
    """Whether inserting the requests one by one, hardest first, fits all."""
    nodes = Nodes(instance if transfers else instance.without_transfers())
    slots = 2 if transfers else 1
    search_state = SearchState(
        nodes, build_problem(nodes, slots, neighbours=0), np.random.default_rng(0)
    )
    if nodes.transfer_points:
        rules = search_state.scan.state
        rules["most_transfers"], rules["persistence"], rules["exhaustive"] = slots, 1, False
    search_state.insert(np.argsort(-difficulty(nodes), kind="stable"))
    score = search_state.snapshot().score
    return not score["barred_arcs"] and not score["unserved"]
