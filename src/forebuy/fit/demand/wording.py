"""What a buyer should be told of a fit, and warned of."""

from collections.abc import Iterator

import numpy as np

from forebuy.fit.demand.curve.shifters import YEARS_FOR_A_SEASON
from forebuy.fit.demand.priors import NO_PRIOR
from forebuy.fit.demand.projection import Projection
from forebuy.messages import Message
from forebuy.messages.demand_fit import DemandForecast
from forebuy.messages.price_curve import NoPriceCurve, PriceCurve, PriceSlope
from forebuy.model import Demand, Price

_FEW_PRICE_CHANGES = 5
_FEW_SALES = 8


def reason(forecast: Projection) -> Message | None:
    """Why this curve was taken from among those tried, and how its slope was found."""
    found, curve = forecast.found, forecast.fit.equation.curve.name
    if len(found.errors) < 2:
        return found.reason
    is_best = found.errors[curve] == min(found.errors.values())
    say = PriceSlope.best_curve if is_best else PriceSlope.usual_curve
    return say(curve=curve, method=found.reason)


def slope_refusal(forecast: Projection) -> Message:
    """Why a slope that is not clearly downward gives no curve."""
    effect, high, low = (-end for end in forecast.fit.uncertainty.interval(forecast.elasticity))
    if high < 0:
        say = NoPriceCurve.slight if effect > -1 else NoPriceCurve.too_steep
    else:
        say = NoPriceCurve.wrong_sign if low > 0 else NoPriceCurve.unclear
    return say(effect=effect, low=low, high=high)


def price_warnings(forecast: Projection, demand: Demand, price: Price) -> Iterator[Message]:
    """Where advice on the price would rest on the bounds, or on very little."""
    cost = forecast.cost_today
    top = float(price.bounds(cost)[1])
    value = forecast.elasticity(forecast.fit.values)
    prices = forecast.shifters.history.periods.price
    if value <= 1:
        near = np.array([0.9999 * top, top])
        sold = demand.mean_at(near, cost)
        marginal_revenue = float(np.diff(near * sold)[0] / min(np.diff(sold)[0], -1e-300))
        if marginal_revenue > cost:
            yield PriceCurve.inelastic_above_a_cost(
                elasticity=value, bound=top, cost=marginal_revenue
            )
        else:
            yield PriceCurve.inelastic(elasticity=value, bound=top)
    changes = int(np.sum(abs(np.diff(np.log(prices))) > 0.002))
    if changes < _FEW_PRICE_CHANGES:
        yield PriceCurve.few_price_changes(count=changes)
    if cost >= top:
        yield PriceCurve.cost_above_prices(cost=cost, price=top)


def is_rough(forecast: Projection) -> bool:
    """Whether there are too few sales for more than a rough forecast."""
    return bool(np.count_nonzero(forecast.shifters.history.periods.quantity) < _FEW_SALES)


def remarks(forecast: Projection, is_endless: bool) -> Iterator[Message]:
    """What the forecast rests on, and what it assumes about the time after the history."""
    shifters, prior, options = forecast.shifters, forecast.prior, forecast.shifters.options
    calendar, last = shifters.history.calendar, int(shifters.numbers[-1])
    word, sold = calendar.word, shifters.history.periods.quantity
    if is_rough(forecast):
        with_sales = np.count_nonzero(sold)
        yield DemandForecast.few_sales(with_sales=with_sales, count=len(sold), period=word)
    if options.season and calendar.year and not (shifters.can_see_season or shifters.harmonics):
        has_trend = forecast.trend_ends > last
        say = DemandForecast.trend_may_be_season if has_trend else DemandForecast.no_season
        yield say(years=YEARS_FOR_A_SEASON)
    if half_life := forecast.level.half_life:
        yield DemandForecast.moving_level(half_life=half_life, period=word)
    if prior.from_shops:
        yield DemandForecast.prior_from_shops()
    elif any(forecast.fit.equation.prior) or prior.correction != NO_PRIOR.correction:
        yield DemandForecast.prior_from_items()
    if forecast.blend and not is_endless:
        yield DemandForecast.blended_with_trees(weight=forecast.blend.weight)
    if options.noise or options.relative_noise:
        yield DemandForecast.stated_noise()
    if (gap := forecast.start - last) > max((calendar.year or 0) / 4, 2):
        yield DemandForecast.old_sales(last=calendar.name(last), gap=gap, period=word)
    if gap < 0:
        yield DemandForecast.sales_after_start(last=calendar.name(last))
    misses = forecast.level.sold / np.maximum(forecast.level.fitted, 0.05) - 1
    if len(misses) > _FEW_SALES and misses[-1] < min(-4 * misses[:-1].std(), -0.2):
        yield DemandForecast.last_period_low(last=calendar.name(last), period=word)
    if is_endless:
        year = forecast.year_levels(forecast.fit.values)
        if np.ptp(year) > 1e-6 * year.mean() or forecast.trend_ends > forecast.start:
            yield DemandForecast.endless_average(period=word)
