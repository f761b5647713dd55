"""Demand that was fitted by a longer period, as independent shorter ones that add up to it."""

import datetime
import math
from typing import Any, Final, TypeVar

import numpy as np

from forebuy.fit.demand.projection import SIZES
from forebuy.model import PERIODS_PER_YEAR, Array, FixedDemand, Noise, Period, in_period
from forebuy.model.base import as_stated
from forebuy.model.demand import DemandCurve
from forebuy.model.timing import date_after
from forebuy.periods import period_of

_Curve = TypeVar("_Curve", bound=DemandCurve)


def periods_needed(date: datetime.date, horizon: int, period: Period, longer: Period) -> int:
    """How many `longer` periods a horizon touches."""
    return period_of(date_after(date, horizon, period), longer) - period_of(date, longer) + 1


def spread_out(
    demand: _Curve,
    date: datetime.date,
    horizon: int,
    period: Period,
    longer: Period,
    price: float = 0.0,
) -> _Curve:
    """Over the `horizon` from `date`. A curve keeps the noise that it has at the net `price`."""
    share, first = PERIODS_PER_YEAR[longer] / PERIODS_PER_YEAR[period], period_of(date, longer)
    within = [period_of(date_after(date, t, period), longer) - first for t in range(horizon)]
    means = np.array([float(demand.mean_at(price, 0.0, each)) for each in within])
    sds = np.array([float(demand.sd_at(m, each)) for m, each in zip(means, within, strict=True)])
    changes = _noise(demand, means * share, np.maximum(sds * math.sqrt(share), 1e-9))
    for key, value in demand:
        if key in SIZES or isinstance(value, tuple):
            own = np.array([in_period(value, each) for each in within])
            changes[key] = as_stated(own * (share if key in SIZES else 1.0))
    ceiling = demand.ceiling and demand.ceiling * share
    return demand.replace(**changes, ceiling=ceiling, correlation=demand.correlation * share)


def _noise(demand: DemandCurve, means: Array, sds: Array) -> dict[str, Any]:
    """Where a price moves the mean, the noise moves with it."""
    kind: Final = "negative-binomial"
    if isinstance(demand, FixedDemand):
        noise = Noise(distribution=kind if demand.whole_units else "gamma", sd=as_stated(sds))
        return {"noise": noise, "relative_noise": None}
    means = np.maximum(means, 1e-9)
    if demand.whole_units:
        dispersion = max(float((sds**2 - means).sum() / (means**2).sum()), 0.0)
        return {"noise": Noise(distribution=kind, dispersion=dispersion), "relative_noise": None}
    return {"noise": None, "relative_noise": Noise(distribution="gamma", sd=as_stated(sds / means))}
