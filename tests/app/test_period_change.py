"""Another period converts every rate and duration, or asks."""

import math

import numpy as np
import pytest

from forebuy.app.draft import Draft
from forebuy.app.period_change import CONVERSIONS, converted
from forebuy.app.questions import all_entries
from forebuy.model import leaves, set_dotted
from forebuy.scenario.keys import (
    COST_HISTORY_KEYS,
    KNOWN_KEYS,
    QUOTE_KEYS,
    SALES_KEYS,
    demand_history_keys,
)

SAME_IN_ANY_PERIOD = {
    "": "format holidays name unit currency period annual_interest",
    "now": "inventory cost date price",
    "cost": f"model long_run {' '.join(COST_HISTORY_KEYS + QUOTE_KEYS)}",
    "demand": "curve pass_through elasticity trend season holidays instrument borrow "
    f"empty_periods {' '.join(SALES_KEYS)}",
    "demand.noise": "distribution",
    # A factor cannot be a count, so it never has a dispersion.
    "demand.relative_noise": "distribution dispersion",
    "price": "min max min_margin max_margin markup margin step change_cost",
    "stock": "shortage capacity fill_rate waste_cost freshest_first overflow_risk",
    "spot": "enabled lot_size price_breaks",
    "forward": "enabled lot_size price_breaks cost_ratio premium",
    "contract": "",
    "end": "salvage_ratio backlog_ratio",
}


def test_every_field_of_the_model_is_converted_or_known_to_stay():
    """A new field fails this until someone has decided which it is."""
    known = KNOWN_KEYS | {"demand": [*KNOWN_KEYS["demand"], *demand_history_keys()]}
    fields = {f"{table}.{key}".lstrip(".") for table, keys in known.items() for key in keys}
    same = {f"{t}.{k}".lstrip(".") for t, keys in SAME_IN_ANY_PERIOD.items() for k in keys.split()}
    assert fields - set(KNOWN_KEYS) - same == set(CONVERSIONS)


def changed(example, period, **values):
    draft = Draft.of_example(example)
    draft.change({key.replace("__", "."): value for key, value in values.items()})
    before = draft.scenario().problem
    all_entries(draft)["period"].write(draft, period)
    return before, draft.scenario().problem, draft


def test_seven_days_are_the_week_that_was_stated():
    reverting = {"cost__model": "mean-reverting", "cost__reversion": 0.3, "cost__long_run": 14.0}
    week, day, draft = changed("retailer", "day", cost__drift=0.01, spot__lead_time=2, **reverting)
    assert (day.horizon, day.lead_times.spot, draft.unchecked) == (91, 14, {})
    by_week, by_day = week.cost.log_forecast(11, 4), day.cost.log_forecast(11, 28)
    assert by_day[1][::7] == pytest.approx(by_week[1], rel=1e-5)
    # The mean of the logarithm has a term of σ²/2, which reverts at another pace.
    assert by_day[0][::7] == pytest.approx(by_week[0], abs=0.03**2 / 2)
    assert 7 * day.demand.mean_at(20) == pytest.approx(week.demand.mean_at(20), rel=1e-5)
    assert 7 * day.demand.sd_at(30) ** 2 == pytest.approx(week.demand.sd_at(210) ** 2, rel=1e-5)
    assert 7 * day.stock.holding(11, 0) == pytest.approx(week.stock.holding(11, 0), rel=1e-5)
    assert day.stock.shortage_cost == week.stock.shortage_cost, "a lost sale costs once"


def test_a_wait_costs_by_the_period_and_a_preorder_takes_as_long_as_it_did():
    week, month, draft = changed("oil", "month")
    assert month.stock.shortage_cost == pytest.approx(week.stock.shortage_cost * 52 / 12, rel=1e-5)
    assert (month.horizon, month.forward.lead_time) == (6, "1 week")
    assert "forward.lead_time" in draft.invented


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("demand.mean", [3, 3, 3, 1, 2, 6], [9, 9]),
        ("price.fixed", [3, 3, 3, 1, 2, 9], [3, 4]),
        ("demand.noise.sd", [1, 2, 2, 0, 3, 4], [3, 5]),
        ("demand.relative_noise.sd", 0.3, 0.3 / math.sqrt(3)),
        ("demand.noise.dispersion", 0.6, 0.2),
        ("discount", 0.9, 0.729),
        ("cost.expected", [1, 2, 3, 4, 5, 6], [3, 6]),
        ("cost.season", [0.1, 0.1, 0.1, 0, -0.1, -0.2], [0.3, -0.3]),
        ("now.on_order", [1, 0, 2, 4], [3, 4]),
        ("now.by_age", [1, 0, 2, 0, 4, 8], [7, 8]),
        ("spot.lead_time_samples", [1, "9 days", 0], ["1 month", "9 days", 0]),
        ("stock.shelf_life", 7, "7 months"),
    ],
)
def test_months_become_quarters(key, value, expected):
    found = converted(set_dotted({}, {key: value}), "month", "quarter")
    is_words = isinstance(np.ravel(expected)[0], str)
    assert found == ({key: expected if is_words else pytest.approx(expected, rel=1e-5)}, [])


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *[("stock.service_level", 0.9), ("spot.max_order", 5), ("spot.open", [True, False])],
        *[("price.max_change", 0.1), ("cost.season", [0.1, -0.1]), ("cost.transition", [[1]])],
        *[("demand.mean", "many"), ("demand.controls.sale", [0, 1]), ("demand.since", 12)],
    ],
)
def test_what_has_no_one_answer_is_asked(key, value):
    assert converted(set_dotted({}, {key: value}), "month", "quarter") == ({}, [key])


def test_a_change_back_gives_the_same_figures_and_asks_nothing():
    _, _, draft = changed("roaster", "week", spot__max_order=38400.0)
    before = leaves(draft.tables)
    for period in ("month", "day"):
        draft.change({"period": period})
        assert draft.unchecked == {"spot.max_order": "week"}
    saved = Draft.of_uploads({"scenario.zip": draft.bundle().archive()})
    assert saved.unchecked == draft.unchecked
    draft.change({"period": "week"})
    assert (leaves(draft.tables), draft.unchecked) == (before, {})


def test_figures_that_a_choice_had_set_aside_come_back_converted():
    draft = Draft.of_example("roaster")
    all_entries(draft)["demand.curve"].write(draft, "fixed")
    draft.change({"period": "day"})
    all_entries(draft)["demand.curve"].write(draft, "linear")
    assert draft.get("demand.slope") == pytest.approx(950 / 7, rel=1e-5)


def test_a_history_with_no_dates_is_asked_about():
    draft = Draft.blank()
    draft.change({"demand.mean": 5})
    costs = "period,cost\n" + "\n".join(f"{n},{50 + n * 7 % 5}" for n in range(1, 30))
    draft.use_file("cost", "numbered.csv", costs.encode())
    draft.change({"period": "day"})
    assert draft.unchecked == {"cost.history": "week"}
