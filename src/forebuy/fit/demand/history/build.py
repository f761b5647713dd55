"""The steps from rows of sales to the history that a fit takes."""

from dataclasses import dataclass, field, replace

import numpy as np

from forebuy.errors import InputError
from forebuy.fit.demand.history import cleaning, trading, zeros
from forebuy.fit.demand.history.calendar import Calendar, Numbers
from forebuy.fit.demand.history.coverage import ALONE, Coverage, Records
from forebuy.fit.demand.history.exposing import exposure_of
from forebuy.fit.demand.history.exposure import Exposure
from forebuy.fit.demand.history.left_out import LeftOut, Reason, dropped
from forebuy.fit.demand.history.periods import Periods, by_period
from forebuy.fit.demand.history.rows import Dated, Rows
from forebuy.fit.demand.options import DemandOptions
from forebuy.messages import Message
from forebuy.messages.demand_fit import DemandHistory
from forebuy.model import Array, Period

_EMPTY_PERIODS = {
    "auto": DemandHistory.gaps_taken_as_zero,
    "zero": DemandHistory.gaps_stated_as_zero,
    "missing": DemandHistory.gaps_stated_as_missing,
}
_SILENCES = {zeros.Reading.GAP: Reason.GAP, zeros.Reading.SOLD_OUT: Reason.OUT_OF_STOCK}


@dataclass(frozen=True, eq=False)
class SalesHistory:
    """The `periods` that have records, which run to the period `end`.

    Their quantities are those of ordinary periods: sales over the exposure that `events` give.
    With daily periods, weekdays that are always `closed` are left out. `silence` is the run of
    zeros that the records end in, if chance cannot explain it. `left_out` has the periods that
    were left out or altered before the fit.
    """

    periods: Periods
    calendar: Calendar
    closed: Numbers
    end: int
    notes: list[Message]
    warnings: list[Message]
    events: Exposure
    silence: zeros.Silence | None = None
    left_out: LeftOut = field(default_factory=LeftOut)
    with_events: Periods | None = None

    def sold(self, periods: Periods) -> Array:
        """What some of its periods sold `with_events`, to set beside a forecast."""
        if self.with_events is None:
            return periods.quantity
        recorded = np.nan_to_num(self.with_events.over(periods.numbers).quantity)
        return np.where(self.exposure(periods.numbers) == 1, periods.quantity, recorded)

    def exposure(self, numbers: Numbers) -> Array:
        """How many ordinary periods' demand each of these periods has: 0 if it is closed."""
        return self.events.of_periods(numbers)

    def day_exposure(self, days: Numbers) -> Array:
        """The same for days counted from 1970. Those of a period add up to its exposure."""
        return self.events.of_days(days)


