"""A line of a stock sheet, and how the rows of one item add up to it."""

import datetime
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from itertools import compress
from statistics import median_high
from typing import Any

from forebuy.files.buying.order_days import OrderDays
from forebuy.files.buying.terms import LeadRange
from forebuy.files.units import COUNT, Unit
from forebuy.messages import Message

_FIGURES = (
    *("lead_days", "unit_cost", "valued_at", "price", "pack_size", "min_order"),
    *("service_level", "fill_rate", "shelf_life", "order_days", "volume", "weight"),
)
_BY_PLACE = ("min_stock", "max_stock", "forecast")
_QUANTITIES = ("on_hand", "expired", "on_order", "pack_size", "min_order", *_BY_PLACE)
_PER_UNIT = ("unit_cost", "valued_at", "price", "volume", "weight")
_LABELS = (
    *("description", "supplier", "supplier_code", "currency", "replaced_by", "like_item"),
    *("unit_name", "purchase_unit", "supplied_from"),
)


class Hold(Enum):
    """Why an item is not to be ordered."""

    DISCONTINUED = "discontinued"
    BLOCKED = "blocked"
    REPLACED = "replaced"
    KIT = "kit"
    SERVICE = "service"


@dataclass(frozen=True)
class StockLine:
    """An item in one place. A figure that is not given is None, and quantities are in its `unit`.

    `valued_at` is the stock's value over its units. `aliases` are its barcode and the like, and
    `groups` its category and its brand.

    If it `counts_orders`, `on_hand` includes what is on order. `fault` is why it cannot be used.
    `forecast` is the buyer's own units a week: the average of a year if it `is_forecast_yearly`.
    `batches` are the last day and the units of those parts of `on_hand` that have a date, and
    `expired` units are no part of it. `shelf_life` is in days.
    `volume` and `weight` are a unit's cubic metres and kilos. `others` are the rows that
    repeat its stock for other suppliers. `unit_name` and `purchase_unit` are as typed.
    """

    item: str
    shop: str = ""
    description: str = ""
    supplier: str = ""
    supplier_code: str = ""
    aliases: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    row: int = 0
    unit: Unit | None = None
    unit_name: str = ""
    purchase_unit: str = ""
    on_hand: float = 0.0
    counts_orders: bool = False
    on_order: float = 0.0
    due: datetime.date | None = None
    lead_days: LeadRange | None = None
    order_days: OrderDays | None = None
    shelf_life: float | None = None
    batches: tuple[tuple[datetime.date, float], ...] = ()
    expired: float = 0.0
    unit_cost: float | None = None
    valued_at: float | None = None
    currency: str = ""
    price: float | None = None
    pack_size: float | None = None
    min_order: float | None = None
    volume: float | None = None
    weight: float | None = None
    service_level: float | None = None
    fill_rate: float | None = None
    min_stock: float | None = None
    max_stock: float | None = None
    hold: Hold | None = None
    replaced_by: str = ""
    forecast: float | None = None
    is_forecast_yearly: bool = False
    like_item: str = ""
    supplied_from: str = ""
    doubts: tuple[Message, ...] = ()
    fault: str = ""
    others: tuple["StockLine", ...] = ()

    def counted_in(self, unit: Unit, factor: float) -> "StockLine":
        """In a smaller unit, of which `factor` make its own. Dozens are still bought whole."""
        pack = self.pack_size or (1.0 if unit.dimension == COUNT else None)
        batches = tuple((day, units * factor) for day, units in self.batches)
        others = tuple(each.counted_in(unit, factor) for each in self.others)
        line = replace(self, unit=unit, pack_size=pack, batches=batches, others=others)
        scales = dict.fromkeys(_QUANTITIES, factor) | dict.fromkeys(_PER_UNIT, 1 / factor)
        stated = {name: each for name in scales if (each := getattr(line, name))}
        return replace(line, **{name: each * scales[name] for name, each in stated.items()})


def added_up(lines: Sequence[StockLine], are_places: bool) -> StockLine:
    """One line for several places, or for the bins or batches of one, in whatever order they come.

    A figure that is the same in each bin is the item's own, and counts once.
    """
    first, *others = lines
    if not others:
        return first

    def stated(name: str) -> list[Any]:
        return sorted(each for line in lines if (each := getattr(line, name)) not in (None, ""))

    def total(figures: Sequence[float]) -> float:
        return sum(figures if are_places or len(set(figures)) > 1 else figures[:1])

    dues = [line.due for line in lines if line.on_order]
    holds = {line.hold for line in lines}
    changes: dict[str, Any] = {name: median_high(stated(name) or [None]) for name in _FIGURES}
    changes |= {name: total(stated(name)) or None for name in _BY_PLACE}
    changes |= {name: next(iter(stated(name)), "") for name in _LABELS}
    return replace(
        first,
        **changes,
        on_hand=sum(stated("on_hand")),
        batches=tuple(sorted(each for line in lines for each in line.batches)),
        expired=sum(stated("expired")),
        on_order=total(stated("on_order")),
        due=max(stated("due"), default=None) if all(dues) else None,
        hold=None if None in holds else next(each for each in Hold if each in holds),
        aliases=tuple(dict.fromkeys(each for line in lines for each in line.aliases)),
        doubts=tuple(dict.fromkeys(each for line in lines for each in line.doubts)),
        others=tuple(each for line in lines for each in line.others),
        fault=next((line.fault for line in lines if line.fault), ""),
    )


def grouped(keys: Iterable[Hashable], among: Iterable[bool] | None = None) -> list[list[int]]:
    """The places of each key that is `among` those wanted, in the order of their first."""
    groups = defaultdict(list)
    for at, key in enumerate(keys) if among is None else compress(enumerate(keys), among):
        groups[key].append(at)
    return list(groups.values())
