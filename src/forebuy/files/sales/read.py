"""From a sales table to the plain rows that a demand fit takes."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.sales.columns import SalesColumns, choose_an_item, find_amounts, find_item_column
from forebuy.files.sales.words import NO, YES
from forebuy.files.tables import DataTable, ReadOptions, Source, read_table
from forebuy.files.tables.cells import is_missing
from forebuy.files.tables.kinds import Kind
from forebuy.files.tables.options import option
from forebuy.files.tables.series import _report_unreadable
from forebuy.files.tables.words import TOTAL

EVERY_ITEM = "*"

_MOST_CATEGORIES = 12


@dataclass(frozen=True, eq=False)
class SalesRows:
    """One item's rows, small enough to send to another process.

    `until` is the last date of the whole table: an item's silence up to it means no sales.
    `controls` gives the columns of `frame` that stand for each control that was asked for.
    """

    frame: pd.DataFrame = field(repr=False)
    until: pd.Timestamp | int
    controls: Mapping[str, tuple[str, ...]]
    name: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_sales(
    source: Source, named: SalesColumns, options: ReadOptions, item: str | None = None
) -> SalesRows:
    """The rows of `item`. A table of several items needs one, or "*" to add them all up."""
    table = read_table(source, options)
    column = None if item == EVERY_ITEM else find_item_column(table, named, item)
    if column is None:
        if item not in (None, EVERY_ITEM):
            remedy = f"Check the item, or use {option('item_column')}."
            raise InputError(f'has no item "{item}"', remedy, table.place(), table.name)
        return _read(table, named, None)[0]
    rows, labels = _read(table, named, column)
    items = [label for label in labels.unique() if label]
    if item is None:
        if len(items) > 1:
            raise choose_an_item(table, column, items, f"holds {len(items):,} items")
        return rows
    same = [item] if item in items else [i for i in items if i.casefold() == item.casefold()]
    if not same:
        nearest = difflib.get_close_matches(item, items[:20_000], n=3)
        raise choose_an_item(
            table, column, list(dict.fromkeys(nearest + items)), f'has no item "{item}"'
        )
    return replace(rows, frame=rows.frame[labels.isin(same).to_numpy()])


def read_sales_by_item(
    source: Source, named: SalesColumns, options: ReadOptions
) -> dict[str, SalesRows]:
    """Each item's rows under its code as typed, from one reading of the table."""
    table = read_table(source, options)
    column = find_item_column(table, named, None)
    if column is None:
        remedy = f"Name it with {option('item_column')}."
        raise InputError("has no column of items", remedy, table.place(), table.name)
    rows, labels = _read(table, named, column)
    groups = rows.frame.groupby(labels.to_numpy(), sort=False)
    return {str(item): replace(rows, frame=frame) for item, frame in groups if item}


def _read(
    table: DataTable, named: SalesColumns, item_column: str | None
) -> tuple[SalesRows, pd.Series]:
    """Every dated row, and the item of each."""
    dates = _dates(table)
    dated = dates.notna().to_numpy()
    if not dated.any():
        raise InputError(
            "has no dated rows", f"Use {option('date_column')}.", table.place(), table.name
        )
    labels = table.text(item_column)[dated] if item_column else pd.Series(dtype=object)
    stamps = dates.to_numpy()[dated]
    index = pd.Index(stamps if stamps.dtype.kind == "M" else stamps.astype(np.int64), name="date")
    first_item = (labels == labels.iloc[0]).to_numpy() if item_column else slice(None)
    found = find_amounts(table, replace(named, item=item_column), index[first_item].is_unique)
    columns = {role: _numbers(table, name, dated) for role, name in found.items()}
    _report_undated(table, dated, [values.notna().to_numpy() for values in columns.values()])
    if set(columns) == {"price", "revenue"}:
        price = columns["price"].abs()
        columns["quantity"] = (columns["revenue"] / price.where(price > 0)).round(6)
    if "revenue" in columns and "price" in columns:
        del columns["price" if named.revenue is not None else "revenue"]
    controls = {name: _control(table, table.find(name), dated) for name in named.controls}
    for each in controls.values():
        if clash := each.keys() & {"quantity", "price", "revenue", "date"}:
            remedy = "Take it out of the controls, or rename the column."
            raise InputError("cannot be a control", remedy, table.place(clash.pop()), table.name)
        columns |= each
    frame = pd.DataFrame(
        {name: values.to_numpy()[dated] for name, values in columns.items()}, index
    )
    skipped = [f"Rows left out ({why}): {len(rows):,}." for why, rows in table.skipped.items()]
    notes, warnings = (*table.notes, *skipped), tuple(table.warnings)
    names = {name: tuple(each) for name, each in controls.items()}
    return SalesRows(
        frame, index[[int(index.argmax())]].tolist()[0], names, table.name, notes, warnings
    ), labels


def _dates(table: DataTable) -> pd.Series:
    if table.date_columns():
        return table.dates()
    table.warnings.append(
        "The sales have no dates, so each row is one period, the oldest first. If they have, use "
        f"{option('date_column')}."
    )
    return pd.Series(np.arange(1.0, len(table) + 1), table.rows)


def _numbers(table: DataTable, column: str, dated: np.ndarray) -> pd.Series:
    values = table.numbers(column)
    if values[dated].hasnans:
        bad = table.rows.isin(table.unreadable(column).index) & dated
        _report_unreadable(table, column, bad, int(values.count()), "number")
    return values


def _report_undated(table: DataTable, dated: np.ndarray, filled: list[np.ndarray]) -> None:
    if dated.all():
        return
    column = table.date_columns()[-1]
    texts = table.text(column)
    totals = [text for text in texts[~dated].unique() if TOTAL.within(text)]
    bad = ~dated & np.any(filled, axis=0) & ~texts.isin(totals).to_numpy()
    _report_unreadable(table, column, bad, int(dated.sum()), "date")
    table.skipped["no date"] = table.rows[~dated].to_numpy()


def _control(table: DataTable, column: str, dated: np.ndarray) -> dict[str, pd.Series]:
    """Numbers as they are, yes and no as 1 and 0, and other words as a switch for each."""
    if table.kind(column) is Kind.NUMBER:
        values = _numbers(table, column, dated)
        return {column: values.fillna(0.0) if values.nunique() == 1 else values}
    texts = table.text(column)
    words = texts[dated].value_counts().index.tolist()
    on = [word for word in words if not (is_missing(word) or word == "0" or NO.are(word))]
    if len(on) <= 1 or all(YES.are(word) or word == "1" for word in on):
        return {column: texts.isin(on).astype(float)}
    if len(on) > _MOST_CATEGORIES:
        cause = f"has {len(on):,} different words, and a control can have {_MOST_CATEGORIES}"
        raise InputError(cause, "Give numbers, or yes and no.", table.place(column), table.name)
    # With no word for "off", the commonest one is the baseline.
    return {
        f"{column}: {word}": (texts == word).astype(float) for word in on[len(on) == len(words) :]
    }
