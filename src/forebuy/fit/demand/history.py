"""Rows of sales as one quantity and one price a period."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit.demand.calendar import Calendar, Numbers, weekdays
from forebuy.fit.demand.options import DemandOptions
from forebuy.fit.demand.rows import dated_rows, sold_rows
from forebuy.fit.demand.spacing import (
    check_fine_enough,
    closed_weekdays,
    partial_ends,
    row_days,
    shortest_period,
)
from forebuy.fit.periods import DAYS_IN, period_numbers
from forebuy.model import Period
from forebuy.summary import percent

MIN_PERIODS = 8
MAX_PERIODS = 40_000

# With more sales than this in a usual period, chance does not leave one empty.
_SLOW_MOVER = 6
_MIXED_PRICES = 0.25
_STRAY_PRICE = 5.0
_STRAY_QUANTITY = 10.0


@dataclass(frozen=True, eq=False)
class SalesHistory:
    """`periods` has `quantity`, `price` and the controls, by period number.

    Weekdays that are always `closed` have no row. The records cover periods up to `end`.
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
    rows = sold_rows(dated_rows(sales), options.controls, notes)
    days = row_days(rows.index) if isinstance(rows.index, pd.DatetimeIndex) else None
    calendar = Calendar(_period(period, days, rows), dated=days is not None)
    numbers = calendar.numbers(rows.index)
    periods = _totals(rows, numbers)
    if "quantity" not in sales and (days or 0) > 1 and rows.index.is_unique:
        cause = "the rows are totals for a period, but there is no quantity"
        raise InputError(cause, "Name the column that holds the quantity sold.")
    warnings += _mixed_prices(rows, numbers, calendar)
    sparse = _is_slow_mover(rows, numbers, days)
    last = numbers.max() if until is None else calendar.numbers(pd.Index([until]))[0]
    every = _span(int(numbers.min()), int(max(last, numbers.max())), calendar)
    closed = np.empty(0, np.int64)
    if days is not None:
        day_numbers = period_numbers(rows.index, "day")
        if days == 1:
            closed = closed_weekdays(day_numbers[rows["quantity"].to_numpy() > 0])
        if calendar.period == "day":
            every = every[~np.isin(weekdays(every), closed)]
        elif days < DAYS_IN[calendar.period or "day"]:
            end = (
                day_numbers.max() if until is None else period_numbers(pd.Index([until]), "day")[0]
            )
            partial = partial_ends(calendar, int(day_numbers.min()), int(end), days, closed)
            every = every[~np.isin(every, list(partial))]
            if partial:
                names = " and ".join(map(calendar.name, sorted(partial)))
                notes.append(f"Left out because the rows cover only a part: {names}.")
            if days > 1 and not sparse:
                periods["quantity"] *= _to_full_length(day_numbers, days, calendar)
    if options.since is not None:
        every = every[every >= options.period_of("since", calendar)]
    periods = periods.reindex(every)
    as_zero = sparse if options.empty_periods == "auto" else options.empty_periods == "zero"
    periods = _settle_empty(
        periods, as_zero, calendar, warnings if options.empty_periods == "auto" else notes
    )
    if prices is not None:
        periods["price"] = by_period(prices, calendar, periods.index.to_numpy(), "prices")
    periods = _without_strays(periods, calendar, warnings)
    _check_enough(periods, calendar)
    closed = closed if calendar.period == "day" else closed[:0]
    return SalesHistory(periods, calendar, closed, int(every[-1]), notes, warnings)


def by_period(values: pd.Series, calendar: Calendar, numbers: Numbers, what: str) -> np.ndarray:
    """The mean of the positive `values` in each period, or else the one that last stood."""
    values = dated_rows(values.to_frame("value"))["value"].astype(float)
    values = values[((values > 0) & np.isfinite(values)).to_numpy()].sort_index(kind="stable")
    if isinstance(values.index, pd.DatetimeIndex) != calendar.dated or values.empty:
        return np.full(len(numbers), np.nan)
    grouped = values.groupby(calendar.numbers(values.index))
    latest = grouped.last()
    steps = np.diff(latest.index)
    # A regular series has ended when it stops; a list of changes holds until the next one.
    regular = what == "costs" or (steps.size and np.mean(steps == 1) > 0.6)
    reach = (4 if calendar.period == "day" else 2) if regular else None
    standing = latest.reindex(numbers, method="ffill", tolerance=reach)
    return grouped.mean().reindex(numbers).fillna(standing).to_numpy()


def _period(period: Period | None, days: float | None, rows: pd.DataFrame) -> Period | None:
    if days is None:
        return period
    if period is None:
        if days == 1 and not rows.index.normalize().is_unique:  # type: ignore[attr-defined]
            remedy = 'Give period = "day", "week", "month" or "quarter".'
            raise InputError(
                "the rows are single sales, but there is no period to add them up by", remedy
            )
        period = shortest_period(days) or "quarter"
    check_fine_enough(days, period)
    return period


