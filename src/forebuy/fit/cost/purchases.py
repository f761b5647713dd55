"""A business's own purchases as a cost history."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy import periods
from forebuy.fit.cost.jumps import UNBELIEVABLE
from forebuy.fit.cost.models import Fitted
from forebuy.fit.estimate import Estimate
from forebuy.messages import Message
from forebuy.messages.figures import counted, percent
from forebuy.model import Array, Period, RandomWalkCost
from forebuy.model.costs import MAX_VOLATILITY

# Items of one ledger differ in volatility, so theirs tells this one's to about this factor.
_SPREAD = 2.0
_FEWEST_MOVES = 5


@dataclass(frozen=True, eq=False)
class Purchases:
    """Each day's positive cost in date order, without the steady `gaps` that are named here.

    `usual_volatility` is that of the ledger's median item for one day, if it has other items.
    """

    costs: pd.Series
    quantities: Array | None = None
    gaps: tuple[Message, ...] = ()
    usual_volatility: float | None = None

    def per_period(self, period: Period | None) -> pd.Series:
        """Each period's cost under its last date, weighted by quantity if that is known."""
        last = periods.last_per_period(self.costs, period)
        if self.quantities is None:
            return last
        numbers = periods.period_numbers(self.costs.index, period)
        places = np.unique(numbers, return_inverse=True)[1]
        excess = self.costs.to_numpy() - last.to_numpy()[places]
        shares = self.quantities / np.bincount(places, self.quantities)[places]
        return last + np.bincount(places, excess * shares)

    def pooled_fit(self, count: int, period: Period | None) -> Fitted:
        """For an item bought in only `count` periods: a random walk as the other items have."""
        is_dated = isinstance(self.costs.index, pd.DatetimeIndex)
        days = periods.DAYS_IN[period] if period and is_dated else 1.0
        value = min((self.usual_volatility or 0.0) * math.sqrt(days), MAX_VOLATILITY)
        word = period or "period"
        meaning = f"A typical {word} moves the other items' costs by {percent(value)}."
        estimate = Estimate("volatility", value, value / _SPREAD, value * _SPREAD, meaning)
        reason = (
            f"The item was bought in only {counted(count, word)}, too few to fit. Its "
            "cost is taken as a random walk from its last one, with a volatility borrowed from "
            "the other items."
        )
        return Fitted(RandomWalkCost(volatility=value), reason, (estimate,))


def median_volatility(
    items: NDArray[np.intp], terms: Sequence[NDArray[np.intp]], days: Array, costs: Array
) -> float:
    """The median item's volatility for a day, from its moves between purchases on equal `terms`."""
    groups = items.astype(np.int64)
    for codes in terms:
        groups = groups * (int(codes.max()) + 1) + codes
        groups = pd.factorize(groups)[0] if groups.max() > 2**31 else groups
    order = np.argsort(groups * (int(np.ptp(days)) + 1) + (days - days.min()).astype(np.int64))
    moves, spans = np.diff(np.log(costs[order])), np.diff(days[order])
    usable = (np.diff(groups[order]) == 0) & (spans > 0) & (np.abs(moves) < UNBELIEVABLE)
    owners = items[order][1:][usable]
    counts, squares, times = (
        np.bincount(owners, w) for w in (None, moves[usable] ** 2, spans[usable])
    )
    known = counts >= _FEWEST_MOVES
    if known.any():
        return float(np.sqrt(np.median(squares[known] / times[known])))
    return float(np.sqrt(squares.sum() / times.sum())) if owners.size else 0.0
