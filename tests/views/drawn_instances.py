"""Days for the views: the relay in Athens, under awkward names, and with its rules broken."""

from dataclasses import replace

from pdpt import Plan, Route, Stop, Travel, Unserved
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import draft_of, plan_of
from tests.instances import relay_day, relay_plan

MARKUP = "<img src=x onerror=window.hacked=1></script>"
AWKWARD = {
    "relay": f"{MARKUP} **day** {{{{7*7}}}} Αθήνα",
    "r1": '=1+1 "Δέμα" ${window.hacked=1}',
    "r2": f"{MARKUP}`tick`",
    "W": "=Βαν/1 {{7*7}} <b>b</b> %{x} $a$",
    "E": "[link](http://example.invalid) \\ map_div2 :red[x] {%",
    "hub": f"Κόμβος {MARKUP} _x_",
    "a": "@SUM(1) & &amp; 'q'",
}


def athens_relay():
    """The relay day around Syntagma, where one step of its plane is 0.002 degrees."""
    plane = relay_day()
    places = [
        replace(at, lat=37.975 + at.y / 500, lon=23.735 + at.x / 500, x=None, y=None)
        for at in plane.locations
    ]
    day = replace(plane, locations=places, travel=Travel("haversine", "hm", 20))
    return day, plan_of(Nodes(day), draft_of(Nodes(plane), relay_plan()))


def awkward_relay():
    """The relay in Athens, with names that some library would take for markup or a formula."""
    day, plan = athens_relay()

    def renamed(item, *fields):
        def name(old):
            return tuple(map(name, old)) if isinstance(old, tuple) else AWKWARD.get(old, old)

        return replace(item, **{field: name(getattr(item, field)) for field in fields})

    routes = [
        Route(
            AWKWARD[it.vehicle], [renamed(stop, "location", "load", "unload") for stop in it.stops]
        )
        for it in plan.routes
    ]
    day = replace(
        day,
        name=AWKWARD["relay"],
        locations=[renamed(it, "id") for it in day.locations],
        requests=[renamed(it, "id", "pickup", "delivery") for it in day.requests],
        vehicles=[renamed(it, "id") for it in day.vehicles],
        transfer_points=[AWKWARD["hub"]],
    )
    return day, replace(plan, routes=routes, solver=MARKUP)


def with_stop(plan, route, position, **changes):
    routes = list(plan.routes)
    stops = list(routes[route].stops)
    stops[position] = replace(stops[position], **changes)
    routes[route] = replace(routes[route], stops=stops)
    return replace(plan, routes=routes)


def hasty_plan():
    """On `relay_day`, the west van leaves the hub with r2 before the east van has brought it."""
    return with_stop(relay_plan(), 0, 2, departure=11)


def idle_plan(reason="It is too heavy."):
    """On `relay_day`, both vans stay at home."""
    routes = [Route(it.vehicle, (it.stops[0], it.stops[0])) for it in relay_plan().routes]
    return Plan(routes, 0, "partial", [Unserved("r1", reason), Unserved("r2", reason)])


CURRENCY = "$<b>*%d"


def kerb_relay():
    """The relay with every further rule that shows. The bike W waits from 9 to 16 for the van E.

    E's route is open, and ends at 24; a third vehicle stays home. By parts, the plan costs
    10 + 20 for the vehicles, 27 + 24 for their minutes, 16 + 2 * 13 for distance and 2 * 1.5.
    """
    day, plan = relay_day(), relay_plan()
    rates = {"capacity": (10, 4), "cost_per_hour": 60, "optional": True}
    bike = replace(day.vehicles[0], fixed_cost=10, skills=("bike",), max_duty=30, **rates)
    van = replace(day.vehicles[1], fixed_cost=20, cost_per_distance=2, destination=None, **rates)
    day = replace(
        day,
        locations=[
            *day.locations[:-1],
            replace(day.locations[-1], storage=False, handover_cost=1.5),
        ],
        requests=[
            replace(day.requests[0], demand=(6, 1), max_ride=38),
            replace(day.requests[1], demand=(7, 3)),
        ],
        vehicles=[replace(van, id="spare"), bike, van],
        currency=CURRENCY,
    )
    routes = [Route("spare", ()), plan.routes[0], Route("E", plan.routes[1].stops[:-1])]
    return day, replace(plan, routes=routes, cost=126, distance=29)


def second_call_relay():
    """W alone leaves r1 at the hub, serves r2, and calls again for r1."""
    day = relay_day()
    places = [replace(at, window=(0, 100), service=0) for at in day.locations]
    places[-1] = replace(places[-1], max_calls=2)
    steps = [
        ("west", 0, (), ()),
        ("a", 3, ("r1",), ()),
        ("hub", 8, (), ("r1",)),
        ("b", 13, ("r2",), ()),
        ("d", 23, (), ("r2",)),
        ("hub", 28, ("r1",), ()),
        ("c", 33, (), ("r1",)),
        ("west", 42, (), ()),
    ]
    stops = [Stop(at, minute, minute, minute, *loads) for at, minute, *loads in steps]
    plan = Plan([Route("W", stops)], 33 + 73**0.5, "feasible")
    return replace(day, locations=places, vehicles=day.vehicles[:1]), plan
