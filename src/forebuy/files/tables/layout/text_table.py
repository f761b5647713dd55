"""Named columns of cells, as text."""

from collections import Counter
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.tables.cells import Column, Mask, Places, rows_like, text_of
from forebuy.files.tables.layout.body import Body
from forebuy.files.tables.layout.names import find_name
from forebuy.files.tables.spans import Spans
from forebuy.files.tables.time_of_day import TIME
from forebuy.files.tables.values.kinds import Kind, kind_of_cell


class TextTable:
    """The cells of a table as typed. A part of one knows the `_whole` that it was taken from."""

    def __init__(self, body: Body, name: str, sheet: str | None) -> None:
        self._body, self.name, self.sheet = body, name, sheet
        self._kinds: dict[str, Kind] = {}
        self._whole: Self | None = None
        self.columns, self.title, self.footer = tuple(body.names), body.title, body.footer
        self.rows = pd.Index(body.rows, name="row")

    def taken(self, rows: slice | Places) -> Self:
        """Some of the rows. Each column stays of the kind that it has in the whole table."""
        body, part = self._body, copy(self)
        columns = [column.taken(rows) for column in body.columns]
        part._body = replace(body, columns=columns, rows=body.rows[rows])
        part.rows = pd.Index(part._body.rows, name="row")
        part._whole = self if self._whole is None else self._whole
        return part

    def thinned(self, count: int) -> Self:
        """About `count` of the rows, from the whole length of the table."""
        return self.taken(slice(None, None, max(len(self) // count, 1)))

    def __len__(self) -> int:
        return len(self.rows)

    def find(self, name: str | int) -> str:
        """The column that `name` means: its name or a part of it, its number, or its letter."""
        if isinstance(name, str) and name in self.columns:
            return name
        body = self._body
        try:
            return self.columns[find_name(name, body.names, body.labels, body.positions, "column")]
        except InputError as error:
            raise error.but(key=self.place(), file=self.name) from None

    def kind(self, column: str | int) -> Kind:
        """What most of the column's filled cells are."""
        name = self.find(column)
        if name not in self._kinds:
            whole = self if self._whole is None else self._whole
            kinds = Counter(map(kind_of_cell, whole._column(name).sample()))
            self._kinds[name] = kinds.most_common(1)[0][0] if kinds else Kind.BLANK
        return self._kinds[name]

    def holds_times(self, column: str | int) -> bool:
        """Whether the column has times of day without dates."""
        sample = self._column(column).sample(5)
        return bool(sample) and all(TIME.fullmatch(f" {text_of(cell)}") for cell in sample)

    def text(self, column: str | int) -> pd.Series:
        """The cells as typed, trimmed; an empty one is ""."""
        texts, codes = self.labels(column)
        cells = np.array(texts, dtype=object)[codes]
        return pd.Series(cells, self.rows, dtype=object, name=self.find(column))

    def labels(self, column: str | int) -> tuple[list[str], Places]:
        """The different texts in the column, and each row's place among them."""
        return self._column(column).labels

    def matching(self, column: str | int, test: Callable[[str], object]) -> Mask:
        """Which cells have a text that passes `test`."""
        return self._column(column).matching(test)

    def blanks(self, column: str | int) -> Mask:
        """Which cells are empty."""
        cells = self._column(column)
        if isinstance(cells.cells, Spans):
            blank = np.zeros(len(self), dtype=bool)
            blank[rows_like([cells.cells], np.arange(len(self)), [""])] = True
            return blank
        return ~cells.matching(bool)

    def repeats(self, column: str | int) -> Mask:
        """Which cells are the same as the one above."""
        codes = self._column(column).codes
        return np.append(False, codes[1:] == codes[:-1])

    def place(self, column: str | None = None, row: int | None = None) -> str:
        """Where a cell is, for a message."""
        parts = (
            self.sheet and f'sheet "{self.sheet}"',
            column and f'column "{column}"',
            row and f"row {row}",
        )
        return ", ".join(str(part) for part in parts if part)

    def error(
        self, cause: str, remedy: str, column: str | None = None, choices: Sequence[str] = ()
    ) -> InputError:
        """An error that is placed in this table, or in one `column` of it."""
        return InputError(cause, remedy, self.place(column), self.name, choices)

    def _column(self, column: str | int) -> Column:
        return self._body.columns[self.columns.index(self.find(column))]
