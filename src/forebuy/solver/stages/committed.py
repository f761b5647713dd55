"""The charges that no order can change any more, because it would arrive too late."""

from __future__ import annotations

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import values_at
from forebuy.solver.stages.carrying import expected_rates, given_demand, shortage_ahead
from forebuy.solver.stages.stage import Stages


def charges_before_arrival(stages: Stages, period: int, costs: Array, in_hand_by: Array) -> Array:
    """What each state pays for stock and shortage before an order of `period` can arrive."""
    lattice, grid, noise = stages.lattice, stages.grid, stages.noise
    timing, total = lattice.timing, np.zeros(len(costs))
    distinct, which = np.unique(costs, return_inverse=True)
    chances, anchors, means = lattice.chances(distinct, period), 0.0, 0.0
    curves = shortage_ahead(
        lattice, grid, noise, period, given_demand(lattice, grid, noise, period)
    )
    for ahead, (_, short) in zip(range(timing.lag), curves, strict=False):
        anchors, means = (
            anchors + timing.anchor(period + ahead),
            means + timing.mean_demand(period + ahead),
        )
        stock = in_hand_by[:, ahead]
        unmet = -values_at(-short[0], (stock - anchors) / grid.step + grid.zero) * grid.step
        unmet = np.maximum(unmet, 0.0)
        holding, penalty = expected_rates(lattice, distinct, period, chances, ahead)
        total += holding[which] * (stock - means + unmet) + penalty[which] * unmet
    return total
