"""The demand curves in the form in which they are fitted.

Mean demand is `level + effect` for the linear curve and `level·exp(effect)` for the others.
The level holds trend, season and controls. The effect of the net price x is 0 at a typical x0,
and its first shape value is minus its slope there, which keeps the fit well scaled.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit

from forebuy.model import Array

# A logit curve that sells more or less than this share of its market is an exponential in disguise.
_LOGIT_SHARES = (0.03, 0.97)
_STEP = 1e-6


@dataclass(frozen=True)
class Curve:
    """`effect(shape, x, x0)`, and `keys(shape, level, x0)` that give the scenario's values."""

    name: str
    start: tuple[float, ...]
    effect: Callable[[Array, Array, float], Array]
    keys: Callable[[Array, Any, float], dict[str, Any]]

    @property
    def multiplies(self) -> bool:
        """Whether shifts of demand multiply instead of adding."""
        return self.name != "linear"

    def slopes(self, shape: Array, x: Array, x0: float) -> tuple[Array, Array]:
        """How the effect moves with each shape value (as columns), and with the net price."""
        steps = _STEP * np.eye(len(shape))
        by_shape = [self.effect(shape + s, x, x0) - self.effect(shape - s, x, x0) for s in steps]
        by_price = self.effect(shape, x + _STEP, x0) - self.effect(shape, x - _STEP, x0)
        return np.reshape(by_shape, (len(shape), len(x))).T / (2 * _STEP), by_price / (2 * _STEP)

    def is_sound(self, shape: Array, net_prices: Array) -> bool:
        """Whether the curve is defined at these prices, and its values can be told apart."""
        if self.name == "logit":
            return bool(_LOGIT_SHARES[0] < expit(shape[1]) < _LOGIT_SHARES[1])
        return self.name != "isoelastic" or bool(net_prices.min() > 0)


def _straight(shape: Array, x: Array, x0: float) -> Array:
    effect: Array = -shape[0] * (x - x0)
    return effect


def _isoelastic(shape: Array, x: Array, x0: float) -> Array:
    effect: Array = -shape[0] * x0 * np.log(np.maximum(x, 1e-9) / max(x0, 1e-9))
    return effect


def _logit(shape: Array, x: Array, x0: float) -> Array:
    """shape[1] is sensitivity·(x0 − midpoint)."""
    gap = np.clip(shape[1], -8, 8)
    effect: Array = np.logaddexp(0, gap) - np.logaddexp(0, gap + shape[0] / expit(gap) * (x - x0))
    return effect


def _logit_keys(shape: Array, level: Any, x0: float) -> dict[str, Any]:
    sensitivity = shape[0] / expit(shape[1])
    midpoint = x0 - shape[1] / sensitivity
    return {"scale": level / expit(-shape[1]), "sensitivity": sensitivity, "midpoint": midpoint}


CURVES = {
    curve.name: curve
    for curve in (
        Curve(
            "linear",
            (0.0,),
            _straight,
            lambda shape, level, x0: {"intercept": level + shape[0] * x0, "slope": shape[0]},
        ),
        Curve(
            "exponential",
            (0.0,),
            _straight,
            lambda shape, level, x0: {
                "scale": level * np.exp(shape[0] * x0),
                "sensitivity": shape[0],
            },
        ),
        Curve(
            "isoelastic",
            (0.0,),
            _isoelastic,
            lambda shape, level, x0: {
                "scale": level * np.power(x0, shape[0] * x0),
                "elasticity": shape[0] * x0,
            },
        ),
        Curve("logit", (0.0, 0.0), _logit, _logit_keys),
    )
}

FIXED = Curve("fixed", (), lambda _, x, __: np.zeros_like(x), lambda _, level, __: {"mean": level})
FLAT_LINE = replace(FIXED, name="linear")
"""No price effect, and shifts that add: an ordinary regression on the shifters."""
