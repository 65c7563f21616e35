"""The data that the kernels work on.

A route is a linked list of *visits*. Pickups, deliveries and depots are visits with the numbers
of their nodes. After them come the *calls*: `constants.calls` visits for each vehicle, one
for each transfer point and then more for second and later calls, linked in only while in use.

A *slot* is a place in `Routes.transfers`. Each request owns `constants.slots` of them in a row.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from pdpt._support.jit import inner_kernel

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = NDArray[Any]
Record = Any


def constant(value: int) -> int:
    """A number to pass to kernels. For a plain literal, numba would compile the callee again."""
    return cast(int, np.int64(value))


NONE = constant(-1)
"""No visit, vehicle, transfer or label."""


def record(**fields: type) -> np.dtype[Any]:
    """The type of a record with these fields."""
    return np.dtype(list(fields.items()), align=True)


Rules = tuple[()] | tuple[bool]
"""Empty on an instance with a table of arcs and no further costs or rules. That is a type of its
own to numba, so such an instance gets kernels from which the compiler has removed all the rest."""


@inner_kernel
def has_rules(holder: "Problem | Routes") -> bool:
    """A constant at the time of compiling."""
    return len(holder.rules) > 0


@inner_kernel
def is_audited(problem: "Problem") -> bool:
    """Whether a cost or a rule needs a look at whole routes."""
    return has_rules(problem) and bool(problem.constants.audited)


class Problem(NamedTuple):
    """What never changes during a run. All threads share it."""

    arcs: Records  # [from node, to node]; read through `arcs.arc_from`
    arcs_into: Records  # the transpose, so that every scan reads along a row
    spots: Records  # [node], where there are no `arcs`
    neighbours: Ints  # [node]: pickups and deliveries close in place and time, nearest first
    near_points: Ints  # [node]: the transfer points, nearest first
    demand: Floats
    fleet: Records
    places: Records  # [node]
    allowance: NDArray[np.int8]  # [node, vehicle]: how often it may stop there
    may_carry: NDArray[np.bool_]  # [vehicle, request]
    further_demand: Floats  # [request, dimension]: in all dimensions but the first
    further_capacity: Floats
    priority: Ints  # [request], in a unit that keeps sums exact
    constants: Record
    rules: Rules


ARC = record(cost=float, minutes=float)
"""For a vehicle whose rate and pace are 1. A missing arc costs `constants.barred`."""

SPOT = record(
    x=float,
    y=float,
    z=float,
    scale=float,  # from the length of a line into it to its distance; 0 at the end of an open route
    idle_from=int,  # of a destination: its origin, and the arc from there
    idle_cost=float,
    idle_minutes=float,
)

DRIVER = record(
    capacity=float, rate=float, pace=float, per_minute=float, fixed=float, max_duty=float
)

PLACE = record(
    opens=float,
    setup=float,
    handover=float,
    tied=int,  # the pickup of a delivery, or the origin of a destination
    span=float,  # the most minutes from the start there to the start here
)

CONSTANTS = record(
    requests=int,
    vehicles=int,
    transfer_points=int,
    first_call=int,  # also the node of the first transfer point
    calls=int,  # the visits for calls that each vehicle has
    slots=int,  # the most transfers that one request can have
    penalty=float,  # the cost of leaving a request out
    barred=float,
    shortcut=float,  # the most that a detour can save; 0 under the triangle inequality
    time_shortcut=float,
    least_pace=float,  # at most 1
    # What an instance pays for only if it needs it.
    audited=int,
    tethered=int,  # whether a ride or a duty has a limit
    hourly=int,
    on_globe=int,  # whether the spots are unit vectors
    minutes_per_unit=float,
)


class Routes(NamedTuple):
    """A plan under change. Every edit can be undone."""

    visits: Records
    transfers: Records  # `constants.slots` for each request, used from the first
    saved_visits: Records  # earlier states, the newest last
    saved_transfers: Records
    stale: Ints  # [FORWARD or BACKWARD]: a linked list of the visits whose times need renewing
    totals: Record
    nudges: Ints  # [visit]: counts how often its opening has moved in one renewal of the times
    # What the audit keeps. It is not undone, but renewed for the vehicles that were touched.
    touched: Ints  # [vehicle, or NONE]: 0, RETIMED or RESHAPED
    reshaped_in: Ints  # [vehicle, or NONE]: the last epoch in which more than its times changed
    duties: Records  # [vehicle]
    clocks: Records  # [visit]
    further_load: Floats  # [visit, dimension]
    rules: Rules


VISIT = record(
    index=int,
    next=int,
    node=int,
    leave=float,  # the earliest departure
    latest=float,  # the latest start that leaves every route on time
    load=float,  # on leaving
    arc_cost=float,  # to the next visit
    arc_minutes=float,
    least_detour=float,  # from this arc to any transfer point
    release=float,  # when it is open and all that it takes on has been dropped
    service=float,
    vehicle=int,  # NONE while it is in no route
    previous=int,
    start=float,  # the earliest start, which is when a call unloads
    latest_loading=float,
    deadline=float,  # when what it drops must be there for those who take it on
    opens=float,  # held back, if a ride or a duty that begins here would be too long
    closes=float,
    meets=np.int32,  # whether it is a call at which nothing may lie alone
    period=np.int32,  # the part of the horizon in which it opens
    dropped=int,  # the first of the transfers that it gives
    taken=int,  # the first of the transfers that it takes
    saved_in=int,  # the last epoch in which its state was saved
)

TRANSFER = record(giver=int, taker=int, next_dropped=int, next_taken=int, index=int)

TOTALS = record(
    cost=float,  # of the arcs
    overhead=float,  # of vehicles, hand-overs, and the least duty of each route by itself
    excess=float,  # of the further hours for which vehicles wait for each other
    unserved=int,
    forgone=int,  # the sum of their priorities
    barred_arcs=int,
    used=int,  # vehicles
    most_used=int,
    patience=int,  # how often one opening may move in one renewal of the times
    renewals=int,
    saved_visits=int,
    saved_transfers=int,
    epoch=int,
    committed_in=int,
)

DUTY = record(
    busy=float,  # its minutes without any wait
    end=float,  # the earliest
    departure=float,  # the latest
    fees=float,  # for its hand-overs
    overhead=float,
    used=int,
    pending=int,
)

CLOCK = record(
    busy=float,  # from the departure at the origin to the start here, without any wait
    spare=float,  # the most minutes that the rides on the arc from here can gain
    start=float,  # the latest times that let every vehicle end at its earliest
    loading=float,
)

RETIMED, RESHAPED = constant(1), constant(3)  # the second includes the first
FORWARD, BACKWARD = constant(0), constant(1)


class Snapshot(NamedTuple):
    """The decisions of a plan, without its times."""

    following: Ints  # [visit]
    calls: Ints  # [transfer]: the giver's call and the taker's
    score: Record


SCORE = record(cost=float, unserved=int, forgone=int, barred_arcs=int, used=int)


class Scan(NamedTuple):
    """The working memory of the search for one request's cheapest insertion."""

    gaps: Records  # [PICKUP or DELIVERY]: where that stop fits
    labels: Records
    buckets: Ints  # [PICKUP or DELIVERY, transfer point]: the first label of that kind there
    scope: Records
    bookmarks: Ints  # [period, vehicle]: where the last scan for that part of the horizon began
    refuted: Ints  # the signatures of candidates whose times did not work out
    log: Records  # every candidate, if there is room
    state: Record
    rng: Record


