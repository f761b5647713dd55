"""The cells of a buyer's table, where a bad one fails its own row and no other."""

import math
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from forebuy.errors import InputError
from forebuy.files.buying.order_days import OrderDays, order_days_in
from forebuy.files.buying.terms import LeadRange
from forebuy.files.schemas.figures import Figures, figures, texts
from forebuy.files.schemas.match import Match, Term
from forebuy.files.schemas.schema import explains
from forebuy.files.tables.cells import Mask, is_error, is_missing
from forebuy.files.tables.options import NONE
from forebuy.files.units import DAYS_IN, duration_in, time_unit
from forebuy.files.vocabulary import phrase, says
from forebuy.messages import Message, Text, joined, setting
from forebuy.messages.days import Keeping
from forebuy.messages.exports import BuyingFile
from forebuy.messages.tables import TableCells
from forebuy.model import Array

_MOST_WEEKS = 26
_MOST_STATUSES = 8
_NO_ORDER_DAYS = (
    '"{cell}" is neither weekdays, like "Mon; Thu", nor a cycle, like "every 4 weeks", so it was '
    "not used"
)
_OF_THE_ROW = "status item stock batch purchase order document"
_UNDERSTOOD = (
    *("usable", "active", "available", "open", "order", "ordered", "on_order", "partly", "done"),
    *("received", "shipped", "delivery", "billed", "payment", "on_hand", "stock", "stockout"),
    *("backorder", "reorder", "reserved", "yes", "no", "other", "actual"),
)


class Cells:
    """`faults` say why a row cannot be used, and `doubts` what to check in it, by its place."""

    def __init__(self, match: Match) -> None:
        self.match, self.table = match, match.table
        self.faults: dict[int, str] = {}
        self.doubts: dict[int, list[Message]] = defaultdict(list)

    def figures(self, role: str, terms: list[Term] | None = None, is_vital: bool = True) -> Figures:
        """The role's figures. One that cannot be read fails its row if it `is_vital`."""
        read = figures(self.match, role, terms)
        self.table.withdraw(TableCells.mixed_units)
        self.blame(role, read.unreadable, '"{cell}" is not a number', is_vital)
        if (low := self.match.schema.roles[role].low) is not None:
            words = self.match.schema.roles[role].in_words
            self.blame(role, read.values < low, f"the {words} cannot be below {low:g}", is_vital)
        return read

    def blame(self, role: str, bad: Mask, cause: str, is_vital: bool = True) -> None:
        """Give each `bad` row this fault, or this doubt. `{cell}` in `cause` is the cell's text."""
        table, cells = self.table, texts(self.match, role) if bad.any() else []
        for at in np.flatnonzero(bad).tolist():
            place = table.place(self.match.heading(role), table.rows[at])
            error = InputError(cause.format(cell=cells[at][:40]), "Correct it.", place, table.name)
            if is_vital:
                self.faults.setdefault(at, str(error))
            else:
                self.doubts[at].append(BuyingFile.cell_unused(why=str(error)))

    def lead_days(self) -> list[LeadRange | None]:
        """Lead times in days. The unit is the cell's, the user's, the heading's, or obvious."""
        parts = [
            self._days_under("lead_time", name, self._lead_unit)
            for name in self.match.columns("lead_time")
        ]
        ranges = np.sum(parts, axis=0).tolist() if parts else [(np.nan, np.nan)] * len(self.table)
        return [None if math.isnan(most) else LeadRange(most, least) for least, most in ranges]

    def shelf_lives(self) -> Array:
        """In days. Of a range, the least."""
        if not (name := self.match.column("shelf_life")):
            return np.full(len(self.table), np.nan)
        return self._days_under("shelf_life", name, self._shelf_unit)[:, 0]

    def order_days(self) -> list[OrderDays | None]:
        """Under "Order cycle (weeks)", a bare number is so many weeks."""
        cells, name = texts(self.match, "order_days"), self.match.column("order_days") or ""
        unit = time_unit(name) if says(name, "cycle") else ""
        found = [order_days_in(f"{text} {unit}" if text.isdecimal() else text) for text in cells]
        is_odd = [not (days or is_missing(text)) for days, text in zip(found, cells, strict=True)]
        self.blame("order_days", np.array(is_odd), _NO_ORDER_DAYS, is_vital=False)
        return found

    def check_statuses(self, marked: Mask) -> None:
        """Warn of a status that is not understood, in the rows that no mark has."""
        for name in self.match.candidates("status") + self.match.columns("status"):
            labels, codes = self.table.labels(name)
            seen = (labels[code] for code in np.unique(codes[~marked]))
            odd = [text for text in seen if not is_missing(text) and not says(text, *_UNDERSTOOD)]
            if (
                says(name, "status")
                and explains(phrase(name), _OF_THE_ROW)
                and len(labels) > 1
                and 0 < len(odd) <= _MOST_STATUSES
            ):
                facts = {"file": self.table.name, "column": name, "statuses": sorted(odd)}
                self.table.say(BuyingFile.unknown_statuses(**facts))
            self.match.explained.add(name)

    def _days_under(self, role: str, name: str, unit_of: Callable[[str, Array], str]) -> Array:
        """Each row's least and most. `unit_of` gives the unit of a column's bare numbers."""
        about, cells = self.match.schema.roles[role], list(self.table.text(name))
        parts = [duration_in(text) or (np.nan, np.nan, "") for text in cells]
        counts, signs = np.array([part[:2] for part in parts]), texts(self.match, about.signed_by)
        named = (own or time_unit(sign) for (*_, own), sign in zip(parts, signs, strict=True))
        units, most = np.array([DAYS_IN.get(unit, np.nan) for unit in named]), counts[:, 1]
        is_filled = np.array([is_error(text) or not is_missing(text) for text in cells])
        cause = f'"{{cell}}" is not a {about.in_words}'
        self.blame(role, np.isnan(most) & is_filled, cause, is_vital=role == "lead_time")
        if (bare := np.isnan(units) & ~np.isnan(most)).any():
            units[bare] = DAYS_IN.get(unit_of(name, most[bare]), np.nan)
        return np.asarray(counts * units[:, None])

    def _shelf_unit(self, name: str, counts: Array) -> str:
        if not (unit := time_unit(name)) and counts.any():
            self.table.say(Keeping.unit_guessed(column=name))
        return unit or "days"

    def _lead_unit(self, name: str, counts: Array) -> str:
        stated = self.match.choices.formats.get("lead_time_unit")
        if unit := time_unit(stated or name):
            self.table.say(BuyingFile.lead_time_unit(column=name, unit=unit))
            return unit
        if not stated and (counts.max() > _MOST_WEEKS or not (counts % 7).any()):
            self.table.say(BuyingFile.lead_time_unit_guessed(column=name, unit="days"))
            return "days"
        if stated != NONE:
            cause = f"does not say whether a lead time of {counts.max():g} is in days or in weeks"
            answers = (setting("lead_time_unit", each) for each in ("days", "weeks", NONE))
            units = joined(answers, " or ")
            remedy = Text("Put the unit in the heading, or use ", units, ".")
            choices = ["days", "weeks", "working days", "months", NONE]
            self.match.questions["lead_time_unit"] = self.table.error(cause, remedy, name, choices)
        return ""
