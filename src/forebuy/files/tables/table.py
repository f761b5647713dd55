"""A table whose columns can be had as text, numbers or dates."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.files.tables.cells import (
    Column,
    Mask,
    Places,
    UnclearError,
    is_error,
    is_missing,
    text_of,
)
from forebuy.files.tables.layout.body import Body
from forebuy.files.tables.layout.text_table import TextTable
from forebuy.files.tables.layout.time_axis import find_time_axis, joined_dates
from forebuy.files.tables.layout.wide import stacked
from forebuy.files.tables.options import NONE, ReadOptions
from forebuy.files.tables.spans import Spans
from forebuy.files.tables.values.dates import read_dates
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.numbers import Hint, marks_shown, read_numbers, read_varied_numbers
from forebuy.files.vocabulary import is_word
from forebuy.messages import Message, Text, setting
from forebuy.messages.base import Template
from forebuy.messages.figures import listed
from forebuy.messages.tables import TableCells, TableDates, TableFile


class DataTable(TextTable):
    """The rows of a table. Every series that it gives is indexed by the row number in the file.

    `skipped` maps a reason to the rows left out for it. `notes` and `warnings` grow as columns
    are read. `signs` are those that stand beside the numbers of each column, such as $ and kg.
    """

    def __init__(
        self,
        body: Body,
        name: str,
        options: ReadOptions,
        sheet: str | None = None,
        sheets: tuple[str, ...] = (),
        separator: str = "",
    ) -> None:
        super().__init__(body, name, sheet)
        self._options, self.separator, self.sheets = options, separator, sheets
        self.skipped = dict(body.skipped)
        self.notes = list(body.notes)
        self.warnings = list(body.warnings)
        self.signs: dict[str, tuple[str, ...]] = {}

    def __copy__(self) -> DataTable:
        """The same cells, with notes and warnings of its own."""
        twin = object.__new__(DataTable)
        twin.__dict__.update(self.__dict__)
        twin.notes, twin.warnings = [*self.notes], [*self.warnings]
        twin.skipped, twin.signs = dict(self.skipped), dict(self.signs)
        return twin

    def say(self, *messages: Message) -> None:
        """Add each to the notes or the warnings, unless it is there."""
        for message in messages:
            said = self.notes if message.severity == "note" else self.warnings
            if message not in said:
                said.append(message)

    def withdraw(self, warning: Template, column: str | None = None) -> None:
        """Take back the warnings of one kind, or only those about `column`."""
        self.warnings = [
            each
            for each in self.warnings
            if not (warning.made(each) and column in (None, each.facts["column"]))
        ]

    def with_body(self, body: Body) -> DataTable:
        """Other columns and rows from the same file, with what was said of it so far."""
        table = DataTable(body, self.name, self._options, self.sheet, self.sheets, self.separator)
        table.notes, table.warnings = [*self.notes], [*self.warnings]
        table.skipped = dict(self.skipped)
        return table

    def filled(self, sources: Mapping[str, Places]) -> DataTable:
        """With the empty cells of some columns taken from the rows that `sources` give."""
        own = np.arange(len(self))
        columns = [
            column.taken(np.where(self.blanks(name), sources[name], own))
            if name in sources
            else column
            for name, column in zip(self.columns, self._body.columns, strict=True)
        ]
        table = self.with_body(replace(self._body, columns=columns))
        table.notes.append(TableFile.filled_down(columns=list(sources)))
        return table

    def stacked(self, names: Sequence[str], label: str, value: str) -> DataTable:
        """The dates, and a row for each cell under `names`: its heading, and what it holds."""
        again, dated = np.arange(len(self)).repeat(len(names)), self.date_columns()
        columns = [self._column(name).taken(again) for name in dated]
        columns += [Column(np.tile(np.array(names, dtype=object), len(self)))]
        columns += [stacked([self._column(name) for name in names])]
        heads = [*dated, label, value]
        places = range(1, len(heads) + 1)
        table = self.with_body(
            Body(columns, heads, [[n] for n in heads], places, self._body.rows[again])
        )
        table._time_axis = dated
        return table

    def __repr__(self) -> str:
        return f"<DataTable {self.name}: {len(self)} rows of {listed(self.columns)}>"

    def numbers(self, column: str | int) -> pd.Series:
        """The cells as floats: NaN where one is missing, or is among the `unreadable_rows`."""
        name, cells = self.find(column), self._column(column)
        if isinstance(cells.cells, pd.Series) and cells.cells.dtype.kind in "iufb":
            values = cells.cells.to_numpy(float, na_value=np.nan)
            return pd.Series(np.where(np.isinf(values), np.nan, values), self.rows, name=name)
        decimal = self._options.decimal
        if isinstance(cells.cells, Spans) and (
            numbers := read_varied_numbers(cells.cells, decimal)
        ):
            values = numbers.values
        else:
            with self._placing(name, cells):
                numbers = read_numbers(cells.distinct, decimal, self._decimal_hint)
            values = numbers.values[cells.codes]
        if numbers.mark == ",":
            self.say(TableCells.decimal_comma())
        if numbers.by_sign:
            self.say(TableCells.thousands_by_sign(cell=numbers.by_sign, column=name))
        self.signs[name] = numbers.units
        if len(numbers.units) > 1:
            self.say(TableCells.mixed_units(column=name, units=numbers.units))
        return pd.Series(values, self.rows, name=name, copy=False)

    def unreadable_rows(self, column: str | int, with_errors: bool = False) -> Mask:
        """Which cells hold no number and no mark for a missing one. #REF! counts if asked."""
        bad = self.numbers(column).isna().to_numpy().copy()
        cells = self._column(column).taken(np.flatnonzero(bad))
        bad[bad] = cells.matching(lambda t: not is_missing(t) or (with_errors and is_error(t)))
        return bad

    def date_columns(self) -> tuple[str, ...]:
        """The column of dates, or those of the year and its parts; empty if there is none."""
        if self._options.date_column == NONE and NONE not in self.columns:
            return ()
        if self._options.date_column is not None:
            return (self.find(self._options.date_column),)
        return self._time_axis

    @cached_property
    def _time_axis(self) -> tuple[str, ...]:
        if self._whole is not None:
            return self._whole._time_axis
        return find_time_axis({name: self._column(name) for name in self.columns}, self.kind)

    def value_columns(self) -> list[str]:
        """The columns of numbers, apart from any that give the dates."""
        dated = self.date_columns()
        return [n for n in self.columns if n not in dated and self.kind(n) is Kind.NUMBER]

    def prefer_dates(self, column: str | None) -> None:
        """Take the dates from `column`, unless the user has named one."""
        if self._options.date_column is None and column:
            self._options = replace(self._options, date_column=column)

    def dates_like(self, column: str, other: str) -> NDArray[Any]:
        """The days in `column`. If it leaves their order open, the column `other` settles it."""
        if self.kind(column) is not Kind.DATE or other not in self.columns:
            return copy(self).dates(column).to_numpy()
        own, known = self._column(column).days, self._column(other).days
        with self._placing(column, own):
            both = read_dates(np.append(known.distinct, own.distinct), self._options.date_order)
        return both.values[len(known.distinct) :].astype("datetime64[ns]")[own.codes]

    def use_dates_beside(self, column: str) -> None:
        """Of tables side by side, take the dates from the one that `column` is in."""
        dated = [name for name in self.columns if self.kind(name) is Kind.DATE]
        if self._options.date_column is not None or len(dated) < 2:
            return
        (taken, *_), body = self.date_columns(), self._body
        for index, name in enumerate(self.columns[: self.columns.index(column)]):
            if name in dated and index:
                apart = body.positions[index] > body.positions[index - 1] + 1
                after_values = self.kind(self.columns[index - 1]) is Kind.NUMBER
                unqualified = all(is_word(label, "when") for label in body.labels[index][:1])
                taken = name if apart or (after_values and unqualified) else taken
        self._options = replace(self._options, date_column=taken)
        self.notes.append(TableDates.column_taken(column=taken))

    def dates(self, column: str | int | None = None) -> pd.Series:
        """The days (NaT where a row has none), or plain period numbers (floats, if any is NaN)."""
        names = self.date_columns() if column is None else (self.find(column),)
        if not names:
            columns = f". The columns are {listed(self.columns)}."
            remedy = Text("Name it with ", setting("date_column"), columns)
            raise self.error("has no column of dates", remedy, choices=self.columns)
        parts = {name: self._column(name) for name in names}
        cells = parts[names[0]].days if len(names) == 1 else joined_dates(parts)
        with self._placing(names[0], cells):
            dates = read_dates(cells.distinct, self._options.date_order, names[0])
        self.say(*dates.notes)
        values: Any = dates.values
        if values.dtype.kind == "M":
            values = values.astype("datetime64[ns]")
        elif not np.isnan(values).any():
            values = values.astype(np.int64)
        return pd.Series(values[cells.codes], self.rows, name=" and ".join(names), copy=False)

    def _decimal_hint(self) -> Hint:
        """The decimal mark that the table's other numbers show, or that its form implies."""
        if self._whole is not None:
            return self._whole._decimal_hint()
        dated = self.date_columns()
        samples = [cell for name in self.value_columns() for cell in self._column(name).sample()]
        if shown := marks_shown(samples):
            return Hint(shown.pop() if len(shown) == 1 else None, shown=True)
        dotted = any(text_of(c).count(".") == 2 for n in dated for c in self._column(n).sample(2))
        continental = self.separator == ";" or (dotted and self.separator != ",")
        if continental and len(self.columns) > 1:
            return Hint()
        has_commas = any("," in text_of(cell) for cell in samples)
        return Hint(None if has_commas else ".", is_neutral=not dotted)

    @contextmanager
    def _placing(self, name: str, cells: Column) -> Iterator[None]:
        try:
            yield
        except UnclearError as unclear:
            distinct, row = list(cells.distinct), None
            if unclear.cell in distinct:
                row = self.rows[cells.codes == distinct.index(unclear.cell)][0]
            place, choices = self.place(name, row), unclear.choices
            raise InputError(unclear.cause, unclear.remedy, place, self.name, choices) from None
