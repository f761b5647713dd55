"""The habits that the advice is set against: buying as needed, always pre-ordering, a markup."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from forebuy.evaluate.draws import draw_demand, draw_early_demand
from forebuy.evaluate.rollout import Choice, DecisionRule
from forebuy.evaluate.state import State
from forebuy.model import (
    Array,
    ChannelName,
    ConstantCost,
    End,
    Now,
    OrderRule,
    Problem,
    RandomWalkCost,
    room_on_arrival,
)
from forebuy.solver import Policy
from forebuy.studies.backtest.staging import (
    COST_BAND,
    as_booked,
    interest_rate,
    restaged,
    solved_for_replay,
    still_serves,
)
from forebuy.studies.backtest.timeline import Timeline
from forebuy.studies.effort import SCAN_TOLERANCE
from forebuy.studies.strategies import with_price_rule

# A loosely solved benchmark would flatter the advice, and without lists they take few solves.
BENCHMARK_TOLERANCE = 1e-4
_DRAWS = 2000
_LONGEST_WAIT = 60
_SERVICE = (0.5, 0.999)
# With free storage, any safety stock would be too small.
_LEAST_HOLDING_RATE = 1e-4
_DEAREST_PREORDER = 0.995


def benchmarks(
    problem: Problem, timeline: Timeline, markup: float | None, tolerance: float
) -> dict[str, DecisionRule]:
    """Each habit that the problem allows, by its key in the result."""
    if timeline.cycle == 1 or tolerance < SCAN_TOLERANCE:
        tolerance = min(tolerance, BENCHMARK_TOLERANCE)
    habit: Callable[..., DecisionRule] = partial(BaseStockRule, problem, timeline)
    if _has_plain_terms(problem):
        habit = partial(MyopicRule, problem, timeline, tolerance)
    policies = {"as_needed": habit()}
    if problem.spot.is_open and problem.forward is not None and problem.forward.is_open:
        policies["always_preorder"] = habit(preorders=True)
    if problem.price_is_free:
        given = None if markup is None else np.full(len(timeline), markup)
        markups = _reviewed_markups(problem, timeline) if given is None else given
        policies["fixed_markup"] = habit(markups)
    return policies


def _has_plain_terms(problem: Problem) -> bool:
    """Whether each period can be bought and priced for by itself, at the list cost."""
    channels, price = problem.open_channels.values(), problem.price
    return not (
        problem.has_lead_times
        or problem.perishes
        or problem.stock.target
        or (price and (price.is_sticky or price.step))
        or any(each.price_breaks or each.payment_delay or each.open for each in channels)
        or any(each.varies_by_period for each in channels)
    )


@dataclass(eq=False)
class MyopicRule:
    """Buy for this period only, at the price that earns most in it or at a `markup` by step.

    If it `preorders`, it always orders the next period's need too, and only tops up on spot. It is
    for plain terms; `BaseStockRule` is the same benchmark under any others.
    """

    problem: Problem
    timeline: Timeline
    tolerance: float
    markups: Array | None = None
    preorders: bool = False
    _policies: dict[tuple[int, float | None], Policy] = field(default_factory=dict)

    def __call__(self, state: State) -> Choice:
        step, inventory, cost = state.period, state.inventory, state.cost
        markup = None if self.markups is None else float(self.markups[step])
        key = (self.timeline.phase(step), markup)
        policy = self._policies.get(key)
        if policy is None or not still_serves(policy, cost):
            now = Now(inventory=inventory, cost=cost)
            problem = _one_purchase(self.problem, key[0], now, self.preorders)
            if markup is not None:
                problem = with_price_rule(problem, "markup", markup)
            policy = self._policies[key] = solved_for_replay(problem, self.tolerance)
        return Choice.of(policy.decide(inventory, cost))


def _reviewed_markups(problem: Problem, timeline: Timeline) -> Array:
    """The markup at each step. Once a year it is set to what was best at last year's costs.

    One markup for decades would be a straw man, and the best one overall would know the future.
    """
    markups, year = np.empty(len(timeline)), timeline.per_year
    for step in range(0, len(timeline), year):
        costs = timeline.past(step, year)[0]
        low, high = problem.price_bounds(costs)
        most = (high / costs).max()
        factors = np.geomspace(
            max((low / costs).min(), min(most, 1.0), 1e-9), max(most, 1e-9), 1000
        )
        earnings = np.zeros(len(factors))
        for age, cost in enumerate(costs[::-1]):
            prices = np.clip(factors * cost, low[-1 - age], high[-1 - age])
            sales = problem.demand.mean_at(prices, cost, timeline.phase(step - age))
            earnings += (prices - cost) * np.where(np.isfinite(sales), sales, 0.0)
        markups[step : step + year] = factors[earnings.argmax()] - 1
    return markups


def _one_purchase(problem: Problem, phase: int, now: Now, preorders: bool) -> Problem:
    """One order for one period's demand. What is left over, or owed, is worth what it costs.

    The order is on spot, or else a pre-order for the next period. Its fixed cost is no reason
    to skip it, and neither is a cheap backlog or a dear pre-order.
    """
    booked = as_booked(problem)
    stock = booked.stock.replace(holding_rate=max(booked.stock.holding_rate, _LEAST_HOLDING_RATE))
    cost = now.cost or 0.0
    if not booked.loses_sales and stock.penalty(cost, phase) <= stock.holding(cost, phase):
        stock = stock.replace(shortage_cost=stock.holding_cost, shortage_rate=stock.holding_rate)
    forward, worth = None, 1.0
    if (preorders or not booked.spot.is_open) and booked.forward is not None:
        # A price in proportion to the cost keeps leftovers worth what they cost at any cost.
        worth = float(booked.forward.unit_cost(cost)) / cost
        worth = min(worth, _DEAREST_PREORDER) if preorders else worth
        forward = booked.forward.replace(fixed_cost=0, cost_ratio=worth, premium=0, price=None)
    return restaged(
        booked.replace(stock=stock),
        phase,
        2 if forward else 1,
        now=now,
        cost=RandomWalkCost(volatility=np.log(COST_BAND) / 2),
        spot=booked.spot if preorders else booked.spot.replace(fixed_cost=0),
        forward=forward,
        end=End(salvage_ratio=worth, backlog_ratio=1.0 if preorders else worth),
    )


@dataclass(eq=False)
class BaseStockRule:
    """Order enough to last until the next order can arrive, with the newsvendor's safety stock.

    It uses the quickest channel, and if it `preorders` the slower one too. The price is the one
    that earns most in this period, or a `markup` by step, as far as the price may change.
    """

    problem: Problem
    timeline: Timeline
    markups: Array | None = None
    preorders: bool = False
    _staged: dict[int, Problem] = field(default_factory=dict)

    def __call__(self, state: State) -> Choice:
        problem = self._from_now_on(state.period)
        markup = None if self.markups is None else float(self.markups[state.period])
        price = myopic_price(problem, state.cost, state.last_price, markup)
        orders = {"spot": 0.0, "forward": 0.0}
        for channel in list(problem.open_channels)[: 2 if self.preorders else 1]:
            if (rule := problem.order_rule(channel, 0)).is_open:
                wanted = _wanted(problem, channel, state, price, orders["spot"])
                known = (state.inventory, state.cost, price, state.on_order, orders["spot"])
                room = room_on_arrival(problem, channel, 0, *known)
                orders[channel] = float(rule.trim(_rounded_up(rule, wanted), room))
        return Choice(*map(np.asarray, (*orders.values(), price)))

    def _from_now_on(self, step: int) -> Problem:
        turn, problem = self.timeline.turn(step), self.problem
        if turn not in self._staged:
            periods = max(problem.lead_times) + min(self.timeline.turns, _LONGEST_WAIT) + 1
            cost = ConstantCost(level=problem.cost_now)
            staged = restaged(problem, turn, periods, cost=cost, now=Now(price=problem.now.price))
            self._staged[turn] = staged.with_lasting_errors()
        return self._staged[turn]


def myopic_price(
    problem: Problem, cost: float, last: float | None = None, markup: float | None = None
) -> float:
    """The allowed price that earns most in period 0, or the nearest to a `markup`."""
    wanted = float(problem.list_price(cost, 0)) if markup is None else cost * (1 + markup)
    low, high = map(float, problem.price_bounds(cost))
    if (rule := problem.price) is None:
        return wanted
    prices = np.clip([wanted], low, high) if rule.ladder is None else rule.ladder
    if rule.is_sticky and last is not None:
        reachable = np.clip(prices, *rule.reach(last)) if rule.ladder is None else prices
        prices = np.append(reachable[rule.can_follow(reachable, last)], last)
    if markup is not None:
        return float(prices[abs(prices - wanted).argmin()])
    earnings = (prices - cost) * problem.demand.mean_at(prices, cost)
    if last is not None:
        earnings -= rule.change_bill(prices, last)
    return float(prices[earnings.argmax()])


def review_period(problem: Problem, channel: ChannelName) -> int | None:
    """The periods until `channel` next takes an order, if it does within the horizon."""
    later = range(1, problem.periods or 1)
    return next((period for period in later if problem.order_rule(channel, period).is_open), None)


def in_whole_lots(rule: OrderRule, wanted: ArrayLike) -> Array:
    """`wanted`, rounded up to the rule's lots if it has any."""
    size = np.asarray(wanted)
    return rule.lot * np.ceil(size / rule.lot - 1e-9) if rule.lot else size


