"""This week's order list, from a buyer's exports. Start reading at `run`.

inputs/     the exports, joined into a line for each item
items/      what a worker finds for one line: each quantity, and what it is worth
allotment   a budget and suppliers' minimums choose among those (`sharing`, `programme`)
listing/    the rows, what needs attention, the words and the workbook
"""
