"""PDPT Lab: pickup and delivery with time windows and transfers.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from pdpt.checker import Violation, check
from pdpt.city.api import generate
from pdpt.errors import InputError, InputWarning, SolverError
from pdpt.formats import read, read_plan, write
from pdpt.handover_prices import PriceCurve, break_even
from pdpt.instance import Instance, Location, Request, Travel, Vehicle
from pdpt.monitor import (
    Activity,
    Event,
    Monitor,
    NewBound,
    NewCut,
    NewPlan,
    Note,
    Progress,
    TreeSize,
)
from pdpt.options import Options
from pdpt.plan import Plan, Route, Stop, Unserved
from pdpt.rates import Rates
from pdpt.solvers.common.steps import Load, Unload, make_plan
from pdpt.solving import solve

__all__ = [
    "Activity",
    "Event",
    "InputError",
    "InputWarning",
    "Instance",
    "Load",
    "Location",
    "Monitor",
    "NewBound",
    "NewCut",
    "NewPlan",
    "Note",
    "Options",
    "Plan",
    "PriceCurve",
    "Progress",
    "Rates",
    "Request",
    "Route",
    "SolverError",
    "Stop",
    "Travel",
    "TreeSize",
    "Unload",
    "Unserved",
    "Vehicle",
    "Violation",
    "break_even",
    "check",
    "generate",
    "make_plan",
    "read",
    "read_plan",
    "solve",
    "write",
]
