"""Rows of sales as one quantity and one price a period."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit.demand import cleaning
from forebuy.fit.demand.calendar import Calendar, Numbers
from forebuy.fit.demand.coverage import Coverage
from forebuy.fit.demand.options import DemandOptions
from forebuy.fit.demand.rows import dated_rows, dated_values, sold_rows
from forebuy.model import Period

MIN_PERIODS = 8
_MIN_PERIODS_WITH_SALES = 3


@dataclass(frozen=True, eq=False)
class SalesHistory:
    """`periods` has `quantity`, `price` and the controls, by period number.

    With daily periods, weekdays that are always `closed` have no row. The records cover the
    periods up to `end`.
    """

    periods: pd.DataFrame
    calendar: Calendar
    closed: Numbers
    end: int
    notes: list[str]
    warnings: list[str]


def sales_history(
    sales: pd.DataFrame,
    period: Period | None,
    options: DemandOptions,
    prices: pd.Series | None = None,
    until: pd.Timestamp | int | None = None,
) -> SalesHistory:
    """Add up `sales` by period. The records run `until` a date, by default that of the last row."""
    notes: list[str] = []
    warnings: list[str] = []
    rows = cleaning.without_repeats(sold_rows(dated_rows(sales), options.controls, notes), warnings)
    coverage = Coverage.of(rows, period, until)
    if "quantity" not in sales and coverage.row_days > 1 and rows.index.is_unique:
        cause = "the rows are totals for a period, but there is no quantity"
        raise InputError(cause, "Name the column that holds the quantity sold.")
    calendar = coverage.calendar
    groups = rows.groupby(calendar.numbers(rows.index))
    warnings += cleaning.mixed_prices(groups, calendar)
    slow = cleaning.is_slow_mover(rows, groups, are_totals=coverage.row_days > 1)

    whole = coverage.whole_periods(notes)
    if options.since is not None:
        whole = whole[whole >= options.period_of("since", calendar)]
    periods = _totals(rows, groups)
    if not slow:
        periods["quantity"] *= coverage.to_full_length()
    if options.empty_periods == "auto":
        periods = cleaning.settle_empty(periods.reindex(whole), slow, calendar, warnings)
    else:
        as_zero = options.empty_periods == "zero"
        periods = cleaning.settle_empty(periods.reindex(whole), as_zero, calendar, notes)
    if prices is not None:
        periods["price"] = by_period(dated_values(prices, "prices"), calendar, periods.index)
    periods = cleaning.without_strays(periods, calendar, warnings)
    _check_enough(periods, calendar)
    return SalesHistory(periods, calendar, coverage.closed_days, int(whole[-1]), notes, warnings)


def by_period(values: pd.Series, calendar: Calendar, numbers: pd.Index) -> pd.Series:
    """The mean of the dated `values` in each period, or else the one that last stood."""
    if isinstance(values.index, pd.DatetimeIndex) != calendar.dated or values.empty:
        return pd.Series(np.nan, numbers)
    grouped = values.groupby(calendar.numbers(values.index))
    latest = grouped.last()
    steps = np.diff(latest.index)
    # A regular series has ended when it stops; a list of changes holds until the next one.
    regular = steps.size > 2 and np.mean(abs(steps - np.median(steps)) <= 1) > 0.75
    reach = int(np.median(steps)) + (3 if calendar.period == "day" else 1) if regular else None
    standing = latest.reindex(numbers, method="ffill", tolerance=reach)
    return grouped.mean().reindex(numbers).fillna(standing)


def _totals(rows: pd.DataFrame, groups: cleaning.Groups) -> pd.DataFrame:
    """The price is the average paid for a unit, or the listed one if nothing was sold."""
    periods: pd.DataFrame = groups.mean()
    places, quantity, price = groups.ngroup(), rows["quantity"], rows["price"]
    units = np.bincount(places, quantity.where(price.notna(), 0.0))
    revenue = np.bincount(places, (quantity * price).fillna(0.0))
    periods["price"] = np.divide(revenue, units, np.array(periods["price"]), where=units > 0)
    periods["quantity"] = groups["quantity"].sum().clip(lower=0.0)
    return periods


def _check_enough(periods: pd.DataFrame, calendar: Calendar) -> None:
    remedy = "Give a longer history or a shorter period, or state the demand yourself."
    if len(periods) < MIN_PERIODS:
        covered = f"the sales cover {calendar.count(len(periods))} in full"
        raise InputError(f"{covered}, and a fit needs {MIN_PERIODS}", remedy)
    if (sold := int((periods["quantity"] > 0).sum())) < _MIN_PERIODS_WITH_SALES:
        raise InputError(f"something was sold in only {calendar.count(sold)}", remedy)
