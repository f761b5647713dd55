"""Replay the order list on real orange juice, with each cost made known two weeks ahead.

Usage: python scripts/buy_ahead_study.py orange-juice.csv [--shops 3] [--skip 1] [--no-target]

Three buyers order every week and meet the real sales. One has the list with its offers. One has it
without, and one adds four weeks' demand to that when the cost will rise by 2% or more next week.
All know the coming prices and promotions. An order takes a week, the oldest is sold first, unmet
demand is lost, and holding costs 25% a year of what was paid. docs/evidence.md has the results.
"""

import argparse

import numpy as np
import pandas as pd
from scipy.stats import t as student

import forebuy

NOTICE, EXTRA_WEEKS, LEAST_RISE, HOLDING = 2, 4, 0.02, 0.25 / 52
BUYERS = ("no offers", "four extra weeks", "offers")
PARTS = ("goods sold", "waste", "holding", "lost sales")
WEEK = pd.Timedelta(weeks=1)


class Panel:
    """Tables have a row for each brand in each shop, and a column for each week."""

    def __init__(self, rows):
        self.rows = rows.assign(item=rows["item"] + "/" + rows.store.astype(str))
        self.dates = pd.date_range(rows.date.min(), rows.date.max(), freq="7D")
        sales, prices, costs = (
            self.rows.pivot(index="item", columns="date", values=name).reindex(columns=self.dates)
            for name in ("quantity", "price", "cost")
        )
        self.items = sales.index
        # A week that the data lack sells as the one before it did.
        self.sales, self.prices, self.costs = (
            each.ffill(axis=1).bfill(axis=1).to_numpy() for each in (sales, prices, costs)
        )


def advice(panel, now, shelf, has_offers, rules):
    """The list's rows. `shelf` is by age, oldest first, and has this week's delivery."""
    today, life = panel.dates[now], shelf.shape[1]
    rows = panel.rows[panel.rows.date <= today + (life + 1) * WEEK].drop(columns=["cost", "store"])
    rows = rows.assign(quantity=rows.quantity.astype(float).mask(rows.date >= today))
    terms = {"unit_cost": panel.costs[:, now], "price": panel.prices[:, now]}
    terms |= {"item": panel.items, "lead time (days)": 7, "shelf life (days)": 7 * life}
    batches = [
        pd.DataFrame(terms).assign(on_hand=units, expires=today + pd.Timedelta(days=7 * age - 1))
        for age, units in enumerate(shelf.T, 1)
    ]
    stock = pd.concat([each[each.on_hand > 0] for each in batches[:-1]] + batches[-1:])
    offers = pd.concat(
        pd.DataFrame({"item": panel.items, "unit_cost": panel.costs[:, week]}).assign(
            valid_from=panel.dates[week]
        )
        for week in range(now + 1, now + NOTICE + 1)
    )
    found = forebuy.plan_orders(
        rows,
        stock,
        offers=offers if has_offers else None,
        settings={"stock": rules},
        date=today.date(),
        workers=1,
    )
    assert not found.failed, found.orders.error.dropna().head()
    return found.orders.set_index("item").loc[panel.items]


def play(panel, buyer, weeks, life, rules):
    """Each series' costs, and the saving that the list promised."""
    count, last = len(panel.items), len(panel.dates) - NOTICE - 1
    first = last - weeks
    shelf, paid = np.zeros((count, life)), np.tile(panel.costs[:, [first]], life)
    shelf[:, -1] = panel.sales[:, first]
    sums = pd.DataFrame(0.0, panel.items, [*PARTS, "promised"])
    for now in range(first, last):
        rows, cost = advice(panel, now, shelf, buyer == "offers", rules), panel.costs[:, now]
        order = rows.quantity.to_numpy(float)
        if buyer == "four extra weeks":
            level = rows.expected_demand + rows.safety_stock
            aim = level + EXTRA_WEEKS * rows.weekly_demand - shelf.sum(axis=1)
            rises = panel.costs[:, now + 1] >= (1 + LEAST_RISE) * cost
            order = np.where(rises, np.maximum(aim.round(), order), order)
        sums["promised"] += rows.saving.fillna(0.0)
        wanted = panel.sales[:, now]
        left = np.diff(np.maximum(shelf.cumsum(axis=1) - wanted[:, None], 0), prepend=0)
        sums["goods sold"] += ((shelf - left) * paid).sum(axis=1)
        sums["lost sales"] += (wanted - (shelf - left).sum(axis=1)) * panel.prices[:, now]
        sums["waste"] += left[:, 0] * paid[:, 0]
        sums["holding"] += HOLDING * (left * paid)[:, 1:].sum(axis=1)
        shelf, paid = np.column_stack([left[:, 1:], order]), np.column_stack([paid[:, 1:], cost])
    # What is left is worth what it would cost now, if the last weeks' pace would sell it in time.
    pace = panel.sales[:, last - 13 : last].mean(axis=1)
    spoils = np.maximum(shelf.cumsum(axis=1) - pace[:, None] * np.arange(1, life + 1), 0).max(
        axis=1
    )
    sums["goods sold"] += (shelf * (paid - panel.costs[:, [last]])).sum(axis=1)
    sums["waste"] += spoils * panel.costs[:, last]
    return sums


def ratio(top, bottom):
    """With its 95% interval. Shops pay much the same, so a brand is one observation."""
    top, bottom = (each.groupby(each.index.str.split("/").str[0]).sum() for each in (top, bottom))
    found = top.sum() / bottom.sum()
    error = (top - found * bottom).sem() / bottom.mean() * student.ppf(0.975, len(top) - 1)
    return f"{found:.2%} ({found - error:.2%} to {found + error:.2%})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panel")
    for name, default in {"shops": 3, "skip": 1, "weeks": 52, "life": 6}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--no-target", action="store_true", help="let the margin decide alone")
    args = parser.parse_args()
    rules = {"shortage": "lost"} | ({"shortage_cost": 0} if args.no_target else {})
    rows = pd.read_csv(args.panel, parse_dates=["date"])
    shops = np.unique(rows.store)[args.skip : args.skip + args.shops]
    panel = Panel(rows[rows.store.isin(shops)])
    sums = {buyer: play(panel, buyer, args.weeks, args.life, rules) for buyer in BUYERS}
    whole = {buyer: each[list(PARTS)].sum(axis=1) for buyer, each in sums.items()}
    table = pd.DataFrame({buyer: each.sum() for buyer, each in sums.items()}).T
    print(table.assign(whole=[each.sum() for each in whole.values()]).round().to_string())
    plain, ours, promised = whole["no offers"], whole["offers"], sums["offers"].promised
    for rival in BUYERS[:2]:
        saved = whole[rival] - ours
        print(f"saved against {rival}: {ratio(saved, plain)}, in {(saved > 0).sum()} series")
    print(f"promised: {ratio(promised, plain)}")
    print(f"achieved over promised: {ratio(plain - ours, promised)}")
    print("worst series:", ((plain - ours) / plain).nsmallest(10).round(4).to_dict())


if __name__ == "__main__":
    main()
