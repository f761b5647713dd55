"""Joining the nested grids of each cost into one function of stock."""

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import fill_curvatures, value_at
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.layouts import Indices

RATIO = 4
"""The cells of an inner grid in one cell of the next."""


@inner
def _take_over(outer: Array, fine: Array, zero: int, seam: int) -> None:
    """Put the `fine` values into `outer` up to its `seam`, and shift the rest to meet them."""
    low, high = zero - zero // RATIO, zero + seam
    below, above = fine[zero % RATIO] - outer[low], fine[zero + RATIO * seam] - outer[high]
    for i in range(len(outer)):
        if low <= i <= high:
            outer[i] = fine[zero + RATIO * (i - zero)]
        else:
            outer[i] += below if i < low else above


@inner
def _fill_from(outer: Array, curvature: Array, zero: int, fine: Array) -> None:
    fill_curvatures(outer, curvature)
    for i in range(len(fine)):
        fine[i] = value_at(outer, curvature, zero + (i - zero) / RATIO)


@kernel
def join_grids(solved: Array, deepest: Indices, grids: int, zero: int, seam: int) -> Array:
    """A row for each cost and grid, from those that were `solved`: each cost's to its `deepest`.

    A solved grid corrects the one around it, up to `seam` of that one's cells above node `zero`.
    The grids that are too narrow for a cost's orders are interpolated.
    """
    nodes, row = solved.shape[1], 0
    out, curvature = np.empty((len(deepest) * grids, nodes)), np.empty(nodes)
    for level in range(len(deepest)):
        first, last = level * grids, level * grids + deepest[level]
        for r in range(first, last + 1):
            for i in range(nodes):
                out[r, i] = solved[row, i]
            row += 1
        for r in range(last, first, -1):
            _take_over(out[r - 1], out[r], zero, seam)
        for r in range(last + 1, first + grids):
            _fill_from(out[r - 1], curvature, zero, out[r])
    return out
