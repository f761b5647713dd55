"""Numbers in a buyer's form, and summaries that keep users' text as text."""

import pytest

from forebuy.messages.figures import money, number, percent, quantity
from forebuy.summary import Fact, Summary, Table


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (number(1234567.8), "1,234,568"),
        (number(0.00123456), "0.001235"),
        (number(100.0), "100"),
        (money(-8.5, "$"), "-$8.50"),
        (money(12345.6, "EUR"), "12,346 EUR"),
        (money(24270.7, "£", 6), "£24,271"),
        (quantity(1), "1 unit"),
        (quantity(2.5, "tonnes"), "2.5 tonnes"),
        (percent(-0.00001, signed=True), "+0.0%"),
    ],
)
def test_formats(text, expected):
    assert text == expected


def test_a_notebook_shows_markup_as_text():
    name = "<script>"
    table = Table(name, [name], [[name]], name)
    page = Summary(name, [Fact(name, name, name)], [name], [name], [table], [name])._repr_html_()
    assert name not in page
    assert page.count("&lt;script&gt;") == 11
