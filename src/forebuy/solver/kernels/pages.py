"""The named arrays of a near-best policy's period, in units of stock and money."""

from __future__ import annotations

from typing import NamedTuple

from forebuy.model import Array
from forebuy.solver.kernels.layouts import Indices, Terms


class Supplier(NamedTuple):
    """One channel, with a row for each cost, or with sticky prices for each cost and price.

    `worth` is what stock is worth on arrival, on a grid of this `step` with stock 0 at `zero`.
    `terms` and `unit_cost` are in its cells. Corrections are counted in the row's `scale`, and
    `dearness` is its cost against today's.
    """

    lead_time: int
    worth: Array
    zero: Array
    step: float
    terms: Terms
    unit_cost: Array
    scale: Array
    dearness: Array


class Outlook(NamedTuple):
    """Today and each period until the slow order arrives: a column each, for each row.

    `holding` and `penalty` are in today's money, and a lost sale's price is part of the penalty.
    The quick channel will lift stock to `floor` for `top_up_cost` a unit. `deliveries` are the
    contract's. Each row of `lanes` holds equally likely outcomes of the noise, over its sd.
    """

    mean: Array
    sd: Array
    holding: Array
    penalty: Array
    floor: Array
    top_up_cost: Array
    deliveries: Array
    lanes: Array
    capacity: float


class Shelf(NamedTuple):
    """Today's ascending prices for each cost, of which column `usual` is the first to be tried.

    Demand is `base` plus `cell` times an outcome of its `rung` of noise. With sticky prices,
    `change_bills` has a row for each last price, `nearest` is its cheapest column, and `lasting` is
    what a price is worth later. Orders count on demand at a price's `sequel`.
    """

    price: Array
    mean: Array
    sd: Array
    base: Array
    cell: Array
    rung: Indices
    usual: Indices
    cost: Array
    holding: Array
    penalty: Array
    loses_sales: bool
    change_bills: Array
    nearest: Indices
    lasting: Array
    sequel: Indices


class Chances(NamedTuple):
    """For each rung: minus the shortage with its bends, and the chances up to each outcome.

    Outcome k is `least` + k cells, and node `zero` is 0. Demand is a multiple of `unit`,
    unless that is 0. `moves` are the like chances of the next cost level.
    """

    unmet: Array
    bends: Array
    zero: int
    up_to: Array
    least: Indices
    unit: float
    moves: Array


class Page(NamedTuple):
    """One period. `income` is the money that no decision changes, at each cost."""

    quick: Supplier
    slow: Supplier
    outlook: Outlook
    shelf: Shelf
    chances: Chances
    income: Array


class Paths(NamedTuple):
    """An entry for each path. Column k − 1 of `on_order` arrives k periods later."""

    level: Indices
    stock: Array
    on_order: Array
    last_price: Indices


class Corrections(NamedTuple):
    """What each channel adds to the projected stock, by its features.

    A feature is held within the least and the most that were `seen` in tuning.
    A unit's worth is damped, and lifted in holding costs. Later prices `echo` this share of it.
    """

    quick: Array
    slow: Array
    seen: Array
    damping: float
    lift: float
    echo: float


class Ledger(NamedTuple):
    """What `play` writes. The first three add up over the periods, by their weights.

    `service` sums the demand unmet at once, the demand, and the periods with no shortage.
    `moments` sums the outer product of each channel's features, and `seen` has their extremes.
    `choices` are the latest quick order, slow order, price column and worth of a unit.
    """

    profit: Array
    shortage: Array
    service: Array
    moments: Array
    seen: Array
    choices: Array
