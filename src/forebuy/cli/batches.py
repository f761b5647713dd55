"""What the commands for many items share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

from forebuy.cli.interrupts import INTERRUPTED
from forebuy.cli.output import tell
from forebuy.errors import InputError

SOME_FAILED = 1


@contextmanager
def resumable(journal: Path | None) -> Iterator[None]:
    """On Ctrl+C, say how to go on."""
    try:
        yield
    except KeyboardInterrupt:
        kept = f" Finished items are kept in {journal}: run the same command to go on."
        tell(f"Stopped.{kept if journal else ''}")
        raise typer.Exit(INTERRUPTED) from None


def read_choices(pairs: list[str] | None) -> dict[str, str]:
    """The values of `--read KEY=VALUE`, by key."""
    choices = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{pair[:60]!r} has no =", "Write stock.on_hand_column=Qty.", "read")
        choices[key.strip()] = value.strip()
    return choices
