"""Which sheet and column hold the series that a user means."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.errors import InputError, setting
from forebuy.files.tables.layout.names import NoSuchNameError, listed
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import CLOSE, COUNTER, PRICE, QUOTE, WHEN, fold


@dataclass(frozen=True, eq=False)
class Choice:
    """A column, and in a table of stacked series the `rows` of the one with `label`."""

    table: DataTable
    column: str
    label: str = ""
    rows: NDArray[np.bool_] | None = None

    @property
    def name(self) -> str:
        return f"{self.column} for {self.label}" if self.label else self.column


def choose_series(tables: Sequence[DataTable], wanted: str | int | None) -> Choice:
    """The column `wanted`, or the obvious one, on the first sheet that has it."""
    if len(tables) > 1:
        tables = _with_series(tables)
    choices, errors = [], []
    for table in tables:
        try:
            choices.append(_named(table, wanted) if wanted is not None else _obvious(table))
        except InputError as error:
            if not choices and not isinstance(error, NoSuchNameError):
                raise _with_sheets(error, table, tables) from None
            errors.append(error)
    if not choices:
        raise _with_sheets(errors[0], tables[0], tables)
    exact = [choice for choice in choices if fold(choice.column) == fold(str(wanted))]
    best, *others = exact or choices
    table = best.table
    if others:
        sheets = listed([str(choice.table.sheet) for choice in others])
        remedy = f"Choose with {setting('sheet')}."
        table.warnings.append(f'Sheet "{table.sheet}" was read, but {sheets} also fit. {remedy}')
    table.use_dates_beside(best.column)
    return best


def _with_series(tables: Sequence[DataTable]) -> Sequence[DataTable]:
    """The sheets with dates beside numbers, those with a real run of them first."""
    dated = []
    for table in tables:
        try:
            if table.date_columns() and _value_columns(table):
                dated.append(table)
        except NoSuchNameError:
            continue
    return sorted(dated, key=lambda table: len(table) < 3) or tables


def _with_sheets(error: InputError, table: DataTable, tables: Sequence[DataTable]) -> InputError:
    others = [str(other.sheet) for other in tables if other is not table]
    if not others:
        return error
    remedy = f"{error.remedy} {setting('sheet')} reads another sheet: {listed(others)}."
    return error.but(remedy=remedy)


def _value_columns(table: DataTable) -> list[str]:
    dated = table.date_columns()
    numeric = [n for n in table.columns if n not in dated and table.kind(n) is Kind.NUMBER]
    return [n for n in numeric if not WHEN.are(n) and not _is_counter(table, n)] or numeric


def _is_counter(table: DataTable, name: str) -> bool:
    if name == "column 1" and len(table.columns) > 2:
        return bool((table.numbers(name).diff().abs().dropna() == 1).all())
    return COUNTER.are(name) and fold(name) != "index"


def _obvious(table: DataTable) -> Choice:
    names = _value_columns(table)
    if len(names) == 1:
        return Choice(table, names[0])
    if not names:
        dated = table.date_columns()
        rest = [name for name in table.columns if name not in dated]
        if dated and len(rest) == 1:
            return Choice(table, rest[0])  # reading it shows what is wrong with it
        remedy = f"Give a table of dates and numbers. Its columns are {listed(table.columns)}."
        raise InputError("has no column of numbers", remedy, table.place(), table.name)
    closes = [name for name in names if CLOSE.are(name)]
    closes = [name for name in closes if "last" not in fold(name)] or closes
    if len(closes) != 1 and sum(map(CLOSE.within, names)) <= 2:
        closes = [name for name in names if CLOSE.within(name) and "adj" not in fold(name)]
    prices = [name for name in names if PRICE.are(name)]
    rest = [name for name in names if name not in prices]
    if len(closes) != 1 and all(QUOTE.within(name) or _is_constant(table, name) for name in rest):
        closes = prices
    if len(closes) != 1:
        remedy = f"Choose one with {setting('column')}: {listed(names)}."
        raise InputError("has several columns of numbers", remedy, table.place(), table.name, names)
    table.notes.append(
        f'"{closes[0]}" was taken as the price. For another, use {setting("column")}.'
    )
    return Choice(table, closes[0])


def _is_constant(table: DataTable, name: str) -> bool:
    return len(table) > 2 and table.text(name).nunique() == 1


def _named(table: DataTable, wanted: str | int) -> Choice:
    try:
        name = table.find(wanted)
    except NoSuchNameError:
        if stacked := _stacked(table, str(wanted)):
            return stacked
        raise
    if table.date_columns() == (name,):
        remedy = f"Choose the values with {setting('column')}: {listed(_value_columns(table))}."
        raise InputError("holds the dates", remedy, table.place(name), table.name)
    return Choice(table, name)


def _stacked(table: DataTable, wanted: str) -> Choice | None:
    """The rows labelled Copper, for "Copper" or "Price for Copper"."""
    column, _, label = wanted.partition(" for ") if " for " in wanted else ("", "", wanted)
    for name in table.columns:
        if table.kind(name) is not Kind.TEXT and not column:
            continue
        texts = table.text(name)
        found = [text for text in texts.unique() if text == label] or [
            text for text in texts.unique() if text.casefold() == label.casefold()
        ]
        if found and label:
            values = table.find(column) if column else _obvious(table).column
            return Choice(table, values, found[0], texts.isin(found).to_numpy())
    return None


def label_column(table: DataTable, dates: pd.Series) -> str | None:
    """The column that tells apart the rows of each date, if a few labels do that."""
    for name in table.columns:
        if name not in table.date_columns():
            labels = table.text(name)[dates.index]
            is_label = table.kind(name) is Kind.TEXT and not table.holds_times(name)
            few = 1 < labels.nunique() <= len(labels) / 2
            pairs = pd.DataFrame({"date": dates, "label": labels})
            if is_label and few and pairs.duplicated().mean() < 0.05:
                return name
    return None
