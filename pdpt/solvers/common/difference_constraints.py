"""Times under difference constraints, and the best of them for one linear objective after another.

Feasibility is a longest-path problem. A linear objective is the dual of a minimum-cost flow, which
is solved by successive shortest paths (Ahuja, Magnanti and Orlin 1993, chapter 9): the times are
the potentials, and the slack of a constraint is the reduced cost of its arc.
"""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from heapq import heapify, heappop, heappush

ROUNDING = 1e-10
"""The share by which a time may pass a limit, or a load a capacity, through rounding."""

_NOISE = 1e-13  # relative; a smaller slack or flow is none
_LATER, _EARLIER = 1, -1


class Times:
    """Variables with limits, and arcs that keep one at least some minutes after another."""

    def __init__(self) -> None:
        self.value: list[float] = []
        self._limit: dict[int, list[float]] = {_EARLIER: [], _LATER: []}
        self._arcs: list[tuple[int, int, float]] = []
        self._pushed: dict[int, list[list[tuple[int, int]]]] = {_EARLIER: [], _LATER: []}

    def add(self, earliest: float, latest: float) -> int:
        """A new variable. Arcs are quickest to follow if most lead to higher numbers."""
        self.value.append(earliest)
        self._limit[_EARLIER].append(earliest)
        self._limit[_LATER].append(latest)
        self._pushed[_EARLIER].append([])
        self._pushed[_LATER].append([])
        return len(self.value) - 1

    def require(self, first: int, minutes: float, second: int) -> None:
        """Keep `second` at least so long after `first`. Negative minutes limit how far before."""
        self._pushed[_LATER][first].append((len(self._arcs), second))
        self._pushed[_EARLIER][second].append((len(self._arcs), first))
        self._arcs.append((first, second, minutes))

    def solve(self) -> bool:
        """Set the earliest values, by Bellman and Ford's algorithm. False proves there are none."""
        value, latest, count = self.value, self._limit[_LATER], len(self.value)
        waiting, listed, depth = deque(range(count)), [True] * count, [0] * count
        while waiting:
            listed[first := waiting.popleft()] = False
            time = value[first]
            if time == math.inf or time > latest[first] * (1 + ROUNDING) or depth[first] > count:
                return False
            for arc, second in self._pushed[_LATER][first]:
                minutes = self._arcs[arc][2]
                if time + minutes > value[second] + (ROUNDING * time if minutes < 0 else 0):
                    value[second], depth[second] = time + minutes, depth[first] + 1
                    if not listed[second]:
                        listed[second] = True
                        waiting.appendleft(second)
        self._limit[_LATER] = list(map(max, latest, value))
        return True

    def minimise(self, weights: Mapping[int, float]) -> None:
        """Minimise a weighted sum of the values, and keep it at that minimum from now on."""
        earliest, latest = self._limit[_EARLIER], self._limit[_LATER]
        excess = {at: -it for at, it in weights.items() if it and earliest[at] < latest[at]}
        flow = _Flow(excess)
        for way in (_LATER, _EARLIER):
            for source in list(excess):
                while way * excess[source] > flow.noise and self._augment(flow, source, way):
                    pass
        for arc, amount in flow.on_arc.items():  # complementary slackness
            if amount > flow.noise:
                first, second, minutes = self._arcs[arc]
                self.require(second, -minutes, first)
        for at, amount in flow.to_limit.items():
            if abs(amount) > flow.noise:
                earliest[at] = latest[at] = self.value[at]

    def hasten(self) -> None:
        """Make all values as early as they can be."""
        earliest = self._limit[_EARLIER]
        moved = (time - room for time, room in zip(self.value, self._room(_EARLIER), strict=True))
        earliest[:] = self.value[:] = list(map(max, moved, earliest))

    def fix(self, variables: Iterable[int]) -> None:
        """Keep these at their values, and narrow the limits of the others to suit."""
        latest = self._limit[_LATER]
        for at in variables:
            self._limit[_EARLIER][at] = latest[at] = self.value[at]
        latest[:] = [time + room for time, room in zip(self.value, self._room(_LATER), strict=True)]

    def _slack(self, arc: int) -> float:
        first, second, minutes = self._arcs[arc]
        slack = self.value[second] - self.value[first] - minutes
        return slack if slack > _NOISE * self.value[second] else 0.0

    def _room(self, way: int) -> list[float]:
        """How far each variable can move one way, pushing others along. Dijkstra's algorithm."""
        room = [
            max(0.0, way * (it - at)) for it, at in zip(self._limit[way], self.value, strict=True)
        ]
        heap = [(it, at) for at, it in enumerate(room) if it < math.inf]
        heapify(heap)
        while heap:
            free, at = heappop(heap)
            if free == room[at]:
                for arc, other in self._pushed[-way][at]:
                    if free < room[other] and (through := free + self._slack(arc)) < room[other]:
                        room[other] = through
                        heappush(heap, (through, other))
        return room

    def _augment(self, flow: "_Flow", source: int, way: int) -> bool:
        """Move `source`, and all that it pushes, until a limit or an opposing weight stops it."""
        distance, heap, moved = {source: 0.0}, [(0.0, source)], []
        came_by: dict[int, tuple[int, int, int]] = {}
        reach, end, at_limit = math.inf, source, False
        while heap and heap[0][0] < reach:
            far, at = heappop(heap)
            if far > distance[at]:
                continue
            if way * flow.excess.get(at, 0) < -flow.noise:
                reach, end, at_limit = far, at, False
                break
            moved.append(at)
            is_held = way * flow.to_limit.get(at, 0) < -flow.noise
            room = 0.0 if is_held else max(0.0, way * (self._limit[way][at] - self.value[at]))
            if far + room < reach:
                reach, end, at_limit = far + room, at, True
            for sign in (1, -1):
                for arc, other in self._pushed[sign * way][at]:
                    if sign > 0 or flow.on_arc.get(arc, 0) > flow.noise:
                        through = far + self._slack(arc) if sign > 0 else far
                        if through < distance.get(other, reach):
                            distance[other], came_by[other] = through, (arc, sign, at)
                            heappush(heap, (through, other))
        if reach == math.inf:
            return False  # only rounding is left of the excess
        for at in moved:
            self.value[at] += way * (reach - distance[at])
        path, at = [], end
        while at != source:
            arc, sign, at = came_by[at]
            path.append((arc, sign))
        flow.send(source, way, path, end, flow.to_limit if at_limit else flow.excess)
        return True


class _Flow:
    """The dual solution. The limits are one node, which takes and gives any amount."""

    def __init__(self, excess: dict[int, float]) -> None:
        self.excess = excess
        self.on_arc: dict[int, float] = {}
        self.to_limit: dict[int, float] = {}  # positive at the latest value, negative at the other
        self.noise = _NOISE * max(map(abs, excess.values()), default=0)

    def send(
        self, source: int, way: int, path: list[tuple[int, int]], end: int, sink: dict[int, float]
    ) -> None:
        """Send as much as the path carries. Its arcs have the sign -1 where it cancels a flow."""
        wanted = -way * sink.get(end, 0)
        amount = min(
            way * self.excess[source],
            wanted if wanted > self.noise else math.inf,
            *(self.on_arc[arc] for arc, sign in path if sign < 0),
        )
        for arc, sign in path:
            self.on_arc[arc] = self.on_arc.get(arc, 0) + sign * amount
        self.excess[source] -= way * amount
        sink[end] = sink.get(end, 0) + way * amount
