"""The advice, its benchmarks and hindsight, each rolled out on the cost history."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.evaluate.rollout import Choice, DecisionRule, reported, rollout
from forebuy.evaluate.state import State
from forebuy.evaluate.worlds import PastCostsWorld
from forebuy.fit.cost import MIN_PERIODS, CostFit, doubts
from forebuy.messages import Mention, Message, Text, joined
from forebuy.messages.rollouts import CostReplay
from forebuy.model import Problem
from forebuy.periods import date_text, missing_periods
from forebuy.scenario import Scenario
from forebuy.scenario.fits import stated_values
from forebuy.studies.backtest.benchmarks import BENCHMARK_TOLERANCE, benchmarks
from forebuy.studies.backtest.hindsight import Hindsight
from forebuy.studies.backtest.ledger import books_of, gain, opening_state, record
from forebuy.studies.backtest.result import Backtest
from forebuy.studies.backtest.rolling_horizon import RollingHorizon
from forebuy.studies.backtest.seasons import through_the_year
from forebuy.studies.backtest.timeline import Start, Timeline, timeline_of
from forebuy.summary import Progress

TOLERANCE = 1e-3
_LARGEST_MARKUP = 1000
_OFTEN = 0.2


class BacktestOptions(NamedTuple):
    """As the arguments of `backtest`."""

    start: Start
    window: int | None
    refit_every: int
    markup: float | None
    seed: int
    tolerance: float


def backtest(
    scenario: Scenario,
    *,
    start: Start = None,
    window: int | None = None,
    refit_every: int = 1,
    markup: float | None = None,
    seed: int = 0,
    tolerance: float = TOLERANCE,
    progress: Progress | None = None,
) -> Backtest:
    """Walk through the scenario's cost history: refit on the past, solve, act, meet the next cost.

    `start` is a date, a year of the history, or the count of warm-up periods (36 by default); a
    negative count tests that many periods at the end. Each fit sees the last `window` periods,
    or all of them. `markup` is today's practice; without it, a markup is chosen once a year.
    """
    options = BacktestOptions(start, window, refit_every, markup, seed, tolerance)
    return replay(scenario, options, progress=progress)


def replay(
    scenario: Scenario,
    options: BacktestOptions,
    hindsight: bool = True,
    progress: Progress | None = None,
) -> Backtest:
    """`backtest`, which is quicker without `hindsight`."""
    start, window, refit_every, markup, seed, tolerance = options
    if not isinstance(scenario, Scenario):
        raise InputError("a backtest needs a scenario", "Pass what load_scenario returns.")
    if (fit := scenario.cost_fit) is None:
        remedy = "A backtest replays past costs: name a file of dates and costs."
        raise InputError("missing", remedy, "cost.history", scenario.name)
    problem = scenario.problem
    _check_options(problem, window, refit_every, markup, seed)
    try:
        yearly = through_the_year(scenario)
        timeline = timeline_of(yearly or problem, fit, start, is_yearly=bool(yearly))
        scenario = replace(scenario, problem=_on_its_weekdays(problem, timeline))
        problem = _on_its_weekdays(yearly or problem, timeline)
        refits = fit.model, window, refit_every
        advice = RollingHorizon(scenario, problem, timeline, *refits, tolerance)
        policies: dict[str, DecisionRule] = {"forebuy": advice}
        policies |= benchmarks(problem, timeline, markup, tolerance)
        books = _books(problem, timeline, policies, seed, progress)
        if hindsight:
            leftover = max(round(float(one.closing_stock.iloc[-1]), 9) for one in books.values())
            knowing = Hindsight(problem, timeline, min(tolerance, BENCHMARK_TOLERANCE), leftover)
            books |= _books(problem, timeline, {"hindsight": knowing}, seed, None)
    except InputError as error:
        raise error.in_file(scenario.name) from None
    as_needed, habits = books["as_needed"], [name for name in policies if name != "forebuy"]
    return Backtest(
        problem=scenario.problem,
        policies={name: record(one, as_needed, timeline.years) for name, one in books.items()},
        gains={name: gain(problem, books["forebuy"], books[name]) for name in habits},
        frame=pd.concat(books, names=["policy"]).reset_index("policy").reset_index(drop=True),
        notes=tuple(_notes(advice)),
        warnings=tuple(_warnings(advice, fit, as_needed)),
    )


def _on_its_weekdays(problem: Problem, timeline: Timeline) -> Problem:
    """The last step is period 0, so named weekdays must count from its date."""
    by_weekday = any(channel.opens_by_weekday for channel in problem.open_channels.values())
    if not (by_weekday and isinstance(timeline.dates, pd.DatetimeIndex)):
        return problem
    return problem.replace(now=problem.now.replace(date=timeline.dates[-1], on_order=None))


def _books(
    problem: Problem,
    timeline: Timeline,
    policies: dict[str, DecisionRule],
    seed: int,
    progress: Progress | None,
) -> dict[str, pd.DataFrame]:
    """Each policy's books. All take a step together, so that progress is even."""
    start, count = opening_state(problem, timeline), len(timeline)
    lasting = problem.with_lasting_errors()
    world = PastCostsWorld(start, count, lasting, seed, timeline.costs, timeline.phase)
    rollouts = [rollout(world, partial(_dated, timeline, each), seed) for each in policies.values()]
    by_policy = zip(*reported(zip(*rollouts, strict=True), count, progress), strict=True)
    books = (books_of(problem, timeline, steps) for steps in by_policy)
    return dict(zip(policies, books, strict=True))


def _dated(timeline: Timeline, decide: DecisionRule, state: State) -> Choice:
    """The choice in `state`. An error says on which date it came."""
    try:
        return decide(state)
    except InputError as error:
        if error.key == "tolerance":
            raise
        when = f"at the cost of {state.cost:g} on {date_text(timeline.dates[state.period])}, "
        raise error.but(cause=Text(when, error.cause)) from None


def _check_options(
    problem: Problem, window: int | None, refit_every: int, markup: float | None, seed: int
) -> None:
    counts = {"refit_every": (refit_every, 1), "seed": (seed, 0)}
    if window is not None:
        counts["window"] = (window, MIN_PERIODS)
    for key, (count, least) in counts.items():
        if not isinstance(count, int | np.integer) or count < least:
            raise InputError(f"{count} is not usable", f"Give a whole number from {least} up.", key)
    if markup is not None and not problem.price_is_free:
        cause = "the scenario has no price to choose, so there is no markup to compare with"
        raise InputError(cause, "Leave it out, or give a price range and a curve.", "markup")
    if markup is not None and not 0 <= markup <= _LARGEST_MARKUP:
        remedy = "Give a share of the cost, like 0.25 for 25%."
        raise InputError(f"{markup:g} is not a usable markup", remedy, "markup")


def _warnings(advice: RollingHorizon, fit: CostFit, as_needed: pd.DataFrame) -> Iterator[Message]:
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


def _notes(advice: RollingHorizon) -> Iterator[Message]:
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
    listed = problem.per_period_lengths()
    if advice.timeline.leap:
        yield CostReplay.own_seasons()
        listed = {key: n for key, n in listed.items() if not key.startswith("demand.")}
    if listed:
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
