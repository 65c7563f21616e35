"""Lesson 3: the master, the subproblem and the cuts, round by round."""

import string
import threading
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from pdpt.instance import Instance
from pdpt.lessons import figures
from pdpt.lessons.cut_reach import removed_by
from pdpt.lessons.slides import Deck, Scene, Setting, Slide, bold, listed
from pdpt.lessons.small_instances import scattered, with_deadline
from pdpt.monitor import Event
from pdpt.options import Options
from pdpt.plan import Plan
from pdpt.solvers.benders.branch_and_check import Proposal
from pdpt.solvers.benders.conflicts import Conflicts
from pdpt.solvers.benders.cuts import Choice, rides
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.milp.network import Network
from pdpt.solving import run
from pdpt.views.escape import markdown
from pdpt.views.maps import Line
from pdpt.views.style import BROKEN, MUTED
from pdpt.views.units import Units, counted

MOST_ROUNDS = 5
MOST_DRAWS = 30
SECONDS = 10
TERMS_ON_A_LINE = 3
PATH_COLOURS = (
    ("green", "#009E73"),
    ("violet", "#785EF0"),
    ("red", "#E5322D"),
    ("gray", "#96705B"),
)
"""For the requests: Streamlit's name for a colour, and its like on the map. None is a van's."""


class Rounds(NamedTuple):
    """A run of the classic method, in which each proposal is the master's optimum."""

    day: Instance
    proposals: list[Proposal]
    result: Plan

    @property
    def merit(self) -> tuple[bool, int, bool]:
        """A day teaches best if it ends in a proof, and shows both kinds of cut and a conflict."""
        kinds = {it.cut for it in self.proposals} - {None}
        return self.result.status == "optimal", len(kinds), any(map(self.conflict, self.proposals))

    def conflict(self, proposal: Proposal) -> list[Choice] | None:
        """The few choices at fault in paths that no vans can drive, if they can be singled out."""
        if proposal.cut != "feasibility":
            return None
        return Conflicts(Network(self.day)).minimal(proposal.paths)


def build(setting: Setting) -> Deck:
    """Tell each round of a run."""
    rounds = _solved(setting.own) if setting.own else instructive(setting.seed, setting.requests)
    return Deck(rounds.day, list(_Story(rounds).slides()))


def instructive(seed: int, requests: int) -> Rounds:
    """Draw days from the seed until one needs both kinds of cut, and only a few rounds."""
    random, tried = np.random.default_rng(seed), []
    for _ in range(MOST_DRAWS):
        day = scattered(random, f"Benders {seed}", requests, vans=2)
        day = with_deadline(with_deadline(day, "Blue end", 50), "Orange end", 20 + 20 * requests)
        tried.append(_solved(day))
        if tried[-1].merit == (True, 2, True):
            break
    return max(tried, key=lambda rounds: rounds.merit)


def _solved(day: Instance) -> Rounds:
    proposals: list[Proposal] = []
    enough = threading.Event()

    def listen(event: Event) -> None:
        if isinstance(event, Proposal):
            proposals.append(event)
            if len(proposals) > MOST_ROUNDS:
                enough.set()

    options = Options(SECONDS, backend="scip", parameters={"classic": 1}, trace=True)
    result = run(day, "lbbd", options, listen, enough)
    # With an impossible request the solver works on the rest, whose nodes are numbered otherwise.
    whole = [it for it in proposals if len(it.paths) == len(day.requests)]
    return Rounds(day, whole[:MOST_ROUNDS], result)


