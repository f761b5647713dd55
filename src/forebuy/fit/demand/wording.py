"""What a buyer should be told of a fit, and warned of."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from forebuy.fit.demand.curve.shifters import YEARS_FOR_A_SEASON
from forebuy.fit.demand.projection import Forecast
from forebuy.messages.figures import number
from forebuy.model import Demand, Price

_FEW_PRICE_CHANGES = 5
_FEW_SALES = 8


def curve_reason(forecast: Forecast) -> str:
    """Why this curve was taken from among those that were tried."""
    errors, curve = forecast.found.errors, forecast.fit.equation.curve.name
    if len(errors) < 2:
        return ""
    if errors[curve] == min(errors.values()):
        return f"The {curve} curve did best on held-out periods. "
    return f"No other curve did clearly better than the {curve} one on held-out periods. "


def slope_refusal(forecast: Forecast) -> str:
    """Why a slope that is not clearly downward gives no curve."""
    value, high, low = (-end for end in forecast.fit.uncertainty.interval(forecast.elasticity))
    interval = f"95% interval {low:+z.2f}% to {high:+z.2f}%"
    found = f"1% more on the price went with {value:+z.2f}% in sales ({interval})"
    if high < 0 and value > -1:
        return f"The effect of the price is so slight that it cannot be told from zero: {found}"
    if high < 0:
        return (
            f"The slope is too steep to believe: {found}. Most likely something else moved with "
            "the price"
        )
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
    prices = forecast.shifters.history.periods.price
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


def thin_history(forecast: Forecast) -> str:
    """A warning if there are too few sales for more than a rough forecast."""
    history = forecast.shifters.history
    sales, count = int(np.count_nonzero(history.periods.quantity)), history.calendar.count
    if sales >= _FEW_SALES:
        return ""
    return (
        f"There are sales in only {count(sales)} of {len(history.periods):,}, so the forecast is "
        "rough. Check it against what you know of the item."
    )


def remarks(forecast: Forecast, is_endless: bool, notes: list[str], warnings: list[str]) -> None:
    """Add what the forecast rests on, and what it assumes about the time after the history."""
    shifters, borrowed, options = forecast.shifters, forecast.borrowed, forecast.shifters.options
    calendar, last = shifters.history.calendar, int(shifters.numbers[-1])
    warnings += filter(None, [thin_history(forecast)])
    if options.season and calendar.year and not (shifters.can_see_season or shifters.waves):
        said = warnings if forecast.trend_ends > last else notes
        said.append(
            f"It takes {YEARS_FOR_A_SEASON:g} years of sales to fit a season, so the plan has none"
            + (", and what looks like a trend may be one." if said is warnings else ".")
        )
    if remembers := forecast.level.remembers:
        recent = calendar.count(remembers)
        notes.append(f"The level of demand moves, so half of today's comes from the last {recent}.")
    if borrowed.lenders:
        others = "this item in other shops" if borrowed.from_shops else "similar items"
        notes.append(f"Slopes, smoothing and noise lean on those of {others}.")
    if options.noise or options.relative_noise:
        notes.append("The plan uses the noise that you state, not the fitted one.")
    if forecast.start - last > max((calendar.year or 0) / 4, 2):
        warnings.append(
            f"The fit ends with {calendar.name(last)}, {calendar.count(forecast.start - last)} "
            "before the plan starts. Demand may have changed since."
        )
    if forecast.start < last:
        warnings.append(
            f"The sales run on to {calendar.name(last)}, past the date of the plan, and the fit "
            "uses them all."
        )
    misses = forecast.level.sold / np.maximum(forecast.level.fitted, 0.05) - 1
    if len(misses) > _FEW_SALES and misses[-1] < min(-4 * misses[:-1].std(), -0.2):
        warnings.append(
            f"Sales in {calendar.name(last)} are far below the fit. If that {calendar.word} is "
            "not complete, take it out."
        )
    if is_endless:
        year = forecast.year_levels(forecast.fit.values)
        if np.ptp(year) > 1e-6 * year.mean() or forecast.trend_ends > forecast.start:
            warnings.append(
                "An endless horizon has one curve for all periods, so the plan takes an average "
                f"{calendar.word} at today's level and does not follow the trend or the season. "
                "Give a finite horizon to follow them."
            )
