"""The expected value of stock whose level is uncertain."""

from __future__ import annotations

import math

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import fill_curvatures, fill_shifted
from forebuy.solver.kernels.jit import kernel

_MOST_POINTS_A_SIDE = 14
_SDS = 4.0


@kernel
def gaussian_smooth(rows: Array, spreads: Array) -> Array:
    """Each row convolved with a normal density, whose sd is its entry of `spreads`, in cells."""
    out, curvature, shifted = np.zeros(rows.shape), np.empty(rows.shape[1]), np.empty(rows.shape[1])
    for r in range(len(rows)):
        fill_curvatures(rows[r], curvature)
        points, total = min(math.ceil(_SDS * max(spreads[r], 1.0)), _MOST_POINTS_A_SIDE), 0.0
        for point in range(-points, points + 1):
            score = _SDS * point / points
            weight, row = math.exp(-(score**2) / 2), out[r]
            total += weight
            fill_shifted(rows[r], curvature, score * spreads[r], shifted)
            for i in range(len(row)):
                row[i] += weight * shifted[i]
        for i in range(rows.shape[1]):
            out[r, i] /= total
    return out
