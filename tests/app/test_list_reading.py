"""What the order list's pages ask about the exports, and what they say that they read."""

import pytest
from app_pages import labelled, opened, taken_away, text_on, turn_to, upload
from unclear_exports import ACCOUNTS_AS_SHOWN, ANSWERS, DAY, FILES, SHOPIFY_STOCK

from forebuy.app.order_list.draft import ListDraft
from forebuy.app.order_list.questions import ACCEPT_PRICES
from forebuy.errors import InputError
from forebuy.files.tables import Upload
from forebuy.messages import setting

pytestmark = pytest.mark.slow


def drafted(answers, **other_files):
    draft = ListDraft({"date": DAY})
    for kind, text in (FILES | other_files).items():
        draft.use_file(kind, f"{kind}.csv", text.encode())
    draft.change({f"read.{key}": value for key, value in answers.items()})
    return draft


def test_every_question_has_a_named_menu_with_the_likely_answer_first():
    app = opened("Exports", list=drafted({}))
    sum_first = ["Stock Leeds + Stock York", "Stock Leeds", "Stock York", "There is none"]
    assert {menu.label: menu.options for menu in app.selectbox} == {
        "Sales: Quantity": ["Foo", "Bar", "There is none"],
        "Stock sheet: Stock on hand": sum_first,
        "Open orders: Quantity": ["Alpha", "Beta", "There is none"],
    }
    assert all(menu.proto.accept_new_options for menu in app.selectbox)
    labelled(app.selectbox, "Sales: Quantity").select("Foo")
    labelled(app.selectbox, "Stock sheet: Stock on hand").select(sum_first[0])
    labelled(app.selectbox, "Open orders: Quantity").select("none").run()
    assert not app.selectbox
    assert "stock.csv read 1 9 used 1 9" in " ".join(text_on(app).split())


def test_a_question_that_is_asked_twice_has_one_menu(monkeypatch):
    question = InputError("is unclear", setting("stock.decimal"), file="a.xlsx", choices=".,")
    monkeypatch.setattr(ListDraft, "error", lambda _: question.with_others([question]))
    assert len(opened("Exports", list=drafted({})).selectbox) == 1


def test_only_a_figure_takes_a_sum_and_the_archive_brings_it_back():
    app = opened("Columns", list=drafted(ANSWERS))
    stock, item = (app.selectbox(key=f"entry-read.stock.{r}_column") for r in ("on_hand", "item"))
    assert (stock.proto.accept_new_options, item.proto.accept_new_options) == (True, False)
    app.session_state["assumed"] = True
    assert ACCOUNTS_AS_SHOWN in " ".join(text_on(turn_to(app, "Orders")).split())
    archive = taken_away(app, "Save for next week")
    app = upload(opened("Exports", list=drafted({})), "archive", {"order-list.zip": archive})
    assert not app.selectbox
    assert ACCOUNTS_AS_SHOWN in " ".join(text_on(app).split())


def test_a_known_system_is_named_as_soon_as_its_export_is_given():
    answers = ANSWERS | {"stock.on_hand_column": None}
    app = opened("Exports", list=drafted(answers, stock=SHOPIFY_STOCK))
    assert "stock.csv: Read as a Shopify inventory export." in text_on(app)


def test_a_users_own_system_answers_the_questions_and_the_archive_keeps_it():
    system = b"""name = "Depot"
[[exports]]
kind = "stock"
name = "count sheet"
recognise = ["Stock Leeds"]
columns = { on_hand = "Stock Leeds + Stock York" }
"""
    draft = drafted(ANSWERS | {"stock.on_hand_column": None})
    app = upload(opened("Exports", list=draft), "system", {"depot.toml": b"name = 3"})
    assert "depot.toml" in text_on(app)
    assert "system" not in draft.files
    app = upload(app, "system", {"depot.toml": system})
    assert 'Read as the count sheet of your system "Depot".' in text_on(app)
    next_week = drafted({})
    next_week.take_up(Upload("order-list.zip", draft.orders().to_bytes(".zip")))
    assert next_week.exports().taken["stock"].columns["on_hand"] == "Stock Leeds + Stock York"


def test_an_archive_brings_back_the_suggested_prices_as_an_option_of_their_menu():
    earlier, draft = drafted(ANSWERS), drafted({})
    ACCEPT_PRICES.write(earlier, "yes")
    draft.take_up(Upload("order-list.zip", earlier.addressed().to_bytes(".zip")))
    assert ACCEPT_PRICES.options[ACCEPT_PRICES.read(draft)] == "The suggested selling prices"
    assert draft.exports().asked.accept_prices
