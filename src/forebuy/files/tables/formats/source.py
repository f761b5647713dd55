"""Where a table comes from, and what kind of file it is, whatever its name says."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import pandas as pd

from forebuy.errors import InputError
from forebuy.files.tables.limits import MEGABYTE, MOST, check_limit


@dataclass(frozen=True)
class Upload:
    """A file that is in memory and not on a disk."""

    name: str
    content: bytes = field(repr=False)


Source = Path | str | Upload | pd.DataFrame

EXPORT = "Download or export the data as CSV or as an Excel workbook."
_TOP_BYTES = 50_000
UNPACK = "Unpack it and give the table inside."
_OTHER_BYTES = (
    (rb"\s*%PDF-", "a PDF", EXPORT),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", EXPORT),
    (rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd", "an archive", UNPACK),
    (rb"SQLite format 3", "a database", EXPORT),
    (rb"\{\\rtf", "a word processor's document", EXPORT),
)
_OTHER_TEXT = (
    (r"(?s)<\?xml.*office:spreadsheet", "an XML spreadsheet", "Save it again as XLSX or CSV."),
    (
        r"(?is)<.*?(?<=<)(!doctype html|html|head|body|table|div|meta|script)[\s>]"
        r"|(from: <saved|mime-version:)",
        "a saved web page",
        f"{EXPORT} If it opens in a spreadsheet, save it from there as XLSX.",
    ),
    (r"<\?xml", "XML", EXPORT),
    (r'\{\s*"|\[\s*[\[{]', "JSON", EXPORT),
    (r"version https://git-lfs", "a Git LFS pointer", "Fetch the file with git lfs pull."),
)


def name_of(source: Source) -> str:
    """What messages call `source`."""
    if isinstance(source, Upload):
        return source.name
    return "data frame" if isinstance(source, pd.DataFrame | pd.Series) else str(source)


def content_of(source: Path | str | Upload) -> bytes:
    """The bytes of `source`, if there are not too many."""
    content = source.content if isinstance(source, Upload) else _read(source)
    check_limit(len(content) / MEGABYTE, "megabytes")
    return content


def _read(location: Path | str) -> bytes:
    if re.match(r"(https?|ftp):/", str(location)):
        raise InputError("is a web address", "Download the file and give its path.")
    try:
        path = Path(location).expanduser()
        if path.is_dir():
            raise InputError("is a folder", "Give the file inside it.")
        check_limit(path.stat().st_size / MEGABYTE, "megabytes")
        with path.open("rb") as file:
            # A pipe has no size, so the read is bounded too.
            return file.read(-1 if path.is_file() else (MOST["megabytes"] + 1) * MEGABYTE)
    except FileNotFoundError:
        raise InputError("there is no such file", "Check its name and folder.") from None
    except (OSError, ValueError, RuntimeError) as error:
        if isinstance(error, InputError):
            raise
        reason = getattr(error, "strerror", error)
        remedy = "Check its name, and close it in other programs."
        raise InputError(f"cannot be opened ({reason})", remedy) from None


def top_of(source: Source) -> Source | None:
    """Enough of a long text file to see its headings; None for a pipe, which reads only once."""
    if not isinstance(source, Path | str):
        return source
    try:
        path = Path(source).expanduser()
        if not path.is_file():
            return None
        with path.open("rb") as file:
            start = file.read(_TOP_BYTES)
    except (OSError, ValueError, RuntimeError):
        return None
    is_plain = len(start) == _TOP_BYTES and b"\0" not in start and kind_of(start) == "text"
    return Upload(str(source), start.rpartition(b"\n")[0] or start) if is_plain else source


def kind_of(content: bytes) -> Literal["workbook", "parquet", "text"]:
    """The kind of table that the first bytes announce."""
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")):
        return "workbook"
    if content.startswith(b"PAR1") and b"\x00" in content[-8:] + content[:100]:
        return "parquet"
    for pattern, kind, remedy in _OTHER_BYTES:
        if re.match(pattern, content[:100]):
            raise InputError(f"is {kind}, not a table", remedy)
    return "text"


def refuse_other_text(text: str) -> None:
    """Refuse, by name, text that is no table."""
    if not text or text.isspace():
        raise InputError("is empty", "Download or export it again.")
    head = text[:4000].lstrip()
    if head[:1] in "<{[" or head.startswith(("From:", "MIME", "version")):
        for pattern, kind, remedy in _OTHER_TEXT:
            if re.match(pattern, head):
                raise InputError(f"is {kind}, not a table", remedy)
