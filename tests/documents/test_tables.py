"""Written tables keep text as text."""

import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from forebuy.documents.tables import csv_text, write_table
from forebuy.errors import InputError
from forebuy.files.tables import read_table

CODES = ["00123", "1E5", "=1+1", "+A", "-B", "@C", "'D", "Café, «x»", "http://localhost/a"]
FRAME = pd.DataFrame({"item": CODES, "=order": [-1.5, np.nan, *range(7)]})


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".XLSX", ".parquet"])
def test_a_table_reads_back_as_it_was_written(tmp_path, suffix):
    if suffix == ".parquet":
        pytest.importorskip("pyarrow")
    write_table(FRAME, tmp_path / f"plan{suffix}")
    table = read_table(tmp_path / f"plan{suffix}")
    assert list(table.text("item")) == CODES
    assert np.array_equal(table.numbers("=order"), FRAME["=order"], equal_nan=True)


def test_csv_text_starts_no_formula_and_leaves_numbers_alone():
    frame = pd.DataFrame({"=a": ["=1+1", " @x", "a\r=b", None], "b": [-1.5, 2, 3, 4]})
    rows = list(csv.reader(io.StringIO(csv_text(frame), newline="")))
    assert rows == [["'=a", "b"], ["'=1+1", "-1.5"], ["' @x", "2.0"], ["a\n=b", "3.0"], ["", "4.0"]]


def test_a_workbook_holds_codes_as_text_and_figures_as_numbers(tmp_path):
    write_table(FRAME, tmp_path / "plan.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [(c, "s") for c in CODES]
    assert [cell.value for cell in sheet["B"][:3]] == ["=order", -1.5, None]


def test_an_input_or_an_unknown_suffix_is_refused(tmp_path):
    source = tmp_path / "items.csv"
    source.write_text("item\nA\n")
    with pytest.raises(InputError, match="one of the inputs"):
        write_table(FRAME, source, [source])
    with pytest.raises(InputError, match=r"\.csv, \.tsv, \.xlsx"):
        write_table(FRAME, tmp_path / "plan.xls")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["item\nA\n"]


def test_a_long_table_has_one_header_and_marks_an_accent_in_its_last_row(tmp_path):
    frame = pd.DataFrame({"item": [*(f"a{n}" for n in range(1200)), "café"], "n": range(1201)})
    write_table(frame, tmp_path / "long.csv")
    assert (tmp_path / "long.csv").read_bytes() == csv_text(frame).encode("utf-8-sig")
