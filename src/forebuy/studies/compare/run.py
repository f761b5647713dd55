"""Solve a problem under each way of pricing and sourcing."""

from __future__ import annotations

import math
from dataclasses import replace

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.scenario import Scenario
from forebuy.solver import Policy, solve
from forebuy.studies.compare import timing
from forebuy.studies.compare.result import Comparison, Pricing, Strategy, Timing
from forebuy.studies.compare.stickiness import paces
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
from forebuy.studies.subject import checked_number, unpack
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE


def compare(
    subject: Scenario | Problem,
    *,
    static_price: float | None = None,
    markup: float | None = None,
    margin: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress | None = None,
) -> Comparison:
    """The profit with a dynamic or a static price, on either channel or both, and with cost-plus.

    A `static_price`, `markup` (0.3 for 30%) or `margin` that is not given is optimised.
    """
    problem, warnings = unpack(subject)
    given = _given_rules(problem, static_price, markup, margin)
    variants = sourcing_variants(problem)
    own_sourcing = list(variants)[-1]
    own_pricing: Pricing = "dynamic" if problem.price_is_free else "stated"
    wanted: list[tuple[Pricing, Sourcing]] = [(own_pricing, each) for each in reversed(variants)]
    for rule, value in given.items():
        if value is not None or problem.price_is_free:
            sourcings = reversed(variants) if rule == "static" else [own_sourcing]
            wanted += [(rule, sourcing) for sourcing in sourcings]

    own = solve(problem, tolerance)
    yardstick, warnings = Yardstick(own), warnings + own.warnings
    solved: dict[tuple[Pricing, Sourcing], Optimum] = {}

    def optimum(pricing: Pricing, sourcing: Sourcing) -> Optimum:
        variant, setting = variants[sourcing], math.nan
        if pricing != "dynamic" and pricing != "stated":
            value = given[pricing]
            if value is None:
                freer = solved.get((pricing, "both"))
                return best_price_rule(variant, pricing, yardstick, freer)
            variant, setting = with_price_rule(variant, pricing, value), value
        return Optimum(setting, *yardstick.solve(variant))

    strategies: list[Strategy] = []
    for kind in wanted:
        try:
            found = solved[kind] = optimum(*kind)
        except InputError as refusal:
            strategies.append(Strategy(*kind))
            warnings += (f"{strategies[-1].label} has no figure: {refusal}",)
        else:
            figures = found.policy.expected_profit, found.error_estimate
            if kind[0] != own_pricing:
                figures = after_fees(variants[kind[1]], found.policy, found.error_estimate)
            strategies.append(Strategy(*kind, *figures, found.value))
            if not found.policy.converged and found.error_estimate > 2 * own.allowed_error:
                warnings += (f"{strategies[-1].label} misses the tolerance; see its error.",)
        if progress:
            progress(len(strategies), len(wanted))
    warnings += _out_of_range(strategies, problem)
    untimed, refusals = ((), ()) if problem.price_is_free else habits(own, strategies[0])
    changes = paces(problem, own)
    return Comparison(problem, tuple(strategies), warnings + refusals, changes, untimed)


def habits(own: Policy, strategy: Strategy) -> tuple[tuple[Strategy, ...], tuple[str, ...]]:
    """`own`'s `strategy` without the timing of its orders, and why any such has no figure."""
    rivals: dict[Timing, Problem | None] = {
        "no view": timing.with_no_view(own.problem),
        "as needed": timing.as_needed(own.problem),
    }
    found, refusals = [], []
    for name, rival in rivals.items():
        habit = replace(strategy, timing=name)
        try:
            if rival is not None:
                profit, error = timing.simulated_profit(own, rival)
                found.append(replace(habit, profit=profit, error_estimate=error))
        except InputError as refusal:
            refusals.append(f"{habit.label} has no figure: {refusal.cause}.")
    return tuple(found), tuple(refusals)


def _given_rules(
    problem: Problem, static_price: float | None, markup: float | None, margin: float | None
) -> dict[PriceRule, float | None]:
    given: dict[PriceRule, float | None] = {}
    rules: tuple[tuple[PriceRule, str, float | None, float], ...] = (
        ("static", "static_price", static_price, 0),
        ("markup", "markup", markup, 0),
        ("margin", "margin", margin, -1e30),
    )
    for rule, key, value, least in rules:
        if value is not None and problem.price is None:
            remedy = "Leave this out, or add a [price] table."
            raise InputError("the scenario sells nothing, so it has no price", remedy, key)
        given[rule] = None if value is None else checked_number(value, key, least)
    return given


def _out_of_range(strategies: list[Strategy], problem: Problem) -> tuple[str, ...]:
    """A static price is the one rule that may leave the scenario's range, and so may win."""
    if not problem.price_is_free:
        return ()
    own = strategies[0]
    static = next(s for s in strategies if (s.pricing, s.sourcing) == ("static", own.sourcing))
    low, high = map(float, problem.price_bounds(problem.cost_now))
    if static.profit - own.profit > static.error_estimate + own.error_estimate:
        if problem.price and (problem.price.step or problem.price.max_change is not None):
            return (
                "The static price earns more than the dynamic one, because it is not held to "
                "price.step or price.max_change.",
            )
        return (
            "The static price earns more than the dynamic one, because it is not held to the "
            "scenario's price range. A wider range would pay.",
        )
    if static.setting < low or static.setting > high:
        return (f"The static price lies outside today's range of {low:g} to {high:g}.",)
    return ()
