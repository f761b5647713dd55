"""The periods that a backtest walks through, and what was known in each."""

import datetime
import math
import re
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.fit.cost import MIN_PERIODS, CostFit
from forebuy.model import PERIODS_PER_YEAR, Array, Period, Problem
from forebuy.periods import date_text, period_numbers, period_starts
from forebuy.studies.backtest.seasons import in_season

WARM_UP = 36
MAX_PERIODS = 25_000

Start: TypeAlias = int | str | datetime.date | None

_START_REMEDY = "Give a date like 2015-01-31, a month, a year, or a count of warm-up periods."


@dataclass(frozen=True, eq=False)
class Timeline:
    """The history's `quotes` in the periods `numbers`, and the steps that follow the warm-up.

    At each step, `known` of the quotes have been seen. A step has its quote's date. A period
    with no quote keeps the last cost, and has its own first day. Lists that hold a year are kept
    in season by leaps of so many periods: the `leap`.
    """

    quotes: Array
    numbers: NDArray[np.int64]
    known: NDArray[np.intp]
    dates: pd.Index
    period: Period | None
    cycle: int
    turns: int
    leap: int = 0

    def __len__(self) -> int:
        return len(self.known)

    @property
    def costs(self) -> Array:
        """The spot cost at each step."""
        return self.quotes[self.known - 1]

    @property
    def per_year(self) -> int:
        """The periods in a year. Unnamed periods count as months."""
        return PERIODS_PER_YEAR[self.period or "month"]

    @property
    def years(self) -> NDArray[np.int64]:
        """The calendar year of each step. Without dates, years count from 1."""
        if isinstance(self.dates, pd.DatetimeIndex):
            return np.asarray(self.dates.year, dtype=np.int64)
        return np.arange(len(self), dtype=np.int64) // self.per_year + 1

    def phase(self, step: int) -> int:
        """The scenario's period that stands for `step`.

        Its lists repeat every `cycle` periods, backward from the last step, which is today.
        """
        return self.turn(step) % self.cycle

    def turn(self, step: int) -> int:
        """As `phase`, in the longer cycle of `turns` in which the ordering days repeat too."""
        elapsed = step - len(self) + 1
        if self.leap and self.period:
            elapsed = in_season(elapsed, self.period, self.leap)
        return elapsed % self.turns

    def number(self, step: int) -> int:
        """The period number of `step`."""
        return int(self.numbers[self.known[0] - 1]) + step

    def past(self, step: int, window: int | None) -> tuple[Array, NDArray[np.int64]]:
        """The last `window` quotes known at `step`, with their periods. Policies see no more."""
        end = int(self.known[step])
        seen = slice(0 if window is None else max(end - window, 0), end)
        return self.quotes[seen], self.numbers[seen]


def timeline_of(problem: Problem, fit: CostFit, start: Start, is_yearly: bool = False) -> Timeline:
    """The steps from `start` to the end of the fitted history. The lists may hold whole years."""
    index = fit.series.index
    if isinstance(index, pd.DatetimeIndex) and fit.period is None:
        remedy = 'A backtest needs it: give "day", "week", "month" or "quarter".'
        raise InputError("missing", remedy, "period")
    numbers = period_numbers(index, fit.period)
    first = _warm_up(index, start)
    if (count := numbers[-1] - numbers[first] + 1) > MAX_PERIODS:
        cause = f"{count:,} periods are past the limit of {MAX_PERIODS:,} for a backtest"
        raise InputError(cause, "Give a later start or a longer period.", "start")
    steps = np.arange(numbers[first], numbers[-1] + 1)
    known = np.searchsorted(numbers, steps, side="right")
    dates: pd.Index = pd.Index(steps)
    if isinstance(index, pd.DatetimeIndex) and fit.period:
        quoted = index.tz_localize(None).normalize()[known - 1]
        dates = quoted.where(numbers[known - 1] == steps, period_starts(steps, fit.period))
    cycle = len(problem.distinct_periods())
    opening = math.lcm(*(len(each.opening(0)) for each in problem.open_channels.values()))
    leap = math.lcm(opening, 7 if fit.period == "day" else 1) if is_yearly else 0
    repeats = cycle, math.lcm(cycle, opening), leap
    return Timeline(fit.series.to_numpy(), numbers, known, dates, fit.period, *repeats)


def _warm_up(index: pd.Index, start: Start) -> int:
    """How many quotes come before the first decision."""
    count = WARM_UP if start is None else periods_before(index, start)
    if start is None and len(index) < WARM_UP + 2:
        raise InputError(
            f"{len(index)} periods are too short a history to backtest after {WARM_UP} of warm-up",
            f"Give a longer history, or a shorter warm-up with start ({MIN_PERIODS} at least).",
            "cost.history",
        )
    if count < MIN_PERIODS:
        cause = f"{start} leaves {max(count, 0)} periods of warm-up, and a fit needs {MIN_PERIODS}"
        raise InputError(cause, "Start later.", "start")
    if count > len(index) - 2:
        cause = f"{start} leaves nothing to test: the history ends on {date_text(index[-1])}"
        raise InputError(f"{cause}, after {len(index):,} periods", "Start earlier.", "start")
    return count


def periods_before(index: pd.Index, start: int | str | datetime.date) -> int:
    """How many of the dates in `index` come before `start`."""
    text = (start.isoformat()[:10] if isinstance(start, datetime.date) else str(start)).strip()
    if re.fullmatch(r"-?[0-9]{1,9}", text):
        count = int(text)
        is_year = isinstance(index, pd.DatetimeIndex) and (
            index[0].year <= count <= index[-1].year or max(len(index), 1899) < count < 2200
        )
        if not is_year:
            return count if count >= 0 else len(index) + count
    elif not re.fullmatch(r"[0-9]{4}-[0-9]{2}(-[0-9]{2})?", text):
        raise InputError(f"{text[:40]!r} is not a date or a count", _START_REMEDY, "start")
    if not isinstance(index, pd.DatetimeIndex):
        raise InputError("the history has no dates", "Give a count of warm-up periods.", "start")
    try:
        date = pd.Timestamp(text, tz=index.tz)
    except ValueError:
        raise InputError(f"there is no date {text}", _START_REMEDY, "start") from None
    return int((index < date).sum())
