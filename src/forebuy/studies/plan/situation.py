"""A decision in the state where it was taken, and the figures that explain it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forebuy.model import Array, Problem
from forebuy.solver import Decision
from forebuy.studies.draws import draw_demand
from forebuy.summary import money, quantity

_DEMAND_DRAWS = 20_000
_HIGHEST_SERVICE = 0.999
_ROUNDING = 1e-6
# A quantile of the draws is off by less than this many standard deviations.
_SAMPLING_SLACK = 0.1


@dataclass(frozen=True)
class OrderParts:
    """What a spot order is for. The parts add up to it."""

    for_backlog: float
    for_demand: float
    for_safety_stock: float
    for_later: float


@dataclass(frozen=True, eq=False)
class Situation:
    """What was decided with `inventory` in stock at the spot `cost`, in `period`."""

    problem: Problem
    inventory: float
    cost: float
    period: int
    decision: Decision

    def quantity(self, value: float) -> str:
        """A quantity in the problem's unit."""
        return quantity(value, self.problem.unit)

    def money(self, value: float) -> str:
        """An amount in the problem's currency."""
        return money(value, self.problem.currency)

    def counts(self, amount: float) -> bool:
        """Whether a quantity is positive by more than rounding."""
        scale = max(self.decision.expected_demand, self.decision.spot_order, abs(self.on_hand))
        return bool(amount > _ROUNDING * scale)

    @property
    def on_hand(self) -> float:
        """The stock once the contract has delivered."""
        return self.inventory + self.problem.delivery(self.period)

    @property
    def is_last(self) -> bool:
        """Whether the horizon ends with this period."""
        return self.period + 1 == self.problem.periods

    @property
    def room(self) -> float:
        """The space left in the store after the spot order."""
        after_spot: float = self.on_hand + self.decision.spot_order
        return (self.problem.stock.capacity or np.inf) - after_spot

    @cached_property
    def next_cost(self) -> float:
        """The expected spot cost of the next period."""
        return float(self.problem.cost.expected_next(self.cost, self.period))

    @property
    def holding(self) -> float:
        """The cost of a unit left at the end of the period."""
        return float(self.problem.stock.holding(self.cost, self.period))

    @property
    def penalty(self) -> float:
        """The cost of a unit short at the end of the period."""
        return float(self.problem.stock.penalty(self.cost, self.period))

    @property
    def gain_from_storing(self) -> float:
        """What a unit that is surely needed later saves if it is bought now."""
        share = self.problem.end.salvage_ratio if self.is_last else 1.0
        return self.problem.discount_factor * share * self.next_cost - self.holding - self.cost

    @cached_property
    def demand_sd(self) -> float:
        """The standard deviation of this period's demand."""
        return float(self.problem.demand.sd_at(self.decision.expected_demand, self.period))

    @cached_property
    def demands(self) -> Array:
        """A fixed sample of this period's demand."""
        mean = np.full(_DEMAND_DRAWS, self.decision.expected_demand)
        return draw_demand(self.problem, mean, self.period, (0,))

    @cached_property
    def parts(self) -> OrderParts:
        """The spot order, filling first the backlog, then demand, then the safety stock."""
        demand, order = self.decision.expected_demand, self.decision.spot_order
        ordinary = self._ordinary_safety_stock() if order and self.reasons_to_store else np.inf
        if self.decision.safety_stock < ordinary + _SAMPLING_SLACK * self.demand_sd:
            ordinary = np.inf
        levels = np.array([0.0, demand, demand + ordinary, np.inf])
        filled = np.clip(levels - self.on_hand, 0.0, order)
        return OrderParts(*np.diff(filled, prepend=0.0).tolist())

    @cached_property
    def reasons_to_store(self) -> list[str]:
        """Whatever can make an order exceed this period's demand and safety stock."""
        spot, order = self.problem.spot, self.decision.spot_order
        reasons = {
            "rise": self.gain_from_storing > 0,
            "fixed_cost": spot.fixed_cost > 0 and not self.is_last,
            "min_order": spot.min_order > 0 and not self.counts(order - spot.order_range()[0]),
            "lot_size": spot.lot_size is not None,
            "max_order": spot.max_order is not None and not self.is_last,
        }
        if spot.min_order > 0 and not self.is_last and not any(reasons.values()):
            return ["later_min_order"]
        return [reason for reason, holds in reasons.items() if holds]

    def _ordinary_safety_stock(self) -> float:
        """The newsvendor's buffer if the cost stood still and any amount could be ordered."""
        problem, alpha = self.problem, self.problem.discount_factor
        kept, owed = (
            (problem.end.salvage_ratio, problem.end.backlog_ratio) if self.is_last else (1.0, 1.0)
        )
        made_up_for = self.decision.price if problem.loses_sales else alpha * owed * self.cost
        too_few = self.penalty + made_up_for - self.cost
        too_many = self.holding + self.cost - alpha * kept * self.cost
        if too_few <= 0:
            return 0.0
        service = min(too_few / (too_few + max(too_many, 0.0)), _HIGHEST_SERVICE)
        level = float(np.quantile(self.demands, service, method="inverted_cdf"))
        return max(level - self.decision.expected_demand, 0.0)
