"""Priced days on one thread: `search` beside PyVRP and Li and Lim's records, and `auto`'s gaps."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from statistics import mean

import pdpt
from benchmarks.common import (
    add_workers,
    athens,
    each,
    full_cost,
    parser,
    print_header,
    print_row,
    rows_of,
    streets,
)
from benchmarks.peers import solve_with_pyvrp
from pdpt import Instance, Plan, Rates
from pdpt._support.accounts import accounts, total
from pdpt.rates import VAN_RATES

VEHICLES_FIRST = Rates(fixed_cost=100_000, optional=True)


def priced_athens(data: Path, size: int) -> list[Instance]:
    """The reference days of one size, at the ordinary rates."""
    return [VAN_RATES.applied_to(it.instance) for it in athens(data) if it.group == str(size)]


def race(job: tuple[Instance, int], seconds: float) -> list[Plan]:
    """The plans of PyVRP, and of `search` without and with transfers."""
    day, seed = job
    ours = partial(pdpt.solve, day, "search", time_limit=seconds, seed=seed)
    return [solve_with_pyvrp(day, seconds, seed), ours(transfers=False), ours()]


def beside_pyvrp(data: Path, seeds: int, workers: int) -> None:
    jobs = list(product(priced_athens(data, 100), range(seeds)))
    print_header("day", "seed", "PyVRP", "without transfers", "with", "vans", "hand-overs")
    ratios = []
    for (day, seed), plans in zip(
        jobs, each(partial(race, seconds=10), jobs, workers), strict=True
    ):
        theirs, direct, relayed = map(full_cost, plans)
        totals = [total(accounts(day, plan).values()) for plan in plans]
        vans = ", ".join(str(it.vehicles) for it in totals)
        costs = (f"{cost:.1f}" for cost in (theirs, direct, relayed))
        print_row(day.name, seed, *costs, vans, totals[-1].handovers)
        ratios.append((direct / theirs, relayed / direct))
    direct, relayed = map(mean, zip(*ratios, strict=True))
    print(f"\nWithout transfers {direct:.3f} of PyVRP's cost; with them {relayed:.3f} of that.")


def against_record(path: Path) -> tuple[int, int, float]:
    """The seconds allowed, and the plan's vehicles and distance."""
    day = VEHICLES_FIRST.applied_to(pdpt.read(path))
    seconds = 10 if len(day.requests) < 75 else 60
    plan = pdpt.solve(day, "search", time_limit=seconds)
    account = total(accounts(day, plan).values())
    return seconds, account.vehicles, account.distance if plan.complete else math.inf


def records(data: Path, sizes: list[int], workers: int) -> None:
    folder = data / "li-lim-records"
    rows = [
        it for it in rows_of(folder / "records.csv") if (100 if "_" in it["file"] else 50) in sizes
    ]
    results = each(against_record, [folder / row["file"] for row in rows], workers)
    excess: dict[int, list[float | None]] = defaultdict(list)
    print_header("file", "vehicles", "record", "distance over the record's")
    for row, (seconds, vehicles, distance) in zip(rows, results, strict=True):
        over = distance / float(row["distance"]) - 1
        print_row(row["file"], vehicles, row["vehicles"], f"{over:.2%}")
        excess[seconds].append(over if vehicles <= int(row["vehicles"]) else None)
    print_header("seconds", "files", "the record's fleet", "and within 0.1 %", "mean excess")
    for seconds, found in excess.items():
        same = [it for it in found if it is not None]
        print_row(
            seconds, len(found), len(same), sum(it < 1e-3 for it in same), f"{mean(same):.2%}"
        )


def small_days(data: Path, seeds: int) -> Iterator[Instance]:
    for windows, seed, scenario in product("SML", range(seeds), ("paper", "courier")):
        day = pdpt.generate(8, windows, seed, streets=streets(data), scenario=scenario)
        yield VAN_RATES.applied_to(day)


def bounds(data: Path, seeds: int, workers: int) -> None:
    print_header("requests", "limit", "days", "proven", "median seconds", "most", "mean gap")
    groups = [(8, 60, list(small_days(data, seeds)))]
    groups += [(size, 20, priced_athens(data, size)) for size in (25, 100)]
    for size, limit, days in groups:
        plans = list(each(partial(pdpt.solve, time_limit=limit), days, workers))
        times = sorted(plan.seconds for plan in plans)
        proven, gap = sum(it.status == "optimal" for it in plans), mean(it.gap for it in plans)
        median, most = f"{times[len(times) // 2]:.1f}", f"{times[-1]:.1f}"
        print_row(size, limit, len(days), proven, median, most, f"{gap:.1%}")


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("tables", nargs="+", choices=["pyvrp", "records", "bounds"])
    flags.add_argument("--seeds", type=int, default=3)
    flags.add_argument("--sizes", type=int, nargs="+", default=[50, 100], help="of the records")
    add_workers(flags)
    given = flags.parse_args()
    if "pyvrp" in given.tables:
        beside_pyvrp(given.data, given.seeds, given.workers)
    if "records" in given.tables:
        records(given.data, given.sizes, given.workers)
    if "bounds" in given.tables:
        bounds(given.data, given.seeds, given.workers)


if __name__ == "__main__":
    main()
