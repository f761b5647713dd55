"""A sales export as the rows of one item, or of each item."""

from forebuy.files.sales.columns import SalesColumns
from forebuy.files.sales.read import SalesRows, read_sales, read_sales_by_item

__all__ = ["SalesColumns", "SalesRows", "read_sales", "read_sales_by_item"]
