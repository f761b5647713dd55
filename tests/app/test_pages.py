"""Every page draws any scenario, sound or not, and leaves it as it was."""

import pytest
from streamlit.testing.v1 import AppTest
from support import REFERENCE

from forebuy.app.draft import Draft
from forebuy.app.server import SCRIPT
from forebuy.files.examples import example_folder

PAGES = ("Plan", "Your data", "Your business", "Fix prices", "Compare", "Backtest", "Save and load")
COSTS = (example_folder("manufacturer") / "costs.csv").read_bytes()
SOUND = {
    "lists": (REFERENCE / "core-seasonal.toml").read_text(),
    "contract": (REFERENCE / "ext-contract.toml").read_text(),
    "free": 'horizon = 1\ncost = {model="constant", level=0}\ndemand = {curve="fixed", mean=0}',
    "endless": """horizon = "endless"
        discount = 0.9
        now.inventory = -3
        cost = { model = "constant", level = 1.23456789012 }
        demand = { curve = "fixed", mean = 2, noise = { distribution = "poisson" } }
        stock = { holding_cost = 0.1, shortage_cost = 2 }""",
    "numbered column": """horizon = 2
        cost = { history = "../costs.csv", column = 2, volatility = 0.1 }
        demand = { curve = "fixed", mean = [1, 2] }
        stock.shortage_cost = 900""",
}
UNSOUND = {
    "no tables": "horizon = 3",
    "wrong kinds": """horizon = [1]
        period = [2]
        name = 3
        cost = { model = ["x"], level = "a" }
        demand = { curve = "linear", slope = "b", intercept = true, pass_through = [1] }
        price = { fixed = nan, min = 1 }
        stock = { shortage = 1.5, capacity = { a = 1 } }""",
    "no file": 'horizon = 3\ncost.history = "gone.csv"\ndemand.history = "gone too.csv"',
    "wrong file keys": """horizon = 3
        cost = { history = 5, sheet = [1] }
        demand = { history = [1], encoding = 7, decimal = "x" }""",
}


def opened(draft):
    app = AppTest.from_file(str(SCRIPT), default_timeout=120)
    app.session_state["draft"] = draft
    return app


def test_a_monthly_file_for_a_weekly_plan_is_mended_beside_its_message():
    rows = [f"{2020 + i // 12}-{i % 12 + 1:02}-01,{50 + i * 7 % 5}" for i in range(48)]
    draft = Draft.of_example("oil")
    draft.use_file("cost", "monthly.csv", "\n".join(["date,cost", *rows]).encode())
    app = opened(draft)
    app.session_state["page"] = "Your data"
    assert "coarser" in str(draft.error())
    app.run().selectbox(key="entry-period").set_value("month").run()
    assert draft.scenario().problem.period == "month"


@pytest.mark.parametrize(("example", "periods"), [("oil", "520"), ("manufacturer", "")])
def test_only_a_long_history_is_cut_short_for_the_backtest(example, periods):
    app = opened(Draft.of_example(example))
    app.session_state["page"] = "Backtest"
    assert app.run().text_input(key="option-last").value == periods


@pytest.mark.parametrize("name", SOUND | UNSOUND)
def test_no_page_fails_or_changes_the_scenario(name):
    files = {"s.toml": (SOUND | UNSOUND)[name].encode(), "costs.csv": COSTS}
    draft = Draft.of_uploads(files)
    app = opened(draft)
    for page in PAGES:
        app.session_state["page"] = page
        assert not app.run().exception, page
    assert (draft.error() is None) == (name in SOUND)
    assert draft.bundle().archive() == Draft.of_uploads(files).bundle().archive()


def test_pasted_quotes_give_a_menu_of_cover_and_travel_with_the_scenario():
    text = """period = "month"
        horizon = 3
        now = { cost = 70, date = 2026-12-21 }
        cost = { model = "random-walk", volatility = 0.1 }
        demand = { curve = "fixed", mean = 100 }
        stock = { holding_cost = 2, shortage_cost = 900 }"""
    draft = Draft.of_uploads({"s.toml": text.encode()})
    app = opened(draft)
    app.session_state["page"] = "Fix prices"
    app.run().text_area(key="pasted-quotes").set_value("Cash 70\nJan 27 71\nFeb 27 72").run()
    next(button for button in app.button if button.label == "Work out the cover").click().run()
    assert "From no cover to full cover" in "".join(block.proto.body for block in app.get("html"))
    saved = Draft.of_uploads({"scenario.zip": draft.bundle().archive()})
    assert saved.scenario().problem.cost.expected == (71, 72, 72)


def test_a_ledger_of_several_series_is_narrowed_by_menus():
    prices = {("Tin", "East"): 1, ("Tin", "West"): 2, ("Zinc", "East"): 9}
    rows = [f"2025-{m:02},{i},{at},{p}" for m in range(1, 13) for (i, at), p in prices.items()]
    draft = Draft.of_example("manufacturer")
    draft.use_file("cost", "long.csv", "\n".join(["Date,Item,Market,Price", *rows]).encode())
    app = opened(draft)
    app.session_state["page"] = "Your data"
    app.run().selectbox(key="choice-cost.item").select("Tin").run()
    app.selectbox(key="choice-cost.where").select("Market=West").run()
    assert (draft.scenario().cost_fit.last_cost, list(app.exception)) == (2, [])
