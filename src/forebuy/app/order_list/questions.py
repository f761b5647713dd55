"""The order list's settings and its choices of reading, in a buyer's words."""

from dataclasses import replace

from forebuy.app.entries import (
    Address,
    Day,
    FormEntry,
    FreeText,
    Number,
    Percent,
    Select,
    ShortageRule,
    Sum,
)
from forebuy.app.fields import AUTOMATIC, FILE_FIELDS, FORMATS, automatic
from forebuy.app.form import Form
from forebuy.app.lists import Days
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.questions import CURRENCY, FIGURES, SHORTAGE, WASTE
from forebuy.app.typed import is_figure
from forebuy.app.wording import FormWording
from forebuy.documents.layouts import LAYOUTS
from forebuy.files.offers.factors import MEANINGS
from forebuy.files.schemas.choices import KEYS, ROLES, unnumbered
from forebuy.files.schemas.schema import schema_of
from forebuy.files.tables.options import NONE
from forebuy.messages import Mention
from forebuy.model import PERIODS_PER_YEAR, leaves
from forebuy.orders.inputs.settings import FILL_RATE, LEAD_DAYS, YEARLY_HOLDING
from forebuy.orders.memory.recalling import ALL_ORDERS

EXPORTS = {
    "sales": "Sales",
    "stock": "Stock sheet",
    "purchases": "Purchases",
    "open_orders": "Open orders",
    "suppliers": "Suppliers' terms",
    "calendar": "Calendar",
    "kits": "Kits",
    "offers": "Offers",
}
BUDGET = Sum("budget", "Budget, with freight", "no limit")
ACCEPT_PRICES = Select(
    "accept_prices",
    "Plan the orders on",
    options={"": "Today's selling prices", "yes": "The suggested selling prices"},
)
BUYER = (
    FreeText("buyer.name", "Your firm's name"),
    Address("buyer.address", "Address to deliver to"),
    FreeText("buyer.email", "E-mail address"),
    Select(
        "buyer.layout",
        "Each order's CSV file is for",
        options={"": "The supplier"} | {key: f"Import into {e.name}" for key, e in LAYOUTS.items()},
    ),
)
UNSENT, ALL_UNSENT = FormEntry("forget", "Orders that were not sent"), "All of them"
_OF_OFFERS = {
    "supplier": "Supplier, if the file names none",
    "valid_from": "First day, if the file gives none",
    "valid_until": "Last day, if the file gives none",
    "tax": "Tax in the prices",
    "change_is": "A bare rise or rebate is",
}
_UNITS = {unit: unit.capitalize() for unit in ("days", "working days", "weeks", "months")}
_TARGETS = {
    "fill": replace(FIGURES["stock.fill_rate"], blank=f"{100 * FILL_RATE:g}"),
    "service": FIGURES["stock.service_level"],
}
# What one item's scenario states, a list takes from its exports.
_IN_EXPORTS = {
    "now.on_order": "your export of open orders",
    "now.by_age": "the dates of expiry on the stock sheet",
    "now.cost": "the stock sheet's unit cost",
    "now.price": "the stock sheet's price",
}
_NO_COLUMN = {NONE: "There is none"}
_HOLDING = "stock.holding_rate"


class _Period(Select):
    """The cost of holding stock for a year stays as it was."""

    def write(self, draft: Form, value: str) -> None:
        if is_figure(rate := draft.get(_HOLDING)) and draft.period in PERIODS_PER_YEAR:
            yearly = rate * PERIODS_PER_YEAR[draft.period]
            draft.change({_HOLDING: yearly / PERIODS_PER_YEAR[value]})
        super().write(draft, value)


def settings(draft: ListDraft) -> list[FormEntry]:
    """Each has a safe default, which its field shows while it is empty."""
    periods = {"week": "Week", "day": "Day", "month": "Month", "quarter": "Quarter"}
    aims = {"fill": "The demand met at once", "service": "How often I run out"}
    keys: dict[str, tuple[str, ...]] = {aim: (each.key,) for aim, each in _TARGETS.items()}
    aim = ShortageRule("shortages", "Set a target for", options=aims, keys=keys)
    yearly = 100 * PERIODS_PER_YEAR.get(draft.period, 1)
    return [
        Day("date", "Day to order"),
        BUDGET,
        CURRENCY,
        FreeText("holidays", "Public holidays", "none; or a code like US or DE-BY"),
        aim,
        _TARGETS[aim.read(draft)],
        SHORTAGE,
        _Period("period", "You order once a", options=periods),
        Percent(
            _HOLDING, "Holding stock (% of its cost a year)", f"{100 * YEARLY_HOLDING:g}", yearly
        ),
        Days("spot.lead_time", "Lead time where no export has one", f"{LEAD_DAYS:g} days"),
        Number("spot.fixed_cost", "Cost of handling one order line", "0"),
        Days("stock.shelf_life", "Shelf life where no export has one", "they keep; or 5 days"),
        *WASTE,
        Percent("stock.obsolescence", "Chance that an item stops selling (% a year)", "0", 100),
    ]


