"""The cost fit recovers known values, doubts what it should, and survives real files."""

import datetime

import numpy as np
import pandas as pd
import pytest
from cost_paths import cost_path
from support import public_data

from forebuy.errors import InputError
from forebuy.fit.cost import fit_cost, fit_periods
from forebuy.fit.cost.likelihood import REVERSIONS, profile


def fit(values, period="month", model="auto"):
    """A fit made on the history's last day, when it is not stale."""
    return fit_cost(values, period, model, today=values.index.max().date())


def quick_fit(values, model):
    return fit_periods(values.to_numpy(), values.index.to_numpy(), model, "month")


def test_the_likelihood_matches_a_dense_gaussian_one_with_gaps():
    times = np.array([0, 1, 2, 5, 6, 8, 9, 10, 17, 18, 19, 20])
    logs = np.log(cost_path(21, reversion=0.3).to_numpy()[times])
    found, count = profile(logs, np.diff(times)), len(times) - 1

    def dense(covariance_of_changes):
        changes = np.diff(logs)
        variance = changes @ np.linalg.solve(covariance_of_changes, changes) / count
        return -(np.linalg.slogdet(covariance_of_changes)[1] + count * np.log(variance)) / 2

    difference = np.diff(np.eye(len(times)), axis=0)
    for at in (200, 600, 700, 800):
        kept = 1 - REVERSIONS[at]
        covariance = kept ** np.abs(times[:, None] - times) / (1 - kept**2)
        expected = dense(difference @ covariance @ difference.T) - dense(np.diag(np.diff(times)))
        assert found.log_likelihood[at] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("model", ["auto", "mean-reverting"])
def test_a_long_history_gives_back_its_values(model):
    process = fit(cost_path(5000, reversion=0.2, freq="W"), "week", model).process
    assert process.reversion == pytest.approx(0.2, abs=0.02)
    assert process.volatility == pytest.approx(0.1, rel=0.03)
    assert process.long_run == pytest.approx(50, rel=0.02)


@pytest.mark.parametrize(
    ("model", "count", "kept", "truth"),
    [
        ("mean-reverting", 240, 1.0, {"reversion": 0.2, "volatility": 0.1, "long_run": 50}),
        ("mean-reverting", 60, 1.0, {"reversion": 0.1, "volatility": 0.1, "long_run": 50}),
        ("mean-reverting", 200, 0.6, {"reversion": 0.3, "volatility": 0.2, "long_run": 50}),
        ("random-walk", 36, 1.0, {"volatility": 0.05, "drift": 0.01}),
        ("random-walk", 200, 0.6, {"volatility": 0.05, "drift": 0.0}),
    ],
)
@pytest.mark.slow
def test_the_intervals_cover_the_truth_about_95_times_in_100(model, count, kept, truth):
    covered = []
    for seed in range(200):
        values = cost_path(count, seed, freq=None, **truth)
        values = values[np.random.default_rng([1, seed]).random(count) < kept]
        estimates = quick_fit(values, model).estimates
        covered.append([e.low <= truth[e.name.removeprefix("past ")] <= e.high for e in estimates])
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=0.035)


@pytest.mark.slow
def test_a_short_history_overstates_reversion_far_less_than_least_squares():
    paths = [cost_path(48, seed, reversion=0.1, freq=None) for seed in range(150)]
    ours = np.median([quick_fit(path, "mean-reverting").process.reversion for path in paths])
    plain = np.median([1 - np.polyfit(np.log(p[:-1]), np.log(p[1:]), 1)[0] for p in paths])
    assert abs(ours - 0.1) < (plain - 0.1) / 2


@pytest.mark.slow
def test_auto_seldom_sees_reversion_in_a_random_walk():
    fits = [quick_fit(cost_path(120, seed, freq=None), "auto") for seed in range(500)]
    assert np.mean([one.process.model == "mean-reverting" for one in fits]) < 0.05


def test_auto_expects_no_change_after_a_rise_in_averaged_prices():
    daily = cost_path(9000, volatility=0.02, freq="D")
    averages = daily.resample("MS").mean()
    changes = np.log(averages).diff()
    assert changes.autocorr() > 0.15
    result = fit(averages.loc[: changes.iloc[100:].idxmax()])
    assert result.process.expected_next(result.last_cost, 0) == pytest.approx(result.last_cost)
    assert "random walk" in result.reason


