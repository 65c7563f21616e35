"""A heuristic on the Lyu and Yu instances, against their published results, on one thread."""

import threading
from collections import defaultdict
from functools import partial
from statistics import mean

import pdpt
from benchmarks.common import (
    Case,
    add_workers,
    each,
    full_cost,
    lyu_yu,
    parser,
    print_header,
    print_row,
)
from pdpt.monitor import Event, NewPlan

PUBLISHED_PRECISION = 2e-5  # relative; some costs were published with two decimals


def solve(case: Case, solver: str, seconds: float, seed: int, early: bool) -> tuple[float, float]:
    """The cost of the best full plan, and when it was found."""
    stop, found = threading.Event(), [0.0]

    def listen(event: Event) -> None:
        if isinstance(event, NewPlan):
            found.append(event.seconds)
            if early and case.proven and excess(case, full_cost(event.plan)) < PUBLISHED_PRECISION:
                stop.set()

    plan = pdpt.solve(
        case.instance, solver, time_limit=seconds, seed=seed, listener=listen, stop=stop
    )
    return full_cost(plan), found[-1]


def excess(case: Case, cost: float) -> float:
    """The share by which a cost lies above the published one."""
    return cost / case.best - 1 if case.best else 0.0


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--solver", default="search")
    flags.add_argument("--seconds", type=float, default=2)
    flags.add_argument("--seed", type=int, default=0)
    flags.add_argument("--every", type=int, default=1, help="take every n-th instance")
    flags.add_argument("--open", action="store_true", help="those without a proven optimum")
    flags.add_argument("--early", action="store_true", help="end a run at the proven optimum")
    add_workers(flags)
    given = flags.parse_args()

    results = defaultdict(list)
    cases = [case for case in lyu_yu(given.data) if case.proven != given.open][:: given.every]
    work = partial(
        solve, solver=given.solver, seconds=given.seconds, seed=given.seed, early=given.early
    )
    for case, (cost, found) in zip(cases, each(work, cases, given.workers), strict=True):
        if cost == float("inf") or abs(excess(case, cost)) > PUBLISHED_PRECISION:
            print(f"{case.instance.name}: {cost:.4f}, published {case.best}", flush=True)
        for group in (case.group, "all"):
            results[group].append((case, cost, found))

    titles = ("set", "instances", "full plans", "published", "equal", "below", "above")
    print_header(*titles, "mean excess", "worst", "mean time to best")
    for group, rows in sorted(results.items(), reverse=True):
        excesses = [excess(case, cost) for case, cost, _ in rows if case.best] or [0.0]
        below = sum(it < -PUBLISHED_PRECISION for it in excesses)
        above = sum(it > PUBLISHED_PRECISION for it in excesses)
        published = sum(case.best is not None for case, _, _ in rows)
        full = sum(cost < float("inf") for _, cost, _ in rows)
        counts = (len(rows), full, published, published - below - above, below, above)
        seconds = f"{mean(found for _, _, found in rows):.2f} s"
        print_row(group, *counts, f"{mean(excesses):.2%}", f"{max(excesses):.2%}", seconds)


if __name__ == "__main__":
    main()
