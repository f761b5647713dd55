"""Seeded random scenarios that mix every feature, as plain dicts.

Quantities are whole numbers of an arbitrary `grain`. That puts them on the brute force's lattice
and gives the solver's grid no reason to meet them.
"""

import math
from dataclasses import dataclass

import brute_force_model as model
import numpy as np
from brute_force import measure

SMOOTH = ("normal", "uniform", "gamma", "lognormal")
COUNTS = ("poisson", "negative-binomial")
NOISES = ("normal", *SMOOTH, "empirical", "certain", *COUNTS)
CURVES = ("linear", "linear", "isoelastic", "exponential", "logit", "fixed")
PRICES = ("range", "range", "range", "margins", "margins", "fixed", "markup", "margin")
_USUAL_DEMAND, _USUAL_COUNT = 20, 5


@dataclass(frozen=True)
class Case:
    """A scenario, its unit of quantity, and the range of stock that can matter."""

    scenario: dict
    grain: float
    lowest: float
    highest: float

    def scale(self, profit):
        """What errors are measured against: the profit, or else a period's purchases."""
        usual = _USUAL_COUNT if model.counts_units(self.scenario) else _USUAL_DEMAND
        return max(abs(profit), 4 * usual * self.grain)

    def measure(self, within=2e-5):
        """The brute force's answer, on finer lattices until it is `within` that share."""
        for fineness in (4, 8, 16):
            parts = 2 * fineness**2 if model.counts_units(self.scenario) else fineness
            found = measure(self.scenario, self.grain / parts, self.lowest, self.highest, fineness)
            if found.uncertainty <= within * self.scale(found.profit):
                break
        return found


def random_case(seed, continuous_cost=False, horizon=None):
    """The scenario of `seed`. Costs lie near 4, prices near 9 and demand near 20 grains."""
    return Dice(seed, continuous_cost, horizon).case()


def features(scenario):
    """What a scenario uses: each dotted key, `key=word` for words and `key[]` for lists."""
    found = set()
    for key, value in scenario.items():
        found.add(key)
        if isinstance(value, dict):
            found |= {f"{key}.{inner}" for inner in features(value)}
        elif isinstance(value, str | bool):
            found.add(f"{key}={value}")
        elif isinstance(value, list):
            found.add(f"{key}[]")
    return found


