"""Which selling prices are allowed."""

from __future__ import annotations

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from forebuy.errors import InputError
from forebuy.model.base import Array, NonNegative, Number, Part

_RULES = ("fixed", "markup", "margin")


class Price(Part):
    """A range to choose from, or one rule that sets the price.

    The range runs from `min`, or cost + `min_margin`, to `max`, or cost + `max_margin`. Where
    several bounds are given all hold, and the lower one wins if they cross. The rules are
    `fixed`, cost·(1 + `markup`) and cost + `margin`.
    """

    min: NonNegative | None = None
    max: NonNegative | None = None
    min_margin: Number | None = None
    max_margin: Number | None = None
    fixed: NonNegative | None = None
    markup: NonNegative | None = None
    margin: Number | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [key for key, value in self if value is not None]
        if any(key in _RULES for key in given):
            if len(given) > 1:
                cause = f"{given[0]} and {given[-1]} cannot both hold"
                raise InputError(cause, "Give a range, or one of fixed, markup and margin.")
            return self
        for bound in ("min", "max"):
            if bound not in given and f"{bound}_margin" not in given:
                remedy = f"Give {bound} or {bound}_margin, or else fixed, markup or margin."
                raise InputError("missing", remedy, bound)
        for low, high in (("min", "max"), ("min_margin", "max_margin")):
            if low in given and high in given and getattr(self, low) > getattr(self, high):
                cause = f"{getattr(self, low):g} is above price.{high} ({getattr(self, high):g})"
                raise InputError(cause, "Lower the minimum or raise the maximum.", low)
        return self

    @property
    def is_free(self) -> bool:
        """Whether there is a range to choose from."""
        has_rule = any(getattr(self, key) is not None for key in _RULES)
        return not has_rule and (self.min, self.min_margin) != (self.max, self.max_margin)

    def bounds(self, cost: ArrayLike) -> tuple[Array, Array]:
        """The lowest and the highest allowed price at each spot cost."""
        spot = np.asarray(cost, dtype=float)
        low, high = np.zeros(spot.shape), np.full(spot.shape, np.inf)
        if self.fixed is not None:
            return low + self.fixed, low + self.fixed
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
