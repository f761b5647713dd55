"""Fitting a cost process to a history as it was read."""

from __future__ import annotations

import datetime
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit import periods
from forebuy.fit.cost.likelihood import REVERSIONS, profile
from forebuy.fit.estimate import Estimate, estimates_table
from forebuy.model import MeanRevertingCost, Period, RandomWalkCost
from forebuy.model.base import nearest_key_remedy
from forebuy.summary import Result, Summary

MODELS = ("auto", "random-walk", "mean-reverting")


@dataclass(frozen=True, repr=False, eq=False)
class CostFit(Result):
    """A cost process, and the history that it was fitted to."""

    process: RandomWalkCost | MeanRevertingCost
    series: pd.Series
    period: Period | None
    last_cost: float
    reason: str
    estimates: tuple[Estimate, ...]
    warnings: tuple[str, ...]

    def summary(self) -> Summary:
        table = estimates_table("Fitted values", self.estimates)
        return Summary("Cost fit", (), [self.reason], self.warnings, [table])

    def to_dict(self) -> dict[str, Any]:
        return {
            "cost": dict(self.process),
            "last_cost": self.last_cost,
            "reason": self.reason,
            "estimates": [asdict(estimate) for estimate in self.estimates],
            "warnings": list(self.warnings),
        }


def fit_cost(
    values: pd.Series,
    period: Period | None,
    model: str = "auto",
    today: datetime.date | None = None,
) -> CostFit:
    """Fit `model` to each period's last value."""
    if model not in MODELS:
        remedy = nearest_key_remedy(str(model), list(MODELS))
        raise InputError(f"{model!r} cannot be fitted", remedy, "cost.model")
    period = period or periods.natural_period(values.index)
    periods.check_spacing(values.index, period)
    series = periods.last_per_period(values[values > 0], period)
    if len(series) < 12:
        raise InputError(f"{len(series)} periods are too short a history", "Give 12 or more.")
    logs, steps = np.log(series.to_numpy()), np.diff(periods.period_numbers(series.index, period))
    volatility = float(np.sqrt(np.sum(np.diff(logs) ** 2) / steps.sum()))
    process: RandomWalkCost | MeanRevertingCost = RandomWalkCost(volatility=volatility)
    reason = "The cost is taken as a random walk, as its history shows no clear reversion."
    if volatility and model != "random-walk":
        found = profile(logs, steps)
        best = 1 + int(found.log_likelihood[1:].argmax())
        if model != "auto" or found.log_likelihood[best] > 4:
            reversion, variance = REVERSIONS[best], found.variance[best]
            long_run = np.exp(found.level[best] + min(variance / 2 / reversion, 1))
            process = MeanRevertingCost(
                volatility=variance**0.5, reversion=reversion, long_run=long_run
            )
            reason = "The cost is taken as mean-reverting."
    return CostFit(process, series, period, float(series.iloc[-1]), reason, (), ())
