"""Stock by age on many paths at once. It shares no code with the solver's step, and so checks it.

Along the last axis, entry k − 1 lasts k more periods, this one included.
"""

import numpy as np

from forebuy.model import Array


def stocked(by_age: Array, stock: Array, life: int) -> Array:
    """`by_age`, with as many fresh goods as bring it up to `stock`."""
    ages = np.zeros((*stock.shape, max(by_age.shape[-1], life)))
    ages[..., : by_age.shape[-1]] = by_age
    ages[..., life - 1] += np.maximum(stock - ages.sum(axis=-1), 0.0)
    return ages


def after_sales(by_age: Array, demand: Array, freshest: Array) -> Array:
    """What is left when `freshest` units of `demand` take the freshest, and the rest the oldest."""
    left = _less_first(by_age, np.maximum(demand, 0.0) - freshest)
    return _less_first(left[..., ::-1], freshest)[..., ::-1]


def _less_first(batches: Array, units: Array) -> Array:
    beyond = np.cumsum(batches, axis=-1) - np.asarray(units)[..., None]
    return np.asarray(np.clip(beyond, 0.0, batches))
