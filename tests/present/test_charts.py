"""Each chart shows its result's own numbers."""

import html

import numpy as np
import pytest
from reports import write_awkward_scenario
from support import reference_problem

import forebuy
from forebuy.errors import InputError
from forebuy.present.charts import style
from forebuy.store.examples import example_folder

pytestmark = pytest.mark.slow

BUYER = {"demand": {"curve": "fixed", "mean": 50}, "price": None}


def trace(chart, name):
    return next(each for each in chart.data if each.name == name)


@pytest.fixture(scope="module")
def problem():
    return reference_problem(changes={"horizon": 3})


def test_the_rule_lines_are_the_policy_and_pass_through_today(problem):
    plan = forebuy.plan(problem, inventory=35)
    drawn, today = forebuy.charts(plan), plan.decision
    for axis, place in (("cost", 4.0), ("stock", 35.0)):
        for chart, name, field in (
            ("orders", "Buy now", "spot_order"),
            ("orders", "Pre-order", "forward_order"),
            ("price", "Price", "price"),
        ):
            line, mark = (trace(drawn[f"{chart}_by_{axis}"], each) for each in (name, "Today"))
            state = (35, line.x[-1]) if axis == "cost" else (line.x[-1], 4)
            assert line.y[-1] == pytest.approx(getattr(plan.policy.decide(*state), field), abs=1e-4)
            assert np.interp(place, line.x, line.y) == pytest.approx(
                getattr(today, field), abs=1e-4
            )
            assert set(mark.x) == {place}
            assert getattr(today, field) in mark.y


def test_the_fan_starts_at_todays_cost_where_the_history_ends(tmp_path):
    scenario = forebuy.load_scenario(write_awkward_scenario(tmp_path))
    chart = forebuy.charts(forebuy.plan(scenario, cost=5))["cost"]
    past, expected = trace(chart, "Past"), trace(chart, "Expected")
    assert past.y[-1] == scenario.cost_fit.last_cost
    months = np.datetime_as_string(np.array(expected.x, dtype="datetime64[D]") + 5, "M")
    assert months.tolist() == ["2018-12", "2019-01", "2019-02", "2019-03"]
    assert [expected.y[0], *trace(chart, "Today").y] == pytest.approx([5, 5])


@pytest.mark.parametrize("changes", [{}, BUYER], ids=["profit", "cost"])
def test_the_spread_holds_every_future_and_a_buyer_sees_costs(changes):
    simulation = forebuy.simulate(reference_problem(changes=changes), paths=500)
    bars = forebuy.charts(simulation)["spread"].data[0]
    assert sum(bars.y) == pytest.approx(1)
    assert np.dot(bars.x, bars.y) == pytest.approx(abs(simulation.outcome.mean), rel=0.005)


def test_the_bars_are_the_leads_over_each_strategy(problem):
    comparison = forebuy.compare(problem, static_price=8, markup=1, margin=4)
    own, *others = comparison.frame.profit
    assert list(forebuy.charts(comparison)["lead"].data[0].x) == pytest.approx(
        sorted(own - other for other in others)
    )


def test_the_running_gain_ends_at_the_backtests_total(tmp_path):
    result = forebuy.backtest(
        forebuy.load_scenario(write_awkward_scenario(tmp_path)), refit_every=6
    )
    drawn = forebuy.charts(result)
    for name, gain in result.gains.items():
        assert drawn[f"gain_over_{name}"].data[0].y[-1] == pytest.approx(gain.total, abs=1e-3)


def test_a_map_puts_each_point_in_its_cell_and_leaves_a_refused_one_blank(problem):
    result = forebuy.sweep(problem, {"price.min": [7, 12, 6], "now.inventory": [50, 0]})
    cells = forebuy.charts(result)["expected_profit"].data[0]
    assert (list(cells.x), list(cells.y)) == ([6, 7, 12], [0, 50])
    at_seven = problem.with_values({"price.min": 7, "now.inventory": 50})
    assert cells.z[1][1] == pytest.approx(forebuy.solve(at_seven).expected_profit)
    assert np.isnan(cells.z[:, 2]).all()


def test_the_demand_curve_runs_through_the_examples_sales():
    folder = example_folder("oil")
    fit = forebuy.fit_histories(folder / "costs.csv", folder / "sales.csv")
    drawn = forebuy.charts(fit)
    assert list(drawn) == ["cost", "sales", "demand_curve", "held_out"]
    dots, line = drawn["demand_curve"].data
    # The sales were invented from 20,000 - 1,250 * margin. The axis takes off the fitted share.
    margin = line.x + (fit.demand.demand.pass_through - 1) * fit.demand.frame["cost"].mean()
    assert line.y == pytest.approx(20_000 - 1250 * margin, rel=0.05)
    assert np.polyfit(dots.x, dots.y, 1) == pytest.approx([-1250, 20_000], rel=0.05)


@pytest.mark.parametrize("text", ["<b>x</b>", "a &lt; b", "%{y}", "$a$", "<br>"])
def test_plotly_gets_no_markup_from_a_name(text):
    safe = style.plain(text)
    assert not any(mark in safe for mark in ("<", "%{", "$"))
    assert html.unescape(safe) == text


def test_something_else_has_no_charts(problem):
    with pytest.raises(InputError, match="Pass what plan"):
        forebuy.charts(problem)
