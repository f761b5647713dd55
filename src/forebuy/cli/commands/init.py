"""`forebuy init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from forebuy.files.examples import example_names, write_example
from forebuy.present.terminal import printable


def run(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write into.")],
    example: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of: {', '.join(example_names())}.")
    ] = "oil",
) -> None:
    """Write an example scenario with its data, ready to run and to edit."""
    written = write_example(folder, example)
    for path in written:
        print(printable(f"Wrote {path}"))
    if (scenario := folder / "scenario.toml") in written:
        print(printable(f"Next: forebuy plan {shlex.quote(scenario.as_posix())}"))
