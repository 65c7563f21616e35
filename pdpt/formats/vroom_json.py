"""VROOM's input: shipments, and the jobs that have a clear meaning as requests.

Its times are seconds, its distances metres, and its coordinates [lon, lat].
"""

import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from pdpt._support.size_limits import require_instance_within_limits
from pdpt.errors import InputError, located, require_number, require_text, shown
from pdpt.formats.documents import items, number
from pdpt.formats.keys import Keys, Warn
from pdpt.formats.unsupported import UnsupportedError
from pdpt.formats.vroom_stops import Stop, with_setups_placed
from pdpt.formats.vroom_travel import Place, Rates, place_of, travel_between
from pdpt.instance import ALWAYS_OPEN, Instance, Location, Request, Vehicle

_OF_A_STOP = ("id", "description", "location", "location_index", "service", "time_windows", "setup")
_OF_A_TASK = (*_OF_A_STOP, "setup_per_type", "service_per_type")
_OF_A_VEHICLE = (
    *("description", "start", "start_index", "end", "end_index", "capacity", "time_window"),
    *("profile", "type", "costs", "skills", "speed_factor", "steps"),
)
_RULE_OF = {
    **dict.fromkeys(("setup_per_type", "service_per_type"), "service_by_vehicle"),
    "breaks": "breaks",
    **dict.fromkeys(("max_tasks", "max_travel_time", "max_distance"), "route_limit"),
}
_UNIX = 1e9  # later times are dates
_NEVER = 2**32 - 1
_DAY = 24 * 3600


class _Vehicle(NamedTuple):
    id: str
    start: Stop
    end: Stop | None
    capacity: tuple[float, ...]
    skills: list[Any]
    rates: Rates


class _Order(NamedTuple):
    """A job that is loaded or unloaded at a depot has None for that end."""

    id: str
    pickup: Stop | None
    delivery: Stop | None
    amount: tuple[float, ...]
    skills: list[Any]
    priority: float


def matches(document: Mapping[str, Any]) -> bool:
    """Whether a JSON document has the keys of this format."""
    return "vehicles" in document and not document.keys().isdisjoint({"jobs", "shipments"})


