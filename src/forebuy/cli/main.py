"""The `forebuy` command: its subcommands, and how errors end it."""

from __future__ import annotations

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from forebuy import __version__
from forebuy.errors import ForebuyError

COMMANDS = (
    "init",
    "plan",
    "inspect",
    "fit",
    "compare",
    "simulate",
    "sweep",
    "contract",
    "backtest",
    "paper",
    "catalogue",
    "app",
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"forebuy {__version__}")
        raise typer.Exit


def _about(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """How much to buy, how much to pre-order and what to charge when your cost moves."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command. Bad input exits 2 with one message."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_about)
    named = [name for name in arguments[:1] if name in COMMANDS]
    for name in named or COMMANDS:
        if importlib.util.find_spec(f"forebuy.cli.commands.{name}"):
            app.command(name)(importlib.import_module(f"forebuy.cli.commands.{name}").run)
    try:
        app(arguments, prog_name="forebuy")
    except ForebuyError as error:
        from forebuy.present.terminal import printable

        print(f"Error: {printable(str(error))}", file=sys.stderr)
        raise SystemExit(2) from None
