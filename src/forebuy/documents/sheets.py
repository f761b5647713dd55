"""A workbook's sheet as a plain table, which sorts and filters. Text is never a formula."""

import datetime
import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

ROW = "#"
"""Stands in a formula for the number of its own row."""
TEXT = {"num_format": "@", "valign": "top", "text_wrap": True, "align": "left", "indent": 1}
_INPUT = {"bg_color": "#FFF8DC"}

_HEADING = {"bold": True, "bottom": 1, "bg_color": "#E9ECEF", "text_wrap": True}
_ALERT = {"font_color": "#9C0006", "bg_color": "#FFC7CE"}
_WIDEST, _PADDING, _LINE_HEIGHT, _MOST_LINES = 70, 4, 15, 20
_LONGEST_CELL = 32_767


@dataclass
class Column:
    """A cell that has one of the `formulas` is that formula's saved result.

    If it `is_input`, the other cells are shaded. A cell is red where the formula `alert` holds.
    What is typed must meet the formula `rule`, or the `refusal` is shown.
    """

    heading: str
    cells: Sequence[Any]
    style: Mapping[str, Any]
    formulas: Sequence[str | None] = ()
    is_hidden: bool = False
    is_input: bool = False
    alert: str = ""
    rule: str = ""
    refusal: str = ""
    width: float = 0.0


@dataclass
class Sheet:
    """A line is drawn above each row that `starts` a group. The first `frozen` columns stay.

    If a column is named as `printed`, those after it are only for the screen.
    """

    name: str
    columns: dict[str, Column]
    starts: set[int] = field(default_factory=set)
    frozen: int = 0
    has_filter: bool = True
    printed: str = ""

    def cell(self, column: str) -> str:
        """How a formula names that column's cell in its own row, which sorting keeps right."""
        return f"{self._letter(column)}{ROW}"

    def whole(self, column: str) -> str:
        """How any sheet names that column, with any rows that are added to it."""
        return "'{0}'!${1}:${1}".format(self.name, self._letter(column))

    def _letter(self, column: str) -> str:
        from xlsxwriter.utility import xl_col_to_name

        return str(xl_col_to_name(list(self.columns).index(column)))


def write_sheet(book: Any, sheet: Sheet, date: datetime.date) -> None:
    """Add it to an XlsxWriter `book`, set up for printing."""
    page, heights = book.add_worksheet(sheet.name), dict[int, int]()
    for place, column in enumerate(sheet.columns.values()):
        width = column.width or _width(column)
        # With the column's format, a code that is typed into a new row keeps its zeros.
        options = {"hidden": column.is_hidden}
        page.set_column(place, place, width, book.add_format(dict(column.style)), options)
        page.write_string(0, place, column.heading, book.add_format({**column.style, **_HEADING}))
        _write_cells(book, page, place, column, sheet.starts)
        _write_checks(book, page, place, column)
        for row, cell in enumerate([column.heading, *column.cells]):
            if isinstance(cell, str) and len(cell) > width - _PADDING and not column.is_hidden:
                heights[row] = max(heights.get(row, 1), _lines(cell, int(width - _PADDING)))
    # Not every spreadsheet makes room for wrapped text by itself.
    for row, lines in heights.items():
        page.set_row(row, _LINE_HEIGHT * lines)
    page.freeze_panes(1, sheet.frozen)
    if sheet.has_filter:
        page.autofilter(0, 0, len(column.cells), len(sheet.columns) - 1)
    if sheet.printed in sheet.columns:
        page.print_area(0, 0, len(column.cells), list(sheet.columns).index(sheet.printed))
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)
    page.set_header(f"&L{sheet.name}, {date}&RPage &P of &N")


def _write_cells(book: Any, page: Any, place: int, column: Column, starts: set[int]) -> None:
    styles = {
        (is_shaded, is_ruled): book.add_format(
            {**column.style, **(_INPUT if is_shaded else {}), "top": int(is_ruled)}
        )
        for is_shaded in (False, True)
        for is_ruled in (False, True)
    }
    formulas = column.formulas or [None] * len(column.cells)
    for at, (cell, formula) in enumerate(zip(column.cells, formulas, strict=True)):
        row, style = at + 1, styles[column.is_input and not formula, at in starts]
        if formula:
            page.write_formula(row, place, formula.replace(ROW, str(row + 1)), style, cell)
        elif is_blank(cell):
            if at in starts or column.is_input:
                page.write_blank(row, place, None, style)
        elif isinstance(cell, str):
            page.write_string(row, place, cell[:_LONGEST_CELL], style)
        elif isinstance(cell, datetime.date):
            page.write_datetime(row, place, cell, style)
        else:
            page.write_number(row, place, cell, style)


def _write_checks(book: Any, page: Any, place: int, column: Column) -> None:
    cells = 1, place, len(column.cells), place
    if column.alert and column.cells:
        when = {"type": "formula", "criteria": f"={column.alert.replace(ROW, '2')}"}
        page.conditional_format(*cells, when | {"format": book.add_format(_ALERT)})
    if column.rule and column.cells:
        rule = {"validate": "custom", "value": f"={column.rule.replace(ROW, '2')}"}
        page.data_validation(*cells, rule | {"error_message": column.refusal})


def is_blank(cell: Any) -> bool:
    """A table's missing figure is NaN."""
    return cell is None or cell == "" or (isinstance(cell, float) and math.isnan(cell))


def _width(column: Column) -> float:
    texts = (f"{c:,.2f}" if isinstance(c, float) else str(c) for c in set(column.cells))
    longest_word = max(map(len, column.heading.split()))
    return min(max(*map(len, texts), longest_word + 1, 5) + _PADDING, _WIDEST)


@lru_cache(maxsize=4096)
def _lines(text: str, width: int) -> int:
    return min(len(textwrap.wrap(text[: _MOST_LINES * width], width)), _MOST_LINES) or 1
