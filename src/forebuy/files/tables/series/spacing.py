"""How far apart a series' dates are, and where some are missing."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from forebuy.periods import natural_period

_NAMES = {"day": "daily", "week": "weekly", "month": "monthly", "quarter": "quarterly"}
_YEAR = range(360, 371)


@dataclass(frozen=True)
class Spacing:
    """The usual step in words, the count of longer steps, and the two ends of the longest."""

    name: str
    gaps: int = 0
    longest: tuple[Any, ...] = ()


def spacing_of(index: pd.Index) -> Spacing:
    """The spacing of sorted, distinct dates. Weekends are no gap in a series that has none."""
    if len(index) < 2:
        return Spacing("one value")
    if isinstance(index, pd.DatetimeIndex):
        days = index.to_numpy().astype("datetime64[D]")
        steps, period = np.diff(days).astype(int), natural_period(index)
        usual = round(np.median(steps))
        name = _NAMES.get(period or "", "yearly" if usual in _YEAR else f"every {usual} days")
        if period == "day" and np.is_busday(days).all() and steps.max() > 1:
            name, steps = "weekdays", np.busday_count(days[:-1], days[1:])
    else:
        name, steps = "numbered periods", np.diff(index)
    widest = int(np.argmax(steps))
    gaps = int((steps > 1.5 * np.median(steps)).sum())
    return Spacing(name, gaps, (index[widest], index[widest + 1]))
