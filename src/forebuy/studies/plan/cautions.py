"""Signs that the advice follows from a slip in the scenario more than from the business."""

from __future__ import annotations

import numpy as np

from forebuy.messages.figures import percent
from forebuy.model import ChainCost, MeanRevertingCost, Problem
from forebuy.model.slips import slips
from forebuy.scenario import Scenario
from forebuy.scenario.slips import scenario_slips
from forebuy.studies.plan.situation import Situation

OFTEN = 0.02
_NEAR_BOUND = 1e-6
_FAR_FROM_HISTORY = 1.5


def cautions(now: Situation) -> list[str]:
    """A warning for each sign."""
    checks = (_price_on_bound, _cheap_shortage, _negative_demand, _cost_off_chain, _percentages)
    return [warning for check in checks if (warning := check(now))]


def likely_slips(problem: Problem, stated: Problem, scenario: Scenario | None) -> list[str]:
    """The slips of unit in `problem`, which is the `stated` one in the state that was asked for."""
    if scenario and scenario.cost_fit:
        return scenario_slips(problem, scenario.cost_history, scenario.cost_fit)
    return slips(problem, ("the scenario's cost", stated.cost_now))


def below_cost(now: Situation) -> str:
    """A warning if the price that was chosen does not pay for replacing what it sells."""
    price, is_selling = now.decision.price, now.decision.expected_demand > 0
    if now.problem.price is None or not is_selling or price >= now.cost * (1 - _NEAR_BOUND):
        return ""
    return (
        f"The plan sells below cost: it charges {now.money(price)}, and a unit costs "
        f"{now.money(now.cost)} today. That can be right to clear stock or to sit out a dear "
        "spell. If not, check that the stock, the prices and the costs are for the same unit."
    )


def cost_off_history(scenario: Scenario, now: Situation) -> tuple[str, ...]:
    """Warn if the cost may be in other units than a level that was fitted to the history."""
    fit, demand = scenario.cost_fit, scenario.demand_fit
    if fit is None or 1 / _FAR_FROM_HISTORY <= now.cost / fit.last_cost <= _FAR_FROM_HISTORY:
        return ()
    reverts = isinstance(fit.process, MeanRevertingCost)
    has_fitted_level = reverts and "long_run" not in scenario.tables["cost"]
    if not has_fitted_level and not (demand and demand.demand.pass_through):
        return ()
    fitted = "long-run level" if has_fitted_level else "demand curve"
    return (
        f"The cost of {now.money(now.cost)} is far from the history's last value of "
        f"{now.money(fit.last_cost)}. The fitted {fitted} is in the history's units, so the "
        "advice is wrong if the history is an index or in another unit or currency.",
    )


def _price_on_bound(now: Situation) -> str:
    low, high = map(float, now.problem.price_bounds(now.cost, now.period))
    if low == high:
        return ""
    if now.problem.price_is_free and now.decision.expected_demand <= 0:
        return (
            "At this price nothing is expected to sell. Check the demand curve and the price "
            "range against today's cost."
        )
    for name, bound, further in (("upper", high, "higher"), ("lower", low, "lower")):
        if abs(now.decision.price - bound) <= _NEAR_BOUND * (high - low):
            return (
                f"The price sits on its {name} bound of {now.money(bound)}, so the bound sets it. "
                f"The demand curve may favour a {further} one: check both."
            )
    return ""


def _cheap_shortage(now: Situation) -> str:
    problem, remedy = now.problem, "If that is not so, raise stock.shortage_cost."
    if problem.stock.target:
        return ""
    alpha, forward = problem.discount_factor, problem.forward
    preorder = np.inf
    if forward is not None and problem.can_preorder(now.period) and not problem.has_lead_times:
        preorder = float(forward.unit_cost(now.cost))
    if problem.loses_sales:
        highest_price = float(problem.price_bounds(now.cost, now.period)[1])
        # A cheaper pre-order that the plan does not take saves no sale.
        gives_up = now.counts(-now.spare) and not now.decision.forward_order
        if highest_price + now.penalty > (now.cost if gives_up else min(now.cost, preorder)):
            return ""
        lost = "so demand beyond the stock goes unmet"
        return f"Losing a sale is cheaper than buying for it, {lost}. {remedy}"
    at_the_end = alpha * problem.end.backlog_ratio
    later = at_the_end * now.next_cost if now.orders_last else min(alpha * now.next_cost, preorder)
    # With no spot channel, the choice is between this period's pre-order and the next one.
    waiting_pays = now.penalty + later <= now.cost if problem.spot.is_open else now.penalty == 0
    if waiting_pays:
        is_short = now.counts(-now.spare)
        result = "the plan runs short on purpose" if is_short else "the plan may let stock run out"
        return (
            f"Backlog is cheaper than buying: keeping a customer waiting costs only "
            f"{now.money(now.penalty)} a unit, so {result}. {remedy}"
        )
    if problem.periods is not None and problem.end.backlog_ratio < 1:
        last_penalty = float(problem.stock.penalty(now.cost, problem.periods - 1))
        if last_penalty + at_the_end * now.cost < now.cost:
            return (
                "At the end of the horizon backlog is cheaper than buying, so the profit counts "
                "sales that are never delivered. Set end.backlog_ratio to 1 to pay for them."
            )
    return ""


def _negative_demand(now: Situation) -> str:
    mean, variance = now.decision.expected_demand, now.demand_sd**2
    # By Cantelli's inequality, no distribution this narrow is often negative.
    if now.problem.demand.whole_units or variance <= OFTEN * (variance + mean**2):
        return ""
    chance = float(np.mean(now.demands < 0))
    if chance < OFTEN:
        return ""
    return (
        f"The noise makes demand negative {percent(chance, 0)} of the time, which counts as "
        "returned goods. Use gamma, lognormal or poisson noise, which is never negative."
    )


def _cost_off_chain(now: Situation) -> str:
    if not isinstance(now.problem.cost, ChainCost):
        return ""
    levels = now.problem.cost.levels_in(now.period)
    if levels.min() <= now.cost <= levels.max():
        return ""
    return (
        f"The cost of {now.money(now.cost)} lies outside the chain's levels "
        f"({now.money(levels.min())} to {now.money(levels.max())}), so the plan is certain that "
        "it will be back among them next period. Add levels that cover it."
    )


def _percentages(now: Situation) -> str:
    shares = {
        "annual_interest": now.problem.annual_interest or 0.0,
        "stock.holding_rate": now.problem.stock.holding_rate,
    }
    return " ".join(
        f"{key} = {share:g} means {percent(share, 0)}; for {share:g}%, give {share / 100:g}."
        for key, share in shares.items()
        if share >= 1
    )
