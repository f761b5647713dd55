"""Demand curves: the mean demand at a price, and the price that gives a mean demand."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, PlainValidator, model_validator

from forebuy.errors import InputError
from forebuy.messages import Text
from forebuy.model import own_curve
from forebuy.model.base import (
    Array,
    NonNegative,
    NonNegativePerPeriod,
    NumberPerPeriod,
    Part,
    Positive,
    PositivePerPeriod,
    check_share,
    in_period,
    key_named,
    one_of,
)
from forebuy.model.noise import Noise
from forebuy.model.own_noise import as_noise

# A normal factor with this standard deviation is negative about 3 times in 100,000.
_WIDEST_NORMAL_FACTOR = 0.25


class DemandCurve(Part):
    """D = d·εm + εa, where the mean d falls with `price − pass_through·cost` (β).

    `noise` is εa and `relative_noise` is εm. In whole units, d·εm is the mean of the count.
    `correlation` is that among the forecast errors of four periods in a row. `paths.py` draws
    such errors, and `lasting.py` stands in for them in the solver.
    No price lifts d above `ceiling`.
    """

    noise: Annotated[Noise | None, BeforeValidator(partial(as_noise, mean=0.0))] = None
    relative_noise: Annotated[Noise | None, BeforeValidator(partial(as_noise, mean=1.0))] = None
    pass_through: NonNegative = 0.0
    correlation: NonNegative = 0.0
    ceiling: Positive | None = None

    @model_validator(mode="after")
    def _check_noise(self) -> Self:
        check_share(self.correlation, "Give a value from 0 to 1.", "correlation")
        factor = self.relative_noise
        if self.noise and self.noise.residuals and self.noise.sd is not None:
            raise InputError(
                "empirical noise has the size of its residuals", "Remove it.", "noise.sd"
            )
        if factor and factor.whole_units:
            remedy = Text("Move it to ", key_named("demand.noise"), ", or use gamma here.")
            raise InputError(f"a factor cannot be {factor.distribution}", remedy, "relative_noise")
        if factor and self.whole_units and can_be_negative(factor):
            raise InputError(
                "this factor can make the mean of a count negative",
                "Use gamma or lognormal relative noise with whole-unit demand.",
                "relative_noise",
            )
        return self

    @abstractmethod
    def _demand(self, net_price: Array, period: int) -> Array:
        """The curve, at the price net of what the market passes through."""

    @abstractmethod
    def _net_price(self, demand: Array, period: int) -> Array:
        """The curve's inverse. It may be infinite where no price gives `demand`."""

    @abstractmethod
    def _best_net_price(self, net_cost: Array, period: int) -> Array:
        """The net price that maximises (net price − `net_cost`)·d."""

    @property
    def whole_units(self) -> bool:
        """Whether demand, and with it every order, comes in whole units."""
        return self.noise is not None and self.noise.whole_units

    def mean_at(self, price: ArrayLike, cost: ArrayLike = 0.0, period: int = 0) -> Array:
        """Mean demand at `price` when the spot cost is `cost`."""
        net = np.asarray(price, dtype=float) - self.pass_through * np.asarray(cost, dtype=float)
        with np.errstate(divide="ignore", over="ignore"):
            mean = self._demand(net, period)
        return mean if self.ceiling is None else np.asarray(np.minimum(mean, self.ceiling))

    def price_for(self, demand: ArrayLike, cost: ArrayLike = 0.0, period: int = 0) -> Array:
        """The price at which mean demand is `demand`."""
        with np.errstate(divide="ignore", over="ignore"):
            net = self._net_price(np.asarray(demand, dtype=float), period)
        return np.asarray(net + self.pass_through * np.asarray(cost, dtype=float))

    def best_price(self, cost: ArrayLike, period: int = 0, worth: ArrayLike | None = None) -> Array:
        """The price that earns most at the spot `cost`, before any bound.

        A unit is taken to be worth that cost, unless its `worth` is given.
        """
        spot = np.asarray(cost, dtype=float)
        passed_on, unit = self.pass_through * spot, spot if worth is None else np.asarray(worth)
        best = self._best_net_price(unit - passed_on, period) + passed_on
        # A cut that sells no more only loses money.
        lowest = -np.inf if self.ceiling is None else self.price_for(self.ceiling, spot, period)
        return np.asarray(np.maximum(best, lowest))

    def sd_at(self, demand: ArrayLike, period: int = 0) -> Array:
        """The standard deviation of demand when its mean is `demand`."""
        mean = np.asarray(demand, dtype=float)
        added = self.noise.sd_at(mean, period) if self.noise else 0.0
        factor = self.relative_noise.sd_at(1.0, period) if self.relative_noise else 0.0
        if self.noise and self.whole_units:
            # A count's own variance grows with its mean, which the factor moves.
            factor = factor * np.sqrt(1 + self.noise.dispersion_at(mean, period))
        return np.asarray(np.hypot(added, factor * mean))


def can_be_negative(factor: Noise) -> bool:
    """Whether a relative noise can turn demand negative."""
    widest = float(np.max(factor.sd or 0.0))
    return {
        "normal": widest > _WIDEST_NORMAL_FACTOR,
        "uniform": widest > 3**-0.5,
        "empirical": bool(factor.residuals_in(int(np.argmax(factor.sd or 0.0))).min() < -1),
    }.get(factor.distribution, False)


