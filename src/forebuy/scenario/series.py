"""A cost history from any table, be it a published series or a purchase ledger."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from forebuy.files.tables import DataTable, LedgerColumns, ReadOptions, Source, read_tables
from forebuy.files.tables.options import AUTOMATIC
from forebuy.files.tables.series.dated import plain_series
from forebuy.files.tables.series.labels import NoSuchItemError, Where
from forebuy.files.tables.series.ledger.sheets import find_ledger, gives_cost_of_sales
from forebuy.messages.figures import listed
from forebuy.scenario.ledger import LedgerCosts, Reading

__all__ = ["Reading", "SeriesSource", "read_ledger", "read_series"]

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
    return SeriesSource(read_tables(source, options), LedgerColumns(column), where).reading(item)


def read_ledger(
    source: Source, options: ReadOptions = AUTOMATIC, columns: LedgerColumns = _UNNAMED
) -> LedgerCosts:
    """A ledger, read and split once for all of its items."""
    tables = read_tables(source, options)
    if sheet := find_ledger(tables, columns):
        return LedgerCosts(sheet)
    remedy = (
        "It needs dates, items, and a unit price or an amount and a quantity. "
        f"Its columns are {listed(tables[0].columns)}."
    )
    raise tables[0].error("is not a purchase ledger", remedy)


class SeriesSource:
    """Tables that any number of items' series are taken from. They are left as they were."""

    def __init__(self, tables: Sequence[DataTable], columns: LedgerColumns, where: Where) -> None:
        self._tables, self._columns, self._where = tables, columns, where

    @cached_property
    def ledger(self) -> LedgerCosts | None:
        """The purchases, if the tables are a ledger."""
        sheet = find_ledger(self._tables, self._columns)
        return LedgerCosts(sheet, self._where) if sheet else None

    @property
    def gives_cost_of_sales(self) -> bool:
        """Whether the rows are sales with a column of what they cost."""
        return any(gives_cost_of_sales(table, self._columns) for table in self._tables)

    def reading(self, item: str | None = None) -> Reading:
        """The series of `item`. A table of several needs one, or "*" to take them all as one."""
        if ledger := self.ledger:
            if ledger.label is None:
                return ledger.reading(item)
            with suppress(NoSuchItemError):  # then it was meant as a column, which is reported
                return ledger.reading(item or ledger.label)
        return Reading(**vars(plain_series(self._tables, self._columns.cost, item, self._where)))
