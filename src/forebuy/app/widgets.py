"""Streamlit's inputs, tied to the draft: they show its values, and write only when they change."""

import datetime
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from forebuy.app.display import complain
from forebuy.app.entries import Address, Day, FormEntry, Number, Select
from forebuy.app.form import Form
from forebuy.app.typed import as_typed, read_number
from forebuy.errors import InputError

_Item = TypeVar("_Item")
_IN_A_ROW = 3
MOST_CHOICES = 5000
_DAYS = datetime.date(1700, 1, 1), datetime.date(2250, 1, 1)


def tied(key: str, value: Any, write: Callable[[Any], None], redraw: Any = None) -> dict[str, Any]:
    """The arguments that make a widget show `value` and `write` its changes."""
    # Setting an equal value again would wipe out what the user is typing there.
    state, words = st.session_state, f"words of {key}"
    if key not in state or state[key] != value or state.get(words) != redraw:
        state[key], state[words] = value, redraw
    return {"key": key, "on_change": lambda: write(st.session_state[key])}


def in_rows(items: Sequence[_Item]) -> Iterator[_Item]:
    """Each of `items`, while the next cell of a grid is the place to draw in."""
    for start in range(0, len(items), _IN_A_ROW):
        row = items[start : start + _IN_A_ROW]
        for item, column in zip(row, st.columns(_IN_A_ROW), strict=False):
            with column, st.container(gap="xsmall"):
                yield item


def ask(entry: FormEntry, draft: Form, at_fault: bool = False, open_ended: bool = False) -> None:
    """Show one entry, with the error if it is `at_fault`. An `open_ended` menu takes typing too."""
    label, value, key = entry.label_for(draft.period), entry.read(draft), f"entry-{entry.key}"
    write = partial(entry.write, draft)
    if isinstance(entry, Number) and isinstance(value, list):
        st.text_input(label, placeholder="a list, kept as it is", disabled=True)
    elif isinstance(entry, Number):
        link = tied(key, "" if value is None else as_typed(value), partial(entry.take, draft))
        st.text_input(label, placeholder=entry.blank, **link)
    elif isinstance(entry, Select):
        words = {**entry.options} if value in entry.options else {**entry.options, value: value}
        st.selectbox(
            label,
            list(words),
            format_func=lambda option: str(words.get(option, option)),
            accept_new_options=open_ended,
            # The browser knows an option by its words, so it must be told when they change.
            **tied(key, value, write, redraw=words[value]),
        )
    elif isinstance(entry, Address):
        st.text_area(label, **tied(key, value, write))
    elif isinstance(entry, Day):
        st.date_input(label, None, *_DAYS, format="YYYY-MM-DD", **tied(key, value, write))
    else:
        st.text_input(label, placeholder=entry.blank, **tied(key, value, write))
    if at_fault and (error := draft.error()):
        complain(entry.complaint(draft, error), is_beside_field=error.key == entry.key)


def ask_to_settle(menu: Select, draft: Form, error: InputError, open_ended: bool = False) -> None:
    """A menu of the answers that `error` offers, or else of all that `menu` has."""
    options = error.choices[:MOST_CHOICES] or [option for option in menu.options if option]
    if options:
        st.selectbox(
            menu.label or "Which one?",
            options,
            index=None,
            format_func=lambda option: str(menu.options.get(option, option)),
            accept_new_options=open_ended,
            **tied(f"choice-{menu.key}", None, partial(menu.write, draft)),
        )


def remembered(draft: Form, name: str, usual: Any = None) -> dict[str, Any]:
    """The arguments that keep an option of a page while other pages are shown."""
    value = draft.form.get(name, usual)
    return tied(f"option-{name}", value, lambda new: draft.form.update({name: new}))


def remembered_menu(draft: Form, label: str, options: Sequence[str], usual: str = "") -> str:
    """The option that is chosen. At the start, or if that is gone: the `usual` or the first."""
    if draft.form.get(label) not in options:
        draft.form[label] = usual or options[0]
    return str(st.selectbox(label, options, **remembered(draft, label)))


def remembered_number(
    draft: Form, name: str, label: str, blank: str, usual: str = "", most: float = math.inf
) -> float | None:
    """A figure from 0 to `most`, or None if the field is empty. Anything else is refused."""
    text = st.text_input(label, placeholder=blank, **remembered(draft, name, usual)).strip()
    try:
        value = read_number(text) if text else None
    except InputError as error:
        raise error.but(key=label) from None
    if value is not None and not 0 <= value <= most:
        remedy = "Give 0 or more." if value < 0 else f"Give at most {most:g}."
        raise InputError(f"{text} is not possible here", remedy, label)
    return value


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
            state[refusal] = error

    st.file_uploader(label, accept_multiple_files=many, key=key, on_change=arrive)
    if refusal in state:
        complain(state.pop(refusal))


def open_page(page: str) -> None:
    """Show `page` from the next run on."""
    st.session_state.update(page=page)


def go_to(page: str, label: str, primary: bool = False) -> None:
    """A button that opens `page`, unless the user is there."""
    if page != st.session_state.get("page"):
        kind: Any = "primary" if primary else "secondary"
        st.button(label, type=kind, on_click=open_page, args=(page,))
