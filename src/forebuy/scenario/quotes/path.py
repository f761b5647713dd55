"""From the exchange's prices to the buyer's own expected cost."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from forebuy.errors import InputError
from forebuy.files.quotes.table import Quote, QuoteTable
from forebuy.messages import Message, Text, setting
from forebuy.messages.figures import number
from forebuy.messages.scenario import ExpectedPath, PlanDate
from forebuy.model import Array, Period
from forebuy.model.costs import MAX_DRIFT
from forebuy.periods import period_of, period_starts
from forebuy.scenario.quotes.conversion import Conversion

# Pounds to kilograms, the smallest usual change of unit, is a factor of 2.2.
_OTHER_UNIT = 1.8
_NOTABLE_GAP = 0.25
# Exchanges list a delivery at least once a quarter.
_FURTHEST_FIRST_QUOTE = dt.timedelta(100)
_CONVERSIONS = {
    "cents and whole money": 100,
    "barrels and gallons": 42,
    "gallons and litres": 3.78541,
    "pounds and kilograms": 2.20462,
    "kilograms and tonnes": 1000,
    "cents a pound and money a kilogram": 45.3592,
    "cents a pound and money a tonne": 22.0462,
}
# The rest of a long quote may lie this far from it; more means that the two do not belong together.
_WIDEST_REST = 0.5


@dataclass(frozen=True)
class QuotedPath:
    """The buyer's `expected` cost in periods 1, 2, …: the quotes plus a `gap`, the basis.

    `quoted` marks the periods with a quote of their own, and `within` those up to the last quote.
    `contracts` has the quote under which each period's order would be fixed: the one whose delivery
    holds it, or else the next.
    """

    cost_today: float
    expected: tuple[float, ...]
    quoted: tuple[bool, ...]
    within: tuple[bool, ...]
    contracts: tuple[Quote | None, ...]
    gap: float
    scale: float
    reason: str
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]


def quoted_path(
    table: QuoteTable,
    today: dt.date,
    period: Period,
    periods: int,
    cost: float | None,
    conversion: Conversion,
    gap: float | None,
) -> QuotedPath:
    """The path from today's `cost`. The `gap` is by default today's, to the nearest price."""
    nearest = min(
        table.quotes, key=lambda quote: (max(quote.delivery.first, today), quote.delivery)
    )
    name, market = ("cash price", table.cash) if table.cash else (nearest.name, nearest.price)
    what = f"the {name}" if table.cash else f"the nearest quote, {name},"
    scale = conversion.factor
    market *= scale
    cost = market + (gap or 0.0) if cost is None else cost
    _check_unit(table, cost, market + (gap or 0.0), scale)
    warnings, how = list(table.warnings), "as stated"
    if today + _FURTHEST_FIRST_QUOTE < min(nearest.delivery.first, dt.date.today()):
        warnings.append(PlanDate.long_before_quotes(date=today, quote=nearest.name))
    if gap is None:
        gap = cost - market
        how = f"as today your cost is {number(cost)} and {what} is {number(market)}"
        if abs(gap) > _NOTABLE_GAP * market:
            warnings.append(ExpectedPath.wide_basis(share=abs(gap) / market))
    curve = _curve_of(table.quotes, (cost - gap) / scale, today, period, periods)
    expected = scale * curve.prices + gap
    _check_steps(table, np.r_[cost, expected], gap, period)
    side = f"{'plus' if gap > 0 else 'less'} a gap of {number(abs(gap))}"
    side = side if abs(gap) > 1e-9 * cost else "with no gap"
    reason = (
        f"The cost is expected to follow the quotes {side}, {how}. That is assumed to last. Quotes "
        "are prices that can be fixed, and hardly a better forecast than no change."
    )
    column = f'"{table.column}" in ' if table.column else "from "
    scaled = f", times {scale:g}" if scale != 1 else ""
    source = ExpectedPath.source(place=column, file=Path(table.file).name, scaled=scaled)
    notes = (source, *conversion.notes, *table.notes, *curve.notes)
    if not curve.within[0]:
        warnings.append(ExpectedPath.no_later_quote(period=period))
    by_period = tuple(expected.tolist()), curve.quoted, curve.within, curve.contracts
    return QuotedPath(cost, *by_period, gap, scale, reason, notes, tuple(warnings))


def _check_unit(table: QuoteTable, cost: float, market: float, scale: float) -> None:
    if min(cost, market) > 0 and 1 / _OTHER_UNIT < cost / market < _OTHER_UNIT:
        return
    guess = ""
    for what, factor in _CONVERSIONS.items():
        for way in (factor, 1 / factor):
            if not guess and market > 0 and 0.8 < cost / (market / scale * way) < 1.3:
                guess = f", such as {way:.6g} for {what}"
    convert = Text(
        Text("Check or give ", setting("unit"), " and ", setting("currency"), ". "),
        Text("Or give the factor that converts them as ", setting("scale"), guess, "."),
    )
    raise InputError(
        f"the quotes start at {number(market)}, but today's cost is {number(cost)}, so they seem "
        "to be in another unit or currency",
        Text(convert, " If the difference is real, state it as ", setting("gap"), "."),
        file=table.file,
    )


def _check_steps(table: QuoteTable, path: np.ndarray, gap: float, period: str) -> None:
    if path.min() <= 0:
        cause = f"with a gap of {number(gap)}, the expected cost falls to {number(path.min())}"
        remedy = Text("Check ", setting("scale"), " and ", setting("gap"), ".")
        raise InputError(cause, remedy, file=table.file)
    for at in np.flatnonzero(abs(np.diff(np.log(path))) > MAX_DRIFT):
        raise InputError(
            f"the quotes go from {number(path[at])} to {number(path[at + 1])} in {period} "
            f"{at + 1}, past the limit of {math.exp(MAX_DRIFT):.1f}-fold",
            "Give all of them in one unit, and check for a typing slip.",
            file=table.file,
        )


class _ForwardCurve(NamedTuple):
    """The price in periods 1, 2, …, and whether each is `quoted` or lies `within` the quotes."""

    prices: Array
    quoted: tuple[bool, ...]
    within: tuple[bool, ...]
    contracts: tuple[Quote | None, ...]
    notes: tuple[Message, ...]


def _curve_of(
    quotes: Sequence[Quote], cash: float, today: dt.date, period: Period, periods: int
) -> _ForwardCurve:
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
    contracts = tuple(_contract_on(quotes, day) for day in starts[:-1].tolist())
    marks = tuple((counts > 0).tolist()), tuple(within.tolist())
    return _ForwardCurve(prices, *marks, contracts, tuple(notes))


def _contract_on(quotes: Sequence[Quote], day: dt.date) -> Quote | None:
    """The shortest quote that holds `day`, or else the next to begin."""
    still_open = (quote for quote in quotes if quote.delivery.last >= day)
    return min(
        still_open, key=lambda q: (max(q.delivery.first, day), q.delivery.days), default=None
    )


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
