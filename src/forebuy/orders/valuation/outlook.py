"""What becomes of one item's stock if nothing more is ordered."""

import math

import numpy as np

from forebuy.evaluate.draws import draw_demand
from forebuy.model import PERIODS_PER_YEAR, Array, Problem
from forebuy.studies.sales_outlook import planned_means

LONG_COVER_YEARS = 0.5

_PATHS = 2_000


class StockOutlook:
    """Demand, at `price` if that is free, drawn until today's order would arrive."""

    def __init__(self, problem: Problem, price: float) -> None:
        self._problem, self._lead = problem, problem.lead_times.spot
        self.periods_a_year = PERIODS_PER_YEAR[problem.period or "week"]
        lead = self._lead
        self._means = planned_means(problem, price, problem.periods or lead + 1)
        self.mean = float(self._means[: lead + math.ceil(self.periods_a_year / 4)].mean())
        self._position = problem.now.inventory + sum(problem.open_orders)
        lasting, coming = problem.with_lasting_errors(), (0.0, *problem.open_orders, *[0.0] * lead)
        stock, self._shortage = np.full(_PATHS, problem.now.inventory), np.zeros(_PATHS)
        for period, mean in enumerate(self._means[: lead + 1]):
            demand = np.maximum(draw_demand(lasting, np.full(_PATHS, mean), period, (0, period)), 0)
            stock = stock + coming[period]
            self._on_arrival = stock, demand
            if period < lead:
                self._shortage += _shortage(stock, demand)
                stock = np.maximum(stock - demand, 0.0 if problem.loses_sales else -np.inf)

    @property
    def owed(self) -> float:
        """What customers are waiting for, and no open order will bring."""
        return max(-self._position, 0.0)

    def room(self, years: float) -> float:
        """The order that brings the stock to the demand of the lead time and `years` more."""
        demand = self.mean * (self._lead + years * self.periods_a_year)
        return float(np.ceil(demand)) - self._position if self.mean else math.inf

    def short_before_arrival(self) -> tuple[float, float]:
        """The chance of a shortage before an order can come, and the units expected to be short."""
        return float(np.mean(self._shortage > 0)), float(self._shortage.mean())

    def short_on_arrival(self, quantities: Array) -> Array:
        """For each order, the units short at the end of the period in which it arrives."""
        stock, demand = self._on_arrival
        return np.asarray(np.maximum(demand - stock - quantities[:, None], 0.0).mean(axis=1))

    def excess(self, pack: float) -> float:
        """What is in hand or on order beyond a high demand over half a year, if a pack or more."""
        periods = self._lead + LONG_COVER_YEARS * self.periods_a_year
        sd = float(self._problem.demand.sd_at(self.mean))
        over = self._position - periods * self.mean - 2 * sd * math.sqrt(periods)
        return float(math.floor(over)) if over >= max(pack, 1) else 0.0

    def holding_after_horizon(self, quantities: Array) -> Array:
        """For each order, the cost of holding what is left at the horizon until it is sold."""
        problem = self._problem
        if problem.periods is None or not self.mean:
            return np.zeros(len(quantities))
        left = np.maximum(self._position + quantities - self._means.sum(), 0.0)
        holding = problem.stock.holding(problem.cost_now, problem.periods - 1)
        return np.asarray(holding * left**2 / (2 * self.mean))


def _shortage(stock: Array, demand: Array) -> Array:
    return np.asarray(np.maximum(demand - np.maximum(stock, 0.0), 0.0))
