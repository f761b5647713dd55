"""How many ordinary periods' demand each day and each period has, in the past and to come."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from forebuy.fit.demand.history.calendar import Calendar, Numbers
from forebuy.fit.demand.history.events import Event, Kind, Occasion
from forebuy.messages import Message
from forebuy.messages.events import Effects
from forebuy.model import Array
from forebuy.periods import first_days, weekdays

# A smaller learnt effect is not worth a note.
_WORTH_A_NOTE = 0.05


@dataclass(frozen=True, eq=False)
class Exposure:
    """A day's weight is its weekday's share of the period, times its factor.

    `factors` are those of the days of `window`, and come from the stated `events` and the learnt
    `occasions`. `weigh_weekdays` is only called if a period is split.
    """

    calendar: Calendar
    weigh_weekdays: Callable[[], Array]
    window: range = range(0)
    factors: Array = field(default_factory=lambda: np.ones(0))
    events: Sequence[Event] = ()
    occasions: Sequence[Occasion] = ()

    def of_periods(self, numbers: Numbers) -> Array:
        """The sum over each period's days, which is 1 without events."""
        if not self._has_days:
            return self.of_days(numbers)
        if not (self.window and len(numbers)):
            return np.ones(len(numbers))
        days, starts = self._days_in(numbers)
        weights = self._weekdays[weekdays(days)]
        exposed = np.add.reduceat(weights * self.factors_on(days), starts)
        return np.asarray(exposed / np.add.reduceat(weights, starts))

    def of_days(self, days: Numbers) -> Array:
        """Each day's part in that sum. Undated days are periods already."""
        weights = self._weekdays[weekdays(days)] * self.factors_on(days)
        if not (self._has_days and len(days)):
            return weights
        numbers, places = np.unique(self.calendar.of_days(days), return_inverse=True)
        whole, starts = self._days_in(numbers)
        return np.asarray(
            weights / np.add.reduceat(self._weekdays[weekdays(whole)], starts)[places]
        )

    def factors_on(self, days: Numbers) -> Array:
        """What the events of each day multiply its demand by."""
        factors = np.ones(len(days))
        is_inside = (days >= self.window.start) & (days < self.window.stop)
        factors[is_inside] = self.factors[days[is_inside] - self.window.start]
        return factors

    def notes(self, numbers: Numbers) -> Iterator[Message]:
        """One for each effect that falls within these periods, by date."""
        if not (self.window and len(numbers)):
            return
        first, stop = first_days(np.array([numbers[0], numbers[-1] + 1]), self.calendar.period)
        found = [
            (max(event.first, first), _stated(event))
            for event in self.events
            if event.factor is not None and event.first < stop and event.last >= first
        ]
        for each in self.occasions:
            days = each.days[(each.days >= first) & (each.days < stop)]
            if len(days) and (note := _learnt(each, int(days[0]))):
                found.append((int(days[0]), note))
        yield from (note for _, note in sorted(found))

    @cached_property
    def _weekdays(self) -> Array:
        return self.weigh_weekdays()

    @property
    def _has_days(self) -> bool:
        return self.calendar.dated and self.calendar.period != "day"

    def _days_in(self, numbers: Numbers) -> tuple[Numbers, Numbers]:
        """The days of all these periods, and the place where each period starts among them."""
        firsts = first_days(numbers, self.calendar.period)
        lengths = first_days(numbers + 1, self.calendar.period) - firsts
        starts = np.cumsum(lengths) - lengths
        return np.repeat(firsts - starts, lengths) + np.arange(lengths.sum()), starts


def _stated(event: Event) -> Message:
    facts = {"first": _date(event.first), "last": _date(event.last)}
    if event.share < 1:
        return Effects.in_one_shop(shop=event.shop, share=event.share, factor=event.factor, **facts)
    return Effects.stated(factor=event.factor, **facts) if event.factor else Effects.closed(**facts)


def _learnt(occasion: Occasion, day: int) -> Message | None:
    if occasion.factor is None:
        is_minor = occasion.kind in (Kind.EVE, Kind.YEARLY)
        return None if is_minor else Effects.not_learnt(event=occasion.name, first=_date(day))
    if abs(occasion.factor - 1) < _WORTH_A_NOTE and occasion.kind is not Kind.NAMED:
        return None
    say = Effects.yearly if occasion.kind is Kind.YEARLY else Effects.learnt
    return say(event=occasion.name, first=_date(day), factor=round(occasion.factor, 2))


def _date(day: int) -> str:
    return str(np.datetime64(int(day), "D"))
