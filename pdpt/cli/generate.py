"""Generate a day on a city's streets, by the paper's recipe or another scenario."""

import argparse
import sys
from dataclasses import fields
from typing import Any

from pdpt.city.api import generate
from pdpt.city.recipe import SCENARIOS, Recipe
from pdpt.cli.output import Exit, add_output, deliver, require_writable
from pdpt.cli.status import describe, status_line
from pdpt.formats import dumps


def configure(parser: argparse.ArgumentParser) -> None:
    def setting(name: str, kind: type, metavar: Any, text: str, **more: Any) -> None:
        default = getattr(Recipe, name.replace("-", "_"))
        text += "" if default is None else " (default: %(default)s)"
        parser.add_argument(
            f"--{name}", type=kind, default=default, metavar=metavar, help=text, **more
        )

    setting("requests", int, "N", "how many requests")
    setting("windows", str, "S|M|L", "window width: 60 or 90, 90 or 120, 120 or 150 minutes")
    setting("seed", int, "N", "the same seed gives the same day")
    setting("scenario", str, "|".join(SCENARIOS), "the kind of day")
    add = parser.add_argument
    add("--place", metavar="NAME|LAT,LON", help="the centre (default: Athens)")
    setting("radius-km", float, "KM", "how far from the centre stops may lie")
    setting("zone", str, "NAME|LAT,LON", "the centre of the zone, for cargo-bikes and meetings")
    setting("zone-km", float, "KM", "the radius of that zone (default: 1.3, or less in a town)")
    add("--streets", metavar="FILE", help="a GraphML or OSM XML file, in place of a download")
    add("--sketch", action="store_true", help="use the built-in sketch of Athens")
    add("--roads", action="store_true", help="measure along the streets, not in straight lines")
    setting("transfer-points", int, "N", "how many (default: 3 to 6 for 25 to 100 requests)")
    setting("vehicles", int, "N", "how many (default: the fewest that cheapest insertion needs)")
    setting("capacity", float, "Q", "of each vehicle")
    setting("demand", int, ("LEAST", "MOST"), "of a request", nargs=2)
    setting("service", int, ("LEAST", "MOST"), "minutes at a stop", nargs=2)
    setting("speed-kmh", float, "V", "of each vehicle")
    setting("day-minutes", int, "N", "the length of the day")
    setting("window-step", int, "N", "windows open at multiples of this many minutes")
    setting("window-minutes", int, "N", "a window width of your own, in place of --windows")
    add_output(parser, "the instance file")


def run(arguments: argparse.Namespace) -> Exit:
    require_writable(arguments.output)
    with status_line() as progress:
        instance = generate(
            streets=arguments.streets,
            place=arguments.place,
            sketch=arguments.sketch,
            progress=progress,
            **{field.name: getattr(arguments, field.name) for field in fields(Recipe)},
        )
    deliver(dumps(instance), arguments.output)
    print(describe(instance), file=sys.stderr)
    return Exit.DONE
