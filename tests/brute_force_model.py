"""The scenario's curves, noise and costs, written again for the brute force.

A scenario is a plain dict, as read from TOML. Nothing here imports Forebuy.
"""

import math
from functools import partial

import numpy as np
from scipy import special, stats

NEGLIGIBLE = 1e-11


def setting(scenario, dotted, period=0, default=0.0):
    """A value by dotted key; of a list, the entry for `period`."""
    *tables, key = dotted.split(".")
    for table in tables:
        scenario = scenario.get(table, {})
    value = scenario.get(key, default)
    return value[min(period, len(value) - 1)] if isinstance(value, list) else value


def has_lists(table):
    return any(has_lists(v) if isinstance(v, dict) else isinstance(v, list) for v in table.values())


def counts_units(scenario):
    return setting(scenario, "demand.noise.distribution") in ("poisson", "negative-binomial")


def mean_demand(scenario, price, cost, period):
    def given(key):
        return setting(scenario, f"demand.{key}", period)

    net = np.asarray(price, dtype=float) - given("pass_through") * cost
    match given("curve"):
        case "linear":
            return np.maximum(given("intercept") - given("slope") * net, 0)
        case "isoelastic":
            return given("scale") / net ** given("elasticity")
        case "exponential":
            return given("scale") / np.exp(given("sensitivity") * net)
        case "logit":
            return given("scale") * special.expit(given("sensitivity") * (given("midpoint") - net))
    return np.full(net.shape, float(given("mean")))


def price_range(scenario, cost, period=0):
    rule = scenario.get("price", {"fixed": 0.0})
    if rule.keys() & {"fixed", "markup", "margin"}:
        cost_plus = cost * (1 + rule.get("markup", 0)) + rule.get("margin", 0)
        price = setting(rule, "fixed", period, cost_plus)
        return price, price
    low = max(rule.get("min", 0), cost + rule.get("min_margin", -math.inf))
    high = min(rule.get("max", math.inf), cost + rule.get("max_margin", math.inf))
    return low, max(low, high)


def ladder(scenario):
    rule = scenario.get("price", {})
    return np.arange(rule["min"], rule["max"] + 1e-9, rule["step"]) if "step" in rule else None


def list_price(scenario, cost, period):
    """The price that earns most over `cost`, by trying many."""
    prices = np.linspace(*price_range(scenario, cost, period), 20_001)
    return prices[np.argmax((prices - cost) * mean_demand(scenario, prices, cost, period))]


def stock_rates(scenario, period, cost):
    """What a unit left costs, and a unit short."""
    return [
        setting(scenario, f"stock.{name}_cost", period)
        + setting(scenario, f"stock.{name}_rate") * cost
        for name in ("holding", "shortage")
    ]


def lead_times(scenario):
    """Those of the channels that are on."""
    spot = setting(scenario, "spot.lead_time", default=0)
    found = {"spot": spot}
    if "forward" in scenario:
        found["forward"] = scenario["forward"].get("lead_time", spot + 1)
    return {name: n for name, n in found.items() if setting(scenario, f"{name}.enabled", 0, True)}


def allowed(scenario, channel, period, orders):
    """Which of the `orders` above 0 the supplier takes in `period`."""
    rules, horizon = scenario.get(channel, {}), scenario["horizon"]
    days, lead_time = rules.get("open", [True]), lead_times(scenario).get(channel)
    is_open = lead_time is not None and days[period % len(days)]
    if not is_open or (horizon != "endless" and period + lead_time >= horizon):
        return np.zeros(len(orders), dtype=bool)
    lots = orders / rules["lot_size"] if "lot_size" in rules else np.zeros(len(orders))
    fits = orders * (1 + 1e-9) >= setting(rules, "min_order", period)
    fits &= orders * (1 - 1e-9) <= setting(rules, "max_order", period, math.inf)
    return fits & (abs(lots - lots.round()) < 1e-6)


def bill(scenario, channel, period, cost, order):
    """What an order costs, in the money of its own period."""
    rules = scenario.get(channel, {})
    unit_cost = max(rules.get("cost_ratio", 1) * cost + rules.get("premium", 0), 0)
    unit_cost *= scenario.get("discount", 1) ** rules.get("payment_delay", 0)
    off = 0.0
    for each in rules.get("price_breaks", []):
        off = np.where(order * (1 + 1e-9) >= each["quantity"], each["discount"], off)
    fixed_cost = setting(rules, "fixed_cost", period)
    return unit_cost * (1 - off) * order + fixed_cost * np.greater(order, 0)


def price_list(scenario, cost, period, step):
    """Both bounds, and each price between whose mean demand is a multiple of `step`."""
    if (listed := ladder(scenario)) is not None:
        return listed
    low, high = price_range(scenario, cost, period)
    most, least = mean_demand(scenario, [low, high], cost, period)
    wanted = step * np.arange(math.floor(least / step + 1e-6) + 1, most / step - 1e-6)
    table = np.linspace(high, low, 1001)
    roughly = partial(np.interp, xp=mean_demand(scenario, table, cost, period), fp=table)
    prices = roughly(wanted)
    for _ in range(4 if len(wanted) else 0):  # each correction gains about three digits
        prices += roughly(wanted) - roughly(mean_demand(scenario, prices, cost, period))
    return np.unique([low, *prices, high])


