"""A table of forward quotes as people paste it."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from forebuy.errors import InputError
from forebuy.files.quotes.deliveries import (
    CASH,
    Delivery,
    dated_deliveries,
    days_of,
    named_delivery,
)
from forebuy.files.quotes.grid import QuoteGrid, quote_grid
from forebuy.files.quotes.prices import holds_a_price, price_columns, read_prices
from forebuy.files.tables import ReadOptions, Source
from forebuy.files.tables.cells import UnclearError, text_of
from forebuy.files.tables.formats.source import name_of
from forebuy.files.tables.options import AUTOMATIC
from forebuy.files.tables.values.date_forms import days_in, nearest
from forebuy.files.vocabulary import says
from forebuy.messages import Message
from forebuy.messages.exports import QuotesFile
from forebuy.messages.figures import number

_FRESH_DAYS = 7


class Quote(NamedTuple):
    """A price for a delivery, with the `name` that the table gives it and its `row`."""

    name: str
    delivery: Delivery
    price: float
    row: int


@dataclass(frozen=True)
class QuoteTable:
    """The quotes that have not expired, in order of delivery, and the `cash` price if given."""

    file: str
    quotes: tuple[Quote, ...]
    cash: float | None
    column: str
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]


def read_quotes(
    source: Source,
    today: dt.date,
    column: str | int | None = None,
    options: ReadOptions = AUTOMATIC,
) -> QuoteTable:
    """The quotes in `source`, as seen on `today`. `column` names that of the prices."""
    try:
        return _read(quote_grid(source, options, today), name_of(source), today, column, options)
    except UnclearError as unclear:
        raise InputError(unclear.cause, unclear.remedy, file=name_of(source)) from None
    except InputError as error:
        raise error.in_file(name_of(source)) from None


def _read(
    grid: QuoteGrid, file: str, today: dt.date, wanted: str | int | None, options: ReadOptions
) -> QuoteTable:
    notes: list[Message] = []
    warnings: list[Message] = []
    places, as_of = _latest_rows(grid, today)
    deliveries = _deliveries(grid, places, today, options, warnings)
    rows = [grid.rows[place] for place in deliveries]
    numeric = {
        column: grid.heading(column)
        for column in range(len(rows[0]))
        if column != grid.column and any(holds_a_price(row[column]) for row in rows)
    }
    columns = price_columns(numeric, wanted)
    figures = [row[column] for row in rows for column in numeric]
    prices = [read_prices([row[c] for row in rows], figures, options.decimal) for c in columns]
    quotes, unpriced = [], []
    for (place, delivery), *found in zip(deliveries.items(), *prices, strict=True):
        name = text_of(grid.rows[place][grid.column])
        usable = [at for at, price in enumerate(found) if not math.isnan(price)]
        if not usable:
            unpriced.append(name)
            continue
        if usable[0]:
            notes.append(QuotesFile.fallback_price(name=name, column=numeric[columns[usable[0]]]))
        quotes.append(Quote(name, delivery, float(found[usable[0]]), place + 1))
    if unpriced:
        warnings.append(QuotesFile.unpriced(names=unpriced))
    live = _unexpired(_each_once(quotes), today, as_of, warnings)
    cash = next((quote.price for quote in live if quote.delivery == CASH), None)
    later = sorted((quote for quote in live if quote.delivery != CASH), key=lambda q: q.delivery)
    return QuoteTable(file, tuple(later), cash, numeric[columns[0]], tuple(notes), tuple(warnings))


def _latest_rows(grid: QuoteGrid, today: dt.date) -> tuple[list[int], dt.date | None]:
    """The rows of the latest day of trading, and that day, if a column or a title gives it."""
    places = list(range(grid.first, len(grid.rows)))
    for column in range(len(grid.rows[0])):
        heading = grid.heading(column)
        if column != grid.column and (says(heading, "as_of") or heading.lower() == "date"):
            days = [_day_in(text_of(grid.rows[place][column]), today) for place in places]
            if (latest := max(filter(None, days), default=None)) and latest <= today:
                names = [text_of(grid.rows[place][grid.column]) for place in places]
                renewed = {name for name, day in zip(names, days, strict=True) if day == latest}
                rows = zip(places, names, days, strict=True)
                return [
                    at for at, name, day in rows if day == latest or name not in renewed
                ], latest
    title = " ".join(text_of(cell) for row in grid.rows[: grid.first] for cell in row)
    return places, _day_in(title, today)


def _day_in(text: str, today: dt.date) -> dt.date | None:
    """The date in `text`. Of two readings it is the nearer to `today`."""
    return nearest(days_in(text)[:2], today)


def _deliveries(
    grid: QuoteGrid,
    places: list[int],
    today: dt.date,
    options: ReadOptions,
    warnings: list[Message],
) -> dict[int, Delivery]:
    cells = [grid.rows[place][grid.column] for place in places]
    days = days_of(cells, options.date_order)
    by_day, is_mangled = dated_deliveries(list(filter(None, days)), today)
    if is_mangled:
        warnings.append(QuotesFile.months_as_days())
    found, unread, dated = {}, [], iter(by_day)
    for place, cell, day in zip(places, cells, days, strict=True):
        if delivery := next(dated) if day else named_delivery(cell, today):
            found[place] = delivery
        elif any(map(holds_a_price, grid.rows[place])) and not says(text_of(cell), "total"):
            unread.append(text_of(cell) or f"row {place + 1}")
    if not found:
        raise InputError("has no delivery that can be read", "Write them like Feb 27 or 2027-02.")
    if unread:
        warnings.append(QuotesFile.unreadable(names=unread))
    return found


def _each_once(quotes: Sequence[Quote]) -> list[Quote]:
    seen: dict[Delivery, Quote] = {}
    for quote in quotes:
        first = seen.setdefault(quote.delivery, quote)
        if first is not quote and not math.isclose(first.price, quote.price, rel_tol=1e-9):
            raise InputError(
                f"{first.name} is given twice, at {number(first.price, 7)} in row {first.row} and "
                f"at {number(quote.price, 7)} in row {quote.row}",
                "Keep the right one, and keep one commodity to a file.",
            )
    return list(seen.values())


def _unexpired(
    quotes: list[Quote], today: dt.date, as_of: dt.date | None, warnings: list[Message]
) -> list[Quote]:
    if quote := next((quote for quote in quotes if quote.price < 0), None):
        cause = f"the price of {quote.name} is {number(quote.price)}"
        raise InputError(cause, "Give prices above 0, not their changes.", f"row {quote.row}")
    expired = [quote for quote in quotes if quote.delivery.last < today]
    live = [quote for quote in quotes if quote not in expired]
    if all(quote.delivery == CASH for quote in live):
        if not expired:
            raise InputError("has no price for a later delivery", "Give one beside each delivery.")
        last = max(expired, key=lambda quote: quote.delivery.last).name
        cause = f"the quotes are out of date: the last, {last}, is before {today}"
        raise InputError(cause, QuotesFile.paste_anew())
    left_out = {"names": [quote.name for quote in expired], "count": len(expired), "today": today}
    if as_of and (age := (today - as_of).days) > _FRESH_DAYS:
        stale = QuotesFile.stale_and_expired if expired else QuotesFile.stale
        warnings.append(stale(as_of=as_of, days=age, **left_out))
    elif expired:
        warnings.append(QuotesFile.expired(**left_out))
    return live
