"""How sure the price is: the best prices that the sales support, and whether to keep today's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from forebuy.errors import InputError
from forebuy.messages.figures import percent
from forebuy.model import Demand, Price
from forebuy.model.price import STICKY_KEYS
from forebuy.scenario import Scenario
from forebuy.solver import solve
from forebuy.studies.plan.situation import Situation

KEYS = ("price_low", "price_high", "loss_at_price_low", "loss_at_price_high")

# Inelastic demand has no best price, so the range ends at this many times the highest one seen.
_FURTHEST = 2.0


@dataclass(frozen=True)
class PriceInterval:
    """The best price at each end of the slope's 95% interval.

    A loss is the regret if that end is true: the share of a period's margin that is given up.
    If the present price is kept, `instead_of` is what the fitted curve alone would charge.
    """

    low: float
    high: float
    loss_low: float
    loss_high: float
    is_open_ended: bool
    instead_of: float | None

    def to_dict(self) -> dict[str, float]:
        """The keys of `plan --json`."""
        return dict(zip(KEYS, (self.low, self.high, self.loss_low, self.loss_high), strict=True))


def with_interval(
    now: Situation, scenario: Scenario | None
) -> tuple[Situation, PriceInterval | None]:
    """The advice, at the present price if the sales cannot tell a better one from it.

    There is no range unless today's price is chosen on a fitted curve.
    """
    fit, problem = scenario and scenario.demand_fit, now.problem
    if not (scenario and fit and fit.price and problem.price_is_free) or now.period:
        return now, None
    advised, curves = float(now.decision.price), fit.slope_ends()[::-1]
    bottom, top = map(float, problem.price_bounds(now.cost))
    stated = scenario.tables.get("price")
    is_stated = isinstance(stated, Mapping) and bool(stated.keys() - set(STICKY_KEYS))
    # The prices seen limit the advice, but not what the best price may be.
    limits = (bottom, top) if is_stated else (0.0, _FURTHEST * top)
    best = [float(np.clip(curve.best_price(now.cost), *limits)) for curve in curves]
    # Too much or too little stock moves the best price whatever the slope.
    shift = advised - float(problem.list_price(now.cost, 0))
    low, high = sorted(float(np.clip(price + shift, *limits)) for price in best)

    present = fit.last_price if problem.now.price is None else problem.now.price
    instead_of = None
    is_new = present is not None and not math.isclose(present, advised, rel_tol=1e-6)
    if present and is_new and max(low, bottom) <= present <= min(high, top):
        held = _held_at(now, present)
        now, instead_of = held, None if held is now else advised
    charged = float(now.decision.price)
    # The range is stretched to hold the advice, which then loses nothing at that end.
    ends = (min(best[0], charged - shift), max(best[1], charged - shift))
    loss_low, loss_high = (
        _regret(curve, now.cost, price, charged - shift)
        for curve, price in zip(curves, ends, strict=True)
    )
    is_open_ended = not is_stated and best[1] >= limits[1]
    return now, PriceInterval(
        min(low, charged), max(high, charged), loss_low, loss_high, is_open_ended, instead_of
    )


def sentence(now: Situation, sure: PriceInterval | None) -> str:
    """The range, what is at stake at its ends, and why the price is kept if it is."""
    if sure is None or now.money(sure.low) == now.money(sure.high):
        return ""
    low, high, price = now.money(sure.low), now.money(sure.high), now.money(now.decision.price)
    high += " or more" if sure.is_open_ended else ""
    text = (
        f"The sales put the best price between {low} and {high}. "
        f"If it lies at the low end, {price} loses {percent(sure.loss_low)} of the margin that you "
        f"could earn; at the high end, {percent(sure.loss_high)}."
    )
    if sure.instead_of is None:
        return text
    return (
        f"Keep your price of {price}: the sales cannot tell it from {now.money(sure.instead_of)}, "
        f"which the fitted curve favours. {text} Trying other prices would narrow that."
    )


def _held_at(now: Situation, price: float) -> Situation:
    """Today's orders for a price that stays, or a margin that does if prices follow the cost."""
    problem = now.problem
    follows = problem.price is not None and problem.price.max is None
    rule = Price(margin=price - now.cost) if follows else Price(fixed=price)
    try:
        held = solve(problem.replace(price=rule), now.policy.tolerance)
        return replace(now, decision=now.state.decision(held))
    except InputError:
        return now


def _regret(curve: Demand, cost: float, best: float, charged: float) -> float:
    most, earned = ((each - cost) * float(curve.mean_at(each, cost)) for each in (best, charged))
    return min(max(1 - earned / most, 0.0), 1.0) if most > 0 else 0.0
