"""Cells as they come from a file: text, or a workbook's own numbers and dates."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.files.tables.spans import Spans

Cells = NDArray[np.object_]
Grid = Sequence[Cells | Spans]
Mask = NDArray[np.bool_]
Places = NDArray[np.intp]
Merge = tuple[tuple[int, int], tuple[int, int]]
"""The first and the last cell of a merged range, each as a row and a column from 0."""

UNSAVED = "#UNSAVED!"
"""Stands in a workbook's cell whose formula has no saved value."""
ZERO_DATE = "1900-01-00"
"""Stands for a workbook's date of zero, as Excel shows it. It is no day."""

_ERROR = re.compile(r"#[\w/¡¿ ]+[!?]|#N/?[AVD]|Err:\d+|##+", re.IGNORECASE)
_PADDING = " \t\xa0\ufeff"
_MISSING = re.compile(
    r"[-–—―－.…:?*_/]*|#?n[./]? ?[advc]\.?(?: .*)?|nan|nat|<na>|null|\(null\)|none|nil|missing|\\n"
    r"|k\. ?a\.|s/[od]|x|w|no data|not available|#[\w/¡¿]+[!?]|#+|err:\d+|: [a-z]{1,3}",
    re.IGNORECASE,
)
# How programs keep a cell as text in a spreadsheet: ="00123" and '=name.
_GUARDED = re.compile(r"""="(.*)"|'('*[-=+@].*)""", re.DOTALL)
_TIDY = r"[-./0-9A-Za-z]*"  # such a cell is its own text
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\ufeff\u200b\u200e\u200f")


class Shown(float):
    """A workbook's number, with the `text` that its format shows: 00024, 8% or 10 cases."""

    __slots__ = ("text",)
    text: str

    @classmethod
    def of(cls, number: float, text: str) -> Shown:
        """`number`, shown as `text`."""
        cell = cls(number)
        cell.text = text
        return cell

    def __eq__(self, other: object) -> bool:
        return type(other) is Shown and self.text == other.text and self.real == other.real

    __hash__ = float.__hash__


