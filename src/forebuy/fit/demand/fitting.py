"""The demand fit of one item, from a frame of sales to a result in words."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forebuy.errors import InputError
from forebuy.fit.demand import wording
from forebuy.fit.demand.history.build import sales_history
from forebuy.fit.demand.history.coverage import ALONE, Records
from forebuy.fit.demand.history.rows import Dated, Rows, dated_rows
from forebuy.fit.demand.options import DemandOptions, PlanSpan
from forebuy.fit.demand.priors import NO_PRIORS, Priors
from forebuy.fit.demand.result import DemandFit
from forebuy.fit.demand.series import Series
from forebuy.messages.price_curve import PriceCurve
from forebuy.model import Period, Price
from forebuy.periods import day_number


def fit_demand(
    sales: pd.DataFrame,
    period: Period | None = None,
    horizon: int | Literal["endless"] = "endless",
    costs: pd.Series | None = None,
    *,
    prices: pd.Series | None = None,
    until: pd.Timestamp | int | None = None,
    **options: Any,
) -> DemandFit:
    """Fit demand for a plan of `horizon` periods to one item's `sales`.

    `sales` has a row for each period or each sale: a `date` column or index, `quantity` (else 1),
    and `price` or `revenue` unless dated `prices` are given apart. It may have `store`, `stock` and
    `stockout`. `costs` are dated too. `until` is the day the records end, if that is after the last
    row. The `options` are the keys that go beside `history` in a scenario, such as `curve`,
    `controls` and `pass_through`.
    """
    chosen = DemandOptions(**options)
    return fit_series(series_of(sales, period, chosen, costs, prices, until), horizon)


def series_of(
    sales: pd.DataFrame,
    period: Period | None,
    options: DemandOptions,
    costs: pd.Series | None = None,
    prices: pd.Series | None = None,
    until: pd.Timestamp | int | None = None,
    records: Records = ALONE,
) -> Series:
    """One item's sales by period, ready to fit or to pool."""
    PlanSpan(period=period, horizon=1)
    options.check_names()
    history = sales_history(
        Rows.of(dated_rows(sales), options.controls),
        period,
        options,
        None if prices is None else Dated.from_series(prices, "prices"),
        records if until is None else records._replace(until=day_number(until)),
    )
    return Series(history, options, None if costs is None else Dated.from_series(costs, "costs"))


def fit_series(
    series: Series,
    horizon: int | Literal["endless"],
    priors: Priors = NO_PRIORS,
    prices: ArrayLike = np.nan,
) -> DemandFit:
    """The fit for a plan of `horizon` periods, whose `prices` may be known already."""
    history, options = series.history, series.options
    span = PlanSpan(period=history.calendar.period, horizon=horizon)
    options.check_lengths(span)
    # Alone, no sales at all are more likely the wrong column than a dead item.
    if priors == NO_PRIORS and not history.periods.quantity.any():
        raise InputError("no row has a quantity above 0", "Check the quantity column and the item.")
    forecast = series.forecast(priors)
    found, sample = forecast.found, forecast.sample
    history = forecast.shifters.history
    notes = [*history.notes, *sample.notes]
    warnings = [*history.warnings, *sample.warnings, *found.warnings]
    if forecast.no_curve:
        warnings.insert(0, PriceCurve.none(why=forecast.no_curve))
    for remark in wording.remarks(forecast, span.horizon == "endless"):
        (notes if remark.severity == "note" else warnings).append(remark)
    if isinstance(span.horizon, int):
        demand = forecast.planned(span.horizon, prices)
        notes += history.events.notes(forecast.start + np.arange(span.horizon))
    else:
        demand = forecast.demand(None)
    if demand.curve == "fixed":
        price = None if forecast.last_price is None else Price(fixed=forecast.last_price)
    else:
        price = forecast.price_range()
        warnings += wording.price_warnings(forecast, demand, price)
    return DemandFit(demand, price, tuple(notes), tuple(warnings), series, forecast)
