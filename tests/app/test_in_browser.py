"""The app in Chromium, as a buyer uses it: once for one item, and once for the order list."""

import datetime
import io
import sys
import zipfile

import guides
import pandas as pd
import pytest
from app_exports import NASTY, cells, shop_exports
from app_pages import NOT_THE_FORMS
from browser import NO_OPTIMISING, chromium
from playwright.sync_api import expect
from running_app import app_server, using

from forebuy.messages.figures import money, quantity
from forebuy.store.examples import example_folder

pytestmark = pytest.mark.slow

FOLDER = example_folder("oil")
UNIT = "<b>$t$</b>"
SETTINGS = 'currency = "£"\nstock.fill_rate = 0.97\nspot.lead_time = "10 days"'
PATIENCE = {"timeout": 60_000}


@pytest.fixture(scope="module")
def server():
    with app_server(FOLDER) as started:
        assert started.url.startswith("http://127.0.0.1:")
        yield started


@pytest.fixture(scope="module")
def user(server):
    """One visit serves both tests, as loading the page takes as long as either."""
    with chromium(NO_OPTIMISING) as browser, using(browser, server.url) as visitor:
        assert "What to order this week" in visitor.text
        yield visitor


@pytest.fixture(autouse=True)
def _nothing_goes_wrong_or_out(user):
    yield
    assert user.page.locator('[data-testid="stException"]').count() == 0
    assert user.seen.errors == user.seen.outside_requests == []


def upload_all(user, files):
    for kind, path in files.items():
        user.upload(kind, {path.name: path.read_bytes()})


def assert_shows(user, listed):
    """The screen has the figures of a list's JSON."""
    expect(user.page.locator(".total")).to_have_text(
        f"To spend: £{listed['total_value']:,.2f}", **PATIENCE
    )
    shown = {(e["Item"], e["Description"]): (float(e["Quantity"]), e["Value"]) for e in user.lines}
    assert {key: each for key, each in shown.items() if each[0]} == {
        (each["item"], each["description"]): (each["quantity"], f"{each['value']:,.2f}")
        for each in listed["orders"]
        if each["quantity"]
    }


def test_two_weeks_from_exports_to_purchase_orders_are_the_command_lines(
    user, server, cli, tmp_path
):
    def command(files, *options):
        named = [f"--{kind.replace('_', '-')}={path}" for kind, path in files.items()]
        return cli("orders", *named, *options, "--workers", 1, "--json").json

    today = datetime.date.today()
    files, folder = shop_exports(tmp_path / "first", today), tmp_path / "first"
    upload_all(user, files)
    user.choose("Open orders: Quantity", "Alpha")
    assert "Read as a Shopify orders export" in user.text
    user.open("Settings")
    user.type("Share of demand met at once (%)", "0.97")
    user.type("Lead time where no export has one", "10")
    user.type("Currency", "£")
    user.press("Make the list")

    # The cursor is still in the field at each of these downloads.
    (folder / "ours.toml").write_text(SETTINGS)
    own = ["--settings", folder / "ours.toml", "--read", "open_orders.quantity_column=Alpha"]
    user.field("Budget, with freight").fill("£1,500")
    book = user.download("Download the workbook", tmp_path)
    advice = command(files, *own, "--budget", 1500, "--out", folder / "orders.xlsx")
    assert advice["cost_of_cuts"] > 0
    assert cells(book) == cells(folder / "orders.xlsx")
    assert_shows(user, advice)
    user.cell("JAR-2").fill("70")
    table = pd.read_csv(user.download("As CSV", tmp_path), dtype={"item": str}).set_index("item")
    assert table.loc["JAR-2", "quantity"] == 70
    assert table["value"].sum() <= 1500
    user.load(user.page.url)
    assert {e["Item"]: float(e["Quantity"]) for e in user.lines} == dict(table["quantity"])

    user.page.locator(".st-key-grid-lines").get_by_role("button", name="JAR-2").click()
    expect(user.page.locator(".st-key-arithmetic")).to_contain_text("Your change", **PATIENCE)
    expect(user.page.locator(".js-plotly-plot")).to_be_visible(**PATIENCE)
    user.press("Close")
    user.press("Next: purchase orders")
    user.field("Your firm's name").fill("Corner Shop")
    sent = zipfile.ZipFile(user.download("Download the purchase orders", tmp_path))
    archive = user.download("Save for next week", tmp_path)
    command(files, "--archive", archive, "--purchase-orders", tmp_path / "sent")
    papers = {name: sent.read(name) for name in sent.namelist()}
    assert papers == {path.name: path.read_bytes() for path in (tmp_path / "sent").iterdir()}
    assert len(papers) == 4 and all(b"Corner Shop" in each for each in papers.values())

    print(7, file=server.clock, flush=True)
    later, files = today + datetime.timedelta(7), shop_exports(tmp_path / "next", today, 7)
    user.load(server.url)
    upload_all(user, {"archive": archive, **files})
    assert user.page.get_by_role("combobox").count() == 0
    if sys.version_info >= (3, 14):  # Its dates no longer follow time.time.
        user.open("Settings")
        user.pick("Day to order", str(later))
    user.press("Make the list")
    assert f"Orders for {later}" in user.text
    assert_shows(user, command(files, "--archive", archive, "--date", later))
    user.open("Last week")
    assert "Missing, and counted as on order" in user.text
    assert not NOT_THE_FORMS.search(user.text)
    user.open("Purchase orders")
    assert user.field("Your firm's name").input_value() == "Corner Shop"
    print(0, file=server.clock, flush=True)


def workbook():
    """Two sheets and two columns of numbers, so that the user has to choose."""
    costs = pd.read_csv(FOLDER / "costs.csv").set_axis(["date", NASTY], axis=1)[-48:]
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        costs.assign(freight=range(48)).to_excel(book, sheet_name="old", index=False)
        costs[:-1].assign(freight=range(47)).to_excel(book, sheet_name="_new_ <b>", index=False)
    return content.getvalue()


def test_upload_plan_change_and_download_give_the_command_lines_numbers(user, cli, tmp_path):
    user.open("One item")
    user.open("Your data")
    user.upload("cost", {"**oil** $5 and $6.xlsx": workbook()})
    assert user.text.count("several columns of numbers") == 1
    user.choose("Sheet", "_new_ <b>")
    user.choose("Column of costs", NASTY)
    assert (user.facts["Values"], user.facts["Count"]) == (NASTY, "47")
    assert "**oil** $5 and $6.xlsx" in user.text

    user.press("Next: your business")
    user.type("Counted in", UNIT)
    user.press("These figures fit my business")
    user.open("Plan")
    before = user.facts
    user.slide("Stock in hand today")
    shown = user.facts
    expect(user.page.locator(".js-plotly-plot")).to_have_count(5, **PATIENCE)
    expect(user.page.locator(".ytitle").filter(has_text=UNIT).first).to_be_visible(**PATIENCE)

    user.open("Save and load")
    advice = cli("plan", user.download("Download the scenario", tmp_path), "--json").json
    assert advice["inventory"] == 5000
    assert shown != before
    assert quantity(advice["spot_order"], UNIT) in shown.values()
    assert money(advice["expected_profit"]) in shown.values()


@pytest.mark.parametrize("guide", [guides.dealer, guides.roaster])
def test_a_guide_ends_in_an_order_that_can_be_placed(guide, user, cli, tmp_path):
    guide(user, cli, tmp_path)
