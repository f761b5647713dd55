"""A line's sales and forecast over the days since an earlier list."""

import datetime

import numpy as np
import pandas as pd

from forebuy.orders.inputs.history import History
from forebuy.orders.valuation.result import PACE_DAYS, Valuation
from forebuy.periods import DAYS_IN
from forebuy.store.last_list import DAYS_AHEAD, LastLine

_MONTHS_DIFFER, _PLAIN_DAYS = 3, 56


def days_on_record(history: History, since: datetime.date) -> float:
    """The days from `since` that the sales cover. Totals cover whole periods only."""
    rows, today = history.sales("").rows, history.date
    if not isinstance(rows.until, pd.Timestamp) or rows.until.date() < since:
        return 0.0
    step, gap = DAYS_IN[history.spacing or "day"], (today - since).days
    periods = min((rows.until.date() - since).days, gap - 1) // step + 1
    return min(periods * step, gap) if step <= gap + _MONTHS_DIFFER * (step > 7) else 0.0


def sold_between(
    history: History, item: str, shop: str, first: datetime.date, stop: datetime.date
) -> float:
    """The units in the rows that are dated from `first` to before `stop`."""
    rows = history.rows(item, shop)
    if rows is None or not isinstance(rows.until, pd.Timestamp):
        return 0.0
    days = rows.frame.index.to_numpy()
    within = (days >= np.datetime64(first)) & (days < np.datetime64(stop))
    if "quantity" not in rows.frame:
        return float(within.sum())
    return float(np.nansum(rows.frame["quantity"].to_numpy()[within]))


def at_earlier_pace(
    history: History, item: str, shop: str, day: datetime.date, days: float
) -> float:
    """What so many `days` from `day` would sell at the mean of the 8 weeks, or 2 months, before."""
    step, known = DAYS_IN[history.spacing or "day"], (day - history.first_day).days
    if step == 1 and days > 7 and days % 7:
        whole = at_earlier_pace(history, item, shop, day, days - days % 7)
        return whole + at_earlier_pace(history, item, shop, day, days % 7)
    if step == 1 and days <= 7 <= known:  # The same weekdays.
        back = range(7, min(_PLAIN_DAYS, known) + 1, 7)
        firsts = [day - datetime.timedelta(each) for each in back]
        sold = (sold_between(history, item, shop, e, e + datetime.timedelta(days)) for e in firsts)
        return sum(sold) / len(firsts)
    span = max(min(round(_PLAIN_DAYS / step), round(known / step)), 1) * step
    first = day - datetime.timedelta(round(span) + _MONTHS_DIFFER * (step > 7))
    return days * sold_between(history, item, shop, first, day) / span


def expected(then: LastLine, days: float) -> float:
    """What the line's forecast gave for so many days. Beyond its end, its mean goes on."""
    if len(then.forecast) != len(DAYS_AHEAD):
        return 0.0
    beyond = max(days / DAYS_AHEAD[-1], 1.0)
    return float(np.interp(days, (0, *DAYS_AHEAD), (0.0, *then.forecast))) * beyond


def forecast_of(valuation: Valuation | None) -> list[float]:
    """As an archive keeps it."""
    found = np.interp(DAYS_AHEAD, PACE_DAYS, valuation.pace) if valuation else ()
    return [float(f"{each:.5g}") for each in found]


def total_sold(history: History) -> float:
    """Over the whole export. It tells a new one from the old."""
    return round(sum(history.units_sold(item, "") for item in history.items), 6)
