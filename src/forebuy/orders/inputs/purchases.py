"""What a purchase ledger adds to a stock sheet: suppliers, their lead times and the last costs."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from forebuy.errors import InputError, reworded
from forebuy.files.buying.choices import NONE, Choices
from forebuy.files.buying.columns import Taken
from forebuy.files.remarks import remarks_under, settings_under
from forebuy.files.tables import LedgerColumns, Source
from forebuy.messages import Mention
from forebuy.orders.inputs.codes import Codes
from forebuy.scenario.series import read_ledger


class Bought(NamedTuple):
    """An item's last supplier, and its dated unit costs if it has any."""

    supplier: str = ""
    costs: pd.Series | None = None


class Purchases:
    """`lead_days` has each supplier's usual time, under the name in lower case."""

    def __init__(self, source: Source, choices: Choices) -> None:
        named = [choices.column(role) for role in ("cost", "quantity", "item", "supplier")]
        columns = LedgerColumns(*(None if name == NONE else name for name in named))
        with settings_under("purchases"):
            try:
                self._ledger = ledger = read_ledger(source, choices.options, columns)
            except InputError as error:
                raise error.but(remedy=reworded(error.remedy, _as_choice)) from None
        self.codes = Codes(ledger.items)
        self.lead_days = {each.supplier.casefold(): each.days for each in ledger.lead_times}
        roles = ledger.roles
        found = {
            "item": next(iter(roles.items), None),
            "supplier": roles.supplier,
            "quantity": roles.quantity,
            "cost": roles.price or roles.amount,
        }
        notes = tuple(note for note in ledger.notes if not note.startswith("In the costs, read"))
        headed = {role: name for role, name in found.items() if name}
        dated = dict(zip(["date"], ledger._table.date_columns(), strict=False))
        taken = Taken.of(ledger._table, dated | headed, notes, ledger.warnings)
        self.taken = remarks_under("purchases", taken)
        self._found: dict[str, Bought] = {}

    def of(self, item: str, rivals: Codes) -> Bought:
        """The purchases of `item`, one of the stock sheet's `rivals`."""
        if (code := self.codes.find(item, rivals)) is None:
            return Bought()
        if code not in self._found:
            costs = None
            with suppress(InputError):  # Its lines are in two units or currencies.
                reading = self._ledger.reading(code, exact=True)
                paid = reading.values[reading.values > 0]
                costs = paid if len(paid) and not reading.obstacle else None
            self._found[code] = Bought(self._ledger.last_supplier(code), costs)
        return self._found[code]


def _as_choice(mention: Mention) -> Mention | None:
    return mention._replace(name="cost_column") if mention.name == "column" else None
