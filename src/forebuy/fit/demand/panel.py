"""`forebuy.forecast`: the mean and the quantiles of demand for many items at once."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit.demand.forecaster import DefaultForecaster, Forecaster, sampled
from forebuy.model import Array, Period

_PATHS = 1_000


def forecast(
    sales: pd.DataFrame,
    future: pd.DataFrame,
    period: Period,
    quantiles: Sequence[float] = (0.5, 0.8, 0.95),
    controls: Iterable[str] | None = None,
    forecaster: Forecaster | None = None,
) -> pd.DataFrame:
    """A row for each row of `future`, with the `mean` of demand and quantiles such as `q0.95`.

    `sales` has `date` and `quantity`, and may have `item`, `store`, `price` or `revenue`, `cost`,
    `stock`, `stockout` and the `controls`. `future` has `date`, the `item` and `store` to forecast,
    and the price, cost and controls that are planned; those left out stay as they were. These are
    the distributions that a plan uses, and items share their priors as in a catalogue.
    With a `forecaster` of your own, they are those of its paths.
    """
    default, shares = DefaultForecaster(period, controls), _checked(quantiles)
    found = np.empty((len(future), 1 + len(shares)))
    if forecaster is None:
        # Its paths are evenly spaced quantiles, so these are theirs without the rounding.
        for places, each in default._forecasts(sales, future):
            found[places] = np.column_stack([each.means, each.quantiles(shares)])
    else:
        draws = sampled(forecaster, sales, future, _PATHS, seed=0)
        found[:, 0] = draws.mean(axis=0)
        found[:, 1:] = np.quantile(draws, shares, axis=0, method="inverted_cdf").T
    return pd.DataFrame(found, future.index, ["mean", *(f"q{share}" for share in quantiles)])


def _checked(quantiles: Any) -> Array:
    is_list = isinstance(quantiles, Sequence | np.ndarray)
    if not is_list or not all(isinstance(each, Real) and 0 < float(each) < 1 for each in quantiles):
        remedy = "Give a list of shares between 0 and 1, like [0.5, 0.95]."
        raise InputError(f"{repr(quantiles)[:40]} are not quantiles", remedy, "quantiles")
    return np.array(quantiles, dtype=float)
