"""What moves demand apart from the price: trend, weekday, controls and season."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from forebuy.fit.demand.curve.regression import partialled_out
from forebuy.fit.demand.history.build import SalesHistory
from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.options import DemandOptions
from forebuy.messages import Message
from forebuy.messages.demand_fit import DemandForecast
from forebuy.model import Array
from forebuy.periods import weekdays

# A season must be seen about twice to be told from a trend or a one-off.
YEARS_FOR_A_SEASON = 1.8
_HARMONICS = (1, 2, 3, 6, 12)
_SALES_FOR_A_TREND = 12
_SALES_FOR_WEEKDAYS = 15
_SPARE_PERIODS = 4


@dataclass(frozen=True, eq=False)
class Shifters:
    """Columns: 1, the trend (0 in the last period), weekdays, controls, yearly harmonics."""

    history: SalesHistory
    options: DemandOptions
    controls: Mapping[str, Array]
    has_trend: bool
    days: tuple[int, ...]
    harmonics: int = 0

    @classmethod
    def of(cls, history: SalesHistory, options: DemandOptions, warnings: list[Message]) -> Shifters:
        """The shifters with no season yet, less controls that add nothing to those before them."""
        periods, calendar = history.periods, history.calendar
        sales = int(np.count_nonzero(periods.quantity))
        is_daily = calendar.has_weekdays and options.season
        has_days = is_daily and np.ptp(periods.numbers) >= 20 and sales >= _SALES_FOR_WEEKDAYS
        days = tuple(np.unique(weekdays(periods.numbers))[1:].tolist()) if has_days else ()
        shifters = cls(history, options, {}, options.trend and sales >= _SALES_FOR_A_TREND, days)
        for name in options.controls:
            values = _filled(periods.controls[name])
            if len(shifters.names) + _SPARE_PERIODS >= sales:
                warnings.append(DemandForecast.control_lacks_sales(control=name))
            elif partialled_out(values, shifters.past).std() <= 1e-6 * (values.std() or np.inf):
                warnings.append(DemandForecast.control_adds_nothing(control=name))
            else:
                shifters = replace(shifters, controls={**shifters.controls, name: values})
        return shifters

    @property
    def numbers(self) -> Numbers:
        """The periods of the history."""
        return self.history.periods.numbers

    @property
    def span(self) -> int:
        """The number of periods from the first to the last."""
        return int(self.numbers[-1] - self.numbers[0] + 1)

    @property
    def can_see_season(self) -> bool:
        """Whether the history is long enough to show a season."""
        year = self.history.calendar.year
        return year is not None and self.span >= YEARS_FOR_A_SEASON * year

    @cached_property
    def names(self) -> dict[str, float]:
        """Each column's name, with how much of what it measures is 1 in it."""
        harmonics = self.history.calendar.harmonics(self.numbers[:1], self.harmonics).shape[1]
        return {
            "level": 1.0,
            **({"trend": float(self.span)} if self.has_trend else {}),
            **{f"weekday {day} of {self.days}": 1.0 for day in self.days},
            **{f"control {name}": float(values.std()) for name, values in self.controls.items()},
            **{f"harmonic {column}": 1.0 for column in range(harmonics)},
        }

    def is_switch(self, name: str) -> bool:
        """Whether a control is mostly off, like a promotion, or is only ever on or off."""
        values = self.controls[name]
        return bool(values.min() == 0 and (np.mean(values == 0) >= 0.5 or set(values) == {0, 1}))

    def season_choices(self) -> tuple[Array, dict[int, int]]:
        """Yearly harmonics as columns, and the columns that each affordable number of them uses."""
        calendar, (count, plain) = self.history.calendar, self.past.shape
        if not (self.options.season and self.can_see_season and calendar.year):
            return np.empty((count, 0)), {}
        room = min(0.6 * count - plain, np.count_nonzero(self.history.periods.quantity) / 2)
        widths = {n: 2 * n - (2 * n == calendar.year) for n in _HARMONICS if 2 * n <= calendar.year}
        widths = {n: width for n, width in widths.items() if width <= room}
        harmonics = calendar.harmonics(self.numbers, max(widths, default=0))
        if count < self.span:  # Gaps may hide a part of every year.
            widths = {
                n: width
                for n, width in widths.items()
                if np.linalg.cond(np.hstack([self.past, harmonics[:, :width]])) < 100
            }
        return harmonics, widths

    @cached_property
    def past(self) -> Array:
        """The columns in the periods of the history."""
        return self._columns(self.numbers, self.numbers, self.controls)

    def ahead(self, numbers: Numbers, trend_ends: int, planned: Mapping[str, Array]) -> Array:
        """The columns in the periods of a plan. The trend stands still after `trend_ends`."""
        controls = self.planned_controls(numbers, planned)
        return self._columns(numbers, np.minimum(numbers, trend_ends), controls)

    def planned_controls(self, numbers: Numbers, stated: Mapping[str, Array]) -> dict[str, Array]:
        """Each control in the periods of a plan, with its usual value where none is `stated`."""
        return {name: self._planned(name, numbers, stated.get(name)) for name in self.controls}

    @cached_property
    def kinds(self) -> Array:
        """A row for each column: whether it is of the week's or the year's season, or a control."""
        days, first = len(self.days), 1 + self.has_trend
        is_control = np.zeros(len(self.names), dtype=bool)
        is_control[first + days : first + days + len(self.controls)] = True
        is_seasonal = ~is_control & (np.arange(len(self.names)) >= first)
        return np.column_stack([is_seasonal, is_control]).astype(float)

    def _columns(self, numbers: Numbers, times: Numbers, controls: Mapping[str, Array]) -> Array:
        columns = [np.ones(len(numbers))]
        if self.has_trend:
            columns.append((times - self.numbers[-1]) / self.span)
        columns += [1.0 * (weekdays(numbers) == day) for day in self.days]
        for name, seen in self.controls.items():
            columns.append((controls[name] - seen.mean()) / seen.std())
        harmonics = (
            [self.history.calendar.harmonics(numbers, self.harmonics)] if self.harmonics else []
        )
        return np.column_stack([*columns, *harmonics])

    def _planned(self, name: str, numbers: Numbers, stated: Array | None) -> Array:
        """As stated; else off for a switch, and the usual value at that time of year for others."""
        if stated is not None and not np.isnan(stated).any():
            return stated
        usual = np.zeros(len(numbers))
        if not self.is_switch(name):
            calendar, count = self.history.calendar, 2 if self.can_see_season else 0
            past, ahead = (
                np.column_stack([np.ones(len(n)), calendar.harmonics(n, count)])
                for n in (self.numbers, numbers)
            )
            usual = ahead @ np.linalg.lstsq(past, self.controls[name], rcond=None)[0]
        return usual if stated is None else np.where(np.isnan(stated), usual, stated)


def _filled(values: Array) -> Array:
    """Blanks are 0 in a switch, and otherwise lie between their neighbours."""
    blank = np.isnan(values)
    if blank.any() and blank.mean() < 0.5 and np.mean(values == 0) < 0.25:
        return np.interp(np.arange(len(values)), np.flatnonzero(~blank), values[~blank])
    return np.where(blank, 0.0, values)
