"""Asking for runs: the solvers and the time limit, and the rest in an expander."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from pdpt.dashboard.layout import notices
from pdpt.dashboard.selection import Day, select_run
from pdpt.dashboard.service import lab, shared
from pdpt.dashboard.solve.comparison import compare_too
from pdpt.dashboard.visitor import workspace
from pdpt.errors import InputError, SolverError
from pdpt.instance import Instance
from pdpt.options import BACKENDS, Options, Parameter
from pdpt.runs import Run
from pdpt.runs.records import usual_label
from pdpt.runs.run_limits import CORES
from pdpt.solvers.registry import DEFAULT_SOLVER, SOLVERS, Solver
from pdpt.views.escape import markdown
from pdpt.views.units import counted

USUAL_SECONDS = 20.0
LARGEST_WHOLE = 2**53 - 1
"""The largest whole number that a browser holds exactly."""


@st.fragment
def solve_form(day: Day, runs: Sequence[Run]) -> None:
    """Start one run for each chosen solver. Until then, a change redraws only the form."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        able = able_solvers(day.instance)
        summaries = [f"- `{name}`: {SOLVERS[name].summary}" for name in able]
        names = st.multiselect(
            "Solvers",
            able,
            default=[DEFAULT_SOLVER] if DEFAULT_SOLVER in able else [],
            placeholder="Choose a solver",
            help="\n".join(["Choose several to race them on one chart.", "", *summaries]),
            key="solvers",
        )
        longest = float(lab().limits.seconds)
        seconds = st.number_input(
            "Seconds",
            min_value=0.1,
            max_value=longest,
            value=min(USUAL_SECONDS, longest),
            step=10.0,
            format="%g",
            help=f"The time limit of each run; at most {longest:,g} s here.",
            key="seconds",
            width=90,
        )
        pressed = st.button(
            "Race" if len(names) > 1 else "Solve",
            icon=":material/play_arrow:",
            type="primary",
            disabled=not names,
            key="solve",
        )
    solvers = [SOLVERS[name] for name in names]
    _say_who_is_missing(day.instance)
    with notices():
        with st.expander("More settings"):
            options, origin = _common_settings(solvers, runs, seconds)
            parameters = _parameters(solvers)
        if pressed:
            _start_all(
                day, {it: replace(options, parameters=parameters[it]) for it in names}, origin
            )
            st.rerun()


def able_solvers(instance: Instance) -> list[str]:
    """The names of the solvers that can express all the costs and rules of an instance."""
    return [name for name, solver in SOLVERS.items() if not _lacks(solver, instance)]


def _lacks(solver: Solver, instance: Instance) -> list[str]:
    try:
        return solver.lacks(instance)
    except SolverError:  # another package's solver does not load, which its run will say
        return []


def _say_who_is_missing(instance: Instance) -> None:
    unable: dict[str, list[str]] = {}
    for name, solver in SOLVERS.items():
        if lacking := _lacks(solver, instance):
            unable.setdefault(", ".join(f"`{it}`" for it in lacking), []).append(markdown(name))
    if unable:
        lines = (f"- {', '.join(names)} cannot express {rules}" for rules, names in unable.items())
        count = counted(sum(map(len, unable.values())), "solver")
        st.caption(
            f"Not offered: {count} that cannot express this day's costs or rules.",
            help="\n".join(lines),
        )


def go_on(day: Day, run: Run) -> None:
    """Start a run under the settings of `run`, from its best plan and the day's best bound."""
    bound = workspace().inherited_bound(day.id, transfers=run.options.transfers)
    options = replace(run.options, seed=run.options.seed + 1, bound=bound)
    if run.solver not in SOLVERS:
        options = replace(options, parameters={})
    if options.time_limit is None and options.iterations is None:
        options = replace(options, time_limit=min(USUAL_SECONDS, lab().limits.seconds))
    solver = run.solver if run.solver in SOLVERS else DEFAULT_SOLVER
    _start_all(day, {solver: options}, None if run.cost is None else run)


def _start_all(day: Day, wanted: dict[str, Options], origin: Run | None) -> None:
    """Start every run or none, and put them on the map and the chart."""
    own, started = workspace(), []
    plan = own.plan(origin.id) if origin else None
    try:
        for solver, options in wanted.items():
            label = f"{usual_label(solver, options)}, from #{origin.number}" if origin else ""
            started.append(own.start(day.id, solver, replace(options, start=plan), label))
    except InputError:
        for run_id in started:
            own.delete_run(run_id)
        raise
    select_run(started[0])
    compare_too(day, started)


def _common_settings(
    solvers: Sequence[Solver], runs: Sequence[Run], seconds: float
) -> tuple[Options, Run | None]:
    """The options that the runs share, and the run whose plan they begin with."""
    with st.container(horizontal=True):
        transfers = st.toggle(
            "Allow transfers", value=True, help="Off: the same day without its transfer points."
        )
        timed = not st.toggle(
            "No time limit",
            help="Each solver stops by its own rule, as in the paper, or at the iteration limit.",
        )
    left, middle, right = st.columns(3)
    seed = left.number_input("Seed", 0, LARGEST_WHOLE, 0, help="Another seed, another search.")
    iterations = middle.number_input(
        "Iterations",
        min_value=0,
        max_value=LARGEST_WHOLE,
        value=None,
        step=1000,
        placeholder="any",
        help="Under this limit alone, a seed gives the same plan every time.",
    )
    usual = 1 if shared() else max(1, min(CORES, 8) // max(1, len(solvers)))
    threads = right.number_input(
        "Threads", 1, lab().limits.threads, None, placeholder=str(usual), key="threads"
    )
    left, right = st.columns(2)
    origins = {
        run.id: run for run in runs if run.cost is not None and (transfers or not run.transfers)
    }
    origin = left.selectbox(
        "Begin with the plan of",
        list(origins),
        index=None,
        format_func=lambda run_id: origins[run_id].name,
        placeholder="no run",
        key="origin",
    )
    backend = right.selectbox(
        "Back end",
        BACKENDS,
        index=None,
        placeholder="automatic",
        disabled=not any(solver.proves_bounds for solver in solvers),
        help="The MILP solver behind an exact method. Gurobi is used where its licence allows.",
        key="backend",
    )
    limit = seconds if timed else None
    options = Options(limit, iterations, seed, threads or usual, transfers, backend)
    return options, origins.get(origin or "")


def _parameters(solvers: Sequence[Solver]) -> dict[str, dict[str, float]]:
    """The parameters of each solver, in a tab of its own."""
    values: dict[str, dict[str, float]] = {solver.name: {} for solver in solvers}
    if tunable := [solver for solver in solvers if solver.parameters]:
        for solver, tab in zip(tunable, st.tabs([it.name for it in tunable]), strict=True):
            with tab.container(horizontal=True):
                for parameter in solver.parameters:
                    values[solver.name][parameter.name] = _parameter(solver, parameter)
    return values


def _parameter(solver: Solver, parameter: Parameter) -> float:
    whole = isinstance(parameter.default, int)
    kind = int if whole else float
    return st.number_input(
        parameter.name.replace("_", " ").capitalize(),
        min_value=kind(max(parameter.low, -LARGEST_WHOLE)),
        max_value=kind(min(parameter.high, LARGEST_WHOLE)),
        value=parameter.default,
        format="%d" if whole else "%g",
        help=f"{parameter.help} Default: {parameter.default:g}.",
        key=f"parameter-{solver.name}-{parameter.name}",
        width=145,
    )
