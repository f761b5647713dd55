"""Periods with no sale. One rule serves single sales and totals, and rows of 0 or none at all.

Such a period is a zero. A run of them that chance cannot explain is a question, which the rest of
the history and the stock in hand answer.
"""

from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from forebuy.fit.demand.history.calendar import Calendar, Numbers
from forebuy.fit.demand.history.periods import Periods, are_counts
from forebuy.model import Array
from forebuy.periods import DAYS_IN, weekdays

# Chance does not explain a run that fewer than this share of such histories would have.
_UNLIKELY = 0.01
# Sales come in lumps if they break off this often, and after this share of the periods with one.
_FEWEST_BREAKS, _SHARE_OF_BREAKS, _SHARE_OF_FAR_BREAKS = 4, 0.08, 0.25
# As a share of a low sale, so that the unit does not matter.
_NEXT_TO_NOTHING, _REMOTE = 0.02, 1e-4
_FEWEST_SALES = 4
# Sales are small if a count with their mean would be 0 this often.
_SMALL_SALES = 0.05
_MOVING_PRICE = 0.08
# A shorter run is no season and no end of demand, and a longer one is no passing shortage.
_SHORTEST_WEEKS, _LONGEST_WEEKS = 4, 13
_EMPTY_SEASON = 0.8


class Reading(Enum):
    """What a run of zeros is taken for."""

    GAP = "a gap"
    SOLD_OUT = "sold out"
    OUT_OF_SEASON = "out of season"
    NO_DEMAND = "no demand"
    ENDED = "ended"

    @property
    def stops_orders(self) -> bool:
        """Whether only the buyer can say that it will sell again."""
        return self in (Reading.NO_DEMAND, Reading.ENDED)


@dataclass(frozen=True)
class Silence:
    """The periods from place `start` up to `stop`, in which nothing sold. Others sold `usual`."""

    start: int
    stop: int
    reading: Reading
    usual: float

    @property
    def is_left_out(self) -> bool:
        """Whether its zeros say nothing about demand."""
        return self.reading in (Reading.GAP, Reading.SOLD_OUT)


def chance_of_zero(quantity: Array, is_promoted: bool = False) -> float:
    """How likely a period is to sell nothing, by the pattern and the size of the sales.

    The spread of an item that `is_promoted` comes from its price, and does not reach 0.
    """
    sold = quantity[quantity > 0]
    if len(sold) < _FEWEST_SALES or is_intermittent(quantity):
        return float(1 - len(sold) / (len(quantity) + 1))
    # A slow mover's demand comes in bursts, so its other empty periods count too.
    by_bursts = float(np.mean(quantity == 0)) if are_counts(quantity) else 0.0
    return max(_chance_as_count(sold), by_bursts, 0.0 if is_promoted else _chance_by_spread(sold))


def _chance_of_run(quantity: Array, length: int, is_promoted: bool) -> float:
    """Of so many zeros in a row. A few small sales leave their rate so unsure that long runs occur.

    The first sale is no evidence, as a history starts with it. The rest give a beta distribution.
    """
    sold, chance = quantity[quantity > 0], chance_of_zero(quantity, is_promoted) ** length
    if len(sold) >= _FEWEST_SALES or _chance_as_count(sold) < _SMALL_SALES:
        return chance
    empty = len(quantity) - len(sold) + 1 + np.arange(length)
    return max(chance, float(np.prod(empty / (empty + max(len(sold) - 1, 1)))))


def is_intermittent(quantity: Array) -> bool:
    """Whether sales break off and start again all the time.

    Where they are never near 0, it takes more breaks to tell them from gaps in the records.
    """
    breaks, sold = np.sum((quantity[1:] == 0) & (quantity[:-1] > 0)), quantity[quantity > 0]
    if not breaks or breaks < min(_FEWEST_BREAKS, len(quantity) / 6):
        return False
    is_near = max(_chance_as_count(sold), _chance_by_spread(sold)) > _REMOTE
    share = _SHARE_OF_BREAKS if is_near else _SHARE_OF_FAR_BREAKS
    return bool(breaks >= share * len(sold))


