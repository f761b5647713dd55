"""Each season has a spread of its own. The sales are invented."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import lognorm

import forebuy

WEEKS = pd.date_range("2021-01-04", periods=312, freq="7D")
WINTER = np.cos(2 * np.pi * (WEEKS.day_of_year.to_numpy() - 15) / 365.25)
MEDIANS, SIGMAS = 1000 * np.exp(WINTER), 0.25 - 0.15 * WINTER


@pytest.mark.parametrize("season", [WINTER > 0.7, WINTER < -0.7], ids=["high", "low"])
def test_the_upper_quantile_holds_within_each_season(season):
    held, rng = [], np.random.default_rng(0)
    for _ in range(4):
        sold = MEDIANS * np.exp(SIGMAS * rng.standard_normal(len(WEEKS)))
        rows = pd.DataFrame({"date": WEEKS, "quantity": sold})
        bounds = forebuy.forecast(rows[:260], rows[260:][["date"]], "week")["q0.95"]
        held.append(lognorm.cdf(bounds, SIGMAS[260:], scale=MEDIANS[260:])[season[260:]])
    assert 0.92 < np.mean(held) < 0.98
