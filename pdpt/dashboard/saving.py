"""What transfers save on one instance, as Start and "What is it worth?" work it out and say it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pdpt.checker import check
from pdpt.dashboard.layout import notices
from pdpt.dashboard.selection import Day
from pdpt.dashboard.service import shared
from pdpt.plan import Plan
from pdpt.runs import BestKnown, Run, Workspace, proofs
from pdpt.runs.records import NO_PLAN
from pdpt.views.escape import markdown
from pdpt.views.worth import Worth, worth_of_transfers


@dataclass(frozen=True)
class Saving:
    """The best plans without and with transfers, the runs that hold them, and their worth.

    They are the best among `runs`.
    """

    planners: tuple[Run | None, ...] = (None, None)
    plans: tuple[Plan, ...] = (NO_PLAN, NO_PLAN)
    worth: Worth | None = None
    runs: Sequence[Run] = ()


def saving_of(own: Workspace, day: Day, pair: Sequence[Run]) -> Saving:
    """A proof may rest on any runs. An estimate needs a `pair` of equal effort."""
    runs = own.runs(day.id)
    overall = _among(own, day, runs)
    if overall.worth and overall.worth.proven:
        return overall
    ids = [run.id for run in pair]
    fair = [run for run in runs if run.id in ids or run.background]
    if pair and all(run.cost is not None for run in fair if run.id in ids):
        return _among(own, day, fair)
    return Saving()


def prove(own: Workspace, day: Day, *, again: bool = False) -> list[Run]:
    """Go on with the proof, and list its active run. On a shared server it takes one core."""
    run = None
    with notices():
        run = proofs.go_on(own, day.id, threads=1 if shared() else 2, again=again)
    return [run] if run else []


def proof_progress(own: Workspace, day: Day, worth: Worth) -> str:
    """What the proof is doing, in Markdown; empty if it has ended."""
    runs = [run for run in own.runs(day.id) if run.for_proof]
    if not (worth.proven or proofs.within_reach(day.instance)):
        return f"No proof is tried beyond {proofs.MOST_REQUESTS} requests."
    if not runs:
        return ""
    run = runs[0]
    if run.error:
        return f"The proof failed: {markdown(run.error)}"
    if not run.active:
        return ""
    task = "Working out the exact figure" if worth.proven else "Working on a proof"
    states = {"queued": "waiting for an idle core", "preparing": "preparing the solver"}
    return f":primary[**{task}** · {states.get(run.state, markdown(run.activity or 'solving'))}]"


def _without_need(own: Workspace, day: Day, runs: Sequence[Run]) -> Iterator[Run]:
    """Where hand-overs cost money, a run that may use them often does not. Such a plan also counts
    for the day without transfers, so that it is not taken for their saving."""
    unused = [
        it for it in runs if it.options.transfers and it.cost is not None and not it.transfers
    ]
    for run in unused if day.instance.priced else ():
        if not check(day.instance.without_transfers(), own.plan(run.id)):
            options = replace(run.options, transfers=False)
            yield replace(run, options=options, bound=None, status="unknown")


def _among(own: Workspace, day: Day, runs: Sequence[Run]) -> Saving:
    counted = [*runs, *_without_need(own, day, runs)]
    sides = [BestKnown.of(counted, transfers=allowed) for allowed in (False, True)]
    plans = [it.vouch_for(own.plan(it.planner.id)) if it.planner else NO_PLAN for it in sides]
    worth = worth_of_transfers(day.units, plans[0], plans[1], day.instance)
    return Saving(tuple(it.planner for it in sides), tuple(plans), worth, runs)
