"""What a purchase ledger adds to a stock sheet: suppliers, their lead times and the last costs."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import pandas as pd

from forebuy.errors import InputError
from forebuy.files.buying.choices import NONE, Choices
from forebuy.files.buying.columns import Taken
from forebuy.files.remarks import remarks_under, settings_under
from forebuy.files.tables import LedgerColumns, Source
from forebuy.items.codes import Codes
from forebuy.messages import Mention, Message
from forebuy.messages.exports import LedgerFile
from forebuy.messages.orders import OrderExports
from forebuy.scenario.series import read_ledger


class Bought(NamedTuple):
    """An item's last supplier, and its dated unit costs or the `fault` that leaves it none."""

    supplier: str = ""
    costs: pd.Series | None = None
    fault: Message | None = None


class PurchaseLedger:
    """`lead_days` has each supplier's usual time, under the name in lower case."""

    def __init__(self, source: Source, choices: Choices) -> None:
        named = [choices.column(role) for role in ("cost", "quantity", "item", "supplier")]
        columns = LedgerColumns(*(None if name == NONE else name for name in named))
        with _as_choices():
            self._ledger = ledger = read_ledger(source, choices.options, columns)
        self.codes = Codes(ledger.items)
        self.lead_days = {each.supplier.casefold(): each.days for each in ledger.lead_times}
        roles = ledger.roles
        found = {
            "item": next(iter(roles.items), None),
            "supplier": roles.supplier,
            "quantity": roles.quantity,
            "cost": roles.price or roles.amount,
        }
        notes = tuple(note for note in ledger.notes if not LedgerFile.columns_read.made(note))
        headed = {role: name for role, name in found.items() if name}
        dated = dict(zip(["date"], ledger.table.date_columns(), strict=False))
        taken = Taken.of(ledger.table, dated | headed, notes, ledger.warnings)
        self.taken = remarks_under("purchases", taken)
        self._found: dict[str, Bought] = {}

    def of(self, item: str, rivals: Codes) -> Bought:
        """The purchases of `item`, one of the stock sheet's `rivals`."""
        if (code := self.codes.find(item, rivals)) is None:
            return Bought()
        if code not in self._found:
            self._found[code] = self._bought(code)
        return self._found[code]

    def _bought(self, code: str) -> Bought:
        supplier = self._ledger.last_supplier(code)
        try:
            with _as_choices():
                reading = self._ledger.reading(code, exact=True)
                if reading.obstacle:
                    raise reading.obstacle.but()
        except InputError as error:
            return Bought(supplier, fault=OrderExports.unusable_purchases(why=error.text))
        paid = reading.values[reading.values > 0]
        return Bought(supplier, paid if len(paid) else None)


@contextmanager
def _as_choices() -> Iterator[None]:
    """The ledger's settings, in an error raised inside, as the choices of an order list."""
    with settings_under("purchases"):
        try:
            yield
        except InputError as error:
            raise error.worded(_as_choice) from None


def _as_choice(mention: Mention) -> Mention | None:
    return mention._replace(name="cost_column") if mention.name == "column" else None
