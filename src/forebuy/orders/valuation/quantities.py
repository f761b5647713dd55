"""Which quantities of an item to value, and their values by its policy."""

import math
from collections.abc import Sequence

import numpy as np

from forebuy.evaluate.state import State
from forebuy.fit.demand import DemandFit
from forebuy.items.item import Item
from forebuy.model import PERIODS_PER_YEAR, Array, Problem
from forebuy.model.capacity import room_on_arrival
from forebuy.orders.inputs.settings import MOST_YEARS
from forebuy.orders.valuation import demand as demands
from forebuy.orders.valuation.forecast import ItemForecast
from forebuy.orders.valuation.outlook import StockOutlook
from forebuy.orders.valuation.result import IDLE_WEEKS, Valuation
from forebuy.orders.valuation.scenario import about_own_figures, item_scenario
from forebuy.periods import DAYS_IN
from forebuy.solver import Decision, Policy, solve
from forebuy.studies.plan.orders import Order

_FEWER, _MORE = 32, 32
_LIFETIME_YEARS = 10


def value_quantities(item: Item, tolerance: float, also: Sequence[float] = ()) -> Valuation:
    """Solve the item's problem, and value a spread of whole packs and the quantities `also`."""
    scenario, forecast = item_scenario(item)
    problem, pack = scenario.problem, item.pack_size
    with about_own_figures(item):
        policy = solve(problem, tolerance)
    decision, fit, silence = policy.decide(), forecast.fit, forecast.silence
    is_stopped = _is_stopped(forecast)
    outlook = StockOutlook(problem, decision.price)
    own = _within_reason(item, outlook, decision, is_stopped)
    # Valuing larger orders takes another solve, which only a supplier's threshold calls for.
    may_grow = item.may_top_up and not is_stopped
    most_extra = outlook.mean * outlook.periods_a_year if may_grow else 0.0
    # The limits are valued too, with the packs around them.
    aims = [own, item.floor] if item.floor > own else [own]
    offered = np.concatenate([_quantities(problem, decision, x, pack, most_extra) for x in aims])
    if item.ceiling < offered.max():
        offered = np.append(offered, _quantities(problem, decision, item.ceiling, pack, 0.0))
    quantities = np.union1d(offered, also)
    worth, shorts = policy._order_values(quantities), outlook.short_on_arrival(quantities)
    best = _best(quantities, worth, own, pack)
    needed, gains = (
        float(quantities[best]),
        _gains(policy, outlook, quantities, worth, shorts, best),
    )
    aim = min(max(needed, item.floor), item.ceiling)
    limited = int(np.searchsorted(quantities, aim, "right")) - 1
    if limited > best:
        # The buyer asks for this much stock, so holding it is no loss.
        gains[best:] = gains[best] + np.minimum(gains[best:] - gains[limited], 0.0)
    kept = (quantities <= item.ceiling) | np.isin(quantities, also)
    quantities, gains, shorts = quantities[kept], gains[kept], shorts[kept]
    orders = [Order(problem, "spot", 0, problem.cost_now, each) for each in quantities.tolist()]
    chance, short = outlook.short_before_arrival()
    new_price, price_gain = _price_change(problem, fit, decision)
    supply, a_day = item.supply, outlook.mean / DAYS_IN[problem.period or "week"]
    until = supply.order_days[:2][-1] + round(float(np.mean(supply.lead_days)))
    return Valuation(
        quantities=quantities.tolist(),
        invoices=[order.amount * order.unit_cost for order in orders],
        gains=gains.tolist(),
        shortages=shorts.tolist(),
        wastes=[0.0] * len(quantities),
        if_doubtful_come=None,
        covers_until=until,
        cover_demand=a_day * until,
        order_up_to=item.on_hand + sum(item.on_order) + needed,
        runs_out=int(max(item.on_hand, 0.0) / a_day) if chance >= 0.5 and a_day else None,
        expiring=0.0,
        best=limited,
        needed=needed,
        is_capped=bool(needed < decision.spot_order - pack / 2 and own < decision.spot_order),
        demand=outlook.mean,
        chance_short=chance,
        short=short,
        excess=outlook.excess(pack),
        periods_seen=len(fit.frame) if fit else 0,
        silent_weeks=forecast.silent_weeks,
        silence=silence.reading if silence else None,
        usual_weekly=silence.usual * 7 / DAYS_IN[item.sales.period or "week"] if silence else 0.0,
        stand_in_weight=forecast.weight,
        stand_in_weekly=forecast.guessed,
        price=problem.now.price,
        new_price=new_price,
        price_gain=price_gain,
        effects=list(forecast.effects),
        slips=scenario.slips,
        warnings=[
            *policy.warnings,
            *(w for w in scenario.warnings if w not in scenario.slips),
            *forecast.warnings,
            *(demands.warnings_for_a_buyer(fit, problem.price_is_free) if fit else ()),
        ],
    )


