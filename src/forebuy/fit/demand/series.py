"""The one way from past sales to demand, for an item alone or with a prior from others."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from forebuy.errors import InputError
from forebuy.fit.demand import wording
from forebuy.fit.demand.borrowing import with_prior
from forebuy.fit.demand.curve.identification import Identified, identify, is_believable
from forebuy.fit.demand.curve.regression import partialled_out, regress
from forebuy.fit.demand.curve.selection import for_lasting_prices, since_slope_break
from forebuy.fit.demand.history.build import SalesHistory
from forebuy.fit.demand.history.rows import Dated
from forebuy.fit.demand.options import DemandOptions
from forebuy.fit.demand.priors import (
    FEWEST_PEERS,
    NO_PRIOR,
    NO_PRIORS,
    Evidence,
    Pool,
    Prior,
    Priors,
)
from forebuy.fit.demand.projection import Projection
from forebuy.fit.demand.sample import Sample, priced_sample, sample_of
from forebuy.fit.demand.trees import Member, blend_of
from forebuy.fit.estimate import MIN_PERIODS
from forebuy.messages import Mention, Text
from forebuy.messages.demand_fit import DemandForecast
from forebuy.messages.price_curve import NoPriceCurve
from forebuy.periods import default_date, period_of

# Revenue over quantity wobbles by this share through rounding alone.
_ROUNDING = 0.002
_MOST_PEERS = 300
_FEWEST_SALES_FOR_A_CURVE = 8


@dataclass(frozen=True, eq=False)
class Series:
    """One item's `history` in one place, with its `costs` and the choices for its fit."""

    history: SalesHistory
    options: DemandOptions
    costs: Dated | None = None

    @cached_property
    def start(self) -> int:
        """The period that the plan starts in."""
        calendar, costs = self.history.calendar, self.costs
        if self.options.start is not None:
            return self.options.period_of("start", calendar)
        start = self.history.end + 1
        if costs is not None and len(costs.days) and costs.dated == calendar.dated:
            start = max(start, int(calendar.of_days(costs.days[-1:])[0]))
        if calendar.dated and calendar.period:
            return period_of(default_date(start, calendar.period), calendar.period)
        return start

    def before(self, number: int) -> Series:
        """The series as it was known when the period `number` began."""
        history, costs = self.history, self.costs
        periods = history.periods[history.periods.numbers < number]
        if costs is not None and costs.dated == history.calendar.dated:
            known = history.calendar.of_days(costs.days) < number
            costs = Dated(costs.days[known], costs.dated, costs.values[known])
        start = history.calendar.label(number)
        past = replace(history, periods=periods, end=number - 1)
        return Series(past, self.options.replace(start=start), costs)

    def evidence(self) -> Evidence:
        """What the series adds to a prior, from a plain fit of its sales alone."""
        if self.costs is not None:
            return Series(self.history, self.options.replace(pass_through=None)).evidence()
        sample = self._priced[0] or self._fixed
        found = Identified(regress(sample.equation), {})
        alone = Projection(sample, found, int(sample.shifters.numbers[-1]) + 1, 0.0, NO_PRIOR)
        fit, shifters = alone.fit, sample.shifters
        units = {"price": 1.0} if fit.equation.curve.start else {}
        values = {}
        if len(fit.values) > 1 and len(shifters.numbers) >= MIN_PERIODS:
            pairs = zip(fit.values, fit.uncertainty.value_variances, strict=True)
            values = {
                name: (value / unit, variance / unit**2)
                for (name, unit), (value, variance) in zip(
                    (units | shifters.names).items(), pairs, strict=True
                )
                if name not in ("level", "trend")
            }
        harmonics = shifters.harmonics if shifters.can_see_season and self.options.season else None
        return Evidence(
            self.history.periods.are_counts,
            values,
            harmonics,
            alone.own_spread,
            alone.spread_curve.own_power if alone.spread_curve else 0.0,
            alone.timeline,
            alone.mean_errors,
        )

    def forecast(self, priors: Priors = NO_PRIORS) -> Projection:
        """The fit, with a curve if the sales and their prior support one."""
        prior = priors.slow if self.history.periods.are_counts else priors.busy
        (sample, no_curve), strength = self._priced, None
        if sample is not None:
            sample = with_prior(sample, prior)
            found = self._identified(sample)
            found = replace(found, fit=for_lasting_prices(found.fit))
            forecast, strength = self._carried(sample, found, prior, priors), found.strength
            if is_believable(found.fit):
                # One shop's spell proves little against what all of them show.
                latest = not prior.from_shops and since_slope_break(found.fit, sample.equation)
                since = sample.shifters.numbers[-latest]
                return self._since(since).forecast(priors) if latest else forecast
            no_curve = wording.slope_refusal(forecast)
        sample = with_prior(self._fixed, prior)
        fixed = Identified(regress(sample.equation), {}, strength=strength)
        return replace(self._carried(sample, fixed, prior, priors), no_curve=no_curve)

    def _since(self, number: int) -> Series:
        history = self.history
        warning = DemandForecast.slope_has_faded(first=history.calendar.name(number))
        periods = history.periods[history.periods.numbers >= number]
        later = replace(history, periods=periods, warnings=[*history.warnings, warning])
        return replace(self, history=later)

    def _identified(self, sample: Sample) -> Identified:
        """Choose the curve and method on periods with a cost. A plain fit then uses them all."""
        equation, costed = sample.equation, sample.costed
        found = identify(equation if costed is None else equation.only(costed), self.options)
        if found is None:
            cause = f"the {self.options.curve} curve does not fit these sales"
            raise InputError(cause, Text("Use ", Mention("key", "curve", '"auto"'), "."), "curve")
        if costed is not None and found.method == "plain":
            whole = regress(replace(equation, curve=found.fit.equation.curve))
            return replace(found, fit=whole) if whole.is_sound else found
        return found

    def _carried(
        self, sample: Sample, found: Identified, prior: Prior, priors: Priors
    ) -> Projection:
        costs = self.costs
        cost_today = float(costs.values[-1]) if costs and len(costs.values) else 0.0
        return Projection(sample, found, self.start, cost_today, prior, priors.blend)

    @cached_property
    def _fixed(self) -> Sample:
        return sample_of(self.history, self.options)

    @cached_property
    def _priced(self) -> tuple[Sample | None, str]:
        """The sample for a curve, or why there can be none."""
        if self.options.curve == "fixed":
            return None, ""
        if why := _too_few_prices(self.history):
            return None, why
        sample = priced_sample(self.history, self.costs, self.options)
        equation = sample.equation
        net_price = equation.price - equation.pass_through * equation.cost
        if partialled_out(net_price, equation.shifters).std() > _ROUNDING / 4:
            return sample, ""
        return None, NoPriceCurve.collinear()


