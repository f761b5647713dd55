"""The quick split of long texts, against the standard library's parser."""

import csv
import io
import random

import numpy as np
import pytest

from forebuy.files.tables.spans import split_into_spans


@pytest.mark.parametrize("seed", range(20))
def test_random_ragged_rows_split_as_the_csv_module_splits_them(seed):
    draw = random.Random(seed)
    pieces = ["abcdefgh", "abcdefg", "1", "é", "日本", ";", *draw.choice([',"', ""])]
    rows = [
        ["".join(draw.choices(pieces, k=draw.randint(0, 4))) for _ in range(draw.randint(0, 4))]
        for _ in range(200)
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", quoting=draw.choice([0, csv.QUOTE_ALL])).writerows(rows)
    for index, column in enumerate(split_into_spans(text.getvalue(), ",")):
        expected = [row[index] if index < len(row) else "" for row in rows]
        codes, distinct = column.factorize()
        assert list(column) == list(distinct[codes]) == expected


def test_inch_marks_and_line_breaks_are_text():
    columns = split_into_spans('a,12" pipe,3\n"b ""x""",6" pipe,4\nc,"two\nlines",5\n', ",")
    assert [column.strings() for column in columns] == [
        ["a", 'b "x"', "c"],
        ['12" pipe', '6" pipe', "two\nlines"],
        ["3", "4", "5"],
    ]


@pytest.mark.parametrize("text", ['a,1\nb,"2\nc,3\nd,4"\ne,5\n', 'a,"open'])
def test_a_quotation_mark_that_may_swallow_rows_is_left_to_the_full_parser(text):
    assert split_into_spans(text, ",") is None


def test_times_are_cut_off_wherever_they_start():
    cells = ["1/5/2024 9:30", "1/15/2024 10:30:00 AM", '"2024-01-05T10:30Z"', "5 Jan 2024", "Total"]
    (column,) = split_into_spans("\n".join(cells), ";")
    expected = ["1/5/2024", "1/15/2024", "2024-01-05", "5 Jan 2024", "Total"]
    assert np.array_equal(column.without_times().strings(), expected)


@pytest.mark.parametrize("mark", ".,")
def test_plain_numbers_are_those_that_python_reads(mark):
    draw = random.Random(0)
    cells = [f"{draw.uniform(-999, 9999):.{draw.randint(0, 16)}f}" for _ in range(500)]
    cells = ["", *cells, "12345678", ""]
    column, _ = split_into_spans("".join(f"{cell};x\n" for cell in cells).replace(".", mark), ";")
    expected = [float(cell or "nan") for cell in cells]
    assert column.plain_numbers(mark) == pytest.approx(expected, rel=1e-15, nan_ok=True)


@pytest.mark.parametrize("odd", ["1,5", "1.2.3", "5-", "-", ".", "$5", "1e3", "1" * 30])
def test_one_odd_cell_leaves_a_column_to_the_careful_reader(odd):
    assert split_into_spans(f"1.5\n{odd}\n2.5\n", ";")[0].plain_numbers(".") is None


def test_long_runs_of_one_cell_keep_their_rows():
    cells = np.repeat(["2024-01-05", "2024-01-06", "", "2024-01-05", "2025-01-05"], 9000).tolist()
    codes, distinct = split_into_spans("\n".join(cells), ";")[0].factorize()
    assert list(distinct[codes]) == cells
    assert list(distinct) == ["2024-01-05", "2024-01-06", "", "2025-01-05"]
