"""The workbook that a buyer sends. Every sheet is a plain table, so it sorts and filters."""

import datetime
import io
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from forebuy.orders.listing import words
from forebuy.orders.listing.listing import Listing
from forebuy.orders.listing.tables import DATES, HEADINGS, LABELS

ORDER_COLUMNS = (
    *("supplier", "item", "shop", "description", "quantity", "packs", "pack_size", "unit_cost"),
    *("value", "arrives", "covers_until", "weeks_of_cover", "expected_waste", "bought_ahead"),
    "reason",
)
CHANGE_COLUMNS = (*LABELS, "wanted", "quantity", "value", "cost_of_change", "reason")

_KEPT_IF_EMPTY = ("item", "supplier", "quantity", "unit_cost", "value", "matter", "money", "detail")
_RULED_BY = {"Orders": "supplier", "Accounts": "file"}
_WIDEST, _NOTES_WIDTH, _PADDING, _LINE_HEIGHT = 70, 110, 4, 15
_LONGEST_CELL = 32_767


def by_supplier(orders: pd.DataFrame) -> pd.DataFrame:
    """The lines to order. Within a supplier they keep the stock sheet's order."""
    ordered = orders[orders["quantity"] > 0]
    return ordered.sort_values("supplier", key=lambda names: names.str.casefold(), kind="stable")


def changes(orders: pd.DataFrame) -> pd.DataFrame:
    """The lines that do not get their own choice, the dearest change first."""
    changed = orders[orders["quantity"] != orders["wanted"]]
    return changed.sort_values("cost_of_change", ascending=False, kind="stable")


def workbook(orders: Listing) -> bytes:
    """The list as an XLSX file. Text is written as text, and nothing as a formula."""
    import xlsxwriter

    sheets = {
        "Orders": by_supplier(orders.orders)[list(ORDER_COLUMNS)],
        "Attention": orders.attention,
        "Changed costs": orders.cost_changes,
        "Buy ahead": orders.buy_ahead,
        "Suppliers": orders.suppliers,
        "Changes": changes(orders.orders)[list(CHANGE_COLUMNS)],
        "Prices": orders.prices,
        "All items": orders.orders,
        "Accounts": orders.accounts.drop(columns="export"),
    }
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for name, table in sheets.items():
            if len(table) or name in ("Orders", "Attention"):
                _sheet(book, name, table, orders.date)
        _notes(book, orders)
    return buffer.getvalue()


def _sheet(book: Any, name: str, table: pd.DataFrame, date: datetime.date) -> None:
    sheet = book.add_worksheet(name)
    is_filled = (table.notna() & (table != "")).any()
    if name == "Orders":
        for column in ("expected_waste", "bought_ahead"):
            is_filled[column] = bool(table[column].any())
    columns = [each for each in table.columns if is_filled[each] or each in _KEPT_IF_EMPTY]
    groups = table[_RULED_BY[name]].tolist() if name in _RULED_BY else []
    starts = {at for at in range(1, len(groups)) if groups[at] != groups[at - 1]}
    heights = np.ones(len(table) + 1)
    for place, column in enumerate(columns):
        cells, style = table[column].tolist(), _style(column, table[column])
        heading = {"bold": True, "bottom": 1, "bg_color": "#E9ECEF", "text_wrap": True}
        sheet.write_string(0, place, HEADINGS[column], book.add_format(style | heading))
        sheet.set_column(place, place, width := _width(column, cells))
        heights = np.maximum(heights, [_lines(each, width) for each in (HEADINGS[column], *cells)])
        plain, ruled = book.add_format(style), book.add_format(style | {"top": 1})
        for at, cell in enumerate(cells):
            _write(sheet, at + 1, place, cell, ruled if at in starts else plain)
    for row in np.flatnonzero(heights > 1).tolist():
        sheet.set_row(row, _LINE_HEIGHT * heights[row])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(columns) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_header(f"&L{name}, {date}&RPage &P of &N")


def _style(column: str, cells: pd.Series) -> dict[str, Any]:
    if column in DATES:
        return {"num_format": "yyyy-mm-dd", "valign": "top", "align": "left", "indent": 1}
    if cells.dtype.kind not in "fi":
        return {"num_format": "@", "valign": "top", "text_wrap": True, "align": "left", "indent": 1}
    if column == "change":
        return {"num_format": "+0.0%;-0.0%;0.0%", "valign": "top", "align": "right"}
    if column in (*words.SUMS, *words.PRICES):
        decimals = ".00##" if column in words.PRICES else ".00"
    elif column == "weeks_of_cover":
        decimals = ".0"
    else:
        decimals = ".0##" if (cells.dropna() % 1).any() else ""
    return {"num_format": f"#,##0{decimals}", "valign": "top", "align": "right"}


def _width(column: str, cells: Sequence[Any]) -> float:
    texts = (f"{cell:,.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    longest_word = max(map(len, HEADINGS[column].split()))
    return min(max(*map(len, texts), longest_word + 2, 8) + _PADDING, _WIDEST)


def _lines(cell: Any, width: float) -> int:
    """Not every spreadsheet makes room for wrapped text by itself."""
    is_long = isinstance(cell, str) and len(cell) > width - _PADDING
    return (
        min(len(textwrap.wrap(cell[:_LONGEST_CELL], int(width - _PADDING))), 20) if is_long else 1
    )


def _write(sheet: Any, row: int, column: int, cell: Any, style: Any) -> None:
    if pd.isna(cell) or cell == "":
        sheet.write_blank(row, column, None, style)
    elif isinstance(cell, str):
        sheet.write_string(row, column, cell[:_LONGEST_CELL], style)
    elif isinstance(cell, datetime.date):
        sheet.write_datetime(row, column, cell, style)
    else:
        sheet.write_number(row, column, cell, style)


def _notes(book: Any, orders: Listing) -> None:
    sheet, summary = book.add_worksheet("Notes"), words.summary(orders)
    facts = [f"{fact.label}: {fact.value} {fact.note}".rstrip() for fact in summary.facts]
    warnings = [f"Warning: {text}" for text in summary.warnings]
    sheet.set_column(0, 0, _NOTES_WIDTH)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.write_string(0, 0, summary.title, book.add_format({"bold": True}))
    style = book.add_format({"num_format": "@", "text_wrap": True, "valign": "top"})
    for row, text in enumerate([*facts, *summary.paragraphs, *warnings, *summary.notes], 1):
        _write(sheet, row, 0, text, style)
        sheet.set_row(row, _LINE_HEIGHT * _lines(text, _NOTES_WIDTH))
