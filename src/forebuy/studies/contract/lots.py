"""Schedules in whole lots, and the search among them."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from forebuy.model import Array

_ROUNDING = 1e-9
_FEW_PERIODS = 6


@dataclass(frozen=True)
class Lots:
    """A delivery is 0, or whole lots of `size` from `least` up. The plan's own are `usual`."""

    size: float
    least: float
    usual: float

    def within(self, limits: Array) -> Array:
        """The largest deliveries that `limits` allow."""
        most = np.floor(limits / self.size + _ROUNDING) * self.size
        return np.where(most >= self.least * (1 - _ROUNDING), most, 0.0)

    def nearest(self, wanted: Array, limits: Array, unit: float = 0.0) -> Array:
        """Deliveries in lots, or in multiples of `unit`, whose running total follows `wanted`."""
        unit, owed, schedule = unit or self.size, 0.0, np.zeros(len(wanted))
        for period in np.flatnonzero(limits):
            owed += wanted[period]
            if owed >= max(unit, self.least) / 2:
                amount = max(math.floor(owed / unit + 0.5) * unit, self.least)
                schedule[period] = min(round(amount / self.size) * self.size, limits[period])
                owed -= schedule[period]
        return schedule


def best_in_lots(
    score: Callable[[Array], float],
    lots: Lots,
    limits: Array,
    starts: Sequence[Array],
    total: float,
    most_trials: int,
) -> tuple[Array, bool]:
    """The schedule with the best `score`, and whether the search settled within `most_trials`.

    Where those allow it, every schedule up to a lot above `total` is tried. Then comes a local
    search from the best so far, and from each other start for as long as trials are left.
    """
    scores: dict[tuple[float, ...], float] = {}

    def tried(schedule: Array) -> float:
        if (key := tuple(schedule)) not in scores:
            scores[key] = score(schedule)
        return scores[key]

    def leader() -> Array:
        return np.array(max(scores, key=scores.__getitem__))

    def climb(place: Array) -> bool:
        while True:
            before = place
            for move in _moves(place, lots, limits):
                if not _is_allowed(trial := _moved(place, move, lots), lots, limits):
                    continue
                if len(scores) >= most_trials and tuple(trial) not in scores:
                    return False
                place = max(place, trial, key=tried)
            if place is before:
                return True

    every = _every_schedule(lots, limits, math.ceil(total / lots.size) + 1, most_trials)
    for schedule in (*starts, *every):
        tried(schedule)
    most_trials += len(every)
    settled = climb(leader())
    if settled and not every:
        for start in sorted(starts, key=tried, reverse=True):
            climb(start)
    return leader(), settled


def _every_schedule(lots: Lots, limits: Array, count: int, most: int) -> list[Array]:
    """All with up to `count` lots, or none if there may be more than `most`."""
    periods = np.flatnonzero(limits).tolist()
    if math.comb(len(periods) + count, count) > most:
        return []
    # A lot in the period after the last is one that is not bought.
    placed = itertools.combinations_with_replacement([*periods, len(limits)], count)
    counts = (np.bincount(each, minlength=len(limits) + 1)[:-1] for each in placed)
    every = (lots.size * each.astype(float) for each in counts)
    return [schedule for schedule in every if _is_allowed(schedule, lots, limits)]


def _moves(schedule: Array, lots: Lots, limits: Array) -> Iterator[Array]:
    """Less in a period, a shift to a near one, then more: a usual order, a lot, or all there is."""
    unit, open_periods = np.eye(len(schedule)), np.flatnonzero(limits).tolist()
    reach = len(schedule) if len(open_periods) <= _FEW_PERIODS else 1
    used = np.flatnonzero(schedule).tolist()
    for period in used:
        yield from (-amount * unit[period] for amount in (lots.usual, lots.size, schedule[period]))
    for period in used:
        place = open_periods.index(period)
        for other in open_periods[max(place - reach, 0) : place + reach + 1]:
            shift = unit[other] - unit[period]
            yield from (amount * shift for amount in (schedule[period], lots.size))
    for period in reversed(open_periods):
        room = limits[period] - schedule[period] if np.isfinite(limits[period]) else 0.0
        amounts = (lots.usual, lots.size, room) if reach > 1 else (lots.usual, lots.size)
        yield from (amount * unit[period] for amount in amounts)


def _moved(schedule: Array, move: Array, lots: Lots) -> Array:
    return np.asarray(np.rint((schedule + move) / lots.size) * lots.size)


def _is_allowed(schedule: Array, lots: Lots, limits: Array) -> bool:
    fits = (schedule >= lots.least * (1 - _ROUNDING)) & (schedule <= limits * (1 + _ROUNDING))
    return bool(np.all(fits | (schedule == 0)))
