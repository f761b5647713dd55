"""Every page draws any scenario, sound or not, and leaves it as it was."""

import re

import invented_exports
import pytest
from reports import text_of
from streamlit.testing.v1 import AppTest
from support import REFERENCE

from forebuy.app.draft import Draft
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.server import SCRIPT
from forebuy.app.views import orders
from forebuy.errors import InputError
from forebuy.store.examples import example_folder
from forebuy.store.order_list import SavedChoices

PAGES = ("Plan", "Your data", "Your business", "Fix prices", "Compare", "Backtest", "Save and load")
COSTS = (example_folder("manufacturer") / "costs.csv").read_bytes()
SOUND = {
    "lists": (REFERENCE / "core-seasonal.toml").read_text(),
    "contract": (REFERENCE / "ext-contract.toml").read_text(),
    "near-best": (REFERENCE.parent / "stored" / "scenario-1-near-best.toml").read_text(),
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


NOT_THE_FORMS = re.compile(
    r"`|\s--\w|\b(now|cost|demand|price|stock|spot|forward|end)\.(?!csv)[a-z]|\s[a-z]+_[a-z]+\b(?!\.)"
    r"|numerical|tolerance|\bkey\b"
)


def text_on(app):
    return text_of(" ".join(block.proto.body.replace("<", " <") for block in app.get("html")))


def press(app, label):
    return next(button for button in app.button if button.label == label).click().run()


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
        assert not NOT_THE_FORMS.search(text_on(app)), page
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


def test_a_slip_of_unit_holds_the_plan_back_unsolved_until_it_is_vouched_for():
    draft = Draft.of_example("retailer")
    draft.change({"price.min": 1500, "price.max": 2500})
    app = opened(draft)
    app.session_state["page"] = "Plan"
    assert "Are the prices in cents" in text_on(app.run())
    assert repr("plan") not in draft.results
    assert "Buy now" in text_on(press(app, "The figures are right"))


def listing(page, **renamed):
    draft = ListDraft({"date": "2026-12-07"})
    for kind, frame in invented_exports.distributor(8, seed=3, weeks=30).items():
        if kind != "open_orders":
            table = frame.rename(columns=renamed).to_csv(index=False)
            draft.use_file(kind, f"{kind}.csv", table.encode())
    app = AppTest.from_file(str(SCRIPT), default_timeout=120)
    app.session_state["list"], app.session_state["page"] = draft, page
    return app.run(), draft


def test_an_unclear_export_gets_a_menu_and_every_page_speaks_the_forms_words():
    app, draft = listing("Orders", **{"Lead time (days)": "Lead time", "On hand": "Rack"})
    for is_settled in (False, True):
        for page in orders.PAGES:
            app.session_state["page"] = page
            assert not app.run().exception, page
            assert not NOT_THE_FORMS.search(text_on(app)), page
        if not is_settled:
            app.selectbox(key="choice-read.stock.on_hand_column").select("Rack").run()
    assert draft.orders().failed == 0


def test_the_list_is_filtered_and_changed_without_planning_it_again():
    app, draft = listing("Orders")
    planned, full = draft.results[repr("list")], draft.orders().total_value
    app.text_input(key="entry-budget").set_value("300,50").run()
    assert 0 < draft.orders().total_value <= 300.5 < full
    row = int(planned.orders["value"].argmax())
    app.text_input(key=f"quantity-{row}").set_value("2,5").run()
    assert "it comes in packs of" in text_on(app)
    assert (draft.by_hand, draft.results[repr("list")]) == ({}, planned)
    app.selectbox(key="option-Show").select("All items").run()
    app.selectbox(key="option-Supplier").select("Brook Fasteners").run()
    assert re.findall(r"\b000\d\d\b", text_on(app).partition("The lines")[2]) in (
        ["00017", "00045"],
        ["00045", "00017"],
    )


def test_a_stored_archive_brings_back_the_choices_and_misses_a_usual_export():
    content = (REFERENCE.parent / "stored" / "order-list-1.zip").read_bytes()
    app, draft = listing("Exports", **{"On hand": "Rack"})
    draft.drop_file("suppliers")
    draft.take_up(SavedChoices.of_archive(content, "order-list.zip"))
    assert "Last time you also gave your open orders" in text_on(app.run())
    exports = draft.exports()
    assert (exports.taken["stock"].columns["on_hand"], draft.get("budget")) == ("Rack", 900)
    assert exports.settings.get("stock", "fill_rate") == 0.98
    assert exports.terms["brook fasteners"].minimum == 600
    with pytest.raises(InputError, match="damaged"):
        SavedChoices.of_archive(content[:-40], "order-list.zip")
