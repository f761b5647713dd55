"""The cost and sales files: how each was read, and the choices that correct it."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from forebuy.app.display import say, show_summary
from forebuy.app.draft import COLUMN_KEYS, Draft
from forebuy.app.entries import Choice, Entry, Text
from forebuy.app.fields import FILE_FIELDS
from forebuy.app.questions import all_entries
from forebuy.app.views.readiness import is_about_a_file
from forebuy.app.widgets import ask, go_to, in_rows, tied, uploader
from forebuy.errors import InputError
from forebuy.files.histories import sales_rows
from forebuy.files.scenario.fits import found_once
from forebuy.files.tables import ReadOptions, read_tables
from forebuy.files.tables.series.labels import conditions
from forebuy.fit.periods import date_text
from forebuy.present.charts.fit import demand_charts
from forebuy.present.labels import Labels
from forebuy.summary import Summary, Table, number

_AUTOMATIC = {"": "Automatic"}
_DATE_ORDERS = {
    "day-first": "Day first: 31/01/24",
    "month-first": "Month first: 01/31/24",
    "year-first": "Year first: 24/01/31",
}
_DECIMALS = {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
_COLUMNS = {
    "cost": ("column", "date_column", "quantity_column", "item_column", "supplier_column"),
    "demand": ("date_column", "quantity_column", "price_column", "revenue_column", "item_column"),
}
_ROWS_SHOWN = 4
_MOST_CHOICES = 5000


class _Sheet(Choice):
    """Another sheet has other columns."""

    def write(self, draft: Draft, value: str) -> None:
        table = self.key.partition(".")[0]
        draft.change({f"{table}.{key}": None for key in COLUMN_KEYS})
        super().write(draft, value)


class _Where(Text):
    """Conditions such as Shop=North, with semicolons between them."""

    def read(self, draft: Draft) -> str:
        try:
            found = conditions(draft.get(self.key))
        except InputError:
            return super().read(draft)
        return "; ".join(f"{column}={label}" for column in found for label in found[column])

    def write(self, draft: Draft, value: str) -> None:
        parts = [part.strip() for part in re.split(r";(?=[^;]*=)", value) if part.strip()]
        draft.change({self.key: parts[0] if len(parts) == 1 else parts or None})

    def add(self, draft: Draft, condition: str) -> None:
        """Narrow the rows further."""
        self.write(draft, f"{self.read(draft)};{condition}")


def show(draft: Draft) -> None:
    say("What you pay", tag="h2")
    label = "Cost history: dates and costs, as a spreadsheet or CSV"
    _file(draft, "cost", label, _show_costs)
    say("What you sell (optional)", tag="h2")
    label = "Sales history: dates, quantities and prices, as a spreadsheet or CSV"
    _file(draft, "demand", label, _show_sales)
    go_to("Your business", "Next: your business", primary=True)


def _file(draft: Draft, table: str, label: str, show_reading: Callable[[Draft], None]) -> None:
    uploader(table, label, lambda files: draft.use_file(table, *files.popitem()), many=False)
    name = draft.get(f"{table}.history")
    if name is None:
        say("There is no file, so the figures under Your business are used.", "note")
        return
    for entry in in_rows(_choices(draft, table)):
        # In a table of stacked series, a label such as Copper names the costs.
        ask(entry, draft, open_ended=entry.key == "cost.column")
    with st.container(key=f"reading-{table}"):
        try:
            show_reading(draft)
        except InputError as error:
            say(str(error), "error")
            _offer_choices(draft, error)
    st.button("Do without this file", key=f"drop-{table}", on_click=draft.drop_file, args=(table,))


def _offer_choices(draft: Draft, error: InputError) -> None:
    """A menu of the labels that would settle `error`. Columns have their menus already."""
    key = error.setting
    if key.endswith(".item"):
        write = partial(Text(key, "").write, draft)
    elif key.endswith(".where") and all("=" in each for each in error.choices):
        write = partial(_Where(key, "").add, draft)
    else:
        return
    if error.choices:
        link = tied(f"choice-{key}", None, write)
        st.selectbox("Which one?", error.choices[:_MOST_CHOICES], index=None, **link)


def _choices(draft: Draft, table: str) -> list[Entry]:
    sheets, columns = _contents(draft, table)
    entries: list[Entry] = []

    def field(key: str) -> tuple[str, str]:
        return f"{table}.{key}", FILE_FIELDS[key]

    if sheets or draft.get(f"{table}.sheet") is not None:
        entries.append(_Sheet(*field("sheet"), options=_AUTOMATIC | sheets))
    entries += [Choice(*field(key), options=_AUTOMATIC | columns) for key in _COLUMNS[table]]
    return [
        *entries,
        Text(*field("item"), "if the file has several"),
        _Where(*field("where"), "such as Shop=North"),
        Choice(*field("date_order"), options=_AUTOMATIC | _DATE_ORDERS),
        Choice(*field("decimal"), options=_AUTOMATIC | _DECIMALS),
        Text(*field("encoding"), "automatic"),
    ]


def _contents(draft: Draft, table: str) -> tuple[dict[str, str], dict[str, str]]:
    """The sheets and columns to choose from, as far as the file can be read."""
    name = str(draft.get(f"{table}.history"))
    sheet, encoding = (draft.get(f"{table}.{key}") for key in ("sheet", "encoding"))
    chosen = ReadOptions(sheet and str(sheet), encoding=encoding and str(encoding))

    def look(options: ReadOptions) -> tuple[dict[str, str], dict[str, str]]:
        found = read_tables(draft.bundle().open_file(name), options)
        return {s: s for s in found[0].sheets}, {c: c for each in found for c in each.columns}

    for options in (chosen, ReadOptions()):
        with suppress(InputError):
            asked = (name, hash(draft.files.get(name)), options)
            return found_once(draft.form, asked, partial(look, options))
    return {}, {}


def _show_costs(draft: Draft) -> None:
    summary = draft.cache.reading(draft.get("cost"), draft.bundle().open_file).summary()
    if "cost.history" in draft.borrowed:
        about = " ".join(draft.about_example.replace("#", "").replace("`", "").split())
        summary = replace(summary, notes=[*summary.notes, f"This is the example's file. {about}"])
    _complain(draft, "cost")
    show_summary(summary)


def _show_sales(draft: Draft) -> None:
    rows = draft.once("sales", lambda: sales_rows(draft.get("demand"), draft.bundle().open_file))
    first = [
        [date_text(date), *(number(value, 8) for value in values)]
        for date, *values in rows.frame.head(_ROWS_SHOWN).itertuples()
    ]
    header = ["Date", *(str(name).capitalize() for name in rows.frame.columns)]
    sample = Table(f"The first of {len(rows.frame):,} rows, as read", header, first)
    _complain(draft, "demand")
    show_summary(Summary(rows.name, (), rows.notes, rows.warnings, [sample]))
    try:
        scenario = draft.scenario()
    except InputError:
        return
    if fit := scenario.demand_fit:
        warnings = [text for text in fit.warnings if text not in rows.warnings]
        summary = replace(fit.summary(), title="", warnings=warnings, tables=(), notes=())
        show_summary(summary, demand_charts(fit, Labels.of(scenario.problem)).values())


def _complain(draft: Draft, table: str) -> None:
    """Show an error that a fit found in this table's files, though they could be read."""
    error, names = draft.error(), (draft.get(f"{table}.{k}") for k in ("history", "price_history"))
    is_here = error and (error.file in names or error.key.startswith(f"{table}."))
    if error and is_here and is_about_a_file(error):
        say(str(error), "error")
        # A history that is too coarse, or gives no curve, is not mended by reading it another way.
        remedies = {"period": "period =", "demand.curve": "curve ="}
        for key in in_rows([key for key, words in remedies.items() if words in error.remedy]):
            ask(all_entries(draft)[key], draft)
