"""Forward quotes: a pasted table of deliveries and prices in, the expected cost by period out.

grid -> table (deliveries, prices) -> curve (a price for each day) -> path (the buyer's own cost)
"""

from forebuy.files.quotes.path import QuotedPath, quoted_path
from forebuy.files.quotes.table import QuoteTable, read_quotes

__all__ = ["QuoteTable", "QuotedPath", "quoted_path", "read_quotes"]
