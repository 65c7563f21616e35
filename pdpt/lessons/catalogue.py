"""The lessons, in the order of a course. Links name them by their slugs."""

from collections.abc import Mapping

from pdpt.lessons import (
    decomposition,
    generation,
    lower_bound,
    neighbourhood_search,
    only_way,
    race,
    why_transfer,
)
from pdpt.lessons.slides import Lesson

_COURSE = (
    Lesson("transfers", "Why transfer?", why_transfer.build, range(2, 5), 3, most_own=5),
    Lesson("search", "One search step", neighbourhood_search.build, range(5, 9), 7, most_own=25),
    Lesson("benders", "Benders", decomposition.build, range(2, 5), 3, most_own=4),
    Lesson("generator", "Making a day", generation.build, range(10, 51), 25),
    Lesson("bound", "The lower bound", lower_bound.build, range(3, 6), 4, most_own=5, runs="auto"),
    Lesson("gap", "The gap", race.build, range(6, 21), 15, most_own=25),
    Lesson("only-way", "The only way", only_way.build, range(10, 21), 10, runs="search"),
)

LESSONS: Mapping[str, Lesson] = {lesson.slug: lesson for lesson in _COURSE}
