"""A cost history from any table, be it a published series or a purchase ledger."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.files.ledger.book import LedgerTable
from forebuy.files.ledger.columns import LedgerColumns
from forebuy.files.ledger.sheets import find_ledger, gives_cost_of_sales
from forebuy.files.series.dated import plain_series
from forebuy.files.series.labels import NoSuchItemError, Where
from forebuy.files.series.ordering import mean_by_date
from forebuy.files.series.reading import TableSeries
from forebuy.files.tables import DataTable, ReadOptions, Source, read_tables
from forebuy.files.tables.options import AUTOMATIC
from forebuy.fit.cost.gaps import without_gaps
from forebuy.fit.cost.purchases import Purchases, median_volatility
from forebuy.model import Array

_ENOUGH_ITEMS = 1000


@dataclass(frozen=True, repr=False, eq=False)
class Reading(TableSeries):
    """`values` are in date order, one for each date or plain period number.

    From a ledger they are what was paid. `obstacle` is why they cannot be fitted, if they cannot.
    """

    purchases: Purchases | None = None

    @property
    def history(self) -> pd.Series | Purchases:
        """What `fit_cost` takes: from a ledger, with its quantities and without its steady gaps."""
        if self.obstacle:
            raise self.obstacle.but()
        return self.purchases or self.values


class LedgerCosts(LedgerTable):
    """A ledger that gives the cost history of any of its items."""

    def reading(self, item: str | None = None, exact: bool = False) -> Reading:
        """The costs of `item`. Unless `exact`, any label will do, or words that only one has."""
        lines = self.lines_of(item, exact)
        if not self.roles.has_purchases:
            return Reading(**vars(self.paid(lines, lines.costs, ())))
        # In a table of sales, more is sold because the cost is low, and not the other way round.
        sizes = None if self.roles.is_sales else lines.quantities
        steady, gaps = without_gaps(_as_days(lines.stamps), lines.costs, lines.suppliers, sizes)
        paid = self.paid(lines, steady, gaps)
        _, costs, bought = mean_by_date(lines.stamps, steady, lines.quantities)
        quantities = None if lines.quantities is None else bought
        market = pd.Series(costs, paid.values.index)
        purchases = Purchases(market, quantities, gaps, self.usual_volatility)
        return Reading(**vars(paid), purchases=purchases)

    @cached_property
    def usual_volatility(self) -> float | None:
        """How much a day moves the cost of the median item; None with fewer than two items."""
        items, lines = self.item_labels, self._lines
        if not items or len(self.items) < 2:
            return None
        sampled = np.arange(len(items.names)) % (len(self.items) // _ENOUGH_ITEMS + 1) == 0
        rows = np.flatnonzero(self._bought & (lines.costs > 0) & sampled[items.codes])
        if not rows.size:
            return None
        names = filter(None, (self.roles.supplier, *self._units))
        terms = [self._column(name).codes[rows] for name in names]
        days = _as_days(lines.stamps[rows])
        return median_volatility(items.codes[rows], terms, days, lines.costs[rows])


def _as_days(stamps: NDArray[Any]) -> Array:
    if stamps.dtype.kind == "M":
        stamps = stamps.astype("datetime64[D]").astype(np.int64)
    return stamps.astype(float)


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
