"""A million-row sales export: read, added up by week and fitted."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import forebuy
from bench.measure import Measurement, peak_megabytes, seconds
from forebuy.files.histories import sales_rows

FIT = "import forebuy; forebuy.fit_histories(sales={path!r}, demand_keys={{'item': 'A-3'}})"


def write_sales(path: Path, rows: int) -> None:
    """Invented sales of ten items over four years, one row a sale."""
    rng = np.random.default_rng(0)
    prices = rng.uniform(8, 12, 209).round(2).repeat(7)
    days = np.sort(rng.choice(len(prices), rows, p=prices**-2 / (prices**-2).sum()))
    table = {
        "date": pd.Timestamp("2021-01-04") + pd.to_timedelta(days, "D"),
        "item": np.char.add("A-", rng.integers(0, 10, rows).astype(str)),
        "quantity": rng.integers(1, 6, rows),
        "price": prices[days],
    }
    pd.DataFrame(table).to_csv(path, index=False)


def run():
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        write_sales(small, 100_000)
        write_sales(large, 1_000_000)
        times = [
            seconds(
                lambda path=path: forebuy.fit_histories(sales=path, demand_keys={"item": "A-3"}), 3
            )
            for path in (small, large)
        ]
        plain = seconds(lambda: pd.read_csv(large, parse_dates=["date"]), 3)
        reading = seconds(lambda: sales_rows({"history": str(large), "item": "A-3"}, Path), 3)
        memory = [peak_megabytes(FIT.format(path=str(path))) for path in (small, large)]
    yield Measurement("one item out of a million sales, against pandas", reading / plain, at_most=3)
    yield Measurement("the same with the whole demand fit", times[1] / plain)
    yield Measurement("time to fit ten times the sales", times[1] / times[0], at_most=12)
    yield Measurement("peak memory to fit ten times the sales", memory[1] / memory[0], at_most=12)
