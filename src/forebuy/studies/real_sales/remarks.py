"""What a reader must know of how a replay was made."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from forebuy.fit.demand.history.calendar import Calendar
from forebuy.studies.real_sales.adviser import review_every
from forebuy.studies.real_sales.spreadsheet import Windows
from forebuy.studies.real_sales.track import Track
from forebuy.tolerance import DEFAULT_TOLERANCE


def method_notes(tracks: Collection[Track], calendar: Calendar, tolerance: float) -> Iterator[str]:
    """How each buyer ordered, and which periods count."""
    word, windows = calendar.word, Windows.usual(calendar.period)
    yield (
        f"Each {word}'s order was planned from the earlier sales and costs alone, with the prices "
        "and promotions ahead taken as known."
    )
    yield (
        f"The spreadsheet rule orders up to the average of the last {calendar.count(windows.mean)} "
        "and a normal safety stock, over the lead time and until its next order. It has the same "
        "terms, and knows no prices. For the same fill rate its safety factor was set with "
        "hindsight."
    )
    if any(each.lead_time for each in tracks):
        yield "The periods before the first order could arrive do not count."
    if lost := sum(int((~each.frame.scored).iloc[each.lead_time :].sum()) for each in tracks):
        yield (
            f"There is no record of {calendar.count(lost)}. The recent average was taken off both "
            "buyers' stock there, and does not count."
        )
    if (every := review_every(calendar.period, tolerance)) > 1:
        yield (
            f"To save time, the promise and what a target implies were worked out as "
            f"seldom as every {calendar.count(every)}. At a tolerance of "
            f"{DEFAULT_TOLERANCE:g}, every plan is made in full."
        )


def method_warnings(tracks: Collection[Track], calendar: Calendar) -> Iterator[str]:
    """What makes the figures look better than they are."""
    if out := sum(int((each.frame.sold_out & each.frame.scored).sum()) for each in tracks):
        yield (
            f"Your stock ran out in {calendar.count(out)} of the replay. More was wanted then than "
            "was sold, so both fill rates are too high."
        )
