"""How the spot cost moves from one period to the next."""

import itertools
import math
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PlainValidator, PrivateAttr, model_validator

from forebuy.errors import InputError
from forebuy.model.base import (
    LARGEST_NUMBER,
    Array,
    NonNegative,
    NonNegativePerPeriod,
    Number,
    Numbers,
    Part,
    Positive,
    check_share,
    in_period,
    is_list,
    missing_key,
    one_of,
)

MAX_COST_LEVELS = 1000
MAX_VOLATILITY = 2.0
MAX_DRIFT = 1.0
_ROW_SUM_TOLERANCE = 1e-6


class ConstantCost(Part):
    """A cost that is known in advance: one level, or one for each period."""

    model: Literal["constant"] = "constant"
    level: NonNegativePerPeriod

    def levels_in(self, period: int) -> Array:
        """The costs that can occur in `period`."""
        return np.array([in_period(self.level, period)])

    def chances(self, cost: ArrayLike, period: int) -> Array:
        """For each cost in `period`, the chance of each of the next period's levels."""
        return np.ones((np.size(cost), 1))

    def expected_next(self, cost: ArrayLike, period: int) -> Array:
        """E[c' | c]."""
        return np.full(np.shape(cost), in_period(self.level, period + 1))


def _depth(value: Any) -> int:
    return 1 + _depth(next(iter(value), None)) if is_list(value) else 0


def _nested(depth: int, what: str) -> PlainValidator:
    """Validate lists of non-negative numbers `depth` deep, or one such for each period."""

    def as_tuples(value: Any) -> Any:
        if len(value) > MAX_COST_LEVELS:
            raise InputError(
                f"{len(value)} cost levels are more than the limit of {MAX_COST_LEVELS}",
                "Use fewer levels, or a random-walk or mean-reverting model.",
            )
        try:
            array = np.asarray(value)
        except ValueError:
            raise InputError("its lists differ in length", f"Give {what}.") from None
        if array.ndim != depth or array.size == 0 or array.dtype.kind not in "iuf":
            raise InputError(f"this is not {what}", "Give numbers only, without quotes.")
        usable = (array >= 0) & (array <= LARGEST_NUMBER)
        if not usable.all():
            raise InputError(f"it holds {array[~usable][0]:g}", "Give finite numbers, 0 or more.")
        rows = array.astype(float).tolist()
        return tuple(rows) if depth == 1 else tuple(map(tuple, rows))

    def check(value: Any) -> Any:
        if _depth(value) == depth + 1 and all(map(is_list, value)):
            return tuple(map(as_tuples, value))
        if _depth(value) != depth:
            raise InputError(f"this is not {what}", f"Give {what}, or one for each period.")
        return as_tuples(value)

    return PlainValidator(check)


class ChainCost(Part):
    """A cost that jumps among `levels`; `transition[i][j]` is the chance of j after i.

    Either may also be given once for each period. A cost between two levels moves like a blend
    of the two, and one outside them like the nearest.
    """

    model: Literal["chain"] = "chain"
    levels: Annotated[Any, _nested(1, "a list of costs")]
    transition: Annotated[Any, _nested(2, "a list of rows of chances")]

    @model_validator(mode="after")
    def _check(self) -> Self:
        periods = self.distinct_periods()
        for period in periods:
            where = f" in period {period}" if len(periods) > 1 else ""
            levels, matrix = self.levels_in(period), _pick(self.transition, 2, period)
            if len(set(levels)) < len(levels):
                raise InputError(f"a level stands twice{where}", "List each once.", "levels")
            shape = (len(levels), len(self.levels_in(period + 1)))
            if matrix.shape != shape:
                raise InputError(
                    f"it has {len(matrix)} rows of {matrix.shape[1]} chances{where}",
                    f"Give {shape[0]} rows of {shape[1]}: a row and a column for each level.",
                    "transition",
                )
            sums = matrix.sum(axis=1)
            for row in np.flatnonzero(abs(sums - 1) > _ROW_SUM_TOLERANCE * (1 + 1e-6)):
                raise InputError(
                    f"row {row + 1}{where} sums to {sums[row]:.8g}, not 1",
                    "Make the chances in each row add up to 1.",
                    "transition",
                )
        return self

    def per_period_lengths(self) -> dict[str, int]:
        lists = (("levels", self.levels, 2), ("transition", self.transition, 3))
        return {key: len(value) for key, value, depth in lists if _depth(value) == depth}

    def levels_in(self, period: int) -> Array:
        """The costs that can occur in `period`."""
        return _pick(self.levels, 1, period)

    def chances(self, cost: ArrayLike, period: int) -> Array:
        """For each cost in `period`, the chance of each of the next period's levels."""
        levels, matrix = self.levels_in(period), _pick(self.transition, 2, period)
        order = np.argsort(levels)
        rows = (matrix / matrix.sum(axis=1, keepdims=True))[order]
        place = np.interp(np.ravel(cost).astype(float), levels[order], np.arange(len(levels)))
        below = place.astype(int)
        share = (place - below)[:, None]
        blend: Array = (1 - share) * rows[below] + share * rows[np.ceil(place).astype(int)]
        return blend

    def expected_next(self, cost: ArrayLike, period: int) -> Array:
        """E[c' | c]."""
        return (self.chances(cost, period) @ self.levels_in(period + 1)).reshape(np.shape(cost))


def _pick(value: Any, depth: int, period: int) -> Array:
    return np.array(value if _depth(value) == depth else value[min(period, len(value) - 1)])


