"""`forebuy fit`: from spreadsheets to a scenario that `plan` runs."""

import runpy
from pathlib import Path

import pandas as pd
import pytest
from invented_sales import weekly_sales
from support import ROOT, public_data

import forebuy
from forebuy.errors import InputError
from forebuy.files.tables import Upload
from forebuy.scenario import build_scenario, load_scenario
from forebuy.store.examples import example_folder

OIL = ROOT / "src" / "forebuy" / "examples" / "oil"
COSTS, SALES = ("--costs", OIL / "costs.csv"), ("--sales", OIL / "sales.csv")
UPLOADS = {name: Upload(name, (OIL / name).read_bytes()) for name in ("costs.csv", "sales.csv")}


@pytest.fixture(scope="module")
def oil_fit():
    return forebuy.fit_histories(*UPLOADS.values())


def estimates(fit):
    return {each["name"]: each for each in fit["estimates"]}


def test_the_examples_sales_are_what_its_script_makes():
    script = runpy.run_path(ROOT / "scripts" / "make_oil_sales.py")
    assert script["invented_sales"]() == (OIL / "sales.csv").read_text()


@pytest.mark.slow
def test_the_examples_sales_give_back_its_curve_and_its_price(cli, tmp_path):
    truth = forebuy.load(OIL / "scenario.toml")
    out = ("--out", tmp_path / "s.toml", "--horizon", 3)
    fit = cli("fit", *COSTS, *SALES, *out, "--json").json["demand"]
    assert fit["curve"] == "linear"
    for name in ("intercept", "slope", "pass_through"):
        assert (
            estimates(fit)[name]["low"] < getattr(truth.demand, name) < estimates(fit)[name]["high"]
        )
    best = truth.cost_now + truth.demand.intercept / truth.demand.slope / 2
    assert cli("plan", tmp_path / "s.toml", "--json").json["price"] == pytest.approx(best, abs=0.3)


def test_every_value_is_printed_with_an_interval_and_every_curve_with_its_miss(oil_fit):
    text, errors = str(oil_fit), oil_fit.to_dict()["demand"]["held_out_errors"]
    assert all(word in text for word in ("volatility", "slope", "95% interval", "Meaning"))
    assert errors == oil_fit.demand.held_out_errors
    assert min(errors["linear"], errors["exponential"]) > 0
    assert (errors["isoelastic"], errors["logit"], text.count("dropped")) == (None, None, 2)


@pytest.mark.parametrize(
    ("files", "horizon"),
    [(COSTS, "4"), (SALES, "endless"), ((*SALES, "--curve", "fixed"), "endless")],
)
@pytest.mark.slow
def test_one_history_alone_gives_a_scenario_that_runs(cli, tmp_path, files, horizon):
    out = tmp_path / "s.toml"
    assert cli("fit", *files, "--horizon", horizon, "--out", out).code == 0
    assert "ASSUMED" in next(line for line in out.read_text().splitlines() if "holding" in line)
    assert cli("plan", out, "--json").json["spot_order"] > 0


def test_a_scenario_keeps_the_options_and_moves_with_its_data(cli, tmp_path, monkeypatch):
    sales, costs = weekly_sales(0)
    (tmp_path / "a" / "data").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "a")
    name = 'the "ad"\n# [x]'
    sales[name] = sales.index.month % 2
    sales.to_csv('data/my "sales".csv')
    costs.rename("cost").to_csv("data/costs.csv")
    files = ("--costs", "data/costs.csv", "--sales", 'data/my "sales".csv', "--out", "s.toml")
    options = ("--control", name, "--no-trend", "--since", "2021-06-01", "--curve", "exponential")
    fit = cli("fit", *files, *options, "--period", "month", "--json").json["demand"]
    monkeypatch.chdir(tmp_path)
    Path("a").rename("b")
    assert forebuy.load_scenario("b/s.toml").demand_fit.to_dict()["demand"] == fit["demand"]
    assert (fit["curve"], fit["periods"]) == ("exponential", 31)


@pytest.mark.slow
def test_a_written_scenario_is_bounded_under_a_reverting_cost():
    sales, costs = weekly_sales(0)
    files = {"costs.csv": costs.to_frame("cost"), "sales.csv": sales}
    fit = forebuy.fit_histories(*files.values(), horizon=3, cost_keys={"model": "mean-reverting"})
    assert forebuy.plan(build_scenario(fit.tables, files.get)).decision.spot_order > 0


def test_uploads_are_fitted_without_a_disk(oil_fit, tmp_path):
    assert build_scenario(oil_fit.tables, UPLOADS.get).problem.demand == oil_fit.demand.demand
    assert set(oil_fit.frame["of"]) == {"cost", "demand"}
    with pytest.raises(InputError, match="can only name histories that are files"):
        oil_fit.save(tmp_path / "s.toml")


