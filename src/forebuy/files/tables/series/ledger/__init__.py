"""A purchase ledger: a row for each order line, at irregular dates.

headings and figures -> columns -> lines and items -> costs and lead_times. `book` joins them.
"""
