"""The scenario that every item of a list starts from: safe defaults, under the user's own."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from forebuy.documents.layouts import layout_named
from forebuy.documents.purchase_order import Buyer
from forebuy.errors import InputError
from forebuy.files.schemas.choices import KEYS
from forebuy.fit.demand.options import DemandOptions
from forebuy.items.base import Base, BaseSource, check_known, read_base, table_in
from forebuy.messages import Mention, Message, Text, joined
from forebuy.messages.figures import number, percent
from forebuy.messages.orders import OrderAssumed
from forebuy.model import PERIODS_PER_YEAR, End, Period, Spot, Stock, set_dotted
from forebuy.model.timing import in_periods
from forebuy.scenario.dating import checked_timing, stated_date
from forebuy.scenario.keys import with_holidays
from forebuy.store.bundle import histories

FILL_RATE = 0.95
YEARLY_HOLDING = 0.25
LEAD_DAYS = 14.0
MOST_YEARS = 2
"""The default target is not chased beyond holding the sales of this many years."""
SHORTAGE_KEYS = ("fill_rate", "service_level", "shortage_cost", "shortage_rate")

_PLANNED_AHEAD = "13 weeks"
_FEWEST_PERIODS_AHEAD = 4


@dataclass(frozen=True)
class Settings:
    """The `base` scenario, and the choices of reading that its [demand] table made."""

    base: Base
    period: Period
    date: datetime.date | None
    read: dict[str, Any]
    note: Message
    warnings: Sequence[Message]
    is_target_assumed: bool
    obsolescence: float = 0.0
    buyer: Buyer = field(default_factory=Buyer)
    layout: str | None = None
    accepts_prices: bool = False

    def with_buyer(self, table: Mapping[str, Any]) -> "Settings":
        """With another [buyer], which no quantity depends on."""
        buyer, layout = _buyer({"buyer": table})
        return replace(self, buyer=buyer, layout=layout)

    @property
    def currency(self) -> str:
        """Empty unless the settings name one."""
        return str(self.base.tables.get("currency", ""))

    @property
    def files(self) -> list[Path]:
        """The settings' own file, and those that they name."""
        named = map(self.base.locate, filter(None, histories(self.base.tables).values()))
        return [*filter(None, [self.base.file]), *named]

    def get(self, table: str, key: str) -> Any:
        """A value of the base, or None."""
        return self.base.tables.get(table, {}).get(key)

    @property
    def days_a_period(self) -> float:
        """The length of a period."""
        return 1 / in_periods("1 day", self.period)

    def opening(self, today: datetime.date) -> tuple[bool, ...]:
        """The periods from `today` in which orders are taken, as a repeating list."""
        spot = Spot(open=self.get("spot", "open"))
        if spot.opens_by_weekday and self.period != "day":
            remedy = Text("Give ", Mention("key", "period", '"day"'), ", or suppliers' order days.")
            raise InputError("weekdays need daily periods", remedy, "spot.open", self.base.name)
        return spot.opening(today.weekday())

    def periods_in(self, days: float) -> int:
        """`days` rounded up to whole periods."""
        return math.ceil(days / self.days_a_period - 1e-9)

    @property
    def lead_days(self) -> list[float]:
        """The equally likely lead times that the settings state, if any."""
        one, several = self.get("spot", "lead_time"), self.get("spot", "lead_time_samples")
        return [self._in_days(each) for each in several or [one] if each is not None]

    @property
    def shelf_life(self) -> float:
        """In days; infinite unless the settings state one."""
        stated = self.get("stock", "shelf_life")
        return math.inf if stated is None else self._in_days(stated)

    @property
    def target(self) -> float | None:
        """The fill rate or the service level, if one takes the place of a cost of shortage."""
        stated = self.get("stock", "fill_rate") or self.get("stock", "service_level")
        return float(stated) if stated else None

    def _in_days(self, duration: float | str) -> float:
        if isinstance(duration, str):
            return in_periods(duration, "day")
        return duration * self.days_a_period

    def horizon(self, lead_days: float, order_days: Sequence[int]) -> int | Literal["endless"]:
        """The stated horizon, unless the first order could not arrive within it."""
        lead_time = self.periods_in(lead_days + order_days[0])
        stated: int | Literal["endless"] = self.base.tables.get("horizon", 0)
        if isinstance(stated, str) or stated > lead_time:
            return stated
        ahead = math.ceil(in_periods(_PLANNED_AHEAD, self.period))
        return lead_time + max(ahead, _FEWEST_PERIODS_AHEAD, self.periods_in(order_days[-1]))


def read_settings(source: BaseSource | Base | None) -> Settings:
    """The base, checked as far as it can be without an item."""
    base = read_base({} if source is None else source, check_settings)
    try:
        return _completed(base)
    except InputError as error:
        raise error.in_file(base.name) from None


