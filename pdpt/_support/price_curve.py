"""What transfers save at each price of a hand-over, by the plans that have been found.

A plan's cost is a straight line in that price, so the best cost is the lower envelope of the lines.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from pdpt._support.accounts import accounts, total
from pdpt.instance import Instance
from pdpt.plan import OPTIMALITY_TOLERANCE, Plan
from pdpt.rates import Rates


class CostLine(NamedTuple):
    """A plan, with its cost if hand-overs are free, and their number."""

    base: float
    handovers: int
    plan: Plan

    def at(self, price: float) -> float:
        return self.base + price * self.handovers


@dataclass(frozen=True)
class PriceCurve:
    """The plans that are the cheapest at some price of a hand-over, from the price 0 upwards.

    Only plans that serve as much as the best count. The price is the same at every transfer point.
    """

    lines: tuple[CostLine, ...]

    @classmethod
    def of(cls, instance: Instance, plans: Iterable[Plan]) -> Self:
        """The curve of some valid plans of an instance."""

        def left_out(plan: Plan) -> tuple[float, int]:
            return float(f"{plan.priority_left_out(instance):.12g}"), len(plan.unserved)

        found = [plan for plan in plans if plan.routes]
        least = min(map(left_out, found), default=None)
        rest = [_line(instance, plan) for plan in found if left_out(plan) == least]
        lines = [min(rest, key=lambda it: (it.base, it.handovers))] if rest else []
        while lines and (rest := [it for it in rest if it.handovers < lines[-1].handovers]):
            lines.append(min(rest, key=lambda it: (_crossing(lines[-1], it), it.handovers)))
        while lines[1:] and lines[1].base <= lines[0].base * (1 + OPTIMALITY_TOLERANCE):
            del lines[0]  # it is ahead only by rounding
        return cls(tuple(lines))

    @property
    def corners(self) -> list[float]:
        """The price from which each of `lines` is the cheapest."""
        return [0.0, *map(_crossing, self.lines, self.lines[1:])][: len(self.lines)]

    @property
    def price(self) -> float:
        """The price at which transfers stop paying.

        It is 0 if they never pay, and infinity if no plan without them serves as much.
        """
        return self.corners[-1] if self.lines and not self.lines[-1].handovers else math.inf

    def best_at(self, price: float) -> CostLine:
        """The cheapest plan at a price; of equals, that with the most hand-overs."""
        return min(self.lines, key=lambda line: line.at(price))

    def saving(self, price: float) -> float:
        """What transfers save at a price; infinity if no plan without them serves as much."""
        if self.price == math.inf:
            return math.inf
        return self.lines[-1].base - self.best_at(price).at(price)


def at_price(instance: Instance, price: float) -> Instance:
    """The instance with this price for a hand-over at every transfer point."""
    return Rates(handover_cost=price).applied_to(instance)


def recosted(instance: Instance, plan: Plan) -> Plan:
    """A plan that was made at other rates, with its cost at the instance's, and with no claims."""
    if not plan.routes:
        return replace(plan, status="unknown", lower_bound=None, instance_digest=None)
    return replace(
        plan,
        cost=total(accounts(instance, plan).values()).cost,
        status="partial" if plan.unserved else "feasible",
        lower_bound=None,
        instance_digest=None,
    )


def _line(instance: Instance, plan: Plan) -> CostLine:
    account = total(accounts(instance, plan).values())
    return CostLine(account._replace(handover_cost=0).cost, account.handovers, plan)


def _crossing(steeper: CostLine, flatter: CostLine) -> float:
    return (flatter.base - steeper.base) / (steeper.handovers - flatter.handovers)
