"""Format numbers of stored files."""

from typing import Any

from forebuy.errors import InputError


def check_format(version: Any, newest: int) -> None:
    """Refuse a file that a later Forebuy wrote."""
    if type(version) is not int or version < 1:
        cause = f"{repr(version)[:40]} is not a format number"
        raise InputError(cause, f"Give {newest}.", "format")
    if version > newest:
        cause = f"format {version} is newer than this Forebuy reads (up to {newest})"
        raise InputError(cause, "Upgrade Forebuy.", "format")
