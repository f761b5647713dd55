"""A random series, written in a random form, reads back the same."""

import csv
import io
import random

import pandas as pd
import pytest
import xlsxwriter

from forebuy.files.tables import Upload
from forebuy.scenario.series import read_series

DAY_FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%b %d, %Y", "%d-%b-%y"]
DAY_FORMS += ["%Y%m%d", "%Y-%m-%dT18:30:00-05:00", "%d/%m/%Y 09:15", "serial"]
FORMS = {
    "B": DAY_FORMS,
    "W-FRI": [*DAY_FORMS, "%G-W%V"],
    "MS": ["%Y-%m", "%YM%m", "%b-%y", "%B %Y", "%m/%Y", "%Y%m", "%Y-%m-%d", "serial"],
}
NAMES = [
    ("Date", "Price", ["utf-8", "utf-8-sig", "utf-16"]),
    ("PÉRIODE", "Coût", ["utf-8", "cp1252", "utf-16-le"]),
    ("日付", "価格", ["utf-8", "cp932"]),
    ("日期", "价格", ["utf-16", "gbk"]),
]


def random_rows(draw, series, spacing):
    form = draw.choice(FORMS[spacing])
    decimal, group = draw.choice([(".", ""), (".", ","), (",", "."), (",", " "), (",", "")])
    money = draw.choice(["{}", "{}", "${}", "{} EUR"])
    rows = []
    for day, value in series.items():
        date = str((day - pd.Timestamp("1899-12-30")).days) if form == "serial" else f"{day:{form}}"
        figure = f"{value:,.2f}".translate({ord(","): group, ord("."): decimal})
        missing = draw.choice([".", "null", "N/A", "#N/A", ""])
        rows.append([date, missing if pd.isna(value) else money.format(figure)])
    rows += [list(row) for row in draw.sample(rows, draw.choice([0, 2]))]
    draw.choice([list.reverse, draw.shuffle, len])(rows)
    for _ in range(draw.choice([0, 3])):
        rows.insert(draw.randrange(len(rows)), [])
    return rows


def random_file(draw, series, spacing):
    date, price, encodings = draw.choice(NAMES)
    titles = draw.choice([[], [["Invented prices, 2024; net"], []], [["Made", "2026-01-31"], []]])
    header = draw.choice(
        [[[date, price]], [[date, price], ["", "per t"]], [["Key", "X1"], [date, price]]]
    )
    footer = draw.choice([[], [["Total", "12345"]], [[], ["Source: invented, see page 2"]]])
    margin = [""] * draw.choice([0, 0, 2])
    rows = [margin + row for row in titles + header + random_rows(draw, series, spacing) + footer]
    if draw.random() < 0.2:
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
            book.add_worksheet().write(0, 0, "See the next sheet")
            sheet = book.add_worksheet()
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
        return buffer.getvalue(), price
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw.choice(",;\t|"),
        lineterminator=draw.choice(["\n", "\r\n", "\r"]),
        quoting=draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(rows)
    return text.getvalue().encode(draw.choice(encodings)), price


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_a_series_in_a_random_form_reads_back(seed):
    draw = random.Random(seed)
    spacing, scale = draw.choice(list(FORMS)), 10 ** draw.randint(1, 7)
    start = f"{draw.randint(1975, 2020)}-{draw.randint(1, 12)}-01"
    days = pd.date_range(start, periods=draw.randint(20, 70), freq=spacing)
    values = [
        round(draw.uniform(-0.1, 1) * scale, 2) if draw.random() > 0.1 else None for _ in days
    ]
    series = pd.Series(values, days, dtype=float)
    content, name = random_file(draw, series, spacing)
    reading = read_series(Upload("series.csv", content))
    assert reading.values.to_dict() == series.dropna().to_dict()
    assert reading.values.index.is_monotonic_increasing
    assert reading.column == name
