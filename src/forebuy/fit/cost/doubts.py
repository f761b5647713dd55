"""What a buyer should know about a cost history before trusting its fit."""

from __future__ import annotations

import datetime
from collections.abc import Iterator

import numpy as np
import pandas as pd

from forebuy.fit.cost.jumps import suspect_jumps, unbelievable_jumps
from forebuy.messages.figures import number
from forebuy.model import Period
from forebuy.periods import DAYS_IN, date_text, missing_periods, period_numbers, spacing_days

_COMFORTABLE_PERIODS = 36
_PUBLISHING_DELAY_DAYS = 10


def unusable_values(values: pd.Series) -> Iterator[str]:
    """Say what was done with zero and negative values."""
    unusable = values[values <= 0]
    if unusable.empty:
        return
    first = f"{number(unusable.iloc[0])} on {date_text(unusable.index[0])}"
    subject = f"{len(unusable):,} zero or negative costs, the first {first}, were"
    if len(unusable) == 1:
        subject = f"The cost of {first} was"
    yield f"{subject} left out: the cost models need values above 0."
    if values.iloc[-1] <= 0:
        yield "The last value was among those left out, so the last cost is an earlier one."


def strange_jumps(series: pd.Series, period: Period | None) -> Iterator[str]:
    """Name the jumps that look like a change of unit."""
    logs, steps = np.log(series.to_numpy()), np.diff(period_numbers(series.index, period))

    def describe(jumps: list[int]) -> str:
        at = jumps[-1]
        move = f"from {number(series.iloc[at])} to {number(series.iloc[at + 1])}"
        others = f" (the last of {len(jumps):,} such jumps)" if len(jumps) > 1 else ""
        return f"The cost jumps {move} on {date_text(series.index[at + 1])}{others}"

    if jumps := np.flatnonzero(unbelievable_jumps(logs, steps)).tolist():
        yield (
            f"{describe(jumps)}, which looks like a change of unit or a typing slip. The fit "
            "leaves the jump out and takes the last value's unit as right. Correct the file."
        )
    if jumps := suspect_jumps(logs, steps):
        yield (
            f"{describe(jumps)}. The fit takes that as a real move. If it is a change of unit "
            "or currency, convert the earlier values."
        )


def thin_history(series: pd.Series, period: Period | None) -> Iterator[str]:
    """Warn of few values, and of many gaps."""
    word, steps = period or "period", np.diff(period_numbers(series.index, period))
    if len(series) < _COMFORTABLE_PERIODS:
        yield f"The history has only {len(series)} {word}s, so the fitted values are rough."
    if (missing := missing_periods(steps, period)) > 0.1 * steps.sum():
        yield (
            f"The history has no value in {missing:,} of its {steps.sum() + 1:,} {word}s. "
            "The fit allows for the gaps."
        )


def stale_date(index: pd.Index, period: Period | None, today: datetime.date) -> Iterator[str]:
    """Warn if the last value cannot be today's cost."""
    if not isinstance(index, pd.DatetimeIndex):
        return
    days = DAYS_IN[period] if period else spacing_days(index)
    age, last = (today - index[-1].date()).days, date_text(index[-1])
    if age > 2 * days + _PUBLISHING_DELAY_DAYS:
        yield (
            f"The history is stale: it ends on {last}, {age:,} days ago. "
            "Bring it up to date, and make sure that now.cost is today's cost."
        )
    elif age < -days:
        yield f"The history ends in the future, on {last}. Remove forecasts, and check the dates."


def late_season(index: pd.Index, period: Period | None, today: datetime.date) -> Iterator[str]:
    """Warn if a season that counts from the last date does not count from today."""
    last, now = period_numbers(pd.DatetimeIndex([index[-1].date(), today]), period)
    if period and (now - last) * DAYS_IN[period] > _PUBLISHING_DELAY_DAYS:
        yield (
            f"The season counts from the history's last date, {date_text(index[-1])}, so the "
            "advice is for that time of year. Add today's cost to the history to plan for today."
        )
