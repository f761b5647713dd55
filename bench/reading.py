"""Reading tables: against pandas' `read_csv` with dates, and as the rows grow."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from bench.measure import Measurement, peak_megabytes, seconds, times_as_long
from forebuy import read_series
from forebuy.files.tables import read_table

TITLE = "Reading tables"
ROWS = 1_000_000


def invented_sales(rows: int, timed: bool = False) -> pd.DataFrame:
    """One row a sale over five years. With times of day, nearly every cell of them differs."""
    draw = np.random.default_rng(0)
    moments = np.sort(draw.integers(0, 5 * 365 * 86_400, rows)).astype("datetime64[s]")
    quantity, price = draw.integers(1, 200, rows), draw.uniform(2, 90, rows).round(2)
    return pd.DataFrame(
        {
            "date": moments if timed else moments.astype("datetime64[D]"),
            "item": np.char.add("SKU-", draw.integers(0, 500, rows).astype(str)),
            "quantity": quantity,
            "price": price,
            "revenue": (quantity * price).round(2),
        }
    )


def read_sales(path: Path | str) -> list[pd.Series]:
    """All that a demand fit asks of the reader."""
    table = read_table(path)
    return [table.dates(), table.text("item"), table.numbers("quantity"), table.numbers("price")]


def against_pandas(path: Path) -> float:
    return times_as_long(lambda: read_sales(path), lambda: pd.read_csv(path, parse_dates=["date"]))


def cost_of_a_first_read(path: Path) -> tuple[float, float]:
    """Seconds, and peak megabytes beyond those of the imports, in a fresh process as a user has.

    Within one process a short file would reuse freed memory, which a long one cannot.
    """
    imports, timing = "from bench.reading import read_sales, seconds", path.with_suffix(".seconds")
    job = f"seconds(lambda: read_sales({str(path)!r}), repeats=1, warm_up=False)"
    source = f"{imports}\nopen({str(timing)!r}, 'w').write(str({job}))"
    runs = [(peak_megabytes(source), float(timing.read_text())) for _ in range(3)]
    megabytes, time = np.median(runs, axis=0)
    return time, megabytes - peak_megabytes(imports)


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        long, timed, short, costs = (Path(folder, f"{name}.csv") for name in "abcd")
        invented_sales(ROWS).to_csv(long, index=False)
        invented_sales(ROWS, timed=True).to_csv(timed, index=False)
        invented_sales(ROWS // 10).to_csv(short, index=False)
        weeks = pd.date_range("1990-01-05", periods=1800, freq="W-FRI")
        pd.DataFrame({"Date": weeks, "Price": invented_sales(1800).price}).to_csv(
            costs, index=False
        )

        yield Measurement("read a million sales, against pandas", against_pandas(long), at_most=3)
        yield Measurement("the same with times of day", against_pandas(timed), at_most=3)
        time, memory = np.divide(cost_of_a_first_read(long), cost_of_a_first_read(short))
        yield Measurement("time to read ten times the sales", time, at_most=12)
        yield Measurement("memory to read ten times the sales", memory, at_most=12)
        yield Measurement(
            "read 1,800 weekly costs", 1000 * seconds(lambda: read_series(costs)), "ms"
        )
