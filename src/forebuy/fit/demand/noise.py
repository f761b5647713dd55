"""The kind and the size of the errors of forecasts, and how long they last."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from forebuy.fit.demand.level import Errors
from forebuy.fit.demand.peaks import WIDEST_LOG
from forebuy.fit.estimate import Estimate
from forebuy.messages.figures import percent
from forebuy.model import Array, Noise
from forebuy.model.lasting import with_longer_tail

# A less usual kind must be this much more likely (in logarithms) than the plain one.
_CLEAR_LEAD = 3.0
# Normal noise wider than this share of the mean would often make demand negative.
_WIDEST_NORMAL = 0.22
_WIDEST = 2.0
_EMPIRICAL_POINTS = 40
# The largest gap between two distribution functions that still counts as the same shape.
_WRONG_SHAPE = 0.25
_MOST_CORRELATION = 0.9
_ENOUGH_ERRORS = 12


@dataclass(frozen=True)
class Spread:
    """The typical relative `miss`, a count's variance over its mean, and the errors' correlation.

    As a prior, it counts for as many errors as `weight`.
    """

    miss: float
    dispersion_index: float
    correlation: float
    weight: float


_WITHOUT_EVIDENCE = Spread(0.4, 2.0, 0.2, 3.0)


@dataclass(frozen=True)
class NoiseFit:
    """The scenario's `key` (noise or relative_noise), its value, and that in words."""

    key: str
    noise: Noise | None
    estimate: Estimate
    spread: Spread

    def scaled(self, ratios: Array, exposure: Array) -> Noise | None:
        """The noise of periods with this `exposure`, and `ratios` times the typical error.

        A count's own spread follows its mean, and stays as it is.
        """
        noise = self.noise
        # The errors of a part of a period add up as independent ones do.
        sizes = np.maximum(exposure, np.sqrt(exposure))
        if self.key == "relative_noise":
            sizes = np.divide(sizes, exposure, out=np.ones(len(sizes)), where=exposure > 0)
        ratios = ratios * sizes
        if noise is None or noise.whole_units or np.allclose(ratios, 1):
            return noise
        typical = float(noise.sd_at(1.0, 0))
        sds = typical * ratios
        if self.key == "noise":
            noise = Noise(sd=typical)  # Listed scatter has one size.
        elif noise.residuals:
            noise = with_longer_tail(noise, float(sds.max()))
        else:
            widest = _WIDEST_NORMAL if noise.distribution == "normal" else _WIDEST
            sds = np.minimum(sds, max(widest, typical))
        return noise.replace(sd=tuple(sds.tolist()) if np.ptp(sds) > 1e-9 else float(sds[0]))


def own_spread(errors: Errors, average: float, inflation: float, in_logs: bool) -> Spread:
    """The spread of an item's own errors, whose variance the fit has shrunk by `inflation`."""
    sold, count = errors.sold, len(errors.sold)
    if not count or not average:
        return Spread(0.0, 1.0, 0.0, 0.0)
    mean = np.maximum(errors.forecast, 0.05 * average)
    misses = _relative(sold, mean, in_logs)
    variance, steps = float(np.mean(misses**2)), sold.shape[1]
    together = np.mean(misses.sum(axis=1) ** 2) / steps / max(variance, 1e-24)
    dispersion_index = np.sum((sold - errors.forecast) ** 2) / max(mean.sum(), sold.sum())
    correlation = float(together - 1) / max(steps - 1, 1)
    if (sales := np.count_nonzero(sold[:, 0])) < count:
        # Two of a slow mover's few sales often fall close together by chance.
        correlation *= sales / (sales + _ENOUGH_ERRORS)
    return Spread((variance * inflation) ** 0.5, dispersion_index * inflation, correlation, count)


