"""Rerun the study in docs/evidence.md: the order list, replayed on three public panels.

python scripts/sales_study.py FOLDER [--panel cheese] [--series 30] [--holding ordinary]

FOLDER holds orange-juice.csv, cheese.csv and car-parts.csv. Each has the columns date, item and
quantity, and may have store, price, cost, deal, feature and display.
"""

import argparse
import math
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import forebuy
from forebuy.messages.figures import percent


class Panel(NamedTuple):
    """The `lead_times` are in periods, and `series` is how many are replayed."""

    period: str
    lead_times: tuple[int, ...]
    controls: tuple[str, ...] = ()
    shortage: str = "lost"
    series: int = 30


PANELS = {
    "orange-juice": Panel("week", (0, 2), ("deal", "feature")),
    "cheese": Panel("week", (0, 2), ("display",)),
    # Thirty slow movers sell too little in a year to show anything.
    "car-parts": Panel("month", (0,), shortage="backlog", series=251),
}
TARGET = 0.95
# At an ordinary holding cost, lost margins alone justify far more than the target.
DEAR_HOLDING = 0.25
COST_SHARE_OF_PRICE = 0.75
FIRST_PERIODS = 26
HEADER = (
    *("Panel", "Lead time", "Series", "Promised", "Achieved", "Mean series", "Worst tenth"),
    *("Worst series", "Rule's fill rate", "Stock saved", "Median series"),
)


def stock_sheet(sales: pd.DataFrame, count: int, period: str, lead_time: int) -> pd.DataFrame:
    """An invented sheet of `count` evenly spread series. Its costs are known before the replay."""
    keys = [key for key in ("item", "store") if key in sales]
    early = sales.groupby(keys).head(FIRST_PERIODS)
    if "cost" not in early:
        early = early.assign(cost=COST_SHARE_OF_PRICE * early.price if "price" in early else 1.0)
    costs = early.groupby(keys).cost.median().rename("Unit cost").reset_index()
    chosen = costs.iloc[np.unique(np.linspace(0, len(costs) - 1, count).round().astype(int))]
    days = lead_time * {"week": 7, "month": 30}[period]
    return chosen.assign(**{"On hand": 0, "Lead time (days)": days})


def replay(
    sales: pd.DataFrame, panel: Panel, lead_time: int, options: argparse.Namespace
) -> forebuy.SalesBacktest:
    """Every series of the panel lends, whether or not it is on the sheet."""
    stock: dict[str, object] = {"fill_rate": TARGET, "shortage": panel.shortage}
    if options.holding == "dear" and panel.shortage == "lost":
        stock["holding_rate"] = DEAR_HOLDING
    settings = {"period": panel.period, "stock": stock, "demand": {"controls": panel.controls}}
    return forebuy.backtest_orders(
        sales,
        stock_sheet(sales, options.series or panel.series, panel.period, lead_time),
        settings=settings,
        start=options.start,
        workers=options.workers,
        tolerance=options.tolerance,
    )


def figures(result: forebuy.SalesBacktest) -> list[str]:
    """The cells after the panel and the lead time."""
    same, items = result.same_fill, result.items
    return [
        str(len(items)),
        percent(result.promised),
        _with_ends(result.advice.fill_rate, same.fill_rate_low, same.fill_rate_high, 1),
        percent(items.fill_rate.mean()),
        percent(items.fill_rate.nsmallest(math.ceil(items.fill_rate.count() / 10)).mean()),
        percent(items.fill_rate.min()),
        percent(result.rule.fill_rate),
        "over " * (not same.reaches) + _with_ends(same.saving, same.low, same.high, 0),
        percent(items.saving.median(), 0),
    ]


def _with_ends(value: float, low: float, high: float, decimals: int) -> str:
    return "{} ({} to {})".format(*(percent(each, decimals) for each in (value, low, high)))


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--panel", choices=PANELS, action="append")
    parser.add_argument("--lead-time", type=int, action="append")
    parser.add_argument("--series", type=int)
    parser.add_argument("--holding", choices=("dear", "ordinary"), default="dear")
    parser.add_argument("--start")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--tolerance", type=float, default=1e-3)
    parser.add_argument("--ledgers", type=Path, help="a folder for every period of every series")
    options = parser.parse_args(arguments)
    print(f"| {' | '.join(HEADER)} |\n{'|---' * len(HEADER)}|")
    for name in options.panel or PANELS:
        file, panel = options.folder / f"{name}.csv", PANELS[name]
        sales = pd.read_csv(file, parse_dates=["date"], dtype={"item": str, "store": str})
        for lead_time in options.lead_time or panel.lead_times:
            result = replay(sales.sort_values("date", kind="stable"), panel, lead_time, options)
            print(f"| {' | '.join([name, str(lead_time), *figures(result)])} |", flush=True)
            for warning in result.warnings:
                print(f"Warning: {warning}", file=sys.stderr)
            if options.ledgers:
                result.frame.to_csv(options.ledgers / f"{name}-{lead_time}.csv", index=False)


if __name__ == "__main__":
    main(sys.argv[1:])