def _wanted(
    problem: Problem, channel: ChannelName, state: State, price: float, spot_order: float
) -> float:
    lead_time, periods = getattr(problem.lead_times, channel), problem.periods or 1
    lasts_until = lead_time + (review_period(problem, channel) or periods - lead_time)
    if problem.shelf_life:
        lasts_until = min(lasts_until, lead_time + problem.shelf_life)
    arrivals = np.zeros(max(lasts_until, len(state.on_order) + 1))
    arrivals[1 : len(state.on_order) + 1] = state.on_order
    arrivals[problem.lead_times.spot if spot_order else 0] += spot_order
    stock, demand = np.full(_DRAWS, state.inventory), 0.0
    for period in range(lasts_until):
        charged = np.clip(price, *problem.price_bounds(state.cost, period))
        mean = float(problem.demand.mean_at(charged, state.cost, period))
        stock = stock + arrivals[period] + problem.delivery(period)
        drawn = draw_demand(problem, np.full(_DRAWS, mean), period, (0, period))
        if period == 0 and getattr(problem.delivery_day, channel):
            # Every later period then runs from one delivery day to the next.
            drawn = draw_early_demand(problem, drawn, np.full(_DRAWS, mean), 0, (0,))
        stock -= drawn
        if period >= lead_time:
            demand += mean
        elif problem.loses_sales:
            stock = np.maximum(stock, 0.0)
    return _level(problem, np.sort(-stock), demand, state.cost, price)


