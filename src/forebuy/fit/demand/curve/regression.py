"""One curve fitted to one sample: plainly or with instruments, about a level that may move."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from forebuy.fit.demand.curve.curves import Curve
from forebuy.fit.demand.curve.uncertainty import Uncertainty
from forebuy.model import Array

Scale: TypeAlias = Literal["plain", "share", "count", "log"]
"""How a miss is measured: in units, as a share of the mean, as a count's, or in logarithms."""

# In logarithms, a miss counts as no more than this many typical ones (Huber's estimate).
LARGEST_MISS = 1.3

_PASSES = 25
_LARGEST_LOG = 20.0
_LARGEST_STEP = 2.0
# No period counts for more than one that is expected to sell this share of the average.
_SMALLEST_SCALE = 0.05


def discounted_sums(values: Array, memory: float) -> Array:
    """Exponentially weighted sums down the rows, with the forgetting factor `memory`."""
    return np.asarray(lfilter([1.0], [1.0, -memory], values, axis=0))


def innovations(columns: Array, constant: Array, memory: float) -> Array:
    """Each row's one-step error, against a level that is smoothed with this `memory`.

    The first row has none before it. It stands for the last level, so that the weight of the
    `constant` column is today's level. A memory of 1 leaves least squares as it was.
    """
    squares = constant**2
    sums = discounted_sums(np.column_stack([columns * constant[:, None], squares]), memory)
    level, seen = sums[:, :-1] / sums[:, -1:], np.cumsum(squares)
    scale = np.sqrt(seen[:-1] / seen[1:])[:, None]
    misses = (columns[1:] - constant[1:, None] * level[:-1]) * scale
    return np.vstack([level[-1] * np.sqrt(sums[-1, -1]), misses])


@dataclass(frozen=True, eq=False)
class Equation:
    """Mean `quantity` as a `curve` in `price − pass_through·cost`, moved by the `shifters`.

    Its values are the curve's shape, then the pass-through if it is fitted (from the one given
    here), then a weight for each shifter. The first shifter is the constant 1, and the level that
    it stands for is smoothed with the forgetting factor `memory`. `prior` has a mean and a
    standard deviation for the slope and then for each shifter, as far as other series give them:
    the item's own in other shops if it `has_shops`.
    Intervals are widened for the share of the quantities that is not `known` but estimated.
    """

    curve: Curve
    quantity: Array
    price: Array
    cost: Array
    shifters: Array
    pass_through: float = 0.0
    fits_pass_through: bool = False
    instruments: Array | None = None
    memory: float = 1.0
    needs_log_scale: bool = False
    is_lumpy: bool = False
    known: float = 1.0
    prior: tuple[tuple[float, float] | None, ...] = ()
    has_shops: bool = False

    @cached_property
    def centre(self) -> float:
        """The typical net price."""
        return float(np.mean(self.price - self.pass_through * self.cost))

    @cached_property
    def scale(self) -> Scale:
        """Very noisy sales are fitted in logarithms, where a few peaks cannot steer the fit."""
        if not self.curve.multiplies:
            return "plain"
        return "count" if self.is_lumpy else "log" if self.needs_log_scale else "share"

    @property
    def first_shifter(self) -> int:
        """Where the shifters' weights start among the values."""
        return len(self.curve.start) + self.fits_pass_through

    def with_shifter(self, column: Array) -> Equation:
        """The same equation with more shifters, at the end."""
        return replace(self, shifters=np.column_stack([self.shifters, column]))

    def only(self, kept: NDArray[np.bool_]) -> Equation:
        """The same equation in fewer periods."""
        names = ("quantity", "price", "cost", "shifters")
        return replace(self, **{name: getattr(self, name)[kept] for name in names})

    def pass_through_in(self, values: Array) -> float:
        """The stated or the fitted pass-through."""
        if self.fits_pass_through:
            return float(values[self.first_shifter - 1])
        return self.pass_through

    def net_prices(self, values: Array) -> Array:
        """The prices less what the market passes through."""
        return self.price - self.pass_through_in(values) * self.cost

    def index(self, values: Array, sample: Equation | None = None) -> Array:
        """Mean demand, or its logarithm, in each period of `sample` or else of this equation."""
        sample = sample or self
        net = sample.price - self.pass_through_in(values) * sample.cost
        effect = self.curve.effect(values, net, self.centre)
        return np.asarray(effect + sample.shifters @ values[self.first_shifter :])

    def link(self, index: Array) -> Array:
        """The mean demand that an index stands for."""
        return np.exp(index.clip(-_LARGEST_LOG, _LARGEST_LOG)) if self.curve.multiplies else index

    def linearised(self, values: Array) -> Linear:
        """The misses at `values` about a standing level, and how each value moves the means."""
        shape, count = values[: len(self.curve.start)], len(self.quantity)
        gradient = self.shifters
        if len(shape):
            by_shape, by_price = self.curve.slopes(shape, self.net_prices(values), self.centre)
            passed_on = [-by_price * self.cost] if self.fits_pass_through else []
            gradient = np.column_stack([by_shape, *passed_on, gradient])
        mean, size = self.link(self.index(values)), np.ones(count)
        if self.scale == "log":
            return Linear(gradient, np.log(self.quantity / mean), size)
        if self.scale != "plain":
            size = np.maximum(mean, _SMALLEST_SCALE * self.quantity.mean())
            size = np.sqrt(size) if self.scale == "count" else size
            gradient = gradient * (mean / size)[:, None]
        return Linear(gradient, (self.quantity - mean) / size, size)


