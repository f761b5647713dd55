"""The second opinion on every series of the public panels, with an invented stock sheet.

The settings are the defaults. For the faults, each path of the forecast is multiplied, and the
share is of the lines that would be ordered with the fault or without it.
"""

from dataclasses import replace
from unittest.mock import patch

import pandas as pd

import forebuy
from bench.measure import SHARED, Measurement
from forebuy.orders.valuation import quantities
from tests.invented_exports import stock_sheet_for

TITLE = "The second opinion"


def run():
    for folder in ("panels", "races"):
        for file in sorted((SHARED / "data" / folder).glob("*.csv")):
            sales = pd.read_csv(file, parse_dates=["date"], dtype={"item": str, "store": str})
            if "in_stock" in sales:
                sales["stockout"] = 1 - sales.pop("in_stock")
            flagged, ordered = _lines(sales, 1)
            yield Measurement(f"{file.stem}: lines flagged", 100 * flagged.mean(), "%", at_most=5)
            for name, times in {"tripled": 3, "cut to a third": 1 / 3}.items():
                caught, wanted = _lines(sales, times)
                share = 100 * caught[ordered | wanted].mean()
                yield Measurement(f"{file.stem}: caught with the forecast {name}", share, "%")


def _lines(sales, times):
    """Whether each line is flagged, and whether it is ordered, at so many `times` the forecast."""

    def scaled(*given, draw=quantities.draw_paths):
        paths = draw(*given)
        is_counted = paths.is_counted and times == 1
        return replace(
            paths, draws=times * paths.draws, daily=times * paths.daily, is_counted=is_counted
        )

    with patch.object(quantities, "draw_paths", scaled):
        orders = forebuy.plan_orders(sales, stock_sheet_for(sales), workers=1)
    lines = orders.orders.set_index(["item", "shop"])
    flagged = orders.attention.query("matter == 'Second opinion'").set_index(["item", "shop"])
    return lines.index.isin(flagged.index), lines["wanted"].to_numpy() > 0
