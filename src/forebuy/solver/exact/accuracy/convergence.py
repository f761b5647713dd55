"""The discretisation error of a grid, judged from how far the value moved as it was refined."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto

from forebuy.model import Problem
from forebuy.solver.exact.stages.discrete_noise import LEAST_SMOOTH_COUNT_SD, smooths_kinks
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


@dataclass(eq=False)
class Convergence:
    """How far the value moved at each refinement of one grid.

    With kinks, the error is `first_caution` times the only move, or the last but one over `fading`.
    """

    smoothness: Smoothness
    first_caution: float = 12
    fading: float = 6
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
        last = max(last, rounding)
        if self.smoothness is Smoothness.ROUGH:
            caution = (1.5, 6.0, 100.0)[2 - len(earlier)]
            # Moves keep growing while a kink lies nearer to a node than the step can show.
            if self.moves[-3:] == sorted(self.moves[-3:]):
                caution = 100.0
            if self.exhausted:
                caution = min(caution, 3.0)
            return caution * max(move / 2.0**age for age, move in enumerate([last, *earlier]))
        caution = 3 if self.smoothness is Smoothness.GRAINY else 1
        is_smooth = self.smoothness is Smoothness.SMOOTH
        if not earlier:
            return caution * last * (2 if is_smooth else self.first_caution)
        if not is_smooth:
            # With a kink inside today's cell the moves only halve, and as much again is to come.
            faded = max(earlier[0] / self.fading, last / 2)
            return caution * (last if 3 * last > earlier[0] else faded)
        shrinking = min(max(earlier[0] / last, 2.0), 5.0)
        return max(last / (shrinking - 1), earlier[0] / 32)


def cost_convergence(problem: Problem, stock: Smoothness) -> Convergence:
    """Kinks in the cost lie mostly in the margin, which is integrated apart, so its error fades.

    It fades faster still where a free price and a noisy factor smooth what is left.
    """
    demand, price = problem.demand, problem.price
    is_smeared = problem.price_is_free and demand.relative_noise and not demand.noise
    if is_smeared and price and not (price.is_sticky or price.step or stock is Smoothness.ROUGH):
        return Convergence(Smoothness.KINKED, first_caution=0.5, fading=60)
    return Convergence(Smoothness.KINKED, first_caution=4, fading=14)


def stock_smoothness(timing: Timing, least_sd: float, grid: StockGrid) -> Smoothness:
    """Noise that the grid resolves smooths kinks, and the jumps of batches in a full store."""
    problem, channels = timing.problem, timing.all_rules
    demand, has_capacity = problem.demand, problem.stock.capacity is not None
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
    limited = any(r.has_batches(whole_units=False) or r.largest < math.inf for r in channels)
    limited |= problem.price is not None and (problem.price.is_sticky or bool(problem.price.step))
    resolved = least_sd >= 0.9 * grid.detail
    is_smooth = "normal" in kinds or (demand.noise is None and "uniform" not in kinds)
    plain = resolved and is_smooth and not limited and not has_capacity
    return Smoothness.SMOOTH if plain else Smoothness.KINKED
