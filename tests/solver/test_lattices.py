"""Cost and noise on grids keep the moments that decisions turn on."""

import itertools

import numpy as np
import pytest
from scipy import stats

from forebuy.model import FixedDemand, Noise, Problem
from forebuy.solver.exact.stages.discrete_noise import NoiseDiscretiser
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.loss_functions import count_loss, factor_table, loss_function
from forebuy.solver.exact.stages.weights import running_noise
from forebuy.solver.kernels.cost_chances import lognormal_chances
from forebuy.solver.kernels.noise import factor_losses


@pytest.mark.parametrize("spacing", [0.02, 0.1, 0.4])
def test_cost_chances_keep_the_mean_everywhere_and_the_variance_inside(spacing):
    levels = np.exp(np.arange(-2, 2.001, spacing))
    chances = lognormal_chances(levels * 1.001, 0.1, levels)
    assert chances.sum(axis=1) == pytest.approx(1, abs=1e-12)
    assert chances @ levels == pytest.approx(levels * 1.001, rel=1e-12)
    inside = abs(np.log(levels)) < 1.3
    assert chances[inside].min() > -1e-9
    variance = (chances @ levels**2) / (levels * 1.001) ** 2 - 1
    assert variance[inside] == pytest.approx(np.expm1(0.01), rel=1e-5)


def lattices(demand):
    return NoiseDiscretiser(
        Problem(horizon=2, cost={"model": "constant", "level": 1}, demand=demand)
    )


def discretised(step, **noise):
    demand, mean = FixedDemand(mean=40, **noise), np.array([40.0])
    grid = StockGrid.over(-100, 200, step, demand.whole_units)
    return grid, lattices(demand).around(mean, mean, 0, grid)


@pytest.mark.parametrize(
    ("noise", "demand"),
    [
        ({"sd": 8}, stats.norm(40, 8)),
        ({"distribution": "uniform", "sd": 8}, stats.uniform(40 - 192**0.5, 768**0.5)),
        ({"distribution": "gamma", "sd": 20}, stats.gamma(4, scale=10)),
        ({"distribution": "lognormal", "sd": 20}, stats.lognorm(np.log(1.25) ** 0.5, 0, 1280**0.5)),
        ({"distribution": "poisson"}, stats.poisson(40)),
        ({"distribution": "negative-binomial", "sd": 10}, stats.nbinom(80 / 3, 0.4)),
    ],
)
def test_noise_keeps_its_moments_and_its_exact_shortage(noise, demand):
    grid, found = discretised(2.0, noise=noise)
    strays = (found.least[0] + np.arange(found.taps[0])) * grid.step
    is_sharpened = noise.get("distribution") not in (None, "uniform")
    assert is_sharpened or found.chances.min() > -1e-8
    moments = [found.chances[0] @ strays**power for power in range(3)]
    assert moments == pytest.approx([1, 0, demand.var()], rel=1e-4, abs=1e-9)
    shortage = demand.expect(lambda d: d - 46, lb=46)
    assert found.short[0, grid.zero + 3] * grid.step == pytest.approx(shortage, rel=1e-6)


@pytest.mark.parametrize(("step", "allowed"), [(20.0, 3e-3), (10.0, 3e-4)])
def test_a_coarse_grid_follows_a_smooth_value_under_very_skewed_noise(step, allowed):
    def value(demand):
        return np.exp(-(((demand - 30) / 60) ** 2))

    grid, found = discretised(step, noise={"distribution": "lognormal", "sd": 50})
    demands = 40 + (found.least[0] + np.arange(found.taps[0])) * grid.step
    spread = np.log(1 + 1.25**2) ** 0.5
    exact = stats.lognorm(spread, 0, 40 * np.exp(-(spread**2) / 2)).expect(value)
    assert found.chances[0] @ value(demands) == pytest.approx(exact, abs=allowed)
    assert (np.diff(running_noise(found)) >= 0).all()


