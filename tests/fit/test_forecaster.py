"""Sample paths, a user's own forecaster, and what other series may change. All invented."""

import numpy as np
import pandas as pd
import pytest
from invented_sales import weeks
from scipy.stats import lognorm

import forebuy

pytestmark = pytest.mark.slow


def table(sold, **columns):
    """A row for each week (rows of `sold`) and item (its columns)."""
    count, items = sold.shape
    names = [f"I{item}" for item in range(items)] * count
    flat = {name: np.ravel(values) for name, values in columns.items()}
    rows = {"date": weeks(count).repeat(items), "item": names, "quantity": sold.ravel()}
    return pd.DataFrame(rows | flat)


def split(sales, ahead):
    later = sales.date >= np.sort(sales.date.unique())[-ahead]
    return sales[~later], sales[later]


def drifting(seed, count, items, drift=0.1, noise=0.15):
    steps, errors = np.random.default_rng(seed).normal(size=(2, count, items))
    return 200 * np.exp(drift * steps.cumsum(axis=0) + noise * errors)


def test_paths_have_the_forecasts_quantiles_and_errors_that_last():
    past, future = split(table(drifting(0, 154, 2)), 4)
    paths = forebuy.DefaultForecaster().sample(past, future, 2000, seed=1)
    found = forebuy.forecast(past, future, "week")
    assert paths.mean(axis=0) == pytest.approx(found["mean"], rel=0.005)
    assert np.quantile(paths, 0.95, axis=0) == pytest.approx(found["q0.95"], rel=0.005)
    together = np.corrcoef(paths.T)
    assert together[4, 6] > 0.3 and abs(together[4, 5]) < 0.1
    again = forebuy.DefaultForecaster().sample(past, future, 2000, seed=1)
    assert (paths == again).all()


def test_the_upper_quantile_holds_near_and_far():
    past, future = split(table(drifting(1, 112, 300, drift=0.07)), 12)
    held = (future.quantity <= forebuy.forecast(past, future, "week")["q0.95"]).to_numpy()
    near, far = held.reshape(12, -1)[:3].mean(), held.reshape(12, -1)[-3:].mean()
    assert 0.92 < near < 0.97 and 0.92 < far < 0.97


def test_the_upper_quantile_holds_in_promoted_and_in_quiet_weeks():
    rng = np.random.default_rng(2)
    deal = rng.random((154, 25)) < 0.25
    medians, sigmas = np.where(deal, 600, 200), np.where(deal, 0.4, 0.15)
    sales = table(medians * np.exp(sigmas * rng.normal(size=deal.shape)), deal=1.0 * deal)
    past, future = split(sales, 4)
    bounds = forebuy.forecast(past, future, "week", controls=["deal"])["q0.95"].to_numpy()
    held = lognorm.cdf(bounds, sigmas[-4:].ravel(), scale=medians[-4:].ravel())
    for group in (deal[-4:].ravel(), ~deal[-4:].ravel()):
        assert 0.92 < held[group].mean() < 0.97


@pytest.mark.parametrize("items", [1, 6, 100])
def test_twenty_unrelated_items_hardly_move_a_forecast(items):
    past, future = split(table(drifting(3, 108, items, drift=0.04)), 4)
    rng, season = np.random.default_rng(4), np.cos(np.arange(104) * np.pi / 26)[:, None]
    others = table(rng.poisson(np.geomspace(0.2, 900, 20) * np.exp(season)))
    others["item"] = "other " + others["item"]
    alone, beside = (
        forebuy.forecast(each, future, "week") for each in (past, pd.concat([past, others]))
    )
    moves = (beside / alone - 1).abs().max(axis=1)
    # Among many series the trees are grown anew, which moves a few forecasts further.
    assert moves.quantile(0.97) < 0.05 and moves.max() < (0.05 if items < 30 else 0.1)


def test_trees_learn_from_all_items_what_one_history_cannot_show():
    # Every item's sales fall back after a good week, which no smoothing of the level can follow.
    errors = np.random.default_rng(5).normal(0, 0.3, (82, 80))
    sold = 100 * np.exp(errors[1:] - 0.9 * errors[:-1])
    past, future = split(table(sold), 1)
    few = [past[past["item"].isin(each)] for each in np.split(past["item"].unique()[:], 8)]
    apart = [
        forebuy.forecast(each, future[future["item"].isin(each["item"])], "week") for each in few
    ]
    together, apart = forebuy.forecast(past, future, "week"), pd.concat(apart)
    misses = [np.log(each["mean"] / future.quantity).std() for each in (together, apart)]
    assert misses[0] < 0.95 * misses[1]


class Counting:
    """Path k sells k in every period."""

    def sample(self, panel, future, paths, seed):
        return np.arange(paths)[:, None] * np.ones(len(future))


def test_a_users_forecaster_gives_the_figures_of_its_own_paths():
    past, future = split(table(drifting(0, 20, 2)), 2)
    found = forebuy.forecast(past, future, "week", [0.25], forecaster=Counting())
    assert found.drop_duplicates().to_numpy().tolist() == [[499.5, 249.0]]


@pytest.mark.parametrize(
    ("sample", "cause"),
    [
        (None, "no method `sample`"),
        (lambda *_: "many", "not an array"),
        (lambda *_: np.ones((4, 1000)), r"shape \(4, 1000\)"),
        (lambda *_: np.ones((1000, 4)) * [1, 1, np.nan, 1], "row 2 of `future`"),
        (lambda *_: -np.ones((1000, 4)), "negative"),
    ],
)
def test_paths_that_cannot_be_demand_are_refused(sample, cause):
    past, future = split(table(drifting(0, 20, 2)), 2)
    with pytest.raises(forebuy.InputError, match=cause):
        forebuy.forecast(past, future, "week", forecaster=type("Own", (), {"sample": sample})())


def test_a_weekly_forecaster_refuses_days():
    past = table(drifting(0, 20, 1))
    days = pd.DataFrame({"date": pd.date_range(past.date.max(), periods=21)[7:], "item": "I0"})
    with pytest.raises(forebuy.InputError, match="several of its dates lie in one period"):
        forebuy.DefaultForecaster("week").sample(past, days, 10, 0)
