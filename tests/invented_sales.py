"""Sales drawn from known demand, for checking that the fits find it again."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

# Each sells 100 at a price of 10.
TRUE_CURVES = {
    "linear": ({"intercept": 300, "slope": 20}, lambda p: 300 - 20 * p),
    "isoelastic": ({"scale": 10_000, "elasticity": 2}, lambda p: 10_000 / p**2),
    "exponential": (
        {"scale": 100 * np.exp(2), "sensitivity": 0.2},
        lambda p: 100 * np.exp(2 - 0.2 * p),
    ),
    "logit": (
        {"scale": 200, "sensitivity": 0.8, "midpoint": 10},
        lambda p: 200 / (1 + np.exp(0.8 * (p - 10))),
    ),
}


def lingering(rng, count, persistence):
    """A stationary autoregression with a standard deviation of 1."""
    shocks = rng.normal(size=count + 100) * np.sqrt(1 - persistence**2)
    return lfilter([1], [1, -persistence], shocks)[100:]


def weeks(count):
    return pd.date_range("2021-01-08", periods=count, freq="7D", name="date")


def weekly_sales(
    seed,
    curve="linear",
    count=156,
    *,
    noise=0.08,
    persistence=0.0,
    follows_cost=1.0,
    own_moves=0.6,
    chasing=0.0,
    pass_through=0.0,
    trend=0.0,
    season=0.0,
):
    """Sales and costs. Shifts and noise add to the linear curve and multiply the others.

    The price follows the cost, makes moves of its own, and chases that week's demand shock. The
    `trend` is a share a year, and the curve is the true one in the week after the last.
    """
    rng = np.random.default_rng(seed)
    dates = weeks(count)
    swing = 0.8 * lingering(rng, count, 0.9)
    shock = lingering(rng, count, persistence)
    price = 10 + follows_cost * swing + own_moves * lingering(rng, count, 0.5) + chasing * shock
    years = (np.arange(count) - count) * 7 / 365.2425
    shift = trend * years + season * np.cos(
        2 * np.pi * (dates.day_of_year.to_numpy() - 15) / 365.2425
    )
    mean = TRUE_CURVES[curve][1](price - pass_through * swing)
    if curve == "linear":
        quantity = mean + 100 * (shift + noise * shock)
    else:
        quantity = mean * np.exp(shift + noise * shock - noise**2 / 2)
    sales = pd.DataFrame({"price": price, "quantity": np.maximum(quantity, 0)}, dates)
    return sales, pd.Series(6 + swing, dates)


def covers(estimate, truth):
    return estimate.low <= truth <= estimate.high
