"""From a sales export to the plain rows that a demand fit takes."""

from copy import copy
from dataclasses import replace

import numpy as np

from forebuy.files.sales.columns import SalesColumns
from forebuy.files.sales.items import check_one_item, find_item, item_labels, with_items_as_rows
from forebuy.files.sales.table import SalesRows, SalesTable
from forebuy.files.schemas.choices import Choices
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.order_lines import match_lines
from forebuy.files.series.labels import EVERY_ITEM, ColumnLabels, Where, rows_where
from forebuy.files.tables import ReadOptions, Source, read_table
from forebuy.files.tables.cells import Mask
from forebuy.files.units import Stocked
from forebuy.messages import Text, setting
from forebuy.messages.exports import SalesFile


def read_sales(
    source: Source,
    named: SalesColumns,
    options: ReadOptions,
    item: str | None = None,
    where: Where = None,
) -> SalesRows:
    """The rows of `item`. A table of several items needs one, or "*" to add them all up."""
    match = match_sales(source, named.choices, options, item)
    match.check()
    wanted, items = rows_where(match.table, where), None
    if item is None:
        check_one_item(match, wanted)
    elif item != EVERY_ITEM:
        items = find_item(match, item)
        if not (wanted := wanted & items.mask(item)).any():
            remedy = Text("Check ", setting("where"), ".")
            raise match.table.error(f'has no such row for "{item}"', remedy)
    sales = _read(match, items, wanted, named)
    rows = sales.rows(wanted & sales.account.used)
    notes = [SalesFile.item_chosen(item=item, column=items.column)] if items else []
    return replace(rows, notes=(*rows.notes, *notes))


def read_sales_by_item(
    source: Source, named: SalesColumns, options: ReadOptions, where: Where = None
) -> dict[str, SalesRows]:
    """Each item's rows under its code as typed, from one reading of the table."""
    match = match_sales(source, named.choices, options)
    match.check()
    if (items := next(item_labels(match), None)) is None:
        remedy = Text("Name it with ", setting("item_column"), ".")
        raise match.table.error("has no column of items", remedy)
    wanted = rows_where(match.table, where)
    sales = _read(match, items, wanted, named)
    return sales.by_item(items, wanted & sales.account.used)


def match_sales(
    source: Source, choices: Choices, options: ReadOptions, item: str | None = None
) -> Match:
    """The match of the table with a row for each sale, and every label on every row."""
    is_open = choices.column("quantity") is None
    table = read_table(source, options, long=is_open)
    if choices.column("date"):  # One that is not there is asked about before it is looked at.
        Match(copy(table), Choices.naming("sales", date=choices.column("date"))).check()
    if is_open and choices.column("item") is None:
        table = with_items_as_rows(table, item)
    return match_lines(table, choices)


def _read(
    match: Match, items: ColumnLabels | None, wanted: Mask, named: SalesColumns
) -> SalesTable:
    """With each item's quantities in the smallest of its units."""
    if items:
        match.terms.pop("item", None)
        match.take("item", items.column)
    sales = SalesTable(match, items, wanted, named.controls)
    if len(set(sales.units.units)) > 1:
        owners = np.where(wanted, sales.owners + 1, 0)
        usual = sales.units.usual(owners, owners.max() + 1)
        factors = sales.units.factors(owners, list(map(Stocked, usual)))
        if (unclear := np.isnan(factors) & wanted & sales.account.used).any():
            row = match.table.rows[unclear][0]
            match.table.say(SalesFile.units_not_converted(count=int(unclear.sum()), row=row))
        sales.convert(np.nan_to_num(factors, nan=1.0))
    return sales
