"""An item's past sales, the periods that were left out, and the forecast that its order used."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forebuy.fit.demand import DemandFit
from forebuy.fit.demand.forecast import Forecast
from forebuy.model import Array, Demand, FixedDemand, Period, Problem, in_period

BAND = (0.05, 0.95)


@dataclass(frozen=True, eq=False)
class SalesOutlook:
    """`ahead` has each coming period's `mean`, and the `low` and `high` ends of its `BAND`.

    An item that has never sold has no `fit`. `basis` says what else the forecast rests on.
    """

    name: str
    period: Period | None
    fit: DemandFit | None
    ahead: pd.DataFrame
    basis: str = ""
    unit: str = ""


def forecast_table(
    demand: Demand, means: Array, times: pd.Index, is_guessed: bool = False
) -> pd.DataFrame:
    """A `SalesOutlook`'s periods ahead."""
    forecast = Forecast(demand, means, np.arange(len(means)), is_guessed)
    low, high = forecast.quantiles(np.array(BAND)).T
    return pd.DataFrame({"mean": means, "low": low, "high": high}, times)


def planned_means(problem: Problem, price: float, periods: int) -> Array:
    """Mean demand from period 0 on at today's cost: at the planned prices, or at a free `price`."""
    if isinstance(problem.demand, FixedDemand):
        return np.array([in_period(problem.demand.mean, t) for t in range(periods)])
    cost, ahead = problem.cost_now, range(periods)
    prices = [price if problem.price_is_free else problem.list_price(cost, t) for t in ahead]
    return np.array([float(problem.demand.mean_at(prices[t], cost, t)) for t in ahead])