def parse(
    document: Mapping[str, Any], name: str, warn: Warn, ignore: Collection[str] = ()
) -> Instance:
    """The instance in a document, without the keys to `ignore`."""
    reader = _Reader(ignore)
    lists = ("shipments", "jobs", "transfer_points")
    top = reader.fields("", document, ("vehicles",), (*lists, "matrices", "matrix", "options"))
    shipments, jobs, points, vans = (
        len(it) if isinstance(it := top.get(key), list) else 0 for key in (*lists, "vehicles")
    )
    tasks = shipments + jobs
    require_instance_within_limits(tasks, vans, points, 2 * (tasks + vans) + points)
    if not (fleet := items("vehicles", top["vehicles"], reader.vehicle)):
        raise InputError("vehicles: at least one is needed")
    orders = [
        *items("shipments", top.get("shipments", []), reader.shipment),
        *items("jobs", top.get("jobs", []), reader.job),
    ]
    hubs = items("transfer_points", top.get("transfer_points", []), reader.transfer_point)
    loads = _binding_loads(fleet, orders, ignore)
    ends = [_ends(order, fleet, binding=bool(loads)) for order in orders]

    depots = [it for van in fleet for it in (van.start, van.end) if it]
    stops = [*depots, *hubs, *(stop for pair in ends for stop in pair)]
    setups = any(stop.setup for stop in stops)
    rates = [vehicle.rates for vehicle in fleet]
    travel, positions, terms = travel_between([it.place for it in stops], top, rates, warn, setups)
    zero = _zero(stops, fleet)
    if setups:
        stops = with_setups_placed(stops, [it.start for it in fleet], travel, warn)
    reader.keys.report(warn)

    def load(amounts: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(amounts[at] if amounts else 0.0 for at in loads or [0])

    shared = set.intersection(*({*vehicle.skills} for vehicle in fleet))
    skilled = any({*order.skills} - shared for order in orders)
    roaming = any(it.end and it.start.place.key != it.end.place.key for it in fleet)
    requests = (
        Request(
            order.id,
            pickup.id,
            delivery.id,
            load(() if "capacity" in ignore else order.amount),
            priority=priority,
            skills=(*order.skills,) * skilled,
        )
        for order, (pickup, delivery), priority in zip(
            orders, ends, _priorities(orders), strict=True
        )
    )
    vehicles = (
        Vehicle(
            it.id,
            it.start.id,
            it.end.id if it.end else None,
            load(it.capacity),
            optional=roaming and len(fleet) > 1 and "optional" not in ignore,
            shift=ALWAYS_OPEN if it.end else _minutes(it.start.window, zero),
            skills=(*it.skills,) * skilled,
            **own,
        )
        for it, own in zip(fleet, terms, strict=True)
    )
    return Instance(
        name,
        travel,
        tuple(_location(*pair, zero) for pair in zip(stops, positions, strict=True)),
        tuple(requests),
        tuple(vehicles),
        tuple(hub.id for hub in hubs),
        clock_start=0 if zero else None,
    )


class _Reader:
    def __init__(self, ignore: Collection[str]) -> None:
        self.keys, self.ignore = Keys(), ignore

    def fields(
        self, owner: str, value: Any, required: tuple[str, ...], optional: tuple[str, ...]
    ) -> dict[str, Any]:
        """An object's keys. Those of rules that an instance lacks are refused."""
        if isinstance(value, dict):
            value = {key: it for key, it in value.items() if key not in self.ignore}
            for key in (key for key in value if key in _RULE_OF):
                if value[key] or (key.startswith("max") and value[key] is not None):
                    raise UnsupportedError(_RULE_OF[key], key, f"{key} is {shown(value[key])}")
            value = {key: it for key, it in value.items() if key not in _RULE_OF}
        return self.keys.fields(owner, value, required, optional)

    def vehicle(self, entry: Any) -> _Vehicle:
        if isinstance(entry, dict) and "vehicle_id" in entry:
            raise InputError("this is a request to GraphHopper, which is not read")
        given = self.fields("vehicles", entry, ("id",), _OF_A_VEHICLE)
        name, shift = _id(given["id"]), _window(given.get("time_window", [0, _NEVER]))
        start, end = (place_of(given, key, f"{key}_index") for key in ("start", "end"))
        if not (start or end):
            raise InputError("needs a start or an end")
        round_trip = "open_route" in self.ignore
        if not (start or round_trip):
            detail = "it has no start, and would make a round trip"
            raise UnsupportedError("open_start", "open_route", detail)
        with located("costs"):
            rates = ("fixed", "per_hour", "per_km", "per_task_hour")
            costs = self.fields("costs", given.get("costs", {}), (), rates)
            amounts = [_amount(it, costs.get(it, 3600 * (it == "per_hour"))) for it in rates]
        return _Vehicle(
            name,
            Stop(f"vehicle {name} start", start or end or Place(), shift),
            Stop(f"vehicle {name} end", end or start or Place(), shift)
            if end or round_trip
            else None,
            _amounts("capacity", given),
            _skills(given),
            Rates(
                require_text("profile", given.get("profile", "car")),
                require_number("speed_factor", number(given.get("speed_factor", 1)), 0.01, 5),
                *amounts,
            ),
        )

    def shipment(self, entry: Any) -> _Order:
        ends = ("pickup", "delivery")
        given = self.fields("shipments", entry, ends, ("amount", "skills", "priority"))
        stops = []
        for end in ends:
            with located(end):
                step = self.fields(end, given[end], ("id",), _OF_A_TASK)
                stops.append(_stop(f"{end} {_id(step['id'])}", step))
        name = stops[0].id.replace("pickup", "shipment", 1)
        return _Order(name, stops[0], stops[1], _amounts("amount", given), *_wishes(given))

    def job(self, entry: Any) -> _Order:
        loads = ("amount", "delivery", "pickup")
        given = self.fields("jobs", entry, ("id",), (*_OF_A_TASK, *loads, "skills", "priority"))
        stop = _stop(f"job {_id(given['id'])}", given)
        older = not given.keys() & {"delivery", "pickup"}
        brought = _amounts("amount" if older else "delivery", given)
        taken = _amounts("pickup", given)
        if any(brought) and any(taken):
            raise InputError("a job that both delivers and picks up is no one request; split it")
        if any(brought):
            return _Order(stop.id, None, stop, brought, *_wishes(given))
        if any(taken):
            return _Order(stop.id, stop, None, taken, *_wishes(given))
        return _Order(stop.id, stop, Stop(f"{stop.id} done", stop.place), (), *_wishes(given))

    def transfer_point(self, entry: Any) -> Stop:
        given = self.fields("transfer_points", entry, ("id",), _OF_A_STOP)
        return _stop(f"hub {_id(given['id'])}", given)


def _stop(name: str, given: Mapping[str, Any]) -> Stop:
    if (place := place_of(given, "location", "location_index")) is None:
        raise InputError("needs a location or a location_index")
    windows = items("time_windows", given.get("time_windows", []), _window)
    if len(windows) > 1:
        raise UnsupportedError("windows", "time_windows", f"there are {len(windows)}; keep one")
    service, setup = (_amount(key, given.get(key, 0)) for key in ("service", "setup"))
    return Stop(name, place, windows[0] if windows else ALWAYS_OPEN, service, setup)


def _id(value: Any) -> str:
    whole = type(value) is int or (type(value) is float and value.is_integer())
    return str(int(value)) if whole else require_text("id, unless a whole number,", value)


def _amount(name: str, value: Any) -> float:
    return require_number(name, number(value), 0, 1e15)


def _amounts(key: str, given: Mapping[str, Any]) -> tuple[float, ...]:
    value = given.get(key, [])
    return items(key, value if isinstance(value, list) else [value], lambda it: _amount(key, it))


def _skills(given: Mapping[str, Any]) -> list[Any]:
    return list(items("skills", given.get("skills", []), _id))


def _wishes(given: Mapping[str, Any]) -> tuple[list[Any], float]:
    return _skills(given), _amount("priority", given.get("priority", 0))


def _window(value: Any) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"a time window must be a pair [start, end], not {shown(value)}")
    opens, closes = (_amount("a time", it) for it in value)
    if closes < opens:
        raise InputError(f"the time window ends at {closes:.0f}, before it starts at {opens:.0f}")
    return opens, closes if closes < _NEVER else math.inf


