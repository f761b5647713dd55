"""A first stock grid, chosen from the problem's own quantities."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from forebuy.model import Array, Problem
from forebuy.solver.exact.stages.cost_lattice import CostLattice
from forebuy.solver.exact.stages.discrete_noise import (
    LEAST_SMOOTH_COUNT_SD,
    noise_depends_on_price,
    noise_is_relative,
)
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.menu import list_demand
from forebuy.solver.exact.stages.timing import Timing
from forebuy.solver.states import Region

_PERIODS_OF_STOCK_COVERED = 4
MOST_FIRST_CELLS = 300
_MOST_EXACT_CELLS = 600
_MOST_ALIGNED_CELLS = 6000
_MOST_FIRST_MENU_CELLS = 24
_TROUGH = 0.15
_SAFETY_SDS = 4.5
_MOST_PEAK_TO_TODAY = 50
# Probes are taken in period 0, from the table of period 1, on the plain grid.
_FIRST_FINE_PERIOD = 2


class Sizes(NamedTuple):
    """The problem's scales: demand and its noise in a period, and a period's turnover."""

    demand: float
    sd: float
    least_sd: float
    turnover: float
    demand_span: float
    list_demands: Array
    peak_demand: float


def measure(timing: Timing, lowest_cost: float, highest_cost: float) -> Sizes:
    """The scales at today's cost, and a high demand among the costs in the range."""
    problem = timing.problem
    costs = np.array([problem.cost_now, lowest_cost, highest_cost])
    periods = range(timing.longest_list("demand.", "price."))
    demands = np.array([list_demand(problem, costs, period) for period in periods])
    # Widening finds out whether the rare costs at which demand is far larger need a wider grid.
    largest = float(min(demands.max(), 3 * demands[:, 0].max() or math.inf))
    if not largest:
        largest = float(problem.demand.mean_at(problem.price_bounds(costs)[0], costs).max())
    today = np.where(demands[:, 0] > 0, demands[:, 0], demands.max(axis=1))
    sds = np.array([problem.demand.sd_at(today[period], period) for period in periods])
    sd = max(float(sds.max()), float(problem.demand.sd_at(largest)))
    unit_value = max(float(problem.list_price(costs[0], 0)), problem.cost_now)
    # With no price and no cost, the costs of stock are the only money that moves.
    unit_value = unit_value or float(problem.stock.holding(0, 0) + problem.stock.penalty(0, 0))
    turnover = unit_value * float(np.maximum(today, sds).mean())
    most, least = problem.demand.mean_at(problem.price_bounds(costs[0]), costs[0])
    peak = float(min(demands.max(), _MOST_PEAK_TO_TODAY * demands[:, 0].max()))
    span = float(most - least)
    return Sizes(largest, sd, _least_sd(sds, today), turnover, span, demands[:, 0], peak)


def _least_sd(sds: Array, demands: Array) -> float:
    """Of the periods with noise, but for a season's trough, which has too little at stake."""
    order = np.argsort(sds)[np.count_nonzero(sds <= 0) :]
    shares = np.cumsum(demands[order])
    return float(sds[order[shares.searchsorted(_TROUGH * shares[-1])]]) if len(order) else 0.0


def stock_to_cover(timing: Timing, sizes: Sizes) -> tuple[float, float]:
    """The positions that a policy answers for, at least."""
    problem, now = timing.problem, timing.position_now
    busy = sizes.demand + sizes.sd or abs(now) or problem.delivery(0) or 1.0
    # Near the end no order can arrive any more, so the backlog of a whole lead time can build up.
    stranded = 4 * sizes.sd * math.sqrt(timing.lag)
    lowest = 0.0 if problem.loses_sales else min(now, -timing.netted(0)) - busy - stranded
    usual = min(_PERIODS_OF_STOCK_COVERED * busy, 1.5 * (problem.stock.capacity or math.inf))
    return lowest, max(now + busy, usual + 2 * sizes.sd * math.sqrt(timing.lag))


