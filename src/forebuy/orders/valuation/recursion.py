"""A line whose order depends on more than the days that it covers, valued by its own policy."""

import math

import numpy as np

from forebuy.evaluate.state import State
from forebuy.items.item import Item
from forebuy.model import Array, ConstantCost, Problem
from forebuy.model.capacity import room_on_arrival
from forebuy.orders.valuation.cover import Cover, Outcomes
from forebuy.solver import Policy


def needs_recursion(item: Item, problem: Problem) -> bool:
    """Whether there is a reason to buy ahead, to hold back or to move the price."""
    spot, stock = problem.spot, problem.stock
    is_lumpy = np.any(spot.fixed_cost) or spot.price_breaks or spot.payment_delay
    is_limited = spot.max_order is not None or stock.capacity or not spot.enabled
    changes = spot.per_period_lengths() or stock.per_period_lengths() or "end" in item.settings
    moves = not isinstance(problem.cost, ConstantCost) or problem.price_is_free
    return bool(is_lumpy or is_limited or changes or moves)


class ByPolicy:
    """What `ByPaths` gives, from a `policy`."""

    def __init__(self, policy: Policy, cover: Cover, pack: float) -> None:
        self._policy, self._cover, self._pack = policy, cover, pack
        problem, decision = policy.problem, policy.decide()
        state = State.today(problem)
        room = room_on_arrival(problem, "spot", *state[:3], decision.price, state.on_order)
        rule = problem.order_rule("spot", 0)
        self.largest = min(rule.largest, float(room))
        self.breaks = [tier.smallest for tier in rule.tiers[1:]]
        self.order = self._in_packs(float(decision.spot_order) + cover.owed_by_order, rule.smallest)
        self.level = cover.position + self.order

    def losses(self, quantities: Array, outcomes: Outcomes, best: int) -> Array:
        """What each quantity costs against the `best`, with the holding beyond the horizon."""
        problem, worth = self._policy.problem, self._policy._order_values(quantities)
        loss = np.maximum(worth[best] - worth, 0.0)
        if problem.end.salvage_ratio > 0 and problem.periods:
            days, paths = problem.periods * self._cover.period_days, self._cover.paths
            sold = float(paths.expected(days))
            left = np.maximum(self._cover.position + quantities - sold, 0.0)
            holding = problem.stock.holding(problem.cost_now, problem.periods - 1)
            later = holding * left**2 * problem.periods / (2 * sold or math.inf)
            loss += np.maximum(later - later[best], 0.0)
        return np.asarray(loss)

    def shortage_cost(self, best: float) -> float:
        """What `losses` charges for a unit short."""
        problem = self._policy.problem
        margin = (problem.now.price or 0.0) - problem.cost_now
        return self._policy.shortage_cost + margin * problem.loses_sales

    def _in_packs(self, order: float, smallest: float) -> float:
        """The better of the whole numbers of packs on either side of `order`."""
        packs = round(order / self._pack, 6)
        near = (np.array([math.floor(packs), math.ceil(packs)]) * self._pack).round(9)
        is_allowed = (near >= smallest * (1 - 1e-9)) & (near <= self.largest * (1 + 1e-9))
        if not (order and is_allowed.any()):
            return 0.0
        near = near[is_allowed]
        return float(near[self._policy._order_values(near).argmax()])
