"""A seed gives the instance, and with an iteration limit the plan, that it gave at first."""

import pytest

import pdpt
from pdpt.solvers.common.nodes import Nodes
from pdpt.solvers.common.scheduling import draft_of, earliest_plan
from tests.compatibility import observations
from tests.compatibility.recorded import expected


def at_earliest(day, plan):
    nodes = Nodes(day)
    return earliest_plan(nodes, draft_of(nodes, plan))


@pytest.mark.parametrize("case", expected("generated"), ids=lambda case: case["digest"])
def test_a_seed_generates_the_same_instance(case):
    assert observations.instance_digest(pdpt.generate(**case["settings"])) == case["digest"]


@pytest.mark.parametrize("case", expected("plans"), ids=lambda case: case["options"]["solver"])
def test_a_heuristic_finds_the_same_plan(case):
    """The first release's related removal drew no rank, as with a determinism of 0."""
    options = case["options"]
    if options["solver"] != "search":
        options = options | {"parameters": {"determinism": 0, **options.get("parameters", {})}}
    assert observations.heuristic_plan(case["instance"], options, at_earliest) == case["plan"]
