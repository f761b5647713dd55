"""The order list's settings and its choices of reading, in a buyer's words."""

from __future__ import annotations

from typing import Any

from forebuy.app.entries import Choice, Day, Entry, Number, ShortageRule, Text, is_figure
from forebuy.app.fields import AUTOMATIC, FILE_FIELDS, FORMATS
from forebuy.app.form import Form
from forebuy.app.lists import Duration
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.wording import Wording
from forebuy.files.buying.choices import KEYS, NONE, ROLES, in_words
from forebuy.model import PERIODS_PER_YEAR
from forebuy.orders.inputs.settings import FILL_RATE, LEAD_DAYS, YEARLY_HOLDING

EXPORTS = {
    "sales": "Sales",
    "stock": "Stock sheet",
    "purchases": "Purchases",
    "open_orders": "Open orders",
    "suppliers": "Suppliers' terms",
}
BUDGET = Number("budget", "Budget, with freight", "no limit")
_UNITS = {unit: unit.capitalize() for unit in ("days", "working days", "weeks", "months")}
_TARGETS = {
    "fill": Number(
        "stock.fill_rate", "Share of demand met at once (%)", f"{100 * FILL_RATE:g}", 100
    ),
    "service": Number(
        "stock.service_level", "Share of {period}s with no shortage (%)", "like 95", 100
    ),
}
_HOLDING = "stock.holding_rate"


class _Period(Choice):
    """The cost of holding stock for a year stays as it was."""

    def write(self, draft: Form, value: str) -> None:
        if is_figure(rate := draft.get(_HOLDING)) and draft.period in PERIODS_PER_YEAR:
            per_year: dict[Any, int] = dict(PERIODS_PER_YEAR)
            draft.change({_HOLDING: rate * per_year[draft.period] / per_year[value]})
        super().write(draft, value)


def settings(draft: ListDraft) -> list[Entry]:
    """Each has a safe default, which its field shows while it is empty."""
    periods = {"week": "Week", "day": "Day", "month": "Month", "quarter": "Quarter"}
    aims = {"fill": "The demand met at once", "service": "How often I run out"}
    keys: dict[str, tuple[str, ...]] = {aim: (each.key,) for aim, each in _TARGETS.items()}
    aim = ShortageRule("shortages", "Set a target for", options=aims, keys=keys)
    yearly = 100 * next((n for p, n in PERIODS_PER_YEAR.items() if p == draft.period), 1)
    waiting = {"backlog": "Wait", "lost": "Go elsewhere"}
    return [
        Day("date", "Day to order"),
        BUDGET,
        Text("currency", "Currency", "a sign or a code"),
        aim,
        _TARGETS[aim.read(draft)],
        Choice("stock.shortage", "When you run out, customers", options=waiting),
        _Period("period", "You order once a", options=periods),
        Number(
            _HOLDING, "Holding stock (% of its cost a year)", f"{100 * YEARLY_HOLDING:g}", yearly
        ),
        Duration("spot.lead_time", "Lead time where no export has one", f"{LEAD_DAYS:g} days"),
        Number("spot.fixed_cost", "Cost of handling one order line", "0"),
    ]


def label_of_choice(key: str) -> str:
    """The label for a choice of reading, such as `stock.on_hand_column`."""
    name = key.partition(".")[2]
    if name.endswith("_column"):
        return in_words(name.removesuffix("_column")).capitalize()
    return FILE_FIELDS.get(name, "Lead times are in")


def choices(draft: ListDraft, kind: str) -> list[Choice]:
    """A menu for the export's sheet, each of its columns and each of its formats."""
    taken = draft.exports().taken[kind] if draft.is_complete and not draft.error() else None
    table = None if taken else draft.table_in(kind)
    headings = taken.headings if taken else table.columns if table is not None else ()
    sheets = taken.sheets if taken else table.sheets if table is not None else ()
    menus: dict[str, dict[str, str]] = {}
    if sheets or draft.get(f"read.{kind}.sheet"):
        menus["sheet"] = _automatic(taken.sheet if taken else None) | {
            name: name for name in sheets
        }
    for role in ROLES[kind]:
        is_chosen = draft.get(f"read.{kind}.{role}_column")
        found = taken.columns.get(role) if taken and not is_chosen else None
        menus[f"{role}_column"] = {
            **_automatic(found),
            **{name: name for name in headings},
            NONE: "There is none",
        }
    if "lead_time" in ROLES[kind]:
        menus["lead_time_unit"] = AUTOMATIC | _UNITS
    return [
        Choice(f"read.{kind}.{name}", label_of_choice(f"{kind}.{name}"), options=options)
        for name, options in (menus | FORMATS).items()
    ]


def _automatic(found: str | None) -> dict[str, str]:
    return {"": f"{found} (found)"} if found else AUTOMATIC


def wording(draft: ListDraft) -> Wording:
    """The words for a message about a list."""
    labels = {key: f"{EXPORTS[key.partition('.')[0]]}: {label_of_choice(key)}" for key in KEYS}
    entries = [*settings(draft), *_TARGETS.values()]
    labels |= {each.key: each.label.format(period=draft.period) for each in entries}
    options: dict[str, Any] = {key: {NONE: "There is none"} for key in KEYS}
    options |= {each.key: each.options for each in entries if isinstance(each, Choice)}
    return Wording(labels, options, draft.period)
