"""A parts distributor's exports, invented: a few items sell daily, and many a few a year."""

import datetime

import numpy as np
import pandas as pd

TODAY = datetime.date(2026, 12, 7)
SUPPLIERS = ("Alder Bearings", "Brook Fasteners", "Cole Hydraulics", "Dunmore Belts")
_KINDS = (
    ("Ball bearing", "Pillow block", "Oil seal"),
    ("Hex bolt M8 x", "Coach screw 10 x", "Spring pin 6 x"),
    ("Hose fitting", "Return filter", "Check valve"),
    ("V-belt SPA", "Timing belt T5 x", "Taper bush"),
)


def distributor(count, seed=0, weeks=104):
    """The frames by the names of `plan_orders`'s arguments. Lead times are 1 to 8 weeks."""
    rng = np.random.default_rng(seed)
    codes = np.array([f"{10 + 7 * at:05}" for at in range(count)])
    supplier = np.arange(count) % max(len(SUPPLIERS), count // 25)
    names = np.array([SUPPLIERS[s % 4] + f" {s // 4}" * (s > 3) for s in supplier.tolist()])
    rate = np.exp(rng.uniform(np.log(0.08), np.log(150), count))
    cost = (np.exp(rng.normal(3, 0.6, count)) / rate**0.4).round(2) + 0.05
    price = (cost * rng.uniform(1.3, 1.8, count)).round(2)
    lead = rng.integers(1, 9, count)
    pack = np.array([rng.choice([p for p in (1, 5, 10, 12, 50) if p <= 1 + 4 * r]) for r in rate])
    level = rate * np.exp(np.cumsum(rng.normal(0, 0.02, (weeks, count)), axis=0))
    sold = rng.poisson(level * rng.gamma(8, 1 / 8, level.shape))
    week, item = np.nonzero(sold)
    days = pd.Timestamp(TODAY) - pd.to_timedelta(
        7 * (weeks - week) - rng.integers(0, 5, len(week)), "D"
    )
    sales = {
        "Invoice date": days,
        "SKU": codes[item],
        "Qty": sold[week, item],
        "Unit price": price[item],
    }
    on_order = pack * np.round(level[-1] * (lead - 1) * rng.uniform(0, 1.3, count) / pack)
    on_hand = np.round(
        level[-1] * rng.gamma(2, 1.5, count) * np.where(rng.random(count) < 0.07, 25, 1)
    )
    stock = {
        "SKU": codes,
        "Description": [f"{_KINDS[s % 4][at % 3]} {20 + 5 * at}" for at, s in enumerate(supplier)],
        "Supplier": names,
        "On hand": on_hand.astype(int) + (rate < 1) * rng.integers(0, 4, count),
        "Lead time (days)": 7 * lead,
        "Unit cost": cost.round(2),
        "Price": price,
        "Pack size": pack,
        "MOQ": np.where((rng.random(count) < 0.2) & (rate > 1), 4 * pack, 0),
    }
    due = pd.Timestamp(TODAY) + pd.to_timedelta(rng.integers(1, 7 * lead), "D")
    coming = pd.DataFrame({"SKU": codes, "Qty open": on_order.astype(int), "Due date": due})
    bought = [
        (pd.Timestamp(TODAY) - pd.Timedelta(days=ago + at % 20), names[at], codes[at], lot, paid)
        for at in range(count)
        for ago, paid in ((300, round(0.96 * cost[at], 2)), (70, round(cost[at], 2)))
        for lot in [pack[at] * max(round(6 * rate[at] / pack[at]), 1)]
    ]
    ledger = pd.DataFrame(bought, columns=["Order date", "Supplier", "SKU", "Qty", "Unit cost"])
    terms = [
        (name, *[(0, 0, 0), (600, 0, 0), (0, 900, 35), (2500, 0, 0)][at % 4])
        for at, name in enumerate(dict.fromkeys(names.tolist()))
    ]
    headings = ["Supplier", "Minimum order value", "Free freight over", "Freight"]
    return {
        "sales": pd.DataFrame(sales).sort_values("Invoice date", kind="stable", ignore_index=True),
        "stock": pd.DataFrame(stock),
        "purchases": ledger.sort_values("Order date", kind="stable", ignore_index=True),
        "open_orders": coming[on_order > 0].reset_index(drop=True),
        "suppliers": pd.DataFrame(terms, columns=headings),
    }


def write(frames, folder):
    """The frames as CSV files, by the same names."""
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    return {name: folder / f"{name}.csv" for name in frames}


def stock_sheet_for(sales, seed=0):
    """An invented stock sheet for real `sales`, with a line for each item in each shop."""
    rng = np.random.default_rng(seed)
    keys = [name for name in ("item", "store") if name in sales]
    weeks = pd.Series(pd.to_datetime(sales["date"].unique())).sort_values().diff().median().days / 7
    recent = sales.groupby(keys).tail(12).groupby(keys).mean(numeric_only=True).reset_index()
    rate, count = recent["quantity"].to_numpy() / weeks, len(recent)
    lead = rng.integers(1, 9 if weeks > 1 else 3, count)
    sheet = recent[keys].assign(
        supplier=[SUPPLIERS[at % 4] for at in pd.factorize(recent["item"])[0]],
        on_hand=np.round(rate * rng.gamma(2, 1, count) + rng.integers(0, 3, count)).astype(int),
        on_order=np.round(rate * (lead - 1) * rng.random(count)).astype(int),
        lead_time_weeks=lead,
        pack_size=np.where(rate > 20, 12, 1),
    )
    if "cost" not in sales:
        cost = 0.7 * recent["price"] if "price" in sales else rng.lognormal(3, 1, count)
        sheet["unit_cost"] = np.round(cost, 2)
    return sheet
