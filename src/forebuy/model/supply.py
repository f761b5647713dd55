"""Where stock comes from: the spot market, pre-orders and a long-term contract."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, Literal, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from pydantic import StrictBool, field_validator, model_validator

from forebuy.errors import InputError
from forebuy.messages import Text
from forebuy.model.base import (
    Array,
    NonNegative,
    NonNegativePerPeriod,
    Number,
    Part,
    Positive,
    in_period,
    is_list,
    key_named,
)
from forebuy.model.ordering import CLOSED, OrderRule, build_rule, order_range
from forebuy.model.timing import WEEKDAYS, Duration, Opening

ChannelName: TypeAlias = Literal["spot", "forward"]
CHANNELS: tuple[ChannelName, ...] = ("spot", "forward")
MAX_LEAD_TIME = 104
MAX_BREAKS = 20
MAX_LEAD_TIME_SAMPLES = 10_000

_ROUNDING = 1e-9


class LeadTimes(NamedTuple):
    """Whole periods from an order to its arrival, on each channel."""

    spot: int
    forward: int


class PriceBreak(Part):
    """An order of at least `quantity` gets the share `discount` off all its units."""

    quantity: NonNegative
    discount: NonNegative

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.discount >= 1:
            remedy = "Give a share: 0.05 for 5% off."
            raise InputError(f"{self.discount:g} is not below 1", remedy, "discount")
        return self


class Channel(Part):
    """A way to order. An order is 0, or from `min_order` to `max_order` in whole `lot_size`s.

    It is taken in the periods that are `open`, arrives `lead_time` later, and its units are paid
    for `payment_delay` later. Or each order draws one of the equally likely `lead_time_samples`.
    """

    enabled: StrictBool = True
    fixed_cost: NonNegativePerPeriod = 0.0
    min_order: NonNegativePerPeriod = 0.0
    max_order: NonNegativePerPeriod | None = None
    lot_size: Positive | None = None
    lead_time: Duration | None = None
    lead_time_samples: tuple[Duration, ...] | None = None
    price_breaks: tuple[PriceBreak, ...] | None = None
    payment_delay: Duration | None = None
    open: Opening | None = None

    @field_validator("price_breaks", mode="before")
    @classmethod
    def _listed(cls, breaks: Any) -> Any:
        if breaks is not None and not (is_list(breaks) and len(breaks) <= MAX_BREAKS):
            remedy = "Write it like [{ quantity = 100, discount = 0.05 }]."
            raise InputError(f"this is not a list of up to {MAX_BREAKS} breaks", remedy)
        return breaks

    @field_validator("lead_time_samples", mode="before")
    @classmethod
    def _sampled(cls, samples: Any) -> Any:
        if samples is None:
            return None
        if not (is_list(samples) and 0 < len(samples) <= MAX_LEAD_TIME_SAMPLES):
            cause = f"this is not a list of 1 to {MAX_LEAD_TIME_SAMPLES:,} lead times"
            raise InputError(cause, 'Write it like [2, 2, 3], or ["10 days", "3 weeks"].')
        return tuple(samples)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.lead_time is not None and self.lead_time_samples:
            cause = Text(key_named("lead_time"), " is given too")
            raise InputError(cause, "Keep one of the two.", "lead_time_samples")
        for period in self.distinct_periods():
            self._check_limits(period)
        for first, second in pairwise(self.price_breaks or ()):
            if second.quantity <= first.quantity or second.discount < first.discount:
                raise InputError(
                    f"the breaks are out of order: {second.discount:g} off from "
                    f"{second.quantity:g} follows {first.discount:g} off from {first.quantity:g}",
                    "List them from the smallest quantity up, with discounts that do not fall.",
                    "price_breaks",
                )
        return self

    def _check_limits(self, period: int) -> None:
        least, most = self._limits(period)
        if most == 0 and isinstance(self.max_order, tuple):
            return
        smallest, largest, _ = self.order_range(period=period)
        if least <= most and (smallest <= largest or not most):
            return
        where = f" in period {period}" if self.per_period_lengths() else ""
        upper = Text(key_named("max_order"), f" ({most:g}){where}")
        if least > most:
            cause = Text(f"{least:g} is above ", upper)
            raise InputError(cause, "Lower the minimum or raise the maximum.", "min_order")
        limits = Text(key_named("min_order"), f" ({least:g}) and ", upper)
        cause = Text(f"no whole number of lots of {self.lot_size:g} lies between ", limits)
        raise InputError(cause, "Widen the limits or change the lot size.", "lot_size")

    def _limits(self, period: int) -> tuple[float, float]:
        most = math.inf if self.max_order is None else in_period(self.max_order, period)
        return in_period(self.min_order, period), most

    def per_period_lengths(self) -> dict[str, int]:
        lengths = super().per_period_lengths()
        other_lists = "price_breaks", "open", "lead_time_samples"
        return {key: n for key, n in lengths.items() if key not in other_lists}

    @property
    def stated_lead_times(self) -> tuple[float | str, ...]:
        """The samples, or the one lead time, or nothing."""
        return self.lead_time_samples or (() if self.lead_time is None else (self.lead_time,))

    def order_range(self, whole_units: bool = False, period: int = 0) -> tuple[float, float, float]:
        """The smallest order, the largest, and the lot (0 if any amount will do)."""
        lot = self.lot_size or float(whole_units)
        return *order_range(*self._limits(period), lot), lot

    def rule(self, period: int, whole_units: bool, worth_of_payment: float) -> OrderRule:
        """The terms in `period`, if orders are taken then. See `Problem.order_rule`."""
        if not self.enabled:
            return CLOSED
        breaks = tuple((each.quantity, each.discount) for each in self.price_breaks or ())
        fixed_cost, lot = in_period(self.fixed_cost, period), self.lot_size or float(whole_units)
        return build_rule(fixed_cost, *self._limits(period), lot, breaks, worth_of_payment)

    @property
    def opens_by_weekday(self) -> bool:
        """Whether `open` names weekdays."""
        return self.open is not None and isinstance(self.open[0], str)

    def opening(self, first_weekday: int) -> tuple[bool, ...]:
        """`open` as a repeating list from period 0, which is that weekday (0 for Monday)."""
        if self.open is None or not self.opens_by_weekday:
            return tuple(map(bool, self.open or (True,)))
        return tuple(WEEKDAYS[(first_weekday + day) % 7] in self.open for day in range(7))

    @property
    def varies_by_period(self) -> bool:
        return super().varies_by_period or len(set(self.opening(0))) > 1

    @property
    def is_open(self) -> bool:
        """Whether anything can be ordered, in some period."""
        most = self.max_order
        has_room = any(most) if isinstance(most, tuple) else most != 0
        return self.enabled and has_room and any(self.open or (True,))


class Spot(Channel):
    """Buying at today's cost, delivered at once unless there is a `lead_time`."""


