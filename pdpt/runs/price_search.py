"""The runs of `handover_prices`, one after another in the background."""

import math
import threading

from pdpt.handover_prices import RUNS, SOLVER, next_run
from pdpt.options import Options
from pdpt.runs.lab import Workspace
from pdpt.runs.records import Run, usual_label

LONGEST_SECONDS = 30.0
"""For each run, however long the one that it follows took."""

_starting = threading.Lock()


def runs_after(own: Workspace, first: Run) -> list[Run]:
    """The search's runs that follow the run `first`, the newest first."""
    return [
        run
        for run in own.runs(first.instance_id)
        if run.handover_price is not None
        and run.number > first.number
        and run.state != "interrupted"
    ]


def go_on(own: Workspace, first: Run) -> Run | None:
    """The active run of the search that follows `first` with its effort. It is started if need be.

    A run that was stopped or has failed ends the search.
    """
    with _starting:
        while True:
            earlier = runs_after(own, first)
            if earlier and earlier[0].state != "finished":
                return earlier[0] if earlier[0].active else None
            if len(earlier) >= RUNS:
                return None
            _start(own, first, len(earlier))


def _start(own: Workspace, first: Run, number: int) -> None:
    seconds = min(first.options.time_limit or math.inf, LONGEST_SECONDS, own.lab.limits.seconds)
    effort, instance_id = (
        Options(seconds, first.options.iterations, first.number),
        first.instance_id,
    )
    plans = [own.plan(run.id) for run in own.runs(instance_id)]
    price, options = next_run(own.instance(instance_id), plans, number, effort)
    purpose = f"at {price:,.2f} a hand-over" if options.transfers else "for the price"
    label = f"{usual_label(SOLVER, options)}, {purpose}"
    own.start(instance_id, SOLVER, options, label, background=True, handover_price=price)
