"""One chain of simulated annealing, as Python drives it."""

import math

import numpy as np

from pdpt.monitor import Monitor
from pdpt.solvers.common.scheduling import Draft
from pdpt.solvers.heuristics.kernels.annealing_iteration import anneal
from pdpt.solvers.heuristics.kernels.arrays import (
    ARC,
    NONE,
    TRANSFER,
    Floats,
    Problem,
    Snapshot,
    record,
)
from pdpt.solvers.heuristics.kernels.chain import CHAIN, MOVED, Chain
from pdpt.solvers.heuristics.pacing import Slicer
from pdpt.solvers.heuristics.problem import new_record
from pdpt.solvers.heuristics.recombination import new_pool
from pdpt.solvers.heuristics.search_state import SearchState
from pdpt.solvers.heuristics.tuning import Tuning

_TUNING = record(**Tuning.__annotations__)
_REQUESTS_PER_STEP = 8
_MOST_STEPS = 10_000


class Annealer:
    """A plan that wanders, and its incumbent: the best since it was last told to forget.

    `energy` is its recent cost, smoothed, by which chains are compared.
    """

    def __init__(self, search_state: SearchState, tuning: Tuning) -> None:
        constants, routes, rules = (
            search_state.problem.constants,
            search_state.routes,
            search_state.scan.state,
        )
        rules["most_transfers"] = constants["slots"] if constants["transfer_points"] else 0
        rules["width"] = min(constants["transfer_points"], tuning.nearby_points)
        rules["exhaustive"], rules["attempts"] = False, tuning.attempts
        rules["persistence"], rules["walks"] = tuning.persistence, tuning.walks
        self.search_state = search_state
        self.incumbent = search_state.snapshot()
        self.energy = math.inf
        self.pool = new_pool(search_state.nodes)
        self._slicer = Slicer()
        self._chain = Chain(
            chosen=np.zeros(constants["requests"], np.int64),
            spare=np.zeros(len(routes.visits), np.int64),
            moved=np.zeros(len(routes.visits), MOVED),
            handed=np.zeros(len(routes.transfers), TRANSFER),
            seen=np.zeros(len(routes.visits), np.int64),
            leaves=np.zeros(constants["requests"], np.int64),
            penalty=np.full(constants["requests"], constants["penalty"]),
            worth=_worth(search_state.problem),
            pool=self.pool,
            tuning=new_record(_TUNING, **tuning._asdict()),
            state=new_record(CHAIN, spacing=_spacing(search_state)),
        )

    @property
    def iterations(self) -> int:
        """How many it has done in all."""
        return int(self._chain.state["iteration"])

    def go_to(self, snapshot: Snapshot) -> None:
        """Go on from another plan."""
        self.search_state.load(snapshot)
        self.energy = math.inf

    def forget(self) -> None:
        """Take the current plan for the incumbent."""
        self.incumbent = self.search_state.snapshot()

    def shed(self, draft: Draft, vehicles: int) -> bool:
        """Go on from a draft that leaves requests out, and look for room for them on so many."""
        self.search_state.routes.totals["most_used"] = vehicles
        self._chain.state["shedding"] = True
        loaded = self.search_state.load(self.search_state.snapshot_of(draft))
        self.forget()
        return loaded

    def stop_shedding(self) -> None:
        """Allow the whole fleet again."""
        constants = self.search_state.problem.constants
        self.search_state.routes.totals["most_used"] = constants["vehicles"]
        self._chain.state["shedding"], self._chain.penalty[:] = False, constants["penalty"]

    def run(self, temperature: float, iterations: float, until: float, monitor: Monitor) -> None:
        """Do `iterations`, but end at the time `until` or when the run is to stop."""
        search_state, chain, totals = (
            self.search_state,
            self._chain,
            self.search_state.routes.totals,
        )

        def work(count: int) -> int:
            return anneal(
                search_state.problem,
                search_state.routes,
                search_state.scan,
                chain,
                self.incumbent,
                count,
            )

        chain.state["temperature"] = temperature * chain.state["spacing"]
        while iterations > 0 and monitor.seconds < until and not monitor.should_stop():
            iterations -= self._slicer.run(work, iterations, until - monitor.seconds)
        out = search_state.routes.visits["vehicle"][: len(chain.worth)] == NONE
        cost = totals["cost"] + totals["overhead"] + totals["excess"] + chain.worth[out].sum()
        cost = float(cost + totals["unserved"] * search_state.problem.constants["penalty"])
        self.energy = cost if self.energy == math.inf else 0.7 * self.energy + 0.3 * cost


def _spacing(search_state: SearchState) -> float:
    """The usual cost of an arc between neighbouring stops, which sets the scale of temperatures."""
    problem, fleet = search_state.problem, search_state.problem.fleet
    tails, heads = np.arange(len(problem.neighbours))[:, None], problem.neighbours[:, 1:9]
    if problem.arcs.size:
        arcs = problem.arcs[tails, heads]
    else:
        legs, arcs = search_state.nodes.legs(tails, heads), np.empty(heads.shape, ARC)
        arcs["cost"], arcs["minutes"] = legs.distance, legs.minutes(1)
    arcs = arcs[arcs["cost"] < problem.constants["barred"]]
    cost = arcs["cost"] * fleet["rate"].mean()
    cost += arcs["minutes"] * (fleet["per_minute"] * fleet["pace"]).mean()
    cost = cost[cost > 0]
    return float(np.minimum(cost, 10 * np.median(cost)).mean()) if cost.size else 1.0


def _worth(problem: Problem) -> Floats:
    """The least step in priority outweighs all the requests that one iteration can leave out."""
    levels = np.unique(np.append(problem.priority, 0))
    step = max(np.diff(levels).min(initial=levels[-1]), levels[-1] / _MOST_STEPS, 1)
    worth: Floats = problem.priority / step * _REQUESTS_PER_STEP * problem.constants["penalty"]
    return worth