def test_a_poisson_count_with_a_gamma_factor_is_negative_binomial():
    factor = {"distribution": "gamma", "sd": 0.3}
    _, mixed = discretised(1.0, noise={"distribution": "poisson"}, relative_noise=factor)
    _, direct = discretised(1.0, noise={"distribution": "negative-binomial", "dispersion": 0.09})
    assert mixed.short == pytest.approx(direct.short, abs=1e-5)


def test_two_uniform_noises_add_up_to_a_triangle():
    added, factor = ({"distribution": "uniform", "sd": sd} for sd in (12**0.5, 12**0.5 / 40))
    grid, found = discretised(0.25, noise=added, relative_noise=factor)
    triangle = np.maximum(12 - grid.stock, 0) ** 3 / (6 * 144)
    above = grid.stock >= 0
    assert (found.short[0] * grid.step)[above] == pytest.approx(triangle[above], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("dispersion", [0, 0.01, 0.4, 6])
@pytest.mark.parametrize("mean", [0.02, 3, 60, 640, 5000])
def test_the_loss_of_small_and_large_counts_is_the_sum_over_their_chances(mean, dispersion):
    size = 1 / (dispersion or np.inf)
    law = stats.nbinom(size, size / (size + mean)) if dispersion else stats.poisson(mean)
    levels = np.array([-2, 0, 0.4, 1, mean, mean + 2.5 * law.std(), mean + 300 * law.std()])
    counts = np.arange(law.isf(1e-15) + 1)
    summed = np.maximum(counts - levels[:, None], 0) @ law.pmf(counts)
    found = count_loss(levels[None], np.full((1, 1), mean), np.full((1, 1), dispersion))
    assert found[0] == pytest.approx(summed, rel=1e-9, abs=1e-9)


def test_kept_noise_is_told_apart_by_period_mean_and_grid():
    demand = FixedDemand(mean=40, noise={"distribution": "gamma", "sd": [5, 9]})
    kept, grids = lattices(demand), [StockGrid.over(-50, 90, s, False) for s in (2, 3)]
    for mean, period, grid in 2 * list(itertools.product([[20.0], [40.0]], (0, 1), grids)):
        asked = np.array(mean), np.array(mean), period, grid
        assert (kept.around(*asked).short == lattices(demand).around(*asked).short).all()


def test_the_gamma_loss_holds_from_narrow_to_very_skewed_and_far_into_the_tail():
    sd = np.array([[0.01], [30], [0.5], [1.2], [1]])
    levels = np.hstack([0.01 + 0 * sd, 1 + 0 * sd, 1 + 3 * sd, 1 + 20 * sd**2, 2 + 100 * sd**2])
    law, by_size = (stats.gamma(sd**-2 + extra, scale=sd**2) for extra in (0, 1))
    found = sd * loss_function(Noise(distribution="gamma", sd=1), 1 / sd, (levels - 1) / sd, 0)
    assert found == pytest.approx(by_size.sf(levels) - levels * law.sf(levels), abs=1e-11)


@pytest.mark.parametrize(
    ("factor", "law"),
    [
        ({"sd": 0.2}, stats.norm(1, 0.2)),
        ({"distribution": "uniform", "sd": 12**-0.5}, stats.uniform(0.5, 1)),
        ({"distribution": "gamma", "sd": 1.25}, stats.gamma(0.64, scale=1 / 0.64)),
        ({"distribution": "lognormal", "sd": 1}, stats.lognorm(np.log(2) ** 0.5, 0, 0.5**0.5)),
        ({"distribution": "empirical", "residuals": [-1, 0, 1]}, stats.randint(0, 3)),
    ],
)
def test_the_table_of_a_factor_is_its_loss_function(factor, law):
    levels = np.array([-3, 0.013, 0.51, 1, 1.37, 2.9, 11.0])
    low, high = law.support()
    wanted = [
        law.expect(
            lambda x, u=u: np.maximum(x - u, 0),
            lb=max(np.ceil(u) if law.dist.name == "randint" else u, low),
        )
        if u < high
        else 0
        for u in levels
    ]
    assert factor_losses(factor_table(Noise(**factor), 0), levels) == pytest.approx(
        wanted, abs=1e-7
    )
