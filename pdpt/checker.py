"""The judge of plans. It shares no code with any solver, and even measures each leg itself."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from operator import add, le

from pdpt._geometry import EARTH_RADIUS_KM
from pdpt._support.journeys import Ride, journeys
from pdpt.instance import KM_PER_UNIT, Instance, Request, Vehicle
from pdpt.plan import OPTIMALITY_TOLERANCE, Plan, Route, Stop

TIME_TOLERANCE = 1e-6  # minutes; in proportion less on a day that is shorter than a minute
ROUNDING_TOLERANCE = 1e-9  # relative, for times and loads
COST_TOLERANCE = 1e-6  # relative


@dataclass(frozen=True)
class Violation:
    """One broken rule. `stop` counts the stops of the vehicle's route from 0."""

    rule: str
    message: str
    vehicle: str | None = None
    stop: int | None = None
    location: str | None = None
    request: str | None = None

    def __str__(self) -> str:
        place = [
            f"vehicle {self.vehicle}" if self.vehicle is not None else "",
            f"stop {self.stop} ({self.location})" if self.stop is not None else "",
            f"request {self.request}" if self.request is not None else "",
        ]
        return f"{self.rule}: {', '.join(filter(None, place)) or 'plan'}: {self.message}"


def check(instance: Instance, plan: Plan) -> list[Violation]:
    """Every rule that `plan` breaks. An empty list means that the plan is valid."""
    if not plan.routes and plan.cost is None and plan.status in ("unknown", "infeasible"):
        return []  # an honest "no plan" breaks no rule
    return list(_Inspection(instance, plan).violations())


def _at(route: Route, stop: int, rule: str, message: str, request: str | None = None) -> Violation:
    return Violation(rule, message, route.vehicle, stop, route.stops[stop].location, request)


def _lacking(vehicle: Vehicle, skills: tuple[str, ...]) -> str:
    return ", ".join(repr(skill) for skill in skills if skill not in vehicle.skills)


