"""`generate` as scripts call it: choose the streets, then make an instance on them."""

import logging
import os
from dataclasses import fields
from typing import Any

from pdpt.city import street_sources
from pdpt.city.download import DownloadError, download_streets, find_place
from pdpt.city.generator import generate_on
from pdpt.city.recipe import Recipe
from pdpt.city.street_sources import Report
from pdpt.city.streets import ATHENS, Point, Streets
from pdpt.errors import InputError, shown, suggestion
from pdpt.instance import Instance

_log = logging.getLogger("pdpt")


def generate(
    requests: int = Recipe.requests,
    windows: str = Recipe.windows,
    seed: int = Recipe.seed,
    *,
    scenario: str = Recipe.scenario,
    zone: str | tuple[float, float] | None = None,
    streets: str | os.PathLike[str] | None = None,
    place: str | tuple[float, float] | None = None,
    sketch: bool = False,
    progress: Report = _log.info,
    **settings: Any,
) -> Instance:
    """Make an instance. The same arguments and streets give the same one.

    `scenario` is "paper", "courier", "cargo-bikes" or "meetings". The last two have a zone of
    `zone_km` around `zone`, a name or (lat, lon).

    The stops lie around `place`, a name or (lat, lon), on the streets in the file `streets` or
    in PDPT_STREETS, or else on those downloaded from OpenStreetMap. If Athens cannot be
    downloaded, or with `sketch`, they lie on a sketch of it, and the instance says so.

    `settings` are `radius_km`, `transfer_points`, `vehicles`, `capacity`, `demand`, `service`,
    `speed_kmh`, `day_minutes`, `window_step`, `window_minutes` and `roads`. `progress` hears a
    line now and then during slow work.
    """
    known = [field.name for field in fields(Recipe)]
    for name in settings.keys() - known:
        raise InputError(f"there is no setting {shown(name)}{suggestion(name, known)}")
    if isinstance(zone, str):
        found = find_place(zone, progress)
        zone = found.lat, found.lon
    recipe = Recipe(requests, windows, seed, scenario=scenario, zone=zone, **settings)
    if isinstance(place, tuple | list):
        place = ", ".join(f"{degrees:.7f}" for degrees in place)
    centre = None if place is None else find_place(place, progress)
    if sketch and streets is not None:
        raise InputError("choose either a street file or the sketch")
    if sketch:
        network = street_sources.sketch()
    elif streets is not None:
        network = street_sources.read_streets(streets, progress)
    else:
        network = best_streets(place or "Athens", centre, recipe, progress)
    return generate_on(network, recipe, centre)


def best_streets(name: str, centre: Point | None, recipe: Recipe, progress: Report) -> Streets:
    """Real streets at hand, or else a download, or else for Athens the sketch, with a warning."""
    if at_hand := street_sources.real_streets_at(centre, recipe.radius_km, progress):
        return at_hand
    try:
        return download_streets(name, centre or ATHENS, recipe.radius_km, progress)
    except DownloadError as error:
        if centre not in (None, ATHENS) or recipe.roads:
            raise
        _log.warning("Using a sketch of Athens, not its real streets: %s.", error)
        return street_sources.sketch()
