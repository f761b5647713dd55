"""A decision in the state where it was taken, and the figures that explain it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forebuy.errors import OutOfRangeError
from forebuy.evaluate.draws import draw_demand
from forebuy.evaluate.rollout import Choice, Step
from forebuy.evaluate.state import State
from forebuy.evaluate.worlds import walk
from forebuy.messages.figures import money, quantity
from forebuy.model import CHANNELS, Array, Problem, room_on_arrival
from forebuy.solver import Decision, Policy
from forebuy.studies.plan.orders import Order
from forebuy.studies.roughly import follow_roughly

_DEMAND_DRAWS = 20_000
_ROUNDING = 1e-6
_PATHS = 10_000
_PRICED_PATHS = 2_000
_PATH_PERIODS = 60_000
_LONGEST_SEARCH = 370


@dataclass(frozen=True, eq=False)
class Situation:
    """What `policy` decided with `inventory` in stock at the spot `cost`, in `period`.

    A spot order is for the period in which it arrives, `reach` periods on.
    """

    problem: Problem
    inventory: float
    cost: float
    period: int
    decision: Decision
    policy: Policy

    @cached_property
    def state(self) -> State:
        """The whole state, with the open orders and the last price."""
        return State.today(self.problem, self.period)

    @cached_property
    def orders(self) -> tuple[Order, ...]:
        """The spot order and the pre-order."""
        amounts = self.decision.spot_order, self.decision.forward_order
        return tuple(
            Order(self.problem, channel, self.period, self.cost, float(amount))
            for channel, amount in zip(CHANNELS, amounts, strict=True)
        )

    @property
    def order_value(self) -> float:
        """What both orders are invoiced at."""
        return sum(order.value for order in self.orders)

    @property
    def period_word(self) -> str:
        """What a period is called, such as "week"."""
        return self.problem.period or "period"

    def quantity(self, value: float) -> str:
        """A quantity in the problem's unit."""
        return quantity(value, self.problem.unit)

    def money(self, value: float) -> str:
        """An amount in the problem's currency."""
        return money(value, self.problem.currency)

    def counts(self, amount: float) -> bool:
        """Whether a quantity is positive by more than rounding."""
        scale = max(self.decision.expected_demand, self.decision.spot_order, abs(self.on_hand))
        return bool(amount > _ROUNDING * scale)

    @property
    def on_hand(self) -> float:
        """The stock once the contract has delivered."""
        return self.inventory + self.problem.delivery(self.period)

    @property
    def is_last(self) -> bool:
        """Whether the horizon ends with this period."""
        return self.period + 1 == self.problem.periods

    @cached_property
    def reach(self) -> int:
        """The periods until today's spot order arrives, or 0 if there can be none."""
        return self.orders[0].lead_time if self.orders[0].rule.is_open else 0

    @property
    def orders_last(self) -> bool:
        """Whether the horizon ends with the period that the spot order is for."""
        return self.period + self.reach + 1 - self.orders[0].is_on_day == self.problem.periods

    @cached_property
    def first_order(self) -> Order | None:
        """The order, of today or of a later period, that can arrive first."""
        problem, found = self.problem, []
        end = min(problem.periods or self.period + 1, self.period + _LONGEST_SEARCH)
        for channel in problem.open_channels:
            for placed in range(self.period, end):
                if problem.order_rule(channel, placed).is_open:
                    found.append(Order(problem, channel, placed, self.cost, 0.0))
                    break
        return min(found, key=lambda order: order.period + order.lead_time, default=None)

    @property
    def wait(self) -> int:
        """The periods, rounded up, before any new order can arrive. It is 0 if none ever can."""
        order = self.first_order
        return order.period + order.lead_time - self.period if order else 0

    @cached_property
    def _steps(self) -> list[Step]:
        """Sample paths until an order arrives."""
        problem, periods = self.problem, max(self.wait, self.reach + 1)
        if order := self.first_order:
            longest = problem.lead_time(order.channel).samples[-1]
            periods = max(periods, order.period - self.period + max(longest, 1))
        paths = _PRICED_PATHS if problem.price_is_free else min(_PATHS, _PATH_PERIODS // periods)
        paths = max(paths, _PRICED_PATHS)
        return list(self.paths(paths, periods))

    def paths(
        self, paths: int, periods: int, seed: int = 0, as_it_happens: bool = False
    ) -> Iterator[Step]:
        """Sample paths from today's decision on. Later orders count only as they move the price.

        `as_it_happens`, errors last, and later orders count wherever they can come in time.
        """
        problem = self.problem
        quickest = min(problem.lead_time(name).samples[0] for name in CHANNELS)

        def choose(later: State) -> Choice:
            if later.period == self.period:
                return Choice(*(np.full(paths, value) for value in Choice.of(self.decision)))
            comes_in_time = later.period + max(quickest, 1) <= self.period + periods
            matters = problem.price_is_free or (as_it_happens and comes_in_time)
            if matters and later.period < (problem.periods or np.inf):
                # A saved policy may not reach every future; the price then stays.
                with suppress(OutOfRangeError):
                    return follow_roughly(self.policy)(later)
            price = np.clip(later.last_price, *problem.price_bounds(later.cost, later.period))
            return Choice(np.zeros(paths), np.zeros(paths), price)

        start = self.state.repeated(paths)
        return walk(problem, choose, paths, periods, seed, start, errors_last=as_it_happens)

    @cached_property
    def chance_of_running_out(self) -> float:
        """The chance that some demand goes unmet during the `wait`."""
        if not (self.wait and (order := self.first_order)):
            return 0.0
        placed = order.period - self.period
        comes_in = placed + self._steps[placed].accounts.waits[CHANNELS.index(order.channel)]
        ran_out = np.zeros(len(comes_in), dtype=bool)
        for ahead, step in enumerate(self._steps):
            ran_out |= step.is_short & (ahead < comes_in)
            if order.is_on_day:
                too_little = step.accounts.before_delivery < -_ROUNDING * abs(step.demand)
                ran_out |= too_little & (ahead == comes_in)
        return float(ran_out.mean())

    @cached_property
    def left_on_arrival(self) -> float:
        """The projected inventory level just before the spot order arrives."""
        if not self.reach:
            return self.on_hand
        ahead = self.problem.periods_to_arrival("spot")
        steps = self._steps[: ahead + 1]
        accounts, has_come = steps[-1].accounts, steps[0].accounts.waits[0] <= ahead
        stock = accounts.before_delivery
        stock = np.maximum(stock, 0.0) if self.problem.loses_sales else stock
        mean = (stock + accounts.on_day - self.decision.spot_order * has_come).mean()
        if not self.problem.loses_sales:
            # The demand's sampling error is known, so it serves as a control variate.
            errors = [step.demand.mean() - self._mean_demand(step) for step in steps]
            mean += sum(errors[:-1]) + self.problem.delivery_day.share * errors[-1]
        return float(mean)

    @cached_property
    def demand_on_arrival(self) -> float:
        """The mean demand of the period that the spot order is for, from the day that it comes."""
        if not self.reach:
            return float(self.decision.expected_demand)
        before, after = map(self._mean_demand, self._steps[self.reach - 1 : self.reach + 1])
        if not self.orders[0].is_on_day:
            return after
        share, goes_on = (
            self.problem.delivery_day.share,
            self.orders[0].arrives != self.problem.periods,
        )
        return (1 - share) * before + share * after * goes_on

    def _mean_demand(self, step: Step) -> float:
        return float(self.problem.demand.mean_at(step.choice.price, step.cost, step.period).mean())

    @property
    def spare(self) -> float:
        """The stock expected at the end of the spot order's period. A shortage is negative."""
        return float(self.left_on_arrival + self.decision.spot_order - self.demand_on_arrival)

    @property
    def is_short(self) -> bool:
        """Whether that period is expected to end with demand unmet."""
        return self.counts(-self.spare)

    @property
    def room(self) -> float:
        """The space left in the store after the spot order."""
        known = (*self.state[:3], self.decision.price, self.state.on_order)
        return float(room_on_arrival(self.problem, "spot", *known) - self.decision.spot_order)

    @cached_property
    def next_cost(self) -> float:
        """The expected spot cost of the next period."""
        return float(self.problem.cost.expected_next(self.cost, self.period))

    @property
    def holding(self) -> float:
        """The cost of a unit left at the end of the period."""
        return float(self.problem.stock.holding(self.cost, self.period))

    @property
    def penalty(self) -> float:
        """The cost of a unit short at the end of the period, or what a target implies for it."""
        stated = float(self.problem.stock.penalty(self.cost, self.period))
        return stated + self.policy.shortage_cost

    @cached_property
    def demand_sd(self) -> float:
        """The standard deviation of this period's demand."""
        return float(self.problem.demand.sd_at(self.decision.expected_demand, self.period))

    @cached_property
    def demands(self) -> Array:
        """A fixed sample of this period's demand."""
        mean = np.full(_DEMAND_DRAWS, self.decision.expected_demand)
        return draw_demand(self.problem, mean, self.period, (0,))

    def forecast_errors(self) -> Array:
        """A sample of the demand over the spot order's lead time and one period, less its mean."""
        if not self.reach:
            return np.asarray(self.demands - self.decision.expected_demand)
        step = self._steps[self.reach]
        if self.orders[0].is_on_day:
            return np.asarray(self.spare - step.accounts.before_delivery)
        return np.asarray(step.demand - step.accounts.available + self.spare)
