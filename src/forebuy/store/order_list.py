"""What an order list keeps from week to week, as a ZIP archive. It opens no path."""

from __future__ import annotations

import io
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from forebuy.errors import InputError
from forebuy.files.schemas.choices import ROLES, is_key, offers_name
from forebuy.files.tables import Upload
from forebuy.files.tables.limits import MEGABYTE, MOST
from forebuy.files.toml import MAX_BYTES
from forebuy.store.bundle import file_name, histories, names_in, opened, packed, unpacked

FORMAT = 2
"""Format 1 has no offers and accepts no prices. It is still written where that is all."""
KEPT = ("suppliers", "calendar", "system")
"""The files that an archive holds."""
_INDEX = "order-list.json"


@dataclass(frozen=True)
class SavedChoices:
    """`settings`, `read` and `budget` as `plan_orders` takes them, and the `exports` that it had.

    Of the files it holds only the `suppliers`' terms, the `calendar`, the user's `system` and the
    `offers`: last week's stock or open orders, used by mistake, would give a wrong list.
    """

    settings: Mapping[str, Any]
    read: Mapping[str, str]
    budget: float | None
    exports: tuple[str, ...]
    suppliers: Upload | None = None
    calendar: Upload | None = None
    system: Upload | None = None
    offers: tuple[Upload, ...] = ()
    accept_prices: bool = False

    @property
    def files(self) -> dict[str, Upload]:
        """Those that it holds, by kind."""
        single = {kind: file for kind in KEPT if (file := getattr(self, kind))}
        return single | {offers_name(place): file for place, file in enumerate(self.offers)}

    def archive(self) -> bytes:
        """The ZIP archive. The same choices always give the same bytes."""
        names: dict[str, str] = {}
        for kind, file in self.files.items():
            names[kind] = file_name(file.name, [_INDEX, *names.values()])
        files = {names[kind]: file.content for kind, file in self.files.items()}
        offers = [names.pop(offers_name(place)) for place in range(len(self.offers))]
        index: dict[str, Any] = {
            "format": 1,
            "settings": self.settings,
            "read": self.read,
            "budget": self.budget,
            "exports": self.exports,
            "suppliers": None,
            **names,
        }
        if offers or self.accept_prices:
            index |= {"format": FORMAT, "offers": offers, "accept_prices": self.accept_prices}
        return packed({_INDEX: json.dumps(index, indent=2).encode(), **files})

    @classmethod
    def of_archive(cls, content: bytes, name: str) -> SavedChoices:
        """The choices in the file `name`."""
        cause = "this is not the archive of an order list, or it is damaged"
        remedy, most = "Give the order-list.zip that you saved.", MOST["megabytes"] * MEGABYTE
        with opened(io.BytesIO(content), name, cause, remedy) as archive:
            index = _checked(json.loads(unpacked(archive, archive.getinfo(_INDEX), MAX_BYTES)))

            def upload(member: str) -> Upload:
                return Upload(member, unpacked(archive, archive.getinfo(member), most))

            own: dict[str, Any] = {kind: upload(index[kind]) for kind in KEPT if index.get(kind)}
            own["offers"] = tuple(map(upload, index.get("offers", ())))
        own["accept_prices"], kinds = index.get("accept_prices") is True, tuple(index["exports"])
        return cls(index["settings"], index["read"], index.get("budget"), kinds, **own)


def is_saved_choices(content: bytes) -> bool:
    """Whether `content` is the archive of an order list."""
    return _INDEX in names_in(io.BytesIO(content))


def _checked(index: Any) -> dict[str, Any]:
    if not isinstance(index, dict):
        raise ValueError
    if index["format"] not in (1, FORMAT):
        raise InputError("a newer Forebuy saved this archive", "Upgrade Forebuy to open it.")
    settings, read, exports = index["settings"], index["read"], index["exports"]
    is_sound = (
        isinstance(settings, dict)
        and isinstance(read, dict)
        and all(is_key(key) and isinstance(value, str) for key, value in read.items())
        and isinstance(exports, list)
        and all(kind in list(ROLES) for kind in exports)
        and all(isinstance(index.get(kind), str | None) for kind in KEPT)
        and isinstance(offers := index.get("offers", []), list)
        and all(isinstance(member, str) for member in offers)
    )
    if not is_sound or histories(settings):
        raise ValueError
    return index
