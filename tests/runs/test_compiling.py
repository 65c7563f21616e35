import subprocess
import sys

import pytest

from pdpt.runs import compiling

AFTERWARDS = """
from numba.core import event
import pdpt
from pdpt.lessons.catalogue import LESSONS
from pdpt.lessons.slides import Setting
from pdpt.runs import compiling

compiling.begin()
for work in ("auto", "generator", "rlns", "rules"):
    compiling.wait_for(work)
with event.install_recorder("numba:compiler_lock") as recorder:
    pdpt.solve(pdpt.generate(25, sketch=True), "auto", time_limit=1)
    pdpt.solve(pdpt.generate(5, sketch=True, scenario="courier"), "auto", time_limit=1)
    LESSONS["transfers"].build(Setting(0, 3))
print(len(recorder.buffer))
"""


def test_afterwards_generating_solving_and_the_first_lesson_compile_and_load_nothing():
    result = subprocess.run([sys.executable, "-c", AFTERWARDS], capture_output=True, text=True)
    assert result.stdout.strip() == "0", result.stderr


def test_a_child_that_dies_keeps_nobody_waiting(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiling, "_ready", {})
    monkeypatch.setattr(compiling, "_compile", divmod)  # which fails on its arguments
    for stage in compiling.STAGES:
        monkeypatch.setitem(compiling.STAGES, stage, pytest.fail)
    compiling.begin()
    for work in ("auto", "generator", "milp"):
        compiling.wait_for(work)
    assert not list(tmp_path.glob("compiled-*"))
