import numpy as np
import pytest
from scipy.optimize import linprog

from pdpt.solvers.common.difference_constraints import Times

SIZE = 7


@pytest.mark.parametrize("seed", range(60))
def test_objectives_in_turn_reach_what_linear_programming_does(seed):
    rng = np.random.default_rng(seed)
    opens = rng.uniform(0, 30, SIZE)
    limits = np.column_stack([opens, opens + rng.uniform(5, 80, SIZE)]).tolist()
    times, rows, sides = Times(), [], []
    for limit in limits:
        times.add(*limit)
    for _ in range(9):
        first, second = rng.choice(SIZE, 2, replace=False).tolist()
        minutes = rng.uniform(0, 15) if first < second else -rng.uniform(0, 40)
        times.require(first, minutes, second)
        rows.append(np.eye(SIZE)[first] - np.eye(SIZE)[second])
        sides.append(-minutes)

    feasible = linprog(np.zeros(SIZE), rows, sides, bounds=limits).success
    assert times.solve() == feasible
    for _ in range(3 * feasible):
        weights = rng.choice([0, 0, 1, -1, 0.3, -2.5], SIZE)
        times.minimise(dict(enumerate(weights.tolist())))
        least = linprog(weights, rows, sides, bounds=limits).fun
        assert weights @ times.value == pytest.approx(least, abs=1e-5)
        rows.append(weights)
        sides.append(least + 1e-9)
    if feasible:
        times.hasten()
        earliest = linprog(np.ones(SIZE), rows, sides, bounds=limits).x
        assert times.value == pytest.approx(earliest, abs=1e-5)
