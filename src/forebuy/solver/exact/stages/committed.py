"""The periods within the lead time, whose shortages and charges no order can change any more."""

from __future__ import annotations

import numpy as np

from forebuy.model import Array
from forebuy.solver.exact.stages.carrying import expected_rates
from forebuy.solver.exact.stages.stage import Stages


def shortages_before_arrival(stages: Stages, period: int, in_hand_by: Array) -> list[Array]:
    """Each state's expected shortage in each period before an order of `period` can arrive."""
    grid, timing = stages.grid, stages.lattice.timing
    count = min(timing.lag, (timing.problem.periods or 2**62) - period)
    if not count:
        return []
    curves = stages.shortage_ahead(period, stages.given_demand(period))
    anchors = np.cumsum([timing.anchor(period + ahead) for ahead in range(count)])
    places = (in_hand_by[:, :count] - anchors).T / grid.step + grid.zero
    first_row = np.zeros(len(in_hand_by), np.int64)
    by_period = zip(places, curves, strict=False)
    return [stages.shortage_at(short, first_row, at.copy()) for at, (_, short) in by_period]


def charges_before_arrival(stages: Stages, period: int, costs: Array, in_hand_by: Array) -> Array:
    """What each state pays for stock and shortage in those periods."""
    lattice, total, sold = stages.lattice, np.zeros(len(costs)), 0.0
    distinct, which = np.unique(costs, return_inverse=True)
    chances = lattice.chances(distinct, period)
    for ahead, short in enumerate(shortages_before_arrival(stages, period, in_hand_by)):
        sold += lattice.timing.mean_demand(period + ahead)
        holding, penalty = expected_rates(lattice, distinct, period, chances, ahead)
        total += holding[which] * (in_hand_by[:, ahead] - sold + short) + penalty[which] * short
    return total
