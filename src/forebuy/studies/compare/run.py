"""Solve a problem under each way of pricing and sourcing."""

from __future__ import annotations

import math

from forebuy.errors import InputError
from forebuy.files.scenario import Scenario
from forebuy.model import Problem
from forebuy.solver import solve
from forebuy.studies.compare.result import Comparison, Pricing, Strategy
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


def compare(
    subject: Scenario | Problem,
    *,
    static_price: float | None = None,
    markup: float | None = None,
    margin: float | None = None,
    tolerance: float = 1e-4,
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

    strategies: list[Strategy] = []
    for pricing, sourcing in wanted:
        try:
            found = _solved(variants[sourcing], pricing, given, tolerance)
        except InputError as refusal:
            if not strategies:
                raise
            strategies.append(Strategy(pricing, sourcing))
            warnings += (f"{strategies[-1].label} has no figure: {refusal}",)
        else:
            profit = found.policy.expected_profit
            strategies.append(
                Strategy(pricing, sourcing, profit, found.error_estimate, found.value)
            )
            if len(strategies) == 1:
                warnings += found.policy.warnings
            elif not found.policy.converged:
                warnings += (f"{strategies[-1].label} misses the tolerance; see its error.",)
        if progress:
            progress(len(strategies), len(wanted))
    return Comparison(problem, tuple(strategies), warnings + _out_of_range(strategies, problem))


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


def _solved(
    variant: Problem, pricing: Pricing, given: dict[PriceRule, float | None], tolerance: float
) -> Optimum:
    value = math.nan
    if pricing != "dynamic" and pricing != "stated":
        setting = given[pricing]
        if setting is None:
            return best_price_rule(variant, pricing, tolerance)
        variant, value = with_price_rule(variant, pricing, setting), setting
    policy = solve(variant, tolerance)
    return Optimum(value, policy, policy.error_estimate)


def _out_of_range(strategies: list[Strategy], problem: Problem) -> tuple[str, ...]:
    """A static price is the one rule that may leave the scenario's range, and so may win."""
    if not problem.price_is_free:
        return ()
    own = strategies[0]
    static = next(s for s in strategies if (s.pricing, s.sourcing) == ("static", own.sourcing))
    low, high = map(float, problem.price_bounds(problem.cost_now))
    if static.profit - own.profit > static.error_estimate + own.error_estimate:
        return (
            "The static price earns more than the dynamic one, because it is not held to the "
            "scenario's price range. A wider range would pay.",
        )
    if static.setting < low or static.setting > high:
        return (f"The static price lies outside today's range of {low:g} to {high:g}.",)
    return ()
