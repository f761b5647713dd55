"""The whole planning problem."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PlainValidator, StrictStr, model_validator

from forebuy.errors import InputError
from forebuy.model.base import Array, NonNegative, Part, Positive, in_period
from forebuy.model.consistency import check_consistency
from forebuy.model.costs import ChainCost, ConstantCost, CostTable
from forebuy.model.demand import DemandTable, FixedDemand
from forebuy.model.price import Price
from forebuy.model.stock import End, Now, Stock
from forebuy.model.supply import Contract, Forward, Spot

MAX_HORIZON = 10_000

Period: TypeAlias = Literal["day", "week", "month", "quarter"]
PERIODS_PER_YEAR: dict[str, int] = {"day": 365, "week": 52, "month": 12, "quarter": 4}


def checked_horizon(value: Any) -> int | str:
    """A whole number of periods within the limit, or "endless"."""
    if isinstance(value, str) and value == "endless":
        return value
    is_number = isinstance(value, int | float | np.integer) and not isinstance(value, bool)
    if not is_number or not 1 <= value <= MAX_HORIZON or value != int(value):
        raise InputError(
            f"{repr(value)[:40]} is not a usable horizon",
            f'Give a whole number of periods from 1 to the limit of {MAX_HORIZON}, or "endless".',
        )
    return int(value)


class Problem(Part):
    """Everything that a policy depends on. The fields are the scenario file's keys and tables.

    Each table may be given as its class or as a plain dict.
    """

    name: StrictStr = ""
    unit: StrictStr = ""
    currency: StrictStr = ""
    period: Period | None = None
    horizon: Annotated[int | Literal["endless"], PlainValidator(checked_horizon)]
    discount: Positive | None = None
    annual_interest: NonNegative | None = None
    now: Now = Now()
    cost: CostTable
    demand: DemandTable
    price: Price | None = None
    stock: Stock = Stock()
    spot: Spot = Spot()
    forward: Forward | None = None
    contract: Contract | None = None
    end: End = End()

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_consistency(self)
        return self

    @property
    def periods(self) -> int | None:
        """The number of periods, or None if the horizon is endless."""
        return self.horizon if isinstance(self.horizon, int) else None

    @property
    def date(self) -> datetime.date:
        """The day that period 0 is planned on: `now.date`, or else today."""
        return self.now.date or datetime.date.today()

    @property
    def varies_by_period(self) -> bool:
        return super().varies_by_period or self.cost.varies_by_period

    @property
    def discount_factor(self) -> float:
        """What money a period from now is worth today (α). It is 1 if nothing says otherwise."""
        if self.annual_interest is not None and self.period is not None:
            return float((1 + self.annual_interest) ** (-1 / PERIODS_PER_YEAR[self.period]))
        return self.discount or 1.0

    @property
    def maximises_average(self) -> bool:
        """Whether profit is an average per period: an endless horizon with no discount."""
        return self.periods is None and self.discount_factor == 1

    @property
    def cost_now(self) -> float:
        """Today's spot cost."""
        if self.now.cost is not None:
            return self.now.cost
        if isinstance(self.cost, ConstantCost | ChainCost) and len(self.cost.levels_in(0)) == 1:
            return float(self.cost.levels_in(0)[0])
        raise InputError("missing", "Give today's spot cost.", "now.cost")

    @property
    def loses_sales(self) -> bool:
        """Whether unmet demand is lost instead of waiting."""
        return self.stock.shortage == "lost"

    @property
    def price_is_free(self) -> bool:
        """Whether there is a price to choose, and demand responds to it."""
        responds = not isinstance(self.demand, FixedDemand)
        return responds and self.price is not None and self.price.is_free

    def price_bounds(self, cost: ArrayLike) -> tuple[Array, Array]:
        """The lowest and the highest allowed price at each spot cost."""
        if self.price is None:
            return np.zeros(np.shape(cost)), np.zeros(np.shape(cost))
        return self.price.bounds(cost)

    def list_price(self, cost: ArrayLike, period: int) -> Array:
        """The allowed price that earns most on units bought at `cost` (Theorem 4a)."""
        low, high = self.price_bounds(cost)
        return np.minimum(np.maximum(self.demand.best_price(cost, period), low), high)

    def can_preorder(self, period: int) -> bool:
        """Whether a pre-order can be placed in `period`."""
        is_last = self.periods is not None and period >= self.periods - 1
        return self.forward is not None and self.forward.is_open and not is_last

    def delivery(self, period: int) -> float:
        """What the contract delivers at the start of `period`."""
        return in_period(self.contract.quantity, period) if self.contract else 0.0

    def contract_payment(self, period: int) -> float:
        """What that delivery costs."""
        unit_cost = in_period(self.contract.unit_cost, period) if self.contract else 0.0
        return unit_cost * self.delivery(period)

    def to_dict(self) -> dict[str, Any]:
        """The problem as a scenario's plain tables; `Problem(**tables)` builds it again."""
        tables: dict[str, Any] = _plain(self)
        return tables

    def with_values(self, changes: Mapping[str, Any]) -> Problem:
        """A checked copy with values changed by dotted key, like `now.inventory`."""
        return Problem(**set_dotted(self.to_dict(), changes))


def set_dotted(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of nested `tables` with values set by dotted key. None removes a key."""
    changed = dict(tables)
    for dotted, value in changes.items():
        key, _, rest = dotted.partition(".")
        if rest:
            inner = changed.get(key, {})
            if not isinstance(inner, Mapping):
                raise InputError(f"{key} is not a table", "Check the key's spelling.", dotted)
            changed[key] = set_dotted(inner, {rest: value})
        elif value is None:
            changed.pop(key, None)
        else:
            changed[key] = value
    return changed


def _plain(value: Any) -> Any:
    if isinstance(value, Part):
        return {key: _plain(inner) for key, inner in value if inner is not None}
    if isinstance(value, datetime.date):
        return value.isoformat()
    return [_plain(inner) for inner in value] if isinstance(value, tuple) else value
