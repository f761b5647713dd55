"""An order list from five CSV files to the workbook, on one core.

The exports are invented, and hold two years and lead times of 1 to 8 weeks.
"""

import datetime
import tempfile
import time
from pathlib import Path

import pandas as pd

import forebuy
from bench.measure import REFERENCE, Measurement
from tests.invented_exports import TODAY, distributor, write

TITLE = "Order lists"
FEW, MANY = 100, 1000
VARIANTS = {"with lost sales": {"stock": {"shortage": "lost"}}, "by the day": {"period": "day"}}
_ITEMS_A_SOLVE = 5
_HUGE = 9_000


def run():
    paper = forebuy.load(REFERENCE / "core-paper.toml")
    _timed(20, paper)
    few, many = _timed(FEW, paper), _timed(MANY, paper)
    yield Measurement(f"{MANY:,} items on one core", many["seconds"], "s")
    yield Measurement("items that failed", many["failed"], "", at_most=0)
    yield Measurement("an item / the paper's case", many["solves"] / MANY, at_most=3)
    for name, settings in VARIANTS.items():
        solves = _timed(MANY, paper, settings)["solves"]
        yield Measurement(f"an item {name} / the paper's case", solves / MANY, at_most=3)
    offered = _timed(FEW, paper, has_offers=True)
    yield Measurement("an item with offers / the paper's case", offered["solves"] / FEW, at_most=5)
    yield Measurement("items with offers that failed", offered["failed"], "", at_most=0)
    for column in ("Pack size", "MOQ"):
        huge = _timed(FEW, paper, **{column: _HUGE})["solves"]
        yield Measurement(f"{column} of {_HUGE:,} / as it was", huge / few["solves"], at_most=1.2)
    yield Measurement(f"{MANY:,} items / {FEW}", many["solves"] / few["solves"], at_most=11)
    yield Measurement("sharing half the money / making the list", many["budget"] / many["seconds"])


def _timed(count, paper, settings=None, has_offers=False, **stock_columns):
    """The paper's case is solved in between, so that a busy spell slows both alike."""
    solves = []

    def between(done, _):
        if done % _ITEMS_A_SOLVE == 0:
            solves.append(_seconds(lambda: forebuy.solve(paper))[1])

    with tempfile.TemporaryDirectory() as name:
        frames = distributor(count)
        frames |= {"offers": _offers(frames["stock"])} if has_offers else {}
        files = write(frames | {"stock": frames["stock"].assign(**stock_columns)}, Path(name))

        def whole():
            orders = forebuy.plan_orders(
                **files, settings=settings, date=TODAY, workers=1, progress=between
            )
            orders.write(Path(name, "orders.xlsx"))
            return orders

        orders, seconds = _seconds(whole)
    seconds -= sum(solves)
    return {
        "seconds": seconds,
        "solves": seconds * len(solves) / sum(solves),
        "failed": orders.failed,
        "budget": _seconds(lambda: orders.with_budget(orders.total_value / 2))[1],
    }


def _offers(stock):
    """Lines take turns: a rise this week, one in two months, a deal that ends, and a break."""
    soon, later = (TODAY + datetime.timedelta(days) for days in (3, 60))
    kinds = [
        (1.05, {"valid_from": soon}),
        (1.10, {"valid_from": later}),
        (0.92, {"valid_until": soon}),
        (0.95, {"min_order": 100}),
    ]
    return pd.concat(
        pd.DataFrame(
            {"item": stock["SKU"], "unit_cost": (share * stock["Unit cost"]).round(3), **terms}
        )[place :: len(kinds)]
        for place, (share, terms) in enumerate(kinds)
    )


def _seconds(job):
    start = time.process_time()
    return job(), time.process_time() - start
