"""Why a plan leaves a request out, in the user's terms.

A request is called impossible only if it fails in a relaxation of the rules: it has the instance to
itself, a vehicle waits wherever it could change vehicle, and any stop may serve as a short cut.
Nearly every request is cleared sooner, by a vehicle that could serve it in one direct trip.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pdpt.errors import InputError
from pdpt.instance import Instance
from pdpt.plan import Plan, Unserved
from pdpt.solvers.common.earliest_arrivals import (
    RELATIVE_MARGIN,
    Indices,
    OutOfEffortError,
    Reach,
    exceeds,
)
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import NO_ROOM, NO_TIME

NO_DIRECT_TRIP = (
    "No vehicle can serve it in one direct trip, even with nothing else to do, "
    "and no other way was found."
)
OUTRANKED = f"{NO_ROOM} Requests of a higher priority came first."


class Diagnosis:
    """What can be said about each request of an instance before any solver runs."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._nodes = nodes = Nodes(instance, ride_limits=False)
        self._reach = Reach(nodes)
        self._origins = np.array(nodes.origins, dtype=np.int64)
        self._destinations = np.array(nodes.destinations, dtype=np.int64)
        self._leaves = (nodes.opens + nodes.service)[self._origins]

    def require_drivable(self) -> None:
        """Refuse an instance on which some vehicle cannot reach its destination: it has no plan."""
        nodes, ends = self._nodes, self._destinations
        direct = nodes.legs(self._origins, ends).minutes(nodes.pace)
        doubtful = self._reach.late(self._leaves + direct, ends) | exceeds(direct, nodes.max_duty)
        for k in np.flatnonzero(doubtful).tolist():
            try:
                if obstacle := self._undrivable(k):
                    raise InputError(f"vehicle {self._instance.vehicles[k].id!r}: {obstacle}")
            except OutOfEffortError:
                return

    @cached_property
    def impossible(self) -> Mapping[str, str]:
        """The requests that no plan can serve, each with the reason."""
        reasons = {}
        for name, (request, _) in self._without_direct_trip.items():
            try:
                if obstacle := self._obstacle(request):
                    reasons[name] = f"Impossible: {obstacle}."
            except OutOfEffortError:
                continue
        return reasons

    def reason(self, request: str) -> str:
        """Why a plan has left this request out."""
        if request not in self._without_direct_trip:
            return NO_ROOM
        rule = self._without_direct_trip[request][1]
        named = f" The rule that bars a direct trip is {rule}." if self._instance.rules else ""
        return self.impossible.get(request, NO_DIRECT_TRIP + named)

    def explained(self, plan: Plan) -> Plan:
        """The plan with our reason for each request that it leaves out."""
        if not plan.unserved:
            return plan
        priority = {request.id: request.priority for request in self._instance.requests}
        out = {entry.request for entry in plan.unserved}
        highest = max((it for name, it in priority.items() if name not in out), default=0)

        def explain(entry: Unserved) -> Unserved:
            if entry.reason == NO_TIME and entry.request not in self.impossible:
                return entry
            reason = self.reason(entry.request)
            outranked = reason == NO_ROOM and priority[entry.request] < highest
            return Unserved(entry.request, OUTRANKED if outranked else reason)

        return replace(plan, unserved=tuple(map(explain, plan.unserved)))

    def _undrivable(self, k: int) -> str | None:
        nodes, reach, vehicle = self._nodes, self._reach, self._instance.vehicles[k]
        origin, end = self._origins[[k]], self._destinations[[k]]
        arrival = reach.arrivals(origin, self._leaves[[k]], end, nodes.pace[k])
        trip = f"from {vehicle.origin!r} to its destination {vehicle.destination!r}"
        if arrival[0] == math.inf:
            return f"no road leads {trip}"
        if reach.late(arrival, end).all():
            late = _span(arrival[0] - nodes.closes[end[0]])
            if vehicle.destination is None:
                return f"its shift ends {late} before it can leave {vehicle.origin!r}"
            limit = "its shift ends" if nodes.closes[end[0]] == vehicle.shift[1] else "that closes"
            return f"cannot drive {trip} before {limit}; it would be {late} late"
        least = reach.shortest(origin[0], end[0], nodes.pace[k]) - nodes.setup[end[0]]
        if exceeds(max(least, 0), nodes.max_duty[k]):
            return f"the drive {trip} takes {_span(least)}, which is more than its max_duty"
        return None

    @cached_property
    def _holds(self) -> NDArray[np.bool_]:
        """By request and vehicle: whether the load fits."""
        nodes = self._nodes
        fits = nodes.demands[:, None] <= nodes.capacities * (1 + RELATIVE_MARGIN)
        return np.asarray(fits.all(axis=2))

    @cached_property
    def _without_direct_trip(self) -> Mapping[str, tuple[int, str]]:
        """The requests that no vehicle can serve alone, and the rule that bars the last ones."""
        nodes, reach, n = self._nodes, self._reach, len(self._nodes.pickups)
        pickups = np.array(nodes.pickups, dtype=np.int64)[:, None]
        deliveries, in_time, legs = pickups + n, np.ones_like(self._holds), []
        here, leaves = self._origins, self._leaves
        for there in (pickups, deliveries, self._destinations):
            legs.append(nodes.legs(here, there).minutes(nodes.pace))
            in_time &= ~reach.late(leaves + legs[-1], there)
            here, leaves = there, reach.departure(leaves + legs[-1], there)
        done = nodes.closes[pickups] + nodes.service[pickups]
        ride = np.maximum(legs[1], nodes.opens[deliveries] - done)
        duty = legs[0] + nodes.service[pickups] + ride + nodes.service[deliveries] + legs[2]
        allowed = {
            "capacity": self._holds,
            "skills": (nodes.may_visit[:, :n] & nodes.may_visit[:, n : 2 * n]).T,
            "window or shift" if "shift" in self._instance.rules else "window": in_time,
            "max_ride": ~exceeds(ride, nodes.max_ride[:, None]),
            "max_duty": ~exceeds(duty, nodes.max_duty),
        }
        barred: dict[str, tuple[int, str]] = {}
        fits = np.ones_like(in_time)
        for rule, passes in allowed.items():
            fits &= passes
            for r in np.flatnonzero(~fits.any(axis=1)).tolist():
                barred.setdefault(self._instance.requests[r].id, (r, rule))
        return dict(sorted(barred.items(), key=lambda item: item[1]))

    def _obstacle(self, request: int) -> str | None:
        nodes = self._nodes
        able = np.flatnonzero(self._holds[request] & nodes.may_carry[:, request])
        who = "vehicle" if len(able) == len(nodes.origins) else "vehicle that can carry it"
        if obstacle := (
            self._without_carrier(request)
            or self._closed_off(request, able, who)
            or self._obstacle_for(request, able, who)
            or self._too_long(request, able, who)
        ):
            return obstacle
        if not nodes.transfer_points and all(
            self._closed_off(request, k, who)
            or self._obstacle_for(request, k, who)
            or self._too_long(request, k, who)
            for k in able[:, None]
        ):
            return (
                f"no {who} can both reach it and finish within its own shift"
                f"{' and limits' * bool(self._instance.rules)}, "
                "and there is no transfer point for a hand-over"
            )
        return None

    def _without_carrier(self, r: int) -> str | None:
        nodes, request = self._nodes, self._instance.requests[r]
        if not self._holds[r].any() and len(request.demands) > 1:
            demands = ", ".join(f"{it:.10g}" for it in request.demands)
            return f"no vehicle has the capacity for it in every dimension ({demands})"
        if not self._holds[r].any():
            return (
                f"it is heavier than any vehicle can carry ({nodes.demand[r]:.10g}, and the "
                f"largest takes {nodes.capacity.max():.10g})"
            )
        if not (self._holds[r] & nodes.may_carry[:, r]).any():
            who = "vehicle with the capacity for it" if nodes.may_carry[:, r].any() else "vehicle"
            return f"no {who} has the skills that it needs ({', '.join(request.skills)})"
        return None

    def _closed_off(self, request: int, vehicles: Indices, who: str) -> str | None:
        """Whether the skills of places leave no chain of these vehicles from end to end."""
        nodes = self._nodes
        ends = {"pickup": request, "delivery": nodes.deliveries[request]}
        visits = nodes.may_visit[vehicles]
        for name, node in ends.items():
            if not visits[:, node].any():
                if needs := ", ".join(nodes.locations[node].skills):
                    return f"no {who} has the skills to stop at its {name} ({needs})"
                return f"no {who} has a shift in which its depots are open"
        calls, reached = visits[:, nodes.transfer_points], visits[:, request]
        for _ in nodes.transfer_points:
            reached = reached | calls[:, calls[reached].any(axis=0)].any(axis=1)
        if not visits[reached, ends["delivery"]].any():
            return (
                f"no {who} has the skills to stop at both its pickup and its delivery, "
                "and no transfer point links two that have"
            )
        return None

    def _too_long(self, request: int, vehicles: Indices, who: str) -> str | None:
        """Whether the limit on its ride, or on all these vehicles' duties, is too short."""
        nodes, reach, delivery = self._nodes, self._reach, self._nodes.deliveries[request]
        if self._instance.rules.isdisjoint({"max_ride", "max_duty"}):
            return None
        apart = nodes.opens[delivery] - nodes.closes[request] - nodes.service[request]
        ride = max(apart, reach.shortest(request, delivery, nodes.pace[vehicles].min()))
        if exceeds(ride, limit := nodes.max_ride[request]):
            return f"its ride takes at least {_span(ride)}, and its max_ride is {_span(limit)}"

        def overruns(k: int, first: int, last: int) -> bool:
            origin, end, pace = nodes.origins[k], nodes.destinations[k], nodes.pace[k]
            if nodes.max_duty[k] == math.inf:
                return False
            duty = reach.shortest(origin, first, pace) + nodes.service[first]
            duty += ride + nodes.service[last] if first != last else 0
            duty += max(0, reach.shortest(last, end, pace) - nodes.setup[end])
            return bool(exceeds(duty, nodes.max_duty[k]))

        alone = [(request, delivery)]
        for trip in [(request, request), (delivery, delivery)] if nodes.transfer_points else alone:
            if all(overruns(k, *trip) for k in vehicles.tolist()):
                return f"no {who} can get to it and finish within its max_duty"
        return None

    def _obstacle_for(self, request: int, vehicles: Indices, who: str) -> str | None:
        """What stops these vehicles from serving the request, even if they hand it on freely."""
        nodes, reach, pace = self._nodes, self._reach, self._nodes.pace[vehicles].min()
        pickup, delivery = np.array([[request], [nodes.deliveries[request]]])
        stages = (
            (pickup, f"to its pickup for any {who}", f"no {who} can reach its pickup"),
            (delivery, "from its pickup to its delivery", "it cannot reach its delivery"),
        )
        here, leaves = self._origins[vehicles], self._leaves[vehicles]
        for there, way, failure in stages:
            arrival = reach.arrivals(here, leaves, there, pace)
            if arrival[0] == math.inf:
                return f"there is no road {way}{self._caveat(here, there)}"
            if reach.late(arrival, there).all():
                late = _span((arrival - nodes.closes[there])[0])
                return f"{failure} before the window closes; at best it is {late} late"
            here, leaves = there, reach.departure(arrival, there)

        ends = self._destinations[vehicles]
        arrivals = reach.arrivals(here, leaves, ends, pace)
        if not reach.late(arrivals, ends).all():
            return None
        if not (reached := np.isfinite(arrivals)).any():
            way = f"from its delivery to the destination of any {who}"
            return f"there is no road {way}{self._caveat(here, ends)}"
        late = _span((arrivals[reached] - nodes.closes[ends[reached]]).min())
        return f"no {who} can deliver it and still end its shift in time; at best it is {late} late"

    def _caveat(self, sources: Indices, targets: Indices) -> str:
        """Words for a road that may exist, but only by way of stops that are closed by then."""
        return " that can be driven in time" if self._reach.has_detours(sources, targets) else ""


def _span(minutes: float) -> str:
    figure = f"{minutes:,.0f}" if minutes >= 10 else f"{minutes:.2g}"
    return f"{figure} minute{'' if figure == '1' else 's'}"
