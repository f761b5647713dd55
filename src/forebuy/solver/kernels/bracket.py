"""The steps of a search for a peak between two points, by parabolas or golden sections."""

import math
from typing import NamedTuple

from forebuy.solver.kernels.jit import inner

_GOLDEN = (3 - math.sqrt(5)) / 2


class Bracket(NamedTuple):
    """Three ascending points and the function at each."""

    low: float
    middle: float
    high: float
    at_low: float
    at_middle: float
    at_high: float


@inner
def parabola_trial(near: Bracket) -> float:
    """The top of the parabola through the three. It lies outside them if there is none."""
    rise = (near.at_middle - near.at_low) / (near.middle - near.low)
    fall = (near.at_high - near.at_middle) / (near.high - near.middle)
    return (near.low + near.middle + rise * (near.high - near.low) / max(rise - fall, 1e-300)) / 2


@inner
def golden_trial(near: Bracket) -> float:
    """The golden section of the wider side, which finds a kink as surely as a smooth peak."""
    far = near.low if near.middle - near.low > near.high - near.middle else near.high
    return near.middle + _GOLDEN * (far - near.middle)


@inner
def most_to_gain(near: Bracket) -> float:
    """How far a concave function can rise above the middle point."""
    below, above = near.middle - near.low, near.high - near.middle
    rise, fall = near.at_middle - near.at_low, near.at_middle - near.at_high
    return max(rise * above / below, fall * below / above)


@inner
def is_new(near: Bracket, at: float) -> bool:
    """Whether trying `at` can narrow the bracket."""
    return near.low < at < near.high and at != near.middle


@inner
def narrowed(near: Bracket, at: float, value: float) -> Bracket:
    """The three adjacent points, of these and a new one, that hold the best."""
    if at < near.middle:
        if max(value, near.at_low) > max(near.at_middle, near.at_high):
            return Bracket(near.low, at, near.middle, near.at_low, value, near.at_middle)
        return Bracket(at, near.middle, near.high, value, near.at_middle, near.at_high)
    if max(value, near.at_high) > max(near.at_middle, near.at_low):
        return Bracket(near.middle, at, near.high, near.at_middle, value, near.at_high)
    return Bracket(near.low, near.middle, at, near.at_low, near.at_middle, value)


@inner
def highest(near: Bracket) -> tuple[float, float]:
    """The best of the three points, the lowest on a tie, and the function there."""
    best = max(near.at_low, near.at_middle, near.at_high)
    at = near.low if best == near.at_low else near.middle if best == near.at_middle else near.high
    return at, best
