"""Proving what transfers save, by runs of `auto` in the background.

The instance without transfers comes first: its bound and any plan with transfers prove "at least".
Only once it is solved can the other instance make that figure exact.
"""

import threading

from pdpt.instance import Instance
from pdpt.options import Options
from pdpt.runs.lab import Workspace
from pdpt.runs.records import Run, usual_label

SOLVER = "auto"
SECONDS = 120.0
MOST_REQUESTS = 100
"""On larger instances the gap is wider than any saving."""

_starting = threading.Lock()


def within_reach(instance: Instance) -> bool:
    """Whether a proof is worth trying."""
    return len(instance.requests) <= MOST_REQUESTS


def open_side(own: Workspace, instance_id: str) -> bool | None:
    """Whether the next run should allow transfers; None if no run would prove more."""
    if within_reach(own.instance(instance_id)):
        for transfers in (False, True):
            status = own.best_known(instance_id, transfers=transfers).status
            if status != "optimal":
                return None if status == "infeasible" else transfers
    return None


def go_on(own: Workspace, instance_id: str, threads: int, *, again: bool = False) -> Run | None:
    """The proof's active run, which is started if need be. Each side gets one, unless `again`."""
    with _starting:
        while True:
            earlier = [run for run in own.runs(instance_id) if run.for_proof]
            if active := next((run for run in earlier if run.active), None):
                return active
            if (transfers := open_side(own, instance_id)) is None:
                return None
            tries = sum(
                run.options.transfers == transfers and run.state != "interrupted" for run in earlier
            )
            if tries and not again:
                return None
            _start(own, instance_id, transfers, threads, tries)
            again = False


def _start(own: Workspace, instance_id: str, transfers: bool, threads: int, tries: int) -> None:
    limits, planner = own.lab.limits, own.best_known(instance_id, transfers=transfers).planner
    options = Options(
        time_limit=min(SECONDS * 2**tries, limits.seconds),
        seed=tries,
        threads=min(threads, limits.threads, limits.cores),
        transfers=transfers,
        start=own.plan(planner.id) if planner else None,
        bound=own.inherited_bound(instance_id, transfers=transfers),
    )
    label = f"{usual_label(SOLVER, options)}, for the proof"
    own.start(instance_id, SOLVER, options, label, background=True)
