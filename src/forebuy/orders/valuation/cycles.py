"""One fill rate over many order cycles, as the share that today's cycle should have.

It is met most cheaply with one shortage cost for all cycles. A peak then gets less than the target,
as what it leaves is held for long, and the cycles around it get more.
"""

import math

import numpy as np

from forebuy.model import Array
from forebuy.orders.valuation.cover import Cover

_CHANCES = 1 - np.geomspace(0.98, 0.002, 48)
_DEMANDS = (np.arange(32) + 0.5) / 32
_HELD_FOR_AT_MOST, _MOST_CYCLES = 52, 26
# Cycles that differ by less than this factor are all held to the target.
_ALIKE = 1.25
_LEAST_SHARE, _MOST_SHARE = 0.25, 3.0


def todays_fill_rate(cover: Cover, wanted: float) -> float:
    """Later cycles' demand is taken to have the shape of today's, at their own size."""
    supply, needs = cover.supply, cover.needs
    if cover.paths.is_counted or supply.shelf_life < math.inf or not needs.std():
        return wanted
    count = min(len(supply.order_days) - 1, _MOST_CYCLES)
    means, sds = _cycles(cover, count + _HELD_FOR_AT_MOST)
    if not means[0] or means[:count].max() <= _ALIKE * means[:count].min():
        return wanted
    scores = (needs - needs.mean()) / needs.std()
    levels, demands = np.quantile(scores, _CHANCES), np.quantile(scores, _DEMANDS)
    losses = np.maximum(scores - levels[:, None], 0.0).mean(axis=1)
    allowed = (1 - wanted) * means[:count].sum()
    if not losses[-1] < (usual := allowed / sds[:count].sum()) < losses[0]:
        return wanted
    stocked = means + np.interp(-usual, -losses, levels) * sds
    left = np.maximum(levels[:, None] - demands, 0.0)
    costs = []
    for cycle in range(count):
        later = slice(cycle + 1, cycle + 1 + _HELD_FOR_AT_MOST)
        spare_from = np.maximum.accumulate(means[later].cumsum() - means[later] + stocked[later])
        held = _CHANCES + spare_from.searchsorted(sds[cycle] * left).mean(axis=1)
        costs.append(held / (1 - _CHANCES))
    # A row of `costs` has the shortage costs, in cycles of holding, at which each level is best.
    shorts = [sd * np.interp(costs[0], row, losses) for sd, row in zip(sds, costs, strict=False)]
    share = np.interp(-allowed, -np.sum(shorts, axis=0), shorts[0]) / (usual * sds[0])
    return max(1 - (1 - wanted) * float(np.clip(share, _LEAST_SHARE, _MOST_SHARE)), wanted / 2)


def _cycles(cover: Cover, count: int) -> tuple[Array, Array]:
    """The mean demand that each order covers, and the spread of all from its order day on."""
    supply, paths = cover.supply, cover.paths
    days = np.array(supply.order_days[: count + 1])
    days = np.append(days, days[-1] + cover.days * np.arange(1, count + 2 - len(days)))
    arrivals = days + round(float(np.mean(supply.lead_days)))
    squares = np.append(0.0, np.diff(paths.expected(np.arange(arrivals[-1] + 1))) ** 2).cumsum()
    sizes = np.sqrt(np.maximum(squares[arrivals[1:]] - squares[days[:-1]], 0.0))
    return np.diff(paths.expected(arrivals)), sizes * cover.needs.std() / (sizes[0] or 1.0)
