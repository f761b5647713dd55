"""Write the importer example's invented exports.

Usage: python scripts/make_importer.py src/forebuy/examples/importer
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

WEEKS = pd.date_range(end="2026-11-30", periods=60, freq="7D")
SHOPS = {"Harbour": 0.5, "Market Street": 0.3, "Retail Park": 0.2}
FACTORY, MILL = "Hai Long Furniture", "Tay Textiles"
GOODS = pd.DataFrame(
    [
        ("CH-1", "Dining chair", FACTORY, 14.5, 39, 4, 0.32, 21, 60, 760, 600),
        ("TB-1", "Round table", FACTORY, 38, 99, 1, 0.11, 17, 12, 210, 160),
        ("ST-1", "Bar stool", FACTORY, 11, 29, 4, 0.24, 16, 45, 250, 360),
        ("SH-1", "Wall shelf", FACTORY, 6.2, 17, 6, 0.09, 13, 70, 640, 480),
        ("LM-1", "Floor lamp", FACTORY, 19, 55, 2, 0.14, 9, 18, 520, 0),
        ("CU-1", "Seat cushion", MILL, 3.1, 9, 10, None, None, 55, 330, 0),
        ("SET-1", "Dining set", None, None, 249, None, None, None, 14, 0, 0),
    ],
    columns=[
        *("SKU", "Description", "Supplier", "cost", "Price", "pack", "cbm", "kg"),
        *("weekly", "held", "at_sea"),
    ],
)
KIT = {"TB-1": 1, "CH-1": 4, "CU-1": 4}


def stock_rows(rng):
    for each in GOODS.itertuples():
        named = {"SKU": each.SKU, "Description": each.Description}
        if each.SKU == "SET-1":
            continue
        terms = {"Supplier": each.Supplier, "Unit cost": each.cost, "Pack size": each.pack}
        load = {"Carton CBM": each.cbm, "Carton weight (kg)": each.kg}
        yield (
            named
            | {
                "Location": "Depot",
                "Lead time (days)": None,
                "Supplied from": "",
                "On hand": each.held,
            }
            | terms
            | load
        )
        weekly = each.weekly + 14 * KIT.get(each.SKU, 0)
        for shop, share in SHOPS.items():
            held = round(weekly * share * rng.uniform(0.4, 2.5))
            shelf = {"On hand": held, "Price": each.Price, "Lead time (days)": 2}
            yield named | {"Location": shop, "Supplied from": "Depot"} | shelf


def main(folder):
    rng = np.random.default_rng(0)
    sales = [
        (week.date(), shop, each.SKU, rng.poisson(each.weekly * share * rng.gamma(25, 1 / 25)))
        for week in WEEKS
        for shop, share in SHOPS.items()
        for each in GOODS.itertuples()
    ]
    at_sea = GOODS[GOODS.at_sea > 0]
    files = {
        "sales": pd.DataFrame(sales, columns=["Week", "Location", "SKU", "Qty"]),
        "stock": pd.DataFrame(stock_rows(rng)),
        "open_orders": pd.DataFrame({"SKU": at_sea.SKU, "Qty": at_sea.at_sea, "Due": "2027-01-11"}),
        "kits": pd.DataFrame({"Kit": "SET-1", "Part": KIT.keys(), "Qty": KIT.values()}),
        "suppliers": pd.DataFrame(
            [(FACTORY, 90, 3800, 58, 21_000), (MILL, 14, 45, None, None)],
            columns=[
                "Supplier",
                "Lead time (days)",
                "Freight",
                "Container CBM",
                "Container payload (kg)",
            ],
        ),
        "calendar": pd.DataFrame(
            [("2027-01-25", "2027-02-21", FACTORY, "closed")],
            columns=["From", "Until", "Supplier", "Event"],
        ),
    }
    folder.mkdir(exist_ok=True)
    for name, table in files.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%g")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
