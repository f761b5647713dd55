"""Lead times, as the recursion sees them.

With a lead time, the state is the inventory position: all that is in hand or will be there by the
time that an order of today arrives, `lag` periods on. It is counted net of the demand expected in
those periods, so it stays near 0 whatever the lag. What arrives later is `arriving` then.
"""

import math
from functools import cached_property

import numpy as np

from forebuy.model import Array, ConstantCost, FixedDemand, Problem, in_period
from forebuy.model.capacity import headroom
from forebuy.model.ordering import CLOSED, OrderRule
from forebuy.model.supply import ChannelName


def position_suffices(problem: Problem) -> bool:
    """Whether the inventory position is a sufficient state, so that the recursion is exact."""
    if problem.perishes or problem.has_uncertain_lead_times or problem.delivery_day.share:
        return False
    leads = [getattr(problem.lead_times, name) for name in problem.open_channels]
    if max(leads, default=0) <= 1:
        return True
    return max(leads) - min(leads) <= 1 and demand_is_given(problem)


def demand_is_given(problem: Problem) -> bool:
    """Whether all demand is met in the end, and neither we nor the cost can move it."""
    demand, price = problem.demand, problem.price
    if problem.loses_sales or problem.price_is_free:
        return False
    if price is None or isinstance(demand, FixedDemand) or isinstance(problem.cost, ConstantCost):
        return True
    costs = problem.cost_now * np.array([0.5, 1, 2]) + [0, 0, 1]
    net = price.bounds(costs)[0] - demand.pass_through * costs
    return bool(np.ptp(net) <= 1e-12 * costs[-1])


