"""Which quantities of an item to value, and their values."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from forebuy.fit.demand import DemandFit
from forebuy.items.item import Item, Target
from forebuy.items.offers import quote_on
from forebuy.messages import Message
from forebuy.messages.valuation import LineAim
from forebuy.model import PERIODS_PER_YEAR, Array, Problem
from forebuy.orders.inputs.settings import MOST_YEARS
from forebuy.orders.valuation import demand as demands
from forebuy.orders.valuation import outlook
from forebuy.orders.valuation.ahead import Ahead, Limits
from forebuy.orders.valuation.by_period import by_period
from forebuy.orders.valuation.charging import suggested_price
from forebuy.orders.valuation.choice import in_packs, least_in_packs
from forebuy.orders.valuation.cost_path import cost_of, has_offers
from forebuy.orders.valuation.cover import Cover, Outcomes
from forebuy.orders.valuation.drawing import draw_paths, path_count
from forebuy.orders.valuation.drivers import drivers_of
from forebuy.orders.valuation.forecast import ItemForecast
from forebuy.orders.valuation.on_paths import ByPaths, unit_costs
from forebuy.orders.valuation.pooling import Pooled, echelon
from forebuy.orders.valuation.recursion import ByPolicy, needs_recursion
from forebuy.orders.valuation.result import PACE_DAYS, Valuation
from forebuy.orders.valuation.scenario import about_own_figures, item_scenario
from forebuy.periods import DAYS_A_YEAR, DAYS_IN
from forebuy.scenario import Scenario
from forebuy.solver import Policy, solve
from forebuy.studies.plan.orders import Order

_FEWER, _MORE = 32, 32
_LIFETIME_YEARS = 10
# Under a target, a unit short counts for at least this share of its cost, whatever its margin.
_LEAST_SHORTAGE = 0.25


def value_quantities(item: Item, tolerance: float, also: Sequence[float] = ()) -> Valuation:
    """Forecast the item, and value a spread of whole packs and the quantities `also`."""
    return value_forecast(item, *item_scenario(item), tolerance, also)


def value_forecast(
    item: Item,
    scenario: Scenario,
    forecast: ItemForecast,
    tolerance: float,
    also: Sequence[float] = (),
) -> Valuation:
    """`value_quantities`, for an item whose `scenario` and `forecast` have been made."""
    item = echelon(item)
    problem, supply, fit, silence = scenario.problem, item.supply, forecast.fit, forecast.silence
    policy, remarks = _policy(item, scenario, forecast, tolerance)
    price = float(policy.decide().price if policy else problem.list_price(problem.cost_now, 0))
    cover = _cover(item, forecast, problem, price, tolerance)
    paths = cover.paths
    method, is_stopped = _method(item, problem, cover, policy), forecast.is_stopped
    needed = _within_reason(item, cover, method.order, is_stopped)
    is_capped = needed < method.order
    ahead = None if is_stopped or is_capped else _ahead(item, problem, cover, method, needed)
    offered = _offered(
        item, cover, method, needed, ahead, 0.0 if is_stopped else _room(item, cover)
    )
    quantities = np.union1d(offered, also)
    outcomes, best = cover.outcomes(quantities), int(np.searchsorted(quantities, needed))
    gains, savings = _gains(problem, method, quantities, outcomes, best), 0 * quantities
    as_needed = _within_limits(item, method, needed)
    limited = int(np.searchsorted(quantities, as_needed))
    if limited > best:
        # The buyer asks for this much stock, so holding it is no loss.
        gains[best:] = gains[best] + np.minimum(gains[best:] - gains[limited], 0.0)
    if ahead and not supply.order_days[0]:
        gains, savings = ahead.values(quantities, outcomes, gains)
        limited = int(np.searchsorted(quantities, ahead.order))
        needed = needed if ahead.order == as_needed else ahead.order
    last_day, planned = ahead.last_chance() if ahead else (None, 0.0)
    if supply.order_days[0]:
        kept, chosen, needed = np.isin(quantities, (0.0, *also)), 0, 0.0
    else:
        kept, chosen = (quantities <= item.ceiling) | np.isin(quantities, also), limited
    wastes, short = outcomes.waste + outcomes.later_waste, float(outcomes.short[limited])
    suggested = suggested_price(item, fit, problem.now.price)
    new_price, price_gain = (None, None) if suggested else _price_change(item, problem, fit, price)
    until = supply.order_days[1] + round(float(np.mean(supply.lead_days)))
    level = (method if isinstance(method, ByPaths) else _by_paths(item, problem, cover)).stocked_to
    unit = unit_costs(item, problem, cover)
    return Valuation(
        quantities=quantities[kept].tolist(),
        invoices=[_invoice(item, problem, each) for each in quantities[kept].tolist()],
        gains=gains[kept].tolist(),
        shortages=outcomes.unmet[kept].tolist(),
        wastes=np.maximum(wastes - wastes[0], 0.0)[kept].tolist(),
        best=chosen,
        needed=needed,
        is_capped=bool(is_capped and not supply.order_days[0]),
        if_doubtful_come=_if_doubtful_come(item, problem, cover, method, is_stopped),
        without_recalled=_without_recalled(item, problem, cover, method, is_stopped),
        covers_until=until,
        cover_demand=float(paths.expected(until)),
        order_up_to=cover.position + needed if needed else min(method.level, cover.position),
        safety_stock=0.0 if is_stopped else max(level - float(paths.expected(until)), 0.0),
        as_needed=as_needed,
        savings=savings[kept].tolist(),
        last_day=last_day,
        planned_ahead=planned,
        suggested=suggested,
        runs_out=outlook.runs_out(cover),
        expiring=outlook.expiring(cover),
        fill_rate=1 - short / (float(cover.demand.mean()) or 1.0),
        service_level=1 - float(outcomes.stockouts[limited]) / cover.periods,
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
    paths = draw_paths(item, forecast, problem, price, path_count(tolerance, _target(problem)))
    period_days = round(DAYS_IN[problem.period or "week"])
    return Cover(paths, item.supply, max(-item.on_hand, 0.0), problem.loses_sales, period_days)


def _policy(
    item: Item, scenario: Scenario, forecast: ItemForecast, tolerance: float
) -> tuple[Policy | None, list[Message]]:
    """If the line needs one and can have one, with what a buyer should know of that."""
    if not needs_recursion(item, scenario.problem) or item.supply.order_days[0]:
        return None, []
    if not item.is_cost_known:
        return None, [LineAim.terms_need_a_cost()]
    if item.supply.elsewhere is not None:
        stranded = round(_cover(item, forecast, scenario.problem, 0.0, tolerance).stranded)
        scenario = scenario.with_values(
            {"now.inventory": scenario.problem.now.inventory - stranded}
        )
    if (found := by_period(item, scenario, forecast)).ignores_expiry:
        return None, [LineAim.terms_need_days()]
    with about_own_figures(item):
        policy = solve(found.scenario.problem, tolerance)
    return policy, [*found.gaps, *policy.warnings]


def _if_too_coarse(item: Item, cover: Cover) -> list[Message]:
    """A few months' errors say little of a few days', where the sales would tell more."""
    period, spacing = item.sales.period or "week", item.sales.rows.spacing
    is_longer = DAYS_IN[period] > max(2 * cover.days, DAYS_IN["week"], DAYS_IN[spacing or "day"])
    if not is_longer or item.sampled:
        return []
    return [LineAim.coarse_forecast(days=cover.days, period=period)]


def _target(problem: Problem) -> Target | None:
    return cast(Target | None, problem.stock.target)


def _method(
    item: Item, problem: Problem, cover: Cover, policy: Policy | None = None
) -> ByPaths | ByPolicy:
    return ByPolicy(policy, cover, item.pack_size) if policy else _by_paths(item, problem, cover)


def _by_paths(item: Item, problem: Problem, cover: Cover) -> ByPaths:
    unit = unit_costs(item, problem, cover)
    return ByPaths(cover, unit, _target(problem), item.pack_size, least_in_packs(item))


def _ahead(
    item: Item, problem: Problem, cover: Cover, method: ByPaths | ByPolicy, needed: float
) -> Ahead | None:
    """If the line has offers to weigh. No price takes its order below its target or minimum."""
    if not (has_offers(item) and item.is_cost_known and outlook.daily_demand(cover)):
        return None
    if item.is_left or not problem.terms("spot", 0).is_open:
        return None
    plain = method if isinstance(method, ByPaths) else _by_paths(item, problem, cover)
    as_needed, most = _within_limits(item, method, needed), item.ceiling
    if day := item.supply.order_days[0]:
        most = max(item.max_stock - cover.position + float(cover.paths.expected(day)), 0.0)
        as_needed = min(needed, most)
    fewest = min(max(plain.for_target, item.floor), as_needed)
    most = min(most, method.largest, problem.terms("spot", 0).largest)
    return Ahead(item, problem, cover, plain.aim, Limits(fewest, as_needed, most))


def _invoice(item: Item, problem: Problem, amount: float) -> float:
    """At the better of the settings' price breaks and the quote's."""
    if not item.quotes:
        return amount * Order(problem, "spot", 0, problem.cost_now, amount).unit_cost
    quote = quote_on(item.quotes, item.supply.order_days[0])
    stated = Order(problem, "spot", 0, quote.tiers[0].unit_cost, amount).unit_cost
    return amount * min(stated, cost_of(quote, amount)) + float(quote.surcharge(amount))


def _within_reason(item: Item, cover: Cover, order: float, is_stopped: bool) -> float:
    """The `order`, short of stocking a dead item, or years of a slow one by default."""
    owed, least, pack = max(-cover.position, 0.0), least_in_packs(item), item.pack_size
    room = owed if is_stopped else math.inf
    if item.is_target_assumed and not is_stopped:
        room = outlook.room(cover, MOST_YEARS)
        if not owed and least > max(outlook.room(cover, _LIFETIME_YEARS), 1):
            return 0.0
    if room >= order:
        return order
    return min(order, max(in_packs(room, pack), least)) if room > 0 else 0.0


def _if_doubtful_come(
    item: Item, problem: Problem, cover: Cover, method: ByPaths | ByPolicy, is_stopped: bool
) -> float | None:
    """The item's own choice if the orders that are far overdue did come."""
    if not (supply := cover.supply).doubtful:
        return None
    hoped = cover.with_supply(replace(supply, coming=(*supply.coming, *supply.doubtful)))
    return _order_on(hoped, item, problem, method, hoped.position - cover.position, is_stopped)


