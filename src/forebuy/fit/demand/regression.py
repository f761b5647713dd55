"""One curve fitted to one sample, plainly or with instruments."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from forebuy.fit.demand.curves import Curve
from forebuy.fit.demand.uncertainty import Uncertainty, jacobian
from forebuy.model import Array

_PASSES = 25
_LARGEST_LOG = 40.0
# No period counts for more than one that is expected to sell this share of the average.
_SMALLEST_SCALE = 0.05


@dataclass(frozen=True, eq=False)
class Equation:
    """Mean `quantity` as a `curve` in `price − pass_through·cost`, moved by the `shifters`.

    Its values are the curve's shape, then the pass-through if it is fitted (from the one given
    here), then a weight for each shifter. The first shifter is the constant 1.
    """

    curve: Curve
    quantity: Array
    price: Array
    cost: Array
    shifters: Array
    pass_through: float = 0.0
    fits_pass_through: bool = False
    instruments: Array | None = None

    @cached_property
    def centre(self) -> float:
        """The typical net price."""
        return float(np.mean(self.price - self.pass_through * self.cost))

    @property
    def first_shifter(self) -> int:
        """Where the shifters' weights start among the values."""
        return len(self.curve.start) + self.fits_pass_through

    def with_shifter(self, column: Array) -> Equation:
        """The same equation with one more shifter, at the end."""
        return replace(self, shifters=np.column_stack([self.shifters, column]))

    def pass_through_in(self, values: Array) -> float:
        """The stated or the fitted pass-through."""
        return (
            float(values[self.first_shifter - 1]) if self.fits_pass_through else self.pass_through
        )

    def net_prices(self, values: Array) -> Array:
        """The prices less what the market passes through."""
        return self.price - self.pass_through_in(values) * self.cost

    def level(self, values: Array, shifters: Array) -> Array:
        """Mean demand at the typical net price."""
        return self._link(shifters @ values[self.first_shifter :])

    def mean(self, values: Array) -> Array:
        """Mean demand in each period of the sample."""
        return self._link(self._effect(values) + self.shifters @ values[self.first_shifter :])

    def gradient(self, values: Array) -> Array:
        """How each period's mean moves with each value."""
        columns = np.hstack([jacobian(self._effect, values[: self.first_shifter]), self.shifters])
        growth = self.mean(values)[:, None] if self.curve.multiplies else 1.0
        return np.asarray(columns * growth)

    def scatter(self, values: Array) -> Array:
        """How the noise is taken to grow with the mean: not at all, as a count's, or in step."""
        if not self.curve.multiplies:
            return np.ones(len(self.quantity))
        mean: Array = np.maximum(self.mean(values), _SMALLEST_SCALE * self.quantity.mean())
        return mean if self.quantity.min() > 0 else np.sqrt(mean)

    def _effect(self, values: Array) -> Array:
        return self.curve.effect(values, self.net_prices(values), self.centre)

    def _link(self, index: Array) -> Array:
        return (
            np.exp(np.clip(index, -_LARGEST_LOG, _LARGEST_LOG)) if self.curve.multiplies else index
        )


@dataclass(frozen=True, eq=False)
class Regression:
    """An equation with its fitted values."""

    equation: Equation
    values: Array

    @cached_property
    def mean(self) -> Array:
        """The fitted mean of each period."""
        return self.equation.mean(self.values)

    @cached_property
    def uncertainty(self) -> Uncertainty:
        """Intervals and tests for the values."""
        scatter = self.equation.scatter(self.values)
        gradient = self.equation.gradient(self.values) / scatter[:, None]
        basis = _instrument_basis(self.equation)
        used = gradient if basis is None else basis @ (basis.T @ gradient)
        return Uncertainty.of(self.values, used, (self.equation.quantity - self.mean) / scatter)

    @property
    def is_sound(self) -> bool:
        """Whether the fit ended at a curve that can be used."""
        return self.equation.curve.is_sound(self.values, self.equation.net_prices(self.values))


def regress(equation: Equation) -> Regression:
    """Iteratively reweighted least squares: a quasi-likelihood fit, or two-stage with instruments.

    Quantities are never logged, so periods with no sales count, and the fit is of the mean.
    """
    values = _start(equation)
    for _ in range(_PASSES):
        before, values = values, _one_pass(equation, values)
        if not equation.curve.multiplies or np.allclose(before, values, rtol=1e-6, atol=1e-6):
            break
    return Regression(equation, values)


def _start(equation: Equation) -> Array:
    """A straight line through the quantities, or through their logarithms."""
    quantity, shape = equation.quantity, list(equation.curve.start)
    if equation.curve.multiplies:
        quantity = np.log(np.maximum(quantity, 0.2 * quantity.mean()))
    fall = equation.centre - equation.price + equation.pass_through * equation.cost
    columns = np.column_stack([fall * bool(shape), equation.shifters])
    slope, *weights = np.linalg.lstsq(columns, quantity, rcond=None)[0]
    pass_through = [equation.pass_through] * equation.fits_pass_through
    return np.array([slope, *shape[1:]][: len(shape)] + pass_through + weights)


def _one_pass(equation: Equation, values: Array) -> Array:
    scatter = equation.scatter(values)
    basis = _instrument_basis(equation)

    def weigh(rows: Array) -> Array:
        scaled: Array = (rows.T / scatter).T
        return scaled if basis is None else basis.T @ scaled

    def misses(trial: Array) -> Array:
        return weigh(equation.mean(trial) - equation.quantity)

    def gradient(trial: Array) -> Array:
        return weigh(equation.gradient(trial))

    return least_squares(misses, values, gradient, method="lm", max_nfev=30).x


def _instrument_basis(equation: Equation) -> Array | None:
    if equation.instruments is None:
        return None
    wanted = equation.instruments[:, : equation.first_shifter]
    return np.linalg.qr(np.hstack([equation.shifters, wanted]))[0]
