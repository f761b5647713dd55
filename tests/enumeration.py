"""The brute force with every open order and the last price in the state, for small cases.

It shares no code with Forebuy, and never adds open orders up into a stock position. A table of
values has an axis for the stock in hand, then one for what arrives in each period to come.
"""

import math
from functools import lru_cache

import brute_force_model as model
import numpy as np
from brute_force_model import setting
from numpy.lib.stride_tricks import sliding_window_view

FORBIDDEN = -1e200
SLACK = 1e-6


class Enumeration:
    """The best profit over a finite horizon, with stock from `lowest` to `highest` steps.

    At most `most` steps of new orders arrive in a period. A price with no `price.step` is one of
    `prices` even ones.
    """

    def __init__(self, scenario, lowest, highest, most, prices=11, step=1.0):
        self.scenario, self.most, self.price_count, self.step = scenario, most, prices, step
        self.lost = setting(scenario, "stock.shortage") == "lost"
        self.stock = np.arange(0 if self.lost else lowest, highest + 1)
        self.lead_times = model.lead_times(scenario)
        self.slots = max(1, *self.lead_times.values())
        rule = scenario.get("price", {})
        self.sticky = bool(rule.get("change_cost")) or "max_change" in rule
        self._moves = lru_cache(prices + 1)(self._moves)
        self.tomorrow = self._end()
        for period in range(scenario["horizon"] - 1, 0, -1):
            levels = model.cost_levels(scenario, period, 2)
            self.tomorrow = np.array([self._values(period, c, self.tomorrow) for c in levels])
        today = self._values(0, model.cost_today(scenario), self.tomorrow)
        opening = setting(scenario, "now.inventory") / step + self._sure_arrival(0)
        self.start = (round(opening) - self.stock[0], *[0] * (self.slots - 1))
        self.profit = float(today[(-1, *self.start)])

    def worth(self, spot_order, forward_order, price):
        """The expected profit of a decision today. A sticky price must be a listed one."""
        cost, place = model.cost_today(self.scenario), [*self.start, 0]
        bills = 0.0
        for channel, order in (("spot", spot_order), ("forward", forward_order)):
            if order:
                place[self.lead_times[channel]] += round(order / self.step)
                bills += model.bill(self.scenario, channel, 0, cost, order)
        index = int(abs(self._prices(0, cost) - price).argmin()) if self.sticky else 0
        ahead = self._ahead(0, cost, self.tomorrow)[index]
        bills += self._change_cost(self._prices(0, cost)[-1], price) if self.sticky else 0.0
        return float(self._after_orders(0, cost, price, ahead)[tuple(place)] - bills)

    def _prices(self, period, cost):
        """Those that may be charged. If prices are sticky, the last is `now.price`."""
        listed = model.ladder(self.scenario)
        if listed is None:
            low, high = model.price_range(self.scenario, cost, period)
            listed = np.unique(np.linspace(low, high, self.price_count))
        return np.append(listed, self.scenario["now"]["price"]) if self.sticky else listed

    def _change_cost(self, last, price):
        rule = self.scenario["price"]
        if not rule["min"] - SLACK <= price <= rule["max"] + SLACK:
            return -FORBIDDEN
        if abs(price - last) < SLACK:
            return 0.0
        listed = model.ladder(self.scenario)
        is_listed = listed is None or abs(listed - price).min() < SLACK
        is_near = abs(price - last) <= rule.get("max_change", math.inf) * last + SLACK
        return rule.get("change_cost", 0.0) if is_listed and is_near else -FORBIDDEN

    def _end(self):
        scenario = self.scenario
        owed = setting(scenario, "end.backlog_ratio", default=1.0)
        ratios = np.where(self.stock > 0, setting(scenario, "end.salvage_ratio"), owed)
        levels = model.cost_levels(scenario, scenario["horizon"], 2)
        values = np.outer(levels, self.step * self.stock * ratios)
        lasts = len(self._prices(0, 0.0)) if self.sticky else 1
        shape = (len(levels), lasts, len(self.stock), *[self.most + 1] * (self.slots - 1))
        return np.broadcast_to(values.reshape(len(levels), 1, -1, *[1] * (self.slots - 1)), shape)

    def _values(self, period, cost, next_values):
        """One period at one cost: a table for each last price, or just one."""
        ahead, prices = self._ahead(period, cost, next_values), self._prices(period, cost)
        best = np.full(ahead.shape, FORBIDDEN)
        for index, price in enumerate(prices):
            table = self._after_orders(period, cost, price, ahead[index if self.sticky else 0])
            for channel in ("forward", "spot"):
                if channel in self.lead_times:
                    table = self._before_order(channel, period, cost, price, table)
            for last, values in zip(prices, best, strict=False):
                change = self._change_cost(last, price) if self.sticky else 0.0
                np.maximum(values, table[..., 0] - change, out=values)
        return best

    def _ahead(self, period, cost, next_values):
        chances = model.cost_chances(self.scenario, period, cost, 2)
        return self.scenario.get("discount", 1.0) * np.tensordot(chances, next_values, 1)

    def _after_orders(self, period, cost, price, ahead):
        """The period's takings and the future, by stock and arrivals once all is ordered."""
        scenario, stock = self.scenario, self.stock
        mean = float(model.mean_demand(scenario, price, cost, period))
        first, chances = model.demand_chances(scenario, period, mean, self.step)
        net = stock[:, None] - (first + np.arange(len(chances)))
        left, short = (self.step * np.maximum(sign * net, 0) @ chances for sign in (1, -1))
        holding, penalty = model.stock_rates(scenario, period, cost)
        takings = price * (mean - self.lost * short) - holding * left - penalty * short
        delivered = setting(scenario, "contract.quantity", period)
        takings -= delivered * setting(scenario, "contract.unit_cost", period)

        moves, line = self._moves(first, tuple(chances), self._sure_arrival(period + 1))
        by_arrival = sliding_window_view(np.tensordot(line, ahead, 1), self.most + 1, axis=0)
        future = np.tensordot(moves, np.moveaxis(by_arrival, -1, 1), 1)
        return future + takings.reshape(-1, *[1] * self.slots)

    def _moves(self, first, chances, arriving):
        """The chance of each closing stock, and the lattice's weights at each next opening one."""
        stock = self.stock
        net = stock[:, None] - (first + np.arange(len(chances)))
        closing = np.maximum(net, 0) if self.lost else net
        moves = np.zeros((len(stock), closing.max() - closing.min() + 1))
        np.add.at(moves, (np.arange(len(stock))[:, None], closing - closing.min()), chances)
        # Past either end of the lattice, values go on in a straight line.
        opening = closing.min() - stock[0] + arriving
        places = opening + np.arange(moves.shape[1] + self.most)
        inner = np.clip(places, 0, len(stock) - 2)
        line = np.zeros((len(places), len(stock)))
        line[np.arange(len(places)), inner] = 1 - (places - inner)
        line[np.arange(len(places)), inner + 1] = places - inner
        return moves, line

    def _before_order(self, channel, period, cost, price, table):
        """The best of no order and each allowed one. The slowest slot is empty before it."""
        slot = self.lead_times[channel]
        orders = self.step * np.arange(1, table.shape[slot])
        allowed = model.allowed(self.scenario, channel, period, orders)
        bills = model.bill(self.scenario, channel, period, cost, orders)
        after = table
        if "capacity" in self.scenario.get("stock", {}):
            fullest = self.scenario["stock"]["capacity"] + SLACK
            fits = self._projected(period, cost, price, slot) <= fullest
            after = np.where(fits, table, FORBIDDEN)
        best = table[..., :1].copy()
        if slot < self.slots:
            after = after[..., :1]
        target, after = np.moveaxis(best, slot, 0), np.moveaxis(after, slot, 0)
        for size in np.flatnonzero(allowed) + 1:
            reached = after[size:][: len(target)]
            part = target[: len(reached)]
            np.maximum(part, reached - bills[size - 1], out=part)
        return best

    def _projected(self, period, cost, price, slot):
        """The stock `slot` periods on, with what arrives then, if demand equals its mean."""
        axes = np.ix_(self.stock, *[np.arange(self.most + 1)] * self.slots)
        stock = self.step * axes[0]
        for ahead in range(slot):
            if ahead and not self.sticky:
                price = model.list_price(self.scenario, cost, period + ahead)
            stock = stock - model.mean_demand(self.scenario, price, cost, period + ahead)
            stock = np.maximum(stock, 0) if self.lost else stock
            stock = stock + self.step * (axes[ahead + 1] + self._sure_arrival(period + ahead + 1))
        return stock

    def _sure_arrival(self, period):
        """The contract's delivery and the order that was open at the start, in steps."""
        if period >= self.scenario["horizon"]:
            return 0
        on_order = [0, *self.scenario.get("now", {}).get("on_order", [])]
        due = on_order[period] if period < len(on_order) else 0
        return round((due + setting(self.scenario, "contract.quantity", period)) / self.step)
