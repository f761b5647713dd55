"""How a line's forecast until the next delivery compares with its recent sales, and why."""

from typing import NamedTuple

import numpy as np

from forebuy.items.item import Item
from forebuy.orders.valuation import demand as demands
from forebuy.orders.valuation.forecast import ItemForecast
from forebuy.orders.valuation.paths import DemandPaths
from forebuy.periods import DAYS_IN

_RECENT_DAYS = 91


class Drivers(NamedTuple):
    """The `recent` sales would come to so many units. The fit has these factors on them."""

    recent: float
    season: float = 1.0
    promotion: float = 1.0
    price: float = 1.0


def drivers_of(item: Item, forecast: ItemForecast, paths: DemandPaths, days: int) -> Drivers | None:
    """For the coming `days`. There are none unless the item's own fit is the whole forecast."""
    if not (fit := forecast.fit) or forecast.weight:
        return None
    length = DAYS_IN[item.sales.period or "week"]
    count = round(_RECENT_DAYS / length)
    recent = days * float(demands.sold(fit)[-count:].mean()) / length
    if item.sampled or item.horizon == "endless":
        return Drivers(recent)
    weights = np.diff(paths.edges.clip(0, days))
    prices = forecast.held_price if item.planned_prices is None else item.planned_prices
    factors = fit._forecast.factors_ahead(len(weights), prices, count)
    return Drivers(recent, *np.average(factors, axis=0, weights=weights).tolist())
