"""Who is looking: their workspace, and what their link remembers."""

import streamlit as st

from pdpt.dashboard.service import lab, shared
from pdpt.runs import Workspace

SECRET = "workspace"


def recall(name: str) -> str | None:
    """A value of the link. Streamlit clears the link between pages, so the session backs it up."""
    value: str | None = st.query_params.get(name) or st.session_state.get(f"link-{name}")
    remember(name, value)
    return value


def remember(name: str, value: str | None) -> None:
    """Put a value in the link, where a reload or a second tab finds it. None takes it out."""
    st.session_state[f"link-{name}"] = value
    if value is None:
        if name in st.query_params:
            del st.query_params[name]
    elif st.query_params.get(name) != value:
        st.query_params[name] = value


def workspace() -> Workspace:
    """The visitor's workspace. On a shared server, a newcomer gets one of their own."""
    if not shared():
        return lab().workspace()
    secret = recall(SECRET)
    while (found := lab().visit(secret or "")) is None:
        if secret is not None:
            st.toast("That link opens no workspace here, so you have a new one.", duration="long")
        secret = lab().admit()
        remember(SECRET, secret)
    return found
