"""What a reader must know of how a replay was made."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from forebuy.fit.demand.history.calendar import Calendar
from forebuy.messages import Message
from forebuy.messages.rollouts import SalesReplay
from forebuy.studies.real_sales.adviser import review_every
from forebuy.studies.real_sales.spreadsheet import window_of
from forebuy.studies.real_sales.track import Track
from forebuy.tolerance import DEFAULT_TOLERANCE


def method_notes(
    tracks: Collection[Track], calendar: Calendar, tolerance: float
) -> Iterator[Message]:
    """How each buyer ordered, and which periods count."""
    word = calendar.word
    yield SalesReplay.planned_from_past(period=word)
    yield SalesReplay.spreadsheet_rule(window=window_of(calendar.period), period=word)
    if any(each.lead_time for each in tracks):
        yield SalesReplay.lead_time_unscored()
    if lost := sum(int((~each.frame.scored).iloc[each.lead_time :].sum()) for each in tracks):
        yield SalesReplay.lost_records(count=lost, period=word)
    if (every := review_every(calendar.period, tolerance)) > 1:
        yield SalesReplay.seldom_reviewed(every=every, period=word, tolerance=DEFAULT_TOLERANCE)


def method_warnings(tracks: Collection[Track], calendar: Calendar) -> Iterator[Message]:
    """What makes the figures look better than they are."""
    if out := sum(int((each.frame.sold_out & each.frame.scored).sum()) for each in tracks):
        yield SalesReplay.sold_out(count=out, period=calendar.word)
