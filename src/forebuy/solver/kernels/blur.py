"""What stock is worth when it is known only roughly."""

from __future__ import annotations

import math

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import fill_bends, fill_shifted
from forebuy.solver.kernels.jit import kernel

_MOST_POINTS_A_SIDE = 14
_SDS = 4.0


@kernel
def blur(rows: Array, spreads: Array) -> Array:
    """Each row's mean under a normal shift, whose sd is its entry of `spreads` in cells."""
    out, bend, shifted = np.zeros(rows.shape), np.empty(rows.shape[1]), np.empty(rows.shape[1])
    for r in range(len(rows)):
        fill_bends(rows[r], bend)
        points, total = min(math.ceil(_SDS * max(spreads[r], 1.0)), _MOST_POINTS_A_SIDE), 0.0
        for point in range(-points, points + 1):
            score = _SDS * point / points
            weight, row = math.exp(-(score**2) / 2), out[r]
            total += weight
            fill_shifted(rows[r], bend, score * spreads[r], shifted)
            for i in range(len(row)):
                row[i] += weight * shifted[i]
        for i in range(rows.shape[1]):
            out[r, i] /= total
    return out
