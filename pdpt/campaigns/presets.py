"""The paper's experiments, each in full and in a form that ends in a few minutes."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from pdpt._support.size_limits import MAX_FILE_BYTES
from pdpt.campaigns.design import Entry, Method
from pdpt.campaigns.instance_sources import Source, entries_of
from pdpt.city.generator import generate_on
from pdpt.city.recipe import WINDOW_WIDTHS, Recipe
from pdpt.city.streets import Streets
from pdpt.errors import InputError
from pdpt.instance import Instance
from pdpt.options import Options
from pdpt.rates import VAN_RATES

PUBLISHED_AT = "https://data.mendeley.com/datasets/w925jygjct"
HOUR = 3600.0
VARIANTS = 5
"""The instances of each size and window class in the Athens suite."""


@dataclass(frozen=True)
class Literature:
    """The `count` instances of Lyu and Yu whose names match `pattern`."""

    pattern: str
    count: int
    example: str

    def among(self, sources: Iterable[Source]) -> list[Source]:
        """Those of the user's files that belong here. Some may be missing, but not all."""
        found = {it.name: it for it in sources if re.fullmatch(self.pattern, it.name)}
        if not found:
            raise InputError(
                f"this experiment needs Lyu and Yu's files, with names such as {self.example}.txt. "
                f"Give a folder or a zip that holds them; they are published at {PUBLISHED_AT}"
            )
        return list(found.values())

    def entries(self, sources: Iterable[Source], limit: int = MAX_FILE_BYTES) -> list[Entry]:
        return entries_of(self.among(sources), limit)


@dataclass(frozen=True)
class Athens:
    """The first `variants` instances of each window class and size in the Athens suite.

    With `handover_costs`, each is there once for every such price, at ordinary rates for vans.
    """

    sizes: tuple[int, ...] = (25, 50, 75, 100)
    variants: int = VARIANTS
    handover_costs: tuple[float, ...] = ()

    @property
    def count(self) -> int:
        return (
            len(self.sizes) * len(WINDOW_WIDTHS) * self.variants * max(1, len(self.handover_costs))
        )

    def entries(self, streets: Streets, report: Callable[[str], None]) -> list[Entry]:
        """Each window class has its own seeds, so no two instances of a size share places."""
        entries: list[Entry] = []
        kinds = product(self.sizes, enumerate(WINDOW_WIDTHS), range(self.variants))
        for size, (position, windows), variant in kinds:
            report(f"Generating the days ({len(entries) + 1} of {self.count})")
            recipe = Recipe(size, windows, seed=VARIANTS * position + variant)
            instance = generate_on(streets, recipe)
            priced = [_priced(instance, price) for price in self.handover_costs]
            entries += map(Entry.of, priced or [instance])
        return entries


def _priced(instance: Instance, handover_cost: float) -> Instance:
    rates = replace(VAN_RATES, handover_cost=handover_cost)
    return replace(rates.applied_to(instance), name=f"handover{handover_cost:g}-{instance.name}")


@dataclass(frozen=True)
class Form:
    """One size of an experiment."""

    instances: Literature | Athens
    seconds: float | None
    seeds: int = 1


@dataclass(frozen=True)
class Preset:
    """An experiment. `untimed` holds the parameters of solvers that stop by their own rule."""

    title: str
    question: str
    solvers: tuple[str, ...]
    full: Form
    short: Form
    untimed: Mapping[str, Mapping[str, float]] | None = None
    compares_transfers: bool = False

    def form(self, *, full: bool) -> Form:
        return self.full if full else self.short

    def name(self, *, full: bool) -> str:
        return self.title if full else f"{self.title}, short"

    def methods(self, form: Form, options: Options, rivals: Sequence[str] = ()) -> list[Method]:
        """The preset's solvers and any `rivals`. A limit in `options` replaces the form's."""
        if options.time_limit is None and options.iterations is None:
            options = replace(options, time_limit=form.seconds)
        methods = []
        for solver in dict.fromkeys((*self.solvers, *rivals)):
            own = (self.untimed or {}).get(solver)
            untimed = replace(options, time_limit=None, parameters=own or {})
            methods.append(Method.of(solver, options if own is None else untimed))
        if self.compares_transfers:
            methods += [method.without_transfers() for method in methods]
        return methods


def _loose(requests: str, numbers: str, count: int, first: int) -> Literature:
    pattern = rf"PDPT-R({requests})-K\d-T\d-Q100-[{numbers}]"
    return Literature(pattern, count, f"PDPT-R{first}-K2-T1-Q100-0")


_HEURISTICS = ("multi-op", "ls", "rlns")

PRESETS: Mapping[str, Preset] = {
    "loose": Preset(
        "MILP against LBBD, loose windows",
        "Does the decomposition prove optima sooner than one large model?",
        ("milp", "lbbd"),
        full=Form(_loose("10|12|15|20|25|30", "0-9", 180, first=10), HOUR),
        short=Form(_loose("10", "01", 6, first=10), 20),
    ),
    "tight": Preset(
        "MILP against LBBD, tight windows",
        "The same question where time windows bind.",
        ("milp", "lbbd"),
        full=Form(Literature(r"[345]R-4K-[45]T-\d{3}[LMS]-\d", 360, "3R-4K-4T-180L-0"), HOUR),
        short=Form(Literature(r"3R-4K-4T-(240|300)[LMS]-0", 6, "3R-4K-4T-240L-0"), 20),
    ),
    "warm-start": Preset(
        "The warm start",
        "How much does a plan from rLNS help the decomposition?",
        ("lbbd", "rlns", "lbbd-plus"),
        full=Form(_loose("20|25|30", "0-9", 90, first=20), HOUR),
        short=Form(_loose("20", "0", 3, first=20), 30),
        untimed={"rlns": {}},
    ),
    "branch-and-check": Preset(
        "Branch-and-Check on Athens",
        "How far apart do the bounds stay on a city's day?",
        ("lbbd", "rlns", "lbbd-plus"),
        full=Form(Athens((25, 50)), HOUR),
        short=Form(Athens((25,), 1), 45),
        untimed={"rlns": {}},
    ),
    "metaheuristics": Preset(
        "The three metaheuristics",
        "Does rLNS beat LS and MULTI-OP? Each seed is one restart.",
        _HEURISTICS,
        full=Form(Athens((75, 100)), None, seeds=10),
        short=Form(Athens((75,), 2), None, seeds=5),
        untimed={solver: {"restarts": 1} for solver in _HEURISTICS},
    ),
    "transfers": Preset(
        "What transfers save",
        "Not in the paper: the Athens suite with and without transfers.",
        ("search",),
        full=Form(Athens(), 60, seeds=3),
        short=Form(Athens(variants=1), 3),
        compares_transfers=True,
    ),
    "prices": Preset(
        "When transfers pay",
        "Not in the paper: the saving in money, by size, windows and the price of a hand-over.",
        ("search",),
        full=Form(Athens(handover_costs=(0, 0.5, 1, 2, 5, 10)), 60),
        short=Form(Athens((25, 50, 100), 1, handover_costs=(0, 1, 2, 5)), 4),
        compares_transfers=True,
    ),
}
