"""One supplier's lines together: what they will sell, and what holding or lacking it costs."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from forebuy.files.buying.terms import Size
from forebuy.model import Array
from forebuy.orders.rows import Row
from forebuy.orders.valuation import Valuation
from forebuy.orders.valuation.result import PACE_DAYS

LONGEST_CYCLE = 365
# Stock that is to last its whole shelf life is mostly thrown out with its safety stock.
_USABLE_LIFE = 0.8


class Basket:
    """The `rows` that have a forecast. Arrays have an entry for each, in their last axis."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = [row for row in rows if row.valuation and row.weekly_demand]
        self.valuations: list[Valuation] = [row.valuation for row in self.rows if row.valuation]
        self.costs = np.array([row.line.unit_cost or 0.0 for row in self.rows])
        self.worths = np.array([each.shortage_worth for each in self.valuations])
        self._leads = np.array([row.line.lead_days for row in self.rows])
        self._unit_sizes = np.array([row.line.unit_size for row in self.rows])

    def size(self, units: Array) -> Size:
        """The order of so many `units` of each line."""
        return Size(*(units @ self._unit_sizes).tolist())

    def sold(self, days: ArrayLike) -> Array:
        """In so many `days` from the arrival of an order placed today."""
        ends = np.clip(days, 0, LONGEST_CYCLE + 1)
        return np.asarray(self._since_arrival[np.asarray(ends, np.intp)])

    def sold_by(self, days: ArrayLike) -> Array:
        """From today until an order that is placed on each of the `days` arrives."""
        return self._before_arrival + self.sold(days)

    def holding(self, days: ArrayLike) -> Array:
        """What it costs to hold the stock of each cycle of so many `days`, until it is sold."""
        daily = self._since_arrival @ np.array([each.daily_holding for each in self.valuations])
        held = np.arange(len(daily)) * daily - (np.cumsum(daily) - daily / 2)
        return np.asarray(held[np.asarray(days)])

    def outlasted(self, days: Array) -> Array:
        """What is lost in each cycle, as some goods spoil first or may not be held for so long."""
        ends = np.clip(self.lasts, days[0], LONGEST_CYCLE).astype(np.intp)
        kept = self._since_arrival[ends, np.arange(len(ends))]
        beyond = np.maximum(self.sold(days) - kept, 0.0)
        return np.asarray(beyond @ (self.costs + self.worths))

    @cached_property
    def lasts(self) -> Array:
        """The most days that an order can serve, by its shelf life and its maximum stock."""
        pairs = zip(self.rows, self.valuations, strict=True)
        return np.array(
            [min(_USABLE_LIFE * r.line.supply.shelf_life, _days_of_room(r, v)) for r, v in pairs]
        )

    @cached_property
    def _until(self) -> Array:
        days = np.arange(LONGEST_CYCLE + 2)
        paces = zip(self._leads, self.valuations, strict=True)
        return np.column_stack([np.interp(lead + days, PACE_DAYS, v.pace) for lead, v in paces])

    @property
    def _before_arrival(self) -> Array:
        return np.asarray(self._until[0])

    @cached_property
    def _since_arrival(self) -> Array:
        return self._until - self._before_arrival


def _days_of_room(row: Row, found: Valuation) -> float:
    """How long an order may last within the line's maximum stock."""
    if (most := row.line.stock.max_stock) is None:
        return np.inf
    return found.days_to_sell(max(most - found.safety_stock, 0.0)) - row.line.lead_days
