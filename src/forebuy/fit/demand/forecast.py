"""A fitted regression carried forward: the demand curve of each period of a plan."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from forebuy.fit.demand.calendar import Numbers
from forebuy.fit.demand.regression import Regression
from forebuy.fit.demand.shifters import Shifters
from forebuy.model import Array, Price

_RECENT_PERIODS = {"day": 28, "week": 8}
_TREND_COLUMN = 1
# A trend is followed until it has moved demand by about this share.
_LARGEST_TREND = 0.3


@dataclass(frozen=True, eq=False)
class Forecast:
    """The `fit` in the user's units from period `start` on.

    The fit counts quantities in `quantity_unit`s, and prices and costs in `price_unit`s. Methods
    that take `values` are functions of the fitted values, so that each can be given an interval.
    """

    fit: Regression
    shifters: Shifters
    start: int
    quantity_unit: float
    price_unit: float
    cost_today: float

    @property
    def trend_position(self) -> int:
        """Where the trend stands among the fitted values."""
        return self.fit.equation.first_shifter + _TREND_COLUMN

    @cached_property
    def trend_ends(self) -> int:
        """A clear trend goes on for half as long as it was seen; a doubtful one stops today."""
        last, span = int(self.shifters.numbers[-1]), self.shifters.span
        if not self.shifters.options.trend:
            return last
        trend, low, high = self.fit.uncertainty.interval_of(self.trend_position)
        if low * high <= 0 or abs(trend) < 1e-6:
            return last
        return last + max(int(span * min(0.5, _LARGEST_TREND / abs(trend))), 1)

    @cached_property
    def recent_shift(self) -> float:
        """How far demand stands from the fitted line now, as a share, if such gaps have lasted."""
        fit, window = self.fit, _RECENT_PERIODS.get(self.shifters.history.calendar.word, 4)
        if fit.uncertainty.persistence < 0.5 or len(fit.mean) < 5 * window:
            return 0.0
        sold, expected = (
            np.convolve(v, np.ones(window), "valid") for v in (fit.equation.quantity, fit.mean)
        )
        gaps = sold / np.maximum(expected, 0.05 * window) - 1
        lasting = (gaps[window:] @ gaps[:-window]) / (gaps[:-window] @ gaps[:-window] + 1e-12)
        shift = float(min(lasting, 1.0) * gaps[-1])
        return max(shift, -0.9) if lasting > 0.3 and abs(shift) >= 0.01 else 0.0

    @cached_property
    def _coming_year(self) -> tuple[Array, Array]:
        """The shifters of a year of whole weeks, with the trend held where it starts."""
        count = {"day": 364}.get(
            self.shifters.history.calendar.word, round(self.shifters.history.calendar.year or 1)
        )
        numbers = self.start + np.arange(count)
        return self.shifters.ahead(
            numbers, min(self.start, self.trend_ends)
        ), self.shifters.is_open(numbers)

    def year_levels(self, values: Array) -> Array:
        """Mean demand at the typical price through the coming year, without its trend."""
        return self._levels(values, *self._coming_year)

    def levels(self, numbers: Numbers) -> Array:
        """Mean demand at the typical price in these periods."""
        ahead = self.shifters.ahead(numbers, self.trend_ends)
        return self._levels(self.fit.values, ahead, self.shifters.is_open(numbers))

    def keys(self, values: Array, level: Any) -> dict[str, Any]:
        """The curve's keys in a scenario, when it sells `level` at the typical price."""
        equation = self.fit.equation
        shape = values[: len(equation.curve.start)].copy()
        shape[:1] *= (1.0 if equation.curve.multiplies else self.quantity_unit) / self.price_unit
        return equation.curve.keys(shape, level, equation.centre * self.price_unit)

    @cached_property
    def typical_price(self) -> float:
        """The average price seen, moved to today's cost by the pass-through."""
        equation = self.fit.equation
        passed = equation.pass_through_in(self.fit.values) * self.cost_today
        return equation.centre * self.price_unit + passed

    def elasticity(self, values: Array) -> float:
        """The percent of demand lost for each percent on the typical price."""
        slope = float(values[0]) * self.typical_price / self.price_unit
        if self.fit.equation.curve.multiplies:
            return slope
        return slope * self.quantity_unit / self.open_level(values)

    def open_level(self, values: Array) -> float:
        """The year's average demand at the typical price, in the periods that have any."""
        return float(self.year_levels(values).sum() / self._coming_year[1].sum())

    def price_range(self) -> Price:
        """The prices that the curve was fitted on, as margins if they follow the market."""
        equation, values = self.fit.equation, self.fit.values
        share = equation.pass_through_in(values)
        net = equation.net_prices(values) * self.price_unit
        low, high = (float(end) + share * self.cost_today for end in (net.min(), net.max()))
        if share >= 0.5 or (share > 0 and equation.curve.name == "isoelastic"):
            return Price(min_margin=low - self.cost_today, max_margin=high - self.cost_today)
        return Price(min=max(low, 0.0), max=max(high, 0.0))

    def _levels(self, values: Array, shifters: Array, is_open: Array) -> Array:
        level = self.fit.equation.level(values, shifters) * is_open * (1 + self.recent_shift)
        # The curves need a level above 0.
        floored: Array = np.maximum(level, 1e-9) * self.quantity_unit
        return floored
