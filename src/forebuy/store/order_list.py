"""What an order list keeps from week to week, as a ZIP archive. It opens no path."""

from __future__ import annotations

import io
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from forebuy.errors import InputError
from forebuy.files.schemas.choices import KEYS, ROLES
from forebuy.files.tables import Upload
from forebuy.files.tables.limits import MEGABYTE, MOST
from forebuy.files.toml import MAX_BYTES
from forebuy.store.bundle import file_name, histories, names_in, opened, packed, unpacked

FORMAT = 1
KEPT = ("suppliers", "calendar", "system")
"""The files that an archive holds."""
_INDEX = "order-list.json"


@dataclass(frozen=True)
class SavedChoices:
    """`settings`, `read` and `budget` as `plan_orders` takes them, and the `exports` that it had.

    Of the files it holds only the `suppliers`' terms, the `calendar` and the user's `system`: last
    week's stock or open orders, used by mistake, would give a wrong list.
    """

    settings: Mapping[str, Any]
    read: Mapping[str, str]
    budget: float | None
    exports: tuple[str, ...]
    suppliers: Upload | None = None
    calendar: Upload | None = None
    system: Upload | None = None

    @property
    def files(self) -> dict[str, Upload]:
        """Those that it holds, by kind."""
        return {kind: file for kind in KEPT if (file := getattr(self, kind))}

    def archive(self) -> bytes:
        """The ZIP archive. The same choices always give the same bytes."""
        names: dict[str, str] = {}
        for kind, file in self.files.items():
            names[kind] = file_name(file.name, [_INDEX, *names.values()])
        files = {names[kind]: file.content for kind, file in self.files.items()}
        index = {
            "format": FORMAT,
            "settings": self.settings,
            "read": self.read,
            "budget": self.budget,
            "exports": self.exports,
            "suppliers": None,
            **names,
        }
        return packed({_INDEX: json.dumps(index, indent=2).encode(), **files})

    @classmethod
    def of_archive(cls, content: bytes, name: str) -> SavedChoices:
        """The choices in the file `name`."""
        cause = "this is not the archive of an order list, or it is damaged"
        remedy, most = "Give the order-list.zip that you saved.", MOST["megabytes"] * MEGABYTE
        with opened(io.BytesIO(content), name, cause, remedy) as archive:
            index = _checked(json.loads(unpacked(archive, archive.getinfo(_INDEX), MAX_BYTES)))
            files = {
                kind: Upload(member, unpacked(archive, archive.getinfo(member), most))
                for kind in KEPT
                if (member := index.get(kind))
            }
        kinds = tuple(index["exports"])
        return cls(index["settings"], index["read"], index.get("budget"), kinds, **files)


def is_saved_choices(content: bytes) -> bool:
    """Whether `content` is the archive of an order list."""
    return _INDEX in names_in(io.BytesIO(content))


def _checked(index: Any) -> dict[str, Any]:
    if not isinstance(index, dict):
        raise ValueError
    if index["format"] != FORMAT:
        raise InputError("a newer Forebuy saved this archive", "Upgrade Forebuy to open it.")
    settings, read, exports = index["settings"], index["read"], index["exports"]
    is_sound = (
        isinstance(settings, dict)
        and isinstance(read, dict)
        and all(key in KEYS and isinstance(value, str) for key, value in read.items())
        and isinstance(exports, list)
        and all(kind in list(ROLES) for kind in exports)
        and all(isinstance(index.get(kind), str | None) for kind in KEPT)
    )
    if not is_sound or histories(settings):
        raise ValueError
    return index