class Dice:
    def __init__(self, seed, continuous_cost, horizon, noises=NOISES):
        self.random = np.random.default_rng([2015, seed])
        self.continuous_cost = continuous_cost
        self.horizon = horizon or self.pick((1, 2, 3, 3, 3, 4, 4, "endless"))
        self.endless = self.horizon == "endless"
        self.noise = self.pick(noises)
        self.counts = self.noise in COUNTS
        self.grain = 1.0 if self.counts else 10 ** self.between(-2, 3)
        self.size = _USUAL_COUNT if self.counts else _USUAL_DEMAND
        self.has_capacity = self.chance(0.2)
        # A kink that no noise smooths must lie on the lattice, and so must mean demand.
        self.round = self.has_capacity or self.noise in ("empirical", "certain")

    def chance(self, share):
        return self.random.random() < share

    def pick(self, options):
        return options[self.random.integers(len(options))]

    def between(self, low, high):
        return float(self.random.uniform(low, high))

    def amount(self, low, high):
        """Whole grains, between two multiples of the usual demand."""
        return self.grain * round(self.size * self.between(low, high))

    def maybe_by_period(self, draw):
        if self.endless or not self.chance(0.2):
            return draw()
        return [draw() for _ in range(self.horizon)]

    def sometimes(self, share, **draws):
        return {key: draw() for key, draw in draws.items() if self.chance(share)}

    def case(self):
        lost = self.chance(0.3)
        scenario = {"horizon": self.horizon, **self.costs(), **self.market()}
        if not self.chance(0.3 if self.endless and not self.continuous_cost else 0.1):
            scenario["discount"] = self.between(*((0.7, 0.95) if self.endless else (0.9, 1)))
        scenario["now"]["inventory"] = self.amount(0 if lost else -0.5, self.pick((0.5, 1, 3)))
        scenario["stock"] = self.stock(lost)
        scenario["spot"] = self.channel()
        if self.chance(0.75):
            premium = self.sometimes(0.3, premium=lambda: self.between(-0.2, 0.3))
            scenario["forward"] = self.channel() | premium | {"cost_ratio": self.between(0.8, 1.05)}
            if self.chance(0.15):
                scenario["spot"] = {"enabled": False}
        if self.chance(0.2):
            scenario["contract"] = {
                "quantity": self.maybe_by_period(
                    lambda: self.amount(0.1, 0.25 if self.endless else 1.2)
                ),
                "unit_cost": self.maybe_by_period(lambda: self.between(3, 5)),
            }
        if not self.endless:
            scenario["end"] = self.sometimes(
                0.5,
                salvage_ratio=lambda: self.between(-0.2, 0.4),
                backlog_ratio=lambda: self.pick((0.0, self.between(0.5, 1.5))),
            )
        if self.endless and not self.continuous_cost and "discount" not in scenario:
            scenario["discount"] = 1.0
        reach = self.grain * self.size * (2 if self.counts else 1)
        periods = 4 if self.endless else min(self.horizon, 6)
        lowest = -reach * (4 if self.endless else 1.5 + 1.5 * periods)
        return Case(scenario, self.grain, lowest, reach * (3.5 + 1.2 * periods))

    def cost_level(self):
        return self.pick((3.0, 3.5, 4.0, 4.5, 5.0)) if self.round else self.between(2.8, 5.4)

    def costs(self):
        today = {"cost": self.cost_level()}
        if self.continuous_cost:
            process = {"model": "random-walk", "volatility": self.between(0.03, 0.2)}
            if self.chance(0.6):
                pull = {"reversion": self.between(0.05, 0.6), "long_run": self.between(3.5, 5)}
                process |= pull | {"model": "mean-reverting"}
            drift = self.sometimes(0.5, drift=lambda: self.between(-0.03, 0.03))
            if not self.endless and self.chance(0.3):
                drift["season"] = self.random.uniform(-0.08, 0.08, self.pick((2, 3))).tolist()
            return {"now": today, "cost": process | drift}
        if self.chance(0.2):
            level = self.maybe_by_period(self.cost_level)
            return {"now": {}, "cost": {"model": "constant", "level": level}}
        count = 2 if self.endless else self.pick((2, 3))

        def levels():
            grid = np.arange(3, 5.1, 0.5) + (0 if self.round else self.between(-0.2, 0.4))
            return self.random.choice(grid, count, replace=False).tolist()

        def transition():
            return self.random.dirichlet(np.full(count, 2.0), count).tolist()

        chain = {"model": "chain", "levels": self.maybe_by_period(levels)}
        return {"now": today, "cost": chain | {"transition": self.maybe_by_period(transition)}}

    def market(self):
        curve, rule = self.pick(CURVES), self.pick(PRICES)
        is_bent = curve not in ("linear", "fixed")
        pinned = self.round and is_bent
        follows = not pinned and curve != "fixed" and self.chance(0.3)
        share = (0.5 if self.round else self.between(0.2, 0.8)) if follows else 0.0
        demand = self.curve(curve, 9 - 4 * share, pinned) | self.noises()
        if follows:
            demand["pass_through"] = share
        if curve == "fixed" and self.chance(0.5):
            return {"demand": demand}
        if pinned:
            return {"demand": demand, "price": self.pinned_prices(demand)}
        wobble = 0.0 if self.round else self.between(-0.5, 0.5)
        prices = {
            "range": {"min": self.pick((6.0, 8.0)) + wobble, "max": self.pick((9.0, 11.0))},
            "margins": {"min_margin": 3.0 + wobble, "max_margin": self.pick((4.0, 6.0))}
            | self.sometimes(0.3, min=lambda: 7.0, max=lambda: 10.0),
            "fixed": {"fixed": 9.0 + wobble},
            "markup": {"markup": 1.0 + wobble / 4},
            "margin": {"margin": 5.0 + wobble},
        }
        return {"demand": demand, "price": prices[rule]}

    def curve(self, name, usual_price, pinned):
        def scaled(factor):
            def draw():
                return factor * self.amount(0.8, 1.2)

            return draw() if pinned else self.maybe_by_period(draw)

        steepness = self.between(0.15, 0.3)
        if name == "linear":
            slope = self.grain * (1 if self.counts else 4)
            intercept = self.maybe_by_period(lambda: self.amount(0.9, 1.2) + slope * usual_price)
            return {"curve": name, "intercept": intercept, "slope": slope}
        if name == "isoelastic":
            elasticity = steepness * usual_price * 0.8
            return {
                "curve": name,
                "scale": scaled(usual_price**elasticity),
                "elasticity": elasticity,
            }
        if name == "exponential":
            scale = scaled(math.exp(steepness * usual_price))
            return {"curve": name, "scale": scale, "sensitivity": steepness}
        if name == "logit":
            shape = {"sensitivity": 2 * steepness, "midpoint": usual_price}
            return {"curve": name, "scale": scaled(2), **shape}
        return {"curve": name, "mean": scaled(1)}

    def pinned_prices(self, demand):
        """A range at whose ends mean demand is whole grains."""
        wide = {"demand": demand, "price": {"min": 6.5, "max": 11.0}}
        inner = model.price_list(wide, 0.0, 0, self.grain)[1:-1]
        return {"min": float(inner[0]), "max": float(inner[-1])}

    def noises(self):
        def sd():
            return self.grain * self.size * self.between(0.12, 0.3)

        tables = {}
        if self.noise in SMOOTH:
            tables["noise"] = {"distribution": self.noise, "sd": self.maybe_by_period(sd)}
        elif self.noise == "empirical":
            grains = self.random.integers(-4, 5, 5)
            residuals = self.grain * (np.append(grains, -grains.sum()) + self.between(-1, 1))
            tables["noise"] = {"distribution": "empirical", "residuals": residuals.tolist()}
        elif self.counts:
            size = {"dispersion": self.between(0.05, 0.2)} if self.noise != "poisson" else {}
            tables["noise"] = {"distribution": self.noise, **size}
        if self.chance(0.2):
            kind = self.pick(("gamma", "lognormal") if self.counts else SMOOTH)
            factor = {"distribution": kind, "sd": self.between(0.08, 0.22)}
            if self.noise in SMOOTH and self.chance(0.25):
                residuals = self.random.uniform(-0.3, 0.3, 4).tolist()
                factor = {"distribution": "empirical", "residuals": residuals}
            tables["relative_noise"] = factor
        return tables

    def stock(self, lost):
        cheapest_shortage = 0.0 if lost else 2.0 if self.endless else 0.3
        table = {
            "holding_cost": self.maybe_by_period(
                lambda: self.between(0.4 if self.endless else 0.1, 0.7)
            ),
            "shortage_cost": self.maybe_by_period(lambda: self.between(cheapest_shortage, 5)),
        }
        table |= self.sometimes(
            0.2,
            holding_rate=lambda: self.between(0.01, 0.08),
            shortage_rate=lambda: self.between(0.1, 0.6),
        )
        if lost:
            table["shortage"] = "lost"
        if self.has_capacity:
            table["capacity"] = self.amount(2 if self.endless else 1.2, 2.5)
        return table

    def channel(self):
        table = self.sometimes(0.25, fixed_cost=lambda: self.amount(0.5, 3) * self.between(0.5, 1))
        table |= self.sometimes(
            0.18,
            min_order=lambda: self.amount(0.4, 1.0),
            max_order=lambda: self.amount(2.4, 3) if self.endless else self.amount(0.6, 1.8),
            lot_size=lambda: self.amount(0.3, 0.6),
        )
        lot = table.get("lot_size", self.grain)
        smallest = lot * math.ceil(table.get("min_order", lot) / lot - 1e-9)
        if smallest > self.grain * self.size * 1.15:
            del table["lot_size"]
        if "max_order" in table:
            table["max_order"] = max(table["max_order"], smallest)
        return table
