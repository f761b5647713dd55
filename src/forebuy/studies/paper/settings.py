"""The problems of the paper's section 6.1 and its online supplement."""

import numpy as np
from numpy.typing import ArrayLike

from forebuy.model import (
    Array,
    ChainCost,
    End,
    Forward,
    LinearDemand,
    Noise,
    Now,
    Price,
    Problem,
    Stock,
)

LEVELS = np.round(0.05 + 0.045 * np.arange(21), 3)
PRICE_RANGE = (0.2, 0.8)

TABLE_HORIZONS = (10, 20, 30, 40, 50)
TABLE_COSTS = LEVELS[[0, 3, 6, 9, 12, 15, 18, 20]]
# Not stated in the paper: the one static price at which its Table 1 comes out.
FITTED_PRICE = 0.76

# From each level, the middle of the next period's levels in Figures 1 and 2.
CENTRES = np.array([3, 3, 3, 4, 5, 6, 7, 7, 7, 10, 11, 12, 13, 13, 13, 14, 15, 16, 17, 17, 17])
FIGURE_2_COSTS = LEVELS[[0, 4, 8, 12, 16, 20]]
FIGURE_3_COSTS = (0.2, 0.3, 0.4, 0.5, 0.6)


def tables_problem() -> Problem:
    """Tables 1 and 2: every level within five steps is equally likely."""
    chain = ChainCost(levels=LEVELS, transition=_evenly(np.arange(len(LEVELS)), 5))
    return _problem(max(TABLE_HORIZONS), chain)


def steady_problem() -> Problem:
    """The tables' problem with a cost that stays where it starts."""
    chain = ChainCost(levels=TABLE_COSTS, transition=np.eye(len(TABLE_COSTS)))
    return _problem(max(TABLE_HORIZONS), chain)


def volatility_problem(widest_jump: int) -> Problem:
    """Figures 1 and 2: the same mean next cost, spread over up to `widest_jump` steps."""
    reach = np.minimum(widest_jump, np.minimum(CENTRES, len(LEVELS) - 1 - CENTRES))
    return _problem(20, ChainCost(levels=LEVELS, transition=_evenly(CENTRES, reach)))


def preorder_problem() -> Problem:
    """Figure 3: two periods, with other cost levels in the second."""
    levels = (FIGURE_3_COSTS, (0.15, 0.35, 0.4, 0.6, 1.0))
    chain = ChainCost(levels=levels, transition=_evenly(np.arange(len(FIGURE_3_COSTS)), 1))
    return _problem(2, chain).replace(stock=Stock(holding_cost=0.05, shortage_cost=0.5))


def _evenly(centres: ArrayLike, reach: ArrayLike) -> Array:
    """Row i is even over the levels within `reach[i]` steps of `centres[i]`."""
    steps = np.abs(np.subtract.outer(centres, np.arange(np.size(centres))))
    within = steps <= np.reshape(reach, (-1, 1))
    return np.asarray(within / within.sum(axis=1, keepdims=True))


def _problem(horizon: int, chain: ChainCost) -> Problem:
    return Problem(
        horizon=horizon,
        discount=0.99,
        now=Now(cost=float(chain.levels_in(0)[0])),
        cost=chain,
        demand=LinearDemand(intercept=1, slope=1, noise=Noise(sd=0.2)),
        price=Price(min=PRICE_RANGE[0], max=PRICE_RANGE[1]),
        stock=Stock(holding_cost=0.04, shortage_cost=0.6),
        forward=Forward(cost_ratio=0.95),
        end=End(salvage_ratio=0, backlog_ratio=0),
    )