def _excess(noise, period, centre, level):
    """E[(X − level)⁺] for X scattered around `centre`."""
    kind, sd = noise.get("distribution", "normal"), setting(noise, "sd", period)
    gap = centre - level
    if kind == "empirical":
        residuals = np.array(noise["residuals"]) - np.mean(noise["residuals"])
        return np.maximum(gap[:, None] + residuals, 0).mean(axis=1)
    if sd == 0 or (centre <= 0 and kind in ("gamma", "lognormal")):
        return np.maximum(gap, 0)
    if kind == "normal":
        density = np.exp(-((gap / sd) ** 2) / 2) / math.sqrt(2 * math.pi)
        return gap * special.ndtr(gap / sd) + sd * density
    if kind == "uniform":
        half = sd * math.sqrt(3)
        return np.clip(gap + half, 0, 2 * half) ** 2 / (4 * half) + np.maximum(gap - half, 0)
    positive = np.maximum(level, 1e-300)
    if kind == "gamma":
        shape, scaled = (centre / sd) ** 2, positive * centre / sd**2
        above = special.gammaincc([[shape + 1], [shape]], scaled)
        return centre * above[0] - level * above[1]
    spread = math.sqrt(math.log1p((sd / centre) ** 2))
    score = (math.log(centre) - np.log(positive)) / spread + spread / 2
    return centre * special.ndtr(score) - level * special.ndtr(score - spread)


def _on_lattice(excess, centre, sd, step):
    """Share each outcome between its two lattice neighbours, which keeps the mean."""
    first = math.floor((centre - 8 * sd) / step) - 1
    points = np.arange(first - 1, math.ceil((centre + 24 * sd) / step) + 3)
    return first, np.diff(excess(points * step), 2) / step


def _count_chances(demand, period, mean):
    noise, factor = demand["noise"], demand.get("relative_noise")
    dispersion = noise.get("dispersion", 0.0)
    if "sd" in noise:
        dispersion = max(setting(noise, "sd", period) ** 2 - mean, 0) / mean**2
    rates, weights = np.array([mean]), np.ones(1)
    if factor:
        scores, weights = special.roots_hermitenorm(12)
        variance = setting(factor, "sd", period) ** 2
        if factor["distribution"] == "gamma":
            rates = mean * variance * special.gammainccinv(1 / variance, special.ndtr(scores))
        else:
            rates = mean * np.exp(math.log1p(variance) ** 0.5 * scores - math.log1p(variance) / 2)
    counts, rates = np.arange(int(40 + 15 * mean)), rates[:, None]
    if dispersion:
        chances = stats.nbinom.pmf(counts, 1 / dispersion, 1 / (1 + dispersion * rates))
    else:
        chances = np.exp(special.xlogy(counts, rates) - rates - special.gammaln(counts + 1))
    return 0, weights @ chances / weights.sum()


def _scatter_chances(demand, period, mean, step):
    noise, factor = demand.get("noise", {}), demand.get("relative_noise")

    def sd_of(table):
        return np.std(table["residuals"]) if "residuals" in table else setting(table, "sd", period)

    def added(level):
        return _excess(noise, period, mean, level)

    if not factor or mean <= 0:
        return _on_lattice(added, mean, sd_of(noise), step)
    first, scaled = _on_lattice(
        lambda level: mean * _excess(factor, period, 1.0, level / mean),
        mean,
        mean * sd_of(factor),
        step,
    )
    shift, scatter = _on_lattice(lambda level: added(level + mean), 0, sd_of(noise), step)
    return first + shift, np.convolve(scaled, scatter)


def demand_chances(scenario, period, mean, step):
    """The first lattice point that demand reaches, and the chance of each point from there."""
    if counts_units(scenario):
        first, chances = _count_chances(scenario["demand"], period, mean)
    else:
        first, chances = _scatter_chances(scenario["demand"], period, mean, step)
    kept = np.flatnonzero(chances > NEGLIGIBLE)
    chances = chances[kept[0] : kept[-1] + 1]
    return first + kept[0], chances / chances.sum()


def _of_period(value, depth, period):
    by_period = isinstance(value[0][0] if depth == 2 else value[0], list)
    return np.array(value[min(period, len(value) - 1)] if by_period else value, dtype=float)


def cost_today(scenario):
    return setting(scenario, "now.cost", default=setting(scenario, "cost.level"))


def _next_log_mean(process, cost, period):
    season = process.get("season", [0])
    pull = process.get("reversion", 0) * math.log(process.get("long_run", 1) / cost)
    drift = process.get("drift", 0) + season[period % len(season)]
    return math.log(cost) + drift + pull - process["volatility"] ** 2 / 2


def cost_levels(scenario, period, fineness):
    """The costs of `period`. A continuous cost gets `fineness` levels to a standard deviation."""
    process = scenario["cost"]
    if process["model"] == "constant":
        return np.array([setting(process, "level", period)])
    if process["model"] == "chain":
        return _of_period(process["levels"], 1, period)
    centre = cost_today(scenario)
    for earlier in range(period):
        centre = math.exp(_next_log_mean(process, centre, earlier))
    reach = math.ceil(6 * math.sqrt(period) * fineness)
    return centre * np.exp(process["volatility"] * np.arange(-reach, reach + 1) / fineness)


def cost_chances(scenario, period, cost, fineness):
    """The chance of each of the next period's levels."""
    process = scenario["cost"]
    if process["model"] == "constant":
        return np.ones(1)
    if process["model"] == "chain":
        levels = cost_levels(scenario, period, fineness)
        order, rows = np.argsort(levels), _of_period(process["transition"], 2, period)
        return np.array([np.interp(cost, levels[order], column[order]) for column in rows.T])
    gaps = np.log(cost_levels(scenario, period + 1, fineness)) - _next_log_mean(
        process, cost, period
    )
    density = np.exp(-((gaps / process["volatility"]) ** 2) / 2)
    return density / density.sum()
