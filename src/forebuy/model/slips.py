"""Figures so far apart that one is probably in another unit. Finding them takes no solve."""

from __future__ import annotations

import math

import numpy as np

from forebuy.messages import setting
from forebuy.messages.figures import money, number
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


def slips(problem: Problem, usual_cost: tuple[str, float] | None = None) -> list[str]:
    """A warning for each likely slip. `usual_cost` is the name and level of a cost from outside."""
    if not problem.cost_now:
        return []
    cost = _cost(problem, usual_cost) or _cost(problem, _modelled_cost(problem))
    # A slip in the cost puts every other figure out of line too.
    checks = () if cost else (_price, _last_price, _preorder, _contract, _storage)
    return list(filter(None, [cost, *(check(problem) for check in checks)]))


def likely_slip(one: float, other: float) -> str:
    """What would explain the gap between two positive figures."""
    ratio = max(one / other, other / one)
    # Cents are by far the commonest slip, so they get the benefit of a wide doubt.
    if 60 <= ratio <= 150:
        return _FACTORS[100]
    nearest = min(_FACTORS, key=lambda factor: abs(math.log(ratio / factor)))
    is_near = abs(math.log(ratio / nearest)) <= math.log(_NEAR_A_FACTOR)
    return _FACTORS[nearest] if is_near else "another unit, pack or currency"


def price_against_cost(price: float, cost: float, currency: str = "") -> str:
    """A warning if a selling price is far above the cost, or below it."""
    if min(price, cost) <= 0 or cost <= price < _PRICE_OVER_COST * cost:
        return ""
    sold, bought = money(price, currency), money(cost, currency)
    if price > cost:
        return (
            f"The selling price of {sold} is {_times(price, cost)} the cost of {bought}. Are the "
            "prices in cents, or for a whole pack? Give them in the cost's money and unit."
        )
    slip = "in cents" if 20 <= cost / price <= 150 else "for a larger unit, such as a pack"
    return (
        f"The plan sells below cost: the price of {sold} does not cover the cost of {bought}. "
        f"Is the cost {slip}? Give prices and costs in the same money and unit."
    )


def _times(one: float, other: float) -> str:
    ratio = float(f"{max(one / other, other / one):.2g}")
    return f"{number(ratio)} times" if one > other else f"1/{number(ratio)} of"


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


def _cost(problem: Problem, usual: tuple[str, float] | None) -> str:
    today = problem.cost_now
    if usual is None or not _are_apart(today, usual[1], _OTHER_COST):
        return ""
    name, level = usual
    return (
        f"Today's cost of {money(today, problem.currency)} is {_times(today, level)} {name} of "
        f"{money(level, problem.currency)}. Is it {likely_slip(today, level)}? Give "
        f"{setting('now.cost')} in the same money and unit as the other costs and the prices."
    )


def _price(problem: Problem) -> str:
    if problem.price is None:
        return ""
    cost = problem.cost_now
    highest = float(problem.price_bounds(cost)[1])
    if highest < cost:
        cheapest = min(_cheapest(problem), cost)
        return price_against_cost(highest, cost, problem.currency) if highest < cheapest else ""
    return price_against_cost(max(float(problem.list_price(cost, 0)), cost), cost, problem.currency)


def _cheapest(problem: Problem) -> float:
    """The least that a unit may be expected to cost: stock can be sold while spot is dear."""
    cost = problem.cost_now
    costs = [float(problem.unit_cost(name, cost)) for name in problem.open_channels]
    return min([float(problem.cost.expected_next(cost, 0)), *costs])


def _last_price(problem: Problem) -> str:
    if problem.price is None or (last := problem.now.price) is None:
        return ""
    nearest = float(np.clip(last, *problem.price_bounds(problem.cost_now)))
    if not _are_apart(last, nearest, _OTHER_PRICE):
        return ""
    return (
        f"The price until now is {_times(last, nearest)} the nearest allowed price. Is it "
        f"{likely_slip(last, nearest)}? Check {setting('now.price')}."
    )


def _preorder(problem: Problem) -> str:
    if (forward := problem.forward) is None or not forward.is_open:
        return ""
    share = float(forward.unit_cost(problem.cost_now)) / problem.cost_now
    if 1 / _PREORDER <= share <= _PREORDER * _OTHER_COST:
        return ""
    ratio, said = (
        forward.cost_ratio,
        f"A pre-order costs {number(100 * share, 3)}% of the spot cost.",
    )
    if ratio < 1 / _PREORDER:
        return (
            f"{said} Is that the discount? Give {setting('forward.cost_ratio')} as what is paid: "
            f"for {number(100 * ratio, 3)}% off, that is {number(100 - 100 * ratio)}% "
            f"({number(1 - ratio)} of the cost)."
        )
    if ratio > _PREORDER:
        return (
            f"{said} Is {setting('forward.cost_ratio')} a percentage or a price, and not a share?"
        )
    return f"{said} Is {setting('forward.premium')} in cents, or for a whole order?"


def _contract(problem: Problem) -> str:
    if problem.contract is None or not np.any(problem.contract.quantity):
        return ""
    price, cost = float(np.max(problem.contract.unit_cost)), problem.cost_now
    if not _are_apart(price, cost, _OTHER_PRICE):
        return ""
    return (
        f"The contract's price is {_times(price, cost)} the spot cost. Is it "
        f"{likely_slip(price, cost)}? Check {setting('contract.unit_cost')}."
    )


def _storage(problem: Problem) -> str:
    storing = float(np.min(problem.stock.holding_cost))
    if problem.period is None or storing <= problem.cost_now:
        return ""
    return (
        f"Storing a unit for a {problem.period} costs more than buying it. Is "
        f"{setting('stock.holding_cost')} in cents, a percentage, or for the whole store?"
    )
