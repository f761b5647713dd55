"""A long text is split another way than a short one, and must read the same."""

import pytest

from forebuy.files.tables import Upload, read_table
from forebuy.files.tables.formats import delimited

HEADER = "date,item,price"


@pytest.mark.parametrize("longest_short_text", [0, 10**6])
@pytest.mark.parametrize("empty", [",,", "", '"","",""', ", ,"])
@pytest.mark.parametrize("time", ["", " 09:30"])
def test_empty_rows_and_headers_between_the_data(longest_short_text, empty, time, monkeypatch):
    monkeypatch.setattr(delimited, "_LONG_TEXT", longest_short_text)
    rows = [f"2024-01-{day}{time},A-{day % 2},{day}.5" for day in (13, 14, 15, 16)]
    lines = [HEADER, *rows[:2], empty, ",,", rows[2], HEADER, rows[3]]
    table = read_table(Upload("sales.csv", "\n".join(lines).encode()))
    assert {why: list(at) for why, at in table.skipped.items()} == {
        "empty": [4, 5],
        "header again": [7],
    }
    assert list(table.dates().dt.day) == [13, 14, 15, 16]
    assert list(table.text("item")) == ["A-1", "A-0", "A-1", "A-0"]
    assert table.numbers("price").to_dict() == {2: 13.5, 3: 14.5, 6: 15.5, 8: 16.5}
