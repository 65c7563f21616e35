"""VRPLIB's pickup-and-delivery files, as LKH-3 defines them.

The `vrplib` package drops the node numbers, so rows in another order would be misread. It also
names no line in its errors, and fills a matrix before the size could be checked.
"""

import re
from collections.abc import Collection

import numpy as np

from pdpt._support.size_limits import (
    MAX_LOCATIONS,
    MAX_MATRIX_LOCATIONS,
    MAX_VEHICLES,
    require_at_most,
    require_instance_within_limits,
)
from pdpt.errors import InputError, located, require_number, require_whole, shown
from pdpt.formats.keys import Warn
from pdpt.formats.layout import laid_out
from pdpt.formats.matrices import with_diagonal_mended
from pdpt.formats.unsupported import UnsupportedError
from pdpt.formats.word_rows import Row, number
from pdpt.instance import ALWAYS_OPEN, Instance, Location, Matrix, Request, Travel, Vehicle

_PAIRS = "PICKUP_AND_DELIVERY_SECTION"
_COLUMNS = ("node", "demand", "earliest", "latest", "service", "pickup", "delivery")
_TYPES = ("PDPTW", "PDP", "PDTSP")
_KNOWN = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "SCALE", "DISTANCE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION", _PAIRS),
}
_ROUNDING = {"CEIL_2D": np.ceil, "FLOOR_2D": np.floor}
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
}
_SECTION = re.compile(r"(\w+_SECTION)[\s:;]*", re.IGNORECASE)
_SPECIFICATION = re.compile(r"([A-Za-z_]+)\s*:(.*)")


def matches(rows: list[Row]) -> bool:
    """Whether the file begins with a specification, and has a section."""
    return bool(_SPECIFICATION.match(rows[0].text)) and any(
        _SECTION.fullmatch(row.text) for row in rows
    )


