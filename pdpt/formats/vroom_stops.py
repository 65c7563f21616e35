"""The stops in VROOM's input, and their setup times.

VROOM's time window is for the start of the setup, and ours for that of the service after it.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pdpt.formats.keys import Warn
from pdpt.formats.unsupported import UnsupportedError
from pdpt.formats.vroom_travel import Place
from pdpt.instance import ALWAYS_OPEN, Travel


class Stop(NamedTuple):
    """A location before its times are counted from the day's start. They are in seconds."""

    id: str
    place: Place
    window: tuple[float, float] = ALWAYS_OPEN
    service: float = 0
    setup: float = 0


def with_setups_placed(
    stops: Sequence[Stop], starts: Sequence[Stop], travel: Travel, warn: Warn
) -> list[Stop]:
    """The stops, with windows under which our plans are valid for VROOM.

    A stop that is alone at its place always has its setup, so its window moves by as much. One
    that may follow another there gets the part of its window that holds either way.
    """
    longest: dict[object, float] = defaultdict(float)
    for stop in stops:
        longest[stop.place.key] = max(longest[stop.place.key], stop.setup)
    _require_legs_to_tell(stops, longest, travel)
    tasks = (it for it in stops if not it.id.startswith("vehicle ") and not it.id.endswith(" done"))
    company = Counter(it.place.key for it in (*starts, *tasks))
    placed, narrowed = [], 0
    for stop in stops:
        opens, closes = stop.window
        alone = company[stop.place.key] == 1
        window = opens + stop.setup * bool(opens), closes + stop.setup * alone
        if window[0] > window[1]:
            detail = f"{stop.id} shares its place, and its window is shorter than its setup"
            raise UnsupportedError("setup_by_place", "setup", detail)
        narrowed += bool(stop.setup) and not alone and stop.window != ALWAYS_OPEN
        setup = longest[stop.place.key] if stop.id.endswith(" done") else stop.setup
        placed.append(stop._replace(window=window, setup=setup))
    if narrowed:
        warn(
            f"tasks that share their place and have a setup: {narrowed:,}. Their windows are read "
            "as shorter by the setup, so that a plan is on time with it and without"
        )
    return placed


def _require_legs_to_tell(
    stops: Sequence[Stop], longest: dict[object, float], travel: Travel
) -> None:
    """VROOM skips a setup after a task at the same place, and we after a leg of length 0."""
    rows = np.array([it.place.row for it in stops])
    for at, stop in enumerate(stops):
        if stop.id.endswith(" at the depot") and longest[stop.place.key]:
            detail = "a task with a setup lies at the depot where the loads of jobs are"
            raise UnsupportedError("setup_by_place", "setup", detail)
        free = travel.distance[:, at] == 0 if travel.distance is not None and stop.setup else None
        if free is not None and (free != (rows == stop.place.row)).any():
            detail = f"the legs to {stop.id} that cost nothing are not those from its own place"
            raise UnsupportedError("setup_by_place", "setup", detail)
