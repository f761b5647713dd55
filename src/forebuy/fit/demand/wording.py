"""Each fitted value with its interval and a sentence, and what a buyer should be warned of."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from forebuy.fit.demand.forecast import Forecast
from forebuy.fit.demand.shifters import YEARS_FOR_A_SEASON
from forebuy.fit.estimate import Estimate
from forebuy.model import Array, Demand, Price
from forebuy.summary import number, percent

_KEY_MEANINGS = {
    "intercept": "Where the straight line would reach at a price of 0.",
    "slope": "The units of demand lost in a {word} for each 1 added to the price.",
    "sensitivity": "How fast demand falls for each 1 added to the price.",
    "midpoint": "The price at which half of the market buys.",
    "scale": "The height of the curve; with the values beside it, it gives the demand above.",
}
_FEW_PRICE_CHANGES = 5


def estimates(forecast: Forecast) -> Iterator[Estimate]:
    """Demand at a typical price first, then the curve, then what shifts it."""
    fit, shifters, word = forecast.fit, forecast.shifters, forecast.shifters.history.calendar.word
    interval = fit.uncertainty.interval
    has_curve = bool(fit.equation.curve.start)
    at = f" at a price of {number(forecast.typical_price)}" if has_curve else ""
    yield Estimate(
        "demand",
        *_in_logs(forecast, lambda values: float(forecast.year_levels(values).mean())),
        f"The units that you sell in an average {word} today{at}.",
    )
    if has_curve:
        ends = interval(forecast.elasticity)
        meaning = f"At that price, 1% more on the price loses {number(ends[0], 2)}% of demand."
        yield Estimate("elasticity", *ends, meaning)
        yield from _curve_keys(forecast)
    if fit.equation.fits_pass_through:
        ends = fit.uncertainty.interval_of(fit.equation.first_shifter - 1)
        rise = number(ends[0], 2)
        meaning = f"If the cost rises by 1, you can charge {rise} more and sell as much."
        yield Estimate("pass_through", *ends, meaning)
    if shifters.options.trend:
        yield _trend(forecast)
    if shifters.waves or shifters.has_weekdays:
        yield _season(forecast)
    for name in shifters.controls:
        position = fit.equation.first_shifter + shifters.control_column(name)
        ends = _change(forecast, position, 1 / shifters.control_spread(name))
        planned = "off" if shifters.is_switch(name) else "at its usual value"
        planned = planned if shifters.options.controls[name] is None else "as you state"
        change = percent(ends[0], signed=True)
        meaning = f"Each 1 of it changes demand by {change}. The plan has it {planned}."
        yield Estimate(name, *ends, meaning)


def _in_logs(forecast: Forecast, function: Callable[[Array], float]) -> tuple[float, float, float]:
    """The interval of a value that cannot be negative."""
    ends = forecast.fit.uncertainty.interval(lambda values: np.log(function(values)))
    value, low, high = np.exp(np.minimum(ends, 700)).tolist()
    return value, low, high


def _curve_keys(forecast: Forecast) -> Iterator[Estimate]:
    def key(name: str, values: Array) -> float:
        return float(forecast.keys(values, forecast.year_levels(values).mean())[name])

    for name in forecast.keys(forecast.fit.values, 1.0):
        function = partial(key, name)
        if name == "elasticity":
            continue
        ends = (
            _in_logs(forecast, function)
            if name == "scale"
            else forecast.fit.uncertainty.interval(function)
        )
        yield Estimate(
            name, *ends, _KEY_MEANINGS[name].format(word=forecast.shifters.history.calendar.word)
        )


def _change(forecast: Forecast, position: int, step: float) -> tuple[float, float, float]:
    """The share by which demand changes when a shifter moves by `step`."""
    uncertainty = forecast.fit.uncertainty
    if forecast.fit.equation.curve.multiplies:
        logs = np.multiply(uncertainty.interval_of(position), step)
        value, low, high = np.expm1(np.minimum(logs, 50)).tolist()
        return value, low, high
    units = step * forecast.quantity_unit
    return uncertainty.interval(
        lambda values: values[position] * units / forecast.open_level(values)
    )


def _trend(forecast: Forecast) -> Estimate:
    calendar, last = forecast.shifters.history.calendar, forecast.shifters.numbers[-1]
    ends = _change(forecast, forecast.trend_position, (calendar.year or 1) / forecast.shifters.span)
    pace = f"{percent(ends[0], signed=True)} a {'year' if calendar.year else 'period'}"
    if forecast.trend_ends == last:
        return Estimate("trend", *ends, f"{pace} cannot be told from none, so the plan has none.")
    lasting = calendar.count(int(forecast.trend_ends - last))
    return Estimate(
        "trend", *ends, f"Demand changes by {pace}. The plan follows that for up to {lasting}."
    )


def _season(forecast: Forecast) -> Estimate:
    calendar = forecast.shifters.history.calendar
    peak = int(np.argmax(forecast.year_levels(forecast.fit.values)))

    def height(values: Array) -> float:
        return float(forecast.year_levels(values)[peak] / forecast.open_level(values) - 1)

    ends = forecast.fit.uncertainty.interval(height)
    size, when = percent(ends[0], 0), calendar.name(forecast.start + peak)
    meaning = f"The busiest {calendar.word} is {size} above the average; the next is {when}."
    return Estimate("season", *ends, meaning)


def slope_refusal(forecast: Forecast) -> str:
    """Why a slope that is not clearly downward gives no curve."""
    value, high, low = (-end for end in forecast.fit.uncertainty.interval(forecast.elasticity))
    interval = f"95% interval {low:+z.2f}% to {high:+z.2f}%"
    found = f"1% more on the price went with {value:+z.2f}% in sales ({interval})"
    if low > 0:
        return (
            f"The slope has the wrong sign: {found}. Most likely prices rose because demand was "
            "high, which says nothing of what a price change would do"
        )
    return f"The effect of the price cannot be told from zero: {found}"


def price_warnings(forecast: Forecast, demand: Demand, price: Price) -> Iterator[str]:
    """Where advice on the price would rest on the bounds, or on very little."""
    cost = forecast.cost_today
    top = float(price.bounds(cost)[1])
    value = forecast.elasticity(forecast.fit.values)
    prices = forecast.shifters.history.periods["price"].to_numpy()
    if value <= 1:
        near = np.array([0.9999 * top, top])
        sold = demand.mean_at(near, cost)
        marginal_revenue = float(np.diff(near * sold)[0] / min(np.diff(sold)[0], -1e-300))
        when = (
            f" at any cost above {number(marginal_revenue, 2)}" if marginal_revenue > cost else ""
        )
        yield (
            f"Demand is inelastic: 1% more on the price loses only {number(value, 2)}% of demand. "
            f"A higher price earns more, so the advice is simply the upper price bound "
            f"({number(top)}){when}. Sales cannot show what rivals and customers would do in the "
            "long run: set the bound yourself."
        )
    changes = int(np.sum(abs(np.diff(np.log(prices))) > 0.002))
    if changes < _FEW_PRICE_CHANGES:
        yield (
            f"The curve rests on {changes} price change{'' if changes == 1 else 's'}. Whatever "
            "else changed at the same time is counted as an effect of the price."
        )
    if cost >= top:
        yield (
            f"Today's cost ({number(cost)}) is above the highest price that the sales support "
            f"({number(top)}). Check that both are for the same unit, and set the price bounds."
        )


def time_remarks(forecast: Forecast, notes: list[str], warnings: list[str]) -> None:
    """Add what the plan assumes about the time after the history."""
    shifters, fit = forecast.shifters, forecast.fit
    calendar, last = shifters.history.calendar, int(shifters.numbers[-1])
    if shifters.options.season and calendar.year and not shifters.can_see_season:
        remarks = warnings if forecast.trend_ends > last else notes
        remarks.append(
            f"It takes {YEARS_FOR_A_SEASON:g} years of sales to fit a season, so the plan has none"
            + (", and what looks like a trend may be one." if remarks is warnings else ".")
        )
    if forecast.recent_shift:
        notes.append(
            f"Sales have lately stood apart from the long-run line, and such spells have lasted, "
            f"so demand is moved by {percent(forecast.recent_shift, signed=True)}."
        )
    if forecast.start - last > max((calendar.year or 0) / 4, 2):
        warnings.append(
            f"The fit ends with {calendar.name(last)}, {calendar.count(forecast.start - last)} "
            "before the plan starts. Demand may have changed since."
        )
    misses = fit.equation.quantity / np.maximum(fit.mean, 0.05) - 1
    if misses[-1] < min(-4 * misses[:-1].std(), -0.2):
        warnings.append(
            f"Sales in {calendar.name(last)} are far below the fit. If that {calendar.word} is "
            "not complete, take it out."
        )
