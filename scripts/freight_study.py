"""The list against the best fixed cycle, on invented suppliers with a freight.

Usage: python scripts/freight_study.py [--seed 0] [--weeks 104] [--target]

The rival knows each item's true demand, and orders up to the best level every so many weeks. That
number is searched for with hindsight, on the same sales. None of the list's code is in it.
"""

import argparse
from typing import NamedTuple

import numpy as np
import pandas as pd

import forebuy

ITEMS = (2, 3, 5, 8, 12, 30)
HOLDING, SHORTAGE = 0.25 / 52, 0.1
PAST, LONGEST = 104, 30
START = pd.Timestamp("2025-01-06")
WEEK = pd.Timedelta(weeks=1)


class Supplier(NamedTuple):
    """Arrays have an entry for each item, and `sales` a row for each week, the past first."""

    name: str
    freight: float
    lead: int
    costs: np.ndarray
    means: np.ndarray
    shapes: np.ndarray
    sales: np.ndarray


def demand(rng, means, shapes, *size):
    return rng.poisson(rng.gamma(shapes, means / shapes, (*size, len(means))))


def invented(rng, count, weeks):
    """The textbook's cycle is from 2 to 13 weeks."""
    means, costs = np.exp(rng.uniform(np.log(2), np.log(200), count)), rng.uniform(2, 30, count)
    shapes, cycle = rng.uniform(4, 30, count), np.exp(rng.uniform(np.log(2), np.log(13)))
    freight = round(HOLDING * (means @ costs) * cycle**2 / 2)
    sales = demand(rng, means, shapes, PAST + weeks)
    return Supplier(f"S{count}", freight, rng.integers(1, 5), costs.round(2), means, shapes, sales)


def outcome(supplier, start, orders):
    """The cost a week and the fill rate by value, from the first order until the last."""
    sold, arriving = supplier.sales[PAST:], np.zeros(orders.shape)
    arriving[supplier.lead :] = orders[: -supplier.lead]
    ends = start + (arriving - sold).cumsum(axis=0)
    weeks = np.flatnonzero(orders.any(axis=1))
    weeks = weeks[weeks + supplier.lead < len(orders)]
    span = slice(weeks[0] + supplier.lead, weeks[-1] + supplier.lead)
    held, owed = np.maximum(ends[span], 0), np.maximum(-ends[span], 0)
    cost = (HOLDING * held + SHORTAGE * owed).sum(axis=0) @ supplier.costs
    short = np.minimum(owed, sold[span]).sum(axis=0) @ supplier.costs
    fill = 1 - short / (sold[span].sum(axis=0) @ supplier.costs)
    length = weeks[-1] - weeks[0]
    return (cost + supplier.freight * (len(weeks) - 1)) / length, fill, length / (len(weeks) - 1)


def fixed_cycle(supplier, start, cycle):
    """Each level is the quantile that balances holding and shortage over the cycle's weeks."""
    rng, sold = np.random.default_rng(cycle), supplier.sales[PAST:]
    totals = demand(rng, supplier.means, supplier.shapes, 2000, supplier.lead + cycle).cumsum(1)
    ends = totals[:, supplier.lead :].reshape(-1, len(start))
    level = np.quantile(ends, SHORTAGE / (SHORTAGE + HOLDING), axis=0).round()
    orders, position = np.zeros(sold.shape), start.copy()
    for week in range(len(sold)):
        if week % cycle == 0:
            orders[week] = np.maximum(level - position, 0)
        position += orders[week] - sold[week]
    return outcome(supplier, start, orders)


def listed(suppliers, starts, weeks, rules):
    """Each week's list, made from the sales until then."""
    codes = [f"{each.name}-{at}" for each in suppliers for at in range(len(each.costs))]
    counts, sales = [len(e.costs) for e in suppliers], np.hstack([e.sales for e in suppliers])
    leads = np.repeat([each.lead for each in suppliers], counts)
    sheet = pd.DataFrame(
        {"item": codes, "supplier": np.repeat([e.name for e in suppliers], counts)}
    )
    sheet = sheet.assign(
        unit_cost=np.hstack([e.costs for e in suppliers]), lead_time_days=7 * leads
    )
    terms = pd.DataFrame([(e.name, e.freight) for e in suppliers], columns=["supplier", "freight"])
    history = pd.DataFrame(sales, START + WEEK * np.arange(-PAST, weeks), codes).stack()
    history = history.rename_axis(["date", "item"]).reset_index(name="quantity")
    orders, stock, lines = np.zeros((weeks, len(codes))), np.hstack(starts), np.arange(len(codes))
    for week in range(weeks):
        today = START + week * WEEK
        stock = stock + np.where(week >= leads, orders[week - leads, lines], 0)
        coming = [
            (codes[at], orders[sent, at], START + (sent + leads[at]) * WEEK)
            for sent, at in zip(*orders.nonzero(), strict=True)
            if sent + leads[at] > week
        ]
        found = forebuy.plan_orders(
            history[history.date < today],
            sheet.assign(on_hand=stock),
            open_orders=pd.DataFrame(coming, columns=["item", "quantity", "due"])
            if coming
            else None,
            suppliers=terms,
            settings={"stock": rules},
            date=today.date(),
            workers=1,
        )
        assert not found.failed
        orders[week], stock = found.orders.quantity, stock - sales[PAST + week]
    return np.split(orders, np.cumsum(counts)[:-1], axis=1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--weeks", type=int, default=104)
    parser.add_argument("--target", action="store_true", help="plan for the default fill rate")
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    suppliers = [invented(rng, count, args.weeks) for count in ITEMS]
    starts = [(each.means * (each.lead + 1)).round() for each in suppliers]
    rules = {} if args.target else {"shortage_rate": SHORTAGE}
    rows = []
    for each, start, orders in zip(
        suppliers, starts, listed(suppliers, starts, args.weeks, rules), strict=True
    ):
        best = min(fixed_cycle(each, start, cycle) for cycle in range(1, LONGEST))
        rows.append((len(start), *outcome(each, start, orders), *best))
    table = pd.DataFrame(
        rows, columns=["items", "cost", "fill", "weeks", "rival", "its fill", "its weeks"]
    )
    print(table.assign(ratio=table.cost / table.rival).round(3).to_string(index=False))
    print(f"Mean ratio: {(table.cost / table.rival).mean():.3f}")


if __name__ == "__main__":
    main()
