"""An item to be ordered today."""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from forebuy.errors import InputError
from forebuy.items.histories import Histories
from forebuy.items.offers import Deals, Quote
from forebuy.items.panel import ItemSales
from forebuy.items.selling import Selling
from forebuy.items.supply import Batch, Coming, Supply
from forebuy.model import Array, Cost, FixedDemand

Target = tuple[Literal["fill_rate", "service_level"], float]


class FigureError(InputError):
    """One of an item's own figures cannot be planned with, and the settings are not to blame."""


@dataclass(frozen=True, eq=False)
class StandIn:
    """What a buyer expects of a new item: `weekly` units, or sales `like` another's, or both.

    `weekly` is for the coming weeks, unless it `is_yearly`. Kilos and litres are not `is_counted`.
    """

    weekly: float | None
    like: ItemSales | None
    is_yearly: bool = False
    is_counted: bool = True


@dataclass(frozen=True, eq=False)
class Sampled:
    """The paths of a user's own forecaster, and the `demand` that stands for them in a scenario.

    `draws` has a column for the days between each two `edges`, which count from the list's date.
    """

    draws: Array
    edges: tuple[int, ...]
    demand: FixedDemand


@dataclass(frozen=True, eq=False)
class Item:
    """All that its order depends on, so it can go to a worker and stand for a journal's entry.

    `settings` are the base scenario's tables, and the `horizon` is in their periods. A service
    `target`, `planned_prices` and a `cost_process` of its own replace those of the settings. It
    `may_top_up` its supplier's order to a threshold. Its `min_stock` and `max_stock` keep its order
    from `floor` to `ceiling`, in whole packs. It `is_left` to the buyer if its real least order is
    too large ever to sell. With a `stand_in`, its `sales` may have no rows. Unless it
    `is_cost_known`, its `unit_cost` only sets the scale of its gains. The `pack_size` of loose
    goods is the step to which an order is rounded. A demand that was `sampled` by the user's own
    forecaster replaces that of its fit.

    `unit_cost` is the regular cost. Its own supplier's `quotes` start on day 0, and there are none
    if that cost holds throughout. `obsolescence` is the chance in a year that it stops selling for
    good. If it `accepts_prices`, it is planned on the selling prices that are suggested.

    With a `pool` it meets other lines' demand too, and its `sales` are all of theirs. Its stock and
    its `supply` are still its own. If it `feeds` a depot's pool, its forecast is worth keeping,
    and it may be sent spare stock.
    """

    name: str
    date: datetime.date
    horizon: int | Literal["endless"]
    sales: ItemSales
    on_hand: float
    unit_cost: float
    price: float | None
    pack_size: float
    min_order: float
    target: Target | None
    is_target_assumed: bool
    may_top_up: bool
    settings: Mapping[str, Any]
    histories: Histories
    supply: Supply
    is_cost_known: bool = True
    planned_prices: float | Sequence[float] | None = None
    cost_process: Cost | None = None
    floor: float = 0.0
    ceiling: float = math.inf
    min_stock: float = 0.0
    max_stock: float = math.inf
    is_left: bool = False
    stand_in: StandIn | None = None
    sampled: Sampled | None = None
    quotes: tuple[Quote, ...] = ()
    deals: Deals | None = None
    obsolescence: float = 0.0
    accepts_prices: bool = False
    pool: Pool | None = None
    feeds: bool = False


@dataclass(frozen=True, eq=False)
class Member:
    """A line of a pool, in its own units. `sales` is its item, if it sells anything itself.

    Its `batches` and what is `coming` serve only it and the members that draw on it, once what is
    `owed` to customers and the `reserve` for its minimum stock are set aside. The demand that they
    cannot meet goes `into` later members: their places, and their units for one of its own. `per`
    is the pool's units in one of its own. Its `shop` is empty in the pool's own place, and `kit`
    is its item if that is another. `known` is its forecast, if that has been made.
    """

    name: str
    sales: Item | None
    known: Selling | None = field(default=None, compare=False)
    shop: str = ""
    kit: str = ""
    batches: tuple[Batch, ...] = ()
    coming: tuple[Coming, ...] = ()
    owed: float = 0.0
    reserve: float = 0.0
    into: tuple[tuple[int, float], ...] = ()
    per: float = 1.0

    @property
    def position(self) -> float:
        """In hand and on order, less what is owed."""
        held = sum(each.units for each in self.batches)
        return held + sum(each.units for each in self.coming) - self.owed


@dataclass(frozen=True, eq=False)
class Pool:
    """The lines whose demand an item meets: its shops, and the kits that hold it.

    The last of the `members` is the item itself, with its own sales and none of its stock.
    Goods take `trip` days to the shops, which are sent some every `cycle` days.
    """

    members: tuple[Member, ...]
    trip: int
    cycle: int
