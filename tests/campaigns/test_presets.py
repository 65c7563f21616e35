"""The presets ask for the paper's instances, and find them wherever the user has them."""

import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from pdpt import InputError, Options
from pdpt.campaigns.design import Design, Method
from pdpt.campaigns.instance_sources import entries_of, sources_at, sources_in
from pdpt.campaigns.presets import PRESETS, Athens
from pdpt.city.street_sources import silent, sketch

SAMPLE = (Path(__file__).parents[1] / "formats" / "samples" / "lyu-yu.txt").read_text()


def zipped(files):
    with zipfile.ZipFile("days.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return Path("days.zip")


@pytest.mark.parametrize("name", ["loose", "tight", "warm-start"])
def test_a_preset_picks_its_files_from_the_whole_set(name, data):
    sources, preset = sources_at(data / "lyu-yu"), PRESETS[name]
    assert len(preset.short.instances.entries(sources)) == preset.short.instances.count
    assert len(preset.full.instances.among(sources)) == preset.full.instances.count * 7 // 10


def test_a_zip_gives_its_instances_in_order_and_nothing_else():
    days = {"set/R10-0.txt": SAMPLE, "set/R5-0.txt": SAMPLE}
    litter = dict.fromkeys(["README.txt", "__MACOSX/set/R5-0.txt", "set/._R5-0.txt", "a.csv"], "?")
    entries = entries_of(sources_at(zipped(days | litter)))
    assert [(it.name, it.family) for it in entries] == [("R5-0", "R5"), ("R10-0", "R10")]


def test_all_unreadable_members_are_named():
    with pytest.raises(InputError, match=r"days.zip/a.txt: line 1.*\ndays.zip/b.json: "):
        entries_of(sources_at(zipped({"a.txt": "?", "b.json": "{", "c.txt": SAMPLE})))


def test_a_zip_that_is_cut_short_or_unpacks_to_too_much_is_refused():
    data = zipped({"a.txt": " " * 3_000_000}).read_bytes()
    with pytest.raises(InputError, match="larger than the limit of 1 MB"):
        sources_in(data, "days.zip", limit=1_000_000)
    with pytest.raises(InputError, match="damaged"):
        sources_in(data[:100], "days.zip")


def test_the_athens_suite_has_sixty_days_in_three_window_classes():
    assert Athens().count == 60
    entries = Athens((5,), 2).entries(sketch(), silent)
    assert [entry.windows for entry in entries] == list("SSMMLL")
    assert len({entry.digest for entry in entries}) == 6


def test_rlns_stops_by_its_own_rule_beside_timed_solvers():
    preset = PRESETS["warm-start"]
    methods = preset.methods(preset.full, Options(), rivals=["auto", "lbbd"])
    limits = [(it.solver, it.options.time_limit) for it in methods]
    assert limits == [("lbbd", 3600), ("rlns", None), ("lbbd-plus", 3600), ("auto", 3600)]


def test_the_price_preset_has_each_day_at_each_price_and_refuses_a_solver_without_costs():
    suite = replace(PRESETS["prices"].short.instances, sizes=(5,), handover_costs=(0, 2))
    entries = suite.entries(sketch(), silent)
    assert len(entries) == suite.count
    kinds = {(it.windows, it.handover_cost) for it in entries}
    assert kinds == {(windows, price) for windows in "SML" for price in (0, 2)}
    assert Design("prices", entries, [Method.of("search", Options())])
    with pytest.raises(InputError, match=r"rlns cannot express .*cost_per_hour"):
        Design("prices", entries, [Method.of("rlns", Options())])
