import math
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from pdpt import InputError
from pdpt._geometry import great_circle_km
from pdpt.city import street_sources
from pdpt.city.generator import generate_on
from pdpt.city.recipe import Recipe
from pdpt.city.roads import RoadTable, leg_shapes, router_of
from tests.city import towns
from tests.city.towns import corner


def at(*points):
    return np.array(points)[:, ::-1]


def km_between(*points):
    return RoadTable(towns.streets()).travel(at(*points), "km", 30).distance


def test_every_entry_is_the_shortest_path_that_networkx_finds():
    town, graph = towns.streets(), towns.graph()
    node_at = {(it["x"], it["y"]): node for node, it in graph.nodes(data=True)}
    lengths = dict(nx.all_pairs_dijkstra_path_length(graph, weight="length"))
    nodes = [node_at[lon, lat] for lon, lat in town.nodes.tolist()]
    expected = np.array([[lengths[a].get(b, math.inf) for b in nodes] for a in nodes])

    table = RoadTable(town)
    table.travel(town.nodes[::3], "km", 30)  # what it knows already must fit in with the rest
    travel = table.travel(town.nodes, "hm", 30)
    assert travel.distance * 100 == pytest.approx(expected, abs=0.011)
    assert travel.duration == pytest.approx(expected / 500, abs=2e-4)


def test_a_one_way_street_is_not_driven_backwards():
    km = km_between(corner(0, 2), corner(0, 3))
    assert km[0, 1] == pytest.approx(0.236, abs=1e-3)
    assert km[1, 0] == pytest.approx(0.236 + 2 * 0.3336, abs=1e-3)


def test_the_way_to_the_nearest_junction_counts_but_not_within_one_address():
    yard = (corner(2, 2)[0] + 0.0005, corner(2, 2)[1])
    km = km_between(yard, corner(1, 2), yard)
    assert km[0, 1] == pytest.approx(0.0556 + 0.3336, abs=1e-3)
    assert km[0, 2] == 0


def test_rounding_breaks_no_triangle():
    points = towns.CENTRE + np.random.default_rng(0).uniform(-0.009, 0.009, (40, 2))
    km = km_between(*points)
    assert (km[:, None, :] <= km[:, :, None] + km + 1e-12).all()


def test_far_and_cut_off_points_are_named():
    field, sea, roadside = (44.995, 9.009), (44.9, 9.0), (45.0091, 8.975)
    points = corner(3, 3), field, sea, towns.LANE[0], roadside
    assert dict(router_of(towns.streets()).faults(at(*points))) == {
        1: "lies 0.6 km from the nearest street, and that counts as driven",
        2: "lies 11.1 km from the nearest street, and no road leads there",
        3: "lies on streets that are cut off from the rest",
    }
    assert np.isfinite(km_between(*points)[0]).tolist() == [True, True, False, False, True]


def test_a_leg_is_drawn_as_long_as_it_is_measured():
    town = towns.streets()
    day = generate_on(town, Recipe(requests=6, vehicles=1, radius_km=1, roads=True))
    legs = list(pairwise(location.id for location in day.locations))
    for (a, b), shape in zip(legs, leg_shapes(day, legs), strict=True):
        drawn = great_circle_km(shape[:-1], shape[1:]).sum()
        assert 10 * drawn == pytest.approx(day.distances[day.index[a], day.index[b]], abs=1e-3)
    assert leg_shapes(generate_on(town, Recipe(requests=6, vehicles=1)), legs) is None


def test_the_sketch_gives_no_road_distances():
    with pytest.raises(InputError, match="need real streets"):
        generate_on(street_sources.sketch(), Recipe(roads=True))
