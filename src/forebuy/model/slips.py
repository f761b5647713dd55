"""Figures so far apart that one is probably in another unit. Finding them takes no solve."""

import math

import numpy as np

from forebuy.messages import Message
from forebuy.messages.figures import number
from forebuy.messages.unit_slips import UnitSlip
from forebuy.model.costs import ContinuousCost, MeanRevertingCost
from forebuy.model.problem import Problem

# Each is the least ratio that an honest figure hardly ever reaches.
_OTHER_COST, _OTHER_PRICE, _PRICE_OVER_COST, _PREORDER = 3, 5, 25, 2
_NEAR_A_FACTOR = 1.35
_FACTORS = {
    3.785: "litres against gallons",
    10: "a misplaced decimal point",
    12: "pieces against dozens",
    42: "gallons against barrels",
    100: "cents against whole money",
    159: "litres against barrels",
    1000: "kilograms against tonnes, or a misread thousands mark",
    2205: "pounds against tonnes",
}


def slips(problem: Problem, usual_cost: tuple[str, float] | None = None) -> list[Message]:
    """A warning for each likely slip. `usual_cost` is the name and level of a cost from outside."""
    if not problem.cost_now:
        return []
    # A slip in the cost puts every other figure out of line too.
    if cost := _cost(problem, usual_cost) or _cost(problem, _modelled_cost(problem)):
        return [cost]
    checks = (_price, _last_price, _preorder, _contract, _storage)
    return [slip for check in checks if (slip := check(problem))]


def likely_slip(one: float, other: float) -> str:
    """What would explain the gap between two positive figures."""
    ratio = max(one / other, other / one)
    # Cents are by far the commonest slip, so they get the benefit of a wide doubt.
    if 60 <= ratio <= 150:
        return _FACTORS[100]
    nearest = min(_FACTORS, key=lambda factor: abs(math.log(ratio / factor)))
    is_near = abs(math.log(ratio / nearest)) <= math.log(_NEAR_A_FACTOR)
    return _FACTORS[nearest] if is_near else "another unit, pack or currency"


def price_against_cost(price: float, cost: float, currency: str = "") -> Message | None:
    """A warning if a selling price is far above the cost, or below it."""
    if min(price, cost) <= 0 or cost <= price < _PRICE_OVER_COST * cost:
        return None
    figures = {"price": price, "cost": cost, "currency": currency}
    if price > cost:
        return UnitSlip.price_above_cost(times=_times(price, cost), **figures)
    slip = "in cents" if 20 <= cost / price <= 150 else "for a larger unit, such as a pack"
    return UnitSlip.price_below_cost(slip=slip, **figures)


def _times(one: float, other: float) -> str:
    ratio = float(f"{max(one / other, other / one):.2g}")
    return f"{number(ratio)} times" if one > other else f"1/{number(ratio)} of"


def _compared(one: float, other: float) -> dict[str, str]:
    return {"times": _times(one, other), "slip": likely_slip(one, other)}


def _are_apart(one: float, other: float, ratio: float) -> bool:
    return min(one, other) > 0 and not 1 / ratio < one / other < ratio


def _modelled_cost(problem: Problem) -> tuple[str, float] | None:
    process, today = problem.cost, problem.cost_now
    if not isinstance(process, ContinuousCost):
        levels = np.r_[process.levels_in(0), process.levels_in(1)]
        return "the scenario's own level", float(np.clip(today, levels.min(), levels.max()))
    if process.expected:
        return "the next expected cost", process.path_at(1)
    if isinstance(process, MeanRevertingCost) and process.long_run:
        return "its usual level", process.long_run
    return None


def _cost(problem: Problem, usual: tuple[str, float] | None) -> Message | None:
    today = problem.cost_now
    if usual is None or not _are_apart(today, usual[1], _OTHER_COST):
        return None
    name, level = usual
    facts = _compared(today, level)
    return UnitSlip.cost(cost=today, against=name, level=level, currency=problem.currency, **facts)


def _price(problem: Problem) -> Message | None:
    if problem.price is None:
        return None
    cost = problem.cost_now
    highest = float(problem.price_bounds(cost)[1])
    if highest < cost:
        is_a_loss = highest < _cheapest(problem)
        return price_against_cost(highest, cost, problem.currency) if is_a_loss else None
    return price_against_cost(max(float(problem.list_price(cost, 0)), cost), cost, problem.currency)


def _cheapest(problem: Problem) -> float:
    """The least that a unit may be expected to cost: stock can be sold while spot is dear."""
    cost = problem.cost_now
    costs = [float(problem.unit_cost(name, cost)) for name in problem.open_channels]
    return min([float(problem.cost.expected_next(cost, 0)), *costs])


def _last_price(problem: Problem) -> Message | None:
    if problem.price is None or (last := problem.now.price) is None:
        return None
    nearest = float(np.clip(last, *problem.price_bounds(problem.cost_now)))
    is_off = _are_apart(last, nearest, _OTHER_PRICE)
    return UnitSlip.last_price(**_compared(last, nearest)) if is_off else None


def _preorder(problem: Problem) -> Message | None:
    if (forward := problem.forward) is None or not forward.is_open:
        return None
    share = float(forward.unit_cost(problem.cost_now)) / problem.cost_now
    if 1 / _PREORDER <= share <= _PREORDER * _OTHER_COST:
        return None
    if (ratio := forward.cost_ratio) < 1 / _PREORDER:
        meant = {"percent_paid": 100 - 100 * ratio, "share_paid": 1 - ratio}
        return UnitSlip.ratio_is_discount(percent=100 * share, percent_off=100 * ratio, **meant)
    say = UnitSlip.ratio_is_no_share if ratio > _PREORDER else UnitSlip.premium
    return say(percent=100 * share)


def _contract(problem: Problem) -> Message | None:
    if problem.contract is None or not np.any(problem.contract.quantity):
        return None
    price, cost = float(np.max(problem.contract.unit_cost)), problem.cost_now
    is_off = _are_apart(price, cost, _OTHER_PRICE)
    return UnitSlip.contract_price(**_compared(price, cost)) if is_off else None


def _storage(problem: Problem) -> Message | None:
    storing = float(np.min(problem.stock.holding_cost))
    if problem.period is None or storing <= problem.cost_now:
        return None
    return UnitSlip.holding_cost(period=problem.period)