class Linear(NamedTuple):
    """A least-squares step. A miss times its `size` is in units, or else in logarithms."""

    gradient: Array
    misses: Array
    size: Array


@dataclass(frozen=True, eq=False)
class Regression:
    """An equation at some `values`."""

    equation: Equation
    values: Array

    @cached_property
    def linear(self) -> Linear:
        """The linearised equation, as innovations about the moving level."""
        gradient, misses, size = self.equation.linearised(self.values)
        moved = self._moved(np.column_stack([gradient, misses]), gradient)
        return Linear(moved[:, :-1], moved[:, -1], size)

    @cached_property
    def weights(self) -> Array:
        """The square root of each period's weight."""
        misses = self.linear.misses
        if self.equation.scale != "log":
            return np.ones(len(misses))
        limit = LARGEST_MISS * np.sqrt(misses @ misses / len(misses)) + 1e-12
        return np.asarray(np.sqrt(limit / np.maximum(abs(misses), limit)))

    @cached_property
    def system(self) -> tuple[Array, Array, Array, Array]:
        """The weighted gradient and misses, and the prior's as dummy observations."""
        equation, weights = self.equation, self.weights
        gradient, misses = self.linear.gradient * weights[:, None], self.linear.misses * weights
        aims = np.zeros(len(equation.prior))
        prior = np.zeros((len(aims), len(self.values)))
        sd = np.sqrt(misses @ misses / max(len(misses) - len(self.values), 1) / equation.known**2)
        for row, belief in enumerate(equation.prior):
            # Other items' slopes are as much biased by prices that chase demand as this one's.
            if belief and (row or (equation.curve.start and equation.instruments is None)):
                place = equation.first_shifter + row - 1 if row else 0
                prior[row, place] = sd / belief[1]
                aims[row] = (belief[0] - self.values[place]) * sd / belief[1]
        if equation.instruments is not None:
            wanted = equation.instruments[:, : equation.first_shifter]
            columns = np.hstack([equation.shifters, wanted])
            basis = np.linalg.qr(self._moved(columns, np.ones_like(gradient)) * weights[:, None])[0]
            gradient = basis @ (basis.T @ gradient)
        return gradient, misses, prior, aims

    @cached_property
    def uncertainty(self) -> Uncertainty:
        """Intervals for the values."""
        gradient, misses, prior, _ = self.system
        widening = (np.mean(self.weights**2) * self.equation.known) ** -2
        return Uncertainty.of(self.values, gradient, misses, prior, float(widening))

    @property
    def is_sound(self) -> bool:
        """Whether the fit ended at a curve that can be used."""
        return self.equation.curve.is_sound(self.values, self.equation.net_prices(self.values))

    def _moved(self, columns: Array, gradient: Array) -> Array:
        memory, constant = self.equation.memory, gradient[:, self.equation.first_shifter]
        return columns if memory == 1 else innovations(columns, constant, memory)


def regress(equation: Equation) -> Regression:
    """Iteratively reweighted least squares, or two-stage least squares with instruments."""
    fit = Regression(equation, _start(equation))
    # Peaks make the last digits of a log-scale fit slow to settle, and they mean nothing.
    enough = 1e-2 if equation.needs_log_scale else 1e-6
    for _ in range(_PASSES):
        gradient, misses, prior, aims = fit.system
        step = solved(gradient.T @ gradient + prior.T @ prior, misses @ gradient + aims @ prior)
        if (longest := abs(step).max()) < enough:
            break
        is_curved = equation.scale in ("share", "count") or len(equation.curve.start) > 1
        damping = max(longest / _LARGEST_STEP, 1) if is_curved else 1
        fit = Regression(equation, fit.values + step / damping)
    return fit


def solved(squares: Array, products: Array) -> Array:
    """The solution of normal equations, one or a stack, even if their columns repeat."""
    ridge = 1e-11 * (np.trace(squares, axis1=-2, axis2=-1)[..., None, None] + 1e-9)
    steadied = squares + ridge * np.eye(products.shape[-1])
    return np.asarray(np.linalg.solve(steadied, products[..., None])[..., 0])


def partialled_out(values: Array, columns: Array) -> Array:
    """The residuals of `values` after a regression on `columns`."""
    return np.asarray(values - columns @ solved(columns.T @ columns, values @ columns))


def _start(equation: Equation) -> Array:
    """A straight line through the quantities, or through their logarithms."""
    quantity, shape = equation.quantity, list(equation.curve.start)
    if equation.scale == "count":
        quantity = np.log((quantity + quantity.mean()) / 2 + 1e-9)
    elif equation.curve.multiplies:
        quantity = np.log(quantity)
    fall = equation.centre - equation.price + equation.pass_through * equation.cost
    columns = np.column_stack([fall if shape else np.zeros_like(fall), equation.shifters])
    slope, *weights = solved(columns.T @ columns, quantity @ columns)
    pass_through = [equation.pass_through] if equation.fits_pass_through else []
    if equation.scale == "count":
        index = columns @ np.array([slope, *weights])
        weights[0] += np.log((equation.quantity.sum() + 1e-9) / np.exp(index.clip(-20, 20)).sum())
    return np.array([slope, *shape[1:]][: len(shape)] + pass_through + weights)