def parse(rows: list[Row], name: str, warn: Warn, ignore: Collection[str] = ()) -> Instance:
    """The instance in these rows. Time equals distance."""
    header, sections = _parts(rows, {key.upper() for key in ignore})
    kind = header.get("TYPE", "PDPTW").upper()
    if kind not in _TYPES or _PAIRS not in sections:
        raise InputError(
            f"this is a VRPLIB file of the type {shown(header.get('TYPE', 'unknown'))}. Only the "
            f"types {', '.join(_TYPES)} are read, with their pairs in a {_PAIRS}"
        )
    if unknown := [key for key in (*header, *sections) if key not in _KNOWN]:
        raise InputError(
            f"{unknown[0][:60]} is not read from a VRPLIB file, and may change its meaning. "
            f"To plan without it, run pdpt import on this file with --ignore {unknown[0][:60]}"
        )
    if number("DISTANCE", header.get("DISTANCE", "0")):
        raise UnsupportedError("route_limit", "DISTANCE", f"it is {header['DISTANCE']}")
    size = require_whole("DIMENSION", number("DIMENSION", header.get("DIMENSION", "")), 1)
    require_at_most(size, MAX_LOCATIONS, "locations")
    require_instance_within_limits(size // 2, 1, 0, size)
    nodes = _by_node(sections, _PAIRS, _COLUMNS, size)
    depot = _depot(sections.get("DEPOT_SECTION", []), size)
    requests = _requests(nodes, depot, loaded=kind != "PDTSP")
    travel, positions = _travel(header, sections, size, warn)

    timed = kind != "PDTSP" and any(values[2] for _, values in nodes)
    locations = []
    for node, (row, (_, opens, closes, service, _, _)) in enumerate(nodes):
        with located(row.place):
            x, y = positions[node].tolist()
            window = (opens, closes) if timed else ALWAYS_OPEN
            locations.append(Location(str(node + 1), x=x, y=y, window=window, service=service))
    fleet = 1 if kind == "PDTSP" else max(1, len(requests))
    fleet = require_whole(
        "VEHICLES", number("VEHICLES", header.get("VEHICLES", str(fleet))), 1, MAX_VEHICLES
    )
    capacity = sum(request.demands[0] for request in requests)
    if "CAPACITY" in header:
        capacity = require_number("CAPACITY", number("CAPACITY", header["CAPACITY"]), 0)
    vehicles = tuple(Vehicle(f"v{k}", str(depot), str(depot), capacity) for k in range(fleet))
    return Instance(header.get("NAME") or name, travel, tuple(locations), requests, vehicles)


def _parts(rows: list[Row], ignore: set[str]) -> tuple[dict[str, str], dict[str, list[Row]]]:
    header: dict[str, str] = {}
    sections: dict[str, list[Row]] = {}
    current = None
    for row in rows:
        if row.words[0].upper() == "EOF":
            break
        found = _SECTION.fullmatch(row.text) or _SPECIFICATION.match(row.text)
        key = found[1].upper() if found else ""
        if key != "COMMENT" and (key in header or key in sections):
            raise InputError(f"{row.place}: {key} stands twice")
        if found and found.re is _SECTION:
            current = sections[key] = []
        elif found:
            header[key], current = " ".join(found[2].replace(";", " ").split()), None
        elif current is None:
            raise InputError(f"{row.place}: expected KEY: VALUE, or the name of a section")
        else:
            current.append(row)
    return (
        {key: it for key, it in header.items() if key not in ignore},
        {key: it for key, it in sections.items() if key not in ignore},
    )


def _by_node(
    sections: dict[str, list[Row]], title: str, columns: tuple[str, ...], size: int
) -> list[tuple[Row, list[float]]]:
    """A section's row for each node, and its values after the node's number."""
    if len(rows := sections.get(title, [])) != size:
        raise InputError(f"DIMENSION is {size}, but {title} has {len(rows)} rows")
    found = {}
    for row in rows:
        with located(row.place):
            node, *values = row.numbers(columns)
            if require_whole("the node", node, 1, size) in found:
                raise InputError(f"node {node:g} stands twice")
            found[int(node)] = row, values
    return [found[node] for node in range(1, size + 1)]


def _depot(rows: list[Row], size: int) -> int:
    depots = [number("a depot", word) for row in rows for word in row.words]
    if len(depots := [it for it in depots if it != -1] or [1]) > 1:
        raise InputError("DEPOT_SECTION has several depots, but no vehicle says which is its own")
    return require_whole("the depot", depots[0], 1, size)


def _requests(
    nodes: list[tuple[Row, list[float]]], depot: int, *, loaded: bool
) -> tuple[Request, ...]:
    requests = []
    for node, (row, (demand, *_, pickup, delivery)) in enumerate(nodes, start=1):
        with located(row.place):
            if node == depot and not (pickup or delivery):
                continue
            if node == depot or bool(pickup) == bool(delivery):
                raise InputError("each node but the depot must name its pickup or its delivery")
            other = require_whole("the other node", pickup or delivery, 1, len(nodes))
            other_demand, *_, its_pickup, its_delivery = nodes[other - 1][1]
            if (its_pickup, its_delivery) != ((0, node) if pickup else (node, 0)):
                raise InputError(f"node {node} names node {other}, which must name it back")
            if loaded and other_demand != -demand:
                raise InputError(f"node {other} must have the opposite of this node's demand")
            if delivery:
                requests.append(Request(f"r{node}", str(node), str(other), demand * loaded))
    return tuple(requests)


def _travel(
    header: dict[str, str], sections: dict[str, list[Row]], size: int, warn: Warn
) -> tuple[Travel, Matrix]:
    """The travel, and where the nodes are drawn."""
    kind = header.get("EDGE_WEIGHT_TYPE", "").upper()
    if kind not in ("EUC_2D", "EXACT_2D", "EXPLICIT", *_ROUNDING):
        raise InputError(
            f"EDGE_WEIGHT_TYPE must be EUC_2D, EXACT_2D, CEIL_2D, FLOOR_2D or EXPLICIT, "
            f"not {shown(kind)}"
        )
    title = "DISPLAY_DATA_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION"
    title = "NODE_COORD_SECTION" if "NODE_COORD_SECTION" in sections else title
    positions = None
    if title in sections or kind != "EXPLICIT":
        positions = np.array([it for _, it in _by_node(sections, title, ("node", "x", "y"), size)])
        require_number("a coordinate", np.abs(positions).max(), 0, 1e15)
    if positions is not None and kind in ("EUC_2D", "EXACT_2D"):
        if kind == "EUC_2D":
            warn("EUC_2D distances are not rounded, as in the vrplib package; TSPLIB rounds them")
        return Travel("euclidean"), positions
    require_at_most(size, MAX_MATRIX_LOCATIONS, "locations")
    if positions is not None and kind in _ROUNDING:
        x, y = positions.T
        scale = require_number("SCALE", number("SCALE", header.get("SCALE", "1")), 1, 1e9)
        weights = _ROUNDING[kind](np.hypot(x[:, None] - x, y[:, None] - y) * scale) / scale
    else:
        form = header.get("EDGE_WEIGHT_FORMAT", "").upper()
        weights = _explicit(sections.get("EDGE_WEIGHT_SECTION", []), form, size)
    travel = with_diagonal_mended(Travel("matrix", distance=weights, duration=weights), warn)
    return travel, laid_out(
        weights - np.diag(weights.diagonal())
    ) if positions is None else positions


def _explicit(rows: list[Row], form: str, size: int) -> Matrix:
    if form != "FULL_MATRIX" and form not in _TRIANGLES:
        known = ", ".join(("FULL_MATRIX", *_TRIANGLES))
        raise InputError(f"EDGE_WEIGHT_FORMAT must be one of {known}, not {shown(form)}")
    parts = [np.empty(0)]
    for row in rows:
        with located(row.place):
            parts.append(np.array(row.numbers(["a weight"] * len(row.words))))
    values = np.concatenate(parts)
    indices, offset = _TRIANGLES.get(form, (None, 0))
    needed = size * size if indices is None else size * (size + 1) // 2 - size * abs(offset)
    if len(values) != needed:
        raise InputError(f"EDGE_WEIGHT_SECTION needs {needed:,} values, but has {len(values):,}")
    if indices is None:
        return values.reshape(size, size)
    weights, (i, j) = np.zeros((size, size)), indices(size, offset)
    weights[i, j] = weights[j, i] = values
    return weights
