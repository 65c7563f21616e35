"""The difference between two plans in words, which claim no more than has been proven."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from pdpt.instance import Instance
from pdpt.plan import OPTIMALITY_TOLERANCE, PRIORITY_TOLERANCE, WEAK_GAP, Plan
from pdpt.views.units import Units, counted


@dataclass(frozen=True)
class Worth:
    """What a change to the day is worth. `basis` says why that is `proven`, or only an estimate."""

    headline: str
    proven: bool
    basis: str

    @property
    def grade(self) -> str:
        return "Proven" if self.proven else "Estimate"


def worth_of_transfers(
    units: Units, without: Plan, with_them: Plan, instance: Instance | None = None
) -> Worth | None:
    """What transfers save on one day; None until both plans exist."""
    worth = worth_of("Transfers", units, without, with_them, can_hurt=False, instance=instance)
    if worth is None or worth.proven:
        return worth
    return _at_least(units, without, with_them) or worth


def _at_least(units: Units, without: Plan, with_them: Plan) -> Worth | None:
    """The share of the cost that transfers save for certain, rounded down, if there is one.

    The optimum without transfers is no less than its bound, and that with them no more than any
    plan. So they save at least 1 - plan / bound, which must also hold of the figures as shown.
    """
    bound, before, after = without.lower_bound, without.cost, with_them.cost
    if not (bound and before and with_them.complete and after is not None):
        return None
    if without.status == "optimal":
        shown, basis = _rounded(units, before), "The plan without transfers is optimal."
        basis += " A better plan with them would save more."
    else:
        shown = _rounded(units, bound, math.floor)
        basis = f"No plan without transfers is {units.better} than {units.shown_cost(shown)}."
    tenths = math.floor(1000 * min(1 - after / bound, 1 - _rounded(units, after) / shown) + 1e-9)
    if tenths <= 0:
        return None
    if without.status == "feasible":
        basis += f" These two plans differ by {_difference(units, before, after)}."
    return Worth(f"Transfers save at least {tenths / 10:.1f} %, proven", True, basis)


def worth_of(
    subject: str,
    units: Units,
    before: Plan,
    after: Plan,
    *,
    can_help: bool = True,
    can_hurt: bool = True,
    instance: Instance | None = None,
) -> Worth | None:
    """What `subject`, a plural, saves; None until both plans exist.

    More transfer points cannot hurt the best plan, and fewer cannot help it. Where two searches
    say otherwise, that is their luck and no effect of the change. Given the `instance`, the
    priorities served count first.
    """
    if before.cost is None or after.cost is None:
        return None
    more_served = len(before.unserved) - len(after.unserved)
    saving = before.cost - after.cost
    if abs(saving) <= OPTIMALITY_TOLERANCE * before.cost:
        saving = 0
    more_priority = _priority_gained(instance, before, after) if instance else 0
    gain = more_priority or more_served or saving
    if (gain < 0 and not can_hurt) or (gain > 0 and not can_help):
        basis = "The search with fewer transfer points ended better, which can only be luck."
        return Worth(
            f"{subject} {'saved' if gain < 0 else 'cost'} nothing in these runs", False, basis
        )
    if more_priority or more_served:
        # Even a proof that not all can be served does not say how many can.
        change = counted(abs(more_served), "more request" if gain > 0 else "fewer request")
        if more_priority and more_priority * more_served <= 0:
            change = f"requests of {'higher' if gain > 0 else 'lower'} priority"
        basis = f"The plans serve different requests, so their {units.cost_name}s do not compare."
        return Worth(f"{subject} serve {change}", False, basis)
    headline = f"{subject} make no difference"
    if saving:
        verb = "save" if saving > 0 else "add"
        headline = f"{subject} {verb} {_difference(units, before.cost, after.cost)}"
    if before.status == after.status == "optimal":
        return Worth(headline, True, "Both plans are optimal.")
    if after.unserved:
        return Worth(
            headline, False, f"Both plans leave out {counted(len(after.unserved), 'request')}."
        )
    unproven = (
        "One plan is not" if "optimal" in (before.status, after.status) else "Neither plan is"
    )
    basis = f"{unproven} proven optimal."
    if not saving:
        headline = f"{subject} made no difference in these runs"
    if before.lower_bound is None or after.lower_bound is None:
        return Worth(headline, False, basis)
    if max(before.gap or 0, after.gap or 0) >= WEAK_GAP:
        return Worth(headline, False, f"{basis} The bounds are too weak to say more.")
    least, most = before.lower_bound - after.cost, before.cost - after.lower_bound
    least, most = least if can_hurt else max(least, 0), most if can_help else min(most, 0)
    low, high = _rounded(units, least, math.floor), _rounded(units, most, math.ceil)
    fence = f"The true saving lies between {units.shown_cost(low)} and {units.shown_cost(high)}."
    return Worth(headline, False, f"{basis} {fence}")


def _priority_gained(instance: Instance, before: Plan, after: Plan) -> float:
    old, new = before.priority_left_out(instance), after.priority_left_out(instance)
    return 0 if math.isclose(old, new, rel_tol=PRIORITY_TOLERANCE) else old - new


def _difference(units: Units, before: float, after: float) -> str:
    """The difference of two costs as they are shown, so that a reader's own sum agrees."""
    first, second = _rounded(units, before), _rounded(units, after)
    digits, change = max(_decimals(units, first), _decimals(units, second)), abs(first - second)
    amount = f"{change or 10**-digits:,.{digits}f} {units.cost_unit}".rstrip()
    if not change:
        return f"less than {amount}"
    return f"{amount} ({100 * change / first:.1f} %)" if first else amount


def _rounded(units: Units, cost: float, towards: Callable[[float], int] | None = None) -> float:
    """A cost in the unit and to the digits shown: the nearest, or else rounded `towards`."""
    value = units.scaled_cost(cost)
    digits = _decimals(units, value)
    if towards is None:
        return round(value, digits)
    return towards(round(value * 10.0**digits, 9)) / 10.0**digits


def _decimals(units: Units, value: float) -> int:
    """As they are shown: two for money; else one from 10 upwards, and three digits below."""
    if units.priced:
        return 2
    return max(1, 2 - math.floor(math.log10(abs(value)))) if value else 1
