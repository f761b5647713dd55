"""A problem with less freedom: one channel instead of two, or a rule instead of a free price."""

import math
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from forebuy.errors import InputError
from forebuy.model import Array, Price, Problem
from forebuy.model.base import Number
from forebuy.model.price import STICKY_KEYS
from forebuy.studies.effort import Yardstick, is_dear
from forebuy.studies.outlook import (
    TINY_COST,
    cost_extremes,
    expected_costs,
    is_noisy,
    lumpy_features,
)
from forebuy.studies.search import Optimum, best_value, climb

Sourcing: TypeAlias = Literal["spot", "forward", "both", "none"]
PriceRule: TypeAlias = Literal["static", "markup", "margin"]

_SCAN_POINTS = 11
_LUMPY_SCAN_POINTS = 25
_ENDLESS_OUTLOOK = 52
_SAMPLED_PERIODS = 52
_MANY_PERIODS = 12


class _CostPlus(Price):
    """The price `times`·cost + `plus`, held within the range so that it competes fairly."""

    times: Number = 1.0
    plus: Number = 0.0

    @property
    def is_free(self) -> bool:
        return False

    def bounds(self, cost: ArrayLike, period: int = 0) -> tuple[Array, Array]:
        wanted = self.times * np.asarray(cost, dtype=float) + self.plus
        price: Array = np.clip(wanted, *super().bounds(cost))
        return price, price


def sourcing_variants(problem: Problem) -> dict[Sourcing, Problem]:
    """The problem with each choice among its open channels. The last is the problem itself."""
    if problem.forward is None or not problem.forward.is_open:
        return {"spot" if problem.spot.is_open else "none": problem}
    if not problem.spot.is_open:
        return {"forward": problem}
    return {
        "spot": problem.replace(forward=None),
        "forward": problem.replace(spot=problem.spot.replace(enabled=False)),
        "both": problem,
    }


def with_price_rule(problem: Problem, rule: PriceRule, value: float) -> Problem:
    """The problem with one price for ever, or a fixed markup or margin on the spot cost."""
    if rule == "static":
        return problem.replace(price=Price(fixed=value))
    if problem.price is None or not problem.price.is_free:
        return problem.replace(price=Price(**{rule: value}))
    terms = {"times": 1 + value} if rule == "markup" else {"plus": value}
    bounds = {key: value for key, value in problem.price if key not in STICKY_KEYS}
    return problem.replace(price=_CostPlus(**bounds, **terms))


def best_price_rule(
    problem: Problem, rule: PriceRule, yardstick: Yardstick, freer: Optimum | None = None
) -> Optimum:
    """The static price, markup or margin that earns the most.

    `freer` is the same search on a problem with more freedom.
    """
    own = yardstick.policy
    candidates, guess = _candidates(problem, rule)
    guess = freer.value if freer else guess
    rungs = problem.price.ladder if rule == "static" and problem.price else None
    if rungs is not None:
        # On a price ladder the search is over the places of its rungs.
        candidates = abs(rungs - candidates[:, None]).argmin(axis=1)
        guess = float(abs(rungs - guess).argmin())

    def build(point: float) -> Problem:
        return with_price_rule(problem, rule, point if rungs is None else rungs[round(point)])

    whole = rungs is not None
    if is_dear(own) or _has_one_broad_peak(problem):
        best = climb(build, candidates, guess, yardstick, whole)
    else:
        best = best_value(
            build,
            candidates,
            own.tolerance,
            whole=whole,
            small_error=own.allowed_error,
            freer=freer,
        )
    if rungs is not None:
        best = replace(best, value=float(rungs[round(best.value)]))
    return _or_last_price(problem, best, yardstick) if rule == "static" else best


def _has_one_broad_peak(problem: Problem) -> bool:
    """Over many noisy periods, no price suits the lots or the cost's levels much better."""
    is_long = (problem.periods or _MANY_PERIODS) >= _MANY_PERIODS
    is_stepped = problem.demand.whole_units or problem.cost.model == "chain"
    return is_long and not is_stepped and is_noisy(problem)