def pool_of(peers: Sequence[tuple[str, Callable[[], Series]]]) -> Pool:
    """The evidence of these series, each under its item's name. A faulty one is left out.

    A few hundred series say all that more would, so the rest are never made.
    """
    shops = Counter(item for item, _ in peers)
    # A checksum picks the same ones when items come and go.
    ranked = sorted(peers, key=lambda each: zlib.crc32(each[0].encode(errors="replace")))
    found = []
    for rank, (item, series) in enumerate(ranked if len(peers) >= FEWEST_PEERS else ()):
        if rank < _MOST_PEERS or shops[item] >= FEWEST_PEERS:
            with suppress(InputError):
                found.append((item, series().evidence()))
    members = [Member(item, each.timeline, each.errors) for item, each in found[:_MOST_PEERS]]
    return Pool(found, blend_of(members))


def _too_few_prices(history: SalesHistory) -> str:
    periods = history.periods[~np.isnan(history.periods.price)]
    prices, word = periods.price, history.calendar.word
    if not len(prices):
        return NoPriceCurve.no_prices()
    if np.ptp(prices) <= _ROUNDING * prices.max():
        return NoPriceCurve.one_price(price=float(np.median(prices)))
    if len(prices) < MIN_PERIODS:
        return NoPriceCurve.few_prices(count=len(prices), period=word, needed=MIN_PERIODS)
    if (sales := int(np.count_nonzero(periods.quantity))) < _FEWEST_SALES_FOR_A_CURVE:
        return NoPriceCurve.few_sales(count=sales, period=word, needed=_FEWEST_SALES_FOR_A_CURVE)
    return ""
