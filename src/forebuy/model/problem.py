"""The whole planning problem, and what follows from reading several of its tables together."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PlainValidator, StrictStr, model_validator

from forebuy.errors import InputError
from forebuy.model.arrivals import DeliveryDay, LeadTime, delivery_day, lead_time_of
from forebuy.model.base import Array, NonNegative, Part, Positive, in_period
from forebuy.model.consistency import check_consistency
from forebuy.model.costs import ChainCost, ConstantCost, ContinuousCost, CostTable
from forebuy.model.demand import DemandTable, FixedDemand
from forebuy.model.lasting import variance_ratio, widened
from forebuy.model.ordering import CLOSED, OrderRule
from forebuy.model.price import Price
from forebuy.model.stock import End, Now, OpenOrder, Stock
from forebuy.model.supply import CHANNELS, Channel, ChannelName, Contract, Forward, LeadTimes, Spot
from forebuy.model.timing import (
    PERIODS_PER_YEAR,
    Period,
    checked_horizon,
    date_after,
    in_periods,
    periods_until,
    periods_within,
)


class Problem(Part):
    """Everything that a policy depends on. The fields are the scenario file's keys and tables.

    Each table may be given as its class or as a plain dict.
    """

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

    @model_validator(mode="after")
    def _check(self) -> Self:
        by_weekday = any(channel.opens_by_weekday for channel in self.open_channels.values())
        if self.now.date is None and (by_weekday or self.now.dated_orders):
            # Or a policy that is saved today would mean something else tomorrow.
            object.__setattr__(self, "now", self.now.replace(date=self.date))
        check_consistency(self)
        if isinstance(self.cost, ContinuousCost) and self.cost.expected:
            object.__setattr__(self, "cost", self.cost.starting_at(self.cost_now))
        return self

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

    def lead_time(self, channel: ChannelName) -> LeadTime:
        """How long an order on `channel` takes."""
        if channel == "spot":
            return lead_time_of(self.spot.stated_lead_times or (0,), self.period)
        stated = self.forward.stated_lead_times if self.forward else ()
        return lead_time_of(stated, self.period) if stated else self.lead_time("spot").one_more()

    @property
    def lead_times(self) -> LeadTimes:
        """Each channel's lead time, or its mean, rounded up to whole periods."""
        return LeadTimes(self.lead_time("spot").whole, self.lead_time("forward").whole)

    @property
    def has_uncertain_lead_times(self) -> bool:
        """Whether an open channel's orders differ in the periods that they take."""
        return any(self.lead_time(name).is_uncertain for name in self.open_channels)

    @property
    def delivery_day(self) -> DeliveryDay:
        """When goods come within a period, if a lead time is no whole number of periods."""
        if self.lead_time("spot").day == self.lead_time("forward").day == 1:
            return DeliveryDay()
        leads = {str(name): self.lead_time(name) for name in self.open_channels}
        return delivery_day(leads)

    def periods_to_arrival(self, channel: ChannelName) -> int:
        """From an order's period to the one in which it usually comes."""
        lead = self.lead_time(channel)
        return lead.whole - (lead.day < 1 and bool(getattr(self.delivery_day, channel)))

    def arrives_too_late(self, channel: ChannelName, period: int) -> bool:
        """Whether an order of `period` would usually come after the horizon."""
        end = self.periods
        return end is not None and period + self.periods_to_arrival(channel) >= end

    @property
    def shelf_life(self) -> int | None:
        """The whole periods in which goods may be sold, or None if they keep."""
        stated = self.stock.shelf_life
        return None if stated is None else periods_within(stated, self.period)

    @property
    def perishes(self) -> bool:
        """Whether any stock can expire within the horizon."""
        life, end = self.shelf_life, self.periods
        if life is None:
            return False
        return end is None or life <= end or any((self.now.by_age or ())[:end])

    @property
    def quickest_lead_time(self) -> int:
        """The lead time of the quickest open channel, or 0 if none is open."""
        return min((getattr(self.lead_times, name) for name in self.open_channels), default=0)

    @property
    def longest_lead_time(self) -> int:
        """The most whole periods that any order can take."""
        return max((self.lead_time(name).samples[-1] for name in self.open_channels), default=0)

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

    def early_shares(self, period: int, entries: int) -> Array:
        """The share that comes early, of each of so many `entries` that are on order in `period`.

        That is on the delivery day of the period before. A dated order does if it is due by then,
        and a listed one does not. Where `now` has none, it is taken for a channel's own order.
        """
        day, shares = self.delivery_day, np.zeros(entries)
        if not day.share:
            return shares
        longest = max(self.lead_time(name).samples[-1] for name in CHANNELS if getattr(day, name))
        shares[: longest - 1] = 1.0
        stated = np.array(self.open_orders[period : period + entries])
        shares[np.flatnonzero(stated)] = 0.0
        for order in self.now.dated_orders:
            before = self.arrival_period(order) - 1
            is_early = self.date <= order.date <= self.delivery_date(before)
            if order.quantity and is_early and 0 <= before - period < entries:
                shares[before - period] += order.quantity / stated[before - period]
        return shares

    def delivery_date(self, period: int) -> datetime.date:
        """The date of the `delivery_day` of `period`."""
        length = self.period or "day"
        start, end = (date_after(self.date, each, length) for each in (period, period + 1))
        days = round(self.delivery_day.share / in_periods("1 day", length))
        return start + datetime.timedelta(min(days, (end - start).days))

    def order_rule(self, channel: ChannelName, period: int) -> OrderRule:
        """What may be ordered on `channel` in `period`, and what that costs."""
        table = self.spot if channel == "spot" else self.forward
        if table is None or self.arrives_too_late(channel, period):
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
        return table.rule(period, self.demand.whole_units, self.worth_of_payment(channel))

    def worth_of_payment(self, channel: ChannelName) -> float:
        """What paying 1 when an order on `channel` falls due is worth when it is placed."""
        table = self.spot if channel == "spot" else self.forward
        delay = in_periods(table.payment_delay or 0, self.period) if table else 0
        return float(self.discount_factor**delay)

    def unit_cost(self, channel: ChannelName | None, cost: ArrayLike) -> Array:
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

    def with_lasting_errors(self) -> Problem:
        """The problem with independent periods that vary as much as its own over a lead time.

        An order must cover L + 1 periods. Errors with `demand.correlation` make their demand more
        variable than independent ones would, so each period's variance grows by as much.
        """
        day = self.delivery_day.share or 1.0
        times = variance_ratio(self.demand.correlation, max(self.quickest_lead_time - 1 + day, 0))
        if times == 1:
            return self
        cost, periods = self.cost_now, self.distinct_periods()
        means = [self.demand.mean_at(self.list_price(cost, t), cost, t) for t in periods]
        return self.replace(demand=widened(self.demand, times, np.array(means, dtype=float)))

    def to_dict(self) -> dict[str, Any]:
        """The problem as a scenario's plain tables; `Problem(**tables)` builds it again."""
        tables: dict[str, Any] = _plain(self)
        if any(self.now.by_age or ()):
            del tables["now"]["inventory"]
        return tables

    def with_values(self, changes: Mapping[str, Any]) -> Problem:
        """A checked copy with values changed by dotted key, like `now.inventory`."""
        return Problem(**set_dotted(self.to_dict(), changes))


