"""A line's days as a scenario's periods, and what cannot be put in those."""

import datetime
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from forebuy.items.item import Item
from forebuy.items.offers import quote_on
from forebuy.items.supply import Supply
from forebuy.messages import Message
from forebuy.messages.valuation import InPeriods
from forebuy.model import ConstantCost, FixedDemand, Period, Problem
from forebuy.model.stock import MAX_SHELF_LIFE
from forebuy.model.supply import MAX_LEAD_TIME, MAX_LEAD_TIME_SAMPLES
from forebuy.model.timing import date_after, in_periods, periods_within
from forebuy.orders.valuation.cost_path import cost_of
from forebuy.orders.valuation.drawing import by_day
from forebuy.orders.valuation.forecast import ItemForecast
from forebuy.orders.valuation.on_paths import survival
from forebuy.orders.valuation.pooling import echelon
from forebuy.orders.valuation.scenario import about_own_figures, item_scenario
from forebuy.periods import DAYS_IN
from forebuy.scenario import Scenario
from forebuy.scenario.build import Listed

_FAR_DAYS = 365


class ByPeriod(NamedTuple):
    """A `scenario` with the line's supply. Each of the `gaps` says what is not quite so in it."""

    scenario: Scenario
    gaps: list[Message]

    @property
    def ignores_expiry(self) -> bool:
        """Whether it takes goods to keep that do not."""
        return any(InPeriods.expiry_left_out.made(each) for each in self.gaps)


def by_period(item: Item, scenario: Scenario, forecast: ItemForecast) -> ByPeriod:
    """`scenario`, which is that of `item_scenario`, with the item's supply."""
    problem, gaps = scenario.problem, list[Message]()
    keys = _deliveries(item, problem, gaps) | _order_days(item, problem, gaps)
    keys |= _ages(item.supply, problem, keys["now.inventory"], gaps)
    keys |= _from_today(item, problem, forecast, gaps)
    if item.obsolescence:
        keys["stock.holding_rate"] = problem.stock.holding_rate + 1 - survival(item, problem)
    with about_own_figures(item):
        return ByPeriod(scenario.with_values(keys), gaps)


def line_scenario(item: Item, quantity: float) -> Scenario:
    """For any study. A plan of it says so if it does not order about the list's `quantity`."""
    scenario, gaps = by_period(echelon(item), *item_scenario(item))
    with about_own_figures(item):
        scenario = scenario.with_values(_offers(item, scenario.problem, gaps))
    said = InPeriods.differs(quantity=quantity, period=_period(scenario.problem))
    warnings = (*gaps, *scenario.warnings)
    return replace(scenario, warnings=warnings, _listed=Listed(quantity, item.pack_size, said))


def _offers(item: Item, problem: Problem, gaps: list[Message]) -> dict[str, Any]:
    """A period has the quote of its first order day."""
    gaps += [InPeriods.deals_left_out()] if item.deals else []
    if not item.quotes:
        return {}
    if not (problem.periods and isinstance(problem.cost, ConstantCost)):
        gaps.append(InPeriods.offers_left_out())
        return {}
    days, period = np.array(item.supply.order_days), _period(problem)
    starts = np.array([_start(item, k, period) for k in range(problem.periods)])
    firsts = np.maximum(days[np.minimum(days.searchsorted(starts), len(days) - 1)], starts)
    quotes = [quote_on(item.quotes, day) for day in firsts]
    breaks = {
        tuple((t.least, round(1 - t.unit_cost / tiers[0].unit_cost, 9)) for t in tiers[1:])
        for _, tiers, _ in quotes
    }
    gaps += [InPeriods.limit_left_out()] if any(each.allowance for each in quotes) else []
    least, keys = 0.0, dict[str, Any]()
    if len(breaks) > 1 or (any(breaks) and problem.spot.price_breaks):
        gaps.append(InPeriods.breaks_left_out())
        least = max(item.min_order, item.pack_size)
    elif shared := breaks.pop():
        keys["spot.price_breaks"] = [{"quantity": size, "discount": off} for size, off in shared]
    costs = [cost_of(quote, least) for quote in quotes]
    if "end" not in item.settings:
        # Or stock would be bought only to be left over.
        cheapest = min(quote.tiers[-1].unit_cost for quote in quotes)
        keys["end.salvage_ratio"] = problem.end.salvage_ratio * cheapest / costs[-1]
    return keys | {"now.cost": costs[0], "cost": {"model": "constant", "level": costs}}


