"""From one item's rows, its calendar and its holidays to its `Exposure`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from forebuy.fit.demand.history import trading, zeros
from forebuy.fit.demand.history.calendar import Calendar, Numbers
from forebuy.fit.demand.history.coverage import Coverage
from forebuy.fit.demand.history.effects import with_factors
from forebuy.fit.demand.history.events import Event, Occasion, named_occasions, stated_factors
from forebuy.fit.demand.history.exposure import Exposure
from forebuy.fit.demand.history.public_holidays import holidays_in
from forebuy.fit.demand.history.rows import Rows
from forebuy.fit.demand.history.spans import Mask, Spans
from forebuy.fit.demand.history.yearly import yearly_occasions
from forebuy.fit.demand.options import DemandOptions
from forebuy.messages import Message
from forebuy.messages.events import Exposed
from forebuy.model import Array, Period
from forebuy.periods import first_days, weekdays

_DAYS_AHEAD = 3660
_DAYS_IN_A_YEAR = 366
_FEWEST_PLAIN_SALES = 4
_UNLIKELY = 0.01


def exposure_of(
    rows: Rows,
    coverage: Coverage,
    whole: Numbers,
    options: DemandOptions,
    events: Sequence[Event],
    said: list[Message],
) -> Exposure:
    """Effects are learnt from the rows of the `whole` periods, and from no others."""
    calendar = coverage.calendar
    if not (calendar.dated and len(whole)):
        if events or options.holidays:
            said.append(Exposed.no_dates())
        return Exposure(calendar, _even)
    first, stop = first_days(np.array([whole[0], whole[-1] + 1]), calendar.period).tolist()
    past = _Past(rows, coverage, range(first, min(stop, coverage.last + 1)), options, events)
    today = stop if options.start is None else options.day_of("start", calendar)
    window = range(first, max(stop, today) + _DAYS_AHEAD)
    occasions = named_occasions(events, window)
    if options.holidays and past.grain in ("day", "week"):
        occasions += holidays_in(options.holidays, window)
    elif options.holidays:
        said.append(Exposed.too_coarse(period=past.grain))
    past = replace(past, occasions=occasions)
    occasions = past.learnt(window)
    if not (events or occasions):
        return Exposure(calendar, past.day_weights)
    factors, is_final = stated_factors(events, window)
    for each in occasions:
        places = _places(each, window)
        factors[places[~is_final[places]]] *= 1.0 if each.factor is None else each.factor
    return Exposure(calendar, past.day_weights, window, factors, events, occasions)


def stated_exposure(events: Sequence[Event], period: Period, days: range) -> Exposure:
    """For an item with no sales to learn from, on some `days`."""
    factors = stated_factors(events, days)[0]
    return Exposure(Calendar(period, dated=True), _even, days, factors, events)


@dataclass(frozen=True, eq=False)
class _Past:
    """The `rows` on `days`, with the `events` and `occasions` that are known beforehand."""

    rows: Rows
    coverage: Coverage
    days: range
    options: DemandOptions
    events: Sequence[Event]
    occasions: Sequence[Occasion] = ()

    @property
    def grain(self) -> Period:
        return "day" if self.coverage.row_days == 1 else self.coverage.calendar.period or "day"

    def day_weights(self) -> Array:
        """Of the weekdays. A daily fit has its own, and lacks only those that are closed."""
        if self.coverage.calendar.period == "day" or self.grain != "day" or not self._has_sales:
            return np.where(np.isin(np.arange(7), self.coverage.closed_weekdays), 0.0, 1.0)
        return self._weekdays

    def learnt(self, window: range) -> list[Occasion]:
        """The occasions and any yearly ones, with the factors that the sales can show."""
        occasions = list(self.occasions)
        may_recur = len(self.days) > _DAYS_IN_A_YEAR and self.grain in ("day", "week")
        may_recur = may_recur and self.options.season
        if not ((occasions or may_recur) and self._has_sales):
            return occasions
        spans, (stated, is_free) = self._spans, self._stated
        sizes = (
            stated * self._weekdays[weekdays(spans.edges[:-1])] if self.grain == "day" else stated
        )
        is_open = is_free & (sizes > 0)
        is_plain = is_open & ~self._during(occasions)
        if may_recur and np.count_nonzero(spans.sold[is_plain]) >= _FEWEST_PLAIN_SALES:
            occasions += yearly_occasions(spans, spans.usual(sizes, is_plain), is_plain, window)
        if not occasions:
            return occasions
        is_special = self._during(occasions)
        is_open &= ~_in_gaps(spans.sold, is_open & ~is_special)
        is_plain = is_open & ~is_special
        if np.count_nonzero(spans.sold[is_plain]) < _FEWEST_PLAIN_SALES:
            return occasions
        usual = spans.usual(sizes, is_plain).both
        return with_factors(occasions, spans, usual, is_plain, is_open & is_special)

    @cached_property
    def _has_sales(self) -> bool:
        days = self.rows.days[self.rows.quantity > 0]
        return bool(((days >= self.days.start) & (days < self.days.stop)).any())

    @cached_property
    def _spans(self) -> Spans:
        is_period = self.grain == self.coverage.calendar.period
        are_gaps_zero = self.options.empty_periods != "missing" or not is_period
        return Spans.of(
            self.rows, trading.sold_out(self.rows), self.grain, self.days, are_gaps_zero
        )

    @cached_property
    def _stated(self) -> tuple[Array, Mask]:
        """Each span's stated factor, and whether there is anything left to learn from it."""
        spans = self._spans
        if not self.events:
            return np.ones(len(spans)), spans.is_known
        # Where an event is learnt, its dates with a factor are evidence too.
        learnt = {each.name.casefold() for each in self.events if each.factor is None}
        events = [e for e in self.events if e.factor == 0 or e.name.casefold() not in learnt]
        factors, is_final = stated_factors(events, spans.days)
        return spans.mean_of(factors), spans.is_known & (spans.mean_of(is_final) == 0)

    @cached_property
    def _weekdays(self) -> Array:
        stated, is_free = self._stated
        is_plain = is_free & (stated == 1) & ~self._during(self.occasions)
        return self._spans.weekday_weights(is_plain, self.coverage.closed_weekdays)

    def _during(self, occasions: Sequence[Occasion]) -> Mask:
        """The spans that have a day of any of them."""
        spans = self._spans
        is_during = np.zeros(len(spans) + 2, dtype=bool)
        if occasions:
            days = np.concatenate([each.days for each in occasions])
            is_during[spans.edges.searchsorted(days, "right")] = True
        return is_during[1:-1]


def _in_gaps(sold: Array, is_plain: Mask) -> Mask:
    """The runs of zeros that neither chance nor an event explains, such as a stock-out."""
    is_zero = sold == 0
    if not (is_zero & is_plain).any():
        return np.zeros(len(sold), dtype=bool)
    runs = np.cumsum(~is_zero)
    chances = zeros.chance_of_zero(sold[is_plain]) ** np.bincount(runs, is_zero & is_plain)
    # One empty day beside a holiday may be part of the holiday.
    is_long = np.bincount(runs, is_zero & is_plain) > 1
    return np.asarray(is_zero & (is_long & (chances * is_plain.sum() < _UNLIKELY))[runs])


def _places(occasion: Occasion, window: range) -> Numbers:
    first, stop = occasion.days.searchsorted([window.start, window.stop])
    return occasion.days[first:stop] - window.start


def _even() -> Array:
    return np.ones(7)