def test_auto_trusts_weak_evidence_less():
    def share_kept(count):
        values = cost_path(count, 4, reversion=0.25)
        return fit(values).process.reversion / fit(values, model="mean-reverting").process.reversion

    assert 0.7 < share_kept(60) < share_kept(600) < 1


def test_asking_for_reversion_that_is_not_there_warns():
    result = fit(cost_path(80, drift=0.03), model="mean-reverting")
    assert "is a bet" in result.warnings[0]
    assert result.estimates[2].high == np.inf


@pytest.mark.parametrize("model", ["auto", "random-walk", "mean-reverting"])
def test_a_flat_history_has_no_volatility(model):
    process = fit(cost_path(40, volatility=0), model=model).process
    assert (process.volatility, process.log_mean_line) == (0, (0, 1))
    assert model in ("auto", process.model)


def test_the_unit_of_money_only_scales_the_level():
    values = cost_path(200, reversion=0.3)
    plain, tiny = fit(values).process, fit(values * 1e-9).process
    assert (tiny.reversion, tiny.long_run * 1e9) == pytest.approx((plain.reversion, plain.long_run))


def test_an_unfinished_period_gives_todays_cost_but_not_a_move():
    daily = cost_path(1500, volatility=0.01, freq="B")
    finished, longer = fit(daily[:"1994-12-31"]), fit(daily[:"1995-01-03"])
    assert longer.process == finished.process
    assert longer.last_cost == daily["1995-01-03"]


def test_order_missing_values_and_period_numbers_change_nothing():
    values = cost_path(100, reversion=0.4)
    holed = pd.concat([values, pd.Series([np.nan], [pd.Timestamp("1998-04-20")])])
    for other in (holed[::-1], values.reset_index(drop=True), values.to_period()):
        assert fit_cost(other, "month").process == fit(values).process


def test_without_a_period_the_dates_set_it_and_the_fit_says_so():
    result = fit(cost_path(60, freq="W"), None)
    assert result.period == "week"
    assert "one period is a week" in result.warnings[0]
    assert len(fit(cost_path(60, freq="14D"), None).series) == 60


def test_a_negative_price_is_left_out_and_named():
    values = cost_path(100)
    result = fit(values.mask(values.index == "1994-03-01", -36.98))
    assert result.process == fit(values.drop("1994-03-01")).process
    assert "-36.98 on 1994-03-01 was left out" in result.warnings[0]


def test_a_last_price_of_zero_is_not_todays_cost():
    values = cost_path(60)
    result = fit(values.mask(values.index == values.index[-1], 0.0))
    assert result.last_cost == values.iloc[-2]
    assert "last cost is an earlier one" in result.warnings[1]


@pytest.mark.parametrize("wrong", [slice(0, 70), slice(70, 71)], ids=["unit", "slip"])
def test_a_hundredfold_jump_is_named_and_does_not_poison_the_fit(wrong):
    clean = cost_path(200, volatility=0.05)
    values = clean.copy()
    values.iloc[wrong] *= 100
    result = fit(values)
    assert result.process.model == "random-walk"
    assert result.process.volatility == pytest.approx(fit(clean).process.volatility, rel=0.03)
    assert "change of unit" in result.warnings[0]


def test_pounds_to_kilograms_is_named():
    values = cost_path(100, volatility=0.04)
    values.iloc[60:] *= 2.2046
    assert "1995-01-01" in fit(values).warnings[0]


def test_only_a_stale_or_future_last_date_is_warned_of():
    def warnings(*today):
        return " ".join(fit_cost(cost_path(60), "month", today=datetime.date(*today)).warnings)

    assert warnings(1995, 1, 31) == ""
    assert "stale: it ends on 1994-12-01" in warnings(1995, 6, 1)
    assert "in the future" in warnings(1994, 6, 1)


def summer(dates):
    """A log cost that peaks on 31 July."""
    return 0.2 * np.cos((np.asarray(dates.day_of_year) - 212) * 2 * np.pi / 365)


@pytest.mark.parametrize("reversion", [0.0, 0.3])
@pytest.mark.parametrize(
    ("period", "freq", "count", "a_year"),
    [("month", "ME", 245, 12), ("week", "W", 1100, 52), ("quarter", "QE", 83, 4)],
)
def test_a_season_is_forecast_at_the_right_time_of_year(period, freq, count, a_year, reversion):
    values = cost_path(count, reversion=reversion, volatility=0.02 / a_year**0.5, freq=freq)
    result = fit(values * np.exp(summer(values.index)), period)
    forecast = result.process.log_forecast(result.last_cost, a_year)[0]
    ahead = pd.date_range(values.index[-1], periods=a_year + 1, freq=freq)
    assert forecast - summer(ahead) == pytest.approx(np.log(values.iloc[-1]), abs=0.03)
    assert result.process.volatility == pytest.approx(0.02 / a_year**0.5, rel=0.3)


