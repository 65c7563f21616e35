"""A campaign's runs as a data frame, and the figures that its charts and tests show."""

import itertools

import numpy as np
import pandas as pd

from pdpt.campaigns.campaign_store import CampaignStore
from pdpt.plan import OPTIMALITY_TOLERANCE

_NUMBERS = (
    "cost",
    "bound",
    "gap",
    "time",
    "time_to_best",
    "transfers",
    "unserved",
    "time_limit",
    "handover_cost",
)


def runs_of(store: CampaignStore) -> pd.DataFrame:
    """A row for each run that has been made; no rows and no columns before the first.

    `distance` is the cost of a plan that serves every request, and is missing for any other.
    """
    rows = list(store.rows())
    if not rows:
        return pd.DataFrame()
    runs = pd.DataFrame(map(tuple, rows), columns=rows[0].keys())
    runs = runs.astype(dict.fromkeys(_NUMBERS, float) | {"transfers_allowed": bool})
    labels = [method.label for method in store.methods().values()]
    return runs.assign(
        method=pd.Categorical(runs["method"], labels).remove_unused_categories(),
        distance=runs["cost"].where(runs["unserved"] == 0),
        proven=runs["status"].isin(["optimal", "infeasible"]),
    )


def cost_name(runs: pd.DataFrame) -> str:
    """What `distance` is called on screen. It is money if a day is priced."""
    return "cost" if runs["handover_cost"].count() else "distance"


def side_by_side(runs: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """`values` with a column for each method, on the instances and seeds that all have run."""
    table = runs.assign(value=values, made=True).pivot(
        index=["day", "seed"], columns="method", values=["value", "made"]
    )
    return table["value"][table["made"].notna().all(axis=1)].astype(float)


def profiles(runs: pd.DataFrame, values: pd.Series) -> dict[str, pd.Series]:
    """Performance profiles, after Dolan and Moré. Lower values are better; a missing one failed.

    For each method: by ratio to the best method, the share of runs that are within that ratio.
    """
    table = side_by_side(runs, values)
    best = table.min(axis=1)
    ratios = table.div(best, axis=0).mask(table.le(best * (1 + OPTIMALITY_TOLERANCE), axis=0), 1.0)
    return {
        str(method): column[np.isfinite(column)].value_counts().sort_index().cumsum() / len(table)
        for method, column in ratios.items()
    }


def gaps_by_size(runs: pd.DataFrame) -> pd.DataFrame:
    """Mean gaps by method and number of requests.

    `proven` is the gap to a run's own bound. `to_best` is that to the best plan of any run.
    """
    best = runs.groupby("day")["distance"].transform("min")
    to_best = (1 - best / runs["distance"]).mask(runs["distance"] == best, 0.0)
    gaps = runs.assign(to_best=to_best).groupby(["method", "requests"], observed=True)
    return gaps.agg(proven=("gap", "mean"), to_best=("to_best", "mean")).reset_index()


def savings(runs: pd.DataFrame, *, priced: bool = False) -> pd.DataFrame:
    """The mean share of the distance that transfers save, by size and window class.

    Each run with transfers is set against that of the same solver, instance and seed without.
    With `priced`, it is the share of the cost on the priced days, also by `handover_cost`.
    """
    wanted = (runs["distance"] > 0) & (runs["handover_cost"].notna() == priced)
    full = runs[wanted].fillna({"windows": ""})
    kinds = ["requests", "windows", "handover_cost"] if priced else ["requests", "windows"]
    keys = ["day", "solver", "seed", *kinds]
    pairs = full[full["transfers_allowed"]].merge(full[~full["transfers_allowed"]], on=keys)
    pairs["saving"] = 1 - pairs["distance_x"] / pairs["distance_y"]
    if priced:  # a plan with no transfer differs from the other only by the luck of the search
        pairs["saving"] = pairs["saving"].where(pairs["transfers_x"] > 0, 0.0)
    groups = pairs.groupby(kinds)
    return groups.agg(saving=("saving", "mean"), days=("day", "nunique")).reset_index()


def convergence(store: CampaignStore, runs: pd.DataFrame, most_seeds: int = 50) -> pd.DataFrame:
    """The best plan and the bound over time, for the runs of one instance.

    For each method and `kind`: the `low`, `median` and `high` over the seeds, from the moment
    when every seed that ever has a value has one, until the longest run ends.
    """
    parts = []
    for (method, own), kind in itertools.product(
        runs.groupby("method", observed=True), ("plan", "bound")
    ):
        histories = (store.history(int(run)) for run in own["run"][:most_seeds])
        curves = [{it.seconds: it.value for it in marks if it.kind == kind} for marks in histories]
        if curves := [curve for curve in curves if curve]:
            table = pd.DataFrame(dict(enumerate(curves))).sort_index()
            table = table.reindex(table.index.union([runs["time"].max()])).ffill().dropna()
            spread = {"low": table.min(axis=1), "median": table.median(axis=1)}
            spread |= {"high": table.max(axis=1), "seconds": table.index.to_series()}
            parts.append(pd.DataFrame(spread).assign(method=method, kind=kind))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
