"""The strategies that a plan is set against, each with the best profit that it can earn."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from forebuy.errors import InputError
from forebuy.messages import Message, Text
from forebuy.messages.figures import money, percent
from forebuy.messages.studies import CompareStrategy
from forebuy.model import ConstantCost, Problem, RandomWalkCost
from forebuy.solver import Policy, sketch, solve
from forebuy.studies.compare.result import PRICE_RULES, Pricing, ProfitGain, Strategy, Timing
from forebuy.studies.compare.stickiness import after_fees
from forebuy.studies.effort import Yardstick
from forebuy.studies.no_view import without_view
from forebuy.studies.search import Optimum
from forebuy.studies.simulate.run import simulate_roughly
from forebuy.studies.strategies import (
    PriceRule,
    Sourcing,
    best_price_rule,
    sourcing_variants,
    with_price_rule,
)

_CHANNELS = {"spot": "spot buying only", "forward": "pre-ordering only"}
_PATHS = 2000
# Only the rival's decisions count, and they are right long before its profit is.
_RIVAL_TOLERANCE = 1e-3
_SOME_VOLATILITY = 0.05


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
        for name, simplify in zip(names, (_with_no_view, _as_needed), strict=True):
            habit, rival = replace(self.own, timing=name), simplify(policy.problem)
            try:
                if rival is not None:
                    profit, error = _simulated_profit(policy, rival)
                    found.append(replace(habit, profit=profit, error_estimate=error))
            except InputError as refusal:
                refusals.append(no_figure(habit, refusal))
        return tuple(found), tuple(refusals)


def no_figure(strategy: Strategy, refusal: InputError) -> Message:
    """Why a strategy that the user did not ask for is missing. It has nothing to remedy."""
    return CompareStrategy.no_figure(strategy=strategy.label, reason=Text(refusal.cause, "."))


class Routine(NamedTuple):
    """What the routine does, a few words for each freedom given up, and the plan's gain over it."""

    habits: list[str]
    gain: ProfitGain


def best_routine(rivals: Rivals, simpler: Sequence[Strategy]) -> Routine | None:
    """The better single channel, the best price rule and no view on the cost, all at once.

    The `simpler` strategies of `rivals` give up one freedom each. The routine still keeps the best
    stock levels. It is None if the plan has none of these freedoms.
    """
    own, variants = rivals.yardstick.policy, rivals.variants
    problem, habits, ranked = own.problem, [], sorted(simpler, key=lambda each: -each.profit)
    rival, profit, error = problem, own.expected_profit, own.error_estimate
    if single := next((each for each in ranked if variants[each.sourcing] is not problem), None):
        rival, profit, error = variants[single.sourcing], single.profit, single.error_estimate
        habits.append(_CHANNELS[single.sourcing])
    rules = (name for each in ranked for name in PRICE_RULES if name == each.pricing)
    if rule := next(rules, None):
        best = rivals.optima[rule, rivals.own.sourcing]
        if single:
            best = best_price_rule(rival, rule, rivals.yardstick, best)
        profit, error = after_fees(rival, best.policy, best.error_estimate)
        rival = best.policy.problem
        habits.append(_pricing(rule, best.value, problem.currency))
    error += own.error_estimate
    untimed = next((each for each in ranked if each.timing != "planned"), None)
    if untimed and not habits:
        profit, error = untimed.profit, untimed.error_estimate
        habits.append("no view on the cost" if untimed.timing == "no view" else "buying as needed")
    elif habits and (neutral := _with_no_view(rival)):
        # A routine that keeps the plan's view only makes the gain smaller.
        with suppress(InputError):
            profit, error = _simulated_profit(own, neutral)
            habits.append("no view on the cost")
    gain = ProfitGain(own.expected_profit - profit, error + 1e-12 * abs(profit))
    return Routine(habits, gain) if habits else None


def _pricing(rule: PriceRule, value: float, currency: str) -> str:
    amount = percent(value) if rule == "markup" else money(value, currency)
    return f"{'one price' if rule == 'static' else f'a fixed {rule}'} of {amount}"


def _with_no_view(problem: Problem) -> Problem | None:
    """`problem` for a buyer who takes each period's cost to stay. None if it has no view."""
    neutral = without_view(problem)
    if neutral is None or not isinstance(neutral.cost, ConstantCost):
        return neutral
    # Met with another cost, a buyer with a constant one would bet on its return.
    if problem.maximises_average or not problem.cost_now:
        return None
    return neutral.replace(cost=RandomWalkCost(volatility=_SOME_VOLATILITY))


def _as_needed(problem: Problem) -> Problem | None:
    """`problem` for a buyer whom no charge or break moves to order ahead. None if it has none."""
    changes = {
        name: channel.replace(fixed_cost=0, price_breaks=None)
        for name, channel in problem.open_channels.items()
        if channel.fixed_cost or channel.price_breaks
    }
    return (_with_no_view(problem) or problem).replace(**changes) if changes else None


def _simulated_profit(own: Policy, rival: Problem) -> tuple[float, float]:
    """What the best policy of `rival` earns in `own`'s world, and the error of that figure.

    It is `own`'s profit less its lead on the same draws, which is far surer than a mean alone.
    """
    policy = solve(rival, max(own.tolerance, _RIVAL_TOLERANCE)) if own.optimal else sketch(rival)
    difference, _, high = simulate_roughly(own, _PATHS, policy).difference("rival")
    return own.expected_profit + difference, high - difference