class _Inspection:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance = instance
        self.plan = plan
        self.requests = {request.id: request for request in instance.requests}
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
        self.transfer_points = set(instance.transfer_points if plan.transfers_allowed else ())
        self.journeys = journeys(instance, plan)
        self.own_stops = {
            end: request
            for request, rides in self.journeys.items()
            for end in ((rides[0].vehicle, rides[0].first), (rides[-1].vehicle, rides[-1].last))
        }
        latest = max((stop.departure for route in plan.routes for stop in route.stops), default=0)
        self.coordinates = instance.coordinates.tolist()
        self.stops = {(it.vehicle, at): s for it in plan.routes for at, s in enumerate(it.stops)}
        self.driven = self.spent = 0.0  # these grow as the routes are inspected
        self.slack = TIME_TOLERANCE * min(1.0, abs(latest))

    def violations(self) -> Iterator[Violation]:
        unknown = list(self.unknown_names())
        yield from unknown
        yield from self.fleet()
        if unknown:
            return  # nothing else can be measured
        for route in self.plan.routes:
            yield from self.ends(route)
            yield from self.times(route)
            yield from self.legs(route)
            yield from self.duty(route)
            yield from self.cargo(route)
            yield from self.skills(route)
            yield from self.purposes(route)
        for request, rides in self.journeys.items():
            yield from self.journey(self.requests[request], rides)
        yield from self.coverage()
        yield from self.cost()
        yield from self.claims()

    def later(self, time: float, limit: float) -> bool:
        return time > limit + self.slack + ROUNDING_TOLERANCE * abs(time)

    def leg(self, source: Stop, target: Stop) -> tuple[float, float]:
        """Distance and minutes from one stop to the next."""
        travel = self.instance.travel
        i, j = self.instance.index[source.location], self.instance.index[target.location]
        if travel.distance is not None and travel.duration is not None:
            return float(travel.distance[i, j]), float(travel.duration[i, j])
        a, b = self.coordinates[i], self.coordinates[j]
        if travel.metric == "euclidean" or travel.speed_kmh is None:
            return math.dist(a, b), math.dist(a, b)
        lon_a, lat_a, lon_b, lat_b = map(math.radians, (*a, *b))
        half_chord = math.hypot(
            math.sin((lat_b - lat_a) / 2),
            math.sqrt(math.cos(lat_a) * math.cos(lat_b)) * math.sin((lon_b - lon_a) / 2),
        )
        km = 2 * EARTH_RADIUS_KM * math.asin(min(1.0, half_chord))
        return km / KM_PER_UNIT[travel.unit or "km"], km / travel.speed_kmh * 60

    def between_depots(self, route: Route) -> list[tuple[int, Stop]]:
        is_open = self.vehicles[route.vehicle].destination is None
        return list(enumerate(route.stops))[1 : None if is_open else -1]

    def unknown_names(self) -> Iterator[Violation]:
        for route in self.plan.routes:
            if route.vehicle not in self.vehicles:
                yield Violation("unknown", "the instance has no such vehicle", route.vehicle)
            for position, stop in enumerate(route.stops):
                if stop.location not in self.instance.index:
                    yield _at(route, position, "unknown", "the instance has no such location")
                for name in stop.load + stop.unload:
                    if name not in self.requests:
                        message = "the instance has no such request"
                        yield _at(route, position, "unknown", message, name)
        for entry in self.plan.unserved:
            if entry.request not in self.requests:
                message = "is listed as unserved, but the instance has no such request"
                yield Violation("unknown", message, request=entry.request)

    def fleet(self) -> Iterator[Violation]:
        routes = Counter(route.vehicle for route in self.plan.routes)
        for vehicle in self.vehicles:
            if routes[vehicle] != 1:
                yield Violation("fleet", f"has {routes[vehicle]} routes, not one", vehicle)

    def ends(self, route: Route) -> Iterator[Violation]:
        vehicle = self.vehicles[route.vehicle]
        if vehicle.optional and not route.stops:
            return
        depots = [(0, "start", vehicle.origin)]
        if vehicle.destination is not None:
            depots.append((len(route.stops) - 1, "end", vehicle.destination))
        if len(route.stops) < len(depots):
            needed = "its origin and its destination" if len(depots) == 2 else "its origin"
            yield Violation("depot", f"needs a stop at {needed}", vehicle.id)
            return
        for position, verb, depot in depots:
            stop = route.stops[position]
            if stop.location != depot:
                yield _at(route, position, "depot", f"the route must {verb} at {depot}")
            for name in stop.load + stop.unload:
                message = "loading and unloading need a stop of their own, also at a depot"
                yield _at(route, position, "depot", message, name)

    def times(self, route: Route) -> Iterator[Violation]:
        for position, stop in enumerate(route.stops):
            location = self.instance.location(stop.location)
            opens, closes = location.window
            request = self.own_stops.get((route.vehicle, position))
            if self.later(stop.arrival, stop.start):
                message = f"starts at {stop.start:g}, before it arrives at {stop.arrival:g}"
                yield _at(route, position, "times", message, request)
            if self.later(stop.start + location.service, stop.departure):
                done = stop.start + location.service
                message = f"leaves at {stop.departure:g}, before service ends at {done:g}"
                yield _at(route, position, "service", message, request)
            if self.later(opens, stop.start) or self.later(stop.start, closes):
                message = f"starts at {stop.start:g}, outside the window {opens:g} to {closes:g}"
                yield _at(route, position, "window", message, request)
            elif stop.load and request is None:
                loaded = stop.departure - location.service
                if self.later(loaded, closes):
                    message = f"loads at {loaded:g}, after the window closes at {closes:g}"
                    yield _at(route, position, "window", message, stop.load[0])

    def legs(self, route: Route) -> Iterator[Violation]:
        vehicle = self.vehicles[route.vehicle]
        for position, (source, target) in enumerate(pairwise(route.stops), start=1):
            distance, minutes = self.leg(source, target)
            minutes /= vehicle.speed_factor
            self.driven += distance
            self.spent += distance * vehicle.cost_per_distance
            setup = self.instance.location(target.location).setup if distance else 0
            if setup and self.later(target.arrival + setup, target.start):
                message = f"starts at {target.start:g}, but setup lasts until "
                yield _at(route, position, "setup", f"{message}{target.arrival + setup:g}")
            if math.isinf(minutes):
                message = f"the leg from {source.location} cannot be driven"
                yield _at(route, position, "leg", message)
            elif self.later(source.departure + minutes, target.arrival):
                earliest = source.departure + minutes
                message = f"arrives at {target.arrival:g}, but the drive takes until {earliest:g}"
                yield _at(route, position, "travel", message)

    def duty(self, route: Route) -> Iterator[Violation]:
        if not route.stops:
            return
        vehicle, last = self.vehicles[route.vehicle], len(route.stops) - 1
        begins, final = route.stops[0].departure, route.stops[-1]
        ends = final.departure if vehicle.destination is None else final.arrival
        self.spent += vehicle.cost_per_hour * max(0.0, ends - begins) / 60
        self.spent += vehicle.fixed_cost if self.between_depots(route) else 0
        opens, closes = vehicle.shift
        if opens and self.later(opens, begins):
            yield _at(route, 0, "shift", f"leaves at {begins:g}, before its shift at {opens:g}")
        if self.later(ends, closes):
            yield _at(route, last, "shift", f"ends at {ends:g}, after its shift at {closes:g}")
        if vehicle.max_duty is not None and self.later(ends, begins + vehicle.max_duty):
            message = f"is on duty for {ends - begins:g} minutes; the limit is {vehicle.max_duty:g}"
            yield _at(route, last, "max_duty", message)

    def skills(self, route: Route) -> Iterator[Violation]:
        vehicle = self.vehicles[route.vehicle]
        for position, stop in self.between_depots(route):
            if lacks := _lacking(vehicle, self.instance.location(stop.location).skills):
                yield _at(route, position, "skills", f"may not stop here without {lacks}")
            for name in stop.load:
                if lacks := _lacking(vehicle, self.requests[name].skills):
                    yield _at(route, position, "skills", f"may not carry it without {lacks}", name)

    def cargo(self, route: Route) -> Iterator[Violation]:
        capacities = self.vehicles[route.vehicle].capacities
        aboard: dict[str, tuple[float, ...]] = {}
        most = [0.0] * len(capacities)  # no less than the load, which is added up only in doubt
        for position, stop in enumerate(route.stops):
            for name in stop.unload:
                if aboard.pop(name, None) is None:
                    yield _at(route, position, "cargo", "is unloaded, but is not on board", name)
            for name in stop.load:
                if name in aboard:
                    yield _at(route, position, "cargo", "is loaded, but is on board already", name)
                aboard[name] = self.requests[name].demands
                most = list(map(add, most, aboard[name]))
            if not stop.load or all(map(le, most, capacities)):
                continue
            most = list(map(sum, zip(*aboard.values(), strict=True)))
            for entry, (load, capacity) in enumerate(zip(most, capacities, strict=True)):
                if load > capacity * (1 + ROUNDING_TOLERANCE):
                    message = f"leaves with a load of {load:g}, above its capacity of {capacity:g}"
                    message += f", in dimension {entry + 1}" * (len(capacities) > 1)
                    yield _at(route, position, "capacity", message, stop.load[-1])
        for name in aboard:
            yield _at(route, len(route.stops) - 1, "cargo", "is still on board at the end", name)

    def purposes(self, route: Route) -> Iterator[Violation]:
        """Between the depots, a stop is one pickup, one delivery or a call at a transfer point."""
        calls: Counter[str] = Counter()
        for position, stop in self.between_depots(route):
            handled = stop.load + stop.unload
            if (request := self.own_stops.get((route.vehicle, position))) is not None:
                if len(handled) > 1:
                    message = "each pickup and each delivery must be a stop of its own"
                    yield _at(route, position, "stop", message, request)
            elif stop.location not in self.transfer_points:
                message = "this is no pickup or delivery, and the location is no transfer point"
                yield _at(route, position, "stop", message, handled[0] if handled else None)
            else:
                point = self.instance.location(stop.location)
                self.spent += point.handover_cost * len(stop.unload)
                calls[point.id] += 1
                if calls[point.id] > point.max_calls == 1:
                    message = "calls at this transfer point a second time"
                    yield _at(route, position, "revisit", message)
                elif calls[point.id] > point.max_calls:
                    message = f"calls here more than the {point.max_calls} times allowed"
                    yield _at(route, position, "max_calls", message)

    def journey(self, request: Request, rides: list[Ride]) -> Iterator[Violation]:
        def at_loading(ride: Ride, rule: str, message: str) -> Violation:
            return Violation(rule, message, ride.vehicle, ride.first, ride.source, request.id)

        first, last = rides[0], rides[-1]
        if first.source != request.pickup:
            yield at_loading(first, "pickup", f"must first be loaded at {request.pickup}")
        for before, after in pairwise(rides):
            if after.source != before.target:
                message = f"is loaded here, but {before.vehicle} left it at {before.target}"
                yield at_loading(after, "transfer", message)
            elif self.later(before.unloaded, after.loaded):
                message = (
                    f"is loaded at {after.loaded:g}, before {before.vehicle} "
                    f"unloads it at {before.unloaded:g}"
                )
                yield at_loading(after, "synchronisation", message)
            elif not (point := self.instance.location(after.source)).storage:
                giver_done = self.stops[before.vehicle, before.last].departure - point.service
                taker_starts = self.stops[after.vehicle, after.first].start
                if self.later(taker_starts, giver_done):
                    message = (
                        f"lies here alone: {before.vehicle} is done at {giver_done:g}, "
                        f"and this vehicle starts at {taker_starts:g}"
                    )
                    yield at_loading(after, "storage", message)
        if last.target != request.delivery:
            message = f"ends here, not at {request.delivery}"
            yield Violation("delivery", message, last.vehicle, last.last, last.target, request.id)
        elif request.max_ride is not None:
            boarding = self.stops[first.vehicle, first.first]
            begins = boarding.start + self.instance.location(first.source).service
            if self.later(last.unloaded, begins + request.max_ride):
                ride = last.unloaded - begins
                message = f"rides for {ride:g} minutes; the limit is {request.max_ride:g}"
                yield Violation(
                    "max_ride", message, last.vehicle, last.last, last.target, request.id
                )

    def coverage(self) -> Iterator[Violation]:
        listed = Counter(entry.request for entry in self.plan.unserved)
        for name in self.requests:
            if name in self.journeys and listed[name]:
                yield Violation("unserved", "is listed as unserved, but is carried", request=name)
            elif name not in self.journeys and not listed[name]:
                yield Violation(
                    "unserved", "is neither served nor listed as unserved", request=name
                )
            elif listed[name] > 1:
                yield Violation("unserved", "is listed as unserved more than once", request=name)

    def cost(self) -> Iterator[Violation]:
        if not math.isfinite(self.driven):
            return
        cost, distance, true = self.plan.cost, self.plan.distance, self.spent
        hourly = sum(vehicle.cost_per_hour for vehicle in self.instance.vehicles)
        rounding = hourly / 60 * self.slack
        if cost is None or not math.isclose(cost, true, rel_tol=COST_TOLERANCE, abs_tol=rounding):
            yield Violation("cost", f"the cost is given as {cost}, but the routes are {true}")
        if distance is not None and not math.isclose(distance, self.driven, rel_tol=COST_TOLERANCE):
            message = f"the distance is given as {distance}, but the routes are {self.driven}"
            yield Violation("distance", message)

    def claims(self) -> Iterator[Violation]:
        """The status and the bound must at least agree with the plan that carries them."""
        plan = self.plan
        fitting = ("partial", "infeasible") if plan.unserved else ("optimal", "feasible")
        if plan.status not in fitting:
            message = f"the status is {plan.status}, with {len(plan.unserved)} requests unserved"
            yield Violation("status", message)
        if plan.unserved or plan.cost is None or plan.lower_bound is None:
            return
        if plan.lower_bound > plan.cost * (1 + OPTIMALITY_TOLERANCE):
            message = f"the lower bound {plan.lower_bound:g} is above the cost {plan.cost:g}"
            yield Violation("bound", message)
        elif plan.status == "optimal" and plan.lower_bound < plan.cost * (1 - OPTIMALITY_TOLERANCE):
            message = f"the status is optimal, but the lower bound is only {plan.lower_bound:g}"
            yield Violation("status", message)
