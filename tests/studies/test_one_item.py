"""A dealer's and a roaster's advice: orders that fit, steady prices, and true replays."""

import re

import numpy as np
import pandas as pd
import pytest
from reports import text_of
from support import beside_checkout

import forebuy
from forebuy.present.report.plan import rule

pytestmark = pytest.mark.slow

TANK = {
    "period": "week",
    "horizon": 6,
    "now": {"inventory": 12_000},
    "cost": {"model": "constant", "level": 1.69},
    "demand": {"curve": "fixed", "mean": 20_000, "noise": {"sd": 2700}},
    "price": {"fixed": 2.59},
    "stock": {"holding_cost": 0.002, "shortage_cost": 1, "shortage": "lost", "capacity": 30_000},
    "spot": {"lot_size": 7500},
    "forward": {"cost_ratio": 0.99, "lot_size": 7500},
    "end": {"salvage_ratio": 0.95},
}


def case(name, **changes):
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    return forebuy.load_scenario(beside_checkout(f"faults/one-item/{name}.toml"), changes)


def codes(plan):
    return [each.code for each in plan.warnings]


@pytest.mark.parametrize("risk", [None, 0.05])
@pytest.mark.parametrize("lead_days", [0, 2])
def test_the_chance_of_overflow_is_the_simulated_one_and_keeps_to_the_risk(risk, lead_days):
    changes = {"stock.overflow_risk": risk, "spot.lead_time": f"{lead_days} days"}
    changes["demand.noise.distribution"] = "gamma"  # Whose days add up to its week.
    plan = forebuy.plan(forebuy.Problem(**TANK).with_values(changes), tolerance=1e-3)
    found, rng = plan.to_dict(), np.random.default_rng(0)

    def sold(days):
        return rng.gamma((20_000 / 2700) ** 2 * days / 7, 2700**2 / 20_000, 400_000)

    stock = np.maximum(12_000 - sold(lead_days), 0) + found["spot_order"]
    later = np.maximum(stock - sold(7), 0) + found["forward_order"]
    simulated = np.mean((stock > 30_000) | ((later > 30_000) & (found["forward_order"] > 0)))
    assert found["chance_of_overflow"] == pytest.approx(simulated, abs=0.005)
    assert simulated <= (risk or 1)
    assert any("overflow" in code for code in codes(plan)) == (simulated > 0.05)
    assert risk or simulated > 0.2


@pytest.mark.parametrize("changes", [{"forward.lot_size": None}, {"now.inventory": 31_000}])
def test_lots_on_one_channel_and_a_stock_above_the_capacity_are_warned_of(changes):
    plain = forebuy.Problem(**TANK).with_values({"stock.overflow_risk": 0.05, "horizon": 3})
    odd = forebuy.plan(plain.with_values(changes), tolerance=1e-2)
    assert len(codes(odd)) == len(codes(forebuy.plan(plain, tolerance=1e-2))) + 1


def test_a_preorder_that_may_not_fit_says_so():
    assert forebuy.plan(case("overflow")).to_dict()["chance_of_overflow"] == pytest.approx(
        0.43, abs=0.01
    )


def test_an_order_that_takes_two_days_fits_after_two():
    plan = forebuy.plan(
        case("tank", spot__lead_time="2 days", now__inventory=14_000), tolerance=1e-2
    )
    assert 14_000 - 20_000 * 2 / 7 + plan.to_dict()["spot_order"] <= 30_000


def test_winter_has_its_own_noise_and_the_table_one_rule_for_the_price():
    found = forebuy.plan(case("winter")).to_dict()
    assert found["spot_order"] == pytest.approx(20_000, rel=0.1)
    assert (np.diff([row["price"] for row in found["what_if"]]) >= 0).all()


def test_the_tank_reaches_its_target_and_its_tables_fit_it():
    plan = forebuy.plan(case("tank"), tolerance=1e-3)
    assert plan.to_dict()["target_reached"]
    tables = rule.section(plan).summary.tables
    cells = (cell for table in tables for row in (table.header, *table.rows) for cell in row)
    figures = [int(n.replace(",", "")) for n in re.findall(r"\d+,\d{3}", text_of(" ".join(cells)))]
    assert 0 < max(figures) <= 30_000


def test_flat_quotes_gain_nothing_by_timing():
    gain = forebuy.compare(case("flat-quotes"), tolerance=1e-3).value_of_timing()
    assert abs(gain.value) <= gain.error_estimate < 2802


def test_the_range_of_the_best_price_rests_on_the_sales_alone():
    scenario = case("sticky", horizon=12)
    plans = [
        forebuy.plan(scenario.with_values({"now.price": p}), tolerance=1e-2) for p in (14.9, 17.9)
    ]
    first, second = ([each.to_dict()[key] for key in ("price_low", "price_high")] for each in plans)
    assert first == second
    assert first[0] <= scenario.problem.list_price(6.51, 0) <= first[1]


