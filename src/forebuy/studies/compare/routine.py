"""The best routine that a buyer could keep without a plan: the yardstick for its whole gain."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from forebuy.errors import InputError
from forebuy.messages.figures import money, percent
from forebuy.studies.compare import timing
from forebuy.studies.compare.result import PRICE_RULES, ProfitGain, Strategy
from forebuy.studies.compare.rivals import Rivals
from forebuy.studies.price_changes import after_fees
from forebuy.studies.strategies import PriceRule, best_price_rule

_CHANNELS = {"spot": "spot buying only", "forward": "pre-ordering only"}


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
    elif habits and (neutral := timing.with_no_view(rival)):
        # A routine that keeps the plan's view only makes the gain smaller.
        with suppress(InputError):
            profit, error = timing.simulated_profit(own, neutral)
            habits.append("no view on the cost")
    gain = ProfitGain(own.expected_profit - profit, error + 1e-12 * abs(profit))
    return Routine(habits, gain) if habits else None


def _pricing(rule: PriceRule, value: float, currency: str) -> str:
    amount = percent(value) if rule == "markup" else money(value, currency)
    return f"{'one price' if rule == 'static' else f'a fixed {rule}'} of {amount}"
