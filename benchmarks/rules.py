"""`search` under the further rules, on one thread: dial-a-ride, the scenarios, and its speed."""

import threading
from dataclasses import replace
from itertools import product
from pathlib import Path

import pdpt
from benchmarks.common import (
    add_workers,
    athens,
    counted_solve,
    each,
    full_cost,
    parser,
    print_header,
    print_row,
    rows_of,
    streets,
)
from pdpt import Instance, Plan
from tests.further_rules import with_every_rule

PUBLISHED_ROUNDING = 0.011
SCENARIO_SECONDS = {25: 2, 100: 5, 500: 30}


def dial_a_ride_plan(path: Path) -> Plan:
    return pdpt.solve(pdpt.read(path), "search", time_limit=10)


def dial_a_ride(data: Path, workers: int) -> None:
    folder = data / "cordeau-darp"
    rows = list(rows_of(folder / "best-known.csv"))
    plans = each(dial_a_ride_plan, [folder / row["file"] for row in rows], workers)
    print_header("file", "search", "best known")
    reached, worst = 0, 0.0
    for row, plan in zip(rows, plans, strict=True):
        cost, known = full_cost(plan), float(row["distance"])
        print_row(row["file"], f"{cost:.2f}", known)
        reached, worst = reached + (cost < known + PUBLISHED_ROUNDING), max(worst, cost / known - 1)
    print(
        f"\n{reached} of {len(rows)} reach the best known distance; the worst is {worst:.2%} above."
    )


def first_full_plan(day: Instance) -> float:
    """The seconds until all are served; infinity if that is past the limit."""
    stop, seconds = threading.Event(), [float("inf")]

    def listen(event: pdpt.Event) -> None:
        if isinstance(event, pdpt.NewPlan) and event.plan.complete:
            seconds.append(event.seconds)
            stop.set()

    limit = SCENARIO_SECONDS[len(day.requests)]
    pdpt.solve(day, "search", time_limit=limit, listener=listen, stop=stop)
    return min(seconds)


def scenarios(data: Path, seeds: int) -> None:
    print_header("scenario", "requests", "limit", "days", "served in full", "the slowest")
    for scenario, (size, limit) in product(("cargo-bikes", "meetings"), SCENARIO_SECONDS.items()):
        seconds = [
            first_full_plan(pdpt.generate(size, *day, streets=streets(data), scenario=scenario))
            for day in product("SML", range(seeds))
        ]
        served = sum(it <= limit for it in seconds)
        print_row(scenario, size, limit, len(seconds), served, f"{max(seconds):.2f} s")


def speed(data: Path) -> None:
    """Both days get a third more vehicles, so that all can be served under the rules."""
    print_header("day", "iterations a second", "with every rule", "ratio")
    for day in (case.instance for case in athens(data) if case.group == "100"):
        spare = [replace(it, id=f"{it.id}+") for it in day.vehicles[::3]]
        day = replace(day, vehicles=(*day.vehicles, *spare))
        runs = [counted_solve(it, "search", time_limit=8) for it in (day, with_every_rule(day))]
        assert all(plan.complete for plan, _ in runs)
        plain, ruled = (iterations / plan.seconds for plan, iterations in runs)
        print_row(day.name, f"{plain:.0f}", f"{ruled:.0f}", f"{ruled / plain:.2f}")


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("tables", nargs="+", choices=["dial-a-ride", "scenarios", "speed"])
    flags.add_argument("--seeds", type=int, default=2)
    add_workers(flags)
    given = flags.parse_args()
    if "dial-a-ride" in given.tables:
        dial_a_ride(given.data, given.workers)
    if "scenarios" in given.tables:
        scenarios(given.data, given.seeds)
    if "speed" in given.tables:
        speed(given.data)


if __name__ == "__main__":
    main()
