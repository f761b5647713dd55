"""The app in Chromium, as a buyer uses it."""

import io
import os
import re
import zipfile

import invented_exports
import pandas as pd
import pytest
from browser import chromium
from playwright.sync_api import expect
from running_app import app_server, using

from forebuy.messages.figures import money, quantity
from forebuy.scenario import parse_toml, scenario_text
from forebuy.store.examples import example_folder

FOLDER = example_folder("manufacturer")
NASTY = "<script>alert(1)</script> [red]x **x** $5 and $6 :smile: ![a](b.png)"
PATIENCE = {"timeout": 60_000}


@pytest.fixture(scope="module")
def user():
    """One visit serves all tests, as loading the page takes longer than any of them."""
    with chromium() as browser, app_server(FOLDER) as url, using(browser, url) as visitor:
        assert url.startswith("http://127.0.0.1:")
        assert "What to order this week" in visitor.text
        yield visitor


@pytest.fixture(autouse=True)
def _nothing_goes_wrong_or_out(user):
    user.open("One item")
    user.open("Save and load")
    yield
    assert user.page.locator('[data-testid="stException"]').count() == 0
    assert user.seen.errors == user.seen.outside_requests == []


def workbook():
    """Two sheets and two columns of numbers, so that the user has to choose."""
    costs = pd.read_csv(FOLDER / "costs.csv").set_axis(["date", NASTY], axis=1)
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        costs.assign(freight=range(240)).to_excel(book, sheet_name="old", index=False)
        costs[:-1].assign(freight=range(239)).to_excel(book, sheet_name="_new_ <b>", index=False)
    return content.getvalue()


def test_upload_plan_change_and_download_give_the_command_lines_numbers(user, cli, tmp_path):
    user.press("Manufacturer example")
    user.open("Your data")
    user.upload("cost", {"**resin** $5 and $6.xlsx": workbook()})
    assert user.text.count("several columns of numbers") == 1
    user.choose("Sheet", "_new_ <b>")
    user.choose("Column of costs", NASTY)
    assert (user.facts["Values"], user.facts["Count"]) == (NASTY, "239")
    assert "**resin** $5 and $6.xlsx" in user.text

    user.open("Plan")
    assert user.facts == {}
    user.press("Enter my figures")
    user.type("Counted in", "bags")
    user.type("Units needed in a month", 200)
    user.press("These figures fit my business")
    user.open("Plan")
    before = user.facts
    user.slide("Stock in hand today")
    shown = user.facts
    expect(user.page.locator(".js-plotly-plot")).to_have_count(3, **PATIENCE)

    user.open("Save and load")
    archive = user.download("Download the scenario", tmp_path)
    advice = cli("plan", archive, "--json").json
    assert (advice["inventory"], advice["expected_demand"]) == (50, 200)
    assert shown != before
    assert quantity(advice["spot_order"], "bags") in shown.values()
    assert money(-advice["expected_profit"]) in shown.values()
    user.press("Retailer example")
    user.open("Save and load")
    user.upload("scenario", {archive.name: archive.read_bytes()})
    assert user.facts == shown


def test_a_bad_entry_stays_with_its_message_beside_it_in_the_forms_words(user):
    user.press("Retailer example")
    user.open("Your business")
    user.type("Cost today", "0,90")
    assert user.field("Cost today").input_value() == "0.9"
    user.type("Lowest price", 30)
    message = "30 is above “Highest price” (25). Lower the minimum or raise the maximum."
    cell = user.page.locator('[data-testid="stColumn"]', has=user.field("Lowest price"))
    assert cell.get_by_role("alert").inner_text() == message
    user.open("Plan")
    assert (user.facts, message in user.text) == ({}, True)
    user.press("Put it right")
    assert user.field("Lowest price").input_value() == "30"


def test_a_scenario_cannot_name_a_file_of_the_server_and_its_upload_mends_that(user):
    text = (FOLDER / "scenario.toml").read_text()
    user.upload("scenario", {"s.toml": text.encode()})
    assert "costs.csv: this file did not come with the scenario" in user.text
    user.press("Put it right")
    rows = [f'{day:02}/01/2024,"1,{day}0{day % 3}"' for day in range(1, 10)]
    user.upload("cost", {"unclear.csv": "\n".join(["date,cost", *rows]).encode()})
    user.choose("Decimal mark", "Comma: 1.234,5")
    assert "no date in the column shows which" in user.text
    user.choose("Order of a date", "Month first: 01/31/24")
    assert (user.facts["Last"], "2024-09-01" in user.text) == ("1.9", True)


