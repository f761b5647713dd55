"""The schedule with the best mix of mean profit and CVaR, by sample average approximation.

Trials share their random numbers. Rprop comes first: each delivery steps with the sign of its
gradient, by a stride that halves when that turns, which also finds the kink at a certain need. A
compass search follows. Whole lots have a search of their own. Fresh draws then decide whether the
find beats no cover and full cover.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver import Policy, solve, solve_like
from forebuy.studies.contract.cover.futures import ScheduleSample
from forebuy.studies.contract.lots import Lots, best_in_lots
from forebuy.studies.contract.offer import Offer
from forebuy.studies.effort import TRIAL_TOLERANCE, is_dear
from forebuy.studies.gain import controlled_mean, cost_surprises
from forebuy.studies.outlook import is_smooth
from forebuy.studies.roughly import sample_paths
from forebuy.summary import Progress

_SEARCH_SEED, _CHECK_SEED = 1, 2
_FIRST_STRIDE, _LAST_STRIDE = 0.2, 0.004
_FLAT_TRIALS, _MOST_COMPASS_TRIALS = 10, 50
_PAIRED_PERIODS = 4
_CLEAR_ERRORS, _CERTAIN_ERRORS = 2.0, 5.0
_ALIKE = 0.1
_PATHS, _COST_GROUPS, _RPROP_STEPS = 4_000, 32, 20
# The periods that the compass search, and the search in lots, may simulate in all.
_COMPASS_PERIODS, _LOT_PERIODS = 300, 800
_FEWEST_LOT_TRIALS, _MOST_LOT_TRIALS = 12, 130


class _Trial(NamedTuple):
    """`terms` has each path's share in the `score`, and `error` is the solver's in the `mean`."""

    score: float
    mean: float
    gradient: Array
    terms: Array
    error: float


@dataclass(eq=False)
class CautiousSearch:
    """A search for one `caution`.

    `need` is the schedule of full cover, and `arrivals` what would be bought without any.
    `neutral` is the risk-neutral optimum, whose mean bounds every score. Where solving is slow,
    it is only the policy with no cover.
    """

    offer: Offer
    need: Array
    arrivals: Array
    neutral: Policy
    caution: float = 0.0
    progress: Progress | None = None
    _trials: dict[tuple[float, ...], _Trial] = field(default_factory=dict, init=False)
    _checks: dict[tuple[float, ...], _Trial] = field(default_factory=dict, init=False)

    @property
    def _size(self) -> Array:
        return np.maximum(self.need, 0.1 * self.need.max() or 1.0)

    @property
    def _compass_trials(self) -> int:
        return min(_COMPASS_PERIODS // self.offer.length, _MOST_COMPASS_TRIALS)

    @property
    def _unbeatable(self) -> float:
        if is_dear(self.neutral):
            return math.inf
        return self.neutral.expected_profit - self.neutral.allowed_error

    @property
    def _lot_trials(self) -> int:
        return min(max(_LOT_PERIODS // self.offer.length, _FEWEST_LOT_TRIALS), _MOST_LOT_TRIALS)

    @cached_property
    def _anchor(self) -> Policy:
        # Sampling the worst 5% is far less exact than this anyway.
        return solve(self.neutral.problem, max(self.neutral.tolerance, TRIAL_TOLERANCE))

    def best(self) -> Array:
        """The best schedule found. No cover, full cover and the neutral one win a close call."""
        # Today's cost is known, so there is nothing to insure in period 0.
        is_worth_fixing = np.ones(self.offer.length)
        is_worth_fixing[0] = self.offer.unit_costs[0] < self.offer.without.cost_now
        full, usual = (self.offer.allowed(is_worth_fixing * q) for q in (self.need, self.arrivals))
        simple = [self.offer.schedule_of(self.neutral), 0 * full, full]
        usual = full if abs(usual - full).sum() < _ALIKE * full.sum() else usual
        for schedule in (*simple, usual):
            if self._score(schedule) >= self._unbeatable:
                return schedule
        if self.offer.lots:
            return self._if_significant(self._best_in_lots(self.offer.lots, simple), simple)
        self.best_flat()  # Its trials may lead, too.
        self._rprop(max([*simple, usual, self._stocking_up(full)], key=self._score))
        self._compass_search()
        found = self._leader()
        if is_dear(self.neutral) and full.any():
            # Such trials are noisy, and a ragged schedule must earn its place over an even one.
            simple.append(self.offer.allowed(full * found.sum() / full.sum()))
        return self._if_significant(found, simple)

    def best_flat(self) -> Array:
        """The best schedule with one delivery for every period that has a price."""
        from scipy.optimize import minimize_scalar

        def flat(quantity: float) -> Array:
            return self.offer.allowed(np.full(self.offer.length, quantity))

        if lots := self.offer.lots:
            around = np.floor(self.need.mean() / lots.size) + np.arange(2)
            sizes = (np.minimum(lots.size * count, self.offer.limits) for count in around)
            found = [each for each in sizes if np.array_equal(each, self.offer.allowed(each))]
            return self._if_significant(max([flat(0), *found], key=self._score), [flat(0)])
        full = flat(self.need.max())
        if self._score(full) >= self._unbeatable:
            return max(flat(0), full, key=self._score)
        most = min(2 * self._size.max(), self.offer.largest)
        best = minimize_scalar(
            lambda quantity: -self._score(flat(quantity)),
            bounds=(0, most),
            method="bounded",
            options={"maxiter": _FLAT_TRIALS, "xatol": _LAST_STRIDE * most},
        )
        return self._if_significant(flat(best.x), [flat(0), full])

    def _stocking_up(self, cover: Array) -> Array:
        """Full cover, and in the last periods with a price as much again for those without one."""
        priced = np.flatnonzero(self.offer.limits)
        if not len(priced) or not (later := self.offer.length - 1 - priced[-1]):
            return cover
        last, schedule = priced[-min(later + 1, len(priced)) :], cover.copy()
        schedule[last] += later * self.need[last].mean() / len(last)
        return self.offer.allowed(schedule)

    def _best_in_lots(self, lots: Lots, simple: Sequence[Array]) -> Array:
        """It also starts from the early and the late part of the need, and from each share."""
        before = np.cumsum(self.need) <= self.need.sum() / 2
        parts = [before, ~before, 1 / 3, 2 / 3]
        starts = [lots.nearest(part * self.need, self.offer.limits, lots.usual) for part in parts]
        total = max(self.need.sum(), self.arrivals.sum())
        limits, trials = self.offer.limits, self._lot_trials
        return best_in_lots(self._score, lots, limits, [*simple, *starts], total, trials)[0]

    def _simulate(self, schedule: Array, seed: int) -> _Trial:
        policy, problem = self.neutral, self.offer.with_deliveries(schedule)
        if is_dear(policy):
            # Stock that is at most an order above the plan's own fits on the plan's grids.
            piles_up = np.cumsum(schedule - self.need).max() > self.need.max()
            policy = solve_like(self._anchor, problem, own_grids=bool(piles_up))
        elif not np.array_equal(schedule, self.offer.schedule_of(policy)):
            policy = solve(problem, max(policy.tolerance, TRIAL_TOLERANCE))
        steps = sample_paths(policy, _PATHS, len(schedule), seed, _COST_GROUPS)
        sample = ScheduleSample(self.offer, policy, list(steps))
        terms = -self.caution * sample.deviations
        if policy.optimal:
            mean, error = policy.expected_profit, policy.error_estimate
        else:
            mean = controlled_mean(sample.profits, cost_surprises(problem, _PATHS, seed))[0]
            terms = terms + sample.profits
            # Whole lots are too few for a search to chase the solver's noise with.
            error = 0.0 if self.offer.lots else self.neutral.error_estimate
        if schedule.any() and self.offer.is_on_spot_anyway:
            bare = self._trial if seed == _SEARCH_SEED else self._check
            mean = min(mean, bare(0 * schedule).mean)
        score = mean - self.caution * sample.risk
        return _Trial(score, mean, sample.gradient(self.caution), terms, error)

    def _trial(self, schedule: Array) -> _Trial:
        if (key := tuple(schedule)) not in self._trials:
            self._trials[key] = self._simulate(schedule, _SEARCH_SEED)
            if self.progress:
                most = (
                    self._lot_trials
                    if self.offer.lots
                    else _FLAT_TRIALS + _RPROP_STEPS + self._compass_trials
                )
                self.progress(min(len(self._trials), most), most)
        return self._trials[key]

    def _check(self, schedule: Array) -> _Trial:
        """A trial on fresh draws."""
        if (key := tuple(schedule)) not in self._checks:
            self._checks[key] = self._simulate(schedule, _CHECK_SEED)
        return self._checks[key]

    def _score(self, schedule: Array) -> float:
        return self._trial(schedule).score

    def _leader(self) -> Array:
        return max(map(np.array, self._trials), key=self._score)

    def _rprop(self, place: Array) -> None:
        stride = _FIRST_STRIDE * self._size / (2 if place.any() else 1)
        trail, last_way = [place], np.zeros(len(place))
        for _ in range(_RPROP_STEPS):
            way = np.sign(self._trial(self.offer.allowed(place)).gradient)
            if len(trail) == 2 and not is_smooth(self.offer.without):
                # With a certain need, slopes that all turn at once enclose the kink that we left.
                left_the_kink = (way * last_way < 0) & (trail[0] == self.need)
                if left_the_kink[trail[0] != place].all():
                    return
            stride = stride * np.where(way * last_way < 0, 0.5, np.where(way == last_way, 1.2, 1))
            stride = np.minimum(stride, 2 * _FIRST_STRIDE * self._size)
            moved = np.clip(place + way * stride, 0, self.offer.limits)
            if (abs(moved - place) < _LAST_STRIDE * self._size).all():
                break
            place, last_way = moved, way
            trail.append(place)
        # The last steps straddle the top, and a top near the need is often exactly there.
        middle = np.mean(trail[-3:], axis=0)
        middle = np.where(middle < stride / 2, 0.0, middle)
        at_need = np.where(abs(middle - self.need) <= 2 * stride, self.need, middle)
        self._score(self.offer.allowed(middle))
        if not is_smooth(self.offer.without):
            self._score(self.offer.allowed(at_need))

    def _compass_search(self) -> None:
        """Take any move that gains, and shorten the stride when none does."""
        most = len(self._trials) + self._compass_trials
        best, stride = self._leader(), _FIRST_STRIDE / 2
        while stride > _LAST_STRIDE:
            before = best
            for move in self._moves(best):
                if len(self._trials) >= most:
                    return
                step = stride * move
                if self.offer.without.demand.whole_units:
                    step = np.sign(step) * np.ceil(abs(step))
                best = max(best, self.offer.allowed(best + step), key=self._score)
            stride /= 3 if best is before else 1

    def _moves(self, schedule: Array) -> Iterator[Array]:
        """All deliveries scaled, each on its own, and in a short schedule two at once."""
        units = np.diag(self._size)[self.offer.limits > 0]
        pairs = itertools.combinations(units, 2) if len(units) <= _PAIRED_PERIODS else ()
        for move in (schedule, *units, *(one - other for one, other in pairs)):
            yield from (move, -move)

    def _if_significant(self, found: Array, simple: Sequence[Array]) -> Array:
        """`found` if it beats the best `simple` schedule by more than chance, and else that."""

        def leads(new: _Trial, old: _Trial, errors: float) -> bool:
            noise = np.std(new.terms - old.terms) / np.sqrt(_PATHS)
            return bool(new.score - old.score > errors * noise + new.error)

        plain = max(simple, key=self._score)
        new, old = self._trial(found), self._trial(plain)
        if np.array_equal(found, plain) or leads(new, old, _CERTAIN_ERRORS):
            return found
        return found if leads(self._check(found), self._check(plain), _CLEAR_ERRORS) else plain
