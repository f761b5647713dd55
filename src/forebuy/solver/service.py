"""Measures of service, and the sampling by which both solvers estimate them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from forebuy.model import Array


class Service(NamedTuple):
    """The share of demand that is met at once, and of periods with no shortage."""

    fill_rate: float
    service_level: float


class Shortfalls(NamedTuple):
    """The service, and the discounted units short that a shortage cost is charged on."""

    service: Service
    units: float
    standard_error: float

    @classmethod
    def estimate(cls, totals: Array, periods: float, units: Array) -> Shortfalls:
        """From each batch's `units`, and the `totals` unmet, demanded and fully served."""
        unmet, demand, met = totals.tolist()
        service = Service(1 - unmet / demand if demand else 1.0, met / periods if periods else 1.0)
        return cls(service, float(units.mean()), standard_error(units))


def stratified(seed: int, shape: tuple[int, ...], count: int) -> Array:
    """Uniform shares, with one in each of `count` equal slices along a last axis."""
    random = np.random.default_rng([2015, seed])
    slices = random.permuted(np.broadcast_to(np.arange(count), (*shape, count)), axis=-1)
    return np.asarray((slices + random.random((*shape, 1))) / count)


def standard_error(batch_means: Array) -> float:
    """The standard error of the mean of independent batches."""
    return float(batch_means.std(ddof=1) / math.sqrt(len(batch_means)))
