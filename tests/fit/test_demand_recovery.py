"""On invented sales, the fit finds the demand that they were drawn from."""

import numpy as np
import pandas as pd
import pytest
from invented_sales import TRUE_CURVES, covers, weekly_sales, weeks

from forebuy import fit_demand

PRICES = np.array([8.5, 10, 11.5])
BARE = {"trend": False, "season": False}


@pytest.mark.parametrize("curve", TRUE_CURVES)
def test_held_out_error_picks_the_true_curve_and_its_values(curve):
    sales, _ = weekly_sales(0, curve, count=260, noise=0.03, own_moves=1.2)
    fit = fit_demand(sales, "week", 4)
    assert fit.demand.curve == curve
    assert all(fit.held_out_errors[name] for name in ("linear", "isoelastic", "exponential"))
    assert fit.demand.mean_at(PRICES) == pytest.approx(TRUE_CURVES[curve][1](PRICES), rel=0.02)
    for name, truth in TRUE_CURVES[curve][0].items():
        assert fit.estimate(name).value == pytest.approx(truth, rel=0.05)


@pytest.mark.parametrize(
    ("curve", "world", "truths"),
    [
        ("linear", {}, {"slope": 20, "intercept": 300, "trend": 0, "noise": 8}),
        ("linear", {"persistence": 0.7}, {"slope": 20, "intercept": 300, "noise": 8}),
        ("isoelastic", {"trend": 0.1}, {"elasticity": 2, "trend": np.expm1(0.1)}),
        ("linear", {"chasing": 0.6}, {"slope": 20, "intercept": 300}),
        ("linear", {"pass_through": 0.8}, {"slope": 20, "pass_through": 0.8}),
    ],
    ids=["independent", "lingering", "trend", "instrumented", "pass-through"],
)
@pytest.mark.slow
def test_intervals_cover_the_truth_about_95_times_in_100(curve, world, truths):
    hits, widths, errors = [], [], []
    for seed in range(50):
        sales, costs = weekly_sales(seed, curve, **world)
        with_costs = costs if {"chasing", "pass_through"} & set(world) else None
        fit = fit_demand(sales, "week", 1, with_costs, curve=curve, season=False)
        found = {estimate.name: estimate for estimate in fit.estimates}
        # Where the noise is taken for the other kind, it counts as a miss.
        hits.append([name in found and covers(found[name], truths[name]) for name in truths])
        first = found[next(iter(truths))]
        widths.append(first.high - first.low)
        errors.append(first.value - next(iter(truths.values())))
    # 44 of 50 is over two standard errors below 95%.
    assert np.mean(hits, axis=0).min() >= 0.88
    # Nor do they cover by being wide.
    assert np.mean(widths) < 1.3 * 2 * 1.96 * np.sqrt(np.mean(np.square(errors)))


@pytest.mark.parametrize(("curve", "name"), [("linear", "slope"), ("isoelastic", "elasticity")])
def test_the_instrument_is_right_where_a_plain_fit_is_misled_by_chasing(curve, name):
    sales, costs = weekly_sales(0, curve, count=400, chasing=0.8, noise=0.12)
    truth = TRUE_CURVES[curve][0][name]
    plain = fit_demand(sales, costs=costs, curve=curve, instrument=False)
    instrumented = fit_demand(sales, costs=costs, curve=curve)
    assert (plain.method, instrumented.method) == ("plain", "instrumented")
    assert plain.estimate(name).high < 0.85 * truth
    assert covers(instrumented.estimate(name), truth)
    assert instrumented.instrument_strength > 10


def test_the_instrument_finds_a_curve_where_chasing_turns_the_slope_round():
    sales, costs = weekly_sales(0, "exponential", 600, chasing=0.7, noise=0.5, own_moves=0.1)
    assert fit_demand(sales).no_curve
    assert covers(fit_demand(sales, costs=costs).estimate("elasticity"), 2)


def test_a_weak_instrument_is_reported_and_not_used():
    sales, costs = weekly_sales(0, follows_cost=0.0)
    fit = fit_demand(sales, costs=costs, curve="linear")
    assert fit.method == "plain"
    assert fit.instrument_strength < 10
    assert "weak instrument" in " ".join(fit.warnings)
    assert covers(fit.estimate("slope"), 20)


def test_market_prices_give_a_pass_through_and_bounds_that_follow_the_cost():
    sales, costs = weekly_sales(0, pass_through=1.0)
    fit = fit_demand(sales, costs=costs)
    assert fit.method == "pass-through"
    assert fit.demand.mean_at(24.0, cost=20.0) == pytest.approx(100, rel=0.2)
    margins = sales.price - costs
    assert fit.price.min_margin == pytest.approx(margins.min(), abs=0.2)
    assert fit.price.max_margin == pytest.approx(margins.max(), abs=0.2)


@pytest.mark.parametrize("curve", ["linear", "exponential"])
def test_a_partial_pass_through_never_makes_a_dear_cost_sell_more_at_a_loss(curve):
    sales, costs = weekly_sales(0, curve, pass_through=0.4)
    fit = fit_demand(sales, costs=costs, curve=curve, pass_through=0.4)
    today, dear = costs.iloc[-1], 4 * costs.iloc[-1]
    highest = [fit.price.bounds(cost)[1] for cost in (today, dear)]
    assert highest[1] > dear
    assert fit.demand.mean_at(highest[1], dear) <= fit.demand.mean_at(highest[0], today)


