"""Dates on which sales stood far out in two years or more, beyond what chance would give."""

import calendar
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

import numpy as np
from scipy.special import bdtrc

from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.history.events import Kind, Occasion
from forebuy.fit.demand.history.spans import Mask, Spans, Usual
from forebuy.model import Array

# Trust grows from 0 to 1 between these: standard deviations out, and how many such dates chance
# alone would give in a history like this one.
_FAR_OUT = (2.5, 3.5)
_BY_CHANCE = (0.05, 0.01)
_LEAST_SPREAD, _LIFT_ERROR = 0.08, 0.5
# Where the neighbours sell less than this share of the mean, it is the season that stands out.
_OFF_SEASON = 0.1
_DATES = 366
_FIRST_OF_MONTH = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])


def yearly_occasions(spans: Spans, usual: Usual, is_plain: Mask, window: range) -> list[Occasion]:
    """The peaks and the dips among the plain spans, each with its days in `window`.

    A weekly total does not tell which day stood out, so the occasion has all that the weeks share.
    """
    mean = usual.both[is_plain].mean()
    # It keeps the logarithm of a small count from straying.
    offset = 0.1 * mean + (0.0 if (spans.sold % 1).any() else 1.0)
    logs = np.log(spans.sold + offset)
    misses = np.sort((logs - np.log(usual.both + offset))[is_plain])
    low, high = misses[len(misses) // 6], misses[-1 - len(misses) // 6]
    # One promotion does far more than another, so a promoted span must stand further out.
    spread = np.hypot(max((high - low) / 2, _LEAST_SPREAD), _LIFT_ERROR * np.log(usual.lift))
    is_judged = is_plain & (usual.low > _OFF_SEASON * mean)
    found = []
    # A span must stand out from both sides, or else the level has moved.
    for sign, nearest in ((1, usual.high), (-1, usual.low)):
        scores = np.where(is_judged, sign * (logs - np.log(nearest + offset)) / spread, -np.inf)
        for dates, trust in _recurring(spans, scores):
            days = window.start + np.flatnonzero(np.isin(_dates_of(window), dates))
            found.append(Occasion(_name(dates), Kind.YEARLY, days, trust=trust))
    return found


def _recurring(spans: Spans, scores: Array) -> Iterator[tuple[list[int], float]]:
    """The dates that far-out spans share, and the trust in each group of them."""
    far = np.flatnonzero(scores > _FAR_OUT[0])
    if len(far) < 2:
        return
    dates = _dates_of(spans.days).reshape(len(spans), -1)[far]
    length = dates.shape[1]
    votes = np.bincount(dates.ravel(), minlength=_DATES)
    if votes.max() < 2:
        return
    is_judged = np.isfinite(scores)
    years = np.bincount(_dates_of(spans.days), np.repeat(is_judged, length), _DATES)
    is_erratic = (votes <= np.maximum(years / 2, 1))[dates].all(axis=1)
    is_free = np.ones(len(far), dtype=bool)
    # Weeks fall differently in each year, so there are more ways for them to share a date.
    tries = _DATES / length * min(years.max(), length)
    for date in np.argsort(-votes, kind="stable")[: np.count_nonzero(votes > 1)]:
        is_own = is_free & (dates == date).any(axis=1)
        # What failed to come in most years is no rule.
        if is_own.sum() < max(2, years[date] / 2):
            continue
        is_free &= ~is_own
        # From the second furthest out, since one spike proves nothing.
        own = np.sort(scores[far[is_own]])[::-1][1:]
        # Chance is judged by the spans that stand out half as far, on dates where that is no rule.
        rivals = scores[far[is_erratic & ~is_own]] > (_FAR_OUT[0] + own[:, None]) / 2
        rates = (1 + rivals.sum(axis=1)) / is_judged.sum()
        chances = bdtrc(np.arange(1, len(own) + 1), int(years[date]), rates) * tries
        trusts = np.interp(own, _FAR_OUT, (0, 1)) * np.interp(
            -chances, np.negative(_BY_CHANCE), (0, 1)
        )
        if trusts.max() > 0:
            first, *others = dates[is_own].tolist()
            yield [d for d in first if all(d in each for each in others)], float(trusts.max())


@lru_cache(maxsize=64)
def _dates_of(span: range) -> Numbers:
    """Each day's place in a leap year."""
    days = np.arange(span.start, span.stop)
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    into = days - months.astype("datetime64[D]").view(np.int64)
    return np.asarray(_FIRST_OF_MONTH[months.view(np.int64) % 12] + into)


def _name(dates: list[int]) -> str:
    """Like "10 December", or "18 December to 22 December"."""
    ends = [dates[0], dates[-1]]
    months = np.searchsorted(_FIRST_OF_MONTH, ends, side="right")
    names = (
        f"{date - _FIRST_OF_MONTH[month - 1] + 1} {calendar.month_name[month]}"
        for date, month in zip(ends, months, strict=True)
    )
    return " to ".join(name for name, _ in groupby(names))
