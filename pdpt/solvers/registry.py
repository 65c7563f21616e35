"""The table of solvers. Each is imported only when it is to run."""

import logging
import pkgutil
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import entry_points

from pdpt.errors import InputError, SolverError, shown, suggestion
from pdpt.instance import Instance
from pdpt.monitor import Monitor
from pdpt.options import Options, Parameter
from pdpt.plan import Plan
from pdpt.solvers.benders.benders_parameters import ADDITIONS, BENDERS
from pdpt.solvers.common.nodes import LARGE_INSTANCE
from pdpt.solvers.heuristics import lns_parameters

SolverFunction = Callable[[Instance, Options, Monitor], Plan | None]

ENTRY_POINTS = "pdpt.solvers"
"""The group under which other packages register their solvers."""

ARC_RULES = frozenset(
    {"fixed_cost", "optional", "open_route", "shift", "setup", "cost_per_distance"}
)
"""What the paper's models express by their arcs and windows, if all vehicles have one rate."""
ALL_RULES = ARC_RULES | {
    *("cost_per_hour", "handover_cost", "priority", "max_duty", "max_ride", "speed_factor"),
    *("skills", "capacities", "max_calls", "storage"),
}


@dataclass(frozen=True)
class Solver:
    """One way to solve an instance.

    `source` imports the solver, compiles what it needs before its clock starts, and returns it.
    For a solver of another package it is the entry point's "module:name". `default_seconds`
    applies when the caller sets no limit; None means that the solver ends by itself. `package` is
    the name and version of the package that registered it, if that is not this one.
    `rules` are those of `Instance.rules` that it supports; None leaves that to the attribute
    `rules` of its function, without which it supports none. `for_rules` compiles what only
    they and large instances need.
    """

    name: str
    summary: str
    source: Callable[[], SolverFunction] | str
    parameters: tuple[Parameter, ...] = ()
    default_seconds: float | None = None
    proves_bounds: bool = False
    package: str | None = None
    rules: frozenset[str] | None = ARC_RULES
    for_rules: Callable[[], None] = lambda: _rlns_for_rules()

    def load(self) -> SolverFunction:
        """Import and compile the solver. The very first time, this can take some seconds."""
        if callable(self.source):
            return self.source()
        try:
            function: SolverFunction = pkgutil.resolve_name(self.source)
        except (ImportError, AttributeError, SyntaxError, ValueError) as error:
            raise SolverError(f"{self.name} cannot be loaded: {self.source}: {error}") from None
        return function

    def load_for(self, instance: Instance) -> SolverFunction:
        """`load`, with all that this instance needs."""
        function = self.load()
        if instance.rules or len(instance.requests) > LARGE_INSTANCE:
            self.for_rules()
        return function

    def lacks(self, instance: Instance) -> list[str]:
        """The costs and rules of an instance that this solver cannot express."""
        if not instance.rules:
            return []
        rules = getattr(self.load(), "rules", ()) if self.rules is None else self.rules
        lacking = sorted(instance.rules.difference(rules))
        if rules is ARC_RULES and len({it.cost_per_distance for it in instance.vehicles}) > 1:
            lacking.append("a cost_per_distance that differs among vehicles")
        return lacking

    def require_support(self, instance: Instance) -> None:
        """Refuse such an instance, by the names of those rules."""
        if lacking := self.lacks(instance):
            raise InputError(
                f"{self.name} cannot express {', '.join(lacking)}, which this day has; "
                "use auto or search"
            )

    def settings(self, given: Mapping[str, float]) -> dict[str, float]:
        """A value for every parameter: the given one, checked, or else the default."""
        known = {parameter.name: parameter for parameter in self.parameters}
        for name in given:
            if name not in known:
                hint = suggestion(name, known) or f"; it has {', '.join(known) or 'none'}"
                raise InputError(f"{self.name} has no parameter {shown(name)}{hint}")
        return {name: it.checked(given.get(name, it.default)) for name, it in known.items()}


def _auto() -> SolverFunction:
    from pdpt.solvers.auto import auto, warm_up

    warm_up()
    return auto


def _search() -> SolverFunction:
    from pdpt.solvers.heuristics.portfolio import search, warm_up

    warm_up()
    return search


def _auto_for_rules() -> None:
    from pdpt.solvers.auto import warm_up_for_rules

    warm_up_for_rules()


def _search_for_rules() -> None:
    from pdpt.solvers.heuristics.portfolio import warm_up_for_rules

    warm_up_for_rules()


