"""Finding one file's item codes in another."""

from __future__ import annotations

from collections.abc import Iterable, Iterator


class Codes:
    """A code is found as typed, or else as the only one that differs in case or leading zeros."""

    def __init__(self, codes: Iterable[str]) -> None:
        self._typed = dict.fromkeys(codes)
        self._alike: dict[str, list[str]] = {}
        for code in self._typed:
            self._alike.setdefault(_loose(code), []).append(code)

    def __iter__(self) -> Iterator[str]:
        return iter(self._typed)

    def like(self, code: str) -> list[str]:
        """The codes that differ from `code` at most in case or leading zeros."""
        return self._alike.get(_loose(code), [])

    def has(self, code: str) -> bool:
        """Whether any code is like `code`."""
        return bool(code and self.like(code))

    def find(self, code: str, rivals: Codes | None = None) -> str | None:
        """This file's spelling of `code`. It is no guess if one of `rivals` is as near."""
        if code in self._typed:
            return code
        alike = self.like(code)
        is_contested = rivals is not None and len(rivals.like(code)) > 1
        return alike[0] if len(alike) == 1 and not is_contested else None


def _loose(code: str) -> str:
    """A spreadsheet may have taken the zeros off one of the two tables."""
    return code.casefold().lstrip("0")