class LinearDemand(DemandCurve):
    """d = intercept − slope·price, and never below 0."""

    curve: Literal["linear"] = "linear"
    intercept: NonNegativePerPeriod
    slope: PositivePerPeriod

    def _demand(self, net_price: Array, period: int) -> Array:
        line = in_period(self.intercept, period) - in_period(self.slope, period) * net_price
        return np.maximum(line, 0.0)

    def _net_price(self, demand: Array, period: int) -> Array:
        return (in_period(self.intercept, period) - demand) / in_period(self.slope, period)

    def _best_net_price(self, net_cost: Array, period: int) -> Array:
        return (self._net_price(np.zeros(()), period) + net_cost) / 2


class IsoelasticDemand(DemandCurve):
    """d = scale·price^−elasticity."""

    curve: Literal["isoelastic"] = "isoelastic"
    scale: PositivePerPeriod
    elasticity: Positive

    def _demand(self, net_price: Array, period: int) -> Array:
        return in_period(self.scale, period) * np.maximum(net_price, 0.0) ** -self.elasticity

    def _net_price(self, demand: Array, period: int) -> Array:
        return (in_period(self.scale, period) / demand) ** (1 / self.elasticity)

    def _best_net_price(self, net_cost: Array, period: int) -> Array:
        if self.elasticity <= 1:
            return np.full(net_cost.shape, np.inf)
        return net_cost * self.elasticity / (self.elasticity - 1)


class ExponentialDemand(DemandCurve):
    """d = scale·exp(−sensitivity·price)."""

    curve: Literal["exponential"] = "exponential"
    scale: PositivePerPeriod
    sensitivity: PositivePerPeriod

    def _demand(self, net_price: Array, period: int) -> Array:
        decay = np.exp(-in_period(self.sensitivity, period) * net_price)
        return in_period(self.scale, period) * decay

    def _net_price(self, demand: Array, period: int) -> Array:
        return np.log(in_period(self.scale, period) / demand) / in_period(self.sensitivity, period)

    def _best_net_price(self, net_cost: Array, period: int) -> Array:
        return net_cost + 1 / in_period(self.sensitivity, period)


class LogitDemand(DemandCurve):
    """d = scale / (1 + exp(sensitivity·(price − midpoint))); `scale` is the whole market."""

    curve: Literal["logit"] = "logit"
    scale: PositivePerPeriod
    sensitivity: PositivePerPeriod
    midpoint: NumberPerPeriod

    def _demand(self, net_price: Array, period: int) -> Array:
        gap = net_price - in_period(self.midpoint, period)
        odds = np.exp(in_period(self.sensitivity, period) * gap)
        return np.asarray(in_period(self.scale, period) / (1 + odds))

    def _net_price(self, demand: Array, period: int) -> Array:
        odds = np.maximum(in_period(self.scale, period) / demand - 1, 0.0)
        gap: Array = np.log(odds) / in_period(self.sensitivity, period)
        return in_period(self.midpoint, period) + gap

    def _best_net_price(self, net_cost: Array, period: int) -> Array:
        from scipy.special import wrightomega

        sensitivity = in_period(self.sensitivity, period)
        odds = wrightomega(sensitivity * (in_period(self.midpoint, period) - net_cost) - 1)
        return np.asarray(net_cost + (1 + odds) / sensitivity)


class FixedDemand(DemandCurve):
    """d = mean, whatever the price."""

    curve: Literal["fixed"] = "fixed"
    mean: NonNegativePerPeriod

    def _demand(self, net_price: Array, period: int) -> Array:
        return np.full(net_price.shape, in_period(self.mean, period))

    def _net_price(self, demand: Array, period: int) -> Array:
        return np.full(demand.shape, np.inf)

    def _best_net_price(self, net_cost: Array, period: int) -> Array:
        return np.full(net_cost.shape, np.inf)


class OwnDemand(DemandCurve):
    """d = curve(price), for any falling function from Python. No file can state it."""

    curve: own_curve.Function

    def _demand(self, net_price: Array, period: int) -> Array:
        return own_curve.demand_of(self.curve, net_price)

    def _net_price(self, demand: Array, period: int) -> Array:
        return own_curve.price_for(self.curve, demand)

    def _best_net_price(self, net_cost: Array, period: int) -> Array:
        return own_curve.best_price(self.curve, net_cost)


Demand: TypeAlias = (
    LinearDemand | IsoelasticDemand | ExponentialDemand | LogitDemand | FixedDemand | OwnDemand
)

DEMAND_CURVES: dict[str, type[Part]] = {
    "linear": LinearDemand,
    "isoelastic": IsoelasticDemand,
    "exponential": ExponentialDemand,
    "logit": LogitDemand,
    "fixed": FixedDemand,
}
_NAMED = one_of("curve", DEMAND_CURVES).func


def _curve(value: Any) -> Any:
    if isinstance(value, Mapping) and callable(value.get("curve")):
        return OwnDemand(**value)
    return value if isinstance(value, OwnDemand) else _NAMED(value)  # type: ignore[call-arg]


DemandTable = Annotated[Demand, PlainValidator(_curve)]
