"""A scenario with the data that it names, in memory or as one ZIP archive. It opens no path."""

from __future__ import annotations

import io
import posixpath
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from forebuy.errors import InputError
from forebuy.files.toml import MAX_BYTES, parse_toml, scenario_text
from forebuy.model import set_dotted

if TYPE_CHECKING:
    from forebuy.files.tables import Upload

SCENARIO_NAME = "scenario.toml"
ENTRIES_NAME = "app-entries.json"
ZIP_START = b"PK\x03\x04"
_OWN_NAMES = (SCENARIO_NAME, ENTRIES_NAME)
_MOST_MEMBERS = 1_000
_LONGEST_STEM = 50
_UTF8_NAME = 0x800
# Windows packs names in the machine's DOS code page, and does not say which that is.
_NAME_PAGES = (
    *("utf-8", "cp437", "cp850", "cp852", "cp866", "cp857", "cp737", "cp775", "cp862", "cp720"),
    *("cp865", "cp874", "cp932", "gbk", "cp949", "cp950", "cp1250", "cp1251", "cp1252", "cp1258"),
)
_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f\x7f<>:"|?*\\/]|^[~. ]|[. ]$')
_DEVICE = re.compile(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, KeyError)
_PACK_AGAIN = "Pack the scenario and its data again as a plain ZIP, with no password."


@dataclass(frozen=True, eq=False)
class Bundle:
    """A scenario's `tables`, and its `files` under the names that the tables give them.

    `written` is a text of the scenario with its comments. It is used while it says the same;
    otherwise the tables are written anew, under the comment lines `heading`. `entries` is the
    app's own file, of what a user has entered that is no part of a scenario.
    """

    tables: Mapping[str, Any]
    files: Mapping[str, bytes] = field(repr=False)
    written: bytes = field(default=b"", repr=False)
    heading: str = ""
    entries: bytes = field(default=b"", repr=False)

    def open_file(self, name: str) -> Upload:
        """The file that the scenario calls `name`."""
        from forebuy.files.tables import Upload

        if name not in self.files:
            remedy = "Upload it too, or pack it in one ZIP archive with the scenario."
            raise InputError("this file did not come with the scenario", remedy, file=name)
        return Upload(name, self.files[name])

    def archive(self) -> bytes:
        """A ZIP archive that also runs unpacked. Only names that would not unpack are changed."""
        names: dict[str, str] = {}
        for name in dict.fromkeys(histories(self.tables).values()):
            stays = all(part == file_name(part) for part in name.split("/"))
            is_free = _folded(name) not in map(_folded, [*_OWN_NAMES, *names.values()])
            names[name] = name if stays and is_free else file_name(name, names.values())
        renamed = {key: names[name] for key, name in histories(self.tables).items()}
        tables = set_dotted(self.tables, renamed)
        is_as_written = self.written and parse_toml(self.written) == tables
        text = "\n\n".join(filter(None, [self.heading, scenario_text(tables)]))
        members = {SCENARIO_NAME: self.written if is_as_written else text.encode()}
        members |= {names[name]: self.files[name] for name in names if name in self.files}
        return packed(members | ({ENTRIES_NAME: self.entries} if self.entries else {}))


