"""Where the cost may go, straight from its model."""

from __future__ import annotations

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from forebuy.model import PERIODS_PER_YEAR, Array, ContinuousCost, Cost, Problem
from forebuy.studies.outlook import chain_forecast

_SHARES = (0.05, 0.25, 0.75, 0.95)
_LONGEST = 260
# Past this an exponential overflows.
_LARGEST_LOG = 600


class CostFan(NamedTuple):
    """The mean cost and four of its percentiles, from now on."""

    mean: Array
    p05: Array
    p25: Array
    p75: Array
    p95: Array

    @property
    def is_certain(self) -> bool:
        """Whether the percentiles leave no room for doubt."""
        return bool(np.allclose([self.p05, self.p95], self.mean, rtol=1e-9, atol=0))


def periods_ahead(problem: Problem, period: int) -> int:
    """How far a forecast from `period` looks: to the horizon, or a year if that is endless."""
    left = problem.periods - period if problem.periods else None
    return min(left or PERIODS_PER_YEAR[problem.period or "week"], _LONGEST)


def forecast(process: Cost, cost: float, period: int, ahead: int) -> CostFan:
    """The cost in `period`, which is `cost`, and in each of the `ahead` periods after it."""
    if isinstance(process, ContinuousCost):
        if cost == 0 and process.log_mean_line[1] > 0:
            return CostFan(*np.zeros((len(CostFan._fields), ahead + 1)))
        centre, spread = process.log_forecast(max(cost, 1e-300), ahead, period)
        logs = [
            centre + spread**2 / 2,
            *(centre + NormalDist().inv_cdf(s) * spread for s in _SHARES),
        ]
        return CostFan(*np.exp(np.minimum(logs, _LARGEST_LOG)))
    rows = [np.full(len(CostFan._fields), cost)]
    for levels, chances in chain_forecast(process, cost, period, ahead):
        order = np.argsort(levels)
        places = np.searchsorted(np.cumsum(chances[order]), _SHARES)
        rows.append(np.r_[chances @ levels, levels[order][places]])
    return CostFan(*np.array(rows).T)
