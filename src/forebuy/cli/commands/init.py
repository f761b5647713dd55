"""`forebuy init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from forebuy.cli.options import option
from forebuy.present.terminal import printable
from forebuy.store.examples import ORDER_DATE, example_names, write_example

_NEXT_STEPS = {
    "scenario.toml": "plan DIR/scenario.toml",
    "items.csv": "catalogue DIR/base.toml DIR/items.csv --out DIR/plans.csv",
    "settings.toml": (
        "orders --sales DIR/sales.csv --stock DIR/stock.csv --settings DIR/settings.toml "
        f"--date {ORDER_DATE} --out DIR/orders.xlsx"
    ),
    "kits.csv": (
        "orders --sales DIR/sales.csv --stock DIR/stock.csv --open-orders DIR/open_orders.csv "
        "--suppliers DIR/suppliers.csv --kits DIR/kits.csv --calendar DIR/calendar.csv "
        f"--date {ORDER_DATE} --out DIR/orders.xlsx"
    ),
    "offers.csv": (
        "orders --sales DIR/sales.csv --stock DIR/stock.csv --purchases DIR/purchases.csv "
        "--open-orders DIR/open_orders.csv --suppliers DIR/suppliers.csv --offers DIR/offers.csv "
        f"--date {ORDER_DATE} --out DIR/orders.xlsx"
    ),
}


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write into.")],
    example: Annotated[str, option(f"One of: {', '.join(example_names())}.", "NAME")] = "oil",
) -> None:
    """Write an example with its data, ready to run and to edit."""
    written = write_example(folder, example)
    for path in written:
        print(printable(f"Wrote {path}"))
    for first_file, words in _NEXT_STEPS.items():
        if folder / first_file in written:
            command = [word.replace("DIR", folder.as_posix()) for word in words.split()]
            print(printable(f"Next: forebuy {shlex.join(command)}"))
