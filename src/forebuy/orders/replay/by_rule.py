"""The spreadsheet's orders and transfers in a replay, with an entry for each safety factor.

A depot orders for its shops' sales against all their stock, and shares a shortage in proportion.
"""

import math
from collections.abc import Sequence

import numpy as np

from forebuy.model import Array
from forebuy.orders.inputs.limits import least_order
from forebuy.orders.replay.stock_point import StockPoint
from forebuy.periods import DAYS_IN
from forebuy.studies.real_sales.spreadsheet import SHIFTS, order_up_to, safety_factors


def by_rule(points: Sequence[tuple[StockPoint, int]]) -> dict[StockPoint, Array]:
    """For each of the `points`, at its step."""
    orders = {point: _wanted(point, step) for point, step in points if not point.shops}
    for depot, step in points:
        if depot.shops:
            wanted = {
                shop: orders[shop] for shop, _ in depot.open_shops(step) if orders[shop].any()
            }
            sent = _sent(depot, step, wanted) if wanted else {}
            orders |= sent | {depot: _wanted(depot, step, sum(sent.values(), 0.0))}
    return orders


def _sent(depot: StockPoint, step: int, wanted: dict[StockPoint, Array]) -> dict[StockPoint, Array]:
    claims = sum(wanted.values()) + _own_claim(depot, step, next(iter(wanted)))
    held = depot.shelf.lasting(max(shop.replay.lead for shop in wanted))[1:]
    share = np.minimum(held / np.maximum(claims, 1e-9), 1.0)
    sent, left_over = {}, np.zeros(len(SHIFTS))
    for shop, units in wanted.items():
        due = left_over + share * units
        sent[shop] = _rounded_down(shop, np.minimum(due, units))
        left_over = due - sent[shop]
    return sent


def _wanted(point: StockPoint, step: int, leaving: Array | float = 0.0) -> Array:
    replay = point.replay
    if step not in replay.rule_steps:
        return np.zeros(len(SHIFTS))
    following = next(each for each in replay.rule_steps if each > step)
    covered, share = following + replay.lead - step, _periods_in_a_step(point)
    lately, shops = point.all_sold_lately(step), point.open_shops(step)
    # A buyer does not count on stock that will expire first.
    expiring = point.shelf.expiring(covered - 1, lately.mean() * share)[1:]
    periods = covered * share + replay.line.trip / DAYS_IN[replay.steps.period]
    level = order_up_to(lately, periods, _factors(point)) + expiring
    in_shops = sum(shop.shelf.position[1:] for shop, _ in shops)
    return _up_to(point, level - in_shops, point.shelf.position[1:], leaving)


def _own_claim(depot: StockPoint, step: int, shop: StockPoint) -> Array:
    """For its own customers, until that `shop` orders again."""
    first, second = shop.replay.rule_steps[:2]
    periods = (second - first) * _periods_in_a_step(depot)
    return order_up_to(depot.sold_lately(step), periods, _factors(depot)).clip(min=0)


def _periods_in_a_step(point: StockPoint) -> float:
    return DAYS_IN[point.replay.steps.step] / DAYS_IN[point.replay.steps.period]


def _factors(point: StockPoint) -> Array:
    if target := point.problem.stock.target:
        return safety_factors(target[1])
    return safety_factors(point.advice[0].valuation.service_level if point.advice else 0.5)


def _up_to(point: StockPoint, level: Array, position: Array, leaving: Array | float) -> Array:
    """Up to each `level` in the line's packs, and within its limits after what is `leaving`."""
    replay, problem, line = point.replay, point.problem, point.replay.line
    packs = np.ceil((level - position) / line.pack_size - 1e-9)
    order = np.where(packs > 0, np.maximum(packs * line.pack_size, least_order(line)), 0.0)
    if line.stock.min_stock or line.stock.max_stock is not None or replay.item.is_left:
        floor, ceiling = np.transpose([point.past.limits(each) for each in position - leaving])
        order = np.clip(order, floor, ceiling)
    usual = np.nanmean(replay.actual.quantity[: replay.first]) / DAYS_IN[replay.steps.period]
    left = np.maximum(position - line.lead_days * usual, 0.0)
    most = np.minimum((problem.stock.capacity or math.inf) - left, problem.terms("spot", 0).largest)
    return np.minimum(order, _rounded_down(point, most))


def _rounded_down(point: StockPoint, units: Array) -> Array:
    """To an order that may be placed."""
    line = point.replay.line
    packed = np.floor(units / line.pack_size + 1e-9) * line.pack_size
    return np.where(packed >= least_order(line), packed, 0.0)
