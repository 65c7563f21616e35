"""A plan: one timed route per vehicle, and what is known about its quality.

These classes validate their own shape. Whether a plan obeys the rules is the checker's business.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from pdpt.errors import InputError, require_number, require_text, shown
from pdpt.instance import Instance

Status = Literal["optimal", "feasible", "partial", "infeasible", "unknown"]

OPTIMALITY_TOLERANCE = 1e-6
"""The relative gap within which a plan counts as proven optimal."""

PRIORITY_TOLERANCE = 1e-12
"""Sums of priorities that differ by a smaller share are equal, as 0.1 + 0.2 and 0.3 are."""

WEAK_GAP = 0.5
"""From this gap on, the optimum might be half the plan's cost: the bound says next to nothing."""


@dataclass(frozen=True)
class Stop:
    """A vehicle's visit to a location, with the ids of the requests that it loads and unloads."""

    location: str
    arrival: float
    start: float
    departure: float
    load: tuple[str, ...] = ()
    unload: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_text("location", self.location)
        for name in ("arrival", "start", "departure"):
            object.__setattr__(self, name, require_number(name, getattr(self, name)))
        for name in ("load", "unload"):
            requests = getattr(self, name)
            if not isinstance(requests, tuple | list):
                raise InputError(f"{name} must be a list of request ids, not {shown(requests)}")
            for request in requests:
                require_text("a request id", request)
            object.__setattr__(self, name, tuple(requests))


@dataclass(frozen=True)
class Route:
    """The stops of one vehicle, from its origin on. An optional one that stays home has none."""

    vehicle: str
    stops: tuple[Stop, ...]

    def __post_init__(self) -> None:
        require_text("vehicle", self.vehicle)
        object.__setattr__(self, "stops", tuple(self.stops))


@dataclass(frozen=True)
class Unserved:
    """A request that the plan leaves out, and why."""

    request: str
    reason: str

    def __post_init__(self) -> None:
        require_text("request", self.request)
        require_text("reason", self.reason)


@dataclass(frozen=True, repr=False)
class Plan:
    """A solver's answer. Where it found no plan at all, `routes` is empty and `cost` is None.

    `lower_bound` is proven for plans that serve every request. If `transfers_allowed` is false,
    the bound and the status speak of the instance without its transfer points.
    `instance_digest` is the `digest` of the instance that they speak of, if a solver has named it.
    `distance` is stated where the instance has further costs or rules; elsewhere it is the cost.
    """

    routes: tuple[Route, ...]
    cost: float | None
    status: Status
    unserved: tuple[Unserved, ...] = ()
    lower_bound: float | None = None
    solver: str = "unnamed"
    seconds: float = 0.0
    transfers_allowed: bool = True
    instance_digest: str | None = field(default=None, compare=False)
    distance: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(self.routes))
        object.__setattr__(self, "unserved", tuple(self.unserved))
        if self.status not in get_args(Status):
            known = ", ".join(get_args(Status))
            raise InputError(f"status must be one of {known}, not {shown(self.status)}")
        if self.routes or self.cost is not None:
            require_number("cost", self.cost)
        if self.lower_bound is not None:
            require_number("lower_bound", self.lower_bound)
        if self.distance is not None:
            require_number("distance", self.distance)
        require_text("solver", self.solver)
        require_number("seconds", self.seconds, 0)
        if not isinstance(self.transfers_allowed, bool):
            raise InputError("transfers_allowed must be true or false")
        if self.instance_digest is not None:
            require_text("instance_digest", self.instance_digest)

    def __repr__(self) -> str:
        return f"<Plan by {self.solver}: {self.status}, cost {self.cost}, bound {self.lower_bound}>"

    def pictured_by(self, picture: Callable[["Plan"], str]) -> "Plan":
        """An equal plan that a notebook shows as the HTML which `picture` makes of it."""
        plan = replace(self)
        object.__setattr__(plan, "_picture", picture)
        return plan

    def _repr_html_(self) -> str | None:
        picture = getattr(self, "_picture", None)
        return picture(self) if picture else None

    @property
    def complete(self) -> bool:
        """Whether the plan serves every request."""
        return bool(self.routes) and not self.unserved

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most, if that is known."""
        if not self.complete or self.cost is None or self.lower_bound is None:
            return None
        return max(0.0, 1 - self.lower_bound / self.cost) if self.cost > 0 else 0.0

    def beats(self, other: "Plan | None", instance: Instance | None = None) -> bool:
        """Whether this plan serves more requests than `other`, or as many at a lower cost.

        Given the `instance`, the sum of the priorities served comes before both.
        """
        if self.cost is None:
            return False
        if other is None or other.cost is None:
            return True
        if instance is not None and "priority" in instance.rules:
            mine, theirs = self.priority_left_out(instance), other.priority_left_out(instance)
            if not math.isclose(mine, theirs, rel_tol=PRIORITY_TOLERANCE):
                return mine < theirs
        return (len(self.unserved), self.cost) < (len(other.unserved), other.cost * (1 - 1e-12))

    def priority_left_out(self, instance: Instance) -> float:
        """The sum of the priorities of the unserved requests."""
        names = {entry.request for entry in self.unserved}
        return math.fsum(it.priority for it in instance.requests if it.id in names)
