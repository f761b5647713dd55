"""One price that a supplier offers, and what the other exports know of its item."""

import datetime
from typing import NamedTuple

from forebuy.files.buying.terms import LeadRange
from forebuy.files.units import Stocked


class Known(NamedTuple):
    """An item as the other exports have it. Its `costs` are in our money, by supplier.

    Its own supplier's is under "", and another's under the name in lower case.
    """

    item: str
    supplier: str
    costs: dict[str, float]
    stocked: Stocked


class Offer(NamedTuple):
    """A `cost` in our money for a unit of stock, in an order of at least `least` units.

    It holds for orders from the `first` day to the `last`; either may be open. The `supplier` is
    "" if it is the item's own. If it was stated as a percentage, `factor` is the new cost over
    the old. `place` is that of its row in the table of the file `source`.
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
    source: str = ""
    place: int = 0

    def holds_on(self, day: datetime.date) -> bool:
        """Whether an order on that day gets it."""
        return (self.first or day) <= day <= (self.last or day)