def fit_noise(
    errors: Errors,
    own: Spread,
    prior: Spread | None,
    history: Array,
    kind: str,
    in_logs: bool,
    word: str,
) -> NoiseFit:
    """Noise for a demand whose `history` would have had these means at today's level.

    `kind` is "counts" for slow movers, "relative" if the noise must vanish with the mean, "log"
    for sales that were fitted in logarithms, and otherwise "either".
    """
    spread = blended(own, prior)
    independent = _independent(own, spread)
    steadiest = special.chdtri(independent, 0.999) / independent
    if kind == "counts" and spread.dispersion_index >= steadiest:
        # Chance does not last: only what lies beyond it can, and the error of the level itself.
        most = max(1 - 1 / spread.dispersion_index, 0.0) + 1 / (own.weight + _ENOUGH_ERRORS)
        spread = replace(spread, correlation=min(spread.correlation, most))
        index = 1 + (spread.dispersion_index - 1) * _growth(errors, history)
        spread = replace(spread, dispersion_index=index)
        return _counts(spread, history, independent, prior is None, word)
    if not in_logs:
        spread = replace(spread, miss=spread.miss / np.sqrt(_growth(errors, history)))
    if spread.miss < 1e-9:
        nothing = Estimate("noise", 0.0, 0.0, 0.0, "The forecasts miss nothing.")
        return NoiseFit("noise", None, nothing, spread)
    sold = errors.sold.ravel()
    mean = np.maximum(errors.forecast.ravel(), 0.05 * history.mean())
    lognormal_sd = float(np.sqrt(np.expm1(min(spread.miss, WIDEST_LOG) ** 2)))
    sd = min(lognormal_sd if in_logs else spread.miss, _WIDEST)
    key, noise = "relative_noise", Noise(distribution="lognormal" if in_logs else "gamma", sd=sd)
    if own.weight >= _ENOUGH_ERRORS and own.miss and (kind != "log" or prior is None):
        added, shares = sold - mean, sold / mean - 1
        lead = own.weight * (np.log(_rms(added) / _rms(shares)) - np.log(mean).mean())
        is_narrow = _rms(added) < _WIDEST_NORMAL * float(np.median(mean))
        if is_narrow and kind != "relative" and lead < _CLEAR_LEAD:
            key, scatter = "noise", added
        else:
            # A dead season's misses are large shares of next to nothing.
            scatter = shares[mean > 0.25 * mean.mean()]
        widening = spread.miss / _rms(_relative(sold, mean, in_logs))
        if key == "relative_noise" and not in_logs:
            widening = spread.miss / _rms(scatter)
        scatter = scatter / max(float(np.mean(sold / mean)), 1.0) if kind == "log" else scatter
        noise = _shape(scatter * widening, noise, key == "noise", is_narrow, own.weight)
        sd = float(noise.sd_at(1.0, 0))
    size = "this many units" if key == "noise" else percent(sd, 0)
    growth = "of a steady size" if key == "noise" else "that grows with demand"
    meaning = (
        f"The forecast for a {word} typically misses by {size} ({noise.distribution} noise "
        f"{growth})."
    )
    return NoiseFit(key, noise, _estimate(key, sd, independent, meaning), spread)


def peaked_noise(factors: Array, own: Spread, prior: Spread | None, word: str) -> NoiseFit:
    """Relative noise with these equally likely `factors`, whose last few are peaks."""
    key, spread, shares = "relative_noise", blended(own, prior), factors / factors.mean()
    meaning = (
        f"The forecast for a {word} typically misses by {percent(spread.miss, 0)}, and about one "
        f"{word} in 100 sells {shares[-1]:.1f} times as much. This figure counts those peaks."
    )
    estimate = _estimate(key, float(shares.std()), _independent(own, spread), meaning)
    return NoiseFit(key, Noise(distribution="empirical", residuals=shares - 1), estimate, spread)


def _independent(own: Spread, spread: Spread) -> float:
    return max(own.weight * (1 - spread.correlation) ** 2, 1.0) + spread.weight


def _estimate(key: str, sd: float, independent: float, meaning: str) -> Estimate:
    factor = float(np.exp(1.96 * np.sqrt(0.6 / independent)))
    return Estimate(key, sd, sd / factor, sd * factor, meaning)


def _relative(sold: Array, mean: Array, in_logs: bool) -> Array:
    if in_logs:
        return np.asarray(np.log(sold / mean))
    # Periods count by their size, or one sale after a dead spell would be the whole error.
    return np.asarray((sold - mean) / np.sqrt(np.mean(mean**2)))


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2))) + 1e-300