def _deliveries(item: Item, problem: Problem, gaps: list[Message]) -> dict[str, Any]:
    """An open order comes on its middle day. One that is due today is in stock."""
    supply, period = item.supply, _period(problem)
    leads = sorted(supply.lead_days)[:: math.ceil(len(supply.lead_days) / MAX_LEAD_TIME_SAMPLES)]
    stated = [_duration(days, period) for days in leads]
    if any(len(set(each.days)) > 1 for each in supply.coming):
        gaps.append(InPeriods.open_orders_dated())
    whole = math.floor if problem.demand.whole_units else float
    due = [(sorted(days)[len(days) // 2], whole(units)) for units, days in supply.coming]
    latest = 4 * MAX_LEAD_TIME * _start(item, 1, period)
    dated = [
        {"date": item.date + datetime.timedelta(min(day, latest)), "quantity": units}
        for day, units in due
        if day
    ]
    is_certain = leads[0] == leads[-1]
    return {
        "spot.lead_time": stated[0] if is_certain else None,
        "spot.lead_time_samples": None if is_certain else stated,
        "now.inventory": problem.now.inventory + sum(units for day, units in due if not day),
        "now.on_order": dated or None,
    }


def _order_days(item: Item, problem: Problem, gaps: list[Message]) -> dict[str, Any]:
    """A period is open if it has an order day, but today only if that is today."""
    days, period = item.supply.order_days, _period(problem)
    count = problem.periods or len(days) - 1
    starts = [_start(item, k, period) for k in range(count + 1)]
    within = [day for day in days if day < starts[-1]]
    is_open = np.diff(np.searchsorted(days, starts)) > 0
    is_open[0] = days[0] == 0
    is_stated = problem.periods is not None or is_open.all()
    if not (is_stated and set(within) <= set(starts)):
        gaps.append(InPeriods.order_days_moved(period=period))
    return {"spot.open": is_open.tolist() if is_stated and not is_open.all() else None}


def _ages(supply: Supply, problem: Problem, stock: float, gaps: list[Message]) -> dict[str, Any]:
    period, life = _period(problem), supply.shelf_life
    end = problem.periods * DAYS_IN[period] if problem.periods else _FAR_DAYS
    if life == math.inf and all(each.last_day > end for each in supply.batches):
        return {}
    periods = periods_within(_duration(life, period), period) if life < math.inf else 0
    comes_within = any(in_periods(_duration(days, period), period) % 1 for days in supply.lead_days)
    if not 1 + comes_within <= periods <= MAX_SHELF_LIFE:
        gaps.append(InPeriods.expiry_left_out(period=period))
        return {}
    ages, is_rounded = np.zeros(periods), bool(in_periods(_duration(life, period), period) % 1)
    for units, last_day in supply.batches:
        lasts = in_periods(_duration(min(last_day + 1, life), period), period)
        ages[max(int(lasts), 1) - 1] += units
        is_rounded |= bool(lasts % 1)
    if is_rounded:
        gaps.append(InPeriods.expiry_rounded(period=period))
    # What came today is fresh, and the stock may have been rounded to whole units.
    totals = np.minimum(ages.cumsum(), max(stock, 0.0))
    totals = np.floor(totals) if problem.demand.whole_units else totals
    by_age = np.diff(np.append(totals[:-1], max(stock, 0.0)), prepend=0.0)
    return {"stock.shelf_life": periods, "now.by_age": by_age.tolist() if stock > 0 else None}


def _from_today(
    item: Item, problem: Problem, forecast: ItemForecast, gaps: list[Message]
) -> dict[str, Any]:
    """The forecast's weeks start on Monday and its months on the first, but the plan's today."""
    demand, period = problem.demand, _period(problem)
    edges = item.sales.edges(item.date, (problem.periods or 0) + 1)
    if item.sampled or item.sales.period != period or not (edges[0] and demand.varies_by_period):
        return {}
    has_own_sds = demand.noise and demand.whole_units and demand.noise.sd
    if has_own_sds or not isinstance(demand, FixedDemand):
        gaps.append(InPeriods.demand_moved(period=period))
        return {}
    means = np.array([float(demand.mean_at(0.0, 0.0, k)) for k in range(len(edges) - 1)])
    totals = np.append(0.0, by_day(item, forecast, means, edges).cumsum())
    starts = np.array([_start(item, k, period) for k in range(len(edges) - 1)])
    return {"demand": demand.replace(mean=np.diff(totals[starts - edges[0]]).tolist())}


def _period(problem: Problem) -> Period:
    return problem.period or "week"


def _start(item: Item, number: int, period: Period) -> int:
    return (date_after(item.date, number, period) - item.date).days


def _duration(days: float, period: Period) -> float | str:
    """Months and quarters are of several lengths, so about a whole number of them is that."""
    periods = in_periods(stated := f"{days:.0f} days", period)
    is_whole = abs(periods - round(periods)) <= 0.04 * (round(periods) > 0)
    return round(periods) if is_whole else stated
