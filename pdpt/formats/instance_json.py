"""The instance file, in and out."""

import json
import math
from collections.abc import Callable, Collection
from dataclasses import fields
from functools import cache, partial
from itertools import chain, repeat
from typing import Any

from pdpt._support.size_limits import (
    require_instance_within_limits,
)
from pdpt.errors import InputError, located, shown
from pdpt.formats import documents
from pdpt.formats.documents import items
from pdpt.formats.keys import Keys, Warn
from pdpt.formats.layout import laid_out
from pdpt.formats.matrices import matrix_of, with_diagonal_mended
from pdpt.instance import ALWAYS_OPEN, Instance, Location, Request, Travel, Vehicle

FORMAT = "pdpt-instance"
VERSION = 2  # the newest; an instance with no further cost or rule is written as version 1
_COORDINATES = ("lat", "lon", "x", "y")


def loads(text: str, name: str = "day") -> Instance:
    """The instance in a JSON text that we wrote, exactly as it stands."""
    document = documents.parse(text, FORMAT, VERSION)
    return _instance(document, name, Keys(strict=document["version"] != 1), lambda it: it)


def parse(document: Any, name: str, warn: Warn, ignore: Collection[str] = ()) -> Instance:
    """The instance in a user's document. `name` is used if that gives none."""
    keys = Keys(strict=documents.version_of(document, FORMAT, VERSION) > 1, ignore=ignore)
    instance = _instance(document, name, keys, lambda it: with_diagonal_mended(it, warn))
    keys.report(warn)
    if instance.travel.metric == "euclidean" and instance.travel.speed_kmh:
        warn("travel: the key 'speed_kmh' is not used; on a plane, minutes equal the distance")
    return instance


def _instance(document: Any, name: str, keys: Keys, mended: Callable[[Travel], Travel]) -> Instance:
    currency = document.get("currency")  # which version 1 has too, if it is a sign or a code
    short = isinstance(currency, str) and 0 < len(currency.strip()) <= len(currency) <= 12
    top = keys.fields(
        "",
        document,
        required=("format", "version", "travel", "locations", "requests", "vehicles"),
        optional=("name", "transfer_points", "clock_start", "provenance", *["currency"] * short),
        further=["currency"] * (not short),
    )
    lists = (top.get(key) for key in ("requests", "vehicles", "transfer_points", "locations"))
    require_instance_within_limits(*(len(it) if isinstance(it, list) else 0 for it in lists))
    with located("travel"):
        travel = mended(_travel(top["travel"], keys))
    return Instance(
        name=top.get("name") or name,
        travel=travel,
        locations=_locations(top["locations"], travel, keys),
        requests=items("requests", top["requests"], partial(_request, keys=keys)),
        vehicles=items("vehicles", top["vehicles"], partial(_vehicle, keys=keys)),
        transfer_points=items("transfer_points", top.get("transfer_points", []), lambda it: it),
        clock_start=top.get("clock_start"),
        provenance=_provenance(top.get("provenance", {})),
        currency=top.get("currency"),
    )


def dumps(instance: Instance) -> str:
    """The instance as JSON text."""
    document = {
        "format": FORMAT,
        "version": VERSION if instance.rules else 1,
        "name": instance.name,
        "provenance": dict(instance.provenance) or None,
        "clock_start": instance.clock_start,
        "currency": instance.currency,
        "travel": _present(vars(instance.travel)),
        "locations": [_location_entry(location) for location in instance.locations],
        "requests": [_entry(request) for request in instance.requests],
        "vehicles": [_entry(vehicle) for vehicle in instance.vehicles],
        "transfer_points": list(instance.transfer_points),
    }
    return documents.dump(_present(document))


def _locations(entries: Any, travel: Travel, keys: Keys) -> tuple[Location, ...]:
    """Under a matrix, coordinates only serve the drawing. If none has any, they are laid out."""
    optional = (*_COORDINATES, "window", "service")
    read = partial(keys.fields, "locations", required=("id",), optional=optional)
    given = items("locations", entries, partial(read, further=_further(Location)))
    if travel.distance is not None and all(it.keys().isdisjoint(_COORDINATES) for it in given):
        positions = chain(laid_out(travel.distance).tolist(), repeat((0, 0)))
        given = tuple(it | {"x": x, "y": y} for it, (x, y) in zip(given, positions, strict=False))
    return items("locations", list(given), lambda it: Location(**it))


def _request(entry: object, keys: Keys) -> Request:
    required = ("id", "pickup", "delivery", "demand")
    return Request(**keys.fields("requests", entry, required, (), _further(Request)))


def _vehicle(entry: object, keys: Keys) -> Vehicle:
    required = ("id", "origin", "destination", "capacity")
    return Vehicle(**keys.fields("vehicles", entry, required, (), _further(Vehicle)))


@cache
def _further(kind: type) -> list[str]:
    """The keys that version 2 adds."""
    return [it.name for it in fields(kind) if it.kw_only]


def _travel(entry: object, keys: Keys) -> Travel:
    given = keys.fields("travel", entry, ("metric",), ("unit", "speed_kmh", "distance", "duration"))
    for name in ("distance", "duration"):
        if name in given:
            given[name] = matrix_of(name, given[name])
    return Travel(**given)


def _provenance(value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"provenance must be an object in braces, not {shown(value)}")
    try:
        text = json.dumps(value, allow_nan=False, ensure_ascii=False, default=list)
        return dict(json.loads(text.encode().decode()))
    except ValueError:
        raise InputError("provenance must hold only finite numbers and valid text") from None


def _entry(part: Location | Request | Vehicle) -> dict[str, Any]:
    """Its fields, less those of version 2 that it does not use. A period without end has None."""
    kind: type = type(part)
    further = _further(kind)
    entry = {key: it for key, it in vars(part).items() if key not in further} | part.rules
    for key in entry.keys() & {"window", "shift"}:
        opens, closes = entry[key]
        entry[key] = [opens, None if closes == math.inf else closes]
    return entry


def _location_entry(location: Location) -> dict[str, Any]:
    return _present(_entry(location) | ({"window": None} if location.window == ALWAYS_OPEN else {}))


def _present(entry: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if value is not None}
