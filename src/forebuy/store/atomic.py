"""Writing a file so that it is whole or untouched, and never one of the inputs."""

import errno
import os
import secrets
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from forebuy.errors import InputError


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work, an output that is an input or has nowhere to go."""
    try:
        if path.is_dir():
            raise InputError("this is a folder", "Give a file name.", file=str(path))
        if not _target(path).parent.is_dir():
            remedy = "Create the folder first."
            raise InputError("its folder does not exist", remedy, file=str(path))
        with suppress(FileNotFoundError):
            if not stat.S_ISREG(path.stat().st_mode):
                raise InputError("this is a device or a pipe", "Give a file name.", file=str(path))
    except OSError as error:
        raise unusable_path(path, error) from None
    if any(_is_same(path, source) for source in inputs):
        raise InputError("this is one of the inputs", "Choose another name.", file=str(path))


def unusable_path(path: object, error: OSError) -> InputError:
    """The error for a name that the system refuses."""
    remedy = "Shorten it." if error.errno == errno.ENAMETOOLONG else "Check it and its permissions."
    return InputError(f"this name cannot be used ({error.strerror})", remedy, file=str(path))


def _is_same(path: Path, source: Path) -> bool:
    """An input that is only named, and not there yet, counts too."""
    with suppress(OSError, ValueError):
        return path.samefile(source)
    with suppress(OSError, ValueError, RuntimeError):
        return path.resolve() == source.expanduser().resolve()
    return False


def write_atomically(
    path: Path, content: bytes | str | Iterator[bytes], inputs: Iterable[Path] = ()
) -> None:
    """Write `content` (text as UTF-8, or bytes, whole or in pieces) beside `path`, then move it.

    A symbolic link is written through, and a file that is replaced keeps its permissions.
    """
    check_output(path, inputs)
    target = _target(path)
    draft = target.with_name(f".forebuy-{secrets.token_hex(6)}.part")
    try:
        with open(draft, "xb", opener=partial(_open_like, target)) as file:
            encoded = content.encode() if isinstance(content, str) else content
            file.writelines([encoded] if isinstance(encoded, bytes) else encoded)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        remedy = "Free some space, close the file in other programs, or choose another place."
        raise InputError(f"cannot be written ({error.strerror})", remedy, file=str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _target(path: Path) -> Path:
    """Where `path` leads, even if nothing is there yet. `Path.resolve` may raise on a loop."""
    return Path(os.path.realpath(path))


def _open_like(target: Path, name: str, flags: int) -> int:
    """Create a file with the owner, group and mode of `target`, and at no time more readable."""
    if sys.platform == "win32" or not target.exists():
        return os.open(name, flags, 0o666)
    old = target.stat()
    file, mode = os.open(name, flags, old.st_mode & 0o600), old.st_mode & 0o777
    try:
        os.fchown(file, -1, old.st_gid)
    except OSError:
        # In another group, people may do only what both the old group and all others could.
        common = mode & (mode >> 3) & 0o007
        mode = (mode & 0o700) | (common << 3) | common
    # Some file systems have no modes, and only root may give a file away.
    with suppress(OSError):
        os.fchmod(file, mode)
        os.fchown(file, old.st_uid, -1)
    return file