def _level(problem: Problem, needs: Array, demand: float, cost: float, price: float) -> float:
    """The order that meets the target on the sorted `needs`, or the newsvendor's quantile."""
    stock = problem.stock
    if stock.fill_rate is not None:
        short = np.cumsum(needs[::-1])[::-1] - needs * np.arange(len(needs), 0, -1)
        return float(np.interp(-(1 - stock.fill_rate) * demand * len(needs), -short, needs))
    underage = float(stock.penalty(cost, 0)) + (max(price - cost, 0) if problem.loses_sales else 0)
    overage = float(stock.holding(cost, 0)) + interest_rate(problem) * cost
    if problem.shelf_life:
        overage += (cost + stock.waste_cost) / problem.shelf_life
    service = stock.service_level or np.clip(underage / ((underage + overage) or 1.0), *_SERVICE)
    return float(np.quantile(needs, service, method="inverted_cdf"))


def _rounded_up(rule: OrderRule, wanted: float) -> float:
    """The least allowed order that covers `wanted`, or a break that costs less in all."""
    if wanted <= 1e-9 * rule.smallest or wanted <= 0:
        return 0.0
    order = float(in_whole_lots(rule, wanted))
    orders = np.maximum(min(order, rule.largest), [tier.smallest for tier in rule.tiers])
    return float(orders[rule.bill(orders, 1.0).argmin()])
