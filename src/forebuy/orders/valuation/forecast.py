"""The forecast that an item's order rests on: its own fit, a stand-in, or a blend of the two."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from forebuy.errors import InputError
from forebuy.fit.demand import DemandFit
from forebuy.fit.demand.history.zeros import Silence
from forebuy.items.item import FigureError, Item
from forebuy.items.selling import Selling
from forebuy.messages import Message
from forebuy.messages.events import Effects
from forebuy.messages.orders import NewItem
from forebuy.model import Demand, FixedDemand
from forebuy.orders.valuation import demand as demands
from forebuy.orders.valuation import stand_in
from forebuy.orders.valuation.blend import Moments, blended
from forebuy.periods import DAYS_IN

# Below this a stand-in is dropped, and the fit keeps its price curve and the shape of its noise.
_LEAST_WEIGHT = 0.005
IDLE_WEEKS = 52


@dataclass(frozen=True, eq=False)
class ItemForecast:
    """`demand` is by the sales' period, and `price` is today's. An item with no sale has no `fit`.

    A stand-in of `guessed` units a week has the `weight`, against `weeks` of the item's own sales.
    It has been on offer for `silent_weeks` since its last sale. `effects` name the holidays and
    events within its plan. A pool's is the sum of its `members`, with their errors' `correlation`.
    """

    demand: Demand
    price: float | None
    fit: DemandFit | None
    weeks: float = 0.0
    silent_weeks: float = 0.0
    weight: float = 0.0
    guessed: float = 0.0
    warnings: tuple[Message, ...] = ()
    effects: tuple[Message, ...] = ()
    members: Mapping[int, Selling] = field(default_factory=dict)
    correlation: float = 0.0

    @property
    def held_price(self) -> float:
        """The price at which a curve is read while the price is kept."""
        return demands.price_as_seen(self.fit, self.price) if self.fit else 0.0

    @property
    def silence(self) -> Silence | None:
        """The run of zeros that the fitted sales end in, if chance cannot explain it."""
        if self.members and all(each.silence for each in self.members.values()):
            return min(self.members.values(), key=lambda each: each.silent_weeks).silence
        return demands.silence_of(self.fit) if self.fit else None

    @property
    def is_stopped(self) -> bool:
        """Whether its sales have ended, so that it is not stocked any more."""
        weeks, silence = self.silent_weeks, self.silence
        has_ended = weeks >= IDLE_WEEKS or bool(silence and silence.reading.stops_orders)
        return has_ended or bool(self.members and all(e.is_stopped for e in self.members.values()))

    @property
    def periods_seen(self) -> int:
        """How many were fitted."""
        others = (each.periods_seen for each in self.members.values())
        return len(demands.fitted_periods(self.fit)) if self.fit else max(others, default=0)


def item_forecast(item: Item, horizon: int | Literal["endless"]) -> ItemForecast:
    """For `horizon` of the sales' periods."""
    own = _own(item, horizon)
    if not item.stand_in or (own.fit and own.weeks >= stand_in.GONE_AFTER_WEEKS):
        return own
    try:
        theirs = stand_in.stand_in_demand(item, horizon)
    except FigureError as error:
        if not (own.fit or item.stand_in.weekly):
            raise
        rest = replace(item.stand_in, like=None) if item.stand_in.weekly else None
        found = item_forecast(replace(item, stand_in=rest), horizon)
        said = NewItem.like_not_forecast(why=error.cause)
        return replace(found, warnings=(*found.warnings, said))
    periods, is_counted = demands.periods_in(horizon), item.stand_in.is_counted
    ours = _held(own, item, periods)
    a_week = 7 / DAYS_IN[item.sales.period or "week"]
    seen, guessed = (a_week * Moments.of(x, periods, False).means.mean() for x in (ours, theirs))
    weight = float(stand_in.weight_of_guess(guessed, seen, own.weeks))
    if own.fit:
        weight *= 1 - own.weeks / stand_in.GONE_AFTER_WEEKS
        if weight < _LEAST_WEIGHT:
            return own
        demand = blended(ours, theirs, weight, periods, is_counted)
    else:
        # Weeks with no sale lower the demand, and say nothing of its spread.
        demand = theirs.replace(mean=np.multiply(theirs.mean, weight).tolist())
        exposure, numbers = stand_in.stated_effects(item, horizon)
        own = replace(own, effects=tuple(exposure.notes(numbers)))
    return replace(own, demand=demand, weight=weight, guessed=float(guessed))


def _own(item: Item, horizon: int | Literal["endless"]) -> ItemForecast:
    sales, nothing = item.sales, FixedDemand(mean=0.0)
    if item.stand_in and not len(demands.sale_days(sales)):
        weeks = stand_in.weeks_unsold(item)
        return ItemForecast(nothing, item.price, None, weeks, weeks)
    try:
        has_stock, planned = item.on_hand > 0, item.planned_prices
        fit, price = demands.held_fit(sales, has_stock, horizon, item.price, planned)
    except InputError as error:
        # A new item's first sales may not fill one period. An error with a key is the settings'.
        if not item.stand_in or error.key:
            raise
        said = NewItem.own_sales_unused(why=error.cause)
        return ItemForecast(nothing, item.price, None, warnings=(said,))
    weeks = stand_in.weeks_sold(sales, len(demands.fitted_periods(fit))) if item.stand_in else 0.0
    effects = tuple(each for each in fit.notes if each.is_about(Effects))
    demand = item.sampled.demand if item.sampled else fit.demand
    return ItemForecast(demand, price, fit, weeks, demands.silent_weeks(sales), effects=effects)


def _held(own: ItemForecast, item: Item, periods: int) -> FixedDemand:
    """At the planned prices, or else at today's."""
    prices = own.held_price if item.planned_prices is None else np.array(item.planned_prices)
    return demands.at_price(own.demand, prices, item.unit_cost, periods)