def _span(first: int, last: int, calendar: Calendar) -> Numbers:
    if last - first >= MAX_PERIODS:
        raise InputError(
            f"the sales span {calendar.count(last - first + 1)}, past the limit of {MAX_PERIODS:,}",
            "Correct any mistyped date, or use a longer period.",
        )
    return np.arange(first, last + 1)


def _totals(rows: pd.DataFrame, numbers: Numbers) -> pd.DataFrame:
    """The price is the average paid for a unit, or the listed one if nothing was sold."""
    priced = rows["quantity"].where(rows["price"].notna(), 0.0)
    groups = rows.groupby(numbers)
    periods = groups.mean()
    revenue = (priced * rows["price"]).groupby(numbers).sum()
    units = priced.groupby(numbers).sum()
    periods["price"] = (revenue / units.where(units > 0)).fillna(periods["price"])
    periods["quantity"] = groups["quantity"].sum().clip(lower=0.0)
    return periods


def _mixed_prices(rows: pd.DataFrame, numbers: Numbers, calendar: Calendar) -> list[str]:
    groups = rows["price"].groupby(numbers)
    spread = (groups.std() / groups.mean()).dropna()
    if len(spread) < MIN_PERIODS or spread.median() < _MIXED_PRICES:
        return []
    return [
        f"Prices within one {calendar.word} differ by about {percent(spread.median(), 0)}. If the "
        "rows are for several items, choose one; if the prices are for whole orders, they are "
        "revenue and need a quantity beside them."
    ]


def _is_slow_mover(rows: pd.DataFrame, numbers: Numbers, days: float | None) -> bool:
    """Whether a period without rows is likely to be one in which nothing was sold."""
    if (rows["quantity"] == 0).any():
        return False  # A table that lists its zeros does not leave them out.
    groups = rows["quantity"].groupby(numbers)
    if days == 1 or (days is None and not rows.index.is_unique):
        one_a_period = groups.size().max() == 1 and groups.ngroups > 0.5 * np.ptp(numbers)
        if not one_a_period:
            return bool(groups.size().median() <= _SLOW_MOVER)
    totals = groups.sum()
    return bool((totals % 1 == 0).all() and totals.median() <= _SLOW_MOVER)


def _to_full_length(day_numbers: Numbers, days: float, calendar: Calendar) -> pd.Series:
    """What turns the sum of four or five weekly rows into a whole month's worth."""
    dates = pd.DatetimeIndex(np.unique(day_numbers).astype("datetime64[D]"))
    numbers, counts = np.unique(calendar.numbers(dates), return_counts=True)
    lengths = calendar.first_days(numbers + 1) - calendar.first_days(numbers)
    expected = 3 if days == DAYS_IN["month"] else lengths / days
    return pd.Series(expected / counts, numbers)


def _settle_empty(
    periods: pd.DataFrame, as_zero: bool, calendar: Calendar, remarks: list[str]
) -> pd.DataFrame:
    empty = periods["quantity"].isna()
    if empty.any():
        which = f"There are no rows for {calendar.count(int(empty.sum()))}, the first being "
        which += calendar.name(empty.idxmax())  # type: ignore[arg-type]
        remarks.append(
            f"{which}. They count as no sales at the last price seen; if the records are "
            'missing, set empty_periods = "missing".'
            if as_zero
            else f'{which}. They are left out; if nothing was sold, set empty_periods = "zero".'
        )
    periods = periods.fillna({"quantity": 0.0}) if as_zero else periods[~empty].copy()
    standing = periods["price"].ffill().bfill()
    periods["price"] = periods["price"].mask(periods["quantity"] == 0, standing)
    return periods


def _without_strays(periods: pd.DataFrame, calendar: Calendar, warnings: list[str]) -> pd.DataFrame:
    """Leave out slips of the decimal point, one of which would steer the whole fit."""
    price, quantity = periods["price"], periods["quantity"]
    ratio = price / price.rolling(9, center=True, min_periods=1).median()
    high = quantity[quantity > 0].quantile(0.9, interpolation="lower")
    strays = {
        "price": (ratio > _STRAY_PRICE) | (ratio < 1 / _STRAY_PRICE),
        "quantity": quantity > _STRAY_QUANTITY * high,
    }
    for column, stray in strays.items():
        if stray.any():
            first = int(stray.idxmax())
            warnings.append(
                f"Left out as likely mistakes: {calendar.count(int(stray.sum()))} with a {column} "
                f"far from all the others, the first being {calendar.name(first)} "
                f"({periods[column].loc[first]:,.6g}). Check those rows."
            )
    return periods[~(strays["price"] | strays["quantity"])]


def _check_enough(periods: pd.DataFrame, calendar: Calendar) -> None:
    remedy = "Give a longer history or a shorter period, or state the demand yourself."
    if len(periods) < MIN_PERIODS:
        cause = (
            f"the sales cover {calendar.count(len(periods))} in full, and a fit needs {MIN_PERIODS}"
        )
        raise InputError(cause, remedy)
    if (sold := int((periods["quantity"] > 0).sum())) < 3:
        raise InputError(f"something was sold in only {calendar.count(sold)}", remedy)
