"""The plan file, in and out."""

from typing import Any

from pdpt.formats import documents
from pdpt.formats.documents import items
from pdpt.formats.keys import Keys, Warn
from pdpt.plan import Plan, Route, Stop, Unserved

FORMAT = "pdpt-plan"
VERSION = 2  # the newest; a plan that states no distance is written as version 1


def loads(text: str, warn: Warn = lambda _: None) -> Plan:
    """The plan in a JSON text. Whether it obeys the rules is not examined."""
    keys = Keys()
    top = keys.fields(
        "",
        documents.parse(text, FORMAT, VERSION),
        required=("format", "version", "status", "cost", "routes"),
        optional=(
            "solver",
            "distance",
            "lower_bound",
            "seconds",
            "transfers_allowed",
            "instance_digest",
            "unserved",
        ),
    )
    del top["format"], top["version"]
    top["routes"] = items("routes", top["routes"], lambda it: _route(it, keys))
    top["unserved"] = items("unserved", top.get("unserved", []), lambda it: _unserved(it, keys))
    keys.report(warn)
    return Plan(**top)


def dumps(plan: Plan) -> str:
    """The plan as JSON text, with its numbers unrounded."""
    return documents.dump(
        {
            "format": FORMAT,
            "version": 1 if plan.distance is None else VERSION,
            "solver": plan.solver,
            "status": plan.status,
            "cost": plan.cost,
            **({} if plan.distance is None else {"distance": plan.distance}),
            "lower_bound": plan.lower_bound,
            "seconds": plan.seconds,
            "transfers_allowed": plan.transfers_allowed,
            "instance_digest": plan.instance_digest,
            "unserved": [vars(entry) for entry in plan.unserved],
            "routes": [
                {"vehicle": route.vehicle, "stops": [vars(stop) for stop in route.stops]}
                for route in plan.routes
            ],
        }
    )


def _route(entry: Any, keys: Keys) -> Route:
    given = keys.fields("routes", entry, ("vehicle", "stops"))
    return Route(given["vehicle"], items("stops", given["stops"], lambda it: _stop(it, keys)))


def _stop(entry: Any, keys: Keys) -> Stop:
    required = ("location", "arrival", "start", "departure")
    return Stop(**keys.fields("stops", entry, required, ("load", "unload")))


def _unserved(entry: Any, keys: Keys) -> Unserved:
    return Unserved(**keys.fields("unserved", entry, ("request", "reason")))
