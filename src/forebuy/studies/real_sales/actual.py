"""What was really sold, charged and promoted in each period, and the rows known at its start.

A fit cleans its history with all of it in view. Nothing here is cleaned, so that no figure of one
period depends on the sales of a later one.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.files.sales import SalesRows
from forebuy.fit.demand.history import cleaning, trading, zeros
from forebuy.fit.demand.history.calendar import Calendar, Numbers
from forebuy.fit.demand.history.coverage import Coverage, Records
from forebuy.fit.demand.history.periods import Periods, by_period, means, standing
from forebuy.fit.demand.history.rows import Dated, Rows, dated_rows
from forebuy.fit.demand.options import DemandOptions
from forebuy.model import Array, Period
from forebuy.periods import day_number, period_numbers, weekdays

# Where fewer periods than this have a row, to know a later price is to know of a later sale.
_SHARE_WITH_ROWS = 0.8
_PRICES_LOOKED_BACK = 8


@dataclass(frozen=True, eq=False)
class Actual:
    """Every period from the first sale to the end of the records. Unknown figures are NaN.

    `price` is the plain mean of a period's rows, as weights would tell of its quantities.
    """

    rows: SalesRows
    calendar: Calendar
    numbers: Numbers
    quantity: Array
    price: Array
    controls: Mapping[str, Array]
    sold_out: NDArray[np.bool_]
    is_closed: NDArray[np.bool_]
    has_price_list: bool
    options: DemandOptions

    @classmethod
    def of(
        cls,
        sales: SalesRows,
        period: Period | None,
        options: DemandOptions,
        prices: pd.Series | None = None,
    ) -> Actual:
        """One item's rows by `period`. `prices` are a list of them that is kept apart."""
        rows, coverage = _covered(sales, period)
        calendar, whole = coverage.calendar, coverage.whole_periods([])[0]
        if options.since is not None:
            whole = whole[whole >= options.period_of("since", calendar)]
        own = calendar.of_days(rows.days)
        periods = Periods.of(rows, own, trading.sold_out(rows))
        launch = periods.numbers[(periods.quantity > 0) & np.isin(periods.numbers, whole)]
        if not len(launch):
            raise InputError("nothing was ever sold", "Check the quantity column and the item.")
        numbers = np.arange(launch[0], whole[-1] + 1)
        listed = means(np.searchsorted(periods.numbers, own), rows.price)
        quantity = periods.quantity * (1.0 if periods.are_counts else coverage.to_full_length())
        periods = replace(periods, quantity=quantity, price=listed).over(numbers)
        price = periods.price
        if prices is not None:
            price = by_period(Dated.from_series(prices, "prices"), calendar, numbers)
        is_closed = np.isin(weekdays(numbers), coverage.closed_days)
        found = np.where(is_closed, 0.0, periods.quantity), price, periods.controls
        return cls(
            sales,
            calendar,
            numbers,
            *found,
            periods.sold_out,
            is_closed,
            prices is not None,
            options,
        )

    def __len__(self) -> int:
        return len(self.numbers)

    def date(self, at: int) -> pd.Timestamp | int:
        """The first day of the period at this place, or its number."""
        return self.calendar.label(int(self.numbers[at]))

    def known(self, at: int) -> SalesRows:
        """The rows of the periods before this one. Each column of a control counts as one."""
        columns = {name: (name,) for name in self.controls}
        return replace(rows_before(self.rows, self.date(at)), controls=columns)

    def demand(self, first: int) -> Array:
        """`quantity`, with 0 for periods without rows if the sales before `first` say so."""
        how = self.options.empty_periods
        if how == "auto" and np.isnan(self.quantity).any():
            rows = _covered(self.known(first), self.calendar.period)[0]
            numbers = self.calendar.of_days(rows.days)
            how = "zero" if zeros.are_gaps_zero(numbers, rows.quantity) else how
        return np.nan_to_num(self.quantity) if how == "zero" else self.quantity

    def planned_prices(self, at: int, count: int) -> Array | None:
        """The prices of `count` periods from this one, and the usual one past the records."""
        if np.isnan(self.price[:at]).all():
            return None
        usual = np.full(count, np.median(self._standing[:at][-_PRICES_LOOKED_BACK:]))
        if not (self.has_price_list or self._has_rows(at)):
            return usual
        ahead = self._standing[at : at + count]
        return np.append(ahead, usual[len(ahead) :])

    def planned_controls(self, at: int, count: int) -> dict[str, list[float] | None]:
        """The same for promotions and other controls. None leaves one at its usual value."""
        planned: dict[str, list[float] | None] = dict.fromkeys(self.controls)
        for name, values in self.controls.items() if self._has_rows(at) else ():
            seen = values[:at][~np.isnan(values[:at])]
            ahead = np.append(values[at : at + count], np.full(count, np.nan))[:count]
            planned[name] = np.nan_to_num(ahead, nan=np.median(seen) if len(seen) else 0).tolist()
        return planned

    @cached_property
    def _standing(self) -> Array:
        return standing(self.price)

    def _has_rows(self, at: int) -> bool:
        past = self.quantity[:at][~self.is_closed[:at]]
        return bool(np.mean(~np.isnan(past)) >= _SHARE_WITH_ROWS)


def rows_before(rows: SalesRows, date: pd.Timestamp | int) -> SalesRows:
    """`rows` as they stood on the morning of `date`."""
    until = date - (pd.Timedelta(days=1) if isinstance(date, pd.Timestamp) else 1)  # type: ignore[operator]
    frame = rows.frame[is_before(rows.frame.index, date)]
    return replace(rows, frame=frame, until=until)


def is_before(index: pd.Index, date: pd.Timestamp | int) -> NDArray[np.bool_]:
    """Which days of `index` come before `date`."""
    return np.asarray(period_numbers(index, "day") < period_numbers(pd.Index([date]), "day")[0])


def _covered(sales: SalesRows, period: Period | None) -> tuple[Rows, Coverage]:
    controls = [column for columns in sales.controls.values() for column in columns]
    rows = cleaning.without_repeats(Rows.of(dated_rows(sales.frame), controls).counted([]), [])
    if not len(rows):
        raise InputError("no row has a quantity", "Check the quantity column and the item.")
    return rows, Coverage.of(rows, period, Records(day_number(sales.until), sales.spacing))
