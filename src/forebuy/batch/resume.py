"""Which results of an earlier run still hold: those of the same inputs and the same source."""

import dataclasses
import hashlib
import json
from collections.abc import Callable, Mapping
from typing import Any, Generic, TypeVar

import pandas as pd
from pydantic import BaseModel

from forebuy.batch import source
from forebuy.errors import InputError
from forebuy.store.journal import Journal

Result = TypeVar("Result")


@dataclasses.dataclass(frozen=True)
class Resume(Generic[Result]):
    """How results are kept in a `journal`.

    An item's result depends on `shared` and on its own `inputs`, and is listed under its `label`.
    `from_row` gives None for a row that `to_row` could not have written.
    """

    journal: Journal
    shared: object
    inputs: Callable[[int], object]
    label: Callable[[int], str]
    to_row: Callable[[Result], Mapping[str, Any]]
    from_row: Callable[[Any], Result | None]

    def keys(self) -> Callable[[int], str]:
        """Gives the journal's key for the item at a place."""
        shared = fingerprint([source.DIGEST, self.shared])
        return lambda place: fingerprint([shared, self.inputs(place)])


def fingerprint(value: object) -> str:
    """A digest of `value`, less the fields of dataclasses that have `compare=False`."""
    text = json.dumps(value, sort_keys=True, default=_as_json)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _as_json(value: Any) -> Any:
    if callable(value):
        remedy = "Leave out the journal, or state the value with plain numbers."
        raise InputError("a journal cannot tell whether a Python function has changed", remedy)
    if dataclasses.is_dataclass(value):
        return [getattr(value, each.name) for each in dataclasses.fields(value) if each.compare]
    if isinstance(value, BaseModel | Mapping):
        return dict(value)
    if isinstance(value, pd.DataFrame):
        labels = repr((list(value.columns), value.index.names, str(value.index.dtype)))
        return [labels, pd.util.hash_pandas_object(value).to_numpy().tobytes()]
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    return value.tolist() if hasattr(value, "tolist") else repr(value)