class Forward(Channel):
    """Pre-ordering: paid now, and delivered a period after a spot order unless it is slower.

    A unit costs `cost_ratio`·cost + `premium` (γc), or else `price(cost)` for any increasing
    function `price`.
    """

    cost_ratio: NonNegative = 1.0
    premium: Number = 0.0
    price: Callable[[float], float] | None = None

    @model_validator(mode="after")
    def _check_price(self) -> Self:
        if self.price is not None and (self.cost_ratio, self.premium) != (1.0, 0.0):
            remedy = Text("Give the function, or ", key_named("cost_ratio"), " and premium.")
            raise InputError("the pre-order price is given twice", remedy, "price")
        return self

    def unit_cost(self, cost: ArrayLike) -> Array:
        """What one pre-ordered unit costs at each spot cost. It is never below 0."""
        spot = np.asarray(cost, dtype=float)
        if self.price is None:
            return np.asarray(np.maximum(self.cost_ratio * spot + self.premium, 0.0))
        distinct, which = np.unique(spot, return_inverse=True)
        prices = np.array([float(self.price(level)) for level in distinct.tolist()])
        falls = np.diff(prices) < -_ROUNDING * prices[1:]
        if not np.isfinite(prices).all() or (prices < 0).any() or falls.any():
            raise InputError(
                "the function falls as the cost rises, or gives a negative or infinite price",
                "Give an increasing function of the cost whose values are 0 or more.",
                "forward.price",
            )
        return np.asarray(prices[which].reshape(spot.shape))


class Contract(Part):
    """Deliveries agreed in advance: `quantity` arrives each period, paid on delivery."""

    quantity: NonNegativePerPeriod
    unit_cost: NonNegativePerPeriod
