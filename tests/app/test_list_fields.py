"""The order list's fields read what is typed as it was meant, or ask."""

import pytest

from forebuy.app.entries import Number
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.order_list.questions import ListWording, settings
from forebuy.errors import InputError
from forebuy.orders.inputs.settings import read_settings
from forebuy.orders.result import check_budget


def typed_in(key, text, **tables):
    draft = ListDraft(tables)
    entry = next(each for each in settings(draft) if each.key == key)
    (entry.take if isinstance(entry, Number) else entry.write)(draft, text)
    return draft, entry


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        *[("budget", text, 2500) for text in ("£2,500", "2,500", "2.500", "2.500 €", "CHF 2'500")],
        *[("budget", text, 2500.5) for text in ("2.500,50 €", "$2,500.50", "2 500,5 kr")],
        *[("budget", "12.345", 12345), ("budget", "£-5", -5)],
        *[("spot.fixed_cost", "£2,500", 2500), ("spot.fixed_cost", "€ 2,50", 2.5)],
        *[("stock.fill_rate", text, 0.97) for text in ("0.97", "0,97", "97", "97%", "97 %")],
        *[("stock.obsolescence", "0.5%", 0.005), ("stock.obsolescence", "10", 0.1)],
        *[("spot.lead_time", text, "10 days") for text in ("10", "10d", "10 Days")],
        *[("spot.lead_time", "1,5 wks", "1.5 weeks"), ("stock.shelf_life", "1", "1 day")],
    ],
)
def test_a_field_reads_what_was_meant(key, text, value):
    assert typed_in(key, text)[0].get(key) == value


@pytest.mark.parametrize(
    ("key", "text", "question"),
    [
        ("budget", "€2,500", "not in your currency. Type it in £"),
        ("budget", "25 kg", "is not a number"),
        ("spot.fixed_cost", "£2.500", "could be 2500 or 2.5"),
        ("stock.fill_rate", "0.97%", "too low for a target"),
        ("stock.fill_rate", "1", "100% is not possible"),
        ("stock.holding_rate", "0.25", "could be 25% or 0.25%"),
        ("stock.obsolescence", "0.1", "could be 10% or 0.1%"),
        ("spot.lead_time", "soon", "like 10 days"),
    ],
)
def test_what_is_unclear_stops_the_list_and_is_asked_about(key, text, question):
    draft, entry = typed_in(key, text, currency="£")
    with pytest.raises(InputError) as refusal:
        check_budget(draft.tables.pop("budget")) if key == "budget" else read_settings(draft.tables)
    draft, entry = typed_in(key, text, currency="£")
    assert refusal.value.key == key
    assert question in ListWording(draft).error(entry.complaint(draft, refusal.value))


def test_an_archives_bare_lead_time_shows_that_it_is_in_weeks():
    draft, entry = typed_in("spot.lead_time", "")
    draft.change({"spot.lead_time": 2})
    assert entry.read(draft) == "2 weeks"
