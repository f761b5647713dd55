"""A backtest on invented costs that fits again every month, and the fit alone.

A reverting cost is solved again every month. A random walk keeps its solution for some months.
"""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

from bench.measure import SHARED, Measurement, peak_megabytes, seconds
from forebuy import backtest, fit_cost
from forebuy.scenario import build_scenario

TITLE = "Backtests on costs"
LONG = SHARED / "faults" / "one-item" / "long-backtest.toml"
MONTHS = 36 + 500
BUYER = {
    "period": "month",
    "horizon": 12,
    "annual_interest": 0.06,
    "cost": {"history": "costs"},
    "demand": {"curve": "fixed", "mean": 100},
    "stock": {"holding_rate": 0.01, "shortage_rate": 2},
}
SELLER = BUYER | {
    "demand": {
        "curve": "linear",
        "intercept": 200,
        "slope": 10,
        "pass_through": 1,
        "noise": {"sd": 12},
    },
    "price": {"min_margin": 2, "max_margin": 18},
    "forward": {"cost_ratio": 0.98},
}


def invented_costs(reversion: float, season: float = 0.0) -> pd.Series:
    """Monthly costs around 50."""
    logs = np.random.default_rng(0).normal(0, 0.06, MONTHS)
    for month in range(1, MONTHS):
        logs[month] += (1 - reversion) * logs[month - 1]
    logs += season * np.sin(np.arange(MONTHS) * np.pi / 6)
    return pd.Series(50 * np.exp(logs), pd.date_range("1980-01-01", periods=MONTHS, freq="MS"))


def backtest_seconds(tables: dict, costs: pd.Series) -> float:
    """The time of one whole backtest, once the kernels are loaded."""
    history = costs.rename("cost").rename_axis("date").reset_index()
    scenario = build_scenario(tables, lambda _: history)
    backtest(scenario, start=-2)
    return seconds(lambda: backtest(scenario), repeats=1, warm_up=False)


def _long_backtest() -> Iterator[Measurement]:
    """A roaster's 164 weeks with containers, a lead time and a target, in a process of its own."""
    start = time.perf_counter()
    peak = peak_megabytes(f"import forebuy; forebuy.backtest(forebuy.load_scenario({str(LONG)!r}))")
    yield Measurement("a roaster's 164 weeks, near-best", time.perf_counter() - start, "s", 60)
    yield Measurement("its peak memory", peak, "MB", at_most=1000)


def run() -> Iterator[Measurement]:
    """The backtest against its limit of 15 s."""
    wandering, seasonal = invented_costs(0.0), invented_costs(0.2, season=0.1)
    for name, tables, costs in (
        ("spot only", BUYER, wandering),
        ("reverting with a season", BUYER, seasonal),
        ("pricing and pre-orders", SELLER, wandering),
        ("those and a reverting cost", SELLER, invented_costs(0.2)),
    ):
        taken = backtest_seconds(tables, costs)
        yield Measurement(f"backtest, 500 monthly refits: {name}", taken, "s", at_most=15)
    if LONG.exists():
        yield from _long_backtest()
    taken = seconds(lambda: fit_cost(seasonal, "month"))
    yield Measurement(f"cost fit of {MONTHS} months", 1000 * taken, "ms")
