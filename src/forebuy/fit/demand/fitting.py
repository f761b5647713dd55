"""The demand fit from end to end."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit.dating import default_date, period_of
from forebuy.fit.demand import wording
from forebuy.fit.demand.forecast import Forecast
from forebuy.fit.demand.history import SalesHistory, sales_history
from forebuy.fit.demand.identification import Identified, falls_with_price, identify, own_moves
from forebuy.fit.demand.noise import NoiseFit, fit_noise
from forebuy.fit.demand.options import DemandOptions, PlanSpan
from forebuy.fit.demand.regression import Regression, regress
from forebuy.fit.demand.result import FIXED_PRICE_OFFER, DemandFit
from forebuy.fit.demand.rows import dated_values
from forebuy.fit.demand.sample import MIN_PERIODS_FOR_A_CURVE, Sample, fixed_sample, priced_sample
from forebuy.model import Array, Period, Price
from forebuy.model.demand import DEMAND_CURVES
from forebuy.summary import number

# Revenue over quantity wobbles by this share through rounding alone.
_ROUNDING = 0.002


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
    and `price` or `revenue` unless dated `prices` are given apart. `costs` are dated too. `until`
    is the day the records end, if that is after the last row. The `options` are the keys that go
    beside `history` in a scenario, such as `curve`, `controls` and `pass_through`.
    """
    chosen = DemandOptions(**options)
    span = PlanSpan(period=period, horizon=horizon)
    chosen.check_lengths(span)
    history = sales_history(sales, period, chosen, prices, until)
    if len(history.periods) < MIN_PERIODS_FOR_A_CURVE:
        chosen = chosen.replace(trend=False)
    costs = None if costs is None else dated_values(costs, "costs")
    costs = None if costs is None or costs.empty else costs
    start = _start(history, costs, chosen)
    cost_today = 0.0 if costs is None else float(costs.iloc[-1])

    def forecast(sample: Sample, fit: Regression) -> Forecast:
        return Forecast(
            fit, sample.shifters, start, sample.quantity_unit, sample.price_unit, cost_today
        )

    no_curve, tried = "", None
    if chosen.curve != "fixed" and not (no_curve := _too_few_prices(history)):
        sample = priced_sample(history, costs, chosen)
        if not (no_curve := _price_is_explained(sample)):
            tried = identify(sample.equation, chosen)
            if tried is None:
                cause = f"the {chosen.curve} curve does not fit these sales"
                raise InputError(cause, 'Use curve = "auto".', "curve")
            if falls_with_price(tried.fit):
                return _result(forecast(sample, tried.fit), sample, tried, span, "")
            no_curve = wording.slope_refusal(forecast(sample, tried.fit))
    sample = fixed_sample(history, chosen)
    fixed = Identified(regress(sample.equation), {}, strength=tried.strength if tried else None)
    return _result(forecast(sample, fixed.fit), sample, fixed, span, no_curve)


def _start(history: SalesHistory, costs: pd.Series | None, options: DemandOptions) -> int:
    """The period after the sales, or that of the last cost if it is later."""
    if options.start is not None:
        return options.period_of("start", history.calendar)
    start = history.end + 1
    calendar = history.calendar
    if costs is not None and isinstance(costs.index, pd.DatetimeIndex) == calendar.dated:
        start = max(start, int(calendar.numbers(costs.index[-1:])[0]))
    if calendar.dated and calendar.period:
        return period_of(default_date(start, calendar.period), calendar.period)
    return start


def _too_few_prices(history: SalesHistory) -> str:
    prices = history.periods["price"].dropna()
    if prices.empty:
        return "No prices were found for the dates of the sales (price_column names them)"
    if prices.max() - prices.min() <= _ROUNDING * prices.max():
        return (
            f"The price never changed from {number(prices.median())}, so its effect cannot be seen"
        )
    if len(prices) < MIN_PERIODS_FOR_A_CURVE:
        covered = history.calendar.count(len(prices))
        return f"Prices cover {covered}, and a curve needs {MIN_PERIODS_FOR_A_CURVE}"
    return ""


