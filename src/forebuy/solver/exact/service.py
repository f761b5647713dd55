"""The service of an exact policy, by following many states through the periods.

Each state's shortage is its exact expectation, so a base-stock policy has no sampling error.
"""

import math

import numpy as np

from forebuy.model import Array
from forebuy.solver.exact.decisions import PeriodView
from forebuy.solver.exact.induction import Values
from forebuy.solver.exact.stages.discrete_noise import noise_depends_on_price
from forebuy.solver.exact.stages.stage import cells_short
from forebuy.solver.exact.stages.weights import running_chances, running_noise
from forebuy.solver.kernels.layouts import Indices
from forebuy.solver.service import Shortfalls, stratified
from forebuy.solver.states import States

_BATCHES = 4
_PATHS = 128
_SETTLING_PERIODS, _ENDLESS_PERIODS = 10, 40
_MOST_PERIODS = 400
_FINE_CELLS_IN_AN_SD = 3


def measure_service(values: Values, state: States, period: int = 0) -> Shortfalls:
    """The shortfalls from one `state` on. Those of an endless horizon are its settled ones."""
    problem, timing = values.lattice.problem, values.lattice.timing
    discount, lag, count = problem.discount_factor, timing.lag, _BATCHES * _PATHS
    settling = _SETTLING_PERIODS + timing.first_steady
    left = problem.periods - lag - period if problem.periods else settling + _ENDLESS_PERIODS
    periods = max(min(left, _MOST_PERIODS if timing.repeats else left), 0)
    draws = stratified(0, (periods, 3, _BATCHES), _PATHS).reshape(periods, 3, count)
    position = np.repeat(timing.position(period, state.inventory, state.on_order), count)
    level, last_price, totals = np.zeros(count, np.int64), np.repeat(state.last_price, count), []
    usual_step = values.grid.step / values.grid.nesting.usual_zoom
    fine = _FINE_CELLS_IN_AN_SD * usual_step > values.stages.noise.typical[1]
    view, key = PeriodView(values, state.cost, period, fine), None
    in_hand = timing.in_hand_by(period, state.inventory, state.on_order)
    early = view.stages.shortages_before_arrival(period, in_hand)
    for ahead in range(periods):
        now = period + ahead
        if ahead and _key(values, now) != key:
            view, key, level = _view(values, now, level, fine)
        order = np.argsort(level, kind="stable")
        found = np.empty((4, count))
        found[:, order] = view.choices(level[order], position[order], last_price[order])
        rows, stock, slow, demand = found[0].astype(np.int64), *found[1:]
        short, unmet, met, left_over = _one_period(view, rows, stock, demand, draws[ahead])
        demand = np.full(count, timing.mean_demand(now + lag)) if lag else demand
        totals.append([short, unmet, demand, met])
        position = left_over + slow + timing.arriving(now)
        prices = view.stages.prices
        last_price = prices[rows % len(prices)] if len(prices) else last_price
        level = _draw(running_chances(view.stage.chances), level, draws[ahead, 2])

    by_batch = np.reshape(totals, (periods, 4, _BATCHES, _PATHS)).mean(axis=3)
    money = discount ** (lag + np.arange(periods))
    counted = np.arange(periods) + lag >= problem.quickest_lead_time
    before = sum(discount**k * float(short[0]) for k, short in enumerate(early))
    if problem.periods is None or left > periods:
        # The settled periods stand for all later ones.
        counted = np.arange(periods) >= settling
        rest = math.inf if problem.periods is None else left - periods
        if discount != 1:
            rest = money[-1] * discount * (1 - discount**rest) / (1 - discount)
        if problem.maximises_average:
            before, money = 0.0, counted / counted.sum()
        else:
            money = money + rest * counted / counted.sum()
    sums = by_batch[counted].sum(axis=0).mean(axis=1)
    return Shortfalls.estimate(sums[1:], int(counted.sum()), before + money @ by_batch[:, 0])


def _key(values: Values, period: int) -> tuple[int, int]:
    """The same for periods whose decisions are the same."""
    return values.lattice.representative(period), id(values.in_period(period + 1)[0])


def _view(
    values: Values, period: int, levels: Indices, fine: bool
) -> tuple[PeriodView, tuple[int, int] | None, Indices]:
    """The period's view, its key if it can serve again, and the rows of the paths' `levels`.

    Where each cost takes much work, a view for one period has only those that some path is at.
    """
    lattice, key = values.lattice, _key(values, period)
    is_dear = len(lattice.continuous_levels) and noise_depends_on_price(lattice.problem)
    is_last = period + 1 == lattice.problem.periods
    if not is_dear or (not is_last and key == _key(values, period + 1)):
        return PeriodView(values, None, period, fine), key, levels
    reached, rows = np.unique(levels, return_inverse=True)
    return PeriodView(values, lattice.levels(period)[reached], period, fine), None, rows


def _one_period(
    view: PeriodView, rows: Indices, stock: Array, demand: Array, draws: Array
) -> tuple[Array, ...]:
    """The shortage, its new part, the chance of none, and a drawn position after demand."""
    grid, menu, problem, lag = view.grid, view.stage.menu, view.problem, view.timing.lag
    below, above, share = view.lines_beside(rows, demand)
    line = np.where(draws[0] < share, above, below)
    demand_node, step = menu.lines.demand_node[line], view.step[rows]
    safety = stock - menu.lines.follows * demand - menu.lines.anchor[line] * step
    at = safety / step + grid.zero
    curves = [short for _, short in view.stages.shortage_ahead(view.period, menu.noise)]

    def short_at(curve: Array, at: Array) -> Array:
        return cells_short(curve, np.minimum(demand_node, len(curve) - 1), at) * step

    in_units = problem.demand.whole_units
    # A certain demand that is just met is no shortage, whatever rounding does.
    low, high = (0.0, 1 / grid.step) if in_units else (1e-5, 1 / 64)
    short = short_at(curves[-1], at)
    saved = short_at(curves[-1], at + low) - short_at(curves[-1], at + high)
    chance = saved / (high - low) / step
    waiting = np.maximum(-stock, 0.0)
    if lag:
        waiting = short_at(curves[-2], at + view.timing.anchor(view.period + lag) / grid.step)
    drawn = _draw(running_noise(menu.noise), demand_node, draws[1])
    left = safety - step * (menu.noise.least[demand_node] + drawn)
    left = np.maximum(left, 0.0) if problem.loses_sales else left
    return short, np.maximum(short - waiting, 0.0), 1 - np.clip(chance, 0, 1), left


def _draw(sums: Array, rows: Indices, shares: Array) -> Indices:
    """A column for each of `rows`: the inverse of that row's distribution function at its share."""
    ladder = sums + np.arange(len(sums))[:, None]
    found = np.searchsorted(ladder.ravel(), rows + shares) - rows * sums.shape[1]
    return np.asarray(np.clip(found, 0, sums.shape[1] - 1))
