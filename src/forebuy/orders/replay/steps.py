"""The steps of a replay: days, unless the sales say too little of those."""

import datetime
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forebuy.fit.demand.history.calendar import Numbers
from forebuy.model import Array, Period
from forebuy.model.timing import date_after, periods_within
from forebuy.periods import DAYS_IN
from forebuy.studies.real_sales.actual import Actual


@dataclass(frozen=True, eq=False)
class Steps:
    """From the day `start`, so many `periods` of the sales, in steps of one `step`."""

    start: datetime.date
    periods: int
    period: Period
    step: Period

    def day(self, step: int) -> int:
        """The days from the start to that of a step, which may lie beyond the last."""
        if self.step == "day":
            return step
        return (date_after(self.start, step, self.step) - self.start).days

    def date(self, step: int) -> datetime.date:
        """The first day of a step."""
        return self.start + datetime.timedelta(self.day(step))

    def of_day(self, day: int) -> int:
        """The step that holds a day."""
        step = int(day / DAYS_IN[self.step])
        return step + (self.day(step + 1) <= day) - (self.day(step) > day)

    @property
    def edges(self) -> Numbers:
        """The first step of each period, and of the one after the last."""
        ends = (date_after(self.start, k, self.period) for k in range(self.periods + 1))
        return np.array([self.of_day((end - self.start).days) for end in ends])

    def life(self, days: float) -> int | None:
        """The whole steps for which goods keep; None if they do for ever."""
        return None if days == math.inf else periods_within(f"{days:.0f} days", self.step)

    def spread(self, sales: Array, actual: Actual) -> Array:
        """Each period's `sales` by step: as daily rows have them, or else evenly."""
        edges, frame = self.edges, actual.rows.frame
        weights = np.zeros(edges[-1])
        if self.step == "day" and actual.rows.spacing in (None, "day") and self.period != "day":
            days = (pd.DatetimeIndex(frame.index) - pd.Timestamp(self.start)).days.to_numpy()
            units = frame["quantity"].fillna(0.0) if "quantity" in frame else np.ones(len(frame))
            within = (days >= 0) & (days < len(weights))
            weights = np.bincount(days[within], np.asarray(units)[within], len(weights)).clip(min=0)
        return np.concatenate(list(map(_shared, sales, np.split(weights, edges[1:-1]))))

    def sums(self, by_step: Array) -> Array:
        """By period."""
        return np.add.reduceat(by_step, self.edges[:-1])

    def closing(self, by_step: Array) -> Array:
        """At the end of each period."""
        return np.asarray(by_step[self.edges[1:] - 1])


def in_steps(days: float, step: Period) -> int:
    """A lead time, rounded up. Months are of several lengths."""
    return math.ceil(days / (DAYS_IN[step] + (DAYS_IN[step] > 7)) - 1e-9)


def _shared(total: float, weights: Array) -> Array:
    """Whole units stay whole."""
    running = np.cumsum(weights if weights.any() else weights + 1)
    ends = total * running / running[-1]
    return np.asarray(np.diff(ends if total % 1 else ends.round(), prepend=0.0))
