"""A long order list with a depot and containers, against the same shops ordering alone.

The exports are invented: each item has a depot and three shops, and every supplier has a container.
Without them, each shop buys for itself and pays no freight. Times are one core's.
"""

import os
import time

import numpy as np
import pandas as pd

import forebuy
from bench.measure import Measurement
from tests.invented_exports import TODAY, distributor

TITLE = "A depot and containers"
LINES = int(os.environ.get("FOREBUY_BENCH_LINES", 20_000))
SHOPS = ("North", "South", "East")


def exports(items):
    """The sales, and the other files with the depot and without."""
    frames = distributor(items)
    sales, stock, terms = frames["sales"], frames["stock"], frames["suppliers"][["Supplier"]]
    shares = np.random.default_rng(0).multinomial(sales["Qty"], [0.5, 0.3, 0.2]).T
    sales = pd.concat(sales.assign(Shop=s, Qty=own) for s, own in zip(SHOPS, shares, strict=True))
    shops = pd.concat(stock.assign(Shop=s, **{"On hand": stock["On hand"] // 4}) for s in SHOPS)
    depot = stock.assign(Shop="Depot", Volume=0.01 * stock["Pack size"])
    fed = shops.assign(**{"Supplied from": "Depot", "Lead time (days)": 2, "MOQ": 0})
    containers = terms.assign(**{"Freight": 900, "Container volume": 33})
    shared = {"stock": pd.concat([depot, fed]), "suppliers": containers}
    return sales[sales["Qty"] > 0], shared, {"stock": pd.concat([depot, shops])}


def timed(sales, files):
    start = time.process_time()
    orders = forebuy.plan_orders(sales, **files, date=TODAY, workers=1)
    orders.to_bytes(".xlsx")
    return time.process_time() - start, orders


def run():
    timed(*exports(8)[:2])
    sales, shared, apart = exports(LINES // (1 + len(SHOPS)))
    without = timed(sales, apart)[0]
    taken, orders = timed(sales, shared)
    yield Measurement(f"{LINES:,} lines with a depot and containers", taken, "s")
    yield Measurement("that / without", taken / without, at_most=2)
    yield Measurement("lines that failed", orders.failed, "", at_most=0)
