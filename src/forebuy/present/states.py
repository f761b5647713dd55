"""The costs and stocks that are worth showing a policy at, and its decisions there."""

from contextlib import suppress
from dataclasses import astuple, fields

import numpy as np
from numpy.typing import ArrayLike

from forebuy.errors import InputError
from forebuy.evaluate.accounts import settle
from forebuy.evaluate.state import State
from forebuy.model import Array, ContinuousCost, Problem
from forebuy.solver import Decision, Policy
from forebuy.studies.plan import Plan

_COST_SDS = 2.5
_PATHS, _RARE = 2_000, 0.006
_LEAST_COST_SHARE = 0.03
_LEAST_DEMAND_SHARE = 0.2
_ROUND_STEPS = np.array([1, 1.5, 2, 2.5, 4, 5, 10, 15, 20])
_TABLE_ROWS = 7
_TABLE_COLUMNS = 5


def decisions_at(policy: Policy, stock: ArrayLike, cost: ArrayLike, rest: State) -> Decision:
    """The decisions at each stock and cost, with NaN where the policy has no answer."""
    try:
        return rest.with_stock(stock)._replace(cost=cost).decision(policy)
    except InputError:
        states = np.broadcast(stock, cost)
    found = np.full((states.size, len(fields(Decision))), np.nan)
    for row, state in zip(found, states, strict=True):
        with suppress(InputError):
            row[:] = astuple(rest.with_stock(state[0])._replace(cost=state[1]).decision(policy))
    return Decision(*(column.reshape(states.shape) for column in found.T))


def table_decisions(plan: Plan, period: int, stocks: Array, costs: Array) -> tuple[Decision, bool]:
    """The advice of `period` by cost and stock, and whether the plan's rule keeps any price."""
    state = expected_state(plan, period)
    advised = decisions_at(plan.policy, stocks, costs[:, None], state)
    if plan._holding is None:
        return advised, False
    held = plan._holding.after(plan.decision.price).table(state, stocks, costs, advised)
    return held, not np.array_equal(held.price, advised.price, equal_nan=True)


def expected_state(plan: Plan, period: int) -> State:
    """The plan's own state, or the next one if demand equals its mean."""
    now, decision = plan.situation, plan.decision
    if period == now.period:
        return now.state
    chosen = {name: getattr(decision, name) for name in ("spot_order", "forward_order", "price")}
    after = settle(now.problem, demand=decision.expected_demand, **now.state._asdict(), **chosen)
    rest = after.next_on_order, decision.price, after.next_by_age, after.next_early
    return State(period, after.next_inventory, now.next_cost, *rest)


def has_price_to_show(problem: Problem, costs: ArrayLike) -> bool:
    """Whether the price is chosen, or follows from a rule that moves it over `costs`."""
    return problem.price_is_free or bool(np.ptp(problem.price_bounds(costs)[1]) > 0)


def cost_span(plan: Plan, period: int, moves: int) -> tuple[float, float]:
    """The costs that `moves` periods could bring, as far as the policy was solved for them."""
    now, region = plan.situation, plan.policy.region
    process = now.problem.cost
    if isinstance(process, ContinuousCost):
        centre = now.cost if period == now.period else now.next_cost
        reach = np.exp(max(_COST_SDS * process.volatility * moves**0.5, _LEAST_COST_SHARE))
        ends = np.array([centre / reach, centre * reach])
    else:
        ends = process.levels_in(period)
    if period == now.period:
        ends = np.append(ends, now.cost)
    low, high = np.clip([ends.min(), ends.max()], region.lowest_cost, region.highest_cost)
    return float(low), float(high)


def stock_span(plan: Plan) -> tuple[float, float]:
    """From an empty store to a little past the stock at which nothing more is ordered."""
    now, region = plan.situation, plan.policy.region
    ordered = now.decision.spot_order + now.decision.forward_order
    enough = max(now.inventory + ordered, now.decision.expected_demand + 3 * now.demand_sd)
    high = min(1.3 * enough or 1.0, now.problem.stock.capacity or np.inf, region.highest_stock)
    return min(now.inventory, 0.0), max(high, now.inventory)


def table_costs(plan: Plan, period: int) -> Array:
    """A few round costs, or levels of the chain, that `period` may bring."""
    now = plan.situation
    low, high = cost_span(plan, period, moves=1)
    if isinstance(now.problem.cost, ContinuousCost):
        costs, region = _round_values(low, high, _TABLE_ROWS), plan.policy.region
        costs = costs[(costs >= region.lowest_cost) & (costs <= region.highest_cost)]
        return costs if len(costs) else np.array([low])
    levels = now.problem.cost.levels_in(period)
    if period == now.period:
        levels = np.union1d(levels, now.cost)
    centre = now.cost if period == now.period else now.next_cost
    return np.sort(levels[np.argsort(abs(levels - centre))[: _TABLE_ROWS + 2]])


def table_stocks(plan: Plan, period: int) -> Array:
    """A few round stocks that `period` may start with."""
    now = plan.situation
    low, high = stock_span(plan)
    least = 0.0 if now.problem.loses_sales else -np.inf
    if period > now.period:
        accounts = next(now.paths(_PATHS, 1)).accounts
        least += (accounts.next_inventory - accounts.closing_stock).min()
        low, high = np.quantile(accounts.next_inventory, [_RARE, 1 - _RARE])
        wider = max(_LEAST_DEMAND_SHARE * now.decision.expected_demand - (high - low) / 2, 0.0)
        low, high = low - (wider or float(low == high)), high + (wider or float(low == high))
    # What does not fit the store is no stock to look up, unless there can be no less.
    most = max(now.problem.stock.capacity or np.inf, least, low)
    stocks = np.unique(
        _round_values(max(low, least), min(high, most), _TABLE_COLUMNS).clip(least, most)
    )
    return np.unique(stocks.round()) if now.problem.demand.whole_units else stocks


def _round_values(low: float, high: float, count: int) -> Array:
    """Up to `count` round values that come within half a step of `low` and `high`."""
    if not high > low:
        return np.array([low])
    power = 10 ** np.floor(np.log10((high - low) / count))
    for step in power * _ROUND_STEPS:
        multiples = np.arange(round(low / step), round(high / step) + 1)
        if len(multiples) <= count:
            break
    return np.asarray(multiples * step)
