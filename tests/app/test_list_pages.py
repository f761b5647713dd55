"""The order list's pages."""

import io
import zipfile

import invented_exports
import openpyxl
import pytest
from app_pages import (
    NOT_THE_FORMS,
    facts_on,
    grid_on,
    labelled,
    opened,
    press,
    taken_away,
    text_on,
    turn_to,
    upload,
)
from support import REFERENCE

import forebuy
from forebuy.app.order_list.draft import PLANNING, ListDraft
from forebuy.app.views import LIST_PAGES
from forebuy.app.views.orders.desk import Desk, quantities_of
from forebuy.files.tables import Upload
from forebuy.messages.figures import quantity
from forebuy.model import leaves
from forebuy.orders.listing.edited import read_edited
from forebuy.orders.read_back import with_edits

pytestmark = pytest.mark.slow


def listing(page, count=3, **renamed):
    draft = ListDraft({"date": "2026-12-07"})
    for kind, frame in invented_exports.distributor(count, seed=3, weeks=30).items():
        if kind != "open_orders":
            table = frame.rename(columns=renamed).to_csv(index=False)
            draft.use_file(kind, f"{kind}.csv", table.encode())
    return opened(page, list=draft), draft


def test_an_unclear_export_gets_a_menu_and_every_page_speaks_the_forms_words():
    app, draft = listing("Orders", **{"Lead time (days)": "Lead time", "On hand": "Rack"})
    for is_settled in (False, True):
        for page in LIST_PAGES:
            assert not NOT_THE_FORMS.search(text_on(turn_to(app, page))), page
        if not is_settled:
            app.selectbox(key="choice-read.stock.on_hand_column").select("Rack").run()
    assert draft.orders().failed == 0


def largest(draft):
    lines = draft.orders().orders
    line = lines.loc[lines["value"].idxmax()]
    return (line["item"], line["shop"], line["supplier"]), line


def type_in(app, key, text):
    """As the grid does."""
    Desk(app.session_state["list"]).enter(key, text)
    return app.run()


def test_a_changed_line_keeps_its_place_and_the_others_give_way_without_planning_again():
    app, draft = listing("Orders", 8)
    planned, full = draft.results[repr(PLANNING)], draft.orders().total_value
    budget = round(full * 0.8)
    app.text_input(key="entry-budget").set_value(f"£{budget:,}").run()
    before = grid_on(app, "lines")
    key, last = tuple(before[-1]["key"]), draft.orders().orders.set_index("item")
    more = last.loc[key[0], "quantity"] + last.loc[key[0], "pack_size"] * 20
    after = grid_on(type_in(app, key, f"{more:g}"), "lines")
    assert [row["key"] for row in after[: len(before)]] == [row["key"] for row in before]
    assert [row["quantity"] for row in after if row["is_by_hand"]] == [f"{more:g}"]
    assert draft.orders().total_value + draft.orders().freight <= budget
    assert draft.results[repr(PLANNING)] is planned
    files = {kind: Upload(draft.names[kind], content) for kind, content in draft.files.items()}
    afresh = forebuy.plan_orders(**files, date="2026-12-07", budget=budget, workers=1)
    assert draft.orders().orders.equals(afresh.with_quantities({key: more}).orders)
    assert grid_on(press(app, "Undo my quantities"), "lines")[: len(before)] == before
    app.selectbox(key="option-Show").select("All items").run()
    app.selectbox(key="option-Supplier").select("Brook Fasteners").run()
    assert {row["item"] for row in grid_on(app, "lines")} == {"00017", "00045"}


@pytest.mark.parametrize(
    ("text", "why"), [("2,5", "It comes in packs of"), ("1,200", "could be 1200 or 1.2")]
)
def test_a_quantity_that_cannot_be_used_stays_in_its_cell_and_holds_the_files_back(text, why):
    app, draft = listing("Orders")
    key, _ = largest(draft)
    row = grid_on(type_in(app, key, text), "lines")[0]
    assert (row["quantity"], why in row["refusal"]) == (text, True)
    app.session_state["wanted file"] = "As CSV"  # The click came before the button was disabled.
    assert "parcel" not in app.run().session_state
    assert labelled(app.button, "As CSV").disabled
    assert taken_away(type_in(app, key, ""), "As CSV") == draft.advice().to_bytes(".csv")


def test_a_quantity_outlasts_a_setting_a_wrong_upload_a_reload_and_the_archive():
    app, draft = listing("Orders")
    (key, line), stock = largest(draft), draft.files["stock"]
    mine = {key: line["quantity"] + line["pack_size"]}
    type_in(app, key, f"{mine[key]:g}")
    labelled(turn_to(app, "Settings").text_input, "Currency").set_value("€").run()
    for wrong in (b"%PDF-1.7", draft.files["sales"], stock.replace(key[0].encode(), b"other")):
        turn_to(upload(turn_to(app, "Exports"), "stock", {"wrong.csv": wrong}), "Orders")
    assert "the stock sheet has no such line" in text_on(app)
    turn_to(upload(turn_to(app, "Exports"), "stock", {"stock.csv": stock}), "Orders")
    reloaded = opened("Orders", app.query_params)
    assert [row["quantity"] for row in grid_on(reloaded, "lines") if row["is_by_hand"]] == [
        f"{mine[key]:g}"
    ]
    archive = taken_away(reloaded, "Save for next week")
    again, other = listing("Exports")
    turn_to(upload(again, "archive", {"order-list.zip": archive}), "Orders")
    assert (other.orders().by_hand, facts_on(again)) == (mine, facts_on(reloaded))
    press(again, "Undo my quantities")
    assert other.orders().by_hand == {}
    draft.change({"date": "2026-12-14"})
    assert "in the list of another day" in text_on(reloaded.run())


