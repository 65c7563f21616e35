"""A run as the terminal shows it: a bar while it lasts, and a sentence when it ends."""

import sys
from typing import Self

from tqdm import tqdm

from pdpt._support.journeys import transfers_of
from pdpt.instance import Instance
from pdpt.monitor import Activity, Event, NewBound, NewPlan, Note, Progress
from pdpt.plan import WEAK_GAP, Plan
from pdpt.views.costs import cost_parts
from pdpt.views.escape import printable
from pdpt.views.units import Units


class ProgressBar:
    """A listener that draws on standard error. Off a terminal it prints only the notes."""

    def __init__(self, solver: str, seconds: float | None, iterations: int | None) -> None:
        self._by_iterations = seconds is None
        total = iterations if seconds is None else seconds
        share = " {percentage:3.0f}%|{bar}|" if total else ""
        self._facts: dict[str, str] = {}
        self._activity = ""
        self._bar = tqdm(
            desc=solver,
            total=total,
            disable=None,
            leave=False,
            bar_format="{desc}" + share + " {elapsed}{postfix}",
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()

    def __call__(self, event: Event) -> None:
        done = self._bar.n if self._by_iterations else event.seconds
        match event:
            case Note(text=text):
                self._bar.write(text, file=sys.stderr)
            case Activity():
                self._activity = str(event)
            case NewPlan(plan=plan):
                unserved = f" with {len(plan.unserved)} unserved" if plan.unserved else ""
                self._facts["cost"] = f"{plan.cost:.6g}{unserved}"
            case NewBound(bound=bound):
                self._facts["bound"] = f"{bound:.6g}"
            case Progress(iterations=iterations):
                self._facts["iterations"] = f"{iterations:,}"
                done = iterations if self._by_iterations else done
        facts = [f"{name}={value}" for name, value in self._facts.items()]
        self._bar.set_postfix_str(", ".join(filter(None, [*facts, self._activity])), refresh=False)
        self._bar.update(min(done, self._bar.total or done) - self._bar.n)


def summary(instance: Instance, plan: Plan) -> str:
    """The plan in a sentence."""
    if plan.cost is None:
        return f"Status {plan.status}: there is no plan."
    total = len(instance.requests)
    cost = f"distance {plan.cost:.6g} {instance.travel.unit or ''}".rstrip()
    if instance.priced:
        units = Units.of(instance, printable)
        parts = (f"{it.amount}: {units.cost(it.cost)}" for it in cost_parts(instance, plan))
        cost = f"cost {units.cost(plan.cost)} ({'; '.join(parts)})"
    facts = [
        cost,
        f"requests served {total - len(plan.unserved)} of {total}",
        f"transfers {len(transfers_of(instance, plan))}",
    ]
    if plan.gap is not None:
        gap = f"gap {plan.gap:.2%}" if plan.gap < WEAK_GAP else "too weak to judge the plan by"
        facts.append(f"lower bound {plan.lower_bound:.6g} ({gap})")
    return f"Status {plan.status}: {', '.join(facts)}."
