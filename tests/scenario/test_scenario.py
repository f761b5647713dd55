"""Scenario files as people save and mistype them, and the histories that they name."""

import numpy as np
import pandas as pd
import pytest

from forebuy.errors import InputError
from forebuy.files.tables import Upload
from forebuy.files.toml import MAX_BYTES
from forebuy.model import set_dotted
from forebuy.scenario import (
    FitCache,
    build_scenario,
    load,
    load_scenario,
    parse_toml,
    scenario_text,
)

TEXT = """name = "Café"  # 5% of “this”, 1,5 and C:\\data are fine in a comment
horizon = 2
[cost]
model = "constant"
level = [4,5]
[demand]
curve = "fixed"
mean = 10
"""
TABLES = {
    "horizon": 4,
    "period": "week",
    "cost": {"history": "costs.csv"},
    "demand": {"curve": "fixed", "mean": 10},
}
STEPS = np.random.default_rng(1).normal(0, 0.04, 400)
COSTS = pd.DataFrame(
    {"date": pd.date_range("2015-01-02", periods=400, freq="7D"), "cost": np.exp(STEPS.cumsum())}
)


def build(changes=None, content=None):
    upload = Upload("costs.csv", (content or COSTS.to_csv(index=False)).encode())
    return build_scenario(set_dotted(TABLES, changes or {}), lambda _: upload, "s.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_way_of_saving_reads_the_same(tmp_path, encoding, line_end):
    (tmp_path / "s.toml").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    problem = load(tmp_path / "s.toml")
    assert (problem.name, problem.cost.level, problem.demand.mean) == ("Café", (4, 5), 10)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("discount = 0,99", "decimal comma"),
        ("mean = 1,200.5", "thousands separator"),
        ("mean = 1 200", "thousands separator"),
        ('noise = { distribution = "normal", sd = 0,2 }', "decimal comma"),
        ("level = [4,5; 5,5]", "decimal comma"),
        ("level = [4,5, 5,5]", "decimal comma"),
        ("level = [4, 5,5]", "decimal comma"),
        ("level = [0,05, 0,1]", "decimal comma"),
        (r'history = "C:\Users\me\costs.csv"', "Windows path"),
        (r"history = C:\data\costs.csv", "Windows path"),
        ("period = “week”", "curly quotes"),
        ('period = "week”', "curly quotes"),
        ("annual_interest = 6%", "percent sign"),
        ("cost = $4.10", "currency sign"),
        ("inventory = −5", "minus sign"),
        ("inventory\xa0= 5", "non-breaking space"),
        ("discount = .99", "decimal point"),
        ("enabled = False", "true or false"),
        ("period = week", "quotes"),
        ("period: week", "colon"),
        ("discount =", "missing"),
        ("horizon = 3", "twice"),
        ("date,price", "table of data"),
        ("[cost", "not valid TOML"),
    ],
)
def test_a_slip_is_named_with_its_line(line, cause):
    with pytest.raises(InputError, match=f"^s.toml: line 2: .*{cause}"):
        parse_toml(f"horizon = 2\n{line}\n".encode(), "s.toml")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"# nothing\n", "empty"),
        (b"PK\x03\x04....", "workbook"),
        (b"{\\rtf1 horizon = 2}", "rich text"),
        (b"a = " + b"[" * 5000, "nested too deeply"),
        (b"a = " + b"1" * 5000, "too many digits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_scenario_is_refused(content, cause):
    with pytest.raises(InputError, match=f"^s.toml: .*{cause}"):
        parse_toml(content, "s.toml")


@pytest.mark.slow
def test_a_file_past_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "s.toml").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 32 MB"):
        load(tmp_path / "s.toml")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cost": {"histroy": "costs.csv"}}, "cost.histroy: unknown key. Did you mean 'history'"),
        ({"cost.colum": "cost"}, "Did you mean 'column'"),
        ({"demand": {"History": "sales.csv"}}, "Did you mean 'history'"),
        ({"demand": {"history": "a.csv", "item_colum": "a"}}, "Did you mean 'item_column'"),
        ({"demand.noise.sdd": 1}, "demand.noise.sdd: unknown key. Did you mean 'sd'"),
        ({"fromat": 1}, "Did you mean 'format'"),
        ({"pre-order": {}}, "Did you mean 'forward'"),
        ({"stok": {}}, "Did you mean 'stock'"),
        ({"now.holding_cost": 1}, r"belongs under \[stock\]"),
        ({"fixed_cost": 1}, r"belongs under \[spot\] or \[forward\]"),
        ({"demand.sd": 1}, r"belongs under \[demand.noise\]"),
        ({"demand.discount": 1}, "top of the file"),
        ({"cost": {"model": "constant", "level": 1, "sheet": "a"}}, "cost.sheet: .*a history"),
        ({"cost": {"model": "auto"}}, "cost.model: .*a history"),
        ({"cost.levels": [1, 2]}, "cost.levels: .*has no levels"),
        ({"cost.volatility": 5}, "cost.volatility: 5 is past the limit"),
        ({"cost.model": "random walk"}, "cost.model: .*'random-walk'"),
        ({"cost.date_order": "dayfirst"}, "day-first"),
        ({"cost.history": "data\new.csv"}, "cost.history: .*Windows path"),
        ({"cost.history": 5}, "cost.history: this is not a file name"),
        ({"cost.column": ["a"]}, "cost.column"),
        ({"period": "weekly"}, "period: 'weekly'"),
        ({"now": 5}, "now: this is not a table"),
        ({"format": "1"}, "format: '1' is not a format number"),
    ],
)
def test_a_wrong_key_is_explained(changes, message):
    with pytest.raises(InputError, match=f"^s.toml: .*{message}"):
        build(changes)