class ContinuousCost(Part):
    """c' = c·exp(drift + reversion·ln(long_run/c) + σB − σ²/2), with σ the `volatility`.

    `season` is a cycle of extra drifts: the first acts from period 0 to period 1, and after the
    last it starts again.

    `expected` is the mean cost in periods 1, 2, …, and its last value serves after its end. It
    takes the place of `drift`, `season` and `long_run`: the cost moves around that path instead.
    """

    volatility: NonNegative
    drift: Number = 0.0
    season: Numbers | None = None
    expected: Numbers | None = None
    _today: float | None = PrivateAttr(default=None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, value, limit in (
            ("volatility", self.volatility, MAX_VOLATILITY),
            ("drift", self.drift, MAX_DRIFT),
            ("season", max(self.season or (0.0,), key=abs), MAX_DRIFT),
        ):
            if abs(value) > limit:
                raise InputError(
                    f"{value:g} is past the limit of {limit:g} a period",
                    "Give a share, not a percentage: 0.05 for 5%.",
                    key,
                )
        if self.expected is not None and min(self.expected, default=0) <= 0:
            cause = f"it holds {min(self.expected):g}" if self.expected else "the list is empty"
            raise InputError(cause, "Give a cost above 0 for periods 1, 2 and so on.", "expected")
        return self

    def starting_at(self, today: float) -> Self:
        """This model with its `expected` path anchored at today's cost. A problem does this."""
        path = (today, *(self.expected or ()))
        for period, (before, after) in enumerate(itertools.pairwise(path), start=1):
            if not before or abs(math.log(after / before)) > MAX_DRIFT:
                raise InputError(
                    f"it goes from {before:g} to {after:g} in period {period}, past the limit of "
                    f"{math.exp(MAX_DRIFT):.1f}-fold a period",
                    "Give it in the same unit and currency as today's cost.",
                    "cost.expected",
                )
        anchored = self.model_copy()
        anchored._today = today
        return anchored

    def per_period_lengths(self) -> dict[str, int]:
        return {}

    @property
    def varies_by_period(self) -> bool:
        return bool(self.season or self.expected)

    def path_at(self, period: int) -> float:
        """The mean cost in `period`, for a model with an `expected` path."""
        assert self.expected
        return in_period(self.expected, period - 1) if period else self._today or self.expected[0]

    def seasonal_drift(self, period: int) -> float:
        """The extra drift from `period` to the next: the season's, or what keeps to the path."""
        if not self.expected:
            return self.season[period % len(self.season)] if self.season else 0.0
        constant, kept = self.log_mean_line
        # Reverting in logarithms takes this much off the mean, as the cost spreads out.
        sag = kept * self.volatility**2 * (1 - kept ** (2 * period)) / (1 + kept) / 2
        here, there = math.log(self.path_at(period)), math.log(self.path_at(period + 1))
        return there - constant - kept * here + sag

    @property
    def log_mean_line(self) -> tuple[float, float]:
        """The (a, b) of ln E[c' | c] = a + b·ln c, without `seasonal_drift`."""
        return 0.0 if self.expected else self.drift, 1.0

    def expected_next(self, cost: ArrayLike, period: int) -> Array:
        """E[c' | c]."""
        constant, persistence = self.log_mean_line
        constant += self.seasonal_drift(period)
        mean: Array = np.exp(constant) * np.asarray(cost, dtype=float) ** persistence
        return mean

    def log_forecast(self, cost: float, periods: int, first: int = 0) -> tuple[Array, Array]:
        """The mean and sd of ln c, from `cost` in period `first` to `periods` on."""
        constant, persistence = self.log_mean_line
        decay = persistence ** np.arange(periods + 1)
        drifted = (constant - self.volatility**2 / 2) * (np.cumsum(decay) - decay)
        if self.varies_by_period and periods:
            extra = [self.seasonal_drift(first + ahead) for ahead in range(periods)]
            drifted[1:] += np.convolve(extra, decay)[:periods]
        spread = self.volatility * np.sqrt(np.cumsum(decay**2) - decay**2)
        return decay * np.log(cost) + drifted, spread

    def after_move_to(self, cost: float, periods: int) -> Self:
        """This model if today's cost turns out to be `cost`: its `expected` path moves along."""
        if not self.expected or not cost:
            return self
        centre, spread = self.log_forecast(cost, periods)
        return self.replace(expected=np.exp(centre + spread**2 / 2)[1:])


class RandomWalkCost(ContinuousCost):
    """A cost whose best forecast is today's cost, grown by `drift` a period."""

    model: Literal["random-walk"] = "random-walk"


class MeanRevertingCost(ContinuousCost):
    """A cost that closes the share `reversion` of its gap to `long_run` each period."""

    model: Literal["mean-reverting"] = "mean-reverting"
    reversion: NonNegative
    long_run: Positive | None = None

    @model_validator(mode="after")
    def _check_reversion(self) -> Self:
        remedy = "Give the share of the gap that closes each period, from 0 to 1."
        check_share(self.reversion, remedy, "reversion")
        if self.long_run is None and self.expected is None:
            raise missing_key("long_run")
        return self

    @property
    def log_mean_line(self) -> tuple[float, float]:
        drift = super().log_mean_line[0]
        return drift + self.reversion * float(np.log(self.level)), 1 - self.reversion

    @property
    def level(self) -> float:
        """What the cost returns to in the end: `long_run`, or the last of the `expected` path."""
        level = self.expected[-1] if self.expected else self.long_run
        assert level is not None
        return level


Cost: TypeAlias = ConstantCost | ChainCost | RandomWalkCost | MeanRevertingCost

COST_MODELS: dict[str, type[Part]] = {
    "constant": ConstantCost,
    "chain": ChainCost,
    "random-walk": RandomWalkCost,
    "mean-reverting": MeanRevertingCost,
}
CostTable = Annotated[Cost, one_of("model", COST_MODELS)]
