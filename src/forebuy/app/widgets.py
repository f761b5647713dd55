"""Streamlit's inputs, tied to the draft: they show its values, and write only when they change."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import streamlit as st

from forebuy.app.display import say
from forebuy.app.draft import Draft
from forebuy.app.entries import Choice, Entry, Number
from forebuy.errors import InputError

_Item = TypeVar("_Item")
_IN_A_ROW = 3


def tied(key: str, value: Any, write: Callable[[Any], None]) -> dict[str, Any]:
    """The arguments that make a widget show `value` and `write` its changes."""
    # Setting an equal value again would wipe out what the user is typing there.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: write(st.session_state[key])}


def in_rows(items: Sequence[_Item]) -> Iterator[_Item]:
    """Each of `items`, while the next cell of a grid is the place to draw in."""
    for start in range(0, len(items), _IN_A_ROW):
        row = items[start : start + _IN_A_ROW]
        for item, column in zip(row, st.columns(_IN_A_ROW), strict=False):
            with column, st.container(gap="xsmall"):
                yield item


def label_of(entry: Entry, draft: Draft) -> str:
    """The entry's label, with the plan's own word for a period."""
    try:
        period = draft.scenario().problem.period
    except InputError:
        period = draft.get("period")
    known = period in ("day", "week", "month", "quarter")
    return entry.label.format(period=period if known else "period")


def ask(entry: Entry, draft: Draft, open_ended: bool = False) -> None:
    """Show one entry. An `open_ended` choice also takes a typed answer."""
    label, value = label_of(entry, draft), entry.read(draft)
    if isinstance(entry, Number) and not (value is None or _fits_a_number_field(value)):
        shown = "a list, kept as it is" if isinstance(value, list) else str(value)
        st.text_input(label, placeholder=shown, disabled=True)
        return
    link = tied(f"entry-{entry.key}", value, lambda new: entry.write(draft, new))
    if isinstance(entry, Choice):
        words = {**entry.options} if value in entry.options else {**entry.options, value: value}
        st.selectbox(
            label,
            list(words),
            format_func=lambda option: str(words.get(option, option)),
            accept_new_options=open_ended,
            **link,
        )
    elif isinstance(entry, Number):
        st.number_input(label, value=None, step=1.0, format="%g", placeholder=entry.blank, **link)
    else:
        st.text_input(label, placeholder=entry.blank, **link)


def _fits_a_number_field(value: Any) -> bool:
    return isinstance(value, float) and abs(value) <= 1e32


def uploader(name: str, label: str, take: Callable[[dict[str, bytes]], None], many: bool) -> None:
    """A place to drop files. They go to `take`, and the place is empty again."""
    state = st.session_state
    key, refusal = f"upload-{name}-{state.get('uploads', 0)}", f"refusal-{name}"

    def arrive() -> None:
        arrived = state[key] if many else [state[key]]
        state["uploads"] = state.get("uploads", 0) + 1
        try:
            take({each.name: each.getvalue() for each in arrived})
        except InputError as error:
            state[refusal] = str(error)

    st.file_uploader(label, accept_multiple_files=many, key=key, on_change=arrive)
    if refusal in state:
        say(state.pop(refusal), "error")


def go_to(page: str, label: str, primary: bool = False) -> None:
    """A button that opens another page."""
    kind: Any = "primary" if primary else "secondary"
    st.button(label, type=kind, on_click=lambda: st.session_state.update(page=page))
