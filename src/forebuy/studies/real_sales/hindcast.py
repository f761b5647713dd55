"""A scenario's problem as `plan` would have built it on a past date."""

import datetime

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.evaluate.state import State
from forebuy.fit.cost import fit_cost
from forebuy.fit.cost.purchases import Purchases
from forebuy.fit.demand import DemandFit
from forebuy.fit.demand.fitting import fit_series
from forebuy.model import PERIODS_PER_YEAR, ConstantCost, Cost, Now, Price, Problem
from forebuy.model.base import as_stated
from forebuy.scenario import Scenario, with_stated_values
from forebuy.scenario.demand import listed_prices, sales_rows, series_from_rows
from forebuy.scenario.keys import with_holidays
from forebuy.studies.backtest.staging import restaged
from forebuy.studies.real_sales.actual import Actual, is_before
from forebuy.studies.real_sales.adviser import takes_a_view


class Hindcast:
    """Called with a period's place in `actual` and the stock then, it gives that day's problem.

    `held_a_margin` says whether some problem had a margin instead of prices.
    """

    def __init__(self, scenario: Scenario, fit: DemandFit) -> None:
        self._scenario = scenario
        self._table = with_holidays(scenario.tables["demand"], scenario.tables)
        listed = listed_prices(self._table, scenario._open_file)
        self._prices = None if listed is None else listed.values
        rows = sales_rows(self._table, scenario._open_file)
        self.actual = Actual.of(rows, fit.period, fit._series.options, self._prices)
        self._today, problem = fit._series.start, scenario.problem
        # An endless horizon has one price for all periods, so a year's quarter stands in for it.
        quarter = max(PERIODS_PER_YEAR[problem.period or "week"] // 4, 4)
        self._horizon = problem.periods or max(problem.lead_times) + quarter
        self._end = problem.end if problem.periods else problem.end.replace(salvage_ratio=1.0)
        self.costs, self.held_a_margin = PastCosts(scenario), False

    def __call__(self, at: int, state: State) -> Problem:
        actual, problem, date = self.actual, self._scenario.problem, self.actual.date(at)
        phase = int(actual.numbers[at]) - self._today
        costs, (process, cost) = self.costs.known(date), self.costs.on(date, phase)
        controls = actual.planned_controls(at, self._horizon)
        table = {**self._table, "start": date, "controls": controls}
        prices = None if self._prices is None else _before(self._prices, date)
        series = series_from_rows(table, actual.known(at), problem.period, costs, prices)
        fit = fit_series(series, self._horizon)
        price = self._price(at, fit, cost)
        demand = fit.demand
        if price and price.fixed is not None:
            demand = fit._forecast.planned(self._horizon, price.fixed)
        dated = problem.replace(
            now=Now(cost=problem.now.cost, date=day_of(date), price=problem.now.price)
        )
        now = state._replace(cost=cost, last_price=None).as_now(dated, fit.demand.whole_units)
        return restaged(
            problem,
            phase,
            self._horizon,
            now=now.replace(date=day_of(date)),
            cost=process,
            demand=demand,
            price=price,
            end=self._end,
        )

    def _price(self, at: int, fit: DemandFit, cost: float) -> Price | None:
        prices, stated = self.actual.planned_prices(at, self._horizon), self._scenario.problem.price
        if prices is None:
            if stated is None or (stated.markup, stated.margin) != (None, None):
                return stated
            return Price(fixed=float(stated.bounds(cost)[0]))
        if fit.price is not None and fit.price.min_margin is not None:
            # Such prices follow the market, so nobody planned them, and they tell of later costs.
            self.held_a_margin = True
            return Price(margin=float(prices[0]) - cost)
        return Price(fixed=as_stated(prices))


class PastCosts:
    """A scenario's cost as it was known on a date. It notes whether any fit `took_a_view`."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self.took_a_view = scenario, False

    def known(self, date: pd.Timestamp | int) -> pd.Series | None:
        """The costs before `date`, if there is a history."""
        history = self._scenario.cost_history
        return None if history is None else _before(history.values, date)

    def on(self, date: pd.Timestamp | int, phase: int) -> tuple[Cost, float]:
        """The process and the last cost, `phase` periods from today. Quotes stay out."""
        scenario, problem, costs = self._scenario, self._scenario.problem, self.known(date)
        if costs is None or scenario.cost_fit is None or scenario.cost_history is None:
            return ConstantCost(level=problem.cost_now), problem.cost_now
        if not (costs > 0).any():
            cause = "there is no earlier cost"
            raise InputError(cause, "Start later, or give a longer history.", "cost.history")
        table, day = scenario.tables["cost"], day_of(date)
        known: pd.Series | Purchases = costs
        if bought := scenario.cost_history.purchases:
            # What was paid: a ledger's gaps between suppliers are measured on all of its lines.
            kept = bought.costs.index.isin(costs.index)
            sizes = None if bought.quantities is None else bought.quantities[kept]
            known = Purchases(costs.reindex(bought.costs.index[kept]), sizes)
        seasonal = problem.periods is not None and "season" not in table
        try:
            fit = fit_cost(known, problem.period, scenario.cost_fit.model, day, seasonal)
            process = with_stated_values(fit.moved_to(day).process, table)
        except InputError:
            last = float(costs[costs > 0].iloc[-1])
            return ConstantCost(level=last), last
        if "season" in table and process.season:
            process = process.replace(season=np.roll(process.season, -phase))
        self.took_a_view |= takes_a_view(process)
        return process, fit.last_cost


def day_of(date: pd.Timestamp | int) -> datetime.date | None:
    """A period's first day, unless periods are only numbered."""
    return date.date() if isinstance(date, pd.Timestamp) else None


def _before(values: pd.Series, date: pd.Timestamp | int) -> pd.Series:
    return values[is_before(values.index, date)]
