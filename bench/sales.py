"""A sales export read, added up by week and fitted, against `read_csv` with dates.

Sales whose prices are unrounded and whose rows are shuffled can take longer than these limits.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import forebuy
from bench.measure import Measurement, peak_megabytes, times_as_long
from forebuy.scenario.demand import sales_rows

TITLE = "Fitting a long export"
FIT = "import forebuy; forebuy.fit_histories(sales={path!r}, demand_keys={{'item': 'A-3'}})"
READ = "import pandas; pandas.read_csv({path!r}, parse_dates=['date'])"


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


def fit(path: Path, item: str = "A-3") -> None:
    forebuy.fit_histories(sales=path, demand_keys={"item": item})


def python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def run() -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        write_sales(small, 100_000)
        write_sales(large, 1_000_000)

        plain = partial(pd.read_csv, large, parse_dates=["date"])
        rows = partial(sales_rows, {"history": str(large), "item": "A-3"}, Path)
        command = partial(python, "-m", "forebuy", "fit", "--sales", str(large), "--item", "A-3")
        script = partial(python, "-c", READ.format(path=str(large)))
        for name, ours, theirs in (
            ("one item out of a million sales, against pandas", rows, plain),
            ("the same with the whole demand fit", partial(fit, large), plain),
            ("the same for all million rows added up", partial(fit, large, "*"), plain),
            ("forebuy fit against a pandas script, both with their start-up", command, script),
        ):
            yield Measurement(name, times_as_long(ours, theirs), at_most=3)

        time = times_as_long(partial(fit, large), partial(fit, small))
        memory = [peak_megabytes(FIT.format(path=str(path))) for path in (small, large)]
    yield Measurement("time to fit ten times the sales", time, at_most=12)
    yield Measurement("peak memory to fit ten times the sales", memory[1] / memory[0], at_most=12)
