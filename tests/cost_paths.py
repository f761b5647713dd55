"""Invented cost histories with known values."""

import numpy as np
import pandas as pd

from forebuy.model import set_dotted
from forebuy.scenario import build_scenario


def cost_path(count, seed=0, reversion=0.0, volatility=0.1, long_run=50.0, drift=0.0, freq="MS"):
    """Costs that follow the model's own definition, starting from their long-run spread."""
    rng = np.random.default_rng(seed)
    log = np.log(long_run)
    if reversion:
        spread = volatility / np.sqrt(reversion * (2 - reversion))
        log += spread * rng.normal() - volatility**2 / 2 / reversion
    logs = []
    for shock in rng.normal(-(volatility**2) / 2, volatility, count):
        logs.append(log)
        log += drift + reversion * (np.log(long_run) - log) + shock
    index = pd.date_range("1990-01-01", periods=count, freq=freq) if freq else None
    return pd.Series(np.exp(logs), index=index)


def scenario_on(values, changes=None):
    """A buyer of 100 units a month whose cost history is `values`, changed by dotted key."""
    tables = {
        "period": "month",
        "horizon": 4,
        "annual_interest": 0.06,
        "cost": {"history": "costs.csv"},
        "demand": {"curve": "fixed", "mean": 100},
        "stock": {"holding_rate": 0.01, "shortage_rate": 2},
    }
    label = "date" if isinstance(values.index, pd.DatetimeIndex) else "period"
    history = pd.DataFrame({label: values.index, "cost": values.to_numpy()})
    return build_scenario(set_dotted(tables, changes or {}), lambda _: history)
