"""What an order list keeps from week to week, as a ZIP archive. It opens no path."""

from __future__ import annotations

import datetime
import io
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from forebuy.errors import InputError
from forebuy.files.schemas.choices import ROLES, is_key, offers_name
from forebuy.files.tables import Upload
from forebuy.files.tables.limits import MEGABYTE, MOST
from forebuy.files.toml import MAX_BYTES
from forebuy.store.bundle import file_name, histories, names_in, opened, packed, unpacked
from forebuy.store.last_list import LastList, amount, text

FORMAT = 3
"""Format 1 has no offers and accepts no prices, and format 2 has no memory of the list."""
KEPT = ("suppliers", "calendar", "kits", "system")
"""The files that an archive holds."""
_INDEX, _MEMORY = "order-list.json", "memory.json"


@dataclass(frozen=True)
class SavedChoices:
    """`settings`, `read` and `budget` as `plan_orders` takes them, and the `exports` that it had.

    Of the files it holds only the `suppliers`' terms, the `calendar`, the `kits`, the user's
    `system` and the `offers`: last week's stock or open orders would give a wrong list.

    `made` is the list itself, with its quantities `by_hand`, and `before` the earlier list that it
    remembered. `offer_costs` has, for each file of offers by name, its items' regular costs when it
    was first given. The settings had the tables `unkept` too, which name files.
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
    by_hand: Mapping[tuple[str, str, str], float] = field(default_factory=dict)
    made: LastList | None = None
    before: LastList | None = None
    offer_costs: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    unkept: tuple[str, ...] = ()
    kits: Upload | None = None

    @property
    def files(self) -> dict[str, Upload]:
        """Those that it holds, by kind."""
        single = {kind: file for kind in KEPT if (file := getattr(self, kind))}
        return single | {offers_name(place): file for place, file in enumerate(self.offers)}

    def archive(self) -> bytes:
        """The ZIP archive. The same choices always give the same bytes."""
        names: dict[str, str] = {}
        for kind, file in self.files.items():
            names[kind] = file_name(file.name, [_INDEX, _MEMORY, *names.values()])
        files = {names[kind]: file.content for kind, file in self.files.items()}
        offers = [names.pop(offers_name(place)) for place in range(len(self.offers))]
        index: dict[str, Any] = {
            "format": FORMAT,
            "settings": self.settings,
            "read": self.read,
            "budget": self.budget,
            "exports": self.exports,
            "suppliers": None,
            **names,
            "offers": offers,
            "accept_prices": self.accept_prices,
            "unkept": self.unkept,
        }
        memory = {
            "by_hand": [[*key, quantity] for key, quantity in self.by_hand.items()],
            "made": self.made and self.made.to_json(),
            "before": self.before and self.before.to_json(),
            "offer_costs": [self.offer_costs.get(file.name, {}) for file in self.offers],
        }
        texts = {
            _INDEX: json.dumps(index, indent=2, default=_plain),
            _MEMORY: json.dumps(memory, separators=(",", ":"), default=_plain),
        }
        return packed({name: each.encode() for name, each in texts.items()} | files)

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
            if index["format"] == FORMAT:
                own |= _memory(json.loads(upload(_MEMORY).content), index)
        own["accept_prices"], kinds = index.get("accept_prices") is True, tuple(index["exports"])
        return cls(index["settings"], index["read"], index.get("budget"), kinds, **own)


def is_saved_choices(content: bytes) -> bool:
    """Whether `content` is the archive of an order list."""
    return _INDEX in names_in(io.BytesIO(content))


def _plain(value: Any) -> Any:
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    remedy = "Give the settings as plain tables, numbers and text."
    raise InputError(f"an archive cannot hold a {type(value).__name__}", remedy, "settings")


def _memory(stored: Any, index: Mapping[str, Any]) -> dict[str, Any]:
    costs = zip(index["offers"], stored["offer_costs"], strict=True)
    return {
        "by_hand": {
            (text(item), text(shop), text(supplier)): amount(quantity)
            for item, shop, supplier, quantity in stored["by_hand"]
        },
        "made": LastList.from_json(stored["made"]) if stored["made"] else None,
        "before": LastList.from_json(stored["before"]) if stored["before"] else None,
        "offer_costs": {
            name: {item: amount(cost) for item, cost in dict(own).items()} for name, own in costs
        },
        "unkept": tuple(map(text, index["unkept"])),
    }


def _checked(index: Any) -> dict[str, Any]:
    if not isinstance(index, dict):
        raise ValueError
    if index["format"] not in (1, 2, FORMAT):
        raise InputError("a newer Forebuy saved this archive", "Upgrade Forebuy to open it.")
    settings, read, exports = index["settings"], index["read"], index["exports"]
    is_sound = (
        isinstance(settings, dict)
        and isinstance(read, dict)
        and (index.get("budget") is None or amount(index["budget"]) >= 0)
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
