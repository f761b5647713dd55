"""An item as a scenario of its own, with its packs and its fitted demand."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from forebuy.errors import InputError
from forebuy.fit.demand.spreading import periods_needed, spread_out
from forebuy.items.base import table_in
from forebuy.items.item import FigureError, Item
from forebuy.messages import Text
from forebuy.messages.base import Template
from forebuy.messages.valuation import LineAim
from forebuy.model import ConstantCost, FixedDemand, Period, Problem, Stock, set_dotted
from forebuy.model.price import STICKY_KEYS
from forebuy.orders.inputs.settings import FILL_RATE, SHORTAGE_KEYS
from forebuy.orders.valuation import demand as demands
from forebuy.orders.valuation.charging import planned_with, price_to_accept
from forebuy.orders.valuation.cost_path import first_cost
from forebuy.orders.valuation.forecast import ItemForecast, item_forecast
from forebuy.orders.valuation.members import pooled_forecast
from forebuy.orders.valuation.pooling import held_by
from forebuy.scenario import Scenario
from forebuy.solver import solve

# Packs this small against a period's demand do not change the plan, only its rounding.
_FINE_PACKS = 30
_SUPPLY_KEYS = (
    *("spot.lead_time", "spot.lead_time_samples", "spot.open"),
    *("stock.shelf_life", "now.by_age"),
)
_ROUGH = 0.05
_SALVAGE_RATIOS = (1.0, 0.97, 0.9, 0.75, 0.5, 0.0)


def item_scenario(item: Item, known: ItemForecast | None = None) -> tuple[Scenario, ItemForecast]:
    """The item as a scenario, and its forecast, whose period may be longer, unless that is `known`.

    Its `supply` is left out, as the list takes that by the day. `by_period` adds it.
    """
    with about_own_figures(item):
        scenario, forecast = _scenario(item, set_dotted(item.settings, _own_keys(item)), known)
        if not item.accepts_prices or (new := at_accepted_price(item, forecast)) is item:
            return scenario, forecast
        if not new:
            warnings = (*forecast.warnings, LineAim.price_not_followed())
            return scenario, replace(forecast, warnings=warnings)
        return _scenario(new, set_dotted(new.settings, _own_keys(new)), known)


def at_accepted_price(item: Item, forecast: ItemForecast) -> Item | None:
    """The same `item` if no new price is suggested, and None if its forecast cannot follow one."""
    if not (new := price_to_accept(item, forecast)):
        return item
    prices = planned_with(item, forecast, *new)
    return replace(item, planned_prices=prices, price=forecast.price) if prices else None


@contextmanager
def about_own_figures(item: Item) -> Iterator[None]:
    """A stock sheet's columns are no keys, so an error about its figures names none."""
    try:
        yield
    except InputError as error:
        if error.file or not (error.key.startswith("now.") or error.key in _own_keys(item)):
            raise
        figure = error.key.rpartition(".")[2].replace("_", " ")
        raise FigureError(Text(figure, ": ", error.cause), error.remedy) from None


def _own_keys(item: Item) -> dict[str, Any]:
    """What makes the base scenario this item's, by dotted key."""
    keys: dict[str, Any] = {
        **dict.fromkeys(_SUPPLY_KEYS),
        "name": item.name,
        "horizon": item.horizon,
        "now.date": item.date,
        "now.inventory": _inventory(item),
        "now.cost": first_cost(item),
        "now.price": item.price,
        "spot.lot_size": item.pack_size,
        "spot.min_order": item.min_order,
    }
    cost = table_in(item.settings, "cost")
    if item.cost_process:
        keys["cost"] = item.cost_process
    elif (cost.get("model") or "constant") == "constant" and not cost.get("history"):
        keys["cost"] = {"model": "constant", "level": first_cost(item)}
    if item.planned_prices is not None:
        keys["price"] = {"fixed": item.planned_prices}
    if item.target:
        keys |= {f"stock.{key}": None for key in SHORTAGE_KEYS}
        keys[f"stock.{item.target[0]}"] = item.target[1]
    return keys


def _inventory(item: Item) -> float:
    """Where sales are lost, a scenario cannot owe any. The line's `Cover` still does."""
    is_lost = table_in(item.settings, "stock").get("shortage") == "lost"
    return max(held_by(item), 0.0) if is_lost else held_by(item)


