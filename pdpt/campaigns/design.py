"""What a campaign is to run."""

import hashlib
import math
import re
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from pdpt._support.size_limits import MAX_CAMPAIGN_RUNS, require_at_most
from pdpt.errors import InputError, located, require_whole
from pdpt.formats import instance_json
from pdpt.instance import Instance
from pdpt.options import Options
from pdpt.runs.database import deflated, inflated
from pdpt.runs.records import usual_label
from pdpt.solvers.registry import solver_named
from pdpt.solving import settled

UNTIMED_SECONDS = 1.0
"""What a run without a time limit is reckoned to take. The paper's heuristics need less."""


@dataclass(frozen=True)
class Method:
    """A solver with the options that it gets in every run. The seed is each run's own."""

    solver: str
    options: Options

    @classmethod
    def of(cls, solver: str, options: Options) -> Self:
        """The method with the solver's defaults filled in. An unknown solver is refused."""
        return cls(solver, settled(solver, options))

    @property
    def label(self) -> str:
        return usual_label(self.solver, self.options)

    @property
    def seconds(self) -> float:
        """The time to reckon with for one run."""
        limit = self.options.time_limit
        return UNTIMED_SECONDS if limit is None else limit

    def without_transfers(self) -> Self:
        return replace(self, options=replace(self.options, transfers=False))


@dataclass(frozen=True)
class Entry:
    """An instance, packed small, with the facts by which its results are grouped.

    `windows` is the window class of a generated instance. `family` names the instances
    that differ only in their seed or number. `handover_cost` is the mean over the transfer points,
    and None unless the instance is priced. `has_rules` tells of any further cost or rule.
    """

    name: str
    family: str
    requests: int
    windows: str | None
    digest: str
    document: bytes
    handover_cost: float | None = None
    has_rules: bool = False

    @classmethod
    def of(cls, instance: Instance) -> Self:
        text = instance_json.dumps(instance)
        found = re.search(r"-\d+-([SML])-\d+$", instance.name)
        prices = [instance.location(it).handover_cost for it in instance.transfer_points]
        return cls(
            instance.name,
            re.sub(r"(?<=.)-\d+$", "", instance.name),
            len(instance.requests),
            found[1] if found else None,
            hashlib.sha256(text.encode()).hexdigest(),
            deflated(text),
            statistics.mean(prices or [0.0]) if instance.priced else None,
            bool(instance.rules),
        )


@dataclass(frozen=True)
class Design:
    """Every method on every instance, with the seeds from 0 to `seeds` - 1."""

    title: str
    instances: Sequence[Entry]
    methods: Sequence[Method]
    seeds: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "days", tuple({it.digest: it for it in self.instances}.values()))
        object.__setattr__(self, "methods", tuple({it.label: it for it in self.methods}.values()))
        if not self.instances or not self.methods:
            raise InputError("a campaign needs at least one instance and one solver")
        require_whole("the number of seeds", self.seeds, 1)
        runs = len(self.instances) * len(self.methods) * self.seeds
        require_at_most(runs, MAX_CAMPAIGN_RUNS, "runs in this campaign")
        for entry in (it for it in self.instances if it.has_rules):
            instance = instance_json.loads(inflated(entry.document))
            for method in self.methods:
                solved = instance if method.options.transfers else instance.without_transfers()
                with located(entry.name):
                    solver_named(method.solver).require_support(solved)


Workload = Sequence[tuple[int, Method]]
"""How many runs each method has."""


def most_threads(methods: Iterable[Method]) -> int:
    """The cores that a worker needs, to run any of these methods."""
    return max(method.options.threads for method in methods)


def usual_workers(threads: int) -> int:
    """How many runs fit on this machine at a time. A container's quota counts too."""
    from dask.system import CPU_COUNT

    return max(1, int(CPU_COUNT) // threads)


def workload(instances: int, methods: Iterable[Method], seeds: int) -> Workload:
    """The runs of a new campaign."""
    return [(instances * seeds, method) for method in methods]


def forecast(load: Workload, at_once: int) -> str:
    """How long these runs will take, in a sentence. A proof ends a run early."""
    runs = sum(count for count, _ in load)
    at_once = max(1, min(at_once, runs))
    longest = max((method.seconds for count, method in load if count), default=0)
    # The bound of list scheduling: an even share of all but the last run, and then that run.
    seconds = (sum(count * method.seconds for count, method in load) - longest) / at_once + longest
    pace = "one at a time" if at_once == 1 else f"{at_once:,} at a time"
    counted = any(it.options.time_limit is None and it.options.iterations for _, it in load)
    length = "as long as their iterations take" if counted else f"up to about {_spoken(seconds)}"
    return f"{runs:,} run{'' if runs == 1 else 's'}, {pace}: {length}."


def _spoken(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds > 1.5 * length:
            return f"{math.ceil(seconds / length):,} {unit}"
    return f"{max(2, math.ceil(seconds))} seconds"
