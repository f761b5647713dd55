"""The stock that a spreadsheet would order up to: a moving mean, and a textbook's safety stock.

It checks the forecast, so it shares no code with it, nor with anything else of Forebuy's.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincc, gammainccinv

Array = NDArray[np.float64]

_WEEK, _MONTH, _QUARTER, _YEAR = 7, 28, 91, 364
_FEWEST_SALES, _FEWEST_PERIODS = 8, 4
# The chances of a shortage at which a level is tried, for a fill rate.
_CHANCES = np.geomspace(1e-6, 1, 60)


class Demand(NamedTuple):
    """The units that will be asked for until the next delivery."""

    mean: float
    sd: float

    def at(self, mean: float) -> Demand:
        """With another mean, and a spread that grows as its root."""
        return Demand(mean, self.sd * math.sqrt(mean / self.mean) if self.mean else math.sqrt(mean))


class Aim(NamedTuple):
    """The `share` of cycles with no shortage, or if it `is_fill_rate` of the units served at once.

    The order itself serves the `last` part of the time until the next delivery.
    """

    share: float
    is_fill_rate: bool
    last: float

    def level(self, demand: Demand) -> float:
        """The stock to order up to, if demand has a gamma distribution."""
        if not demand.mean:
            return 0.0
        shape = (demand.mean / max(demand.sd, 0.01 * demand.mean)) ** 2
        scale = demand.mean / shape
        if not self.is_fill_rate:
            return scale * float(gammainccinv(shape, max(1 - self.share, _CHANCES[0])))
        levels = gammainccinv(shape, _CHANCES)
        shares_short = gammaincc(shape + 1, levels) - levels * _CHANCES / shape
        return scale * float(np.interp((1 - self.share) * self.last, shares_short, levels))


@dataclass(frozen=True, eq=False)
class Past:
    """What was `sold` in each period of `step` days, the latest first. NaN is a period left out."""

    sold: Array
    step: float

    @classmethod
    def of(cls, ago: NDArray[np.int64], units: Array, step: float, unseen: int) -> Past:
        """From rows that are so many periods `ago`. The latest `unseen` are not in the export."""
        sold = np.maximum(np.bincount(ago, units, unseen), 0.0)
        sold[:unseen] = np.nan
        return cls(sold[: np.flatnonzero(sold > 0).max(initial=-1) + 1], step)

    def without(self, ago: NDArray[np.int64]) -> Past:
        """With these periods left out."""
        sold = self.sold.copy()
        sold[ago[ago < len(sold)]] = np.nan
        return replace(self, sold=sold)

    def demand(self, days: float, since: int | None = None) -> Demand | None:
        """In the coming `days`, by so many days `since`, if they have enough periods.

        By default that is a quarter, or as long as a slow mover takes to sell in a few periods.
        """
        count = np.sum(np.cumsum(self.sold >= 0) < round((since or _QUARTER) / self.step))
        if since is None:
            count = max(count, np.sum(np.cumsum(self.sold > 0) < _FEWEST_SALES))
        sold = self.sold[: count + 1]
        if np.count_nonzero(sold >= 0) < _FEWEST_PERIODS:
            return None
        if self.step > 1:
            seen, periods = sold[sold >= 0], days / self.step
            return Demand(periods * seen.mean(), math.sqrt(periods * seen.var(ddof=1)))
        # Each coming day is like the same weekday of the past.
        alike = [sold[_WEEK - 1 - day % _WEEK :: _WEEK] for day in range(round(days))]
        alike = [each[each >= 0] if (each >= 0).sum() > 1 else sold[sold >= 0] for each in alike]
        variance = sum(each.var(ddof=1) for each in alike)
        return Demand(sum(each.mean() for each in alike), math.sqrt(variance))

    def a_year_ago(self, days: float) -> list[float]:
        """What sold in these `days` of last year: as it was, and grown as the last quarter has."""
        year, count = round(_YEAR / self.step), math.ceil(days / self.step)
        around = math.ceil(_WEEK / self.step) if self.step < _MONTH else 0
        if len(self.sold) < year - count + 1:
            return []
        exact, near = (_mean(self.sold[max(year - count - n, 0) : year + n]) for n in (0, around))
        means = [exact, near]
        quarter = round(_QUARTER / self.step)
        if (then := _mean(self.sold[year : year + quarter])) > 0:
            means.append(near * _mean(self.sold[:quarter]) / then)
        return [each * days / self.step for each in means if each >= 0]

    def like(self, ago: NDArray[np.int64], terms: Array, planned: Array) -> Past:
        """Only the periods whose price and promotions were nearest to those `planned`.

        `terms` has a column for each of those, and a row for each sale, which was `ago`.
        """
        spreads = terms.std(axis=0)
        gaps = (abs(terms - planned) / np.where(spreads > 0, spreads, np.inf)).sum(axis=1)
        rows = np.bincount(ago, minlength=len(self.sold))[: len(self.sold)]
        sums = np.bincount(ago, gaps, len(self.sold))[: len(self.sold)]
        gaps = np.where((rows > 0) & (self.sold >= 0), sums / np.maximum(rows, 1), np.inf)
        nearest = np.sort(gaps)[:_FEWEST_SALES][-1]
        return self.without(np.flatnonzero((gaps > nearest + 1e-9) & (rows > 0)))


def _mean(sold: Array) -> float:
    seen = sold[sold >= 0]
    return float(seen.mean()) if len(seen) else math.nan
