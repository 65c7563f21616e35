"""A lesson on what a gap means, and a race between the decomposition and the single model."""

import threading

import numpy as np

from pdpt.instance import Instance
from pdpt.lessons import figures
from pdpt.lessons.slides import Deck, Scene, Setting, Slide
from pdpt.lessons.small_instances import scattered
from pdpt.monitor import Event, NewBound
from pdpt.options import Options
from pdpt.plan import WEAK_GAP, Plan
from pdpt.solvers.benders.master_problem import Master
from pdpt.solvers.milp.baseline import Monolith
from pdpt.solvers.milp.network import Network
from pdpt.solvers.milp.scaling import CostScale
from pdpt.solving import solve
from pdpt.views.units import Units, counted

RUNNERS = {"lbbd-strong": "Decomposition", "milp": "Single model"}
SECONDS_TO_RACE = 60
SECONDS_TO_A_BOUND = 20


def race_options(seed: int) -> Options:
    """Both runners get the same solver and one thread, so that only the method differs."""
    return Options(SECONDS_TO_RACE, seed=seed, backend="scip")


def build(setting: Setting) -> Deck:
    """Find a first plan and a first bound, and measure both models."""
    random = np.random.default_rng(setting.seed)
    day = setting.own or scattered(
        random, f"Race {setting.seed}", setting.requests, vans=3, hubs=2, lightest=30
    )
    plan = _first_plan_and_bound(day, setting.seed)
    race = Slide(
        "The race",
        "Both run on SCIP, and push a plan (solid) down and a bound (dashed) up. The first to "
        "close its gap wins. The decomposition is `lbbd-strong`, which also repairs its proposals "
        "and adds rows to its master as they are needed.",
        Scene(day),
        activity="race",
    )
    return Deck(day, [_the_plan(day, plan), *_the_gap(day, plan), _sizes(day), race])


def _first_plan_and_bound(day: Instance, seed: int) -> Plan:
    enough = threading.Event()

    def listen(event: Event) -> None:
        if isinstance(event, NewBound) and event.bound > 0:
            enough.set()

    return solve(
        day,
        "lbbd-plus",
        time_limit=SECONDS_TO_A_BOUND,
        iterations=10,
        seed=seed,
        backend="scip",
        listener=listen,
        stop=enough,
    )


def _the_plan(day: Instance, plan: Plan) -> Slide:
    found = (
        f"A few iterations of search found this plan of **{Units.of(day).distance(plan.cost)}**. "
        "So the optimum is no longer than that: a plan is an **upper bound**."
        if plan.complete and plan.cost is not None
        else "A few iterations of search found no plan that serves every request."
    )
    return Slide(
        "Is this plan any good?",
        f"{found}\n\nBut could another be half as long? Searching on cannot rule that out.",
        Scene(day, plan),
    )


def _the_gap(day: Instance, plan: Plan) -> list[Slide]:
    if plan.gap is None or plan.cost is None or plan.lower_bound is None:
        return []
    units = Units.of(day)
    cost, bound = units.scaled(plan.cost), units.scaled(plan.lower_bound)
    slide = Slide(
        f"The gap is {100 * plan.gap:.1f} %"
        if plan.gap < WEAK_GAP
        else "The gap is still too wide",
        "Drop some rules, and the problem gets easy. Its optimum is a **lower bound**, since no "
        "real plan can beat it. The gap is the most that a better plan could save. The plan may "
        "be optimal already, and only the bound be weak.",
        Scene(day, plan),
        formula=rf"\text{{gap}} = \frac{{{cost:.1f} - {bound:.1f}}}{{{cost:.1f}}}",
        figure=figures.gap_line(units, plan.lower_bound, plan.cost),
    )
    return [slide]


def _sizes(day: Instance) -> Slide:
    network = Network(day)
    scale = CostScale.guess(network.nodes)
    models = {
        "Decomposition (master)": (Master(network, scale).model, "request × leg"),
        "Single model": (Monolith(network, scale).model, "request × leg × van"),
    }
    return Slide(
        "Two ways to close the gap",
        "The **single model** decides everything at once, so it holds each choice once for each "
        f"of the {counted(len(day.vehicles), 'van')}. The **decomposition** leaves the vans to a "
        "small subproblem. Each step of its search is cheaper, and it pays for that in cuts.",
        Scene(day),
        table=[
            {
                "Model": name,
                "Decides by": index,
                "Variables": f"{len(model.columns):,}",
                "Constraints": f"{len(model.rows):,}",
            }
            for name, (model, index) in models.items()
        ],
    )
