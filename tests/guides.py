"""The dealer's and the roaster's guides in Chromium, from fresh files to an order."""

import datetime

import numpy as np
import pandas as pd
from app_pages import NOT_THE_FORMS

from forebuy.app.fields import QUOTE_FIELDS

TODAY = datetime.date.today()
WEEKS = pd.date_range(end=TODAY - datetime.timedelta(7 + TODAY.weekday()), periods=120, freq="7D")
EVERY_ITEM = {
    "Selling price": ("One fixed price",),
    "Cost of storing a unit for a week": 0.005,
    "When you run out, customers": ("Go elsewhere",),
    "To weigh shortages, use": ("A target for the demand met at once",),
    "Share of demand met at once (%)": 98,
}
QUOTE_TERMS = {
    QUOTE_FIELDS["quotes_unit"]: "lb",
    QUOTE_FIELDS["quotes_currency"]: "US cents",
    QUOTE_FIELDS["exchange_rate"]: 0.9,
}


def table(**columns):
    return pd.DataFrame({"Week": WEEKS, **columns}).to_csv(index=False).encode()


def costs(level, seed):
    walk = np.exp(np.random.default_rng(seed).normal(0, 0.03, len(WEEKS)).cumsum())
    return table(Price=(level * walk / walk[-1]).round(3))


def start(user, cost_file, sales_file, entries):
    """A choice is a tuple, and anything else is typed."""
    user.open("One item")
    user.open("Save and load")
    user.press("Start my own item")
    user.upload("cost", {"prices.csv": cost_file})
    user.upload("demand", {"sold.csv": sales_file})
    user.choose("As the price rises, demand", "Does not depend on the price")
    user.press("Next: your business")
    for label, value in (EVERY_ITEM | entries).items():
        user.choose(label, *value) if isinstance(value, tuple) else user.type(label, value)
    user.press("See the plan")
    assert not NOT_THE_FORMS.search(user.text)


def units(shown):
    return float(shown.split()[0].replace(",", ""))


def the_commands_plan(user, cli, folder):
    user.open("Save and load")
    return cli("plan", user.download("Download the scenario", folder), "--json").json


def dealer(user, cli, folder):
    season = np.exp(0.6 * np.cos(2 * np.pi * np.asarray((WEEKS - pd.Timestamp(TODAY)).days) / 365))
    sold = 9000 * season * np.random.default_rng(0).normal(1, 0.1, len(WEEKS))
    entries = {
        "Number of weeks to look ahead": 6,
        "Stock in hand today": 6000,
        "Time from order to delivery": "2 days",
        "Orders come in lots of": 7500,
        "Price": 2.9,
        "Size of the store": "30,000",
        "Can you pre-order, for a later delivery?": ("Yes",),
        "Pre-order price (% of the cost today)": 99,
        "Pre-orders come in lots of": 7500,
    }
    start(user, costs(2.1, 1), table(Gallons=sold.round()), entries)
    orders = [units(user.facts[label]) for label in ("Buy now", "Pre-order")]
    plan = the_commands_plan(user, cli, folder)
    assert orders == [plan["spot_order"], plan["forward_order"]]
    assert orders[0] in (15_000, 22_500) and not orders[1] % 7500
    assert plan["chance_of_overflow"] <= 0.05


def roaster(user, cli, folder):
    sold = np.random.default_rng(3).normal(5000, 450, len(WEEKS))
    entries = {
        "Counted in": "kg",
        "Currency": "€",
        "Number of weeks to look ahead": 11,
        "Stock in hand today": 12_000,
        "Already on order": f"19200 on {TODAY + datetime.timedelta(13)}",
        "Time from order to delivery": "6 weeks",
        "Orders come in lots of": 19_200,
        "Price": 15.9,
    }
    start(user, costs(6.5, 2), table(Kilos=sold.round()), entries)
    user.open("Fix prices")
    months = pd.date_range(TODAY.replace(day=1), periods=5, freq="MS").strftime("%b %y")
    quotes = "Contract\tSettle\n" + "".join(f"{m}\t{320 + n}\n" for n, m in enumerate(months))
    user.paste("Or paste them", quotes)
    for label, value in QUOTE_TERMS.items():
        user.type(label, value)
    assert user.field("Or paste them").input_value() == quotes
    user.press("Work out the cover")
    assert "What to fix" in user.text
    user.open("Plan")
    order = units(user.facts["Buy now"])
    assert order == the_commands_plan(user, cli, folder)["spot_order"] == 19_200
