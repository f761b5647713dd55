"""The approval page, the commands and the app show the same figures."""

import numpy as np
import pandas as pd
import pytest
from app_pages import facts_on, opened, press, text_on, turn_to
from reports import facts_in, text_of

import forebuy
from forebuy.app.draft import Draft

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("few_paths")]

ROASTER = """
unit = "kg"
currency = "€"
period = "week"
horizon = 6
annual_interest = 0.07
now = { date = 2027-01-18, inventory = 6000, cost = 6.5, price = 14, on_order = [4800] }
demand = { curve = "linear", intercept = 18000, slope = 950, noise = { sd = 700 } }
price = { min = 13, max = 15, step = 1, change_cost = 500 }
stock = { holding_cost = 0.01, fill_rate = 0.99, shortage = "lost" }
spot = { lead_time = "2 weeks", lot_size = 9600 }
end = { salvage_ratio = 0.9 }

[cost]
model = "random-walk"
volatility = 0.05
quotes = "quotes.csv"
quotes_unit = "lb"
quotes_currency = "US cents"
exchange_rate = 0.9
"""
DEALER = """
unit = "gallons"
currency = "$"
period = "week"
horizon = 4
annual_interest = 0.08
now = { date = 2026-12-28, inventory = 4000, cost = 1.7 }
cost = { model = "mean-reverting", volatility = 0.04, reversion = 0.2, long_run = 1.8 }
demand = { history = "sales.csv", curve = "fixed" }
price = { fixed = 2.6 }
stock = { holding_cost = 0.01, shortage_cost = 0.5, capacity = 20000 }
spot = { lot_size = 7500 }
forward = { cost_ratio = 0.97, lot_size = 7500 }
end = { salvage_ratio = 0.8 }
"""
QUOTES = "Contract,Settle\nJan 27,320\nFeb 27,322\nMar 27,325\n"


def written(folder, scenario, quotes=QUOTES):
    sold = np.random.default_rng(0).normal(8000, 1500, 40).round()
    dates = pd.date_range(end="2026-12-21", periods=len(sold), freq="7D")
    pd.DataFrame({"date": dates, "quantity": sold}).to_csv(folder / "sales.csv", index=False)
    (folder / "quotes.csv").write_text(quotes)
    (folder / "item.toml").write_text(scenario, encoding="utf-8")
    return folder / "item.toml"


def is_rounded_from(shown, exact, error=0):
    """Whether `shown` is `exact` to its last digit. It may end in zeros as far as `error` goes."""
    figure = shown.split()[0].strip("$€%").replace(",", "")
    last_place = max(10.0 ** -len(figure.partition(".")[2]), error / 3)
    return abs(float(figure) - exact * (100 if shown.endswith("%") else 1)) <= last_place / 2


@pytest.mark.parametrize("scenario", [DEALER, ROASTER], ids=["dealer", "roaster"])
def test_every_figure_of_the_approval_is_in_the_json_and_in_the_app(scenario, cli, tmp_path):
    file = written(tmp_path, scenario)
    plan = cli("plan", file, "--json", "--report", tmp_path / "page.html").json
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    sheet = page[page.index("<section") : page.index("</section>")]
    facts = facts_in(sheet)
    gain = cli("compare", file, "--json").json["value_over_routine"]
    futures = cli("simulate", file, "--json").json["policies"]["forebuy"]
    exact = {
        "Total to spend": [plan["order_value"]],
        "Charge": [plan["price"]],
        "Expected fill rate": [plan["fill_rate"]],
        "Expected gain": [gain["value"], gain["error_estimate"]],
    }
    if scenario is DEALER:
        replay = cli("backtest", file, "--real-sales", "--json").json
        exact["Fill rate on past sales"] = [replay["policies"]["forebuy"]["fill_rate"]]
        exact["Chance of overflow"] = [plan["chance_of_overflow"]]
    else:
        exact["On order"] = [plan["on_order"]]
        exact["Chance of running out"] = [plan["chance_of_running_out"]]
    assert set(facts) == {"Date", "Range of outcomes", *exact}
    assert facts["Date"] == plan["date"]
    assert [label for label in exact if not is_rounded_from(facts[label], *exact[label])] == []
    for shown, key in zip(facts["Range of outcomes"].split(" to "), ("p05", "p95"), strict=True):
        assert is_rounded_from(shown, futures[key], 6 * futures["standard_error"])
    for order in (plan["spot_order"], plan["forward_order"]):
        assert not order or f"{order:,.0f} " in text_of(sheet)

    files = {each.name: each.read_bytes() for each in tmp_path.glob("*.[tc]*[lv]")}
    app = opened("Plan", draft=Draft.of_uploads(files))
    seen = facts_on(app) | facts_on(press(turn_to(app, "Compare"), "Run the comparison"))
    seen |= {"Total to spend": seen["Order value"], "Expected fill rate": seen["Fill rate"]}
    assert set(facts.items()) - set(seen.items()) <= {
        (label, facts.get(label)) for label in ("Range of outcomes", "Fill rate on past sales")
    }
    assert facts_on(press(turn_to(app, "Save and load"), "Write the report")) == facts

    if scenario is ROASTER:
        cover = forebuy.contract(forebuy.load_scenario(file), caution=0.5).summary()
        on_screen = text_on(press(turn_to(app, "Fix prices"), "Work out the cover"))
        cells = [cell for table in cover.tables for row in table.rows for cell in row[1:]]
        for figure in (*(fact.value for fact in cover.facts), *cells):
            assert figure in text_of(page)
            assert figure in on_screen


def test_cover_is_whole_containers_by_contract_month_at_the_converted_quotes(cli, tmp_path):
    fixed = ROASTER.replace("min = 13, max = 15, step = 1, change_cost = 500", "fixed = 14")
    found = cli("contract", written(tmp_path, fixed), "--caution", "0.1", "--json").json
    months, best = found["cover"]["months"], found["best_free"]
    assert best["worth"] <= 0
    assert not (np.array(best["quantities"]) % 9600).any()
    assert sum(month["lots"] for month in months) * 9600 == sum(best["quantities"]) > 0
    for month in months:
        quote = {"Jan 27": 320, "Feb 27": 322}[month["contract"]]
        price = 6.5 + (quote - 320) * 0.9 / 45.359237
        assert (month["quote"], month["unit_cost"]) == pytest.approx((quote, price))
        assert month["value"] == pytest.approx(month["lots"] * 9600 * price)


def test_flat_quotes_give_no_gain_from_timing(cli, tmp_path):
    fixed = ROASTER.replace("min = 13, max = 15, step = 1, change_cost = 500", "fixed = 14")
    flat = "Contract,Settle\nJan 27,320\nFeb 27,319.95\nMar 27,319.9\n"
    gain = cli("compare", written(tmp_path, fixed, flat), "--json").json["value_of_timing"]
    assert abs(gain["value"]) < min(gain["error_estimate"], 50)
