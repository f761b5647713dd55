"""The named arrays of one period of a heuristic policy, in units of stock and money."""

from typing import NamedTuple

from forebuy.model import Array
from forebuy.solver.kernels.layouts import CellTerms, Indices


class ChannelTables(NamedTuple):
    """One channel, with a row for each cost, or with sticky prices for each cost and price.

    `worth` is the value of the stock on arrival, on a grid of this `step` with stock 0 at `zero`.
    `terms` and `unit_cost` are in its cells. Corrections are counted in the row's `scale`, and
    `log_cost` is the scaled log of its cost over today's.

    The order comes on average after `unseen` more demand than is projected, give or take `jitter`,
    and draws one of `lead_times`. `cycle_mean` and `cycle_sd` have a column for the period of its
    arrival. For goods that perish they go on to the next delivery, and a period more.
    """

    lead_time: int
    worth: Array
    zero: Array
    step: float
    terms: CellTerms
    unit_cost: Array
    scale: Array
    log_cost: Array
    unseen: Array
    jitter: Array
    lead_times: Indices
    cycle_mean: Array
    cycle_sd: Array


class LeadTimeTables(NamedTuple):
    """Demand and rates from today until the slow order arrives: a column a period, for each row.

    `holding` and `penalty` are in today's money, and a lost sale's price is part of the penalty.
    `floor` is the quick channel's base-stock level, at `top_up_cost` a unit. `deliveries` are the
    contract's. Each row of `samples` holds equally likely outcomes of the standardised noise.
    With a delivery day, a column ends on that day and not with its period. Where the one channel
    delivers at once, it `values_leftovers` by what it would order next. An order must fit the
    `capacity` on top of a stock that is `overflow_score` standard deviations above its mean.
    """

    mean: Array
    sd: Array
    holding: Array
    penalty: Array
    floor: Array
    top_up_cost: Array
    deliveries: Array
    samples: Array
    capacity: float
    overflow_score: float
    values_leftovers: bool


class PriceMenu(NamedTuple):
    """Today's ascending prices for each cost. The search for the best starts at `list_column`.

    Demand is `base` plus `cell` times an outcome of the noise of its `demand_node`. With sticky
    prices, `change_bills` has a row for each last price, `nearest` is that row's cheapest column,
    `future_worth` is a price's continuation value, and orders are sized for its `next_price`.
    """

    price: Array
    mean: Array
    sd: Array
    base: Array
    cell: Array
    demand_node: Indices
    list_column: Indices
    cost: Array
    holding: Array
    penalty: Array
    loses_sales: bool
    change_bills: Array
    nearest: Indices
    future_worth: Array
    next_price: Indices


class Transitions(NamedTuple):
    """For each demand node, the negated loss function and the distribution function `up_to`.

    Outcome k is `least` + k cells, and node `zero` is 0. Demand is a multiple of `unit`, unless
    that is 0. `moves` is the distribution function of the next cost level, from each cost.
    """

    neg_loss: Array
    curvatures: Array
    zero: int
    up_to: Array
    least: Indices
    unit: float
    moves: Array


class ShelfRules(NamedTuple):
    """How stock ages and is taken. `life` is infinite if nothing expires.

    If `day` is above 0, goods come when that share of the period has passed: each channel's
    orders if `quick_on_day` or `slow_on_day`. Other goods count from the next period's start,
    but may be in the store from the share `later_day` on. `shares_before`
    are equally likely shares of demand that come before then, and `waiting_cost` is the penalty
    without what a backlog costs after the end. Demand that `is_counted` is split unit by unit.
    In the last period, `salvage` is the worth of a unit that is still on its way.
    """

    life: float
    waste_cost: float
    freshest: float
    is_counted: bool
    day: float
    quick_on_day: bool
    slow_on_day: bool
    later_day: float
    shares_before: Array
    waiting_cost: Array
    salvage: Array


class PeriodTables(NamedTuple):
    """One period. `income` is the money that no decision changes, at each cost."""

    quick: ChannelTables
    slow: ChannelTables
    ahead: LeadTimeTables
    menu: PriceMenu
    transitions: Transitions
    income: Array
    rules: ShelfRules


class PathStates(NamedTuple):
    """An entry for each path. Column k − 1 of `on_order` arrives k periods later.

    The part of that in `early` comes on the delivery day before. The `shelves` count periods
    from the first that is rolled out.
    """

    level: Indices
    shelves: Array
    on_order: Array
    early: Array
    last_price: Indices


class Corrections(NamedTuple):
    """The tuned weights by which each channel's features shift the projected inventory level.

    Features are clipped to the `extremes` met in tuning. A unit's marginal value counts its gains
    within the lead time by `damping`, and `lift` holding costs more. Later demand follows this
    share, the `response`, of the change that pricing at that value would make.
    """

    quick: Array
    slow: Array
    extremes: Array
    damping: float
    lift: float
    response: float


class PathTotals(NamedTuple):
    """What `roll_out` writes. The first three add up over the periods, by their weights.

    `service` sums the demand unmet at once, the demand, and the periods with no shortage. `moments`
    sums the outer product of each channel's features, and `extremes` has their range. `choices` are
    the latest quick order, slow order, price column and marginal value.
    """

    profit: Array
    shortage: Array
    service: Array
    moments: Array
    extremes: Array
    choices: Array
