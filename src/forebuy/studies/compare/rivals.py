"""The strategies that a plan is set against, each with the best profit that it can earn."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

from forebuy.errors import InputError
from forebuy.messages import Message, Text
from forebuy.messages.studies import CompareStrategy
from forebuy.studies.compare import timing
from forebuy.studies.compare.result import Pricing, Strategy, Timing
from forebuy.studies.effort import Yardstick
from forebuy.studies.price_changes import after_fees
from forebuy.studies.search import Optimum
from forebuy.studies.strategies import (
    PriceRule,
    Sourcing,
    best_price_rule,
    sourcing_variants,
    with_price_rule,
)


class Rivals:
    """Solves strategies for `yardstick`'s problem. A price rule not `given` is optimised."""

    def __init__(self, yardstick: Yardstick, given: Mapping[PriceRule, float]) -> None:
        self.yardstick, self.given, policy = yardstick, given, yardstick.policy
        self.variants = sourcing_variants(policy.problem)
        pricing: Pricing = "dynamic" if policy.problem.price_is_free else "stated"
        sourcing = list(self.variants)[-1]
        self.own = Strategy(pricing, sourcing, policy.expected_profit, policy.error_estimate)
        self.optima: dict[tuple[Pricing, Sourcing], Optimum] = {}

    def solve(self, pricing: Pricing, sourcing: Sourcing) -> Strategy:
        """The strategy with its figures. The policy behind them is kept in `optima`."""
        problem, yardstick = self.variants[sourcing], self.yardstick
        if pricing == "dynamic" or pricing == "stated":
            best = self.optima[pricing, sourcing] = Optimum(math.nan, *yardstick.solve(problem))
            return Strategy(pricing, sourcing, best.policy.expected_profit, best.error_estimate)
        if (value := self.given.get(pricing)) is None:
            best = best_price_rule(problem, pricing, yardstick, self.optima.get((pricing, "both")))
        else:
            best = Optimum(value, *yardstick.solve(with_price_rule(problem, pricing, value)))
        self.optima[pricing, sourcing] = best
        profit, error = after_fees(problem, best.policy, best.error_estimate)
        return Strategy(pricing, sourcing, profit, error, best.value)

    def untimed(self) -> tuple[tuple[Strategy, ...], tuple[Message, ...]]:
        """The plan's strategy without the timing of its orders, and why any such has no figure."""
        policy = self.yardstick.policy
        if policy.problem.price_is_free:
            return (), ()
        found, refusals = [], []
        names: tuple[Timing, ...] = ("no view", "as needed")
        for name, simplify in zip(names, (timing.with_no_view, timing.as_needed), strict=True):
            habit, rival = replace(self.own, timing=name), simplify(policy.problem)
            try:
                if rival is not None:
                    profit, error = timing.simulated_profit(policy, rival)
                    found.append(replace(habit, profit=profit, error_estimate=error))
            except InputError as refusal:
                refusals.append(no_figure(habit, refusal))
        return tuple(found), tuple(refusals)


def no_figure(strategy: Strategy, refusal: InputError) -> Message:
    """Why a strategy that the user did not ask for is missing. It has nothing to remedy."""
    return CompareStrategy.no_figure(strategy=strategy.label, reason=Text(refusal.cause, "."))