def _price_is_explained(sample: Sample) -> str:
    equation = sample.equation
    net_price = equation.price - equation.pass_through * equation.cost
    if own_moves(net_price, equation.shifters).std() > _ROUNDING / 4:
        return ""
    return (
        "The price moved only along with the trend, the season, a control or the cost that is "
        "passed through, so its own effect cannot be told from theirs (trend = false and "
        "season = false rule those two out)"
    )


def _result(
    forecast: Forecast, sample: Sample, found: Identified, span: PlanSpan, no_curve: str
) -> DemandFit:
    fit, history, options = found.fit, sample.shifters.history, sample.shifters.options
    calendar, curve = history.calendar, fit.equation.curve.name
    notes = [*history.notes, *sample.notes]
    warnings = [*history.warnings, *sample.warnings, *found.warnings]
    if no_curve:
        warnings.insert(0, f"These sales give no demand curve. {no_curve}. {FIXED_PRICE_OFFER}")
    wording.time_remarks(forecast, notes, warnings)

    level = _level(forecast, span, warnings)
    keys = {key: _one_or_many(value) for key, value in forecast.keys(fit.values, level).items()}
    noise = _noise(forecast)
    stated = {key: value for key in ("noise", "relative_noise") if (value := getattr(options, key))}
    if stated:
        notes.append("The plan uses the noise that you state, not the fitted one.")
    share = fit.equation.pass_through_in(fit.values)
    demand: Any = DEMAND_CURVES[curve](
        **keys, **(stated or {noise.key: noise.noise}), pass_through=share
    )

    prices = history.periods["price"].dropna()
    if curve == "fixed":
        price = Price(fixed=prices.iloc[-1]) if len(prices) else None
    else:
        price = forecast.price_range()
        warnings += wording.price_warnings(forecast, demand, price)
    frame = history.periods.assign(
        cost=np.nan if sample.costs is None else sample.costs,
        fitted=fit.mean * sample.quantity_unit,
    )
    best = f"The {curve} curve did best on held-out periods. " if len(found.errors) > 1 else ""
    return DemandFit(
        demand=demand,
        price=price,
        period=calendar.period,
        start=calendar.labels(np.array([forecast.start])).tolist()[0],
        estimates=(*wording.estimates(forecast), noise.estimate),
        frame=frame.set_axis(calendar.labels(frame.index.to_numpy())),
        reason=best + found.reason,
        no_curve=no_curve,
        method=found.method,
        instrument_strength=found.strength,
        held_out_errors=found.errors,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def _level(forecast: Forecast, span: PlanSpan, warnings: list[str]) -> Array:
    """Mean demand at the typical price in each period of the plan, or one for all of them."""
    if isinstance(span.horizon, int):
        return forecast.levels(forecast.start + np.arange(span.horizon))
    year = forecast.year_levels(forecast.fit.values)
    if np.ptp(year) > 1e-6 * year.mean() or forecast.trend_ends > forecast.start:
        warnings.append(
            "An endless horizon has one curve for all periods, so the plan takes an average "
            f"{forecast.shifters.history.calendar.word} at today's level and does not follow the "
            "trend or the season. Give a finite horizon to follow them."
        )
    return np.array([year.mean()])


def _noise(forecast: Forecast) -> NoiseFit:
    fit, history = forecast.fit, forecast.shifters.history
    return fit_noise(
        history.periods["quantity"].to_numpy(),
        fit.mean * forecast.quantity_unit,
        len(fit.values),
        fit.uncertainty.persistence,
        history.calendar.word,
        reaches_zero=len(history.closed) > 0,
    )


def _one_or_many(value: Any) -> Any:
    values = np.atleast_1d(value)
    return float(values[0]) if np.ptp(values) <= 1e-9 * abs(values[0]) else values
