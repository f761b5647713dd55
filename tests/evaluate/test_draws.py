"""The draws follow the stated distributions, and keep each path's luck when its mean changes."""

import numpy as np
import pytest
from scipy import stats
from support import reference_problem

from forebuy import Problem, solve
from forebuy.evaluate.draws import draw_demand, draw_next_cost

PATHS = 20_000


def demands(noise, mean, factor=None, luck=(1, 0)):
    tables = {"curve": "fixed", "mean": 2.0, "noise": noise, "relative_noise": factor}
    problem = reference_problem(changes={"demand": tables})
    return draw_demand(problem, np.full(PATHS, float(mean)), 0, luck)


def next_costs(process, cost):
    problem = reference_problem(changes={"cost": process})
    return draw_next_cost(problem, np.resize(np.array(cost, dtype=float), PATHS), 0, (1, 0))


@pytest.mark.parametrize(
    ("name", "mean", "law"),
    [
        ("normal", 5, stats.norm(5, 2)),
        ("uniform", 5, stats.uniform(5 - 12**0.5, 48**0.5)),
        ("gamma", 5, stats.gamma(25 / 4, scale=4 / 5)),
        ("gamma", 2.1, stats.gamma(2.1**2 / 4, scale=4 / 2.1)),
        ("gamma", 1, stats.gamma(1 / 4, scale=4)),
        ("lognormal", 2, stats.lognorm(np.log(2) ** 0.5, scale=2**0.5)),
    ],
)
def test_continuous_demand_has_the_stated_distribution(name, mean, law):
    assert (law.mean(), law.std()) == pytest.approx((mean, 2))
    assert stats.kstest(demands({"distribution": name, "sd": 2}, mean), law.cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("noise", "mean", "law"),
    [
        ({"distribution": "poisson"}, 0.05, stats.poisson(0.05)),
        ({"distribution": "poisson"}, 3, stats.poisson(3)),
        ({"distribution": "poisson"}, 5000, stats.poisson(5000)),
        ({"distribution": "negative-binomial", "dispersion": 2}, 3, stats.nbinom(0.5, 1 / 7)),
        ({"distribution": "negative-binomial", "sd": 3}, 3, stats.nbinom(1.5, 1 / 3)),
    ],
)
def test_counts_have_the_stated_distribution(noise, mean, law):
    draws = demands(noise, mean)
    counts = np.arange(draws.max() + 1)
    seen = np.cumsum(np.bincount(draws.astype(int))) / PATHS
    assert (draws == np.rint(draws)).all()
    assert abs(seen - law.cdf(counts)).max() < 1.95 / PATHS**0.5


def test_empirical_demand_is_the_mean_plus_a_centred_residual():
    draws = demands({"distribution": "empirical", "residuals": [0, 0, 3]}, 5)
    assert set(draws) == {4, 7}
    assert (draws == 7).mean() == pytest.approx(1 / 3, abs=0.012)


@pytest.mark.parametrize(
    ("noise", "variance"), [({"sd": 2}, 4), ({"distribution": "poisson"}, 10), (None, 0)]
)
def test_relative_noise_adds_its_own_variance(noise, variance):
    draws = demands(noise, 10, {"distribution": "gamma", "sd": 0.3})
    assert (draws.mean(), draws.var()) == pytest.approx((10, 9 + variance), rel=0.035)


SKEWED = [
    {"distribution": "gamma", "sd": 2},
    {"distribution": "lognormal", "sd": 2},
    {"distribution": "poisson"},
    {"distribution": "negative-binomial", "dispersion": 0.5},
]


@pytest.mark.parametrize("noise", SKEWED)
def test_a_path_keeps_its_luck_at_another_mean(noise):
    assert np.corrcoef(demands(noise, 6), demands(noise, 7))[0, 1] > 0.95
    assert abs(np.corrcoef(demands(noise, 6), demands(noise, 6, luck=(1, 1)))[0, 1]) < 0.03


@pytest.mark.parametrize("noise", SKEWED)
def test_no_mean_demand_gives_no_demand_when_it_cannot_be_negative(noise):
    assert not demands(noise, 0).any()


def test_a_chain_moves_by_its_rows_and_blends_them_between_levels():
    chain = {"model": "chain", "levels": [5, 3, 4]}
    chain["transition"] = [[0, 0.25, 0.75], [0.5, 0.5, 0], [1, 0, 0]]
    draws = next_costs(chain, [5, 3, 4, 3.5]).reshape(-1, 4)
    assert [set(column) for column in draws.T] == [{3, 4}, {3, 5}, {5}, {3, 5}]
    assert (draws == 3).mean(axis=0) == pytest.approx([0.25, 0.5, 0, 0.25], abs=0.025)


def test_a_mean_reverting_cost_is_lognormal_around_its_pull():
    process = {"volatility": 0.2, "drift": 0.05, "reversion": 0.3, "long_run": 8}
    logs = np.log(next_costs({"model": "mean-reverting", **process}, 4) / 4)
    assert stats.kstest(logs, stats.norm(0.05 + 0.3 * np.log(2) - 0.02, 0.2).cdf).pvalue > 0.001


def test_listed_errors_are_stretched_to_each_periods_own_sd():
    noise = {"distribution": "empirical", "residuals": [-1, 1], "sd": [0.1, 0.25]}
    problem = Problem(
        horizon=2,
        cost={"model": "constant", "level": 1},
        demand={"curve": "fixed", "mean": 20, "relative_noise": noise},
        price={"fixed": 2},
        stock={"holding_cost": 0.1, "shortage_cost": 9},
        end={"salvage_ratio": 1},
    )
    policy = solve(problem)
    for period, sd in enumerate((2, 5)):
        assert set(draw_demand(problem, np.full(50, 20.0), period, (0,))) == {20 - sd, 20 + sd}
        # A shortage costs far more than a unit left, so stock covers the higher demand.
        assert policy.decide(0, period=period).spot_order == pytest.approx(20 + sd, rel=1e-3)
