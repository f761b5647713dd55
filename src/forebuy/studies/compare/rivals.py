"""The strategies that a plan is set against, each with the best profit that it can earn."""

import math
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import groupby

from forebuy.errors import InputError
from forebuy.messages import Message, Text
from forebuy.messages.figures import known_money, money, percent
from forebuy.messages.studies import CompareStrategy
from forebuy.model import ConstantCost, Problem, RandomWalkCost
from forebuy.solver import Policy
from forebuy.studies.compare.result import NO_VIEW, PRICE_RULES, Pricing, Routine, Strategy, Timing
from forebuy.studies.compare.stickiness import price_changes
from forebuy.studies.gain import Contest, Earned, meets_target
from forebuy.studies.no_view import without_view
from forebuy.studies.search import Optimum
from forebuy.studies.strategies import (
    PriceRule,
    Sourcing,
    best_price_rule,
    sourcing_variants,
    with_price_rule,
)
from forebuy.studies.threads import in_threads

Kind = tuple[Pricing, Sourcing]

_CHANNELS = {"spot": "spot buying only", "forward": "pre-ordering only"}
_HABITS = {"no view": NO_VIEW, "as needed": "buying as needed"}
_SOME_VOLATILITY = 0.05


class Rivals:
    """Solves and measures strategies beside `own`. A price rule not `given` is optimised."""

    def __init__(self, own: Policy, given: Mapping[PriceRule, float]) -> None:
        self.contest, self.given = Contest(own), given
        self.variants = sourcing_variants(own.problem)
        pricing: Pricing = "dynamic" if own.problem.price_is_free else "stated"
        self.own = Strategy(
            pricing, list(self.variants)[-1], own.expected_profit, own.error_estimate
        )
        self.warnings: list[Message] = []
        self._optima: dict[Kind, Optimum] = {}

    def strategies(self, kinds: Sequence[Kind]) -> Generator[Strategy, None, None]:
        """These strategies in order. They are solved side by side, and measured one by one."""

        def solved(alike: list[Kind]) -> list[Kind]:
            for kind in alike:
                with suppress(InputError):  # It is met again, and told, when that is measured.
                    self._optimum(*kind)
            return alike

        # A price rule's searches go together, as each starts from the one with both channels.
        groups = groupby(kinds, lambda kind: kind[0] if kind[0] in PRICE_RULES else kind)
        with closing(in_threads(solved, [list(alike) for _, alike in groups])) as found:
            for alike in found:
                yield from (self._strategy(*kind) for kind in alike)

    def _strategy(self, pricing: Pricing, sourcing: Sourcing) -> Strategy:
        """The strategy with its figures, or with none and a warning if the model refuses it."""
        strategy, own = Strategy(pricing, sourcing), self.contest.policy
        try:
            best = self._optimum(pricing, sourcing)
            earned = self._earned(best)
        except InputError as refusal:
            self._refused(strategy, refusal)
            return strategy
        if not best.policy.converged and best.error_estimate > 2 * own.allowed_error:
            self.warnings.append(CompareStrategy.misses_tolerance(strategy=strategy.label))
        if meets_target(own) and not meets_target(best.policy):
            self.warnings.append(CompareStrategy.misses_target(strategy=strategy.label))
        elif pricing not in self.given:
            earned = self._with_shortfall(earned, strategy.label)
        return Strategy(pricing, sourcing, *earned, best.value)

    def untimed(self) -> tuple[Strategy, ...]:
        """The plan's strategy without the timing of its orders, if it has no price to choose."""
        problem, found = self.contest.policy.problem, []
        habits: dict[Timing, Problem | None] = {}
        if not problem.price_is_free:
            habits = {"no view": _with_no_view(problem), "as needed": _as_needed(problem)}
        for name, rival in habits.items():
            habit = replace(self.own, timing=name)
            try:
                if rival is not None:
                    profit, error = self._with_shortfall(self._misled(rival), habit.label)
                    found.append(replace(habit, profit=profit, error_estimate=error))
            except InputError as refusal:
                self._refused(habit, refusal)
        return tuple(found)

    def routine(self, simpler: Sequence[Strategy]) -> Routine | None:
        """The better single channel, the best price rule and no view on the cost, all at once.

        The `simpler` strategies give up one freedom each. The routine still keeps the best stock
        levels, and the view too unless that is clearly worth something. It is None if the plan has
        none of these freedoms.
        """
        ranked = sorted((s for s in simpler if not math.isnan(s.profit)), key=lambda s: -s.profit)
        single = next((s for s in ranked if s.sourcing != self.own.sourcing), None)
        rule = next((name for s in ranked for name in PRICE_RULES if name == s.pricing), None)
        if not ranked:
            return None
        if not single and not rule:
            earned = Earned(ranked[0].profit, ranked[0].error_estimate)
            return Routine((_HABITS[ranked[0].timing],), self.contest.lead(earned))
        best = self._optimum(rule or self.own.pricing, (single or self.own).sourcing)
        habits = [_CHANNELS[single.sourcing]] if single else []
        habits += [_pricing(rule, best.value, best.policy.problem.currency)] if rule else []
        earned = self._earned(best)
        if neutral := _with_no_view(best.policy.problem):
            # A routine that keeps the plan's view only makes the gain smaller.
            with suppress(InputError):
                profit, error = self._misled(neutral)
                if earned.profit - profit > error:
                    earned = Earned(profit, error + best.gap)
                    habits.append(NO_VIEW)
        return Routine(tuple(habits), self.contest.lead(self._with_shortfall(earned)))

    def _optimum(self, pricing: Pricing, sourcing: Sourcing) -> Optimum:
        if (pricing, sourcing) in self._optima:
            return self._optima[pricing, sourcing]
        problem, value = self.variants[sourcing], math.nan
        if pricing != "dynamic" and pricing != "stated":
            if pricing not in self.given:
                freer = self._optima.get((pricing, "both"))
                best = best_price_rule(problem, pricing, self.contest, freer)
                return self._optima.setdefault((pricing, sourcing), best)
            value = self.given[pricing]
            problem = with_price_rule(problem, pricing, value)
        policy = self.contest.solve(problem)
        return self._optima.setdefault(
            (pricing, sourcing), Optimum(value, policy, policy.error_estimate)
        )

    def _earned(self, best: Optimum) -> Earned:
        """With what its search may have missed. A price rule then pays for its changes of price."""
        profit, error = self.contest.earned(best.policy)
        problem = self.contest.policy.problem
        if math.isnan(best.value) or not (problem.price and problem.price.change_cost):
            return Earned(profit, error + best.gap)
        changes = price_changes(problem, best.policy)
        return Earned(profit - changes.fees, error + best.gap + changes.error)

    def _misled(self, rival: Problem) -> Earned:
        return self.contest.earned(self.contest.solve(rival), is_misled=True)

    def _with_shortfall(self, earned: Earned, label: str = "") -> Earned:
        """A freedom cannot lose money. If a near-best plan trails a rival, that is its error."""
        own, lead = self.contest.policy, self.contest.lead(earned)
        if own.optimal or lead.value > 0 or not lead.is_clear:
            return earned
        if label:
            more = known_money(-lead.value, lead.error_estimate, own.problem.currency)
            self.warnings.append(CompareStrategy.beats_the_plan(strategy=label, amount=more))
        return Earned(earned.profit, earned.error - lead.value)

    def _refused(self, strategy: Strategy, refusal: InputError) -> None:
        """Only a strategy that the user asked for has something to remedy."""
        reason = refusal.text if strategy.pricing in self.given else Text(refusal.cause, ".")
        self.warnings.append(CompareStrategy.no_figure(strategy=strategy.label, reason=reason))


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
