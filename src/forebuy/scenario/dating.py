"""Which day a scenario with histories is planned for, and what is said if that is not today."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from forebuy.errors import InputError
from forebuy.messages import Message
from forebuy.messages.base import Template
from forebuy.messages.cost_fit import CostHistory
from forebuy.messages.demand_fit import DemandForecast
from forebuy.messages.scenario import PlanDate
from forebuy.model import ConstantCost, FixedDemand, Now, Problem
from forebuy.scenario.keys import part_of

if TYPE_CHECKING:
    from forebuy.fit.cost import CostFit
    from forebuy.fit.demand import DemandFit

# A warning about the costs' dates, its like about the sales', and the one that covers both.
_SAME_CAUSE = (
    (CostHistory.stale, DemandForecast.old_sales, PlanDate.histories_stale),
    (PlanDate.before_costs_end, DemandForecast.sales_after_start, PlanDate.before_histories_end),
)


def checked_timing(values: Mapping[str, Any]) -> Problem:
    """A bare problem with the scenario's period and horizon, which a fit needs checked first."""
    timing = {key: values[key] for key in ("period", "horizon") if key in values}
    return Problem(**timing, cost=ConstantCost(level=0), demand=FixedDemand(mean=0))


def stated_date(values: Mapping[str, Any]) -> datetime.date | None:
    """`now.date`, checked before any fit relies on it."""
    now = values.get("now")
    return part_of(Now, "now", now, "date").date if isinstance(now, Mapping) else None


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
) -> tuple[datetime.date | None, list[Message]]:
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
    say = PlanDate.histories_ended if date < today else PlanDate.histories_run_ahead
    return date, [say(period=period, date=date)]


def said_once(warnings: Iterable[Message]) -> list[Message]:
    """Each warning once, and only one for costs and sales whose dates are off in the same way."""
    kept = list(dict.fromkeys(warnings))

    def made_by(template: Template) -> Message | None:
        return next((w for w in kept if template.made(w)), None)

    if made_by(PlanDate.histories_ended):
        return [w for w in kept if not CostHistory.stale.made(w)]
    for of_costs, of_sales, of_both in _SAME_CAUSE:
        if (costs := made_by(of_costs)) and (sales := made_by(of_sales)):
            ends = {"costs_end": costs.facts["last"], "sales_end": sales.facts["last"]}
            kept[kept.index(costs)] = of_both(**costs.facts, **ends)
            kept.remove(sales)
    return kept
