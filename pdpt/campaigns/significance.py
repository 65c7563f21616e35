"""Whether one method is better than another by more than noise."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pdpt.campaigns.analysis import cost_name, side_by_side
from pdpt.plan import OPTIMALITY_TOLERANCE

LEVEL = 0.05
FEWEST_PAIRS = 6
"""With fewer differences, even a clean sweep has a chance above LEVEL."""


@dataclass(frozen=True)
class Comparison:
    """Two methods on one measure, of which less is better.

    The `unit` of pairing is the instance, with the mean over its seeds. A campaign of one
    instance pairs seeds.

    `wins` counts the pairs that each method won. `left_out` counts the runs where only one
    has a value. `p` is corrected for the number of comparisons on the measure.
    """

    measure: str
    methods: tuple[str, str]
    unit: str
    pairs: int
    wins: tuple[int, int]
    means: tuple[float, float]
    left_out: int
    leader: int
    p: float

    @property
    def significant(self) -> bool:
        return self.p < LEVEL

    @property
    def verdict(self) -> str:
        if self.significant:
            return f"{self.methods[self.leader]} is better"
        if not sum(self.wins):
            return "no difference"
        return "too few differences to tell" if sum(self.wins) < FEWEST_PAIRS else "could be noise"


def measures(runs: pd.DataFrame) -> dict[str, pd.Series]:
    """What methods are compared on. A run without a proof counts with its whole time limit."""
    bounding = runs.groupby("method", observed=True)["bound"].transform("count") > 0
    made = bounding & (runs["status"] != "failed")
    return {
        cost_name(runs): runs["distance"],
        "gap": 100 * runs["gap"],
        "time to a proof": runs["time"].where(runs["proven"], runs["time_limit"]).where(made),
    }


def comparisons(runs: pd.DataFrame) -> list[Comparison]:
    """Wilcoxon's signed-rank test for each two methods, with Holm's correction in each measure."""
    unit = "day" if runs["day"].nunique() > 1 else "seed"
    found = []
    for measure, values in measures(runs).items():
        table = side_by_side(runs, values)
        pairs = (table[list(two)] for two in itertools.combinations(table.columns, 2))
        found += _corrected([it for two in pairs if (it := _compared(measure, two, unit))])
    return found


def _compared(measure: str, two: pd.DataFrame, unit: str) -> Comparison | None:
    from scipy.stats import wilcoxon  # a second to load, which a single method is spared

    means = two.dropna().groupby(unit).mean()
    if means.empty:
        return None
    first, second = means.to_numpy().T
    # Relative differences, lest large instances outweigh small ones. Gaps are shares already.
    scale = 100 if measure == "gap" else np.maximum(np.maximum(first, second), 1e-300)
    differences = (first - second) / scale
    differences = differences[abs(differences) > OPTIMALITY_TOLERANCE]
    ranks = pd.Series(abs(differences)).rank()
    return Comparison(
        measure,
        (str(two.columns[0]), str(two.columns[1])),
        unit,
        pairs=len(means),
        wins=(int((differences < 0).sum()), int((differences > 0).sum())),
        means=(float(first.mean()), float(second.mean())),
        left_out=int((two.count(axis=1) == 1).sum()),
        leader=int((ranks * np.sign(differences)).sum() > 0),
        p=float(wilcoxon(differences).pvalue) if len(differences) else 1.0,
    )


def _corrected(tests: list[Comparison]) -> list[Comparison]:
    chances, highest = {}, 0.0
    for rank, test in enumerate(sorted(tests, key=lambda test: test.p)):
        highest = chances[test.methods] = min(1.0, max(highest, (len(tests) - rank) * test.p))
    return [replace(test, p=chances[test.methods]) for test in tests]
