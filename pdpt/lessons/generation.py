"""Lesson 4: how the paper's generator makes a day."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pdpt.city.generator import generate_on
from pdpt.city.generator_events import (
    FleetTried,
    JunctionsKept,
    RequestProposed,
    Step,
    StopsClustered,
)
from pdpt.city.recipe import Recipe
from pdpt.city.street_sources import made_on_sketch, sketch
from pdpt.city.streets import positions_of
from pdpt.instance import Instance, Location, Request, Vehicle
from pdpt.lessons.slides import Deck, Scene, Setting, Slide, stressed
from pdpt.views.maps import Dots, Line, Ring
from pdpt.views.style import BROKEN, TRANSFER, VEHICLE_COLOURS, vehicle_colour
from pdpt.views.units import Units, counted

BLUE, _, GREEN = VEHICLE_COLOURS[:3]
MOST_JUNCTIONS_DRAWN = 6000


def build(setting: Setting) -> Deck:
    """Generate a day on the setting's streets, and tell the generator's steps."""
    steps: list[Step] = []
    recipe = Recipe(requests=setting.requests, seed=setting.seed)
    day = generate_on(setting.streets or sketch(), recipe, listener=steps.append)
    (kept,) = (step for step in steps if isinstance(step, JunctionsKept))
    proposed = [step for step in steps if isinstance(step, RequestProposed)]
    rejected = [it for it in proposed if it.fault is not None]
    accepted = [it for it in proposed if it.fault is None]
    slides = [
        _junctions(day, kept),
        *(_trial(day, kept, request) for request in (*rejected[:1], *accepted[:1])),
        _all_requests(day, accepted, rejected),
        _fleet(day, [step for step in steps if isinstance(step, FleetTried)]),
        *(_clusters(day, step) for step in steps if isinstance(step, StopsClustered)),
        _finished(day, recipe),
    ]
    return Deck(replace(day, locations=(*day.locations, *_corners(kept))), slides)


def _corners(kept: JunctionsKept) -> Iterator[Location]:
    """Two places that make the map frame the whole disc."""
    for name, (lon, lat) in (
        ("sw", kept.junctions.min(axis=0)),
        ("ne", kept.junctions.max(axis=0)),
    ):
        yield Location(name, float(lat), float(lon))


def _junctions(day: Instance, kept: JunctionsKept) -> Slide:
    drawn = kept.junctions[:: 1 + len(kept.junctions) // MOST_JUNCTIONS_DRAWN]
    return Slide(
        "Begin with the streets",
        f"The generator keeps the **{len(kept.junctions):,} junctions** within "
        f"{kept.radius_km:g} km of the centre. Every stop and depot is drawn from them, so stops "
        "are dense where streets are.",
        Scene(day, marks=[Dots(drawn, BLUE, radius=1.6)], bare=True),
    )


def _trial(day: Instance, kept: JunctionsKept, request: RequestProposed) -> Slide:
    """One van's direct trip, which decides whether a request is kept."""
    names = "Start", "Pickup", "Delivery", "End"
    places = kept.origin, request.pickup, request.delivery, kept.destination
    trial = replace(
        day,
        locations=tuple(replace(at, id=name) for name, at in zip(names, places, strict=True)),
        requests=(Request("request", "Pickup", "Delivery", 0),),
        vehicles=(Vehicle("van", "Start", "End", 0),),
        transfer_points=(),
    )
    outcome = (
        f"Here **{request.fault}**."
        if request.fault
        else "Here it can, so the request gets a load."
    )
    return Slide(
        f"Draw a request: {'rejected' if request.fault else 'accepted'}",
        "Two junctions, two time windows and two service times are drawn by chance. Could one van "
        f"serve this request if it had nothing else to do? {outcome}",
        Scene(trial, marks=[Line(names, BROKEN if request.fault else GREEN)]),
        table=list(_trip(trial)),
    )


def _trip(trial: Instance) -> Iterator[dict[str, str]]:
    units, departure = Units.of(trial), 0.0
    for position, place in enumerate(trial.locations[1:], start=1):
        arrival = departure + trial.durations[position - 1, position]
        late = arrival > place.window[1]
        arrives = f":red[**{units.clock(arrival)}, too late**]" if late else units.clock(arrival)
        yield {"Stop": place.id, "Open": units.window(place.window), "Van arrives": arrives}
        if late:
            return
        departure = max(arrival, place.window[0]) + place.service


def _all_requests(
    day: Instance, accepted: Sequence[RequestProposed], rejected: Sequence[RequestProposed]
) -> Slide:
    marks = [
        Dots(
            positions_of([at for it in group for at in (it.pickup, it.delivery)]),
            colour,
            radius=size,
        )
        for group, colour, size in ((rejected, BROKEN, 3.5), (accepted, GREEN, 7))
        if group
    ]
    faults = Counter(request.fault for request in rejected)
    return Slide(
        f"Repeat until {len(accepted)} are accepted",
        f"That took **{len(accepted) + len(rejected)} draws**. Large green dots are the stops that "
        "were kept, and small red ones those that were thrown away.",
        Scene(day, marks=marks, bare=True),
        table=[{"Rejected because": str(why), "Draws": str(n)} for why, n in faults.most_common()],
    )


def _fleet(day: Instance, tried: Sequence[FleetTried]) -> Slide:
    rings = [
        Ring(depot, vehicle_colour(k), vehicle.id)
        for k, vehicle in enumerate(day.vehicles)
        for depot in filter(None, (vehicle.origin, vehicle.destination))
    ]
    return Slide(
        f"Find the smallest fleet: {counted(len(day.vehicles), 'van')}",
        "A binary search tries fleet sizes. A size is enough if plain cheapest insertion, with no "
        "transfers, serves every request. The rings mark each van's start and end.",
        Scene(day.without_transfers(), marks=rings),
        table=[
            stressed(
                {"Vans": str(it.vehicles), "All served?": "yes" if it.enough else "no"},
                it.vehicles == len(day.vehicles),
            )
            for it in tried
        ],
    )


def _clusters(day: Instance, step: StopsClustered) -> Slide:
    groups = [
        Dots(step.stops[step.labels == cluster], vehicle_colour(cluster), radius=6)
        for cluster in np.unique(step.labels).tolist()
    ]
    return Slide(
        f"Place {counted(len(step.centres), 'transfer point')} by k-Means",
        "k-Means splits the stops into groups, one colour each, so that every stop is close to the "
        "centre of its group. **The centres become the transfer points**, ringed here.",
        Scene(day, marks=[*groups, *(Ring(it, TRANSFER) for it in day.transfer_points)], bare=True),
    )


def _finished(day: Instance, recipe: Recipe) -> Slide:
    flag = " --sketch" if made_on_sketch(day) else ""
    return Slide(
        "The finished day",
        f"{counted(len(day.requests), 'request')}, {counted(len(day.vehicles), 'van')} and "
        f"{counted(len(day.transfer_points), 'transfer point')}. A plan is sure to exist, because "
        "the fleet search found one. The same seed always gives the same day:\n\n"
        f"`pdpt generate{flag} --requests {recipe.requests} --seed {recipe.seed}`",
        Scene(day),
    )
