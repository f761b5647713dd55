"""The script that reruns the cost study reads files laid out as they are published."""

import runpy

import pandas as pd
import pytest
from cost_paths import cost_path
from partial_backtests import advice_books
from support import ROOT

study = runpy.run_path(str(ROOT / "scripts" / "cost_study.py"))
main = study["main"]


@pytest.mark.slow
def test_the_pink_sheet_study_takes_only_series_that_are_complete_from_1980(tmp_path, capsys):
    months = pd.period_range("1979-11", periods=42, freq="M").strftime("%YM%m")
    rows = [
        ["Invented prices", None, None, None],
        [None, "Flat", "Patchy", "Late"],
        [None, *["($/kg)"] * 3],
    ]
    rows += [[m, 2.5, "…" if i == 9 else 1.5, "…" if i < 2 else 3.5] for i, m in enumerate(months)]
    path = tmp_path / "pink.xlsx"
    pd.DataFrame(rows).to_excel(path, sheet_name="Monthly Prices", header=False, index=False)
    main(["pink-sheet", str(path)])
    lines = capsys.readouterr().out.splitlines()
    assert lines[1:3] == ["Flat | +0.00% | no | +0.00%", "Late | +0.00% | no | +0.00%"]
    assert lines[-1].startswith("all (2)")


@pytest.mark.slow
def test_the_energy_study_finds_the_discount_on_all_but_the_first_purchase(tmp_path, capsys):
    path = tmp_path / "flat.csv"
    cost_path(46, volatility=0, freq="W").rename("Price").to_csv(path, index_label="Date")
    main(["energy", str(path)])
    header, row = (line.split(" | ") for line in capsys.readouterr().out.splitlines())
    assert 0.7 < float(row[header.index("discount")].rstrip("%")) < 1.0


def test_the_traded_study_reads_the_named_column(tmp_path, capsys):
    path = tmp_path / "flat.csv"
    prices = pd.DataFrame({"spot": cost_path(40, volatility=0), "ahead": cost_path(40)})
    prices.to_csv(path, index_label="Date")
    main(["traded", str(path), "--column", "spot"])
    assert capsys.readouterr().out.splitlines()[1] == "flat | +0.00% | no | +0.00%"


@pytest.mark.slow
def test_on_natural_gas_with_its_winter_spikes_timing_loses_under_a_percent():
    path = ROOT.parent / "shared" / "data" / "futures" / "natgas.csv"
    if not path.exists():
        pytest.skip(f"{path} is not there")
    ((_, costs),) = study["month_ends"]([path], "spot")
    books = advice_books(study["manufacturer"](costs))
    as_needed = 100 * books.cost.sum()
    assert (books.profit.sum() + as_needed) / as_needed > -0.01
