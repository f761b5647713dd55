"""The solver's independent check: try every spot order, pre-order and price on a lattice.

It shares no code with Forebuy and assumes no structure: no concavity, no base stock, no split
into steps. Its error is second order in the step if every limit, delivery and certain demand is
a whole number of steps. `measure` says how large it is. Lead times and sticky prices are left to
`enumeration.py`.
"""

import math
from dataclasses import dataclass
from functools import cache

import brute_force_model as model
import numpy as np
from brute_force_model import setting
from numba import njit
from numpy.lib.stride_tricks import sliding_window_view

FORBIDDEN = -1e200
SLACK = 1e-6


@njit(cache=True)
def _best_price_and_preorder(
    takings, ahead, chances, shorts, values, means, orders, bills, room, lost
):
    """For each stock after the spot order, the best of all prices and pre-orders.

    `ahead[price, y]` is E V(y − D). When sales are lost, the lattice starts at 0, `values` is 0
    below it, and a pre-order q puts a floor of q under the next stock. `ahead` is overwritten.
    Plain loops compile several times quicker than array expressions.
    """
    size = takings.shape[1]
    best = np.full(size, FORBIDDEN)
    for price in range(len(means)):
        future, now, short = ahead[price], takings[price], shorts[price]
        floor = 0
        for choice in range(len(orders)):
            order, bill = orders[choice], bills[choice]
            count = size - order
            if order:
                count = min(count, math.floor(room + means[price] - order + SLACK) + 1)
            if count <= 0 or (lost and order and order > room + SLACK):
                break
            later = future[order:]
            if not lost:
                for x in range(count):
                    best[x] = max(best[x], now[x] + later[x] - bill)
                continue
            while floor < order:
                rest, chance, value = future[floor:], chances[price, 1:], values[floor]
                for x in range(size - floor):
                    rest[x] -= chance[x] * value
                floor += 1
            for x in range(count):
                best[x] = max(best[x], now[x] + later[x] + short[x + 1] * values[order] - bill)
    return best


@njit(cache=True)
def _best_spot_order(stocked, orders, bills, fullest):
    best = stocked.copy()
    for choice in range(1, len(orders)):
        after = stocked[orders[choice] :]
        for stock in range(fullest - orders[choice] + 1):
            best[stock] = max(best[stock], after[stock] - bills[choice])
    return best


