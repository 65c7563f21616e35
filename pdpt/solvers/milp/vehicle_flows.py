"""Routes for named vehicles, and the requests aboard each.

This is what the subproblem and the monolithic MILP have in common. They differ in the arcs that
a request may ride. The labels are those of the paper's subproblem.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations

from pdpt.plan import Plan
from pdpt.solvers.common.difference_constraints import ROUNDING
from pdpt.solvers.common.scheduling import Draft, Transfer, Unscheduled, schedule
from pdpt.solvers.milp.arc_variables import Arc, Flow, grouped, walk
from pdpt.solvers.milp.linear_model import Linear, Model, Row, Values, total
from pdpt.solvers.milp.network import INSTANT, Network
from pdpt.solvers.milp.scaling import CostScale


class Fleet:
    """`x[k][i, j]` says that vehicle k drives an arc, and `y[r][k][i, j]` that r rides with it."""

    def __init__(
        self,
        network: Network,
        scale: CostScale,
        arcs: Sequence[Arc],
        rideable: Sequence[Sequence[Arc]],
    ) -> None:
        self.network, self.nodes = network, network.nodes
        self.vehicles = range(len(self.nodes.origins))
        self.model = Model()
        self.x = [self._drives(k, arcs, scale) for k in self.vehicles]
        self.y = [[self._rides(r, k, own) for k in self.vehicles] for r, own in enumerate(rideable)]
        self.unloads, self.loads = self._moments()
        self.add_depots()
        self.add_continuity()
        self.add_visits()
        self.add_carriers()
        self.add_capacity()
        self.add_travel_times()
        self.add_order()
        self.add_precedence()
        self.add_synchronisation()

    def add_depots(self) -> None:
        """(s1)–(s4): a route leaves its origin and enters its destination, never the reverse."""
        for k, x in enumerate(self.x):
            self.model.require(x.out_of(self.nodes.origins[k]).equals(1))
            self.model.require(x.into(self.nodes.destinations[k]).equals(1))

    def add_continuity(self) -> None:
        """(s5), (s6): a vehicle calls at a transfer point at most once; flow is conserved."""
        for x in self.x:
            for point in self.nodes.transfer_points:
                self.model.require(x.into(point) <= 1)
            for node in self.network.inner:
                self.model.require(x.into(node).equals(x.out_of(node)))

    def add_visits(self) -> None:
        """(s7), (s8), summed over the vehicles: one of them visits each stop, not all."""
        for stop in self.network.stops:
            self.model.require(total(x.into(stop) for x in self.x).equals(1))

    def add_carriers(self) -> None:
        """A request rides only with a vehicle that drives the arc."""
        for by_vehicle in self.y:
            for x, y in zip(self.x, by_vehicle, strict=True):
                for arc, rides in y.items():
                    self.model.require(rides <= x[arc])

    def add_capacity(self) -> None:
        """(m8) once more, now with each vehicle's own capacity."""
        for k, capacity in enumerate(self.network.capacity):
            loads = grouped(
                (arc, demand * rides)
                for demand, y in zip(self.network.demand, self.y, strict=True)
                for arc, rides in y[k].items()
            )
            for arc, parts in loads.items():
                load, room = total(parts), capacity - self.network.room_kept_free(arc)
                if sum(load.terms.values()) > room:
                    self.model.require(load <= room * self.x[k][arc])

    def add_travel_times(self) -> None:
        """(s10): time passes along an arc. Away from transfer points one row serves the fleet."""
        points = self.nodes.transfer_points
        drivers = grouped(
            ((i, j, k if i in points or j in points else 0), drives)
            for k, x in enumerate(self.x)
            for (i, j), drives in x.items()
        )
        for (i, j, k), drives in drivers.items():
            leaves, arrives = self.loads[k][i], self.unloads[k][j]
            self.model.rows += self.network.in_sequence((i, j), leaves, arrives, total(drives))

    def add_order(self) -> None:
        """Nodes with no time between them still come in some order, so they form no cycle."""
        for x in self.x:
            x.forbid_cycles(self.model, [(i, j) for i, j in x if self.network.time[i][j] < INSTANT])

    def add_precedence(self) -> None:
        """(s11): a request is picked up before it is delivered."""
        moment = self.unloads[0]
        for pickup, delivery in zip(self.nodes.pickups, self.nodes.deliveries, strict=True):
            self.model.require(moment[pickup] <= moment[delivery])

    def add_synchronisation(self) -> None:
        """(s12), with two times a call: the taker loads no earlier than the giver unloads."""
        for point in self.nodes.transfer_points:
            span = self.network.latest[point] - self.network.earliest[point]
            for k in self.vehicles:
                self.model.require(self.unloads[k][point] <= self.loads[k][point])
            for y in self.y:
                for giver, taker in permutations(self.vehicles, 2):
                    brings, takes = y[giver].into(point), y[taker].out_of(point)
                    if brings.terms and takes.terms:
                        early = self.unloads[giver][point] - self.loads[taker][point]
                        self.model.require(early <= span * (2 - brings - takes))

    def judge(self, values: Values) -> Plan | list[Row]:
        """A solution as a plan or, if it fits only the rounded numbers, the rows that forbid it.

        Where scheduling cannot tell, there are no rows: the solution stays in the model, and so
        no bound rises above its cost.
        """
        carriers = [
            {arc: k for k, y in enumerate(by_vehicle) for arc in y.chosen(values)}
            for by_vehicle in self.y
        ]
        if overload := self._overload(carriers):
            return list(self._keep_apart(overload))
        routes = [walk(x.chosen(values), self.nodes.origins[k]) for k, x in enumerate(self.x)]
        transfers = [
            Transfer(r, before[1], carrier[before], carrier[after])
            for r, carrier in enumerate(carriers)
            for before, after in pairwise(pairwise(walk(list(carrier), r)))
            if carrier[before] != carrier[after]
        ]
        plan = schedule(self.nodes, Draft(routes, transfers))
        if plan is Unscheduled.UNKNOWN:
            return []
        if isinstance(plan, Plan) and plan.complete:
            return plan
        flows = [*self.x, *(y for by_vehicle in self.y for y in by_vehicle)]
        return [total(1 - flow[arc] for flow in flows for arc in flow.chosen(values)) >= 1]

    def _overload(self, carriers: Sequence[dict[Arc, int]]) -> list[int]:
        """Requests that ride together and are too heavy for their vehicle, if there are any."""
        aboard = grouped(
            (ride, r) for r, carrier in enumerate(carriers) for ride in carrier.items()
        )
        return next((load for (_, k), load in aboard.items() if self._too_heavy(load, k)), [])

    def _keep_apart(self, requests: list[int]) -> Iterator[Row]:
        for k in self.vehicles:
            if self._too_heavy(requests, k):
                for arc in self.x[k]:
                    if all(arc in self.y[r][k] for r in requests):
                        yield total(1 - self.y[r][k][arc] for r in requests) >= 1

    def _too_heavy(self, requests: list[int], k: int) -> bool:
        return bool(self.nodes.demand[requests].sum() / (1 + ROUNDING) > self.nodes.capacity[k])

    def _drives(self, k: int, arcs: Sequence[Arc], scale: CostScale) -> Flow:
        suited = {node for node in range(len(self.nodes)) if self.network.suits(k, node)}
        own = [arc for arc in arcs if suited.issuperset(arc)]
        costs = self.nodes.costs.of_vehicle(k)
        return Flow({arc: self.model.integer(cost=scale.scaled(costs[arc])) for arc in own})

    def _rides(self, r: int, k: int, arcs: Sequence[Arc]) -> Flow:
        return Flow({arc: self.ride(r, k, arc) for arc in arcs if arc in self.x[k]})

    def ride(self, r: int, k: int, arc: Arc) -> Linear:
        """A variable for the ride, or x itself where whoever drives the arc carries r."""
        own_stop = arc[0] == self.nodes.pickups[r] or arc[1] == self.nodes.deliveries[r]
        return self.x[k][arc] if own_stop else self.model.integer()

    def _moments(self) -> tuple[list[dict[int, Linear]], list[dict[int, Linear]]]:
        """When each vehicle unloads and loads at each node. They differ only at transfer points."""
        earliest, latest, points = (
            self.network.earliest,
            self.network.latest,
            self.nodes.transfer_points,
        )

        def times(nodes: Sequence[int]) -> dict[int, Linear]:
            return {node: self.model.continuous(earliest[node], latest[node]) for node in nodes}

        shared = times(range(points.start))
        unloads = [shared | times(points) for _ in self.vehicles]
        loads = [shared | times(points) for _ in self.vehicles]
        return unloads, loads
