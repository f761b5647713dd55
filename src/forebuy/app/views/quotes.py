"""Forward quotes, uploaded or pasted, and what they come to in the user's own money and unit."""

from functools import partial

import streamlit as st

from forebuy.app.display import say, show_summary
from forebuy.app.draft import Draft
from forebuy.app.entries import Select
from forebuy.app.questions import QUOTE_READING, QUOTE_TERMS
from forebuy.app.widgets import ask, ask_to_settle, in_rows, tied, uploader
from forebuy.messages import joined
from forebuy.messages.figures import money, number
from forebuy.model import Problem
from forebuy.scenario.quotes.path import QuotedPath
from forebuy.summary import Summary, Table

_PASTED = "pasted-quotes.txt"
_HOW = "Paste the table with its headings. Then click outside the box, and it is read."
_LINE_HEIGHT, _MOST_LINES = 24, 14


def ask_for_quotes(draft: Draft) -> None:
    """The quotes, their unit and currency, and how they were read."""
    label = "Quotes: delivery months and prices, as a spreadsheet or CSV"
    uploader("quotes", label, lambda files: draft.use_quotes(*files.popitem()), many=False)
    name = draft.get("cost.quotes")
    text = draft.files.get(_PASTED, b"").decode(errors="replace") if name == _PASTED else ""
    height = _LINE_HEIGHT * (min(text.count("\n"), _MOST_LINES) + 4)
    link = tied("pasted-quotes", text, partial(_paste, draft))
    st.text_area("Or paste them", height=height, placeholder=_HOW, **link)
    if name is None:
        return
    if "cost.quotes" in draft.borrowed:
        say("These quotes are the example's, and invented.", "invented")
    elif name != _PASTED:
        say(f"The quotes are from {name}.", "note")
    for entry in in_rows(QUOTE_TERMS):
        ask(entry, draft)
    error = draft.error()
    is_in_use = any(draft.get(entry.key) is not None for entry in QUOTE_READING)
    with st.expander("Correct how they are read", is_in_use or bool(error and error.file == name)):
        for entry in in_rows(QUOTE_READING):
            ask(entry, draft)
    if error and error.setting.endswith("quotes_column"):
        ask_to_settle(Select("cost.quotes_column", ""), draft, error)
    if error is None and (path := draft.scenario().quotes):
        table = _converted(path, draft.scenario().problem)
        how = [joined(path.notes), path.reason]
        show_summary(Summary("", (), how, path.warnings, [table] if table.rows else []))
    st.button("Do without quotes", on_click=draft.drop_quotes)


def _paste(draft: Draft, text: str) -> None:
    if text.strip():
        draft.use_quotes(_PASTED, text.encode())
    elif draft.get("cost.quotes") == _PASTED:
        draft.drop_quotes()


def _converted(path: QuotedPath, problem: Problem) -> Table:
    amount = partial(money, currency=problem.currency)
    rows = [
        [quote.name, number(quote.price, 7), amount(own), amount(own + path.gap)]
        for quote in dict.fromkeys(filter(None, path.contracts))
        for own in [quote.price * path.scale]
    ]
    header = ["Delivery", "Quote", "In your money and unit", "With your gap"]
    return Table("The quotes within the plan's horizon", header, rows, words=[0])