def own_order(item: Item, forecast: ItemForecast, policy: Policy) -> float:
    """The choice that `value_quantities` makes from this `policy`, without valuing the others."""
    if item.is_left:
        return 0.0
    problem, decision, pack = policy.problem, policy.decide(), item.pack_size
    outlook = StockOutlook(problem, decision.price)
    own = _within_reason(item, outlook, decision, _is_stopped(forecast))
    quantities = _quantities(problem, decision, own, pack, 0.0)
    quantities = np.sort(quantities[np.argsort(abs(quantities - own))[:2]])
    return float(quantities[_best(quantities, policy._order_values(quantities), own, pack)])


def _is_stopped(forecast: ItemForecast) -> bool:
    weeks, silence = forecast.silent_weeks, forecast.silence
    return weeks >= IDLE_WEEKS or bool(silence and silence.reading.stops_orders)


def _within_reason(
    item: Item, outlook: StockOutlook, decision: Decision, is_stopped: bool
) -> float:
    """The policy's order, short of stocking a dead item, or years of a slow one by default."""
    room = outlook.room(MOST_YEARS if item.is_target_assumed else math.inf)
    room = outlook.owed if is_stopped else room
    least = max(item.min_order, item.pack_size)
    would_never_sell = not outlook.owed and least > max(outlook.room(_LIFETIME_YEARS), 1)
    if item.is_target_assumed and would_never_sell:
        return 0.0
    return float(min(decision.spot_order, max(room, least))) if room > 0 else 0.0


def _quantities(
    problem: Problem, decision: Decision, own: float, pack: float, most_extra: float
) -> Array:
    """Nothing, and whole packs: all of them while they are few, and else a spread."""
    rule, state = problem.order_rule("spot", 0), State.today(problem)
    room = float(room_on_arrival(problem, "spot", *state[:3], decision.price, state.on_order))
    least, top, extra = (math.ceil(x / pack - 1e-9) for x in (rule.smallest, own, most_extra))
    least = max(least, 1)
    fewer = np.linspace(least, max(top, least), _FEWER if top else 0)
    # Steps that start at one pack and grow, as a top-up is mostly small.
    steps = np.arange(1, min(extra, _MORE) + 1)
    more = np.maximum(np.geomspace(1, max(extra, 1), len(steps)), steps)
    breaks = np.array([math.ceil(tier.smallest / pack - 1e-9) for tier in rule.tiers[1:]])
    near = np.array([top - 1, top, *breaks, *(breaks - 1)], float)
    packs = np.concatenate([fewer, max(top, least - 1) + more, near]).round()
    amounts = np.unique(packs[packs >= least]) * pack
    return np.append(0.0, amounts[amounts <= min(rule.largest, room) * (1 + 1e-9)].round(9))


def _best(quantities: Array, worth: Array, own: float, pack: float) -> int:
    """The policy's own order, or the better of the whole numbers of packs on either side of it."""
    distance = np.abs(quantities - own)
    near = np.flatnonzero(distance < pack * (1 - 1e-6))
    return int(near[worth[near].argmax()] if near.size else distance.argmin())


def _gains(
    policy: Policy, outlook: StockOutlook, quantities: Array, worth: Array, shorts: Array, best: int
) -> Array:
    """The policy's own values, with two costs of leaving its choice that it cannot see."""
    problem, loss = policy.problem, np.maximum(worth[best] - worth, 0.0)
    if problem.stock.target and not problem.loses_sales:
        # A target's shortage cost knows no margin, but a customer who is let down may not wait.
        margin = (problem.now.price or 0.0) - problem.cost_now
        loss += max(margin - policy.shortage_cost, 0.0) * np.maximum(shorts - shorts[best], 0.0)
    if problem.end.salvage_ratio > 0:
        later = outlook.holding_after_horizon(quantities)
        loss += np.maximum(later - later[best], 0.0)
    return np.asarray(loss[0] - loss)


def _price_change(
    problem: Problem, fit: DemandFit | None, decision: Decision
) -> tuple[float | None, float | None]:
    """The price that the settings lead to; or else a suggestion, and its gain a year."""
    if not (price := problem.now.price):
        return None, None
    is_given = problem.price is not None and problem.price.fixed is not None
    if not is_given and not math.isclose(decision.price, price):
        return decision.price, None
    if not fit or not (found := demands.better_price(fit, price, problem.cost_now)):
        return None, None
    return found.price, found.gain * PERIODS_PER_YEAR[fit.period or problem.period or "week"]