def label_of_choice(key: str) -> str:
    """The label for a choice of reading, such as `stock.on_hand_column`."""
    kind, _, name = key.partition(".")
    if name.endswith("_column"):
        role = schema_of(unnumbered(kind)).roles[name.removesuffix("_column")]
        return role.in_words.capitalize()
    return (FILE_FIELDS | _OF_OFFERS).get(name, "Lead times are in")


def choices(draft: ListDraft, kind: str) -> list[Select]:
    """A menu for the export's sheet, each of its columns and each of its formats."""
    taken = draft.exports().taken[kind] if draft.is_complete and not draft.error() else None
    if taken:
        sheets, headings = taken.sheets, taken.headings
    else:
        sheets, (headings, *_) = draft.outline(draft.names[kind], draft.files[kind], f"read.{kind}")
    menus: dict[str, dict[str, str]] = {}
    if sheets or draft.get(f"read.{kind}.sheet"):
        menus["sheet"] = automatic(sheets, taken.sheet if taken else None)
    for role in ROLES[unnumbered(kind)]:
        is_chosen = draft.get(f"read.{kind}.{role}_column")
        found = taken.columns.get(role) if taken and not is_chosen else None
        menus[f"{role}_column"] = automatic(headings, found) | _NO_COLUMN
    if unnumbered(kind) == "offers":
        rate = draft.get(f"read.{kind}.tax")
        menus["tax"] = AUTOMATIC | _NO_COLUMN | ({rate: rate} if rate not in (None, NONE) else {})
        menus["change_is"] = AUTOMATIC | {key: each.capitalize() for key, each in MEANINGS.items()}
    if "lead_time" in ROLES[unnumbered(kind)]:
        menus["lead_time_unit"] = AUTOMATIC | _UNITS | _NO_COLUMN
    return [
        Select(f"read.{kind}.{name}", label_of_choice(f"{kind}.{name}"), options=options)
        for name, options in (menus | FORMATS).items()
    ]


def left_unsaid(kind: str) -> list[FormEntry]:
    """What a file of offers may leave unsaid."""
    days = (Day(f"read.{kind}.{key}", _OF_OFFERS[key]) for key in ("valid_from", "valid_until"))
    return [FreeText(f"read.{kind}.supplier", _OF_OFFERS["supplier"], "each item's own"), *days]


def title_of(kind: str) -> str:
    """The second file of offers is "Offers 2"."""
    return f"{EXPORTS[unnumbered(kind)]} {kind.removeprefix(unnumbered(kind))}".rstrip()


def full_label(key: str) -> str:
    """The label for a choice of reading where it stands beside those of other exports."""
    return f"{title_of(key.partition('.')[0])}: {label_of_choice(key)}"


def takes_sum(key: str) -> bool:
    """Whether the choice is of a column of figures, which may be typed as "A + B"."""
    kind, _, name = key.removeprefix("read.").partition(".")
    role = schema_of(unnumbered(kind)).roles.get(name.removesuffix("_column"))
    return role is not None and role.type == "number" and name.endswith("_column")


def without_a_field(draft: ListDraft) -> list[str]:
    """The keys that an archive of the command line brought, and that no page can change."""
    own = {each.key for each in (*settings(draft), *BUYER, ACCEPT_PRICES, UNSENT)}
    return [key for key in leaves(draft.tables) if key not in own and not key.startswith("read.")]


class ListWording(FormWording):
    """The words for a message about a list. They name a field's page, unless it is `in_sight`."""

    def __init__(self, draft: ListDraft, in_sight: bool = False) -> None:
        of_offers = [key.removeprefix("offers") for key in KEYS if key.startswith("offers.")]
        keys = [*KEYS, *(kind + key for kind in draft.offers[1:] for key in of_offers)]
        menus = [Select(key, full_label(key), options=_NO_COLUMN) for key in keys]
        own = [*settings(draft), *_TARGETS.values()]
        super().__init__([*menus, *own, *BUYER, ACCEPT_PRICES], draft.period)
        pages = dict.fromkeys(keys, "Columns") | {entry.key: "Settings" for entry in own}
        del pages[BUDGET.key]  # It stands under the list too.
        self._pages = {} if in_sight else pages

    def __call__(self, mention: Mention) -> str | None:
        if mention.name == UNSENT.key:
            return _how_to_forget(mention.value)
        if mention.name in _IN_EXPORTS:
            return _IN_EXPORTS[mention.name]
        words, page = super().__call__(mention), self._pages.get(self._in_full(mention.name))
        return f"{words} under {page}" if page and mention.kind in ("setting", "key") else words


def _how_to_forget(name: str | None) -> str:
    menu = f"“{UNSENT.label}” under Last week"
    ways = {None: menu, BUDGET.key: f"an empty “{BUDGET.label}”", ALL_ORDERS: f"“{ALL_UNSENT}”"}
    return ways.get(name, f"“{name}” in {menu}")
