"""`forebuy backtest --real-sales`, and the evidence in the reports."""

import pandas as pd
import pytest
from promoted_shop import TABLES, scenario, weekly_sales

import forebuy
from forebuy.present.report import plan as report
from forebuy.present.report import report_html
from forebuy.present.report.plan import past
from forebuy.scenario import scenario_text

LIST = ("--sales", "sales", "--stock", "stock.csv")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    weekly_sales(20).assign(item="<b>A").to_csv("sales", index=False)
    (tmp_path / "stock.csv").write_text("Item,On hand,Lead time (days),Unit cost\n<b>A,5,0,2\n")
    (tmp_path / "shop.toml").write_text(scenario_text(TABLES))
    return tmp_path


@pytest.mark.slow
def test_one_item_gives_the_functions_figures_and_a_ledger(cli):
    found = cli(
        "backtest", "shop.toml", "--real-sales", "--start", -4, "--json", "--ledger", "l.csv"
    ).json
    own = forebuy.backtest_sales(forebuy.load_scenario("shop.toml"), start=-4)
    assert found["policies"]["forebuy"]["average_stock"] == own.advice.average_stock
    assert (found["periods"], found["same_fill"]["low"]) == (4, None)
    assert pd.read_csv("l.csv").sales.tolist() == weekly_sales(20).quantity[-4:].tolist()


@pytest.mark.slow
def test_a_list_gives_a_row_for_each_line_and_a_report(cli, folder):
    run = cli("backtest", "--real-sales", *LIST, "--start", -4, "--json", "--report", "r.html")
    assert [row["item"] for row in run.json["items"]] == ["<b>A"]
    assert "How much stock does a fill rate take?" in (folder / "r.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "nothing to replay"),
        (("--real-sales", "--sales", "sales"), "both --sales and --stock"),
        (LIST, "Add --real-sales"),
        (("shop.toml", "--real-sales", *LIST), "--sales: this is for an order list"),
        (("shop.toml", "--real-sales", "--markup", "0.2"), "--markup: real sales are met"),
        (("shop.toml", "--real-sales", "--ledger", "sales"), "sales"),
    ],
)
def test_options_that_do_not_fit_are_refused(cli, arguments, message):
    run = cli("backtest", *arguments)
    assert run.code == 2
    assert message in run.err


@pytest.mark.slow
def test_a_plans_report_leads_its_evidence_with_real_sales(monkeypatch):
    evidence = [each for each in report._PARTS if each[1].__module__ == past.__name__]
    monkeypatch.setattr(report, "_PARTS", evidence)
    changes = {
        "demand.curve": "fixed",
        "horizon": 2,
        "stock": {"shortage_cost": 1, "holding_cost": 1},
    }
    page = report_html(forebuy.plan(scenario(weekly_sales(13), changes)))
    assert page.index("Fill rate on past sales") < page.index("met the sales that really came")
    assert page.index("met the sales that really came") < page.rindex("How it would have done")
