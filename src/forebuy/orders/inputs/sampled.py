"""The lines' demand by a user's own forecaster: what it is asked, and what its paths become."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit.demand.forecaster import Forecaster, sampled
from forebuy.fit.demand.history import trading
from forebuy.fit.demand.history.calendar import Calendar, Numbers
from forebuy.fit.demand.history.periods import Periods, are_counts
from forebuy.fit.demand.history.rows import Rows
from forebuy.fit.demand.level import STEPS
from forebuy.items.item import Item, Sampled
from forebuy.items.panel import ItemSales
from forebuy.model import Array, FixedDemand, Noise, Period, in_period
from forebuy.model.base import as_stated
from forebuy.model.timing import date_after
from forebuy.orders.inputs.exports import Exports
from forebuy.periods import DAYS_IN, day_number, period_of

_PATHS = 400
_PERIODS_OF_AN_ENDLESS_PLAN = 13
_HELD_PRICES = {"fixed", "markup", "margin"}


def sampled_demands(
    forecaster: Forecaster, exports: Exports, items: Mapping[int, Item]
) -> dict[int, Sampled]:
    """For each of the `items`, by the period of its sales. The forecaster is asked once."""
    _check(exports)
    history = exports.history
    is_daily = history.spacing in ("day", None)
    calendar = Calendar("day" if is_daily else history.period, dated=True)
    pasts, futures, periods, edges = [], [], {}, {}
    for place, item in items.items():
        names = {"item": item.sales.item, "store": item.sales.shop}
        past = _past(item.sales, calendar).assign(**names)
        numbers, periods[place] = _coming(item, calendar)
        edges[place] = tuple(item.sales.edges(item.date, len(numbers), calendar.period).tolist())
        future = _planned(item, past, periods[place]).assign(**names)
        pasts.append(past)
        futures.append(future.set_axis(calendar.labels(numbers)))
    if not items:
        return {}
    panel, future = (pd.concat(each).reset_index() for each in (pasts, futures))
    panel = panel.dropna(axis=1, how="all")
    draws = sampled(
        forecaster, panel, future[future.columns.intersection(panel.columns)], _PATHS, 0
    )
    blocks = np.split(draws, np.cumsum([len(each) for each in futures])[:-1], axis=1)
    return {
        place: Sampled(
            block, edges[place], _demand(block, periods[place], items[place].horizon == "endless")
        )
        for place, block in zip(items, blocks, strict=True)
    }


def _check(exports: Exports) -> None:
    """Its paths are for known dates and prices, and hold whatever it knows of the calendar."""
    tables, fitting = exports.settings.base.tables, exports.history.fitting
    refused = {
        "sales with no dates": "start" not in fitting,
        "a calendar": bool(exports.calendar),
        "holidays": bool(fitting.get("holidays")),
        "a price that the settings leave free": bool(tables.get("price", {}).keys() - _HELD_PRICES),
    }
    for what in (what for what, is_given in refused.items() if is_given):
        raise InputError(f"it does not combine with {what}", "Leave one out.", "forecaster")


def _past(sales: ItemSales, calendar: Calendar) -> pd.DataFrame:
    """A row for every period from the item's first row to the end of the export."""
    rows = Rows.of(sales.rows.frame, _controls(sales)).counted([])
    numbers = calendar.of_days(rows.days)
    last = int(calendar.of_days(np.array([day_number(sales.rows.until)]))[0])
    periods = Periods.of(rows, numbers, trading.sold_out(rows))
    periods = periods.over(np.arange(numbers.min(), last + 1))
    columns = {
        "quantity": np.nan_to_num(periods.quantity),
        "price": periods.price,
        "stockout": 1.0 * periods.sold_out,
        **{name: np.nan_to_num(values) for name, values in periods.controls.items()},
    }
    return pd.DataFrame(columns, calendar.labels(periods.numbers))


def _controls(sales: ItemSales) -> dict[str, Any]:
    """Each control's column, with the values that are planned for it, or None."""
    planned = sales.options["controls"]
    return {column: planned[name] for name, each in sales.rows.controls.items() for column in each}


def _coming(item: Item, calendar: Calendar) -> tuple[Numbers, Numbers]:
    """The days or periods to ask for, and the period of the sales that each belongs to."""
    planned: Period = item.settings["period"]
    sold_by = item.sales.period or planned
    horizon = item.horizon if isinstance(item.horizon, int) else _PERIODS_OF_AN_ENDLESS_PLAN
    if calendar.period == "day":
        edges = [day_number(date_after(item.date, t, planned)) for t in range(horizon + 1)]
        return np.arange(edges[0], edges[-1]), np.repeat(np.arange(horizon), np.diff(edges))
    if DAYS_IN[sold_by] > DAYS_IN[planned]:
        end = date_after(item.date, horizon, planned)
        horizon = period_of(end, sold_by) - period_of(item.date, sold_by) + 1
    return period_of(item.date, sold_by) + np.arange(horizon), np.arange(horizon)


def _planned(item: Item, past: pd.DataFrame, periods: Numbers) -> pd.DataFrame:
    """The price and the controls in these periods. A control with no plan is NaN."""
    seen = past["price"].dropna()
    prices = item.planned_prices or item.price or (seen.iloc[-1] if len(seen) else None)
    plans = {"price": prices, **_controls(item.sales)}
    return pd.DataFrame(
        {
            name: [np.nan if plan is None else in_period(_per_period(plan), t) for t in periods]
            for name, plan in plans.items()
        }
    )


def _per_period(plan: Any) -> Any:
    return tuple(plan) if isinstance(plan, list) else plan


def _demand(draws: Array, periods: Numbers, is_endless: bool) -> FixedDemand:
    """A count or a gamma with each period's mean and spread, and the paths' correlation."""
    totals = np.add.reduceat(draws, np.flatnonzero(np.diff(periods, prepend=-1)), axis=1)
    means, sds, first = totals.mean(axis=0), totals.std(axis=0), totals[:, :STEPS]
    correlation = 0.0
    if first.shape[1] > 1 and (apart := first.var(axis=0).sum()) > 0:
        correlation = (first.sum(axis=1).var() / apart - 1) / (first.shape[1] - 1)
    shares = sds / np.maximum(means, 1e-9)
    if is_endless:
        means, sds, shares = (each.mean(keepdims=True) for each in (means, sds, shares))
    demand = FixedDemand(mean=as_stated(means), correlation=float(np.clip(correlation, 0.0, 0.9)))
    if not (shares > 1e-9).any():
        return demand
    if are_counts(totals) and (sds**2 >= 0.8 * means).all():
        # A Poisson's draws often vary a little less than any such count can.
        sds = np.maximum(sds, np.sqrt(means * (1 + 1e-6)))
        return demand.replace(noise=Noise(distribution="negative-binomial", sd=as_stated(sds)))
    return demand.replace(
        relative_noise=Noise(distribution="gamma", sd=as_stated(shares.clip(1e-3)))
    )
