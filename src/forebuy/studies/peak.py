"""Maximising a function of one number, with a bound on how much higher it can be.

It is the sandwich method for a concave function, sped up by parabolic interpolation. SciPy's
Brent search would bound the error in the argument, and a study must report that in the profit.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from forebuy.model import Array

_MOST_EVALUATIONS = 60


def refine(
    profit: Callable[[float], float],
    known: Mapping[float, float],
    grid: Sequence[float],
    enough: float,
    whole: bool = False,
) -> tuple[float, float]:
    """The best point, and the most by which another may beat it: the optimality gap.

    From the `known` profits it climbs the ascending `grid` until a peak is bracketed. Then it
    splits the interval with the highest upper bound, until the gap is no more than `enough`.
    """
    profits, gap = dict(known), math.inf
    for count in range(_MOST_EVALUATIONS):
        best = max(profits, key=profits.__getitem__)
        place = grid.index(best) if best in grid else None
        near = [] if place is None else grid[max(place - 1, 0) : place + 2]
        point = next((each for each in near if each not in profits), None)
        if point is None:
            at = np.array(sorted(profits))
            values = np.array([profits[each] for each in at])
            limits = upper_bounds(at, values)
            limits[np.diff(at) <= (1 if whole else 1e-7 * abs(at[1:]))] = -math.inf
            gap = max(float(limits.max(initial=-math.inf)) - profits[best], 0.0)
            if gap <= enough:
                break
            low, high = at[limits.argmax() :][:2]
            # At a kink the parabola misleads, and plain halving is the sure way.
            hints = _by_parabola(at, values, enough) if count < 8 and not whole else []
            point = next((p for p in hints if low < p < high), (low + high) / 2)
            point = float(round(point) if whole else point)
        profits[point] = profit(point)
    return max(profits, key=profits.__getitem__), gap


def _by_parabola(at: Array, profits: Array, enough: float) -> list[float]:
    """The top of the parabola around the best point, or else points just beside the best."""
    best = int(profits.argmax())
    first = max(min(best - 1, len(at) - 3), 0)
    x, y = at[first : first + 3], profits[first : first + 3]
    if len(x) < 3 or not np.isfinite(y).all():
        return []
    left, right = np.diff(y) / np.diff(x)
    curvature = (left - right) / (x[2] - x[0])
    if curvature <= 0:
        return []
    top, near = (x[0] + x[1] + left / curvature) / 2, math.sqrt(enough / curvature) / 2
    wanted = [top, at[best] - near, at[best] + near]
    return [point for point in wanted if abs(at - point).min() > near / 2]


def upper_bounds(at: Array, profits: Array) -> Array:
    """The most that profit can reach between each two points.

    A concave curve lies under the lines through the two points on either side of an interval. Where
    the points show that it is not concave, the slopes beside it serve as a Lipschitz constant.
    """
    if len(at) == 2 and np.isfinite(profits).any():
        return np.array([math.inf])
    widths = np.diff(at)
    ends = np.maximum(profits[:-1], profits[1:])
    with np.errstate(invalid="ignore", divide="ignore"):
        slopes = np.diff(profits) / widths
        usable = np.where(np.isfinite(slopes), slopes, np.nan)
        before, after = np.r_[np.nan, usable][:-1], np.r_[usable, np.nan][1:]
        steepest = np.fmax(abs(usable), np.fmax(abs(before), abs(after)))
        tent = (profits[:-1] + profits[1:] + steepest * widths) / 2
        before[before < slopes] = np.nan
        after[after > slopes] = np.nan
        one_line = np.fmin(profits[:-1] + before * widths, profits[1:] - after * widths)
        crossing = profits[:-1] + before * widths * (slopes - after) / (before - after)
    concave = np.where(np.isfinite(crossing), crossing, one_line)
    return np.asarray(np.fmax(ends, np.where(np.isnan(concave), tent, concave)))
