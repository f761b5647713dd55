"""Forecasts of many items: they hold out of sample, borrow, stay in range and match the plan's."""

import numpy as np
import pandas as pd
import pytest
from invented_sales import weekly_sales, weeks

import forebuy
from forebuy.evaluate.draws import draw_demand

pytestmark = pytest.mark.filterwarnings("ignore:Series with too few sales")


def panel(seed, items=1, shops=1, count=60, drift=0.0, noise=0.25):
    """Isoelastic sales with an elasticity of 2, about a level that walks by `drift` a week."""
    rng, parts = np.random.default_rng(seed), []
    for item in range(items):
        for shop in range(shops):
            price = rng.choice([4.0, 4.5, 5.0, 5.5], count)
            logs = (drift * rng.normal(size=count)).cumsum() + noise * rng.normal(size=count)
            columns = {"date": weeks(count), "item": f"I{item}", "store": f"S{shop}"}
            sold = 100 * (price / 5) ** -2 * np.exp(logs)
            parts.append(pd.DataFrame({**columns, "price": price, "quantity": sold}))
    return pd.concat(parts, ignore_index=True)


def split(sales, ahead=4):
    later = sales.date >= np.sort(sales.date.unique())[-ahead]
    return sales[~later], sales[later]


@pytest.mark.parametrize("drift", [0.0, 0.15])
@pytest.mark.slow
def test_quantiles_hold_on_unseen_weeks_whether_or_not_the_level_drifts(drift):
    # A drifting item's four weeks share their luck, so it takes many items to judge the mean.
    past, future = split(panel(0, items=200, drift=drift))
    found = forebuy.forecast(past, future.drop(columns="quantity"), "week")
    assert found.index.equals(future.index)
    assert list(found) == ["mean", "q0.5", "q0.8", "q0.95"]
    assert np.mean(future.quantity <= found["q0.95"]) == pytest.approx(0.95, abs=0.035)
    assert np.mean(future.quantity / found["mean"]) == pytest.approx(1, abs=0.06)


@pytest.mark.slow
def test_errors_last_where_the_level_drifts_and_not_where_it_stands():
    def correlation(drift):
        fits = (forebuy.fit_demand(panel(seed, count=150, drift=drift)) for seed in range(6))
        return np.mean([fit.demand.correlation for fit in fits])

    # With noise 0.25 and steps of 0.15, the best filter's errors 1 to 4 weeks ahead share 0.5.
    assert correlation(0.15) == pytest.approx(0.5, abs=0.1)
    assert correlation(0.0) < 0.08


@pytest.mark.slow
def test_shops_of_one_item_find_its_slope_better_together():
    past, future = split(panel(1, shops=12, count=24))
    asked = pd.concat([future.groupby("store").head(1).assign(price=p) for p in (4.0, 5.5)])

    def slope_errors(found):
        cheap, dear = found["mean"].to_numpy().reshape(2, -1)
        return abs(np.log(cheap / dear) / np.log(5.5 / 4) - 2).mean()

    asked = asked.reset_index(drop=True)
    alone = [
        forebuy.forecast(past[past.store == shop], rows, "week")
        for shop, rows in asked.groupby("store")
    ]
    together = forebuy.forecast(past, asked, "week")
    assert slope_errors(together) < slope_errors(pd.concat(alone).sort_index()) / 2


def test_a_new_item_borrows_the_season_of_the_others():
    months, rng = pd.date_range("2020-01-01", periods=54, freq="MS"), np.random.default_rng(0)
    usual = 100 * np.exp(0.5 * np.cos(2 * np.pi * months.month.to_numpy() / 12))
    sales = pd.concat(
        pd.DataFrame({"date": months, "item": item, "quantity": rng.normal(usual, 3)})[start:]
        for item, start in zip("abcdefN", [0] * 6 + [46], strict=True)
    )
    future = pd.DataFrame({"date": pd.to_datetime(["2024-07-01", "2024-12-01"]), "item": "N"})
    found = forebuy.forecast(sales, future, "month")["mean"]
    assert list(found) == pytest.approx([usual[6], usual[11]], rel=0.1)


@pytest.mark.parametrize("kind", ["log scale", "plain", "counts"])
@pytest.mark.slow
def test_they_are_the_very_distributions_that_a_plan_uses(kind):
    sales = weekly_sales(0)[0].reset_index() if kind == "plain" else panel(2)
    if kind == "counts":
        sales["quantity"] = np.random.default_rng(0).poisson(sales.quantity / 25)
    past, future = split(sales, 1)
    found = forebuy.forecast(past, future, "week", quantiles=[0.5, 0.9]).iloc[0]
    problem = forebuy.Problem(
        horizon=1,
        cost={"model": "constant", "level": 1},
        demand=forebuy.fit_demand(past, "week", 1).demand,
        price={"fixed": future.price.iloc[0]},
        stock={"holding_cost": 1, "shortage_cost": 9},
        end={"salvage_ratio": 1},
    )
    # A newsvendor who loses 9 on a unit short and 1 on a unit left buys the 90% quantile.
    decision = forebuy.plan(problem).decision
    assert decision.expected_demand == pytest.approx(found["mean"], rel=1e-9)
    assert decision.spot_order == pytest.approx(found["q0.9"], rel=2e-3)
    draws = draw_demand(problem, np.full(50_000, found["mean"]), 0, (0,))
    assert np.median(draws) == pytest.approx(found["q0.5"], rel=0.01)


