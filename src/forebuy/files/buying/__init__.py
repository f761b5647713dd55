"""The exports behind an order list: stock, open orders, suppliers, the calendar and kits."""
