"""A purchase ledger: a row for each order line, at irregular dates.

columns (which holds what) -> lines (the purchases) -> book (each item's costs), lead_times
"""
