"""Measure how far heuristic policies are from the optimum, for docs/method.md.

python scripts/lead_time_gaps.py [near] [lost-sales] [dual-sourcing] [perishable]
    [--paths N] [--every K]

Each policy is played through its public `decide`, on draws that it was not tuned on.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, stats

import forebuy

CASES = Path(__file__).resolve().parent.parent / "tests" / "reference" / "supply"
SETTLING, COUNTED = 60, 440
SEED = 20_08
MOST_DEMAND = 25
AVERAGE_COST = {"horizon": "endless", "discount": 1, "now": {"inventory": 0}}


class Gap(NamedTuple):
    """A case's distance from the best, and the standard error of that, as shares of the best."""

    group: str
    case: str
    gap: float
    standard_error: float


def lost_sales_case(row: Any) -> tuple[forebuy.Problem, np.ndarray]:
    """A row of lost-sales.csv as a problem, with the chances of a demand of 0, 1, 2, …"""
    noise, law = {"distribution": "poisson"}, stats.poisson(5)
    if row.demand == "geometric":
        noise, law = {"distribution": "negative-binomial", "dispersion": 1}, stats.nbinom(1, 1 / 6)
    problem = forebuy.Problem(
        **AVERAGE_COST,
        cost={"model": "constant", "level": 0},
        demand={"curve": "fixed", "mean": 5, "noise": noise},
        stock={"holding_cost": 1, "shortage_cost": row.shortage_cost, "shortage": "lost"},
        spot={"lead_time": row.lead_time},
    )
    return problem, law.pmf(np.arange(200))


def dual_sourcing_case(row: Any) -> tuple[forebuy.Problem, np.ndarray]:
    """Likewise for dual-sourcing.csv."""
    demands = np.arange(row.largest_demand + 1.0)
    noise = {"distribution": "empirical", "residuals": demands}
    problem = forebuy.Problem(
        **AVERAGE_COST,
        cost={"model": "constant", "level": row.spot_cost},
        demand={"curve": "fixed", "mean": demands.mean(), "noise": noise},
        stock={"holding_cost": row.holding_cost, "shortage_cost": row.shortage_cost},
        forward={"lead_time": row.forward_lead_time, "cost_ratio": 0},
    )
    return problem, np.full(len(demands), 1 / len(demands))


def average_costs(problem: forebuy.Problem, chances: np.ndarray, paths: int) -> np.ndarray:
    """Each path's cost a period, with the charges of a period averaged over its demand."""
    policy, random, rates = forebuy.solve(problem), np.random.default_rng(SEED), problem.stock
    leads, demands = problem.lead_times, np.arange(len(chances))
    levels = np.arange(-100, len(chances) + 100)
    left = levels[:, None] - demands
    charges = np.maximum(rates.holding_cost * left, -rates.shortage_cost * left) @ chances
    stock, total = np.zeros(paths), np.zeros(paths)
    due = np.zeros((paths, 1 + (leads.forward if problem.forward else leads.spot)))
    for period in range(SETTLING + COUNTED):
        decision = policy.decide(stock, on_order=due[:, 1:])
        due[:, leads.spot] += decision.spot_order
        due[:, -1] += decision.forward_order
        stock = stock + due[:, 0]
        if period >= SETTLING:
            total += np.interp(stock, levels, charges) + problem.cost_now * decision.spot_order
        shares = (random.permutation(paths) + random.random(paths)) / paths
        stock = stock - np.searchsorted(np.cumsum(chances)[:-1], shares)
        stock = (np.maximum(stock, 0) if problem.loses_sales else stock) + due[:, 1]
        due = np.column_stack([np.zeros(paths), due[:, 2:], np.zeros(paths)])
    return total / COUNTED


def gaps_in_bed(name: str, paths: int, rows: slice | list[int]) -> Iterator[Gap]:
    """The cost above the optimum, or above the best known, in some `rows` of a public test bed."""
    build = lost_sales_case if name == "lost-sales" else dual_sourcing_case
    for row in pd.read_csv(CASES / f"{name}.csv").iloc[rows].itertuples(index=False):
        costs = average_costs(*build(row), paths) / row.average_cost
        group = f"{name}, against the {getattr(row, 'status', 'optimal')}"
        case = " ".join(map(str, row[: row._fields.index("average_cost")]))
        yield Gap(group, case, costs.mean() - 1, stats.sem(costs))


def perishable_case(row: Any) -> forebuy.Problem:
    """A row of perishable.csv as a problem."""
    ageing = {"shelf_life": row.shelf_life, "freshest_first": row.freshest_first}
    return forebuy.Problem(
        **AVERAGE_COST,
        cost={"model": "constant", "level": 0},
        demand={"curve": "fixed", "mean": 4, "noise": {"distribution": "poisson"}},
        stock={"shortage_cost": 100, "waste_cost": 100, "shortage": "lost", **ageing},
        spot={"lead_time": row.lead_time},
    )


