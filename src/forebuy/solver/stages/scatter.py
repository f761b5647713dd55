"""Demand noise on the stock grid."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from forebuy.model import Array, Demand, Noise
from forebuy.solver.stages.grid import StockGrid
from forebuy.solver.stages.shortfall import (
    count_shortfall,
    factor_outcomes,
    normal_shortfall,
    shortfall,
)

Shortfall = Callable[[Array], Array]
_Band = tuple[np.ndarray, Array, Array]

_REACHES = np.array([1, 1.75, 2.5, 3.5, 5, 6, 7, 9, 12, 16, 24, 32, 48, 64, 128, 256])
_NEGLIGIBLE_TAIL = 1e-7
_MOST_NUMBERS_KEPT = 4e6
_ONE = np.ones((1, 1))


class Scatter(NamedTuple):
    """Demand less its anchor, in cells: a row for each cost, or one for all.

    `weights[k]` is the chance of `most` − k cells. `left` and `short` are the exact expected
    cells left over and unmet at each grid node.
    """

    weights: Array
    most: int
    left: Array
    short: Array


class NoiseLattices:
    """Puts one problem's noise on grids. Its passes and periods mostly ask for the same."""

    def __init__(self, demand: Demand) -> None:
        self._demand = demand
        self._varies = any("noise" in key for key in demand.per_period_lengths())
        self._shared: dict[tuple[float, int], _Band] = {}
        self._around: dict[tuple[bytes, bytes, float, int, int], _Band] = {}
        self._numbers_kept = 0

    def shared(self, period: int, grid: StockGrid) -> Scatter:
        """The distribution of D − d, where that is the same for every d."""
        key, zero = (grid.step, period if self._varies else 0), np.zeros((1, 1))
        if key not in self._shared:
            self._shared[key] = self._band(zero, zero, period, grid)
        return _on_grid(*self._shared[key], zero, grid)

    def around(self, mean: Array, anchor: Array, period: int, grid: StockGrid) -> Scatter:
        """The distribution of D − `anchor` when D has the given `mean`."""
        offset = mean - anchor
        if np.ptp(mean) <= 1e-9 * grid.step and np.ptp(offset) <= 1e-9 * grid.step:
            mean, offset = mean[:1], offset[:1]
        mean, offset = mean[:, None], offset[:, None]
        key = (mean.tobytes(), offset.tobytes(), grid.step, grid.nodes, period * self._varies)
        if (band := self._around.get(key)) is None:
            if self._numbers_kept > _MOST_NUMBERS_KEPT:
                self._around, self._numbers_kept = {}, 0
            band = self._around[key] = self._band(mean, offset, period, grid)
            self._numbers_kept += sum(part.size for part in band)
        return _on_grid(*band, offset, grid)

    def _band(self, mean: Array, offset: Array, period: int, grid: StockGrid) -> _Band:
        """The cells that the noise reaches, their chances, and the cells unmet from each."""
        step, farthest = grid.step, 4 * grid.nodes
        (unmet, sd), *narrower = _independent_parts(self._demand, mean, period)
        cells, weights = _lattice(unmet, sd, offset, step, farthest)
        if not narrower:
            return cells, weights[:, ::-1].copy(), unmet(_with_tail(cells) * step - offset) / step
        more_cells, more_weights = _lattice(*narrower[0], offset, step, farthest)
        cells = np.arange(cells[0] + more_cells[0], cells[-1] + more_cells[-1] + 1)
        reached = np.arange(cells[0] - more_cells[-1], _with_tail(cells)[-1] - more_cells[0] + 1)
        rows = list(zip(weights, unmet(reached * step - offset) / step, more_weights, strict=True))
        weights = np.array([np.convolve(first, second)[::-1] for first, _, second in rows])
        return cells, weights, np.array([np.convolve(u, second, "valid") for _, u, second in rows])


def _with_tail(cells: np.ndarray) -> np.ndarray:
    """Twice as far up: a huge shortage cost makes even a negligible tail matter."""
    return np.arange(cells[0], 2 * cells[-1] + 1)


