"""Where stock comes from: the spot market, pre-orders and a long-term contract."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import StrictBool, model_validator

from forebuy.errors import InputError
from forebuy.model.base import Array, NonNegative, NonNegativePerPeriod, Number, Part, Positive

_ROUNDING = 1e-9


class Channel(Part):
    """A way to order. An order is 0, or from `min_order` to `max_order` in whole `lot_size`s."""

    enabled: StrictBool = True
    fixed_cost: NonNegative = 0.0
    min_order: NonNegative = 0.0
    max_order: NonNegative | None = None
    lot_size: Positive | None = None

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.max_order is not None and self.min_order > self.max_order:
            cause = f"{self.min_order:g} is above max_order ({self.max_order:g})"
            raise InputError(cause, "Lower the minimum or raise the maximum.", "min_order")
        smallest, largest, _ = self.order_range()
        if smallest > largest and self.max_order:
            raise InputError(
                f"no whole number of lots of {self.lot_size:g} lies between min_order "
                f"({self.min_order:g}) and max_order ({self.max_order:g})",
                "Widen the limits or change the lot size.",
                "lot_size",
            )
        return self

    def order_range(self, whole_units: bool = False) -> tuple[float, float, float]:
        """The smallest order, the largest, and the lot (0 if any amount will do)."""
        lot = self.lot_size or float(whole_units)
        smallest = self.min_order
        largest = math.inf if self.max_order is None else self.max_order
        if lot:
            smallest = lot * max(math.ceil(smallest / lot - _ROUNDING), 1)
            largest = min(lot * float(np.floor(largest / lot + _ROUNDING)), largest)
            # Three lots of 0.1 are a little more than 0.3, and of 0.7 a little less than 2.1.
            smallest = max(smallest, self.min_order)
            if math.isclose(smallest, largest, rel_tol=_ROUNDING):
                smallest = largest = max(largest, self.min_order)
        return smallest, largest, lot

    @property
    def is_open(self) -> bool:
        """Whether anything can be ordered."""
        return self.enabled and self.max_order != 0


class Spot(Channel):
    """Buying at today's cost, delivered at once."""


class Forward(Channel):
    """Pre-ordering: paid now, delivered next period, and closed in the last period.

    A unit costs `cost_ratio`·cost + `premium` (γc), or else `price(cost)` for any increasing
    function `price`.
    """

    cost_ratio: NonNegative = 1.0
    premium: Number = 0.0
    price: Callable[[float], float] | None = None

    @model_validator(mode="after")
    def _check_price(self) -> Self:
        if self.price is not None and (self.cost_ratio, self.premium) != (1.0, 0.0):
            remedy = "Give the function, or cost_ratio and premium."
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
