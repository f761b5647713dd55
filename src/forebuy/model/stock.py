"""Stock: what there is today, what it costs to hold or lack, and what it is worth at the end."""

import datetime
import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, PlainValidator, model_validator

from forebuy.errors import InputError
from forebuy.messages import Text
from forebuy.model.base import (
    Array,
    NonNegative,
    NonNegativePerPeriod,
    Number,
    Part,
    Positive,
    check_share,
    in_period,
    is_list,
    key_named,
    non_negative,
)
from forebuy.model.timing import Duration

MAX_OPEN_ORDERS = 10_000
MAX_SHELF_LIFE = 4_000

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


class OpenOrder(Part):
    """An order that was placed before today, and the day that it is due."""

    date: Date
    quantity: NonNegative


def _open_orders(value: Any) -> tuple[float, ...] | tuple[OpenOrder, ...]:
    remedy = (
        "List what arrives in periods 1, 2 and so on, like [0, 50], or orders by date, like "
        "[{ date = 2026-01-31, quantity = 50 }]."
    )
    if not is_list(value) or len(value) > MAX_OPEN_ORDERS:
        raise InputError(f"this is not a list of up to {MAX_OPEN_ORDERS:,} orders", remedy)
    dated = [isinstance(entry, Mapping | OpenOrder) for entry in value]
    if not any(dated):
        return tuple(map(non_negative, value))
    if not all(dated):
        raise InputError("it mixes quantities with dated orders", remedy)
    return tuple(OpenOrder(**dict(entry)) for entry in value)


OnOrder = Annotated[tuple[float, ...] | tuple[OpenOrder, ...], PlainValidator(_open_orders)]


def _by_age(value: Any) -> tuple[float, ...]:
    if not is_list(value) or len(value) > MAX_SHELF_LIFE:
        remedy = (
            "List the units that last 1, 2, … more periods, this one included, like [5, 0, 20]."
        )
        raise InputError(f"this is not a list of up to {MAX_SHELF_LIFE:,} quantities", remedy)
    return tuple(map(non_negative, value))


class Now(Part):
    """Today's state. `inventory` includes the orders that have arrived, but no contract delivery.

    `date` lies in period 0. `on_order` is paid for and yet to arrive. `price` is the one charged
    until now. `by_age` is the same stock as `inventory`, oldest first: entry k − 1 lasts k more
    periods, this one included. Without it, stock is fresh.
    """

    inventory: Number = 0.0
    cost: NonNegative | None = None
    date: Date | None = None
    on_order: OnOrder | None = None
    price: NonNegative | None = None
    by_age: Annotated[tuple[float, ...], PlainValidator(_by_age)] | None = None

    @model_validator(mode="after")
    def _add_up(self) -> Self:
        # A backlog has no ages.
        if self.by_age is None or (self.inventory < 0 and not any(self.by_age)):
            return self
        total = math.fsum(self.by_age)
        if self.inventory and not math.isclose(self.inventory, total, rel_tol=1e-6):
            stated = Text(key_named("now.inventory"), f" is {self.inventory:g}")
            cause = Text(f"it adds up to {total:g}, but ", stated)
            raise InputError(cause, "Make them agree, or give only one of the two.", "by_age")
        object.__setattr__(self, "inventory", total)
        return self

    def replace(self, **changes: Any) -> Self:
        """A checked copy. Another `inventory` or `by_age` replaces both."""
        if changes.get("by_age") is not None:
            changes = {"inventory": 0.0} | changes
        elif changes.get("inventory", self.inventory) != self.inventory:
            changes["by_age"] = None
        return super().replace(**changes)

    def per_period_lengths(self) -> dict[str, int]:
        return {}

    @property
    def dated_orders(self) -> tuple[OpenOrder, ...]:
        """The open orders, if they are given by date."""
        return tuple(entry for entry in self.on_order or () if isinstance(entry, OpenOrder))


class Stock(Part):
    """The costs of stock left (h) and of demand unmet (b), and the size of the store.

    `capacity` limits what may be ordered. An order must fit on top of the stock that is there
    when it arrives, if demand until then equals its mean, and may fail to with a chance of at most
    `overflow_risk`. A delivery that still does not fit is kept.

    A target stands in for the shortage cost: `service_level` is the share of periods with no
    shortage, and `fill_rate` the share of demand met at once.

    Goods may be sold for `shelf_life`, which counts the period of arrival, and are then thrown out
    at `waste_cost` a unit. The share `freshest_first` of demand takes the freshest, and the rest
    the oldest.
    """

    holding_cost: NonNegativePerPeriod = 0.0
    shortage_cost: NonNegativePerPeriod = 0.0
    holding_rate: NonNegative = 0.0
    shortage_rate: NonNegative = 0.0
    shortage: Literal["backlog", "lost"] = "backlog"
    capacity: Positive | None = None
    service_level: Positive | None = None
    fill_rate: Positive | None = None
    shelf_life: Duration | None = None
    waste_cost: NonNegative = 0.0
    freshest_first: NonNegative = 0.0
    overflow_risk: NonNegative | None = None

    @model_validator(mode="after")
    def _check_shares(self) -> Self:
        if (risk := self.overflow_risk) is not None and risk >= 1:
            remedy = "Give a share: 0.05 for 5%."
            raise InputError(f"{risk:g} is not below 1", remedy, "overflow_risk")
        check_share(self.freshest_first, "Give a share: 0.4 for 40%.", "freshest_first")
        return self

    @model_validator(mode="after")
    def _check_target(self) -> Self:
        if self.service_level is not None and self.fill_rate is not None:
            cause = Text(key_named("fill_rate"), " is given too")
            raise InputError(cause, "Keep one of the two.", "service_level")
        if self.target is None:
            return self
        name, wanted = self.target
        if wanted >= 1:
            share = wanted / 100 if 1 < wanted < 100 else 0.99
            remedy = f"Give a share: {share:g} for {100 * share:g}%."
            raise InputError(f"{wanted:g} is not below 1", remedy, name)
        for key in ("shortage_cost", "shortage_rate"):
            if np.any(getattr(self, key)):
                given = Text(key_named(f"stock.{key}"), " is given too")
                cause = Text("a target stands in for the shortage cost, but ", given)
                raise InputError(cause, "Keep one of the two.", name)
        return self

    @property
    def target(self) -> tuple[str, float] | None:
        """The key and the value of the service target, if there is one."""
        if self.service_level is not None:
            return "service_level", self.service_level
        return None if self.fill_rate is None else ("fill_rate", self.fill_rate)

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
