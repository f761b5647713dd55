"""A heuristic policy's period tables, built from its relaxations at any costs."""

import math
from functools import cached_property
from statistics import NormalDist

import numpy as np

from forebuy.model import CHANNELS, Array, Problem
from forebuy.model.capacity import risk_of_each_order
from forebuy.model.ordering import CLOSED
from forebuy.solver.exact.decisions import PeriodView
from forebuy.solver.exact.recursion import expect_cost
from forebuy.solver.exact.stages.cost_lattice import (
    CostLattice,
    carrying_costs,
    continuous_levels,
    likely_costs,
)
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.stage import in_cells
from forebuy.solver.exact.stages.sticky import change_bills, sticky_prices
from forebuy.solver.exact.stages.timing import Timing
from forebuy.solver.heuristic.price_menus import PriceMenus
from forebuy.solver.heuristic.relaxations import ChannelRole, Roles, Solutions
from forebuy.solver.heuristic.shelf_life import less_waste, periods_covered, shelf_rules
from forebuy.solver.kernels.interpolation import gaussian_smooth
from forebuy.solver.kernels.layouts import Indices
from forebuy.solver.kernels.period_tables import (
    ChannelTables,
    LeadTimeTables,
    PeriodTables,
    PriceMenu,
)
from forebuy.solver.states import Region

_NONE, _SHUT = np.empty(0), in_cells(CLOSED, 1.0)
_NO_ROWS = np.empty((0, 0))
_ABSENT = ChannelTables(
    -1,
    _NO_ROWS,
    _NONE,
    1.0,
    _SHUT,
    _NONE,
    _NONE,
    _NONE,
    _NONE,
    _NONE,
    np.array([-1]),
    _NO_ROWS,
    _NO_ROWS,
)
_PERIODS_KEPT = 256
_CYCLE_ROWS = 8
_LEAST_RISK = 3e-5
_USUAL_COST_MOVE = 0.2


def _next_prices(menu: PriceMenu) -> Indices:
    """The column that follows each sticky price once stock is ample.

    A price that is raised to stretch today's stock goes back when the next delivery comes. With a
    backlog it stays up while that is worked off. A rise is not counted on until it is made.
    """
    same = np.tile(np.arange(menu.price.shape[1]), (len(menu.price), 1))
    if not menu.loses_sales:
        return same
    kept = (menu.price - menu.cost[:, None]) * menu.mean + menu.future_worth
    return np.asarray(np.minimum((kept[:, None, :] - menu.change_bills).argmax(axis=2), same))


def _overflow_score(problem: Problem) -> float:
    """The normal score of one order's risk of overflow, or 0 if it need only fit at mean demand."""
    risk = risk_of_each_order(problem)
    return 0.0 if risk is None else -NormalDist().inv_cdf(min(max(risk, _LEAST_RISK), 0.5))


