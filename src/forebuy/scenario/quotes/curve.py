"""Quotes that overlap or leave gaps, as one price for each period."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from forebuy.files.quotes.table import Quote
from forebuy.messages import Message
from forebuy.messages.expected_path import ExpectedPath
from forebuy.model import Array, Period
from forebuy.periods import period_of, period_starts

# The rest of a long quote may lie this far from it; more means that the two do not belong together.
_WIDEST_REST = 0.5


class ForwardCurve(NamedTuple):
    """The price in periods 1, 2, …, and whether each is `quoted` or lies `within` the quotes."""

    prices: Array
    quoted: tuple[bool, ...]
    within: tuple[bool, ...]
    notes: tuple[Message, ...]


def curve_of(
    quotes: Sequence[Quote], cash: float, today: dt.date, period: Period, periods: int
) -> ForwardCurve:
    """Each period's mean of the days' prices. A line joins `cash` and the quotes across gaps."""
    numbers = period_of(today, period) + np.arange(1, periods + 2)
    starts = period_starts(numbers, period).to_numpy().astype("datetime64[D]")
    edges = (starts - np.datetime64(today)).astype(int)
    by_day, notes = _daily_prices(quotes, today)
    known = np.flatnonzero(~np.isnan(by_day))
    days = np.arange(edges[-1])
    filled = np.interp(days, np.r_[-1, known], np.r_[cash, by_day[known]])
    is_known = np.isin(days, known)
    counts = np.add.reduceat(is_known, edges[:-1], dtype=int)
    # Where a period has quoted days, they alone say what it costs.
    weights = is_known | np.r_[np.zeros(edges[0], bool), np.repeat(counts == 0, np.diff(edges))]
    sums = np.add.reduceat(filled * weights, edges[:-1])
    prices = sums / np.add.reduceat(1.0 * weights, edges[:-1])
    within = edges[:-1] <= known[-1]
    if gaps := int(np.sum(within & (counts == 0))):
        notes.append(ExpectedPath.interpolated(count=gaps, period=period))
    if not within[:-1].all():
        last = max(quotes, key=lambda quote: quote.delivery.last).name
        notes.append(ExpectedPath.flat_after_quotes(quote=last))
    return ForwardCurve(prices, tuple((counts > 0).tolist()), tuple(within.tolist()), tuple(notes))


def _daily_prices(quotes: Sequence[Quote], today: dt.date) -> tuple[Array, list[Message]]:
    """The shorter quote wins, and the rest of the longer one keeps that one's average."""
    prices = np.full(max((quote.delivery.last - today).days for quote in quotes) + 1, np.nan)
    notes, overruled = [], []
    for quote in sorted(quotes, key=lambda quote: quote.delivery.days):
        first, last = ((day - today).days for day in quote.delivery)
        own = prices[max(first, 0) : last + 1]
        is_open = np.isnan(own)
        if not is_open.any():
            overruled.append(quote.name)
            continue
        rest = quote.price + np.sum(quote.price - own[~is_open]) / is_open.sum()
        if first < 0 or abs(rest / quote.price - 1) > _WIDEST_REST:
            rest = quote.price
        if not is_open.all():
            is_same = rest == quote.price
            say = ExpectedPath.rest_as_quoted if is_same else ExpectedPath.rest_keeps_average
            notes.append(say(quote=quote.name, price=rest))
        own[is_open] = rest
    if overruled:
        notes.append(ExpectedPath.overruled(quotes=overruled))
    return prices, notes
