"""The instances of Li and Lim (2003): Euclidean, one depot, no transfer points."""

from typing import Any

from pdpt._support.size_limits import MAX_VEHICLES, require_instance_within_limits
from pdpt.errors import InputError, located, require_number, require_whole
from pdpt.formats.word_rows import Row
from pdpt.instance import Instance, Location, Request, Travel, Vehicle

_COLUMNS = ("id", "x", "y", "demand", "earliest", "latest", "service", "pickup", "delivery")


def matches(rows: list[Row]) -> bool:
    """Whether the file begins as this format does."""
    return len(rows[0].words) == 3 and rows[0].words[0].isdecimal()


def parse(rows: list[Row], name: str) -> Instance:
    """The instance in these rows. Time equals distance, whatever the speed in the header."""
    with located(rows[0].place):
        size, capacity, _ = rows[0].numbers(("vehicles", "capacity", "speed"))
        vehicles = fleet(require_whole("vehicles", size, 1, MAX_VEHICLES), capacity)
    locations, requests = node_table(rows[1:], geographic=False)
    return Instance(name, Travel("euclidean"), locations, requests, vehicles)


def fleet(size: int, capacity: float) -> tuple[Vehicle, ...]:
    """Equal vehicles, based at node 0."""
    return tuple(Vehicle(f"v{k}", "0", "0", capacity) for k in range(size))


def node_table(
    rows: list[Row], *, geographic: bool
) -> tuple[tuple[Location, ...], tuple[Request, ...]]:
    """The nine-column table of nodes, which Sartori and Buriol use too."""
    if not rows:
        raise InputError("the file has no nodes")
    require_instance_within_limits(len(rows) // 2, 1, 0, len(rows))
    locations, links = [], []
    for node, row in enumerate(rows):
        with located(row.place):
            given, a, b, demand, opens, closes, service, pickup, delivery = row.numbers(_COLUMNS)
            if given != node:
                raise InputError(f"expected node {node}, but found {given:g}")
            position: dict[str, Any] = {"lat": a, "lon": b} if geographic else {"x": a, "y": b}
            locations.append(
                Location(str(node), **position, window=(opens, closes), service=service)
            )
            pickup = require_whole("the pickup node", pickup, 0, len(rows) - 1)
            delivery = require_whole("the delivery node", delivery, 0, len(rows) - 1)
            links.append((demand, pickup, delivery))

    requests = []
    for node, (demand, pickup, delivery) in enumerate(links[1:], start=1):
        with located(rows[node].place):
            if bool(pickup) == bool(delivery):
                raise InputError(f"node {node} must name either its pickup or its delivery")
            other = pickup or delivery
            if links[other] != ((-demand, 0, node) if pickup else (-demand, node, 0)):
                raise InputError(
                    f"node {node} names node {other}, which must name it back, "
                    "with the opposite demand"
                )
            if delivery:
                require_number("the demand of a pickup", demand, 0)
                requests.append(Request(f"r{node}", str(node), str(delivery), demand))
    return tuple(locations), tuple(requests)