def packed(members: Mapping[str, bytes]) -> bytes:
    """A ZIP archive. With no dates in it, the same members always give the same bytes."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def names_a_file(key: str) -> bool:
    """Whether this key of [cost] or [demand] holds the name of a file."""
    return key.endswith("history") or key == "quotes"


def histories(tables: Mapping[str, Any]) -> dict[str, str]:
    """The name of each file that a scenario reads, by dotted key."""
    return {
        f"{table}.{key}": name
        for table in ("cost", "demand")
        if isinstance(tables.get(table), Mapping)
        for key, name in tables[table].items()
        if names_a_file(key) and isinstance(name, str)
    }


def file_name(path: str, taken: Iterable[str] = ()) -> str:
    """The last part of `path`, as a name that every system allows and that is not `taken`."""
    allowed = _DEVICE.sub(r"\1_", _NOT_IN_A_NAME.sub("_", re.split(r"[\\/]", path)[-1])) or "data"
    stem, suffix = posixpath.splitext(allowed)
    stem, suffix = stem[:_LONGEST_STEM], suffix[:10]
    used = {_folded(name.partition("/")[0]) for name in (*_OWN_NAMES, *taken)}
    choices = [stem + suffix, *(f"{stem}-{count + 2}{suffix}" for count in range(len(used)))]
    return next(name for name in choices if _folded(name) not in used)


def names_in(file: Path | io.BytesIO) -> list[str]:
    """The members of a ZIP archive; none if `file` is something else."""
    try:
        with zipfile.ZipFile(file) as archive:
            return archive.namelist()
    except _DAMAGE:
        return []


def is_archive(file: Path | io.BytesIO) -> bool:
    """Whether `file` is a ZIP archive with a scenario in it, unlike a workbook or a policy."""
    return bool(_scenarios(names_in(file)))


@contextmanager
def opened(
    file: Path | io.BytesIO, name: str, cause: str, remedy: str
) -> Iterator[zipfile.ZipFile]:
    """The ZIP archive `name`. What cannot be read in it is refused with `cause` and `remedy`."""
    try:
        with zipfile.ZipFile(file) as archive:
            yield archive
    except InputError as error:
        raise error.in_file(name) from None
    except (*_DAMAGE, TypeError, MemoryError):
        raise InputError(cause, remedy, file=name) from None


def gather(files: Mapping[str, bytes]) -> Bundle:
    """The scenario among `files`, by name: one archive, or a scenario and the data it names."""
    if len(files) == 1:
        [(name, content)] = files.items()
        if name.lower().endswith(".zip") or is_archive(io.BytesIO(content)):
            return unpack(io.BytesIO(content), name)
        return _bundle(name, files, lambda each, _: files[each])
    return _bundle(_the_scenario(files), files, lambda each, _: files[each])


def unpack(file: Path | io.BytesIO, name: str) -> Bundle:
    """The scenario in a ZIP archive. Only the files that it names are unpacked, into memory."""
    with opened(file, name, "the archive is damaged or locked", _PACK_AGAIN) as archive:
        if (count := len(archive.infolist())) > _MOST_MEMBERS:
            cause = f"the archive has {count:,} files, and the limit is {_MOST_MEMBERS:,}"
            raise InputError(cause, "Pack only the scenario and its data.")
        members = _members(archive)
        scenario = _the_scenario(members)
        return _bundle(scenario, members, lambda each, most: unpacked(archive, members[each], most))


def _members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """The members by name, in the code page in which the scenario finds most of its files."""
    readings = [{_member_name(m, page): m for m in archive.infolist()} for page in _NAME_PAGES]
    if all(members.keys() == readings[0].keys() for members in readings):
        return readings[0]
    scenario = _the_scenario(readings[0])
    tables = parse_toml(unpacked(archive, readings[0][scenario], MAX_BYTES), scenario)
    paths = [_path(name) for name in histories(tables).values()]

    def found(names: Collection[str]) -> int:
        folder = posixpath.dirname(_the_scenario(names))
        return sum(_find(path, folder, names) is not None for path in paths)

    return max(readings, key=found)


def unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo, most: int) -> bytes:
    """The content of `member`, unless it has more than `most` bytes."""
    if member.file_size > most:
        cause = f"it unpacks to {member.file_size:,} bytes, and the limit is {most:,}"
        raise InputError(cause, "Keep only the rows and columns that you need.", member.filename)
    # Only these two methods stop at the size that is asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("it is compressed in an unusual way", _PACK_AGAIN, member.filename)
    with archive.open(member) as content:
        return content.read(member.file_size + 1)


def _member_name(member: zipfile.ZipInfo, page: str) -> str:
    """A name that is not marked as UTF-8 is read in `page`. Some packers write backslashes."""
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):
            name = member.orig_filename.encode("cp437").decode(page)
    return name.replace("\\", "/")


def _path(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/"))


def _scenarios(names: Iterable[str]) -> list[str]:
    # A Mac packs a hidden "._" twin of each file.
    shown = (name for name in names if not posixpath.basename(name).startswith("._"))
    return [name for name in shown if name.lower().endswith(".toml")]


def _the_scenario(names: Iterable[str]) -> str:
    found = _scenarios(names)
    if len(found) != 1:
        cause = f"there are {len(found)} scenarios" if found else "there is no scenario"
        raise InputError(cause, "Give one .toml file with the data files that it names.")
    return found[0]


def _bundle(scenario: str, names: Collection[str], read: Callable[[str, int], bytes]) -> Bundle:
    from forebuy.files.tables.limits import MEGABYTE, MOST

    written = read(scenario, MAX_BYTES)
    tables = parse_toml(written, scenario)
    files: dict[str, bytes] = {}
    paths: dict[str, str] = {}
    for key, wanted in histories(tables).items():
        path = _path(wanted)
        if (found := _find(path, posixpath.dirname(scenario), names)) is None:
            continue
        if _folded(paths.setdefault(found, path)) != _folded(path):
            cause = f"{found} could be {paths[found]} or {path}"
            raise InputError(cause, "Give the two files different names.", key, scenario)
        files[wanted] = read(found, MOST["megabytes"] * MEGABYTE)
    own = _find(ENTRIES_NAME, posixpath.dirname(scenario), names)
    entries = read(own, MAX_BYTES) if own and own not in paths else b""
    return Bundle(tables, files, written, entries=entries)


def _find(path: str, folder: str, names: Collection[str]) -> str | None:
    """The file at `path` from the scenario's `folder`, or else its namesake beside the scenario."""
    for place in (path, posixpath.basename(path)):
        wanted = posixpath.normpath(posixpath.join(folder, place))
        alike = [name for name in names if _folded(posixpath.normpath(name)) == _folded(wanted)]
        if wanted in alike or len(alike) == 1:
            return wanted if wanted in alike else alike[0]
    return None


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