def test_names_stay_text_through_the_studies_and_the_report(user, cli, tmp_path):
    tables = parse_toml((FOLDER / "scenario.toml").read_bytes())
    tables |= {"name": NASTY, "unit": "<b>$t$</b>", "horizon": 3, "spot": {}}
    costs = b"".join((FOLDER / "costs.csv").read_bytes().splitlines(keepends=True)[:49])
    user.upload("scenario", {"s.toml": scenario_text(tables).encode(), "costs.csv": costs})
    assert NASTY in user.text
    expect(user.page.locator(".ytitle").last).to_contain_text("<b>$t$</b>", **PATIENCE)
    user.open("Compare")
    user.press("Run the comparison")
    assert NASTY in user.text
    user.open("Backtest")
    user.type("Periods to replay, counted from the end", 9)
    user.press("Run the backtest")
    replayed = user.facts

    user.open("Save and load")
    user.press("Write the report")
    report = user.download("Download the plan's report", tmp_path).read_text(encoding="utf-8")
    archive = user.download("Download the scenario", tmp_path)
    with zipfile.ZipFile(archive) as unpacked:
        assert parse_toml(unpacked.read("scenario.toml")) == tables
    printed = cli("backtest", archive, "--start", "-9").out
    assert replayed and all(value in printed for value in replayed.values())
    cli("plan", archive, "--report", tmp_path / "same.html")
    assert report == (tmp_path / "same.html").read_text(encoding="utf-8")


def exports(folder, weeks_on=0):
    """Three exports, of which the stock sheet does not say which column is the stock."""
    frames = invented_exports.distributor(8, seed=3, weeks=30)
    sales, stock, ledger = (frames[name] for name in ("sales", "stock", "purchases"))
    stock = stock.rename(columns={"On hand": "Shelf A"}).assign(**{"Shelf B": 999})
    stock["Shelf A"] //= 2 + weeks_on
    stock["Description"] = [f"={at} {NASTY}" for at in range(len(stock))]
    sales["Invoice date"] += pd.Timedelta(weeks=weeks_on)
    folder.mkdir()
    chosen = {"sales": sales, "stock": stock.drop(columns="Unit cost"), "purchases": ledger}
    return invented_exports.write(chosen, folder)


def cells(path):
    """Every sheet's cells. The command line names a file with its folder, and the app cannot."""
    sheets = pd.read_excel(path, sheet_name=None, header=None, dtype=str, engine="calamine")
    return {
        name: sheet.fillna("").replace(re.escape(f"{path.parent}{os.sep}"), "", regex=True).to_csv()
        for name, sheet in sheets.items()
    }


def test_three_exports_give_the_command_lines_workbook_and_so_does_next_week(user, cli, tmp_path):
    def command(files, date):
        (settings := tmp_path / "settings.toml").write_text("stock.fill_rate = 0.975")
        named = [part for kind, path in files.items() for part in (f"--{kind}", path)]
        options = ["--settings", settings, "--read", "stock.on_hand_column=Shelf A", "--workers", 1]
        book = files["sales"].with_name("orders.xlsx")
        run = cli("orders", *named, *options, "--date", date, "--out", book, "--json")
        return run.json, cells(book)

    def give(files, date):
        for kind, path in files.items():
            user.upload(kind, {path.name: path.read_bytes()})
        user.open("Settings")
        user.pick("Day to order", date)

    files = exports(tmp_path / "first")
    user.open("Order list")
    give(files, "2026-12-07")
    user.choose("Which one?", "Shelf A")
    user.type("Share of demand met at once (%)", "97,5")
    user.open("Columns")
    user.reload()
    assert user.field("Stock on hand").input_value() == "Shelf A"
    user.press("Make the list")
    wanted, book = command(files, "2026-12-07")
    ordered = sorted((o for o in wanted["orders"] if o["quantity"]), key=lambda o: -o["value"])
    assert user.facts["To spend"] == f"{wanted['total_value']:,.2f}"
    assert [(row["Item"], row["Description"], row["Value"]) for row in user.lines] == [
        (each["item"], each["description"], f"{each['value']:,.2f}") for each in ordered
    ]
    assert cells(user.download("Download the workbook", tmp_path)) == book

    largest = ordered[0]
    user.type("Quantity", 0)
    assert float(user.facts["The change costs"].replace(",", "")) > 0
    assert user.facts["To spend"] == f"{wanted['total_value'] - largest['value']:,.2f}"
    user.press("Open this item's plan")
    assert user.facts["Best for the item alone"] == quantity(largest["quantity"])
    user.press("Back to the list")
    archive = user.download("Save for next week", tmp_path)

    user.reload(afresh=True)
    user.upload("archive", {archive.name: archive.read_bytes()})
    files = exports(tmp_path / "next", weeks_on=1)
    give(files, "2026-12-14")
    user.press("Make the list")
    later, book = command(files, "2026-12-14")
    assert later["total_value"] != wanted["total_value"]
    assert cells(user.download("Download the workbook", tmp_path)) == book
