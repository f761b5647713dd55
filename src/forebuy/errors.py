"""The exceptions that Forebuy raises on purpose."""

from __future__ import annotations


class ForebuyError(Exception):
    """The root of every error whose message is meant for the user."""


class InputError(ForebuyError, ValueError):
    """Bad input: where it is (`file`, then `key` or cell), its `cause` and its `remedy`."""

    def __init__(self, cause: str, remedy: str = "", key: str = "", file: str = "") -> None:
        super().__init__(cause, remedy, key, file)
        self.cause, self.remedy, self.key, self.file = cause, remedy, key, file

    def __str__(self) -> str:
        problem = ": ".join(part for part in (self.file, self.key, self.cause) if part)
        return f"{problem.rstrip('.')}. {self.remedy}".strip()

    def in_file(self, file: object) -> InputError:
        """The same error, placed in `file` unless it already names one."""
        return type(self)(self.cause, self.remedy, self.key, self.file or str(file))


class OutOfRangeError(InputError):
    """A policy was asked about a state that it was not solved for."""
