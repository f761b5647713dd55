"""A problem's tables, and what follows from reading several of them together."""

from __future__ import annotations

import datetime
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PlainValidator, StrictStr

from forebuy.errors import InputError
from forebuy.model.base import Array, NonNegative, Part, Positive, in_period
from forebuy.model.costs import ChainCost, ConstantCost, CostTable
from forebuy.model.demand import DemandTable, FixedDemand
from forebuy.model.ordering import CLOSED, OrderRule
from forebuy.model.price import Price
from forebuy.model.stock import End, Now, OpenOrder, Stock
from forebuy.model.supply import CHANNELS, Channel, ChannelName, Contract, Forward, LeadTimes, Spot
from forebuy.model.timing import PERIODS_PER_YEAR, Period, in_periods, periods_until, whole_periods

MAX_HORIZON = 10_000


def checked_horizon(value: Any) -> int | str:
    """A whole number of periods within the limit, or "endless"."""
    if isinstance(value, str) and value == "endless":
        return value
    is_number = isinstance(value, int | float | np.integer) and not isinstance(value, bool)
    if not is_number or not 1 <= value <= MAX_HORIZON or value != int(value):
        raise InputError(
            f"{repr(value)[:40]} is not a usable horizon",
            f'Give a whole number of periods from 1 to the limit of {MAX_HORIZON}, or "endless".',
        )
    return int(value)


