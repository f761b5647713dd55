"""Which quantities of an item to value, and their values."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forebuy.fit.demand import DemandFit
from forebuy.items.item import Item
from forebuy.items.offers import quote_on
from forebuy.messages import Message
from forebuy.messages.valuation import LineAim
from forebuy.model import PERIODS_PER_YEAR, Array, Problem
from forebuy.orders.valuation import demand as demands
from forebuy.orders.valuation import outlook
from forebuy.orders.valuation.by_period import by_period
from forebuy.orders.valuation.charging import suggested_price
from forebuy.orders.valuation.choice import least_in_packs
from forebuy.orders.valuation.cost_path import cost_of
from forebuy.orders.valuation.cover import Cover, Outcomes, usual_end
from forebuy.orders.valuation.drawing import draw_paths, path_count
from forebuy.orders.valuation.drivers import drivers_of
from forebuy.orders.valuation.forecast import ItemForecast
from forebuy.orders.valuation.on_paths import unit_costs
from forebuy.orders.valuation.own_order import OwnOrder, target_of
from forebuy.orders.valuation.pooling import Pooled, echelon
from forebuy.orders.valuation.recursion import needs_recursion
from forebuy.orders.valuation.result import PACE_DAYS, Valuation
from forebuy.orders.valuation.scenario import about_own_figures
from forebuy.periods import DAYS_A_YEAR, DAYS_IN
from forebuy.scenario import Scenario
from forebuy.solver import Policy, solve
from forebuy.studies.plan.orders import Order

_FEWER, _MORE = 32, 32
# Under a target, a unit short counts for at least this share of its cost, whatever its margin.
_LEAST_SHORTAGE = 0.25


class _Curve(NamedTuple):
    """The `quantities` with their values. The own choice is at `best`, and it `needed` so many."""

    quantities: Array
    outcomes: Outcomes
    gains: Array
    savings: Array
    best: int
    needed: float


def value_forecast(
    item: Item, scenario: Scenario, forecast: ItemForecast, tolerance: float, also: Sequence[float]
) -> Valuation:
    """Value a spread of whole packs and the quantities `also`, on what `item_scenario` gave."""
    item = echelon(item)
    problem, fit, silence = scenario.problem, forecast.fit, forecast.silence
    # A pool's paths do not depend on its price, and its policy needs to know what is stranded.
    pooled = _cover(item, forecast, problem, 0.0, tolerance) if item.pool else None
    policy, remarks = _policy(item, scenario, forecast, tolerance, pooled)
    price = float(policy.decide().price if policy else problem.list_price(problem.cost_now, 0))
    cover = pooled or _cover(item, forecast, problem, price, tolerance)
    own = OwnOrder(item, problem, cover, policy, forecast.is_stopped)
    quantities, outcomes, gains, savings, best, needed = _curve(own, also)
    if can_order := not item.supply.order_days[0]:
        kept = (quantities <= item.ceiling) | np.isin(quantities, also)
    else:
        kept, needed = np.isin(quantities, (0.0, *also)), 0.0
    last_day, planned = own.ahead.last_chance() if own.ahead else (None, 0.0)
    wastes, short = outcomes.waste + outcomes.later_waste, float(outcomes.short[best])
    suggested = suggested_price(item, fit, problem.now.price)
    new_price, price_gain = (None, None) if suggested else _price_change(item, problem, fit, price)
    paths, until, unit = cover.paths, usual_end(item.supply), unit_costs(item, problem, cover)
    demand = float(paths.expected(until))
    return Valuation(
        quantities=quantities[kept].tolist(),
        invoices=[_invoice(item, problem, each) for each in quantities[kept].tolist()],
        gains=gains[kept].tolist(),
        shortages=outcomes.unmet[kept].tolist(),
        wastes=np.maximum(wastes - wastes[0], 0.0)[kept].tolist(),
        best=best if can_order else 0,
        needed=needed,
        is_capped=bool(own.is_capped and can_order),
        if_doubtful_come=own.if_doubtful_come(),
        without_recalled=own.without_recalled(),
        covers_until=until,
        cover_demand=demand,
        order_up_to=cover.position + needed if needed else min(own.method.level, cover.position),
        safety_stock=0.0 if own.is_stopped else max(own.plain.stocked_to - demand, 0.0),
        as_needed=own.as_needed,
        savings=savings[kept].tolist(),
        last_day=last_day,
        planned_ahead=planned,
        suggested=suggested,
        runs_out=outlook.runs_out(cover),
        expiring=outlook.expiring(cover),
        fill_rate=1 - short / (float(cover.demand.mean()) or 1.0),
        service_level=1 - float(outcomes.stockouts[best]) / cover.periods,
        demand=outlook.daily_demand(cover) * DAYS_IN[problem.period or "week"],
        pace=paths.expected(PACE_DAYS).tolist(),
        drivers=drivers_of(item, forecast, paths, until),
        lost=float(cover.shorts.mean()) if cover.loses_sales else 0.0,
        has_policy=bool(policy),
        daily_holding=unit.holding / cover.period_days,
        shortage_worth=_worth(problem) if problem.stock.target else unit.owed + unit.lost,
        is_short_by_target=bool(problem.stock.target) and unit.lost <= 0,
        chance_short=float(np.mean(cover.shorts > 0)),
        short=float(cover.shorts.mean()),
        excess=outlook.excess(cover, item.pack_size),
        periods_seen=forecast.periods_seen,
        pooled=Pooled.of(item.pool, paths, cover.stranded) if item.pool else None,
        silent_weeks=forecast.silent_weeks,
        silence=silence.reading if silence else None,
        usual_weekly=silence.usual * 7 / DAYS_IN[item.sales.period or "week"] if silence else 0.0,
        stand_in_weight=forecast.weight,
        stand_in_weekly=forecast.guessed,
        price=problem.now.price,
        new_price=new_price,
        price_gain=price_gain,
        effects=list(forecast.effects),
        slips=(slips := scenario.slips),
        warnings=[
            *remarks,
            *_if_too_coarse(item, cover),
            *(w for w in scenario.warnings if w not in slips),
            *forecast.warnings,
            *(demands.warnings_for_a_buyer(fit, problem.price_is_free) if fit else ()),
        ],
    )


def _cover(
    item: Item, forecast: ItemForecast, problem: Problem, price: float, tolerance: float
) -> Cover:
    paths = draw_paths(item, forecast, problem, price, path_count(tolerance, target_of(problem)))
    period_days = round(DAYS_IN[problem.period or "week"])
    return Cover(paths, item.supply, max(-item.on_hand, 0.0), problem.loses_sales, period_days)


def _policy(
    item: Item, scenario: Scenario, forecast: ItemForecast, tolerance: float, pooled: Cover | None
) -> tuple[Policy | None, list[Message]]:
    """If the line needs one and can have one, with what a buyer should know of that."""
    if not needs_recursion(item, scenario.problem) or item.supply.order_days[0]:
        return None, []
    if not item.is_cost_known:
        return None, [LineAim.terms_need_a_cost()]
    if pooled and pooled.stranded:
        item, scenario = _without_stranded(item, scenario, pooled)
    if (found := by_period(item, scenario, forecast)).ignores_expiry:
        return None, [LineAim.terms_need_days()]
    with about_own_figures(item):
        policy = solve(found.scenario.problem, tolerance)
    return policy, [*found.gaps, *policy.warnings]


def _without_stranded(item: Item, scenario: Scenario, cover: Cover) -> tuple[Item, Scenario]:
    """What the stock in hand does not account for comes off the first open orders."""
    inventory, held = scenario.problem.now.inventory, float(round(cover.stranded_in_hand))
    if cover.loses_sales:
        held = min(held, inventory)
    rest, coming = round(cover.stranded) - held, []
    for order in sorted(item.supply.coming, key=lambda each: each.days):
        if order.units > rest:
            coming.append(order._replace(units=order.units - rest))
        rest = max(rest - order.units, 0.0)
    item = replace(item, supply=replace(item.supply, coming=tuple(coming)))
    return item, scenario.with_values({"now.inventory": inventory - held})


def _if_too_coarse(item: Item, cover: Cover) -> list[Message]:
    """A few months' errors say little of a few days', where the sales would tell more."""
    period, spacing = item.sales.period or "week", item.sales.rows.spacing
    is_longer = DAYS_IN[period] > max(2 * cover.days, DAYS_IN["week"], DAYS_IN[spacing or "day"])
    if not is_longer or item.sampled:
        return []
    return [LineAim.coarse_forecast(days=cover.days, period=period)]


def _invoice(item: Item, problem: Problem, amount: float) -> float:
    """At the better of the settings' price breaks and the quote's."""
    if not item.quotes:
        return amount * Order(problem, "spot", 0, problem.cost_now, amount).unit_cost
    quote = quote_on(item.quotes, item.supply.order_days[0])
    stated = Order(problem, "spot", 0, quote.tiers[0].unit_cost, amount).unit_cost
    return amount * min(stated, cost_of(quote, amount)) + float(quote.surcharge(amount))


def _curve(own: OwnOrder, also: Sequence[float]) -> _Curve:
    """The own choice moves from the need to the stock limits, and then as any offers say."""
    quantities, needed, ahead = np.union1d(_offered(own), also), own.needed, own.ahead
    outcomes = own.cover.outcomes(quantities)
    at_need, best = np.searchsorted(quantities, [needed, own.as_needed]).tolist()
    gains, savings = _gains(own, quantities, outcomes, at_need), 0 * quantities
    if best > at_need:
        # The buyer asks for this much stock, so holding it is no loss.
        gains[at_need:] = gains[at_need] + np.minimum(gains[at_need:] - gains[best], 0.0)
    if ahead and not own.item.supply.order_days[0]:
        gains, savings = ahead.values(quantities, outcomes, gains)
        best = int(np.searchsorted(quantities, ahead.order))
        needed = needed if ahead.order == own.as_needed else ahead.order
    return _Curve(quantities, outcomes, gains, savings, best, needed)


def _room(item: Item, cover: Cover) -> float:
    """How much more a line may be sent by its depot, or asked for to meet a supplier's terms."""
    if item.feeds:
        return max(cover.ample - cover.position, 0.0)
    return item.may_top_up * outlook.daily_demand(cover) * DAYS_A_YEAR


