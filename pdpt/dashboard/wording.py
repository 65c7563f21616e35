"""A run in plain words: how far it has come, and what is known about its plan."""

import math

from pdpt.runs import Run
from pdpt.views.units import counted


def describe(run: Run) -> str:
    """The state of a run, in a phrase."""
    spent = f"{run.seconds:,.1f} s" if run.seconds < 10 else f"{run.seconds:,.0f} s"
    limit = run.options.time_limit
    match run.state:
        case "queued":
            return f"Waiting, number {run.place} in the queue" if run.place else "Waiting"
        case "preparing":
            return (
                "Preparing the solver. The very first time it is compiled, in about half a minute"
            )
        case "running":
            return f"Solving, {run.seconds:,.0f}{f' of {limit:,g}' if limit else ''} s"
        case "finished":
            return f"Finished in {spent}"
        case _:
            return f"{run.state.capitalize()} after {spent}"


def gap_percent(gap: float) -> str:
    """A gap as a percentage, rounded up so that it claims no more than is proven."""
    digits = 1 if gap >= 0.01 else 2
    return f"{math.ceil(round(gap * 10 ** (2 + digits), 9)) / 10**digits:.{digits}f} %"


def verdict(run: Run) -> str:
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
        return f"**Proven optimal.** No {rival} is shorter."
    if run.gap is not None:
        return f"**No {rival} can be more than {gap_percent(run.gap)} shorter.**"
    return f"Every request is served. Without a lower bound, a shorter {rival} may exist."
