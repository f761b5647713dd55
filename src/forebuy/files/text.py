"""Bytes to text, however the file was saved."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress

from forebuy.errors import InputError

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = (
    *("cp1252", "cp932", "gb18030", "cp949", "cp950", "euc_jp"),
    *("cp1251", "cp1250", "cp1253", "cp1254", "cp1255", "cp1256", "cp874"),
)
_SAMPLE_BYTES = 200_000
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1e]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_RESAVE = "Save it again as UTF-8 text."


def decode(
    content: bytes, name: str, encoding: str | None = None, likely_words: Sequence[str] = ()
) -> tuple[str, str | None]:
    """The text, with plain line ends and no byte-order mark, and the code page if it was guessed.

    A table of numbers has too few letters for statistics, so a code page that spells one of
    `likely_words` wins.
    """
    known = _marked_encoding(content) or encoding
    guess = None
    try:
        try:
            text = content.decode(known or "utf-8")
        except UnicodeDecodeError:
            if known:
                raise
            text, guess = _decode_unmarked(content, likely_words)
    except (LookupError, TypeError):
        remedy = "Use a name such as utf-8, cp1252, shift_jis or gbk."
        raise InputError(f"{known!r} is no known encoding", remedy, "encoding", name) from None
    except UnicodeError:
        raise InputError(f"is not whole, valid {known} text", _RESAVE, file=name) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if len(_CONTROL.findall(text, 0, 2000)) > min(len(text), 2000) / 25:
        raise InputError("is not a text file", _RESAVE, file=name)
    if "\x00" in text:
        text = text.replace("\x00", "")  # the padding of fixed-width exports
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, guess


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark: every other byte of digits and separators is zero.
    head = content[:4000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 6 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_unmarked(content: bytes, likely_words: Sequence[str]) -> tuple[str, str]:
    """Text that is not clean UTF-8, and what it was taken for."""
    text = content.decode("utf-8", errors="surrogateescape")
    stray = len(_STRAY_BYTE.findall(text))
    if 0 < stray <= len(re.findall("[\xa0-\u017f\u20ac]", text)):
        # UTF-8 into which an older program has written a few letters.
        return _STRAY_BYTE.sub(_as_western, text), "UTF-8 mixed with cp1252"
    page = _code_page(content, likely_words)
    return content.decode(page, errors="replace"), page


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _code_page(content: bytes, likely_words: Sequence[str]) -> str:
    lines = (line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(dict.fromkeys(lines))
    if len(sample) > _SAMPLE_BYTES:
        sample = sample[:_SAMPLE_BYTES].rpartition(b"\n")[0]
    readings = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings[page] = sample.decode(page).casefold()
    hits = {page: sum(word in text for word in likely_words) for page, text in readings.items()}
    if any(hits.values()):
        return max(hits, key=hits.__getitem__)
    # Western text has its accents one or two at a time; other scripts come in runs.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xfc]){2}", sample):
        return "cp1252" if "cp1252" in readings else next(iter(readings), "cp1252")

    # Chinese bytes also pass for Korean, but then with Chinese characters among the Hangul.
    if "gb18030" in readings and re.search("[\u4e00-\u9fff]", readings.get("cp949", "")):
        del readings["cp949"]

    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(readings)).best()
    return best.encoding if best else next(iter(readings), "cp1252")