def _chance_as_count(sold: Array) -> float:
    return 0.0 if (sold % 1).any() else float(np.exp(-sold.mean()))


def _chance_by_spread(sold: Array) -> float:
    """Of next to nothing, if the lowest third of the sales goes on as a power law."""
    lowest, low = np.quantile(sold, [0.1, 0.3])
    power = np.log(0.3 / 0.1) / (np.log(low / lowest) + 1e-9)
    return float(0.3 * _NEXT_TO_NOTHING**power)


def are_gaps_zero(numbers: Numbers, quantity: Array) -> bool:
    """Whether chance explains the `numbers` that are missing among those of some rows."""
    filled = np.bincount(numbers - numbers.min(), np.maximum(quantity, 0.0)).astype(float)
    return chance_of_zero(filled) * len(filled) > _UNLIKELY


def silences(
    periods: Periods, is_stated: NDArray[np.bool_], calendar: Calendar, has_stock: bool | None
) -> list[Silence]:
    """The runs of zeros that chance cannot explain. Those that are `is_stated` have rows.

    Where it is not known whether the item `has_stock`, a row of 0 shows that it was on sale.
    """
    quantity, found = periods.quantity, []
    if not quantity.any():
        return []
    prices = periods.price[periods.price > 0]
    is_promoted = bool(len(prices) and np.log(prices).std() > _MOVING_PRICE)
    is_silent = (quantity == 0) & ~_is_shut(periods, calendar)
    edges = np.flatnonzero(np.diff(quantity == 0, prepend=False, append=False)).reshape(-1, 2)
    edges = edges[[is_silent[start:stop].any() for start, stop in edges]]
    # An item that sells in lumps also pauses for long, so only its latest run is in question.
    edges = edges[edges[:, 1] == len(quantity)] if is_intermittent(quantity) else edges
    for start, stop in edges.tolist():
        others, is_last = np.delete(quantity, slice(start, stop)), stop == len(quantity)
        if len(others) * _chance_of_run(others, stop - start, is_promoted) > _UNLIKELY:
            continue
        weeks = (stop - start) * DAYS_IN[calendar.period or "week"] / 7
        is_offered = bool(is_stated[start:stop].all()) if has_stock is None else has_stock
        if weeks >= _SHORTEST_WEEKS and _recurs(periods, periods.numbers[start:stop], calendar):
            reading = Reading.OUT_OF_SEASON
        elif not is_last:
            reading = Reading.GAP
        elif is_offered:
            reading = Reading.NO_DEMAND if weeks >= _SHORTEST_WEEKS else Reading.GAP
        else:
            reading = Reading.SOLD_OUT if weeks < _LONGEST_WEEKS else Reading.ENDED
        usual = float(others.mean() if is_intermittent(others) else others[others > 0].mean())
        found.append(Silence(start, stop, reading, usual))
    return found


def _is_shut(periods: Periods, calendar: Calendar) -> NDArray[np.bool_]:
    """Whether a period is of a weekday, or has a control on, with which next to none has sold."""
    kinds = [np.nan_to_num(values) != 0 for values in periods.controls.values()]
    if calendar.has_weekdays:
        days = (weekdays(periods.numbers) == day for day in range(7))
        kinds += [each for each in days if each.sum() > 1]
    is_shut = np.zeros(len(periods), dtype=bool)
    for kind in kinds:
        if kind.any() and np.mean(periods.quantity[kind] == 0) >= _EMPTY_SEASON:
            is_shut |= kind
    # An item that seldom sells at all is empty on every weekday.
    is_rare = is_shut.all() or np.mean(periods.quantity[~is_shut] == 0) > 1 - _EMPTY_SEASON
    return is_shut & (not is_rare)


def _recurs(periods: Periods, run: Numbers, calendar: Calendar) -> bool:
    """Whether the same time of another year sold nothing either."""
    year = round(calendar.year or 0)
    if not year or len(run) >= year:
        return False
    for shift in (-year, year):
        same = periods.quantity[np.isin(periods.numbers, run + shift)]
        if len(same) >= min(len(run), year / 12) and np.mean(same == 0) >= _EMPTY_SEASON:
            return True
    return False
