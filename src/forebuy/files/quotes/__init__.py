"""Forward quotes: a pasted table of deliveries and prices."""

from forebuy.files.quotes.table import QuoteTable, read_quotes

__all__ = ["QuoteTable", "read_quotes"]