def _or_last_price(problem: Problem, best: Optimum, yardstick: Yardstick) -> Optimum:
    """Keeping `now.price` spares the one change that any other static price needs."""
    price, last = problem.price, problem.now.price
    low, high = map(float, problem.price_bounds(problem.cost_now))
    if price is None or last is None or not price.is_sticky or not low <= last <= high:
        return best
    if math.isclose(best.value, last):
        return best
    kept = yardstick.solve(with_price_rule(problem, "static", last))
    if kept.expected_profit < best.policy.expected_profit - (price.change_cost or 0.0):
        return best
    return Optimum(last, kept, kept.error_estimate, best.scan)


def _price_line(rule: PriceRule, costs: Array) -> tuple[Array, Array]:
    """The (base, scale) of price = base + scale·value, at each cost."""
    base = np.zeros_like(costs) if rule == "static" else costs
    return base, costs if rule == "markup" else np.ones_like(costs)


def _value_range(problem: Problem, rule: PriceRule, outlook: Array) -> tuple[float, float]:
    """A static price must be allowed at an expected cost; cost-plus must matter at a likely one."""
    costs = outlook
    if rule != "static":
        costs = np.r_[outlook, cost_extremes(problem, len(outlook) - 1)]
    if rule == "markup":
        costs = costs[costs > TINY_COST]
        if not costs.size:
            raise InputError("a markup on a cost of 0 sets no price", "Use a margin.", "markup")
    base, scale = _price_line(rule, costs)
    lowest, highest = problem.price_bounds(costs)
    low, high = float(((lowest - base) / scale).min()), float(((highest - base) / scale).max())
    return (max(low, 0.0), max(high, 0.0)) if rule == "markup" else (low, high)


def _candidates(problem: Problem, rule: PriceRule) -> tuple[Array, float]:
    """Values to scan, more of them where sales would earn something, and a guess at the best."""
    outlook = expected_costs(problem, (problem.periods or _ENDLESS_OUTLOOK) - 1)
    low, high = _value_range(problem, rule, outlook)
    periods = np.unique(np.linspace(0, len(outlook) - 1, _SAMPLED_PERIODS).astype(int))
    costs = outlook[periods]
    base, scale = _price_line(rule, costs)
    shares = np.union1d(np.linspace(0, 1, 400), np.geomspace(1e-12, 1, 800))
    values = low + (high - low) * shares
    earnings, within_range = np.zeros((2, len(values)))
    for index, period in enumerate(periods):
        prices, cost = base[index] + scale[index] * values, costs[index]
        sales = problem.demand.mean_at(prices, cost, int(period))
        earnings += np.maximum(prices - cost, 0.0) * np.where(np.isfinite(sales), sales, 0.0)
        prices = prices if rule == "static" else np.clip(prices, *problem.price_bounds(cost))
        sales = problem.demand.mean_at(prices, cost, int(period))
        within_range += (prices - cost) * np.where(np.isfinite(sales), sales, 0.0)
    # The markups that matter span orders of magnitude, so they are spread on a log scale.
    even = np.log1p(values - low) / (np.log1p(high - low) or 1.0) if rule == "markup" else shares
    weight = even
    if earnings.any():
        earned = np.cumsum((earnings / earnings.max()) ** 2 * np.diff(shares, prepend=0.0))
        weight = (even + earned / (earned[-1] or 1.0)) / 2
    # On a chain, cost-plus has a kink wherever one level's price meets a bound.
    rippled = lumpy_features(problem) or (rule != "static" and problem.cost.model == "chain")
    count = _LUMPY_SCAN_POINTS if rippled else _SCAN_POINTS
    inner = np.interp(np.linspace(0, 1, count)[1:-1], weight, values)
    return np.hstack([low, inner, high]), float(values[within_range.argmax()])
