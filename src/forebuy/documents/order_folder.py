"""The numbers and the file names of purchase orders, and a folder that holds one list's alone."""

import base64
import datetime
import hashlib
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path

from forebuy.errors import InputError
from forebuy.messages import Message
from forebuy.messages.sending import Sending
from forebuy.store.atomic import check_output, unusable_path, write_atomically

SUPERSEDED, TRANSFERS = "superseded", "transfers"

_DIGITS, _LONGEST_NAME = 6, 80
_OURS = re.compile(r"((?:PO|TR)-\d{8}-[A-Z2-7]{6,})-[^. ]+\.(?:csv|html)")


def order_numbers(
    date: datetime.date, suppliers: Iterable[str], kind: str = "PO"
) -> dict[str, str]:
    """Each follows from the day and the name alone. It is longer if two would be the same."""
    digests = {name: hashlib.sha256(name.encode()).digest() for name in suppliers}
    found: dict[str, str] = {}
    for name in sorted(digests):
        digits = base64.b32encode(digests[name]).decode()
        numbers = (f"{kind}-{date:%Y%m%d}-{digits[:length]}" for length in count(_DIGITS))
        found[next(each for each in numbers if each not in found)] = name
    return {name: number for number, name in found.items()}


def file_stem(number: str, supplier: str) -> str:
    """The number comes first and is unique, so the supplier's name only helps to find the file."""
    letters = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in supplier)
    name = "-".join(letters.split()).encode()[:_LONGEST_NAME].decode(errors="ignore")
    return f"{number}-{name.rstrip('-') or ('supplier' if supplier else 'no-supplier')}"


def check_folder(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work, a folder that `write_folder` would refuse."""
    try:
        for each in *folder.parents, folder, folder / SUPERSEDED, folder / TRANSFERS:
            if os.path.lexists(each) and not each.is_dir():
                raise InputError("this is not a folder", "Choose another folder.", file=str(each))
        ours = _orders_in(folder)
    except OSError as error:
        raise unusable_path(folder, error) from None
    inputs = list(inputs)
    for path in ours:
        try:
            check_output(path, inputs)
        except InputError as error:
            raise error.but(remedy="Move it out of the folder, or choose another.") from None


def write_folder(folder: Path, files: Mapping[str, bytes], inputs: Iterable[Path]) -> list[Message]:
    """Write the `files`. Orders that are there and differ are moved aside, and none is deleted."""
    check_folder(folder, inputs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stale = {p: n for p, n in _orders_in(folder).items() if p.read_bytes() != files.get(p.name)}
        for path in stale:
            _set_aside(path)
        # A PDF that was printed from an order is the user's own, and stays.
        numbers = tuple(stale.values())
        copies = [path.name for path in folder.iterdir() if path.name.startswith(numbers)]
    except OSError as error:
        raise unusable_path(error.filename or folder, error) from None
    for name, content in files.items():
        write_atomically(folder / name, content)
    said = [Sending.set_aside(count=len(stale), folder=folder / SUPERSEDED)] if stale else []
    if copies := sorted(set(copies) - files.keys()):
        said.append(Sending.stale_copies(files=copies))
    return said


def _orders_in(folder: Path) -> dict[Path, str]:
    """The files that are named as ours are, with their numbers."""
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return {path: found[1] for path in paths if (found := _OURS.fullmatch(path.name))}


def _set_aside(path: Path) -> None:
    (aside := path.parent / SUPERSEDED).mkdir(exist_ok=True)
    names = (f"{path.stem} ({n}){path.suffix}" if n > 1 else path.name for n in count(1))
    path.rename(next(aside / name for name in names if not os.path.lexists(aside / name)))