def _on_grid(
    cells: np.ndarray, weights: Array, unmet: Array, offset: Array, grid: StockGrid
) -> Scatter:
    above_mean = np.arange(-grid.zero, grid.nodes - grid.zero) - offset / grid.step
    short = np.maximum(-above_mean, 0.0)
    start = grid.zero + int(cells[0])
    low, high = max(start, 0), min(start + unmet.shape[1], grid.nodes)
    short[:, low:high] = unmet[:, low - start : high - start]
    return Scatter(weights, int(cells[-1]), short + above_mean, short)


def _independent_parts(demand: Demand, mean: Array, period: int) -> list[tuple[Shortfall, Array]]:
    """D − mean as one term or the sum of two, the wider first: each one's shortfall and sd."""
    added, factor, sd = demand.noise, demand.relative_noise, demand.sd_at(mean, period)
    if all(noise is None or noise.distribution == "normal" for noise in (added, factor)):
        return [(lambda level: normal_shortfall(level, sd), sd)]
    parts: list[tuple[Shortfall, Array]] = []
    if added:
        parts.append((lambda k: shortfall(added, mean, k, period), added.sd_at(mean, period)))
    if factor and (factor.sd_at(1.0, period) or not added):
        if added and added.whole_units:
            return [(_mixed_count_shortfall(added, factor, mean, period), sd)]
        scale, factor_sd = np.maximum(mean, 1e-100), factor.sd_at(1.0, period) * mean
        parts.append((lambda k: scale * shortfall(factor, _ONE, k / scale, period), factor_sd))
    return sorted(parts, key=lambda part: -part[1].mean())


def _mixed_count_shortfall(count: Noise, factor: Noise, mean: Array, period: int) -> Shortfall:
    """The shortfall of a count whose mean is `mean` times a random factor."""
    # The wider the factor is against the count's own noise, the more outcomes it needs.
    width = float(mean.max() * factor.sd_at(1.0, period) ** 2)
    factors, chances = factor_outcomes(factor, period, min(12 + math.ceil(10 * width), 200))
    means = mean * np.maximum(factors, 0.0)[:, None, None]
    dispersion = count.dispersion_at(mean, period)
    return lambda k: np.tensordot(chances, count_shortfall(k + mean, means, dispersion), 1)


def _lattice(
    unmet: Shortfall, sd: Array, offset: Array, step: float, farthest: int
) -> tuple[np.ndarray, Array]:
    """Whole cells, and chances on them with the mean and variance of `offset` + ε.

    Second differences of the shortfall give chances with the right mean but too much variance,
    so ε is first shrunk by as much.
    """
    reach = sd * _REACHES
    tails = unmet(np.concatenate([-reach, reach], axis=1))
    extents = []
    for tail in (tails[:, : len(_REACHES)] - reach, tails[:, len(_REACHES) :]):
        first = (tail > _NEGLIGIBLE_TAIL * sd).sum(axis=1, keepdims=True)
        extents.append(sd * _REACHES[np.minimum(first, len(_REACHES) - 1)])
    least = max(math.floor((offset - extents[0]).min() / step + 1e-9), -farthest)
    most = min(math.ceil((offset + extents[1]).max() / step - 1e-9), farthest)
    cells = np.arange(min(least, 0), max(most, 0) + 1)
    if len(cells) == 1:
        return cells, np.ones((len(sd), 1))

    level = cells * step - offset
    variance, shrink = np.maximum(sd**2, 1e-200), np.ones(sd.shape)
    slopes = np.zeros((len(sd), len(cells) + 1))
    slopes[:, 0] = -1.0
    for attempt in range(5):
        curve = shrink * unmet(level / shrink)
        # Tilting the curve onto its asymptotes folds the cut tails in, and keeps the mean.
        tilt = (curve[:, :1] + level[:, :1] - curve[:, -1:]) / (len(cells) - 1)
        slopes[:, 1:-1] = (curve[:, 1:] - curve[:, :-1] + tilt) / step
        weights = slopes[:, 1:] - slopes[:, :-1]
        found = np.maximum((weights * level**2).sum(axis=1, keepdims=True), 1e-200)
        excess = np.where(shrink < 1, abs(found - variance), found - variance)
        if (excess <= 1e-4 * step**2).all():
            break
        ratio = 2 - found / variance if attempt == 0 else variance / found
        shrink = np.minimum(shrink * np.sqrt(np.clip(ratio, 0.1, 2.0)), 1.0)
    return cells, weights
