"""What a user has entered that is no part of a scenario, as a file in its archive."""

import json
from collections.abc import Collection, Mapping
from typing import Any

from pydantic import BaseModel, ValidationError

from forebuy.errors import InputError
from forebuy.store.bundle import ENTRIES_NAME
from forebuy.store.formats import check_format

_FORMAT = 1
_OPTIONS = ("offer", "caution", "last", "markup", "usual price", "price", "shortages")


class SavedEntries(BaseModel):
    """The pages' `options` as they were typed, and a draft's `vouched` and `unchecked`."""

    options: dict[str, str] = {}
    vouched: list[str] = []
    unchecked: dict[str, str] = {}


def written(
    form: Mapping[str, Any], vouched: Collection[str], unchecked: Mapping[str, str]
) -> bytes:
    """The file, or nothing if there is nothing to keep."""
    options = {name: form[name] for name in _OPTIONS if name in form}
    if not (options or vouched or unchecked):
        return b""
    kept = {"options": options, "vouched": sorted(vouched), "unchecked": dict(unchecked)}
    return json.dumps({"format": _FORMAT, **kept}, indent=2).encode()


def read(content: bytes) -> SavedEntries:
    """What `written` gave. An archive from before there was such a file has no entries."""
    if not content:
        return SavedEntries()
    try:
        stated = json.loads(content)
        check_format(stated["format"], _FORMAT)
        saved = SavedEntries.model_validate(stated)
    except InputError as error:
        raise error.in_file(ENTRIES_NAME) from None
    except (ValidationError, ValueError, TypeError, KeyError, RecursionError):
        remedy = "Take it out of the archive, and enter the options of the pages again."
        raise InputError("it is damaged", remedy, file=ENTRIES_NAME) from None
    saved.options = {name: text for name, text in saved.options.items() if name in _OPTIONS}
    return saved
