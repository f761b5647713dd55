"""One price that a supplier offers, and what the other exports know of its item."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from forebuy.files.buying.terms import LeadRange
from forebuy.files.units import Stocked


class Known(NamedTuple):
    """An item as the other exports have it. Its `costs` are in our money, by supplier.

    Its own supplier's is under "", and another's under the name in lower case. The stock sheet
    stated its own in `currency`, and has it in these `groups`, such as its category.
    """

    item: str
    supplier: str
    costs: dict[str, float]
    stocked: Stocked
    currency: str
    groups: tuple[str, ...]


class Buyer(Protocol):
    """What a file of offers is read against. `suppliers` are the names that the exports have."""

    suppliers: set[str]

    def by_code(self, labels: Sequence[str]) -> list[str]:
        """The item that has each label as its code, barcode or name; "" for none."""

    def by_supplier_code(self, label: str, supplier: str) -> tuple[str, str]:
        """The item and the supplier that have this code; "" for none. `supplier` may be ""."""

    def known(self, item: str) -> Known:
        """One of the items."""

    def items_of(self, supplier: str) -> list[str]:
        """Those that it supplies; or all, for ""."""

    def supplier(self, name: str) -> str:
        """As the other exports spell it."""

    def supplier_in(self, text: str) -> str:
        """The one supplier that `text` names, or ""."""

    def rates(self, currencies: Sequence[str], suppliers: Sequence[str]) -> list[float | None]:
        """Our money for one of each currency, or else of each supplier's."""


class Span(NamedTuple):
    """The first and the last day of an order that gets an offer. Either may be open."""

    first: datetime.date | None = None
    last: datetime.date | None = None

    def has_begun(self, today: datetime.date) -> bool:
        """Whether its first day is not still to come."""
        return (self.first or today) <= today

    def filled(self, other: "Span") -> "Span":
        """With the days of `other` where it has none."""
        return Span(self.first or other.first, self.last or other.last)


class Offer(NamedTuple):
    """A `cost` in our money for a unit of stock, in an order of at least `least` units.

    It holds for orders from the `first` day to the `last`; either may be open. The `supplier` is
    "" if it is the item's own. If it was stated as a change, `factor` is the new cost over the
    old. It stands in the `row` of the `file`, in this `currency` and under the supplier's `code`.
    Only the first `most` units of an order get it, and its goods may have a day when they `expire`.
    """

    item: str
    supplier: str
    cost: float
    least: float = 0.0
    first: datetime.date | None = None
    last: datetime.date | None = None
    factor: float | None = None
    pack_size: float | None = None
    lead_days: LeadRange | None = None
    file: str = ""
    row: int = 0
    most: float | None = None
    expire: datetime.date | None = None
    currency: str = ""
    code: str = ""

    def holds_on(self, day: datetime.date) -> bool:
        """Whether an order on that day gets it."""
        return (self.first or day) <= day <= (self.last or day)
