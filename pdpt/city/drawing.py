"""What every scenario starts from: the junctions, the random streams, and the instance's frame."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from pdpt._support.size_limits import require_instance_within_limits
from pdpt.city.recipe import WINDOW_WIDTHS, Recipe
from pdpt.city.roads import RoadTable
from pdpt.city.streets import Point, Streets, positions_of
from pdpt.errors import InputError
from pdpt.instance import Instance, Location, Request, Travel, Vehicle

DAY_STARTS_AT = 8 * 60
REJECTIONS_IN_A_ROW = 2_000  # under the paper's settings about every second request passes


class Drawing:
    """An instance in the making, whose `stops` and `requests` grow as they are drawn."""

    def __init__(self, streets: Streets, recipe: Recipe, centre: Point) -> None:
        self.streets, self.recipe, self.centre = streets, recipe, centre
        self.junctions = streets.junctions_within(centre, recipe.radius_km)
        if len(self.junctions) < 2:
            raise InputError(
                f"the streets of {streets.name} have {len(self.junctions)} junctions within "
                f"{recipe.radius_km:g} km of {centre.lat:.4f}, {centre.lon:.4f}; "
                "choose a larger radius or another centre"
            )
        # With a stream each, a change to the fleet or the transfer points keeps the requests.
        streams = np.random.default_rng(recipe.seed).spawn(3)
        self.random, self.depot_random, self.point_random = streams
        width = int(self.random.choice(WINDOW_WIDTHS[recipe.windows]))
        self.width = width if recipe.window_minutes is None else recipe.window_minutes
        self.roads = RoadTable(streets) if recipe.roads else None
        self.stops: list[Location] = []
        self.requests: list[Request] = []

    def stop(self, name: str, junction: int) -> Location:
        """A pickup or delivery at this junction, with a random time window and service time."""
        recipe = self.recipe
        starts = range(0, recipe.day_minutes, recipe.window_step)
        window = self.window_from(starts[self.random.integers(len(starts))])
        service = int(self.random.integers(*recipe.service, endpoint=True))
        lon, lat = self.junctions[junction].tolist()
        return Location(name, lat, lon, window=window, service=service)

    def window_from(self, opens: int) -> tuple[int, int]:
        """The time window that opens at this minute."""
        return opens, min(opens + self.width, self.recipe.day_minutes)

    def open_all_day(self, name: str, junction: int, **more: Any) -> Location:
        """A depot or transfer point at this junction."""
        lon, lat = self.junctions[junction].tolist()
        return Location(name, lat, lon, window=(0, self.recipe.day_minutes), **more)

    def accept(self, pickup: Location, delivery: Location) -> None:
        """Add the request between these stops, with a random demand."""
        demand = int(self.random.integers(*self.recipe.demand, endpoint=True))
        self.requests.append(Request(f"r{len(self.requests)}", pickup.id, delivery.id, demand))
        self.stops += (pickup, delivery)

    def assembled(
        self,
        depots: Sequence[Location],
        vehicles: Sequence[Vehicle],
        points: Sequence[Location],
        **provenance: Any,
    ) -> Instance:
        """The instance of the requests so far. Only the paper's is in hectometres."""
        recipe = self.recipe
        city = re.sub(r"\W+", "-", self.streets.name.split(",")[0].lower()).strip("-") or "city"
        city += "-sketch" if self.streets.sketch else ""
        city += "" if recipe.scenario == "paper" else f"-{recipe.scenario}"
        unit = "hm" if recipe.scenario == "paper" else "km"
        locations = (*self.stops, *depots, *points)
        require_instance_within_limits(recipe.requests, len(vehicles), len(points), len(locations))
        travel = Travel("haversine", unit, recipe.speed_kmh)
        if self.roads is not None:
            travel = self.roads.travel(positions_of(locations), unit, recipe.speed_kmh)
        return Instance(
            name=f"{city}-{recipe.requests}-{recipe.windows}-{recipe.seed}",
            travel=travel,
            locations=locations,
            requests=tuple(self.requests),
            vehicles=tuple(vehicles),
            transfer_points=tuple(point.id for point in points),
            clock_start=DAY_STARTS_AT,
            provenance={
                "made_by": "generate",
                "settings": recipe.record,
                "centre": [self.centre.lat, self.centre.lon],
                "streets": self.streets.record,
                **provenance,
            },
        )


def too_many_rejections(fault: str) -> InputError:
    """The error for settings under which no request can be served, mostly for this reason."""
    return InputError(
        f"under these settings {REJECTIONS_IN_A_ROW:,} requests in a row could not be served, "
        f"mostly because {fault}. Try a higher speed, a longer day, "
        "wider windows, shorter service or a smaller radius"
    )
