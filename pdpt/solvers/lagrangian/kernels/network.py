"""The time-expanded network and its multipliers, as the kernels see them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Singles = NDArray[np.float32]
Doubles = NDArray[np.float64]

NONE = -1


class Network(NamedTuple):
    """The states, each of which is a node at a time, and the instance that they belong to.

    Costs are multiples of a usual arc's, and loads are shares of the largest capacity. A commodity
    is a request or a vehicle. Requests take the first columns, and both are padded to whole lanes.
    A request that a state knows to be on board is no commodity there.
    """

    node: Ints  # of each state
    aboard: NDArray[np.int16]  # by state: the requests known to be on board, and then NONE
    multiplier: Singles  # by state and commodity; NaN where the commodity cannot be
    cost: Doubles  # from node to node
    demand: Doubles  # of each request's column
    first_bucket: Ints  # of each node: the state that its buckets begin with
    calls: Singles  # of each node: how often one vehicle may call; 0 unless it is a transfer point
    requests: int
    first_destination: int
    first_point: int


class Arcs(NamedTuple):
    """Arcs from state to state."""

    tail: Ints
    head: Ints
    room: Singles  # for the requests that pass through both states as commodities
    capacity_multiplier: Singles
