"""The scenario that every item starts from. It need not be whole until an item fills it in."""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from forebuy.errors import ForebuyError, InputError
from forebuy.files.toml import MAX_BYTES, read_start
from forebuy.model import Problem
from forebuy.scenario import FORMAT, Scenario, parse_toml
from forebuy.scenario.build import ScenarioFolder
from forebuy.scenario.keys import check_keys
from forebuy.store.formats import check_format

BaseSource: TypeAlias = str | os.PathLike[str] | Scenario | Problem | Mapping[str, Any]


@dataclass(frozen=True)
class Base:
    """A scenario's `tables`, the `file` that they came from, and how to find the data they name."""

    tables: Mapping[str, Any]
    file: Path | None = None

    @property
    def name(self) -> str:
        """What messages call it."""
        return str(self.file or "")

    @property
    def locate(self) -> Callable[[str], Path]:
        """Finds a data file beside the scenario, or else in the working folder."""
        return ScenarioFolder((self.file or Path("scenario.toml")).absolute())

    def refuse_common_fault(self, errors: Collection[ForebuyError], count: int) -> None:
        """The same error for all `count` items is a fault of the base or its data."""
        if len(errors) == count > 1 and len(set(map(str, errors))) == 1:
            error = next(iter(errors))
            if isinstance(error, InputError):
                raise error.in_file(self.name)


def read_base(
    source: BaseSource | Base, check: Callable[[Mapping[str, Any]], None] | None = None
) -> Base:
    """The base scenario, with its keys checked: by `check`, if it may have more than a scenario."""
    if isinstance(source, Base):
        return source
    if isinstance(source, Problem):
        return Base(source.to_dict())
    if isinstance(source, Scenario):
        return Base(source.tables, next(iter(source.inputs), None))
    if isinstance(source, Mapping):
        base = Base(source)
    elif isinstance(source, str | os.PathLike):
        base = Base(parse_toml(read_start(Path(source), MAX_BYTES + 1), str(source)), Path(source))
    else:
        remedy = "Give a scenario file, a Scenario, a Problem or a dict of tables, then the items."
        raise InputError(f"a {type(source).__name__} is not a scenario", remedy, "base")
    try:
        check_format(base.tables.get("format", FORMAT), FORMAT)
        (check or check_known)(base.tables)
    except InputError as error:
        raise error.in_file(base.name) from None
    return base


def check_known(tables: Mapping[str, Any]) -> None:
    """Refuse an unknown key. Keys that need a history pass, as an item may name one."""
    histories = {
        name: {"history": "", **tables[name]}
        for name in ("cost", "demand")
        if isinstance(tables.get(name), Mapping)
    }
    check_keys({**tables, **histories})


def table_in(tables: Mapping[str, Any], name: str) -> Mapping[str, Any]:
    """The table of that `name`. It is empty if there is none, or something else in its place."""
    table = tables.get(name)
    return table if isinstance(table, Mapping) else {}
