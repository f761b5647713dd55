"""Refusing, by name, problems that have no best policy."""

import math

import numpy as np

from forebuy.errors import InputError
from forebuy.messages import Mention, Text
from forebuy.model import Array, ContinuousCost, Problem
from forebuy.model.supply import CHANNELS
from forebuy.solver.exact.stages.cost_lattice import CostLattice
from forebuy.solver.states import Region

_CAPACITY, _MAX_ORDER = Mention("key", "stock.capacity"), Mention("key", "max_order")


def check_bounded(lattice: CostLattice, region: Region, is_relaxation: bool = False) -> None:
    """Raise an InputError if profit has no limit, or no long-run average.

    A relaxation only guides a policy. At other costs than today's, its grid may be the limit.
    """
    problem = lattice.problem
    if is_relaxation and isinstance(problem.cost, ContinuousCost):
        today = problem.cost_now
        region = region._replace(lowest_cost=today * (1 - 1e-9), highest_cost=today * (1 + 1e-9))
    if problem.maximises_average:
        _check_average(lattice)
    elif problem.periods is None:
        _check_growth(problem)
    elif problem.end.salvage_ratio > 0 and problem.stock.capacity is None:
        _check_salvage(lattice, region)


def _check_salvage(lattice: CostLattice, region: Region) -> None:
    """Follow what a unit that is never sold is worth, back from the end."""
    problem = lattice.problem
    periods, timing = problem.periods or 0, lattice.timing
    worth = np.zeros(len(lattice.levels(periods)))
    for period in range(periods - 1, -1, -1):
        costs, chances = lattice.levels(period), lattice.level_chances(period)
        if period == 0:
            costs = np.append(costs, problem.cost_now)
            chances = np.vstack([chances, lattice.chances(costs[-1:], 0)])
        on_arrival = problem.discount_factor * (chances @ worth)
        worth = on_arrival - lattice.expected_rates(costs, period, chances, timing.lag)[0]
        offers = []
        for channel, fetched in ((timing.quick, worth), (timing.slow, on_arrival)):
            if (rule := timing.rule(channel, period)).largest == math.inf:
                paid = problem.unit_cost(channel, costs) * rule.tiers[-1].share
                is_second = channel == "forward" and problem.spot.is_open
                offers.append(("pre-ordered" if is_second else "bought", paid, fetched))
        likely = region.holds_cost(costs)
        for how, paid, fetched in offers:
            for i in np.flatnonzero(likely & (fetched > paid * (1 + 1e-7) + 1e-12 * costs)):
                raise InputError(
                    f"profit is unbounded: a unit {how} for {paid[i]:.6g} in period {period} "
                    f"fetches {fetched[i]:.6g} at the end, after holding costs and discounting",
                    Text("Lower the salvage ratio, or set ", _CAPACITY, " or a ", _MAX_ORDER, "."),
                    "end.salvage_ratio",
                )


def _check_growth(problem: Problem) -> None:
    """Under a random walk, money that grows like cost^k must grow slower than the discount."""
    cost = problem.cost
    if not isinstance(cost, ContinuousCost) or cost.log_mean_line[1] < 1 or not problem.cost_now:
        return
    for direction in (-1.0, 1.0):
        costs = problem.cost_now * np.exp(direction * np.array([15.0, 16.0]))
        price = problem.list_price(costs, 0)
        money = abs(price - costs) * problem.demand.mean_at(price, costs)
        if not money.all() or (not cost.volatility and direction * cost.drift <= 0):
            continue
        power = direction * math.log(money[1] / money[0]) if money[1] < 1e200 else math.inf
        growth = power * (cost.drift + (power - 1) * cost.volatility**2 / 2)
        if direction * power > 0.01 and not growth < -math.log(problem.discount_factor):
            raise InputError(
                f"as the cost {'rises' if direction > 0 else 'falls'}, demand grows so that profit "
                "or loss outgrows the discount, and an endless horizon is unbounded",
                "Give a finite horizon, a stronger discount, a mean-reverting cost, or price "
                "bounds that limit demand.",
                "horizon",
            )


def _check_average(lattice: CostLattice) -> None:
    problem, costs = lattice.problem, lattice.levels(0)
    channels = [problem.order_rule(channel, 0) for channel in CHANNELS]
    cheapest, dearest = problem.price_bounds(costs)
    shares = np.linalg.matrix_power((lattice.level_chances(0) + np.eye(len(costs))) / 2, 2**16)

    def long_run_demand(price: Array) -> Array:
        return np.asarray(shares @ np.minimum(problem.demand.mean_at(price, costs), 1e100))

    delivery = problem.delivery(0)
    supply = delivery + sum(terms.largest for terms in channels)
    leeway = 1 - 1e-9 if problem.demand.sd_at(1.0) else 1 + 1e-9
    least, most = long_run_demand(dearest).max(), long_run_demand(cheapest).min()
    if not problem.loses_sales and least > supply * leeway:
        cause = "supply cannot keep up with demand, so the backlog and its cost grow without end"
        others = ", open a channel, lose unmet demand, or give a discount."
        raise InputError(cause, Text("Raise ", _MAX_ORDER, others), "horizon")
    if delivery > most * leeway:
        cause = "deliveries are not below demand, so the stock and its cost grow without end"
        raise InputError(cause, "Lower the quantity, or give a discount.", "contract.quantity")
    unlimited = problem.stock.capacity is None and supply == math.inf
    gains_by_bulk = len(costs) > 1 or any(terms.fixed_cost for terms in channels)
    if unlimited and gains_by_bulk and not problem.stock.holding(costs, 0).any():
        raise InputError(
            "with no discount and free storage, a larger order is always better, without bound",
            "Give a holding cost, a capacity or a discount.",
            "stock.holding_cost",
        )
