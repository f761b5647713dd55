"""Which day a scenario with histories is planned for, and its cost's season from that day."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from forebuy.errors import InputError
from forebuy.model import Now

if TYPE_CHECKING:
    from forebuy.fit.cost import CostFit
    from forebuy.fit.demand import DemandFit


def stated_date(values: Mapping[str, Any]) -> datetime.date | None:
    """`now.date`, checked before any fit relies on it."""
    now = values.get("now")
    try:
        return Now(date=now.get("date")).date if isinstance(now, Mapping) else None
    except InputError as error:
        raise InputError(error.cause, error.remedy, "now.date") from None


def fit_from(
    date: datetime.date | None,
    table: Mapping[str, Any],
    fit: Callable[[Mapping[str, Any]], DemandFit],
) -> DemandFit:
    """The `fit` of a [demand] table for a plan on `date`, which undated sales cannot follow."""
    try:
        return fit({**table, "start": date} if date else table)
    except InputError as error:
        if error.key != "demand.start":
            raise
    return fit(table)


def fitted_date(
    cost: CostFit | None, demand: DemandFit | None, start_is_stated: bool
) -> tuple[datetime.date | None, list[str]]:
    """The date that dated histories give a plan, and a warning if that is not today."""
    from forebuy.periods import default_date, period_of

    today = datetime.date.today()
    if demand and demand.period and isinstance(demand.start, datetime.date):
        period, date = demand.period, demand.start.date()
    elif cost and cost.period and isinstance(last := cost.series.index[-1], datetime.date):
        period, start_is_stated = cost.period, False
        date = default_date(period_of(last, period) + 1, period)
    else:
        return None, []
    if period_of(date, period) == period_of(today, period):
        return today, []
    if start_is_stated:
        return date, []
    why = "ended over a year ago" if date < today else "run past today"
    return date, [
        f"The histories {why}, so this plan is for the {period} after them, from {date}, and not "
        "for today. Bring them up to date, or give the date (now.date)."
    ]


def moved_to(fit: CostFit, date: datetime.date | None) -> CostFit:
    """`fit` with its season counted from `date`, and not from the last cost."""
    from forebuy.periods import first_day, period_of

    last, season = fit.series.index[-1], fit.process.season
    if not (date and season and fit.period and isinstance(last, datetime.date)):
        return fit
    elapsed = period_of(date, fit.period) - period_of(last, fit.period)
    then, now = (first_day(period_of(each, fit.period), fit.period) for each in (last, date))
    process = fit.process.replace(season=np.roll(season, -elapsed))
    return replace(fit, process=process, reason=fit.reason.replace(f"of {then}.", f"of {now}."))
