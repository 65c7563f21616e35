"""A plan from the requests' side: the rides that each one takes, and the transfers between."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from pdpt.instance import Instance, Request
from pdpt.plan import Plan


@dataclass(frozen=True)
class Ride:
    """A request's stay on one vehicle. `first` and `last` count the stops of its route from 0."""

    request: str
    vehicle: str
    first: int
    last: int
    source: str
    target: str
    loaded: float
    unloaded: float


@dataclass(frozen=True)
class TimedTransfer:
    """A request changes vehicle: one ride ends at a transfer point, and the next begins there."""

    before: Ride
    after: Ride

    @property
    def request(self) -> str:
        return self.before.request

    @property
    def point(self) -> str:
        return self.before.target

    @property
    def wait(self) -> float:
        """The minutes that the request spends at the transfer point."""
        return max(0.0, self.after.loaded - self.before.unloaded)


def journeys(instance: Instance, plan: Plan) -> dict[str, list[Ride]]:
    """The rides of each request that has any, in the order in which it takes them.

    This also reads plans that break rules: it passes over unknown ids and unmatched loads.
    """
    rides: dict[str, list[Ride]] = defaultdict(list)
    for route in plan.routes:
        aboard: dict[str, tuple[int, str, float]] = {}
        for position, stop in enumerate(route.stops):
            if stop.location not in instance.index:
                continue
            at = stop.location
            for name in stop.unload:
                if name in aboard:
                    first, source, loaded = aboard.pop(name)
                    ride = Ride(
                        name, route.vehicle, first, position, source, at, loaded, stop.start
                    )
                    rides[name].append(ride)
            for name in stop.load:
                aboard[name] = (position, at, stop.departure - instance.location(at).service)
    return {
        request.id: _in_order(request, rides[request.id])
        for request in instance.requests
        if request.id in rides
    }


def transfers_of(instance: Instance, plan: Plan) -> list[TimedTransfer]:
    """Every hand-over, by the time of the drop. A vehicle may take a load back at a later call."""
    found = [
        TimedTransfer(before, after)
        for rides in journeys(instance, plan).values()
        for before, after in pairwise(rides)
        if (before.vehicle, before.last) != (after.vehicle, after.first)
    ]
    return sorted(found, key=lambda transfer: transfer.before.unloaded)


def _in_order(request: Request, rides: list[Ride]) -> list[Ride]:
    """Chain rides by place and time, so that rides of no duration fall into line too."""
    if len(rides) == 1:
        return rides
    waiting = sorted(rides, key=lambda ride: (ride.loaded + ride.unloaded, ride.first))
    chain = []
    at = request.pickup
    while waiting:
        from_here = [ride for ride in waiting if ride.source == at] or waiting
        tied = [ride for ride in from_here if ride.unloaded <= from_here[0].unloaded]
        # Among simultaneous rides, one that stays here or comes back must go first.
        sources = {ride.source for ride in waiting}
        ride = min(tied, key=lambda ride: (ride.target != at, ride.target not in sources))
        waiting.remove(ride)
        chain.append(ride)
        at = ride.target
    return chain
