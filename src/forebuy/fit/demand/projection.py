"""A fitted regression carried forward: the demand of each period of a plan."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from forebuy.fit.demand.curve.identification import Identified
from forebuy.fit.demand.curve.regression import Regression
from forebuy.fit.demand.curve.shifters import Shifters
from forebuy.fit.demand.features import Timeline
from forebuy.fit.demand.forecast import Forecast, Future, widening
from forebuy.fit.demand.level import STEPS, Errors, Level
from forebuy.fit.demand.noise import NoiseFit, Spread, blended, fit_noise, own_spread, peaked_noise
from forebuy.fit.demand.peaks import WIDEST_LOG, peaked_factors
from forebuy.fit.demand.priors import Prior
from forebuy.fit.demand.sample import Sample
from forebuy.fit.demand.spread import SpreadCurve
from forebuy.fit.demand.trees import Blend
from forebuy.model import Array, Demand, Price
from forebuy.model.demand import DEMAND_CURVES

CEILING = 1.5
"""Mean demand never exceeds this many times the most that was wanted in one period."""

# A trend is followed until it has moved demand by about this share.
_LARGEST_TREND = 0.3
# A clear trend is this many times the margin of its 95% interval.
_CLEAR_TREND = 1.5
# The slope has seen the periods that it is tried on, so it must cut their error by this share.
_TREND_GAIN = 0.1
# The level never falls below this share of the worst period, or of one sale in the whole history.
_FLOOR = 0.5
# As a share of the highest level of the year.
_HIGH_SEASON = 0.5
SIZES = ("mean", "scale", "intercept", "slope")
"""The keys of the curves that grow in proportion to demand."""


@dataclass(frozen=True, eq=False)
class Projection:
    """What was `found` in a `sample`, in the user's units, from period `start` on.

    `no_curve` says why demand is fixed, unless that was asked for. Methods that take `values` are
    functions of the fitted values, so that each can be given an interval.
    """

    sample: Sample
    found: Identified
    start: int
    cost_today: float
    prior: Prior
    blend: Blend | None = None
    no_curve: str = ""

    @property
    def fit(self) -> Regression:
        """The regression that gave the slopes."""
        return self.found.fit

    @property
    def shifters(self) -> Shifters:
        """What moves demand apart from the price."""
        return self.sample.shifters

    def position(self, name: str) -> int:
        """Where a shifter's weight stands among the fitted values."""
        return self.fit.equation.first_shifter + list(self.shifters.names).index(name)

    def planned(self, count: int, prices: ArrayLike = np.nan) -> Demand:
        """The demand of a plan's `count` periods, whose `prices` may be known. The last lasts."""
        # A short plan does not reach the errors of the furthest forecasts.
        times = widening(self._correlation, np.arange(min(count, STEPS))).mean()
        return self.demand(self._future(count, prices), spread=float(np.sqrt(times)))

    def factors_ahead(self, count: int, prices: ArrayLike, recent: int) -> Array:
        """What the season, the controls and the price each do in a plan's `count` periods.

        They are columns of factors on what each did in the `recent` periods, on average.
        """
        future, past = self._future(count, prices), self.shifters.past[-recent:]
        ahead = self.shifters.ahead(future.numbers, self.trend_ends, future.controls)
        now = self._factors(ahead, self._price_effects(future))
        return np.asarray(now / self._factors(past, self._past_effects[-recent:]).mean(axis=0))

    def _future(self, count: int, prices: ArrayLike) -> Future:
        steps, costs = np.arange(count), np.full(count, self.cost_today)
        prices = np.take(np.asarray(prices, dtype=float), steps, mode="clip")
        return Future(self.start + steps, self.shifters.options.planned(count), prices, costs)

    def _factors(self, shifters: Array, effects: Array) -> Array:
        of_price = self._lifts(0 * shifters, effects)[:, 1]
        return np.exp(np.column_stack([self._lifts(shifters, 0.0), of_price]))

    def demand(
        self, future: Future | None, values: Array | None = None, spread: float = 1.0
    ) -> Demand:
        """The demand of the `future` periods, or of an average one for None."""
        options, equation = self.shifters.options, self.fit.equation
        values = self.fit.values if values is None else values
        noise, ceiling = self.noise.noise, self._ceiling
        if future is None:
            keys = self.keys(values, self.year_levels(values).mean(keepdims=True))
        else:
            ahead = self.shifters.ahead(future.numbers, self.trend_ends, future.controls)
            effects = self._price_effects(future)
            ratios = self._spread_ratios(ahead, effects)
            # The mean lies less far above the median where errors are smaller.
            level = self._levels(values, ahead) * self._skew ** (ratios**2 - 1)
            exposure = self.shifters.history.exposure(future.numbers)
            factors = exposure * self._blended(future, level, effects)
            keys = _times(self.keys(values, level), factors)
            noise = self.noise.scaled(spread * ratios, exposure)
            ceiling *= max(float(exposure.max()), 1.0)
        stated = {key: getattr(options, key) for key in ("noise", "relative_noise")}
        demand: Any = DEMAND_CURVES[equation.curve.name](
            **{key: _one_or_many(value) for key, value in keys.items()},
            **(stated if any(stated.values()) else {self.noise.key: noise}),
            pass_through=equation.pass_through_in(values),
            correlation=self._correlation,
            ceiling=ceiling if equation.curve.start else None,
        )
        return demand  # type: ignore[no-any-return]

    def forecast(self, future: Future) -> Forecast:
        """The `future` periods' demand. An unknown price or cost stays as it was."""
        prices = np.where(future.prices > 0, future.prices, self.last_price or 0.0)
        costs = np.where(future.costs > 0, future.costs, self.cost_today)
        demand = self.demand(replace(future, prices=prices, costs=costs))
        means = [demand.mean_at(prices[row], costs[row], row) for row in range(len(prices))]
        return Forecast(demand, np.array(means), np.maximum(future.numbers - self.start, 0))

    def slope_ends(self, by_period: bool) -> tuple[Demand, Demand]:
        """Today's curve, or an average period's, at each end of its slope's 95% interval."""
        unknown = np.full(1, np.nan)
        today = Future(np.array([self.start]), self.shifters.options.planned(1), unknown, unknown)
        ends = []
        for slope in self.fit.uncertainty.interval_of(0)[1:]:
            values = np.append(slope, self.fit.values[1:])
            ends.append(self.demand(today if by_period else None, values))
        return ends[0], ends[1]

    @property
    def fitted(self) -> Array:
        """Each past period's mean demand, at the level that was seen before it."""
        return self._bounded(self.level.fitted * self._skew * self.sample.quantity_unit)

    @cached_property
    def last_price(self) -> float | None:
        """The price that was charged last."""
        prices = self.shifters.history.periods.price
        known = prices[~np.isnan(prices)]
        return float(known[-1]) if len(known) else None

    @cached_property
    def trend_ends(self) -> int:
        """The last period of the trend. A clear one goes on for up to half the history's span."""
        last, span = int(self.shifters.numbers[-1]), self.shifters.span
        if not self.shifters.has_trend:
            return last
        own, other = self._with_trend.log_errors, self._without_trend.log_errors
        if own is None or other is None or other.min() - own.min() < _TREND_GAIN:
            return last
        trend, low, _ = self.fit.uncertainty.interval_of(self.position("trend"))
        if abs(trend) < max(_CLEAR_TREND * (trend - low), 1e-6):
            return last
        return last + max(int(span * min(0.5, _LARGEST_TREND / abs(trend))), 1)

    @property
    def level(self) -> Level:
        """The level under the sales. It takes up a trend that the plan does not follow."""
        follows = self.trend_ends > self.shifters.numbers[-1]
        return self._with_trend if follows else self._without_trend

    @cached_property
    def _with_trend(self) -> Level:
        return self._level_at(self.fit.values)

    @cached_property
    def _without_trend(self) -> Level:
        values = self.fit.values.copy()
        if self.shifters.has_trend:
            values[self.position("trend")] = 0.0
        return self._level_at(values)

    def _level_at(self, values: Array) -> Level:
        equation, whole = self.fit.equation, self.sample.equation
        gap = max(self.start - int(self.shifters.numbers[-1]) - 1, 0)
        scale = "count" if equation.curve.multiplies and whole.scale == "count" else equation.scale
        index = equation.index(values, whole)
        is_daily = self.shifters.history.calendar.period == "day"
        return Level(whole.quantity, index, scale, equation.memory, gap, is_daily)

    @cached_property
    def own_spread(self) -> Spread:
        """The spread of the item's own errors, widened as the slopes were fitted to them."""
        count, slopes = len(self.level.sold), len(self.fit.values) - 1.0
        if any(self.fit.equation.prior):
            # A slope with a prior counts as far as the item's own sales have moved it.
            slopes = max(float(self.fit.uncertainty.leverage.sum()) - 1, 0.0)
        inflation = min((count + slopes) / max(count - slopes, 1), 3.0)
        average = self.sample.quantity_unit * float(self.level.sold.mean())
        return own_spread(self._errors, average, inflation, self._in_logs)

    @cached_property
    def noise(self) -> NoiseFit:
        """The errors of past forecasts, as the noise of a plan."""
        history = self.shifters.history
        pooled, word = self.prior.spread, history.calendar.word
        if self._peaked is not None:
            return peaked_noise(self._peaked, self.own_spread, pooled, word)
        kind = "log" if self.level.scale == "log" else "either"
        kind = "relative" if len(history.closed) or self.level.scale == "count" else kind
        kind = "counts" if history.periods.are_counts else kind
        start, slope = self.prior.correction
        means = self._bounded(start + slope * self._at_level(self.level.index))
        return fit_noise(self._errors, self.own_spread, pooled, means, kind, self._in_logs, word)

    @property
    def _in_logs(self) -> bool:
        return not self.sample.equation.is_lumpy

    @cached_property
    def _errors(self) -> Errors:
        errors, unit = self.level.errors, self.sample.quantity_unit
        return Errors(errors.sold * unit, errors.forecast * unit, errors.periods)

    @cached_property
    def _coming_year(self) -> tuple[Array, Array]:
        """The shifters of a year of whole weeks, with the trend held where it starts."""
        calendar, options = self.shifters.history.calendar, self.shifters.options
        numbers = self.start + np.arange({"day": 364}.get(calendar.word, round(calendar.year or 1)))
        held = min(self.start, self.trend_ends)
        ahead = self.shifters.ahead(numbers, held, options.planned(len(numbers)))
        return ahead, self.shifters.history.exposure(numbers)

    def year_levels(self, values: Array) -> Array:
        """Mean demand at the typical price through the coming year, without its trend."""
        ahead, exposure = self._coming_year
        return self._levels(values, ahead) * np.maximum(exposure, 1e-9)

    def open_level(self, values: Array) -> float:
        """The year's average demand at the typical price, in the periods that have any."""
        return float(self.year_levels(values).sum() / self._coming_year[1].sum())

    def keys(self, values: Array, level: Any) -> dict[str, Any]:
        """The curve's keys in a scenario, when it sells `level` at the typical price."""
        equation, sample = self.fit.equation, self.sample
        shape = values[: len(equation.curve.start)].copy()
        unit = 1.0 if equation.curve.multiplies else sample.quantity_unit
        shape[:1] *= unit / sample.price_unit
        return equation.curve.keys(shape, level, equation.centre * sample.price_unit)

    @cached_property
    def typical_price(self) -> float:
        """The average price seen, moved to today's cost by the pass-through."""
        equation = self.fit.equation
        passed = equation.pass_through_in(self.fit.values) * self.cost_today
        return equation.centre * self.sample.price_unit + passed

    def elasticity(self, values: Array) -> float:
        """The percent of demand lost for each percent on the typical price."""
        slope = float(values[0]) * self.typical_price / self.sample.price_unit
        if self.fit.equation.curve.multiplies:
            return slope
        return slope * self.sample.quantity_unit / self.open_level(values)

    def price_range(self) -> Price:
        """The prices that the curve was fitted on, as margins if they follow the market."""
        equation, values = self.fit.equation, self.fit.values
        share = equation.pass_through_in(values)
        net = equation.net_prices(values) * self.sample.price_unit
        low, high = (float(end) + share * self.cost_today for end in (net.min(), net.max()))
        # Under a fixed highest price, a rising cost would raise demand without end, all at a loss.
        if share > 0:
            return Price(min_margin=low - self.cost_today, max_margin=high - self.cost_today)
        return Price(min=max(low, 0.0), max=max(high, 0.0))

    @cached_property
    def _ceiling(self) -> float:
        return CEILING * (float(self.level.sold.max()) * self.sample.quantity_unit or 1.0)

    @cached_property
    def _miss(self) -> float:
        return min(blended(self.own_spread, self.prior.spread).miss, WIDEST_LOG)

    @cached_property
    def _peaked(self) -> Array | None:
        if self.level.scale != "log" or self.shifters.history.periods.are_counts:
            return None
        errors, curve = self._errors, self._spread_curve
        if curve is None:
            return None
        # Errors that are wide for a known reason are no peaks.
        misses = np.log(errors.sold / errors.forecast) / curve.at(self._past_lifts)[errors.periods]
        if self.shifters.harmonics:
            # A surge in the low season stays below the high season's usual sales, and is no peak.
            season = np.exp(self._past_lifts[errors.periods[:, 0], 0])
            misses = misses[season > _HIGH_SEASON * season.max(initial=0)]
        return peaked_factors(misses, self._miss)

    @cached_property
    def _correlation(self) -> float:
        return round(self.noise.spread.correlation, 3)

    @property
    def spread_curve(self) -> SpreadCurve | None:
        """None for counts and for scatter of a steady size."""
        return self._spread_curve if self.noise.key == "relative_noise" else None

    @cached_property
    def _spread_curve(self) -> SpreadCurve | None:
        errors = self._errors
        if not errors.sold.size:
            return None
        floor = 0.05 * errors.sold.mean() + 1e-300
        shares = errors.sold / np.maximum(errors.forecast, floor)
        misses = np.log(shares) if self._in_logs else shares - 1
        return SpreadCurve.of(misses, self._past_lifts[errors.periods], self.prior.power)

    @cached_property
    def _past_lifts(self) -> Array:
        return self._lifts(self.shifters.past, self._past_effects)

    @cached_property
    def _past_effects(self) -> Array:
        """What each past price added to the index."""
        whole, past = self.sample.equation, self.shifters.past
        weights = self.fit.values[self.fit.equation.first_shifter :]
        return np.asarray(self.fit.equation.index(self.fit.values, whole) - past @ weights)

    def _spread_ratios(self, shifters: Array, effects: Array) -> Array:
        curve = self.spread_curve
        return curve.at(self._lifts(shifters, effects)) if curve else np.ones(len(shifters))

    def _lifts(self, shifters: Array, effects: Array | float) -> Array:
        """The logarithms of the season's factor, and of that of the price and the controls."""
        weights = self.fit.values[self.fit.equation.first_shifter :]
        lifts = shifters @ (weights[:, None] * self.shifters.kinds)
        lifts[:, 1] += effects
        # A line's effects are added to a mean of about 1.
        return lifts if self.fit.equation.curve.multiplies else np.log1p(lifts.clip(-0.9))

    def _price_effects(self, future: Future) -> Array:
        """What each planned price adds to the index. An unknown one is the typical price."""
        equation, values = self.fit.equation, self.fit.values
        net = future.prices - equation.pass_through_in(values) * future.costs
        net = np.where(net > 0, net / self.sample.price_unit, equation.centre)
        return equation.curve.effect(values, net, equation.centre)

    def _blended(self, future: Future, level: Array, effects: Array) -> Array:
        """The factors by which the trees move the means at the planned or the typical price."""
        if self.blend is None:
            return np.ones(len(level))
        equation, unit = self.fit.equation, self.sample.quantity_unit
        own = (
            level * equation.link(effects) if equation.curve.multiplies else level + effects * unit
        )
        usual = self.typical_price if equation.curve.start else self.last_price or np.nan
        prices = np.where(future.prices > 0, future.prices, usual)
        controls = self.shifters.planned_controls(future.numbers, future.controls)
        timeline = self.timeline.with_future(future.numbers, prices, controls)
        factors = self.blend.factors(timeline, self._bounded(own))
        return np.asarray(np.minimum(factors, self._ceiling / level))

    @cached_property
    def timeline(self) -> Timeline:
        """The past that was fitted, with the demand that an empty shelf hid."""
        history = self.shifters.history
        wanted = self.sample.equation.quantity * self.sample.quantity_unit
        past = history.periods
        past = replace(past, quantity=np.where(past.sold_out, wanted.round(6), past.quantity))
        return Timeline.of(past, history.calendar)

    @property
    def mean_errors(self) -> Errors:
        """The level's past forecasts of the mean, in the user's units."""
        return self._errors._replace(forecast=self._errors.forecast * self._skew)

    @cached_property
    def _skew(self) -> float:
        """The mean over the median: a level on a log scale is a median."""
        if self._peaked is not None:
            return float(self._peaked.mean())
        return float(np.exp(self._miss**2 / 2)) if self.level.scale == "log" else 1.0

    def _at_level(self, index: Array) -> Array:
        equation, level, unit = self.fit.equation, self.level, self.sample.quantity_unit
        if not equation.curve.multiplies:
            return np.asarray((index + level.path[-1]) * unit)
        return np.asarray(equation.link(index) * level.path[-1] * self._skew * unit)

    def _bounded(self, means: Array) -> Array:
        return np.asarray(np.clip(means, 1e-9 * self.sample.quantity_unit, self._ceiling))

    def _levels(self, values: Array, shifters: Array) -> Array:
        """Mean demand at the typical price, within what the history supports."""
        means = self._at_level(shifters @ values[self.fit.equation.first_shifter :])
        sold = self.level.sold * self.sample.quantity_unit
        smallest_sale = sold[sold > 0].min() if sold.any() else 1.0
        floor = _FLOOR * (sold.min() or smallest_sale / (len(sold) + 1))
        start, slope = self.prior.correction
        return self._bounded(np.maximum(start + slope * means, floor))


def _times(keys: Mapping[str, Any], factors: Array) -> dict[str, Any]:
    """A curve's keys when it sells `factors` times as much at every price."""
    factors = np.maximum(factors, 1e-9)
    return {key: value * factors if key in SIZES else value for key, value in keys.items()}


def _one_or_many(value: Any) -> Any:
    values = np.atleast_1d(value)
    return float(values[0]) if np.ptp(values) <= 1e-9 * abs(values[0]) else values