def _rlns_for_rules() -> None:
    from pdpt.solvers.heuristics.lns import warm_up_for_rules

    warm_up_for_rules()


def _rlns() -> SolverFunction:
    from pdpt.solvers.heuristics.lns import rlns, warm_up

    warm_up()
    return rlns


def _ls() -> SolverFunction:
    from pdpt.solvers.heuristics.lns import ls, warm_up

    warm_up()
    return ls


def _multi_op() -> SolverFunction:
    from pdpt.solvers.heuristics.lns import multi_op, warm_up

    warm_up()
    return multi_op


def _lbbd() -> SolverFunction:
    from pdpt.solvers.exact import lbbd

    _rlns()  # for a warm start, or a partial plan where no complete one exists
    return lbbd


def _lbbd_plus() -> SolverFunction:
    from pdpt.solvers.exact import lbbd_plus

    _rlns()
    return lbbd_plus


def _lbbd_strong() -> SolverFunction:
    from pdpt.solvers.benders.strong import warm_up
    from pdpt.solvers.exact import lbbd_strong

    _rlns()
    warm_up()
    return lbbd_strong


def _milp() -> SolverFunction:
    from pdpt.solvers.exact import milp

    _rlns()
    return milp


_TABLE: tuple[Solver, ...] = (
    # Our own
    Solver(
        "auto",
        "Our strongest search beside our strongest bounds. It stops at a proof.",
        _auto,
        default_seconds=10,
        rules=ALL_RULES,
        for_rules=_auto_for_rules,
        proves_bounds=True,
    ),
    Solver(
        "search",
        "Our strongest heuristic: annealing with moves on the calls at transfer points.",
        _search,
        default_seconds=10,
        rules=ALL_RULES,
        for_rules=_search_for_rules,
    ),
    # The paper's heuristics
    Solver(
        "rlns",
        "The paper's refined large neighbourhood search.",
        _rlns,
        lns_parameters.RLNS,
    ),
    Solver(
        "ls",
        "The paper's first baseline: the same search with Shaw's removal.",
        _ls,
        lns_parameters.LS,
    ),
    Solver(
        "multi-op",
        "The paper's second baseline: several operators with adaptive weights.",
        _multi_op,
        lns_parameters.MULTI_OP,
    ),
    # The paper's exact methods
    Solver(
        "lbbd",
        "The paper's Benders decomposition, solved by Branch-and-Check.",
        _lbbd,
        BENDERS,
        default_seconds=60,
        proves_bounds=True,
    ),
    Solver(
        "lbbd-plus",
        "The same decomposition, warm-started by rlns.",
        _lbbd_plus,
        BENDERS,
        default_seconds=60,
        proves_bounds=True,
    ),
    Solver(
        "lbbd-strong",
        "The same decomposition with our additions: minimal conflicts, repair and stronger rows.",
        _lbbd_strong,
        ADDITIONS,
        default_seconds=60,
        proves_bounds=True,
    ),
    Solver(
        "milp",
        "The paper's exact baseline: the monolithic model of Lyu and Yu.",
        _milp,
        default_seconds=60,
        proves_bounds=True,
    ),
)


def _registered() -> Iterator[Solver]:
    """The solvers of other installed packages. None can take a name that is in use."""
    taken = {solver.name for solver in _TABLE}
    for entry in sorted(entry_points(group=ENTRY_POINTS), key=lambda entry: entry.name):
        about = entry.dist.metadata.json if entry.dist else {}
        package = f"{about.get('name')} {about.get('version')}"
        if entry.name in taken:
            message = "%s registers a solver %r, but that name is taken. It is left out."
            logging.getLogger("pdpt").warning(message, package, entry.name)
            continue
        taken.add(entry.name)
        summary = str(about.get("summary") or f"From the package {package}.")
        yield Solver(
            entry.name,
            summary,
            entry.value,
            default_seconds=10,
            package=package,
            rules=None,
            for_rules=lambda: None,
        )


SOLVERS: Mapping[str, Solver] = {solver.name: solver for solver in (*_TABLE, *_registered())}
DEFAULT_SOLVER = "auto"


def solver_named(name: str) -> Solver:
    """The solver with this name."""
    if name not in SOLVERS:
        raise InputError(f"there is no solver {shown(name)}; choose from {', '.join(SOLVERS)}")
    return SOLVERS[name]