PICKUP, DELIVERY = constant(0), constant(1)

PERIODS = 32

GAP = record(after=int, cost=float, overhead=float)  # the cost includes the overhead

LABEL = record(
    cost=float,
    time=float,  # the earliest drop, or the latest taking on
    free=float,  # the same, if the vehicle's duty is to stay at its least
    present=float,  # for a meeting: until when the giver can stay, or when the taker can come
    vehicle=int,
    board=int,
    board_after=int,  # NONE if the visit is in the route already
    alight=int,
    alight_after=int,  # equal to `board_after` if the two new visits are adjacent
    parent=int,  # the ride before this one
    signature=int,
    next=int,  # in its bucket
)

SCOPE = record(
    vehicle=int,  # by position: the vehicles to look at
    listed_in=int,  # by vehicle: the scan that last listed it
    cheapest_delivery=float,  # by vehicle
)

CANDIDATE = record(request=int, cost=float, giver=int, taker=int, point=int, blinked=int)

SCAN = record(
    # The rules, which callers set.
    blink=float,  # the probability of passing over a candidate
    noise=float,  # the range of a random error in the cost of each gap
    most_transfers=int,
    exhaustive=int,  # whether to keep dominated labels
    width=int,  # how many of the nearest transfer points may get a new call in a gap
    shortcut=float,
    attempts=int,
    walks=int,  # from how many of the cheapest gaps a direct ride is sought; 0 for all
    persistence=float,  # the probability of a thorough scan where a quick one finds nothing
    # The request at hand.
    request=int,
    demand=float,
    ready=float,
    due=float,
    thorough=int,
    prepaid=float,  # the overhead of the gap from which a walk sets out
    scoped=int,
    pinned=int,  # how many vehicles at the head of the scope stay for the next request
    scans=int,
    labels=int,
    refuted=int,
    logged=int,
    least_pickup=float,
    least_delivery=float,
    cheapest_cost=float,
    cheapest_first=int,  # the label that ends at the last transfer point, if there is one
    cheapest_last=int,
)

RNG = record(state=np.uint64)
