"""Invented ledgers and long tables in the layouts of real ones."""

import numpy as np
import pandas as pd
import pytest
from invented_ledgers import read_ledger

from forebuy import InputError, fit_cost, read_series
from forebuy.files.tables import Upload

STEPS = [3, 9, 5, 12, 7, 4, 15, 6, 8, 11, 5, 9, 13, 4, 7, 10]
DAYS = pd.Timestamp("2026-01-05") + pd.to_timedelta(np.cumsum(STEPS), "D")
PRICES = (20 * np.exp(np.cumsum(np.random.default_rng(0).normal(0, 0.02, 16)))).round(2)
COUNTS = np.random.default_rng(1).integers(2, 50, 16)


def ledger(header, *lines):
    """`lines` for each of 16 orders; one that starts with ~ only for every fourth."""
    rows = [header]
    for i, (day, p, q) in enumerate(zip(DAYS, PRICES, COUNTS, strict=True)):
        later = day + pd.Timedelta(days=1 + i % 3)
        cells = {"d": day.date(), "later": later.date(), "n": 100 + i, "turn": "XY"[i % 2]}
        cells |= {"p": p, "q": q, "a": round(p * q, 2), "p2": round(1.5 * p, 2)}
        cells |= {"gross": round(1.2 * p * q, 2), "p100": round(100 * p)}
        rows += [line.lstrip("~").format(**cells) for line in lines if line[0] != "~" or i % 4 == 3]
    return Upload("ledger.csv", "\n".join(rows).encode())


def grouped(*rows):
    return Upload("report.csv", "\n".join(rows).encode())


FLOUR = {
    "an amount and litres": ("Date,Supplier,Litres,Amount", "{d},A,{q},{a}"),
    "units in the cells": ("Date,Item,Qty,Amount", "{d},Flour,{q} bags,{a}"),
    "a cost that is a total": ("Date,Qty,Cost", "{d},{q},{a}"),
    "a cost that is a unit's": ("Date,Qty,Cost", "{d},{q},{p}"),
    "a price that is a total": ("Date,Quantity,Price", "{d},{q},{a}"),
    "an amount that is a count": ("Date,Item,Amount,Price", "{d},Flour,{q},{p}"),
    "net beside gross": ("Datum,Menge,Brutto,Netto", "{d},{q},{gross},{a}"),
    "a price per 100": ("Date,Quantity,Net Price,Price Unit", "{d},{q},{p100},100"),
    "a discount": ("Date,Qty,Price,Discount %,Amount", "{d},{q},{p2},33,{a}"),
    "outgoings with a minus": ("Date,Payee,Gallons,Amount", "{d},A,{q},-{a}"),
    "an unknown language": ("Siku,Bidhaa,Idadi,Jumla", "{d},Unga,{q},{a}"),
    "an invoice's reference": ("Date,Reference,Qty,Price", "{d},INV{n},{q},{p}"),
    "free text": ("Date,Description,Litres,Total", "{d},Oil delivery {n},{q},{a}"),
    "goods named like a charge": ("Date,Item,Qty,Price", "{d},Port,{q},{p}"),
    "a kind of line": ("Date,Type,Qty,Price", "{d},Item,{q},{p}", "~{d},Credit,{q},9"),
    "weeks with no sales": ("Date,Units,Price", "{d},0,{p}"),
    "a lump sum": ("Date,Supplier,Qty,Price", "{d},A,{q},{p}", "~{d},B,1,100"),
    "two spellings of a unit": ("Date,Unit,Qty,Price", "{d},kg,{q},{p}", "~{d},Kilo,{q},{p}"),
    "a line without its code": (
        "Date,SKU,Description,Qty,Price",
        *("{d},F1,Flour,{q},{p}", "~{d},,Flour,{q},{p}", "~{d},,Freight for {n},1,50"),
    ),
}
AMONG_OTHERS = {
    "dates apart": ("Date,Item,Qty,Price", "{d},Flour,{q},{p}", "{later},Sugar,{q},{p}"),
    "an unknown heading": ("Date,Bidhaa,Price", "{d},Flour,{p}", "{later},Sugar,{p2}"),
    "items in a memo": ("Date,Memo,Qty,Price", "{d},Flour,{q},{p}", "{later},Sugar,{q},{p2}"),
    "positions and codes": (
        "Document Date,Item,Material,Description,Quantity,Price",
        *("{d},10,700123,Flour,{q},{p}", "{d},20,700124,Sugar,{q},{p2}"),
    ),
    "labels on a first line": (
        "Order,Date,Vendor,Product,Quantity,Unit Price",
        *("P{n},{d},A,Sugar,2,3", ",,,Flour,{q},{p}", ",,,Salt,2,1", ",,,Total,,9"),
    ),
    "the cost in the sales": (
        "date,item,units,price,unit_cost",
        *("{d},Flour,{q},{p2},{p}", "{d},Sugar,{q},9,5"),
    ),
}


