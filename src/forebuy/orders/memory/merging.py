"""An archive's choices under those of this week. Nothing that was given this week is replaced."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from forebuy.errors import InputError
from forebuy.files.schemas.choices import offers_name, unnumbered
from forebuy.files.systems import read_system
from forebuy.files.tables import Upload
from forebuy.files.tables.formats.source import content_of
from forebuy.items.base import Base, read_base
from forebuy.messages import Mention, Message, Text, joined
from forebuy.messages.figures import number
from forebuy.messages.memory import Archive
from forebuy.model import set_dotted
from forebuy.orders.inputs.asked import Asked
from forebuy.orders.inputs.settings import SHORTAGE_KEYS, check_settings
from forebuy.store.order_list import KEPT, SavedChoices

ArchiveSource = str | os.PathLike[str] | Upload

# Keys that say one thing in several ways, of which a list takes one.
_RIVALS = (
    {f"stock.{key}" for key in SHORTAGE_KEYS},
    {"stock.holding_cost", "stock.holding_rate"},
    {"spot.lead_time", "spot.lead_time_samples"},
)
_WHOLE_TABLES = ("cost", "price", "end")
_IN_PERIODS = (
    *("horizon", "discount", "stock.holding_cost", "stock.holding_rate", "stock.shelf_life"),
    *("stock.shortage_cost", "stock.shortage_rate", "spot.lead_time", "spot.lead_time_samples"),
    "spot.payment_delay",
)
_OF_ONE_LETTER = ("valid_from", "valid_until")


def with_archive(
    asked: Asked, source: ArchiveSource | None, forget: str | Sequence[str] = ()
) -> Asked:
    """`merged` with the archive in a file, if one is given."""
    names = [forget] if isinstance(forget, str) else forget
    asked = replace(asked, forget=tuple(str(name).strip() for name in names))
    return asked if source is None else merged(asked, open_archive(source))


def open_archive(source: ArchiveSource) -> SavedChoices:
    """What an order-list.zip holds."""
    if not isinstance(source, str | os.PathLike | Upload):
        cause = f"a {type(source).__name__} is not an archive"
        raise InputError(cause, "Give the path of an order-list.zip.", "archive")
    file = source if isinstance(source, Upload) else Path(source)
    name = file.name if isinstance(file, Upload) else str(file)
    try:
        saved = SavedChoices.of_archive(content_of(file), name)
        check_settings(saved.settings)
    except InputError as error:
        raise error.in_file(name) from None
    return saved


def merged(asked: Asked, saved: SavedChoices) -> Asked:
    """`asked`, with all that it leaves open taken from the archive, unless it is to `forget` it.

    This week's files of offers come first, so that its choices of reading them keep their numbers.
    """
    merger = _Merger(asked, saved)
    base = read_base({} if asked.settings is None else asked.settings, check_settings)
    tables = merger.settings(base.tables)
    offers, read = merger.offers_and_reading(base.tables)
    suppliers = merger.file("suppliers", asked.sources.suppliers)
    calendar = merger.file("calendar", asked.sources.calendar)
    kits = merger.file("kits", asked.sources.kits)
    return replace(
        asked,
        sources=asked.sources._replace(
            suppliers=suppliers, calendar=calendar, kits=kits, offers=offers
        ),
        settings=Base(tables, base.file) if base.file else tables,
        read=read,
        system=merger.file("system", asked.system),
        accept_prices=asked.accept_prices or merger.accepts_prices(),
        budget=merger.budget(),
        archive=saved,
        said=merger.said(),
    )


def choice_names(saved: SavedChoices) -> set[str]:
    """What `forget` may name of an archive's choices."""
    names = {"budget", "accept_prices", "offers", *KEPT, *saved.read}
    files = (file.name for file in saved.files.values())
    return {*names, *saved.settings, *_by_key(saved.settings), *files}


def name_of(source: object) -> str:
    """A file's own name; "" for a data frame."""
    name = source.name if isinstance(source, Upload) else source
    return Path(name).name if isinstance(name, str | os.PathLike) else ""


