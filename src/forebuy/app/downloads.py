"""Files that are made after the click, so that they hold all that was typed before it.

Streamlit's own button hands over the file of the last run, which lacks what is still in a field.
Ours starts a run, which has that. The run draws a hidden button, and app.js presses it.
"""

import secrets
from collections.abc import Callable

import streamlit as st

_WANTED, _PARCEL = "wanted file", "parcel"


def offer(label: str, name: str, make: Callable[[], bytes | str], **look: object) -> None:
    """A button for the file `name`. `look` goes to `st.button`, and a disabled one gives none."""
    state = st.session_state
    st.button(label, on_click=lambda: state.update({_WANTED: label}), **look)  # type: ignore[arg-type]
    if state.get(_WANTED) == label and not look.get("disabled"):
        with st.spinner("Making the file"):
            state[_PARCEL] = secrets.token_hex(8), name, make()
            del state[_WANTED]


def hand_over() -> None:
    """End every run with this. A file that could not be made is not made later by surprise."""
    st.session_state.pop(_WANTED, None)
    if _PARCEL in st.session_state:
        token, name, content = st.session_state[_PARCEL]
        st.download_button("File", content, name, key=f"parcel-{token}", on_click="ignore")
