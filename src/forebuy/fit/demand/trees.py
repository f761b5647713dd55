"""One boosted-tree model for all series, and its weight in their forecasts.

It sees what a fit of one series cannot: how levels, prices and the time of year have played out
across the panel. Its weight is the one that would have forecast the panel's latest periods best.
"""

import hashlib
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from forebuy.fit.demand.features import Timeline
from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.level import STEPS, Errors
from forebuy.model import Array

_FEWEST_SERIES, _ENOUGH_SERIES = 30, 70
_LARGEST_WEIGHT = 0.6
_WEIGHTS = np.linspace(0.0, 1.0, 21)
# Before the evidence; and how many independent forecasts that counts for.
_USUAL_WEIGHT, _USUAL_FORECASTS = 0.4, 300
# They learn to look this far ahead, and count for less and less up to twice as far.
_REACH = 8
_LATEST_ORIGINS, _STEPS_AN_ORIGIN, _TRIAL_PERIODS = 160, 2, 12
_LARGEST_SHARE = 10.0
# Trees do not extrapolate, so they may differ from a series' own fit only by these factors.
_FURTHEST = (0.5, 2.0)
_BOOSTING = {
    "loss": "poisson",
    "max_iter": 50,
    "learning_rate": 0.14,
    "max_leaf_nodes": 8,
    "min_samples_leaf": 300,
    "max_bins": 48,
    "early_stopping": False,
    "random_state": 0,
}


class Member(NamedTuple):
    """A series of the panel, with the `errors` of its own fit, in the units of its sales."""

    name: str
    timeline: Timeline
    errors: Errors


@dataclass(frozen=True)
class Trees:
    """A `model` of the features `names`. The `digest` of what it learnt from stands for it."""

    names: tuple[str, ...]
    digest: str
    model: Any = field(compare=False)

    def shares(self, parts: Sequence[Mapping[str, Array]]) -> Array:
        """Mean demand as a share of the usual level, for the features of one or more series."""
        with _threads().limit(limits=1):
            return np.asarray(self.model.predict(_table(parts, self.names)))


@dataclass(frozen=True)
class Blend:
    """The `trees`, and their `weight` in a forecast."""

    trees: Trees
    weight: float

    def factors(self, timeline: Timeline, own: Array) -> Array:
        """What turns the `own` means of the timeline's coming periods into the blend's."""
        last, factors = len(timeline.past) - 1, np.ones(len(own))
        steps = timeline.numbers - timeline.past.numbers[last]
        weights = self.weight * np.interp(steps, (0, 1, _REACH, 2 * _REACH), (0, 1, 1, 0))
        if len(near := np.flatnonzero(weights)):
            features = timeline.features(np.full(len(near), last), last + 1 + near)
            theirs = self.trees.shares([features]) * timeline.usual[last]
            factors[near] += weights[near] * (np.clip(theirs / own[near], *_FURTHEST) - 1)
        return factors


def blend_of(members: Sequence[Member]) -> Blend | None:
    """None if the series are too few, or the trees have not helped to forecast them."""
    members = [each for each in members if each.errors.sold.size]
    if not (trust := trust_in(len(members))):
        return None
    end = max(int(each.timeline.past.numbers[-1]) for each in members)
    earlier = _trained(members, end - _TRIAL_PERIODS)
    weight = _best_weight(earlier, members, end - _TRIAL_PERIODS) if earlier else 0.0
    weight = round(trust * weight, 2)
    trees = _trained(members, end) if weight else None
    return Blend(trees, weight) if trees else None


def trust_in(count: int) -> float:
    """How far a panel of `count` series counts. A few more must change little."""
    return float(np.interp(count, (_FEWEST_SERIES, _ENOUGH_SERIES), (0.0, 1.0)))


def _trained(members: Sequence[Member], last: int) -> Trees | None:
    """On the periods up to `last`. None if they hold no sale."""
    from sklearn.ensemble import HistGradientBoostingRegressor

    parts, shares, weights = [], [], []
    for name, timeline, _ in members:
        origins, targets = _lessons(name, timeline.past.numbers, last)
        usual = timeline.usual[origins]
        parts.append(timeline.features(origins, targets))
        sold = timeline.past.quantity[targets]
        shares.append(np.minimum(sold, _LARGEST_SHARE * np.maximum(usual, timeline.size)) / usual)
        weights.append(usual / timeline.size)
    # Rounded, so that the unit of the sales moves no split.
    wanted, weight = (np.concatenate(each).round(6) for each in (shares, weights))
    if not wanted.any():
        return None
    known = {name for part in parts for name, values in part.items() if not np.isnan(values).all()}
    names = tuple(sorted(known))
    table = _table(parts, names)
    # On one thread, sums are added in one order on every machine.
    with _threads().limit(limits=1):
        model = HistGradientBoostingRegressor(**_BOOSTING).fit(table, wanted, weight)
    digest = hashlib.sha256(b"".join(each.tobytes() for each in (table, wanted, weight)))
    return Trees(names, digest.hexdigest(), model)


def _lessons(name: str, numbers: Numbers, last: int) -> tuple[Numbers, Numbers]:
    """Places to forecast from and to. The date picks the steps, so other periods change none."""
    origins = np.repeat(np.arange(STEPS, len(numbers))[-_LATEST_ORIGINS:], _STEPS_AN_ORIGIN)
    turns = numbers[origins] + zlib.crc32(name.encode(errors="replace"))
    # One of the first few steps, and one of any.
    steps = np.where(np.arange(len(origins)) % 2, 3 * turns % _REACH, turns % STEPS) + 1
    is_known = origins + steps < np.searchsorted(numbers, last, "right")
    return origins[is_known], (origins + steps)[is_known]


def _best_weight(trees: Trees, members: Sequence[Member], last: int) -> float:
    """The weight with the least Poisson deviance after the period `last`, shrunk to the usual."""
    parts, rows = [], []
    for _, timeline, errors in members:
        is_new = timeline.past.numbers[errors.periods] > last
        origins = np.broadcast_to(errors.periods[:, :1] - 1, is_new.shape)[is_new]
        parts.append(timeline.features(origins, errors.periods[is_new]))
        columns = errors.sold[is_new], errors.forecast[is_new], timeline.usual[origins]
        rows.append(np.array(columns) / timeline.size)
    sold, own, usual = np.hstack(rows)
    if not len(sold):
        return 0.0
    theirs = trees.shares(parts) * usual
    means = np.maximum(own + _WEIGHTS[:, None] * (theirs - own), 0.05)
    sold = np.minimum(sold, _LARGEST_SHARE)
    best = _WEIGHTS[np.sum(means - sold * np.log(means), axis=1).argmin()]
    evidence = len(sold) / STEPS
    weight = (best * evidence + _USUAL_WEIGHT * _USUAL_FORECASTS) / (evidence + _USUAL_FORECASTS)
    return float(min(weight, _LARGEST_WEIGHT))


def _table(parts: Sequence[Mapping[str, Array]], names: Sequence[str]) -> Array:
    """A column for each name, with NaN where a series lacks it."""
    blocks = []
    for part in parts:
        missing = np.full(len(part["step"]), np.nan)
        blocks.append(np.column_stack([part.get(name, missing) for name in names]))
    return np.vstack(blocks).round(6)


@cache
def _threads() -> Any:
    import sklearn.ensemble  # noqa: F401  It loads the thread pool that is to be limited.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="openmp")
