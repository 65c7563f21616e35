"""The instances of Cordeau (2006) and of Ropke and Cordeau (2009): Euclidean, one depot."""

from collections.abc import Collection
from dataclasses import replace

from pdpt._support.size_limits import MAX_VEHICLES, require_instance_within_limits
from pdpt.errors import InputError, located, require_number, require_whole
from pdpt.formats.word_rows import Row
from pdpt.instance import Instance, Location, Request, Travel, Vehicle

_HEADER = ("vehicles", "size", "max_duty", "capacity", "max_ride")
_COLUMNS = ("id", "x", "y", "service", "load", "earliest", "latest")


def matches(rows: list[Row]) -> bool:
    """Whether the file begins as this format does."""
    return len(rows[0].words) == len(_HEADER) and rows[0].words[0].isdecimal()


def parse(rows: list[Row], name: str, ignore: Collection[str] = ()) -> Instance:
    """The instance in these rows. A limit on rides or duties that its windows imply is left out."""
    header, nodes = rows[0], rows[1:]
    n = (len(nodes) - 1) // 2
    with located(header.place):
        fleet, size, max_duty, capacity, max_ride = header.numbers(_HEADER)
        fleet = require_whole("vehicles", fleet, 1, MAX_VEHICLES)
        for word, value in zip(_HEADER[2:], (max_duty, capacity, max_ride), strict=True):
            require_number(word, value, 0)
        require_instance_within_limits(n, fleet, 0, len(nodes))
        if n < 1 or size not in (n, 2 * n):  # some files count requests, others their stops
            raise InputError(
                f"the header counts {size:g} requests or stops, but {len(nodes)} nodes follow"
            )

    locations, loads = zip(*(_node(row, node) for node, row in enumerate(nodes)), strict=True)
    requests = []
    for pickup in range(1, n + 1):
        with located(nodes[pickup].place):
            if loads[n + pickup] != -loads[pickup]:
                raise InputError(
                    f"node {pickup} has the load {loads[pickup]:g}, "
                    f"but its delivery, node {n + pickup}, has {loads[n + pickup]:g}"
                )
            requests.append(Request(f"r{pickup}", str(pickup), str(n + pickup), loads[pickup]))

    origin, destination = locations[0], locations[-1 if len(nodes) % 2 == 0 else 0]
    longest_duty = destination.window[1] - origin.window[0] - origin.service
    longest_ride = max(
        delivery.window[1] - pickup.window[0] - pickup.service
        for pickup, delivery in zip(locations[1 : n + 1], locations[n + 1 :], strict=False)
    )
    if max_ride < longest_ride and "max_ride" not in ignore:
        requests = [replace(request, max_ride=max_ride) for request in requests]
    duty = max_duty if max_duty < longest_duty and "max_duty" not in ignore else None
    vehicles = tuple(
        Vehicle(f"v{k}", origin.id, destination.id, capacity, max_duty=duty) for k in range(fleet)
    )
    return Instance(name, Travel("euclidean"), locations, tuple(requests), vehicles)


def _node(row: Row, node: int) -> tuple[Location, float]:
    with located(row.place):
        given, x, y, service, load, opens, closes = row.numbers(_COLUMNS)
        if given != node:
            raise InputError(f"expected node {node}, but found {given:g}")
        return Location(str(node), x=x, y=y, window=(opens, closes), service=service), load