def turns(values):
    moves = np.sign(np.diff(values))
    return int((np.diff(moves[moves != 0]) != 0).sum())


def test_the_roasters_order_and_price_do_not_flip_over_stock_or_cost():
    policy = forebuy.solve(case("sticky", now__on_order=None).problem)
    by_stock = policy.decide(inventory=np.arange(8_000, 90_001, 2_000))
    by_cost = policy.decide(inventory=60_000, cost=np.linspace(5.5, 7.5, 21))
    for each in (by_stock, by_cost):
        assert turns(each.spot_order) == turns(each.price) == 0
    assert by_stock.spot_order[0] > by_stock.spot_order[-1]


@pytest.mark.usefixtures("few_rollouts")
def test_cover_is_whole_containers_and_gains_nothing():
    found = forebuy.contract(case("cover", horizon=14), caution=0.1, tolerance=1e-3).best_free
    assert not (found.quantities % 19_200).any()
    assert found.worth <= found.error_estimate


def test_a_low_cost_that_is_not_todays_does_not_refuse_a_plan_with_a_lead_time():
    cost = {"model": "mean-reverting", "volatility": 0.06, "reversion": 0.1, "long_run": 1.69}
    changes = {"cost": cost, "now.cost": 1.69, "spot.lead_time": 2, "forward": None}
    problem = forebuy.Problem(**TANK).with_values(changes | {"stock.capacity": None})
    assert 15_000 <= forebuy.solve(problem, 1e-2).decide().spot_order <= 37_500
    with pytest.raises(forebuy.InputError, match="a unit bought for"):
        forebuy.solve(problem.with_values({"now.cost": 1.0}), 1e-2)


def test_the_roasters_backtest_runs():
    result = forebuy.backtest(case("roaster-history"), start=-26)
    assert result.policies["forebuy"].fill_rate > 0.95


def written(folder, dates, sold, cost_dates, **tables):
    costs = 2 * np.exp(np.random.default_rng(1).normal(0, 0.04, len(cost_dates)).cumsum())
    pd.DataFrame({"date": dates, **sold}).to_csv(folder / "sales.csv", index=False)
    pd.DataFrame({"date": cost_dates, "cost": costs}).to_csv(folder / "costs.csv", index=False)
    (folder / "item.toml").write_text(
        'period = "week"\nhorizon = 8\nnow.date = 2027-01-04\ncost.history = "costs.csv"\n'
        'demand.history = "sales.csv"\nstock = {holding_cost = 0.05, shortage_cost = 1}\n'
    )
    return forebuy.load_scenario(folder / "item.toml", tables)


def test_a_backtest_gives_each_past_date_its_own_season(tmp_path):
    def season(dates):
        return 1000 * np.exp(0.8 * np.cos(2 * np.pi * np.asarray(dates.day_of_year) / 365.25))

    weeks = pd.date_range(end="2026-12-28", periods=700, freq="7D")
    sold = season(weeks[-208:]) * np.random.default_rng(0).normal(1, 0.03, 208)
    fixed = {"demand.curve": "fixed", "horizon": 26, "cost.volatility": 0.001}
    scenario = written(tmp_path, weeks[-208:], {"quantity": sold.round(1)}, weeks[:-20], **fixed)
    ledger = forebuy.backtest(scenario, start=-640, refit_every=640, tolerance=1e-2).frame
    dates = pd.DatetimeIndex(ledger["date"])
    assert ledger["expected_demand"].to_numpy() == pytest.approx(season(dates), rel=0.15)


def test_monthly_histories_are_spread_over_weeks_with_a_note(tmp_path):
    months, rng = pd.date_range(end="2026-12-01", periods=120, freq="MS"), np.random.default_rng(2)
    prices = rng.uniform(3, 5, len(months))
    sold = 13_000 * np.exp(-0.5 * (prices - 4)) * rng.normal(1, 0.05, len(months))
    weekly = written(tmp_path, months, {"quantity": sold.round(1), "price": prices}, months)
    week, month = weekly.problem, weekly.with_values({"period": "month"}).problem
    for price in (3.2, 4.8):
        short, long = (float(each.demand.mean_at(price, 2)) for each in (week, month))
        assert short * 52 == pytest.approx(long * 12, rel=0.02)
    variances = [each.demand.sd_at(each.demand.mean_at(4, 2)) ** 2 for each in (week, month)]
    assert variances[0] * 52 == pytest.approx(variances[1] * 12, rel=0.2)
    assert week.cost.volatility**2 * 52 == pytest.approx(month.cost.volatility**2 * 12, rel=0.05)
    plan = forebuy.plan(weekly, tolerance=1e-2)
    said = {each["code"] for each in plan.to_dict()["messages"]}
    assert {"scenario_history.sales_spread", "cost_history.spread"} <= said
    assert {"sales", "cost"} <= forebuy.charts(plan).keys()
    with pytest.raises(forebuy.InputError, match="totals for each month"):
        forebuy.backtest_sales(weekly)
