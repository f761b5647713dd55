"""Run the paper's experiments. One long solve holds every shorter horizon and every first cost."""

from __future__ import annotations

import numpy as np
import pandas as pd

from forebuy.model import Array, End, Problem
from forebuy.solver import Policy, solve
from forebuy.studies.paper import published, settings
from forebuy.studies.paper.result import Reproduction
from forebuy.studies.strategies import sourcing_variants, with_price_rule
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE

# Profit is smooth in the static price, so a spline through these finds each cell's best.
_STATIC_PRICES = np.round(np.linspace(*settings.PRICE_RANGE, 16), 2)
_SOLVES = 2 * 3 * (len(_STATIC_PRICES) + 1) + len(published.FIGURE_2) + 2


class _Solver:
    """Solves, reports progress, and keeps the largest error."""

    def __init__(self, progress: Progress | None) -> None:
        self.progress, self.done, self.error = progress, 0, 0.0

    def __call__(self, problem: Problem, tolerance: float = DEFAULT_TOLERANCE) -> Policy:
        policy = solve(problem, tolerance)
        self.done, self.error = self.done + 1, max(self.error, policy.error_estimate)
        if self.progress:
            self.progress(self.done, _SOLVES)
        return policy


def reproduce_paper(*, progress: Progress | None = None) -> Reproduction:
    """Tables 1 and 2, Figures 1 to 3 and the closing claims of section 6.3, ours and theirs."""
    solver = _Solver(progress)
    moving = _strategies(settings.tables_problem(), solver)
    steady = _strategies(settings.steady_problem(), solver)
    flexibility = _flexibility(moving).join(_flexibility(steady).add_suffix("_steady_cost"))
    tables = {
        "table-1": _interaction(moving, "spot", published.TABLE_1),
        "table-2": _interaction(moving, "forward", published.TABLE_2),
        "figure-1": _next_costs(),
        "figure-2": _volatility(solver),
        "figure-3": _preorders(solver),
        "strategies": moving.reset_index(),
        "flexibility": flexibility.reset_index(),
    }
    return Reproduction(tables, solver.error)


def _cells(policy: Policy) -> Array:
    """The profit from no stock, for each horizon and first cost of the tables."""
    longest = max(settings.TABLE_HORIZONS)
    return np.concatenate(
        [policy.value(0.0, settings.TABLE_COSTS, longest - n) for n in settings.TABLE_HORIZONS]
    )


def _strategies(problem: Problem, solver: _Solver) -> pd.DataFrame:
    """The six strategies' profits, the best static prices, and the profits at the fitted one."""
    from scipy.interpolate import CubicSpline

    columns = {}
    finer = np.linspace(*settings.PRICE_RANGE, 601)
    for sourcing, variant in sourcing_variants(problem).items():
        static = {
            price: _cells(solver(with_price_rule(variant, "static", price)))
            for price in _STATIC_PRICES.tolist()
        }
        curves = CubicSpline(_STATIC_PRICES, list(static.values()))(finer)
        columns[f"dynamic_{sourcing}"] = _cells(solver(variant))
        columns[f"static_{sourcing}"] = curves.max(axis=0)
        columns[f"static_price_{sourcing}"] = finer[curves.argmax(axis=0)].round(3)
        columns[f"fitted_price_{sourcing}"] = static[settings.FITTED_PRICE]
    axes = [settings.TABLE_HORIZONS, settings.TABLE_COSTS.tolist()]
    return pd.DataFrame(columns, pd.MultiIndex.from_product(axes, names=["horizon", "cost"]))


def _interaction(
    profits: pd.DataFrame, single: str, printed: tuple[tuple[float, ...], ...]
) -> pd.DataFrame:
    """λ: what the second channel adds under a dynamic price, less what it adds under a static."""

    def added(pricing: str) -> pd.Series[float]:
        return profits[f"{pricing}_both"] - profits[f"{pricing}_{single}"]

    columns = {
        "published": np.ravel(printed),
        "ours": added("dynamic") - added("static"),
        "ours_fitted_price": added("dynamic") - added("fitted_price"),
    }
    return pd.DataFrame(columns).reset_index()


def _flexibility(profits: pd.DataFrame) -> pd.DataFrame:
    """What is lost by giving up the dynamic price, or one of the two channels."""
    without = {
        "dynamic_pricing": "static_both",
        "dual_over_spot": "dynamic_spot",
        "dual_over_forward": "dynamic_forward",
    }
    return pd.DataFrame({k: profits["dynamic_both"] - profits[v] for k, v in without.items()})


def _next_costs() -> pd.DataFrame:
    chain = settings.volatility_problem(max(published.FIGURE_2)).cost
    return pd.DataFrame(
        {
            "cost": settings.LEVELS,
            "published": settings.LEVELS[settings.CENTRES],
            "ours": chain.expected_next(settings.LEVELS, 0),
        }
    )


def _volatility(solver: _Solver) -> pd.DataFrame:
    costs = settings.FIGURE_2_COSTS
    frames = []
    for jump, printed in published.FIGURE_2.items():
        ours = solver(settings.volatility_problem(jump)).value(0.0, costs, 0)
        columns = {"widest_jump": jump, "cost": costs, "published": printed, "ours": ours}
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def _preorders(solver: _Solver) -> pd.DataFrame:
    stated, costs = settings.preorder_problem(), np.array(settings.FIGURE_3_COSTS)
    ends = {"ours": stated, "ours_backlog_settled": stated.replace(end=End(backlog_ratio=1))}
    orders = {
        name: solver(problem, 1e-5).decide(0.0, costs).forward_order
        for name, problem in ends.items()
    }
    return pd.DataFrame({"cost": costs, "published": published.FIGURE_3, **orders})
