"""What a list's rows add up to: its tables, its totals, its warnings and its notes."""

import datetime
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from forebuy.messages import Message, Wording
from forebuy.messages.orders import OrderTotals
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.listing import attention, offers, suppliers, tables
from forebuy.orders.listing.attention import Concern, concerns
from forebuy.orders.listing.effects import effect_notes
from forebuy.orders.listing.exceptions import shortened
from forebuy.orders.listing.last_week import LastWeekTables, tables_of
from forebuy.orders.memory.comparing import Comparison
from forebuy.orders.rows import Row

# A warning of many items is about the export.
_MOST_COMMON, _COMMON_SHARE = 3, 0.25


@dataclass(frozen=True, eq=False, repr=False)
class Listing:
    """The final rows of a list. Settings that its messages name are put in a front end's words."""

    budget: float | None
    _exports: Exports
    _rows: Sequence[Row]
    _wording: Wording

    @property
    def date(self) -> datetime.date:
        """The day on which to order."""
        return self._exports.date

    @cached_property
    def orders(self) -> pd.DataFrame:
        """Every line, in the stock sheet's order, with a quantity of 0 if none is to be ordered."""
        return tables.orders(self._rows, self._wording)

    @cached_property
    def suppliers(self) -> pd.DataFrame:
        """Each supplier that gets an order, or whose order waits or is not yet due."""
        return suppliers.table(self._rows)

    @cached_property
    def transfers(self) -> pd.DataFrame:
        """What each depot sends its shops today."""
        return tables.transfers(self._rows)

    @cached_property
    def attention(self) -> pd.DataFrame:
        """What a buyer should look at, the most money first."""
        return attention.table(self._concerns, self._wording)

    @cached_property
    def exceptions(self) -> pd.DataFrame:
        """`attention` as people read it, with many entries of one kind as one."""
        return attention.table(shortened(self._concerns, len(self._exports.lines)), self._wording)

    @cached_property
    def prices(self) -> pd.DataFrame:
        """Suggested selling prices. The orders count on them only if they were accepted."""
        return offers.prices(self._rows)

    @cached_property
    def cost_changes(self) -> pd.DataFrame:
        """What the offers change, with the old cost beside the new."""
        return offers.cost_changes(self._exports)

    @cached_property
    def buy_ahead(self) -> pd.DataFrame:
        """The lines that buy beyond their need for the price, today or on a later order day."""
        return offers.buy_ahead(self._rows)

    @cached_property
    def accounts(self) -> pd.DataFrame:
        """What became of each file's rows and units. "read" is the sum of the others."""
        return tables.accounts(self._exports.taken)

    @cached_property
    def last_week(self) -> LastWeekTables | None:
        """This list beside the one that its archive remembered, if there was one."""
        return tables_of(self._comparison)

    @cached_property
    def total_value(self) -> float:
        """The goods, without freight."""
        return round(math.fsum(row.value or 0.0 for row in self._rows), 6)

    @property
    def freight(self) -> float:
        """What the suppliers charge on top."""
        return float(self.suppliers["freight"].sum())

    @property
    def over_budget(self) -> float:
        """What goods and freight take beyond the budget, which only the buyer's changes can do."""
        over = 0.0 if self.budget is None else self.total_value + self.freight - self.budget
        return over if over > 1e-5 else 0.0

    @property
    def failed(self) -> int:
        """The number of lines that could not be planned."""
        return sum(bool(row.error) for row in self._rows)

    @cached_property
    def warnings(self) -> tuple[Message, ...]:
        """What to check before sending the orders."""
        found = (*self._own_warnings(), *self._comparison.warnings(), *self._exports.warnings)
        return tuple(each.worded(self._wording) for each in found)

    @property
    def notes(self) -> tuple[Message, ...]:
        """The defaults, what each column was taken for, what was filled in, and the events."""
        found = (
            *filter(None, [self._comparison.verdict]),
            *self._exports.notes,
            *effect_notes(self._rows),
        )
        return tuple(each.worded(self._wording) for each in found)

    @cached_property
    def _concerns(self) -> list[Concern]:
        return concerns(self._rows, self._exports, self._comparison.doubts)

    @cached_property
    def _comparison(self) -> Comparison:
        return Comparison(self._exports, self._rows)

    def _own_warnings(self) -> Iterator[Message]:
        rows, budget = self._rows, self.budget
        if unpriced := sum(row.value is None for row in rows):
            leaves = "total leaves" if budget is None else "total and the budget leave"
            yield OrderTotals.no_cost(count=unpriced, leaves=leaves)
        said = Counter(each for row in rows if row.valuation for each in row.valuation.warnings)
        for message, count in said.most_common(_MOST_COMMON):
            if count >= _COMMON_SHARE * len(rows):
                yield OrderTotals.many_lines(count=count, message=message)
        if over := self.over_budget:
            yield OrderTotals.over_budget(over=over)
        yield from suppliers.below_minimum(rows)