def test_a_condition_goes_only_to_the_history_that_has_its_column():
    sales, costs = weekly_sales(0, count=30)
    shops = pd.concat([sales.assign(market="North"), (2 * sales).assign(market="South")])
    north = {"market": "North"}
    fit = forebuy.fit_histories(costs.to_frame("cost"), shops, where=north)
    assert ("where" in fit.tables["cost"], fit.tables["demand"]["where"]) == (False, north)
    with pytest.raises(InputError, match='has no column "town"'):
        forebuy.fit_histories(costs.to_frame("cost"), shops, where={"town": "North"})


def test_an_existing_file_is_never_overwritten(cli, tmp_path):
    (tmp_path / "s.toml").write_text("my edits")
    run = cli("fit", *COSTS, "--out", tmp_path / "s.toml")
    assert (run.code, (tmp_path / "s.toml").read_text()) == (2, "my edits")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "nothing to fit"),
        ((*COSTS, "--curve", "linear"), "for the sales, but none are given"),
        ((*COSTS, "--item", "a"), 'has no item "a"'),
        ((*COSTS, "--prices", COSTS[1]), "no sales"),
        ((*SALES, "--period", "year"), "period: 'year' is not allowed"),
        ((*SALES, "--horizon", "long"), "not a usable horizon"),
        (("--sales", "absent.csv"), "absent.csv: there is no such file"),
        (("--costs", "absent.csv"), "absent.csv: there is no such file"),
    ],
)
def test_bad_input_exits_2_with_one_message(cli, arguments, message):
    run = cli("fit", *arguments)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_a_two_way_sales_file_names_the_option_that_settles_it(cli, tmp_path):
    rows = [f"0{month}/0{day}/2018,{day},{month}" for month in range(1, 10) for day in range(1, 10)]
    (tmp_path / "s.csv").write_text("\n".join(["date,units,price", *rows[::2][::-1], *rows[1::2]]))
    assert "--sales-date-order" in cli("fit", *COSTS, "--sales", tmp_path / "s.csv").err


@pytest.mark.slow
def test_avocados_are_inelastic_and_the_advice_is_the_upper_bound(cli, tmp_path):
    sales = public_data("sales/avocado-california-weekly.csv")
    out = ("--out", tmp_path / "s.toml", "--horizon", 3)
    fit = cli("fit", "--sales", sales, *out, "--json").json["demand"]
    # Least squares in logarithms gives 0.68, or 0.90 with trend and month.
    assert 0.68 < estimates(fit)["elasticity"]["value"] < 0.95
    plan = cli("plan", tmp_path / "s.toml", "--json").json
    assert plan["price"] == pytest.approx(fit["price"]["max"]) == pytest.approx(1.78)
    assert "inelastic" in " ".join(plan["warnings"])


@pytest.mark.parametrize("with_costs", [False, True])
@pytest.mark.slow
def test_gasoline_gives_no_curve_but_a_plan_at_a_fixed_price(cli, tmp_path, with_costs):
    files = {
        "--sales": "sales/us-gasoline-product-supplied-weekly.csv",
        "--prices": "sales/us-gasoline-retail-price-weekly.csv",
        **({"--costs": "costs/gasoline-ny-weekly.csv"} if with_costs else {}),
    }
    arguments = [part for flag, name in files.items() for part in (flag, public_data(name))]
    out = ("--out", tmp_path / "s.toml", "--horizon", 2)
    fit = cli("fit", *arguments, *out, "--json").json["demand"]
    assert (fit["curve"], fit["periods"]) == (None, 1355)
    assert "cannot be told from zero" in fit["no_curve"]
    plan = cli("plan", tmp_path / "s.toml", "--json").json
    assert plan["price"] == pytest.approx(fit["price"]["fixed"])
    assert 8 < plan["expected_demand"] < 9.5


@pytest.mark.slow
def test_a_lead_time_is_written_with_a_horizon_that_is_long_enough(cli, tmp_path):
    costs, out = example_folder("manufacturer") / "costs.csv", tmp_path / "mine.toml"
    fit = ("fit", "--costs", costs, "--lead-time", "200 days")
    assert "Give --period" in cli(*fit).err
    assert cli(*fit, "--period", "month", "--out", out).code == 0
    advice = cli("plan", out, "--json", "--tolerance", "0.01").json
    assert advice["spot_arrives"] == 7
    assert "too short" not in " ".join(advice["warnings"])
    assert "is not a duration" in cli("fit", "--costs", costs, "--lead-time", "soon").err


def test_a_first_scenario_has_a_service_target_and_no_guessed_shortage_cost(cli, tmp_path):
    fit = ("fit", "--costs", example_folder("manufacturer") / "costs.csv", "--out")
    assert cli(*fit, tmp_path / "a.toml").code == 0
    assert cli(*fit, tmp_path / "b.toml", "--service-level", "0.9").code == 0
    guessed, asked = (load_scenario(tmp_path / name) for name in ("a.toml", "b.toml"))
    assert guessed.problem.stock.target == ("fill_rate", guessed.assumed["stock.fill_rate"])
    assert asked.problem.stock.target == ("service_level", 0.9)
    assert "stock.service_level" not in asked.assumed
    assert "0.95 for 95%" in cli(*fit, tmp_path / "c.toml", "--fill-rate", "95").err