def blended(own: Spread, prior: Spread | None) -> Spread:
    """An item's own errors shrunk to the `prior`, or to a cautious guess while they are few."""
    fading = 1.0 if prior else max(1 - own.weight / _ENOUGH_ERRORS, 0.0)
    prior = prior or _WITHOUT_EVIDENCE
    weight = prior.weight * fading
    share = weight / (weight + own.weight)
    # An item that is far steadier than the others is another kind of item.
    miss = min(prior.miss, 3 * own.miss) if own.weight >= _ENOUGH_ERRORS else prior.miss
    correlation = own.correlation + share * (prior.correlation - own.correlation)
    return Spread(
        float(np.sqrt(own.miss**2 + share * (miss**2 - own.miss**2))),
        own.dispersion_index + share * (prior.dispersion_index - own.dispersion_index),
        min(max(correlation, 0.0), _MOST_CORRELATION),
        weight,
    )


def _growth(errors: Errors, history: Array) -> float:
    """Today's variance over the mean, as a share of the past's: Taylor's law, to the power 1.5."""
    if not errors.sold.any():
        return 1.0
    return float(np.sqrt(history.mean() / max(errors.forecast.mean(), errors.sold.mean())))


def _counts(spread: Spread, history: Array, freedom: float, is_alone: bool, word: str) -> NoiseFit:
    """Poisson, or negative binomial with today's variance over the mean like the past's."""
    usual = history @ history / history.sum()
    ends = spread.dispersion_index * freedom / special.chdtri(freedom, np.array([0.025, 0.975]))
    indices = (spread.dispersion_index, *ends)
    value, low, high = (min(float(max(each - 1, 0.0) / usual), 50.0) for each in indices)
    is_chance = not value or (is_alone and not low and spread.dispersion_index < 1.25)
    noise = Noise(distribution="poisson")
    verdict = "as by chance alone (Poisson), which is 0 here"
    if not is_chance:
        noise = Noise(distribution="negative-binomial", dispersion=value)
        verdict = "more than by chance alone (negative binomial)"
    meaning = f"A {word}'s sales come in whole units, and vary about the forecast {verdict}."
    return NoiseFit("noise", noise, Estimate("dispersion", value, low, high, meaning), spread)


def _shape(scatter: Array, usual: Noise, is_added: bool, is_narrow: bool, count: float) -> Noise:
    """The likeliest shape of `count` independent errors, or they themselves if none comes near."""
    sd = _rms(scatter)
    factor = np.maximum(1 + scatter - scatter.mean(), 1e-3)
    logs, shape, sigma = np.log(factor), sd**-2, np.sqrt(np.log1p(sd**2))
    scores = {"normal": (scatter - scatter.mean()) / sd, "lognormal": logs / sigma + sigma / 2}
    gamma = shape * (np.log(shape) + logs - factor) - logs - special.gammaln(shape)
    likelihood = {
        "normal": -np.log(sd) - np.mean(scores["normal"] ** 2) / 2,
        "lognormal": -np.log(sigma) - np.mean(scores["lognormal"] ** 2 / 2 + logs),
        "gamma": gamma.mean() + np.log(2 * np.pi) / 2,
    }
    kinds = ["normal"] if is_narrow else []
    kinds += [] if is_added else [usual.distribution, "gamma"]
    best: Any = max(kinds, key=lambda k: count * likelihood[k] + _CLEAR_LEAD * (k == kinds[0]))
    if is_narrow and count >= _EMPIRICAL_POINTS:
        chances = special.ndtr(np.sort(scores["normal"]))
        if abs(chances - np.linspace(0, 1, len(chances))).max() > _WRONG_SHAPE:
            # The mean of each equally likely slice keeps the tails that a quantile would cut.
            slices = np.repeat(np.sort(scatter), _EMPIRICAL_POINTS).reshape(_EMPIRICAL_POINTS, -1)
            residuals = slices.mean(axis=1) - scatter.mean()
            floor = 1.0 if is_added else max(-residuals[0] * (1 + 1e-9), 1.0)
            return Noise(distribution="empirical", residuals=residuals / floor)
    if best == "lognormal" == usual.distribution:
        return usual
    return Noise(distribution=best, sd=sd if is_added else min(sd, _WIDEST))
