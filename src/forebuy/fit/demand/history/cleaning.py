"""Rows and periods that look like mistakes, or that would steer a fit by themselves."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from forebuy.fit.demand.history.calendar import Calendar, Numbers
from forebuy.fit.demand.history.periods import Periods, means, standing
from forebuy.fit.demand.history.rows import Rows
from forebuy.messages import Message
from forebuy.messages.demand_fit import DemandHistory
from forebuy.model import Array
from forebuy.periods import weekdays

_SLOW_MOVER = 6
_MIXED_PRICES = 0.25
_OUTLYING_PRICE = 5.0
_OUTLYING_QUANTITY = 10.0
_NEIGHBOURS = 4
# A price this far below its neighbours' is a promotion.
_PROMOTION = 0.85
# Spikes that come more often than this are part of the business, like Christmas.
_PERIODS_PER_MISTAKE = 100
_FEWEST_TO_JUDGE = 8
# A trough counts as no deeper than this many standard deviations of the logarithms, and
# the floor lies between half and a tenth of the usual sales.
_DEEPEST, _DEPTHS, _NORMAL_DECILE = 3.5, (0.7, 2.3), 1.2816
_OFTEN, _BEYOND_THE_OFTEN = 0.04, 1.6
_BELOW_THE_LOWEST, _FAR_BELOW = 0.7, 0.5


def without_repeats(rows: Rows, warnings: list[Message]) -> Rows:
    """Drop exact copies among totals for a date, which come from two exports that overlap."""
    dates = len(np.unique(rows.days))
    # Single sales repeat by chance: their quantities are few and small.
    if not dates < len(rows) <= 2 * dates or len(np.unique(rows.quantity)) < max(dates / 2, 8):
        return rows
    cells = [rows.days, rows.quantity, rows.price, rows.shop, *rows.controls.values()]
    firsts = np.unique(np.nan_to_num(np.column_stack(cells)), axis=0, return_index=True)[1]
    if len(firsts) > dates:
        return rows
    if len(rows) == 2 * dates:
        warnings.append(DemandHistory.every_row_twice())
        return rows
    warnings.append(DemandHistory.copied_rows(count=len(rows) - dates))
    return rows[firsts]


def without_outliers(periods: Periods, calendar: Calendar, warnings: list[Message]) -> Periods:
    """Leave out slips of the decimal point, but keep a peak that a promotion explains."""
    price, quantity = periods.price, periods.quantity
    if np.count_nonzero(quantity) < _FEWEST_TO_JUDGE:
        return periods
    ratio = price / _median_around(standing(price))
    sold = np.sort(quantity[quantity > 0])
    # A slow mover's rare large order is no slip.
    spikes = quantity > _OUTLYING_QUANTITY * max(sold[int(0.9 * (len(sold) - 1))], _SLOW_MOVER)
    if spikes.any():
        spikes &= ~((ratio < _PROMOTION) | _is_promoted(periods))
    outliers = {
        "price": (ratio > _OUTLYING_PRICE) | (ratio < 1 / _OUTLYING_PRICE),
        "quantity": spikes & bool(spikes.sum() <= max(1, len(periods) / _PERIODS_PER_MISTAKE)),
    }
    for column, outlying in outliers.items():
        if outlying.any():
            first = int(outlying.argmax())
            warnings.append(
                DemandHistory.outliers(
                    count=outlying.sum(),
                    period=calendar.word,
                    column=column,
                    first=calendar.name(periods.numbers[first]),
                    value=getattr(periods, column)[first],
                )
            )
    return periods[~(outliers["price"] | outliers["quantity"])]


def without_troughs(periods: Periods, calendar: Calendar, warnings: list[Message]) -> Periods:
    """Winsorise sales that lie far below those around them, unless a price or a control says why.

    On a log scale, one such period would widen the spread on both sides, and so raise the order.
    """
    sold = np.flatnonzero(periods.quantity > 0)
    if len(sold) < _FEWEST_TO_JUDGE or periods.are_counts:
        return periods
    misses = _surprises(periods[sold], weekdays(periods.numbers[sold]) * calendar.has_weekdays)
    # Troughs that come often are part of the business.
    often = -_BEYOND_THE_OFTEN * np.quantile(misses, _OFTEN, method="higher")
    depth = np.clip(max(_DEEPEST * _lower_spread(misses), often), *_DEPTHS)
    floor, quantity = np.zeros(len(periods)), periods.quantity
    lowest = _BELOW_THE_LOWEST * _neighbours(quantity[sold]).min(axis=1)
    floor[sold] = np.minimum(quantity[sold] * np.exp(-misses - depth), lowest)
    # A curve may fall steeply at its dear end.
    is_dearest = periods.price > _neighbours(standing(periods.price)).max(axis=1)
    is_low = (quantity < floor) & ~(periods.sold_out | is_dearest)
    # The deeper a trough, the less it says of demand (Hampel's redescending rule).
    usual = np.zeros(len(periods))
    usual[sold] = quantity[sold] * np.exp(-misses)
    kept = np.interp(quantity / np.maximum(floor, 1e-300), (_FAR_BELOW / 2, 1), (0, 1))
    raised = usual + kept * (floor - usual)
    if (is_far := is_low & (quantity < _FAR_BELOW * raised)).any():
        first = int(is_far.argmax())
        facts = {"count": is_far.sum(), "period": calendar.word, "value": quantity[first]}
        warnings.append(DemandHistory.troughs(first=calendar.name(periods.numbers[first]), **facts))
    is_whole = not (quantity % 1).any()
    return replace(
        periods, quantity=np.where(is_low, np.ceil(raised) if is_whole else raised, quantity)
    )


def _lower_spread(values: Array) -> float:
    """A standard deviation from the lower side alone, where no peak lies."""
    return float(np.diff(np.quantile(values, [0.1, 0.5]))[0] / _NORMAL_DECILE)


def _surprises(periods: Periods, groups: Numbers) -> Array:
    """The logarithm of sales over those nearby in their group, less what the causes explain."""
    causes = [np.log(standing(periods.price)), *periods.controls.values()]
    columns = np.nan_to_num(np.column_stack([np.log(periods.quantity), *causes]))
    for group in np.unique(groups):
        own = columns[groups == group]
        columns[groups == group] -= np.column_stack([_median_around(each) for each in own.T])
    logs, moves = columns[:, 0], columns[:, 1:]
    # A trough must not explain itself, so the slopes are fitted without the deepest.
    kept = logs >= np.quantile(logs, 0.02)
    misses = logs - moves @ np.linalg.lstsq(moves[kept], logs[kept], rcond=None)[0]
    return np.asarray(misses - np.median(misses))


def _median_around(values: Array) -> Array:
    return np.asarray(np.median(_neighbours(values), axis=1))


def _neighbours(values: Array) -> Array:
    """A row for each value, without itself: on a slope it would always be its own median."""
    places = np.arange(len(values))[:, None]
    steps = np.delete(np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1), _NEIGHBOURS)
    is_inside = (places + steps >= 0) & (places + steps < len(values))
    return np.asarray(values[np.where(is_inside, places + steps, places - steps) % len(values)])


def _is_promoted(periods: Periods) -> NDArray[np.bool_]:
    """Whether a control stands well apart from its usual value."""
    promoted = np.zeros(len(periods), dtype=bool)
    for values in map(np.nan_to_num, periods.controls.values()):
        promoted |= abs(values - np.median(values)) > values.std()
    return promoted


def mixed_prices(rows: Rows, numbers: Numbers, calendar: Calendar) -> list[Message]:
    """A warning if the prices of one period are too far apart to be those of one item."""
    places = np.unique(numbers, return_inverse=True)[1]
    counts = np.bincount(places, ~np.isnan(rows.price))
    several = counts > 1
    if several.mean() < 0.5:
        return []
    squares = means(places, (rows.price / means(places, rows.price)[places] - 1) ** 2)[several]
    spread = float(np.sqrt(np.median(squares * counts[several] / (counts[several] - 1))))
    if spread < _MIXED_PRICES:
        return []
    return [DemandHistory.mixed_prices(period=calendar.word, spread=spread)]
