"""The loss function of relative noise as a table, which serves every mean demand."""

from __future__ import annotations

import math

import numpy as np

from forebuy.model import Array, Noise
from forebuy.solver.exact.stages.loss_functions import loss_function
from forebuy.solver.kernels.layouts import FactorTable

_HALF_OF_BUCKETS = 256
_MOST_KINKS = 1000

_EMPTY = np.empty(0)

NO_FACTOR = FactorTable(_EMPTY, _EMPTY, _EMPTY, _EMPTY, np.empty(0, np.int64), 1.0, False)


def factor_table(factor: Noise, period: int) -> FactorTable:
    """Exact for a short list of values, and otherwise within 10⁻⁸ standard deviations."""
    sd = float(factor.sd_at(1.0, period))
    spread = 4 * max(sd, 1e-9)
    shares = np.arange(1 - _HALF_OF_BUCKETS, _HALF_OF_BUCKETS) / _HALF_OF_BUCKETS
    edges = 1 + spread * shares / (1 - abs(shares))
    kinked = not sd or 0 < len(factor.residuals or ()) <= _MOST_KINKS
    if kinked:
        knots = np.unique(1 + factor.centred_residuals)
    elif factor.depends_on_centre:
        near_zero = np.geomspace(1e-4, 1, 100)[:-1]
        knots = np.unique(np.concatenate([[0.0], near_zero, edges[edges > 0]]))
    else:
        knots = np.union1d(edges, 1 + math.sqrt(3) * np.array([-sd, sd]))
    knots = knots[np.append(True, np.diff(knots) > 1e-11 * spread)]

    def loss(level: Array) -> Array:
        return loss_function(factor, np.ones(1), level - 1, period)

    value, width = np.append(loss(knots[:-1]), 0.0), np.diff(knots)
    curvature = 2 * (value[:-1] + value[1:] - 2 * loss(knots[:-1] + width / 2)) / width**2
    curvature = np.append(curvature * (not kinked), 0.0)
    slope = np.append(np.diff(value) / width - curvature[:-1] * width, 0.0)
    first_knot = np.searchsorted(knots, [-math.inf, *(edges - 1e-9 * spread), edges[-1]]) - 1
    knots = np.append(knots, math.inf)
    return FactorTable(knots, value, slope, curvature, np.maximum(first_knot, 0), spread, kinked)
