"""Forebuy against two general solvers, each on a case with a known answer.

The paper's case has 50 periods and 21 costs, and QuantEcon's `DiscreteDP` gets it in the form that
suits it best. The other is stockpyl's published (s, S) case.

Forebuy's time is a whole `solve` and today's value, error estimate included. Nothing is kept from
one solve to the next. Only the last of a solve's passes is the answer. The others pay for not
having to choose a grid, and for the error estimate. The solver uses one core;
[catalogues](catalogue.md) use the others.
"""

from collections.abc import Iterator

import numpy as np
from quantecon.markov import DiscreteDP, backward_induction
from scipy import sparse
from scipy.stats import norm
from stockpyl.finite_horizon import finite_horizon_dp

import forebuy
from bench.measure import REFERENCE, Measurement, seconds

TITLE = "Against other solvers"
PAPER_PROFIT = 2.597191
STOCKPYL_CASE = {
    "horizon": 5,
    "cost": {"model": "constant", "level": 2},
    "demand": {"curve": "fixed", "mean": 100, "noise": {"sd": 20}},
    "stock": {"holding_cost": 1, "shortage_cost": 20},
    "spot": {"fixed_cost": 50},
    "end": {"salvage_ratio": -0.5, "backlog_ratio": 10},
}


def quantecon_profit(problem: forebuy.Problem, step: float) -> float:
    """The paper's case as a Markov decision process, in the form that suits DiscreteDP best.

    A state is a cost and a stock. An action is next period's mean stock; the spot order, the
    pre-order and the price that reach it most cheaply are folded into its reward.
    """
    stock = step * np.arange(round(-1 / step), round(3.5 / step) + 1)
    size, sd = len(stock), problem.demand.noise.sd
    costs = problem.cost.levels_in(0)
    strays = np.arange(-round(4 * sd / step), round(4 * sd / step) + 1)
    chances = norm.pdf(strays * step / sd)
    landing = np.clip(np.arange(size)[:, None] + strays, 0, size - 1)
    noise = np.array([np.bincount(row, chances / chances.sum(), size) for row in landing])
    moves = sparse.kron(sparse.csr_array(problem.cost.chances(costs, 0)), sparse.csr_array(noise))

    short = sd * norm.pdf(stock / sd) - stock * norm.sf(stock / sd)
    carrying = problem.stock.holding_cost * (stock + short) + problem.stock.shortage_cost * short
    most, least = problem.demand.mean_at([problem.price.min, problem.price.max])
    demands = step * np.arange(round(least / step), round(most / step) + 1)[:, None, None]
    bought = stock + demands - stock[:, None]
    revenue = np.where(bought > -step / 2, demands * problem.demand.price_for(demands), -np.inf)
    by_safety_stock = np.array([(revenue - c * bought).max(axis=0) - carrying for c in costs])
    prepaid = problem.forward.unit_cost(costs)[:, None, None] * stock
    rewards = np.maximum.accumulate(by_safety_stock + prepaid, axis=2) - prepaid

    level, start, action = np.nonzero(np.isfinite(rewards))
    process = DiscreteDP(
        rewards[level, start, action],
        sparse.csr_matrix(moves)[level * size + action],
        problem.discount,
        level * size + start,
        action,
    )
    last_period = by_safety_stock.max(axis=2).ravel()
    first_period = backward_induction(process, problem.horizon - 1, last_period)[0][0]
    today = abs(costs - problem.cost_now).argmin(), abs(stock).argmin()
    return first_period.reshape(len(costs), size)[today]


def run() -> Iterator[Measurement]:
    paper, found = forebuy.load(REFERENCE / "core-paper.toml"), []
    # Timed for a second or two on both sides of the peer, so that no brief stall decides the ratio.
    before = seconds(lambda: forebuy.solve(paper).expected_profit, repeats=200)
    error = abs(forebuy.solve(paper).expected_profit / PAPER_PROFIT - 1)
    quantecon_profit(paper, 0.1)
    theirs = seconds(lambda: found.append(quantecon_profit(paper, 0.025)), 1, warm_up=False)
    ours = (before + seconds(lambda: forebuy.solve(paper).expected_profit, repeats=200)) / 2
    yield Measurement("the paper's case", 1000 * ours, "ms")
    yield Measurement("its relative error", error, "", at_most=1e-4)
    yield Measurement("QuantEcon's DiscreteDP", theirs, "s")
    yield Measurement("its relative error", abs(found[0] / PAPER_PROFIT - 1), "")
    yield Measurement("QuantEcon / Forebuy", theirs / ours, at_least=1000)

    case = forebuy.Problem(**STOCKPYL_CASE)
    ours = seconds(lambda: forebuy.solve(case).expected_profit, repeats=15)
    arguments = (5, 1, 20, 1, 20, 2, 50, 100, 20)
    theirs = seconds(lambda: found.append(finite_horizon_dp(*arguments)[2]), 1)
    difference = abs(forebuy.solve(case).expected_profit / found[-1] + 1)
    yield Measurement("stockpyl's published case", 1000 * ours, "ms")
    yield Measurement("stockpyl's finite_horizon_dp / Forebuy", theirs / ours)
    yield Measurement("relative difference in cost", difference, "", at_most=2e-3)