def test_an_opened_line_shows_its_sum_and_leads_to_its_plan():
    app, draft = listing("Orders")
    key, line = largest(draft)
    Desk(draft).open(key)
    assert f"To order {line['quantity']:,g}" in " ".join(text_on(app.run()).split())
    facts = facts_on(labelled(app.text_input, "Quantity").set_value("0").run())
    assert float(facts["The change costs"].replace(",", "")) > 0
    assert f"Your change −{line['quantity']:,g} To order 0" in " ".join(text_on(app).split())
    facts = facts_on(press(app, "Open this item's plan"))
    assert facts["Best for the item alone"] == quantity(line["quantity"])
    assert "Lead time" in facts and "Order value" not in facts


def test_a_stored_archive_fills_only_what_is_open_and_can_be_taken_out():
    content = (REFERENCE.parent / "stored" / "order-list-1.zip").read_bytes()
    app, draft = listing("Exports", **{"On hand": "Rack"})
    draft.drop_file("suppliers")
    draft.change({"stock.fill_rate": 0.9})
    said = text_on(upload(app, "archive", {"order-list.zip": content}))
    assert "Last time you also gave your open orders" in said
    assert "“Share of demand met at once (%)” set to “98” under Settings" in said
    exports = draft.exports()
    assert (exports.taken["stock"].columns["on_hand"], draft.get("budget")) == ("Rack", 900)
    assert exports.settings.get("stock", "fill_rate") == 0.9
    assert exports.terms["brook fasteners"].minimum == 600
    assert "The budget of 900 is the archive's" in text_on(turn_to(app, "Orders"))
    assert "damaged" in text_on(upload(turn_to(app, "Exports"), "archive", {"a": content[:-40]}))
    app.button(key="drop-archive").click().run()
    assert leaves(draft.tables) == {"date": "2026-12-07", "stock.fill_rate": 0.9}
    assert "suppliers" not in draft.files


@pytest.mark.parametrize("keeps_budget", [True, False])
def test_an_edited_workbook_gives_the_commands_quantities(keeps_budget):
    app, draft = listing("Orders", 8)
    draft.change({"budget": round(0.8 * draft.orders().total_value)})
    (key, line), made = largest(draft), taken_away(app, "Download the workbook")
    book, content = openpyxl.load_workbook(io.BytesIO(made)), io.BytesIO()
    headings, *rows = book["Orders"].iter_rows()
    at = {cell.value: place for place, cell in enumerate(headings)}
    own = next(row for row in rows if row[at["Item"]].value == key[0])
    own[at["Quantity"]].value = more = line["quantity"] + 5 * line["pack_size"]
    book.save(content)
    draft.change({} if keeps_budget else {"budget": None})
    wanted = with_edits(draft.orders(), read_edited(Upload("a.xlsx", content.getvalue())))
    upload(app.run(), "edited", {"a.xlsx": content.getvalue()})
    assert quantities_of(draft.orders()) == quantities_of(wanted) != quantities_of(draft.advice())
    assert draft.orders().by_hand[key] == more
    assert "a.xlsx has 1 line set by hand" in text_on(app)
    assert "is no workbook" in text_on(upload(app, "edited", {"b.csv": b"SKU,Qty"}))
    assert draft.orders().by_hand[key] == more


def test_next_week_knows_the_layout_and_counts_the_orders_until_they_are_said_to_be_unsent():
    app, draft = listing("Purchase orders")
    planned, sent = draft.results[repr(PLANNING)], draft.orders().orders["quantity"].sum()
    labelled(app.selectbox, "Each order's CSV file is for").select("odoo").run()
    papers = zipfile.ZipFile(io.BytesIO(taken_away(app, "Download the purchase orders")))
    assert {n: papers.read(n) for n in papers.namelist()} == draft.orders().purchase_orders("odoo")
    assert draft.results[repr(PLANNING)] is planned
    archive, (app, later) = taken_away(app, "Save for next week"), listing("Exports")
    later.change({"date": "2026-12-14"})
    turn_to(upload(app, "archive", {"order-list.zip": archive}), "Last week")
    assert later.get("buyer.layout") == "odoo"
    assert later.orders().orders["on_order"].sum() == sent > 0
    app.multiselect(key="unsent").select("orders").run()
    assert later.orders().orders["on_order"].sum() == 0


def test_the_replay_is_the_commands():
    app, draft = listing("Evidence")
    files = {kind: Upload(draft.names[kind], content) for kind, content in draft.files.items()}
    wanted = forebuy.backtest_orders(**files, workers=1).summary().facts
    assert facts_on(press(app, "Replay the list")) == {each.label: each.value for each in wanted}


def test_the_examples_date_and_files_go_with_the_first_upload():
    draft = ListDraft.of_example()
    draft.use_file("sales", "mine.csv", b"")
    assert (draft.get("date"), list(draft.files)) == (None, ["sales"])
