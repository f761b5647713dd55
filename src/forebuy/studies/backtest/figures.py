"""What a policy's books add up to, and how sure a gain is."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.model import Array, Problem
from forebuy.studies.backtest.ledger import profit_sources

_FEWEST_FOR_AN_INTERVAL = 8
# Differences below this share of the money that changed hands are rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Record:
    """One policy's totals. The last three compare it with buying as needed."""

    profit: float
    purchase_cost: float
    average_price_paid: float
    fill_rate: float
    peak_stock: float
    worst_year: int
    worst_year_gain: float
    deepest_fall: float


@dataclass(frozen=True)
class BacktestGain:
    """Forebuy's profit over another policy's, its 95% interval, and where it came from.

    `share` is of that policy's purchase cost.
    """

    total: float
    share: float
    low: float
    high: float
    pricing: float
    discount: float
    timing: float
    order_fees: float

    @property
    def is_clear(self) -> bool:
        """Whether the gain, or the loss, can be told from zero."""
        return self.low > 0 or self.high < 0


def record(books: pd.DataFrame, as_needed: pd.DataFrame, years: NDArray[np.int64]) -> Record:
    """The totals of `books`."""
    lead = _lead(books.profit, as_needed.profit, as_needed)
    by_year, running = pd.Series(lead).groupby(years).sum(), np.r_[0.0, np.cumsum(lead)]
    bought = books.spot_order + books.forward_order + books.contract_delivery
    return Record(
        profit=float(books.profit.sum()),
        purchase_cost=float(books.purchase_cost.sum()),
        average_price_paid=_ratio(books.purchase_cost.sum(), bought.sum()),
        fill_rate=_ratio(books.served_at_once.sum(), books.demand.clip(lower=0).sum()),
        peak_stock=float(max(books.stock_for_sale.max(), books.closing_stock.max(), 0.0)),
        worst_year=int(by_year.index[int(by_year.argmin())]),
        worst_year_gain=float(by_year.min()),
        deepest_fall=float((np.maximum.accumulate(running) - running).max()),
    )


def gain(problem: Problem, books: pd.DataFrame, other: pd.DataFrame) -> BacktestGain:
    """How far `books` came out ahead of `other`."""
    lead = _lead(books.profit, other.profit, other)
    total, doubt = float(lead.sum()), interval_half_width(lead)
    ours, theirs = profit_sources(problem, books), profit_sources(problem, other)
    sources = {name: float(_lead(ours[name], theirs[name], other).sum()) for name in ours.columns}
    share = _ratio(total, other.purchase_cost.sum())
    return BacktestGain(total, share, total - doubt, total + doubt, **sources)


def interval_half_width(gains: Array) -> float:
    """Half the 95% interval for the sum of `gains`, which may run in streaks.

    This is the equal-weighted cosine estimator of the long-run variance: a series' slowest
    harmonics vary as its mean does, and nearly independently, so they give a Student interval.
    """
    from scipy.special import stdtrit

    count = len(gains)
    if count < _FEWEST_FOR_AN_INTERVAL:
        return math.inf
    harmonics = int(np.clip(0.4 * count ** (2 / 3), 2, 20))
    angles = np.pi * np.outer(np.arange(1, harmonics + 1), np.arange(count) + 0.5) / count
    return float(stdtrit(harmonics, 0.975) * np.sqrt(2 * np.mean((np.cos(angles) @ gains) ** 2)))


def _lead(ours: pd.Series, theirs: pd.Series, books: pd.DataFrame) -> Array:
    lead = np.asarray(ours - theirs, dtype=float)
    turnover = np.asarray(books.revenue.abs() + books.purchase_cost, dtype=float)
    return np.where(np.abs(lead) > _ROUNDING * turnover, lead, 0.0)


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan
