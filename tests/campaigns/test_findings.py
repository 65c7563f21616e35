"""Tables, charts' figures and tests, against values worked out on paper."""

import math

import pandas as pd
import pytest

from pdpt.campaigns import analysis, paper_tables, significance
from pdpt.runs import Mark

NONE = math.nan


def runs_with(family="f", **methods):
    """For each method, a distance or a dict of figures for each day."""
    rows = []
    for method, results in methods.items():
        for day, result in enumerate(results):
            row = {"method": method.replace("_", "-"), "day": day, "instance": f"{family}-{day}"}
            row |= {"family": family, "seed": 0, "bound": NONE, "time": 1.0, "time_limit": 60.0}
            row |= {"proven": False, "status": "feasible", "requests": 25, "windows": "S"}
            rows.append(
                row
                | {"handover_cost": None}
                | (result if isinstance(result, dict) else {"distance": result})
            )
    runs = pd.DataFrame(rows)
    return runs.assign(
        gap=1 - runs["bound"] / runs["distance"],
        method=pd.Categorical(runs["method"], runs["method"].unique()),
    )


def exact(bound, distance, time=60.0):
    return {"bound": bound, "distance": distance, "time": time, "proven": bound == distance}


def test_means_are_over_runs_with_a_plan_and_the_papers_stand_beside_them():
    runs = runs_with(
        "PDPT-R20-K2-T1-Q100",
        milp=[exact(90, 100), exact(150, NONE)],
        lbbd=[exact(100, 100, 10), exact(160, 200)],
    )
    [(_, row)] = paper_tables.paper_table(runs).iterrows()
    assert list(row["milp"]) == pytest.approx([90, 100, 10, 60, "1 of 2", "0 of 2"])
    assert list(row["lbbd"]) == pytest.approx([130, 150, 10, 35, "2 of 2", "1 of 2"])
    assert list(row["milp, the paper"]) == [2.81, 1985, "9 of 10"]
    [(_, row)] = paper_tables.paper_table(runs, common=True).iterrows()
    assert list(row["lbbd"])[:4] == [100, 100, 0, 10]
    assert "milp, the paper" not in row


def test_the_papers_distances_stand_beside_a_whole_group():
    table = paper_tables.paper_table(runs_with("PDPT-R20-K2-T1-Q100", milp=[exact(90, 100)] * 10))
    assert list(table.iloc[0]["milp, the paper"]) == [1135.55, 1163.69, 2.81, 1985, "9 of 10"]


def test_a_heuristic_has_its_best_and_its_mean_over_the_seeds():
    seeds = [{"day": 0, "instance": "x", "seed": n, "distance": d} for n, d in enumerate((10, 14))]
    table = paper_tables.paper_table(runs_with(rlns=seeds), "instance")
    assert table.loc["x"].to_dict() == {
        ("rlns", "Best UB"): 10,
        ("rlns", "Avg UB"): 12,
        ("rlns", "Time (s)"): 1,
        ("rlns", "Feasible"): "2 of 2",
    }


def test_the_warm_starts_measures():
    runs = runs_with(
        lbbd=[exact(100, 100, 50), exact(80, 100)],
        rlns=[125, 100],
        lbbd_plus=[exact(100, 100, 20), exact(90, 100)],
    )
    assert list(paper_tables.warm_start_table(runs).loc["f"]) == pytest.approx([10, 15, 10, 30])


def test_a_profile_counts_failures_and_waits_for_runs_not_yet_made():
    runs = runs_with(a=[10, 30, NONE, 0, 7], b=[10, 20, 5, 0])
    found = analysis.profiles(runs, runs["distance"])
    assert found["a"].to_dict() == {1: 0.5, 1.5: 0.75}
    assert found["b"].to_dict() == {1: 1}


def test_gaps_by_size():
    gaps = analysis.gaps_by_size(runs_with(a=[exact(60, 100)], b=[80])).set_index("method")
    assert list(gaps["to_best"]) == pytest.approx([0.2, 0])
    assert list(gaps["proven"]) == pytest.approx([0.4, NONE], nan_ok=True)


def test_a_saving_needs_a_full_plan_on_both_sides():
    runs = runs_with(a=[90, 70, 10], b=[100, 100, NONE])
    runs = runs.assign(solver="s", transfers_allowed=runs["method"] == "a")
    assert analysis.savings(runs).to_dict("records") == [
        {"requests": 25, "windows": "S", "saving": pytest.approx(0.2), "days": 2}
    ]


def test_convergence_begins_when_every_seed_has_a_plan():
    class Histories:
        def history(self, run):
            return [Mark(at, "plan", cost) for at, cost in ([(1, 30), (3, 10)], [(2, 20)])[run]]

    runs = runs_with(a=[10, 20]).assign(run=[0, 1], time=4.0)
    curve = analysis.convergence(Histories(), runs)[["seconds", "low", "median", "high"]]
    assert curve.to_numpy().tolist() == [[2, 20, 25, 30], [3, 10, 15, 20], [4, 10, 15, 20]]


@pytest.mark.parametrize(
    ("days", "verdict"), [(5, "too few differences to tell"), (6, "b is better")]
)
def test_a_clean_sweep_has_the_chance_of_so_many_coins(days, verdict):
    runs = runs_with(a=[101 + day for day in range(days)], b=[100] * days)
    [test] = significance.comparisons(runs)
    assert (test.p, test.wins, test.verdict) == (pytest.approx(2 / 2**days), (0, days), verdict)


def test_more_comparisons_raise_the_bar_and_more_seeds_do_not_lower_it():
    runs = runs_with(a=range(101, 107), b=[100] * 6, c=[100] * 6)
    tests = significance.comparisons(
        pd.concat([runs.assign(seed=n) for n in range(9)], ignore_index=True)
    )
    assert [test.p for test in tests] == pytest.approx([3 / 32, 3 / 32, 1])
    assert [test.verdict for test in tests] == ["could be noise", "could be noise", "no difference"]


def test_names_stay_text_in_csv_and_latex():
    table = paper_tables.paper_table(runs_with("=1&_%", **{"@x#": [3]}))
    assert paper_tables.as_csv(table).splitlines() == [
        "Days,'@x#: Best UB,'@x#: Avg UB,'@x#: Time (s),'@x#: Feasible",
        "'=1&_%,3.0,3.0,1.0,1 of 1",
    ]
    latex = paper_tables.as_latex(table)
    assert r"=1\&\_\% & 3.00 & 3.00 & 1.00 & 1 of 1 \\" in latex
    assert r"\multicolumn{4}{c}{@x\#}" in latex


def test_savings_in_money_are_kept_apart_by_price_and_need_a_transfer():
    relayed = [{"distance": 90, "transfers": 2}, {"distance": 99, "transfers": 0}]
    runs = runs_with(a=relayed, b=[100, 100])
    runs = runs.assign(solver="s", transfers_allowed=runs["method"] == "a")
    runs = runs.assign(handover_cost=5.0 * runs["day"])
    assert analysis.savings(runs).empty
    by_price = analysis.savings(runs, priced=True)
    assert by_price["handover_cost"].tolist() == [0, 5]
    assert by_price["saving"].tolist() == pytest.approx([0.1, 0])
