"""Where a command's words go: results to stdout, progress and warnings to stderr."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from forebuy.cli.flags import as_flag, flag
from forebuy.errors import InputError
from forebuy.messages import Text, Wording, reworded
from forebuy.present.terminal import print_summary, printable
from forebuy.summary import Progress, Result

_wording: ContextVar[Wording] = ContextVar("wording", default=as_flag)


def use_wording(wording: Wording) -> None:
    """Word the mentions in all that this command prints from now on, its errors included."""
    _wording.set(wording)


def show(result: Result, as_json: bool) -> None:
    """Print `result` for a person or for a program."""
    if not as_json:
        print_summary(result.summary().reworded(_wording.get()))
        return
    fields = result.to_dict()
    tell_warnings(result)
    print(json.dumps(_strict_json(fields), indent=2, allow_nan=False))


def tell(message: str) -> None:
    """Say something that is not the result."""
    print(printable(reworded(message, _wording.get())), file=sys.stderr)


def tell_warnings(result: Result) -> None:
    """Say the warnings of a result that is printed for a program."""
    for warning in getattr(result, "warnings", ()):
        tell(Text("Warning: ", warning))


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A progress callback, drawn as a bar with the time left when stderr is a terminal."""
    from rich.console import Console
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def placing_errors(file: Path | str, *options: str) -> Iterator[None]:
    """Blame bad input on the option that it names, or else on `file`.

    `options` are the keys that options set: "contract.unit_cost" stands for --unit-cost.
    """
    try:
        yield
    except InputError as error:
        if error.key in options and not error.file:
            raise error.but(key=flag(error.key)) from None
        raise error.in_file(file) from None


@contextmanager
def studying(label: str, file: Path, *options: str) -> Iterator[Progress]:
    """A study of the scenario in `file`, with its `progress_bar` and its errors placed."""
    with placing_errors(file, *options, "tolerance"), progress_bar(label) as progress:
        yield progress


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say why the command pauses if Numba starts to compile. It also serves as a decorator."""
    from forebuy.solver import can_keep_kernels, on_compile

    def announce() -> None:
        later = "It is kept, so later runs start at once."
        if not can_keep_kernels():
            later = "It cannot be saved: set NUMBA_CACHE_DIR to a folder that you can write to."
        tell(f"Compiling the solver for this machine. {later}")

    with on_compile(announce):
        yield


def _strict_json(value: Any) -> Any:
    """JSON has no NaN, no infinity and no NumPy types."""
    if isinstance(value, dict):
        return {key: _strict_json(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_strict_json(inner) for inner in value]
    if hasattr(value, "tolist"):
        return _strict_json(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value
