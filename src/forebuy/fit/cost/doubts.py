"""What a buyer should know about a cost history before trusting its fit."""

import datetime
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from forebuy.fit.cost.jumps import suspect_jumps, unbelievable_jumps
from forebuy.messages import Message
from forebuy.messages.cost_fit import CostHistory
from forebuy.messages.scenario import PlanDate
from forebuy.model import Period
from forebuy.periods import DAYS_IN, date_text, missing_periods, period_numbers, spacing_days

_COMFORTABLE_PERIODS = 36
_PUBLISHING_DELAY_DAYS = 10


def unusable_values(values: pd.Series) -> Iterator[Message]:
    """Say what was done with zero and negative values."""
    unusable = values[values <= 0]
    if unusable.empty:
        return
    say = CostHistory.unusable_cost if len(unusable) == 1 else CostHistory.unusable_costs
    yield say(count=len(unusable), cost=unusable.iloc[0], date=date_text(unusable.index[0]))
    if values.iloc[-1] <= 0:
        yield CostHistory.last_cost_unusable()


def strange_jumps(series: pd.Series, period: Period | None) -> Iterator[Message]:
    """Name the jumps that look like a change of unit."""
    logs, steps = np.log(series.to_numpy()), np.diff(period_numbers(series.index, period))
    for say, jumps in (
        (CostHistory.jump_left_out, np.flatnonzero(unbelievable_jumps(logs, steps)).tolist()),
        (CostHistory.jump_kept, suspect_jumps(logs, steps)),
    ):
        if jumps:
            move = series.iloc[jumps[-1] : jumps[-1] + 2]
            others = f" (the last of {len(jumps):,} such jumps)" if len(jumps) > 1 else ""
            date = date_text(move.index[1])
            yield say(before=move.iloc[0], after=move.iloc[1], date=date, others=others)


def thin_history(series: pd.Series, period: Period | None) -> Iterator[Message]:
    """Warn of few values, and of many gaps."""
    word, steps = period or "period", np.diff(period_numbers(series.index, period))
    if len(series) < _COMFORTABLE_PERIODS:
        yield CostHistory.short(count=len(series), period=word)
    if (missing := missing_periods(steps, period)) > 0.1 * steps.sum():
        yield CostHistory.many_gaps(missing=missing, count=steps.sum() + 1, period=word)


def stale_date(index: pd.Index, period: Period | None, today: datetime.date) -> Iterator[Message]:
    """Warn if the last value cannot be today's cost."""
    if not isinstance(index, pd.DatetimeIndex):
        return
    days = DAYS_IN[period] if period else spacing_days(index)
    age, last = (today - index[-1].date()).days, date_text(index[-1])
    if age > 2 * days + _PUBLISHING_DELAY_DAYS:
        yield CostHistory.stale(last=last, days=age)
    elif age < -days:
        yield CostHistory.ends_in_future(last=last)


def as_of(
    date: datetime.date, warnings: Iterable[Message], index: pd.Index, period: Period | None
) -> tuple[Message, ...]:
    """A fit's `warnings` for a plan on `date`, whose season is counted from that day.

    The last date is stale, or in the future, only if it is so for that day too.
    """
    then = next(stale_date(index, period, date), "")
    moot = [each for each in (CostHistory.stale, CostHistory.ends_in_future) if not each.made(then)]
    moot.append(CostHistory.late_season)
    kept = tuple(warning for warning in warnings if not any(each.made(warning) for each in moot))
    if CostHistory.ends_in_future.made(then) and date < datetime.date.today():
        return PlanDate.before_costs_end(date=date, last=date_text(index[-1])), *kept
    return kept


def late_season(index: pd.Index, period: Period | None, today: datetime.date) -> Iterator[Message]:
    """Warn if a season that counts from the last date does not count from today."""
    last, now = period_numbers(pd.DatetimeIndex([index[-1].date(), today]), period)
    if period and (now - last) * DAYS_IN[period] > _PUBLISHING_DELAY_DAYS:
        yield CostHistory.late_season(last=date_text(index[-1]))