class Timing:
    """Which channel the spot step and the pre-order step stand for, and how late they deliver."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.open_orders = problem, problem.open_orders
        self.lists, self.repeats = problem.per_period_lengths(), not problem.varies_by_period
        names, leads = list(problem.open_channels), problem.lead_times
        self.quick: ChannelName | None = "spot" if "spot" in names else None
        self.slow: ChannelName | None = "forward" if "forward" in names else None
        if names == ["spot"] and leads.spot == 1 and not demand_is_given(problem):
            # That is a pre-order, which the recursion takes with any demand.
            self.quick, self.slow = None, "spot"
        self.lag: int = leads.spot if self.quick else 0
        if self.slow:
            self.lag = getattr(leads, self.slow) - 1
        self.first_steady = max(len(self.open_orders) - self.lag, 0)
        self._means: dict[int, float] = {}
        self._headroom: dict[tuple[ChannelName, int], float] = {}
        self._rules: dict[tuple[ChannelName | None, int], OrderRule] = {}

    def longest_list(self, *tables: str) -> int:
        """The length of the longest list by period among the keys of `tables`, or 1."""
        return max((n for key, n in self.lists.items() if key.startswith(tables)), default=1)

    def rule(self, channel: ChannelName | None, period: int) -> OrderRule:
        """The terms of `quick` or `slow`."""
        if (channel, period) not in self._rules:
            rule = self.problem.order_rule(channel, period) if channel else CLOSED
            self._rules[channel, period] = rule
        return self._rules[channel, period]

    @cached_property
    def all_rules(self) -> set[OrderRule]:
        """All the terms on which either channel ever takes an order."""
        rules: set[OrderRule] = set()
        for name, channel in self.problem.open_channels.items():
            periods = range(max(self.longest_list(name), len(channel.opening(0))))
            rules.update(self.rule(name, period) for period in periods)
        return rules - {CLOSED}

    @cached_property
    def has_jumps(self) -> bool:
        """Whether the value jumps where a lot or a least order stops fitting the store."""
        has_capacity = self.problem.stock.capacity is not None
        return has_capacity and any(rule.tiers[-1].smallest for rule in self.all_rules)

    @property
    def always_tops_up(self) -> bool:
        """Whether every period's spot order comes first, and can be as large as is needed."""
        spot = self.problem.spot
        return bool(self.quick) and spot.open is None and spot.max_order is None

    @cached_property
    def is_limited(self) -> bool:
        """Whether batches, limits or a few allowed prices put kinks into the value."""
        price, rules = self.problem.price, self.all_rules
        limited = any(r.has_batches(whole_units=False) or r.largest < math.inf for r in rules)
        limited |= price is not None and (price.is_sticky or bool(price.step))
        return limited or self.problem.stock.capacity is not None

    def mean_demand(self, period: int) -> float:
        """Demand in `period`, which is given wherever there is a lag."""
        if period not in self._means:
            problem, cost = self.problem, self._usual_cost(period)
            price = problem.list_price(cost, period)
            self._means[period] = float(problem.demand.mean_at(price, cost, period))
        return self._means[period]

    def _usual_cost(self, period: int) -> float:
        if period and isinstance(self.problem.cost, ConstantCost):
            return in_period(self.problem.cost.level, period)
        return self.problem.cost_now

    def anchor(self, period: int) -> float:
        """One period's mean demand, rounded down if demand comes in whole units."""
        mean = self.mean_demand(period)
        return math.floor(mean + 1e-9) if self.problem.demand.whole_units else mean

    def netted(self, period: int) -> float:
        """The anchors of the `lag` periods after `period`, which the position is counted net of."""
        return sum(self.anchor(period + ahead) for ahead in range(1, self.lag + 1))

    def delivery(self, period: int) -> float:
        """The contract delivery that joins the position before the orders of `period`."""
        return self.problem.delivery(period + self.lag)

    def late_order(self, period: int) -> float:
        """The open order that arrives just too late to count in the position of `period`."""
        due = period + self.lag
        return self.open_orders[due] if due < len(self.open_orders) else 0.0

    def arriving(self, period: int) -> float:
        """What the position gains from `period` to the next, apart from orders and demand."""
        moved = self.anchor(period + 1) - self.anchor(period + self.lag + 1) if self.lag else 0.0
        return self.late_order(period) + moved

    def room(self, period: int) -> tuple[float, float]:
        """The highest position after a spot order, and after mean demand and a pre-order."""
        capacity = self.problem.stock.capacity
        if capacity is None:
            return math.inf, math.inf
        sold = [self.mean_demand(period + ahead) for ahead in range(self.lag + 1) if self.lag]
        free = capacity - self.netted(period)
        coming = self.delivery(period + 1) + self.late_order(period)
        quick = free + sum(sold[:-1]) - self.headroom(self.quick, period)
        return quick, free + sum(sold[1:]) - coming

    def headroom(self, channel: ChannelName | None, period: int) -> float:
        """What `stock.overflow_risk` keeps free for an order of `quick` or `slow`."""
        if channel is None or self.problem.stock.overflow_risk is None:
            return 0.0
        if (channel, period) not in self._headroom:
            free = headroom(self.problem, channel, period, self._usual_cost(period))
            self._headroom[channel, period] = free
        return self._headroom[channel, period]

    def in_hand_by(self, period: int, inventory: Array, on_order: Array) -> Array:
        """For each state, all that is there by now and by each of the next `lag` periods."""
        arrivals = np.zeros((len(inventory), self.lag + 1))
        arrivals[:, 0], due = inventory, on_order[:, : self.lag]
        arrivals[:, 1 : due.shape[1] + 1] = due
        arrivals += [self.problem.delivery(period + ahead) for ahead in range(self.lag + 1)]
        return np.cumsum(arrivals, axis=1)

    def position(self, period: int, inventory: Array, on_order: Array) -> Array:
        """The recursion's state: the inventory position, net of `netted` and of this `delivery`."""
        if not self.lag:
            return inventory
        there = self.in_hand_by(period, inventory, on_order)[:, -1]
        return there - self.delivery(period) - self.netted(period)

    @cached_property
    def today(self) -> tuple[Array, Array]:
        """Today's inventory and open orders, as one state."""
        return np.array([self.problem.now.inventory]), np.array([self.open_orders], dtype=float)

    @cached_property
    def position_now(self) -> float:
        """Today's `position`."""
        return float(self.position(0, *self.today)[0])