def check_settings(tables: Mapping[str, Any]) -> None:
    """Refuse a key that is neither a scenario's nor the order list's own."""
    _buyer(tables)
    tables = {name: each for name, each in tables.items() if name != "buyer"}
    has_own = "obsolescence" in table_in(tables, "stock")
    check_known(set_dotted(tables, {"stock.obsolescence": None}) if has_own else tables)


def _completed(base: Base) -> Settings:
    tables = {"period": "week", **base.tables}
    for name in ("now", "cost", "demand", "price", "stock", "spot", "end"):
        if not isinstance(tables.get(name, {}), Mapping):
            raise InputError(
                "this is not a table",
                Text("Write its keys under ", Mention("table", name), "."),
                name,
            )
    period = checked_timing({"horizon": 1, **tables}).period or "week"
    stock, demand = tables.get("stock", {}), tables.get("demand", {})
    changes: dict[str, Any] = dict.fromkeys(("now.inventory", "now.by_age", "now.on_order", "name"))
    changes["stock.obsolescence"], obsolescence = None, _obsolescence(stock)
    changes["buyer"], buyer = None, _buyer(tables)
    if is_assumed := not stock.keys() & set(SHORTAGE_KEYS):
        changes["stock.fill_rate"] = FILL_RATE
    if not stock.keys() & {"holding_cost", "holding_rate"}:
        changes["stock.holding_rate"] = YEARLY_HOLDING / PERIODS_PER_YEAR[period]
    read = {f"sales.{key}": demand[key] for key in demand if f"sales.{key}" in KEYS}
    fitting = {key: demand[key] for key in demand if key in DemandOptions.model_fields}
    unused = [f"demand.{k}" for k in demand if k not in fitting and f"sales.{k}" not in read]
    unused += [name for name in ("forward", "contract") if name in tables]
    fitting = with_holidays(fitting, tables)
    changes |= {"demand": fitting, "holidays": None, "forward": None, "contract": None}
    tables = set_dotted(tables, changes)
    for name, part in {"stock": Stock, "spot": Spot, "end": End, "demand": DemandOptions}.items():
        try:
            part(**tables.get(name, {}))
        except InputError as error:
            raise error.but(key=f"{name}.{error.key}".rstrip(".")) from None
    keys = joined((Mention("key", key) for key in unused), ", ")
    warnings = [OrderAssumed.unused_settings(keys=keys)] if unused else []
    note = OrderAssumed.settings(aims=_in_words(tables, period, is_assumed))
    base = Base(tables, base.file)
    return Settings(
        base, period, stated_date(tables), read, note, warnings, is_assumed, obsolescence, *buyer
    )


def _buyer(tables: Mapping[str, Any]) -> tuple[Buyer, str | None]:
    """With the layout of their purchase orders. A text may also be a list of its lines."""
    stated, remedy = tables.get("buyer") or {}, "Its keys are name, address, email and layout."
    if not isinstance(stated, Mapping):
        raise InputError("this is not a table", remedy, "buyer")
    found = {}
    for key, value in stated.items():
        if key not in (*Buyer._fields, "layout"):
            raise InputError("there is no such key", remedy, f"buyer.{key}")
        lines = value if isinstance(value, list | tuple) else [value or ""]
        if not all(isinstance(line, str) for line in lines):
            raise InputError("this is not text", "Put it in quotes.", f"buyer.{key}")
        found[key] = "\n".join(lines).strip()
    try:
        layout_named(layout := found.pop("layout", "") or None)
    except InputError as error:
        raise error.but(key="buyer.layout") from None
    return Buyer(**found), layout


def _obsolescence(stock: Mapping[str, Any]) -> float:
    chance = stock.get("obsolescence", 0.0)
    if isinstance(chance, bool) or not isinstance(chance, int | float) or not 0 <= chance < 1:
        cause = f"{repr(chance)[:40]} is not a chance from 0 to below 1"
        raise InputError(cause, "For 10% a year, give 0.1.", "stock.obsolescence")
    return float(chance)


def _in_words(tables: Mapping[str, Any], period: Period, is_assumed: bool) -> str:
    stock, cost = Stock(**tables["stock"]), tables.get("cost", {})
    if stock.target:
        aim = f"a {stock.target[0].replace('_', ' ')} of {number(100 * stock.target[1])}%"
    else:
        aim = "the stated cost of a shortage"
    if is_assumed:
        aim += f", on at most {MOST_YEARS} years' sales in stock"
    yearly = percent(stock.holding_rate * PERIODS_PER_YEAR[period], 0)
    holding = "as stated" if stock.holding_cost else f"{yearly} of its cost a year"
    moves = "history" in cost or cost.get("model", "constant") != "constant"
    parts = (
        f"an order every {period}, unless the supplier has order days",
        f"{aim}, unless the stock sheet gives a target",
        "prices as the settings allow" if tables.get("price") else "present prices kept",
        "the cost as the settings expect it" if moves else "no bet on the cost",
        f"holding stock costs {holding}",
        "a sale is lost if stock is out"
        if stock.shortage == "lost"
        else "customers wait if need be",
    )
    return "; ".join(parts)
