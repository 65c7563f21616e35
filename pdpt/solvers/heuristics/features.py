"""The paper's measures of requests: how unlike two are, and how hard one is to insert."""

from collections.abc import Sequence

import numpy as np

from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.heuristics.kernels.arrays import Floats


def mahalanobis(nodes: Nodes) -> Floats:
    """The Mahalanobis distance between each two requests' feature vectors.

    A feature that is constant, or follows from the others, makes the covariance singular. The
    pseudo-inverse leaves such features out.
    """
    pickups, deliveries = _halves(nodes)
    if len(pickups) < 2:
        return np.zeros((len(pickups), len(pickups)))
    position = nodes.instance.coordinates[nodes.place]
    columns = [nodes.demand, *position[pickups].T, *position[deliveries].T]
    columns += [values[half] for values in (nodes.opens, nodes.service) for half in _halves(nodes)]
    features = np.column_stack([_scaled(column) for column in columns])
    variances, axes = np.linalg.eigh(np.cov(features, rowvar=False))
    kept = variances > 1e-10 * variances.max()
    white = (features - features.mean(axis=0)) @ axes[:, kept] / np.sqrt(variances[kept])
    squares = (white**2).sum(axis=1)
    distances: Floats = np.sqrt(np.maximum(squares[:, None] + squares - 2 * white @ white.T, 0))
    return distances


def shaw(nodes: Nodes, weights: Sequence[float]) -> Floats:
    """The dissimilarity of Shaw removal, with weights for demand, travel time and earliest time."""

    def apart(values: Floats) -> Floats:
        return np.abs(values[:, None] - values)

    travel = sum(_finite(nodes.least_minutes(half[:, None], half)) for half in _halves(nodes))
    timing = sum(apart(nodes.opens[half]) for half in _halves(nodes))
    return weights[0] * apart(nodes.demand) + weights[1] * travel + weights[2] * timing


def difficulty(nodes: Nodes) -> Floats:
    """Insertion difficulty: large, far, slow to serve and tightly timed requests are hard."""
    pickups, deliveries = _halves(nodes)
    drive = nodes.least_minutes(pickups, deliveries)
    width = nodes.closes - nodes.opens
    harder = (nodes.demand, drive, nodes.service[pickups], nodes.service[deliveries])
    easier = (width[pickups], width[deliveries])
    return np.asarray(sum(map(_scaled, harder)) - sum(map(_scaled, easier)), dtype=np.float64)


def _halves(nodes: Nodes) -> tuple[np.ndarray, np.ndarray]:
    return np.array(nodes.pickups, dtype=np.int64), np.array(nodes.deliveries, dtype=np.int64)


def _finite(values: Floats) -> Floats:
    """Infinity counts as twice the largest finite value."""
    largest = float(values.max(where=np.isfinite(values), initial=0))
    return np.minimum(values, 2 * min(largest, 1e300) or 1)


def _scaled(values: Floats) -> Floats:
    """Min-max scaling, under which a constant becomes 0."""
    values = _finite(values)
    spread = np.ptp(values) if len(values) else 0
    return (values - values.min()) / spread if spread else np.zeros(len(values))
