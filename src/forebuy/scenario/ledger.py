"""A ledger's lines as a cost history to fit: free of steady gaps, with a pooled volatility."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.files.tables.series.ledger.book import LedgerTable
from forebuy.files.tables.series.ordering import mean_by_date
from forebuy.files.tables.series.reading import TableSeries
from forebuy.fit.cost.gaps import without_gaps
from forebuy.fit.cost.purchases import Purchases
from forebuy.model import Array

_ENOUGH_ITEMS = 1000
_FEWEST_MOVES = 5
_CHANGE_OF_UNIT = np.log(5.0)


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
        items, lines = self._items, self._lines
        if not items or len(self.items) < 2:
            return None
        sampled = np.arange(len(items.names)) % (len(self.items) // _ENOUGH_ITEMS + 1) == 0
        rows = np.flatnonzero((lines.aside == 0) & (lines.costs > 0) & sampled[items.codes])
        if not rows.size:
            return None
        names = filter(None, (self.roles.supplier, *self._units))
        terms = [self._column(name).codes[rows] for name in names]
        return _median_volatility(items.codes[rows], terms, lines.stamps[rows], lines.costs[rows])


def _median_volatility(
    items: NDArray[np.intp], terms: Sequence[NDArray[np.intp]], stamps: NDArray[Any], costs: Array
) -> float:
    """The median item's volatility for a day, from its moves between purchases on equal `terms`."""
    groups = items.astype(np.int64)
    for codes in terms:
        groups = groups * (int(codes.max()) + 1) + codes
        groups = pd.factorize(groups)[0] if groups.max() > 2**31 else groups
    days = _as_days(stamps)
    order = np.argsort(groups * (int(np.ptp(days)) + 1) + (days - days.min()).astype(np.int64))
    moves, spans = np.diff(np.log(costs[order])), np.diff(days[order])
    usable = (np.diff(groups[order]) == 0) & (spans > 0) & (np.abs(moves) < _CHANGE_OF_UNIT)
    owners = items[order][1:][usable]
    counts, squares, times = (
        np.bincount(owners, w) for w in (None, moves[usable] ** 2, spans[usable])
    )
    known = counts >= _FEWEST_MOVES
    if known.any():
        return float(np.sqrt(np.median(squares[known] / times[known])))
    return float(np.sqrt(squares.sum() / times.sum())) if owners.size else 0.0


def _as_days(stamps: NDArray[Any]) -> Array:
    if stamps.dtype.kind == "M":
        stamps = stamps.astype("datetime64[D]").astype(np.int64)
    return stamps.astype(float)
