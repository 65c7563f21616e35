"""A lesson on the cargo-bike day, where no single vehicle may stop at both ends of a request."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from pdpt._support.journeys import Ride, journeys, transfers_of
from pdpt.city import street_sources
from pdpt.city.generator import generate_on
from pdpt.city.point_names import point_names
from pdpt.city.recipe import Recipe
from pdpt.instance import Instance, Request
from pdpt.lessons.slides import Deck, Scene, Setting, Slide, bold, listed
from pdpt.plan import Plan
from pdpt.solving import solve
from pdpt.views.escape import markdown
from pdpt.views.maps import Line
from pdpt.views.style import BROKEN, MUTED
from pdpt.views.units import Units, counted

ITERATIONS = 1_500
RADIUS_KM = 3.6


def build(setting: Setting) -> Deck:
    """Solve the day without transfers, with them, and with no storage at the hubs."""
    recipe = Recipe(setting.requests, "L", setting.seed, RADIUS_KM, scenario="cargo-bikes")
    day = generate_on(setting.streets or street_sources.sketch(), recipe)
    hubs = {*day.transfer_points}
    kerbs = (replace(at, storage=False) if at.id in hubs else at for at in day.locations)
    unstored = replace(day, locations=tuple(kerbs))
    alone, together, meeting = (
        solve(it, "search", iterations=ITERATIONS, seed=setting.seed)
        for it in (day.without_transfers(), day, unstored)
    )
    # A plan in which the vehicles meet is valid with storage too.
    together = min(together, meeting, key=lambda it: (len(it.unserved), it.cost))
    slides = [
        _the_zone(day),
        _without_transfers(day, alone),
        _with_transfers(day, together),
        *_journeys(day, together),
        _without_storage(day, together, unstored, meeting),
    ]
    return Deck(day, slides)


def _crosses(day: Instance, request: Request) -> bool:
    """Whether no vehicle may stop at both its ends."""
    asked = {*day.location(request.pickup).skills, *day.location(request.delivery).skills}
    return not any(asked <= {*vehicle.skills} for vehicle in day.vehicles)


def _wishes(day: Instance, requests: list[Request]) -> list[Line]:
    return [
        Line((it.pickup, it.delivery), BROKEN if _crosses(day, it) else MUTED, it.id, dashed=True)
        for it in requests
    ]


def _the_zone(day: Instance) -> Slide:
    kinds = {"Van": day.vehicles[0], "Cargo bike": day.vehicles[-1]}
    return Slide(
        "When a transfer is the only way",
        "Vans may pass through the circle, but not stop in it. Bikes work inside, and each rider "
        "keeps to its west or its east half. Both call at the micro-hubs ◆ on the edge."
        "\n\n**Which parcels can one vehicle carry all the way?**",
        Scene(day, marks=[replace(it, colour=MUTED) for it in _wishes(day, [*day.requests])]),
        table=[
            {
                "Vehicle": name,
                "Stops": "inside" if "bike" in it.skills else "outside",
                "Holds": f"{it.capacities[0]:g}",
                "Speed": f"{Recipe.speed_kmh * it.speed_factor:g} km/h",
            }
            for name, it in kinds.items()
        ],
    )


def _without_transfers(day: Instance, plan: Plan) -> Slide:
    stuck = [it for it in day.requests if _crosses(day, it)]
    return Slide(
        f"Without transfers: {_served(day, plan)}",
        f"For {listed([bold(it.id) for it in stuck])}, no vehicle may stop at both ends. More "
        "vehicles would not help, and nor would more time: this is **a proof**, and it needs no "
        "search.",
        Scene(day.without_transfers(), plan, marks=_wishes(day, stuck)),
    )


def _with_transfers(day: Instance, plan: Plan) -> Slide:
    counts = Counter(len(rides) - 1 for rides in journeys(day, plan).values())
    return Slide(
        f"With transfers: {_served(day, plan)}",
        "Elsewhere a transfer saves some distance. Here it decides **whether a parcel arrives at "
        "all**. A search cannot begin with direct trips and improve on them: it must place a whole "
        "relay at once, in several routes.",
        Scene(day, plan),
        table=[
            {"Hand-overs on the way": str(number), "Parcels": str(counts[number])}
            for number in sorted(counts)
        ],
    )


def _journeys(day: Instance, plan: Plan) -> Iterator[Slide]:
    rides, bikes = journeys(day, plan), {it.id for it in day.vehicles if "bike" in it.skills}
    stories = {
        (False, True): (
            "From van to bike",
            "The van leaves {} at the edge, and a bike takes it in. The bike cannot load it before "
            "the van has come, so a delay of one is passed on to the other.",
        ),
        (True, False, True): (
            "Bike, van, bike",
            "{} goes from one rider's half to the other's. No hub is open to both riders, so a van "
            "links two hubs: **three routes now depend on each other**.",
        ),
    }
    for kinds, (title, text) in stories.items():
        fitting = (
            it for it, own in rides.items() if (*(r.vehicle in bikes for r in own),) == kinds
        )
        if name := next(fitting, None):
            table = _timetable(day, rides[name])
            yield Slide(title, text.format(bold(name)), Scene(day, plan, focus=[name]), table=table)


def _timetable(day: Instance, rides: list[Ride]) -> list[dict[str, str]]:
    units = Units.of(day)
    names = point_names(day) | {rides[0].source: "the pickup", rides[-1].target: "the delivery"}
    return [
        {
            "Vehicle": markdown(it.vehicle),
            "Loads": f"{units.clock(it.loaded)} at {markdown(names.get(it.source, it.source))}",
            "Unloads": f"{units.clock(it.unloaded)} at {markdown(names.get(it.target, it.target))}",
        }
        for it in rides
    ]


def _without_storage(day: Instance, stored: Plan, unstored: Instance, meeting: Plan) -> Slide:
    cases = {"Parcels may lie there": (day, stored), "Vehicles must meet": (unstored, meeting)}
    return Slide(
        "And with no room to store?",
        "If nothing may lie at a hub alone, giver and taker must be there **at the same time**. "
        "That only takes choices away, so the optimum cannot improve. These are the best plans "
        "that a short search found.",
        Scene(unstored, meeting),
        table=[
            {
                "At the hubs": name,
                "Served": str(len(it.requests) - len(plan.unserved)),
                "Distance": Units.of(it).distance(plan.cost or 0),
                "Hand-overs": str(len(transfers_of(it, plan))),
            }
            for name, (it, plan) in cases.items()
        ],
    )


def _served(day: Instance, plan: Plan) -> str:
    total = len(day.requests)
    return f"{total - len(plan.unserved)} of {counted(total, 'parcel')}"
