"""Each fitted value with its interval and a sentence."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from forebuy.fit.demand.projection import Projection
from forebuy.fit.estimate import Estimate
from forebuy.messages.figures import number, percent
from forebuy.model import Array

_KEY_MEANINGS = {
    "intercept": "Where the straight line would reach at a price of 0.",
    "slope": "The units of demand lost in a {word} for each 1 added to the price.",
    "sensitivity": "How fast demand falls for each 1 added to the price.",
    "midpoint": "The price at which half of the market buys.",
    "scale": "The height of the curve; with the values beside it, it gives the demand above.",
}


def estimates(forecast: Projection) -> Iterator[Estimate]:
    """Demand at a typical price first, then the curve, then what shifts it."""
    fit, shifters, word = forecast.fit, forecast.shifters, forecast.shifters.history.calendar.word
    interval = fit.uncertainty.interval
    has_curve = bool(fit.equation.curve.start)
    at = f" at a price of {number(forecast.typical_price)}" if has_curve else ""
    meaning = f"The units that you sell in an average {word} today{at}."
    yield Estimate("demand", *_demand(forecast), meaning)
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
    if shifters.has_trend:
        yield _trend(forecast)
    if shifters.harmonics or shifters.days:
        yield _season(forecast)
    for name in shifters.controls:
        column = f"control {name}"
        ends = _change(forecast, forecast.position(column), 1 / shifters.names[column])
        planned = "off" if shifters.is_switch(name) else "at its usual value"
        planned = planned if shifters.options.controls[name] is None else "as you state"
        change = percent(ends[0], signed=True)
        meaning = f"Each 1 of it changes demand by {change}. The plan has it {planned}."
        yield Estimate(name, *ends, meaning)
    yield forecast.noise.estimate


def _demand(forecast: Projection) -> tuple[float, float, float]:
    """Today's mean demand with an interval, which is never narrower than the noise allows."""
    value, low, high = _in_logs(forecast, lambda values: float(forecast.year_levels(values).mean()))
    demand, count = forecast.demand(None), len(forecast.shifters.numbers)
    factor = float(np.exp(min(1.96 * demand.sd_at(value) / value / np.sqrt(count), 3)))
    return value, min(low, value / factor), max(min(high, 100 * value), value * factor)


def _in_logs(
    forecast: Projection, function: Callable[[Array], float]
) -> tuple[float, float, float]:
    """The interval of a value that cannot be negative."""
    ends = forecast.fit.uncertainty.interval(lambda values: np.log(function(values)))
    value, low, high = np.exp(np.minimum(ends, 700)).tolist()
    return value, low, high


def _curve_keys(forecast: Projection) -> Iterator[Estimate]:
    def key(name: str, values: Array) -> float:
        return float(forecast.keys(values, forecast.year_levels(values).mean())[name])

    interval, word = forecast.fit.uncertainty.interval, forecast.shifters.history.calendar.word
    for name in forecast.keys(forecast.fit.values, 1.0):
        if name != "elasticity":
            function = partial(key, name)
            ends = _in_logs(forecast, function) if name == "scale" else interval(function)
            yield Estimate(name, *ends, _KEY_MEANINGS[name].format(word=word))


def _change(forecast: Projection, position: int, step: float) -> tuple[float, float, float]:
    """The share by which demand changes when a shifter moves by `step`."""
    uncertainty = forecast.fit.uncertainty
    if forecast.fit.equation.curve.multiplies:
        logs = np.multiply(uncertainty.interval_of(position), step)
        value, low, high = np.expm1(np.minimum(logs, 50)).tolist()
        return value, low, high
    units = step * forecast.sample.quantity_unit
    return uncertainty.interval(
        lambda values: values[position] * units / forecast.open_level(values)
    )


def _trend(forecast: Projection) -> Estimate:
    calendar, last = forecast.shifters.history.calendar, forecast.shifters.numbers[-1]
    step = (calendar.year or 1) / forecast.shifters.span
    ends = _change(forecast, forecast.position("trend"), step)
    pace = f"{percent(ends[0], signed=True)} a {'year' if calendar.year else 'period'}"
    if forecast.trend_ends == last:
        is_open = ends[1] <= 0 <= ends[2]
        doubt = "cannot be told from none" if is_open else "is too unsteady to forecast with"
        return Estimate("trend", *ends, f"{pace} {doubt}, so the plan has none.")
    lasting = calendar.count(int(forecast.trend_ends - last))
    meaning = f"Demand changes by {pace}. The plan follows that for up to {lasting}."
    return Estimate("trend", *ends, meaning)


def _season(forecast: Projection) -> Estimate:
    calendar = forecast.shifters.history.calendar
    peak = int(np.argmax(forecast.year_levels(forecast.fit.values)))

    def height(values: Array) -> float:
        return float(forecast.year_levels(values)[peak] / forecast.open_level(values) - 1)

    ends = forecast.fit.uncertainty.interval(height)
    size, when = percent(ends[0], 0), calendar.name(forecast.start + peak)
    meaning = f"The busiest {calendar.word} is {size} above the average; the next is {when}."
    return Estimate("season", *ends, meaning)
