import json

import numpy as np
import pytest

import pdpt
from pdpt._geometry import great_circle_km
from pdpt.city import what_if
from pdpt.city.generator import generate_on
from pdpt.city.recipe import Recipe
from pdpt.views.courses import has_real_streets, measure, street_paths
from pdpt.views.exports import export
from tests.city import towns
from tests.views.drawn_instances import athens_relay


def solved_town(roads):
    recipe = Recipe(requests=6, vehicles=3, transfer_points=1, radius_km=1.5, roads=roads)
    day = generate_on(towns.streets(), recipe)
    return day, pdpt.solve(day, "rlns", iterations=20)


def drawn_km(day, plan, along_streets):
    features = json.loads(export(day, plan, "geojson", along_streets=along_streets))["features"]
    routes = [it["geometry"] for it in features if it["properties"]["kind"] == "route"]
    lines = [np.array(route["coordinates"]) for route in routes]
    return sum(great_circle_km(line[:-1], line[1:]).sum() for line in lines)


def test_routes_along_the_streets_are_as_long_as_a_road_plan_says():
    day, plan = solved_town(roads=True)
    assert drawn_km(day, plan, along_streets=True) == pytest.approx(plan.cost / 10, rel=1e-3)
    assert measure(day, along_streets=True) == "Road distance was optimised."
    assert measure(day, along_streets=False).endswith("but routes are drawn straight.")


def test_a_straight_line_plan_along_the_streets_is_longer_and_says_so():
    day, plan = solved_town(roads=False)
    assert drawn_km(day, plan, along_streets=False) == pytest.approx(plan.cost / 10)
    assert drawn_km(day, plan, along_streets=True) > 1.1 * plan.cost / 10
    assert measure(day, along_streets=True) == (
        "Straight-line distance was optimised, but routes are drawn along streets."
    )


def test_no_route_is_drawn_along_the_sketch():
    day, plan = athens_relay()
    assert not has_real_streets(day)
    assert street_paths(day, plan) == {}


def test_a_moved_point_is_measured_along_the_streets():
    day, _ = solved_town(roads=True)
    corners = {"a": towns.corner(1, 1)[::-1], "b": towns.corner(3, 4)[::-1]}
    changed = what_if.with_points(day, corners)
    a, b = (changed.index[name] for name in corners)
    assert changed.distances[a, b] == pytest.approx(2 * 3.34 + 3 * 2.36, rel=0.005)
    assert np.array_equal(changed.distances[:-2, :-2], day.distances)
