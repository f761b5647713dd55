"""What a unit costs from a supplier in the long run, with the stock that buying there takes."""

from dataclasses import replace

from forebuy.items.item import Item
from forebuy.items.offers import Quote, Tier, quote_on
from forebuy.model import Problem
from forebuy.orders.valuation import Valuation
from forebuy.orders.valuation.cost_path import first_cost, quotes_of
from forebuy.periods import DAYS_A_YEAR, DAYS_IN


def usual_order(item: Item, valuation: Valuation, problem: Problem) -> float:
    """The sales between two order days, or the least order if that is more."""
    first, second = item.supply.order_days[:2]
    return max(_daily(valuation, problem) * (second - first), item.min_order, item.pack_size)


def whole_cost(item: Item, valuation: Valuation, problem: Problem) -> float:
    """Its price, the holding of the safety stock and of half a usual order, and what expires."""
    cost, daily = first_cost(item), _daily(valuation, problem)
    if not daily:
        return cost
    lot, safety = usual_order(item, valuation, problem), valuation.safety_stock
    a_period = float(problem.stock.holding(cost, 0)) + (1 - problem.discount_factor) * cost
    a_day = a_period / DAYS_IN[problem.period or "week"] + item.obsolescence * cost / DAYS_A_YEAR
    wasted = max((lot + safety) / (daily * item.supply.shelf_life) - 1, 0.0)
    return cost + a_day * (safety + lot / 2) / daily + wasted * (cost + item.supply.waste_cost)


def with_rises_capped(item: Item, rivals: list[Item]) -> Item:
    """A rise is worth buying ahead of only as far as no other supplier will then be cheaper."""
    if len(item.quotes) < 2:
        return item
    first, *later = item.quotes
    now = first.tiers[0].unit_cost
    return replace(item, quotes=(first, *(capped(each, rivals, now) for each in later)))


def capped(quote: Quote, rivals: list[Item], before: float) -> Quote:
    """With its rise from the cost `before` cut to what the cheapest of the `rivals` then asks."""
    day, tiers, _ = quote
    ready = (each for each in rivals if each.supply.order_days[0] <= day)
    cap = min((_dearest_from(each, day) for each in ready), default=tiers[0].unit_cost)
    cost = min(tiers[0].unit_cost, max(cap, before))
    return quote._replace(tiers=(Tier(0.0, cost), *(t for t in tiers[1:] if t.unit_cost < cost)))


def _dearest_from(item: Item, day: int) -> float:
    quotes = quotes_of(item)
    return max(each.tiers[0].unit_cost for each in quotes[quotes.index(quote_on(quotes, day)) :])


def _daily(valuation: Valuation, problem: Problem) -> float:
    return valuation.demand / DAYS_IN[problem.period or "week"]
