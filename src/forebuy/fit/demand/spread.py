"""How the size of relative errors follows the season and the promotion."""

from dataclasses import dataclass, replace

import numpy as np

from forebuy.model import Array

# A power lies about this far from the usual one, before the evidence.
_DOUBT = 1.4
# A power is the usual one up to this many standard errors from it, and then moves away smoothly.
_CHANCE = 1.5
# Beyond this lift, a deeper promotion is no less certain.
_DEEPEST = 0.5
# The squared coefficient of variation of an error's size, with the heavy tails of real sales.
_SCATTER = 0.7
_PASSES = 5
# No one error counts for more than this many typical ones.
_LARGEST_SIZE = 4.0


@dataclass(frozen=True, eq=False)
class SpreadCurve:
    """An error's size is in proportion to `powers` of the season's factor and of a promotion's.

    Their logarithms are the *lifts*. The season's was seen from `lowest` to `highest`, and
    the time between those has a power of its own, as a season may come early or late. A
    promotion's counts by its distance from the `ordinary` one, as a dear price is unfamiliar too.
    `own_power` is the promotion's by these errors alone.
    """

    lowest: float
    highest: float
    ordinary: float
    powers: Array
    own_power: float = 0.0
    typical: float = 1.0

    @classmethod
    def of(cls, misses: Array, lifts: Array, usual_power: float) -> "SpreadCurve":
        """A gamma regression of `misses` (a row an origin, a column a step) on their `lifts`."""
        sizes, lifts = abs(misses).ravel(), lifts.reshape(misses.size, -1)
        powers = usual = np.array([0.0, 0.0, usual_power])
        curve = cls(lifts[:, 0].min(), lifts[:, 0].max(), float(np.median(lifts[:, 1])), usual)
        causes = curve._causes(lifts)
        centred = causes - causes.mean(axis=0)
        # A period is forecast from several origins, and counts once.
        weight = 1 / (_SCATTER * misses.shape[1])
        covariance = np.linalg.inv(weight * centred.T @ centred + np.eye(3) / _DOUBT**2)
        for _ in range(_PASSES):
            shares = sizes * np.exp(-centred @ powers)
            shares = np.minimum(shares / (shares.mean() + 1e-300), _LARGEST_SIZE)
            slope = weight * (shares - 1) @ centred - (powers - usual) / _DOUBT**2
            powers = powers + covariance @ slope
        by_chance = _CHANCE**2 * np.diag(covariance) / ((powers - usual) ** 2 + 1e-300)
        kept = usual + (powers - usual) * np.maximum(1 - by_chance, 0.0)
        typical = float(np.sqrt(np.mean(np.exp(2 * causes @ kept))))
        return replace(curve, powers=kept, own_power=float(powers[-1]), typical=typical)

    def at(self, lifts: Array) -> Array:
        """Each period's size of error over the typical one."""
        return np.asarray(np.exp(self._causes(lifts) @ self.powers) / self.typical)

    def _causes(self, lifts: Array) -> Array:
        season = lifts[:, 0].clip(self.lowest, self.highest)
        between = (season - self.lowest) * (self.highest - season)
        promotion = np.minimum(abs(lifts[:, 1] - self.ordinary), _DEEPEST)
        return np.column_stack([season, between, promotion])
