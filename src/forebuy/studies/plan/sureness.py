"""How sure the price is: the best prices that the sales support."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from forebuy.messages.figures import percent
from forebuy.model import Demand
from forebuy.model.price import STICKY_KEYS, is_change
from forebuy.scenario import Scenario
from forebuy.studies.plan.holding import FURTHEST, Holding
from forebuy.studies.plan.situation import Situation

KEYS = ("price_low", "price_high", "loss_at_price_low", "loss_at_price_high")


@dataclass(frozen=True)
class PriceInterval:
    """The best price at each end of the slope's 95% interval, whatever the stock and last price.

    A loss is the regret if that end is true: the share of a period's margin that is given up.
    If the present price is kept, `instead_of` is what the fitted curve alone would charge.
    """

    low: float
    high: float
    loss_low: float
    loss_high: float
    is_open_ended: bool
    instead_of: float | None

    def holds(self, now: Situation) -> bool:
        """Whether today's price lies in the range, as they are shown."""
        shown = now.money(now.decision.price) in (now.money(self.low), now.money(self.high))
        return shown or self.low <= now.decision.price <= self.high

    def to_dict(self) -> dict[str, float]:
        """The keys of `plan --json`."""
        return dict(zip(KEYS, (self.low, self.high, self.loss_low, self.loss_high), strict=True))


def holding_of(now: Situation, scenario: Scenario | None) -> Holding | None:
    """The rule for keeping the price, if today's is chosen on a fitted curve."""
    fit, problem = scenario and scenario.demand_fit, now.problem
    if not (fit and fit.price and problem.price_is_free) or now.period:
        return None
    present = fit.last_price if problem.now.price is None else problem.now.price
    flattest, steepest = fit.slope_ends()
    return Holding(now.policy, (steepest, flattest), present or np.nan)


def interval(now: Situation, scenario: Scenario, holding: Holding, advised: float) -> PriceInterval:
    """The range at today's cost. The fitted curve alone would charge `advised`."""
    problem, charged = now.problem, float(now.decision.price)
    bottom, top = map(float, problem.price_bounds(now.cost))
    stated = scenario.tables.get("price")
    is_stated = isinstance(stated, Mapping) and bool(stated.keys() - set(STICKY_KEYS))
    # The prices seen limit the advice, but not what the best price may be.
    limits = (bottom, top) if is_stated else (0.0, FURTHEST * top)
    low, high = (float(np.clip(curve.best_price(now.cost), *limits)) for curve in holding.curves)
    is_open_ended = not is_stated and high >= limits[1]
    # The range is stretched to hold the best allowed price, which then loses nothing at that end.
    listed = float(problem.list_price(now.cost, 0))
    ends = min(low, high, listed), max(low, high, listed)
    loss_low, loss_high = (
        _regret(curve, now.cost, price, charged)
        for curve, price in zip(holding.curves, ends, strict=True)
    )
    instead_of = advised if is_change(advised, charged) else None
    return PriceInterval(*ends, loss_low, loss_high, is_open_ended, instead_of)


def sentence(now: Situation, sure: PriceInterval | None) -> str:
    """The range, what is at stake at its ends, and why the price is kept if it is."""
    if sure is None or now.money(sure.low) == now.money(sure.high):
        return ""
    low, high, price = now.money(sure.low), now.money(sure.high), now.money(now.decision.price)
    high += " or more" if sure.is_open_ended else ""
    text = f"The sales put the best price between {low} and {high}. "
    if sure.holds(now):
        text += (
            f"If it lies at the low end, {price} loses {percent(sure.loss_low)} of the margin that "
            f"you could earn; at the high end, {percent(sure.loss_high)}."
        )
    else:
        steps = " and how the price may change" if now.problem.price_is_sticky else ""
        text += f"{price} lies outside that, as it also allows for today's stock{steps}."
    if sure.instead_of is None:
        return text
    return (
        f"Keep your price of {price}: the sales cannot tell it from {now.money(sure.instead_of)}, "
        f"which the fitted curve favours. {text} Trying other prices would narrow that."
    )


def _regret(curve: Demand, cost: float, best: float, charged: float) -> float:
    most, earned = ((each - cost) * float(curve.mean_at(each, cost)) for each in (best, charged))
    return min(max(1 - earned / most, 0.0), 1.0) if most > 0 else 0.0