def _scenario(
    item: Item, tables: Mapping[str, Any], known: ItemForecast | None
) -> tuple[Scenario, ItemForecast]:
    period, horizon, sales = tables["period"], item.horizon, item.sales
    if sales.period and sales.period != period and isinstance(horizon, int):
        horizon = periods_needed(item.date, horizon, period, sales.period)
    if item.pool and not known:
        known = pooled_forecast(item, horizon, item_scenario)
    forecast = known or item_forecast(item, horizon)
    selling = _selling(tables, forecast, sales.period or period, demands.periods_in(horizon))
    changes = {"now.price": forecast.price, **selling}
    if why := _without_an_aim(item, tables, changes["price"]):
        changes |= {f"stock.{key}": None for key in SHORTAGE_KEYS} | {"stock.fill_rate": FILL_RATE}
        warnings = dict.fromkeys((*forecast.warnings, why(fill_rate=FILL_RATE)))
        forecast = replace(forecast, warnings=tuple(warnings))
    is_whole, pack = forecast.demand.whole_units, item.pack_size
    if is_whole:
        changes["now.inventory"] = math.floor(_inventory(item))
    mean = float(changes["demand"].mean_at(forecast.held_price, item.unit_cost))
    if mean > _FINE_PACKS * pack or (is_whole and pack % 1):
        changes["spot.lot_size"] = None
    # The business goes on, so what is left at the horizon is as good as bought then. With a
    # discount or a rising cost that would pay for any amount, and then it counts for less.
    for ratio in (None,) if "end" in tables or horizon == "endless" else _SALVAGE_RATIOS:
        changes |= {} if ratio is None else {"end.salvage_ratio": ratio}
        scenario = item.histories.scenario(set_dotted(tables, changes))
        if _is_bounded(scenario.problem):
            break
    return scenario, forecast


def _without_an_aim(item: Item, tables: Mapping[str, Any], price: Any) -> Template | None:
    """Why the settings' costs cannot decide the order, so that the default target must."""
    stock = Stock(**tables["stock"])
    if stock.target:
        return None
    is_lost = stock.shortage == "lost"
    if not item.is_cost_known:
        has_interest = tables.get("annual_interest") or tables.get("discount", 1) != 1
        as_shares = stock.holding_rate or stock.shortage_rate or has_interest
        as_sums = np.any(stock.holding_cost) or np.any(stock.shortage_cost)
        if is_lost or (as_sums and (as_shares or item.supply.shelf_life < math.inf)):
            return LineAim.cost_unknown
    # With no selling price, a sale that is lost saves buying the unit.
    shortage = np.max(stock.shortage_cost) + (stock.shortage_rate - is_lost) * item.unit_cost
    return LineAim.shortage_free if shortage <= 0 and not (is_lost and price) else None


def _is_bounded(problem: Problem) -> bool:
    is_cheaper = problem.spot.price_breaks or problem.spot.payment_delay
    if isinstance(problem.cost, ConstantCost) and not is_cheaper:
        return True
    try:
        solve(problem, _ROUGH)
    except InputError as error:
        return error.key != "end.salvage_ratio"
    return True


def _selling(
    tables: Mapping[str, Any], forecast: ItemForecast, sold_by: Period, periods: int
) -> dict[str, Any]:
    """The demand and the price. That is held, unless the settings free it and a curve is known."""
    stated, now, period = tables.get("price", {}), tables["now"], tables["period"]
    fit, price = forecast.fit, forecast.price
    if fit and stated and sold_by == period and not isinstance(forecast.demand, FixedDemand):
        has_bounds = stated.keys() - set(STICKY_KEYS)
        seen = {} if has_bounds else {k: end for k, end in fit.price or () if end is not None}
        return {"demand": forecast.demand, "price": seen | dict(stated)}
    demand = demands.at_price(forecast.demand, forecast.held_price, now["cost"], periods)
    if sold_by != period:
        count = demands.periods_in(tables["horizon"])
        demand = spread_out(demand, now["date"], count, period, sold_by)
    rule = {key: stated[key] for key in stated.keys() & {"fixed", "markup", "margin"}}
    return {"demand": demand, "price": rule or (price and {"fixed": price})}
