"""The inspector: a plan's map, lists, timeline and replay, which run in the browser alone."""

import html
import json

from pdpt._support.accounts import accounts
from pdpt.checker import check
from pdpt.instance import Instance
from pdpt.plan import Plan
from pdpt.views import bundle
from pdpt.views.backdrop import backdrop_document
from pdpt.views.costs import cost_parts
from pdpt.views.courses import measure, street_paths
from pdpt.views.document import Document, plan_document
from pdpt.views.units import counted

SCRIPT = "main.js"
SHEETS = (
    "map/map.css",
    "map/day.css",
    "inspector/inspector.css",
    "inspector/timeline.css",
    "inspector/replay.css",
    "inspector/flows.css",
)


def inspector_document(
    instance: Instance, plan: Plan, *, along_streets: bool = False, tiles: bool | None = None
) -> Document:
    """All that `browser/inspector/inspector.js` shows. Any broken rules are in it."""
    paths = street_paths(instance, plan) if along_streets else {}
    violations = check(instance, plan)
    priced = instance.priced and plan.routes and not violations
    return {
        "backdrop": backdrop_document(instance, tiles=tiles),
        "plan": plan_document(instance, plan, violations, paths)
        | {"costs": _costs(instance, plan) if priced else None},
    }


def _costs(instance: Instance, plan: Plan) -> Document:
    each = accounts(instance, plan)
    return {
        "currency": instance.currency or "",
        "parts": [part._asdict() for part in cost_parts(instance, plan)],
        "vehicles": [each[vehicle.id].cost for vehicle in instance.vehicles],
    }


def inspector_page(instance: Instance, plan: Plan, *, along_streets: bool = False) -> str:
    """The inspector as one HTML file, which needs no network and no other file."""
    document = inspector_document(instance, plan, along_streets=along_streets, tiles=False)
    data = json.dumps(document, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    counts = (
        counted(len(instance.requests), "request"),
        counted(len(instance.vehicles), "vehicle"),
        f"planned by {plan.solver}",
        measure(instance, along_streets=along_streets),
    )
    template = (bundle.FOLDER / "page.html").read_text(encoding="utf-8")
    return template.format(
        name=html.escape(instance.name),
        facts=html.escape(" · ".join(counts)),
        styles=bundle.styles(*SHEETS, "page.css"),
        script=bundle.script(SCRIPT),
        document=data.replace("<", "\\u003c"),
    )
