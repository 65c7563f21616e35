"""An instance as solvers see it: numbered nodes, with their data in arrays.

Requests may share a location, and a depot may be a transfer point, but each role gets a node of
its own. With n requests and m vehicles the order is: n pickups, n deliveries, m origins,
m destinations, then the transfer points. So request r has the nodes r and n + r.
"""

from functools import cached_property

import numpy as np

from pdpt.instance import Instance, Matrix
from pdpt.solvers.common.costs import ArcCosts


class Nodes:
    """The nodes of one instance. `place[node]` is the node's position in `instance.locations`."""

    def __init__(self, instance: Instance) -> None:
        requests, vehicles = instance.requests, instance.vehicles
        n, m = len(requests), len(vehicles)
        ids = [
            *(request.pickup for request in requests),
            *(request.delivery for request in requests),
            *(vehicle.origin for vehicle in vehicles),
            *(vehicle.destination or vehicle.origin for vehicle in vehicles),
            *instance.transfer_points,
        ]
        locations = [instance.location(name) for name in ids]

        self.instance = instance
        self.ids = tuple(ids)
        self.pickups = range(n)
        self.deliveries = range(n, 2 * n)
        self.origins = range(2 * n, 2 * n + m)
        self.destinations = range(2 * n + m, 2 * n + 2 * m)
        self.transfer_points = range(2 * n + 2 * m, len(ids))
        self.place = np.array([instance.index[name] for name in ids], dtype=np.int64)
        self.opens = np.array([location.window[0] for location in locations])
        self.closes = np.array([location.window[1] for location in locations])
        self.service = np.array([location.service for location in locations])
        self.demand = np.array([request.demand for request in requests], dtype=np.float64)
        self.capacity = np.array([vehicle.capacity for vehicle in vehicles], dtype=np.float64)
        self.costs = ArcCosts(instance, self.place)

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def minutes(self) -> Matrix:
        """Driving time from node to node, without service; infinity where there is no arc."""
        return self.instance.durations[np.ix_(self.place, self.place)]
