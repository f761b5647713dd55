"""Reading a purchase ledger of 5,000 items and splitting it by item, against `read_csv`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from bench.measure import Measurement, seconds, times_as_long
from forebuy.files.ledger.columns import LedgerColumns
from forebuy.files.tables import read_tables
from forebuy.scenario.series import LedgerCosts, SeriesSource

TITLE = "Ledgers"
LINES, ITEMS = 1_000_000, 5_000


def invented_ledger() -> pd.DataFrame:
    """Five years of orders of five lines each. One line in fifty is freight."""
    draw = np.random.default_rng(0)
    orders = np.arange(LINES) // 5
    days = np.sort(draw.integers(0, 5 * 365, LINES // 5))[orders]
    items, quantity = draw.integers(0, ITEMS, LINES), draw.integers(1, 200, LINES)
    price = (draw.uniform(2, 90, ITEMS)[items] * np.exp(0.1 * np.sin(days / 200))).round(2)
    is_freight = np.arange(LINES) % 50 == 49
    return pd.DataFrame(
        {
            "date": np.datetime64("2022-01-01") + days,
            "order": np.char.add("PO-", orders.astype(str)),
            "supplier": np.char.add("Supplier ", (orders % 40).astype(str)),
            "item": np.where(is_freight, "Freight", np.char.add("SKU-", items.astype(str))),
            "quantity": quantity,
            "unit price": price,
            "amount": (quantity * price).round(2),
        }
    )


def read_and_split(path: Path) -> LedgerCosts:
    """All that is done once for the whole ledger, which the first item's costs set off."""
    ledger = SeriesSource(read_tables(path), LedgerColumns(), None).ledger
    assert ledger
    ledger.reading(ledger.items[0])
    return ledger


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ledger.csv")
        invented_ledger().to_csv(path, index=False)
        ratio = times_as_long(lambda: read_and_split(path), lambda: pd.read_csv(path))
        yield Measurement("read and split a million ledger lines, against pandas", ratio, at_most=4)
        ledger = read_and_split(path)
        time = seconds(lambda: [ledger.reading(item) for item in ledger.items[:100]], repeats=3)
        yield Measurement("then one item's 200 lines, checked and without gaps", 10 * time, "ms")
