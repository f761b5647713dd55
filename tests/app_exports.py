"""A shop's exports, written afresh for any day, and a workbook's cells to compare."""

import datetime

import numpy as np
import pandas as pd

NASTY = "<script>alert(1)</script> [red]x **x** $5 and $6 :smile: ![a](b.png)"
_PRODUCTS = pd.DataFrame(
    {
        "Handle": ["mug", "tea", "jar", "pot"],
        "Title": ["Mug", "Green tea", f"={NASTY}", "Teapot"],
        "Vendor": ["Clay & Co", "../Leaf <b>Ltd</b>", "../Leaf <b>Ltd</b>", "Clay & Co"],
        "Variant SKU": ["007", "TEA-1", "JAR-2", "POT-3"],
        "Variant Inventory Qty": [60, 95, 30, 12],
        "Variant Price": [24.0, 16.5, 19.0, 88.0],
        "Cost per item": [11.2, 7.35, 8.1, 41.0],
    }
)
_DAYS_BACK = 140


def shop_exports(folder, today, days_on=0):
    """Shopify's orders and products, and open orders whose columns do not say what they are."""
    sold = np.random.default_rng(1).poisson([6, 9, 3, 1], (_DAYS_BACK + days_on, len(_PRODUCTS)))
    day, product = np.nonzero(sold)
    dates = pd.Timestamp(today) + pd.to_timedelta(day - _DAYS_BACK, "D")
    lines = _PRODUCTS.iloc[product].reset_index(drop=True)
    orders = {
        "Name": [f"#{1001 + at}" for at in range(len(day))],
        "Financial Status": "paid",
        "Created at": dates.strftime("%Y-%m-%d 10:30:00 +0000"),
        "Lineitem quantity": sold[day, product],
        "Lineitem name": lines["Title"],
        "Lineitem price": lines["Variant Price"],
        "Lineitem sku": lines["Variant SKU"],
    }
    left = _PRODUCTS["Variant Inventory Qty"] - sold[_DAYS_BACK:].sum(axis=0)
    due = today + datetime.timedelta(12)
    frames = {
        "sales": pd.DataFrame(orders),
        "stock": _PRODUCTS.assign(**{"Variant Inventory Qty": left.clip(lower=0)}),
        "open_orders": pd.DataFrame({"SKU": ["POT-3"], "Alpha": 4, "Beta": 9, "Due date": due}),
    }
    folder.mkdir()
    for kind, frame in frames.items():
        frame.to_csv(folder / f"{kind}.csv", index=False)
    return {kind: folder / f"{kind}.csv" for kind in frames}


def cells(path):
    """Every sheet's cells, but for the notes, which each front end words in its own way."""
    sheets = pd.read_excel(path, sheet_name=None, header=None, dtype=str, engine="calamine")
    return {name: sheet.to_csv() for name, sheet in sheets.items() if name != "Notes"}
