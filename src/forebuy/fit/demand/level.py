"""Today's level, by exponential smoothings weighted as they have forecast, and its errors."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forebuy.fit.demand.curve.regression import LARGEST_MISS, Scale, discounted_sums
from forebuy.fit.demand.history.calendar import Numbers
from forebuy.model import Array

STEPS = 4
"""Errors are those of forecasts for each of this many periods in a row."""

# Forgetting factors: 1 less the smoothing constant.
_MEMORIES = (1.0, 0.99, 0.97, 0.94, 0.88, 0.75, 0.5, 0.2, 0.01)
# Half a quick average and half a slow one suit spells that last a while and then pass.
_MIXED = [(0, 4), (0, 5), (2, 5), (2, 6), (3, 6), (3, 7), (4, 7), (5, 8)]
_PAIRS = [(each, each) for each in range(len(_MEMORIES))] + _MIXED
_BLENDS = np.eye(len(_MEMORIES))[np.array(_PAIRS)].mean(axis=1)

_WARM_UP = 6
# What a forecast's log error counts for, as a log likelihood. Spells of noisy sales mislead more.
_EVIDENCE, _EVIDENCE_IN_LOGS = 0.6, 0.1
# A level is free to move as that gains this much. Sales that miss it by these shares would hide
# its moves, so it is this free with no gain to show. A few rare lumps would steer it, though.
_GAINS_TO_MOVE = (0.5, 2.0)
_MISSES, _FREEDOMS = (0.2, 0.4, 1.5, 3.0), (0.0, 1.0, 1.0, 0.6)


class Errors(NamedTuple):
    """What was `sold` and `forecast` in `periods`: a row an origin, and a column a step ahead."""

    sold: Array
    forecast: Array
    periods: Numbers


@dataclass(frozen=True, eq=False)
class Level:
    """The level under `sold`, once the fitted `index` of each period is taken out.

    `memory` is that of the fit. The plan starts `gap` periods after the one that follows the sales.
    """

    sold: Array
    index: Array
    scale: Scale
    memory: float
    gap: int
    is_daily: bool = False

    @cached_property
    def log_errors(self) -> Array | None:
        """The logarithm of each blend's error. None if there are too few forecasts to tell."""
        origins, targets = self._trials
        if len(origins) < _WARM_UP:
            return None
        paths, sold = self._paths[:, origins, None], self.sold[targets]
        if self.scale in ("log", "share"):
            # A busy period counts for more, as it does in the stock.
            size = self._factor[targets]
            errors = np.sum(abs(np.log(sold / size) - np.log(paths)) * size, (1, 2)) / size.sum()
        else:
            size = self._factor[targets] if self.scale == "count" else np.ones(1)
            errors = np.sqrt(np.mean((sold - self._mean(paths, targets)) ** 2 / size, axis=(1, 2)))
        return np.asarray(np.log(errors + 1e-12))

    @cached_property
    def shares(self) -> Array:
        """Each blend's share in the level: its posterior chance, as a small lead may be luck."""
        if (errors := self.log_errors) is None:
            return np.full(len(_PAIRS), 1 / len(_PAIRS))
        # A blend that happens to miss nothing must not silence all the others.
        losses = len(self.sold) * np.minimum(errors - errors.min(), 1.0)
        chances = np.exp(-losses * (_EVIDENCE_IN_LOGS if self.scale == "log" else _EVIDENCE))
        miss = np.std(self.sold - self._mean(self._paths[0, -1], np.arange(len(self.sold))))
        by_gain = np.interp(losses[0], _GAINS_TO_MOVE, (0, 1))
        moving = max(by_gain, np.interp(miss, _MISSES, _FREEDOMS))
        still = np.arange(len(_PAIRS)) == 0
        return np.asarray(moving * chances / chances.sum() + (1 - moving) * still)

    @cached_property
    def path(self) -> Array:
        """The level after each period: a factor on the fitted mean, or what is added to a line."""
        return np.asarray(self.shares @ self._paths)

    @property
    def half_life(self) -> int:
        """How many of the latest periods make up half of today's level; 0 if all count alike."""
        weights = self._memories[:, None] ** np.arange(len(self.sold))
        mixed = self.shares @ _BLENDS @ (weights / weights.sum(axis=1, keepdims=True))
        half = int(np.searchsorted(np.cumsum(mixed), 0.5)) + 1
        return half if half < len(self.sold) / 3 else 0

    @property
    def fitted(self) -> Array:
        """Each period's mean, at the level that was seen before it if the level moves."""
        path = self.path
        levels = np.append(path[0], path[:-1]) if self.half_life else np.full(len(path), path[-1])
        return self._mean(levels, np.arange(len(path)))

    @cached_property
    def errors(self) -> Errors:
        """The level's past forecasts, from as far ahead as the plan's are."""
        origins, targets = self._trials
        return Errors(self.sold[targets], self._mean(self.path[origins, None], targets), targets)

    @property
    def _memories(self) -> Array:
        """Days fade as slowly as the weeks that they make up, so that the period matters little."""
        return np.asarray(np.power(_MEMORIES, 1 / 7 if self.is_daily else 1.0))

    @cached_property
    def _trials(self) -> tuple[Numbers, Numbers]:
        count = len(self.sold)
        gap, steps = min(self.gap, count // 4), min(STEPS, max(count // 4, 1))
        origins = np.arange(min(_WARM_UP, count // 4), count - gap - steps)
        return origins, origins[:, None] + gap + np.arange(1, steps + 1)

    @cached_property
    def _factor(self) -> Array:
        return np.asarray(np.exp(self.index.clip(-20, 20)))

    def _mean(self, levels: Array, periods: Numbers) -> Array:
        if self.scale == "plain":
            return np.asarray(levels + self.index[periods])
        return np.asarray(levels * self._factor[periods])

    @cached_property
    def _paths(self) -> Array:
        """Each blend's level (rows) after each period."""
        weights = self._factor if self.scale == "count" else np.ones(len(self.sold))
        values = self.sold - self.index if self.scale == "plain" else self.sold / self._factor
        if self.scale == "log":
            values = self._without_peaks(np.log(values))
        pairs = np.column_stack([values * weights, weights])
        sums = np.array([discounted_sums(pairs, memory) for memory in self._memories])
        paths: Array = _BLENDS @ (sums[..., 0] / sums[..., 1])
        return np.exp(paths) if self.scale == "log" else paths

    def _without_peaks(self, logs: Array) -> Array:
        """`logs` winsorised about the level, in passes, as a peak also lifts that level."""
        memory, kept = min(self.memory, 0.9), logs
        seen = discounted_sums(np.ones(len(logs)), memory)
        for _ in range(3):
            near = discounted_sums(kept, memory) / seen
            limit = LARGEST_MISS * np.sqrt(np.mean((kept - np.append(near[0], near[:-1])) ** 2))
            kept = near + (logs - near).clip(-limit, limit)
        return kept
