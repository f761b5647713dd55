"""The value of each quantity that an item may be ordered in."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from forebuy.fit.demand.history.zeros import Reading
from forebuy.messages import Message
from forebuy.orders.valuation.charging import Suggested
from forebuy.orders.valuation.drivers import Drivers
from forebuy.orders.valuation.forecast import IDLE_WEEKS
from forebuy.orders.valuation.pooling import Pooled

PACE_DAYS = (*range(14), *range(14, 183, 7), 273, 365, 730)
"""The days until which a valuation keeps its expected demand."""

_BY_QUANTITY = ("quantities", "invoices", "gains", "shortages", "wastes", "savings")
_MESSAGES = ("slips", "warnings", "effects")


@dataclass(frozen=True)
class Valuation:
    """Ordering `quantities[k]` costs `invoices[k]`, and gains `gains[k]` over ordering nothing.

    It leaves `shortages[k]` units short before the next delivery, and adds `wastes[k]` to what is
    thrown out. `best` is the place of the item's own choice. With no minimum or maximum stock that
    would be `needed`, which `is_capped` if its target would take more, and would be
    `if_doubtful_come` if the orders that are far overdue came. A line that cannot be ordered today
    has the one quantity 0.

    Days count from the list's date. The first order that can be placed `covers_until` the day of
    the delivery after it. `cover_demand` is expected until then, and stock and open orders are
    brought to `order_up_to` for it. `short` units are expected to be short before that order can
    come, and it is more likely than not that one is short on or before the day that stock
    `runs_out`. Of the stock in hand, `expiring` units will expire unsold, and `excess` ones outlast
    half a year. The own choice should give this `fill_rate` and `service_level` in the days that it
    covers, and `has_policy` if the recursion made it. Of the units `short`, the `lost` ones are
    never sold. A unit has a `daily_holding` cost, and lacking one costs about `shortage_worth`.
    It `is_short_by_target` if only its target weighs against that, and no lost margin.

    `demand` is a period's, and `pace` is that until each of the `PACE_DAYS`. The `drivers` compare
    the `cover_demand` with recent sales. The last sale was `silent_weeks` ago. If that is no
    chance, `silence` is what it was taken for, and the item sold `usual_weekly` units before. A
    stand-in of `stand_in_weekly` units has the `stand_in_weight`. `effects` name the holidays and
    events within its plan.

    If today's cost held for ever, the order would be `as_needed`, and aim at a `safety_stock`
    beyond the `cover_demand`. Each quantity's further units make these `savings`. Buying ahead is
    worth it until the order on the `last_day`, which would add `planned_ahead` units. A
    lasting change of cost has a `suggested` selling price.

    Without the open orders that are only recalled, it would need `without_recalled`. A depot's or
    a part's figures are of its whole demand and stock, and `pooled` says where that stock is.
    """

    quantities: list[float]
    invoices: list[float]
    gains: list[float]
    shortages: list[float]
    wastes: list[float]
    best: int
    needed: float
    is_capped: bool
    if_doubtful_come: float | None
    covers_until: int
    cover_demand: float
    order_up_to: float
    runs_out: int | None
    expiring: float
    fill_rate: float
    service_level: float
    demand: float
    chance_short: float
    short: float
    excess: float
    periods_seen: int
    silent_weeks: float
    price: float | None
    new_price: float | None
    price_gain: float | None
    slips: Sequence[Message]
    warnings: Sequence[Message]
    safety_stock: float
    as_needed: float
    pace: list[float]
    lost: float
    has_policy: bool
    daily_holding: float
    shortage_worth: float
    drivers: Drivers | None
    savings: list[float]
    last_day: int | None = None
    planned_ahead: float = 0.0
    suggested: Suggested | None = None
    silence: Reading | None = None
    usual_weekly: float = 0.0
    stand_in_weight: float = 0.0
    stand_in_weekly: float = 0.0
    effects: Sequence[Message] = ()
    without_recalled: float | None = None
    pooled: Pooled | None = None
    is_short_by_target: bool = False

    @property
    def wanted(self) -> float:
        """The item's own choice."""
        return self.quantities[self.best]

    @property
    def is_idle(self) -> bool:
        """Whether it has sold nothing for a year."""
        return self.silent_weeks >= IDLE_WEEKS

    def days_to_sell(self, units: float) -> float:
        """How long they last, by the forecast of the coming days."""
        after = min(bisect_right(self.pace, units), len(self.pace) - 1)
        if (sold := self.pace[after] - self.pace[after - 1]) <= 0:
            return math.inf
        first, last = PACE_DAYS[after - 1 : after + 1]
        return first + (last - first) * (units - self.pace[after - 1]) / sold

    def invoice(self, quantity: Any) -> Any:
        """For any quantity or array of them, by interpolation. So are the next four."""
        return np.interp(quantity, self.quantities, self.invoices)

    def gain(self, quantity: Any) -> Any:
        return np.interp(quantity, self.quantities, self.gains)

    def shortage(self, quantity: Any) -> Any:
        return np.interp(quantity, self.quantities, self.shortages)

    def waste(self, quantity: Any) -> Any:
        return np.interp(quantity, self.quantities, self.wastes)

    def saving(self, quantity: Any) -> Any:
        return np.interp(quantity, self.quantities, self.savings)

    def to_row(self) -> dict[str, Any]:
        """As a journal holds it."""
        stored = {name: [each.to_stored() for each in getattr(self, name)] for name in _MESSAGES}
        return vars(self) | stored | {"silence": self.silence and self.silence.value}

    @classmethod
    def from_row(cls, row: Any) -> Valuation | None:
        """What `to_row` gave, or None if the row is damaged."""
        try:
            messages = {name: list(map(Message.from_stored, row[name])) for name in _MESSAGES}
            (count,) = {len(row[name]) for name in _BY_QUANTITY}
            silence = {"silence": Reading(row["silence"]) if row.get("silence") else None}
            price = {"suggested": Suggested(*row["suggested"]) if row["suggested"] else None}
            drivers = {"drivers": Drivers(*row["drivers"]) if row["drivers"] else None}
            pooled = {"pooled": Pooled(*row["pooled"]) if row.get("pooled") else None}
            found = cls(**row | messages | silence | price | drivers | pooled)
            return found if found.best in range(count) else None
        except (KeyError, TypeError, ValueError):
            return None
