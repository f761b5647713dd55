"""Sales are not demand: empty shelves, closures, discounts, and shops that come and go."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.fit.demand.history.calendar import Calendar, Numbers
from forebuy.fit.demand.history.exposure import Exposure
from forebuy.fit.demand.history.periods import Periods, means, standing
from forebuy.fit.demand.history.rows import Rows
from forebuy.messages import Message
from forebuy.messages.demand_fit import DemandHistory
from forebuy.messages.events import Exposed
from forebuy.model import Array

# A shop is shut if its silence lasts as long as this many of its usual gaps between sales.
_SILENT_GAPS = 6
_FEWEST_DISCOUNTS = 5
_CHEAPER_WHEN_LARGER = 0.85
# Prices closer than this share differ by rounding.
_SAME_PRICE = 0.005
_FEWEST_IN_STOCK = 5
# One empty period at the start may be chance.
_SHORTEST_WAIT = 2
# Scaled up, the sales of a period with less exposure would be mostly noise.
_NEARLY_CLOSED = 0.25


def sold_out(rows: Rows) -> NDArray[np.bool_]:
    """Rows that ended with an empty shelf. A stock that sales never pass is the opening one."""
    sold, stock = rows.quantity, rows.stock
    reached = (sold == stock) & (sold > 0)
    is_opening = reached.sum() >= 2 and not (sold > stock).any()
    # A stock that is never above 0 is not tracked, or is today's on every row.
    is_empty = (stock <= 0) & (stock > 0).any()
    return np.asarray((rows.stockout > 0) | is_empty | (reached & is_opening))


def while_on_sale(
    periods: Periods, calendar: Calendar, notes: list[Message], warnings: list[Message]
) -> Periods:
    """Without the periods before the launch, and those with nothing to sell."""
    if periods.sold_out.any():
        if np.count_nonzero(periods.quantity[~periods.sold_out]) < _FEWEST_IN_STOCK:
            warnings.append(DemandHistory.always_sold_out(period=calendar.word))
            periods = replace(periods, sold_out=np.zeros(len(periods), dtype=bool))
        bare = periods.sold_out & (periods.quantity == 0)
        if bare.any():
            notes.append(DemandHistory.nothing_to_sell(count=bare.sum(), period=calendar.word))
            periods = periods[~bare]
    sold = np.flatnonzero(periods.quantity)
    if not len(sold):
        return periods
    # The first sale ended a wait like the others, and without it a slow mover would look quicker.
    wait = round((len(periods) - sold[0]) / len(sold)) - 1 if len(sold) > 1 else len(periods) // 2
    if (launch := int(sold[0] - wait)) < _SHORTEST_WAIT:
        return periods
    notes.append(DemandHistory.before_launch(count=launch, period=calendar.word))
    return periods[launch:]


def without_closed_days(
    periods: Periods, rows: Rows, numbers: Numbers, events: Exposure, warnings: list[Message]
) -> Periods:
    """Less what was sold on closed days, which would pass for the sales of the open ones."""
    is_odd = (events.factors_on(rows.days) == 0) & (rows.quantity > 0)
    if not is_odd.any():
        return periods
    days = np.unique(rows.days[is_odd]).astype("datetime64[D]")
    warnings.append(Exposed.sold_when_closed(count=len(days), first=str(days[0])))
    sold = np.bincount(periods.numbers.searchsorted(numbers), rows.quantity * is_odd)
    return replace(periods, quantity=np.maximum(periods.quantity - sold, 0.0))


def as_ordinary(
    periods: Periods, exposure: Array, calendar: Calendar, notes: list[Message]
) -> Periods:
    """What each period would have sold without its events. Closed ones are left out."""
    if not exposure.any():
        cause = f"the calendar has every {calendar.word} of the sales as closed"
        raise InputError(cause, "Correct its dates.")
    is_open = exposure >= _NEARLY_CLOSED * min(exposure.max(), 1.0)
    if not is_open.all():
        notes.append(Exposed.closed_periods(count=np.sum(~is_open), period=calendar.word))
    periods = periods[is_open]
    quantity, is_known = periods.quantity / exposure[is_open], ~np.isnan(periods.quantity)
    if not (periods.quantity[is_known] % 1).any():
        # Rounding the running total keeps counts whole, and loses none of them.
        quantity[is_known] = np.diff(np.floor(quantity[is_known].cumsum() + 0.5), prepend=0.0)
    return replace(periods, quantity=quantity)


def at_list_prices(rows: Rows, numbers: Numbers, notes: list[Message]) -> Rows:
    """If a period's larger orders pay less, every row at the price of its ordinary orders."""
    priced = ~np.isnan(rows.price)
    days = np.unique(rows.days, return_inverse=True)[1]
    # Daily totals are larger on cheaper days because demand is, so a day is compared with itself.
    fills_days = days.max() + 1 > 0.6 * np.ptp(rows.days)
    group = (days if fills_days else numbers) * (rows.shop.max() + 2) + rows.shop
    order = np.flatnonzero(priced)[np.argsort(group[priced], kind="stable")]
    dearer, larger = np.diff(np.log(rows.price[order])), np.diff(rows.quantity[order])
    telling = (np.diff(group[order]) == 0) & (abs(dearer) > _SAME_PRICE) & (larger != 0)
    cheaper = (dearer * larger < 0)[telling]
    if len(cheaper) < _FEWEST_DISCOUNTS or cheaper.mean() < _CHEAPER_WHEN_LARGER:
        return rows
    # The smaller order of such a pair is mostly one without a discount.
    smaller = np.minimum(rows.quantity[order][1:], rows.quantity[order][:-1])[telling]
    ordinary = rows.quantity <= min(np.median(smaller), np.median(rows.quantity[priced]))
    places = np.unique(numbers, return_inverse=True)[1]
    listed = standing(means(places, np.where(ordinary, rows.price, np.nan)))[places]
    paid = rows.quantity[priced] @ rows.price[priced] / (rows.quantity[priced] @ listed[priced])
    notes.append(DemandHistory.quantity_discounts(discount=1 - paid))
    return replace(rows, price=np.where(priced, listed, np.nan))


