"""Stock: what there is today, what it costs to hold or lack, and what it is worth at the end."""

from __future__ import annotations

import datetime
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator

from forebuy.errors import InputError
from forebuy.model.base import (
    Array,
    NonNegative,
    NonNegativePerPeriod,
    Number,
    Part,
    Positive,
    in_period,
)

_YEARS = range(1700, 2201)


def _date(value: Any) -> datetime.date:
    try:
        moment = datetime.datetime.fromisoformat(value) if isinstance(value, str) else value
        date = datetime.date(moment.year, moment.month, moment.day)
    except (AttributeError, TypeError, ValueError):
        date = None
    if date is None or date.year not in _YEARS:
        raise InputError(f"{str(value)[:40]!r} is not a usable date", "Give one like 2026-01-31.")
    return date


Date = Annotated[datetime.date, BeforeValidator(_date)]


class Now(Part):
    """Today's state. `inventory` includes last period's pre-order, but no contract delivery.

    `date` lies in period 0.
    """

    inventory: Number = 0.0
    cost: NonNegative | None = None
    date: Date | None = None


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
