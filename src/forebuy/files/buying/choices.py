"""What a user has settled about reading each export, as keys like `stock.on_hand_column`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from forebuy.errors import InputError
from forebuy.files.remarks import keys_under
from forebuy.files.tables import ReadOptions
from forebuy.model.base import nearest_key_remedy

NONE = "none"
"""As a column's name: the file has no such column, whatever its headings say."""

_TERMS = ("lead_time", "supplier_minimum", "free_freight", "freight")
ROLES: Mapping[str, tuple[str, ...]] = {
    "sales": ("date", "item", "quantity", "price", "revenue", "shop", "cost"),
    "stock": (
        *("item", "description", "supplier", "shop", "on_hand", "reserved", "on_order", "due"),
        *("unit_cost", "pack_cost", "price", "pack_size", "min_order", "service_level"),
        *("fill_rate", *_TERMS),
    ),
    "purchases": ("date", "item", "quantity", "cost", "supplier"),
    "open_orders": ("item", "shop", "quantity", "received", "due", "ordered"),
    "suppliers": ("supplier", *_TERMS),
}
"""The exports, and what their columns may hold."""

WORDS = {
    "on_hand": "stock on hand",
    "reserved": "stock promised to customers",
    "on_order": "quantity on order",
    "due": "date due",
    "ordered": "date ordered",
    "received": "quantity received",
    "pack_cost": "cost of a pack",
    "price": "selling price",
    "min_order": "minimum quantity",
    "supplier_minimum": "supplier's minimum order value",
    "free_freight": "value for free freight",
    "freight": "freight charge",
}
_FORM = ("sheet", "date_order", "decimal", "encoding")
KEYS = (
    *(f"{file}.{key}" for file in ROLES for key in _FORM),
    *(f"{file}.{role}_column" for file, roles in ROLES.items() for role in roles),
    "stock.lead_time_unit",
    "suppliers.lead_time_unit",
)


def in_words(role: str) -> str:
    """What a buyer calls a role."""
    return WORDS.get(role, role.replace("_", " "))


@dataclass(frozen=True)
class Choices:
    """The choices for one of the exports."""

    file: str
    values: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, file: str, read: Mapping[str, Any]) -> Choices:
        """Those among `read` that are about `file`."""
        for key in read:
            if key not in KEYS:
                remedy = nearest_key_remedy(str(key), list(KEYS))
                raise InputError(f"{str(key)[:60]!r} is not a choice of reading", remedy, "read")
        own = {key.partition(".")[2]: str(read[key]) for key in read if key.startswith(f"{file}.")}
        return cls(file, own)

    def column(self, role: str) -> str | None:
        """The heading that was named for `role`."""
        return self.values.get(f"{role}_column")

    @property
    def options(self) -> ReadOptions:
        """Those that the table reader takes."""
        form = {key: self.values.get(key) for key in _FORM}
        with keys_under(f"{self.file}."):
            return ReadOptions(date_column=self.column("date"), **form)
