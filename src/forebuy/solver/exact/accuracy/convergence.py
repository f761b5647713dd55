"""The discretisation error of a grid, judged from how far the value moved as it was refined."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from forebuy.solver.exact.stages.discrete_noise import (
    LEAST_SMOOTH_COUNT_SD,
    noise_is_relative,
    smooths_kinks,
)
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.timing import Timing

_LEAST_SMEARED_FACTORS = 100


class Smoothness(Enum):
    """How the error falls with the step, which decides how far the moves can be trusted."""

    SMOOTH = auto()
    """Steadily, with its third power or faster."""
    KINKED = auto()
    """With its square, unsteadily, as kinks fall nearer to a node or further from one."""
    GRAINY = auto()
    """Likewise, but the kinks of listed residuals, or blended jumps, can also cancel by chance."""
    ROUGH = auto()
    """In proportion, and unsteadily."""


class Rate(NamedTuple):
    """How fast a grid's error is taken to fade.

    With kinks, it is `first_caution` times the only move, or the last but one over `fading`. It is
    also at least half the last move, or one part in `most_shrinking` where the moves fall fast.
    """

    smoothness: Smoothness
    first_caution: float = 12
    fading: float = 6
    most_shrinking: float = 2


# Kinks in the cost lie mostly in the margin, which is integrated apart.
_COST = Rate(Smoothness.KINKED, first_caution=4, fading=14)
_SMEARED_COST = Rate(Smoothness.KINKED, first_caution=0.125, fading=300, most_shrinking=6)
_SMEARED_STOCK = Rate(Smoothness.KINKED, first_caution=0.6, fading=20)


@dataclass(eq=False)
class Convergence:
    """How far the value moved at each refinement of one grid."""

    rate: Rate
    moves: list[float] = field(default_factory=list)
    exhausted: bool = False

    def curable_error(self, rounding: float) -> float:
        """The error of the finest grid, if refining further is still affordable."""
        return 0.0 if self.exhausted else self._still_to_move(rounding)

    def error(self, refinements: int, rounding: float) -> float:
        """The error after so many `refinements`: the later moves, and those still to come."""
        return sum(self.moves[refinements:]) + self._still_to_move(rounding)

    def _still_to_move(self, rounding: float) -> float:
        """The extrapolated sum of later moves. Two grids can agree by chance, so three count."""
        if not self.moves:
            return math.inf
        last, *earlier = reversed(self.moves[-3:])
        if last <= rounding and max(earlier[:1], default=last) <= rounding:
            return last
        last, rate = max(last, rounding), self.rate
        if rate.smoothness is Smoothness.ROUGH:
            caution = (1.5, 6.0, 100.0)[2 - len(earlier)]
            # Moves keep growing while a kink lies nearer to a node than the step can show.
            if self.moves[-3:] == sorted(self.moves[-3:]):
                caution = 100.0
            if self.exhausted:
                caution = min(caution, 3.0)
            return caution * max(move / 2.0**age for age, move in enumerate([last, *earlier]))
        caution = 3 if rate.smoothness is Smoothness.GRAINY else 1
        is_smooth = rate.smoothness is Smoothness.SMOOTH
        if not earlier:
            return caution * last * (2 if is_smooth else rate.first_caution)
        if not is_smooth:
            # With a kink inside today's cell the moves only halve, and as much again is to come.
            shrinking = min(max(earlier[0] / last / 4, 2), rate.most_shrinking)
            faded = max(earlier[0] / rate.fading, last / shrinking)
            return caution * (last if 3 * last > earlier[0] else faded)
        shrinking = min(max(earlier[0] / last, 2.0), 5.0)
        return max(last / (shrinking - 1), earlier[0] / 32)


def rates(
    timing: Timing, least_sd: float, grid: StockGrid, has_fine_end: bool
) -> tuple[Rate, Rate]:
    """How the stock's error fades from `grid` on, and the cost's.

    A free price and a noisy factor smear the kinks in the cost, and those in the stock too once
    the last periods have a finer grid.
    """
    problem, smoothness = timing.problem, stock_smoothness(timing, least_sd, grid)
    price = problem.price
    is_free = problem.price_is_free and price and not (price.is_sticky or price.step)
    if not (is_free and noise_is_relative(problem)) or smoothness is Smoothness.ROUGH:
        return Rate(smoothness), _COST
    is_smeared = has_fine_end and smoothness is not Smoothness.GRAINY and not timing.is_limited
    return _SMEARED_STOCK if is_smeared else Rate(smoothness), _SMEARED_COST


def stock_smoothness(timing: Timing, least_sd: float, grid: StockGrid) -> Smoothness:
    """Noise that the grid resolves smooths kinks, and the jumps of batches in a full store."""
    problem, demand = timing.problem, timing.problem.demand
    noises = (demand.noise, demand.relative_noise)
    kinds = {noise.distribution for noise in noises if noise and smooths_kinks(noise)}
    if demand.whole_units and grid.step == 1:
        return Smoothness.KINKED
    is_small_count = demand.whole_units and least_sd < LEAST_SMOOTH_COUNT_SD
    if not kinds or is_small_count or least_sd < 0.45 * grid.detail:
        return Smoothness.ROUGH
    if timing.has_jumps:
        return Smoothness.GRAINY
    if kinds == {"empirical"}:
        # A free price moves each kink of a long list of factors from one stock to the next.
        factors = demand.relative_noise.residuals or () if demand.relative_noise else ()
        is_smeared = problem.price_is_free and len(factors) >= _LEAST_SMEARED_FACTORS
        return Smoothness.KINKED if is_smeared else Smoothness.GRAINY
    resolved = least_sd >= 0.9 * grid.detail
    is_smooth = "normal" in kinds or (demand.noise is None and "uniform" not in kinds)
    plain = resolved and is_smooth and not timing.is_limited
    return Smoothness.SMOOTH if plain else Smoothness.KINKED