def to_todays_shops(
    rows: Rows, numbers: Numbers, calendar: Calendar, warnings: list[Message]
) -> Array | float:
    """For each period with rows, what turns its sales into those of the shops that are open now."""
    if rows.shop.min() == rows.shop.max():
        return 1.0
    own, places = np.unique(numbers, return_inverse=True)
    shops = np.unique(rows.shop, return_inverse=True)[1]
    sold = np.bincount(shops * len(own) + places, rows.quantity, (shops.max() + 1) * len(own))
    sold = np.maximum(sold.reshape(-1, len(own)), 0.0)
    sold = sold[sold.any(axis=1)]
    selling = sold > 0
    first, last = selling.argmax(axis=1), len(own) - 1 - selling[:, ::-1].argmax(axis=1)
    # A shop with few sales has not shown its usual gap.
    silence = _SILENT_GAPS * (last - first + 1) / selling.sum(axis=1)
    silence = np.where(selling.sum(axis=1) < _SILENT_GAPS, np.inf, silence)
    silence = np.where(selling.sum(axis=1) == last - first + 1, np.minimum(silence, 3), silence)
    opens, shuts = first >= silence, len(own) - 1 - last >= silence
    if not (opens | shuts).any() or shuts.all():
        return 1.0
    steps = np.arange(len(own))
    is_open = (steps >= (first * opens)[:, None]) & ~(shuts[:, None] & (steps > last[:, None]))
    size, busy = np.ones(len(sold)), np.ones(len(own))
    # Sizes are compared over the periods that shops share, so that a season does not count.
    for _ in range(20):
        size = sold.sum(axis=1) / (is_open @ busy)
        busy = sold.sum(axis=0) / np.maximum(size @ is_open, 1e-12)
    scale: Array = size[~shuts].sum() / np.maximum(size @ is_open, size.min())
    changed = calendar.name(own[np.r_[first[opens], last[shuts] + 1].max()])
    warnings.append(
        DemandHistory.shops_changed(
            opened=opens.sum(), closed=shuts.sum(), latest=changed, open_now=np.sum(~shuts)
        )
    )
    return scale