def first_grid(
    lattice: CostLattice, region: Region, sizes: Sizes, most_cells: int = MOST_FIRST_CELLS
) -> tuple[StockGrid, float]:
    """A coarse grid that is probably wide enough, and a quantity to keep on a node, or 0."""
    problem, timing, demand = lattice.problem, lattice.timing, sizes.demand
    sd = sizes.sd * math.sqrt(timing.lag + 1)
    cover = periods_worth_buying(lattice, region)
    batch, backlog = _batch_and_backlog(timing, demand)
    # Stock bought on a cheap day is sold as the cost comes back, at prices nearer today's.
    selling = (demand + float(sizes.list_demands.max())) / 2
    wanted = demand + cover * selling + batch + sd + math.sqrt(cover) * sizes.sd
    is_relative = noise_is_relative(problem)
    if is_relative:
        # The safety stock grows with demand, so the cost at which that peaks decides the top.
        wanted = max(wanted, stock_wanted(problem, sizes.peak_demand, cover))
    wanted = min(wanted, (problem.stock.capacity or math.inf) + demand)
    delivered = np.cumsum([problem.delivery(t) for t in range(_contract_periods(problem))])
    surplus = (delivered - np.arange(len(delivered)) * sizes.list_demands.min()).max()
    top = max(wanted, region.highest_stock + surplus + sum(timing.open_orders[timing.lag :])) + sd
    # Relative noise has its long tail on the side of shortage, where values soon run straight.
    dip = min(sd, demand / 2 * math.sqrt(timing.lag + 1)) if is_relative else sd
    bottom = min(region.lowest_stock - backlog - 2 * dip, -5 * dip)
    if problem.loses_sales and not timing.always_tops_up:
        # An empty store then meets a whole demand, and the line below the grid is not flat.
        bottom = min(bottom, -demand - dip)

    span, busy = top - bottom, max(demand, sizes.sd) or top
    menu_span = min(sizes.demand_span, span) * (1.0 if noise_depends_on_price(problem) else 0.25)
    coarsest = max(span / most_cells, menu_span / _MOST_FIRST_MENU_CELLS)
    usual = float(sizes.list_demands.mean()) if is_relative else 0.0
    # Most outcomes of a wide factor crowd together below its mean.
    width = min(sizes.least_sd or busy / 8, 0.5 * usual or math.inf)
    detail = min(max(width, coarsest), busy / 2)
    detail = max(detail, span / _MOST_ALIGNED_CELLS)
    unit = 0.0
    if problem.demand.whole_units:
        is_smooth = problem.price_is_free and sizes.least_sd >= LEAST_SMOOTH_COUNT_SD
        in_units = span <= _MOST_EXACT_CELLS and not is_smooth
        detail = min(detail, 1.0) if in_units else detail
        if problem.price_is_free and in_units:
            # Within a narrow price range, a finer menu must really have more prices.
            detail = min(detail, max(sizes.demand_span / 4, 2**-8))
        detail = 2.0 ** math.floor(math.log2(detail))
    elif unit := _common_unit(timing, sizes, detail, span):
        # Without a price to choose, certain demand is exact on a step of one unit.
        exact = not sizes.sd and not problem.price_is_free
        detail = unit / max(math.ceil(unit / (span / 16 if exact else detail) - 1e-6), 1)
    return StockGrid.over(bottom, top, detail, problem.demand.whole_units), unit


def stock_wanted(problem: Problem, demand: float, cover: int) -> float:
    """About the most that is held for a mean `demand`, if it is bought `cover` periods ahead."""
    return (1 + cover) * demand + _SAFETY_SDS * float(problem.demand.sd_at(demand))


def fine_periods(timing: Timing) -> range:
    """The last periods, if they bend the value more sharply than a first grid can follow.

    Stock that is left at the end loses its worth. Under relative noise that bends the value near a
    stock-out, where outcomes crowd together, for as many periods as a safety stock lasts.
    """
    problem = timing.problem
    if not (problem.periods and noise_is_relative(problem)) or timing.lag:
        return range(0)
    count = math.ceil(2 + 4 * float(problem.demand.sd_at(1.0, problem.periods - 1)))
    return range(max(problem.periods - count, _FIRST_FINE_PERIOD), problem.periods)