def set_dotted(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of nested `tables` with values set by dotted key. None removes a key."""
    changed = dict(tables)
    for dotted, value in changes.items():
        key, _, rest = dotted.partition(".")
        if rest:
            inner = changed.get(key, {})
            if not isinstance(inner, Mapping):
                raise InputError(f"{key} is not a table", "Check the key's spelling.", dotted)
            changed[key] = set_dotted(inner, {rest: value})
        elif value is None:
            changed.pop(key, None)
        else:
            changed[key] = value
    return changed


def leaves(tables: Mapping[str, Any], first: type = object) -> dict[str, Any]:
    """Every value that is not a table, by dotted key. In a table, those of type `first` lead."""
    found: dict[str, Any] = {}
    for key, value in sorted(tables.items(), key=lambda item: not isinstance(item[1], first)):
        if isinstance(value, Mapping):
            found |= {f"{key}.{inner}": leaf for inner, leaf in leaves(value, first).items()}
        else:
            found[key] = value
    return found


def _plain(value: Any) -> Any:
    if isinstance(value, Part):
        return {key: _plain(inner) for key, inner in value if inner is not None}
    if isinstance(value, datetime.date):
        return value.isoformat()
    return [_plain(inner) for inner in value] if isinstance(value, tuple) else value


def outcome_name(problem: Problem) -> str:
    """What a person is told about: the "cost" if nothing is sold, else the "profit"."""
    return "cost" if problem.price is None else "profit"


def as_outcome(problem: Problem, profit: float) -> float:
    """A profit, or a difference of profits, as the figure that `outcome_name` names."""
    return 0.0 - profit if problem.price is None else profit


def outcome_label(problem: Problem) -> str:
    """The heading of the solver's figure, such as "Expected profit" or "Average cost"."""
    return f"{'Average' if problem.maximises_average else 'Expected'} {outcome_name(problem)}"
