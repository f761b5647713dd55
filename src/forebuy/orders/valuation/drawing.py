"""From an item's forecast to its demand by the day."""

import math

import numpy as np
import pandas as pd

from forebuy.fit.demand.forecast import Forecast
from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.history.periods import are_counts
from forebuy.fit.demand.level import STEPS
from forebuy.fit.demand.spreading import periods_needed
from forebuy.items.item import Item, Target
from forebuy.items.selling import Stream
from forebuy.model import Array, Demand, Problem
from forebuy.orders.valuation import demand as demands
from forebuy.orders.valuation import stand_in
from forebuy.orders.valuation.cover import last_day_needed, usual_end
from forebuy.orders.valuation.forecast import ItemForecast
from forebuy.orders.valuation.paths import DemandPaths
from forebuy.orders.valuation.pooled_paths import PooledPaths
from forebuy.periods import DAYS_IN, day_number
from forebuy.studies.sales_outlook import planned_means

_FEWEST, _MOST = 256, 16_384
_PATHS_THAT_FALL_SHORT = 20
_LUMPY, _MORE_FOR_LUMPS, _FEW_PERIODS = 0.6, 4, 16
# For goods that spoil, so many more periods are drawn. Later ones are taken together.
_PERIODS_TO_SPOIL = 8


def path_count(tolerance: float, target: Target | None) -> int:
    """1,024 at the default tolerance, and more for a target that few paths would miss."""
    for_target = _PATHS_THAT_FALL_SHORT / (1 - target[1]) if target else 0.0
    wanted = max(10 / math.sqrt(tolerance), for_target)
    return int(np.clip(2 ** math.ceil(math.log2(wanted)), _FEWEST, _MOST))


def draw_paths(
    item: Item, forecast: ItemForecast, problem: Problem, price: float, count: int
) -> DemandPaths:
    """At least `count` paths at the planned prices, or at a free `price`. A user's are as given."""
    if not item.pool:
        return _drawn(stream_of(item, forecast, problem, price), item, problem, count)
    streams = {at: each.stream for at, each in forecast.members.items()}
    drawn = {at: _drawn(each, item, problem, count) for at, each in streams.items()}
    first, *others = drawn
    if not others and item.pool.members[first].per == 1:
        return drawn[first]
    end = usual_end(item.supply)
    are_joint = all(each.draws is not None for each in streams.values())
    return PooledPaths.of(item.pool, drawn, end, None if are_joint else forecast.correlation)


def stream_of(item: Item, forecast: ItemForecast, problem: Problem, price: float) -> Stream:
    """The item's own sales, through its horizon."""
    if (given := item.sampled) and not forecast.weight:
        means, edges = given.draws.mean(axis=0), np.array(given.edges)
        daily = by_day(item, forecast, means, edges)
        return Stream(given.demand, means, edges, daily, draws=given.draws)
    sold_by, needed = item.sales.period or problem.period or "week", last_day_needed(item.supply)
    periods = demands.periods_in(item.horizon)
    if sold_by == problem.period:
        demand, means = problem.demand, planned_means(problem, price, periods)
    else:
        periods = periods_needed(item.date, periods, problem.period or "week", sold_by)
        demand = demands.at_price(forecast.demand, forecast.held_price, item.unit_cost, periods)
        means = np.broadcast_to(demand.mean, periods)
    edges = item.sales.edges(item.date, max(periods, int(needed / DAYS_IN[sold_by]) + STEPS))
    # A stated horizon may end before the next delivery. Its periods then come round again.
    means = np.resize(means, len(edges) - 1)
    return Stream(demand, means, edges, by_day(item, forecast, means, edges), forecast.weight > 0)


def _drawn(stream: Stream, item: Item, problem: Problem, count: int) -> DemandPaths:
    """For as long as the item's order matters."""
    demand, means, edges, daily = stream.demand, stream.means, stream.edges, stream.daily
    if (given := stream.draws) is not None:
        return DemandPaths(given, edges, daily, not (given % 1).any() and are_counts(given[0]))
    life, days = item.supply.shelf_life, DAYS_IN[item.sales.period or problem.period or "week"]
    spoils = min(life, _PERIODS_TO_SPOIL * days) if life < math.inf else 0.0
    needed = last_day_needed(item.supply) + spoils
    drawn = int(np.clip(edges.searchsorted(needed), STEPS, len(edges) - 1))
    paths = Forecast(demand, means[:drawn], np.arange(drawn), stream.is_guessed)
    if not demand.whole_units and drawn <= _FEW_PERIODS and _is_lumpy(demand, means[:drawn]):
        count = min(_MORE_FOR_LUMPS * count, _MOST)
    draws = paths.paths(count, np.random.default_rng(0))
    return DemandPaths(draws, edges[: drawn + 1], daily, demand.whole_units)


def _is_lumpy(demand: Demand, means: Array) -> bool:
    """Whether a few paths would hold the peaks that decide an order."""
    busiest = int(means.argmax())
    return bool(demand.sd_at(means[busiest], busiest) > _LUMPY * means[busiest])


def by_day(item: Item, forecast: ItemForecast, means: Array, edges: Numbers) -> Array:
    """Each period's mean, shared among its days by their weekdays, holidays and closures."""
    lengths, weights = np.diff(edges), np.ones(edges[-1] - edges[0])
    if lengths.max() > 1 and isinstance(item.sales.rows.until, pd.Timestamp):
        days = day_number(item.date) + np.arange(edges[0], edges[-1])
        if forecast.fit:
            weights = demands.day_exposure(forecast.fit, days)
        else:
            weights = stand_in.stated_effects(item, len(lengths))[0].of_days(days)
    sums = np.add.reduceat(weights, edges[:-1] - edges[0])
    return np.asarray(weights * np.repeat(means / np.where(sums > 0, sums, 1.0), lengths))
