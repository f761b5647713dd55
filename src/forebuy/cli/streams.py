"""Output that fails, as into a closed pipe or onto a full disk, never cuts the work short."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from forebuy.errors import InputError

# Windows reports a closed pipe as an invalid argument.
_READER_LEFT = (errno.EPIPE, errno.EINVAL)


class _Patient:
    """A stream that notes its first failure, and from then on drops what it is given."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[[], object]) -> None:
        if self.failure:
            return
        try:
            action()
        except OSError as error:
            self.failure = error
            # Python would try to write what is left once more as it exits.
            with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def patient_streams() -> Iterator[None]:
    """Let the work finish, then report lost output, unless its reader had simply read enough."""
    streams = sys.stdout, sys.stderr
    if None in streams:
        yield
        return
    out, errors = map(_Patient, streams)
    sys.stdout, sys.stderr = out, errors
    try:
        yield
    finally:
        out.flush()
        sys.stdout, sys.stderr = streams
        if out.failure and out.failure.errno not in _READER_LEFT:
            cause = f"cannot be written ({out.failure.strerror})"
            remedy = "Free some space, or send it elsewhere."
            raise InputError(cause, remedy, file="standard output") from None