def perishable_cost(row: Any) -> float:
    """The policy's long-run cost a period, from the chain of all the states that it reaches.

    A state is the stock by age, oldest first, and then the open orders. Nothing is sampled.
    """
    policy, life, share = forebuy.solve(perishable_case(row)), row.shelf_life, row.freshest_first
    oldest, freshest = np.indices((MOST_DEMAND, MOST_DEMAND)).reshape(2, -1)
    chances = stats.poisson.pmf(oldest, 4 * (1 - share)) * stats.poisson.pmf(freshest, 4 * share)
    oldest, freshest, chances = (each[chances > 1e-9] for each in (oldest, freshest, chances))
    places = 64 ** np.arange(life + max(row.lead_time - 1, 0))
    codes, costs, moves, new = [], [], [], np.zeros(1, int)
    while len(new):
        states = new[:, None] // places % 64
        decision = policy.decide(by_age=states[:, :life], on_order=states[:, life:])
        line = np.column_stack([states, np.zeros((len(new), 1 + (row.lead_time == 1)), int)])
        line[:, life - 1 + row.lead_time] += np.rint(decision.spot_order).astype(int)
        line = np.repeat(line[:, None], len(chances), axis=1)
        lost = 0
        for wanted, ages in ((oldest, range(life)), (freshest, range(life - 1, -1, -1))):
            for age in ages:
                sold = np.minimum(line[..., age], wanted)
                line[..., age], wanted = line[..., age] - sold, wanted - sold
            lost = lost + wanted
        codes.append(new)
        costs.append(100 * (lost + line[..., 0]) @ chances)
        moves.append(line[..., 1 : 1 + len(places)] @ places)
        new = np.setdiff1d(moves[-1], np.concatenate(codes))
    codes = np.concatenate(codes)
    order = np.argsort(codes)
    to = order[np.searchsorted(codes[order], np.concatenate(moves))].ravel()
    start = np.repeat(np.arange(len(codes)), len(chances))
    chain = sparse.csr_array((np.tile(chances / chances.sum(), len(codes)), (to, start)))
    shares = np.full(len(codes), 1 / len(codes))
    for _ in range(500):
        shares = (shares + chain @ shares) / 2
    return float(shares @ np.concatenate(costs))


def perishable_gaps(rows: slice | list[int]) -> Iterator[Gap]:
    """The cost above the best in some `rows` of perishable.csv."""
    for row in pd.read_csv(CASES / "perishable.csv").iloc[rows].itertuples(index=False):
        case = " ".join(map(str, row[:3]))
        yield Gap("perishable, against the best", case, perishable_cost(row) / row.best - 1, 0.0)


def near_cases(paths: int, rows: slice | list[int]) -> Iterator[Gap]:
    """The profit below the optimum in the cases with a moving cost."""
    cases = pd.read_csv(CASES / "expected.csv")
    for row in cases[cases.scenario.str.startswith("near")].iloc[rows].itertuples():
        policy = forebuy.solve(forebuy.load(CASES / f"{row.scenario}.toml"))

        def near_best(inventory, cost, period, on_order, last_price, policy=policy):
            return policy.decide(inventory, cost, period, on_order=on_order)

        found = forebuy.simulate(policy, near_best, paths=50 * paths, seed=SEED)
        mean, error = found.outcomes["near_best"].mean, found.outcomes["near_best"].standard_error
        best = row.expected_profit
        yield Gap("near, against the optimal", row.scenario, 1 - mean / best, error / best)


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "beds", nargs="*", default=["near", "lost-sales", "dual-sourcing", "perishable"]
    )
    parser.add_argument("--paths", type=int, default=4000)
    parser.add_argument("--every", type=int, default=1, help="Take only every so many cases.")
    asked, gaps = parser.parse_args(arguments), []
    for bed in asked.beds:
        how = asked.paths, slice(None, None, asked.every)
        special = {"near": near_cases(*how), "perishable": perishable_gaps(how[1])}
        for gap in special.get(bed) or gaps_in_bed(bed, *how):
            print(f"{gap.case:<28}{gap.gap:>8.2%} ± {gap.standard_error:.2%}", flush=True)
            gaps.append(gap)
    for group, found in pd.DataFrame(gaps).groupby("group", sort=False).gap:
        print(f"{group}: {len(found)} cases, mean {found.mean():.2%}, worst {found.max():.2%}")


if __name__ == "__main__":
    main(sys.argv[1:])
