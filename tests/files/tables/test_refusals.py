"""What cannot be read, or can be read two ways, stops with its cause and its remedy."""

import gzip
import io
import random
import zipfile

import pytest
import xlsxwriter

from forebuy.errors import InputError
from forebuy.files.tables import ReadOptions, Upload, limits
from forebuy.scenario.series import read_series

CLEAN = b"Date,Price\n2024-01-12,78.5\n2024-01-19,80.25\n2024-01-26,81\n"
UNCLEAR_DATES = b"Date,Price\n01/02/2024,1\n01/03/2024,2\n01/04/2024,3\n"
UNCLEAR_NUMBERS = b'Date,Price\n2024-01-12,"1,234"\n2024-01-19,"1,250"\n'


def zipped(**parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(cells):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for place, value in cells.items():
            sheet.write(place, value)
    return buffer.getvalue()


def refusal(content, column=None, **options):
    with pytest.raises(InputError) as caught:
        read_series(Upload("costs.csv", content), column, ReadOptions(**options))
    assert caught.value.file == "costs.csv"
    assert caught.value.remedy
    return str(caught.value)


REFUSED = {
    "is empty": b"\xef\xbb\xbf \r\n",
    "has no rows of data": b"Date,Price\n",
    "no rows of data": b"```csv",
    "is a PDF": b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n1 0 obj",
    "is a saved web page": b"\n<!DOCTYPE html>\n<html><body>Sign in</body></html>",
    "is JSON": b'{"error": "too many requests"}',
    "is a picture": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "is an archive": gzip.compress(CLEAN),
    "is a ZIP archive": zipped(**{"costs.csv": CLEAN}),
    "is a Word": zipped(**{"word/document.xml": "<w/>"}),
    "is damaged": workbook({"A1": "Date"})[:-300],
    "is not a text file": random.Random(1).randbytes(3000),
    "valid utf-16": CLEAN.decode().encode("utf-16")[:-1],
    "cells, and the limit": workbook({"A1": "Date", "XFD1048576": 1}),
    "has no column of dates": b"Open,Close\n5.5,6.5\n4.5,7.5\n",
    "has no column of numbers": b"Dear Ana,\nthe prices follow.\nRegards\n",
    "has no values": b"Date,Price\n2024-01-12,\n2024-01-19,.\n",
    'row 2: "ask" is not a number': b"Date,Price\n2024-01-12,ask\n2024-01-19,ask\n",
    "row 3: has more cells than the header": CLEAN.replace(b"80.25", b"1,080.25"),
    "row 2: has more cells than the header": b"Date,Price\n2024-01-12,78,5\n2024-01-19,80,25\n",
    "row 2: a quotation mark opens": CLEAN.replace(b"78.5", b'"78.5'),
    "13/01/2024 has the day first but 01/14/2024": b"Date,P\n13/01/2024,1\n01/14/2024,2\n",
    '`date_order = "year-first"`': b"Date,Price\n24-01-12,1\n24-01-19,2\n24-01-26,3\n",
    "period numbers start again": b"Week,Price\n1,5\n2,6\n52,7\n1,8\n2,9\n",
    '"240112" is not a date': b"Date,Price\n240112,5\n240119,6\n",
    "row 2: has more cells": b"Date,Price,Unit\n2024-01-12,1,250.5,t\n2024-01-19,990.5,t\n",
    "row 2: 78,5 looks like one number": b"Date,Price,Note\n2024-01-12,78,5\n2024-01-19,80,25\n",
    "row 3: 80,25 looks like one": b"Date,Price,Note\n2024-01-12,78.5,low\n2024-01-19,80,25\n",
    "row 3: 1,250.5 looks like": b"Date,Price,Tons\n2024-01-12,990.5,\n2024-01-19,1,250.5,\n",
    'between "Qty" and "Price"': b"Date,Qty,Price,By\n2024-01-12,1,200,9.5\n2024-01-19,300,9.7\n",
    "Jan 12 has no year": b"Date,Price\nJan 12,1\nJan 13,2\nJan 14,3\n",
    "row 5: a second table": CLEAN + CLEAN.replace(b"Price", b"Tin").replace(b",8", b",9"),
    'several series, one under another: "Tin", "Zinc"': b"Date,Metal,Price\n2024-01,Tin,1\n"
    b"2024-01,Zinc,2\n2024-02,Tin,3\n2024-02,Zinc,4\n",
    '`column`: "Tin", "Zinc"': b"Day,Tin,Zinc\n2024-01,1,2",
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_refusal_names_its_cause(words):
    assert words in refusal(REFUSED[words])


@pytest.mark.parametrize(
    ("rows", "is_doubtful"),
    [("78,5 79 80,25", True), ("78.5, 79.5, 80,1", True), ("78, 79,1 80,", False)],
)
def test_digits_that_may_be_a_price_s_decimals_get_a_warning(rows, is_doubtful):
    lines = [f"2024-01-1{day},{row}" for day, row in enumerate(rows.split())]
    reading = read_series(Upload("a", "\n".join(["Date,Price,Deal", *lines]).encode()), "Price")
    assert any("its comma has split" in warning for warning in reading.warnings) == is_doubtful


def test_unclear_dates_name_the_option_that_settles_them():
    message = refusal(UNCLEAR_DATES)
    assert 'column "Date", row 2: 01/02/2024 can be 1 February 2024 or 2 January 2024' in message
    assert '`date_order = "day-first"`' in message
    for order, last in [("day-first", "2024-04-01"), ("month-first", "2024-01-04")]:
        reading = read_series(Upload("a", UNCLEAR_DATES), options=ReadOptions(date_order=order))
        assert reading.to_dict()["last_date"] == last


def test_a_date_order_that_the_file_contradicts_is_refused():
    content = UNCLEAR_DATES + b"01/15/2024,4\n"
    assert "row 5: 01/15/2024 is not a day-first date" in refusal(content, date_order="day-first")


@pytest.mark.parametrize(
    "content",
    [
        UNCLEAR_NUMBERS,
        b"Date;Price\n2024-01-12;1.234\n2024-01-19;1.250\n",
        b"Datum\tPreis\n12.01.2024\t1.234\n19.01.2024\t1.250\n",
        b"Date,Price\n2024-01-12,1.234\n2024-01-19,987\n2024-01-26,995\n",
    ],
)
def test_unclear_numbers_name_the_option_that_settles_them(content):
    assert '`decimal = "."`' in refusal(content)
    readings = [read_series(Upload("a", content), None, ReadOptions(decimal=m)) for m in ".,"]
    assert {reading.values.iloc[0] for reading in readings} == {1.234, 1234}


def test_another_column_settles_the_decimal_mark():
    content = b"Datum;Menge;Preis\n12.01.2024;1.234;7,5\n19.01.2024;1.250;7,25\n"
    assert list(read_series(Upload("a", content), "Menge").values) == [1234, 1250]


@pytest.mark.parametrize(
    ("what", "most", "content"),
    [
        ("megabytes", 1, CLEAN * 40_000),
        ("megabytes unpacked", 1, zipped(**{"xl/workbook.xml": " " * 2_000_000})),
        ("rows", 3, CLEAN),
        ("rows", 3, workbook({"A1": "Date", "A9": 1})),
        ("columns", 1, CLEAN),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_past_a_limit_is_refused(monkeypatch, what, most, content):
    monkeypatch.setitem(limits.MOST, what, most)
    assert f"{what}, and the limit is {most}" in refusal(content)


def test_a_huge_file_is_refused_by_its_size_alone(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**11)
    with pytest.raises(InputError, match="100,000 megabytes"):
        read_series(tmp_path / "huge.csv")


def test_a_path_that_is_no_file(tmp_path):
    for path, words in [(tmp_path, "is a folder"), (tmp_path / "a.csv", "no such file")]:
        with pytest.raises(InputError, match=words):
            read_series(path)


def test_options_that_make_no_sense():
    assert "'ebcdic-9' is no known encoding" in refusal(CLEAN, encoding="ebcdic-9")
    assert 'Did you mean "Price"' in refusal(CLEAN, "Prise")
    assert "holds the dates" in refusal(CLEAN, "date")
    with pytest.raises(InputError, match=r"date_order.*'day-first'"):
        ReadOptions(date_order="european")


@pytest.mark.slow
def test_damage_anywhere_in_a_file_never_gives_a_traceback():
    draw = random.Random(5)
    samples = [CLEAN, UNCLEAR_DATES, UNCLEAR_NUMBERS, b"Year;Month;P\n2024;1;1,5\n2024;2;2,5\n"]
    pieces = [
        *(bytes([byte]) for byte in b'\n\n,,;|\t"  -./:019eQW\xe9\0'),
        b"",
        b"9" * 30,
        b"Total",
    ]
    read = 0
    for _ in range(250):
        content = draw.choice(samples)
        for _ in range(draw.randint(1, 6)):
            place = draw.randrange(len(content) + 1)
            content = (
                content[:place] + draw.choice(pieces) + content[place + draw.choice([0, 1, 9]) :]
            )
        try:
            read += bool(str(read_series(Upload("a", content))))
        except InputError as error:
            assert error.remedy, content
    assert read > 50
