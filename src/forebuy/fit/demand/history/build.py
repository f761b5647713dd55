"""The steps from rows of sales to the history that a fit takes."""

from dataclasses import dataclass, replace

import numpy as np

from forebuy.errors import InputError
from forebuy.fit.demand.history import cleaning, trading
from forebuy.fit.demand.history.calendar import Calendar, Numbers
from forebuy.fit.demand.history.coverage import Coverage
from forebuy.fit.demand.history.periods import Periods, by_period
from forebuy.fit.demand.history.rows import Dated, Rows
from forebuy.fit.demand.options import DemandOptions
from forebuy.messages import Message
from forebuy.model import Period


@dataclass(frozen=True, eq=False)
class SalesHistory:
    """The `periods` that have records, which run to the period `end`.

    With daily periods, weekdays that are always `closed` are left out.
    """

    periods: Periods
    calendar: Calendar
    closed: Numbers
    end: int
    notes: list[Message]
    warnings: list[Message]


def sales_history(
    rows: Rows,
    period: Period | None,
    options: DemandOptions,
    prices: Dated | None = None,
    until: int | None = None,
) -> SalesHistory:
    """Add up `rows` by period. The records run `until` a day, by default that of the last row."""
    notes: list[Message] = []
    warnings: list[Message] = []
    rows = cleaning.without_repeats(rows.counted(notes), warnings)
    if not len(rows):
        raise InputError("no row has a quantity", "Check the quantity column and the item.")
    coverage = Coverage.of(rows, period, until)
    calendar, is_one_a_day = coverage.calendar, len(coverage.days) == len(rows)
    if rows.counts_rows and coverage.has_pattern and coverage.row_days > 1 and is_one_a_day:
        cause = "the rows are totals for a period, but there is no quantity"
        raise InputError(cause, "Name the column that holds the quantity sold.")
    whole = coverage.whole_periods(notes)
    if options.since is not None:
        whole = whole[whole >= options.period_of("since", calendar)]
    numbers = calendar.of_days(rows.days)
    warnings += cleaning.mixed_prices(rows, numbers, calendar)
    if coverage.row_days == 1 or not is_one_a_day:
        rows = trading.at_list_prices(rows, numbers, notes)

    periods = Periods.of(rows, numbers, trading.sold_out(rows))
    slow = cleaning.is_slow_mover(periods, len(rows), coverage)
    scale = trading.to_todays_shops(rows, numbers, calendar, warnings)
    scale = scale * (1.0 if slow else coverage.to_full_length())
    quantity = periods.quantity * scale
    is_whole = periods.are_counts and not (periods.quantity == quantity).all() and slow
    periods = replace(periods, quantity=quantity.round() if is_whole else quantity).over(whole)
    is_auto = options.empty_periods == "auto"
    as_zero = slow if is_auto else options.empty_periods == "zero"
    if (empty := np.isnan(periods.quantity)).any():
        said = warnings if is_auto else notes
        said.append(cleaning.empty_periods(periods, as_zero, is_auto, calendar))
        filled = replace(periods, quantity=np.nan_to_num(periods.quantity))
        periods = filled if as_zero else periods[~empty]
    if not len(periods):
        remedy = "Give a longer history or a shorter period, or state the demand yourself."
        raise InputError(f"the sales cover {calendar.count(0)} in full", remedy)
    periods = periods.at_standing_prices()
    if prices is not None:
        periods = replace(periods, price=by_period(prices, calendar, periods.numbers))
    periods = trading.while_on_sale(periods, calendar, notes, warnings)
    periods = cleaning.without_outliers(periods, calendar, warnings)
    return SalesHistory(periods, calendar, coverage.closed_days, int(whole[-1]), notes, warnings)
