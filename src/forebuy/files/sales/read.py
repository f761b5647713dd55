"""From a sales table to the plain rows that a demand fit takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from forebuy.files.sales.checks import check_amounts, estimate_failed, subtotal_rows
from forebuy.files.sales.columns import SalesColumns, find_amounts, find_trading
from forebuy.files.sales.items import check_one_item, find_item, item_labels, with_items_as_rows
from forebuy.files.tables import DataTable, ReadOptions, Source, read_table
from forebuy.files.tables.cells import is_missing
from forebuy.files.tables.series.labels import EVERY_ITEM, ColumnLabels, Where, rows_where
from forebuy.files.tables.series.lead_times import order_and_delivery
from forebuy.files.tables.series.ordering import date_index
from forebuy.files.tables.series.orders import void_rows, with_shared_labels
from forebuy.files.tables.series.unreadable import report_undated, report_unreadable
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import DATE, NO, YES
from forebuy.messages import Message, Text, setting
from forebuy.messages.exports import SalesFile, in_roles
from forebuy.periods import spacing_days

_MOST_CATEGORIES = 12


@dataclass(frozen=True, eq=False)
class SalesRows:
    """One item's rows, small enough to send to another process.

    `until` is the last date of the whole table: an item's silence up to it means no sales.
    `controls` gives the columns of `frame` that stand for each control that was asked for.
    `columns` has the file's heading for each of "date", "quantity", "price", "revenue", "stock"
    and "shop" that was found.
    """

    frame: pd.DataFrame = field(repr=False)
    until: pd.Timestamp | int
    controls: Mapping[str, tuple[str, ...]]
    name: str = field(compare=False)
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
    columns: Mapping[str, str] = field(default_factory=dict)


def read_sales(
    source: Source,
    named: SalesColumns,
    options: ReadOptions,
    item: str | None = None,
    where: Where = None,
) -> SalesRows:
    """The rows of `item`. A table of several items needs one, or "*" to add them all up."""
    table = _table(source, named, options, item)
    wanted = rows_where(table, where)
    if item is None:
        check_one_item(table, named.item, wanted)
    if item is None or item == EVERY_ITEM:
        return _read(table, named, None, wanted)[0]
    items = find_item(table, named.item, item)
    if not (wanted := wanted & items.mask(item)).any():
        remedy = Text("Check ", setting("where"), ".")
        raise table.error(f'has no such row for "{item}"', remedy)
    rows, _ = _read(table, named, items, wanted)
    note = SalesFile.item_chosen(item=item, column=items.column)
    return replace(rows, notes=(*rows.notes, note))


def read_sales_by_item(
    source: Source, named: SalesColumns, options: ReadOptions, where: Where = None
) -> dict[str, SalesRows]:
    """Each item's rows under its code as typed, from one reading of the table."""
    table = _table(source, named, options, None)
    items = next(item_labels(table, named.item), None)
    if items is None:
        remedy = Text("Name it with ", setting("item_column"), ".")
        raise table.error("has no column of items", remedy)
    rows, kept = _read(table, named, items, rows_where(table, where))
    codes = items.codes[kept]
    groups = zip(np.unique(codes), rows.frame.groupby(codes), strict=True)
    found = {items.names[code]: frame for code, (_, frame) in groups}
    return {
        item: replace(rows, frame=frame, until=rows.until if table.date_columns() else len(frame))
        for item, frame in found.items()
        if item
    }


def _table(
    source: Source, named: SalesColumns, options: ReadOptions, item: str | None
) -> DataTable:
    """The table with a row for each sale, and every label on every row."""
    table = read_table(source, options, long=named.quantity is None)
    for name in table.date_columns()[:1]:
        # An unpaid order has no date of payment, but every order was once made.
        if not DATE.within(name) or table.thinned().blanks(name).any():
            table.prefer_dates(order_and_delivery(table)[0])
    if named.quantity is None and named.item is None:
        table = with_items_as_rows(table, item)
    return with_shared_labels(table)


