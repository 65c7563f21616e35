"""The paper's three heuristics: rLNS, and the baselines LS and MULTI-OP.

Each is a large neighbourhood search (Shaw 1998) with late acceptance and restarts. docs/search.md
has the references in full.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from pdpt.errors import InputError
from pdpt.instance import Instance
from pdpt.monitor import Event, Monitor
from pdpt.options import Options
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.heuristics import features, lns_parameters
from pdpt.solvers.heuristics.kernels import lns_iteration
from pdpt.solvers.heuristics.kernels.arrays import Floats, Snapshot
from pdpt.solvers.heuristics.pacing import Reporter, Slicer, construct
from pdpt.solvers.heuristics.problem import new_record
from pdpt.solvers.heuristics.search_state import rank
from pdpt.solvers.heuristics.tracing import Tracer
from pdpt.solvers.heuristics.warm_start import RULED_SPECIMEN, SPECIMEN, prepare


@dataclass(frozen=True)
class RestartEnded(Event):
    """A restart ran out of patience, with an incumbent of this cost."""

    cost: float
    unserved: int


def rlns(instance: Instance, options: Options, monitor: Monitor) -> None:
    """Related removal by Mahalanobis distance, and insertion of the hardest request first."""
    nodes = Nodes(instance)
    _Search(nodes, features.mahalanobis(nodes), options, monitor, adaptive=False).run()


def ls(instance: Instance, options: Options, monitor: Monitor) -> None:
    """rLNS with Shaw removal: his weighted dissimilarity in place of the Mahalanobis distance."""
    nodes, settings = Nodes(instance), _settings(options)
    weights = [settings[f"{name}_weight"] for name in ("demand", "travel", "window")]
    _Search(nodes, features.shaw(nodes, weights), options, monitor, adaptive=False).run()


def multi_op(instance: Instance, options: Options, monitor: Monitor) -> None:
    """Adaptive large neighbourhood search (Ropke and Pisinger 2006).

    Three removals and two insertion orders are drawn by weights that follow their success.
    """
    nodes = Nodes(instance)
    _Search(nodes, features.mahalanobis(nodes), options, monitor, adaptive=True).run()


@functools.cache
def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    rlns(SPECIMEN, Options(iterations=1), Monitor(SPECIMEN))


@functools.cache
def warm_up_for_rules() -> None:
    """The same for large instances and those with further rules, which share other kernels."""
    rlns(RULED_SPECIMEN, Options(iterations=1), Monitor(RULED_SPECIMEN))


def _settings(options: Options) -> dict[str, float]:
    defaults = {it.name: it.default for it in (*lns_parameters.LS, *lns_parameters.MULTI_OP)}
    settings = defaults | dict(options.parameters)
    if settings["least_removed"] > settings["most_removed"]:
        raise InputError("least_removed must not be above most_removed")
    if 0 < settings["determinism"] < 1:
        raise InputError("determinism must be 0, or at least 1")
    return settings


class _Search:
    def __init__(
        self,
        nodes: Nodes,
        dissimilarity: Floats,
        options: Options,
        monitor: Monitor,
        adaptive: bool,
    ) -> None:
        self.options, self.monitor, self.adaptive = options, monitor, adaptive
        self.settings = settings = _settings(options)
        rng = np.random.default_rng(options.seed)
        self.search_state = prepare(nodes, options.start, rng, slots=1, neighbours=0)
        self.search_state.scan.state["blink"] = settings["blink"]
        requests = len(nodes.pickups)
        self.lns = lns_iteration.Lns(
            related=np.argsort(dissimilarity, axis=1, kind="stable"),
            difficulty=features.difficulty(nodes),
            history=np.zeros(int(settings["history"])),
            removal_weights=np.zeros(3),
            order_weights=np.zeros(2),
            removed=np.zeros(requests, np.int64),
            pending=np.zeros(requests, np.int64),
            keys=np.zeros(requests),
            candidate=self.search_state.snapshot(),
            state=new_record(lns_iteration.LNS),
        )
        for name in settings.keys() & set(lns_iteration.LNS.names or ()):
            self.lns.state[name] = settings[name]
        self.tracer = (
            Tracer(self.search_state, self.lns, dissimilarity, monitor) if options.trace else None
        )
        self.reporter, self.slicer = Reporter(self.search_state, monitor), Slicer()
        self.iterations = 0
        self.limit = math.inf if options.iterations is None else options.iterations

    def run(self) -> None:
        """Restart until a limit is reached, or as often as the paper does if there is none."""
        unlimited = self.options.time_limit is None and self.options.iterations is None
        restarts = self.settings["restarts"] if unlimited else math.inf
        incumbent = self.restart(self.search_state.snapshot())
        while (restarts := restarts - 1) > 0 and self.may_go_on():
            incumbent = min(incumbent, self.restart(self.search_state.empty), key=rank)
            self.reporter.update(incumbent, self.iterations)
        self.reporter.report(incumbent, self.iterations)

    def may_go_on(self) -> bool:
        has_requests = len(self.lns.keys) > 0
        return has_requests and self.iterations < self.limit and not self.monitor.should_stop()

    def restart(self, start: Snapshot) -> Snapshot:
        search_state, lns, state = self.search_state, self.lns, self.lns.state
        search_state.load(start)
        construct(search_state, np.argsort(-lns.difficulty, kind="stable"), self.monitor)
        incumbent = search_state.snapshot()
        *_, unserved, cost = rank(incumbent)
        lns.history[:] = cost + unserved * search_state.problem.constants["penalty"]
        lns.removal_weights[:] = lns.order_weights[:] = self.adaptive
        lns.removal_weights[lns_iteration.RELATED] = lns.order_weights[
            lns_iteration.BY_DIFFICULTY
        ] = 1
        state["iteration"] = state["idle"] = 0

        def iterate(count: int) -> int:
            return lns_iteration.iterate(
                search_state.problem, search_state.routes, search_state.scan, lns, incumbent, count
            )

        work = self.tracer.watching(iterate) if self.tracer else iterate
        while state["idle"] < state["patience"] and self.may_go_on():
            self.reporter.update(incumbent, self.iterations)
            self.iterations += self.slicer.run(work, self.limit - self.iterations)
        if state["idle"] >= state["patience"]:
            *_, unserved, cost = rank(incumbent)
            self.monitor.emit(RestartEnded(self.monitor.seconds, cost, unserved))
        return incumbent
