"""A plan has a date, and the seasons of demand and of cost count from it."""

import datetime
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from forebuy import InputError, load_scenario
from forebuy.scenario.dating import said_once
from forebuy.store.examples import example_folder

TODAY = datetime.date.today()
LAST_YEAR = TODAY - datetime.timedelta(365)


def codes(warnings):
    return [each.code for each in warnings]


def winter(dates):
    return np.cos(2 * np.pi * (pd.DatetimeIndex(dates).day_of_year.to_numpy() - 15) / 365.25)


def scenario(folder, days_ago, sales=True):
    """Six years in which the sales and the cost both peak in January."""
    dates = pd.date_range(end=TODAY - datetime.timedelta(days_ago), periods=312, freq="7D")
    rng = np.random.default_rng(0)
    sold = 100 * np.exp(0.5 * winter(dates) + 0.02 * rng.normal(size=312))
    cost = 5 * np.exp(0.2 * winter(dates) + 0.002 * rng.normal(size=312).cumsum())
    pd.DataFrame({"date": dates, "quantity": sold}).to_csv(folder / "sales.csv", index=False)
    pd.DataFrame({"date": dates, "cost": cost}).to_csv(folder / "costs.csv", index=False)
    demand = 'history = "sales.csv"' if sales else "mean = 100"
    (folder / "s.toml").write_text(
        'period = "week"\nhorizon = 2\ncost = { history = "costs.csv" }\n'
        f'demand = {{ {demand}, curve = "fixed" }}\n'
        "stock = { holding_cost = 1, shortage_cost = 9 }\n"
    )
    return folder / "s.toml"


def test_histories_that_ended_months_ago_are_planned_for_today(tmp_path):
    problem = load_scenario(scenario(tmp_path, 130)).problem
    assert problem.now.date == TODAY
    assert problem.demand.mean_at(0) == pytest.approx(
        100 * np.exp(0.5 * winter([TODAY])[0]), rel=0.08
    )


@pytest.mark.parametrize(("date", "sign"), [("2031-10-15", 1), ("2031-04-15", -1)])
def test_both_seasons_count_from_a_stated_date(tmp_path, date, sign):
    found = load_scenario(scenario(tmp_path, 130), {"now.date": date})
    problem = found.problem
    assert f"counted here from the week of {date[:7]}" in found.cost_reason
    assert sign * (problem.demand.mean[1] - problem.demand.mean[0]) > 4
    assert sign * problem.cost.season[0] == pytest.approx(0.2 * 2 * np.pi / 52, rel=0.25)


@pytest.mark.parametrize("sales", [True, False])
def test_old_histories_are_planned_for_the_period_after_them_and_say_so(tmp_path, sales):
    found = load_scenario(scenario(tmp_path, 400, sales))
    assert 393 <= (TODAY - found.problem.date).days < 400
    assert codes(found.warnings) == ["plan_date.histories_ended"]


@pytest.mark.parametrize(
    ("days_ago", "date", "code"),
    [(130, None, "plan_date.histories_stale"), (3, LAST_YEAR, "plan_date.before_histories_end")],
)
def test_costs_and_sales_whose_dates_are_off_alike_give_one_warning(tmp_path, days_ago, date, code):
    found = load_scenario(scenario(tmp_path, days_ago), {"now.date": date})
    assert codes(said_once(found.warnings)) == [code]


def test_a_stated_date_is_the_one_that_the_costs_age_is_judged_on(tmp_path):
    file = scenario(tmp_path, 400, sales=False)

    def warned(days_ago):
        date = TODAY - datetime.timedelta(days_ago)
        return codes(load_scenario(file, {"now.date": date}).warnings)

    assert warned(398) == []
    assert warned(300) == ["cost_history.stale"]
    assert warned(500) == ["plan_date.before_costs_end"]


@pytest.mark.parametrize("name", ["oil", "manufacturer", "retailer", "roaster"])
def test_an_example_states_its_date_and_its_files_never_go_stale(name, monkeypatch):
    class InTenYears(datetime.date):
        @classmethod
        def today(cls):
            return TODAY + datetime.timedelta(3653)

    clock = SimpleNamespace(**vars(datetime) | {"date": InTenYears})
    monkeypatch.setattr("forebuy.fit.cost.doubts.datetime", clock)
    monkeypatch.setattr("forebuy.scenario.quotes.path.dt", clock)
    found = load_scenario(example_folder(name) / "scenario.toml")
    assert (found.problem.date, found.warnings) == (found.tables["now"]["date"], ())


def test_fresh_costs_under_an_examples_date_are_all_used_and_warned_of(tmp_path):
    fresh = scenario(tmp_path, 3).with_name("costs.csv")
    found = load_scenario(example_folder("oil") / "scenario.toml", {"cost.history": str(fresh)})
    assert "This plan is for 2019-01-07" in " ".join(found.warnings)
    assert len(found.cost_fit.series) == 312


@pytest.mark.slow
def test_the_command_takes_a_date_and_prints_it(tmp_path, cli):
    file = scenario(tmp_path, 130, sales=False)
    assert cli("plan", file, "--date", "2031-02-03", "--json").json["date"] == "2031-02-03"
    assert "--date" in cli("plan", file, "--date", "3/2/31").err


def test_undated_sales_can_be_planned_on_any_date(tmp_path):
    file = scenario(tmp_path, 130)
    pd.DataFrame({"quantity": [50, 51, 49] * 9}).to_csv(tmp_path / "sales.csv", index=False)
    assert load_scenario(file, {"now.date": "2031-02-03"}).problem.date.year == 2031
    with pytest.raises(InputError, match="not a usable date"):
        load_scenario(file, {"now.date": 20310203})
