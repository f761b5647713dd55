"""The holidays that a column of the sales marks, in the past and in the rows for days to come."""

import calendar
import datetime
from collections import Counter

import numpy as np

from forebuy.files.sales.table import SalesTable
from forebuy.files.schemas.types import switch_of
from forebuy.fit.demand.history.events import Event, Kind
from forebuy.messages.events import MarkedHolidays
from forebuy.periods import day_number

# A mark on more of the days than this is for a season, such as the school holidays.
_MOST_DAYS = 0.12


def marked_holidays(sales: SalesTable) -> tuple[Event, ...]:
    """The days that most rows mark, and the day before each, for sales by the day.

    Those on one date in several years are one holiday, and the others go by their weekday.
    """
    match, table = sales.match, sales.match.table
    match.settle("holiday")
    if not (column := match.column("holiday")):
        return ()
    labels, codes = table.labels(column)
    is_marked = np.array([switch_of(label) is not False for label in labels])[codes]
    used = sales.account.used
    days, places = np.unique(sales.stamps[used].astype("datetime64[D]"), return_inverse=True)
    marked = days[np.bincount(places, is_marked[used]) > np.bincount(places) / 2].tolist()
    if len(marked) > max(_MOST_DAYS * len(days), 4):
        table.say(MarkedHolidays.too_many(column=column, share=len(marked) / len(days)))
        return ()
    table.say(MarkedHolidays.read(column=column, count=len(marked)))
    years, events = Counter((day.month, day.day) for day in marked), []
    for day in marked:
        name = f"a holiday on a {calendar.day_name[day.weekday()]}"
        if years[day.month, day.day] > 1:
            name = f"the holiday on {day.day} {calendar.month_name[day.month]}"
        number = day_number(day)
        events.append(Event(name, number, number, kind=Kind.HOLIDAY))
        if day - datetime.timedelta(1) not in marked:
            events.append(Event(f"the day before {name}", number - 1, number - 1, kind=Kind.EVE))
    return tuple(events)
