"""An invented shop whose promotions treble its sales, and the scenario that plans for it."""

import numpy as np
import pandas as pd

from forebuy.model import set_dotted
from forebuy.scenario import build_scenario

TABLES = {
    "period": "week",
    "horizon": 4,
    "cost": {"model": "constant", "level": 2.0},
    "demand": {"history": "sales", "controls": ["deal"], "no_curve": "fixed"},
    "stock": {"holding_rate": 0.01, "fill_rate": 0.95},
    "end": {"salvage_ratio": 1},
}


def weekly_sales(weeks=40, seed=0, size=100.0, noise=0.2):
    rng = np.random.default_rng(seed)
    deal = rng.random(weeks) < 0.25
    price = (4 * (1 - 0.25 * deal) * rng.uniform(0.9, 1.1, weeks)).round(2)
    mean = size * (price / 4) ** -2.5 * (1 + 0.5 * deal)
    return pd.DataFrame(
        {
            "date": pd.date_range("2019-01-07", periods=weeks, freq="7D"),
            "quantity": (mean * rng.lognormal(-(noise**2) / 2, noise, weeks)).round(),
            "price": price,
            "deal": deal.astype(int),
            "cost": (2 * np.exp(np.cumsum(rng.normal(0, 0.02, weeks)))).round(3),
        }
    )


def scenario(sales, changes=None):
    return build_scenario(set_dotted(TABLES, changes or {}), lambda _: sales)
