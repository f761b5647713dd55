"""Where a command's words go: results to stdout, progress and warnings to stderr."""

import json
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import forebuy
from forebuy.cli.flags import as_flag
from forebuy.messages import Text, Wording, reworded
from forebuy.present.terminal import print_summary, printable
from forebuy.summary import Progress, Result

_wording: ContextVar[Wording] = ContextVar("wording", default=as_flag)


def use_wording(wording: Wording) -> None:
    """Word the mentions in all that this command prints from now on, its errors included."""
    _wording.set(wording)


def show(result: Result, as_json: bool, report: Path | None = None) -> None:
    """Print `result` for a person or for a program, and write its `report` if one is wanted."""
    if as_json:
        fields = result.to_dict()
        tell_warnings(result)
        print(json.dumps(_strict_json(fields), indent=2, allow_nan=False))
    else:
        print_summary(result.summary().reworded(_wording.get()))
    report_to(report, result)


def report_to(path: Path | None, result: Result) -> None:
    """Write the report if one is wanted, and say where it is."""
    if path:
        with progress_bar("Writing the report") as progress:
            forebuy.write_report(result, path, progress=progress)
        tell(f"Wrote the report to {path.absolute()}")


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
def announcing_compilation() -> Iterator[None]:
    """If Numba has to compile, say why the command pauses, and use a second core.

    It also serves as a decorator.
    """
    from forebuy.solver import can_keep_kernels, compiling_on_two_cores, on_compile

    def announce() -> None:
        later = "It is kept, so later runs start at once."
        if not can_keep_kernels():
            later = "It cannot be saved: set NUMBA_CACHE_DIR to a folder that you can write to."
        tell(f"Compiling the solver for this machine. {later}")

    with on_compile(announce), compiling_on_two_cores():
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
