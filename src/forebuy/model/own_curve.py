"""The inverse and the best price of a demand curve that is only known as a function."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from forebuy.errors import InputError
from forebuy.model.base import Array

Function = Callable[[Any], Any]

_LOWEST, _HIGHEST = 1e-9, 1e12
_HALVINGS, _SCANNED, _GOLDEN_STEPS = 60, 1000, 45
_GOLDEN = (math.sqrt(5) - 1) / 2


def demand_of(function: Function, prices: Array) -> Array:
    """At each price, and never below 0. The function may take arrays, or one number."""
    prices = np.clip(prices, _LOWEST, _HIGHEST)
    with np.errstate(all="ignore"):
        try:
            found = np.broadcast_to(np.asarray(function(prices), dtype=float), prices.shape)
        except (TypeError, ValueError):
            found = np.reshape([_one(function, each) for each in prices.ravel()], prices.shape)
    return np.asarray(np.maximum(np.nan_to_num(found, nan=0.0, posinf=np.inf), 0.0))


def _one(function: Function, price: float) -> float:
    try:
        return float(function(float(price)))
    except OverflowError:  # As math.exp does far above any real price.
        return 0.0
    except (TypeError, ValueError) as error:
        cause = f"it gives no number at a price of {price:g}: {error}"
        raise InputError(
            cause, "Give a function from a price to mean demand.", "demand.curve"
        ) from None


def price_for(function: Function, demands: Array) -> Array:
    """The lowest price at which demand has fallen to each of `demands`, by bisection."""
    low, high = (np.full(demands.shape, math.log(end)) for end in (_LOWEST, _HIGHEST))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_dear = demand_of(function, np.exp(middle)) <= demands
        low, high = np.where(is_dear, low, middle), np.where(is_dear, middle, high)
    return np.asarray(np.exp(high))


def best_price(function: Function, costs: Array) -> Array:
    """The price that earns most at each cost: a scan, and a golden-section search."""
    prices, each = np.geomspace(_LOWEST, _HIGHEST, _SCANNED), costs.reshape(-1, 1)
    best = ((prices - each) * demand_of(function, prices)).argmax(axis=1)
    low, high = prices[np.maximum(best - 1, 0)], prices[np.minimum(best + 1, _SCANNED - 1)]
    for _ in range(_GOLDEN_STEPS):
        step = _GOLDEN * (high - low)
        tried = np.column_stack([high - step, low + step])
        left, right = ((tried - each) * demand_of(function, tried)).T
        low, high = np.where(left >= right, (low, tried[:, 1]), (tried[:, 0], high))
    return np.asarray(((low + high) / 2).reshape(costs.shape))
