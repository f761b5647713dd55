"""A line of the list as a scenario of its own, with its packs and its fitted demand."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from forebuy.catalogue.job import Job, scenario_of
from forebuy.errors import InputError
from forebuy.fit.demand import DemandFit
from forebuy.fit.demand.fitting import fit_series
from forebuy.model import ConstantCost, FixedDemand, Period, Problem, set_dotted
from forebuy.model.price import STICKY_KEYS
from forebuy.orders.items import demand as demands
from forebuy.scenario import Scenario
from forebuy.scenario.demand import series_from_rows
from forebuy.solver import solve

# Packs this small against a period's demand do not change the plan, only its rounding.
_FINE_PACKS = 30
_ROUGH = 0.05
_SALVAGE_RATIOS = (1.0, 0.97, 0.9, 0.75, 0.5, 0.0)


def item_scenario(sales_period: Period, job: Job) -> tuple[Scenario, DemandFit]:
    """The sales are fitted by `sales_period`, which may be longer than the plan's."""
    tables = set_dotted(job.base, job.changes)
    period, horizon, now = tables["period"], tables["horizon"], tables["now"]
    if sales_period != period and isinstance(horizon, int):
        horizon = demands.periods_needed(now["date"], horizon, period, sales_period)
    assert job.sales is not None
    series = series_from_rows(tables["demand"], job.sales, sales_period)
    fit = fit_series(series, horizon, job.priors)
    price = now.get("price") or demands.present_price(fit)
    changes = {"now.price": price, **_selling(tables, fit, price, horizon)}
    is_whole, pack = fit.demand.whole_units, tables["spot"]["lot_size"]
    if is_whole:
        changes["now.inventory"] = math.floor(now["inventory"])
        changes["now.on_order"] = [math.floor(each) for each in now.get("on_order", ())] or None
    mean = float(changes["demand"].mean_at(demands.price_as_seen(fit, price), now["cost"]))
    if mean > _FINE_PACKS * pack or (is_whole and pack % 1):
        changes["spot.lot_size"] = None
    # The business goes on, so what is left at the horizon is as good as bought then. With a
    # discount or a rising cost that would pay for any amount, and then it counts for less.
    for ratio in (None,) if "end" in tables or horizon == "endless" else _SALVAGE_RATIOS:
        changes |= {} if ratio is None else {"end.salvage_ratio": ratio}
        built = scenario_of(replace(job, changes={**job.changes, **changes}, sales=None))
        assert isinstance(built, Scenario)
        if _is_bounded((scenario := built).problem):
            break
    return scenario, fit


def _is_bounded(problem: Problem) -> bool:
    is_cheaper = problem.spot.price_breaks or problem.spot.payment_delay
    if isinstance(problem.cost, ConstantCost) and not is_cheaper:
        return True
    try:
        solve(problem, _ROUGH)
    except InputError as error:
        return error.key != "end.salvage_ratio"
    return True


def _selling(
    tables: Mapping[str, Any], fit: DemandFit, price: float | None, fitted: int | str
) -> dict[str, Any]:
    """The demand and the price. That is held, unless the settings free it and a curve is known."""
    stated, now, period = tables.get("price", {}), tables["now"], tables["period"]
    if stated and fit.period in (None, period) and not isinstance(fit.demand, FixedDemand):
        has_bounds = stated.keys() - set(STICKY_KEYS)
        seen = {} if has_bounds else {k: end for k, end in fit.price or () if end is not None}
        return {"demand": fit.demand, "price": seen | dict(stated)}
    held, horizon = demands.price_as_seen(fit, price), tables["horizon"]
    demand = demands.at_price(fit.demand, held, now["cost"], fitted if type(fitted) is int else 1)
    if fit.period and fit.period != period:
        count = horizon if isinstance(horizon, int) else 1
        demand = demands.spread_out(demand, now["date"], count, period, fit.period)
    rule = {key: stated[key] for key in stated.keys() & {"fixed", "markup", "margin"}}
    return {"demand": demand, "price": rule or (price and {"fixed": price})}
