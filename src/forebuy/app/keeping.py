"""A visitor's work, kept in the server's memory so that a reload of the page finds it again."""

import secrets
import threading
from typing import Any

import streamlit as st

from forebuy.app.form import Form

_TOKEN = "work"
_PARTS = ("draft", "list", "page")
_MOST_KEPT = 8
_kept: dict[str, dict[str, Any]] = {}
_lock = threading.Lock()


def restore() -> None:
    """Take up the work that the page's address names, or give the address a new name."""
    state = st.session_state
    if _TOKEN not in state:
        token = st.query_params.get(_TOKEN, "")
        work = _kept.get(token)
        state.update(work or {})
        state[_TOKEN] = token if work is not None else secrets.token_urlsafe(16)
    if st.query_params.get(_TOKEN) != state[_TOKEN]:
        st.query_params[_TOKEN] = state[_TOKEN]


def keep() -> None:
    """Note the work as it stands. That which has lain the longest makes room."""
    state = st.session_state
    token, work = state[_TOKEN], {part: state[part] for part in _PARTS if part in state}
    with _lock:
        _kept.pop(token, None)
        _kept[token] = work
        for oldest in list(_kept)[:-_MOST_KEPT]:
            for each in _kept.pop(oldest).values():
                if isinstance(each, Form):
                    each.forget()
