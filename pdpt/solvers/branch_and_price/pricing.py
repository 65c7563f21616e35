"""The pricing problem: the segments of least reduced cost, for one vehicle type at a time."""

from collections.abc import Callable, Generator
from typing import NamedTuple, Protocol

import numpy as np

from pdpt.instance import Matrix
from pdpt.solvers.branch_and_price.cargoes import Cargoes
from pdpt.solvers.branch_and_price.kernels.labelling import Costs
from pdpt.solvers.branch_and_price.problem import Problem
from pdpt.solvers.branch_and_price.restricted_master import Prices
from pdpt.solvers.branch_and_price.segments import Segments

MOST_SEGMENTS = 50  # of one vehicle type at a time


class Priced(NamedTuple):
    """The best segments, and by node a floor under the reduced cost of any that ends there.

    A floor is never positive, and is minus infinity if the search was cut short. `successor`
    makes a pricer that has learnt from this search, and that may leave out the segments whose
    reduced cost is above a limit.
    """

    segments: Segments
    floor: Matrix
    successor: Callable[[float], Generator[None, None, "Pricer"]]


class Pricer(Protocol):
    """Solves the pricing problem of one vehicle type. It never changes, so threads may share it."""

    @property
    def prices_subsets(self) -> bool:
        """Whether it heeds the duals of subset-row cuts."""

    @property
    def size(self) -> int:
        """The bytes that it holds, beyond what all pricers of the instance share."""

    @property
    def heuristic(self) -> "Pricer":
        """A quicker pricer that may miss segments, or else this one."""

    def price(self, prices: Prices) -> Generator[None, None, Priced]:
        """Search, pausing now and then."""


class FixedPricer(Pricer):
    """The base of pricers that learn nothing from a search."""

    prices_subsets = False
    size = 0

    @property
    def heuristic(self) -> Pricer:
        """Itself."""
        return self

    def successor(self, _limit: float) -> Generator[None, None, Pricer]:
        """Itself, at once."""
        yield from ()
        return self


def reduced_costs(problem: Problem, cargoes: Cargoes, vehicle: int, prices: Prices) -> Costs:
    """What the kernels need to know of the prices, for one vehicle type."""
    return Costs(
        problem.requests + vehicle,
        problem.capacity[vehicle],
        cargoes.weight,
        cargoes.listed,
        prices.arc[vehicle],
        prices.epoch,
        prices.stock,
        prices.subsets,
    )


def total_floor(problem: Problem, floors: Matrix) -> float:
    """The least that the reduced costs of a plan's segments add up to, given each type's floors.

    At most one segment ends at a stop, and one of each vehicle at its destination or at a call.
    """
    at_stops = floors[:, : 2 * problem.requests].min(axis=0).sum()
    at_home = floors[np.arange(len(floors)), problem.destinations]
    at_calls = (floors[:, problem.points] * problem.nodes.max_calls).sum(axis=1)
    return float(at_stops + problem.sizes @ (at_home + at_calls))
