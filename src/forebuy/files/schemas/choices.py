"""What a user has settled about reading each export, as keys like `stock.on_hand_column`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from forebuy.errors import InputError
from forebuy.files import EXPORTS
from forebuy.files.remarks import keys_under
from forebuy.files.schemas.schema import schema_of
from forebuy.files.systems import System
from forebuy.files.tables import ReadOptions
from forebuy.files.tables.options import NONE
from forebuy.model.base import nearest_key_remedy

ROLES = {kind: schema_of(kind).named_roles for kind in EXPORTS}
"""The exports, and what their columns may hold."""
_FORM = ("sheet", "date_order", "decimal", "encoding")
KEYS = (
    *(f"{file}.{key}" for file in ROLES for key in _FORM),
    *(f"{file}.{role}_column" for file, roles in ROLES.items() for role in roles),
    "stock.lead_time_unit",
    "suppliers.lead_time_unit",
    "offers.lead_time_unit",
    *(f"offers.{key}" for key in ("supplier", "valid_from", "valid_until", "tax", "change_is")),
)
_LATER_OFFERS = re.compile(r"^offers(?:[2-9]|[1-9]\d+)(?=\.|$)")


def offers_name(place: int) -> str:
    """What the keys of the file of offers at that place start with: offers, offers2 and so on."""
    return f"offers{place + 1}" if place else "offers"


def unnumbered(name: str) -> str:
    """A file's name or a key, with "offers" for "offers2"."""
    return _LATER_OFFERS.sub("offers", name)


def is_key(key: object) -> bool:
    """Whether it is a choice of reading."""
    return isinstance(key, str) and unnumbered(key) in KEYS


@dataclass(frozen=True)
class Choices:
    """The choices for one `file`, and the user's own `system`, which comes before those known."""

    file: str
    values: Mapping[str, str | int] = field(default_factory=dict)
    system: System | None = None

    @classmethod
    def of(cls, file: str, read: Mapping[str, Any], system: System | None = None) -> Choices:
        """Those among `read` that are about `file`, over the formats that `system` gives it."""
        exports = [each for each in (system.exports if system else ()) if each.kind == file]
        saved = {f"{file}.{key}": value for each in exports for key, value in each.read.items()}
        roles = [f"{file}.{role}_column" for each in exports for role in each.columns]
        for key in (*read, *saved, *roles):
            if not is_key(key):
                cause = f"{str(key)[:60]!r} is not a choice of reading"
                remedy = nearest_key_remedy(str(key), list(KEYS))
                raise InputError(cause, remedy, "read" if key in read else "system")
        return cls(file, system=system).answered({**saved, **read})

    @classmethod
    def naming(cls, file: str, **columns: str | int | None) -> Choices:
        """The columns of some roles. "" says that there is none."""
        stated = {role: name for role, name in columns.items() if name is not None}
        return cls(file, {f"{role}_column": name or NONE for role, name in stated.items()})

    def answered(self, read: Mapping[str, Any]) -> Choices:
        """With those of `read` that are about this file."""
        own = {k.partition(".")[2]: str(read[k]) for k in read if k.startswith(f"{self.file}.")}
        return replace(self, values={**self.values, **own})

    def column(self, role: str) -> str | int | None:
        """The heading that was named for `role`."""
        return self.values.get(f"{role}_column")

    @property
    def formats(self) -> dict[str, str]:
        """The choices that are about no column."""
        return {key: str(each) for key, each in self.values.items() if not key.endswith("_column")}

    @property
    def options(self) -> ReadOptions:
        """Those that the table reader takes."""
        form = {key: self.formats.get(key) for key in _FORM}
        with keys_under(f"{self.file}."):
            return ReadOptions(date_column=self.column("date"), **form)
