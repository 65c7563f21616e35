"""Routes drawn along real streets, and which distance a plan has optimised."""

from itertools import pairwise

import shapely

from pdpt._geometry import great_circle_km
from pdpt.city.roads import leg_shapes, measured_on, router_of
from pdpt.city.street_sources import streets_for
from pdpt.instance import Instance
from pdpt.plan import Plan
from pdpt.views.document import Paths
from pdpt.views.itinerary import known_part

SMOOTHING_DEGREES = 3e-5


def has_real_streets(instance: Instance) -> bool:
    """Whether there are real streets at hand to draw the day's routes along."""
    streets = streets_for(instance)
    return streets is not None and streets.roads is not None


def street_paths(instance: Instance, plan: Plan) -> Paths:
    """The shortest drive for each leg of the plan; nothing without real streets."""
    streets = streets_for(instance)
    if streets is None or streets.roads is None:
        return {}
    legs = [
        (source.location, target.location)
        for route in known_part(instance, plan).routes
        for source, target in pairwise(route.stops)
    ]
    shapes = leg_shapes(instance, legs)
    if shapes is None:
        router = router_of(streets)
        ends = (instance.coordinates[[instance.index[at] for at in leg]] for leg in legs)
        # The limit keeps the search local. A leg that needs a longer detour is drawn straight.
        shapes = [router.shape(a, b, 2000 + 2500 * float(great_circle_km(a, b))) for a, b in ends]
    lines = (shapely.LineString(shape).simplify(SMOOTHING_DEGREES) for shape in shapes)
    return {leg: shapely.get_coordinates(line)[1:-1] for leg, line in zip(legs, lines, strict=True)}


def measure(instance: Instance, *, along_streets: bool) -> str:
    """Which distance was optimised, and whether the routes are drawn in another way."""
    drawn = "along streets" if along_streets else "straight"
    if instance.travel.metric != "matrix":
        name, true_to_it = "Straight-line distance", not along_streets
    elif measured_on(instance):
        name, true_to_it = "Road distance", along_streets
    else:
        name, true_to_it = "The day's own distance table", False
    claim = f"Costs rest on {name.lower()}" if instance.priced else f"{name} was optimised"
    return f"{claim}{'' if true_to_it else f', but routes are drawn {drawn}'}."
