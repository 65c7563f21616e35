"""The master's proposals as neighbourhoods: the search repairs each into a real plan.

A proposal, whole or fractional, is rounded to a sequence of nodes for each vehicle. The requests
that these sequences can serve stay on them. The others are inserted, and a short annealing mends
what is left.
"""

import math
import time
from collections.abc import Iterator, Mapping
from itertools import accumulate

import numpy as np

from pdpt.monitor import Monitor
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import Draft, Transfer
from pdpt.solvers.heuristics.annealing import Annealer
from pdpt.solvers.heuristics.pacing import Reporter
from pdpt.solvers.heuristics.tuning import tuning_for
from pdpt.solvers.heuristics.warm_start import prepare
from pdpt.solvers.milp.arc_variables import Arc, grouped

SHARE_OF_TIME = 0.5
PATIENCE = 10
"""After this many repairs in vain the share of time is halved, after twice as many a third."""

TEMPERATURES = np.geomspace(0.6, 0.03, 8).tolist()


class Repair:
    """One annealing chain, which starts afresh from each proposal."""

    def __init__(self, nodes: Nodes, seed: int, monitor: Monitor) -> None:
        self.nodes, self.monitor, self.rng = nodes, monitor, np.random.default_rng(seed)
        tuning = tuning_for(nodes.instance)
        self.state = prepare(nodes, None, self.rng, tuning.most_transfers)
        self.annealer, self.reporter = Annealer(self.state, tuning), Reporter(self.state, monitor)
        self.iterations = 200 + 4 * len(nodes.pickups) ** 2
        self.began, self.spent, self.in_vain = time.perf_counter(), 0.0, 0

    def due(self) -> bool:
        """Whether repairs have had less than their share of the time so far."""
        share = SHARE_OF_TIME / (1 + self.in_vain / PATIENCE)
        behind = self.spent <= share * (time.perf_counter() - self.began)
        return behind and len(self.nodes.pickups) > 0 and not self.monitor.should_stop()

    def mend(self, x: Mapping[Arc, float]) -> None:
        """Offer the monitor the best plan that is found near these values of the arcs."""
        began, before = time.perf_counter(), self.monitor.best
        self.annealer.go_to(self.state.snapshot_of(self.servable(self.sequences(x))))
        self.state.insert(self.rng.permutation(len(self.nodes.pickups)))
        self.annealer.forget()
        for temperature in TEMPERATURES:
            count = self.iterations // len(TEMPERATURES)
            self.annealer.run(temperature, count, math.inf, self.monitor)
        self.reporter.report(self.annealer.incumbent, self.annealer.iterations)
        self.in_vain = self.in_vain + 1 if self.monitor.best is before else 0
        self.spent += time.perf_counter() - began

    def sequences(self, x: Mapping[Arc, float]) -> list[list[int]]:
        """Each vehicle walks from its origin, drawing arcs by their values, as far as it gets."""
        nodes = self.nodes
        onward = grouped((i, j) for (i, j), value in x.items() if value > 0.01)
        routes, taken = [[origin] for origin in nodes.origins], set(nodes.destinations)
        for k in self.rng.permutation(len(routes)):
            route = routes[k]
            while heads := [j for j in onward.get(route[-1], ()) if j not in (*taken, *route)]:
                weights = np.array([x[route[-1], j] for j in heads]) ** 2
                route.append(heads[self.rng.choice(len(heads), p=weights / weights.sum())])
            taken |= set(route).difference(nodes.transfer_points)
            route.append(nodes.destinations[k])
        return routes

    def servable(self, sequences: list[list[int]]) -> Draft:
        """The sequences, with only the requests and calls that fit. Requests come in any order."""
        nodes = self.nodes
        draft = Draft(list(zip(nodes.origins, nodes.destinations, strict=True)))
        for r in self.rng.permutation(len(nodes.pickups)).tolist():
            for visits, transfers in self.journeys(r, sequences):
                routes = [
                    [node for node in sequence if node in kept or (k, node) in visits]
                    for k, (sequence, kept) in enumerate(zip(sequences, draft.routes, strict=True))
                ]
                larger = Draft(routes, [*draft.transfers, *transfers])
                if self.loads_fit(larger) and self.state.load(self.state.snapshot_of(larger)):
                    draft = larger
                    break
        return draft

    def journeys(
        self, r: int, sequences: list[list[int]]
    ) -> Iterator[tuple[set[tuple[int, int]], list[Transfer]]]:
        """The ways for a request along the sequences, with one transfer at most."""
        pickup, delivery = self.nodes.pickups[r], self.nodes.deliveries[r]
        visitor = {node: k for k, sequence in enumerate(sequences) for node in sequence}
        if pickup not in visitor or delivery not in visitor:
            return
        giver, taker = visitor[pickup], visitor[delivery]
        after = sequences[giver][sequences[giver].index(pickup) :]
        before = sequences[taker][: sequences[taker].index(delivery)]
        stops = {(giver, pickup), (taker, delivery)}
        if delivery in after:
            yield stops, []
        elif giver != taker:
            for point in (node for node in after if node in before):
                yield stops | {(giver, point), (taker, point)}, [Transfer(r, point, giver, taker)]

    def loads_fit(self, draft: Draft) -> bool:
        """Whether no vehicle leaves a node with more than it can carry."""
        nodes = self.nodes
        change = np.zeros((len(draft.routes), len(nodes)))
        change[:, nodes.pickups], change[:, nodes.deliveries] = nodes.demand, -nodes.demand
        for r, point, giver, taker, _ in draft.transfers:
            change[giver, point] -= nodes.demand[r]
            change[taker, point] += nodes.demand[r]
        return all(
            max(accumulate(change[k, list(route)])) <= nodes.capacity[k]
            for k, route in enumerate(draft.routes)
        )