def _without_recalled(
    item: Item, problem: Problem, cover: Cover, method: ByPaths | ByPolicy, is_stopped: bool
) -> float | None:
    """The item's own choice if the orders that no export has were never sent."""
    if not (supply := cover.supply).recalled:
        return None
    coming = tuple((Counter(supply.coming) - Counter(supply.recalled)).elements())
    bare = cover.with_supply(replace(supply, coming=coming))
    order = _order_on(bare, item, problem, method, bare.position - cover.position, is_stopped)
    if is_stopped or supply.order_days[0] or not has_offers(item):
        return order
    ahead = _ahead(item, problem, bare, _by_paths(item, problem, bare), order)
    return ahead.order if ahead else order


def _order_on(
    cover: Cover,
    item: Item,
    problem: Problem,
    method: ByPaths | ByPolicy,
    more: float,
    is_stopped: bool,
) -> float:
    """The own choice on a `cover` that has so many units `more` on order than the `method` knew."""
    if cover.supply.order_days[0]:
        return 0.0
    if isinstance(method, ByPaths) or (more < 0 and not method.order):
        order = _method(item, problem, cover).order
    else:
        rest = in_packs(method.order - more, item.pack_size)
        order = max(rest, least_in_packs(item)) if rest > 0 else 0.0
    return _within_reason(item, cover, order, is_stopped)


