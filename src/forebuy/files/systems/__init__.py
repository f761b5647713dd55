"""Known systems' exports, each a TOML file beside this one. A user's own has the same form."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

import tomli_w
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from forebuy.errors import InputError
from forebuy.files import EXPORTS
from forebuy.files.tables.formats.source import Upload, content_of
from forebuy.files.toml import parse_toml
from forebuy.files.vocabulary import fold

FORMAT = 1


class Export(BaseModel):
    """A table is this export if it has all of `recognise`. A * in a heading stands for any words.

    `columns` give each role's heading, a sum such as "A + B - C", or "none"; of a list, the first
    that the table has. Other columns are matched as in any table, unless they are `passed_over`.
    A row counts `only` with one of these labels in each column, and `marks` give the labels that
    make it cancelled, a kit and so on. `read` has the choices of format, such as `date_order`.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    kind: str = Field(pattern=f"^({'|'.join(EXPORTS)})$")
    name: str
    menu: str = ""
    sources: list[str] = []
    recognise: list[str]
    columns: dict[str, str | list[str]] = {}
    passed_over: list[str] = []
    only: dict[str, list[str]] = {}
    marks: dict[str, dict[str, list[str]]] = {}
    read: dict[str, str] = {}


class System(BaseModel):
    """A program, and its exports."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    format: int = FORMAT
    name: str
    exports: list[Export]

    def to_toml(self) -> bytes:
        """The file that `read_system` reads."""
        tables = self.model_dump(exclude_defaults=True)
        return tomli_w.dumps({"format": FORMAT} | tables).encode()


def read_system(source: Path | str | Upload) -> System:
    """The system in a TOML file."""
    name = source.name if isinstance(source, Upload) else str(source)
    try:
        tables = parse_toml(content_of(source), name)
        if tables.get("format", FORMAT) != FORMAT:
            raise InputError("a newer Forebuy saved this file", "Upgrade Forebuy to open it.")
        return System(**tables)
    except InputError as error:
        raise error.in_file(name) from None
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in first["loc"])
        remedy = "Correct it, or save the system again."
        raise InputError(first["msg"].lower(), remedy, key, name) from None


@cache
def known_systems() -> tuple[System, ...]:
    """Those that come with Forebuy."""
    return tuple(map(read_system, sorted(Path(__file__).parent.glob("*.toml"))))


def recognised(headings: Sequence[str], systems: Iterable[System]) -> list[tuple[System, Export]]:
    """The exports that a table with these `headings` may be, the most particular first."""
    found = [
        (system, export)
        for system in systems
        for export in system.exports
        if export.recognise and all(headed(each, headings) for each in export.recognise)
    ]
    return sorted(found, key=lambda each: -len(each[1].recognise))


def title(system: System, export: Export, is_own: bool = False) -> str:
    """Such as "a Shopify inventory export". A user's own system may have any name."""
    if is_own:
        return f'the {export.name} of your system "{system.name}"'
    return f"{'an' if system.name[:1] in 'AEIO' else 'a'} {system.name} {export.name}"


def headed(pattern: str, headings: Sequence[str]) -> list[str]:
    """Those of `headings` that `pattern` stands for, whatever their case and punctuation."""
    if pattern in headings:
        return [pattern]
    return [name for name in headings if _compiled(pattern).fullmatch(_tight(name))]


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(".*".join(re.escape(_tight(part)) for part in pattern.split("*")))


def _tight(heading: str) -> str:
    return fold(heading).replace(" ", "")
