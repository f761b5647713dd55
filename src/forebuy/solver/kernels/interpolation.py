"""A function of stock between and beyond its grid nodes. Positions are counted in cells.

Between nodes i and i+1 it is f[i] + t·(f[i+1] − f[i]) + t·(1 − t)·curvature[i]. A cell's curvature
is the harmonic mean of −f″/2 at its two nodes, so a smooth function is followed to third order,
while a kink or a flat stretch is never overshot. Beyond the grid it is a straight line.
"""

import math

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.layouts import Indices

_SMOOTHING_SDS, _MOST_POINTS_A_SIDE = 4.0, 14


@inner
def cell_curvature(before: float, start: float, end: float, after: float) -> float:
    """The curvature of a cell, from the function at its two nodes and at the next on each side."""
    left, right = 2 * start - before - end, 2 * end - start - after
    return left * right / (left + right) if left * right > 0 else 0.0


@inner
def fill_curvatures(row: Array, curvature: Array) -> None:
    """Write each cell's curvature."""
    cells = len(row) - 1
    curvature[0] = curvature[cells - 1] = curvature[cells] = 0.0
    for i in range(cells - 2):
        curvature[i + 1] = cell_curvature(row[i], row[i + 1], row[i + 2], row[i + 3])


@inner
def slope_below(row: Array) -> float:
    """The slope below the grid. A ripple at the edge must not make a deep backlog look good."""
    edge, further, far = row[1] - row[0], row[3] - row[2], len(row) // 4
    is_straight = abs(edge - further) <= 1e-3 * abs(edge) + 1e-12 * abs(row[0])
    return float(edge if is_straight else max(edge, (row[far] - row[0]) / far))


@inner
def slope_above(row: Array) -> float:
    """The slope above the grid, which never exceeds the mean slope of its last quarter."""
    last, far = len(row) - 1, len(row) // 4
    return float(min(row[last] - row[last - 1], (row[last] - row[last - far]) / far))


@inner
def value_at(row: Array, curvature: Array, at: float) -> float:
    """The function at any position."""
    last = len(row) - 1
    if at <= 0:
        return float(row[0] + at * slope_below(row))
    if at >= last:
        return float(row[last] + (at - last) * slope_above(row))
    i = int(at)
    t = at - i
    return float(row[i] + t * (row[i + 1] - row[i] + (1 - t) * curvature[i]))


@inner
def fill_shifted(row: Array, curvature: Array, shift: float, out: Array) -> None:
    """Write the function at `shift`, `shift` + 1, and so on."""
    last, count = len(row) - 1, len(out)
    whole = math.floor(max(min(shift, 1e15), -1e15))
    t = shift - whole
    start = min(max(-whole, 0), count)
    stop = min(max(last - whole, start), count)
    below, above = slope_below(row), slope_above(row)
    for i in range(start):
        out[i] = row[0] + (shift + i) * below
    # Unsigned indices spare Numba the check for negative ones, so this loop vectorises.
    for i in range(start, stop):
        cell = np.uint64(i + whole)
        rise = row[cell + np.uint64(1)] - row[cell]
        out[np.uint64(i)] = row[cell] + t * (rise + (1 - t) * curvature[cell])
    for i in range(stop, count):
        out[i] = row[last] + (shift + i - last) * above


@inner
def fill_padded(row: Array, before: int, padded: Array) -> None:
    """Write `row` from position −`before` on, as straight lines beyond the grid."""
    last, below, above = len(row) - 1, slope_below(row), slope_above(row)
    for i in range(before):
        padded[i] = row[0] + (i - before) * below
    for i in range(len(row)):
        padded[np.uint64(before + i)] = row[i]
    for i in range(before + len(row), len(padded)):
        padded[i] = row[last] + (i - before - last) * above


@inner
def fill_padded_curve(row: Array, before: int, curve: Array) -> None:
    """Write the padded `row` and its curvatures as the two rows of `curve`."""
    fill_padded(row, before, curve[0])
    for i in range(curve.shape[1]):
        curve[1, i] = 0.0
    fill_curvatures(row, curve[1, before:])


@inner
def add_padded_curve(curve: Array, start: float, factor: float, total: Array) -> None:
    """Add `factor` times a padded curve at `start`, `start` + 1, and so on, to `total`."""
    # Before the padding the curve goes on in a straight line.
    beyond = min(start, 0.0) * (curve[0, 1] - curve[0, 0])
    whole = int(max(start, 0.0))
    t = max(start, 0.0) - whole
    row, curvature = curve[0, whole:], curve[1, whole:]
    for i in range(len(total)):
        total[i] += factor * (beyond + row[i] + t * (row[i + 1] - row[i] + (1 - t) * curvature[i]))


@inner
def vector_width(count: int) -> int:
    """`count` rounded up, as a loop's leftover iterations cost more than all its vector ones."""
    return (count + 15) // 16 * 16


@inner
def parabola_top(start: float, middle: float, end: float) -> tuple[float, float]:
    """Where in [0, 1] the parabola through three evenly spaced values is highest, and how high."""
    rise, curvature = end - start, 4 * middle - 2 * (start + end)
    t = min(max(0.5 + 0.5 * rise / max(curvature, 1e-300), 0.0), 1.0)
    return t, start + t * (rise + (1 - t) * max(curvature, 0.0))


@kernel
def all_curvatures(rows: Array) -> Array:
    """The curvatures of each row."""
    curvatures = np.empty(rows.shape)
    for r in range(len(rows)):
        fill_curvatures(rows[r], curvatures[r])
    return curvatures


@kernel
def resample(rows: Array, start: float, parts: int) -> Array:
    """The same functions from position `start` on, with `parts` cells for each one."""
    out = np.empty((rows.shape[0], (rows.shape[1] - 1) * parts + 1))
    curvature = np.empty(rows.shape[1])
    for r in range(len(rows)):
        row = rows[r]
        fill_curvatures(row, curvature)
        for i in range(out.shape[1]):
            out[r, i] = value_at(row, curvature, start + i / parts)
    return out


@kernel
def values_at(rows: Array, which: Indices, positions: Array) -> Array:
    """At each position, the function in its row."""
    out, curvatures, known = np.empty(len(positions)), np.empty(rows.shape), np.zeros(len(rows))
    for i in range(len(out)):
        r = which[i]
        if not known[r]:
            fill_curvatures(rows[r], curvatures[r])
            known[r] = 1.0
        out[i] = value_at(rows[r], curvatures[r], positions[i])
    return out


@kernel
def gaussian_smooth(rows: Array, spreads: Array) -> Array:
    """Each row convolved with a normal density, whose sd is its entry of `spreads`, in cells."""
    out, curvature, shifted = np.zeros(rows.shape), np.empty(rows.shape[1]), np.empty(rows.shape[1])
    for r in range(len(rows)):
        fill_curvatures(rows[r], curvature)
        points = min(math.ceil(_SMOOTHING_SDS * max(spreads[r], 1.0)), _MOST_POINTS_A_SIDE)
        total = 0.0
        for point in range(-points, points + 1):
            score = _SMOOTHING_SDS * point / points
            weight, row = math.exp(-(score**2) / 2), out[r]
            total += weight
            fill_shifted(rows[r], curvature, score * spreads[r], shifted)
            for i in range(len(row)):
                row[i] += weight * shifted[i]
        for i in range(rows.shape[1]):
            out[r, i] /= total
    return out
