"""The paper's generator: feasible requests, the smallest fleet, and transfer points by k-Means."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from pdpt._geometry import great_circle_km
from pdpt._support.size_limits import MAX_VEHICLES
from pdpt.city.drawing import REJECTIONS_IN_A_ROW, Drawing, too_many_rejections
from pdpt.city.generator_events import JunctionsKept, RequestProposed, StepListener, unheard
from pdpt.city.recipe import ZONED, Recipe, usual_transfer_points
from pdpt.city.relays import Relays
from pdpt.city.sizing import cluster_centres, smallest_fleet
from pdpt.city.streets import Point, Streets, positions_of
from pdpt.instance import Instance, Location, Matrix, Vehicle
from pdpt.rates import VAN_RATES


def generate_on(
    streets: Streets, recipe: Recipe, centre: Point | None = None, listener: StepListener = unheard
) -> Instance:
    """An instance on these streets. The same arguments always give the same instance."""
    centre = centre or streets.centre
    if recipe.scenario in ZONED:
        return Relays(streets, recipe, centre).instance()
    kind = _Courier if recipe.scenario == "courier" else _Paper
    return kind(streets, recipe, centre, listener).instance()


class _Paper(Drawing):
    def __init__(
        self, streets: Streets, recipe: Recipe, centre: Point, listener: StepListener
    ) -> None:
        super().__init__(streets, recipe, centre)
        self.listener = listener
        self.depots = self.depot_random.integers(len(self.junctions), size=(MAX_VEHICLES, 2))

    def instance(self) -> Instance:
        recipe = self.recipe
        origin, destination = self.depots_of(0)
        self.listener(
            JunctionsKept(self.centre, recipe.radius_km, self.junctions, origin, destination)
        )
        while len(self.requests) < recipe.requests:
            self.add_request(origin, destination)
        vehicles = recipe.vehicles or self.fleet_size()
        return self.instance_with(vehicles, self.transfer_points())

    def add_request(self, origin: Location, destination: Location) -> None:
        """Draw requests until the first vehicle could serve one on its own."""
        number = len(self.requests)
        faults: Counter[str] = Counter()
        for _ in range(REJECTIONS_IN_A_ROW):
            first, second = self.random.choice(len(self.junctions), size=2, replace=False)
            pickup, delivery = self.stop(f"p{number}", first), self.stop(f"d{number}", second)
            trip = origin, pickup, delivery, destination
            fault = self.fault_of(trip, great_circle_km)
            if fault is None and self.roads is not None:  # no road is shorter than the beeline
                fault = self.fault_of(trip, self.roads.router.km)
            self.listener(RequestProposed(pickup, delivery, fault))
            if fault is None:
                self.accept(pickup, delivery)
                return
            faults[fault] += 1
        raise too_many_rejections(faults.most_common(1)[0][0])

    def fault_of(self, trip: Sequence[Location], km: Callable[[Matrix, Matrix], Any]) -> str | None:
        """Why a vehicle cannot make this trip from origin to destination, if it cannot."""
        faults = (
            "the pickup cannot be reached before it closes",
            "the delivery cannot be reached before it closes",
            "the vehicle cannot reach its destination before the day ends",
        )
        time = 0.0
        for (here, there), fault in zip(pairwise(trip), faults, strict=True):
            minutes = float(km(*positions_of((here, there)))) / self.recipe.speed_kmh * 60
            time = max(time + here.service + minutes, there.window[0])
            if time > there.window[1]:
                return fault
        return None

    def fleet_size(self) -> int:
        """Each vehicle has depots of its own, unless only the first one's are near enough."""
        requests = len(self.requests)
        size = smallest_fleet(
            self.instance_with, requests, min(requests + 2, MAX_VEHICLES), self.listener
        )
        if size is None:
            self.depots[:] = self.depots[0]
            size = smallest_fleet(self.instance_with, requests, requests, self.listener)
        return size or requests

    def depots_of(self, vehicle: int) -> list[Location]:
        ends = zip("oe", self.depots[vehicle], strict=True)
        return [self.open_all_day(f"{end}{vehicle}", junction) for end, junction in ends]

    def transfer_points(self) -> list[Location]:
        recipe = self.recipe
        count = recipe.transfer_points
        count = usual_transfer_points(recipe.requests) if count is None else count
        centres = cluster_centres(positions_of(self.stops), count, recipe.seed, self.listener)
        if self.roads is not None:
            centres = self.roads.router.on_street(centres)
        services = self.point_random.integers(*recipe.service, size=len(centres), endpoint=True)
        return [
            Location(f"t{t}", lat, lon, window=(0, recipe.day_minutes), service=int(services[t]))
            for t, (lon, lat) in enumerate(centres.tolist())
        ]

    def instance_with(self, vehicles: int, points: Sequence[Location] = ()) -> Instance:
        ends = [self.depots_of(k) for k in range(vehicles)]
        fleet = [
            Vehicle(f"v{k}", origin.id, destination.id, self.recipe.capacity)
            for k, (origin, destination) in enumerate(ends)
        ]
        depots = {depot.id: depot for pair in ends for depot in pair}
        return self.assembled([*depots.values()], fleet, points)


class _Courier(_Paper):
    """One depot, and vans to spare, which cost something only if they go out."""

    def instance(self) -> Instance:
        return VAN_RATES.applied_to(super().instance())

    def fleet_size(self) -> int:
        return min(math.ceil(1.25 * super().fleet_size()), MAX_VEHICLES)

    def depots_of(self, vehicle: int) -> list[Location]:
        return [self.open_all_day("depot", self.depots[0, 0])] * 2
