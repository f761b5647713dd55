"""Bytes in, typed tables out: users' exports and histories, and TOML."""

EXPORTS = ("sales", "stock", "purchases", "open_orders", "suppliers", "calendar", "kits", "offers")
"""The kinds of file that an order list reads. Each has a schema of that name."""
