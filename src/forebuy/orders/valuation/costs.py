"""What the outcomes of an order cost.

Stock that is left at the next delivery is worth what it cost, as it saves buying as much. From that
comes its chance of spoiling, and its holding for as long as no order would have been needed anyway.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forebuy.model import Array
from forebuy.orders.valuation.cover import Cover, Outcomes

_MOST_GROWTH = 4.0
_LONGEST_DAYS = 3650
# The weights were chosen by simulation. docs/evidence.md has what they achieve.
_LEAD_WEIGHT, _LASTING_WEIGHT = 0.5, 3.0
_WASTE_WEIGHT, _FRESHEST_WEIGHT = 0.7, 0.45


@dataclass(frozen=True)
class UnitCosts:
    """For a unit: `holding` it or being `owed` it for a period, a `lost` sale, and its `waste`."""

    holding: float
    owed: float
    lost: float
    waste: float


@dataclass(frozen=True, eq=False)
class OrderCosts:
    """For an order in whole `pack`s, of at least `least`. With none in stock it would be `level`.

    Without a `level`, what is left is taken to be needed at once.
    """

    cover: Cover
    unit: UnitCosts
    pack: float
    least: float
    level: float | None = None

    def of_shortage(self, outcomes: Outcomes) -> Array:
        """What being short costs, for each quantity."""
        return self.unit.lost * outcomes.unmet + self.unit.owed * outcomes.owed

    def of_stock(self, orders: Array, outcomes: Outcomes) -> Array:
        """What holding and waste cost."""
        holding = self.unit.holding * (outcomes.held + self._surplus(orders))
        return holding + self.unit.waste * (outcomes.waste + outcomes.later_waste)

    def to_choose_by(self, orders: Array, outcomes: Outcomes) -> Array:
        """Both, weighted for what today's order does to the next ones."""
        weighted = outcomes._replace(
            held=self.holding_weight * outcomes.held,
            later_waste=self._waste_weight * outcomes.later_waste,
        )
        return self.of_shortage(outcomes) + self.of_stock(orders, weighted)

    @property
    def is_worth_stocking(self) -> bool:
        """Whether the sales that the least order saves pay for its waste and all its holding."""
        cover, least = self.cover, self.least
        orders = np.array([0.0, least])
        outcomes, sold = cover.outcomes(orders), max(self._turnover * least, 1e-300)
        wasted = np.diff(outcomes.waste + outcomes.later_waste)[0]
        days = cover.days * (least + cover.paths.is_counted) / (2 * sold)
        periods = max(min(days, cover.supply.shelf_life) / cover.period_days - 0.5, 0.0)
        held = max(least * periods, np.diff(outcomes.held)[0]) + np.diff(self._surplus(orders))[0]
        spent = self.unit.holding * held + self.unit.waste * wasted
        return bool(self.unit.lost * (least - wasted) > spent)

    @cached_property
    def holding_weight(self) -> float:
        """With lost sales, what is left cannot be known when the next orders are placed. So a unit
        too many is held for some of the lead time as well, and longer if errors last.
        """
        cover = self.cover
        cycles = float(np.mean(cover.supply.lead_days)) / cover.days * cover.loses_sales
        lasting = _LASTING_WEIGHT * cover.paths.correlation(float(cover.demand.mean()))
        return math.sqrt(1 + (_LEAD_WEIGHT + lasting) * cycles * self._turnover)

    @cached_property
    def _waste_weight(self) -> float:
        """To order less is partly just to put the risk of waste off. If the least order lasts
        several cycles, each bears its share.
        """
        supply, turnover = self.cover.supply, max(self._turnover, 1e-9)
        quick = _WASTE_WEIGHT - _FRESHEST_WEIGHT * supply.freshest_first**2
        cycles = (1 - (1 - turnover) ** max(supply.shelf_life / self.cover.days, 1)) / turnover
        return float((turnover * quick + 1 - turnover) / cycles)

    @cached_property
    def _turnover(self) -> float:
        """The share of the least order that sells in a cycle."""
        return float(np.minimum(self.cover.demand / self.least, 1.0).mean())

    def _surplus(self, orders: Array) -> Array:
        """The periods for which units are held later in packs that would not have been bought."""
        if self.level is None:
            return np.zeros(len(orders))
        thresholds, periods, sold = self._later_orders
        beyond = np.maximum(orders[:, None] - thresholds, 0.0)
        held = self.pack * np.floor(beyond / self.pack) @ periods
        # After the last of those days it sells at the average, until it would expire.
        left, days = beyond[:, -1], periods.sum() * self.cover.period_days
        lasts = max(self.cover.supply.shelf_life - self.cover.days - days, 0.0)
        longest = min(lasts, _LONGEST_DAYS)
        days = np.minimum(left / max(sold, 1e-300), longest)
        return np.asarray(held + days * (left - days * sold / 2) / self.cover.period_days)

    @cached_property
    def _later_orders(self) -> tuple[Array, Array, float]:
        """For each later order day: the order of today that would leave just enough by then, and
        the periods that its own order covers. Also the mean demand of a day.
        """
        assert self.level is not None
        cover, supply, paths = self.cover, self.cover.supply, self.cover.paths
        days = np.array([*supply.order_days, supply.order_days[-1] + cover.days], dtype=float)
        ends = days[1:] + np.mean(supply.lead_days)
        sold, levels = paths.expected(days[:-1]), later_levels(cover, self.level, days)
        if paths.is_counted:
            levels = np.ceil(levels - 0.5) - 1
        stock = cover.in_hand + float(cover.shorts.mean()) * cover.loses_sales - cover.waste
        coming = sum((c.units * (np.mean(c.days) < ends) for c in supply.coming), 0 * ends)
        thresholds = levels + max(self.least - self.pack, 0.0) + sold - stock - coming
        lasting = np.minimum(days - days[0], supply.shelf_life)
        periods = np.diff(lasting) / cover.period_days
        return thresholds[1:], periods[1:], float(paths.daily.mean())


def later_levels(cover: Cover, level: float, days: Array) -> Array:
    """The position to aim at on each of the order `days` but the last, if today's is `level`."""
    paths, ends = cover.paths, days[1:] + np.mean(cover.supply.lead_days)
    means, first = paths.expected(ends) - paths.expected(days[:-1]), float(paths.expected(ends[0]))
    growth = np.minimum(means / max(first, 1e-300), _MOST_GROWTH)
    return np.maximum(means + (level - first) * np.sqrt(growth), 0.0)
