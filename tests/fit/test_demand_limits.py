"""The fit says what the sales cannot support."""

import numpy as np
import pandas as pd
import pytest
from invented_sales import weekly_sales

from forebuy import fit_demand
from forebuy.errors import InputError

SALES, COSTS = weekly_sales(0)


@pytest.mark.parametrize(
    ("sales", "why"),
    [
        (SALES.assign(price=3.0), "never changed from 3"),
        (
            SALES.assign(revenue=(SALES.quantity * 3.337).round(2)).drop(columns="price"),
            "never changed",
        ),
        (SALES.assign(price=20 - SALES.price), "wrong sign"),
        (SALES.assign(price=weekly_sales(5)[0].price), "cannot be told from zero"),
        (SALES.assign(price=np.linspace(8, 12, len(SALES))), "only along with the trend"),
        (SALES[["quantity"]], "No prices were found"),
        (SALES[:10], "a curve needs 12"),
    ],
)
@pytest.mark.slow
def test_no_curve_is_given_without_evidence_and_fixed_demand_is_offered(sales, why):
    fit = fit_demand(sales)
    assert why in fit.no_curve
    assert fit.to_dict()["curve"] is None
    assert fit.demand.curve == "fixed"
    assert fit.demand.mean == pytest.approx(sales.quantity.mean(), rel=0.1)
    assert why in fit.warnings[0] and "fixed price" in fit.warnings[0]


def test_asking_for_a_curve_by_name_does_not_conjure_one():
    assert fit_demand(SALES.assign(price=20 - SALES.price), curve="isoelastic").no_curve


def test_price_bounds_are_the_prices_seen():
    price = fit_demand(SALES).price
    assert (price.min, price.max) == pytest.approx((SALES.price.min(), SALES.price.max()))


def test_only_inelastic_demand_is_warned_of():
    assert not fit_demand(SALES).warnings
    (warning,) = fit_demand(SALES.assign(quantity=SALES.quantity + 400)).warnings
    assert "inelastic" in warning and "simply the upper price bound" in warning


def test_a_curve_from_one_price_change_is_warned_of():
    price = np.where(np.arange(len(SALES)) < 80, 9.0, 11.0)
    sales = SALES.assign(price=price, quantity=SALES.quantity + 20 * (SALES.price - price))
    assert "rests on 1 price change." in " ".join(fit_demand(sales).warnings)


def test_a_cost_above_every_price_is_warned_of():
    assert "same unit" in " ".join(fit_demand(SALES, costs=COSTS * 42).warnings)


def test_costs_of_other_dates_are_not_used():
    fit = fit_demand(SALES, costs=COSTS.set_axis(COSTS.index - pd.Timedelta(weeks=150)))
    assert (fit.method, fit.instrument_strength) == ("plain", None)
    assert "too few to use" in " ".join(fit.notes)


@pytest.mark.parametrize("curve", ["fixed", "isoelastic"])
def test_an_endless_horizon_takes_the_average_week_and_says_so(curve):
    sales, _ = weekly_sales(0, "isoelastic", follows_cost=0, season=0.3)
    endless, year = (fit_demand(sales, "week", each, curve=curve) for each in ("endless", 52))
    assert not endless.demand.per_period_lengths()
    weekly = [year.demand.mean_at(10, period=t) for t in range(52)]
    assert endless.demand.mean_at(10) == pytest.approx(np.mean(weekly), rel=1e-3)
    assert "endless horizon" in " ".join(endless.warnings)


def test_a_trend_is_not_followed_for_ever():
    sales, _ = weekly_sales(0, "exponential", trend=0.6)
    demand = fit_demand(sales, "week", 500).demand
    assert 1.2 < demand.mean_at(10, period=499) / demand.mean_at(10) < 1.4


@pytest.mark.parametrize(
    ("sales", "options", "message"),
    [
        (SALES[:0], {}, "no row has a quantity"),
        (SALES.assign(quantity=0), {}, "no row has a quantity"),
        (SALES.assign(price="dear"), {}, "price: it holds something other than numbers"),
        (SALES.set_axis(SALES.index.astype(str)), {}, "neither dates nor whole numbers"),
        (SALES[["price"]], {}, "there is no quantity"),
        (SALES, {"period": "day"}, "one row a week, which is coarser than the period of a day"),
        (SALES[::2], {"period": "week"}, 'every 14 days.*period = "month"'),
        (SALES, {"horizon": 0}, "not a usable horizon"),
        (SALES, {"curv": "linear"}, "Did you mean 'curve'"),
        (SALES, {"controls": ["rain"]}, "rain: there is no such column"),
        (SALES, {"controls": ["price"]}, "has a part of its own"),
        (SALES.assign(ad=1), {"horizon": 3, "controls": {"ad": [1, 0]}}, "the horizon is 3"),
        (SALES, {"pass_through": 1}, "needs the cost"),
        (SALES, {"since": "last year"}, "is not a date"),
        (SALES, {"since": "2030-01-01"}, "cover 0 weeks"),
        (SALES, {"since": 3}, "does not match the dates"),
    ],
)
def test_bad_input_is_refused_by_name(sales, options, message):
    with pytest.raises(InputError, match=message):
        fit_demand(sales, **options)
