"""The files of costs, sales and quotes: how each was read, and the choices that correct it."""

import re
from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from forebuy.app.display import complain, say, show_summary
from forebuy.app.draft import Draft
from forebuy.app.entries import FormEntry, FreeText, Select
from forebuy.app.fields import FILE_FIELDS, FORMATS, automatic
from forebuy.app.form import Form
from forebuy.app.questions import SALES_FIT, all_entries
from forebuy.app.views.readiness import page_of
from forebuy.app.widgets import MOST_CHOICES, ask, ask_to_settle, go_to, in_rows, uploader
from forebuy.errors import InputError
from forebuy.files.series.labels import conditions
from forebuy.messages.figures import number
from forebuy.periods import date_text
from forebuy.present.charts.fit import demand_charts
from forebuy.present.labels import Labels
from forebuy.scenario.demand import sales_rows
from forebuy.summary import Summary, Table

_COLUMNS = {
    "cost": ("column", "date_column", "quantity_column", "item_column", "supplier_column"),
    "demand": (
        "date_column",
        "quantity_column",
        "price_column",
        "revenue_column",
        "item_column",
        "shop_column",
        "stock_column",
        "stockout_column",
    ),
}
_SHEET_COLUMNS = ("column", "date_column", "quantity_column", "price_column", "revenue_column")
_ROWS_SHOWN = 4


class _Sheet(Select):
    """Another sheet has other columns."""

    def write(self, draft: Form, value: str) -> None:
        table = self.key.partition(".")[0]
        draft.change({f"{table}.{key}": None for key in _SHEET_COLUMNS})
        super().write(draft, value)


class _Where(FreeText):
    """Conditions such as Shop=North, with semicolons between them."""

    def read(self, draft: Form) -> str:
        try:
            found = conditions(draft.get(self.key))
        except InputError:
            return super().read(draft)
        return "; ".join(f"{column}={label}" for column in found for label in found[column])

    def write(self, draft: Form, value: str) -> None:
        parts = [part.strip() for part in re.split(r";(?=[^;]*=)", value) if part.strip()]
        draft.change({self.key: parts[0] if len(parts) == 1 else parts or None})


class _Narrower(Select):
    """One more condition on the rows."""

    def write(self, draft: Form, value: str) -> None:
        where = _Where(self.key, "")
        where.write(draft, f"{where.read(draft)};{value}")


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
    error, opened = draft.error(), f"open {table}"
    is_open = draft.form[opened] = draft.form.get(opened) or _is_about(error, draft, table)
    with st.expander("Correct how it is read", expanded=is_open):
        for entry in in_rows(_choices(draft, table)):
            # In a table of stacked series, a label such as Copper names the costs.
            ask(entry, draft, open_ended=entry.key in ("cost.column", f"{table}.item"))
    with st.container(key=f"reading-{table}"):
        try:
            show_reading(draft)
        except InputError as error:
            complain(error)
            _offer_choices(draft, error)
    st.button("Do without this file", key=f"drop-{table}", on_click=draft.drop_file, args=(table,))


def _offer_choices(draft: Draft, error: InputError) -> None:
    """A menu of the labels that would settle `error`. Columns have their menus already."""
    key = error.setting
    if key.endswith(".item"):
        draft.form[key] = error.choices[:MOST_CHOICES]
        ask_to_settle(Select(key, ""), draft, error)
    elif key.endswith(".where") and all("=" in each for each in error.choices):
        ask_to_settle(_Narrower(key, ""), draft, error)


def _choices(draft: Draft, table: str) -> list[FormEntry]:
    name = str(draft.get(f"{table}.history"))
    sheets, headings = draft.outline(name, draft.files.get(name, b""), table)
    columns = automatic(heading for each in headings for heading in each)
    entries: list[FormEntry] = []
    items = draft.form.get(f"{table}.item", ())

    def field(key: str) -> tuple[str, str]:
        return f"{table}.{key}", FILE_FIELDS[key]

    if sheets or draft.get(f"{table}.sheet") is not None:
        entries.append(_Sheet(*field("sheet"), options=automatic(sheets)))
    entries += [Select(*field(key), options=columns) for key in _COLUMNS[table]]
    return [
        *entries,
        Select(*field("item"), options={"": "The only one"} | {each: each for each in items}),
        _Where(*field("where"), "such as Shop=North"),
        *(Select(*field(key), options=options) for key, options in FORMATS.items()),
        *(SALES_FIT if table == "demand" else ()),
    ]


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


def _is_about(error: InputError | None, draft: Draft, table: str) -> bool:
    if error is None or page_of(error, draft) != "Your data":
        return False
    names = (draft.get(f"{table}.{key}") for key in ("history", "price_history"))
    key = "demand.holidays" if error.key == "holidays" else error.key
    return error.file in names or key.startswith(f"{table}.")


def _complain(draft: Draft, table: str) -> None:
    """Show an error that a fit found in this table's files, though they could be read."""
    if (error := draft.error()) and _is_about(error, draft, table):
        complain(error)
        # A history that gives no curve is not mended by reading it another way.
        if entry := all_entries(draft).get(error.setting):
            ask(entry, draft)