def _offered(own: OwnOrder) -> Array:
    """Nothing, and whole packs up to the own choice and the limits: all while they are few.

    Beyond each of those come more, as far as there is room.
    """
    item, method, ahead = own.item, own.method, own.ahead
    room = 0.0 if own.is_stopped else _room(item, own.cover)
    pack, least = item.pack_size, round(least_in_packs(item) / item.pack_size)
    extra = math.ceil(room / pack - 1e-9)
    # Steps that start at one pack and grow, as a top-up is mostly small.
    steps = np.arange(1, min(extra, _MORE) + 1)
    more = np.maximum(np.geomspace(1, max(extra, 1), len(steps)), steps)
    breaks = np.ceil(np.array([*method.breaks, *(ahead.breaks if ahead else ())]) / pack - 1e-9)
    packs = [breaks, breaks - 1]
    choices = [own.needed, own.as_needed, *([ahead.order] if ahead else [])]
    for top in {round(each / pack) for each in choices}:
        fewer = np.linspace(least, max(top, least), _FEWER if top else 0)
        packs += [fewer, np.array([top - 1, top]), max(top, least - 1) + more]
    if item.ceiling < np.concatenate(packs).max() * pack:
        top = round(item.ceiling / pack)
        packs += [np.linspace(least, top, _FEWER), np.array([top - 1])]
    counts = np.unique(np.concatenate(packs).round())
    amounts = (counts[counts >= least] * pack).round(9)
    return np.union1d([0.0, *choices], amounts[amounts <= method.largest * (1 + 1e-9)])


