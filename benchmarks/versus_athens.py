"""`search` beside PyVRP and VROOM on the Athens days of 100 requests, each on one thread."""

from itertools import product
from pathlib import Path
from statistics import mean

import matplotlib.pyplot as plt

import pdpt
from benchmarks.common import athens, full_cost, parser, print_header, print_row
from benchmarks.peers import solve_with_pyvrp, solve_with_vroom
from pdpt import Instance, Plan

SECONDS = 10
SEEDS = range(20)
CHART_SECONDS = (0.1, 0.3, 1, 3, SECONDS)
STYLES = {
    "search": ("#0072B2", "o"),
    "search, no transfers": ("#56B4E9", "s"),
    "rlns": ("#009E73", "^"),
    "PyVRP": ("#E69F00", "v"),
    "VROOM": ("#555555", "D"),
}


def sprint(day: Instance, vroom: Plan) -> list[str]:
    """How `search` fares in a hundredth of the time that VROOM took, over several seeds."""
    limit = vroom.seconds / 100
    plans = [pdpt.solve(day, "search", time_limit=0.97 * limit, seed=seed) for seed in SEEDS]
    wins = sum(full_cost(plan) <= full_cost(vroom) and plan.seconds <= limit for plan in plans)
    ours = f"{mean(map(full_cost, plans)):.0f}"
    return [f"{vroom.seconds:.1f}", f"{full_cost(vroom):.0f}", ours, f"{wins} of {len(SEEDS)}"]


def compare(days: list[Instance]) -> None:
    """Our cost in a hundredth of VROOM's time, and without transfers in equal time."""
    best = dict.fromkeys((day.name for day in days), float("inf"))
    print_header("day", "matrices", "VROOM's seconds", "VROOM", "search", "as good, in time")
    for own, day in product((True, False), days):
        vroom = solve_with_vroom(day, own_matrices=own)
        best[day.name] = min(best[day.name], full_cost(vroom))
        print_row(day.name, "one a vehicle" if own else "shared", *sprint(day, vroom))

    ratios = []
    print_header("day", "VROOM's better", "PyVRP", "search, no transfers", "ratio")
    for day in days:
        theirs = (best[day.name], full_cost(solve_with_pyvrp(day, SECONDS)))
        ours = full_cost(pdpt.solve(day, "search", time_limit=SECONDS, transfers=False))
        ratios.append(ours / min(theirs))
        print_row(day.name, *(f"{cost:.0f}" for cost in (*theirs, ours)), f"{ratios[-1]:.3f}")
    print(f"\nWithout transfers the mean ratio to the better peer is {mean(ratios):.4f}.")


def chart(day: Instance, path: Path) -> None:
    """Draw cost against time. Each point is a run of its own with that time limit."""
    runs = {
        "search": [pdpt.solve(day, "search", time_limit=limit) for limit in CHART_SECONDS],
        "search, no transfers": [
            pdpt.solve(day, "search", time_limit=limit, transfers=False) for limit in CHART_SECONDS
        ],
        "rlns": [pdpt.solve(day, "rlns", time_limit=limit) for limit in CHART_SECONDS],
        "PyVRP": [solve_with_pyvrp(day, limit) for limit in CHART_SECONDS],
        "VROOM": [solve_with_vroom(day, limit) for limit in (1, 3, None)],
    }
    figure, axes = plt.subplots(figsize=(8, 4.2), layout="constrained")
    for name, plans in runs.items():
        points = [(plan.seconds, full_cost(plan) / 10) for plan in plans if plan.complete]
        colour, marker = STYLES[name]
        axes.plot(*zip(*points, strict=True), color=colour, marker=marker, label=name)
    axes.set(xscale="log", xlabel="seconds on one thread", ylabel="kilometres", title=day.name)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--chart", type=Path, help="draw cost against time there, and do no more")
    given = flags.parse_args()
    days = [case.instance for case in athens(given.data) if case.group == "100"]
    if given.chart:
        chart(days[1], given.chart)
    else:
        compare(days)


if __name__ == "__main__":
    main()
