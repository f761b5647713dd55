"""Stock by age on one path, and the one step that moves it through a period, in place.

A shelf is a row of `new_shelves`. `shelf[STOCK]` is all its stock, and is below 0 while units are
owed. The rest is a queue of batches, oldest first, each with the last period in which it may be
sold. Nothing is moved as time passes, and a step touches only the batches that it takes from. So
its cost does not grow with the shelf life. Goods that keep are one batch that lasts until `np.inf`.

Only kernels can call these functions, but for `new_shelves`:

    clear(shelf)
    receive(shelf, 30.0, 1.0)  # In hand today: 30 units that last for periods 0 and 1.
    for period in range(periods):
        short, waste = step(shelf, period, due[period], life, demand[period], 0.0, True)
"""

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.jit import inner

STOCK = 0
# The queue lies from the place in `_FIRST` up to that in `_END`: units, last period, units, ...
_FIRST, _END, _QUEUE = 1, 2, 3


def new_shelves(count: int, batches: int) -> Array:
    """`count` empty shelves, a row each, which never hold more than so many `batches` at once.

    Units with the same last period are one batch. Nothing checks the limit.
    """
    shelves = np.zeros((count, _QUEUE + 4 * (batches + 1)))
    shelves[:, _FIRST] = shelves[:, _END] = _QUEUE
    return shelves


@inner
def clear(shelf: Array) -> None:
    """Leave nothing on `shelf`, and nothing owed."""
    shelf[STOCK], shelf[_FIRST], shelf[_END] = 0.0, _QUEUE, _QUEUE


@inner
def copy(source: Array, shelf: Array) -> None:
    """Make `shelf` the same as `source`."""
    first, end = int(source[_FIRST]), int(source[_END])
    for place in range(end - first):
        shelf[_QUEUE + place] = source[first + place]
    shelf[STOCK], shelf[_FIRST], shelf[_END] = source[STOCK], _QUEUE, _QUEUE + end - first


@inner
def receive(shelf: Array, units: float, last: float) -> None:
    """Add `units` that may be sold up to and in period `last`. What is owed is served first.

    On an empty shelf, `units` below 0 are owed.
    """
    shelf[STOCK] += units
    units = min(units, shelf[STOCK])
    if units <= 0:
        return
    if shelf[_END] + 2 > len(shelf):
        copy(shelf, shelf)
    first, end = int(shelf[_FIRST]), int(shelf[_END])
    at = end
    while at > first and shelf[at - 1] > last:
        at -= 2
    if at > first and shelf[at - 1] == last:
        shelf[at - 2] += units
        return
    for place in range(end - 1, at - 1, -1):
        shelf[place + 2] = shelf[place]
    shelf[at], shelf[at + 1], shelf[_END] = units, last, end + 2


@inner
def sell(shelf: Array, demand: float, freshest: float, loses_sales: bool) -> float:
    """Meet `demand`, of which `freshest` units take the freshest stock and the rest the oldest.

    Returns the part of this demand that finds no stock. That is lost, or else owed.
    """
    stock = shelf[STOCK]
    if demand >= stock:
        clear(shelf)
        shelf[STOCK] = 0.0 if loses_sales else stock - demand
        return float(demand - max(stock, 0.0))
    first, end, oldest = int(shelf[_FIRST]), int(shelf[_END]), demand - freshest
    while first + 2 < end and shelf[first] <= oldest:
        oldest, first = oldest - shelf[first], first + 2
    shelf[first] -= oldest
    while first + 2 < end and shelf[end - 2] <= freshest:
        freshest, end = freshest - shelf[end - 2], end - 2
    shelf[end - 2] -= freshest
    shelf[STOCK], shelf[_FIRST], shelf[_END] = stock - demand, first, end
    return 0.0


@inner
def expiring(shelf: Array, period: float) -> float:
    """The units that cannot be sold after `period`."""
    units, at = 0.0, int(shelf[_FIRST])
    while at < shelf[_END] and shelf[at + 1] <= period:
        units, at = units + shelf[at], at + 2
    return units


@inner
def expire(shelf: Array, period: float) -> float:
    """Throw out the units that cannot be sold after `period`, and return how many they are."""
    waste, first = 0.0, int(shelf[_FIRST])
    while first < shelf[_END] and shelf[first + 1] <= period:
        waste, first = waste + shelf[first], first + 2
    if waste:
        # With no batch left, no crumb of rounding may stay behind as stock.
        shelf[STOCK] = max(shelf[STOCK] - waste, 0.0) if first < shelf[_END] else 0.0
    shelf[_FIRST] = first
    return waste


@inner
def step(
    shelf: Array,
    period: float,
    arrival: float,
    life: float,
    demand: float,
    freshest: float,
    loses_sales: bool,
) -> tuple[float, float]:
    """One period: the `arrival` comes, `demand` is met as in `sell`, and old stock is thrown out.

    The arrival's `life` counts this period, and is `np.inf` if the goods keep. No quantity may be
    below 0. Returns the units of this period's demand that found no stock, and those thrown out.
    """
    receive(shelf, arrival, period + life - 1)
    short = sell(shelf, demand, freshest, loses_sales)
    return short, expire(shelf, period)
