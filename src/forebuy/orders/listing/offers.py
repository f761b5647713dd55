"""The tables of what offers change: costs, what is bought ahead, and what to charge."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from forebuy.orders.inputs.exports import Exports
from forebuy.orders.listing.tables import LABELS, exponent, frame, labels, rounded
from forebuy.orders.rows import Row

COST_CHANGES = ("old_cost", "new_cost", "change", "min_order", "valid_from", "valid_until")
BUY_AHEAD = (
    "bought_ahead",
    "cash_tied_up",
    "weeks_of_cover",
    "saving",
    "last_day",
    "planned_ahead",
)
PRICES = ("price", "new_price", "yearly_gain", "valid_from", "low", "high", "basis")
FROM_CURVE, KEEPS_MARGIN = "From the demand curve", "Keeps the margin"


def cost_changes(exports: Exports) -> pd.DataFrame:
    """The items with the largest change first. `change` is a share of the old cost."""
    names = {line.item: line.stock.description for line in exports.lines}
    cells, largest = [], dict[str, float]()
    for item, supplier, least, old, new, first, last in exports.cost_changes:
        change = rounded(new / old - 1, 4) if old else None
        largest[item] = max(largest.get(item, 0.0), abs(change or 0.0))
        cells.append((item, names[item], supplier, old, new, change, least or None, first, last))
    cells.sort(key=lambda each: (-largest[each[0]], each[0]))
    return frame(cells, ("item", "description", "supplier", *COST_CHANGES))


def buy_ahead(rows: Sequence[Row]) -> pd.DataFrame:
    """The largest saving first, and then the lines that will buy ahead on a later day."""
    cells: list[tuple[Any, ...]] = []
    for row in rows:
        later = row.valuation.planned_ahead if row.valuation and row.last_day else 0.0
        if row.bought_ahead or later:
            weeks = rounded(row.weeks_of_cover, 1)
            figures = row.bought_ahead, row.cash_tied_up, weeks, rounded(row.saving, 2)
            planned = rounded(later, -min(exponent(row.line.pack_size), 0)) or None
            cells.append((*labels(row), *figures, row.last_day or row.date, planned))
    table = frame(cells, (*LABELS, *BUY_AHEAD))
    by = ["saving", "bought_ahead", "planned_ahead"]
    return table.sort_values(by, ascending=False, kind="stable", ignore_index=True)


def prices(rows: Sequence[Row]) -> pd.DataFrame:
    """Those for a change of cost, the soonest first, and then the largest gain first."""
    for_costs: dict[int, tuple[Any, ...]] = {}
    others: dict[int, tuple[Any, ...]] = {}
    for row in rows:
        if not (found := row.valuation) or not row.line.unit_cost:  # A margin needs a cost.
            continue
        now = (*labels(row), found.price)
        if new := found.suggested:
            ends = (_cents(new.low), _cents(new.high)) if new.is_from_curve else (None, None)
            basis = FROM_CURVE if new.is_from_curve else KEEPS_MARGIN
            for_costs[row.place] = (*now, _cents(new.price), None, row.day(new.day), *ends, basis)
        elif found.new_price:
            gain = rounded(found.price_gain, 0)
            others[row.place] = (*now, _cents(found.new_price), gain, None, None, None, FROM_CURVE)
    day, gain_at = (len(LABELS) + PRICES.index(name) for name in ("valid_from", "yearly_gain"))
    cells = sorted(for_costs.values(), key=lambda each: each[day])
    rest = (each for place, each in others.items() if place not in for_costs)
    cells += sorted(rest, key=lambda each: -(each[gain_at] or 0.0))
    return frame(cells, (*LABELS, *PRICES))


def _cents(price: float) -> float:
    return round(price, max(2, 2 - exponent(price)))