def _contract_periods(problem: Problem) -> int:
    return (problem.periods or _PERIODS_OF_STOCK_COVERED) if problem.contract else 1


def periods_worth_buying(lattice: CostLattice, region: Region) -> int:
    """How many periods ahead forward buying can pay, were demand certain and period 0 repeated."""
    problem, costs = lattice.problem, lattice.levels(0)
    if len(lattice.levels(1)) != len(costs):
        return 1
    chances = problem.discount_factor * lattice.level_chances(0)
    holding = problem.stock.holding(costs, 0)
    preorder_cost = problem.forward.unit_cost(costs) if problem.forward else costs + holding
    to_beat = np.minimum(costs + holding, preorder_cost) * (1 + 1e-7)
    to_beat[~region.holds_cost(costs)] = np.inf
    worth, longest = costs, min((problem.periods or 1000) - 1, 1000)
    for periods in range(longest):
        on_arrival = chances @ worth
        if not (on_arrival > to_beat).any():
            return periods
        worth = np.minimum(np.minimum(on_arrival, preorder_cost) - holding, costs)
    return longest


def _batch_and_backlog(timing: Timing, demand: float) -> tuple[float, float]:
    """The largest order that the EOQ or the limits call for, and the backlog before it."""
    problem, cost = timing.problem, timing.problem.cost_now
    holding = float(problem.stock.holding(cost, 0)) + (1 - problem.discount_factor) * cost
    penalty = float(problem.stock.penalty(cost, 0))
    batch = 0.0
    for terms in timing.all_rules:
        economic = math.sqrt(2 * terms.fixed_cost * demand / holding) if holding else math.inf
        economic = min(economic, demand * (problem.periods or 100)) if terms.fixed_cost else 0.0
        batch = max(batch, min(1.3 * economic, terms.largest), terms.tiers[-1].smallest + terms.lot)
    waits = 0.0 if problem.loses_sales else holding / (holding + penalty or 1.0)
    return batch, batch * waits


def _common_unit(timing: Timing, sizes: Sizes, detail: float, span: float) -> float:
    """A quantity that demands, deliveries and limits are all multiples of, or 0.

    Without smooth noise the value has kinks at sums of these, and a grid through them is exact.
    """
    problem, noise = timing.problem, timing.problem.demand.noise
    listed = noise is not None and noise.distribution == "empirical"
    if sizes.least_sd >= detail / 2 and not listed:
        return 0.0
    demands = set(sizes.list_demands.tolist())
    if noise is not None and listed:
        demands |= set(abs(noise.centred_residuals).tolist())
    others = {problem.delivery(t) for t in range(_contract_periods(problem))}
    others.add(problem.stock.capacity or 0.0)
    others.update(timing.open_orders[timing.lag :])
    for rule in timing.all_rules:
        others.update((rule.lot, rule.largest, *(tier.smallest for tier in rule.tiers)))
    most_cells = MOST_FIRST_CELLS if problem.price_is_free else _MOST_ALIGNED_CELLS
    for quantities in (demands | others, demands):
        unit = greatest_common_measure([q for q in quantities if 1e-9 * span < q <= span])
        if unit * most_cells >= span:
            return unit
    return 0.0


def greatest_common_measure(quantities: list[float]) -> float:
    """The largest amount that all `quantities` are multiples of, or 0 if it is tiny."""
    largest, parts = max(quantities, default=0.0), 1
    for quantity in quantities:
        share = Fraction(quantity / largest).limit_denominator(_MOST_ALIGNED_CELLS)
        parts = math.lcm(parts, share.denominator)
        if abs(share - quantity / largest) > 1e-11 or parts > _MOST_ALIGNED_CELLS:
            return 0.0
    return largest / parts
