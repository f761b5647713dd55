"""A line's past sales, and the forecast that its order was worked out from."""

import math

import numpy as np

from forebuy.fit.demand.spreading import periods_needed
from forebuy.items.item import Item
from forebuy.model import PERIODS_PER_YEAR
from forebuy.orders.valuation import demand as demands
from forebuy.orders.valuation.result import Valuation
from forebuy.orders.valuation.scenario import item_scenario
from forebuy.periods import DAYS_IN, period_of, period_starts
from forebuy.studies.sales_outlook import SalesOutlook, forecast_table, planned_means


def line_outlook(item: Item, valuation: Valuation, basis: str) -> SalesOutlook:
    """By the sales' period, up to the horizon. It fits the sales again, and solves nothing."""
    scenario, forecast = item_scenario(item)
    problem, fit = scenario.problem, forecast.fit
    planned = problem.period or "week"
    sold_by = item.sales.period or planned
    count = problem.periods or math.ceil(
        valuation.covers_until / DAYS_IN[planned] + PERIODS_PER_YEAR[planned] / 4
    )
    if sold_by == planned:
        price = valuation.new_price or problem.now.price or 0.0
        demand, means = problem.demand, planned_means(problem, price, count)
    else:
        count = periods_needed(item.date, count, planned, sold_by)
        demand = demands.at_price(forecast.demand, forecast.held_price, item.unit_cost, count)
        means = np.broadcast_to(demand.mean, count)
    if item.pool and len(demands.sale_days(item.sales)):  # For its past alone.
        fit = demands.held_fit(item.sales, None, count)[0]
    first = period_of(item.date, sold_by)
    times = fit.times_ahead(count) if fit else period_starts(first + np.arange(count), sold_by)
    ahead = forecast_table(demand, means, times, is_guessed=forecast.weight > 0)
    return SalesOutlook(item.name, sold_by, fit, ahead, basis, problem.unit)
