"""Which selling prices are allowed."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import model_validator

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
    key_named,
)

MAX_LADDER = 200
STICKY_KEYS = ("step", "change_cost", "max_change")

_RULES = ("fixed", "markup", "margin")
_RANGE = Text(key_named("min"), " and ", key_named("max"))
_ONE_RULE = Text(key_named("fixed"), ", ", key_named("markup"), " or ", key_named("margin"))
_ROUNDING = 1e-9


class Price(Part):
    """A range to choose from, or one rule that sets the price.

    The range runs from `min`, or cost + `min_margin`, to `max`, or cost + `max_margin`. Where
    several bounds are given all hold, and the lower one wins if they cross. The rules are
    `fixed`, cost·(1 + `markup`) and cost + `margin`.

    Between a plain `min` and `max`, prices may be `min` plus whole `step`s. A change may cost
    `change_cost`, and be at most the share `max_change` of the last price.
    """

    min: NonNegative | None = None
    max: NonNegative | None = None
    min_margin: Number | None = None
    max_margin: Number | None = None
    fixed: NonNegativePerPeriod | None = None
    markup: NonNegative | None = None
    margin: Number | None = None
    step: Positive | None = None
    change_cost: NonNegative | None = None
    max_change: NonNegative | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        cause: str
        given = [key for key, value in self if value is not None]
        for key in (key for key in STICKY_KEYS if key in given):
            for other in (key for key in (*_RULES, "min_margin", "max_margin") if key in given):
                cause = Text("it cannot be combined with ", key_named(f"price.{other}"))
                remedy = Text("Give only ", _RANGE, ", or remove ", key_named(key), ".")
                raise InputError(cause, remedy, key)
        if any(key in _RULES for key in given):
            if len(given) > 1:
                cause = Text(
                    key_named(given[0]), " and ", key_named(given[-1]), " cannot both hold"
                )
                raise InputError(cause, Text("Give a range, or ", _ONE_RULE, "."))
            return self
        for bound in ("min", "max"):
            if bound not in given and f"{bound}_margin" not in given:
                either = Text(key_named(bound), " or ", key_named(f"{bound}_margin"))
                remedy = Text("Give ", either, ", or else ", _ONE_RULE, ".")
                raise InputError("missing", remedy, bound)
        for low, high in (("min", "max"), ("min_margin", "max_margin")):
            if low in given and high in given and getattr(self, low) > getattr(self, high):
                upper = Text(key_named(f"price.{high}"), f" ({getattr(self, high):g})")
                cause = Text(f"{getattr(self, low):g} is above ", upper)
                raise InputError(cause, "Lower the minimum or raise the maximum.", low)
        if (rungs := self._rungs()) > MAX_LADDER:
            cause = f"it gives {rungs:,} prices, and the limit is {MAX_LADDER}"
            raise InputError(cause, "Give a larger step or a narrower range, or no step.", "step")
        share = self.max_change or 0
        check_share(share, "Give a share of the last price: 0.1 for 10%.", "max_change")
        return self

    def _rungs(self) -> int:
        if self.step is None or self.min is None or self.max is None:
            return 0
        return math.floor(min((self.max - self.min) / self.step, 1e15) + _ROUNDING) + 1

    @property
    def ladder(self) -> Array | None:
        """`min` plus whole steps, up to `max`. Without a step it is None."""
        if self.step is None or self.min is None:
            return None
        # 4.99 and three steps of 0.1 should read 5.29.
        prices = [float(f"{self.min + self.step * rung:.14g}") for rung in range(self._rungs())]
        return np.asarray(np.clip(prices, self.min, self.max))

    @property
    def is_sticky(self) -> bool:
        """Whether the last price matters to the next."""
        return bool(self.change_cost) or self.max_change is not None

    def reach(self, last: ArrayLike) -> tuple[Array, Array]:
        """The lowest and the highest price that `max_change` allows after `last`."""
        price = np.asarray(last, dtype=float)
        if self.max_change is None:
            return np.zeros(price.shape), np.full(price.shape, np.inf)
        return price * (1 - self.max_change), price * (1 + self.max_change)

    def can_follow(self, price: ArrayLike, last: ArrayLike) -> NDArray[np.bool_]:
        """Whether `step` and `max_change` allow each `price`. They always allow the `last` one."""
        new, (low, high) = np.asarray(price, dtype=float), self.reach(last)
        allowed = ~((new < low * (1 - _ROUNDING)) | (new > high * (1 + _ROUNDING)))
        if self.step is not None:
            steps = (new - (self.min or 0.0)) / self.step
            allowed &= abs(steps - np.round(steps)) <= 1e3 * _ROUNDING
        return np.asarray(allowed | ~is_change(new, last))

    def change_bill(self, price: ArrayLike, last: ArrayLike) -> Array:
        """What it costs to charge `price` after `last`."""
        return np.asarray((self.change_cost or 0.0) * is_change(price, last))

    @property
    def is_free(self) -> bool:
        """Whether there is a range to choose from."""
        has_rule = any(getattr(self, key) is not None for key in _RULES)
        return not has_rule and (self.min, self.min_margin) != (self.max, self.max_margin)

    def bounds(self, cost: ArrayLike, period: int = 0) -> tuple[Array, Array]:
        """The lowest and the highest allowed price at each spot cost."""
        spot = np.asarray(cost, dtype=float)
        low, high = np.zeros(spot.shape), np.full(spot.shape, np.inf)
        if self.fixed is not None:
            price = low + in_period(self.fixed, period)
            return price, price
        if self.markup is not None or self.margin is not None:
            price = np.maximum(spot * (1 + (self.markup or 0.0)) + (self.margin or 0.0), 0.0)
            return price, price
        if self.min is not None:
            low = low + self.min
        if self.min_margin is not None:
            low = np.maximum(low, spot + self.min_margin)
        if self.max is not None:
            high = np.minimum(high, self.max)
        if self.max_margin is not None:
            high = np.minimum(high, spot + self.max_margin)
        return low, np.maximum(low, high)


def is_change(price: ArrayLike, last: ArrayLike) -> NDArray[np.bool_]:
    """Whether `price` differs from `last` by more than floating-point rounding."""
    return np.asarray(~np.isclose(price, last, rtol=_ROUNDING, atol=0.0))
