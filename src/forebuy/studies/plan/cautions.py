"""The checks behind a plan's warnings."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from forebuy.messages import Mention, Message, joined
from forebuy.messages.plan import PlanCost, PlanInput, PlanPrice, PlanShortage, PlanSupply
from forebuy.model import ChainCost, MeanRevertingCost, Problem
from forebuy.model.slips import slips
from forebuy.scenario import Scenario
from forebuy.scenario.slips import scenario_slips
from forebuy.studies.outlook import has_expected_path, longest_lead_time, shortest_sound_horizon
from forebuy.studies.plan import service
from forebuy.studies.plan.situation import Situation
from forebuy.studies.plan.supply_words import rounded_chance
from forebuy.studies.plan.what_if import NoView

_OFTEN, _LIKELY = 0.02, 0.25
_NEAR_BOUND = 1e-6
_FAR_FROM_HISTORY = 1.5
_NAMED_ORDERS = 3


def cautions(now: Situation) -> Iterator[Message]:
    """The warnings that need only the problem and the decision."""
    supply = (_overdue, _short_horizon, _due_after_horizon, _running_out, service.missed_target)
    inputs = (_price_on_bound, _cheap_shortage, _negative_demand, _cost_off_chain, _percentages)
    for check in (*supply, _lots_on_one_channel, *inputs):
        yield from check(now)


def likely_slips(
    problem: Problem, stated: Problem, scenario: Scenario | None
) -> tuple[Message, ...]:
    """The slips of unit in `problem`, which is the `stated` one in the state that was asked for."""
    if scenario and scenario.cost_fit:
        return tuple(scenario_slips(problem, scenario.cost_history, scenario.cost_fit))
    return tuple(slips(problem, ("the scenario's cost", stated.cost_now)))


def still_assumed(now: Situation, assumed: Mapping[str, Any]) -> Iterator[Message]:
    """The figures that `fit` guessed. A cost comes first, as everything else follows from it."""
    others = dict(assumed)
    if "cost.level" in others:
        yield PlanInput.assumed_cost(cost=others.pop("cost.level"), currency=now.problem.currency)
    if others:
        figures = (
            Mention("key", key, f'"{value}"' if isinstance(value, str) else str(value))
            for key, value in others.items()
        )
        yield PlanInput.assumed_figures(values=others, figures=joined(figures, ", "))


def below_cost(now: Situation) -> Iterator[Message]:
    """A price that does not pay for replacing what it sells."""
    price, is_selling = now.decision.price, now.decision.expected_demand > 0
    if now.problem.price is not None and is_selling and price < now.cost * (1 - _NEAR_BOUND):
        yield PlanPrice.below_cost(price=price, cost=now.cost, currency=now.problem.currency)


def cost_off_history(scenario: Scenario, now: Situation) -> Iterator[Message]:
    """A cost that may be in other units than a level that was fitted to the history."""
    fit, demand = scenario.cost_fit, scenario.demand_fit
    if fit is None or 1 / _FAR_FROM_HISTORY <= now.cost / fit.last_cost <= _FAR_FROM_HISTORY:
        return
    reverts = isinstance(fit.process, MeanRevertingCost)
    has_fitted_level = reverts and "long_run" not in scenario.tables["cost"]
    if has_fitted_level or (demand and demand.demand.pass_through):
        fitted = "long-run level" if has_fitted_level else "demand curve"
        yield PlanCost.far_from_history(
            cost=now.cost, last=fit.last_cost, fitted=fitted, currency=now.problem.currency
        )


def rests_on_forecast(now: Situation, neutral: NoView | None) -> Iterator[Message]:
    """Advice that is far from what it would be with no view on the cost."""
    if neutral is None or not neutral.is_large:
        return
    problem, amount = now.problem, abs(neutral.extra_ordered)
    yield PlanCost.rests_on_forecast(
        amount=amount,
        unit=problem.unit,
        side="more" if neutral.extra_ordered > 0 else "fewer",
        worth=amount * now.cost,
        currency=problem.currency,
        check=PlanCost.check_path() if has_expected_path(problem) else PlanCost.check_by_backtest(),
    )


def _overdue(now: Situation) -> Iterator[Message]:
    problem = now.problem
    late = [each for each in problem.now.dated_orders if each.quantity and each.date < problem.date]
    if late:
        named = "; ".join(f"{now.quantity(o.quantity)} due {o.date}" for o in late[:_NAMED_ORDERS])
        more = f", and {len(late) - _NAMED_ORDERS} more" if len(late) > _NAMED_ORDERS else ""
        yield PlanSupply.overdue(count=len(late), orders=named + more, period=now.period_word)


def _short_horizon(now: Situation) -> Iterator[Message]:
    horizon, enough = now.problem.periods, shortest_sound_horizon(now.problem)
    if horizon is not None and horizon < enough:
        lead = longest_lead_time(now.problem)
        effect = (
            PlanSupply.none_placed()
            if horizon <= lead - bool(now.problem.delivery_day.share)
            else PlanSupply.orders_held_down()
        )
        yield PlanSupply.short_horizon(
            horizon=horizon, lead_time=lead, enough=enough, period=now.period_word, effect=effect
        )


def _due_after_horizon(now: Situation) -> Iterator[Message]:
    ignored = sum(now.problem.open_orders[now.period :]) - now.state.on_order.sum()
    if ignored > 1e-9 * sum(now.problem.open_orders):
        yield PlanSupply.due_after_horizon(amount=ignored, unit=now.problem.unit)


def _lots_on_one_channel(now: Situation) -> Iterator[Message]:
    problem = now.problem
    if len(problem.open_channels) < 2:
        return
    for bound, free in (now.orders, now.orders[::-1]):
        lot = problem.open_channels[bound.channel].lot_size
        is_one_unit = problem.demand.whole_units and lot == 1
        if lot and not is_one_unit and problem.open_channels[free.channel].lot_size is None:
            key = Mention("key", f"{free.channel}.lot_size")
            yield PlanSupply.lots_on_one_channel(
                bound=bound.name, free=free.name, lot=lot, unit=problem.unit, key=key
            )


def _running_out(now: Situation) -> Iterator[Message]:
    if now.problem.has_lead_times and (chance := now.chance_of_running_out) >= _LIKELY:
        yield PlanShortage.before_delivery(chance=chance, rounded=rounded_chance(chance))


def _price_on_bound(now: Situation) -> Iterator[Message]:
    problem, currency = now.problem, now.problem.currency
    low, high = map(float, problem.price_bounds(now.cost, now.period))
    if low == high:
        return
    if problem.price_is_free and now.decision.expected_demand <= 0:
        yield PlanPrice.sells_nothing()
        return
    for side, bound, further in (("upper", high, "higher"), ("lower", low, "lower")):
        if abs(now.decision.price - bound) <= _NEAR_BOUND * (high - low):
            yield PlanPrice.on_bound(side=side, bound=bound, further=further, currency=currency)


def _cheap_shortage(now: Situation) -> Iterator[Message]:
    problem = now.problem
    if problem.stock.target:
        return
    alpha, forward = problem.discount_factor, problem.forward
    preorder = np.inf
    if forward is not None and problem.can_preorder(now.period) and not problem.has_lead_times:
        preorder = float(forward.unit_cost(now.cost))
    if problem.loses_sales:
        highest_price = float(problem.price_bounds(now.cost, now.period)[1])
        # A cheaper pre-order that the plan does not take saves no sale.
        gives_up = now.is_short and not now.decision.forward_order
        if highest_price + now.penalty <= (now.cost if gives_up else min(now.cost, preorder)):
            yield PlanShortage.cheap_lost_sale()
        return
    at_the_end = alpha * problem.end.backlog_ratio
    later = at_the_end * now.next_cost if now.orders_last else min(alpha * now.next_cost, preorder)
    # With no spot channel, the choice is between this period's pre-order and the next one.
    waiting_pays = now.penalty + later <= now.cost if problem.spot.is_open else now.penalty == 0
    if waiting_pays:
        effect = "runs short on purpose" if now.is_short else "may let stock run out"
        yield PlanShortage.cheap_backlog(
            penalty=now.penalty, currency=problem.currency, effect=effect
        )
    elif problem.periods is not None and problem.end.backlog_ratio < 1:
        last_penalty = float(problem.stock.penalty(now.cost, problem.periods - 1))
        if last_penalty + at_the_end * now.cost < now.cost:
            yield PlanShortage.cheap_final_backlog()


def _negative_demand(now: Situation) -> Iterator[Message]:
    mean, variance = now.decision.expected_demand, now.demand_sd**2
    # By Cantelli's inequality, no distribution this narrow is often negative.
    if now.problem.demand.whole_units or variance <= _OFTEN * (variance + mean**2):
        return
    if (chance := float(np.mean(now.demands < 0))) >= _OFTEN:
        yield PlanInput.negative_demand(chance=chance)


def _cost_off_chain(now: Situation) -> Iterator[Message]:
    if not isinstance(now.problem.cost, ChainCost):
        return
    levels = now.problem.cost.levels_in(now.period)
    if not levels.min() <= now.cost <= levels.max():
        yield PlanCost.outside_chain(
            cost=now.cost, lowest=levels.min(), highest=levels.max(), currency=now.problem.currency
        )


def _percentages(now: Situation) -> Iterator[Message]:
    rates = {
        "annual_interest": now.problem.annual_interest or 0.0,
        "stock.holding_rate": now.problem.stock.holding_rate,
    }
    if high := {key: rate for key, rate in rates.items() if rate >= 1}:
        readings = (
            PlanInput.percentage(key=Mention("key", key, f"{rate:g}"), share=rate, meant=rate / 100)
            for key, rate in high.items()
        )
        yield PlanInput.percentages(values=high, readings=joined(readings))
