"""Every page draws any scenario, sound or not, and leaves it as it was."""

import zipfile

import pytest
from app_exports import NASTY
from app_pages import (
    NOT_THE_FORMS,
    download,
    facts_on,
    labelled,
    markup_on,
    opened,
    press,
    text_on,
    turn_to,
    upload,
)
from support import REFERENCE

from forebuy.app.draft import Draft
from forebuy.scenario import parse_toml, scenario_text
from forebuy.store.examples import example_folder

pytestmark = pytest.mark.slow

PAGES = ("Plan", "Your data", "Your business", "Fix prices", "Compare", "Backtest", "Save and load")
FOLDER = example_folder("manufacturer")
COSTS = (FOLDER / "costs.csv").read_bytes()
WEEKLY = b"".join((example_folder("oil") / "costs.csv").read_bytes().splitlines(True)[:60])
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


def test_a_monthly_file_for_a_weekly_plan_is_spread_and_says_so():
    rows = [f"{2020 + i // 12}-{i % 12 + 1:02}-01,{50 + i * 7 % 5}" for i in range(48)]
    draft = Draft.of_example("oil")
    draft.use_file("cost", "monthly.csv", "\n".join(["date,cost", *rows]).encode())
    app = opened("Your data", draft=draft)
    assert not app.exception and draft.error() is None
    assert any("one value a month" in note for note in draft.scenario().notes)


@pytest.mark.parametrize(("example", "periods"), [("oil", "520"), ("manufacturer", "")])
def test_only_a_long_history_is_cut_short_for_the_backtest(example, periods):
    app = opened("Backtest", draft=Draft.of_example(example))
    assert app.text_input(key="option-last").value == periods


@pytest.mark.parametrize("name", SOUND | UNSOUND)
def test_no_page_fails_or_changes_the_scenario(name):
    files = {"s.toml": (SOUND | UNSOUND)[name].encode(), "costs.csv": COSTS}
    draft = Draft.of_uploads(files)
    app = opened("Exports", draft=draft)
    for page in PAGES:
        assert not NOT_THE_FORMS.search(text_on(turn_to(app, page))), page
    assert (draft.error() is None) == (name in SOUND)
    assert draft.bundle().archive() == Draft.of_uploads(files).bundle().archive()


def test_pasted_quotes_give_cover_can_be_edited_and_are_saved_with_the_options():
    text = """period = "month"
        horizon = 3
        now = { cost = 70, date = 2026-12-21 }
        cost = { model = "random-walk", volatility = 0.1 }
        demand = { curve = "fixed", mean = 100 }
        stock = { holding_cost = 2, shortage_cost = 900 }"""
    draft = Draft.of_uploads({"s.toml": text.encode()})
    app = opened("Fix prices", draft=draft)
    app.text_area(key="pasted-quotes").set_value("Cash 70\nJan 27 71\nFeb 27 72").run()
    assert "From no cover to full cover" in text_on(press(app, "Work out the cover"))
    assert len(app.get("download_button")) == 1

    box = app.text_area(key="pasted-quotes")
    box.set_value(box.value.replace("72", "73")).run()
    assert "Out of date: do not act on this. Changed since it was made: Quotes." in text_on(app)
    assert "From no cover to full cover" in text_on(app)
    assert len(app.get("download_button")) == 0

    app.text_input(key="option-caution").set_value("40").run()
    app.text_input(key="option-offer").set_value("71,5").run()
    saved = Draft.of_uploads({"scenario.zip": draft.bundle().archive()})
    assert saved.scenario().problem.cost.expected == (71, 73, 73)
    app = opened("Fix prices", draft=saved)
    assert app.text_area(key="pasted-quotes").value.endswith("Feb 27 73")
    assert [app.text_input(key=f"option-{k}").value for k in ("caution", "offer")] == ["40", "71,5"]


def test_what_a_new_period_leaves_unclear_holds_the_plan_until_it_is_answered():
    draft = Draft.of_uploads({"s.toml": SOUND["free"].encode()})
    draft.change({"period": "week", "spot.max_order": 9, "demand.mean": 7})
    app = opened("Your business", draft=draft)
    app.selectbox(key="entry-period").set_value("day").run()
    assert app.text_input(key="entry-demand.mean").value == "1"
    assert "“Largest spot order” was given for periods of a week" in text_on(turn_to(app, "Plan"))
    assert facts_on(app) == {}
    turn_to(app, "Your business").button(key="keep-spot.max_order").click().run()
    assert "Buy now" in facts_on(turn_to(app, "Plan"))


def test_a_fault_that_only_a_solve_finds_is_marked_at_its_field():
    draft = Draft.of_example("retailer")
    draft.change({"end.salvage_ratio": 3})
    app = press(opened("Plan", draft=draft), "Put it right under Your business")
    assert "There is no plan until the marked entry is put right" in text_on(app)