@pytest.mark.parametrize("form", FLOUR)
def test_a_ledger_of_one_item(form):
    assert read_series(ledger(*FLOUR[form])).values.to_numpy() == pytest.approx(PRICES)


@pytest.mark.parametrize("form", AMONG_OTHERS)
def test_several_items_are_never_merged(form):
    with pytest.raises(InputError, match="several series") as caught:
        read_series(ledger(*AMONG_OTHERS[form]))
    assert (caught.value.setting, len(caught.value.choices) > 1) == ("item", True)
    values = read_series(ledger(*AMONG_OTHERS[form]), item="flour").values
    assert (list(values.index), list(values)) == (list(DAYS), pytest.approx(PRICES))


@pytest.mark.parametrize(
    "rows",
    [
        (",Date,Cost", "Tin,,", ",2026-01-05,1", ",2026-01-19,2", "Total Tin,,3", "Zinc,,"),
        ("Date,Cost,", "Item: Tin,,", "2026-01-05,1,", "2026-01-19,2,", "Item: Zinc,,"),
        ("Tin", "Date,Cost", "2026-01-05,1", "2026-01-19,2", "", "Zinc", "Date,Cost"),
        (",Date,Cost", "Tin,,3", ",2026-01-05,1", ",2026-01-19,2", "Zinc,,27"),
        ("Item,Date,Cost", "Tin,2026-01-05,1", ",2026-01-19,2", "Zinc,2026-01-06,9"),
    ],
)
def test_labels_that_stand_once_above_their_rows(rows):
    lead = "," * (not rows[2].startswith("2026"))
    report = grouped(*rows, *(f"{lead}2026-02-{day},9" for day in (13, 14, 15)))
    with pytest.raises(InputError, match=r'"Tin", "Zinc"'):
        read_series(report)
    assert list(read_series(report, item="Tin").values) == [1, 2]


def test_a_second_column_of_labels_is_asked_for_in_turn():
    lines = ("{d},East,Maize,{p}", "{d},East,Beans,9", "{d},West,Maize,{p2}", "{d},West,Beans,8")
    table = ledger("date,market,commodity,price", *lines)
    with pytest.raises(InputError) as caught:
        read_series(table, item="Maize")
    assert (caught.value.setting, caught.value.choices) == ("where", ("market=East", "market=West"))
    for where in (["market=East", "commodity=Maize"], {"commodity": "maize", "market": "East"}):
        assert list(read_series(table, where=where).values) == list(PRICES)


def test_codes_under_an_unknown_heading_are_labels():
    table = ledger("Date,Sorte,Qty,Price", "{d},405,{q},{p}", "{later},550,{q},{p2}")
    assert read_ledger(table).items == ("405", "550")


def test_a_market_with_its_district_s_name_is_the_market():
    table = ledger("District,Market,Price,Date", "Elm,Elm,{p},{d}", "Elm,Oak,{p2},{d}")
    assert list(read_series(table, "Price for Elm").values) == list(PRICES)


def test_labels_that_make_no_difference_are_named():
    reading = read_series(ledger("Date,Buyer,Qty,Price", "{d},{turn},{q},{p}"))
    assert '"X", "Y" under "Buyer" were read as one series' in reading.warnings[0]


