"""Which lesson, step and day are shown. All of it is in the link, so any slide can be shared."""

from collections.abc import Callable

import streamlit as st

from pdpt.city.streets import Streets
from pdpt.dashboard.map_settings import usual_streets
from pdpt.dashboard.visitor import workspace
from pdpt.formats import instance_json
from pdpt.instance import Instance
from pdpt.lessons.catalogue import LESSONS
from pdpt.lessons.slides import Deck, Lesson, Setting
from pdpt.runs import compiling

SEEDS = range(1_000_000)
MOST_OWN_VEHICLES = 5
MOST_OWN_POINTS = 5
DRAWN = ""


def lesson_picker() -> Lesson:
    """The lesson in the link, and tabs to choose another."""
    lesson = LESSONS.get(st.query_params.get("lesson", "")) or next(iter(LESSONS.values()))
    st.query_params["lesson"] = st.session_state["lesson"] = lesson.slug
    numbers = {slug: number for number, slug in enumerate(LESSONS, start=1)}
    st.segmented_control(
        "Lesson",
        list(LESSONS),
        format_func=lambda slug: f"{numbers[slug]} · {LESSONS[slug].title}",
        required=True,
        label_visibility="collapsed",
        key="lesson",
        on_change=lambda: _open_lesson(st.session_state["lesson"]),
    )
    return lesson


def day_settings(lesson: Lesson) -> Setting:
    """The seed and the day in the link, and a popover to change them."""
    own = workspace()
    fitting = {
        saved.id: saved.name
        for saved in own.instances()
        if 0 < saved.requests <= lesson.most_own
        and saved.vehicles <= MOST_OWN_VEHICLES
        and saved.transfer_points <= MOST_OWN_POINTS
        and not own.instance(saved.id).rules
    }
    chosen = st.query_params.get("on", DRAWN)
    values = {
        "seed": _number("seed", SEEDS, 0),
        "requests": _number("requests", lesson.sizes, lesson.usual_size),
        "on": chosen if chosen in fitting else DRAWN,
    }
    st.session_state.update({f"learn-{name}": value for name, value in values.items()})
    with st.popover("Change the day", icon=":material/casino:"):
        if lesson.most_own:
            st.selectbox(
                "Day",
                [DRAWN, *fitting],
                format_func=lambda day: fitting.get(day, "Drawn from the seed"),
                help=f"Your own days of up to {lesson.most_own} requests are listed too, unless "
                "they have costs or further rules: this lesson is about the paper's problem.",
                key="learn-on",
                on_change=_linker("on"),
            )
        st.number_input("Seed", SEEDS[0], SEEDS[-1], key="learn-seed", on_change=_linker("seed"))
        st.number_input(
            "Requests",
            lesson.sizes[0],
            lesson.sizes[-1],
            disabled=values["on"] != DRAWN,
            key="learn-requests",
            on_change=_linker("requests"),
        )
    day = own.instance(chosen) if chosen in fitting else None
    seed, requests = st.session_state["learn-seed"], st.session_state["learn-requests"]
    return Setting(seed, requests, day, usual_streets())


@st.cache_resource(
    max_entries=64,
    show_spinner="Running the solver. The very first time it is compiled, in about 20 s",
    hash_funcs={Instance: instance_json.dumps, Streets: lambda streets: streets.key},
)
def deck_of(
    slug: str, seed: int, requests: int, own: Instance | None, streets: Streets | None
) -> Deck:
    """A lesson's slides. A class that opens one link shares one run."""
    compiling.wait_for(LESSONS[slug].runs)
    return LESSONS[slug].build(Setting(seed, requests, own, streets))


def stepper(lesson: Lesson, steps: int) -> int:
    """Back and Next, which the arrow keys also press. Returns the position of the slide."""
    step = min(_number("step", range(1, 1000), 1), steps)
    slugs = list(LESSONS)
    following = slugs[slugs.index(lesson.slug) + 1 :]
    row = st.container(horizontal=True, vertical_alignment="center", key="stepper")
    row.button("Back", shortcut="Left", disabled=step == 1, on_click=_go_to, args=(step - 1,))
    if step == steps and following:
        row.button("Next lesson", shortcut="Right", on_click=_open_lesson, args=(following[0],))
    else:
        row.button(
            "Next",
            shortcut="Right",
            type="primary",
            disabled=step == steps,
            on_click=_go_to,
            args=(step + 1,),
        )
    row.progress(step / steps, f"Step {step} of {steps}")
    return step - 1


def _number(name: str, allowed: range, usual: int) -> int:
    text = st.query_params.get(name, "")
    return int(text) if text.isdecimal() and len(text) < 10 and int(text) in allowed else usual


def _go_to(step: int) -> None:
    st.query_params["step"] = str(step)


def _open_lesson(slug: str) -> None:
    st.query_params["lesson"] = slug
    for name in ("step", "seed", "requests", "on"):
        st.query_params.pop(name, None)


def _linker(name: str) -> Callable[[], None]:
    def put_in_link() -> None:
        st.query_params[name] = str(st.session_state[f"learn-{name}"])
        st.query_params.pop("step", None)

    return put_in_link
