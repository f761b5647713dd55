"""The quantities that the buyer typed. They are kept as typed, also where they cannot be used."""

import datetime
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from forebuy.app.typed import read_number
from forebuy.errors import InputError
from forebuy.messages.sharing import Sharing
from forebuy.orders.edits import LineKey
from forebuy.orders.result import OrderList


@dataclass
class Hand:
    """`typed` has each line's text, which is empty if the advice was asked back.

    `days` has the day of the list in which each was typed.
    """

    typed: dict[LineKey, str] = field(default_factory=dict)
    days: dict[LineKey, datetime.date] = field(default_factory=dict)

    def enter(self, key: LineKey, text: str, day: datetime.date) -> None:
        """Take what was typed for a line."""
        self.typed[key], self.days[key] = text.strip(), day

    def quantities(self, restored: Mapping[LineKey, float]) -> dict[LineKey, float]:
        """Those that are clear numbers, over those that an archive has `restored`."""
        found = {key: units for key, units in restored.items() if key not in self.typed}
        for key, text in self.typed.items():
            with suppress(InputError):
                found[key] = read_number(text)
        return found

    def refusals(self, orders: OrderList) -> dict[LineKey, str]:
        """Why a line of `orders` does not have the quantity that its field shows."""
        errors = {
            key: InputError(why.facts["cause"], why.facts["remedy"])
            for key, (_, why) in orders._unused.items()
            if Sharing.hand_refused.made(why)
        }
        for key, text in self.typed.items():
            try:
                read_number(text or "0")
            except InputError as error:
                errors[key] = error
        return {key: str(error)[0].upper() + str(error)[1:] for key, error in errors.items()}

    def of_other_days(self, day: datetime.date) -> list[LineKey]:
        """Those that were typed in the list of another day."""
        return [key for key, text in self.typed.items() if text and self.days[key] != day]
