"""The difference between two plans in words, which claim no more than has been proven."""

from dataclasses import dataclass

from pdpt.plan import OPTIMALITY_TOLERANCE, Plan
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


def worth_of_transfers(units: Units, without: Plan, with_them: Plan) -> Worth | None:
    """What transfers save on one day; None until both plans exist."""
    return worth_of("Transfers", units, without, with_them, can_hurt=False)


def worth_of(
    subject: str,
    units: Units,
    before: Plan,
    after: Plan,
    *,
    can_help: bool = True,
    can_hurt: bool = True,
) -> Worth | None:
    """What `subject`, a plural, saves; None until both plans exist.

    More transfer points cannot hurt the best plan, and fewer cannot help it. Where two searches
    say otherwise, that is their luck and no effect of the change.
    """
    if before.cost is None or after.cost is None:
        return None
    more_served = len(before.unserved) - len(after.unserved)
    saving = before.cost - after.cost
    if abs(saving) <= OPTIMALITY_TOLERANCE * before.cost:
        saving = 0
    gain = more_served or saving
    if (gain < 0 and not can_hurt) or (gain > 0 and not can_help):
        basis = "The search with fewer transfer points ended better, which can only be luck."
        return Worth(
            f"{subject} {'saved' if gain < 0 else 'cost'} nothing in these runs", False, basis
        )
    if more_served:
        # Even a proof that not all can be served does not say how many can.
        change = counted(abs(more_served), "more request" if gain > 0 else "fewer request")
        basis = "The plans serve different requests, so their distances do not compare."
        return Worth(f"{subject} serve {change}", False, basis)
    headline = f"{subject} {_effect(units, saving, before.cost)}"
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
    if before.lower_bound is not None and after.lower_bound is not None:
        least, most = before.lower_bound - after.cost, before.cost - after.lower_bound
        least, most = least if can_hurt else max(least, 0), most if can_help else min(most, 0)
        basis += (
            f" The true saving lies between {units.distance(least)} and {units.distance(most)}."
        )
    return Worth(headline, False, basis)


def _effect(units: Units, saving: float, cost: float) -> str:
    if not saving:
        return "make no difference"
    share = f" ({100 * abs(saving) / cost:.1f} %)" if cost else ""
    return f"{'save' if saving > 0 else 'add'} {units.distance(abs(saving))}{share}"
