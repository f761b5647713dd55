"""The order list's pages."""

import re

import invented_exports
import pytest
from app_exports import cells, command_lines_list, exports
from app_pages import (
    NOT_THE_FORMS,
    download,
    facts_on,
    labelled,
    opened,
    press,
    text_on,
    turn_to,
    upload,
)
from support import REFERENCE

from forebuy.app.order_list.draft import ListDraft
from forebuy.app.views import LIST_PAGES
from forebuy.errors import InputError
from forebuy.messages.figures import quantity
from forebuy.store.order_list import SavedChoices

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


def test_the_list_is_filtered_and_changed_without_planning_it_again():
    app, draft = listing("Orders", 8)
    planned, full = draft.results[repr("list")], draft.orders().total_value
    app.text_input(key="entry-budget").set_value("300,50").run()
    assert 0 < draft.orders().total_value <= 300.5 < full
    row = int(planned.result().orders["value"].argmax())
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


def test_a_quantity_is_priced_and_next_weeks_list_is_the_command_lines(cli, tmp_path, monkeypatch):
    chosen = {"stock": {"fill_rate": 0.975}, "read": {"stock": {"on_hand_column": "Shelf A"}}}
    draft = ListDraft({"date": "2026-12-07", **chosen})
    for kind, path in exports(tmp_path / "first").items():
        draft.use_file(kind, path.name, path.read_bytes())
    app, first = opened("Orders", list=draft), draft.orders()
    largest = first.orders.iloc[first.orders["value"].argmax()]
    facts = facts_on(labelled(app.text_input, "Quantity").set_value("0").run())
    assert float(facts["The change costs"].replace(",", "")) > 0
    assert facts["To spend"] == f"{first.total_value - largest['value']:,.2f}"
    archive = download(app, "Save for next week", monkeypatch)
    facts = facts_on(press(app, "Open this item's plan"))
    assert facts["Best for the item alone"] == quantity(largest["quantity"])
    assert "Lead time" in facts and "Order value" not in facts

    app = upload(opened("Exports"), "archive", {"order-list.zip": archive})
    files = exports(tmp_path / "next", weeks_on=1)
    for kind, path in files.items():
        upload(app, kind, {path.name: path.read_bytes()})
    labelled(turn_to(app, "Settings").date_input, "Day to order").set_value("2026-12-14").run()
    press(app, "Make the list")
    later, book = command_lines_list(cli, files, "2026-12-14")
    assert later["total_value"] != first.total_value
    (tmp_path / "app.xlsx").write_bytes(download(app, "Download the workbook", monkeypatch))
    assert cells(tmp_path / "app.xlsx") == book


def test_the_examples_date_and_files_go_with_the_first_upload():
    draft = ListDraft.of_example()
    draft.use_file("sales", "mine.csv", b"")
    assert (draft.get("date"), list(draft.files)) == (None, ["sales"])
