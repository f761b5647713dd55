"""What the cost history can tell about demand.

The sales show two slopes: how demand answers price moves that the cost explains, and how it
answers the others. Three things shape them. Customers mind the price. Sellers raise prices when
demand is high, which flattens the second slope. Rivals pass their costs on, so customers put up
with a rise that the cost explains, which flattens the first.

Two slopes cannot settle three things, so one of the last two is taken to be absent. If the first
slope is clearly the flatter, the gap is pass-through, and cost is in the curve. Otherwise cost
is the instrument, which needs it to be out of the curve. If both are at work, either fit makes
customers look less sensitive to the price than they are.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

import numpy as np

from forebuy.fit.demand.curves import CURVES, FLAT_LINE
from forebuy.fit.demand.options import DemandOptions
from forebuy.fit.demand.regression import Equation, Regression, regress
from forebuy.fit.demand.selection import choose_curve
from forebuy.model import Array

Method: TypeAlias = Literal["plain", "instrumented", "pass-through"]

STRONG_INSTRUMENT = 10.0

_CHASING = (
    "If you raise prices when demand is high, customers mind the price more than this fit says."
)
_STATE_IT = "If your rivals' prices follow the cost, state pass_through (1 if they follow in full)."


@dataclass(frozen=True, eq=False)
class Identified:
    """A fit, the `method` that gave it, and the first-stage F statistic of the cost."""

    fit: Regression
    errors: dict[str, float]
    method: Method = "plain"
    strength: float | None = None
    reason: str = ""
    warnings: list[str] = field(default_factory=list)


def falls_with_price(fit: Regression) -> bool:
    """Whether the whole 95% interval of the slope says that a higher price sells less."""
    return fit.uncertainty.interval_of(0)[1] > 1e-9


def own_moves(price: Array, others: Array) -> Array:
    """What is left of `price` once the columns of `others` have explained all they can."""
    left: Array = price - others @ np.linalg.lstsq(others, price, rcond=None)[0]
    return left


def identify(equation: Equation, has_costs: bool, options: DemandOptions) -> Identified | None:
    """Choose the curve and the way to fit it. None if the one curve asked for does not fit."""
    names: list[str] = list(CURVES) if options.curve == "auto" else [options.curve]
    if not has_costs or np.ptp(equation.cost) < 1e-9:
        fit, errors = choose_curve(equation, names)
        reason = f"This is a plain regression, as no moving cost covers the same dates. {_CHASING}"
        return fit and Identified(fit, errors, reason=reason)

    cost = (equation.cost - equation.cost.mean()) / equation.cost.std()
    instruments = np.column_stack([cost, cost**2])
    net_price = equation.price - equation.pass_through * equation.cost
    first_stage = regress(replace(equation.with_shifter(cost), curve=FLAT_LINE, quantity=net_price))
    strength = first_stage.uncertainty.strength(slice(-1, None))
    unexplained = own_moves(net_price, np.hstack([equation.shifters, instruments]))
    # With strict cost-plus prices, only rounding is left.
    has_own_moves = unexplained.std() > 0.02 * own_moves(net_price, equation.shifters).std()
    strong = strength >= STRONG_INSTRUMENT
    # Holding the unexplained moves fixed keeps chasing from bending the comparison of curves.
    chosen, errors = choose_curve(
        equation.with_shifter(unexplained) if strong and has_own_moves else equation, names
    )
    if chosen is None:
        return None
    equation = replace(equation, curve=chosen.equation.curve)

    doubts = []
    if options.pass_through is None:
        share, low, high = _pass_through_hint(equation) if has_own_moves else (0.0, 0.0, np.inf)
        if low > 0 and (found := _with_pass_through(equation, share, names, strength)):
            return found
        if high > 0.5 and strong:
            doubts.append(
                "Your price has moved so closely with the cost that the sales cannot show "
                f"whether customers forgive a rise that the cost explains. The fit assumes not. {_STATE_IT}"
            )

    plain = Identified(regress(equation), errors, "plain", strength, "This is a plain regression.")
    if not options.instrument:
        return replace(plain, reason=f"{plain.reason} {_CHASING}", warnings=doubts)
    figure = f"first-stage F = {min(strength, 9999):,.1f}"
    if not strong:
        weak = (
            f"The cost is a weak instrument ({figure}, and {STRONG_INSTRUMENT:g} is needed): it "
            f"explains too little of your price moves, so it was not used. {_CHASING}"
        )
        return replace(plain, warnings=[weak])
    fit = regress(replace(equation, instruments=instruments))
    _, low, high = fit.uncertainty.interval_of(0)
    vague = not falls_with_price(fit) and low < plain.fit.values[0] < high
    if not fit.is_sound or (vague and falls_with_price(plain.fit)):
        weak = (
            f"The cost is too weak an instrument to measure the slope, though it moves your price "
            f"({figure}), so it was not used. {_CHASING}"
        )
        return replace(plain, warnings=[weak, *doubts])
    reason = (
        f"The cost is the instrument ({figure}): the slope comes only from price moves that the "
        "cost explains, so prices that chase demand do not bias it."
    )
    return Identified(fit, errors, "instrumented", strength, reason, doubts)


def _pass_through_hint(equation: Equation) -> tuple[float, float, float]:
    """The cost's effect on demand at a given price, in units of the price's, with its interval."""
    curve = equation.curve if not equation.curve.multiplies else CURVES["exponential"]
    fit = regress(replace(equation, curve=curve).with_shifter(equation.cost - equation.cost.mean()))
    effect, low, high = fit.uncertainty.interval_of(-1)
    if not falls_with_price(fit):
        return 0.0, 0.0, np.inf if high > 0 else 0.0
    slope = float(fit.values[0])
    return effect / slope, low / slope, high / slope


def _with_pass_through(
    equation: Equation, guess: float, names: list[str], strength: float
) -> Identified | None:
    fit, errors = choose_curve(replace(equation, pass_through=guess, fits_pass_through=True), names)
    if fit is None or fit.uncertainty.interval_of(fit.equation.first_shifter - 1)[1] <= 0:
        return None
    reason = (
        "Customers minded price rises less when the cost rose too, as they do when rivals pass it "
        "on. So the cost is part of the curve and cannot also be its instrument: the slope comes "
        f"from price moves that the cost does not explain. {_CHASING}"
    )
    return Identified(fit, errors, "pass-through", strength, reason)