class _Story:
    def __init__(self, rounds: Rounds) -> None:
        self.day, self.proposals, self.result = rounds
        self.conflict_in = rounds.conflict
        self.nodes, self.units = Nodes(self.day), Units.of(self.day)
        costs = [it.plan.cost if it.plan else None for it in self.proposals]
        self.upper = list(accumulate(costs, _least))
        self.lower = [proposal.estimate for proposal in self.proposals]
        if self.result.status == "optimal" and self.proposals[-1].cut is not None:
            self.lower.append(self.result.cost or 0.0)  # a last round, which found nothing shorter
            self.upper.append(self.result.cost)

    def slides(self) -> Iterator[Slide]:
        yield self.idea()
        for number, proposal in enumerate(self.proposals, start=1):
            yield self.master(number, proposal)
            yield self.subproblem(number, proposal)
            if proposal.cut is not None:
                yield self.cut(number, proposal)
            if conflict := self.conflict_in(proposal):
                yield self.minimal_cut(number, proposal, conflict)
        yield self.ending()

    def idea(self) -> Slide:
        deadlines = [
            f"{bold(vehicle.id)} must be home by {self.units.clock(closes)}"
            for vehicle in self.day.vehicles[:2]
            if vehicle.destination
            and (closes := self.day.location(vehicle.destination).window[1]) < 24 * 60
        ]
        return Slide(
            "Split the problem in two",
            "1. The **master** chooses a path for each request. It does not know which van is "
            "which, so it is too hopeful: its distance is a **lower bound**.\n"
            "2. The **subproblem** seeks real vans for those paths, which makes a **plan**.\n"
            "3. A **cut** tells the master what it got wrong, and it tries again.\n\n"
            + (f"On this day {listed(deadlines)}." if deadlines else ""),
            Scene(self.day),
        )

    def master(self, number: int, proposal: Proposal) -> Slide:
        return Slide(
            f"Round {number}: the master hopes for {self.units.distance(proposal.estimate)}",
            f"These are the cheapest paths{' that the cuts allow' if number > 1 else ''}. Dashed "
            "legs are driven empty. The master has no vans: it may join any start to any end, or "
            "drive a loop from a transfer point that nobody comes to.",
            self.paths_on_map(proposal),
            table=[
                {
                    "Request": f":{_colour(r)[0]}[━ {bold(request.id)}]",
                    "Path": " → ".join(markdown(self.nodes.ids[node]) for node in path),
                }
                for r, (request, path) in enumerate(
                    zip(self.day.requests, proposal.paths, strict=True)
                )
            ],
        )

    def subproblem(self, number: int, proposal: Proposal) -> Slide:
        if proposal.plan is None:
            title, scene = "no vans can do that", self.paths_on_map(proposal, empty_legs=False)
            text = (
                "The subproblem tries every way to give these paths to the vans. Each way makes a "
                "van late or overloaded, or keeps it from its own end. **There is no plan here.**"
            )
        else:
            cost = proposal.plan.cost or 0.0
            title, scene = (
                f"real vans need {self.units.distance(cost)}",
                Scene(self.day, proposal.plan),
            )
            verdict = (
                f"That is **{self.units.distance(cost - proposal.estimate)} more** than the master "
                "hoped for. Still, it is a plan."
                if proposal.cut
                else "That is **just what the master hoped for**, so no cut is needed."
            )
            text = f"The subproblem keeps the paths, and brings each van to its own end. {verdict}"
        return Slide(f"Round {number}: {title}", text, scene, figure=self.bounds(number))

    def cut(self, number: int, proposal: Proposal) -> Slide:
        named = rides(proposal.paths)
        if proposal.plan is None:
            kind, words = "a feasibility cut", "Never again all of these paths together."
            rule = rf"S &\le {len(named) - 1}"
        else:
            cost = proposal.plan.cost or 0.0
            kind = "an optimality cut"
            words = f"If you keep all of these paths, it costs {self.units.distance(cost)}."
            value = f"{self.units.scaled(cost):.1f}"
            rule = rf"z &\ge {value} - {value}\,({len(named)} - S)"
        return Slide(
            f"Round {number}: {kind}",
            f"**“{words}”**\n\nEach $y$ is 1 if a request rides that leg, so $S$ counts how many "
            f"of these {len(named)} rides the master keeps."
            + (" Its distance is $z$." if proposal.plan else "")
            + " Once it gives up one ride, the cut no longer binds.",
            self.paths_on_map(proposal, empty_legs=False),
            formula=self.formula(named, rule),
        )

    def minimal_cut(self, number: int, proposal: Proposal, conflict: list[Choice]) -> Slide:
        network, ids, table = Network(self.day), self.nodes.ids, []
        for name, choices in (("The paper's", rides(proposal.paths)), ("Minimal", conflict)):
            count, complete = removed_by(network, choices)
            removes = f"{count:,}" if complete else f"at least {count:,}"
            table.append({"Cut": name, "Terms": str(len(choices)), "Sets of paths gone": removes})
        faint = [replace(line, colour=MUTED) for line in self.paths_as_lines(proposal)]
        at_fault = [Line((ids[i], ids[j]), BROKEN, "at fault") for (i, j), _ in conflict]
        return Slide(
            f"Round {number}: name only the legs at fault",
            "No vans can drive the red legs, whatever else they do. So a cut on this **minimal "
            "conflict** also removes proposals that the master has not made yet. An $x$ is 1 if "
            "any van drives that leg. `lbbd-strong` cuts like this; we go on with the paper's.",
            Scene(self.day, marks=[*faint, *at_fault]),
            formula=self.formula(conflict, rf"S &\le {len(conflict) - 1}"),
            table=table,
        )

    def formula(self, choices: list[Choice], rule: str) -> str:
        """The sum S of the choices, and a rule for it."""
        names = [
            ("x" if r is None else f"y^{{{_letter(r)}}}") + f"_{{{self.symbol(i)}{self.symbol(j)}}}"
            for (i, j), r in choices
        ]
        lines = [
            " + ".join(names[first : first + TERMS_ON_A_LINE])
            for first in range(0, len(names), TERMS_ON_A_LINE)
        ]
        terms = r" \\ &\quad + ".join(lines)
        return rf"\begin{{aligned}} S &= {terms} \\[0.6em] {rule} \end{{aligned}}"

    def ending(self) -> Slide:
        result, cuts = self.result, sum(it.cut is not None for it in self.proposals)
        if result.status == "optimal":
            title = f"The bounds meet at {self.units.distance(result.cost or 0.0)}"
            text = (
                f"After {counted(cuts, 'cut')} the master can offer nothing shorter than the best "
                "plan, so that is **proven optimal**. The paper's *Branch-and-Check* does this "
                "without starting over: it adds the cuts inside one search tree."
            )
        elif result.status == "infeasible":
            title, text = "No plan serves every request", "The master has no paths left to offer."
        else:
            title = "And so on"
            text = "This day takes more rounds. They go on until the bound reaches the best plan."
        figure = self.bounds(len(self.lower)) if self.lower else None
        return Slide(title, text, Scene(self.day, result), figure=figure)

    def bounds(self, shown: int) -> go.Figure:
        return figures.bounds_by_round(self.units, self.lower, self.upper, shown)

    def paths_on_map(self, proposal: Proposal, *, empty_legs: bool = True) -> Scene:
        ids = self.nodes.ids
        ridden = {leg for path in proposal.paths for leg in pairwise(path)}
        empty = [leg for leg in proposal.arcs if empty_legs and leg not in ridden]
        lines = [Line((ids[i], ids[j]), MUTED, "driven empty", dashed=True) for i, j in empty]
        return Scene(self.day, marks=[*lines, *self.paths_as_lines(proposal)])

    def paths_as_lines(self, proposal: Proposal) -> list[Line]:
        return [
            Line([self.nodes.ids[node] for node in path], _colour(r)[1], self.day.requests[r].id)
            for r, path in enumerate(proposal.paths)
        ]

    def symbol(self, node: int) -> str:
        """A node as the paper writes it. Requests go by letter, since names may not suit LaTeX."""
        nodes = self.nodes
        if node in nodes.transfer_points:
            return f"t_{{{nodes.transfer_points.index(node) + 1}}}"
        return f"{'p' if node in nodes.pickups else 'd'}_{_letter(node % len(nodes.pickups))}"


def _letter(request: int) -> str:
    return string.ascii_uppercase[request]


def _colour(request: int) -> tuple[str, str]:
    return PATH_COLOURS[request % len(PATH_COLOURS)]


def _least(a: float | None, b: float | None) -> float | None:
    return min((cost for cost in (a, b) if cost is not None), default=None)
