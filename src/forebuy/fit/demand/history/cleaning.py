"""Periods without rows, and rows and periods that look like mistakes."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from forebuy.fit.demand.history.calendar import Calendar, Numbers
from forebuy.fit.demand.history.coverage import Coverage
from forebuy.fit.demand.history.periods import Periods, means, standing
from forebuy.fit.demand.history.rows import Rows
from forebuy.messages import Message
from forebuy.messages.demand_fit import DemandHistory

# With more sales than this in a usual period, chance does not leave one empty.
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


def is_slow_mover(periods: Periods, row_count: int, coverage: Coverage) -> bool:
    """Whether a period without rows is likely to be one in which nothing was sold."""
    days, totals = coverage.days, periods.quantity
    last = coverage.calendar.of_days(np.array([coverage.last]))
    if np.median(np.diff(periods.numbers, append=last + 1)) > 1 and totals.all():
        return True
    # With one row for each of most days, the rows are totals too.
    daily = len(days) == row_count > 0.5 * np.ptp(days)
    if not (coverage.row_days > 1 or daily):
        return row_count <= _SLOW_MOVER * len(periods)
    # A table that lists its zeros does not leave them out.
    return bool(totals.all() and not (totals % 1).any() and np.median(totals) <= _SLOW_MOVER)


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


def empty_periods(periods: Periods, as_zero: bool, is_guess: bool, calendar: Calendar) -> Message:
    """How the periods without rows are taken: a warning if that is a guess, and else a note."""
    if is_guess:
        say = DemandHistory.gaps_taken_as_zero if as_zero else DemandHistory.gaps_taken_as_missing
    else:
        say = DemandHistory.gaps_stated_as_zero if as_zero else DemandHistory.gaps_stated_as_missing
    empty = periods.numbers[np.isnan(periods.quantity)]
    return say(count=len(empty), period=calendar.word, first=calendar.name(empty[0]))


def without_outliers(periods: Periods, calendar: Calendar, warnings: list[Message]) -> Periods:
    """Leave out slips of the decimal point, but keep a peak that a promotion explains."""
    price, quantity = periods.price, periods.quantity
    if np.count_nonzero(quantity) < _FEWEST_TO_JUDGE:
        return periods
    around = sliding_window_view(
        np.pad(standing(price), _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1
    )
    ratio = price / np.sort(around)[:, _NEIGHBOURS]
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
