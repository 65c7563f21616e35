"""One set of rates for a whole fleet, and its transfer points."""

from dataclasses import dataclass, replace

from pdpt._validation import require_flag, require_rate
from pdpt.errors import InputError
from pdpt.instance import KM_PER_UNIT, Instance


@dataclass(frozen=True, kw_only=True)
class Rates:
    """What to set on every vehicle and transfer point. None leaves an instance's own values.

    `cost_per_km` is for a unit of distance where the instance's distances have no unit.
    """

    fixed_cost: float | None = None
    cost_per_km: float | None = None
    cost_per_hour: float | None = None
    handover_cost: float | None = None
    optional: bool | None = None
    currency: str | None = None

    def __post_init__(self) -> None:
        for name in ("fixed_cost", "cost_per_km", "cost_per_hour", "handover_cost"):
            if (rate := getattr(self, name)) is not None:
                require_rate(name, rate)
        if self.optional is not None:
            require_flag("optional", self.optional)

    def applied_to(self, instance: Instance) -> Instance:
        """The instance with these rates."""
        if self.handover_cost and not instance.transfer_points:
            raise InputError("handover_cost has no meaning here: there is no transfer point")
        km = KM_PER_UNIT[instance.travel.unit or "km"]
        vehicles = [
            replace(
                it,
                fixed_cost=_or(self.fixed_cost, it.fixed_cost),
                cost_per_distance=(
                    it.cost_per_distance if self.cost_per_km is None else self.cost_per_km * km
                ),
                cost_per_hour=_or(self.cost_per_hour, it.cost_per_hour),
                optional=it.optional if self.optional is None else self.optional,
            )
            for it in instance.vehicles
        ]
        locations = [
            replace(it, handover_cost=_or(self.handover_cost, it.handover_cost))
            if it.id in instance.transfer_points
            else it
            for it in instance.locations
        ]
        return replace(
            instance,
            vehicles=tuple(vehicles),
            locations=tuple(locations),
            currency=self.currency or instance.currency,
        )


VAN_RATES = Rates(fixed_cost=40, cost_per_km=0.4, cost_per_hour=16.8, optional=True, currency="€")
"""Ordinary figures for a van and its driver in a European city."""


def _or(given: float | None, own: float) -> float:
    return own if given is None else given
