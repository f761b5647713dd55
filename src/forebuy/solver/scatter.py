"""Demand noise on the stock grid."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from forebuy.model import Array, Demand, Noise
from forebuy.solver.grid import StockGrid
from forebuy.solver.shortfall import count_shortfall, normal_shortfall, shortfall

Shortfall = Callable[[Array], Array]

_REACHES = np.array([1, 1.75, 2.5, 3.5, 4.5, 5.5, 7, 9, 12, 16, 24, 32, 48, 64, 128, 256])
_NEGLIGIBLE_TAIL = 1e-6
_MOST_FACTOR_NODES_PER_SD = 24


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
        self._shared: dict[tuple[float, int], tuple[np.ndarray, Array, Array]] = {}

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
        return _on_grid(*self._band(mean, offset, period, grid), offset, grid)

    def _band(
        self, mean: Array, offset: Array, period: int, grid: StockGrid
    ) -> tuple[np.ndarray, Array, Array]:
        """The cells that the noise reaches, their chances, and the cells unmet from each."""
        unmet = _demand_shortfall(self._demand, mean, period, grid.detail)
        sd = self._demand.sd_at(mean, period)
        cells, weights = _lattice(unmet, sd, offset, grid.step, farthest=4 * grid.nodes)
        return cells, weights[:, ::-1].copy(), unmet(cells * grid.step - offset) / grid.step


def _on_grid(
    cells: np.ndarray, weights: Array, unmet: Array, offset: Array, grid: StockGrid
) -> Scatter:
    above_mean = np.arange(-grid.zero, grid.nodes - grid.zero) - offset / grid.step
    short = np.maximum(-above_mean, 0.0)
    start = grid.zero + int(cells[0])
    low, high = max(start, 0), min(start + len(cells), grid.nodes)
    short[:, low:high] = unmet[:, low - start : high - start]
    return Scatter(weights, int(cells[-1]), short + above_mean, short)


def _demand_shortfall(demand: Demand, mean: Array, period: int, detail: float) -> Shortfall:
    """k → E(D − mean − k)⁺."""
    added, factor = demand.noise, demand.relative_noise
    one = np.ones((1, 1))
    if all(noise is None or noise.distribution == "normal" for noise in (added, factor)):
        sd = demand.sd_at(mean, period)
        return lambda level: normal_shortfall(level, sd)
    scatter = added or Noise(sd=0.0)
    if factor is None or not factor.sd_at(1.0, period):
        return lambda level: shortfall(scatter, mean, level, period)
    scale = np.maximum(mean, 1e-100)
    if not scatter.sd_at(mean, period).any():
        return lambda level: scale * shortfall(factor, one, level / scale, period)

    factor_sd = factor.sd_at(one, period)
    finest = float(factor_sd[0, 0]) / _MOST_FACTOR_NODES_PER_SD
    step = 1 / math.ceil(1 / max(min(detail / scale.max() / 2, 8 * finest), finest))
    cells, weights = _lattice(
        lambda level: shortfall(factor, one, level, period), factor_sd, 0 * one, step, 10_000
    )

    def given_factor(level: Array, stray: float) -> Array:
        if scatter.whole_units:
            dispersion = scatter.dispersion_at(mean, period)
            return count_shortfall(level + mean, mean * max(1 + stray, 0.0), dispersion)
        return shortfall(scatter, mean, level - mean * stray, period)

    outcomes = list(zip(cells * step, weights[0], strict=True))
    return lambda level: np.asarray(sum(w * given_factor(level, stray) for stray, w in outcomes))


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
