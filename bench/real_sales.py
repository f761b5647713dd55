"""Replaying a year of one item on its invented sales, against its fit and plan."""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import forebuy
from bench.measure import Measurement
from forebuy.model import set_dotted
from forebuy.scenario import scenario_text

TITLE = "Backtests on sales"
WEEKS = 156
GROCER = {
    "period": "week",
    "horizon": 26,
    "annual_interest": 0.06,
    "cost": {"history": "promoted.csv", "column": "cost"},
    "demand": {"history": "promoted.csv", "controls": ["deal"]},
    "stock": {"holding_rate": 0.005, "fill_rate": 0.95},
}
_STEADY = {"cost": {"model": "constant", "level": 2}, "horizon": 13}
CASES = {
    "a free price and a cost history": {},
    "lost sales, two weeks away": _STEADY | {"stock.shortage": "lost", "spot.lead_time": 2},
    "a slow mover": _STEADY
    | {"demand": {"history": "slow.csv", "curve": "fixed"}, "spot.lead_time": 3},
    "a fixed price and no target": _STEADY
    | {"demand.curve": "fixed", "stock": {"holding_rate": 0.005, "shortage_rate": 0.2}},
}


def write_invented_sales(folder: Path) -> None:
    """An item with promotions and a wandering cost, and a slow mover."""
    rng, dates = np.random.default_rng(0), pd.date_range("2020-01-06", periods=WEEKS, freq="7D")
    deal = (rng.random(WEEKS) < 0.25).astype(int)
    price = (4 * (1 - 0.25 * deal) * rng.uniform(0.9, 1.1, WEEKS)).round(2)
    sold = 100 * (price / 4) ** -2.5 * (1 + 0.5 * deal) * rng.lognormal(0, 0.3, WEEKS)
    cost = 2 * np.exp(np.cumsum(rng.normal(0, 0.015, WEEKS)))
    promoted = {"quantity": sold.round(), "price": price, "deal": deal, "cost": cost.round(3)}
    for name, columns in {
        "promoted": promoted,
        "slow": {"quantity": rng.poisson(1.5, WEEKS)},
    }.items():
        pd.DataFrame({"date": dates, **columns}).to_csv(folder / f"{name}.csv", index=False)


def _seconds(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


def _ratio(file: Path) -> float:
    def plan() -> object:
        return forebuy.plan(forebuy.load_scenario(file)).to_dict()

    forebuy.backtest_sales(forebuy.load_scenario(file), start=-8), plan()
    before = _seconds(plan)
    replay = _seconds(lambda: forebuy.backtest_sales(forebuy.load_scenario(file)).to_dict())
    return replay / statistics.median([before, _seconds(plan), _seconds(plan)])


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        write_invented_sales(Path(folder))
        for name, changes in CASES.items():
            (file := Path(folder, "item.toml")).write_text(
                scenario_text(set_dotted(GROCER, changes))
            )
            yield Measurement(f"a year over a fit and plan: {name}", _ratio(file), at_most=30)
