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
