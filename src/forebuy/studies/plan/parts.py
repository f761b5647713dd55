"""What a spot order is for: backlog, demand, safety stock, or later periods."""

from dataclasses import dataclass

import numpy as np

from forebuy.model import Array
from forebuy.studies.plan.situation import Situation

_HIGHEST_FRACTILE = 0.999
# A quantile of the draws is off by less than this many standard deviations.
_SAMPLING_SLACK = 0.1


@dataclass(frozen=True)
class OrderParts:
    """What a spot order is for. The parts add up to it."""

    for_backlog: float
    for_demand: float
    for_safety_stock: float
    for_later: float


def order_parts(now: Situation) -> OrderParts:
    """The spot order, filling first the backlog, then demand, then the safety stock."""
    demand, order = now.demand_on_arrival, now.decision.spot_order
    ordinary = np.inf
    if order and reasons_to_store(now):
        errors = now.forecast_errors()
        ordinary = _ordinary_safety_stock(now, errors)
        if now.spare < ordinary + _SAMPLING_SLACK * errors.std():
            ordinary = np.inf
    levels = np.array([0.0, demand, demand + ordinary, np.inf])
    filled = np.clip(levels - now.left_on_arrival, 0.0, order)
    return OrderParts(*np.diff(filled, prepend=0.0).tolist())


def reasons_to_store(now: Situation) -> list[str]:
    """Whatever can make an order exceed this period's demand and safety stock."""
    spot, goes_on = now.orders[0], not now.orders_last
    later = now.problem.order_rule("spot", now.period + 1)
    has_minimum = bool(np.any(now.problem.spot.min_order))
    reasons = {
        "rise": _gain_from_storing(now) > 0,
        "fixed_cost": later.fixed_cost > 0,
        "min_order": has_minimum and not now.counts(spot.amount - spot.rule.smallest),
        "lot_size": now.problem.spot.lot_size is not None,
        "max_order": later.is_open and later.largest < np.inf,
        "price_break": spot.sits_on_break,
        "closed": goes_on and not later.is_open,
    }
    if has_minimum and goes_on and not any(reasons.values()):
        return ["later_min_order"]
    return [reason for reason, holds in reasons.items() if holds]


def _ordinary_safety_stock(now: Situation, errors: Array) -> float:
    """The myopic base-stock level less the mean demand: the newsvendor's critical fractile.

    It takes the cost to stand still, and any amount to be allowed.
    """
    problem, alpha = now.problem, now.problem.discount_factor
    kept, owed = (
        (problem.end.salvage_ratio, problem.end.backlog_ratio) if now.orders_last else (1.0, 1.0)
    )
    made_up_for = now.decision.price if problem.loses_sales else alpha * owed * now.cost
    underage = now.penalty + made_up_for - now.cost
    overage = now.holding + now.cost - alpha * kept * now.cost
    if problem.perishes and problem.shelf_life:
        overage += (now.cost + problem.stock.waste_cost) / problem.shelf_life
    if underage <= 0:
        return 0.0
    fractile = min(underage / (underage + max(overage, 0.0)), _HIGHEST_FRACTILE)
    return max(float(np.quantile(errors, fractile, method="inverted_cdf")), 0.0)


def _gain_from_storing(now: Situation) -> float:
    """What a unit that is surely needed later saves if it is bought now."""
    share = now.problem.end.salvage_ratio if now.orders_last else 1.0
    alpha, paid = now.problem.discount_factor, now.orders[0].worth_of_payment
    return paid * (alpha * share * now.next_cost - now.cost) - alpha**now.reach * now.holding
