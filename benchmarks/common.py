"""What the benchmarks share: their data, their flags and their tables."""

import argparse
import csv
import multiprocessing
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import pdpt
from pdpt import Instance, Plan
from pdpt.monitor import Event, Progress

Item = TypeVar("Item")
Result = TypeVar("Result")

DEFAULT_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


class Case(NamedTuple):
    """A benchmark instance, with the best cost known for it and whether that is proven."""

    group: str
    instance: Instance
    best: float | None
    proven: bool = False


def parser(description: str | None) -> argparse.ArgumentParser:
    """A benchmark's flags, beginning with the folder of real streets and benchmark files."""
    flags = argparse.ArgumentParser(description=description)
    flags.add_argument("--data", type=Path, default=DEFAULT_DATA, help="default: %(default)s")
    return flags


def add_workers(flags: argparse.ArgumentParser) -> None:
    """Give a benchmark of one-thread runs the flag that `each` takes."""
    flags.add_argument("--workers", type=int, default=1, help="runs at a time, one a core")


def each(work: Callable[[Item], Result], items: Iterable[Item], workers: int) -> Iterator[Result]:
    """The result of `work` on each item, in order, from processes that do nothing else."""
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(work, items)


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    import resource  # which Windows lacks, and the tests import this module

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )


def counted_solve(instance: Instance, solver: str, **options: Any) -> tuple[Plan, int]:
    """A heuristic's plan, and the iterations that it took."""
    events: list[Event] = []
    plan = pdpt.solve(instance, solver, listener=events.append, **options)
    return plan, max(event.iterations for event in events if isinstance(event, Progress))


def streets(data: Path) -> Path:
    """The file of Athens' real streets."""
    return data / "streets" / "athens-drive.graphml.gz"


def lyu_yu(data: Path) -> Iterator[Case]:
    """The Lyu and Yu instances, grouped by their set."""
    for row in rows_of(data / "lyu-yu" / "published.csv"):
        instance = pdpt.read(data / "lyu-yu" / row["file"])
        cost = float(row["cost"]) if row["cost"] else None
        yield Case(row["file"].split("/")[0], instance, cost, row["proven_optimal"] == "true")


def ropke_cordeau(data: Path) -> Iterator[Case]:
    """Ropke and Cordeau's instances, each with the fleet of its published optimum."""
    for row in rows_of(data / "ropke-cordeau" / "optima.csv"):
        instance = pdpt.read(data / "ropke-cordeau" / row["file"])
        instance = replace(instance, vehicles=instance.vehicles[: int(row["vehicles"])])
        yield Case(row["file"][:2], instance, float(row["optimal_distance"]), proven=True)


def athens(data: Path) -> Iterator[Case]:
    """The Athens reference days, grouped by their number of requests."""
    for row in rows_of(data / "athens" / "reference.csv"):
        instance = pdpt.read(data / "athens" / f"{row['instance']}.json")
        yield Case(row["requests"], instance, float(row["best_known"]))


def full_cost(plan: Plan) -> float:
    """The plan's cost, or infinity unless it serves every request."""
    return plan.cost if plan.complete and plan.cost is not None else float("inf")


def print_header(*titles: str) -> None:
    """Begin a Markdown table."""
    print()
    print_row(*titles)
    print_row(*["---"] * len(titles))


def print_row(*cells: object) -> None:
    """One row of a Markdown table, at once."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def rows_of(path: Path) -> Iterable[dict[str, str]]:
    """The rows of a CSV file."""
    return csv.DictReader(path.read_text(encoding="utf-8").splitlines())