class _Merger:
    """Takes each choice in turn, and keeps what there is to say of them."""

    def __init__(self, asked: Asked, saved: SavedChoices) -> None:
        self._asked, self._saved = asked, saved
        self._taken, self._differing, self._warnings = list[str](), list[str](), list[Message]()

    def said(self) -> list[Message]:
        notes = ((Archive.taken, self._taken), (Archive.differs, self._differing))
        return [*self._warnings, *(say(what=joined(what, "; ")) for say, what in notes if what)]

    def settings(self, tables: Mapping[str, Any]) -> dict[str, Any]:
        given, saved = _by_key(tables), _by_key(self._saved.settings)
        saved.pop("now.date", None)
        kept = {}
        for key, value in saved.items():
            table = key.partition(".")[0]
            is_replaced = table in _WHOLE_TABLES and table in tables
            is_replaced |= any(key in keys and bool(keys & given.keys()) for keys in _RIVALS)
            if key in given or is_replaced:
                if given.get(key) != value:
                    self._differing.append(Text("it has ", Mention("key", key, str(value))))
            elif not self._is_forgotten(key, table):
                kept[key] = value
        period = saved.get("period", "week")
        if given.get("period", kept.get("period", "week")) != period:
            misread = [key for key in _IN_PERIODS if not isinstance(kept.get(key, ""), str)]
            kept = {key: value for key, value in kept.items() if key not in misread}
            self._warn(Archive.other_period, misread, period=period)
        self._warn(Archive.by_period, [key for key in kept if _is_by_period(key, kept[key])])
        self._taken += [f"{key} = {value}" for key, value in kept.items()]
        return set_dotted(tables, kept)

    def offers_and_reading(self, tables: Mapping[str, Any]) -> tuple[list[Any], dict[str, Any]]:
        """A new file of offers replaces one of the same name, but does not get its days."""
        offers, given = list(self._asked.sources.offers), self._asked.read
        places = {name_of(each): place for place, each in enumerate(offers)}
        saved = {k: v for k, v in self._saved.read.items() if not _is_of_offers(k)}
        for place, file in enumerate(self._saved.offers):
            old = f"{offers_name(place)}."
            own = {k.removeprefix(old): v for k, v in self._saved.read.items() if k.startswith(old)}
            if (at := places.get(file.name)) is None:
                if self._is_forgotten("offers", file.name):
                    continue
                at = len(offers)
                offers.append(file)
                self._taken.append(f"the offers in {file.name}")
            elif not _is_same(offers[at], file):
                own = {key: value for key, value in own.items() if key not in _OF_ONE_LETTER}
            saved |= {f"{offers_name(at)}.{key}": value for key, value in own.items()}
        settled, read = {*self._settled_otherwise(tables)}, dict(given)
        for key, value in saved.items():
            if key in given or key in settled:
                if str(given.get(key)) != value:
                    self._differing.append(Text("it has ", Mention("key", key, str(value))))
            elif not self._is_forgotten(key):
                read[key] = value
                self._taken.append(f"{key} = {value}")
        return offers, read

    def file(self, kind: str, given: Any) -> Any:
        saved = self._saved.files.get(kind)
        if given is not None or not saved or self._is_forgotten(kind, saved.name):
            return given
        self._taken.append(f"the {kind} in {saved.name}")
        return saved

    def accepts_prices(self) -> bool:
        accepts = self._saved.accept_prices and not self._is_forgotten("accept_prices")
        self._taken += ["accept_prices"] if accepts else []
        return accepts

    def budget(self) -> float | None:
        given, saved = self._asked.budget, self._saved.budget
        if saved is None or self._is_forgotten("budget"):
            return given
        if given is None:
            self._warnings.append(Archive.budget(budget=saved))
            return saved
        self._differing += [f"its budget is {number(saved, 12)}"] if given != saved else []
        return given

    def _settled_otherwise(self, tables: Mapping[str, Any]) -> Iterator[str]:
        """The keys of `read` that this week's settings or system give, which they would hide."""
        demand = tables.get("demand")
        yield from (f"sales.{key}" for key in (demand if isinstance(demand, Mapping) else ()))
        if (system := self._asked.system) is None or _is_same(system, self._saved.system):
            return
        for export in read_system(system if isinstance(system, Upload) else Path(system)).exports:
            yield from (f"{export.kind}.{role}_column" for role in export.columns)
            yield from (f"{export.kind}.{key}" for key in export.read)

    def _is_forgotten(self, *names: str) -> bool:
        return any(name in self._asked.forget for name in names)

    def _warn(self, say: Any, keys: list[str], **facts: str) -> None:
        if keys:
            named = joined((Mention("key", key) for key in keys), ", ")
            self._warnings.append(say(keys=named, count=len(keys), **facts))


def _by_key(tables: Mapping[str, Any]) -> dict[str, Any]:
    """A table within a table, such as that of the controls, is one value."""
    found = {key: value for key, value in tables.items() if not isinstance(value, Mapping)}
    for name, table in tables.items():
        if name not in found:
            found |= {f"{name}.{key}": value for key, value in table.items()}
    return found


def _is_of_offers(key: str) -> bool:
    return unnumbered(key).startswith("offers.")


def _is_by_period(key: str, value: Any) -> bool:
    is_list = isinstance(value, list) and not key.endswith(("_samples", "_breaks"))
    return is_list and all(isinstance(each, int | float) for each in value)


def _is_same(source: object, saved: Upload | None) -> bool:
    """A pipe is left unread."""
    if isinstance(source, str | os.PathLike) and Path(source).is_file():
        source = Upload("", content_of(Path(source)))
    return isinstance(source, Upload) and saved is not None and source.content == saved.content
