"""TOML text to tables and back, with the usual slips of the keyboard named."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from forebuy.errors import InputError
from forebuy.files.text import decode
from forebuy.messages import Mention, Text

MAX_BYTES = 32 * 2**20

_INIT = Mention("command", "init", "DIR")
_NOT_A_SCENARIO = Text("Give a scenario in TOML; ", _INIT, " writes one to start from.")
_CURRENCY, _PERIOD = Mention("key", "currency", '"$"'), Mention("key", "period", '"week"')
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook, an archive or a saved policy",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text, not plain text",
}
_PATH_REMEDY = 'Write the path with forward slashes, like "C:/data/costs.csv".'
_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#[^\n]*""")

# What a line that does not parse may show once its strings and comments are blanked.
_SLIPS = (
    ("[“”„‘’«»]", "it has curly quotes", 'Type straight quotes: "week".'),
    (
        "[\xa0\u2000-\u200b\u202f\u3000\ufeff]",
        "it has an invisible character, such as a non-breaking space",
        "Type the line again with ordinary spaces.",
    ),
    (r"[−–—]\s*\d", "it has a dash for a minus sign", "Type a plain hyphen: -0.5."),
    (r"\d\s*%", "it has a percent sign", "Give a share: 0.06 for 6%."),
    (
        r"[$€£¥₹]",
        "it has a currency sign",
        Text("Give the bare number, and ", _CURRENCY, " at the top."),
    ),
    (
        r"=\s*[-+]?[\d.]+,\d|[\[,;]\s*-?\d+,\d+\s*;|,0\d",
        "it has a decimal comma or a thousands separator",
        "Write numbers with a decimal point and no separators, like 1234.5.",
    ),
    (r"=\s*[-+]?\d+[ '’]\d{3}", "it has a thousands separator", "Write numbers like 1234.5."),
    (r"(?<!\d)\.\d|\d\.(?!\d)", "a decimal point lacks a digit", "Write 0.5 or 5.0."),
    (r"=\s*(True|False|TRUE|FALSE|(?i:yes|no))\b", "this is no switch", "Write true or false."),
    (
        r"=\s*(?!true|false|inf|nan)[^\W\d]",
        "text needs quotes",
        Text("Write it like ", _PERIOD, "."),
    ),
    (r"=\s*$", "the value is missing", "Give a value, or remove the line."),
    (r"^\s*[\w.]+\s*:", "it has a colon", "Write key = value."),
    (r"^[^=\[]*\w\s*[,;\t]\s*\w[^=]*$", "this looks like a table of data", _NOT_A_SCENARIO),
)
# [1,5, 2,5] is valid TOML for four numbers, but its writer may have meant two.
_TWO_WAY_LIST = re.compile(r"\[(?=[^\]\[\n]*\d,\d) *-?\d+(?:,\d+)?(?:, +-?\d+(?:,\d+)?)+ *\]")


def read_start(path: Path, size: int) -> bytes:
    """Up to `size` bytes of the file that was given as a scenario."""
    remedy: str
    try:
        with path.open("rb") as file:
            return file.read(size)
    except FileNotFoundError:
        cause, remedy = "no such file", Text("Check the path, or run ", _INIT, " to write one.")
    except OSError as error:
        cause, remedy = f"cannot be read ({error.strerror})", "Check the path and its permissions."
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on a name that is too long
        cause, remedy = "this is a folder", f"Name the file in it, like {path / 'scenario.toml'}."
    raise InputError(cause, remedy, file=str(path))


def parse_toml(content: bytes, name: str = "") -> dict[str, Any]:
    """The tables of a scenario file's `content`, in any common encoding and line ending."""
    if len(content) > MAX_BYTES:
        cause = f"the file is larger than the limit of {MAX_BYTES // 2**20} MB for a scenario"
        raise InputError(cause, "Keep data in a file of its own, named by history.", file=name)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError(f"this is {kind}", _NOT_A_SCENARIO, file=name)
    text, _ = decode(content, name)
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _explain(str(error), text).in_file(name) from None
    except (RecursionError, ValueError):
        cause = "a value is nested too deeply or has too many digits"
        raise InputError(cause, "Use plain numbers and lists.", file=name) from None
    if not tables:
        raise InputError("the file is empty", _NOT_A_SCENARIO, file=name)
    _refuse_two_way_lists(text, name)
    return tables


def scenario_text(tables: Mapping[str, Any]) -> str:
    """`tables` as the text of a scenario file."""
    import tomli_w

    return tomli_w.dumps(tables)


def check_path_text(path: Any, key: str) -> None:
    """Refuse a `history` that is no file name. TOML reads "data\\new.csv" with a line break."""
    if not isinstance(path, str) or not path.strip():
        raise InputError("this is not a file name", 'Give one in quotes, like "costs.csv".', key)
    if re.search("[\x00-\x1f]", path):
        cause = f"a backslash in the Windows path {path!r} was read as a control character"
        raise InputError(cause, _PATH_REMEDY, key)


def _blank(text: str) -> str:
    return _STRING_OR_COMMENT.sub(lambda found: "" if found[0][0] == "#" else '""', text)


def _explain(message: str, text: str) -> InputError:
    lines = text.rstrip().split("\n")
    place = re.search(r"\(at line (\d+), column \d+\)", message)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line, key = lines[number - 1].strip(" \t")[:2000], f"line {number}"
    shown = f" ({line.partition(' #')[0].rstrip(' ')[:60]})"
    if re.search("overwrite|twice|Duplicate", message):
        return InputError(f"this stands twice{shown}", "Keep one of the two.", key)
    if "\\" in line.partition("#")[0]:
        return InputError(f"it has a Windows path{shown}", _PATH_REMEDY, key)
    for pattern, cause, remedy in _SLIPS:
        if re.search(pattern, _blank(line)):
            return InputError(cause + shown, remedy, key)
    complaint = message.partition(" (at ")[0]
    remedy = "Write key = value under a [table] heading, and close every quote and bracket."
    return InputError(f"this is not valid TOML{shown}: {complaint}", remedy, key)


def _refuse_two_way_lists(text: str, name: str) -> None:
    code = _blank(text)
    if found := _TWO_WAY_LIST.search(code):
        line = code.count("\n", 0, found.start()) + 1
        raise InputError(
            f"the list {found[0][:60]} may have a decimal comma or a thousands separator",
            "Write numbers like 1234.5, and put a space after every comma between them.",
            f"line {line}",
            name,
        )
