"""Time zones: the one that the user names, and those that lie near a place."""

import datetime
import re
import zoneinfo
from functools import cache
from importlib.resources import files

import numpy as np

from pdpt._geometry import great_circle_km
from pdpt.errors import InputError, shown, suggestion
from pdpt.instance import Matrix


def zone_named(name: str) -> datetime.tzinfo:
    """The zone with a name such as Europe/Athens, or with an offset such as +03:00."""
    if offset := re.fullmatch(r"(?i:utc|gmt)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", name):
        size = datetime.timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return datetime.timezone(-size if offset[1] == "-" else size)
    if name.upper() in ("UTC", "GMT", "Z"):
        return datetime.UTC
    if name.casefold() not in (known := _names()):
        hint = suggestion(name, known.values()) or "; write one such as Europe/Athens or +03:00"
        raise InputError(f"there is no time zone {shown(name)}{hint}")
    return zoneinfo.ZoneInfo(known[name.casefold()])


@cache
def _names() -> dict[str, str]:
    return {it.casefold(): it for it in zoneinfo.available_timezones()}


def zones_near(position: Matrix, count: int) -> list[str]:
    """The zones whose chief cities lie nearest to a (lon, lat)."""
    names, positions = zip(*cities().items(), strict=True)
    return [names[at] for at in great_circle_km(position, np.array(positions)).argsort()[:count]]


@cache
def cities() -> dict[str, tuple[float, float]]:
    """The (lon, lat) of each zone's chief city."""
    table = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text("utf-8")
    rows = re.findall(r"(?m)^\w+\t([-+]\d\d)(\d\d)\d*([-+]\d{3})(\d\d)\d*\t(\S+)", table)
    return {name: (_degrees(*lon), _degrees(lat, minutes)) for lat, minutes, *lon, name in rows}


def _degrees(whole: str, minutes: str) -> float:
    return int(whole) + int(whole[0] + minutes) / 60
