"""From an item's lines to its cost on each day."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.files.tables.series.ledger.columns import Roles
from forebuy.files.tables.series.ordering import date_index, mean_by_date
from forebuy.fit.cost.gaps import without_gaps
from forebuy.fit.cost.purchases import Purchases
from forebuy.model import Array

_FEWEST_MOVES = 5
_CHANGE_OF_UNIT = np.log(5.0)


def item_costs(
    stamps: NDArray[Any], costs: Array, quantities: Array | None, suppliers: Any, roles: Roles
) -> tuple[pd.Series, Purchases | None, Array]:
    """What was paid each day, the same as a fit takes it, and each line's cost without gaps."""
    if quantities is not None and not (known := quantities > 0).all():
        usual = float(np.median(quantities[known])) if known.any() else 1.0
        quantities = np.where(known, quantities, usual)
    days, paid, bought = mean_by_date(stamps, costs, quantities)
    index = date_index(days)
    if not roles.has_purchases:
        return pd.Series(paid, index), None, costs
    # In a table of sales, more is sold because the cost is low, and not the other way round.
    sizes = None if roles.is_sales else quantities
    steady, gaps = without_gaps(_as_days(stamps), costs, suppliers, sizes)
    market = mean_by_date(stamps, steady, quantities)[1] if gaps else paid
    purchases = Purchases(pd.Series(market, index), None if quantities is None else bought, gaps)
    return pd.Series(paid, index), purchases, steady


def usual_volatility(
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
