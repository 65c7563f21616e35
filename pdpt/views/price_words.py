"""The price of a hand-over at which transfers stop paying, in words and as a table."""

import math

from pdpt._support.price_curve import PriceCurve
from pdpt.instance import Instance
from pdpt.views.units import Units, counted

ESTIMATE = "This rests on the plans found: a better plan on either side would move it."


def price_verdict(units: Units, curve: PriceCurve) -> tuple[str, str]:
    """A headline, and the figures behind it."""
    if not curve.lines:
        return "No plan was found", "Give the runs more time."
    if curve.price == math.inf:
        return "Transfers are needed at any price", "No plan found without them serves as much."
    if curve.price == 0:
        why = "Even with free hand-overs, no plan found with them is cheaper."
        return "Transfers do not pay on this day", why
    free, last = curve.lines[0], curve.lines[-2]
    figures = (
        f"If free, {counted(free.handovers, 'hand-over')} would save {units.cost(curve.saving(0))}."
    )
    if last is not free:
        figures += f" The last plan to pay has {last.handovers:,}."
    return f"Transfers stop paying at {units.cost(curve.price)} a hand-over", figures


def own_price(instance: Instance) -> float | None:
    """The instance's price of a hand-over, if it is the same at every transfer point."""
    prices = {instance.location(point).handover_cost for point in instance.transfer_points}
    return prices.pop() if len(prices) == 1 else None


def price_rows(curve: PriceCurve) -> list[dict[str, float | None]]:
    """A row for each corner of the curve. Between two, cost and saving are straight lines."""
    return [
        {
            "price": price,
            "handovers": line.handovers,
            "cost": line.at(price),
            "saving": max(0.0, curve.saving(price)) if curve.price < math.inf else None,
        }
        for price, line in zip(curve.corners, curve.lines, strict=True)
    ]
