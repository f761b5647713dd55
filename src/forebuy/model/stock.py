"""Stock: what there is today, what it costs to hold or lack, and what it is worth at the end."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from forebuy.model.base import (
    Array,
    NonNegative,
    NonNegativePerPeriod,
    Number,
    Part,
    Positive,
    in_period,
)


class Now(Part):
    """Today's state. `inventory` includes last period's pre-order, but no contract delivery."""

    inventory: Number = 0.0
    cost: NonNegative | None = None


class Stock(Part):
    """The costs of stock left (h) and of demand unmet (b), and the size of the store.

    `capacity` limits what may be ordered. A spot order must fit on top of today's stock and
    contract delivery. A pre-order must fit on top of the stock that is left if demand equals its
    mean, and next period's contract delivery. A delivery that still does not fit is kept.
    """

    holding_cost: NonNegativePerPeriod = 0.0
    shortage_cost: NonNegativePerPeriod = 0.0
    holding_rate: NonNegative = 0.0
    shortage_rate: NonNegative = 0.0
    shortage: Literal["backlog", "lost"] = "backlog"
    capacity: Positive | None = None

    def holding(self, cost: ArrayLike, period: int) -> Array:
        """The cost of one unit left at the end of `period`, at that period's spot cost."""
        share: Array = self.holding_rate * np.asarray(cost, dtype=float)
        return in_period(self.holding_cost, period) + share

    def penalty(self, cost: ArrayLike, period: int) -> Array:
        """The cost of one unit short at the end of `period`, on top of any lost revenue."""
        share: Array = self.shortage_rate * np.asarray(cost, dtype=float)
        return in_period(self.shortage_cost, period) + share


class End(Part):
    """After the last period: what stock fetches and backlog costs, as shares of the next cost."""

    salvage_ratio: Number = 0.0
    backlog_ratio: NonNegative = 1.0
