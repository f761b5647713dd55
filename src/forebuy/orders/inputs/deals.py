"""Deals that recur, where an item's purchases clearly show them."""

import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from forebuy.files.tables.cells import Mask
from forebuy.items.offers import Deals
from forebuy.model import Array

_FEWEST_DEALS, _FEWEST_PURCHASES = 3, 8
_LEAST_DISCOUNT, _MOST_DISCOUNT = 0.03, 0.5
_TIMES_THE_NOISE = 4
# Of the steps between regular costs, the largest fifth may be changes of the list price.
_STEADY_SHARE = 0.8
_RETURNING_SHARE = 2 / 3
_OVERDUE, _USUAL_DAYS = 2, 31


class Habit(NamedTuple):
    """The `deals`, and the last `regular` cost that was paid."""

    deals: Deals
    regular: float


def habit_in(costs: pd.Series, today: datetime.date) -> Habit | None:
    """A deal is a dip from a steady cost and back. Noise has dips too, but no steady cost."""
    if len(costs) < _FEWEST_PURCHASES or not isinstance(costs.index, pd.DatetimeIndex):
        return None
    paid = costs.to_numpy(float)
    if np.count_nonzero(paid[1:] < paid[:-1] * (1 - _LEAST_DISCOUNT)) < _FEWEST_DEALS:
        return None
    dips = _dips(paid)
    on_deal = np.zeros(len(paid), bool)
    for start, stop in dips:
        on_deal[start:stop] = True
    if len(dips) < _FEWEST_DEALS or not _is_clear(paid, dips, on_deal):
        return None
    days = (costs.index - pd.Timestamp(today)).days.to_numpy()
    starts = days[[start for start, _ in dips]]
    every, since = np.diff(starts), -int(starts[-1])
    lengths = [days[stop - 1] - days[start] for start, stop in dips]
    are_brief = np.median(lengths) <= min(np.median(every) / 2, _USUAL_DAYS)
    if not (are_brief and 0 <= since <= _OVERDUE * every.max()):
        return None
    discount = round(float(np.median(_depths(paid, dips))), 4)
    deals = Deals(tuple(sorted(every.tolist())), since, discount)
    return Habit(deals, float(paid[~on_deal][-1]))


def _dips(paid: Array) -> list[tuple[int, int]]:
    """From each fall to where most of it is made up. The last may not be over, if it is as deep."""
    found: list[tuple[int, int]] = []
    start = 1
    while start < len(paid):
        before, low = paid[start - 1], paid[start]
        if low < before * (1 - _LEAST_DISCOUNT):
            is_back = paid[start:] > (before + low) / 2
            is_alike = found and 0.5 < (1 - low / before) / np.median(_depths(paid, found)) < 2
            if is_back.any() or (is_alike and len(paid) - start <= max(b - a for a, b in found)):
                found.append((start, start + int(is_back.argmax()) if is_back.any() else len(paid)))
                start = found[-1][1]
        start += 1
    return found


def _depths(paid: Array, dips: list[tuple[int, int]]) -> Array:
    return np.array([1 - paid[start:stop].mean() / paid[start - 1] for start, stop in dips])


def _is_clear(paid: Array, dips: list[tuple[int, int]], on_deal: Mask) -> bool:
    """Whether the dips stand well clear of how the cost moves between them, and mostly end there.

    A list price that is changed now and then is steady too, but seldom comes back to the cent.
    """
    depths, steps = _depths(paid, dips), np.abs(np.diff(np.log(paid[~on_deal])))
    depth = np.median(depths)
    # Few purchases may be steady by chance.
    times = _TIMES_THE_NOISE * (1 + _FEWEST_PURCHASES / len(steps))
    noise = times * np.quantile(steps, _STEADY_SHARE, method="higher")
    ends = np.array([abs(paid[b] / paid[a - 1] - 1) for a, b in dips if b < len(paid)])
    comes_back = np.mean(ends < depth / _TIMES_THE_NOISE) >= _RETURNING_SHARE
    is_steady = np.count_nonzero(steps > depth / _TIMES_THE_NOISE) <= len(dips) / 2
    stands_clear = noise < 2 * depths.min() and noise < depth < _MOST_DISCOUNT
    return bool(comes_back and is_steady and stands_clear)