def test_a_history_gives_the_process_todays_cost_and_the_period():
    problem = build({"period": None, "annual_interest": 0.05}).problem
    assert problem.cost.volatility == pytest.approx(0.04, rel=0.1)
    assert problem.cost_now == pytest.approx(COSTS["cost"].iloc[-1])
    assert problem.period == "week"
    assert build({"now.cost": 7}).problem.cost_now == 7


def test_the_reading_keys_reach_the_reader():
    table = COSTS.assign(other=1.0, paid=COSTS["date"] + pd.Timedelta(days=400))
    content = table.to_csv(index=False, sep=";", decimal=",", date_format="%d/%m/%Y")
    keys = {"column": "cost", "date_column": "paid", "date_order": "day-first", "decimal": ","}
    scenario = build({f"cost.{key}": value for key, value in keys.items()}, content)
    assert scenario.cost_history.values.index[-1] == table["paid"].iloc[-1]
    assert scenario.problem.cost_now == pytest.approx(COSTS["cost"].iloc[-1])


def test_stated_values_replace_fitted_ones():
    fitted = build().problem.cost
    scenario = build({"cost.drift": 0.01})
    assert scenario.problem.cost == fitted.replace(drift=0.01)
    assert "drift" in scenario.cost_reason
    reverting = build({"cost.reversion": 0.2, "cost.long_run": 3}).problem.cost
    assert (reverting.model, reverting.reversion, reverting.long_run) == ("mean-reverting", 0.2, 3)


@pytest.mark.parametrize("name", ["data/costs.csv", "data\\costs.csv"])
def test_paths_are_relative_to_the_file(tmp_path, monkeypatch, name):
    (tmp_path / "a" / "data").mkdir(parents=True)
    COSTS.to_csv(tmp_path / "a" / "data" / "costs.csv", index=False)
    (tmp_path / "a" / "s.toml").write_text(scenario_text(TABLES | {"cost": {"history": name}}))
    monkeypatch.chdir(tmp_path)
    scenario = load_scenario("a/s.toml")
    assert scenario.inputs == (tmp_path / "a" / "s.toml", tmp_path / "a" / "data" / "costs.csv")
    monkeypatch.chdir(tmp_path / "a" / "data")
    assert scenario.with_values({"cost.column": "cost"}).problem == scenario.problem


def test_a_history_is_fitted_again_only_if_the_fit_changes():
    scenario = build()
    changed = scenario.with_values({"cost.volatility": 0.2, "demand.mean": 3})
    assert changed.cost_fit.series is scenario.cost_fit.series
    assert (changed.problem.cost.volatility, changed.problem.demand.mean) == (0.2, 3)
    monthly = scenario.with_values({"period": "month"})
    assert monthly.cost_history is scenario.cost_history
    moves = np.log(COSTS.set_index("date")["cost"].resample("ME").last()).diff()
    assert monthly.problem.cost.volatility == pytest.approx(moves.std(), rel=0.05)


def test_scenarios_that_share_a_cache_read_a_file_once(tmp_path):
    cache, path = FitCache(), tmp_path / "costs.csv"

    def of(column):
        tables = set_dotted(TABLES, {"cost.column": column})
        return build_scenario(tables, lambda _: path, cache=cache)

    COSTS.assign(double=2 * COSTS["cost"]).to_csv(path, index=False)
    first = of("cost")
    path.unlink()
    assert of("cost").cost_fit.series is first.cost_fit.series
    assert of("double").problem.cost_now == pytest.approx(2 * first.problem.cost_now)


@pytest.mark.parametrize(
    ("changes", "has_season"),
    [({}, True), ({"horizon": "endless", "discount": 0.9}, False), ({"cost.season": []}, False)],
)
def test_a_season_is_fitted_only_where_it_may_be(changes, has_season):
    swing = np.exp(0.3 * np.sin(np.arange(240) * np.pi / 6) + STEPS[:240].cumsum() / 2)
    months = pd.DataFrame({"date": pd.date_range("2000", periods=240, freq="ME"), "cost": swing})
    scenario = build({"period": "month"} | changes, months.to_csv(index=False))
    assert bool(scenario.problem.cost.season) == has_season


def sales(prices, quantities):
    return pd.DataFrame({"date": COSTS["date"], "price": prices, "quantity": quantities})


def from_sales(table, changes=None):
    files = {"costs.csv": COSTS, "sales.csv": table}
    tables = set_dotted(TABLES | {"demand": {"history": "sales.csv"}}, changes or {})
    return build_scenario(tables, files.get)


def test_a_sales_history_gives_the_curve_and_the_price_range():
    rng = np.random.default_rng(2)
    prices = rng.uniform(4, 6, 400)
    table = sales(prices, 200 - 20 * prices + rng.normal(0, 2, 400))
    problem = from_sales(table).problem
    assert problem.demand.mean_at(5, problem.cost_now) == pytest.approx(100, rel=0.02)
    assert problem.price_bounds(problem.cost_now) == pytest.approx((4, 6), abs=0.7)
    assert from_sales(table, {"price.fixed": 5.5}).problem.price.fixed == 5.5


def test_a_price_range_is_set_aside_if_the_sales_give_no_curve():
    table = sales(5.0, np.random.default_rng(2).normal(100, 5, 400))
    scenario = from_sales(table, {"demand.no_curve": "fixed", "price": {"min": 1, "max": 99}})
    assert scenario.problem.price.fixed == pytest.approx(5)
    assert any("set aside" in text for text in scenario.warnings)