def _read(
    table: DataTable, named: SalesColumns, items: ColumnLabels | None, wanted: np.ndarray
) -> tuple[SalesRows, np.ndarray]:
    """The `wanted` rows that are dated sales, and which of the table's those are."""
    dates = _dates(table, items, wanted)
    dated = dates.notna().to_numpy()
    if not dated.any():
        raise table.error("has no dated rows", Text("Use ", setting("date_column"), "."))
    stamps, of_one_item = dates.to_numpy(), dated & wanted
    if items:
        named = replace(named, item=items.column)
        of_one_item = of_one_item & (items.codes == items.codes[of_one_item.argmax()])
        if items.holds("") and (blank := items.mask("") & dated).any():
            table.skipped["no item"] = table.rows[blank].to_numpy()
    own = date_index(stamps[of_one_item])
    found = find_amounts(table, named, own.is_unique)
    headings = {"date": " and ".join(table.date_columns())} if table.date_columns() else {}
    headings |= found
    if headings:
        table.notes.append(SalesFile.columns_read(**in_roles(headings)))
    columns = _amounts(table, named, dated, found)
    # A period's total that has failed is a gap in the history, but one sale of many is not.
    if not own.is_unique or (isinstance(own, pd.DatetimeIndex) and spacing_days(own) < 5):
        estimate_failed(table, columns, items.codes if items else np.zeros(len(table)))
    if amounts := [columns[role] for role in ("quantity", "revenue") if role in columns]:
        skip = items.column if items else ""
        totals = subtotal_rows(table, amounts[0].to_numpy(), skip, dated)
        if totals.any():
            table.skipped["a total of other rows"] = table.rows[totals].to_numpy()
            dated = dated & ~totals
    for reason, void in void_rows(table, (items.column if items else None,)).items():
        # A return that is booked with a minus takes its sale back, and so it stays.
        if not amounts or (amounts[0].to_numpy()[void] > 0).any():
            table.skipped[reason] = table.rows[void & dated].to_numpy()
            dated = dated & ~void
    controls = {name: _control(table, table.find(name), dated) for name in named.controls}
    for each in controls.values():
        if clash := each.keys() & {"quantity", "price", "revenue", "date"}:
            remedy = "Take it out of the controls, or rename the column."
            raise table.error("cannot be a control", remedy, clash.pop())
        columns |= each
    taken = [*table.date_columns(), *map(table.find, named.controls), items.column if items else ""]
    for role, name in find_trading(table, named, taken).items():
        columns[role] = _trading(table, role, name, dated)
        if role == "stockout":
            table.notes.append(SalesFile.stockout_column(column=name))
        else:
            heading = {"shop" if role == "store" else role: name}
            table.notes.append(SalesFile.columns_read(**in_roles(heading)))
            headings |= heading
    skipped = [SalesFile.rows_left_out(reason=k, count=len(v)) for k, v in table.skipped.items()]
    wanted = dated & wanted
    kept = slice(None) if wanted.all() else np.flatnonzero(wanted)
    values = {name: each.to_numpy()[kept] for name, each in columns.items()}
    rows = SalesRows(
        frame=pd.DataFrame(values, date_index(stamps[kept], "date"), copy=False),
        until=date_index(np.fmax.reduce(stamps, keepdims=True)).tolist()[0],
        controls={name: tuple(each) for name, each in controls.items()},
        name=table.name,
        notes=(*table.notes, *skipped),
        warnings=tuple(table.warnings),
        columns=headings,
    )
    return rows, wanted


def _amounts(
    table: DataTable, named: SalesColumns, dated: np.ndarray, found: Mapping[str, str]
) -> dict[str, pd.Series]:
    """The quantity and one of price and revenue, as far as the table has them."""
    columns = {role: _numbers(table, name, dated) for role, name in found.items()}
    check_amounts(table, found, columns)
    if table.date_columns() and not dated.all():
        filled = np.any([values.notna().to_numpy() for values in columns.values()], axis=0)
        report_undated(table, ~dated, filled, int(dated.sum()))
        table.skipped["no date"] = table.rows[~dated].to_numpy()
    if set(columns) == {"price", "revenue"}:
        price = columns["price"].abs()
        columns["quantity"] = (columns["revenue"] / price.where(price > 0)).round(6)
    if "revenue" in columns and "price" in columns:
        del columns["price" if named.revenue is not None else "revenue"]
    return columns


def _dates(table: DataTable, items: ColumnLabels | None, wanted: np.ndarray) -> pd.Series:
    if table.date_columns():
        return table.dates()
    table.warnings.append(SalesFile.no_dates())
    # Each item counts its own rows, so that another's are no periods without sales.
    owners = np.where(wanted, items.codes if items else 0, -1)
    counts = pd.Series(owners, table.rows).groupby(owners).cumcount() + 1.0
    return counts.where(wanted)


def _numbers(table: DataTable, column: str, dated: np.ndarray) -> pd.Series:
    values = table.numbers(column)
    if (values.isna().to_numpy() & dated).any():
        bad = table.unreadable_rows(column, with_errors=True) & dated
        report_unreadable(table, column, bad, int(values.count()), "number")
    return values


def _trading(table: DataTable, role: str, column: str, dated: np.ndarray) -> pd.Series:
    """A shop as its name, and the stock or a mark for running out as a number."""
    if role == "store":
        return pd.Series(table.text(column).to_numpy())
    if table.kind(column) is Kind.NUMBER:
        return table.numbers(column)
    marks = next(iter(_control(table, column, dated).values()))
    # A blank does not say that there was no stock.
    return marks.where(table.text(column) != "")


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
        raise table.error(cause, "Give numbers, or yes and no.", column)
    # With no word for "off", the commonest one is the baseline.
    switches = on[1:] if len(on) == len(words) else on
    return {f"{column}: {word}": (texts == word).astype(float) for word in switches}
