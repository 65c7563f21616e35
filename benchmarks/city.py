"""Making days on Athens' real streets: generation, road matrices, reading, and the diagnosis.

Each figure is the median of a few repeats in one warm process. Memory is the process's peak so far.
"""

import gzip
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

import pdpt
from benchmarks import common
from pdpt.city.generator import generate_on
from pdpt.city.recipe import Recipe
from pdpt.city.roads import RoadTable
from pdpt.city.street_sources import read_streets
from pdpt.formats import dumps, parse_instance
from pdpt.formats.spreadsheets.files import tables_in
from pdpt.formats.spreadsheets.instance_tables import tables_of
from pdpt.formats.spreadsheets.reading import read_tables
from pdpt.solvers.common.unserved import Diagnosis


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median wall time of `work`."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def generation(path: Path) -> None:
    """`pdpt.generate` with cached streets, and the whole command with Python's start."""
    pdpt.generate(2, streets=path)
    common.print_header("requests", "seconds", "peak MB")
    for requests, repeats in ((100, 5), (1_000, 1), (2_000, 1)):
        took = seconds(partial(pdpt.generate, requests, streets=path), repeats)
        common.print_row(requests, f"{took:.2f}", round(common.peak_megabytes()))
    command = [sys.executable, "-m", "pdpt", "generate", "--requests=100", f"--streets={path}"]
    took = seconds(partial(subprocess.run, command, capture_output=True, check=True), 3)
    common.print_row("100, as a command in a new process", f"{took:.2f}", "")


def roads(path: Path) -> None:
    """Road matrices, of which a sample is compared with networkx on the file's own graph."""
    streets, measured = read_streets(path), []
    common.print_header("requests", "locations", "seconds", "peak MB")
    for requests in (100, 1_000):
        recipe = Recipe(requests, vehicles=requests // 10, transfer_points=0)
        positions = generate_on(streets, recipe).coordinates
        started = time.perf_counter()
        travel = RoadTable(streets).travel(positions, "km", recipe.speed_kmh)
        took = time.perf_counter() - started
        common.print_row(requests, len(positions), f"{took:.2f}", round(common.peak_megabytes()))
        measured.append((positions, travel.distance))

    graph = nx.parse_graphml(gzip.decompress(path.read_bytes()), force_multigraph=True)
    for *_, edge in graph.edges(data=True):
        edge["length"] = float(edge["length"])
    node_at = {(float(it["x"]), float(it["y"])): node for node, it in graph.nodes(data=True)}
    errors = []
    for positions, km in measured:
        nodes = [node_at[lon, lat] for lon, lat in positions.tolist()]
        for row in np.random.default_rng(0).choice(len(nodes), 10, replace=False):
            metres = nx.single_source_dijkstra_path_length(graph, nodes[row], weight="length")
            errors += np.abs(km[row] * 1000 - [metres[node] for node in nodes]).tolist()
    print(f"\n{len(errors):,} entries differ from networkx by at most {max(errors):.3f} m")


def reading(path: Path) -> None:
    """Reading an instance file and a table of orders, and looking for impossible requests."""
    streets = read_streets(path)
    common.print_header("requests", "JSON, ms", "CSV, ms", "diagnosis, ms")
    for requests in (300, 1_000, 3_000):
        day = generate_on(streets, Recipe(requests, vehicles=requests // 10, transfer_points=0))
        orders = tables_of(day)[0]["orders"]
        csv = "\n".join(map(",".join, [orders.header, *(row.cells for row in orders.rows)]))
        assert day.durations.size  # every solver needs the matrices, so they are not counted
        steps = (
            partial(parse_instance, dumps(day).encode(), "day"),
            lambda csv=csv: read_tables(tables_in(csv.encode(), "orders")).require_sound(),
            lambda day=day: Diagnosis(day).impossible,
        )
        common.print_row(requests, *(f"{1000 * seconds(step, 3):.0f}" for step in steps))


PARTS = {"generation": generation, "roads": roads, "reading": reading}


def main() -> None:
    flags = common.parser(__doc__)
    flags.add_argument("part", choices=PARTS)
    arguments = flags.parse_args()
    PARTS[arguments.part](common.streets(arguments.data))


if __name__ == "__main__":
    main()
