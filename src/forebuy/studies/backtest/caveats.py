"""What a backtest's figures rest on, and where they should not be trusted."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from forebuy.fit.cost import CostFit, doubts
from forebuy.messages import Mention, Message, joined
from forebuy.messages.rollouts import CostReplay
from forebuy.model import Problem
from forebuy.periods import missing_periods
from forebuy.scenario.fits import stated_values
from forebuy.studies.backtest.rolling_horizon import RollingHorizon

_OFTEN = 0.2


def backtest_warnings(
    advice: RollingHorizon, fit: CostFit, as_needed: pd.DataFrame
) -> Iterator[Message]:
    """What could make the figures misleading."""
    scenario, timeline = advice.scenario, advice.timeline
    yield from scenario.slips
    if scenario.cost_history is not None:
        yield from scenario.cost_history.warnings
        yield from doubts.unusable_values(scenario.cost_history.values)
    for jump in doubts.strange_jumps(fit.series, fit.period):
        yield CostReplay.cost_jump(jump=jump)
    if scenario.demand_fit is not None:
        yield from scenario.demand_fit.warnings
    yield from _dated_prices(scenario.problem, as_needed)
    if missing := missing_periods(np.diff(timeline.numbers[timeline.known[0] - 1 :]), fit.period):
        yield CostReplay.missing_costs(count=missing)
    if scenario.problem.discount_factor == 1:
        yield CostReplay.no_interest()
    if stated := [Mention("key", key) for key in stated_values(scenario.tables["cost"])]:
        yield CostReplay.stated_values(keys=joined(stated, ", "))
    if {"quotes", "expected"} & set(scenario.tables["cost"]):
        yield CostReplay.quotes_left_out()
    if refusals := advice.refusals:
        yield CostReplay.unsolved_fits(count=len(refusals), cause=refusals[0].cause)
    if advice.unconverged:
        yield CostReplay.unconverged(count=advice.unconverged)


def backtest_notes(advice: RollingHorizon) -> Iterator[Message]:
    """How the figures came about."""
    problem, fits, window = advice.scenario.problem, advice.fits, advice.window
    yield CostReplay.simulated_demand()
    if advice.scenario.demand_fit is not None:
        yield CostReplay.demand_fitted_once()
    reverting = sum(fit.model == "mean-reverting" for fit in fits)
    alike = {0: CostReplay.all_random_walks, len(fits): CostReplay.all_reverting}
    seasonal = sum(bool(fit.season) for fit in fits)
    yield CostReplay.refits(
        count=len(fits),
        span=CostReplay.window(periods=window) if window else CostReplay.whole_past(),
        models=alike.get(reverting, CostReplay.some_reverting)(count=reverting),
        seasonal=f"{seasonal:,}" if seasonal else "none",
    )
    waits = problem.has_lead_times and problem.quickest_lead_time
    opening = CostReplay.lead_time_demand() if waits else CostReplay.empty_store()
    yield CostReplay.books(opening=opening)
    if problem.stock.target:
        yield CostReplay.service_target()
    if problem.per_period_lengths():
        yield CostReplay.lists_repeat(periods=problem.periods)


def _dated_prices(problem: Problem, as_needed: pd.DataFrame) -> Iterator[Message]:
    """A price range and a demand curve that fit today's cost may make no sense at past costs."""
    if problem.price is None:
        return
    costs, prices = as_needed.cost.to_numpy(), as_needed.price.to_numpy()
    low, high = problem.price_bounds(costs)
    on_bound = (low < high) & (np.isclose(prices, low, atol=0) | np.isclose(prices, high, atol=0))
    # Margins follow the cost, so they bind now as they did then.
    on_bound &= problem.price.min is not None or problem.price.max is not None
    no_business = (prices < costs) | (as_needed.expected_demand.to_numpy() <= 0)
    troubles = []
    if no_business.mean() > _OFTEN / 4:
        troubles.append(CostReplay.no_margin(share=no_business.mean()))
    if on_bound.mean() > _OFTEN:
        troubles.append(CostReplay.price_on_bound(share=on_bound.mean()))
    if troubles:
        span = {"lowest": costs.min(), "highest": costs.max(), "currency": problem.currency}
        yield CostReplay.dated_prices(troubles=joined(troubles, " and "), **span)
