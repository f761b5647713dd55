"""One period on each of the equally likely sample paths along which stock is projected."""

from __future__ import annotations

import math

from forebuy.model import Array
from forebuy.solver.kernels.jit import summing


@summing
def sell(stock: Array, arriving: float, mean: float, sd: float, noise: Array, least: float) -> None:
    """Take a period's demand from each sample path, down to `least`, and add what is `arriving`."""
    for sample in range(len(stock)):
        left = stock[sample] - mean - sd * noise[sample]
        stock[sample] = (left if left > least else least) + arriving


@summing
def charge(
    stock: Array, alive: Array, mean: float, sd: float, noise: Array, h: float, b: float, lost: bool
) -> float:
    """One more unit's mean gain in a period, while `alive`: `b` if stock is short, else −`h`."""
    total, stays = 0.0, 1.0 - lost
    for sample in range(len(stock)):
        is_short = stock[sample] < mean + sd * noise[sample]
        total += alive[sample] * (b if is_short else -h)
        alive[sample] *= stays if is_short else 1.0
    return total / len(stock)


@summing
def top_up(stock: Array, alive: Array, floor: float, most: float) -> float:
    """Order each path up to `floor`. Returns the share in which one more unit saves buying one."""
    saved = 0.0
    for sample in range(len(stock)):
        wanted = floor - stock[sample]
        buys = 1.0 if wanted > 0 else 0.0
        stock[sample] += buys * (wanted if wanted < most else most)
        saved += buys * alive[sample]
        alive[sample] *= 1 - buys
    return saved / len(stock)


@summing
def mean_and_sd(values: Array) -> tuple[float, float]:
    """The mean and the standard deviation of `values`."""
    total, squares, first = 0.0, 0.0, values[0]
    for sample in range(len(values)):
        total += values[sample] - first
        squares += (values[sample] - first) ** 2
    mean = total / len(values)
    return first + mean, math.sqrt(max(squares / len(values) - mean**2, 0.0))