def test_a_ledger_of_several_series_is_narrowed_by_menus():
    prices = {("Tin", "East"): 1, ("Tin", "West"): 2, ("Zinc", "East"): 9}
    rows = [f"2025-{m:02},{i},{at},{p}" for m in range(1, 13) for (i, at), p in prices.items()]
    draft = Draft.of_example("manufacturer")
    draft.use_file("cost", "long.csv", "\n".join(["Date,Item,Market,Price", *rows]).encode())
    app = opened("Your data", draft=draft)
    app.selectbox(key="choice-cost.item").select("Tin").run()
    app.selectbox(key="choice-cost.where").select("Market=West").run()
    assert (draft.scenario().cost_fit.last_cost, list(app.exception)) == (2, [])


def test_a_slip_of_unit_holds_the_plan_back_unsolved_until_it_is_vouched_for():
    draft = Draft.of_example("retailer")
    draft.change({"price.min": 1500, "price.max": 2500})
    app = opened("Plan", draft=draft)
    assert "Are the prices in cents" in text_on(app)
    assert repr("plan") not in draft.results
    assert "Buy now" in text_on(press(app, "The figures are right"))


def test_a_bad_entry_stays_with_its_message_beside_it_in_the_forms_words():
    app = opened("Your business", draft=Draft.of_example("retailer"))
    app.text_input(key="entry-price.min").set_value("30").run()
    message = "30 is above “Highest price” (25). Lower the minimum or raise the maximum."
    [cell] = [column for column in app.columns if 'role="alert"' in markup_on(column)]
    assert (cell.text_input[0].label, text_on(cell).strip()) == ("Lowest price", message)
    assert (facts_on(turn_to(app, "Plan")), message in text_on(app)) == ({}, True)
    press(app, "Put it right under Your business")
    assert app.text_input(key="entry-price.min").value == "30"


def test_a_reload_finds_the_work_again_and_another_visit_does_not():
    draft = Draft.of_example("retailer")
    address = opened("Compare", draft=draft).query_params
    assert opened("Exports", address).session_state["draft"] is draft
    assert "draft" not in opened("Exports").session_state


def test_own_costs_hold_the_plan_back_and_a_saved_scenario_gives_it_again(monkeypatch):
    app = upload(opened("Your data", draft=Draft.of_example("retailer")), "cost", {"a.csv": WEEKLY})
    assert facts_on(turn_to(app, "Plan")) == {}
    shown = facts_on(press(app, "These figures fit my business"))
    archive = download(turn_to(app, "Save and load"), "Download the scenario", monkeypatch)
    assert {} != shown != facts_on(press(app, "Retailer example"))
    upload(turn_to(app, "Save and load"), "scenario", {"scenario.zip": archive})
    assert facts_on(app) == shown


def test_a_scenario_cannot_name_a_file_of_the_server_and_its_upload_mends_that(monkeypatch):
    monkeypatch.chdir(FOLDER)
    app = opened("Save and load", draft=Draft.of_example("retailer"))
    upload(app, "scenario", {"s.toml": (FOLDER / "scenario.toml").read_bytes()})
    assert "costs.csv: this file did not come with the scenario" in text_on(app)
    press(app, "Put it right under Your data")
    rows = [f'{day:02}/01/2024,"1,{day}0{day % 3}"' for day in range(1, 10)]
    upload(app, "cost", {"unclear.csv": "\n".join(["date,cost", *rows]).encode()})
    labelled(app.selectbox, "Decimal mark").select(",").run()
    assert "no date in the column shows which" in text_on(app)
    labelled(app.selectbox, "Order of a date").select("month-first").run()
    assert (facts_on(app)["Last"], "2024-09-01" in text_on(app)) == ("1.9", True)


def test_names_stay_text_through_the_studies_and_the_report(cli, tmp_path, monkeypatch):
    tables = parse_toml((FOLDER / "scenario.toml").read_bytes())
    tables |= {"name": NASTY, "unit": "<b>$t$</b>", "horizon": 3, "spot": {}}
    costs = b"".join(COSTS.splitlines(keepends=True)[:49])
    draft = Draft.of_uploads({"s.toml": scenario_text(tables).encode(), "costs.csv": costs})
    app = opened("Plan", draft=draft)
    assert NASTY in text_on(app)
    assert NASTY in text_on(press(turn_to(app, "Compare"), "Run the comparison"))
    turn_to(app, "Backtest").text_input(key="option-last").set_value("9").run()
    replayed = facts_on(press(app, "Run the backtest"))

    press(turn_to(app, "Save and load"), "Write the report")
    report = download(app, "Download the plan's report", monkeypatch)
    (archive := tmp_path / "s.zip").write_bytes(download(app, "Download the scenario", monkeypatch))
    with zipfile.ZipFile(archive) as unpacked:
        assert parse_toml(unpacked.read("scenario.toml")) == tables
    printed = cli("backtest", archive, "--start", "-9").out
    assert replayed and all(value in printed for value in replayed.values())
    cli("plan", archive, "--report", tmp_path / "same.html")
    assert report == (tmp_path / "same.html").read_text(encoding="utf-8")
