"""How a period's demand falls on either side of its delivery day."""

import numpy as np
from numpy.typing import ArrayLike

from forebuy.model.base import Array
from forebuy.model.problem import Problem

_LEAST, _MOST = 1e-3, 1e9


def early_share_shapes(problem: Problem, mean: ArrayLike, period: int) -> tuple[Array, Array]:
    """The two shapes of the beta distribution of the share of demand that comes before that day.

    Each part then has the variance of independent days. A count is split unit by unit with that
    share as the chance, which accounts for a Poisson's own variance.
    """
    mean, day = np.asarray(mean, dtype=float), problem.delivery_day.share
    variance = problem.demand.sd_at(mean, period) ** 2 - mean * problem.demand.whole_units
    evenness = np.clip(mean**2 / np.maximum(variance, 1e-100), _LEAST, _MOST)
    return day * evenness, (1 - day) * evenness


def part_of_demand(
    problem: Problem, demand: Array, share: Array | float, rng: np.random.Generator
) -> Array:
    """A `share` of `demand`. Whole units each fall into it with that chance."""
    demand = np.maximum(demand, 0.0)
    if not problem.demand.whole_units:
        return np.asarray(share * demand)
    units = np.floor(demand)
    return np.asarray(rng.binomial(units.astype(np.int64), share) + share * (demand - units))
