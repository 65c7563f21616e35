"""Whether a run on 3,000 imported orders and 200 vans keeps its limit, and what it serves."""

import csv
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np

import pdpt
from benchmarks.common import each, parser, peak_megabytes, print_header, print_row
from pdpt.rates import VAN_RATES

ORDERS, VANS = 3000, 200


def imported(folder: Path, *, constrained: bool) -> Path:
    """Orders within 5 km. If `constrained` they have windows and weights, and the vans shifts."""
    rng = np.random.default_rng(0)

    def places(name: str, count: int) -> dict[str, np.ndarray]:
        lat, lon = rng.uniform((37.94, 23.67), (38.03, 23.78), (count, 2)).T
        return {f"{name}_lat": lat, f"{name}_lon": lon}

    orders = {"id": range(ORDERS), **places("pickup", ORDERS), **places("delivery", ORDERS)}
    fleet = {"id": range(VANS), **places("origin", VANS)}
    if constrained:
        opens = rng.integers(30, 240, ORDERS)
        orders |= {"pickup_from": opens, "pickup_until": opens + 120, "service": [3] * ORDERS}
        orders |= {"delivery_until": opens + 220, "demand": rng.integers(5, 26, ORDERS)}
        fleet |= {"capacity": [75] * VANS, "shift_from": [0] * VANS, "shift_until": [480] * VANS}
    for name, table in (("orders", orders), ("fleet", fleet)):
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([table, *zip(*table.values(), strict=True)])
    day = folder / f"{'windows' if constrained else 'free'}.json"
    command = ["import", folder / "orders.csv", "--vehicles", folder / "fleet.csv", "-o", day]
    subprocess.run([sys.executable, "-m", "pdpt", *command], check=True, capture_output=True)
    return day


def run(job: tuple[Path, bool, str, float]) -> tuple[object, ...]:
    """One row. The time is that of the whole call, on compiled kernels."""
    path, priced, solver, limit = job
    day, small = pdpt.read(path), pdpt.generate(3, sketch=True)
    if priced:
        day, small = VAN_RATES.applied_to(day), VAN_RATES.applied_to(small)
    pdpt.solve(small, solver, iterations=1)
    began = time.perf_counter()
    plan = pdpt.solve(day, solver, time_limit=limit)
    seconds, served = time.perf_counter() - began, ORDERS - len(plan.unserved)
    row = f"{seconds:.2f}", served, f"{plan.cost:.0f}", f"{peak_megabytes():.0f}"
    return path.stem + ", priced" * priced, solver, limit, *row


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--solvers", nargs="+", default=["search", "auto"])
    flags.add_argument("--limits", type=float, nargs="+", default=[1, 10])
    given = flags.parse_args()
    print_header("day", "solver", "limit", "seconds", "served", "cost", "MB")
    with tempfile.TemporaryDirectory() as folder:
        free, timed = (imported(Path(folder), constrained=it) for it in (False, True))
        days = (free, False), (timed, False), (timed, True)
        for day, solver, limit in product(days, given.solvers, given.limits):
            print_row(*next(each(run, [(*day, solver, limit)], 1)))  # a process for each peak


if __name__ == "__main__":
    main()
