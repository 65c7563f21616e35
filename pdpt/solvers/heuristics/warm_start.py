"""Setting up a search: its search state, with the plan that it was given to start from."""

from dataclasses import replace

import numpy as np

from pdpt.instance import Instance, Location, Request, Travel, Vehicle
from pdpt.plan import Plan
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import draft_of
from pdpt.solvers.heuristics.problem import NEIGHBOURS, build_problem
from pdpt.solvers.heuristics.search_state import SearchState, most_transfers

SPECIMEN = Instance(
    "specimen",
    Travel("euclidean"),
    (Location("a", x=0, y=0), Location("b", x=1, y=0)),
    (Request("r", "a", "b", 1),),
    (Vehicle("v", "a", "a", 1),),
)
"""An instance to compile the kernels on."""
RULED_SPECIMEN = replace(SPECIMEN, vehicles=(Vehicle("v", "a", "a", 1, optional=True),))


def prepare(
    nodes: Nodes,
    start: Plan | None,
    rng: np.random.Generator,
    slots: int,
    neighbours: int = NEIGHBOURS,
) -> SearchState:
    """A search state that holds the plan `start`, or else empty routes.

    Each request gets room for `slots` transfers, or for as many as that plan needs.
    """
    draft = draft_of(nodes, start) if start and start.routes else None
    slots = max(slots, most_transfers(draft)) if draft else slots
    search_state = SearchState(nodes, build_problem(nodes, slots, neighbours), rng)
    if draft and search_state.has_room_for(draft):
        search_state.load(search_state.snapshot_of(draft))
    return search_state