class TableCache:
    """Builds period tables from the `relaxations` of the quick and the slow `roles`.

    Their values are those of a known stock. `smoothed` allows for the stock being uncertain.
    """

    def __init__(
        self,
        problem: Problem,
        roles: Roles,
        relaxations: Solutions,
        costs: tuple[float, float] | None = None,
    ) -> None:
        self.problem, self.roles, self.relaxations = problem, roles, relaxations
        region = Region(0.0, 0.0, *(costs or likely_costs(problem)))
        self.lattice = CostLattice(Timing(problem), continuous_levels(problem, region, 1))
        channels = CHANNELS if problem.forward else CHANNELS[:1]
        self.longest = max(1, *(problem.lead_time(name).samples[-1] for name in channels))
        self._life = (problem.shelf_life or 0) if problem.perishes else 0
        self._day = problem.delivery_day
        self.needs_more_draws = bool(
            self._life or self._day.share or problem.has_uncertain_lead_times
        )
        self.solved = [solution for solution in relaxations if solution]
        if self.solved:
            prices = min((solution.values.stages.prices for solution in self.solved), key=len)
        else:
            prices = sticky_prices(problem, StockGrid.over(0, 8, 1, False))
        self.menus, self._ahead = PriceMenus(problem, prices), dict[tuple[bytes, int], Array]()

    @cached_property
    def _settled(self) -> int:
        """The periods before this one all have the same tables."""
        if not self.lattice.timing.repeats:
            return 0
        if self.problem.periods is None:
            return 2**62
        first = min((solution.values.first for solution in self.solved), default=0)
        return min(first, self.problem.periods - self.longest - 1 - self._life)

    def representative(self, period: int) -> int:
        """The first period whose tables are the same as those of `period`."""
        return 0 if period < self._settled else period

    def tables(self, costs: Array, period: int) -> PeriodTables:
        """The tables of `period` at `costs`."""
        problem, chances = self.problem, self.lattice.chances(costs, period)
        menu, noise = self.menus.build(costs, period, chances)
        quick, slow = (self._channel_tables(channel, costs, period) for channel in range(2))
        if len(prices := self.menus.sticky_prices):
            menu = self.with_bills(menu, prices)
            menu = menu._replace(future_worth=self._future_worth(costs, period, menu))
            menu = menu._replace(next_price=_next_prices(menu))
        missed = problem.discount_factor * self.lattice.missed_margin(costs, period, chances)
        income = missed - problem.contract_payment(period)
        ahead = self._lead_time_tables(costs, period, quick)
        rules = shelf_rules(problem, [role and role.channel for role in self.roles], costs, period)
        return PeriodTables(quick, slow, ahead, menu, noise, income, rules)

    def with_bills(self, menu: PriceMenu, last_prices: Array) -> PriceMenu:
        """`menu` with a row of bills for each distinct last price, which need not be on it."""
        rule, prices = self.problem.price, self.menus.sticky_prices
        if rule is None or not len(prices):
            return menu
        bills = change_bills(rule, prices, np.unique(last_prices))
        return menu._replace(change_bills=bills, nearest=bills.argmin(axis=1))

    def smoothed(self, tables: PeriodTables, spreads: Array) -> PeriodTables:
        """`tables` where the projected stock has these `spreads`, in each channel's scale."""
        quick, slow = (
            each._replace(worth=gaussian_smooth(each.worth, spread * each.scale / each.step))
            if spread and len(each.worth)
            else each
            for each, spread in zip(tables[:2], spreads.tolist(), strict=True)
        )
        return tables._replace(quick=quick, slow=slow)

    def _channel_tables(self, channel: int, costs: Array, period: int) -> ChannelTables:
        problem, role, relaxation = self.problem, self.roles[channel], self.relaxations[channel]
        end = problem.periods or math.inf
        if not (role and relaxation) or period + problem.periods_to_arrival(role.channel) >= end:
            return _ABSENT
        values, arrival = relaxation.values, period + role.lead_time
        grid = values.grid
        if channel:
            table = values.in_period(period + 1)[0]
            chances = problem.discount_factor * values.lattice.chances(costs, period)
            worth = expect_cost(chances, table)
            zero = np.full(len(worth), grid.zero - problem.delivery(arrival) / grid.step)
        else:
            view = PeriodView(values, costs, period, fine=False)
            worth, zero = view.continuation.priced, grid.zero - view.stage.menu.origin
        rows, own = self._rows(len(costs), values.stages.prices)
        unit_cost = values.lattice.problem.unit_cost("forward" if channel else "spot", costs)[rows]
        # The relaxation's money is that of a later day, so bills are made from the true cost.
        true_cost = problem.unit_cost(role.channel, costs)[rows]
        worth = worth[own] * float(true_cost.sum() / unit_cost.sum() if unit_cost.any() else 1.0)
        if self._life:
            stock = (np.arange(grid.nodes) - zero[own][:, None]) * grid.step
            worth = self._less_waste(worth, stock, costs, period, role)
        mean, sd = self._between_deliveries(costs, arrival)[:2]
        leads = np.array(problem.lead_time(role.channel).samples)
        jitter = mean * leads.std()
        unseen = mean * (leads.mean() - role.lead_time + self._periods_unseen(role, period))
        scale = np.maximum(np.hypot(sd, jitter), 0.05 * mean + 1e-6 * grid.step)
        log_cost = np.log((costs[rows] + 1e-100) / (problem.cost_now + 1e-100)) / _USUAL_COST_MOVE
        terms = in_cells(problem.order_rule(role.channel, period), grid.step)
        terms = terms._replace(lot=terms.lot or self.menus.unit / grid.step)
        cell_cost = true_cost * grid.step
        ordering = role.lead_time, worth, zero[own], grid.step, terms, cell_cost, scale, log_cost
        arriving = unseen, jitter, np.unique(leads) if not leads.std() else leads
        covered = periods_covered(problem, role.channel, period, self._life) if self._life else 0
        cycle = [self._between_deliveries(costs, arrival + k) for k in range(covered + 1)]
        cycle_mean, cycle_sd = np.stack(cycle, axis=2)[:2]
        return ChannelTables(*ordering, *arriving, cycle_mean, cycle_sd)

    def _periods_unseen(self, role: ChannelRole, period: int) -> float:
        """How much more demand an order must meet than the projection and its relaxation show."""
        day = self._day
        if getattr(day, role.channel):
            # The last order lasts only until the horizon's end.
            return -day.share if period + role.lead_time == self.problem.periods else 0.0
        return 1 - day.share if day.share and role.lead_time else 0.0

    def _less_waste(
        self, worth: Array, stock: Array, costs: Array, period: int, role: ChannelRole
    ) -> Array:
        """`worth` at each `stock`, less what is lost on the part that outlasts the shelf life."""
        problem, first = self.problem, period + self.problem.periods_to_arrival(role.channel)
        if first + self._life > (problem.periods or math.inf):
            return worth
        days = [self._in_period(costs, first + k)[:2] for k in range(self._life)]
        mean, sd = np.stack(days, axis=2)
        shares = np.ones(self._life)
        shares[0] -= self._day.share * getattr(self._day, role.channel)
        lifetime = mean @ shares, np.sqrt(sd**2 @ shares)
        return less_waste(worth, stock, (mean[:, 0], sd[:, 0]), lifetime, problem.stock.waste_cost)

    def _between_deliveries(self, costs: Array, period: int) -> Array:
        """`_in_period`, for the time that ends on the delivery day of `period`, if there is one."""
        own, share = self._in_period(costs, period), self._day.share
        if not share:
            return own
        before = self._in_period(costs, period - 1)
        mean = (1 - share) * before[0] + share * own[0]
        sd = np.sqrt((1 - share) * before[1] ** 2 + share * own[1] ** 2)
        return np.array([mean, sd, *own[2:]])

    def _rows(self, costs: int, own_prices: Array) -> tuple[np.ndarray, np.ndarray]:
        """For each row of the tables, the index of its cost and its row in a relaxation."""
        prices = self.menus.sticky_prices
        if not len(prices):
            return np.arange(costs), np.arange(costs)
        nearest = abs(own_prices - prices[:, None]).argmin(axis=1)
        level = np.repeat(np.arange(costs), len(prices))
        return level, level * len(own_prices) + np.tile(nearest, costs)

    def _future_worth(self, costs: Array, period: int, menu: PriceMenu) -> Array:
        """What each sticky price is worth as the next period's last price."""
        horizon = self.problem.periods
        if not self.solved or period + 1 == horizon:
            return np.zeros(menu.price.shape)
        values, lattice = self.solved[0].values, self.solved[0].values.lattice
        # The relaxation is shorter, so it is read as many periods from its end.
        then = max(period + 1 - (horizon or 0) + (lattice.problem.periods or 0), 1)
        table, next_costs = values.in_period(then)[0], lattice.levels(then)
        stock = values.grid.stock[values.grid.zero :]
        stocked = table[:, values.grid.zero :].reshape(len(next_costs), -1, len(stock))
        best = (stocked - next_costs[:, None, None] * stock).max(axis=2)
        by_price = self.problem.discount_factor * lattice.chances(costs, then - 1) @ best
        own = self._rows(len(costs), values.stages.prices)[1]
        return np.asarray(by_price.ravel()[own].reshape(menu.price.shape))

    def _lead_time_tables(self, costs: Array, period: int, quick: ChannelTables) -> LeadTimeTables:
        problem, slow = self.problem, self.roles[1]
        count = min(slow.lead_time if slow else self.longest, (problem.periods or 2**62) - period)
        columns = [self._between_deliveries(costs, period + k) for k in range(1, count)]
        mean, sd, holding, penalty = np.stack([self._in_period(costs, period), *columns], axis=2)
        later = problem.discount_factor ** np.arange(count)
        floor, top_up_cost = np.full(mean.shape, -np.inf), np.zeros(len(mean))
        if (role := self.roles[0]) and quick.lead_time >= 0:
            top_up_cost = quick.unit_cost / quick.step
            bill = quick.unit_cost[:, None] * (1 + 1e-7) * np.arange(quick.worth.shape[1])
            base_stock = ((quick.worth - bill).argmax(axis=1) - quick.zero) * quick.step
            safety = base_stock - mean[:, min(role.lead_time, count - 1)]
            # Speculative stock is no part of later periods' base stock.
            safety = np.minimum(safety, 3 * quick.scale)
            for k in range(role.lead_time + 1, count):
                if problem.order_rule(role.channel, period + k - role.lead_time).is_open:
                    floor[:, k] = mean[:, k] + safety
        deliveries = np.array([problem.delivery(period + k) for k in range(count + 1)], dtype=float)
        samples = self.menus.samples(period, count + (_CYCLE_ROWS if self._life else 0))
        store = problem.stock.capacity or math.inf, _overflow_score(problem)
        values_leftovers = quick.lead_time == 0 and not slow and period + 1 != problem.periods
        rates = holding * later, penalty * later
        return LeadTimeTables(
            mean, sd, *rates, floor, top_up_cost, deliveries, samples, *store, values_leftovers
        )

    def _in_period(self, costs: Array, period: int) -> Array:
        """Mean demand, its sd, and the rates of a later period, were the costs to stay."""
        problem, prices = self.problem, self.menus.sticky_prices
        is_alike = self.lattice.timing.repeats and period + 1 != problem.periods
        key = costs.tobytes(), -1 if is_alike else period
        if key not in self._ahead:
            if len(self._ahead) > _PERIODS_KEPT + self._life:
                self._ahead.clear()
            price = (
                np.tile(prices, len(costs)) if len(prices) else problem.list_price(costs, period)
            )
            costs = np.repeat(costs, max(len(prices), 1))
            mean = np.minimum(problem.demand.mean_at(price, costs, period), 1e30)
            holding, penalty = carrying_costs(problem, costs, period)
            sd = problem.demand.sd_at(mean, period)
            self._ahead[key] = np.array([mean, sd, holding, penalty + price * problem.loses_sales])
        return self._ahead[key]
