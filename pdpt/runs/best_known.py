"""The best plan and the best bound over the runs of one instance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from pdpt.plan import OPTIMALITY_TOLERANCE, Plan, Status
from pdpt.runs.records import Run


@dataclass(frozen=True)
class BestKnown:
    """The run that holds the best plan, and the one that proved the best bound, if any."""

    planner: Run | None
    prover: Run | None

    @classmethod
    def of(cls, runs: Sequence[Run], *, transfers: bool, same: bool = False) -> Self:
        """What is known of the instance with transfers, or without. Of equals, the oldest counts.

        A plan without transfers is also one with them, so a bound with them also holds without.
        The converse is true only if both are the `same`, because there is no transfer point.
        A run whose bound lies above a plan that it should hold for is not believed.
        """

        def relaxes(wider: bool, narrower: bool) -> bool:
            return same or wider or not narrower

        def best_plan(allowed: bool) -> Run | None:
            found = (
                r for r in runs if r.cost is not None and relaxes(allowed, r.options.transfers)
            )
            return min(found, key=_rank, default=None)

        ceiling = {
            it: _full_cost(best_plan(it)) * (1 + OPTIMALITY_TOLERANCE) for it in (False, True)
        }
        provers = (
            run
            for run in runs
            if relaxes(run.options.transfers, transfers)
            and 0 <= _claim(run) <= ceiling[run.options.transfers]
        )
        prover = max(provers, key=lambda run: (_claim(run), -run.number), default=None)
        return cls(best_plan(transfers), prover)

    @property
    def bound(self) -> float | None:
        """The lower bound; infinity if it is proven that not every request can be served."""
        return None if self.prover is None else min(_claim(self.prover), _full_cost(self.planner))

    @property
    def gap(self) -> float | None:
        cost, bound = _full_cost(self.planner), self.bound
        if bound is None or cost == math.inf:
            return None
        return 1 - bound / cost if cost else 0.0

    @property
    def status(self) -> Status:
        if self.bound == math.inf:
            return "infeasible"
        if self.planner is None:
            return "unknown"
        if self.planner.unserved:
            return "partial"
        proven = self.gap is not None and self.gap <= OPTIMALITY_TOLERANCE
        return "optimal" if proven else "feasible"

    def vouch_for(self, plan: Plan) -> Plan:
        """The planner's `plan`, with the bound and the status that all the runs have earned it."""
        if plan.cost != (self.planner and self.planner.cost):  # the run has moved on since
            return replace(
                plan, status="partial" if plan.unserved else "feasible", lower_bound=None
            )
        bound = None if self.bound == math.inf else self.bound
        return replace(plan, status=self.status, lower_bound=bound)


def _rank(run: Run) -> tuple[float, int, float | None, int]:
    """The order of `Plan.beats`. Sums of priorities that differ only by rounding are equal."""
    return float(f"{run.priority_left_out:.12g}"), run.unserved, run.cost, run.number


def _full_cost(run: Run | None) -> float:
    return math.inf if run is None or run.cost is None or run.unserved else run.cost


def _claim(run: Run) -> float:
    if run.status == "infeasible":
        return math.inf
    return -math.inf if run.bound is None else run.bound
