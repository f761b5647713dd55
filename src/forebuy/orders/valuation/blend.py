"""Demands as their first two moments, which can be resized, widened and blended."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from forebuy.model import Array, FixedDemand, Noise
from forebuy.model.base import as_stated

_NOTHING = 1e-9
_MOST_CORRELATION = 0.9


@dataclass(frozen=True, eq=False)
class Moments:
    """Each period has a mean m, and the variance `chance`·m + `scatter`·m².

    The first term is that of counting single units. Of the variance over m², `lasting` is common
    to all periods. So the other figures still hold when the `means` are changed.
    """

    means: Array
    chance: Array
    scatter: Array
    lasting: float

    @classmethod
    def of(cls, demand: FixedDemand, periods: int, is_counted: bool) -> Moments:
        """Those of the first `periods` of `demand`."""
        means = np.array(
            [max(float(demand.mean_at(0.0, 0.0, t)), _NOTHING) for t in range(periods)]
        )
        variances = np.array([float(demand.sd_at(m, t)) ** 2 for t, m in enumerate(means)])
        chance = np.minimum(variances / means, float(is_counted))
        # A closed day's noise, as a share of next to nothing, would swamp any blend.
        sizes = np.maximum(means, 0.05 * means.mean())
        scatter = np.maximum(variances - chance * means, 0.0) / sizes**2
        lasting = demand.correlation * float(variances.sum() / (means @ means))
        return cls(means, chance, scatter, lasting)

    def with_unknown_level(self, variance: float) -> Moments:
        """Times a factor with this `variance`, which is drawn once for all periods."""
        scatter = self.scatter + variance * (1 + self.scatter)
        return replace(self, scatter=scatter, lasting=self.lasting + variance)

    def demand(self, is_whole: bool) -> FixedDemand:
        """A negative binomial demand if it `is_whole`, and else a gamma one."""
        means = self.means
        variances, squares = self.chance * means + self.scatter * means**2, float(means @ means)
        lasting = self.lasting * squares / max(float(variances.sum()), _NOTHING**2)
        demand = FixedDemand(mean=as_stated(means), correlation=min(lasting, _MOST_CORRELATION))
        if is_whole:
            dispersion = max(float((variances - means).sum()) / squares, 0.0)
            noise = Noise(distribution="negative-binomial", dispersion=dispersion)
            return demand.replace(noise=noise)
        shares = np.sqrt(variances) / np.maximum(means, 0.05 * means.mean())
        noise = Noise(distribution="gamma", sd=as_stated(np.maximum(shares, 1e-3)))
        return demand.replace(relative_noise=noise)


def blended(
    own: FixedDemand, other: FixedDemand, weight: float, periods: int, is_counted: bool
) -> FixedDemand:
    """`own` demand, with `weight` given to the `other`. At a weight of 1 it is the other itself.

    Variances are blended as shares of the mean, so a guess that is far too high adds no more
    error than a good one.
    """
    if weight in (0, 1):
        return other if weight else own
    ours, theirs = (vars(Moments.of(each, periods, is_counted)) for each in (own, other))
    mixed = Moments(**{key: (1 - weight) * ours[key] + weight * theirs[key] for key in ours})
    return mixed.demand(own.whole_units)
