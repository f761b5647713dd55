"""The last day on which each row of a stock sheet may be sold."""

import calendar
import datetime
from collections.abc import Sequence
from itertools import compress

import numpy as np

from forebuy.files.buying.cells import Cells
from forebuy.files.schemas.figures import days, texts
from forebuy.files.tables.cells import is_missing
from forebuy.files.tables.values.date_forms import nearest_day, written_date
from forebuy.messages.days import Keeping
from forebuy.messages.exports import BuyingFile
from forebuy.model import Array

_MOST_DAYS = 3650
# Goods that keep less than this are dated by the day.
_DATED_BY_MONTH = 90


def expiry_dates(
    cells: Cells, shelf_lives: Array, items: Sequence[str], today: datetime.date
) -> list[datetime.date | None]:
    """Dates that are all the first of a month are months, and the stock lasts through those."""
    match, column = cells.match, cells.match.heading("expires")
    stated = texts(match, "expires")
    is_fresh = (shelf_lives > 0) & (shelf_lives < _DATED_BY_MONTH)
    found = [] if is_fresh.any() else _short_months(stated, today)
    found = found or days(match, "expires", today)
    if any(found) and all(day.day == 1 for day in found if day) and not is_fresh.all():
        found = [
            day if fresh or not day else _month_end(day)
            for day, fresh in zip(found, is_fresh, strict=True)
        ]
        text, day = next(pair for pair in zip(stated, found, strict=True) if pair[1])
        written = written_date(text)
        if not written or written.span != "month" or nearest_day(text, today):
            match.table.say(Keeping.by_month(column=column, text=text, day=day))
    ahead = np.array([(day - today).days if day else np.nan for day in found])
    is_odd, is_past = ahead < -_MOST_DAYS, (ahead < 0) & (ahead >= -_MOST_DAYS)
    for say, rows in (BuyingFile.odd_expiry, is_odd), (BuyingFile.expired, is_past):
        if rows.any():
            match.table.say(say(column=column, items=sorted(set(compress(items, rows)))))
    is_unread = np.isnan(ahead) & [not (is_missing(t) or "9999" in t) for t in stated]
    cells.blame("expires", is_unread, '"{cell}" is no date, so the stock has none', is_vital=False)
    return [
        day if abs(wait) <= _MOST_DAYS else None for day, wait in zip(found, ahead, strict=True)
    ]


def _short_months(stated: Sequence[str], today: datetime.date) -> list[datetime.date | None]:
    """Labels print "Dec-27" for a month. It is one if every cell's year is then within reach."""
    months = {}
    for text in {text for text in stated if not is_missing(text)}:
        month = (written := written_date(text)) and written.readings[0]
        if not (month and written and written.span == "month"):
            return []
        if nearest_day(text, today) and month.year < today.year - 1:
            return []
        months[text] = month
    return [months.get(text) for text in stated]


def _month_end(day: datetime.date) -> datetime.date:
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])
