"""One slide, beside the map."""

from pathlib import Path

import streamlit as st

from pdpt.dashboard.learn import activities
from pdpt.lessons.slides import Scene, Slide

STYLE = Path(__file__).with_name("slide.css")


def show(slide: Slide, seed: int) -> Scene:
    """Draw all but the map, and return what the map is to show."""
    st.html(STYLE)
    scene = slide.scene
    with st.container(key="slide"):
        st.header(slide.title, anchor=False)
        st.markdown(slide.text)
        if slide.formula:
            st.latex(slide.formula)
        if slide.table:
            st.table(list(slide.table), hide_index=True, border="horizontal")
        if slide.figure is not None:
            with st.container(key="slide-chart", height=200, border=False):
                st.plotly_chart(slide.figure, height="stretch", config={"staticPlot": True})
        match slide.activity:
            case "try":
                return activities.own_plan(scene.day)
            case "score":
                activities.score(scene.day, scene.plan)
            case "race":
                return activities.live_race(scene.day, seed)
    return scene
