"""What to charge when a line's cost changes."""

import math
from typing import NamedTuple

import numpy as np

from forebuy.fit.demand import DemandFit
from forebuy.items.item import Item
from forebuy.model import FixedDemand
from forebuy.orders.valuation import demand as demands
from forebuy.orders.valuation.cost_path import cost_of, quotes_of
from forebuy.orders.valuation.forecast import ItemForecast
from forebuy.periods import DAYS_IN

# A cost that holds for less, and then turns back, is a deal and leaves the price alone.
_LASTING_DAYS = 91
_LEAST_CHANGE = 0.001
_FURTHEST = 0.10
_PRICES_BEFORE = 9


class Suggested(NamedTuple):
    """A selling `price` from `day` on. One that is not from the curve keeps the margin's share.

    From `low` to `high` are the best prices on the slopes that the sales support, and the
    `price` itself, which may stop short of them.
    """

    price: float
    day: int
    low: float
    high: float
    is_from_curve: bool


def suggested_price(item: Item, fit: DemandFit | None, price: float | None) -> Suggested | None:
    """For the first lasting change from the regular cost, if the item has a `price`."""
    if not (price and item.is_cost_known and (change := _lasting_change(item))):
        return None
    day, cost = change
    if fit and _is_passed_on(fit, price, cost / item.unit_cost - 1, has_begun=not day):
        return None
    kept = price * cost / item.unit_cost
    if not fit or not (best := _best_prices(fit, price, cost)):
        return Suggested(kept, day, kept, kept, False)
    # The curve says nothing far from the prices seen, once those have moved with the cost.
    seen = [demands.price_as_seen(fit, price * (1 + side * _FURTHEST)) for side in (-1, 1)]
    ends = np.outer(seen, [1.0, cost / item.unit_cost])
    new = float(np.clip(best[0], ends.min(), ends.max()))
    if new <= cost:
        return Suggested(kept, day, kept, kept, False)
    return Suggested(new, day, min(new, *best), max(new, *best), True)


def price_to_accept(item: Item, forecast: ItemForecast) -> tuple[float, int] | None:
    """The price that the list suggests and its first day, for a change of cost or without one."""
    fit, price = forecast.fit, forecast.price
    if suggested := suggested_price(item, fit, price):
        return suggested.price, suggested.day
    if not (fit and price and item.is_cost_known) or item.settings.get("price"):
        return None
    better = demands.better_price(fit, price, item.unit_cost)
    return (better.price, 0) if better else None


def planned_with(item: Item, forecast: ItemForecast, price: float, day: int) -> list[float]:
    """Each period's price, with the new one from the period that starts nearest to its `day`.

    A promotion that is planned keeps its share off. It is empty if the forecast cannot follow.
    """
    period = item.settings["period"]
    is_given = item.sampled or item.pool
    if is_given or item.sales.period != period or not isinstance(item.horizon, int):
        return []
    old = forecast.price or price
    prices = np.full(item.horizon, old if item.planned_prices is None else item.planned_prices)
    edges = item.sales.edges(item.date, item.horizon)
    is_new = (edges[:-1] + edges[1:]) / 2 > day
    return np.where(is_new, prices * price / old, prices).tolist()  # type: ignore[no-any-return]


def _is_passed_on(fit: DemandFit, price: float, change: float, has_begun: bool) -> bool:
    """Whether `price` is a new one that already follows the cost's `change`.

    A stock sheet often keeps the old cost for weeks after the price was raised.
    """
    seen = demands.fitted_periods(fit).price
    seen = seen[~np.isnan(seen)]
    is_other = ~np.isclose(seen, price, rtol=2 * _LEAST_CHANGE)
    since = int(is_other[::-1].argmax()) if is_other.any() else math.inf
    if since * DAYS_IN[fit.period or "week"] > _LASTING_DAYS:
        return False
    before = float(np.median(seen[: len(seen) - int(since)][-_PRICES_BEFORE:]))
    share = (price / before - 1) / change
    return share >= 0.5 if has_begun and since else 0.8 <= share <= 1.25


def _best_prices(fit: DemandFit, price: float, cost: float) -> list[float]:
    """On the fitted curve and at both ends of its slope, or none if one of those has no best."""
    if isinstance(fit.demand, FixedDemand) or not demands.price_as_seen(fit, price):
        return []
    if abs(demands.price_as_seen(fit, price) / price - 1) > _FURTHEST:
        return []
    best = [float(curve.best_price(cost)) for curve in (fit.demand, *fit.slope_ends())]
    return best if all(map(math.isfinite, best)) else []


def _lasting_change(item: Item) -> tuple[int, float] | None:
    """Its first day, and the cost of the least order from then."""
    quotes, regular = quotes_of(item), item.unit_cost
    costs = [cost_of(quote, max(item.min_order, item.pack_size)) for quote in quotes]
    for place, (quote, cost) in enumerate(zip(quotes, costs, strict=True)):
        later = zip(quotes[place:], costs[place:], strict=True)
        soon = [each for q, each in later if q.first_day < quote.first_day + _LASTING_DAYS]
        turns_back = any((each - cost) * (cost - regular) < 0 for each in soon)
        if abs(cost / regular - 1) >= _LEAST_CHANGE and not turns_back:
            return quote.first_day, cost
    return None
