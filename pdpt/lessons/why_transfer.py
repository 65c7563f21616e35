"""Lesson 1: a plan of one's own, then the best plans without and with transfers."""

from collections.abc import Iterator

from pdpt._support.journeys import TimedTransfer, transfers_of
from pdpt.errors import InputError
from pdpt.instance import Instance
from pdpt.lessons.slides import Deck, Scene, Setting, Slide, bold, listed, stressed
from pdpt.lessons.small_instances import crossroads
from pdpt.plan import Plan
from pdpt.solving import solve
from pdpt.views.escape import markdown
from pdpt.views.maps import Line
from pdpt.views.style import MUTED
from pdpt.views.units import Units, counted
from pdpt.views.worth import worth_of_transfers

SECONDS = 10
MOST_FOLLOWED = 2


def build(setting: Setting) -> Deck:
    """Solve the day both ways."""
    day = setting.own or crossroads(setting.seed, setting.requests)
    together = solve(day, "lbbd-plus", time_limit=SECONDS, seed=setting.seed)
    try:
        alone = solve(day, "lbbd-plus", time_limit=SECONDS, seed=setting.seed, transfers=False)
    except InputError:  # a vehicle's only way to its destination leads through a transfer point
        alone = Plan((), None, "infeasible")
    slides = [
        _the_day(day),
        _your_turn(day),
        _without_transfers(day, alone),
        _with_transfers(day, alone, together),
        *_journeys(day, together),
    ]
    return Deck(day, slides)


def _the_day(day: Instance) -> Slide:
    wishes = [Line((it.pickup, it.delivery), MUTED, it.id, dashed=True) for it in day.requests]
    return Slide(
        f"{counted(len(day.vehicles), 'van')} and {counted(len(day.requests), 'parcel')}",
        "Each parcel must get from its pickup ▲ to its delivery ●. Each van drives from its start "
        "to its end, loaded or not. At a transfer point ◆ one van may leave a parcel for another."
        "\n\n**How short can the total distance be?**",
        Scene(day, marks=wishes),
        table=[
            {
                "Van": markdown(it.id),
                "Starts": markdown(it.origin),
                "Ends": markdown(it.destination or "anywhere"),
            }
            for it in day.vehicles
        ],
    )


def _your_turn(day: Instance) -> Slide:
    return Slide(
        "Try a plan of your own",
        "Choose each van's stops in order. To hand a parcel over, let both vans call at the same "
        "transfer point.",
        Scene(day),
        activity="try",
    )


def _without_transfers(day: Instance, plan: Plan) -> Slide:
    return Slide(
        f"Without transfers: {_length(day, plan)}",
        "Whoever picks a parcel up must also deliver it, however far that is from the van's own "
        f"way. {_standing(plan)}",
        Scene(day, plan),
        table=_loads(day, plan),
    )


def _with_transfers(day: Instance, alone: Plan, together: Plan) -> Slide:
    worth = worth_of_transfers(Units.of(day), alone, together)
    changing = sorted({handover.request for handover in transfers_of(day, together)})
    story = (
        f"Changing van on the way: {listed([bold(name) for name in changing])}."
        if changing
        else "On this day no parcel changes van."
    )
    return Slide(
        f"With transfers: {_length(day, together)}",
        f"{f'**{worth.headline}.** ' if worth else ''}{story} {_standing(together)}",
        Scene(day, together),
        table=[
            stressed({"Plan": name, "Distance": _length(day, plan)}, plan is together)
            for name, plan in (("Without transfers", alone), ("With transfers", together))
        ],
        activity="score",
    )


def _journeys(day: Instance, plan: Plan) -> Iterator[Slide]:
    for handover in transfers_of(day, plan)[:MOST_FOLLOWED]:
        yield Slide(
            f"Follow parcel {markdown(handover.request)}",
            f"{bold(handover.before.vehicle)} leaves it at {bold(handover.point)}, and "
            f"{bold(handover.after.vehicle)} takes it on. It cannot be taken before it is left, so "
            "**the two routes now depend on each other**. That makes transfers hard to plan.",
            Scene(day, plan, focus=[handover.request]),
            table=_timetable(Units.of(day), handover),
        )


def _timetable(units: Units, handover: TimedTransfer) -> list[dict[str, str]]:
    return [
        {
            "Time": units.clock(minute),
            "What": f"{markdown(ride.vehicle)} {verb}",
            "Where": markdown(at),
        }
        for ride in (handover.before, handover.after)
        for minute, verb, at in (
            (ride.loaded, "loads", ride.source),
            (ride.unloaded, "unloads", ride.target),
        )
    ]


def _loads(day: Instance, plan: Plan) -> list[dict[str, str]]:
    return [
        {
            "Van": markdown(route.vehicle),
            "Carries": listed([markdown(name) for stop in route.stops for name in stop.load])
            or "nothing",
        }
        for route in plan.routes
    ]


def _length(day: Instance, plan: Plan) -> str:
    if plan.cost is None:
        return "no plan"
    left_out = f", with {counted(len(plan.unserved), 'parcel')} left out" if plan.unserved else ""
    return Units.of(day).distance(plan.cost) + left_out


def _standing(plan: Plan) -> str:
    if plan.status == "optimal":
        return "The solver has proven that no such plan is shorter."
    if plan.status == "infeasible":
        return "The solver has proven that not every parcel can be served."
    return f"This is the best that was found in {SECONDS} seconds."
