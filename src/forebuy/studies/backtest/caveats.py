"""What a backtest's figures rest on, and where they should not be trusted."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from forebuy.fit.cost import CostFit, doubts
from forebuy.messages.figures import money, percent
from forebuy.model import Problem
from forebuy.periods import missing_periods
from forebuy.scenario.fits import stated_values
from forebuy.studies.backtest.adviser import Adviser

_OFTEN = 0.2


def backtest_warnings(adviser: Adviser, fit: CostFit, as_needed: pd.DataFrame) -> Iterator[str]:
    """What could make the figures misleading."""
    scenario, timeline = adviser.scenario, adviser.timeline
    yield from scenario.slips
    if scenario.cost_history is not None:
        yield from scenario.cost_history.warnings
        yield from doubts.unusable_values(scenario.cost_history.values)
    for jump in doubts.strange_jumps(fit.series, fit.period):
        yield f"{jump} The backtest trades at the costs as they stand."
    if scenario.demand_fit is not None:
        yield from scenario.demand_fit.warnings
    yield from _dated_prices(scenario.problem, as_needed)
    if missing := missing_periods(np.diff(timeline.numbers[timeline.known[0] - 1 :]), fit.period):
        yield f"No cost is known for {missing:,} of the periods, so the one before stands in."
    if scenario.problem.discount_factor == 1:
        yield "The scenario has no interest, so money tied up is free. Set annual_interest."
    if stated := ", ".join(stated_values(scenario.tables["cost"])):
        yield (
            f"The scenario states the cost's {stated}, so every refit used that. If you chose it "
            "knowing this history, the backtest flatters the advice."
        )
    if {"quotes", "expected"} & set(scenario.tables["cost"]):
        yield (
            "Today's quotes or expected costs were not known in the past, so the replay uses the "
            "history's own fit. It says nothing about buying on that path."
        )
    if adviser.refusals:
        yield (
            f"In {len(adviser.refusals):,} periods the fitted model could not be solved "
            f"({adviser.refusals[0].cause}), so the cost was taken to stay where it was."
        )
    if adviser.rough:
        yield f"{adviser.rough:,} of the solves did not reach the tolerance."


def backtest_notes(adviser: Adviser) -> Iterator[str]:
    """How the figures came about."""
    problem, fits = adviser.scenario.problem, adviser.fits
    reverting = sum(fit.model == "mean-reverting" for fit in fits)
    yield (
        "The costs are the history's. Demand is simulated from the scenario's curve and noise, "
        "with the same luck for every policy."
    )
    if adviser.scenario.demand_fit is not None:
        yield (
            "That curve was fitted once, to all the sales, so every policy knows it from the "
            "start. The backtest tests the cost forecast, not the demand fit."
        )
    past = f"the last {adviser.window:,} periods" if adviser.window else "all earlier periods"
    kinds = {0: "All were random walks", len(fits): "All were mean-reverting"}.get(
        reverting, f"{reverting:,} were mean-reverting and the others random walks"
    )
    seasonal = sum(bool(fit.season) for fit in fits)
    yield (
        f"The cost model was fitted {len(fits):,} times, each time to {past}. "
        f"{kinds}, and {f'{seasonal:,}' if seasonal else 'none'} had a season."
    )
    start = "an empty store"
    if problem.has_lead_times and problem.quickest_lead_time:
        start = "the mean demand of one lead time in stock or on order,"
    yield (
        f"Every policy starts with {start} and pays interest on its stock and open orders. "
        "Stock left at the end counts at the last cost, and open orders at what was paid."
    )
    if problem.stock.target:
        yield "With a service target no shortage is charged, so compare the fill rates too."
    if problem.per_period_lengths():
        yield f"The scenario's values by period repeat every {problem.periods} periods."


def _dated_prices(problem: Problem, as_needed: pd.DataFrame) -> Iterator[str]:
    """A price range and a demand curve that fit today's cost may make no sense at past costs."""
    if problem.price is None:
        return
    costs, prices = as_needed.cost.to_numpy(), as_needed.price.to_numpy()
    low, high = problem.price_bounds(costs)
    on_bound = (low < high) & (np.isclose(prices, low, atol=0) | np.isclose(prices, high, atol=0))
    # Margins follow the cost, so they bind now as they did then.
    on_bound &= problem.price.min is not None or problem.price.max is not None
    no_business = (prices < costs) | (as_needed.expected_demand.to_numpy() <= 0)
    troubles = [
        f"{trouble} in {percent(periods.mean(), 0)} of the periods"
        for trouble, periods, often in (
            ("nothing sold above cost", no_business, _OFTEN / 4),
            ("the price sat on a bound", on_bound, _OFTEN),
        )
        if periods.mean() > often
    ]
    if troubles:
        yield (
            f"The scenario's prices and demand are today's, but the cost ran from "
            f"{money(costs.min(), problem.currency)} to {money(costs.max(), problem.currency)}: "
            f"{' and '.join(troubles)}. The profits and the gain from pricing mean little then. "
            "Start later, or let prices follow the cost with price.min_margin, price.max_margin "
            "and demand.pass_through."
        )
