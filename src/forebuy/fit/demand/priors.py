"""Empirical-Bayes priors for a series, from its item in other shops or from similar items."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from forebuy.fit.demand.features import Timeline
from forebuy.fit.demand.level import Errors
from forebuy.fit.demand.noise import Spread
from forebuy.fit.demand.trees import Blend, trust_in

FEWEST_PEERS = 4
# How many of an item's own errors the others' count for: in other shops, and of other items.
_SHOPS_WEIGHT, _ITEMS_WEIGHT = 15.0, 8.0
# Series are never taken to be closer than this share of a value, as their luck is shared too.
# For items it is so wide that their prior can never make a curve by itself.
_CLOSEST_SHOPS, _CLOSEST_ITEMS = 0.06, 0.6
# Most of what sets a shop's slopes apart in the past is its own spells, which do not come again.
_LASTING_IN_SHOPS = 0.35
_LATELY, _SHARE_CORRECTED = 12, 0.8


@dataclass(frozen=True)
class Evidence:
    """One series' own estimates: `values` with variances by name, its season and its noise."""

    is_slow: bool
    values: Mapping[str, tuple[float, float]]
    harmonics: int | None
    spread: Spread
    power: float
    timeline: Timeline
    errors: Errors


@dataclass(frozen=True)
class Prior:
    """A mean and a standard deviation for `values` by name, and a usual season and noise.

    `power` is a promotion's in the `SpreadCurve`, and `correction` is for slow movers' means.
    It is pooled from `size` series, and rounded so that a small change in one changes nothing.
    """

    size: int = 0
    from_shops: bool = False
    values: tuple[tuple[str, float, float], ...] = ()
    harmonics: int = 0
    spread: Spread | None = None
    power: float = 0.0
    correction: tuple[float, float] = (0.0, 1.0)


NO_PRIOR = Prior()


@dataclass(frozen=True)
class Priors:
    """The prior for a slow mover and for a busy item, and the panel's trees."""

    slow: Prior = NO_PRIOR
    busy: Prior = NO_PRIOR
    blend: Blend | None = None


NO_PRIORS = Priors()


class Pool:
    """The evidence of many series, each under the name of its item."""

    def __init__(self, evidence: Iterable[tuple[Hashable, Evidence]], blend: Blend | None) -> None:
        self._blend = blend
        self._items: dict[Hashable, list[Evidence]] = defaultdict(list)
        self._kinds: dict[bool, list[Evidence]] = {False: [], True: []}
        self._priors: dict[Hashable, Prior] = {}
        for item, each in evidence:
            self._items[item, each.is_slow].append(each)
            self._kinds[each.is_slow].append(each)

    def priors(self, item: Hashable) -> Priors:
        """The priors from the item's shops if it has enough, and else from similar items."""
        kinds = [is_slow for is_slow in (True, False) if (item, is_slow) in self._items]
        slow, busy = (
            self._of(item, is_slow) if is_slow in kinds or not kinds else NO_PRIOR
            for is_slow in (True, False)
        )
        return Priors(slow, busy, self._blend)

    def _of(self, item: Hashable, is_slow: bool) -> Prior:
        shops, similar = self._items.get((item, is_slow), []), self._kinds[is_slow]
        from_shops = len(shops) >= FEWEST_PEERS
        key = (item if from_shops else None, is_slow)
        if key not in self._priors:
            enough = len(similar) >= FEWEST_PEERS
            peers = shops if from_shops else similar
            self._priors[key] = _pooled(peers, similar, from_shops) if enough else NO_PRIOR
        return self._priors[key]


def _pooled(peers: Sequence[Evidence], similar: Sequence[Evidence], from_shops: bool) -> Prior:
    seasons = sorted(each.harmonics for each in peers if each.harmonics is not None)
    harmonics = seasons[(len(seasons) - 1) // 2] if len(seasons) >= FEWEST_PEERS else 0
    by_name = defaultdict(list)
    for each in peers:
        for name, value in each.values.items():
            by_name[name].append(value)
    values = tuple(
        (name, *_random_effects(found, from_shops))
        for name, found in sorted(by_name.items())
        if len(found) >= FEWEST_PEERS and (harmonics or not name.startswith("harmonic"))
    )
    spreads = [each.spread for each in peers if each.spread.weight]
    weight = _SHOPS_WEIGHT if from_shops else _ITEMS_WEIGHT * trust_in(len(peers))
    spread = _typical(spreads, weight) if spreads and weight else None
    correction = _correction(similar) if similar[0].is_slow else NO_PRIOR.correction
    power = round(float(np.mean([each.power for each in peers])), 2) if from_shops else 0.0
    return Prior(len(peers), from_shops, values, harmonics, spread, power, correction)


def _correction(slow_movers: Sequence[Evidence]) -> tuple[float, float]:
    """The intercept and slope that would have mended slow movers' latest forecasts.

    Busy ones fade and idle ones wake, but each alone has too few sales to show that.
    """
    latest = [np.array(each.errors[:2])[:, -_LATELY:] for each in slow_movers]
    sold, forecast = np.hstack([each.mean(axis=2) for each in latest])
    if np.count_nonzero(sold) < FEWEST_PEERS or not np.ptp(forecast):
        return 0.0, 1.0
    slope, start = np.polyfit(forecast, sold, 1, w=(forecast + forecast.mean()) ** -0.5)
    start, slope = np.clip(start, 0.0, np.median(forecast)), np.clip(slope, 0.5, 1.0)
    share = _SHARE_CORRECTED * trust_in(len(slow_movers))
    return round(float(share * start), 2), round(float(1 + share * (slope - 1)), 2)


def _random_effects(found: Sequence[tuple[float, float]], from_shops: bool) -> tuple[float, float]:
    """DerSimonian and Laird's mean, and how far from it one more item's true value would lie."""
    values, variances = np.array(found).T
    # No item may be so sure of itself that it decides for all.
    variances = np.maximum(variances, np.median(variances) / 4 + 1e-18)
    weights = 1 / variances
    excess = weights @ (values - np.average(values, weights=weights)) ** 2 - (len(values) - 1)
    between = max(excess / (weights.sum() - weights @ weights / weights.sum()), 0.0)
    weights = 1 / (variances + between)
    mean = float(np.average(values, weights=weights))
    between *= _LASTING_IN_SHOPS if from_shops else 1.0
    closest = (_CLOSEST_SHOPS if from_shops else _CLOSEST_ITEMS) * mean
    return _rounded(mean), _rounded(np.sqrt(max(between, closest**2) + 1 / weights.sum()))


def _typical(spreads: Sequence[Spread], weight: float) -> Spread:
    figures = np.array([(each.miss, each.dispersion_index, each.correlation) for each in spreads])
    miss, dispersion_index, correlation = np.median(figures, axis=0)
    return Spread(_rounded(miss), _rounded(dispersion_index), round(float(correlation), 2), weight)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
