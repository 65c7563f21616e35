"""A run in plain words: how far it has come, and what is known about its plan."""

from pdpt.plan import WEAK_GAP, Status
from pdpt.runs import BestKnown, Run
from pdpt.views.units import Units, counted, gap_percent
from pdpt.views.worth import Worth


def describe(run: Run) -> str:
    """The state of a run, in a phrase."""
    spent = f"{run.seconds:,.1f} s" if run.seconds < 10 else f"{run.seconds:,.0f} s"
    limit = run.options.time_limit
    match run.state:
        case "queued" if run.background:
            return "Waiting for an idle core"
        case "queued":
            return f"Waiting, number {run.place} in the queue" if run.place else "Waiting"
        case "preparing":
            return "Preparing the solver. The very first time it is compiled, which takes a while"
        case "running":
            return f"Solving, {run.seconds:,.0f}{f' of {limit:,g}' if limit else ''} s"
        case "finished":
            return f"Finished in {spent}"
        case _:
            return f"{run.state.capitalize()} after {spent}"


def gap_text(status: Status, gap: float | None) -> str:
    """A gap as a table or a figure shows it. That of a weak bound would only mislead."""
    if status == "optimal":
        return "0 %"
    if gap is None:
        return "–"
    return gap_percent(gap) if gap < WEAK_GAP else "too wide"


def verdict(run: Run, better: str = "shorter") -> str:
    """What is known about the best plan of a run, in a sentence or two of Markdown."""
    rival = "plan" if run.options.transfers else "plan without transfers"
    left_out = f"This plan leaves out {counted(run.unserved, 'request')}."
    if run.status == "infeasible":
        proof = f"**Proven: no {rival} can serve every request.**"
        return proof if run.cost is None else f"{proof} {left_out}"
    if run.cost is None:
        return "No plan yet." if run.active else "This run found no plan."
    if run.unserved:
        return f"**{left_out}** A plan that serves more may still exist."
    if run.status == "optimal":
        return f"**Proven optimal.** No {rival} is {better}."
    if run.gap is not None and run.gap >= WEAK_GAP:
        return "Every request is served. The lower bound is too weak to judge the plan by."
    if run.gap is not None:
        return f"**No {rival} can be more than {gap_percent(run.gap)} {better}.**"
    return f"Every request is served. Without a lower bound, a {better} {rival} may exist."


def graded(worth: Worth) -> str:
    """How sure a saving is, and why, in Markdown."""
    return f":{'green' if worth.proven else 'orange'}-badge[{worth.grade}] {worth.basis}"


def best_known_text(best: BestKnown, units: Units) -> str:
    """The best plan and the best bound of a day, each with its run, in Markdown."""
    planner, prover, bound, facts = best.planner, best.prover, best.bound, []
    if planner and planner.cost is not None:
        left_out = f" with {planner.unserved:,} left out" if planner.unserved else ""
        facts.append(f"plan **{units.cost(planner.cost)}**{left_out} (#{planner.number})")
    if prover and bound is not None:
        proof = f"lower bound **{units.cost(bound)}**"
        if best.status == "infeasible":
            proof = "**no plan serves every request**"
        facts.append(f"{proof} (#{prover.number})")
    if best.status == "optimal":
        facts.append("**proven optimal**")
    elif best.gap is not None:
        weak = best.gap >= WEAK_GAP
        facts.append("too weak to judge by" if weak else f"gap **{gap_percent(best.gap)}**")
    return ", ".join(facts) or "nothing yet"
