"""One period on every lane at once. A lane is one of a few equally likely futures."""

from __future__ import annotations

import math

from forebuy.model import Array
from forebuy.solver.kernels.jit import summing


@summing
def sell(stock: Array, arriving: float, mean: float, sd: float, noise: Array, least: float) -> None:
    """Take a period's demand from each lane, down to `least`, and add what is `arriving`."""
    for lane in range(len(stock)):
        left = stock[lane] - mean - sd * noise[lane]
        stock[lane] = (left if left > least else least) + arriving


@summing
def charge(
    stock: Array, alive: Array, mean: float, sd: float, noise: Array, h: float, b: float, lost: bool
) -> float:
    """What one more unit gains in a period, over the lanes in which it is still `alive`."""
    total, stays = 0.0, 1.0 - lost
    for lane in range(len(stock)):
        is_short = stock[lane] < mean + sd * noise[lane]
        total += alive[lane] * (b if is_short else -h)
        alive[lane] *= stays if is_short else 1.0
    return total / len(stock)


@summing
def top_up(stock: Array, alive: Array, floor: float, most: float) -> float:
    """Lift each lane to `floor`. Returns the share in which one more unit saves buying one."""
    saved = 0.0
    for lane in range(len(stock)):
        wanted = floor - stock[lane]
        buys = 1.0 if wanted > 0 else 0.0
        stock[lane] += buys * (wanted if wanted < most else most)
        saved += buys * alive[lane]
        alive[lane] *= 1 - buys
    return saved / len(stock)


@summing
def mean_and_sd(values: Array) -> tuple[float, float]:
    """Over the lanes."""
    total, squares, first = 0.0, 0.0, values[0]
    for lane in range(len(values)):
        total += values[lane] - first
        squares += (values[lane] - first) ** 2
    mean = total / len(values)
    return first + mean, math.sqrt(max(squares / len(values) - mean**2, 0.0))
