"""The demand that stands in for a new item's, and how fast it gives way to the item's own."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.history.exposing import stated_exposure
from forebuy.fit.demand.history.exposure import Exposure
from forebuy.items.item import FigureError, Item, StandIn
from forebuy.items.panel import ItemSales
from forebuy.messages import Text
from forebuy.model import FixedDemand
from forebuy.orders.valuation import demand as demands
from forebuy.orders.valuation.blend import Moments
from forebuy.periods import DAYS_IN, day_number, first_days, period_of

# These are judgements, and were not fitted. A guess misses the level by about this share, an
# ordinary week misses its mean by the next, and one of an item's first weeks by the last.
_GUESS_ERROR, _WEEKS_ERROR, _FIRST_WEEKS_ERROR = 0.35, 0.25, 0.5
# Guesses have long tails, as a Student's t with this many degrees of freedom does.
_FREEDOM = 3
_LARGEST_COUNT = 20
_CLOSED = 1e-9
GONE_AFTER_WEEKS = 52


def stand_in_demand(item: Item, horizon: int | Literal["endless"]) -> FixedDemand:
    """By the sales' period: the like item's shape, the forecast's size, and a guess's error."""
    guess, days = item.stand_in, DAYS_IN[item.sales.period or "week"]
    assert guess
    periods, usual = demands.periods_in(horizon), _WEEKS_ERROR**2 * 7 / days
    ones = np.ones(periods)
    moments = Moments(ones, ones * guess.is_counted, ones * usual, 0.0)
    if guess.like:
        moments = Moments.of(_like(guess.like, item, horizon), periods, guess.is_counted)
    if guess.weekly:
        scale = guess.weekly * days / 7 / _level(guess, item, moments)
        # A slow mover's lumps even out in an item that sells more.
        scatter = np.minimum(moments.scatter, np.maximum(moments.scatter / scale, usual))
        lasting = min(moments.lasting, float(scatter.mean()))
        moments = Moments(moments.means * scale, ones * guess.is_counted, scatter, lasting)
    is_whole = guess.is_counted and moments.means.mean() <= _LARGEST_COUNT
    exposure, numbers = stated_effects(item, horizon)
    if len(numbers):
        means = moments.means * np.maximum(exposure.of_periods(numbers), _CLOSED)
        moments = replace(moments, means=means)
    return moments.with_unknown_level(_GUESS_ERROR**2).demand(bool(is_whole))


def stated_effects(item: Item, horizon: int | Literal["endless"]) -> tuple[Exposure, Numbers]:
    """The item's own closures and factors, and the periods of the plan if it has any."""
    sales, period = item.sales, item.sales.period or "week"
    count = horizon if isinstance(horizon, int) and sales.events else 0
    edges = period_of(item.date, period) + np.arange(count + 1)
    # Without sales to weigh the shops by, a shop's event is for that shop's line alone.
    events = [each for each in sales.events if each.shop.casefold() in ("", sales.shop.casefold())]
    return stated_exposure(events, period, range(*first_days(edges[[0, -1]], period))), edges[:-1]


def weight_of_guess(guessed: float, seen: float, weeks: float) -> float:
    """The weight of a weekly demand that was `guessed`, against one `seen` for some `weeks`.

    Each counts by its precision. A guess loses faster the further the sales are from it.
    """
    gap = math.log((seen * weeks + 1) / (guessed * weeks + 1))
    of_guess = _GUESS_ERROR**2 + gap**2 / (_FREEDOM + 1)
    of_a_week = _FIRST_WEEKS_ERROR**2 + 1 / max(guessed, seen, 1e-9)
    return of_a_week / (of_a_week + weeks * of_guess)


def weeks_sold(sales: ItemSales, fitted: int) -> float:
    """The weeks in the `fitted` periods. A launch in the middle of one tells little about it."""
    period, until = sales.period or "week", sales.rows.until
    if sales.rows.spacing == "day" and isinstance(until, pd.Timestamp):
        day, sold = pd.Timedelta(days=1), demands.sale_days(sales)
        first = sold.min() if len(sold) else until
        whole = (
            period_of((until + day).date(), period) - period_of((first - day).date(), period) - 1
        )
        fitted = min(fitted, max(whole, 0))
    return fitted * DAYS_IN[period] / 7


def weeks_unsold(item: Item) -> float:
    """The weeks in which an item that has never sold was on offer, by its rows of 0.

    Exports also have such rows before an item arrives, so they count only if it is in stock: on
    their day if they say, and else today.
    """
    frame = item.sales.rows.frame
    if "quantity" not in frame:
        return 0.0
    is_stocked = frame["stock"] > 0 if "stock" in frame else item.on_hand > 0
    days = frame.index[(frame["quantity"] == 0) & is_stocked]
    if not len(days):
        return 0.0
    gap, period = days.max() - days.min(), DAYS_IN[item.sales.period or "week"]
    return float((gap.days if isinstance(gap, pd.Timedelta) else gap * period) + period) / 7


def _level(guess: StandIn, item: Item, moments: Moments) -> float:
    """What the forecast stands against: the mean of the plan's periods, or of a whole year."""
    if guess.like and guess.is_yearly:
        moments = Moments.of(_like(guess.like, item, "endless"), 1, guess.is_counted)
    return float(moments.means.mean())


def _like(sales: ItemSales, item: Item, horizon: int | Literal["endless"]) -> FixedDemand:
    """At its own price, and as it sold while it did: a new item often follows one that ended."""
    # The closures and factors to come are the new item's own.
    today = day_number(item.date)
    past = (
        e if e.factor is None else replace(e, last=min(e.last, today - 1)) for e in sales.events
    )
    sales = replace(sales, events=tuple(each for each in past if each.first <= each.last))
    try:
        fit, price = demands.held_fit(sales, False, horizon)
        silence = demands.silence_of(fit)
        if silence and silence.reading.stops_orders:
            fit, price = demands.held_fit(_while_selling(sales), None, horizon)
    except InputError as error:
        cause = Text(f'the like item "{sales.item}" cannot be forecast: ', error.cause)
        raise FigureError(cause, "Name another, or give a forecast alone.") from None
    price = demands.price_as_seen(fit, price)
    return demands.at_price(fit.demand, price, item.unit_cost, demands.periods_in(horizon))


def _while_selling(sales: ItemSales) -> ItemSales:
    frame, last = sales.rows.frame, demands.sale_days(sales).max()
    return replace(sales, rows=replace(sales.rows, frame=frame[frame.index <= last], until=last))