def test_lines_that_are_no_purchases_are_counted():
    others = ("Freight,1,50,", "VAT 20%,1,7,", "Flour,-2,9,", "Flour,5,9,Cancelled", "Flour,5,0,")
    lines = ("{d},Flour,{q},{p},", *(f"~{{d}},{line}" for line in others))
    reading = read_series(ledger("Date,Item,Qty,Price,Status", *lines))
    reasons = ("freight", "tax", "credit or return", "cancelled", "free of charge")
    assert {each.reason: each.count for each in reading.skipped} == dict.fromkeys(reasons, 4)
    assert list(reading.values) == list(PRICES)


def test_a_period_s_cost_is_weighted_by_quantity():
    history = read_series(ledger("Date,Qty,Price", "{d},{q},{p}", "{later},3,{p}")).history
    lines = pd.DataFrame({"q": history.quantities, "p": history.costs})
    weeks = lines.assign(a=lines.p * lines.q).groupby(lines.index.to_period("W")).sum()
    assert list(fit_cost(history, "week").series) == pytest.approx(list(weeks.a / weeks.q))


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (("Date,Qty,Price,Currency", "{d},{q},{p},EUR", "~{d},3,{p},USD"), "the currencies"),
        (("Date,Qty,Price,Unit", "{d},{q},{p},kg", "~{d},3,{p},lb"), "the units"),
        (("Date,Qty,Price", "{d},{q},€{p}", "~{d},3,${p}"), "nothing was converted"),
        (("Date,Qty,Amount", "{d},{q} kg,{a}", "~{d},3 t,{a}"), "nothing was converted"),
        (("Date,Price", "{d},€{p}", "~{later},${p}"), "nothing was converted"),
        (("Date,Supplier,Amount", "{d},A,{a}"), "no quantity to divide"),
        (("Date,Supplier,Price", "{d},A,{p}", "{later},B,{p100}"), "several series"),
    ],
)
def test_costs_that_cannot_be_compared_stop_the_fit(lines, words):
    with pytest.raises(InputError, match=words):
        fit_cost(read_series(ledger(*lines)).history, "week")


def test_lead_times_count_each_delivery_once():
    lines = ("{later},{d},A,Flour,{q},{p}", "{later},{d},A,Sugar,1,2", "~,{d},B,Salt,1,2")
    book = read_ledger(ledger("Received,Ordered,Supplier,Item,Qty,Price", *lines))
    (time,), days = book.lead_times, [1 + i % 3 for i in range(16)]
    assert (time.supplier, time.days, time.deliveries) == ("A", np.median(days), 16)
    assert time.spread == pytest.approx(np.std(days, ddof=1))
    assert (book.last_supplier("Salt"), book.reading("Flour").values.index[0]) == ("B", DAYS[0])


def test_an_item_bought_once_borrows_a_volatility():
    content = ledger("Date,Item,Qty,Price", "{d},Flour,{q},{p}").content + b"\n2026-03-03,Salt,4,7"
    fit = fit_cost(read_series(Upload("a", content), item="Salt").history, "week")
    daily = np.sum(np.diff(np.log(PRICES)) ** 2) / sum(STEPS[1:])
    assert (fit.last_cost, fit.process.volatility) == (7, pytest.approx(np.sqrt(7 * daily)))


@pytest.mark.slow
@pytest.mark.parametrize("model", ["auto", "mean-reverting"])
@pytest.mark.parametrize("steps", [STEPS, [13, 13, 13, 13, 2] * 3, [10] * 14, [40, 3, 75] * 6])
def test_irregular_dates_are_fitted(cli, tmp_path, steps, model):
    days = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.cumsum(steps), "D")
    costs = pd.Series(np.resize(PRICES, len(steps)), days)
    costs.to_csv(tmp_path / "a.csv", index_label="Date", header=["Price"])
    found = cli("fit", "--costs", tmp_path / "a.csv", "--model", model, "--json").json
    assert found["cost"]["last_cost"] == fit_cost(costs, model=model).last_cost == costs.iloc[-1]