def _gains(own: OwnOrder, quantities: Array, outcomes: Outcomes, best: int) -> Array:
    """What each quantity gains over ordering nothing."""
    loss = own.method.losses(quantities, outcomes, best)
    if own.problem.stock.target:
        # A target's shortage cost may be next to nothing, but a customer who is let down is not.
        more = max(_worth(own.problem) - own.method.shortage_cost(float(quantities[best])), 0.0)
        loss += more * np.maximum(outcomes.unmet - outcomes.unmet[best], 0.0)
    return np.asarray(loss[0] - loss)


def _worth(problem: Problem) -> float:
    """The least that a unit short counts for under a target."""
    cost = problem.cost_now
    return max((problem.now.price or 0.0) - cost, 0.0) or _LEAST_SHORTAGE * cost


def _price_change(
    item: Item, problem: Problem, fit: DemandFit | None, planned: float
) -> tuple[float | None, float | None]:
    """The price that the settings lead to; or else a suggestion, and its gain a year."""
    if not (price := problem.now.price):
        return None, None
    is_given = problem.price is not None and problem.price.fixed is not None
    if not is_given and not math.isclose(planned, price):
        return planned, None
    if not fit or not (found := demands.better_price(fit, price, item.unit_cost)):
        return None, None
    return found.price, found.gain * PERIODS_PER_YEAR[fit.period or problem.period or "week"]
