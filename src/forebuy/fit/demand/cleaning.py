"""Periods without rows, and rows and periods that look like mistakes."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy

from forebuy.fit.demand.calendar import Calendar
from forebuy.fit.periods import distinct_days
from forebuy.summary import percent

Groups: TypeAlias = "DataFrameGroupBy[Any, Any]"

# With more sales than this in a usual period, chance does not leave one empty.
_SLOW_MOVER = 6
_MIXED_PRICES = 0.25
_STRAY_PRICE = 5.0
_STRAY_QUANTITY = 10.0
# Spikes that come more often than this are part of the business, like Christmas.
_PERIODS_PER_MISTAKE = 100


def is_slow_mover(rows: pd.DataFrame, by_period: Groups, are_totals: bool) -> bool:
    """Whether a period without rows is likely to be one in which nothing was sold."""
    groups = by_period["quantity"]
    # With one row for each of most days, the rows are totals too.
    days = distinct_days(rows.index)
    daily = len(days) == len(rows) > 0.5 * np.ptp(days)
    if not (are_totals or daily):
        return bool(groups.size().median() <= _SLOW_MOVER)
    totals = groups.sum()
    # A table that lists its zeros does not leave them out.
    return bool(totals.all() and (totals % 1 == 0).all() and totals.median() <= _SLOW_MOVER)


def without_repeats(rows: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Among totals for a date, an identical row comes from two exports that overlap."""
    dates = rows.index.nunique()
    # Single sales repeat by chance: their quantities are few and small.
    if not dates < len(rows) <= 2 * dates or rows["quantity"].nunique() < max(dates / 2, 8):
        return rows
    repeated = rows.reset_index(names="").duplicated().to_numpy()
    if repeated.sum() < len(rows) - dates:
        return rows
    if len(rows) == 2 * dates:
        warnings.append("Every row is there twice, and both were counted. Check the export.")
        return rows
    warnings.append(
        f"Rows left out as exact copies of their date's only other row: {repeated.sum():,}. If "
        "they are further sales, add them to those rows."
    )
    return rows[~repeated]


def settle_empty(
    periods: pd.DataFrame, as_zero: bool, calendar: Calendar, remarks: list[str]
) -> pd.DataFrame:
    """Leave out the periods without rows, or count them as no sales at the standing price."""
    empty = periods["quantity"].isna()
    if empty.any():
        count, first = calendar.count(int(empty.sum())), calendar.name(periods.index[empty][0])
        done = (
            "They count as no sales, at the last price seen unless prices are given apart. If "
            'the records are missing, set empty_periods = "missing".'
            if as_zero
            else 'They are left out. If nothing was sold, set empty_periods = "zero".'
        )
        remarks.append(f"There are no rows for {count}, the first being {first}. {done}")
    periods = periods.fillna({"quantity": 0.0}) if as_zero else periods[~empty]
    standing = periods["price"].ffill().bfill()
    return periods.assign(price=periods["price"].mask(periods["quantity"] == 0, standing))


def without_strays(periods: pd.DataFrame, calendar: Calendar, warnings: list[str]) -> pd.DataFrame:
    """Leave out slips of the decimal point, one of which would steer the whole fit."""
    price, quantity = periods["price"], periods["quantity"]
    ratio = price / price.rolling(9, center=True, min_periods=1).median()
    spikes = quantity > _STRAY_QUANTITY * quantity[quantity > 0].quantile(
        0.9, interpolation="lower"
    )
    strays = {
        "price": (ratio > _STRAY_PRICE) | (ratio < 1 / _STRAY_PRICE),
        "quantity": spikes & bool(spikes.sum() <= max(1, len(periods) / _PERIODS_PER_MISTAKE)),
    }
    for column, stray in strays.items():
        if stray.any():
            first = periods.index[stray][0]
            warnings.append(
                f"Left out as likely mistakes: {calendar.count(int(stray.sum()))} with a {column} "
                f"far from all the others, the first being {calendar.name(first)} "
                f"({periods[column].loc[first]:,.6g}). Check those rows."
            )
    kept: pd.DataFrame = periods[~(strays["price"] | strays["quantity"])]
    return kept


def mixed_prices(by_period: Groups, calendar: Calendar) -> list[str]:
    """A warning if the prices of one period are too far apart to be those of one item."""
    groups = by_period["price"]
    spread = (groups.std() / groups.mean()).dropna()
    if len(spread) < groups.ngroups / 2 or spread.median() < _MIXED_PRICES:
        return []
    return [
        f"Prices within one {calendar.word} differ by about {percent(spread.median(), 0)}. If the "
        "rows are for several items, choose one; if the prices are for whole orders, they are "
        "revenue and need a quantity beside them."
    ]
