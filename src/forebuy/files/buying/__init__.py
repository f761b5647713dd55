"""The exports behind an order list: the stock sheet, open orders and suppliers' terms.

headings (what a column holds) -> columns (which one, or ask) -> stock, open_orders, suppliers
"""