class ProblemTables(Part):
    """The tables, each sound by itself. `Problem` also checks them against each other."""

    name: StrictStr = ""
    unit: StrictStr = ""
    currency: StrictStr = ""
    period: Period | None = None
    horizon: Annotated[int | Literal["endless"], PlainValidator(checked_horizon)]
    discount: Positive | None = None
    annual_interest: NonNegative | None = None
    now: Now = Now()
    cost: CostTable
    demand: DemandTable
    price: Price | None = None
    stock: Stock = Stock()
    spot: Spot = Spot()
    forward: Forward | None = None
    contract: Contract | None = None
    end: End = End()

    @property
    def periods(self) -> int | None:
        """The number of periods, or None if the horizon is endless."""
        return self.horizon if isinstance(self.horizon, int) else None

    @property
    def date(self) -> datetime.date:
        """The day that period 0 is planned on: `now.date`, or else today."""
        return self.now.date or datetime.date.today()

    @property
    def varies_by_period(self) -> bool:
        parts = (self.cost, *self.open_channels.values())
        return super().varies_by_period or any(part.varies_by_period for part in parts)

    @property
    def discount_factor(self) -> float:
        """What money a period from now is worth today (α). It is 1 if nothing says otherwise."""
        if self.annual_interest is not None and self.period is not None:
            return float((1 + self.annual_interest) ** (-1 / PERIODS_PER_YEAR[self.period]))
        return self.discount or 1.0

    @property
    def maximises_average(self) -> bool:
        """Whether profit is an average per period: an endless horizon with no discount."""
        return self.periods is None and self.discount_factor == 1

    @property
    def cost_now(self) -> float:
        """Today's spot cost."""
        if self.now.cost is not None:
            return self.now.cost
        if isinstance(self.cost, ConstantCost | ChainCost) and len(self.cost.levels_in(0)) == 1:
            return float(self.cost.levels_in(0)[0])
        raise InputError("missing", "Give today's spot cost.", "now.cost")

    @property
    def loses_sales(self) -> bool:
        """Whether unmet demand is lost instead of waiting."""
        return self.stock.shortage == "lost"

    @property
    def price_is_free(self) -> bool:
        """Whether there is a price to choose, and demand responds to it."""
        responds = not isinstance(self.demand, FixedDemand)
        return responds and self.price is not None and self.price.is_free

    @property
    def price_is_sticky(self) -> bool:
        """Whether the last price is part of the state."""
        return self.price is not None and self.price.is_sticky

    def price_bounds(self, cost: ArrayLike, period: int = 0) -> tuple[Array, Array]:
        """The lowest and the highest allowed price at each spot cost."""
        if self.price is None:
            return np.zeros(np.shape(cost)), np.zeros(np.shape(cost))
        return self.price.bounds(cost, period)

    def list_price(self, cost: ArrayLike, period: int) -> Array:
        """The allowed price that earns most on units bought at `cost` (Theorem 4a)."""
        low, high = self.price_bounds(cost, period)
        return np.minimum(np.maximum(self.demand.best_price(cost, period), low), high)

    @property
    def open_channels(self) -> dict[ChannelName, Channel]:
        """The channels that take orders in some period, the quicker one first."""
        channels = zip(CHANNELS, (self.spot, self.forward), strict=True)
        return {name: channel for name, channel in channels if channel and channel.is_open}

    @property
    def lead_times(self) -> LeadTimes:
        """Each channel's lead time, rounded up to whole periods."""
        spot = whole_periods(self.spot.lead_time or 0, self.period)
        stated = self.forward.lead_time if self.forward else None
        return LeadTimes(spot, spot + 1 if stated is None else whole_periods(stated, self.period))

    @property
    def quickest_lead_time(self) -> int:
        """The lead time of the quickest open channel, or 0 if none is open."""
        return min((getattr(self.lead_times, name) for name in self.open_channels), default=0)

    @property
    def has_lead_times(self) -> bool:
        """Whether spot takes time, or a pre-order more than one period."""
        usual, stated = LeadTimes(0, 1), self.lead_times
        return any(getattr(stated, name) > getattr(usual, name) for name in self.open_channels)

    def arrival_period(self, order: OpenOrder) -> int:
        """The time until a dated order is due, rounded up. An overdue one comes next period."""
        return max(periods_until(self.date, order.date, self.period or "day"), 1)

    @property
    def open_orders(self) -> tuple[float, ...]:
        """What is on order today. Entry k − 1 arrives at the start of period k."""
        due: dict[int, float] = {}
        entries: tuple[float | OpenOrder, ...] = self.now.on_order or ()
        for place, entry in enumerate(entries, 1):
            if isinstance(entry, OpenOrder):
                period, quantity = self.arrival_period(entry), entry.quantity
            else:
                period, quantity = place, entry
            if quantity:
                due[period] = due.get(period, 0.0) + quantity
        return tuple(due.get(period, 0.0) for period in range(1, max(due, default=0) + 1))

    def order_rule(self, channel: ChannelName, period: int) -> OrderRule:
        """What may be ordered on `channel` in `period`, and what that costs."""
        table = self.spot if channel == "spot" else self.forward
        arrives = period + getattr(self.lead_times, channel)
        if table is None or (self.periods is not None and arrives >= self.periods):
            return CLOSED
        if table.open is not None:
            opening = table.opening(self.date.weekday())
            if not opening[period % len(opening)]:
                return CLOSED
        return self.terms(channel, period)

    def terms(self, channel: ChannelName, period: int) -> OrderRule:
        """`order_rule`, whatever the ordering days and the end of the horizon."""
        table = self.spot if channel == "spot" else self.forward
        if table is None:
            return CLOSED
        delay = in_periods(table.payment_delay or 0, self.period)
        return table.rule(period, self.demand.whole_units, self.discount_factor**delay)

    def unit_cost(self, channel: ChannelName, cost: ArrayLike) -> Array:
        """The list cost of a unit on `channel` at each spot cost."""
        if channel == "forward" and self.forward is not None:
            return self.forward.unit_cost(cost)
        return np.asarray(cost, dtype=float)

    def can_preorder(self, period: int) -> bool:
        """Whether a pre-order can be placed in `period`."""
        return self.order_rule("forward", period).is_open

    def delivery(self, period: int) -> float:
        """What the contract delivers at the start of `period`."""
        return in_period(self.contract.quantity, period) if self.contract else 0.0

    def contract_payment(self, period: int) -> float:
        """What that delivery costs."""
        unit_cost = in_period(self.contract.unit_cost, period) if self.contract else 0.0
        return unit_cost * self.delivery(period)