def _priorities(orders: list[_Order]) -> list[float]:
    """VROOM adds them up over tasks, so beside jobs that of a shipment counts twice."""
    if len({order.priority for order in orders}) < 2:
        return [0.0] * len(orders)
    jobs = any(order.id.startswith("job") for order in orders)
    return [it.priority * (2 if jobs and it.id.startswith("shipment") else 1) for it in orders]


def _binding_loads(
    fleet: tuple[_Vehicle, ...], orders: list[_Order], ignore: Collection[str]
) -> list[int]:
    """The entries of the amounts that can fill a vehicle."""
    if "capacity" in ignore:
        return []
    amounts = [order.amount for order in orders if order.amount]
    if len(sizes := {*map(len, amounts), *(len(vehicle.capacity) for vehicle in fleet)}) > 1:
        raise InputError("every capacity and amount must have the same number of entries")
    return [
        at
        for at in range(sizes.pop())
        if math.fsum(it[at] for it in amounts) > min(vehicle.capacity[at] for vehicle in fleet)
    ]


def _ends(order: _Order, fleet: tuple[_Vehicle, ...], *, binding: bool) -> tuple[Stop, Stop]:
    """A job's load is aboard from the vehicle's start, or until its end.

    So all vehicles need one depot. Where capacity is `binding`, they also need one time there,
    to which the stop is held: a vehicle could otherwise come back for a second load.
    """
    if order.pickup and order.delivery:
        return order.pickup, order.delivery
    side = "end" if order.pickup else "start"
    depots: list[Stop] = [getattr(vehicle, side) for vehicle in fleet]
    if order.pickup and not all(depots):
        if binding:
            raise InputError(
                f"{order.id}: its load is aboard at the end of a route, and some vehicle has no "
                "end; write it as a shipment"
            )
        return order.pickup, Stop(f"{order.id} done", order.pickup.place)
    times = {depot.window[side == "end"] for depot in depots}
    one_time = len(times) == 1 and math.inf not in times
    if len({it.place.key for it in depots}) > 1 or (binding and not one_time):
        raise InputError(
            f"{order.id}: its load is aboard at the {side} of a route, which is clear only if all "
            f"vehicles {side} at one place{' and at one stated time' * binding}; "
            "write it as a shipment"
        )
    window = (min(times), min(times)) if binding else ALWAYS_OPEN
    depot = Stop(f"{order.id} at the depot", depots[0].place, window)
    return order.pickup or depot, order.delivery or depot


def _zero(stops: list[Stop], fleet: tuple[_Vehicle, ...]) -> float:
    """The second that becomes minute 0: 0, or for Unix times a midnight in UTC before them."""
    times = [time for stop in stops for time in stop.window if 0 < time < math.inf]
    if not times or min(times) < _UNIX:
        return 0
    head_start = 0 if all(vehicle.start.window[0] for vehicle in fleet) else _DAY / 2
    return (min(times) - head_start) // _DAY * _DAY


def _minutes(window: tuple[float, float], zero: float) -> tuple[float, float]:
    return max(0.0, window[0] - zero) / 60, max(0.0, window[1] - zero) / 60


def _location(stop: Stop, position: Mapping[str, Any], zero: float) -> Location:
    with located(stop.id):
        return Location(
            stop.id,
            **position,
            window=_minutes(stop.window, zero),
            service=stop.service / 60,
            setup=stop.setup / 60,
        )