def _within_limits(item: Item, method: ByPaths | ByPolicy, order: float) -> float:
    """The `order`, moved to the minimum or maximum stock as far as the supplier's terms allow."""
    aim = min(max(order, item.floor), item.ceiling)
    if aim <= max(order, method.largest):
        return aim
    most = -in_packs(-method.largest, item.pack_size)
    return max(order, most if most >= least_in_packs(item) else 0.0)


def _room(item: Item, cover: Cover) -> float:
    """How much more a line may be sent by its depot, or asked for to meet a supplier's terms."""
    if item.feeds:
        return max(cover.ample - cover.position, 0.0)
    return item.may_top_up * outlook.daily_demand(cover) * DAYS_A_YEAR


def _offered(
    item: Item,
    cover: Cover,
    method: ByPaths | ByPolicy,
    needed: float,
    ahead: Ahead | None,
    room: float,
) -> Array:
    """Nothing, and whole packs up to the own choice and the limits: all while they are few.

    Beyond each of those come more, up to so many units of `room`.
    """
    pack, least = item.pack_size, round(least_in_packs(item) / item.pack_size)
    extra = math.ceil(room / pack - 1e-9)
    # Steps that start at one pack and grow, as a top-up is mostly small.
    steps = np.arange(1, min(extra, _MORE) + 1)
    more = np.maximum(np.geomspace(1, max(extra, 1), len(steps)), steps)
    breaks = np.ceil(np.array([*method.breaks, *(ahead.breaks if ahead else ())]) / pack - 1e-9)
    packs = [breaks, breaks - 1]
    own = [needed, _within_limits(item, method, needed), *([ahead.order] if ahead else [])]
    for top in {round(each / pack) for each in own}:
        fewer = np.linspace(least, max(top, least), _FEWER if top else 0)
        packs += [fewer, np.array([top - 1, top]), max(top, least - 1) + more]
    if item.ceiling < np.concatenate(packs).max() * pack:
        top = round(item.ceiling / pack)
        packs += [np.linspace(least, top, _FEWER), np.array([top - 1])]
    counts = np.unique(np.concatenate(packs).round())
    amounts = (counts[counts >= least] * pack).round(9)
    return np.union1d([0.0, *own], amounts[amounts <= method.largest * (1 + 1e-9)])


def _gains(
    problem: Problem, method: ByPaths | ByPolicy, quantities: Array, outcomes: Outcomes, best: int
) -> Array:
    """What each quantity gains over ordering nothing."""
    loss = method.losses(quantities, outcomes, best)
    if problem.stock.target:
        # A target's shortage cost may be next to nothing, but a customer who is let down is not.
        more = max(_worth(problem) - method.shortage_cost(float(quantities[best])), 0.0)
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