@pytest.mark.slow
def test_a_catalogue_borrows_just_what_the_forecast_does():
    past, future = split(panel(3, items=2, shops=4), 1)
    found = forebuy.forecast(past, future, "week")
    base = {
        "period": "week",
        "horizon": 1,
        "cost": {"model": "constant", "level": 1},
        "demand": {"history": "sales"},
        "stock": {"holding_cost": 1, "shortage_cost": 9},
    }
    items = pd.DataFrame(
        {
            "item": future["item"] + future.store,
            "demand.item": future["item"],
            "demand.where": "store=" + future.store,
            "price.fixed": future.price,
        }
    )
    plans = forebuy.plan_catalogue(base, items, data={"sales": past}, workers=1)
    assert set(plans.error) == {""}
    assert list(plans.expected_demand) == pytest.approx(list(found["mean"]), rel=1e-9)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.slow
def test_no_forecast_leaves_the_range_of_its_history(seed):
    rng = np.random.default_rng(seed)
    count, period = int(rng.choice([1, 2, 5, 14, 30, 60, 120])), rng.choice(["week", "month"])
    dates = pd.date_range(
        "2010-01-04", periods=count + 200, freq="7D" if period == "week" else "MS"
    )
    steps = np.arange(count)
    price = np.exp(
        rng.choice([0, 0.01, 0.4]) * rng.normal(size=count) - rng.random() * steps / count
    )
    logs = rng.normal(0, 3) * steps / count + rng.choice([0, 3]) * np.cos(steps * np.pi / 6)
    ad = rng.choice([0, 1e-3, 1]) * rng.random(count)
    mean = np.exp(logs + rng.normal(1, 3) + ad) * price ** -rng.choice([0, 2, 8])
    sold = rng.poisson(np.minimum(mean, 1e9) * rng.gamma(2, 0.5, count)) * rng.choice([1, 0.37])
    sold[: rng.integers(count) * rng.integers(2)] = 0
    sold[rng.integers(count)] += 1
    past = pd.DataFrame({"date": dates[:count], "quantity": sold, "price": price, "ad": ad})
    future = pd.DataFrame({"date": dates[count:], "price": np.exp(rng.normal(0, 5, 200))})
    future["ad"] = rng.normal(0, 100, 200)

    found = forebuy.forecast(past, future, period, quantiles=[0.05, 0.95], controls=["ad"])
    assert ((found["mean"] >= 0) & (found["mean"] <= 1.5 * sold.max() * (1 + 1e-9))).all()
    assert ((found["q0.05"] >= 0) & (found["q0.95"] <= 10 * sold.max() + 3)).all()
    curve = rng.choice(["auto", "linear", "isoelastic", "exponential"])
    demand = forebuy.fit_demand(past, period, 200, curve=str(curve), controls=["ad"]).demand
    means = [demand.mean_at([0, 1e-9, 1, 1e9], period=t) for t in range(0, 200, 7)]
    assert np.min(means) >= 0 and np.max(means) <= 1.5 * sold.max() * (1 + 1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"quantiles": [95]}, "are not quantiles"),
        ({"future": pd.DataFrame({"date": weeks(1), "item": "X", "store": "S0"})}, "no sales to"),
        ({"future": pd.DataFrame({"date": weeks(1)})}, "no item column"),
        ({"future": pd.DataFrame({"item": ["I0"]})}, "has a date"),
        ({"controls": ["rain"]}, "no such column"),
        ({"period": "year"}, "period"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    past, future = split(panel(0, items=2))
    with pytest.raises(forebuy.InputError, match=message):
        forebuy.forecast(**{"sales": past, "future": future, "period": "week"} | change)


@pytest.mark.slow
def test_steady_slow_movers_get_no_season_and_no_lasting_errors():
    rng = np.random.default_rng(0)
    sales = (
        pd.DataFrame({"date": weeks(104), "quantity": rng.poisson(0.15, 104)}) for _ in range(30)
    )
    demands = [forebuy.fit_demand(each, "week", 26, trend=False).demand for each in sales]
    assert not any(demand.varies_by_period for demand in demands)
    assert np.quantile([demand.correlation for demand in demands], 0.9) < 0.05


@pytest.mark.parametrize("has_peaks", [False, True])
@pytest.mark.slow
def test_stock_for_a_fill_rate_meets_it_with_or_without_rare_peaks(has_peaks):
    sales = panel(4, items=30, count=140, noise=0.3)
    rng = np.random.default_rng(1)
    peaks = np.where(rng.random(len(sales)) < 0.04 * has_peaks, rng.uniform(2, 6, len(sales)), 1)
    past, future = split(sales.assign(quantity=sales.quantity * peaks), 40)
    found = forebuy.forecast(past, future, "week", quantiles=(np.arange(200) + 0.5) / 200)
    levels = found.drop(columns="mean").to_numpy()
    above = np.cumsum(levels[:, ::-1], axis=1)[:, ::-1] - levels * np.arange(200, 0, -1)
    enough = (above <= 0.05 * levels.sum(axis=1, keepdims=True)).argmax(axis=1)
    met = np.minimum(future.quantity, levels[np.arange(len(levels)), enough])
    assert met.sum() / future.quantity.sum() == pytest.approx(0.95, abs=0.02)