def test_a_stated_pass_through_leaves_the_cost_free_to_be_the_instrument():
    sales, costs = weekly_sales(0, count=400, follows_cost=1.8, pass_through=0.8, chasing=0.8)
    fit = fit_demand(sales, costs=costs, curve="linear", pass_through=0.8)
    assert (fit.method, fit.demand.pass_through) == ("instrumented", 0.8)
    assert covers(fit.estimate("slope"), 20)


def test_strict_cost_plus_prices_cannot_show_a_pass_through_and_say_so():
    sales, costs = weekly_sales(0, own_moves=0.0)
    fit = fit_demand(sales.round(2), costs=costs)
    assert fit.demand.pass_through == 0
    assert "cannot show whether customers forgive" in " ".join(fit.warnings)


def test_the_plan_follows_the_trend_and_the_season_from_the_week_after_the_sales():
    sales, _ = weekly_sales(0, "exponential", count=175, noise=0.02, trend=0.1, season=0.3)
    fit = fit_demand(sales, "week", 52)
    ahead = weeks(175 + 52)[175:]
    season = 0.3 * np.cos(2 * np.pi * (ahead.day_of_year.to_numpy() - 15) / 365.2425)
    truth = 100 * np.exp(0.1 * np.arange(52) / 52.18 + season)
    assert [fit.demand.mean_at(10, period=t) for t in range(52)] == pytest.approx(truth, rel=0.025)


def test_later_costs_move_the_start_of_the_plan_through_the_season():
    sales, _ = weekly_sales(0, "exponential", noise=0.02, season=0.3)
    costs = pd.Series(6.0, weeks(156 + 27))
    fit = fit_demand(sales, "week", 4, costs)
    assert fit.start == pd.Timestamp("2024-07-01")
    assert fit.demand.mean_at(10) == pytest.approx(100 * np.exp(-0.29), rel=0.03)
    assert "before the plan starts" in " ".join(fit.warnings)


@pytest.mark.slow
def test_chance_is_rarely_taken_for_a_season_a_trend_or_a_curve():
    seasons = trends = curves = 0
    for seed in range(30):
        sales, _ = weekly_sales(seed, persistence=0.6)
        sales["price"] = weekly_sales(seed + 1000)[0].price
        fit = fit_demand(sales, "week", 2, curve="linear")
        seasons += "season" in [estimate.name for estimate in fit.estimates]
        trends += not covers(fit.estimate("trend"), 0)
        curves += not fit.no_curve
    assert max(seasons, trends, curves) <= 4


def test_a_lasting_change_of_level_is_followed():
    sales, _ = weekly_sales(0, "exponential", noise=0.03)
    sales.iloc[-15:, 1] *= 0.6
    assert fit_demand(sales, "week", 4).demand.mean_at(10) == pytest.approx(60, rel=0.15)


def test_a_promotion_that_comes_with_price_cuts_is_told_apart_by_a_control():
    sales, _ = weekly_sales(0, "isoelastic")
    sales["promotion"] = sales.price < sales.price.quantile(0.25)
    sales["quantity"] *= 1 + 0.5 * sales.promotion
    assert fit_demand(sales, curve="isoelastic").estimate("elasticity").low > 2.5
    fit = fit_demand(sales, "week", 2, curve="isoelastic", controls={"promotion": [0, 1]})
    assert covers(fit.estimate("elasticity"), 2)
    assert covers(fit.estimate("promotion"), 0.5)
    assert [fit.demand.mean_at(10, period=t) for t in (0, 1)] == pytest.approx([100, 150], rel=0.05)
    unplanned = fit_demand(sales, controls=["promotion"])
    assert unplanned.demand.mean_at(10) == pytest.approx(100, rel=0.05)


@pytest.mark.parametrize(
    ("key", "distribution", "draw", "sd_at_100"),
    [
        ("noise", "normal", lambda rng, mean: rng.normal(mean, 8), 8),
        ("relative_noise", "normal", lambda rng, mean: rng.normal(mean, 0.1 * mean), 10),
        ("relative_noise", "gamma", lambda rng, mean: rng.gamma(4, mean / 4), 50),
        (
            "relative_noise",
            "lognormal",
            lambda rng, mean: mean * rng.lognormal(-0.125, 0.5, 600),
            53.3,
        ),
        ("noise", "empirical", lambda rng, mean: mean + rng.choice([-2, 18], 600, p=[0.9, 0.1]), 6),
        ("noise", "poisson", lambda rng, mean: rng.poisson(mean / 40), 10),
        (
            "noise",
            "negative-binomial",
            lambda rng, mean: rng.negative_binomial(2, 2 / (2 + mean / 20)),
            71.4,
        ),
    ],
)
def test_the_noise_is_found_with_its_kind(key, distribution, draw, sd_at_100):
    rng = np.random.default_rng(0)
    price = rng.uniform(6, 14, 600)
    sales = pd.DataFrame({"price": price, "quantity": draw(rng, 10_000 / price**2)}, weeks(600))
    demand = fit_demand(sales, curve="isoelastic", **BARE).demand
    assert getattr(demand, key).distribution == distribution
    assert demand.sd_at(100) == pytest.approx(sd_at_100, rel=0.12)


def test_other_units_only_scale_the_answer():
    sales, costs = weekly_sales(0, pass_through=0.8)
    fit = fit_demand(sales, costs=costs)
    scaled = fit_demand(sales * [1e-6, 1e9], costs=costs * 1e-6)
    assert scaled.demand.mean_at(1e-5, 6e-6) == pytest.approx(1e9 * fit.demand.mean_at(10, 6))
