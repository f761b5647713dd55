"""Write the grocer example's invented sales and stock: two items in four shops, with promotions.

Run from the repository root: python scripts/make_grocer_sales.py
"""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).resolve().parent.parent / "src" / "forebuy" / "examples" / "grocer"
# The shelf price, the unit cost, a week's sales at that price, and the elasticity.
ITEMS = {"Apple juice": (2.49, 1.55, 90, 2.8), "Oat flakes": (1.79, 1.05, 55, 2.0)}
SHOPS = {"Harbour": 1.0, "Hill": 0.6, "Market": 1.5, "Station": 0.8}
SOLD, PLANNED = 78, 3
WEEKS = pd.date_range(end="2026-12-21", periods=SOLD + PLANNED, freq="7D").strftime("%Y-%m-%d")


def invented_sales() -> pd.DataFrame:
    """The last weeks have prices and promotions but no quantity: they are planned."""
    rng, parts = np.random.default_rng(0), []
    for place, (item, (shelf, cost, usual, elasticity)) in enumerate(ITEMS.items()):
        cut = np.where(rng.random(len(WEEKS)) < 0.2, rng.choice([0.7, 0.8, 0.9], len(WEEKS)), 1)
        cut[SOLD:] = (1, 1 if place else 0.8, 1)
        leaflet = (cut < 1) & (rng.random(len(WEEKS)) < 0.5)
        costs = cost * (1 + 0.02 * (np.arange(len(WEEKS)) // 30))
        for shop, size in SHOPS.items():
            luck = rng.normal(0, 0.02, len(WEEKS)).cumsum() + rng.normal(0, 0.15, len(WEEKS))
            sold = rng.poisson(usual * size * cut**-elasticity * 1.4**leaflet * np.exp(luck))
            columns = {
                "week": WEEKS,
                "shop": shop,
                "item": item,
                "units": pd.Series(sold[:SOLD], dtype="Int64").reindex(range(len(WEEKS))),
                "price": (shelf * cut).round(2),
                "unit cost": costs.round(2),
                "promotion": leaflet.astype(int),
            }
            parts.append(pd.DataFrame(columns))
    return pd.concat(parts).sort_values("week", kind="stable")


if __name__ == "__main__":
    sales = invented_sales()
    sales.to_csv(FOLDER / "sales.csv", index=False, lineterminator="\n")
    on_hand = (1.6 * sales.groupby(["shop", "item"]).units.median()).round().rename("on hand")
    stock = on_hand.astype(int).reset_index().assign(**{"lead time (days)": 7, "pack size": 12})
    stock.to_csv(FOLDER / "stock.csv", index=False, lineterminator="\n")