def text_of(cell: Any) -> str:
    """A cell as typed, without the spaces around it."""
    if isinstance(cell, str):
        text = cell.strip()
        if not text.isascii():
            text = unicodedata.normalize("NFC", text).translate(_INVISIBLE).strip()
        guarded = _GUARDED.fullmatch(text) if text.startswith(("=", "'")) else None
        return (guarded[1] or guarded[2] or "") if guarded else text
    if isinstance(cell, Shown):
        return cell.text
    if isinstance(cell, float):
        if 1e16 <= cell < 1e24:  # a long barcode
            return f"{Decimal(repr(float(cell))):f}"
        return "" if cell != cell else repr(float(cell)).removesuffix(".0")
    if isinstance(cell, dt.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return str(cell).lower() if isinstance(cell, bool) else str(cell)


def texts_of(grid: Grid, row: int) -> list[str]:
    """The cells of one row, as typed."""
    return [text_of(cells[row]) for cells in grid]


def column_number(letters: str) -> int:
    """The number of a spreadsheet's column: A is 1 and AA is 27."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def is_missing(text: str) -> bool:
    """Whether `text` is empty, or one of the marks that stand for no value."""
    return _MISSING.fullmatch(text) is not None


def is_error(text: str) -> bool:
    """Whether `text` is a spreadsheet's mark for a value that it could not work out."""
    return _ERROR.fullmatch(text) is not None


def rows_like(grid: Grid, rows: Places, texts: Sequence[str]) -> Places:
    """Those of `rows` whose cells are `texts`."""
    for cells, text in zip(grid, texts, strict=True):
        if isinstance(cells, Spans):
            # Only a cell of about the right length can match, with quotes or spaces around it.
            excess = cells.lengths[rows] - len(text.encode())
            rows = rows[(excess >= 0) & (excess <= 3)]
            if text or cells.lengths[rows].any():
                codes, distinct = cells[rows].factorize()
                rows = rows[_are(distinct, text)[codes]]
        else:
            rows = rows[_are(cells[rows], text)]
        if not rows.size:
            break
    return rows


def _are(cells: Cells, text: str) -> Mask:
    return np.array(
        [isinstance(c, str) and c.strip(_PADDING) == text for c in cells.tolist()], bool
    )


@dataclass(frozen=True, eq=False)
class Column:
    """A column's cells. Each distinct one is read once, which makes long tables quick."""

    cells: Cells | Spans | pd.Series

    @cached_property
    def _factors(self) -> tuple[Places, Cells]:
        if isinstance(self.cells, Spans):
            return self.cells.factorize()
        try:
            codes, distinct = pd.factorize(self.cells)
        except TypeError:  # a frame's cells may be lists
            codes, distinct = pd.factorize(pd.Series(self.cells).map(str, na_action="ignore"))
        cells = np.asarray(distinct.astype(object), dtype=object)
        if codes.size and codes.min() < 0:
            return np.where(codes < 0, len(cells), codes), np.append(cells, np.array([""], object))
        return codes, cells

    @property
    def codes(self) -> Places:
        """Each row's place in `distinct`."""
        return self._factors[0]

    @property
    def distinct(self) -> Cells:
        """The different cells, in the order in which they first appear."""
        return self._factors[1]

    @cached_property
    def labels(self) -> tuple[list[str], Places]:
        """The different texts, and each row's place among them."""
        cells = self.distinct
        if not all_match(_TIDY, cells):
            cells = np.array(list(map(text_of, cells)), dtype=object)
        places, texts = pd.factorize(cells)
        return list(texts), self.codes if len(texts) == len(places) else places[self.codes]

    def matching(self, test: Callable[[str], object]) -> Mask:
        """Which cells have a text that passes `test`."""
        texts, codes = self.labels
        return np.fromiter(map(test, texts), bool, len(texts))[codes]

    def taken(self, rows: slice | Places) -> Column:
        """Some of the rows."""
        cells = self.cells
        if isinstance(rows, slice) and rows.indices(len(cells)) == (0, len(cells), 1):
            return self
        return Column(cells.iloc[rows] if isinstance(cells, pd.Series) else cells[rows])

    def sample(self, size: int = 60) -> list[Any]:
        """Some cells that hold something, from the whole length of the column."""
        cells = self.taken(slice(None, None, max(len(self.cells) // size, 1))).cells
        filled = _filled(cells.dropna() if isinstance(cells, pd.Series) else cells)
        return filled or _filled(self.distinct[:size])

    @property
    def days(self) -> Column:
        """The column for reading dates from: without times of day, where that saves work."""
        return self._without_times or self

    @cached_property
    def _without_times(self) -> Column | None:
        cells = self.cells.without_times() if isinstance(self.cells, Spans) else self.cells
        return None if cells is self.cells else Column(cells)


def _filled(cells: Iterable[Any]) -> list[Any]:
    return [cell for cell in cells if not is_missing(text_of(cell))]


def as_lines(cells: Cells) -> str | None:
    """The cells one to a line, for one pattern to check them all; None unless all are text."""
    try:
        lines = "\n".join(cells.tolist())
    except TypeError:
        return None
    return lines if lines.count("\n") == len(cells) - 1 else None


def all_match(pattern: str, cells: Cells) -> bool:
    """Whether every cell is text that fits `pattern`, which must not match a line end."""
    lines = as_lines(cells)
    return lines is not None and re.fullmatch(f"(?a)(?:{pattern}\n)*+", lines + "\n") is not None


class UnclearError(Exception):
    """A column can be read two ways. `cell` shows it."""

    def __init__(self, cell: Any, cause: str, remedy: str, choices: Sequence[str] = ()) -> None:
        super().__init__(cause)
        self.cell, self.cause, self.remedy, self.choices = cell, cause, remedy, choices
