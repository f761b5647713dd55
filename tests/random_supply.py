"""Lead times, suppliers' terms, sticky prices and targets, added at random to a random scenario.

They have dice of their own, so a seed's scenario without them stays as it is.
"""

import copy
from dataclasses import replace

import brute_force_model as model
import numpy as np
from random_scenarios import COUNTS, Dice


def with_supply(case, seed, *, terms=True, longest=0, sticky=False, target=False):
    """`case` with terms, lead times up to `longest`, and maybe a sticky price or a target."""
    dice = _SupplyDice(case, seed)
    if terms:
        dice.add_terms()
    if longest:
        dice.add_lead_times(longest)
    if sticky:
        dice.add_sticky_price()
    if target:
        dice.add_target()
    return replace(case, scenario=dice.scenario)


def small_case(seed, longest=2):
    """A mix of every key in whole units, small enough to enumerate."""
    base = Dice(seed, False, 5, noises=COUNTS).case()
    base.scenario["demand"].pop("relative_noise", None)
    return with_supply(base, seed, longest=longest * (seed % 4 > 0), sticky=seed % 2 == 0)


class _SupplyDice(Dice):
    def __init__(self, case, seed):
        self.scenario = copy.deepcopy(case.scenario)
        self.random = np.random.default_rng([2026, seed])
        self.horizon, self.grain = self.scenario["horizon"], case.grain
        self.endless = self.horizon == "endless"
        self.size = 5 if model.counts_units(self.scenario) else 20
        self.channels = [self.scenario[name] for name in model.lead_times(self.scenario)]

    def by_period(self, draw):
        return [draw() for _ in range(self.horizon)]

    def add_terms(self):
        for channel in self.channels:
            channel |= self.sometimes(
                0.4, price_breaks=self.breaks, payment_delay=lambda: self.pick((1, 2, 1.5))
            )
            if not self.endless:
                self.add_calendar(channel)
        price = self.scenario.get("price", {})
        if "fixed" in price and not self.endless and self.chance(0.6):
            price["fixed"] = self.by_period(lambda: price["fixed"] - self.pick((0, 0, 1)))
        if self.has_plain_range() and self.chance(0.4):
            price["step"] = self.pick((0.5, 1.0))

    def breaks(self):
        first = {"quantity": self.amount(0.8, 1.5), "discount": self.between(0.02, 0.08)}
        second = {"quantity": self.amount(1.8, 2.6), "discount": self.between(0.09, 0.15)}
        return [first, second][: self.pick((1, 2))]

    def add_calendar(self, channel):
        if self.chance(0.25):
            channel["open"] = list(self.pick(((True, False), (False, True), (True, True, False))))
        for key in ("fixed_cost", "min_order", "max_order"):
            if key in channel and self.chance(0.5):
                channel[key] = self.by_period(lambda key=key: channel[key] * self.pick((0, 1, 1)))

    def add_lead_times(self, longest):
        spot, forward = self.scenario["spot"], self.scenario.get("forward")
        if spot.get("enabled", True):
            spot["lead_time"] = self.pick(range(longest) if forward else range(1, longest + 1))
        if forward and self.chance(0.6):
            forward["lead_time"] = self.pick(range(spot.get("lead_time", 0) + 1, longest + 1))
        if self.chance(0.8):
            count = self.pick(range(1, longest + 2))
            self.scenario["now"]["on_order"] = [self.amount(0, 1.5) for _ in range(count)]

    def has_plain_range(self):
        keys = self.scenario.get("price", {}).keys() - {"step"}
        return keys == {"min", "max"} and self.scenario["demand"]["curve"] != "fixed"

    def add_sticky_price(self):
        if self.scenario["demand"]["curve"] == "fixed":
            return
        if not self.has_plain_range():
            self.scenario["price"] = {"min": 7.0, "max": 10.0}
        price = self.scenario["price"]
        price["step"] = self.pick((0.5, 1.0))
        kind = self.pick(("cost", "cost", "limit", "both"))
        if kind != "limit":
            price["change_cost"] = self.grain * self.size * self.between(0.02, 0.3)
        if kind != "cost":
            price["max_change"] = self.between(0.06, 0.2)
        self.scenario["now"]["price"] = price["min"] + self.pick((0.0, 1.0, 0.7))

    def add_target(self):
        stock = self.scenario["stock"]
        stock.pop("shortage_cost"), stock.pop("shortage_rate", None)
        stock[self.pick(("service_level", "fill_rate"))] = self.between(0.85, 0.98)
