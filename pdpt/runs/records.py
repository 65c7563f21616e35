"""What is remembered of instances and runs."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

from pdpt._support.journeys import transfers_of
from pdpt.instance import Instance
from pdpt.monitor import Leg
from pdpt.options import Options
from pdpt.plan import Plan, Status

State = Literal["queued", "preparing", "running", "finished", "stopped", "interrupted", "failed"]
ACTIVE: tuple[State, ...] = ("queued", "preparing", "running")

MarkKind = Literal[
    "plan",
    "partial plan",
    "bound",
    "nodes",
    "optimality cut",
    "feasibility cut",
    "conflict cut",
    "reachability cut",
    "capacity cut",
]

NO_PLAN = Plan(routes=(), cost=None, status="unknown")


@dataclass(frozen=True)
class SavedInstance:
    """An instance as a list shows it."""

    id: str
    name: str
    requests: int
    vehicles: int
    transfer_points: int
    created: float


@dataclass(frozen=True)
class Mark:
    """A moment in a run's history. `value` is a cost, a bound, or a count of nodes or such cuts.

    A cut has the `legs` that it is aimed at.
    """

    seconds: float
    kind: MarkKind
    value: float
    legs: tuple[Leg, ...] = ()

    @property
    def cut(self) -> str | None:
        """The kind of cut, if this is one."""
        return self.kind.removesuffix(" cut") if self.kind.endswith(" cut") else None


class Stage(NamedTuple):
    """The method that took over at a moment of a run, or the methods that took turns from then."""

    seconds: float
    methods: tuple[str, ...]


@dataclass(frozen=True)
class Run:
    """One solver's work on one instance, as it stood when asked for.

    `number` counts the runs of the instance from 1. `options` leaves out the plan and the bound
    to start from. The fields from `status` to `transfers` sum up the best plan, as does
    `priority_left_out`. A `background` run works only on cores that no other run wants. One with a
    `handover_price` searches at that price, but its plan is costed at the instance's own.
    Three fields are never stored: `activity` is what is at work now, `place` the position in the
    queue, from 1, and `unsaved` why saving failed.
    """

    id: str
    instance_id: str
    number: int
    solver: str
    label: str
    options: Options
    created: float
    state: State = "queued"
    seconds: float = 0.0
    iterations: int = 0
    notes: tuple[str, ...] = ()
    error: str | None = None
    status: Status = "unknown"
    cost: float | None = None
    bound: float | None = None
    gap: float | None = None
    unserved: int = 0
    transfers: int = 0
    stages: tuple[Stage, ...] = ()
    background: bool = False
    activity: str = ""
    place: int | None = None
    unsaved: str | None = None
    priority_left_out: float = 0.0
    handover_price: float | None = None

    @property
    def active(self) -> bool:
        """Whether the run is still waiting or at work."""
        return self.state in ACTIVE

    @property
    def for_proof(self) -> bool:
        """Whether the run works in the background on a proof."""
        return self.background and self.handover_price is None

    @property
    def name(self) -> str:
        """What tells this run from the others of its instance, such as "#2 rlns, no transfers"."""
        return f"#{self.number} {self.label or usual_label(self.solver, self.options)}"

    def with_plan(self, instance: Instance, plan: Plan) -> Self:
        """This run with `plan` as its best."""
        return replace(
            self,
            status=plan.status,
            cost=plan.cost,
            bound=plan.lower_bound,
            gap=plan.gap,
            unserved=len(plan.unserved),
            priority_left_out=plan.priority_left_out(instance),
            transfers=len(transfers_of(instance, plan)),
        )


@dataclass(frozen=True)
class Snapshot:
    """A run with its best plan and its history, all of one moment."""

    run: Run
    plan: Plan = NO_PLAN
    history: tuple[Mark, ...] = ()


def usual_label(solver: str, options: Options) -> str:
    """What a run is called unless it has a label of its own."""
    return solver if options.transfers else f"{solver}, no transfers"


def without_claims(plan: Plan) -> Plan:
    """`plan` with only what the checker can confirm: no bound, and no proof of any kind."""
    status: Status = "feasible" if plan.complete else "partial" if plan.routes else "unknown"
    return replace(plan, status=status, lower_bound=None)