class BruteForce:
    """The best profit of `scenario` with stock from `lowest` to `highest` in steps of `step`.

    Whole-unit demand keeps a lattice of 1, and `step` only spaces the mean demands.
    """

    def __init__(self, scenario, step, lowest, highest, cost_fineness=2):
        self.scenario, self.price_step, self.fineness = scenario, step, cost_fineness
        self.step = 1.0 if model.counts_units(scenario) else step
        self.lost = setting(scenario, "stock.shortage") == "lost"
        first = 0 if self.lost else math.floor(lowest / self.step)
        self.stock = self.step * np.arange(first, math.ceil(highest / self.step) + 1)
        self.capacity = setting(scenario, "stock.capacity", default=10 * (highest - lowest))
        self.discount = scenario.get("discount", 1.0)
        self.periods = None if scenario["horizon"] == "endless" else scenario["horizon"]
        self._offers, self._demand = cache(self._offers), cache(self._demand)
        tables = {key: scenario.get(key, {}) for key in ("demand", "stock", "price")}
        self.seasonal = model.has_lists(tables)
        self.average = None
        self.tomorrow = self._backward() if self.periods else self._settle()
        self.today = self._values(0, model.cost_today(scenario), self.tomorrow)

    @property
    def profit(self):
        """The expected profit today, or the average of a period."""
        if self.average is not None:
            return self.average
        return self.value(setting(self.scenario, "now.inventory"))

    def value(self, inventory):
        """The expected profit from today's cost, to within a constant if it is an average."""
        return float(np.interp(inventory, self.stock, self.today))

    def worth(self, inventory, spot_order, forward_order, price):
        """The expected profit of any decision today, on the lattice or off it."""
        cost = model.cost_today(self.scenario)
        mean = float(model.mean_demand(self.scenario, price, cost, 0))
        # Sharing a certain or listed demand between two lattice points would invent a shortage.
        noise = self.scenario["demand"].get("noise", {"distribution": "empirical"})
        is_listed = noise.get("distribution") == "empirical"
        shift = mean if is_listed and "relative_noise" not in self.scenario["demand"] else 0.0
        first, chances = model.demand_chances(self.scenario, 0, mean - shift, self.step)
        demand = shift + self.step * (first + np.arange(len(chances)))
        stocked = inventory + self._delivery(0) + spot_order
        left = np.maximum(stocked - demand, 0 if self.lost else -np.inf)
        future = self._extended(self._ahead(0, cost, self.tomorrow), left + forward_order)
        margin, leftover = self._rates(0, cost, price)
        takings = margin * (stocked - demand) + leftover * np.maximum(stocked - demand, 0)
        bills = model.bill(self.scenario, "spot", 0, cost, spot_order)
        bills += model.bill(self.scenario, "forward", 0, cost, forward_order)
        sales = price * (stocked if self.lost else mean)
        return float(sales + chances @ (takings + future) - bills - self._payment(0))

    def price_rounding(self):
        """The most that revenue's bend can hide between two listed prices, over all periods."""
        cost = model.cost_today(self.scenario)
        prices = model.price_list(self.scenario, cost, 0, self.price_step)[1:-1]
        revenue = prices * model.mean_demand(self.scenario, prices, cost, 0)
        periods = self.periods or (1 if self.discount == 1 else 1 / (1 - self.discount))
        bend = np.median(abs(np.diff(revenue, 2))) if len(prices) > 2 else 0.0
        bend *= model.ladder(self.scenario) is None
        return periods * float(bend) / 8 + 1e-6 * abs(self.profit)

    def _backward(self):
        ratios = (
            setting(self.scenario, "end.salvage_ratio"),
            setting(self.scenario, "end.backlog_ratio", default=1.0),
        )
        settled = self.stock * np.where(self.stock > 0, *ratios)
        values = np.outer(self._levels(self.periods), settled)
        for period in range(self.periods - 1, 0, -1):
            values = np.array([self._values(period, c, values) for c in self._levels(period)])
        return values

    def _settle(self):
        """Value iteration, until every state gains the same. The rest is a geometric series."""
        values = np.zeros((len(self._levels(0)), len(self.stock)))
        for _ in range(2000):
            gains = np.array([self._values(0, c, values) for c in self._levels(0)]) - values
            if np.ptp(gains) < 1e-7 * np.ptp(values):
                break
            values += gains if self.discount < 1 else 0.8 * gains  # damping ends order cycles
        else:
            raise AssertionError("the brute force did not settle")
        gain = float(np.median(gains))
        if self.discount == 1:
            self.average = gain
            return values + gains
        return values + gains + gain * self.discount / (1 - self.discount)

    def _values(self, period, cost, next_values):
        """One period of the recursion, at one cost and every stock."""
        means, first, chances, takings = self._offers(period if self.seasonal else 0, cost)
        size, reach = len(self.stock), chances.shape[1]
        values = self._ahead(period, cost, next_values)
        points = np.arange(1 - reach - first, size - first)
        padded = self._extended(values, self.stock[0] + self.step * points)
        if self.lost:
            padded[points < 0] = 0
        ahead = chances[:, ::-1] @ np.ascontiguousarray(sliding_window_view(padded, size))
        from_zero = np.zeros((len(means), max(size, first + reach) + 1))
        negative = min(max(-first - 1, 0), reach)
        from_zero[:, max(first + 1, 0) :][:, : reach - negative] = chances[:, negative:]
        from_zero[:, 0] += chances[:, :negative].sum(axis=1)
        room = (self.capacity - self._delivery(period + 1) - self.stock[0]) / self.step
        preorders = self._orders("forward", period, cost)
        demand = from_zero, np.maximum(1 - np.cumsum(from_zero, axis=1), 0)
        stocked = _best_price_and_preorder(
            takings, ahead, *demand, values, means / self.step, *preorders, room, self.lost
        )
        fullest = np.searchsorted(self.stock, self.capacity + SLACK * self.step) - 1
        delivered = _best_spot_order(stocked, *self._orders("spot", period, cost), fullest)
        arrived = self.stock + self._delivery(period)
        return self._extended(delivered, arrived) - self._payment(period)

    def _offers(self, period, cost):
        """For each price: its mean demand, demand's chances, and the takings at each stock."""
        prices = model.price_list(self.scenario, cost, period, self.price_step)
        means = model.mean_demand(self.scenario, prices, cost, period)
        # Rounded, the same mean at another cost finds its chances in the cache.
        each = [self._demand(period, float(f"{mean:.13g}")) for mean in means]
        first = min(start for start, _ in each)
        chances = np.zeros((len(each), max(start + len(row) for start, row in each) - first))
        for target, (start, row) in zip(chances, each, strict=True):
            target[start - first :][: len(row)] = row
        # Each step of stock adds to what is left the chance that demand lies below it.
        steps = np.round(self.stock / self.step).astype(int) - first
        below = np.ones((len(each), max(chances.shape[1], steps[-1]) + 1))
        below[:, 0], below[:, 1 : chances.shape[1] + 1] = 0.0, np.cumsum(chances, axis=1)
        left = self.step * np.cumsum(below, axis=1).take(np.maximum(steps, 0), axis=1)
        margin, leftover = self._rates(period, cost, prices[:, None])
        sales = prices[:, None] * (self.stock if self.lost else means[:, None])
        takings = sales + margin * (self.stock - means[:, None]) + leftover * left
        return means, first, chances, takings

    def _demand(self, period, mean):
        return model.demand_chances(self.scenario, period, mean, self.step)

    def _rates(self, period, cost, price):
        """What x − D and (x − D)⁺ add to the sales: short is left less (x − D)."""
        holding, penalty = model.stock_rates(self.scenario, period, cost)
        return penalty, -holding - penalty - (price if self.lost else 0)

    def _orders(self, channel, period, cost):
        """Every allowed order in steps, 0 first, and what each costs."""
        orders = np.arange(len(self.stock))
        allowed = model.allowed(self.scenario, channel, period, orders * self.step)
        orders = orders[allowed | (orders == 0)]
        return orders, model.bill(self.scenario, channel, period, cost, orders * self.step)

    def _ahead(self, period, cost, next_values):
        chances = model.cost_chances(self.scenario, period, cost, self.fineness)
        return self.discount * chances @ next_values

    def _extended(self, values, stock):
        """`values` at any stock: straight between lattice points and past both ends."""
        run = max(len(values) // 16, 1)
        below = np.minimum(stock - self.stock[0], 0) * (values[run] - values[0])
        above = np.maximum(stock - self.stock[-1], 0) * (values[-1] - values[-1 - run])
        return np.interp(stock, self.stock, values) + (below + above) / (run * self.step)

    def _levels(self, period):
        return model.cost_levels(self.scenario, period, self.fineness)

    def _delivery(self, period):
        return setting(self.scenario, "contract.quantity", period)

    def _payment(self, period):
        return self._delivery(period) * setting(self.scenario, "contract.unit_cost", period)


@dataclass(frozen=True)
class Measured:
    profit: float
    uncertainty: float
    finest: BruteForce


def measure(scenario, step, lowest, highest, cost_fineness=4):
    """The profit extrapolated from lattices of 1, 2 and 4 steps, and how far to trust it.

    The coarser two are wider, so that an edge that binds shows as uncertainty.
    """
    lattices = [
        BruteForce(scenario, step * k, lowest * wider, highest * wider, cost_fineness / k)
        for k, wider in ((1, 1.0), (2, 1.3), (4, 1.3))
    ]
    fine, middle, coarse = (lattice.profit for lattice in lattices)
    uncertainty = max(abs(fine - middle), abs(middle - coarse) / 4) * 2 / 3
    # All three can pick the same price near the best one, and so agree without being exact.
    finest = lattices[0]
    return Measured(fine + (fine - middle) / 3, uncertainty + finest.price_rounding(), finest)