def sales_history(
    rows: Rows,
    period: Period | None,
    options: DemandOptions,
    prices: Dated | None = None,
    records: Records = ALONE,
) -> SalesHistory:
    """Add up `rows` by period, which are some of the `records`."""
    notes: list[Message] = []
    warnings: list[Message] = []
    rows = cleaning.without_repeats(rows.counted(notes), warnings)
    if not len(rows):
        raise InputError("no row has a quantity", "Check the quantity column and the item.")
    coverage = Coverage.of(rows, period, records)
    calendar, is_one_a_day = coverage.calendar, len(coverage.days) == len(rows)
    if rows.counts_rows and coverage.has_pattern and coverage.row_days > 1 and is_one_a_day:
        cause = "the rows are totals for a period, but there is no quantity"
        raise InputError(cause, "Name the column that holds the quantity sold.")
    today = None if options.start is None else options.day_of("start", calendar)
    whole, partial = coverage.whole_periods(notes, today)
    left_out = [(Reason.PART_PERIOD, partial)]
    if options.since is not None:
        whole = whole[whole >= options.period_of("since", calendar)]
    said: list[Message] = []
    events = exposure_of(rows, coverage, whole, options, records.events, said)
    for each in said:
        (notes if each.severity == "note" else warnings).append(each)
    numbers = calendar.of_days(rows.days)
    warnings += cleaning.mixed_prices(rows, numbers, calendar)
    if coverage.row_days == 1 or not is_one_a_day:
        rows = trading.at_list_prices(rows, numbers, notes)

    periods = recorded = Periods.of(rows, numbers, trading.sold_out(rows))
    slow = zeros.are_gaps_zero(coverage.places(rows.days), rows.quantity)
    # A shop that the calendar has closed for now has not shut for good.
    is_paused = any(
        e.share < 1 and e.factor == 0 and e.first <= coverage.last <= e.last + 7
        for e in records.events
    )
    scale = 1.0 if is_paused else trading.to_todays_shops(rows, numbers, calendar, warnings)
    if records.events and coverage.row_days == 1:
        periods = trading.without_closed_days(periods, rows, numbers, events, warnings)
    scale = scale * (1.0 if slow else coverage.to_full_length())
    quantity = periods.quantity * scale
    is_whole = periods.are_counts and not (periods.quantity == quantity).all() and slow
    periods = replace(periods, quantity=quantity.round() if is_whole else quantity).over(whole)
    with_events = periods if events.window else None
    if events.window:
        exposure = events.of_periods(whole) if slow else coverage.exposure_of_rows(events, whole)
        ordinary = trading.as_ordinary(periods, exposure, calendar, notes)
        left_out.append((Reason.CLOSED, dropped(periods, ordinary)))
        periods = ordinary
    empty = periods.numbers[np.isnan(periods.quantity)]
    periods = replace(periods, quantity=np.nan_to_num(periods.quantity))
    if options.empty_periods == "missing":
        periods = periods[~np.isin(periods.numbers, empty)]
        left_out.append((Reason.GAP, empty))
    if not len(periods):
        remedy = "Give a longer history or a shorter period, or state the demand yourself."
        raise InputError(f"the sales cover {calendar.count(0)} in full", remedy)
    periods = periods.at_standing_prices()
    if prices is not None:
        periods = replace(periods, price=by_period(prices, calendar, periods.numbers))
    on_sale = trading.while_on_sale(periods, calendar, notes, warnings)
    gone = dropped(periods, on_sale)
    left_out += [
        (Reason.OUT_OF_STOCK, on_sale.numbers[on_sale.sold_out]),
        (Reason.OUT_OF_STOCK, gone[periods.sold_out[np.searchsorted(periods.numbers, gone)]]),
        (Reason.BEFORE_LAUNCH, gone),
    ]
    periods = on_sale
    silence = None
    if options.empty_periods == "auto":
        found = zeros.silences(
            periods, ~np.isin(periods.numbers, empty), calendar, records.has_stock
        )
        silence = next((each for each in found if each.stop == len(periods)), None)
        left_out += [
            (_SILENCES[each.reading], periods.numbers[each.start : each.stop])
            for each in found
            if each.is_left_out
        ]
        periods = _without_gaps(periods, found, calendar, warnings)
        empty = empty[np.isin(empty, periods.numbers)]
    if len(empty):
        say = _EMPTY_PERIODS[options.empty_periods]
        said = warnings if options.empty_periods == "auto" else notes
        said.append(say(count=len(empty), period=calendar.word, first=calendar.name(empty[0])))
    usual = cleaning.without_outliers(periods, calendar, warnings)
    left_out.append((Reason.OUTLIER, dropped(periods, usual)))
    periods = cleaning.without_troughs(usual, calendar, warnings)
    left_out.append((Reason.TROUGH, usual.numbers[periods.quantity != usual.quantity]))
    closed, end = coverage.closed_days, int(whole[-1])
    record = LeftOut.of(recorded, left_out)
    return SalesHistory(
        periods, calendar, closed, end, notes, warnings, events, silence, record, with_events
    )


def _without_gaps(
    periods: Periods, silences: list[zeros.Silence], calendar: Calendar, warnings: list[Message]
) -> Periods:
    is_gap = np.zeros(len(periods), dtype=bool)
    for silence in silences:
        is_gap[silence.start : silence.stop] = silence.is_left_out
    if is_gap.any():
        first = calendar.name(periods.numbers[is_gap][0])
        say = DemandHistory.gaps_taken_as_missing
        warnings.append(say(count=is_gap.sum(), period=calendar.word, first=first))
    return periods[~is_gap]
