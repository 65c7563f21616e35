"""How `search` scales from 100 to 1,000 generated requests, and from one thread to two."""

import threading
import time
from pathlib import Path

import pdpt
from benchmarks.common import (
    counted_solve,
    full_cost,
    parser,
    peak_megabytes,
    print_header,
    print_row,
    streets,
)
from pdpt import Instance
from pdpt.monitor import Event, NewPlan


def stop_delay(day: Instance, after: float) -> float:
    """The seconds from asking a run to stop until its plan is back."""
    stop, asked = threading.Event(), []
    timer = threading.Timer(after, lambda: (asked.append(time.perf_counter()), stop.set()))
    timer.start()
    pdpt.solve(day, "search", time_limit=3600, threads=2, stop=stop)
    return time.perf_counter() - asked[0]


def speeds(days: list[Instance], seconds: float) -> None:
    """Iterations a second, and how promptly a run ends."""
    print_header("requests", "µs an iteration", "two threads / one", "past the limit", "to stop")
    for day in days:
        pdpt.solve(day, "search", iterations=1)
        setup = pdpt.solve(day, "search", iterations=0).seconds
        _, alone = counted_solve(day, "search", time_limit=seconds)
        plan, together = counted_solve(day, "search", time_limit=seconds, threads=2)
        delays = (plan.seconds - seconds, max(stop_delay(day, after) for after in (0.01, 0.3, 2)))
        pace = f"{(seconds - setup) / alone * 1e6:.0f}"
        print_row(
            len(day.requests), pace, f"{together / alone:.2f}", *(f"{it:.3f} s" for it in delays)
        )


def large_day(day: Instance, seconds: float) -> None:
    """Our run comes first, so that the peak of memory is ours."""
    full: list[float] = []

    def listen(event: Event) -> None:
        if isinstance(event, NewPlan) and event.plan.complete:
            full.append(event.seconds)

    ours = pdpt.solve(day, "search", time_limit=seconds, threads=2, listener=listen)
    print(f"\n{day}: a full plan after {full[0]:.1f} s; {peak_megabytes():.0f} MB at the peak.")

    from benchmarks.peers import solve_with_pyvrp, solve_with_vroom

    print_header("solver", "seconds", "distance", "unserved")
    for plan in (ours, solve_with_pyvrp(day, seconds), solve_with_vroom(day, seconds, threads=2)):
        print_row(plan.solver, f"{plan.seconds:.0f}", f"{full_cost(plan):.0f}", len(plan.unserved))


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--seconds", type=float, default=60, help="for the race; 0 leaves it out")
    given = flags.parse_args()
    file: Path = streets(given.data)
    days = [pdpt.generate(size, "M", seed=0, streets=file) for size in (100, 1000)]
    speeds(days, 8)
    if given.seconds:
        large_day(days[-1], given.seconds)


if __name__ == "__main__":
    main()
