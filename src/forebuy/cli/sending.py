"""The options of `forebuy orders` that write purchase orders."""

from collections.abc import Iterable
from pathlib import Path

import forebuy
from forebuy.cli.checks import check_distinct
from forebuy.cli.output import tell
from forebuy.errors import InputError
from forebuy.messages import Text
from forebuy.messages.figures import counted


def check_layout(layout: str | None, folder: Path | None) -> None:
    """A layout is one of those known, and has purchase orders to change."""
    from forebuy.documents.layouts import layout_named

    if layout_named(layout) and not folder:
        cause = "this is the layout of the purchase orders"
        raise InputError(cause, "Add --purchase-orders DIR.", "layout")


def check_order_folder(
    folder: Path | None, inputs: Iterable[Path], outputs: Iterable[Path | None]
) -> None:
    """Refuse a folder that cannot be used, or has the name of another of the `outputs`."""
    from forebuy.documents.order_folder import check_folder

    if folder is None:
        return
    others = [each for each in outputs if each]
    check_distinct(folder, others)
    check_folder(folder, [*inputs, *others])


def orders_to(folder: Path | None, orders: "forebuy.OrderList", layout: str | None) -> None:
    """Write the purchase orders if they are wanted, and say what to check on them."""
    from forebuy.documents.order_folder import TRANSFERS

    if folder is None:
        return
    said = orders.write_purchase_orders(folder, layout)
    count = int((orders.suppliers["lines"] > 0).sum())
    tell(f"Wrote {counted(count, 'purchase order')} to {folder.absolute()}")
    if depots := orders.transfers["from"].nunique():
        tell(f"Wrote {counted(depots, 'transfer list')} to {folder.absolute() / TRANSFERS}")
    for message in said:
        tell(Text("Warning: " if message.severity == "warning" else "", message))