def test_a_season_is_named_and_can_be_left_out():
    values = cost_path(120, reversion=0.5, volatility=0.02, freq="ME")
    values *= np.exp(summer(values.index))
    result = fit(values)
    assert "higher in July than in January" in result.reason
    assert result.estimates[-1].low < np.expm1(0.4) < result.estimates[-1].high
    assert result.warnings == ()
    late = fit_cost(values, "month", today=datetime.date(2000, 1, 20))
    assert "the advice is for that time of year" in late.warnings[0]
    assert fit_cost(values, "month", seasonal=False).process.season is None
    assert fit(values, model="random-walk").process.season is None


@pytest.mark.slow
def test_auto_seldom_sees_a_season_in_noise():
    paths = (cost_path(60, seed, freq=None).to_numpy() for seed in range(500))
    fits = [fit_periods(path, np.arange(60), "auto", "month", 59) for path in paths]
    assert sum(bool(one.process.season) for one in fits) <= 3


@pytest.mark.parametrize(
    ("values", "period", "model", "words"),
    [
        (cost_path(11), "month", "auto", "too short"),
        (cost_path(0), "month", "auto", "too short"),
        (cost_path(1), None, "auto", "too short"),
        (-cost_path(50), "month", "auto", "only 0 months"),
        (cost_path(200, freq="D"), "month", "auto", "only 7 months"),
        (cost_path(50), "month", "mean-revert", "Did you mean 'mean-reverting'"),
        (cost_path(50), "monthly", "auto", "Did you mean 'month'"),
        (cost_path(50) * np.inf, "month", "auto", "not a usable cost"),
        (pd.Series(["a", "b"]), "month", "auto", "not one column of numbers"),
        (pd.Series([1.0, 2.0], ["a", "b"]), "month", "auto", "date or a period number"),
        (pd.Series([1.0, 1e4] * 20), "month", "random-walk", "one unit of one item"),
    ],
)
def test_refusals_name_their_cause(values, period, model, words):
    with pytest.raises(InputError, match=words):
        fit_cost(values, period, model)


@pytest.mark.parametrize("period", ["day", "week", "month", "quarter"])
def test_daily_oil_is_a_random_walk_of_sane_volatility_at_any_period(period):
    values = pd.read_csv(public_data("costs/wti-daily.csv"), index_col=0, parse_dates=True).Price
    result = fit(values, period)
    a_year = {"day": 365, "week": 52, "month": 12, "quarter": 4}[period]
    assert result.process.model == "random-walk"
    assert 0.3 < result.process.volatility * a_year**0.5 < 0.5
    assert [text[:32] for text in result.warnings] == ["The cost of -36.98 on 2020-04-20"]
    assert result.last_cost == 86.48


def spiky_walk(seed):
    rng, spikes = np.random.default_rng(seed), np.zeros(240)
    for month in range(1, 240):
        spikes[month] = 0.45 * spikes[month - 1] + (rng.random() < 0.04) * rng.exponential(0.5)
    return cost_path(240, seed + 100, volatility=0.05) * np.exp(spikes)


@pytest.mark.slow
def test_spikes_on_a_random_walk_are_not_taken_for_reversion():
    fits = [fit(spiky_walk(seed)) for seed in range(40)]
    assert sum("would not clearly have paid" in each.reason for each in fits) >= 15
    assert sum(each.process.model == "mean-reverting" for each in fits) <= 2


@pytest.mark.slow
def test_real_reversion_has_paid_in_its_own_past():
    models = [fit(cost_path(240, seed, reversion=0.2)).process.model for seed in range(40)]
    assert models.count("mean-reverting") >= 38


def test_a_few_winter_spikes_are_not_taken_for_a_season():
    values = cost_path(120, volatility=0.02)
    is_january = values.index.month == 1
    assert fit(values * np.where(is_january, 1.3, 1)).process.season
    cold = is_january & values.index.year.isin([1991, 1992, 1994, 1997])
    assert not fit(values * np.where(cold, 1.8, 1)).process.season
