"""Replay a depot for the shops of real orange juice, against shops that each order alone.

Usage: python scripts/depot_study.py orange-juice.csv [--weeks 35] [--shop-fill-rate 0.95]

The supplier is four weeks away, a transfer comes at once, customers wait, and the coming prices and
promotions are known. The shops that order alone get their safety stock multiplied, with hindsight,
until they reach the depot's fill rate. docs/evidence.md has the results.
"""

import argparse

import numpy as np
import pandas as pd

import forebuy

LEAD, KNOWN_AHEAD = 4, 8
TIMES_SAFETY = np.linspace(0, 4, 81)
WEEK = pd.Timedelta(weeks=1)


class Panel:
    """`sales` has an axis for the brands, one for the shops and one for the weeks."""

    def __init__(self, rows):
        self.rows = rows.assign(store=rows.store.astype(str))
        self.dates = pd.date_range(rows.date.min(), rows.date.max(), freq="7D")
        table = self.rows.pivot(index=["item", "store"], columns="date", values="quantity")
        self.lines, self.costs = table.index, rows.groupby("item").cost.median()
        # A week that the data lack sells as the one before it did.
        sales = table.reindex(columns=self.dates).ffill(axis=1).bfill(axis=1).to_numpy()
        self.sales = sales.reshape(len(self.costs), -1, len(self.dates))

    def listed(self, now, stock, **more):
        today = self.dates[now]
        rows = self.rows[self.rows.date <= today + KNOWN_AHEAD * WEEK].drop(columns="cost")
        rows = rows.assign(quantity=rows.quantity.astype(float).mask(rows.date >= today))
        stock = stock.assign(unit_cost=stock["item"].map(self.costs))
        found = forebuy.plan_orders(rows, stock, date=today.date(), workers=1, **more)
        assert not found.failed, found.orders.error.dropna().head()
        return found

    def shops(self, **columns):
        return self.lines.to_frame(index=False).assign(**columns)

    def by_line(self, table, keys, column):
        found = table.set_index(keys)[column].reindex(self.lines).fillna(0.0)
        return found.to_numpy(float).reshape(self.sales.shape[:2])


def with_depot(panel, weeks, shop_fill_rate):
    """Each week's units met at once and left in stock, by brand."""
    usual = panel.sales[..., weeks[0] - 26 : weeks[0]].mean(axis=2).round()
    shops, depot, due = usual.copy(), np.zeros(len(usual)), [usual.sum(axis=1)] * LEAD
    for now in weeks:
        depot, due = depot + due[0], due[1:]
        own = {"item": panel.costs.index, "store": "Depot", "on_hand": depot}
        fed = panel.shops(on_hand=shops.ravel(), supplied_from="Depot", lead_time_days=0)
        fed["fill_rate"] = shop_fill_rate
        stock = pd.concat([pd.DataFrame(own).assign(lead_time_days=7 * LEAD), fed])
        coming = pd.concat(
            pd.DataFrame(
                {"item": panel.costs.index, "quantity": units, "due": panel.dates[now] + k * WEEK}
            )
            for k, units in enumerate(due, 1)
        )
        found = panel.listed(now, stock, open_orders=coming[coming.quantity > 0])
        sent = panel.by_line(found.transfers, ["item", "to"], "quantity")
        due.append(found.orders.groupby("item").quantity.sum()[panel.costs.index].to_numpy(float))
        depot, shops = depot - sent.sum(axis=1), shops + sent
        met = np.clip(shops, 0, panel.sales[..., now])
        shops = shops - panel.sales[..., now]
        yield met.sum(axis=1), depot + shops.clip(0).sum(axis=1)


def alone(panel, weeks):
    """The same, for each multiple of the safety stock."""
    usual = panel.sales[..., weeks[0] - 26 : weeks[0]].mean(axis=2).round()
    stock, due = np.tile(usual, (len(TIMES_SAFETY), 1, 1)), [usual] * LEAD
    for now in weeks:
        stock, due = stock + due[0], due[1:]
        rows = panel.listed(now, panel.shops(on_hand=0, lead_time_days=7 * LEAD)).orders
        mean, safety = (
            panel.by_line(rows, ["item", "shop"], c) for c in ("expected_demand", "safety_stock")
        )
        due.append((mean + TIMES_SAFETY[:, None, None] * safety - stock - sum(due)).clip(0).round())
        met = np.clip(stock, 0, panel.sales[..., now])
        stock = stock - panel.sales[..., now]
        yield met.sum(axis=2), stock.clip(0).sum(axis=2)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panel")
    parser.add_argument("--weeks", type=int, default=35)
    parser.add_argument("--shop-fill-rate", type=float, default=0.95, help="of the depot's shops")
    args = parser.parse_args()
    panel = Panel(pd.read_csv(args.panel, parse_dates=["date"]))
    weeks = range(len(panel.dates) - args.weeks, len(panel.dates))
    # The weeks before the first order has come do not count.
    (met, held), (met_alone, held_alone) = (
        np.mean(list(buyer)[LEAD:], axis=0)
        for buyer in (with_depot(panel, weeks, args.shop_fill_rate), alone(panel, weeks))
    )
    sold, costs = panel.sales[..., weeks[LEAD:]].sum(axis=1).mean(axis=1), panel.costs.to_numpy()

    def saving(weights):
        return 1 - held @ weights / np.interp(
            met @ weights, met_alone @ weights, held_alone @ weights
        )

    draws = np.random.default_rng(0).multinomial(
        len(costs), np.full(len(costs), 1 / len(costs)), 2000
    )
    low, high = np.quantile([saving(costs * each) for each in draws], [0.025, 0.975])
    plain = int(np.searchsorted(TIMES_SAFETY, 1))
    for name, units, stock in ("depot", met, held), ("alone", met_alone[plain], held_alone[plain]):
        print(f"{name}: fill rate {units @ costs / (sold @ costs):.1%}, stock {stock @ costs:,.0f}")
    print(f"stock saved at the depot's fill rate: {saving(costs):.1%} ({low:.1%} to {high:.1%})")
    for name, each in zip(panel.costs.index, np.eye(len(costs)), strict=True):
        print(f"{name}: fill rate {met @ each / (sold @ each):.1%}, stock saved {saving(each):.0%}")


if __name__ == "__main__":
    main()
