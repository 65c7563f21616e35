"""A plan's cost by its parts, each beside the vans, kilometres, hours or hand-overs behind it."""

from typing import NamedTuple

from pdpt._support.accounts import accounts, total
from pdpt.instance import Instance, Vehicle
from pdpt.plan import Plan
from pdpt.views.units import Units, counted


class CostPart(NamedTuple):
    """One part, such as ("Hours on duty", "41.5 h", 697.2)."""

    name: str
    amount: str
    cost: float


def is_bike(vehicle: Vehicle) -> bool:
    """Whether a vehicle is shown as a bike. Any other is a van."""
    return "bike" in vehicle.skills


def cost_parts(instance: Instance, plan: Plan) -> list[CostPart]:
    """The four parts of the cost of a valid plan."""
    each = accounts(instance, plan)
    whole, units = total(each.values()), Units.of(instance)
    bikes = sum(each[it.id].vehicles for it in instance.vehicles if is_bike(it))
    fleet = counted(whole.vehicles - bikes, "van") + f" and {counted(bikes, 'bike')}" * (bikes > 0)
    return [
        CostPart("Vehicles", fleet, whole.fixed_cost),
        CostPart("Hours on duty", f"{whole.duty / 60:,.1f} h", whole.duty_cost),
        CostPart("Distance", units.distance(whole.distance), whole.distance_cost),
        CostPart("Hand-overs", counted(whole.handovers, "hand-over"), whole.handover_cost),
    ]
