"""What the cost history can tell about demand.

The sales show two slopes: how demand answers price moves that the cost explains, and how it
answers the others. Three things shape them. Customers mind the price. Sellers raise prices when
demand is high, which flattens the second slope. Rivals pass their costs on, so customers put up
with a rise that the cost explains, which flattens the first.

Two slopes cannot settle three things, so one of the last two is taken to be absent. If the first
slope is clearly the flatter, the gap is pass-through, and cost is in the curve. If it is clearly
the steeper, cost is the instrument, which needs it to be out of the curve. If they agree, all price
moves count. If both are at work, either fit makes customers look less sensitive to the price than
they are.
"""

from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from forebuy.fit.demand.curve.curves import CURVES, FLAT_LINE
from forebuy.fit.demand.curve.regression import (
    Equation,
    Regression,
    partialled_out,
    regress,
)
from forebuy.fit.demand.curve.selection import choose_curve
from forebuy.fit.demand.options import DemandOptions
from forebuy.messages import Message
from forebuy.messages.price_curve import PriceCurve, PriceSlope
from forebuy.model import Array

Method: TypeAlias = Literal["plain", "instrumented", "pass-through"]

STRONG_INSTRUMENT = 10.0
# No real demand loses more than this many percent for 1% on the price.
STEEPEST = 15.0
# Below this, a slope that is real is still no guide to a price.
FLATTEST = 0.1

_UNKNOWN = (0.0, 0.0, np.inf)


@dataclass(frozen=True, eq=False)
class Identified:
    """A fit, the `method` that gave it, and the first-stage F statistic of the cost."""

    fit: Regression
    errors: dict[str, float]
    method: Method = "plain"
    strength: float | None = None
    reason: Message | None = None
    warnings: list[Message] = field(default_factory=list)


def falls_with_price(fit: Regression) -> bool:
    """Whether the whole 95% interval of the slope says that a higher price sells less."""
    return fit.uncertainty.interval_of(0)[1] > 1e-9


def is_believable(fit: Regression) -> bool:
    """Whether the slope clearly falls, and is neither absurd nor next to nothing."""
    slope, _, high = fit.uncertainty.interval_of(0)
    return falls_with_price(fit) and high > FLATTEST and slope < STEEPEST


def identify(equation: Equation, options: DemandOptions) -> Identified | None:
    """Choose the curve and the way to fit it. None if the one curve asked for does not fit."""
    names: list[str] = [*CURVES] if options.curve == "auto" else [options.curve]
    # In panels on a log scale, a chance lead for another curve or pass-through forecast worse.
    is_plain = equation.needs_log_scale and equation.has_shops and not equation.pass_through
    names = ["isoelastic"] if is_plain and options.curve == "auto" else names
    if np.ptp(equation.cost) < 1e-9:
        fit, errors = choose_curve(equation, names)
        return None if fit is None else Identified(fit, errors, reason=PriceSlope.no_moving_cost())

    given, (strength, unexplained) = equation, _first_stage(equation)
    strong = strength >= STRONG_INSTRUMENT
    # Holding the unexplained moves fixed keeps chasing from bending the comparison of curves.
    compared = (
        equation.with_shifter(unexplained) if strong and unexplained is not None else equation
    )
    chosen, errors = choose_curve(compared, names)
    if chosen is None:
        return None
    equation = replace(equation, curve=chosen.equation.curve)
    if equation.curve.name == "logit":
        hinted = replace(equation, curve=CURVES["exponential"])
    else:
        hinted = equation

    doubts = []
    if options.pass_through is None and not is_plain:
        share, low, high = _UNKNOWN if unexplained is None else _pass_through_hint(hinted)
        if low > 0 and (found := _with_pass_through(equation, share, names, strength)):
            return found
        doubts = [PriceCurve.hidden_pass_through()] if strong and high > 0.5 else []
    fit = chosen if compared is given else regress(equation)
    plain = Identified(fit, errors, "plain", strength, PriceSlope.plain(), doubts)
    if not options.instrument:
        return plain
    if strong and unexplained is not None and not _is_clear(chosen, -1):
        return replace(plain, reason=PriceSlope.exogenous())
    return _instrumented(plain, strength)


def _is_clear(fit: Regression, position: int) -> bool:
    """Whether a value is above 0. A prior means many items, of which chance would pass some."""
    value, low, _ = fit.uncertainty.interval_of(position)
    return low > (value / 2 if any(fit.equation.prior) else 0.0)


def _instruments(equation: Equation) -> Array:
    """The cost, and its square for a curve with two values to find."""
    cost = (equation.cost - equation.cost.mean()) / equation.cost.std()
    return np.column_stack([cost, cost**2])


def _first_stage(equation: Equation) -> tuple[float, Array | None]:
    """The F statistic of the cost's effect on the price, and the price moves that it leaves."""
    instruments = _instruments(equation)
    price = equation.price - equation.pass_through * equation.cost
    explained = equation.with_shifter(instruments[:, 0])
    fit = regress(replace(explained, curve=FLAT_LINE, quantity=price, prior=(), known=1.0))
    strength = float(fit.values[-1] ** 2 / fit.uncertainty.value_variances[-1])
    left = partialled_out(price, np.hstack([equation.shifters, instruments]))
    # With strict cost-plus prices, only rounding is left.
    matters = left.std() > 0.02 * partialled_out(price, equation.shifters).std()
    return strength, left if matters else None


def _instrumented(plain: Identified, strength: float) -> Identified:
    """The fit with the cost as instrument, or `plain` with a warning if it is too weak."""
    warning = PriceSlope.weak_instrument(strength=strength, needed=STRONG_INSTRUMENT)
    if strength >= STRONG_INSTRUMENT:
        figure = f"= {strength:,.1f}" if strength < 1e4 else "above 10,000"
        equation = plain.fit.equation
        fit = regress(replace(equation, instruments=_instruments(equation)))
        _, low, high = fit.uncertainty.interval_of(0)
        says_nothing = not falls_with_price(fit) and low < plain.fit.values[0] < high
        if fit.is_sound and not (says_nothing and falls_with_price(plain.fit)):
            reason = PriceSlope.instrumented(strength=figure)
            return replace(plain, fit=fit, method="instrumented", reason=reason)
        warning = PriceSlope.vague_instrument(strength=figure)
    return replace(plain, warnings=[warning, *plain.warnings])


def _pass_through_hint(equation: Equation) -> tuple[float, float, float]:
    """The cost's effect on demand at a given price, in units of the price's, with its interval."""
    fit = regress(equation.with_shifter(equation.cost - equation.cost.mean()))
    effect, low, high = fit.uncertainty.interval_of(-1)
    if not falls_with_price(fit):
        return _UNKNOWN if high > 0 else (0.0, 0.0, 0.0)
    slope = float(fit.values[0])
    return effect / slope, low / slope, high / slope


def _with_pass_through(
    equation: Equation, guess: float, names: list[str], strength: float
) -> Identified | None:
    fit, errors = choose_curve(replace(equation, pass_through=guess, fits_pass_through=True), names)
    if fit is None or not _is_clear(fit, fit.equation.first_shifter - 1):
        return None
    reason = PriceSlope.pass_through()
    if strength < STRONG_INSTRUMENT:
        reason = PriceSlope.weak_anyway(method=reason, strength=strength)
    return Identified(fit, errors, "pass-through", strength, reason)
