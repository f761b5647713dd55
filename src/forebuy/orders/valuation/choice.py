"""A line's own order: the one that costs least, or the least that keeps to a service target."""

import math
from collections.abc import Callable

import numpy as np

from forebuy.items.item import Item, Target
from forebuy.model import Array
from forebuy.orders.valuation.costs import OrderCosts
from forebuy.orders.valuation.cover import Cover

_MOST_POSITIONS, _POSITIONS_IN_AN_SD = 12, 4
_ROUNDING = 1e-9
_STEADY = 0.01
# Costs are compared at least this share of the demand apart, so that rounding does not decide.
_FINEST = 1e-6


def cheapest(costs: OrderCosts) -> float:
    """The whole packs beyond which another costs more than it saves."""
    cover, pack, least = costs.cover, costs.pack, costs.least
    step = max(pack, _FINEST * float(cover.needs.mean()))

    def does_not_pay(order: float, more: float) -> bool:
        orders = np.array([order, order + more])
        without, with_more = costs.to_choose_by(orders, cover.outcomes(orders))
        return bool(with_more >= without * (1 - _ROUNDING * _FINEST))

    order = _least(lambda each: does_not_pay(each, step), pack, cover.ample)
    if 0 < order < least:
        order = 0.0 if does_not_pay(0.0, least) else least
    # A shelf that is left empty stays so. What counts then is whether the item is worth stocking.
    if not order and cover.loses_sales and cover.is_bare and costs.is_worth_stocking:
        return least
    return order


def for_target(cover: Cover, target: Target, pack: float, least: float) -> float:
    """The least order that meets the `target` over many cycles.

    Packs put the stock anywhere from a reorder point to a pack above it, so the service that counts
    is the mean over that range (Hadley and Whitin's (R, nQ) policy). Demand that no order could
    serve, as the goods expire first, does not count.
    """
    name, wanted = target
    is_fill_rate = name == "fill_rate"

    def missed(orders: Array) -> Callable[[float], Array]:
        field = "short" if is_fill_rate else "stockouts"
        return lambda order: getattr(cover.outcomes(order, orders), field)

    at_best = float(missed(np.zeros(1))(cover.ample)[0])
    reachable = (float(cover.demand.mean()) if is_fill_rate else cover.periods) - at_best
    allowed = (1 - wanted + _ROUNDING) * max(reachable, 0.0)

    def meets(width: float) -> Callable[[float], bool]:
        extras, shares = _positions(cover, width)
        return lambda order: bool(shares @ (missed(extras)(order) - at_best) <= allowed)

    order = _least(meets(pack), pack, cover.ample)
    if order and least > pack and meets(max(pack, least - float(cover.demand.mean())))(0.0):
        order = 0.0
    # However large the pack, customers who wait are served, and a shelf is not left empty.
    if not order and is_fill_rate and reachable > 0 and cover.is_bare:
        order = least
    order = max(order, in_packs(-cover.position, pack))
    return max(order, least) if order else 0.0


def in_packs(units: float, pack: float) -> float:
    """The least whole packs that hold these `units`."""
    return round(math.ceil(units / pack - _ROUNDING) * pack, 9)


def least_in_packs(item: Item) -> float:
    """The smallest order that its supplier takes."""
    return in_packs(max(item.min_order, item.pack_size), item.pack_size)


def _positions(cover: Cover, width: float) -> tuple[Array, Array]:
    """Stocks from 0 to `width` above the reorder point, and the share of cycles at each.

    They lie closer where shortages are likely, and those that can never be short are left out.
    Stock gets no further above it than what sells before it expires. Steady sales may bring it to
    the same place in every cycle, so there the worst one counts.
    """
    unit, later = float(cover.paths.is_counted), cover.supply.shelf_life - cover.days
    if cover.needs.std() < _STEADY * cover.demand.mean():
        width = 0.0
    if later < math.inf:
        width = min(width, max(later, 0) * float(cover.demand.mean()) / cover.days)
    if (span := min(width, float(cover.needs.max()) + unit)) <= unit:
        return np.zeros(1), np.ones(1)
    sd = max(float(cover.needs.std()), _FINEST * span)
    count = min(_POSITIONS_IN_AN_SD * span / sd, _MOST_POSITIONS)
    edges = span * np.linspace(0, 1, math.ceil(count) + 1) ** 2
    edges = np.unique(edges.round()) if unit else edges
    return (edges[:-1] + edges[1:] - unit) / 2, np.diff(edges) / max(width, edges[-1])


def _least(holds: Callable[[float], bool], pack: float, ample: float) -> float:
    """The least whole packs for which a condition `holds`, by bisection. It does for `ample`."""
    if holds(0.0):
        return 0.0
    too_few, enough = 0, math.ceil(ample / pack - _ROUNDING)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if holds(middle * pack) else (middle, enough)
    return round(enough * pack, 9)
