"""`search` beside PyVRP and VROOM on the sets without transfers, each on one thread."""

from collections import defaultdict
from functools import partial
from pathlib import Path
from statistics import mean

import pdpt
from benchmarks.common import add_workers, each, full_cost, parser, print_header, print_row
from benchmarks.peers import solve_with_pyvrp, solve_with_vroom


def race(path: Path, seconds: float) -> tuple[int, float, float, float]:
    """The number of requests, and the distance of `search`, PyVRP and VROOM."""
    day = pdpt.read(path)
    ours = pdpt.solve(day, "search", time_limit=seconds)
    pyvrp, vroom = solve_with_pyvrp(day, seconds), solve_with_vroom(day, seconds)
    return len(day.requests), full_cost(ours), full_cost(pyvrp), full_cost(vroom)


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--seconds", type=float, default=10)
    add_workers(flags)
    given = flags.parse_args()

    folders = (given.data / "li-lim", given.data / "sartori-buriol")
    paths = [path for folder in folders for path in sorted(folder.glob("*.txt"))]
    results = each(partial(race, seconds=given.seconds), paths, given.workers)
    ratios = defaultdict(list)
    print_header("file", "search", "PyVRP", "VROOM")
    for path, (requests, ours, *theirs) in zip(paths, results, strict=True):
        print_row(path.stem, *(f"{cost:.1f}" for cost in (ours, *theirs)))
        size = min((50, 100, 200, 500), key=lambda usual: abs(usual - requests))
        ratios[path.parent.name, size].append(ours / min(theirs))
    print_header("set", "requests", "instances", "mean ratio to the better peer", "worst")
    for group, found in sorted(ratios.items()):
        print_row(*group, len(found), f"{mean(found):.4f}", f"{max(found):.4f}")


if __name__ == "__main__":
    main()
