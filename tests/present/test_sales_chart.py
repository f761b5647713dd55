"""The chart of an item's sales, of what was left out, and of the forecast that its order used."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import forebuy
from forebuy.present.report import orders as report
from forebuy.present.report.page import page_html

pytestmark = pytest.mark.slow

TODAY = pd.Timestamp("2026-12-07")
WEEKS = pd.date_range(end=TODAY - pd.Timedelta(weeks=1), periods=60, freq="7D")
NASTY = "<b>$x$</b></script>"


def sales():
    """Promotions double the sales, one week is wild, and a promotion is planned in two weeks."""
    offers = (np.arange(60) % 7 == 3) * 1
    sold = np.random.default_rng(0).poisson(100 * (1 + offers)).astype(float)
    sold[40] = 9000
    past = pd.DataFrame({"Date": WEEKS, "Qty": sold, "Promotion": offers})
    planned = pd.DataFrame({"Date": [TODAY + pd.Timedelta(weeks=2)], "Promotion": 1})
    return pd.concat([past, planned]).assign(SKU="A")


@pytest.fixture(scope="module")
def orders():
    stock = pd.DataFrame({"SKU": ["A", NASTY, "NONE"], "Forecast per week": [None, 500, None]})
    stock = stock.assign(**{"On hand": 0, "Lead days": 7, "Unit cost": 2})
    return forebuy.plan_orders(sales(), stock, date=TODAY.date(), workers=1)


def traces(chart):
    return {trace.name: trace for trace in chart.data}


def test_a_lines_chart_has_its_sales_what_was_left_out_and_the_planned_promotion(orders):
    outlook = orders.sales_outlook(0)
    ahead, chart = outlook.ahead, forebuy.charts(outlook)["sales"]
    assert ahead.index[0] == TODAY
    assert ahead["mean"].mean() == pytest.approx(orders.orders.weekly_demand[0], abs=5e-4)
    assert list(ahead["mean"][:4]) == pytest.approx([100, 100, 200, 100], rel=0.1)
    assert list(ahead.iloc[0]) == pytest.approx([100, 83, 118], rel=0.1)
    drawn = traces(chart)
    assert list(drawn["Sold"].y) == list(sales().Qty[:60].drop(40))
    assert list(drawn["Forecast"].y[::2]) == pytest.approx(list(ahead["mean"]))
    wild = drawn["Left out: outlier"]
    assert (list(wild.x), wild.hovertext) == ([WEEKS[40]], ("9,000 recorded",))
    assert wild.y[0] < 400 and "the highest is 9,000" in chart.layout.meta["caption"]


def test_a_new_items_chart_is_its_guess(orders):
    outlook = orders.sales_outlook(1)
    mean, low, high = outlook.ahead.iloc[0]
    assert mean == 500 and 150 < low < 250 and 850 < high < 1000
    assert "your forecast of 500" in forebuy.charts(outlook)["sales"].layout.meta["caption"]
    with pytest.raises(forebuy.InputError, match="NONE has no plan"):
        orders.sales_outlook(2)


def test_a_long_lists_report_says_which_lines_it_draws(orders, monkeypatch):
    monkeypatch.setattr(report, "_MOST_CHARTS", 1)
    (section,) = report._forecasts(orders)
    page = page_html([section]).partition("</main>")[0]
    assert "The 1 largest orders by value, of 2 lines" in page
    assert "What may &lt;b&gt;$x$&lt;/b&gt;&lt;/script&gt; sell?" in page and "<b>" not in page
    (figure,) = re.findall(r'application/json">(.*?)</script>', page)
    assert [each["name"] for each in json.loads(figure)["data"]] == ["9 weeks in 10", "Forecast"]


def test_monthly_sales_are_drawn_by_the_month():
    months = pd.date_range(end="2026-11-01", periods=14, freq="MS")
    sold = pd.DataFrame({"Date": months, "SKU": "A", "Qty": [430, 450] * 7})
    stock = pd.DataFrame({"SKU": ["A"], "On hand": 0, "Lead days": 7})
    ahead = forebuy.plan_orders(sold, stock, date=TODAY.date(), workers=1).sales_outlook(0).ahead
    assert list(ahead.index[:2]) == [pd.Timestamp("2026-12-01"), pd.Timestamp("2027-01-01")]
    assert ahead["mean"].iloc[0] == pytest.approx(440, rel=0.05)


def test_a_plan_with_a_sales_history_has_the_chart(tmp_path):
    sales()[:60].to_csv(tmp_path / "sales.csv", index=False)
    (tmp_path / "scenario.toml").write_text(
        'period = "week"\nhorizon = 3\nnow = { date = 2026-12-07, cost = 2 }\n'
        'cost = { model = "constant", level = 2 }\n'
        "stock = { holding_cost = 0.1, shortage_cost = 3 }\n"
        '[demand]\nhistory = "sales.csv"\ncurve = "fixed"\ncontrols = { Promotion = [0, 1, 0] }\n'
    )
    drawn = traces(
        forebuy.charts(forebuy.plan(forebuy.load_scenario(tmp_path / "scenario.toml")))["sales"]
    )
    assert list(drawn["Forecast"].y[::2]) == pytest.approx([100, 200, 100], rel=0.1)
    assert "Left out: outlier" in drawn
