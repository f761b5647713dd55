"""A plan says how sure its price is, and which of its figures are still guesses."""

import numpy as np
import pandas as pd
import pytest

import forebuy


def sales(noise):
    """Demand is 300 - 40 * price, so at a cost of 3 the best price is 5.25. The last price is 5."""
    prices = np.repeat([4.8, 4.6, 5.4, 5.2, 4.6, 5.4, 4.8, 5.2, 5.4, 4.6] * 2 + [5.0], 2)
    # Each price's two misses cancel, so the fitted line is the true one.
    misses = np.random.default_rng(0).normal(0, noise, 21).repeat(2) * ([1, -1] * 21)
    dates = pd.date_range("2024-01-01", periods=42, freq="7D")
    return pd.DataFrame({"date": dates, "price": prices, "quantity": 300 - 40 * prices + misses})


def written(folder, noise):
    sales(noise).to_csv(folder / "sales.csv", index=False)
    keys = {"curve": "linear", "trend": False}
    fit = forebuy.fit_histories(sales=folder / "sales.csv", horizon=2, demand_keys=keys)
    fit.save(folder / "s.toml")
    return folder / "s.toml"


def planned(folder, noise, **changes):
    return forebuy.plan(forebuy.load_scenario(written(folder, noise), {"cost.level": 3, **changes}))


@pytest.mark.slow
def test_a_sure_slope_gives_a_narrow_range_and_a_new_price(tmp_path):
    found = planned(tmp_path, 0.5).to_dict()
    assert 5.2 < found["price_low"] < found["price"] < found["price_high"] < 5.3
    assert not found["keeps_price"]


@pytest.mark.slow
def test_an_unsure_slope_keeps_the_price_and_buys_for_it(tmp_path):
    advice = planned(tmp_path, 15)
    found, fit = advice.to_dict(), advice.scenario.demand_fit
    assert (found["price"], found["keeps_price"]) == (5.0, True)
    held = forebuy.solve(advice.scenario.problem.replace(price={"fixed": 5}))
    assert found["spot_order"] == pytest.approx(held.decide().spot_order)
    assert "Keep your price of 5.00" in str(advice)
    # A line through the average price's demand has its best price halfway to where it ends.
    slope, centre = fit.estimate("slope"), sales(0).price.mean()
    for end, steepness in (("low", slope.high), ("high", slope.low)):
        chokes = centre + (300 - 40 * centre) / steepness
        best = (3 + chokes) / 2
        assert found[f"price_{end}"] == pytest.approx(best, abs=0.03)
        loss = 1 - (5 - 3) * (chokes - 5) / (best - 3) ** 2
        assert found[f"loss_at_price_{end}"] == pytest.approx(loss, abs=0.005)


def test_the_range_stays_within_stated_bounds_and_a_far_price_is_not_kept(tmp_path):
    changes = {"price.min": 4, "price.max": 5.5, "now.price": 4.1}
    found = planned(tmp_path, 15, **changes).to_dict()
    assert found["price_high"] == 5.5 and found["price"] == pytest.approx(5.25, abs=0.05)


def test_a_price_held_down_by_the_prices_seen_loses_nothing_at_its_own_end(tmp_path):
    found = planned(tmp_path, 0.5, **{"cost.level": 4}).to_dict()
    assert found["price_low"] == found["price"] == pytest.approx(5.4)
    assert found["loss_at_price_low"] == 0 < found["loss_at_price_high"]


@pytest.mark.slow
def test_guesses_are_listed_until_they_are_replaced_or_confirmed(tmp_path, cli):
    file = written(tmp_path, 0.5)
    lines = file.read_text().splitlines()
    first = cli("plan", file, "--json").json
    assert len(first["assumed"]) == sum("# ASSUMED" in line and line[0] != "#" for line in lines)
    assert "cost of 3.22 is assumed" in first["warnings"][0]
    given = cli("plan", file, "--json", "--cost", 3, "--inventory", 0).json
    assert set(first["assumed"]) - set(given["assumed"]) == {"cost.level", "now.inventory"}
    assert given["expected_next_cost"] == 3

    text = file.read_text().replace("level = 3.22", "level = 3.1")
    file.write_text(text.replace("# ASSUMED: customers wait", "# customers wait"))
    edited = cli("plan", file, "--json").json
    assert set(first["assumed"]) - set(edited["assumed"]) == {"cost.level", "stock.shortage"}
