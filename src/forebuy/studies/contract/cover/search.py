"""The schedule with the best mix of the mean and the worst 5%.

All trials meet the same draws. Each period's delivery steps the way that its slope points, by a
stride that halves when the slope turns: that finds the kink at a certain need, too. A direct
search follows. Other draws then decide whether the find really beats no cover and full cover.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from forebuy.model import Array
from forebuy.solver import solve
from forebuy.studies.contract.cover.futures import Futures
from forebuy.studies.contract.offer import Offer
from forebuy.studies.paths import walk
from forebuy.studies.roughly import follow_roughly
from forebuy.summary import Progress

_SEARCH_SEED, _CHECK_SEED = 1, 2
_FIRST_STRIDE, _LAST_STRIDE = 0.2, 0.004
_FLAT_TRIALS, _MOST_DIRECT_TRIALS = 10, 50
_PAIRED_PERIODS = 4
_CLEAR_ERRORS = 2.0
_FINEST_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Effort:
    """The futures of a trial, the steps along the slopes, and the periods that trials may walk."""

    paths: int
    steps: int
    direct_periods: int


QUICK, THOROUGH = Effort(2_000, 8, 0), Effort(4_000, 20, 300)


@dataclass(eq=False)
class CautiousSearch:
    """A search for one `caution`. `need` is the schedule of full cover."""

    offer: Offer
    need: Array
    caution: float
    tolerance: float
    effort: Effort = THOROUGH
    progress: Progress | None = None
    _scores: dict[tuple[float, ...], float] = field(default_factory=dict)

    @property
    def _size(self) -> Array:
        return np.maximum(self.need, 0.1 * self.need.max() or 1.0)

    @property
    def _direct_trials(self) -> int:
        return min(self.effort.direct_periods // self.offer.length, _MOST_DIRECT_TRIALS)

    def best(self, known: Sequence[Array] = ()) -> Array:
        """The best schedule found. No cover, full cover and the `known` ones win a close call."""
        simple = [self.offer.allowed(each) for each in (0 * self.need, self.need, *known)]
        self._climb(max([*simple, self._stocking_up()], key=self._score))
        self._search_directly()
        return self._unless_luck(self._leader(), simple)

    def best_flat(self) -> Array:
        """The best schedule with one delivery for every period that has a price."""
        from scipy.optimize import minimize_scalar

        def flat(quantity: float) -> Array:
            return self.offer.allowed(np.full(self.offer.length, quantity))

        most = min(2 * self._size.max(), self.offer.largest)
        found = minimize_scalar(
            lambda quantity: -self._score(flat(quantity)),
            bounds=(0, most),
            method="bounded",
            options={"maxiter": _FLAT_TRIALS, "xatol": _LAST_STRIDE * most},
        )
        return self._unless_luck(flat(found.x), [flat(0), flat(self.need.max())])

    def _stocking_up(self) -> Array:
        """Full cover, and in the last periods with a price as much again for those without one."""
        priced = np.flatnonzero(self.offer.limits)
        if not len(priced) or not (later := self.offer.length - 1 - priced[-1]):
            return self.need
        last, schedule = priced[-min(later + 1, len(priced)) :], self.need.copy()
        schedule[last] += later * self.need[last].mean() / len(last)
        return self.offer.allowed(schedule)

    def _futures(self, schedule: Array, seed: int = _SEARCH_SEED) -> Futures:
        # Sampling the worst 5% is far less exact than this anyway.
        policy = solve(self.offer.with_deliveries(schedule), max(self.tolerance, _FINEST_TOLERANCE))
        steps = walk(policy.problem, follow_roughly(policy), self.effort.paths, len(schedule), seed)
        futures = Futures(self.offer, policy, list(steps))
        if seed == _SEARCH_SEED:
            self._scores[tuple(schedule)] = futures.score(self.caution)
        if self.progress:
            most = _FLAT_TRIALS + self.effort.steps + self._direct_trials
            self.progress(min(len(self._scores), most), most)
        return futures

    def _score(self, schedule: Array) -> float:
        if tuple(schedule) not in self._scores:
            self._futures(schedule)
        return self._scores[tuple(schedule)]

    def _leader(self) -> Array:
        return np.array(max(self._scores, key=self._scores.__getitem__))

    def _climb(self, place: Array) -> None:
        stride, last_way = (
            _FIRST_STRIDE * self._size / (2 if place.any() else 1),
            np.zeros(len(place)),
        )
        trail = [place]
        for _ in range(self.effort.steps):
            way = np.sign(self._futures(self.offer.allowed(place)).slopes(self.caution))
            stride = stride * np.where(way * last_way < 0, 0.5, np.where(way == last_way, 1.2, 1))
            stride = np.minimum(stride, 2 * _FIRST_STRIDE * self._size)
            moved = np.clip(place + way * stride, 0, self.offer.limits)
            if (abs(moved - place) < _LAST_STRIDE * self._size).all():
                break
            place, last_way = moved, way
            trail.append(place)
        # The last steps straddle the top, and a top near the need is often exactly there.
        middle = np.mean(trail[-4:], axis=0)
        at_need = np.where(abs(middle - self.need) <= 2 * stride, self.need, middle)
        for schedule in (middle, at_need):
            self._score(self.offer.allowed(schedule))

    def _search_directly(self) -> None:
        """Take any move that gains, and halve the stride when none does."""
        most = len(self._scores) + self._direct_trials
        best, stride = self._leader(), _FIRST_STRIDE / 2
        while stride > _LAST_STRIDE:
            before = best
            for move in self._moves(best):
                if len(self._scores) >= most:
                    return
                step = stride * move
                if self.offer.without.demand.whole_units:
                    step = np.sign(step) * np.ceil(abs(step))
                best = max(best, self.offer.allowed(best + step), key=self._score)
            stride /= 2 if best is before else 1

    def _moves(self, schedule: Array) -> Iterator[Array]:
        """All deliveries scaled, each on its own, and in a short schedule two at once."""
        units = np.diag(self._size)[self.offer.limits > 0]
        pairs = itertools.combinations(units, 2) if len(units) <= _PAIRED_PERIODS else ()
        for move in (schedule, *units, *(one - other for one, other in pairs)):
            yield from (move, -move)

    def _unless_luck(self, found: Array, simple: Sequence[Array]) -> Array:
        plain = max(simple, key=self._score)
        if np.array_equal(found, plain):
            return plain
        new, old = (self._futures(each, _CHECK_SEED) for each in (found, plain))
        luck = np.std(new.surprises - old.surprises) / np.sqrt(self.effort.paths)
        doubt = _CLEAR_ERRORS * self.caution * luck + new.policy.error_estimate
        return found if new.score(self.caution) - old.score(self.caution) > doubt else plain
