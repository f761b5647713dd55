"""Demand that was fitted for the coming periods, restated for every date of the year."""

import math

import numpy as np
import pandas as pd

from forebuy.fit.demand.history.calendar import Calendar
from forebuy.model import PERIODS_PER_YEAR, Period, Problem
from forebuy.periods import period_of
from forebuy.scenario import Scenario
from forebuy.studies.backtest.staging import cycled, restaged


def _listed_year(period: Period) -> int:
    """The periods in a year of whole weeks, which keeps the weekdays."""
    return 364 if period == "day" else PERIODS_PER_YEAR[period]


def in_season(elapsed: int, period: Period, leap: int) -> int:
    """`elapsed` periods, less the leaps by which years of whole weeks have run ahead by then."""
    listed, true = _listed_year(period), Calendar(period, dated=True).year
    assert true
    return elapsed - leap * round(elapsed * (1 - listed / true) / leap)


def through_the_year(scenario: Scenario) -> Problem | None:
    """The problem with its fitted demand over whole years, from the date of the last cost.

    It is None unless that demand differs by period, and both histories have dates.
    """
    problem, sales, costs = scenario.problem, scenario.demand_fit, scenario.cost_fit
    if not (sales and costs and problem.period and problem.demand.varies_by_period):
        return None
    if not all(isinstance(each, pd.Timestamp) for each in (sales.start, costs.series.index[-1])):
        return None
    period, year = problem.period, _listed_year(problem.period)
    elapsed = period_of(costs.series.index[-1].date(), period) - period_of(problem.date, period)
    shift = in_season(elapsed, period, 7 if period == "day" else 1)
    periods = year * math.ceil((problem.periods or 1) / year)
    demand = cycled(scenario._fitted_demand(year), shift + np.arange(periods))
    return restaged(problem, 0, periods, demand=demand)
