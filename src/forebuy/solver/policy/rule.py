"""The policy as the thresholds of Theorem 1, by period and cost.

At or below `reorder_point`, buy up to `order_up_to`, pre-order `forward_order` and charge
`list_price`, which leaves `safety_stock`. With a fixed cost those are the paper's s, S and p;
without one the two levels are equal, or one whole unit apart. Nothing is pre-ordered from
`forward_threshold` up. All three levels count stock after the period's contract delivery, with
all that arrives within the lead time, and are NaN where the channel is never used.
`stock_worth` is the worth of one more unit in an empty store.

Order limits, lots, and fixed costs on both channels make the policy richer than these thresholds.
The row then describes the order at the reorder point; `Policy.decide` is always the policy.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forebuy.errors import OutOfRangeError
from forebuy.model import Array, ContinuousCost
from forebuy.solver.answers import PolicyAnswers
from forebuy.solver.exact.stages.menu import list_demand
from forebuy.solver.exact.stages.timing import demand_is_given
from forebuy.solver.states import checked_period, checked_states

_DEFAULT_COSTS = 9
_SCAN_POINTS = 129
_ZOOMS = 3


def rule_table(
    answers: PolicyAnswers, periods: Iterable[int] | None, costs: ArrayLike | None
) -> pd.DataFrame:
    """The rule in `periods` (all by default) at `costs` (the chain's levels, or likely costs)."""
    problem = answers.problem
    frames = []
    for asked in range(problem.periods or 1) if periods is None else periods:
        period = checked_period(problem, asked)
        at = _default_costs(answers, period) if costs is None else _checked_costs(answers, costs)
        frames.append(pd.DataFrame({"period": period, "cost": at} | _rule(answers, at, period)))
    return pd.concat(frames, ignore_index=True)


def _default_costs(answers: PolicyAnswers, period: int) -> Array:
    problem, region = answers.problem, answers.region()
    if not isinstance(problem.cost, ContinuousCost):
        return np.sort(problem.cost.levels_in(period))
    today, half = problem.cost_now, _DEFAULT_COSTS // 2 + 1
    below = np.linspace(region.lowest_cost, today, half)
    return np.unique(np.append(below, np.linspace(today, region.highest_cost, half)))


def _checked_costs(answers: PolicyAnswers, costs: ArrayLike) -> Array:
    problem, region = answers.problem, answers.region()
    checked = checked_states(problem, 0, 0.0, costs)[0].cost
    outside = checked[~region.holds_cost(checked)]
    if len(outside):
        raise OutOfRangeError(
            f"{outside[0]:g} is outside the solved range, "
            f"{region.lowest_cost:.4g} to {region.highest_cost:.4g}",
            "Ask about costs within it, or solve with that cost as today's.",
            "costs",
        )
    return checked


def _rule(answers: PolicyAnswers, costs: Array, period: int) -> dict[str, Array]:
    problem, (at, lowest, highest) = answers.problem, answers.profile(costs, period)
    whole, spot = problem.demand.whole_units, problem.order_rule("spot", period)
    delivery = problem.delivery(period)

    def threshold(order: str) -> tuple[Array, Array]:
        return _threshold(lambda s: getattr(at(s, False), order) > 0, lowest, highest, whole)

    last_spot, reorder_point = threshold("spot_order")
    # Under a base-stock rule, every stock below the reorder point aims at the same level.
    base_stock = answers.optimal and not spot.has_batches(whole) and spot.largest == math.inf
    base_stock &= not problem.price_is_sticky
    base_stock &= not problem.lead_times.spot or demand_is_given(problem)
    buys = ~np.isnan(last_spot)
    stock = np.where(buys, lowest if base_stock else last_spot, 0.0)
    ordering = at(stock[:, None], False)
    order_up_to = np.where(buys, stock + ordering.spot_order[:, 0], np.nan)
    if base_stock and not problem.order_rule("forward", period).has_batches(whole):
        reorder_point = order_up_to
    elif whole:
        reorder_point = last_spot
    left = order_up_to - ordering.expected_demand[:, 0]
    later = range(period + 1, period + problem.lead_times.spot + 1)
    return {
        "reorder_point": reorder_point,
        "order_up_to": order_up_to,
        "forward_order": ordering.forward_order[:, 0],
        "forward_threshold": threshold("forward_order")[1],
        "list_price": ordering.price[:, 0],
        "safety_stock": left - sum(list_demand(problem, costs, t) for t in later),
        "stock_worth": at(np.full((len(costs), 1), delivery), True).stock_worth[:, 0],
    }


def _threshold(
    orders: Callable[[Array], np.ndarray], low: Array, high: Array, whole_units: bool
) -> tuple[Array, Array]:
    """For each row, the highest stock that orders and the next one tried; NaN if none orders."""
    rows, ever = np.arange(len(low)), np.zeros(len(low), dtype=bool)
    for _ in range(_ZOOMS):
        stock = np.linspace(low, high, _SCAN_POINTS, axis=1)
        stock = np.round(stock) if whole_units else stock
        ordering = orders(stock)
        ever |= ordering.any(axis=1)
        last = np.minimum(_SCAN_POINTS - 1 - ordering[:, ::-1].argmax(axis=1), _SCAN_POINTS - 2)
        low, high = stock[rows, last], stock[rows, last + 1]
    return np.where(ever, low, np.nan), np.where(ever, high, np.nan)
