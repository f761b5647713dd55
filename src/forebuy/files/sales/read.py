"""From a sales table to the plain rows that a demand fit takes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from forebuy.errors import InputError, setting
from forebuy.files.sales.checks import subtotal_rows
from forebuy.files.sales.columns import SalesColumns, find_amounts
from forebuy.files.sales.items import EVERY_ITEM, Items, check_one_item, find_item, item_columns
from forebuy.files.sales.words import NO, YES
from forebuy.files.tables import DataTable, ReadOptions, Source, read_table
from forebuy.files.tables.formats.cells import is_missing
from forebuy.files.tables.series.dated import report_unreadable
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import TOTAL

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
    if item is None:
        check_one_item(table, named.item)
    if item is None or item == EVERY_ITEM:
        return _read(table, named, None)[0]
    items = find_item(table, named.item, item)
    rows, _ = _read(table, named, items, items.rows_of(item))
    note = f'The rows are those with "{item}" under "{items.column}".'
    return replace(rows, notes=(*rows.notes, note))


def read_sales_by_item(
    source: Source, named: SalesColumns, options: ReadOptions
) -> dict[str, SalesRows]:
    """Each item's rows under its code as typed, from one reading of the table."""
    table = read_table(source, options)
    items = next(item_columns(table, named.item), None)
    if items is None:
        remedy = f"Name it with {setting('item_column')}."
        raise InputError("has no column of items", remedy, table.place(), table.name)
    rows, dated = _read(table, named, items)
    codes = items.codes[dated]
    groups = zip(np.unique(codes), rows.frame.groupby(codes), strict=True)
    found = {items.names[code]: frame for code, (_, frame) in groups}
    return {item: replace(rows, frame=frame) for item, frame in found.items() if item}


def _read(
    table: DataTable, named: SalesColumns, items: Items | None, only: np.ndarray | None = None
) -> tuple[SalesRows, np.ndarray]:
    """The dated rows that are no totals, or `only` some, and which of the table's those are."""
    dates = _dates(table)
    dated = dates.notna().to_numpy()
    if not dated.any():
        remedy = f"Use {setting('date_column')}."
        raise InputError("has no dated rows", remedy, table.place(), table.name)
    stamps, of_one_item = dates.to_numpy(), dated
    if items:
        named = replace(named, item=items.column)
        of_one_item = dated & (items.codes == items.codes[dated.argmax()])
        if items.holds("") and (blank := items.rows_of("") & dated).any():
            table.skipped["no item"] = table.rows[blank].to_numpy()
    columns = _amounts(table, named, dated, _index(stamps[of_one_item]).is_unique)
    if amounts := [columns[role] for role in ("quantity", "revenue") if role in columns]:
        skip = items.column if items else ""
        totals = subtotal_rows(table, amounts[0].to_numpy(), skip, dated)
        if totals.any():
            table.skipped["a total of other rows"] = table.rows[totals].to_numpy()
            dated = dated & ~totals
    controls = {name: _control(table, table.find(name), dated) for name in named.controls}
    for each in controls.values():
        if clash := each.keys() & {"quantity", "price", "revenue", "date"}:
            remedy = "Take it out of the controls, or rename the column."
            raise InputError("cannot be a control", remedy, table.place(clash.pop()), table.name)
        columns |= each
    skipped = [f"Rows left out ({why}): {len(rows):,}." for why, rows in table.skipped.items()]
    wanted = dated if only is None else dated & only
    kept = slice(None) if wanted.all() else np.flatnonzero(wanted)
    values = {name: each.to_numpy()[kept] for name, each in columns.items()}
    rows = SalesRows(
        frame=pd.DataFrame(values, _index(stamps[kept]), copy=False),
        until=_index(np.fmax.reduce(stamps, keepdims=True)).tolist()[0],
        controls={name: tuple(each) for name, each in controls.items()},
        name=table.name,
        notes=(*table.notes, *skipped),
        warnings=tuple(table.warnings),
    )
    return rows, dated


def _index(stamps: np.ndarray) -> pd.Index:
    return pd.Index(stamps if stamps.dtype.kind == "M" else stamps.astype(np.int64), name="date")


def _amounts(
    table: DataTable, named: SalesColumns, dated: np.ndarray, one_row_a_date: bool
) -> dict[str, pd.Series]:
    """The quantity and one of price and revenue, as far as the table has them."""
    found = find_amounts(table, named, one_row_a_date)
    columns = {role: _numbers(table, name, dated) for role, name in found.items()}
    _report_undated(table, dated, [values.notna().to_numpy() for values in columns.values()])
    if set(columns) == {"price", "revenue"}:
        price = columns["price"].abs()
        columns["quantity"] = (columns["revenue"] / price.where(price > 0)).round(6)
    if "revenue" in columns and "price" in columns:
        del columns["price" if named.revenue is not None else "revenue"]
    return columns


def _dates(table: DataTable) -> pd.Series:
    if table.date_columns():
        return table.dates()
    table.warnings.append(
        "The sales have no dates, so each row is one period, the oldest first. If they have, use "
        f"{setting('date_column')}."
    )
    return pd.Series(np.arange(1.0, len(table) + 1), table.rows)


def _numbers(table: DataTable, column: str, dated: np.ndarray) -> pd.Series:
    values = table.numbers(column)
    if (values.isna().to_numpy() & dated).any():
        bad = table.rows.isin(table.unreadable(column).index) & dated
        report_unreadable(table, column, bad, int(values.count()), "number")
    return values


def _report_undated(table: DataTable, dated: np.ndarray, filled: list[np.ndarray]) -> None:
    if dated.all():
        return
    column = table.date_columns()[-1]
    texts = table.text(column)
    totals = [text for text in texts[~dated].unique() if TOTAL.within(text)]
    bad = ~dated & np.any(filled, axis=0) & ~texts.isin(totals).to_numpy()
    report_unreadable(table, column, bad, int(dated.sum()), "date")
    table.skipped["no date"] = table.rows[~dated].to_numpy()


def _control(table: DataTable, column: str, dated: np.ndarray) -> dict[str, pd.Series]:
    """Numbers as they are, yes and no as 1 and 0, and other words as a switch for each."""
    if table.kind(column) is Kind.NUMBER:
        values = _numbers(table, column, dated)
        return {column: values.fillna(0.0) if values.nunique() == 1 else values}
    texts = table.text(column)
    words = texts[dated].value_counts().index.tolist()
    off = [word for word in words if is_missing(word) or word == "0" or NO.are(word)]
    # An x is a tick here, not a mark for a missing value.
    on = [word for word in words if word not in off or YES.are(word)]
    if len(on) <= 1 or all(YES.are(word) or word == "1" for word in on):
        return {column: texts.isin(on).astype(float)}
    if len(on) > _MOST_CATEGORIES:
        cause = f"has {len(on):,} different words, and a control can have {_MOST_CATEGORIES}"
        raise InputError(cause, "Give numbers, or yes and no.", table.place(column), table.name)
    # With no word for "off", the commonest one is the baseline.
    return {
        f"{column}: {word}": (texts == word).astype(float) for word in on[len(on) == len(words) :]
    }
