"""The one way to run a solver."""

import math
import threading
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from pdpt.checker import check
from pdpt.errors import InputError, SolverError
from pdpt.instance import Instance
from pdpt.monitor import Event, Listener, Monitor, NewBound, NewPlan
from pdpt.options import Options
from pdpt.plan import Plan, Status, Unserved
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import retimed
from pdpt.solvers.common.unserved import Diagnosis
from pdpt.solvers.registry import DEFAULT_SOLVER, Solver, SolverFunction, solver_named


def solve(
    instance: Instance,
    solver: str = DEFAULT_SOLVER,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    transfers: bool = True,
    backend: str | None = None,
    start: Plan | None = None,
    resume: Plan | None = None,
    parameters: Mapping[str, float] | None = None,
    listener: Listener | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Solve an instance, and return the best plan found. The plan has passed the checker.

    `time_limit` is in seconds and leaves out compilation. `start` is a valid plan to begin from,
    and `parameters` sets the solver's own settings by name. `listener` hears each new plan and
    bound. Setting `stop` from another thread ends the run early.

    `resume` is the result of an earlier run on the same instance. Unlike that of `start`, its lower
    bound is believed, and kept.
    """
    options = Options(
        time_limit, iterations, seed, threads, transfers, backend, start, parameters or {}
    )
    if resume is not None:
        options = resumed(instance, options, resume)
    return run(instance, solver, options, listener, stop).pictured_by(partial(_map_of, instance))


def run(
    instance: Instance,
    solver: str,
    options: Options,
    listener: Listener | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """`solve`, for callers that hold their options as one value."""
    method = solver_named(solver)
    options = settled(solver, options)
    solved = instance if options.transfers else instance.without_transfers()
    method.require_support(solved)
    if options.start is not None and (violations := check(solved, options.start)):
        raise InputError(f"the plan to start from breaks a rule: {violations[0]}")

    function = method.load_for(solved)
    diagnosis = Diagnosis(solved)
    if options.start is not None:
        options = replace(options, start=retimed(Nodes(solved), options.start))

    def finished(plan: Plan) -> Plan:
        """Our own solvers' plans have their best times already."""
        if method.package:
            plan = retimed(Nodes(solved), plan)
        if instance.rules and not solved.rules:  # all were those of the transfer points
            plan = replace(plan, distance=plan.cost)
        return diagnosis.explained(plan)

    monitor = Monitor(
        solved,
        method.name,
        time_limit=options.time_limit,
        listener=listener,
        stop=stop,
        transfers_allowed=options.transfers,
        explain=finished,
    )
    diagnosis.require_drivable()
    if options.start is not None:
        monitor.offer(options.start)
    if options.bound is not None:
        monitor.prove(options.bound)
    if diagnosis.impossible and monitor.upper_bound == math.inf:
        monitor.prove(math.inf)
        _solve_the_rest(solved, diagnosis.impossible, method, options, monitor, stop)
    else:
        _call(function, solved, options, monitor)

    plan = monitor.result()
    if violations := check(instance, plan):
        raise SolverError(f"{method.name} made a plan that breaks a rule: {violations[0]}")
    return plan


def _solve_the_rest(
    solved: Instance,
    impossible: Mapping[str, str],
    method: Solver,
    options: Options,
    monitor: Monitor,
    stop: threading.Event | None,
) -> None:
    """Solve the instance less its impossible requests, where an exact method would give up."""
    rest = replace(solved, requests=tuple(r for r in solved.requests if r.id not in impossible))
    left_out = tuple(Unserved(*entry) for entry in impossible.items())

    def relay(event: Event) -> None:
        if isinstance(event, NewPlan):
            unserved = left_out + event.plan.unserved
            monitor.offer(replace(event.plan, unserved=unserved, status="partial"))
        elif not isinstance(event, NewBound):  # a bound on the rest says nothing about the instance
            monitor.emit(event)

    inner = Monitor(rest, method.name, time_limit=monitor.remaining, listener=relay, stop=stop)
    start = options.start
    if start is not None:
        others = tuple(entry for entry in start.unserved if entry.request not in impossible)
        status: Status = "partial" if others else "feasible"
        start = replace(start, unserved=others, status=status, lower_bound=None)
        start = None if check(rest, start) else start
    if start is not None and start.routes:
        inner.offer(start)
    _call(method.load(), rest, replace(options, start=start, bound=None), inner)


def _call(function: SolverFunction, solved: Instance, options: Options, monitor: Monitor) -> None:
    if (plan := function(solved, options, monitor)) is not None:
        monitor.offer(plan)


def resumed(instance: Instance, options: Options, earlier: Plan) -> Options:
    """`options` that go on from the plan and the bound of an earlier run on the same instance."""
    if options.start is not None:
        raise InputError("give a plan to start from or a run to resume, not both")
    solved = instance if options.transfers else instance.without_transfers()
    if earlier.instance_digest != solved.digest:
        if earlier.instance_digest is None:
            why = "does not say which day it was made for"
        elif earlier.instance_digest in (instance.digest, instance.without_transfers().digest):
            why = f"was made {'without' if options.transfers else 'with'} transfers"
        else:
            why = "was made for another day, or before this one was edited"
        raise InputError(f"the plan to resume {why}; use it as the start, which takes no bound")
    bound = math.inf if earlier.status == "infeasible" else earlier.lower_bound
    return replace(options, start=earlier if earlier.routes else None, bound=bound)


def settled(solver: str, options: Options) -> Options:
    """`options` as the solver will get them: checked, and with its defaults filled in."""
    method = solver_named(solver)
    options = replace(options, parameters=method.settings(options.parameters))
    if options.time_limit is None and options.iterations is None:
        return replace(options, time_limit=method.default_seconds)
    return options


def _map_of(instance: Instance, plan: Plan) -> str:
    """The map is loaded only when a notebook asks for it."""
    from pdpt.views.maps import notebook_html

    return notebook_html(instance, plan)
