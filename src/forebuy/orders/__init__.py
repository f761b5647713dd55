"""This week's order list, from a buyer's exports. Start reading at `run`.

inputs/      the exports, joined into a line and then an `Item` for each row of the stock sheet
valuation/   the value of each quantity of an item, found on a worker
sourcing/    the same for each of an item's suppliers, and for a quick one beside a slow one
shipping/    each supplier's cycle, and whether an order is due
allocation/  the budget and suppliers' terms choose among those suppliers and quantities
memory/      the archive: last week's choices, its orders and its forecasts
listing/     the tables, what needs attention, the words and the workbook
replay/      the list through its own past sales
"""
