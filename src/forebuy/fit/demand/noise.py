"""The kind and the size of the scatter around fitted mean demand."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from forebuy.fit.estimate import Estimate
from forebuy.model import Array, Noise
from forebuy.summary import percent

_LARGEST_COUNT = 20
# A less usual kind must be this much more likely (in logarithms) than the plain one.
_CLEAR_LEAD = 2.0
# Normal noise wider than this share of the mean would often make demand negative.
_WIDEST_NORMAL = 0.3
_EMPIRICAL_POINTS = 40


@dataclass(frozen=True)
class NoiseFit:
    """The scenario's `key` (noise or relative_noise), its value, and that in words."""

    key: str
    noise: Noise | None
    estimate: Estimate


def fit_noise(
    quantity: Array, mean: Array, fitted: int, persistence: float, word: str, reaches_zero: bool
) -> NoiseFit:
    """Counts for slow movers; otherwise additive or relative, with the likeliest shape.

    `fitted` values went into `mean`, and `persistence` is that of the residuals. If the plan's
    mean `reaches_zero`, the noise has to vanish with it.
    """
    spare = max(len(quantity) - fitted, 1)
    # A fit absorbs some of the noise, and more of it if the noise lingers.
    absorbed = min(fitted * (1 + persistence) / (1 - persistence), max(fitted, 0.2 * len(quantity)))
    inflation = np.sqrt(len(quantity) / max(len(quantity) - absorbed, 1))
    # Lingering noise holds fewer independent observations of its size.
    independent = spare * (1 - persistence**2) / (1 + persistence**2)
    positive = np.maximum(mean, 0.05 * quantity.mean())
    if not (quantity % 1).any() and quantity.mean() <= _LARGEST_COUNT:
        counts = _count_noise(quantity, positive, spare, word)
        if counts:
            return counts
    added, relative = (quantity - mean) * inflation, (quantity / positive - 1) * inflation
    if added.std() < 1e-9 * quantity.mean():
        return NoiseFit("noise", None, Estimate("noise", 0.0, 0.0, 0.0, "The fit misses nothing."))
    lead = len(quantity) * np.log(added.std() / relative.std()) - np.log(positive).sum()
    # A dead season's misses are large shares of next to nothing.
    relative = relative[mean > 0.25 * mean.mean()]
    wide = added.std() > _WIDEST_NORMAL * np.median(positive)
    if lead > _CLEAR_LEAD or wide or reaches_zero:
        noise = _shape(
            relative, ("gamma", "lognormal") if wide else ("normal", "gamma", "lognormal")
        )
        meaning = (
            f"Demand in a {word} typically misses its mean by {percent(relative.std(), 0)} "
            f"({noise.distribution} noise that grows with demand)."
        )
        return NoiseFit(
            "relative_noise", noise, _size("relative_noise", relative, independent, meaning)
        )
    noise = _shape(added, ("normal",))
    meaning = (
        f"Demand in a {word} typically misses its mean by this many units "
        f"({noise.distribution} noise of a steady size)."
    )
    return NoiseFit("noise", noise, _size("noise", added, independent, meaning))


def _count_noise(quantity: Array, mean: Array, spare: int, word: str) -> NoiseFit | None:
    """Poisson or negative binomial; None if sales are steadier than counts can be."""
    squares = (quantity - mean) ** 2 * len(quantity) / spare
    ratio = squares.sum() / mean.sum()
    if ratio < stats.chi2.ppf(0.001, spare) / spare:
        return None
    # Cameron and Trivedi's regression of the excess variance on the mean.
    weights = mean / (mean @ mean)
    excess = (squares - quantity) / mean
    dispersion = float(weights @ excess)
    margin = 1.96 * float(np.linalg.norm(weights * (excess - dispersion * mean)))
    if dispersion > 0 and ratio > stats.chi2.ppf(0.975, spare) / spare:
        noise = Noise(distribution="negative-binomial", dispersion=dispersion)
        verdict = "more than by chance alone (negative binomial)"
    else:
        noise, verdict = (
            Noise(distribution="poisson"),
            "as by chance alone (Poisson), which is 0 here",
        )
    meaning = f"A {word}'s sales come in whole units, and vary {verdict}."
    low, high = max(dispersion - margin, 0.0), max(dispersion + margin, 0.0)
    return NoiseFit(
        "noise", noise, Estimate("dispersion", max(dispersion, 0.0), low, high, meaning)
    )


def _shape(scatter: Array, kinds: tuple[str, ...]) -> Noise:
    """The likeliest of `kinds`, or the residuals themselves if none of them fits."""
    scatter = scatter - scatter.mean()
    sd = float(scatter.std())
    sigma = np.sqrt(np.log1p(sd**2))
    laws = {
        "normal": (stats.norm, (1, sd)),
        "gamma": (stats.gamma, (sd**-2, 0, sd**2)),
        "lognormal": (stats.lognorm, (sigma, 0, np.exp(-(sigma**2) / 2))),
    }
    likelihood = {kind: laws[kind][0].logpdf(1 + scatter, *laws[kind][1]).sum() for kind in kinds}
    best: Any = max(kinds, key=lambda kind: likelihood[kind] + _CLEAR_LEAD * (kind == kinds[0]))
    chances = laws[best][0].cdf(1 + scatter, *laws[best][1])
    scores = stats.norm.ppf(np.clip(chances, 1e-9, 1 - 1e-9))
    if len(scatter) < _EMPIRICAL_POINTS or stats.shapiro(scores[-5000:]).pvalue > 1e-3:
        return Noise(distribution=best, sd=sd)
    # The mean of each equally likely slice keeps the tails that a plain quantile would cut.
    slices = (
        np.repeat(np.sort(scatter), _EMPIRICAL_POINTS).reshape(_EMPIRICAL_POINTS, -1).mean(axis=1)
    )
    if len(kinds) > 1:
        slices /= max(-slices[0] * (1 + 1e-9), 1.0)  # A factor is never negative.
    return Noise(distribution="empirical", residuals=slices)


def _size(name: str, scatter: Array, independent: float, meaning: str) -> Estimate:
    sd = float(scatter.std())
    kurtosis = max(float(np.mean(((scatter - scatter.mean()) / sd) ** 4)), 3.0)
    factor = float(np.exp(1.96 * np.sqrt((kurtosis - 1) / (4 * max(independent, 1.0)))))
    return Estimate(name, sd, sd / factor, sd * factor, meaning)
