"""Finished items, one line of JSON each, written as they finish so that a run can resume."""

import datetime
import json
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from forebuy.errors import InputError
from forebuy.store.atomic import check_output, write_atomically
from forebuy.store.formats import check_format

FORMAT = 1

_KIND = "forebuy catalogue journal"
_HEADER = json.dumps({"kind": _KIND, "format": FORMAT}).encode() + b"\n"


@dataclass(frozen=True)
class JournalEntry:
    """An item's `row`, planned on `date` from the inputs that `key` stands for."""

    item: str
    key: str
    date: str
    row: Mapping[str, Any]


class Journal:
    """A file that only grows while a run lasts. A line that was cut short is passed over."""

    def __init__(self, path: Path, inputs: Iterable[Path] = ()) -> None:
        check_output(path, inputs)
        self.path = path
        self._lines = 0
        try:
            with path.open("rb") as file:
                start = file.readline(1000)
        except FileNotFoundError:
            start = b""
        except OSError as error:
            raise self._failure("read", error) from None
        # A run that was stopped while it wrote the header left only the start of it.
        self._has_header = start == _HEADER or not _HEADER.startswith(start)
        if self._has_header:
            self._check_header(start)

    def entries(self) -> Iterator[JournalEntry]:
        """Every whole entry, oldest first."""
        self._lines = 0
        if not self._has_header:
            return
        try:
            with self.path.open("rb") as file:
                next(file, None)
                for line in file:
                    self._lines += 1
                    if entry := _entry(line):
                        yield entry
        except OSError as error:
            raise self._failure("read", error) from None

    def add(self, finished: Iterable[tuple[str, str, Mapping[str, Any]]]) -> None:
        """Append items, each as its code, key and row. With none, it checks that it could."""
        today = datetime.date.today().isoformat()
        lines = [_line(JournalEntry(item, key, today, row)) for item, key, row in finished]
        try:
            with self.path.open("a+b" if self._has_header else "w+b") as file:
                start = _HEADER
                if file.seek(0, os.SEEK_END):
                    file.seek(-1, os.SEEK_END)
                    start = b"" if file.read(1) == b"\n" else b"\n"
                file.write(start + b"".join(lines))
        except OSError as error:
            raise self._failure("written", error) from None
        self._has_header = True
        self._lines += len(lines)

    def keep_only(self, keys: Collection[str]) -> None:
        """Drop all but the entries of `keys`, so that weekly runs do not pile up."""
        if self._lines > len(keys):
            with suppress(InputError):  # On a full disk the longer journal serves as well.
                lines = {entry.key: _line(entry) for entry in self.entries() if entry.key in keys}
                write_atomically(self.path, b"".join([_HEADER, *lines.values()]))

    def _check_header(self, line: bytes) -> None:
        header = _parsed(line)
        if not isinstance(header, dict) or header.get("kind") != _KIND:
            remedy = "Move it away, or name another journal."
            raise InputError("this is not a catalogue's journal", remedy, file=str(self.path))
        try:
            check_format(header.get("format"), FORMAT)
        except InputError as error:
            raise error.in_file(self.path) from None

    def _failure(self, verb: str, error: OSError) -> InputError:
        remedy = (
            "Free some space or check the permissions, then run the same command again: "
            "the items already in it are kept."
        )
        cause = f"the journal cannot be {verb} ({error.strerror})"
        return InputError(cause, remedy, file=str(self.path))


def _line(entry: JournalEntry) -> bytes:
    return json.dumps(vars(entry), separators=(",", ":")).encode() + b"\n"


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def _entry(line: bytes) -> JournalEntry | None:
    fields = _parsed(line)
    if not isinstance(fields, dict) or "row" not in fields:
        return None
    labels = [fields.get(name) for name in ("item", "key", "date")]
    if not all(isinstance(label, str) for label in labels):
        return None
    return JournalEntry(fields["item"], fields["key"], fields["date"], fields["row"])
