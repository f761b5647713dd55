"""The way in: a series from any table, be it a published one or a ledger."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property

from forebuy.errors import InputError
from forebuy.files.tables.formats.source import Source
from forebuy.files.tables.layout.names import NoSuchNameError
from forebuy.files.tables.options import AUTOMATIC, ReadOptions
from forebuy.files.tables.read import read_tables
from forebuy.files.tables.series.dated import plain_series
from forebuy.files.tables.series.labels import NoSuchItemError, Where
from forebuy.files.tables.series.ledger.book import Ledger
from forebuy.files.tables.series.ledger.columns import LedgerColumns, find_roles
from forebuy.files.tables.series.reading import Reading
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values.book_words import COST
from forebuy.files.tables.values.words import Words
from forebuy.messages import setting
from forebuy.messages.figures import listed

_PURCHASE = Words("purchase purchases achat compra acquisto")
_UNNAMED = LedgerColumns()


def read_series(
    source: Source,
    column: str | int | None = None,
    options: ReadOptions = AUTOMATIC,
    *,
    item: str | None = None,
    where: Where = None,
) -> Reading:
    """The values of `column`, or of the one obvious column, in date order.

    In a ledger or a long table, `item` is a label of the rows to take, and `where` gives labels
    by column.
    """
    return series_from(read_tables(source, options), column, item, where)


def series_from(
    tables: Sequence[DataTable],
    column: str | int | None = None,
    item: str | None = None,
    where: Where = None,
) -> Reading:
    """As `read_series`, from tables that are read already. They are left as they were."""
    return SeriesSource(tables, LedgerColumns(column), where).reading(item)


def read_ledger(
    source: Source,
    options: ReadOptions = AUTOMATIC,
    columns: LedgerColumns = _UNNAMED,
    where: Where = None,
) -> Ledger:
    """A ledger, read and split once for all of its items."""
    tables = read_tables(source, options)
    if ledger := SeriesSource(tables, columns, where).ledger:
        return ledger
    remedy = (
        "It needs dates, items, and a unit price or an amount and a quantity. "
        f"Its columns are {listed(tables[0].columns)}."
    )
    raise InputError("is not a purchase ledger", remedy, tables[0].place(), tables[0].name)


class SeriesSource:
    """Tables that any number of items' series are taken from."""

    def __init__(self, tables: Sequence[DataTable], columns: LedgerColumns, where: Where) -> None:
        self._tables, self._columns, self._where = tables, columns, where
        self._label: str | None = None

    @cached_property
    def ledger(self) -> Ledger | None:
        """The first sheet that is a ledger, if no sheet before it has a dated series."""
        for table in self._tables:
            try:
                is_dated = bool(table.date_columns())
                columns, self._label = _column_or_label(table, self._columns)
                roles = find_roles(copy(table), columns) if is_dated else None
            except NoSuchNameError:
                if len(self._tables) == 1 and self._columns != LedgerColumns(self._columns.cost):
                    raise
                continue
            if roles:
                ledger = Ledger(table, roles, self._where)
                if others := [
                    str(t.sheet)
                    for t in self._tables
                    if t is not table and t.columns == table.columns
                ]:
                    ledger.warnings.append(
                        f'Sheet "{table.sheet}" was read, but {listed(others)} also fit. '
                        f"Choose with {setting('sheet')}."
                    )
                return ledger
            if is_dated and len(table) > 2 and self._label is None:
                break
        return None

    @property
    def gives_cost_of_sales(self) -> bool:
        """Whether the rows are sales with a column of what they cost."""
        for table in self._tables:
            if any(map(COST.inside, table.columns)) and table.date_columns():
                roles = find_roles(copy(table), self._columns)
                name = roles.figures[0] if roles else ""
                # Alone in a table of sales, a purchase is the customer's.
                if roles and COST.inside(name) and (roles.is_sales or not _PURCHASE.inside(name)):
                    return True
        return False

    def reading(self, item: str | None = None, exact: bool = False) -> Reading:
        """The series of `item`. A table of several needs one, or "*" to take them all as one."""
        if ledger := self.ledger:
            if self._label is None:
                return ledger.reading(item, exact)
            with suppress(NoSuchItemError):  # then it was meant as a column, which is reported
                return ledger.reading(item or self._label, exact)
        return plain_series(self._tables, self._columns.cost, item, self._where)


def _column_or_label(table: DataTable, columns: LedgerColumns) -> tuple[LedgerColumns, str | None]:
    """In place of a column, a user may name rows: "Copper", or "Price for Copper"."""
    try:
        return replace(columns, cost=columns.cost and table.find(columns.cost)), None
    except NoSuchNameError:
        column, found, label = str(columns.cost).partition(" for ")
        return replace(columns, cost=column if found else None), label if found else column
