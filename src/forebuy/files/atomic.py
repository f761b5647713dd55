"""Writing a file so that it is whole or untouched, and never one of the inputs."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterable, Iterator
from pathlib import Path

from forebuy.errors import InputError


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work, an output that is an input or has nowhere to go."""
    if path.is_dir():
        raise InputError("this is a folder", "Give a file name.", file=str(path))
    if not path.parent.is_dir():
        raise InputError("its folder does not exist", "Create the folder first.", file=str(path))
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError("this is one of the inputs", "Choose another name.", file=str(path))


def write_atomically(
    path: Path, content: bytes | str | Iterator[bytes], inputs: Iterable[Path] = ()
) -> None:
    """Write `content` (text as UTF-8, or bytes, whole or in pieces) beside `path`, then move it."""
    check_output(path, inputs)
    draft = path.with_name(f".forebuy-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            encoded = content.encode() if isinstance(content, str) else content
            file.writelines([encoded] if isinstance(encoded, bytes) else encoded)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        remedy = "Free some space, close the file in other programs, or choose another place."
        raise InputError(f"cannot be written ({error.strerror})", remedy, file=str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()
