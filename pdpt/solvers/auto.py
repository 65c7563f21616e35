"""`auto`: the search and the bounds share the threads and one monitor, until they meet."""

import functools
import itertools
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from pdpt.instance import Instance
from pdpt.monitor import Monitor
from pdpt.options import Options
from pdpt.solvers import bounding
from pdpt.solvers.bounding import Bounding
from pdpt.solvers.common.nodes import LARGE_INSTANCE, Nodes
from pdpt.solvers.heuristics import portfolio

FIRST_BURST = 1 / 600
"""Seconds, times the square of the number of requests."""
SHORTEST_BURST = 0.3  # seconds
LEAST_FOR_LARGE = 2.0
"""Seconds. On a large instance a shorter burst would only set itself up, and end late."""
STALE = 0.05
"""A burst of search is stale if it closes less than this share of the gap."""
REST = 3
"""The bounds then have all threads for so many times its length."""


def auto(instance: Instance, options: Options, monitor: Monitor) -> None:
    """Search and bound until a proof, the time limit, or the search's last iteration."""
    if options.backend is not None:
        monitor.note(f"auto needs no {options.backend}: it solves its linear programs itself.")
    bounds = Bounding(Nodes(instance), monitor)
    with ThreadPoolExecutor(1, "bounds") as pool:
        leading = pool.submit(bounds.lead, math.inf) if options.threads > 1 else None
        try:
            if options.iterations is None:
                _alternate(instance, options, monitor, bounds)
            else:
                began = monitor.seconds
                _search(instance, options, monitor, bounds)
                if leading is None:
                    bounds.lead(monitor.seconds - began)
        finally:
            monitor.halt()
        if leading is not None:
            leading.result()


@functools.cache
def warm_up() -> None:
    """Compile the kernels of the search and of the bounds."""
    portfolio.warm_up()
    bounding.warm_up()


@functools.cache
def warm_up_for_rules() -> None:
    """Compile those that only an instance with further costs or rules needs."""
    portfolio.warm_up_for_rules()
    bounding.warm_up_for_rules()


def _alternate(instance: Instance, options: Options, monitor: Monitor, bounds: Bounding) -> None:
    """Search in ever longer bursts, and make way for the bounds after those that gain little.

    A single thread goes to the bounds after every burst.
    """
    alone = options.threads == 1
    for burst, seconds in enumerate(_bursts(len(instance.requests), alone=alone)):
        longest = monitor.remaining / (2 if alone and not bounds.finished else 1)
        last = bounds.finished or longest < 2 * seconds
        before, seed = monitor.upper_bound, options.seed + 1000 * burst
        limit = None if last and longest == math.inf else longest if last else seconds
        _search(instance, replace(options, time_limit=limit, seed=seed), monitor, bounds)
        after = monitor.upper_bound
        stale = before - after < STALE * (after - (monitor.bound or 0))
        rest = math.inf if last else seconds * (REST if stale else alone)
        if alone:
            bounds.lead(rest)
        else:
            bounds.assist(rest, options.threads - 1)
        if monitor.should_stop() or (bounds.finished and not instance.requests):
            return
        if len(instance.requests) > LARGE_INSTANCE and monitor.remaining < LEAST_FOR_LARGE:
            return


def _bursts(requests: int, *, alone: bool) -> Iterator[float]:
    """The lengths of the bursts. A single thread starts with a short one, to show a bound soon."""
    if alone:
        yield SHORTEST_BURST
    for doublings in itertools.count():
        yield max(FIRST_BURST * requests**2, SHORTEST_BURST) * 2**doublings


def _search(instance: Instance, options: Options, monitor: Monitor, bounds: Bounding) -> None:
    threads = options.threads if bounds.finished else max(1, options.threads - 1)
    start = monitor.best if len(instance.requests) > LARGE_INSTANCE else options.start
    portfolio.search(instance, replace(options, threads=threads, start=start), monitor)
