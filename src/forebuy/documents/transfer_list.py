"""What one depot is to pick for its shops, as a CSV file and as a page to print."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

from forebuy.documents.order_folder import file_stem
from forebuy.documents.purchase_order import OrderLine, filled_columns, template
from forebuy.documents.tables import csv_bytes


class TransferList(NamedTuple):
    """Each of its `lines` names the shop that gets it."""

    number: str
    date: datetime.date
    depot: str
    lines: Sequence[OrderLine]

    def files(self, separator: str) -> dict[str, bytes]:
        """Both, by their names."""
        rows = [
            {
                "Transfer number": self.number,
                "Date": self.date,
                "From": self.depot,
                "To": line.shop,
                "Item": line.item,
                "Description": line.description,
                "Quantity": line.quantity,
                "Unit": line.unit,
                "Packs": line.packs,
                "Pack size": line.pack and line.pack.units,
                "Delivery date": line.due,
            }
            for line in self.lines
        ]
        stem, page = file_stem(self.number, self.depot), template("transfer_list.html")
        return {
            f"{stem}.csv": csv_bytes(filled_columns(rows, ()), separator),
            f"{stem}.html": page.render(order=self).encode(),
        }
