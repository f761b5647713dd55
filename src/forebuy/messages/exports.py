"""What the readers of sales, ledgers and a buyer's other exports say."""

from collections.abc import Mapping

from forebuy.messages.base import note


def in_roles(columns: Mapping[str, str]) -> dict[str, object]:
    """The facts of a `columns_read` note, from each role's heading."""
    read = ", ".join(f'"{name}" as the {role}' for role, name in columns.items())
    return {"columns": columns, "read": read}


class SalesFile:
    """A sales export."""

    columns_read = note("In the sales, read {read}.")
    stockout_column = note('In the sales, read "{column}" as a mark for running out.')


class LedgerFile:
    """A purchase ledger."""

    columns_read = note("In the costs, read {read}. For another cost, use {setting[column]}.")
