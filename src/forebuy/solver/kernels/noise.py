"""The loops that put demand noise on a grid."""

import math

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.layouts import FactorTable, Indices

NO_CHANCE = 1e-11
"""A smaller chance is only rounding, as between listed residuals."""


@kernel
def upper_tail(scores: Array) -> Array:
    """The chance that a standard normal exceeds each score."""
    chances = np.empty(len(scores))
    for i in range(len(scores)):
        chances[i] = 0.5 * math.erfc(scores[i] / math.sqrt(2))
    return chances


@inner
def piece_at(table: FactorTable, level: float) -> int:
    """The index of the last knot at or below `level`."""
    off_mean, half = level - 1, len(table.first_knot) // 2
    bucket = int(half + half * off_mean / (table.spread + abs(off_mean)))
    piece = table.first_knot[np.uint64(bucket)]
    while table.knots[np.uint64(piece + 1)] <= level:
        piece += 1
    return int(piece)


@inner
def factor_loss(table: FactorTable, level: float) -> float:
    """E(factor − level)⁺."""
    if level <= table.knots[0]:
        return 1 - level
    piece = np.uint64(piece_at(table, level))
    run = level - table.knots[piece]
    return float(table.value[piece] + run * (table.slope[piece] + run * table.curvature[piece]))


@kernel
def factor_losses(table: FactorTable, levels: Array) -> Array:
    """`factor_loss` at each level."""
    out = np.empty(len(levels))
    for i in range(len(levels)):
        out[i] = factor_loss(table, levels[i])
    return out


@kernel
def thin_out(
    chances: Array, least: Indices, lengths: Indices, budgets: Array
) -> tuple[Indices, Array, Indices]:
    """For each row of `chances` on the cells from `least` on: fewer points, weights and a count.

    Neighbouring cells form a bin while its chance times its width cubed is within the row's budget.
    Three points keep each bin's chance, mean and variance, so a thin tail needs only a few.
    """
    rows, most = len(chances), chances.shape[1] + 4
    points, weights = np.zeros((rows, most), np.int64), np.zeros((rows, most))
    counts = np.zeros(rows, np.int64)
    for r in range(rows):
        row, taps, first, count = chances[r], lengths[r], 0, 0
        while first < taps:
            end, mass, moment, square = first, 0.0, 0.0, 0.0
            while end < taps and (mass + abs(row[end])) * (end - first) ** 3 <= budgets[r]:
                mass += row[end]
                moment += row[end] * (end - first)
                square += row[end] * (end - first) ** 2
                end += 1
            mean = moment / max(mass, 1e-300)
            centre = int(mean + 0.5) if 0 <= mean < taps else 0
            spread = square - 2 * centre * moment + centre**2 * mass
            if end - first > 3 and mass > 1e-13 and 0 < centre < end - first:
                reach = math.ceil(math.sqrt(max(2 * spread / mass, 1.0)))
                reach = max(min(reach, first + centre, taps - 1 - first - centre), 1)
                outer, tilt = spread / reach**2, (moment - centre * mass) / reach
                for side in range(-1, 2):
                    points[r, count] = least[r] + min(first + centre + side * reach, taps - 1)
                    weights[r, count] = (outer + side * tilt) / 2 if side else mass - outer
                    count += 1
            else:
                for cell in range(first, end):
                    points[r, count], weights[r, count] = (least[r] + cell, row[cell])
                    count += abs(row[cell]) > NO_CHANCE
            first = end
        weights[r, count], counts[r] = 0.0, count
    return points, weights, counts
